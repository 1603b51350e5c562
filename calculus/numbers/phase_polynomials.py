"""Diagonal gates whose entries are roots of unity of order d^k, at prime d, in a canonical form.

Write |m| for the value of a monomial m in 0..d-1. Each function from Z_d^n to the integers modulo
d^k is then a sum of multiples of the |m| in exactly one way, where no power in m reaches d. That
holds modulo d by interpolation, and so digit by digit. A box H[r](m) is the term r^|m|.
"""

from collections.abc import Callable, Sequence
from fractions import Fraction
from functools import cache
from itertools import product
from math import prod

from .number import Number

# The power of each variable in a monomial.
Powers = tuple[int, ...]


def is_power_of(order: int, prime: int) -> bool:
    return pow(prime, order.bit_length(), order) == 0


def turns_of(value: Number, prime: int) -> Fraction | None:
    """The t with value = exp(2 pi i t), if it is a root of unity whose order is a power of d."""
    if value.symbols or value.transcendental or not is_power_of(order := value.order, prime):
        return None
    # On the basis, such a root is one term, or else minus the d - 1 others of its coset.
    first = next(iter(value.terms), None)
    near = (
        (Fraction(first.turns, first.order) + Fraction(k, prime) for k in range(prime))
        if first
        else ()
    )
    return next(
        (t % 1 for t in near if order and Number.root(t.numerator, t.denominator) == value), None
    )


def phase_polynomial(
    prime: int, wires: int, turns: Callable[[Sequence[int]], Fraction]
) -> dict[Powers, Fraction]:
    """The turns of each monomial, for a phase whose turns have powers of d as denominators.

    >>> phase_polynomial(3, 1, lambda x: Fraction(x[0] ** 3, 9))
    {(1,): Fraction(7, 9), (2,): Fraction(1, 3)}
    """
    points = list(product(range(prime), repeat=wires))
    rest = {x: turns(x) % 1 for x in points}
    found = dict.fromkeys(points, Fraction(0))
    while (order := max(t.denominator for t in rest.values())) > 1:
        digits = {x: int(t * order) % prime for x, t in rest.items() if t.denominator == order}
        for powers in points:
            terms = (k * prod(map(_weight, [prime] * wires, powers, x)) for x, k in digits.items())
            if share := Fraction(sum(terms) % prime, order):
                found[powers] += share
                for x in points:
                    rest[x] = (rest[x] - share * (prod(map(pow, x, powers)) % prime)) % 1
    return {powers: t % 1 for powers, t in found.items() if t % 1}


@cache
def _weight(prime: int, power: int, value: int) -> int:
    """The coefficient of x^power in [x = value], which is 1 - (x - value)^(d-1)."""
    return (int(power == 0) - pow(value, prime - 1 - power, prime)) % prime
