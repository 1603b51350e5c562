"""Polynomials as functions on Z_d, and their tables of values.

A null polynomial is one whose values are all 0. Modulo those, each polynomial function has one
lowered form, in which x^a y^b ... has a coefficient below d / gcd(d, a! b! ...). At prime d that
means that every exponent is below d.
"""

from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from functools import cache, lru_cache
from math import comb, factorial, gcd, prod

import numpy as np

from ...calculus.numbers.terms import prime_powers
from ..budget import Stuck
from .lemmas import Legs
from .sums import Polynomial, Sum

ONE: Polynomial = {(): 1}
MAX_TABLE = 200_000


def variables_of(*polynomials: Iterable[Legs]) -> list[int]:
    return sorted({variable for terms in polynomials for legs in terms for variable in legs})


def monomial(variables: Iterable[int], exponents: Iterable[int]) -> Legs:
    return tuple(sorted(v for v, k in zip(variables, exponents, strict=True) for _ in range(k)))


def renamed(polynomial: Mapping[Legs, int], names: Mapping[int, int]) -> Polynomial:
    return {tuple(sorted(names.get(v, v) for v in legs)): c for legs, c in polynomial.items()}


def plus(dim: int, one: Mapping[Legs, int], other: Mapping[Legs, int], by: int = 1) -> Polynomial:
    """one + by * other"""
    sums = {m: (one.get(m, 0) + by * other.get(m, 0)) % dim for m in sorted({*one, *other})}
    return {legs: factor for legs, factor in sums.items() if factor}


def times(total: Sum, *factors: Mapping[Legs, int]) -> Polynomial:
    """The lowered product. Its work is charged to `total`."""
    result = ONE
    for factor in factors:
        total.spend(len(result) * len(factor))
        sums: Polynomial = {}
        for one, a in result.items():
            for other, b in factor.items():
                legs = tuple(sorted(one + other))
                sums[legs] = sums.get(legs, 0) + a * b
        result = lowered(total.dim, sums)
    return result


def divided(
    total: Sum, dividend: Polynomial, v: int, root: Polynomial
) -> tuple[Polynomial, Polynomial]:
    """B and R, by Horner's scheme: the dividend is B * (v - root) + R. R and the root lack v."""
    result: Polynomial = {}
    carry: Polynomial = {}
    for power in range(max((legs.count(v) for legs in dividend), default=0), -1, -1):
        result |= {tuple(sorted(legs + (v,) * power)): c for legs, c in carry.items()}
        held = (term for term in dividend.items() if term[0].count(v) == power)
        coefficient = {tuple(x for x in legs if x != v): factor for legs, factor in held}
        carry = plus(total.dim, coefficient, times(total, carry, root))
    return lowered(total.dim, result), carry


def lowered(dim: int, polynomial: Mapping[Legs, int], spared: int | None = None) -> Polynomial:
    """The lowered form of the same function. The powers of `spared` are left alone."""
    by_degree: dict[int, Polynomial] = {}
    for legs, factor in polynomial.items():
        by_degree.setdefault(len(legs), {})[legs] = factor
    result: Polynomial = {}
    while by_degree:
        for legs, factor in by_degree.pop(max(by_degree)).items():
            bound, *_, lower = lowering(dim, legs, spared)
            excess, result[legs] = divmod(factor % dim, bound)
            for other, c in lower.items() if excess else ():
                terms = by_degree.setdefault(len(other), {})
                terms[other] = terms.get(other, 0) + excess * c
    return plus(dim, result, {})


@lru_cache(maxsize=100_000)
def lowering(
    dim: int, legs: Legs, spared: int | None = None
) -> tuple[int, tuple[int, ...], Legs, Polynomial]:
    """How many copies of a monomial equal a polynomial of lower degree, and which polynomial.

    Between those two come the least exponents that cause this, and then their variables followed
    by the remaining legs. The exponent of the variable `spared` is not counted.
    """
    powers = Counter(v for v in legs if v != spared)
    if (bound := _bound(dim, powers.values())) == dim:
        return dim, (), legs, {}
    for v in powers:
        while powers[v] and _bound(dim, (powers - Counter([v])).values()) == bound:
            powers[v] -= 1
    powers = +powers
    rest, exponents = tuple((Counter(legs) - powers).elements()), tuple(powers.values())
    lower = renamed(lower_terms(dim, exponents), dict(enumerate(powers)))
    lower = {tuple(sorted(other + rest)): c for other, c in lower.items()}
    return bound, exponents, (*powers, *rest), lower


def _bound(dim: int, exponents: Iterable[int]) -> int:
    return dim // gcd(dim, prod(factorial(min(k, dim)) for k in exponents))


@cache
def lower_terms(dim: int, exponents: tuple[int, ...]) -> Polynomial:
    """The lowered form of the least multiple of x0^a x1^b ... that is not lowered itself.

    The product x(x-1)..(x-a+1) is a multiple of a!, so that multiple of such products is null.
    """
    null: Polynomial = {(): _bound(dim, exponents)}
    for v, power in enumerate(exponents):
        for root in range(power):
            null = plus(dim, {(*legs, v): c for legs, c in null.items()}, null, -root)
    del null[monomial(range(len(exponents)), exponents)]
    return lowered(dim, plus(dim, {}, null, -1))


def idempotent(dim: int, modulus: int) -> int:
    """The number that is 1 modulo this prime-power factor of d, and 0 modulo the others."""
    return dim // modulus * pow(dim // modulus, -1, modulus)


def table(dim: int, polynomial: Mapping[Legs, int], variables: Sequence[int]) -> np.ndarray:
    """The values modulo `dim`, with an axis for each variable."""
    if dim ** len(variables) > MAX_TABLE:
        raise Stuck("size")
    coefficients = np.zeros((dim,) * len(variables), np.int64)
    for legs, factor in lowered(dim, polynomial).items():
        coefficients[tuple(map(legs.count, variables))] = factor
    return _transformed(coefficients, _matrices(dim)[0])


def at_value(dim: int, polynomial: Polynomial, v: int, value: int) -> Polynomial:
    """The lowered polynomial with a number put in for v."""
    result: Polynomial = {}
    for legs, factor in polynomial.items():
        rest = tuple(x for x in legs if x != v)
        result[rest] = result.get(rest, 0) + factor * value ** legs.count(v)
    return lowered(dim, result)


def interpolated(dim: int, values: np.ndarray, variables: Sequence[int]) -> Polynomial:
    """The lowered polynomial with this table. At composite d the table must be a polynomial's."""
    coefficients = _coefficients(dim, values)
    terms = {monomial(variables, k): int(coefficients[*k]) for k in np.argwhere(coefficients)}
    return lowered(dim, terms)


def length(dim: int, values: np.ndarray) -> int:
    """The number of monomials in the polynomial of a table, for prime d."""
    return int(np.count_nonzero(_coefficients(dim, values)))


def _coefficients(dim: int, values: np.ndarray) -> np.ndarray:
    """Newton's formula: differences, divided by factorials, go with the products x(x-1)..."""
    _, differences, products = _matrices(dim)
    newton = _transformed(np.asarray(values, np.int64), differences)
    if prime_powers(dim) != ((dim, dim),):
        for k in np.argwhere(newton).tolist():
            factorials = prod(map(factorial, k))
            common = gcd(factorials, dim)
            if newton[*k] % common:
                raise ValueError("no polynomial has this table")
            inverse = pow(factorials // common, -1, dim // common)
            newton[*k] = int(newton[*k]) // common * inverse % (dim // common)
    return _transformed(newton, products)


def _transformed(array: np.ndarray, matrix: np.ndarray) -> np.ndarray:
    dim, flat = len(matrix), array.reshape(-1)
    for _ in range(array.ndim):
        flat = (matrix @ flat.reshape(dim, -1) % dim).T
    return np.array(flat % dim).reshape(array.shape)


@lru_cache(maxsize=16)
def _matrices(dim: int) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """From coefficients to values, from values to differences, and from those to coefficients.

    At prime d the last one also divides by the factorials.
    """
    points, prime = range(dim), prime_powers(dim) == ((dim, dim),)
    powers = np.array([[pow(a, k, dim) for k in points] for a in points])
    differences = np.array([[(-1) ** (k + a) * comb(k, a) % dim for a in points] for k in points])
    products = [np.eye(dim, dtype=np.int64)[0]]
    for k in range(1, dim):
        grown = np.roll(products[-1], 1) - (k - 1) * products[-1]
        products.append(grown * (pow(k, -1, dim) if prime else 1) % dim)
    return powers, differences, np.array(products).T
