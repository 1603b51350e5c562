"""The moves that make a sum smaller or more regular by what its constraints say.

At prime d with `fr`, the polynomial Q^(d-1) is 0 where Q is and 1 elsewhere, and Q^(d-2) is 1/Q
there. So these moves are case splits on whether Q is zero.
"""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from itertools import combinations, product
from math import gcd

import numpy as np

from ...rules.language.arithmetic import is_prime
from ..circuits.gauss import slope
from ..sums.polynomials import ONE, interpolated, length, lowered, plus, table, times, variables_of
from ..sums.reduction import reduce
from ..sums.sums import Polynomial, Sum, without
from .constraints import NoProof, add, conclude, inner, restate, terms_without
from .ideals import multipliers, vanishes
from .permutations import follow, permute

# The moves that go through a table of values are made only if it has no more than this many.
MOST_VALUES = 750
_MOST_POINTS = 20


def inverse(total: Sum, polynomial: Polynomial) -> Polynomial:
    """1/Q wherever Q is not zero."""
    return times(total, *[polynomial] * (total.dim - 2))


def is_zero(total: Sum, polynomial: Polynomial) -> Polynomial:
    """1 where Q is zero, and 0 elsewhere."""
    return plus(total.dim, ONE, times(total, polynomial, inverse(total, polynomial)), -1)


def combine(total: Sum, *ys: int) -> int:
    """Replace constraints by one that is 0 where they all are, and 1 elsewhere, as `nz` does."""
    cofactors = [total.constraint(y) for y in ys]
    new = total.create()
    # By cases on the first constraint that fails.
    holds = {(new,): 1}
    for y, cofactor in zip(ys, cofactors, strict=True):
        total.shift(y, times(total, holds, inverse(total, cofactor)), cofactor)
        holds = times(total, holds, is_zero(total, cofactor))
    for y, cofactor in zip(ys, cofactors, strict=True):
        total.shift(new, times(total, cofactor, {(y,): -1}))
        total.remove(y)
    return new


def restrict(total: Sum, y: int, *spared: int) -> None:
    """Make the terms without y and `spared` add up to zero wherever the constraint of y fails."""
    cofactor, kept = total.constraint(y), {y, *spared}
    others = {legs: -factor for legs, factor in total.terms.items() if kept.isdisjoint(legs)}
    total.shift(y, times(total, others, inverse(total, cofactor)), cofactor)


def determined(total: Sum, y: int, z: int, others: Sequence[int]) -> Polynomial | None:
    """z as a polynomial in `others`, if the constraint of y fixes it once they are given."""
    dim, cofactor = total.dim, total.constraint(y)
    order = [z, *others, *(v for v in variables_of(cofactor) if v != z and v not in others)]
    if dim ** len(order) > MOST_VALUES:
        return None
    total.spend(10 + dim ** len(order) // 20)
    return function_on(dim, table(dim, cofactor, order) == 0, order, z, others)


def function_on(
    dim: int, holds: np.ndarray, variables: Sequence[int], z: int, others: Sequence[int]
) -> Polynomial | None:
    """z as a function of `others` on the set where a table holds, and 0 where that says nothing.

    If z equals one of the others on the set, it is that one.
    """
    axes = [variables.index(v) for v in (z, *others)]
    allowed = np.moveaxis(holds, axes, range(len(axes))).any(tuple(range(len(axes), holds.ndim)))
    if allowed.sum(0).max() > 1:
        return None
    points = np.argwhere(allowed)
    for axis, other in enumerate(others, 1):
        if np.array_equal(points[:, 0], points[:, axis]):
            return {(other,): 1}
    return interpolated(dim, allowed.argmax(0), others)


def isolate(total: Sum, y: int, z: int, value: Polynomial) -> None:
    """Add the constraint z = `value`, which that of y implies, and use it on all other terms."""
    total.solve(conclude(total, [y], plus(total.dim, {(z,): 1}, value, -1)), z)


def rescale(total: Sum, y: int, x: int, power: int, at_zero: int) -> None:
    """Replace y by `at_zero` * y where x = 0, and by x^power * y elsewhere."""
    dim, zero = total.dim, is_zero(total, {(x,): 1})

    def scaled(power: int, at_zero: int) -> Polynomial:
        unit = plus(dim, {(x,) * (power % (dim - 1) or dim - 1): 1}, zero, at_zero)
        return times(total, unit, {(y,): 1})

    permute(total, [y], [scaled(-power, pow(at_zero, -1, dim))], [scaled(power, at_zero)])


def exponentiate(total: Sum, y: int, power: int) -> None:
    """Replace y by y^power, where the power is prime to d - 1."""
    permute(total, [y], [{(y,) * pow(power, -1, total.dim - 1): 1}], [{(y,) * power: 1}])


def sort(total: Sum, y: int) -> None:
    """Order the values of y by the phase that they give, in each case of the other variables."""
    variables = variables_of(total.at[y])
    if total.dim ** len(variables) <= MOST_VALUES:
        total.spend(30 + total.dim ** len(variables) // 10)
        phases = table(total.dim, {legs: total.terms[legs] for legs in total.at[y]}, variables)
        axis = variables.index(y)
        follow(total, variables, total.dim, phases, [(axis, np.sort(phases, axis))])


def tighten(total: Sum) -> None:
    """Go on from `reduce`, for as long as a move removes a variable or a term."""
    prime, linearised = is_prime(total.dim), False
    while True:
        reduce(total)
        constraints = [y for y in inner(total) if total.cofactor(y)]
        if (
            (prime and any(_use(total, y) for y in constraints))
            or (prime and any(_unite(total, y, z) for y, z in combinations(constraints, 2)))
            or any(_prune(total, y) or _shorten(total, y) for y in constraints)
            or any(_complete_square(total, y) for y in inner(total))
            or (prime and any(_lower_power(total, y) for y in inner(total)))
        ):
            continue
        if (
            constraints
            or linearised
            or not (prime and any(_linearise(total, y) for y in inner(total)))
        ):
            return
        linearised = True


def _complete_square(total: Sum, y: int) -> bool:
    """Part y from the other variables in c y^2 + yQ, or make a constraint of c (y^2 - r^2 z^2)."""
    dim = total.dim
    if by := slope(total, y):
        total.change(y, 1, by)
        return True
    if total.at[y] != {(y, y)} or not total.is_unit(2 * total.terms[y, y]):
        return False
    for z, r in product(inner(total), range(1, dim)):
        alone = z != y and total.at[z] == {(z, z)} and total.is_unit(r)
        if alone and (total.terms[z, z] + r * r * total.terms[y, y]) % dim == 0:
            total.change(y, 1, {(z,): r})
            return True
    return False


def _lower_power(total: Sum, y: int) -> bool:
    """Put c y^k + b for a polynomial of higher degree in y alone that has the same values."""
    dim = total.dim
    if variables_of(total.at[y]) != [y] or dim > _MOST_POINTS:
        return False
    values = table(dim, {legs: total.terms[legs] for legs in total.at[y]}, [y])
    for k, c in product(range(1, max(map(len, total.at[y]))), range(1, dim)):
        powers = table(dim, {(y,) * k: c}, [y])
        for target in ((powers + b) % dim for b in range(dim)):
            if np.array_equal(np.sort(values), np.sort(target)):
                follow(total, [y], dim, values, [(0, target)])
                return True
    return False


def _shorten(total: Sum, y: int) -> bool:
    """Restate a constraint with a term, a leg or a unit less."""
    dim, cofactor = total.dim, total.constraint(y)

    def shorter() -> Iterator[Polynomial]:
        for legs, factor in sorted(cofactor.items()):
            rest = plus(dim, cofactor, {legs: factor}, -1)
            yield rest
            yield from (plus(dim, rest, {without(legs, v): factor}) for v in dict.fromkeys(legs))
            if not rest and factor != gcd(factor, dim):
                yield {legs: gcd(factor, dim)}

    for other in (lowered(dim, polynomial) for polynomial in shorter()):
        total.spend(10)
        ways = (other, [cofactor]), (cofactor, [other])
        if all(vanishes(dim, *way) for way in ways) and all(
            multipliers(dim, *way, total.spend) for way in ways
        ):
            restate(total, [y], other)
            return True
    return False


def _use(total: Sum, y: int) -> bool:
    """Draw from a constraint that it has no solution, fixes a variable, or joins two wires."""
    dim, cofactor = total.dim, total.constraint(y)
    variables = variables_of(cofactor)
    zeros = table(dim, cofactor, variables) == 0
    if not zeros.any():
        return bool(variables) and restate(total, [y], ONE) != y
    points = np.indices(zeros.shape)
    solutions = []
    for axis, z in enumerate(variables):
        if z not in total.pinned and zeros.sum(axis).max() == 1:
            rest, taken = [v for v in variables if v != z], np.unique(points[axis][zeros])
            value = taken[0] + ((points[axis] - taken[0]) * zeros).sum(axis)
            solutions.append((interpolated(dim, value, rest), z))
    if solutions:
        value, z = min(solutions, key=lambda solution: len(solution[0]))
        total.eliminate(conclude(total, [y], plus(dim, {(z,): 1}, value, -1)), z)
        return True
    wires = [(axis, x) for axis, x in enumerate(variables) if x in total.pinned]
    for (i, a), (j, b) in combinations(wires, 2):
        if (points[i] == points[j])[zeros].all():
            total.merge(conclude(total, [y], {(a,): 1, (b,): dim - 1}), a, b)
            return True
    return False


def _unite(total: Sum, y: int, z: int) -> bool:
    """Make one constraint of two, unless each has the other's variable in it."""
    if total.at[y] & total.at[z]:
        return False
    dim, first, second = total.dim, total.constraint(y), total.constraint(z)
    variables = variables_of(first, second)
    p, q = table(dim, first, variables), table(dim, second, variables)
    zeros = (p == 0) & (q == 0)
    choices = [p, q, *((p**i + c * q**i) % dim for i in (1, 2) for c in range(1, dim)), ~zeros]
    choices = [c for c in (*choices, np.where(p, p, q)) if np.array_equal(c == 0, zeros)]
    united = min(choices, key=lambda values: length(dim, values))
    restate(total, [y, z], interpolated(dim, united, variables))
    return True


def _prune(total: Sum, y: int) -> bool:
    """Remove a term, or all terms in some variable, whose sum a constraint makes zero."""
    cofactor, others = total.constraint(y), terms_without(total, y)
    groups = [{legs: c for legs, c in others.items() if v in legs} for v in variables_of(others)]
    for terms in [others, *groups, *({legs: c} for legs, c in sorted(others.items()))]:
        if terms and vanishes(total.dim, terms, [cofactor]):
            with suppress(NoProof):
                add(total, [y], plus(total.dim, {}, terms, -1))
                return True
    return False


def _linearise(total: Sum, y: int) -> bool:
    """Make a constraint of y, if along y the polynomial is always constant or a permutation."""
    dim, variables = total.dim, [*(v for v in sorted(total.at) if v != y), y]
    values = table(dim, total.terms, variables)
    steps = np.diff(np.sort(values))
    if not ((steps == 0).all(axis=-1) | (steps == 1).all(axis=-1)).all():
        return False
    follow(total, variables, dim, values, [(len(variables) - 1, np.sort(values))])
    return True
