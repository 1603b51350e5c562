"""The canonical form of a schematic diagram, and the renaming between two that share one."""

from ...calculus.canonical import canonical_variables
from ...calculus.fused import Box, Fused
from ...rules.kernel.schemes.diagrams import Leg, Schematic, renamed


def canonical_names(diagram: Schematic) -> list[int]:
    """The number that each variable has in the canonical form."""
    count, spreads = len(diagram.variables), dict[Leg, int]()

    def vertex(leg: Leg) -> int:
        return spreads.setdefault(leg, count + len(spreads)) if leg[1] else leg[0]

    # It is written as an ordinary fused form, with labels for all that is schematic.
    boxes = [Box(tuple(map(vertex, legs)), f"{over}{label}") for over, legs, label in diagram.boxes]
    boxes += (Box((v,), f"block {atom}") for v, atom in enumerate(diagram.variables) if atom)
    boxes += (Box((v, own, own), f"spread {atom}") for (v, atom), own in spreads.items())
    boxes += (Box((c.start, c.end, c.end), f"chain {c.atom} {c.link}") for c in diagram.chains)
    ports = tuple(variable for variable, _ in diagram.ports)
    ranks = canonical_variables(Fused(2, count + len(spreads), (), ports, tuple(boxes)))
    return sorted(range(count), key=sorted(range(count), key=ranks.__getitem__).__getitem__)


def outline(diagram: Schematic) -> Schematic:
    """The canonical form, without the power of sqrt."""
    names = canonical_names(diagram)
    variables = (atom for _, atom in sorted(zip(names, diagram.variables, strict=True)))
    return renamed(diagram._replace(sqrt=()), names, variables)


def renaming(first: Schematic, second: Schematic) -> list[int]:
    """The name in the second of each variable of the first, given that their outlines agree."""
    theirs = {name: variable for variable, name in enumerate(canonical_names(second))}
    return [theirs[name] for name in canonical_names(first)]
