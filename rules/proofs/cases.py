"""Case splits on whether a polynomial Q is zero, for prime d and with `fr`.

Since x^d = x, the polynomial Q^(d-1) is 0 where Q is, and 1 elsewhere; and Q^(d-2) is 1/Q there.
So a polynomial that vanishes where Q does is a multiple of Q, and `Sum.shift` can add or remove it.
"""

from collections.abc import Sequence

import numpy as np

from .polynomials import ONE, interpolated, plus, quotient, table, times, variables_of
from .sums import Polynomial, Sum

# The moves that go through a table of values are made only if it has no more than this many.
MOST_VALUES = 750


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
    cofactor, new = total.constraint(y), total.create()
    implied = plus(total.dim, {(z,): 1}, value, -1)
    total.shift(y, times(total, implied, inverse(total, cofactor), {(new,): 1}), cofactor)
    total.solve(new, z)


def permute(total: Sum, y: int, image: Polynomial, preimage: Polynomial) -> int:
    """Replace the inner y by `image`, which permutes its values, and return the new variable.

    Both `image` and its inverse `preimage` are polynomials in y and any other variables.
    """
    dim = total.dim
    first, z = total.define(plus(dim, {}, preimage, -1))
    image = {tuple(sorted(z if v == y else v for v in legs)): c for legs, c in image.items()}
    # Each of the constraints z = preimage(y) and y = image(z) is a multiple of the other.
    old, new = plus(dim, {(z,): 1}, preimage, -1), plus(dim, {(y,): 1}, image, -1)
    second = total.create()
    total.shift(first, times(total, quotient(total, new, z, preimage), {(second,): 1}))
    total.shift(second, times(total, quotient(total, old, y, image), {(first,): -1}))
    total.remove(first)
    total.eliminate(second, y)
    return z


def rescale(total: Sum, y: int, x: int, power: int, at_zero: int) -> None:
    """Replace y by `at_zero` * y where x = 0, and by x^power * y elsewhere."""
    dim, zero = total.dim, is_zero(total, {(x,): 1})

    def scaled(power: int, at_zero: int) -> Polynomial:
        unit = plus(dim, {(x,) * (power % (dim - 1) or dim - 1): 1}, zero, at_zero)
        return times(total, unit, {(y,): 1})

    permute(total, y, scaled(power, at_zero), scaled(-power, pow(at_zero, -1, dim)))


def exponentiate(total: Sum, y: int, power: int) -> None:
    """Replace y by y^power, where the power is prime to d - 1."""
    permute(total, y, {(y,) * power: 1}, {(y,) * pow(power, -1, total.dim - 1): 1})


def rearrange(total: Sum, variables: Sequence[int], axis: int, image: np.ndarray) -> int:
    """`permute` the variable on one axis, by a table of its image."""
    both = (interpolated(total.dim, part, variables) for part in (image, image.argsort(axis)))
    return permute(total, variables[axis], *both)


def sort(total: Sum, y: int) -> None:
    """Order the values of y by the phase that they give, in each case of the other variables."""
    variables = variables_of(total.at[y])
    if total.dim ** len(variables) <= MOST_VALUES:
        total.spend(30 + total.dim ** len(variables) // 10)
        phases = table(total.dim, {legs: total.terms[legs] for legs in total.at[y]}, variables)
        axis = variables.index(y)
        rearrange(total, variables, axis, phases.argsort(axis, kind="stable"))
