"""Changes of basis among the inner variables, which free a reduction that has no move left.

A move needs a variable that occurs in a simple way. A sum of variables may do so where no single
one does, and linear algebra finds it. These changes are the gadget pivots of the ZX-calculus.
"""

from collections.abc import Hashable, Iterator, Mapping
from itertools import combinations
from typing import Any

from ..sums.reduction import solvable
from ..sums.sums import Sum, without
from .phases import PhaseSum

Vector = Mapping[Any, int]


def change_basis(total: Sum, tried: set[Hashable], linear: bool) -> bool:
    """Make the first change that is not among those `tried`, and say whether there was one.

    With `linear`, the change must prepare a move that keeps the degree.
    """
    inner = sorted(total.at.keys() - total.pinned.keys())
    kinds = [_without_phases, _linear_constraints] + [_solvable_constraints] * (not linear)
    for directions in kinds:
        for direction in directions(total, inner):
            if len(direction) > 1 and (key := frozenset(direction.items())) not in tried:
                tried.add(key)
                *others, (y, _) = direction.items()
                for other, factor in others:
                    total.change(other, 1, {(y,): factor})
                return True
    return False


def _kernel(total: Sum, vectors: Mapping[int, Vector]) -> Iterator[dict[int, int]]:
    """Combinations of the nonzero vectors that vanish. The last factor of each is 1."""
    dim = total.dim
    pivots: list[tuple[Any, dict[Any, int], dict[int, int]]] = []
    for variable in sorted(filter(vectors.__getitem__, vectors), key=lambda v: len(vectors[v])):
        vector, combination = dict(vectors[variable]), dict[int, int]()
        total.spend(len(pivots) // 8)
        for key, row, made_of in pivots:
            if key in vector:
                factor = -vector[key] * pow(row[key], -1, dim)
                total.spend(len(row) // 8)
                _add(vector, row, factor, dim)
                _add(combination, made_of, factor, dim)
        combination[variable] = 1
        if not vector:
            yield combination
        elif units := [key for key, factor in vector.items() if total.is_unit(factor)]:
            pivots.append((units[0], vector, combination))


def _add(vector: dict[Any, int], other: Vector, factor: int, dim: int) -> None:
    for key, value in other.items():
        if total := (vector.get(key, 0) + factor * value) % dim:
            vector[key] = total
        else:
            vector.pop(key, None)


def _without_phases(total: Sum, inner: list[int]) -> Iterator[dict[int, int]]:
    """Directions along which the phase polynomial changes only by powers of i, or by signs.

    For a Clifford+T circuit those are exactly the kernel of the matrix of its odd coefficients.
    """
    if not isinstance(total, PhaseSum):
        return
    rows: dict[int, Vector] = {}
    for y in inner:
        boxes = [legs for legs in total.movable(y) if (legs, total.phases[legs]) != ((y,), "i")]
        rows[y] = {without(legs, y) or legs: 1 for legs in boxes}
    yield from _kernel(total, rows)
    # With finer angles, two variables that occur only as their sum have the same neighbours.
    near = {y: {v for legs in row for v in legs} | {y} for y, row in rows.items() if row}
    for y, z in combinations(near, 2):
        if near[y] == near[z] and _mirrored(total, y, z):
            yield {y: 1, z: 1}


def _mirrored(total: PhaseSum, y: int, z: int) -> bool:
    """Whether exchanging two variables leaves the phase polynomial as it is."""
    alone = (legs for legs in total.on[y] if z not in legs)
    return len(total.on[y]) == len(total.on[z]) and all(
        total.phases.get(tuple(sorted((*without(legs, y), z)))) == total.phases[legs]
        for legs in alone
    )


def _linear_constraints(total: Sum, inner: list[int]) -> Iterator[dict[int, int]]:
    """Sums of constraints in which all products cancel."""
    cofactors = {y: total.cofactor(y) or {} for y in inner}
    products = {y: {m: c for m, c in q.items() if len(m) > 1} for y, q in cofactors.items()}
    return _kernel(total, products)


def _solvable_constraints(total: Sum, inner: list[int]) -> Iterator[dict[int, int]]:
    """Directions along which a constraint has a constant slope, so that it can be solved."""
    for y in inner:
        cofactor = total.cofactor(y) or {}
        if any(z not in total.pinned for z in solvable(total, cofactor)):
            continue
        slopes: dict[int, dict[Any, int]] = {}
        for legs, factor in cofactor.items():
            for z in legs if len(legs) > 1 else ():
                if z not in total.pinned:
                    _add(slopes.setdefault(z, {}), {without(legs, z): factor}, 1, total.dim)
        for direction in _kernel(total, slopes):
            slope = sum(factor * cofactor.get((z,), 0) for z, factor in direction.items())
            if total.dim == 2:
                slope += sum(pair in cofactor for pair in combinations(sorted(direction), 2))
            if total.is_unit(slope):
                yield direction
