"""Which generators and wires of a diagram its fused form, and a match in that form, come from."""

from collections.abc import Iterable

from ...calculus.canonical import canonical_variables
from ...calculus.diagram import Diagram
from ...calculus.fused import fused_wires
from .hypergraph import Hypergraph
from .match import Match

# How many H-boxes and variables of its own a Pauli gate unfolds into.
_PAULI_BOXES, _PAULI_VARIABLES = 7, 5


class Anatomy:
    """A diagram, with its fused form ready for matching as `host`."""

    def __init__(self, diagram: Diagram) -> None:
        fused, self.of_wire = fused_wires(diagram)
        self.diagram, self.host = diagram, Hypergraph(fused)
        # The generator of each box, and the generators that each variable is or lies inside.
        self.owner: list[int] = []
        self.spiders: list[list[int]] = [[] for _ in range(fused.variables)]
        unused = max(self.of_wire, default=-1) + 1
        for index, (kind, legs, _) in enumerate(diagram.generators):
            self.owner += [index] * {"Z": 0, "H": 1, "X": len(legs), "P": _PAULI_BOXES}[kind]
            if kind == "Z" and legs:
                self.spiders[self.of_wire[legs[0]]].append(index)
            elif kind != "H":
                for _ in range(_PAULI_VARIABLES if kind == "P" else 1):
                    self.spiders[unused].append(index)
                    unused += 1
        order = sorted(
            range(len(fused.boxes)), key=lambda k: (fused.boxes[k].legs, fused.boxes[k].label or "")
        )
        self.owner = [self.owner[k] for k in order]

    def place(self, match: Match) -> tuple[list[int], list[int]]:
        """The generators that a match takes or meets, and the plain wires that it alone lies on."""
        generators, met = {self.owner[box] for box in match.boxes}, match.spiders
        for variable in met:
            generators.update(self.spiders[variable])
        if bare := {v for v in met if not self.spiders[v]}:
            bare.difference_update(v for box in match.boxes for v in self.host.boxes[box].legs)
        return sorted(generators), sorted(map(self.of_wire.index, bare))

    def kept(self, match: Match, target: Diagram) -> dict[int, int]:
        """For each generator that a rewrite leaves, its index in `target`, its result."""
        other, (result, number) = Anatomy(target), match.rewritten()
        places = canonical_variables(other.host.fused)
        theirs = sorted(range(len(places)), key=places.__getitem__)
        moved = [theirs[place] for place in canonical_variables(result)]
        matched = set(match.boxes)
        changed = {self.owner[box] for box in matched}
        kept: dict[int, int] = {}

        def pair(own: int, candidates: Iterable[int]) -> None:
            kind = self.diagram.generators[own].kind
            for index in candidates:
                free = own not in kept and own not in changed and index not in kept.values()
                if free and target.generators[index].kind == kind:
                    kept[own] = index

        for spider, generators in enumerate(self.spiders):
            for own in generators if spider in number else ():
                pair(own, other.spiders[moved[number[spider]]])
        left = (box for box in range(len(self.owner)) if box not in matched)
        for box, (legs, label) in zip(left, result.boxes, strict=False):
            wanted = tuple(sorted(moved[variable] for variable in legs)), label
            alike = (k for k, there in enumerate(other.host.boxes) if there == wanted)
            pair(self.owner[box], (other.owner[k] for k in alike))
        return kept
