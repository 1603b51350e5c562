"""Counts, which are sums of ones and atoms, and what is known of arithmetic on them.

An atom is a name for a natural number, 0 included.
"""

from collections import Counter
from collections.abc import Iterable, Mapping
from functools import reduce
from math import inf

from ....calculus.errors import InputError, TooLarge
from ...language.arithmetic import Expression, is_prime

# The item of a count that is no atom.
ONE = ""
# The atom in which d is counted. No rule can spell it, and nothing may be put for it.
EXCESS = "#"
MAX_COUNT = 10_000
MAX_TERMS = 1000
MAX_DEGREE = 8

Count = tuple[str, ...]
Counts = Mapping[str, Count]
# Sorted pairs of a product of atoms and its coefficient, which is not 0.
Polynomial = tuple[tuple[tuple[str, ...], int], ...]


class Unstatable(InputError):
    """A diagram or a number has no one form that serves for all values of the atoms."""


def collected(terms: Iterable[tuple[Iterable[str], int]]) -> Polynomial:
    total: Counter[tuple[str, ...]] = Counter()
    for atoms, coefficient in terms:
        total[product := tuple(sorted(atom for atom in atoms if atom != ONE))] += coefficient
        if len(total) > MAX_TERMS or len(product) > MAX_DEGREE:
            raise TooLarge("a power of sqrt is too long a polynomial")
    return tuple(sorted(term for term in total.items() if term[1]))


def constant(number: int) -> Polynomial:
    return collected([((), number)])


def times(first: Polynomial, second: Polynomial) -> Polynomial:
    return collected((a + b, j * k) for a, j in first for b, k in second)


def minus(first: Polynomial, second: Polynomial) -> Polynomial:
    return collected(first + times(constant(-1), second))


def summed(count: Count) -> Polynomial:
    return collected(((item,), 1) for item in count)


def composed(polynomial: Polynomial, counts: Counts) -> Polynomial:
    """The polynomial with these counts put for its atoms, all at once."""
    products = (
        reduce(times, (summed(counts.get(atom, (atom,))) for atom in atoms), constant(coefficient))
        for atoms, coefficient in polynomial
    )
    return collected(term for product in products for term in product)


def evaluated(expression: Expression, counts: Counts) -> Polynomial:
    """A rule's arithmetic, with counts for its names. Any other name is an atom."""
    if isinstance(expression, int):
        return constant(expression)
    if isinstance(expression, str):
        return summed(counts.get(expression, (expression,)))
    sign, (left, right) = expression[0], (evaluated(part, counts) for part in expression[1:])
    if sign in ("+", "-", "*"):
        return collected(left + right) if sign == "+" else (minus, times)[sign == "*"](left, right)
    divisor = dict(right).get((), 0)
    if divisor > 0 and len(right) == 1:
        if sign == "%" and all(k % divisor == 0 for atoms, k in left if atoms):
            return constant(dict(left).get((), 0) % divisor)
        if sign == "/" and all(k % divisor == 0 for _, k in left):
            return tuple((atoms, k // divisor) for atoms, k in left)
    raise Unstatable(f"a number with '{sign}' in it is no polynomial")


def count_of(polynomial: Polynomial) -> Count:
    """The count with this value. It has its ones first."""
    if any(len(atoms) > 1 or k < 0 for atoms, k in polynomial):
        raise Unstatable("the length of a range may be negative, or is a product")
    if sum(k for _, k in polynomial) > MAX_COUNT:
        raise TooLarge(f"a count is past the limit of {MAX_COUNT:,}")
    return tuple(item for atoms, k in polynomial for item in (atoms or (ONE,)) * k)


def holds(condition: Expression, counts: Counts, prime: bool | None) -> bool | None:
    """True or False if a condition is so for all values of the atoms, and None if that is unknown.

    `prime` is what is known of whether d is prime.
    """
    if not isinstance(condition, tuple):
        return bool(condition)
    sign, *operands = condition
    if sign in ("not", "and", "or"):
        known = [holds(operand, counts, prime) for operand in operands]
        if sign == "not":
            return None if known[0] is None else not known[0]
        decisive = sign == "or"
        return decisive if decisive in known else None if None in known else not decisive
    try:
        low, high = _bounds(evaluated(("-", *operands, 0)[:3], counts))
    except Unstatable:
        return None
    if sign == "prime":
        if low == high and low < 10**9:
            return is_prime(int(low))
        return prime if operands == ["d"] else None
    # The signs that left - right may have, and those for which the comparison holds.
    possible = {s for s, may in (("<", low < 0), ("=", low <= 0 <= high), (">", high > 0)) if may}
    wanted = set("<>" if sign == "!=" else sign)
    return True if possible <= wanted else None if possible & wanted else False


def _bounds(polynomial: Polynomial) -> tuple[float, float]:
    fixed, slopes = dict(polynomial).get((), 0), [k for atoms, k in polynomial if atoms]
    return (
        fixed if all(k > 0 for k in slopes) else -inf,
        fixed if all(k < 0 for k in slopes) else inf,
    )
