"""A schematic diagram as a picture: two copies of whatever is repeated, with dots between them."""

from collections import Counter
from collections.abc import Iterator, Sequence
from html import escape
from itertools import accumulate
from typing import NamedTuple

from ..calculus.diagram import Diagram, Generator
from ..calculus.fused import Box, Fused, wired
from ..calculus.spiders import folded_parts
from ..prover.schemes.spelling import polynomial_text
from ..rules.kernel.schemes.counts import ONE, Count, collected, minus, summed
from ..rules.kernel.schemes.diagrams import Schematic, instance
from .layout import Dots, layout
from .routing import points
from .svg import svg


class Picture(NamedTuple):
    """The diagram has no scalar. That is sqrt d to the `power`, which is text."""

    diagram: Diagram
    dots: list[Dots]
    power: str


def picture(diagram: Schematic, dim: Count) -> Picture:
    """`dim` is the count of d, by which the dots and the power are put in terms of d."""
    fused = _doubled(diagram)
    variables, parts, sqrt = folded_parts(fused)
    drawn = wired(fused, variables, parts, 0)
    dots = []
    for atom, a, b in _Places(diagram, parts, drawn).pairs():
        middle, copies = (a + b) / 2, polynomial_text(summed((atom,)), dim)
        dots.append(Dots((middle.real, middle.imag), copies, abs((a - b).imag) > 0.1))
    # A Pauli gate that is drawn as one holds a sqrt, and so does each of its copies.
    firsts, held = _firsts(diagram), [(ONE, fused.sqrt - sqrt)]
    blocks = {firsts[v] + 1: atom for v, atom in enumerate(diagram.variables) if atom}
    states = [legs[0] for legs, _ in fused.boxes if len(legs) == 1 and legs[0] not in variables]
    for atom in (blocks[state] for state in states if state in blocks):
        held += [(atom, 1), (ONE, -2)]
    power = minus(diagram.sqrt, collected(((atom,), k) for atom, k in held))
    for link, atom, _, _ in diagram.chains:
        own = _doubled(link)
        gates, each = own.sqrt - folded_parts(own)[2], dict(link.sqrt).get((), 0)
        power = collected([*power, ((atom,), each - gates), ((), 2 * gates)])
    return Picture(drawn, dots, polynomial_text(power, dim))


def markup(diagram: Schematic, dim: Count) -> str:
    """The picture for a web page, after its scalar."""
    drawn, dots, power = picture(diagram, dim)
    scalar = f"<span>√d<sup>{escape(power)}</sup></span>" * (power != "0")
    return scalar + (svg(drawn, dots=dots) if drawn.size or drawn.wires or not scalar else "")


def _doubled(diagram: Schematic) -> Fused:
    cut = instance(diagram, dict.fromkeys(diagram.atoms, (ONE, ONE)))
    ports = tuple(variable for variable, _ in cut.ports)
    # As in the paper, the first wire or list of wires comes from the left.
    bent = 1 + bool(diagram.shape[0]) if len(diagram.ports) > 1 else 0
    boxes = tuple(Box(tuple(v for v, _ in legs), label or None) for _, legs, label in cut.boxes)
    # The d matters only to labels, and this one is large enough to write any of them as it is.
    return Fused(997, len(cut.variables), ports[:bent], ports[bent:], boxes)


def _firsts(diagram: Schematic) -> list[int]:
    """The first copy of each variable in the doubled diagram, and then the number of them all."""
    return [0, *accumulate(1 + bool(atom) for atom in diagram.variables)]


class _Places:
    """Where the two copies of each repeated part lie."""

    def __init__(self, diagram: Schematic, parts: Sequence[Generator], drawn: Diagram) -> None:
        self.diagram, self.parts, self.plan = diagram, parts, layout(drawn)
        self.firsts, self.spiders = _firsts(diagram), len(drawn.generators) - len(parts)
        self.drawn = drawn

    def pairs(self) -> Iterator[tuple[str, complex, complex]]:
        diagram, marked = self.diagram, set[int]()
        ends, place = [complex(*at) for at in self.plan.inputs + self.plan.outputs], 0
        for variable, atom in diagram.ports:
            if atom:
                marked |= self._family(variable)
                yield atom, ends[place], ends[place + 1]
            place += 1 + bool(atom)
        for variable, atom in enumerate(diagram.variables):
            wires = [self._wires(self.firsts[variable] + copy) for copy in (0, 1)]
            if atom and variable not in marked and all(wires):
                marked |= self._family(variable)
                yield atom, wires[0][0], wires[1][0]
        taken = Counter[tuple[int, ...]]()
        for box in diagram.boxes:
            legs = [self.firsts[v] for v, _ in box.legs]
            for variable, atom in box.legs:
                if atom and not diagram.variables[variable]:
                    yield from self._copies(atom, self._wires(self.firsts[variable], legs), 0)
            for atom in box.over:
                if atom not in (diagram.variables[v] for v, _ in box.legs):
                    yield from self._copies(atom, self._boxes(legs), taken[(*legs,)])
                    taken[(*legs,)] += 2
        for chain in diagram.chains:
            middle = self._wires(self.firsts[-1] + diagram.chains.index(chain))
            yield from ((chain.atom, at, at) for at in middle[:1])

    @staticmethod
    def _copies(
        atom: str, places: list[complex], taken: int
    ) -> Iterator[tuple[str, complex, complex]]:
        ordered = sorted(places, key=lambda at: (-at.imag, at.real))[taken:]
        if len(ordered) > 1:
            yield atom, ordered[0], ordered[1]

    def _family(self, variable: int) -> set[int]:
        """The blocks that are repeated together with this one."""
        atoms, found = self.diagram.variables, [variable]
        for one in found if atoms[variable] else ():
            for box in self.diagram.boxes:
                if (one, ONE) in box.legs:
                    found += {v for v, _ in box.legs if atoms[v] == atoms[one]} - set(found)
        return set(found)

    def _wires(self, variable: int, beside: Sequence[int] = ()) -> list[complex]:
        """The middle of each wire from a variable to a generator that has all of those beside."""
        middles = []
        for part, generator in zip(self.parts, self.drawn.generators[self.spiders :], strict=True):
            for leg, wire in zip(part.legs, generator.legs, strict=True):
                if leg == variable and set(beside) <= set(part.legs):
                    route = [*points(tuple(complex(*at) for at in self.plan.wires[wire]), 0.05)]
                    middles.append(route[len(route) // 2])
        return middles

    def _boxes(self, legs: Sequence[int]) -> list[complex]:
        """The boxes on these variables, or else the parallel wires of an X-spider that they are."""
        places = zip(self.parts, self.plan.generators[self.spiders :], strict=True)
        same = [complex(*at) for part, at in places if part.kind == "H" and {*legs} <= {*part.legs}]
        spiders = (p for p in self.parts if p.kind == "X")
        doubled = [(v, p.legs) for p in spiders for v in legs if p.legs.count(v) > 1]
        return same if same[1:] or not doubled else self._wires(*doubled[0])
