"""Constraints. An inner variable y that occurs only as y*Q makes a sum zero unless Q = 0.

With `fr` or `o`, a polynomial may be added wherever the constraints make it zero. All the moves
here are made of that one, and so write down their own proofs.
"""

from collections.abc import Sequence

from ...calculus.numbers.terms import prime_powers
from ..budget import Stuck
from ..sums.lemmas import Legs
from ..sums.polynomials import at_value, idempotent, lowered, plus, variables_of
from ..sums.sums import Polynomial, Sum
from .ideals import multipliers, vanishes
from .null_polynomials import Cases, FunctionSum


class NoProof(Stuck):
    """A move does not apply, or its derivation was not found."""

    def __init__(self) -> None:
        super().__init__("moves")


def inner(total: Sum) -> list[int]:
    return sorted(total.at.keys() - total.pinned.keys())


def terms_without(total: Sum, *variables: int) -> Polynomial:
    held = set().union(*(total.at[v] for v in variables))
    return {legs: factor for legs, factor in total.terms.items() if legs not in held}


def add(total: Sum, ys: Sequence[int], terms: Polynomial, by: Legs = ()) -> None:
    """Add the monomial `by` times terms whose sum the constraints of `ys` make zero."""
    dim, given = total.dim, [total.constraint(y) for y in ys]
    terms = lowered(dim, terms)
    splits: list[Cases] = []
    variables = iter(variables_of(terms, *given))
    while (factors := multipliers(dim, terms, given, total.spend)) is None:
        # Where d has a square factor, it can take a case split on one variable after another.
        if (v := next(variables, None)) is None or not vanishes(dim, terms, given):
            raise NoProof
        for part in (terms, plus(dim, terms, _rounded(dim, terms, v), -1)):
            if part and (cases := _cases(total, part, given, v)):
                splits.append(cases)
                terms = plus(dim, terms, part, -1)
                break
    for cases in splits:
        assert isinstance(total, FunctionSum)
        total.add_by_cases(ys, cases, by)
    for y, factor in zip(ys, factors, strict=True):
        total.shift(y, {tuple(sorted(legs + by)): c for legs, c in factor.items()})


def _cases(total: Sum, terms: Polynomial, given: list[Polynomial], v: int) -> Cases | None:
    rows = []
    for a in range(total.dim):
        wanted, *constraints = (at_value(total.dim, p, v, a) for p in (terms, *given))
        if (row := multipliers(total.dim, wanted, constraints, total.spend)) is None:
            return None
        rows.append(row)
    return Cases(lowered(total.dim, terms), v, rows)


def _rounded(dim: int, polynomial: Polynomial, v: int) -> Polynomial:
    """The polynomial with v^q for v, modulo each power q of a prime p in d.

    That power equals v modulo p, and it depends on v modulo p alone.
    """
    result: Polynomial = {}
    for _, q in prime_powers(dim):
        raised = {
            tuple(sorted(m + (v,) * (m.count(v) * (q - 1)))): c for m, c in polynomial.items()
        }
        result = plus(dim, result, lowered(q, raised), idempotent(dim, q))
    return lowered(dim, result)


def conclude(total: Sum, ys: Sequence[int], consequence: Polynomial) -> int:
    """The variable of a new constraint, which those of `ys` imply."""
    new = total.create()
    add(total, ys, consequence, (new,))
    return new


def drop(total: Sum, y: int, stronger: Sequence[int]) -> None:
    """Remove a constraint that others imply."""
    add(total, stronger, plus(total.dim, {}, total.constraint(y), -1), (y,))
    total.remove(y)


def restate(total: Sum, ys: Sequence[int], cofactor: Polynomial) -> int:
    """Replace constraints by one that says the same, and return its variable."""
    new = next((y for y in ys if total.cofactor(y) == cofactor), None)
    new = conclude(total, ys, cofactor) if new is None else new
    for y in ys:
        if y != new:
            drop(total, y, [new])
    return new
