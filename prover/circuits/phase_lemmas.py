"""The lemmas by which labelled boxes take part in a reduction, derived from the set `labels`.

The notation is that of `lemmas`, and <r; A> is the box with the label r on the monomial A. Each
lemma is proved for one label, in a few steps: all the rest is phase-free, and is proved only once.
"""

from collections.abc import Sequence
from dataclasses import replace
from functools import lru_cache

from ...calculus.fused import Box, Fused
from ...calculus.numbers import Number
from ...calculus.numbers.labels import label_of, label_value
from ...rules.kernel.step import Side
from ..record.equations import Chain, Equation, fact, lemma
from ..record.rewrites import in_context
from ..sums.lemmas import Legs
from ..sums.reduction import reduce
from ..sums.sums import Sum

# Here the phase-free box has a label too, where it stands for a labelled one.
ONE, W = "1", "w"
Labelled = tuple[Legs, str]
_cached = lru_cache(maxsize=65536)


def spelled(value: Number, dim: int) -> str:
    return label_of(value, dim) or W


@_cached
def times(dim: int, r: str, s: str) -> str:
    return spelled(label_value(r, dim) * label_value(s, dim), dim)


@_cached
def split(dim: int, r: str) -> tuple[str, int]:
    """The n and k with r = n w^k, where n is the same for all labels that differ by powers of w."""
    value = label_value(r, dim)
    choices = [(spelled(value * Number.root(-k, dim), dim), k) for k in range(dim)]
    return min(choices, key=lambda choice: (choice[0] != ONE, len(choice[0]), choice))


@_cached
def cross_term(r: str) -> str | None:
    """r^-2 at d = 2, if r is a number whose squared modulus is rational and not zero."""
    value = label_value(r, 2)
    if value.symbols:
        return None
    norm = (value * (mirrored := value.conjugate())).rational
    return spelled(mirrored * mirrored * norm**-2, 2) if norm else None


def _shape(
    dim: int, ports: int, terms: Sequence[Legs], labelled: Sequence[Labelled], weight: int = 0
) -> Fused:
    """(sqrt d)^weight times a sum over all but the first variables. It may have the label W."""
    boxes = [Box(tuple(sorted(legs)), r) for legs, r in [*((m, None) for m in terms), *labelled]]
    variables = max([ports, *(v + 1 for box in boxes for v in box.legs)])
    return Fused(dim, variables, (), tuple(range(ports)), tuple(boxes), weight + len(boxes))


def _chain(shape: Fused) -> Chain:
    boxes = tuple(Box(legs, None if r == W else r) for legs, r in shape.boxes)
    return Chain(replace(shape, boxes=boxes))


def _scaled(fused: Fused, power: int) -> Fused:
    return replace(fused, sqrt=fused.sqrt + power)


def _equal(dim: int, t: int, z: int, monomial: Legs) -> list[Legs]:
    """The terms t (z - A)."""
    return [(t, z), *[(t, *monomial)] * (dim - 1)]


def rewire(name: str, lhs: Fused, rhs: Fused) -> Equation:
    """Two shapes are equal if their labelled boxes, in order, see the same values.

    By `fuse` each of these boxes gets one leg, and what is left without them is phase-free.
    """
    chains, rests = [], []
    for shape in (lhs, rhs):
        chain, sqrt = _chain(shape), shape.sqrt
        boxes, ports = [box for box in shape.boxes if not box.label], list(shape.outputs)
        for legs, label in sorted((b for b in shape.boxes if b.label), key=lambda b: str(b.label)):
            rule = fact("fuse", shape.dim, 0, len(legs), r=label)
            new = chain.undo(rule, legs)
            (leg,), _ = (made := _placed(rule.sides[0], legs, new))[0]
            boxes += (Box(box.legs) for box in made[1:])
            ports.append(leg)
        chains.append(chain)
        rests.append(Fused(shape.dim, chain.unused, (), tuple(ports), tuple(boxes), sqrt))
    wiring = _wiring(*rests)
    chains[0].apply(wiring, rests[0].outputs, wiring.sides[0].inner)
    return lemma(name, *chains)


def _placed(side: Side, ports: Legs, inner: Legs) -> list[Box]:
    """The boxes of a side under these names, in their order."""
    name = dict(zip((*side.ports, *side.inner), (*ports, *inner), strict=True)).__getitem__
    return [Box(tuple(sorted(map(name, legs))), r) for legs, r in side.fused.boxes]


@_cached
def _wiring(lhs: Fused, rhs: Fused) -> Equation:
    """A phase-free equation whose sides reduce to one diagram. Only d = 2 needs x^d = x here."""
    left, right = (Sum(side, side.dim == 2, record=True) for side in (lhs, rhs))
    reduce(left)
    reduce(right)
    return lemma("wiring", left.chain, right.chain, (left.named(), right.named()))


def _on_one_leg(
    name: str, base: Equation, degree: int, lhs: Sequence[str], rhs: Sequence[str]
) -> Equation:
    """From an equation between boxes with these labels on a variable, the one on a monomial."""
    if degree == 1:
        return base
    dim, legs, (t, p) = base.lhs.dim, tuple(range(degree)), (degree, degree + 1)
    chains = []
    for labels in (lhs, rhs):
        plain = _shape(dim, degree, [], [(legs, r) for r in labels])
        named = _shape(dim, degree, _equal(dim, t, p, legs), [((p,), r) for r in labels], -2)
        chains.append(chain := _chain(plain))
        new = chain.apply(rewire("name", plain, named), legs)
        if len(chains) == 1:
            chain.apply(base, new[1:])
    return lemma(name, *chains)


@_cached
def unit(dim: int, degree: int) -> Equation:
    """<1; A>  =  1"""
    return _on_one_leg("unit", fact("unit", dim), degree, [ONE], [])


@_cached
def multiply(dim: int, r: str, s: str, degree: int) -> Equation:
    """<r; A> <s; A>  =  <rs; A>"""
    base = fact("multiply", dim, r=r, s=s)
    return _on_one_leg("multiply", base, degree, [r, s], [times(dim, r, s)])


def _normalise(chain: Chain, legs: Legs, r: str) -> tuple[list[Legs], list[Labelled]]:
    """Turn <r; A> into <n; A> and k times [A], as `split` says, and return those."""
    dim = chain.start.dim
    n, k = split(dim, r)
    for left in reversed(range(k - (n == ONE))):
        rest = spelled(label_value(n, dim) * Number.root(left + (n == ONE), dim), dim)
        chain.undo(multiply(dim, rest, W, len(legs)), legs)
    if r == ONE:
        chain.apply(unit(dim, len(legs)), legs)
    return [legs] * k, [(legs, n)] * (n != ONE)


@_cached
def gather(dim: int, labels: tuple[str, ...], degree: int) -> Equation:
    """<r; A>, or <r; A> <s; A>  =  their product, in the form that `split` gives"""
    legs = tuple(range(degree))
    left = _chain(_shape(dim, degree, [], [(legs, r) for r in labels]))
    if len(labels) == 2:
        left.apply(multiply(dim, *labels, degree), legs)
    product = times(dim, *labels) if len(labels) == 2 else labels[0]
    return lemma("gather", left, _chain(_shape(dim, degree, *_normalise(left, legs, product))))


@_cached
def idempotent(r: str, degree: int) -> Equation:
    """<r; x x B>  =  <r; x B>, at d = 2"""
    legs = tuple(range(degree + 1))
    sides = (_shape(2, degree + 1, [], [(monomial, r)]) for monomial in ((0, *legs), legs))
    return rewire("idempotent", *sides)


@_cached
def substitute(dim: int, r: str, degree: int, rest: int) -> Equation:
    """sum t: t (z - A), <r; z B>  =  the same with <r; A B>. The ports are A, B and z."""
    z, t = degree + rest, degree + rest + 1
    a, b = tuple(range(degree)), tuple(range(degree, z))
    sides = (_shape(dim, t, _equal(dim, t, z, a), [(legs + b, r)]) for legs in ((z,), a))
    return rewire("substitute", *sides)


def _drop(name: str, ports: int, terms: list[Legs], legs: Legs, r: str, dim: int) -> Equation:
    """Remove <r; legs>, where these terms in one inner variable make it see only 0."""
    start, (t, s) = _shape(dim, ports, terms, [(legs, r)]), (ports + 1, ports + 2)
    left, outer = _chain(start), tuple(range(ports))
    zero = _shape(dim, ports, [*terms, (t, s)], [((s,), r)], -2)
    _, t, s = left.apply(rewire(name, start, zero), outer, (ports,))
    rule = fact("nought", dim, r=r)
    (leg,) = next(box.legs for box in rule.lhs.boxes if box.label)
    left.apply(rule, (), [s if v == leg else t for v in rule.sides[0].inner])
    return lemma(name, left, _chain(_shape(dim, ports, terms, [])))


@_cached
def nought(dim: int, r: str, rest: int) -> Equation:
    """sum t: [t z] <r; z B>  =  sum t: [t z]"""
    return _drop("nought", rest + 1, [(0, rest + 1)], tuple(range(rest + 1)), r, dim)


@_cached
def vanish(dim: int, r: str, degree: int) -> Equation:
    """sum t: [t] <r; A>  =  sum t: [t]. Both are zero."""
    return _drop("vanish", degree, [(degree,)], tuple(range(degree)), r, dim)


def _negation(t: int, n: int, x: int) -> list[Legs]:
    """The terms that say n = 1 + x, at d = 2."""
    return [(t, n), (t, x), (t,)]


@_cached
def _cases(r: str) -> Equation:
    """<r; z>  =  <r; z (1 + x)> <r; z x>, at d = 2"""
    z, x, t, n = range(4)
    rule = fact("intro", 2, r=r)
    left = _chain(_shape(2, 2, [], [((z,), r)]))
    inner = left.apply(rule, (z, x))
    cases = _shape(2, 2, _negation(t, n, x), [((z, n), r), ((z, x), r)], -2)
    left.apply(rewire("cases", _scaled(rule.rhs, 1), cases), (z, x), inner)
    return lemma("cases", left, _chain(cases))


@_cached
def _phase_on_sum(r: str, cross: str) -> Equation:
    """sum t z: t (z + x + y), <r; z>  =  <r; x> <r; y> <r^-2; x y>, at d = 2"""
    x, y, t, z, u, n = range(6)
    terms = [(t, z), (t, x), (t, y)]
    left = _chain(_shape(2, 2, terms, [((z,), r)], -2))
    new = left.apply(_cases(r), (z, x))
    here = _shape(2, 2, terms + _negation(u, n, x), [((z, n), r), ((z, x), r)], -4)
    u, n, v, m = range(2, 6)
    there = _shape(2, 2, _negation(u, n, x) + _negation(v, m, y), [((y, n), r), ((x, m), r)], -4)
    left.apply(rewire("cases", here, there), (x, y), (t, z, *new))
    right = _chain(_shape(2, 2, [], [((x,), r), ((y,), r), ((x, y), cross)]))
    right.apply(_cases(r), (y, x))
    right.apply(_cases(r), (x, y))
    right.apply(multiply(2, r, cross, 2), (x, y))
    right.apply(multiply(2, r, times(2, r, cross), 2), (x, y))
    right.apply(unit(2, 2), (x, y))
    return lemma("phase", left, right)


@_cached
def expand(r: str, cross: str, degree: int, rest: int) -> Equation:
    """sum t: t (z + x + A), <r; z B>  =  the same with <r; x B> <r; A B> <r^-2; x A B>, at d = 2

    The ports are x, A, B and z, and the last box is in the form that `split` gives.
    """
    x, z, t = 0, 1 + degree + rest, 2 + degree + rest
    a, b, ports = tuple(range(1, 1 + degree)), tuple(range(1 + degree, z)), tuple(range(t))
    terms = [(t, z), (t, x), (t, *a)]
    start = _shape(2, t, terms, [((z, *b), r)])
    # The variables p and q hold x B and A B, and s holds their sum.
    tp, p, tq, q, ts, s = range(t + 1, t + 7)
    named = [*terms, (tp, p), (tp, x, *b), (tq, q), (tq, *a, *b)]
    summed = _shape(2, t, [*named, (ts, s), (ts, p), (ts, q)], [((s,), r)], -6)
    apart = _shape(2, t, named, [((p,), r), ((q,), r), ((p, q), cross)], -4)
    parts = [((x, *b), r), (a + b, r)]
    left = _chain(start)
    new = left.apply(rewire("name", start, summed), ports, (t,))
    left.apply(_phase_on_sum(r, cross), (new[2], new[4]), new[5:])
    end = _shape(2, t, terms, [*parts, ((x, *a, *b), cross)])
    left.apply(rewire("name", apart, end), ports, new[:5])
    signs, labelled = _normalise(left, (x, *a, *b), cross)
    return lemma("expand", left, _chain(_shape(2, t, terms + signs, parts + labelled)))


def root(dim: int) -> Equation:
    """<sqrt d; 1>  =  sqrt d"""
    return fact("root", dim)


def average(dim: int, labels: Sequence[str]) -> Equation:
    """sum y: the product of <r_j; [y = j]>  =  d <the mean of the r_j; 1>, not yet reduced"""
    one = _shape(dim, 0, _equal(dim, 1, 0, ()), [], -2)
    rule = fact("average", dim, **{f"r_{j}": label for j, label in enumerate(labels)})
    return in_context(one, (0,), rule)
