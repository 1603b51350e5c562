"""Numerals: one expression for each number in Z[w][1/d], with proofs of their arithmetic.

A number is the sum over c of n_c w^c, where each n_c is at least 0 and one of them is 0. Its
numeral is the list w^c n_c + (... + 0), in the order of c and without the n_c that are 0. Each n_c
is a *word* of its digits in base d: it is 0, or 1 + a word, or a word divided by d.
"""

from collections.abc import Sequence
from fractions import Fraction
from functools import lru_cache, reduce

from ..sums.lemmas import Legs
from ..sums.sums import Polynomial, Sum, without
from .branching import annihilate, associate, cases, distribute, neutral, substitute
from .expressions import (
    NOTHING,
    ONE,
    SHARE,
    ZERO,
    A,
    Calculation,
    Expression,
    Law,
    concluded,
    law,
    phase,
    plus,
    times,
)

_cached = lru_cache(maxsize=1024)


def word(dim: int, value: Fraction) -> Expression:
    if value >= 1:
        return plus(ONE, word(dim, value - 1))
    return times(SHARE, word(dim, value * dim)) if value else ZERO


def numeral(dim: int, counts: Sequence[Fraction]) -> Expression:
    """The numeral of the sum of counts[c] w^c."""
    items = [times(phase(c), word(dim, n)) for c, n in enumerate(counts) if n]
    return reduce(lambda rest, item: plus(item, rest), reversed(items), ZERO)


def is_zero(root: Expression) -> bool:
    return root.factor == NOTHING


def counts_of(dim: int, root: Expression) -> list[Fraction]:
    counts = [Fraction(0)] * dim
    while root.is_sum:
        item, root = root.parts
        counts[_power(item)] = _value(dim, item.rest)
    return counts


def _value(dim: int, root: Expression) -> Fraction:
    if is_zero(root):
        return Fraction(0)
    return 1 + _value(dim, root.rest) if root.is_sum else _value(dim, root.rest) / dim


def _power(item: Expression) -> int:
    return item.factor.terms[0][1] if item.factor and item.factor.terms else 0


def one(calculation: Calculation, guard: int) -> Expression:
    """The numeral for 1, made from nothing."""
    return calculation.apply(_one(calculation.dim), guard, ONE, backward=True)


def add(calculation: Calculation, guard: int, root: Expression) -> Expression:
    """The sum of two numerals. It may have every power of w in it: see `cancel`."""
    if (result := _without_zero(calculation, guard, root)) is not None:
        return result
    root = calculation.apply(associate(calculation.dim), guard, root)
    rest = add(calculation, root.names[1], root.rest)
    return _insert(calculation, guard, root.over(root.parts[0], rest))


def _without_zero(calculation: Calculation, guard: int, root: Expression) -> Expression | None:
    for form in (root, root.mirrored()):
        if is_zero(form.parts[0]):
            return calculation.apply(neutral(calculation.dim), guard, form)
    return None


def _insert(calculation: Calculation, guard: int, root: Expression) -> Expression:
    """Move the first item of a list to its place in the rest, which is in order."""
    item, rest = root.parts
    if is_zero(rest) or _power(item) < _power(rest.parts[0]):
        return root
    dim = calculation.dim
    if _power(item) > _power(rest.parts[0]):
        root = calculation.apply(associate(dim), guard, root.mirrored())
        rest = _insert(calculation, root.names[1], root.rest.mirrored())
        return root.over(root.parts[0], rest)
    root = calculation.apply(associate(dim), guard, root, backward=True)
    a, (pair, rest) = root.names[0], root.parts
    item = calculation.apply(distribute(dim, phase(_power(item))), a, pair, backward=True)
    return root.over(item.over(_add_words(calculation, a, item.rest)), rest)


def _add_words(calculation: Calculation, guard: int, root: Expression) -> Expression:
    dim = calculation.dim
    if (result := _without_zero(calculation, guard, root)) is not None:
        return result
    for form in (root, root.mirrored()):
        if form.parts[0].is_sum:
            root = calculation.apply(associate(dim), guard, form)
            return root.over(ONE, _add_words(calculation, root.names[1], root.rest))
    root = calculation.apply(distribute(dim, SHARE), guard, root, backward=True)
    root = root.over(rest := _add_words(calculation, guard, root.rest))
    for _ in range(dim):
        if not rest.is_sum:
            return root
        rest = rest.rest
    root = calculation.apply(_carry(dim), guard, root)
    if is_zero(rest):
        return root.over(ONE, annihilate(calculation, root.names[1], root.rest))
    return root


def scale(calculation: Calculation, guard: int, root: Expression) -> Expression:
    """The product of a numeral with a power of w, or with 1/d."""
    dim, factor = calculation.dim, root.factor
    assert factor
    if is_zero(root.rest):
        return annihilate(calculation, guard, root)
    root = calculation.apply(distribute(dim, factor), guard, root)
    (outer, rest), (a, b, _, _) = root.parts, root.names
    item, rest = outer.rest, scale(calculation, b, rest)
    if factor == SHARE:
        return root.over(item.over(outer.over(item.rest)), rest)
    power = _power(outer) + _power(item)
    # Taking the boxes up cancels d of them, if there are so many.
    calculation.local({(a,): power}, [a], [])
    return _insert(calculation, guard, root.over(times(phase(power % dim), item.rest), rest))


def cancel(calculation: Calculation, guard: int, root: Expression) -> Expression:
    """Take from a list as much of 1 + w + ... + w^(d-1) as it has, which leaves a numeral."""
    dim, counts = calculation.dim, counts_of(calculation.dim, root)
    if not (least := min(counts)):
        return root
    parts = plus(numeral(dim, [least] * dim), numeral(dim, [n - least for n in counts]))
    root = calculation.apply(_worked_out(dim, parts), guard, root, backward=True)
    zero = calculation.apply(_all_powers(dim, least), root.names[0], root.parts[0])
    return calculation.apply(neutral(dim), guard, root.over(zero, root.rest))


@_cached
def _worked_out(dim: int, shape: Expression) -> Law:
    calculation, root = Calculation.on(dim, shape)
    end = (add if root.is_sum else scale)(calculation, 0, root)
    return concluded("add" if root.is_sum else "scale", calculation, shape, end)


@_cached
def _all_powers(dim: int, count: Fraction) -> Law:
    """n + n w + ... + n w^(d-1) = 0, for 0 < n < 1"""
    unit, lhs = Fraction(1, dim), numeral(dim, [count] * dim)
    calculation, root = Calculation.on(dim, lhs)
    if count == unit:
        right, zero = Calculation.on(dim, ZERO)
        _add_up(right, 0, _values(right, {zero.names: 1}, *zero.names))
        return law("powers", calculation, right, lhs, ZERO)
    if count < unit:
        shape = times(SHARE, numeral(dim, [count * dim] * dim))
        root = calculation.apply(_worked_out(dim, shape), 0, root, backward=True)
        zero = calculation.apply(_all_powers(dim, count * dim), 0, root.rest)
        return concluded("powers", calculation, lhs, annihilate(calculation, 0, root.over(zero)))
    counts = unit, count - unit
    shape = plus(*(numeral(dim, [n] * dim) for n in counts))
    root = calculation.apply(_worked_out(dim, shape), 0, root, backward=True)
    halves = zip(counts, root.names, root.parts, strict=False)
    root = root.over(*(calculation.apply(_all_powers(dim, n), g, part) for n, g, part in halves))
    return concluded("powers", calculation, lhs, calculation.apply(neutral(dim), 0, root))


def _add_up(calculation: Calculation, guard: int, root: Expression) -> Expression:
    """The list for a sum of products of simple factors."""
    if root.is_sum:
        halves = zip(root.names, root.parts, strict=False)
        return add(calculation, guard, root.over(*(_add_up(calculation, *h) for h in halves)))
    if not root.factor:
        return one(calculation, guard)
    return scale(calculation, guard, root.over(_add_up(calculation, guard, root.rest)))


def _values(calculation: Calculation, polynomial: Polynomial, y: int, guard: int = 0) -> Expression:
    """The mean over y of w^P(y), as the sum over j of w^P(j) / d."""
    sums, found = cases(calculation, guard, polynomial, (y,), y)
    parts = []
    for g, terms, (y, s), _ in found:
        total = calculation.local({(*legs, g): c for legs, c in terms.items()}, [g], [y, s])
        pair = pin(total, g, s, y)
        rest = times(phase(power)) if (power := total.terms.get((g,))) else ONE
        parts.append(times(SHARE, rest, pair))
    return listed(sums, parts)


def listed(sums: Sequence[Legs], parts: Sequence[Expression]) -> Expression:
    """The sum of the parts, where each of the sums is the right part of the one before."""
    if not sums:
        return parts[0]
    return Expression((parts[0], listed(sums[1:], parts[1:])), names=sums[0])


def pin(total: Sum, guard: int, y: int, z: int) -> Legs:
    """Make a factor 1/d of y and z, where y occurs only as guard * y * (c z + Q). Returns both."""
    substitute(total, guard, y, z)
    rest = {without(legs, guard): c for legs, c in total.constraint(y).items()}
    inverse = pow(rest.pop((z,)), -1, total.dim)
    total.shift(z, {legs: -inverse * c for legs, c in rest.items()})
    return total.monic(y, (guard, z)), z


@_cached
def _one(dim: int) -> Law:
    calculation, root = Calculation.on(dim, lhs := numeral(dim, [Fraction(1)]))
    item = calculation.apply(neutral(dim), 0, root.mirrored())
    return concluded(
        "one", calculation, lhs, calculation.apply(neutral(dim), 0, item.rest.mirrored())
    )


@_cached
def _carry(dim: int) -> Law:
    """(1 + (1 + ... + (1 + A))) / d = 1 + A / d, with d ones"""
    lhs = times(SHARE, reduce(lambda rest, _: plus(ONE, rest), range(dim), A))
    rhs = plus(ONE, times(SHARE, A))
    (left, root), (right, goal) = Calculation.on(dim, lhs), Calculation.on(dim, rhs)

    def spread(guard: int, root: Expression) -> None:
        if root.rest.is_sum:
            root = left.apply(distribute(dim, SHARE), guard, root)
            spread(root.names[1], root.rest)

    spread(0, root)
    y = right.local({}, [], []).create()
    guard, root = 0, goal.over(_values(right, {}, y, goal.names[0]), goal.rest)
    for _ in range(dim - 1):
        root = right.apply(associate(dim), guard, root)
        guard, root = root.names[1], root.rest
    return law("carry", left, right, lhs, rhs)


def lift(calculation: Calculation, guard: int, root: Expression) -> Expression:
    """Take a factor 1/d out of an expression in which every word is less than 1."""
    dim = calculation.dim
    if root.factor == SHARE:
        return root
    if is_zero(root):
        return calculation.apply(_shared_zero(dim), guard, root, backward=True)
    if root.is_sum:
        root = root.over(
            *(lift(calculation, *h) for h in zip(root.names, root.parts, strict=False))
        )
        return calculation.apply(distribute(dim, SHARE), guard, root, backward=True)
    inner = lift(calculation, guard, root.rest)
    return inner.over(root.over(inner.rest))


@_cached
def _shared_zero(dim: int) -> Law:
    calculation, root = Calculation.on(dim, lhs := times(SHARE, ZERO))
    return concluded("zero", calculation, lhs, annihilate(calculation, 0, root))
