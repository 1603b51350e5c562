"""The laws of sums of expressions, and the split of a factor into cases, from `basic` and `fr`."""

from collections.abc import Sequence
from functools import lru_cache

from ...calculus.fused import Box, Fused
from ..permutations.constraints import conclude, drop
from ..record.equations import Equation, lemma
from ..sums.lemmas import Legs
from ..sums.polynomials import renamed
from ..sums.reduction import reduce
from ..sums.sums import Polynomial, Sum, without
from .expressions import (
    ZERO,
    A,
    B,
    C,
    Calculation,
    Expression,
    Factor,
    Law,
    concluded,
    law,
    plus,
    sum_terms,
    times,
)

_cached = lru_cache(maxsize=4096)


def _whole(calculation: Calculation) -> Sum:
    return Sum(calculation.chain.start, True, True, chain=calculation.chain)


def _start(dim: int, ports: int, terms: Polynomial, means: Sequence[int]) -> Sum:
    """A side of a lemma. Its inner variables are summed, but for `means`."""
    boxes = tuple(Box(tuple(sorted(legs))) for legs, c in terms.items() for _ in range(c % dim))
    variables = 1 + max([ports - 1, *means, *(v for legs in terms for v in legs)])
    fused = Fused(dim, variables, (), tuple(range(ports)), boxes, len(boxes) - 2 * len(means))
    return Sum(fused, True, True)


def _met(name: str, left: Sum, right: Sum) -> Equation:
    return lemma(name, left.chain, right.chain, (left.named(), right.named()))


@_cached
def associate(dim: int) -> Law:
    """(A + B) + C = A + (B + C)"""
    lhs, rhs = plus(plus(A, B), C), plus(A, plus(B, C))
    sides = [Calculation.on(dim, shape) for shape in (lhs, rhs)]
    for place, (calculation, outer) in enumerate(sides):
        total, inner = _whole(calculation), outer.parts[place]
        total.eliminate(inner.names[2], outer.names[place])
        old, (_, a, b, c) = [outer.names[3], inner.names[3]], total.boundary
        new = [conclude(total, old, renamed({pair: 1}, {})) for pair in ((a, b), (a, c), (b, c))]
        for u in old:
            drop(total, u, new)
    return law("associate", sides[0][0], sides[1][0], lhs, rhs)


@_cached
def neutral(dim: int) -> Law:
    """0 + A = A"""
    (left, _), (right, _) = (Calculation.on(dim, shape) for shape in (plus(ZERO, A), A))
    total = _whole(left)
    # Where its guard is not 0, the mean of w^(a y) is: so that guard is 0.
    reduce(total)
    return law("neutral", left, right, plus(ZERO, A), A)


@_cached
def distribute(dim: int, factor: Factor) -> Law:
    """F (A + B) = F A + F B"""
    calculation, root = Calculation.on(dim, lhs := times(factor, plus(A, B)))
    polynomial, node = factor.polynomial(root.names), root.rest
    halves = _shared_out(calculation, 0, node.names, polynomial, root.names, ({}, {}))
    parts = (times(factor, hole, own) for hole, (_, own) in zip((A, B), halves, strict=True))
    return concluded("distribute", calculation, lhs, node.over(*parts))


def cases(
    calculation: Calculation, guard: int, polynomial: Polynomial, own: Legs, y: int
) -> tuple[list[Legs], list[tuple[int, Polynomial, Legs, int]]]:
    """Turn a factor into the sum of d, the j-th of which has the further terms s (y - j).

    Returns the names of the d - 1 sums, each the right part of the one before, and for each case
    its guard, its polynomial, its own variables with s the last, and its name for y.
    """
    dim, sums, found, last = calculation.dim, [], [], polynomial
    s = calculation.local({}, [], []).create()
    for value in range(dim - 1):
        guard, (*names, s1, s2) = calculation.current(guard), calculation.chain.fresh(6)
        calculation.step(_split(dim, value), False, (guard, y), (s,), (*names, s1, s2))
        here, later = _roots(dim, y, [value], s1), _roots(dim, y, range(value + 1, dim), s2)
        halves = _shared_out(calculation, guard, tuple(names), polynomial, own, (here, later))
        ys = [mine[own.index(y)] if y in own else y for _, mine in halves]
        sums.append(tuple(names))
        found.append((names[0], halves[0][0], (*halves[0][1], s1), ys[0]))
        guard, (last, own), y, s = names[1], halves[1], ys[1], s2
        polynomial = {legs: c for legs, c in last.items() if s not in legs}
    return sums, [*found, (guard, last, (*own, s), y)]


def _roots(dim: int, y: int, values: Sequence[int], s: int) -> Polynomial:
    """s times the product of y - j over these values j."""
    coefficients = [1]
    for j in values:
        pairs = zip([0, *coefficients], [*coefficients, 0], strict=True)
        coefficients = [(lower - j * same) % dim for lower, same in pairs]
    return renamed({(s, *(y,) * k): c for k, c in enumerate(coefficients) if c}, {})


def _guarded(guard: int, polynomial: Polynomial) -> Polynomial:
    return {tuple(sorted((guard, *legs))): c for legs, c in polynomial.items()}


@_cached
def _split(dim: int, value: int) -> Equation:
    """The factor that says y >= `value` is the sum of those for y = `value` and for y > `value`."""
    g, y, a, b, t, u, s1, s2 = range(8)
    wanted = _guarded(g, _roots(dim, y, range(value, dim), 2)) if value else {}
    left = _start(dim, 2, wanted, [2])
    terms = sum_terms(dim, g, (a, b, t, u)) | _guarded(a, _roots(dim, y, [value], s1))
    terms |= _guarded(b, _roots(dim, y, range(value + 1, dim), s2))
    right = _start(dim, 2, terms, [t, u, s1, s2])
    right.eliminate(t, b)
    # The product of y - j over all other j is -1 at y = `value`, and 0 elsewhere.
    others = _roots(dim, y, [j for j in range(dim) if j != value], g)
    new = [conclude(right, [u, s1, s2], c) for c in ({(a,): 1} | others, left.constraint(2))]
    for old in (u, s1, s2):
        drop(right, old, new)
    right.eliminate(new[0], a)
    return _met("split", left, right)


def _shared_out(
    calculation: Calculation,
    guard: int,
    names: Legs,
    polynomial: Polynomial,
    own: Legs,
    present: tuple[Polynomial, Polynomial],
) -> list[tuple[Polynomial, Legs]]:
    """Move a factor from the guard of a sum to both its parts, which have the terms `present`.

    Each part gets a copy of every variable of the factor. Returns the terms and variables of each.
    """
    dim, chain, (a, b, t, u) = calculation.dim, calculation.chain, names
    shared = {v for legs in polynomial for v in legs} | {guard, a, b}
    linear = {legs: c for legs, c in sum_terms(dim, guard, names).items() if t in legs}
    calculation.local(linear | _guarded(guard, polynomial), [*shared], [t]).shift(t, polynomial)
    halves, copies = [polynomial | terms for terms in present], []
    for z in own:
        # A part sees z only through a wire that is z where its guard is not 0, and else is 0.
        masks = [chain.fresh(2), chain.fresh(2)]
        for k, g in enumerate((a, b)):
            calculation.step(_mask(dim), True, (g, z), (), masks[k])
            halves[k] = _masked(calculation, g, z, masks[k], halves[k], False)
        copies.append(zs := chain.fresh(2))
        wires, old, new = (masks[0][0], masks[1][0]), (u, masks[0][1], masks[1][1]), zs
        calculation.step(_apart(dim), False, (a, b, *wires), (*old, z), (*old, *new))
        for k, g in enumerate((a, b)):
            halves[k] = _masked(calculation, g, zs[k], masks[k], halves[k], True)
            calculation.step(_mask(dim), False, (g, zs[k]), masks[k])
    return [(halves[k], tuple(zs[k] for zs in copies)) for k in range(2)]


def _masked(
    calculation: Calculation, guard: int, z: int, mask: Legs, terms: Polynomial, backward: bool
) -> Polynomial:
    """Put the masked wire for z in the terms on a guard, or z for it."""
    (wire, t), result = mask, {}
    old, new = (wire, z) if backward else (z, wire)
    for legs, copies in terms.items():
        if power := legs.count(old):
            rest = tuple(v for v in legs if v != old)
            equation = _unseen(calculation.dim, power, len(rest), copies)
            calculation.step(equation, backward, (guard, z, wire, *rest), (t,), (t,))
            legs = tuple(sorted(rest + (new,) * power))
        result[legs] = copies
    return result


def _mask_terms(dim: int, g: int, z: int, wire: int, t: int) -> Polynomial:
    return {(t, z, *(g,) * (dim - 1)): 1, (t, wire): -1}


@_cached
def _mask(dim: int) -> Equation:
    """A wire that is defined as z g^(d-1), and is not used, can go."""
    left, right = _start(dim, 2, _mask_terms(dim, 0, 1, 2, 3), [3]), _start(dim, 2, {}, [])
    left.eliminate(3, 2)
    return _met("mask", left, right)


@_cached
def _unseen(dim: int, power: int, degree: int, copies: int) -> Equation:
    """In the term g z^power A, a wire that is defined as z g^(d-1) can stand for z."""
    g, z, wire, *rest, t = range(degree + 4)
    mask = _mask_terms(dim, g, z, wire, t)
    left, right = (
        _start(dim, t, mask | {(g, *(v,) * power, *rest): copies}, [t]) for v in (z, wire)
    )
    right.solve(t, wire)
    return _met("mask", left, right)


@_cached
def _apart(dim: int) -> Equation:
    """Where a b = 0, the wires z a^(d-1) and z b^(d-1) may each have a z of their own."""
    a, b, p, q, u, s, t, z1, z2 = range(9)
    common = {(a, b, u): 1} | _mask_terms(dim, a, z1, p, s)
    left = _start(dim, 4, common | _mask_terms(dim, b, z1, q, t), [u, s, t, z1])
    right = _start(dim, 4, common | _mask_terms(dim, b, z2, q, t), [u, s, t, z1, z2])
    right.shift(z2, {(z1,): 1})
    right.shift(z1, {(*(b,) * (dim - 1), z2): -1})
    right.shift(u, {(*(a,) * (dim - 2), *(b,) * (dim - 2), s, z2): 1})
    right.remove(z2)
    return _met("apart", left, right)


def substitute(total: Sum, guard: int, y: int, z: int) -> None:
    """Put -Q/c for z in the other terms, where y occurs only as guard * y * (c z + Q)."""
    cofactor = total.constraint(y)
    inverse = pow(cofactor[min(guard, z), max(guard, z)], -1, total.dim)
    while others := [legs for legs in total.at[z] if y not in legs]:
        power = max(legs.count(z) for legs in others)
        highest = sorted(legs for legs in others if legs.count(z) == power)
        by = {without(without(m, z), guard): -inverse * total.terms[m] for m in highest}
        total.shift(y, by, cofactor)


def annihilate(calculation: Calculation, guard: int, root: Expression) -> Expression:
    """F 0 = 0"""
    factor, zero, guard = root.factor, root.rest, calculation.current(guard)
    assert factor
    terms = factor.polynomial(root.names, (guard,)) | _guarded(guard, {zero.names: 1})
    total = calculation.local(terms, [guard, *factor.shared], root.names + zero.names)
    (y,) = zero.names
    total.shift(y, {legs: -c for legs, c in factor.polynomial(root.names).items()})
    for variable in root.names:
        total.remove(variable)
    return zero
