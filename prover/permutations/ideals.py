"""Writing a polynomial function on Z_d as a sum of multiples of others."""

from collections.abc import Sequence
from functools import cache
from math import factorial, prod

import numpy as np
from flint import nmod_mat

from ...calculus.numbers.terms import prime_powers
from ..budget import Spend, Stuck
from ..sums.polynomials import (
    at_value,
    idempotent,
    interpolated,
    length,
    lowered,
    monomial,
    plus,
    table,
    variables_of,
)
from ..sums.sums import Polynomial

# Modulo a higher power of a prime it takes linear algebra, with a row for each lowered monomial.
_MOST_MONOMIALS = 700


def vanishes(dim: int, polynomial: Polynomial, generators: Sequence[Polynomial]) -> bool:
    """Whether at each point the value is a multiple of what the generators' values generate."""
    variables = variables_of(polynomial, *generators)
    for _, modulus in prime_powers(dim):
        divisors = np.gcd.reduce([table(modulus, g, variables) for g in (*generators, {})])
        if np.any(table(modulus, polynomial, variables) % np.gcd(divisors, modulus)):
            return False
    return True


def multipliers(
    dim: int, polynomial: Polynomial, generators: Sequence[Polynomial], spend: Spend
) -> list[Polynomial] | None:
    """Polynomials q such that the sum of q[k] * generators[k] is this function, if there are any.

    Where d has no square factor, there are some whenever the polynomial `vanishes`.
    """
    found: list[Polynomial] = [{} for _ in generators]
    for prime, modulus in prime_powers(dim):
        if wanted := lowered(modulus, polynomial):
            given = [lowered(modulus, generator) for generator in generators]
            if prime == modulus:
                parts = _pointwise(prime, wanted, given)
            else:
                parts = _solved(modulus, wanted, given, spend)
            if parts is None:
                return None
            unit = idempotent(dim, modulus)
            found = [plus(dim, q, part, unit) for q, part in zip(found, parts, strict=True)]
    return [lowered(dim, q) for q in found]


def multipliers_in_one_variable(
    dim: int, wanted: Polynomial, given: Sequence[Polynomial], spend: Spend
) -> list[Polynomial] | None:
    """`multipliers` that all depend on one variable alone, at prime d. It builds no table."""
    for v in variables_of(wanted, *given):
        rows = []
        for value in range(dim):
            spend(sum(map(len, given)) * len(given))
            columns = [at_value(dim, polynomial, v, value) for polynomial in (*given, wanted)]
            if (row := _combination(dim, columns)) is None:
                break
            rows.append(row)
        else:
            return [interpolated(dim, values, [v]) for values in np.array(rows).T]
    return None


def _combination(dim: int, columns: list[Polynomial]) -> list[int] | None:
    """The numbers by which the other polynomials add up to the last."""
    monomials = sorted({(), *(legs for column in columns for legs in column)})
    matrix = nmod_mat([[column.get(legs, 0) for column in columns] for legs in monomials], dim)
    echelon, rank = matrix.rref()
    found = [0] * len(columns)
    for row in echelon.tolist()[:rank]:
        found[next(k for k, entry in enumerate(row) if entry != 0)] = int(row[-1])
    return None if found.pop() else found


def _pointwise(dim: int, wanted: Polynomial, given: list[Polynomial]) -> list[Polynomial] | None:
    """In a field, each point is left to the first generator that is not zero there."""
    variables = variables_of(wanted, *given)
    rest, parts = table(dim, wanted, variables), []
    inverses = np.array([0, *(pow(x, -1, dim) for x in range(1, dim))])
    for generator in given:
        divisor = table(dim, generator, variables)
        choices = [np.asarray(rest * inverses[divisor] % dim)]
        for axis in range(len(variables)):
            # Where the divisor is zero, any value will do. A line that sums to zero has no term of
            # degree d-1, as after long division.
            first_free = (divisor == 0) & (np.cumsum(divisor == 0, axis) == 1)
            choices.append((choices[0] - first_free * choices[0].sum(axis, keepdims=True)) % dim)
        parts.append(interpolated(dim, min(choices, key=lambda c: length(dim, c)), variables))
        rest = rest * (divisor == 0)
    return None if np.any(rest) else parts


def _solved(
    modulus: int, wanted: Polynomial, given: list[Polynomial], spend: Spend
) -> list[Polynomial] | None:
    """Gaussian elimination modulo a prime power, where each pivot divides all that is left.

    The exponents of the lowered monomials are also points at which values determine a function.
    """
    variables = variables_of(wanted, *given)
    points, powers = _basis(modulus, len(variables))
    spend(len(points) + len(points) ** 2 * len(given) // 50)

    def values(polynomial: Polynomial) -> np.ndarray:
        return table(modulus, polynomial, variables)[*points.T].reshape(-1, 1)

    # Columns go by degree, so that the solution has the lowest terms.
    columns = np.stack([values(generator) * powers for generator in given], -1)
    rows = np.hstack([columns.reshape(len(points), -1), values(wanted)]) % modulus
    pivots = []
    for divisor in (k for k in range(1, modulus) if modulus % k == 0):
        for column in range(rows.shape[1] - 1):
            for place in np.flatnonzero(np.gcd(rows[:, column], modulus) == divisor)[:1]:
                row = rows[place] * pow(int(rows[place, column]) // divisor, -1, modulus) % modulus
                hit = np.flatnonzero(rows[:, column])
                rows[hit] = (rows[hit] - np.outer(rows[hit, column] // divisor, row)) % modulus
                pivots.append((column, divisor, row))
    if rows.any():
        return None
    solution = np.zeros(rows.shape[1] - 1, np.int64)
    for column, divisor, row in reversed(pivots):
        solution[column], remainder = divmod((row[-1] - row[:-1] @ solution) % modulus, divisor)
        if remainder:
            return None
    return [
        {monomial(variables, k): c for k, c in zip(points.tolist(), part, strict=True) if c}
        for part in solution.reshape(len(points), -1).T.tolist()
    ]


@cache
def _basis(modulus: int, count: int) -> tuple[np.ndarray, np.ndarray]:
    """The exponents of all lowered monomials, and each monomial's value at each of them."""
    found: list[tuple[int, ...]] = [()]
    for _ in range(count):
        found = [(*k, last) for k in found for last in range(modulus)]
        found = [k for k in found if prod(map(factorial, k)) % modulus]
        if len(found) > _MOST_MONOMIALS:
            raise Stuck("size")
    points = np.array(sorted(found, key=sum), np.int64).reshape(len(found), count)
    power = np.array([[pow(a, k, modulus) for k in range(modulus)] for a in range(modulus)])
    values = np.ones((len(found),) * 2, np.int64)
    for axis in points.T:
        values = values * power[np.ix_(axis, axis)] % modulus
    return points, values
