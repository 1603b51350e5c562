"""Case splits on whether a polynomial Q is zero, for prime d and with `fr`.

Since x^d = x, the polynomial Q^(d-1) is 0 where Q is, and 1 elsewhere; and Q^(d-2) is 1/Q there.
"""

from collections.abc import Mapping, Sequence
from itertools import groupby

from .derived import Legs
from .sums import Polynomial, Sum

ONE: Polynomial = {(): 1}


def plus(
    dim: int, first: Mapping[Legs, int], second: Mapping[Legs, int], by: int = 1
) -> Polynomial:
    """first + by * second"""
    sums = {m: (first.get(m, 0) + by * second.get(m, 0)) % dim for m in sorted({*first, *second})}
    return {legs: factor for legs, factor in sums.items() if factor}


def times(total: Sum, *factors: Mapping[Legs, int]) -> Polynomial:
    """The product, with exponents below d."""
    dim, result = total.dim, ONE
    for factor in factors:
        total.spend(len(result) * len(factor))
        sums: Polynomial = {}
        for one, a in result.items():
            for other, b in factor.items():
                legs = tuple(sorted(one + other))
                if len(legs) >= dim:
                    powers = ((v, len(list(copies))) for v, copies in groupby(legs))
                    legs = tuple(v for v, k in powers for _ in range((k - 1) % (dim - 1) + 1))
                sums[legs] = sums.get(legs, 0) + a * b
        result = plus(dim, sums, {})
    return result


def inverse(total: Sum, polynomial: Polynomial) -> Polynomial:
    """1/Q wherever Q is not zero."""
    return times(total, *[polynomial] * (total.dim - 2))


def is_zero(total: Sum, polynomial: Polynomial) -> Polynomial:
    """1 where Q is zero, and 0 elsewhere."""
    return plus(total.dim, ONE, times(total, polynomial, inverse(total, polynomial)), -1)


def reconstrain(total: Sum, ys: Sequence[int], new: Polynomial) -> int:
    """Put y*`new`, and return y, for the constraints of `ys`, whose common zeros are those of it."""
    cofactors = [total.constraint(y) for y in ys]
    other = total.create()
    remaining = times(total, new, {(other,): 1})
    for y, cofactor in zip(ys, cofactors, strict=True):
        # `new` is a sum of multiples of the constraints, by cases on the first that is not zero.
        total.shift(y, times(total, remaining, inverse(total, cofactor)), cofactor)
        remaining = times(total, remaining, is_zero(total, cofactor)) if y != ys[-1] else {}
    for y, cofactor in zip(ys, cofactors, strict=True):
        total.shift(other, times(total, cofactor, inverse(total, new), {(y,): -1}))
        total.remove(y)
    return other


def combine(total: Sum, *ys: int) -> None:
    """Replace constraints by the one that is 0 where they all are, and 1 elsewhere.

    For two constraints this is `nz`, and it is also how `o` follows.
    """
    holds = times(total, *(is_zero(total, total.constraint(y)) for y in ys))
    reconstrain(total, ys, plus(total.dim, ONE, holds, -1))


def restrict(total: Sum, y: int) -> None:
    """Make the other terms add up to zero wherever the constraint of y fails."""
    cofactor = total.constraint(y)
    others = {legs: -factor for legs, factor in total.terms.items() if y not in legs}
    total.shift(y, times(total, others, inverse(total, cofactor)), cofactor)


def permute(total: Sum, y: int, image: Polynomial, preimage: Polynomial) -> int:
    """Replace the inner y by `image`, which permutes its values, and return the new variable.

    Both `image` and its inverse `preimage` are polynomials in y and any other variables.
    """
    dim = total.dim
    constraint, z = total.define(plus(dim, {}, preimage, -1))
    value = {tuple(sorted(z if v == y else v for v in legs)): c for legs, c in image.items()}
    solved = plus(dim, {(y,): 1}, value, -1)
    if total.record:
        constraint = reconstrain(total, [constraint], solved)
    else:
        constraint = total.assume(constraint, solved)
    total.eliminate(constraint, y)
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
