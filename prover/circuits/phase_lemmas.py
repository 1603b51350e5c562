"""The lemmas by which labelled boxes take part in a reduction, derived from the set `labels`.

The notation is that of `lemmas`, and <r; A> is the box with the label r on the monomial A. Each
lemma is proved for one label, in a few steps: all the rest is phase-free, and is proved only once.
"""

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from functools import lru_cache
from operator import mul
from typing import NamedTuple

from ...calculus.fused import Box, Fused
from ...calculus.numbers import Number
from ...calculus.numbers.labels import label_of, label_value
from ...calculus.numbers.phase_polynomials import phase_polynomial, turns_of
from ...rules.kernel.step import Side
from ...rules.language.arithmetic import is_prime
from ..record.equations import Chain, Equation, fact, lemma
from ..record.rewrites import in_context
from ..sums.lemmas import Legs, monomials
from ..sums.reduction import reduce
from ..sums.sums import Sum
from ..tables.tables import MOST_WIDTH, labelled_lemma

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
def is_movable(dim: int, r: str) -> bool:
    """Whether a box with this label on a sum of two terms comes apart into boxes on monomials."""
    if dim == 2:
        return cross_term(r) is not None
    return dim in MOST_WIDTH and turns_of(label_value(r, dim), dim) is not None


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
    """A phase-free equation whose sides reduce to one diagram."""
    left, right = (Sum(side, is_prime(side.dim), record=True) for side in (lhs, rhs))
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
def lower(dim: int, r: str, degree: int) -> Equation:
    """<r; x..x B>, with x d times  =  <r; x B>, at prime d"""
    legs = tuple(range(degree + 1))
    monomials = (0,) * (dim - 1) + legs, legs
    return rewire("lower", *(_shape(dim, degree + 1, [], [(m, r)]) for m in monomials))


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


def _on_qubit_sum(r: str) -> Equation:
    """sum t z: t (z + x + y), <r; z>  =  <r; x> <r; y> <r^-2; x y>, at d = 2"""
    cross = cross_term(r) or ONE
    x, y, t, z, u, n = range(6)
    terms = [(t, z), (t, x), (t, y)]
    left = _chain(_shape(2, 2, terms, [((z,), r)], -2))
    new = left.apply(_cases(r), (z, x))
    here = _shape(2, 2, terms + _negation(u, n, x), [((z, n), r), ((z, x), r)], -4)
    u, n, v, m = range(2, 6)
    there = _shape(2, 2, _negation(u, n, x) + _negation(v, m, y), [((y, n), r), ((x, m), r)], -4)
    left.apply(rewire("cases", here, there), (x, y), (t, z, *new))
    singles = [((x,), r), ((y,), r)]
    right = _chain(_shape(2, 2, [], [*singles, ((x, y), cross)]))
    right.apply(_cases(r), (y, x))
    right.apply(_cases(r), (x, y))
    right.apply(multiply(2, r, cross, 2), (x, y))
    right.apply(multiply(2, r, times(2, r, cross), 2), (x, y))
    right.apply(unit(2, 2), (x, y))
    whole = _chain(_shape(2, 2, terms, [((z,), r)], -2))
    whole.apply(lemma("phase", left, right), (x, y), (t, z))
    signs, labelled = _normalise(whole, (x, y), cross)
    return lemma("phase", whole, _chain(_shape(2, 2, signs, singles + labelled)))


def _combination(dim: int, t: int, z: int, value: Sequence[tuple[Legs, int]]) -> list[Legs]:
    """The terms t (z - Q), where Q has these monomials and coefficients."""
    return [(t, z), *((t, *legs) for legs, factor in value for _ in range(dim - factor))]


@_cached
def _on_sum(dim: int, r: str, factors: tuple[int, ...]) -> Equation:
    """sum t z: t (z - a x - c y), <r; z>  =  its phase polynomial in x and y

    At odd d, both sides are brought to their tables.
    """
    if dim == 2:
        return _on_qubit_sum(r)
    count, turns = len(factors), turns_of(label_value(r, dim), dim)
    assert turns is not None
    terms, labelled = list[Legs](), list[Labelled]()
    found = phase_polynomial(dim, count, lambda x: turns * (sum(map(mul, factors, x)) % dim))
    for powers, share in found.items():
        legs = tuple(v for v, power in enumerate(powers) for _ in range(power))
        n, k = split(dim, spelled(Number.root(share.numerator, share.denominator), dim))
        terms += [legs] * k
        labelled += [(legs, n)] * (n != ONE)
    value = _combination(dim, count, count + 1, [((v,), c) for v, c in enumerate(factors)])
    lhs = _shape(dim, count, value, [((count + 1,), r)], -2)
    equation = labelled_lemma(lhs, _shape(dim, count, terms, labelled))
    assert equation
    return equation


class Expansion(NamedTuple):
    """A lemma, with the boxes that it puts in, on its ports. None is the phase-free label."""

    equation: Equation
    boxes: list[Box]


@_cached
def expand(dim: int, r: str, value: tuple[tuple[int, int], ...], rest: int) -> Expansion:
    """sum t: t (z - a A - c C), <r; z B>  =  the same with the phase polynomial in A B and C B

    `value` has the degree and the coefficient of A, and of C if there is one. The ports are A, C, B
    and z.
    """
    degrees, factors = zip(*value, strict=True)
    *products, b = monomials([*degrees, rest])
    z, t = sum(degrees) + rest, sum(degrees) + rest + 1
    terms = _combination(dim, t, z, list(zip(products, factors, strict=True)))
    # A variable holds each of A B and C B, and s holds their combination.
    held = range(t + 2, t + 2 + 2 * len(value), 2)
    named = [m for p, a in zip(held, products, strict=True) for m in _equal(dim, p - 1, p, a + b)]
    ts, s, base = held[-1] + 1, held[-1] + 2, _on_sum(dim, r, factors)
    summed = _combination(dim, ts, s, [((p,), c) for p, c in zip(held, factors, strict=True)])

    def shape(around: list[Legs], parts: Sequence[Legs], weight: int) -> tuple[Fused, list[Box]]:
        boxes = [
            Box(_lowered(dim, [v for k in legs for v in parts[k]]), n) for legs, n in base.rhs.boxes
        ]
        plain, labelled = [m for m, n in boxes if not n], [(m, n) for m, n in boxes if n]
        return _shape(dim, t, around + plain, labelled, weight), boxes

    start, ports = _shape(dim, t, terms, [((z, *b), r)]), tuple(range(t))
    inside = _shape(dim, t, terms + named + summed, [((s,), r)], -2 * len(value) - 2)
    apart, _ = shape(terms + named, [(p,) for p in held], -2 * len(value))
    end, boxes = shape(terms, [a + b for a in products], 0)
    left = _chain(start)
    new = left.apply(rewire("name", start, inside), ports, (t,))
    left.apply(base, new[2:-2:2], new[-2:])
    left.apply(rewire("name", apart, end), ports, new[:-2])
    return Expansion(lemma("expand", left, _chain(end)), boxes)


def _lowered(dim: int, legs: Sequence[int]) -> Legs:
    powers = sorted(Counter(legs).items())
    return tuple(v for v, power in powers for _ in range((power - 1) % (dim - 1) + 1))


def root(dim: int) -> Equation:
    """<sqrt d; 1>  =  sqrt d"""
    return fact("root", dim)


def average(dim: int, labels: Sequence[str]) -> Equation:
    """sum y: the product of <r_j; [y = j]>  =  d <the mean of the r_j; 1>, not yet reduced"""
    one = _shape(dim, 0, _equal(dim, 1, 0, ()), [], -2)
    rule = fact("average", dim, **{f"r_{j}": label for j, label in enumerate(labels)})
    return in_context(one, (0,), rule)
