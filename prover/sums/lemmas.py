"""The lemmas behind the polynomial moves, each derived from `basic` (and `frobenius` from `fr`).

In the statements, [x y] is an H-box on the variables x and y, capitals are monomials, and the
variables after "sum" are inner. Powers of sqrt d are left out there; `side` has them.
"""

from collections.abc import Sequence
from functools import lru_cache
from itertools import accumulate

from ...calculus.fused import Box, Fused
from ..record.equations import Chain, Equation, fact, lemma

Legs = tuple[int, ...]
_cached = lru_cache(maxsize=8192)


def side(dim: int, ports: Sequence[int], boxes: Sequence[Legs] = (), weight: int = 0) -> Chain:
    """A chain from (sqrt d)^weight times the sum of w^(these monomials)."""
    variables = 1 + max((v for legs in (ports, *boxes) for v in legs), default=-1)
    made = tuple(Box(tuple(sorted(legs))) for legs in boxes)
    return Chain(Fused(dim, variables, (), tuple(ports), made, weight + len(boxes)))


def monomials(degrees: Sequence[int]) -> list[Legs]:
    ends = accumulate(degrees)
    return [tuple(range(end - degree, end)) for degree, end in zip(degrees, ends, strict=True)]


def name_product(chain: Chain, product: Legs, cofactors: Sequence[Legs]) -> Legs:
    """Turn each box [A B] into [p B], where p = A is the last variable of a new `mul`."""
    dim = chain.start.dim
    held = {
        k: chain.undo(fact("hs", dim, len(legs), 0, len(product)), legs + product)
        for k, legs in enumerate(cofactors)
        if len(legs) != 1
    }
    singles = tuple(held.get(k, legs)[-1] for k, legs in enumerate(cofactors))
    mul = chain.undo(fact("ba2", dim, len(product), len(cofactors)), product + singles)
    for k, inner in held.items():
        chain.apply(fact("hs", dim, len(cofactors[k]), 0, 1), (*cofactors[k], mul[-1]), inner)
    return mul


def unname_product(chain: Chain, product: Legs, mul: Legs, variables: Legs = ()) -> None:
    """Turn each box [p v] into [A v], and remove the `mul` that makes p = A."""
    rule = fact("ba2", chain.start.dim, len(product), len(variables))
    chain.apply(rule, product + variables, mul)


@_cached
def h4(dim: int) -> Equation:
    """sum p q r: [a p][p q][q r][r b]  =  a and b are one variable"""
    a, b, p, q, r = range(5)
    left = side(dim, (a, b), [(a, p), (p, q), (q, r), (r, b)])
    (t,) = left.undo(fact("ba1", dim, 1, 2), (q, a, b), (p, r))
    left.apply(fact("ba1", dim, 1, 0), (a,), (q, t))
    return lemma("h4", left, side(dim, (a, a), weight=4))


@_cached
def hopf(dim: int) -> Equation:
    """sum z y: [z x][z y][t y][t x]  =  1, for y is -x"""
    x, t, z, y = range(4)
    left = side(dim, (x, t), [(z, x), (z, y), (t, y), (t, x)])
    (u,) = left.fresh()
    p, q, r = left.undo(h4(dim), (t, u), moved=[(u, x), (u, y)])
    v, s = left.undo(fact("ba1", dim, 1, 0), (z,))
    (both,) = left.undo(fact("ba1", dim, 2, 2), (x, y, s, r), (z, u))
    left.apply(fact("ba1", dim, 2, 0), (x, r), (y, both))
    left.apply(h4(dim), (t, v), (p, q, r))
    return lemma("hopf", left, side(dim, (x, t), weight=2))


@_cached
def dimension(dim: int) -> Equation:
    """sum t: 1  =  d"""
    t, left = 0, Chain(Fused(dim, 1))
    x, v = left.undo(fact("sqrt-def", dim))
    z, y = left.undo(hopf(dim), (x, t))
    left.apply(h4(dim), (x, x), (z, y, t))
    left.apply(fact("sqrt-def", dim), (), (x, v))
    return lemma("dim", left, side(dim, (), weight=2))


@_cached
def cancel(dim: int, degree: int) -> Equation:
    """[A], d times  =  1"""
    if degree == 1:
        return fact("cy", dim)
    product = tuple(range(degree))
    left = side(dim, product, [product] * dim)
    mul = name_product(left, product, [()] * dim)
    left.apply(fact("cy", dim), mul[-1:])
    unname_product(left, product, mul)
    return lemma("cancel", left, side(dim, product))


@_cached
def merge(dim: int) -> Equation:
    """sum y: [y z], and [y x] d-1 times  =  z and x are one variable"""
    z, x, y = range(3)
    left = side(dim, (z, x), [(y, z), *[(y, x)] * (dim - 1)])
    p, q = left.undo(hopf(dim), (x, y))
    left.apply(cancel(dim, 2), (x, y))
    left.apply(h4(dim), (x, z), (p, q, y))
    return lemma("merge", left, side(dim, (z, z), weight=2))


@_cached
def discard(dim: int, degrees: tuple[int, ...]) -> Equation:
    """sum y z: [y z][y A1]..[y An]  =  1"""
    products, y = monomials(degrees), sum(degrees)
    left = side(dim, range(y), [(y, y + 1), *((*legs, y) for legs in products)])
    muls = {
        k: name_product(left, legs, [(y,)]) for k, legs in enumerate(products) if len(legs) != 1
    }
    singles = [muls.get(k, legs)[-1] for k, legs in enumerate(products)]
    left.apply(fact("ba1", dim, len(degrees), 0), singles, (y + 1, y))
    for k, mul in muls.items():
        unname_product(left, products[k], mul)
    return lemma("discard", left, side(dim, range(y), weight=2))


@_cached
def shift(dim: int, degrees: tuple[int, ...], degree: int) -> Equation:
    """sum y: [y A1]..[y An]  =  sum y: [y A1]..[y An] [B A1]..[B An], for y may become y + B"""
    *products, added = monomials((*degrees, degree))
    y = sum(degrees) + degree
    boxes = [(*legs, y) for legs in products]
    left = side(dim, range(y), boxes)
    right = side(dim, range(y), boxes + [legs + added for legs in products])
    if {*degrees, degree} == {1}:
        _shift_variables(right, tuple(range(y - 1)), y - 1, y)
        return lemma("shift", left, right)
    muls = {
        k: name_product(right, legs, [(y,), added])
        for k, legs in enumerate(products)
        if len(legs) != 1
    }
    singles = tuple(muls.get(k, legs)[-1] for k, legs in enumerate(products))
    named = added if degree == 1 else name_product(right, added, [(a,) for a in singles])
    (y,) = right.undo(shift(dim, (1,) * len(degrees), 1), (*singles, named[-1]), (y,))
    if degree != 1:
        unname_product(right, added, named)
    for k, mul in muls.items():
        unname_product(right, products[k], mul, (y,))
    return lemma("shift", left, right)


def _shift_variables(chain: Chain, summands: Legs, b: int, y: int) -> None:
    """Remove the boxes [b a]. Both y and b see the sum of the a, and y makes it zero."""
    dim, (u,) = chain.start.dim, chain.fresh()
    p, q, r = chain.undo(h4(dim), (b, u), moved=[(a, u) for a in summands])
    zero, s = chain.undo(fact("ba1", dim, 1, 0), (y,))
    (t,) = chain.undo(fact("ba1", dim, len(summands), 2), (*summands, r, s), (u, y))
    (copy,) = chain.fresh()
    first, second = chain.apply(fact("ba1", dim, 0, 2), (r, copy), (zero,), moved=[(q, copy)])
    chain.apply(fact("ba1", dim, 1, 0), (t,), (first, r))
    chain.apply(h4(dim), (b, second), (p, q, copy))


@_cached
def frobenius(dim: int, degree: int) -> Equation:
    """[x..x B], with x d times  =  [x B]"""
    x, *rest = ports = tuple(range(degree + 1))
    left = side(dim, ports, [(x,) * dim + tuple(rest)])
    *inner, power = name_product(left, (x,) * dim, [tuple(rest)])
    left.apply(fact("fr", dim), (x, power), inner)
    return lemma("frobenius", left, side(dim, ports, [ports]))


@_cached
def absorb(dim: int, doublings: int) -> Equation:
    """sum t: [t]  =  the same, times d^(2^doublings). Both are zero."""
    t, left = 0, side(dim, (), [(0,)])
    if doublings:
        for _ in range(2):
            (t,) = left.apply(absorb(dim, doublings - 1), (), (t,))
    else:
        pair = left.undo(discard(dim, ()))
        left.undo(shift(dim, (0,), 2), pair, (t,))
        for variable in pair:
            left.apply(dimension(dim), (), (variable,))
    return lemma("absorb", left, side(dim, (), [(0,)], weight=2 << doublings))


def small(dim: int) -> list[Equation]:
    """The lemmas that are worth matching as they stand."""
    lemmas = [h4(dim), hopf(dim), dimension(dim), merge(dim)]
    lemmas += (cancel(dim, degree) for degree in (0, 2, 3))
    return lemmas + [shift(dim, (1,) * count, 1) for count in (1, 2, 3)]
