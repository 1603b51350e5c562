"""A fused form as people draw it, with its X-spiders and Pauli gates folded back.

Every diagram with one fused form has the same `fused_diagram`, so that diagram can stand for the
form wherever a diagram is stored or drawn.
"""

from collections import Counter
from collections.abc import Iterable, Iterator

from .canonical import canonical, canonical_fused
from .diagram import Diagram, Generator
from .fused import Box, Fused, fuse, wired


def fused_diagram(diagram: Diagram) -> Diagram:
    """The diagram, in canonical form, that stands for all those with this one's fused form.

    >>> from zhx import parse
    >>> fused_diagram(parse("in a; out b; Z(a s) Z(s t) H(t u) H(u b)", 3))
    parse('dim 3; in i0; out o0; X(i0 o0)')
    """
    return canonical(folded(canonical_fused(fuse(diagram))))


def folded(fused: Fused) -> Diagram:
    """A diagram with this fused form. Where there is a choice, its numbering decides."""
    return wired(fused, *folded_parts(fused))


def folded_parts(fused: Fused) -> tuple[list[int], list[Generator], int]:
    """The variables that are left, the generators on them, and the power of sqrt."""
    boundary = {*fused.inputs, *fused.outputs}
    neighbours: list[list[int]] = [[] for _ in range(fused.variables)]
    # A variable can be the centre of an X-spider if plain two-legged boxes are all that hold it.
    fixed = set(boundary)
    for legs, label in fused.boxes:
        if len(legs) == 2 and label is None and legs[0] != legs[1]:
            neighbours[legs[0]].append(legs[1])
            neighbours[legs[1]].append(legs[0])
        else:
            fixed.update(legs)
    gates, inside = _pauli_gates(fused, neighbours, fixed, boundary)
    ports = {port for gate in gates for port in gate.legs}
    centres = _centres(neighbours, fixed | inside | ports)
    gone = inside | centres
    parts = gates + [Generator("X", tuple(neighbours[centre])) for centre in sorted(centres)]
    parts += (Generator("H", *box) for box in fused.boxes if gone.isdisjoint(box.legs))
    return [v for v in range(fused.variables) if v not in gone], parts, fused.sqrt - len(gates)


def _pauli_gates(
    fused: Fused, neighbours: list[list[int]], fixed: set[int], boundary: set[int]
) -> tuple[list[Generator], set[int]]:
    """The Pauli gates, and the variables that lie inside them."""
    states = [box.legs[0] for box in fused.boxes if len(box.legs) == 1 and box == Box(box.legs)]
    if not states:
        return [], set()
    degree = Counter(variable for box in fused.boxes for variable in box.legs)
    gates: list[Generator] = []
    inside: set[int] = set()
    ports: set[int] = set()

    def past(variable: int, before: int) -> list[int]:
        """The other neighbours of an inner variable that no gate has taken."""
        if variable in fixed or variable in inside or variable in ports:
            return []
        return [other for other in neighbours[variable] if other != before]

    def readings(r: int) -> Iterator[tuple[tuple[int, int], set[int]]]:
        (s,) = neighbours[r]
        for centre in past(s, r) if degree[s] == 2 else ():
            sides = past(centre, s) if degree[centre] == 3 else []
            for q, b in zip(sides, sides[::-1], strict=True):
                for p in past(q, centre) if degree[q] == 2 else ():
                    for a in past(p, q) if degree[p] == 2 else ():
                        own = {r, s, centre, q, p}
                        if len(own) == 5 and not {a, b} & (own | inside):
                            yield (a, b), own

    waiting = [r for r in states if degree[r] == 2 and neighbours[r] and r not in boundary]
    # In a row of gates only the last has one reading, and each then settles the one before it.
    while waiting:
        left = []
        for r in waiting:
            found = list(readings(r))
            if len(found) > 1 and not (r == waiting[-1] and len(left) == len(waiting) - 1):
                left.append(r)
            elif found:
                gates.append(Generator("P", found[0][0]))
                ports.update(found[0][0])
                inside.update(found[0][1])
        waiting = left
    return gates, inside


def _centres(neighbours: list[list[int]], fixed: set[int]) -> set[int]:
    """Variables, no two of them neighbours, that take many boxes with them into X-spiders."""
    free = [v for v, others in enumerate(neighbours) if others and v not in fixed]

    def greedy(order: Iterable[int]) -> set[int]:
        chosen: set[int] = set()
        for variable in order:
            if variable not in fixed and chosen.isdisjoint(neighbours[variable]):
                chosen.add(variable)
        return chosen

    def inwards() -> Iterator[int]:
        seen = set(fixed)
        for queue in (sorted(fixed), *([variable] for variable in free)):
            for variable in queue:
                seen.add(variable)
                yield variable
                queue += (n for n in dict.fromkeys(neighbours[variable]) if n not in seen)
                seen.update(neighbours[variable])

    def covered(centres: set[int]) -> int:
        return sum(len(neighbours[centre]) for centre in centres)

    # From the boundary inwards, a circuit comes out as it was drawn.
    best = greedy(inwards())
    if 2 * covered(best) == sum(map(len, neighbours)):
        return best
    return max(best, greedy(sorted(free, key=lambda v: -len(neighbours[v]))), key=covered)
