"""The forms in which the sides of an equation are looked for in schematic diagrams.

A pattern's free atoms take their counts from the diagram, one item at a time. That needs each box
to mention one of them at most, so the other atoms of an equation are tried at a few given counts.
"""

from collections import Counter
from collections.abc import Collection, Iterable, Iterator
from contextlib import suppress
from functools import lru_cache
from itertools import combinations, islice, product

from ...calculus.clock import tick
from ...rules.kernel.schemes.counts import ONE, Count, Unstatable
from ...rules.kernel.schemes.diagrams import Box, Schematic
from .canonical import outline
from .derivations import Citation

# What the name of a free atom begins with. No atom of a diagram does.
FREE = "?"
# Each unconnected part of a pattern multiplies the places at which it must be tried.
_MOST_PIECES = 2
_HEAVIEST, _MOST_CHOICES = 600, 200


def is_free(atom: str) -> bool:
    return atom.startswith(FREE)


def free_in(box: Box) -> set[str]:
    return set(filter(is_free, (*box.over, *(atom for _, atom in box.legs))))


def weight(diagram: Schematic) -> int:
    """How large a diagram is for the search, with two items under each free atom."""
    boxes = sum((1 + len(box.legs)) * (1 + bool(free_in(box))) for box in diagram.boxes)
    return boxes + len(diagram.variables) + 40 * len(diagram.chains)


class Pattern:
    def __init__(self, citation: Citation, backward: bool) -> None:
        self.citation, self.backward = citation, backward
        self.old, self.new = old, new = citation.sides[:: -1 if backward else 1]
        self.free = sorted(filter(is_free, old.atoms | new.atoms))
        self.inner = set(range(len(old.variables))).difference(v for v, _ in old.ports)
        self.fixed = _connected([box for box in old.boxes if not any(map(is_free, box.over))])
        self.bodies = {
            atom: _connected([box for box in old.boxes if atom in box.over], self.fixed)
            for atom in self.free
        }
        self.degrees = Counter(variable for box in old.boxes for variable, _ in box.legs)
        self.degrees.update(end for chain in old.chains for end in (chain.start, chain.end))
        # The variables that a diagram may use more often than the pattern shows.
        self.elastic = {
            variable
            for box in old.boxes
            for variable, atom in box.legs
            if not is_free(old.variables[variable]) and any(map(is_free, (atom, *box.over)))
        }
        single = Counter(variable for variable, atom in old.ports if atom == ONE)
        # Where two ports are one variable, the diagram's variable may be taken apart.
        self.joined = [k for k, (v, atom) in enumerate(old.ports) if not atom and single[v] == 2]
        self.is_repeatable = not (old.chains or new.chains) and not any(
            atom and not is_free(atom)
            for side in (old, new)
            for atom in (*side.variables, *side.shape, *(a for b in side.boxes for _, a in b.legs))
        )
        self.outlines = outline(old), outline(new)
        self.grows = weight(new) > weight(old)


def _connected(boxes: list[Box], before: Collection[Box] = ()) -> list[Box]:
    """In an order in which each box shares as many variables as it can with those before it."""
    seen, ordered = {variable for box in before for variable, _ in box.legs}, list[Box]()
    while boxes:
        best = max(boxes, key=lambda b: (sum(v in seen for v, _ in b.legs), -len(free_in(b))))
        boxes.remove(best)
        ordered.append(best)
        seen.update(variable for variable, _ in best.legs)
    return ordered


@lru_cache(maxsize=2048)
def patterns(citation: Citation, atoms: frozenset[str]) -> list[Pattern]:
    """The patterns of both sides, for diagrams with these atoms."""
    return list(_patterns(citation, sorted(atoms)))


def _patterns(citation: Citation, atoms: Collection[str]) -> Iterator[Pattern]:
    sides = citation.sides
    free = sorted(filter(is_free, sides[0].atoms | sides[1].atoms))
    for backward, old in enumerate(sides):
        chained = {chain.atom for chain in old.chains}
        boxed = {atom for box in old.boxes for atom in free_in(box)}
        held = {variable for box in old.boxes for variable, _ in box.legs}
        bare = {atom for v, atom in enumerate(old.variables) if v not in held}
        findable = sorted(boxed - chained - bare)
        for kept in _untangled(findable, old):
            given = [atom for atom in free if atom not in kept]
            if len(boxed.intersection(given)) > 1:
                continue
            choices = [_counts(a in boxed, a in chained, atoms, citation.dim) for a in given]
            for counts in islice(product(*choices), _MOST_CHOICES):
                tick()
                with suppress(Unstatable):
                    chosen = citation.at(dict(zip(given, counts, strict=True)))
                    if weight(chosen.sides[backward]) > _HEAVIEST:
                        continue
                    pattern = Pattern(chosen, bool(backward))
                    is_anchored = pattern.old.boxes or pattern.old.chains or pattern.inner
                    if is_anchored and not (kept and _pieces(pattern.fixed) > _MOST_PIECES):
                        yield pattern


def _pieces(boxes: Iterable[Box]) -> int:
    """How many connected parts these boxes form, if they come in the order of `_connected`."""
    seen, pieces = set[int](), 0
    for box in boxes:
        pieces += seen.isdisjoint(variables := [variable for variable, _ in box.legs])
        seen.update(variables)
    return pieces


def _untangled(atoms: list[str], side: Schematic) -> list[tuple[str, ...]]:
    """The largest sets of atoms of which no box mentions two."""
    for size in range(len(atoms), 0, -1):
        sets = combinations(atoms, size)
        if found := [s for s in sets if all(len(free_in(b) & {*s}) < 2 for b in side.boxes)]:
            return found
    return [()]


def _counts(boxed: bool, chained: bool, atoms: Collection[str], dim: Count) -> list[Count]:
    """The counts to try for an atom that is not read off the diagram."""
    counts: list[Count] = [(), (ONE,), (ONE, ONE), *((atom,) for atom in atoms)]
    if boxed or chained:
        counts += [(ONE,) * 3, dim, *((atom, ONE) for atom in atoms)]
    if chained:
        counts += [dim[1:] + dim[:1], *((ONE, atom) for atom in atoms)]
    return list(dict.fromkeys(counts))
