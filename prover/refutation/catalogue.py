"""The models that a search tries, cheapest first."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import cache, partial
from itertools import combinations_with_replacement, count, islice, product
from math import gcd, prod
from typing import NamedTuple

import igraph
import numpy as np

from ...calculus.fused import Fused
from ...calculus.models import CountingModel, Model, RingModel, TallyModel, TwistedModel
from ...calculus.models.rings import MAX_ELEMENTS, Character, Ring
from ...calculus.numbers.terms import prime_powers

# With `sqrt` and its inverse defined as they are, counts modulo 8 are the first to tell much apart.
_COUNTING_ORDERS = (2, 4, 8)
_MOST_REFLECTED = 7
_UNKNOWNS = "tuvxyz"


class _Recipe(NamedTuple):
    """A ring that is built only when a search gets to it."""

    size: int
    build: Callable[[], Ring]


def default_elements(dim: int) -> int:
    """The largest ring that is tried, unless the user says otherwise."""
    return dim**4 if dim <= 3 else min(dim**2, MAX_ELEMENTS)


def catalogue(dim: int, elements: int) -> Iterator[Model]:
    """Models on at most this many elements, each up to symmetry. No rule is checked here."""
    yield from _models(_trivial())
    yield from _counting_models()
    # A ring in which d*1 is not 0 serves only rule sets without `cy`.
    foreign = next(p for p in count(2) if dim % p and prime_powers(p) == ((p, p),))
    recipes = [*_recipes(dim, elements), _Recipe(foreign, partial(integers, foreign))]
    for recipe in sorted(recipes, key=lambda recipe: recipe.size):
        if recipe.size <= elements:
            yield from _models(recipe.build())


@cache
def twisted(dim: int) -> list[TwistedModel]:
    """Models that break `ba2` or `ba1`, for the sets that lack one of those."""
    prime = prime_powers(dim)[0][0]
    fields = [integers(prime)] if prime <= _MOST_REFLECTED else []
    models = [TwistedModel(field, field.characters[0], True) for field in fields]
    if dim % 3 == 0:
        # The trace of x + x^7 on F_27 has ideal autocorrelation, and is not additive.
        field, x = _local(3, 3, ()), np.arange(27)
        powers = [x]
        while len(powers) < 9:
            powers.append(field.mul[powers[-1], x])
        trace = field.add[field.add[x, powers[2]], powers[8]]
        models.append(TwistedModel(field, tuple(trace[field.add[x, powers[6]]].tolist()), False))
    for p, _ in prime_powers(dim):
        if p > 3 and p * p <= MAX_ELEMENTS:
            # The inverse of a linear function on the field of p^2 elements.
            inverses = tuple(pow(x, p - 2, p) for x in range(p * p))
            models.append(TwistedModel(_local(p, 2, ()), inverses, False))
    return models


def tallies(diagrams: Iterable[Fused]) -> list[TallyModel]:
    """A tally for each label in these diagrams, and one for each number of legs that it has."""
    boxes = sorted({(b.label, len(b.legs)) for fused in diagrams for b in fused.boxes if b.label})
    kinds = [(label, None) for label, _ in boxes] + boxes
    return [TallyModel(*kind) for kind in dict.fromkeys(kinds)]


@cache
def _recipes(dim: int, elements: int) -> list[_Recipe]:
    """Polynomial rings over Z_q and its Galois extensions, where q divides d, and products."""
    local = []
    for p, whole in prime_powers(dim):
        for modulus in (p**k for k in range(1, whole.bit_length()) if p**k <= whole):
            for degree in (k for k in range(1, 9) if modulus**k <= elements):
                for shape in _shapes(modulus**degree, elements):
                    size = modulus ** (degree * prod(shape))
                    local.append(_Recipe(size, partial(_local, modulus, degree, shape)))
            # Any Z_q[t]/(f) is a product of local rings. These are the ones with f = t^n modulo p.
            for degree in (k for k in range(2, 9) if modulus > p and modulus**k <= elements):
                for top in islice(product(range(0, p * p, p), repeat=degree), 1, None):
                    local.append(_Recipe(modulus**degree, partial(_ramified, modulus, top)))
    pairs = combinations_with_replacement(local, 2)
    products = [_Recipe(a.size * b.size, partial(_product_of, a.build, b.build)) for a, b in pairs]
    return local + products


def _shapes(size: int, elements: int, least: int = 2) -> Iterator[tuple[int, ...]]:
    """The exponents at which further unknowns may vanish, within the bound on elements."""
    yield ()
    for exponent in (k for k in range(least, 9) if size**k <= elements):
        yield from ((exponent, *rest) for rest in _shapes(size**exponent, elements, exponent))


@cache
def integers(modulus: int) -> Ring:
    x = np.arange(modulus)
    return Ring(f"Z_{modulus}", np.add.outer(x, x) % modulus, np.outer(x, x) % modulus)


@cache
def _trivial() -> Ring:
    return Ring("the ring with one element", [[0]], [[0]])


@cache
def _local(modulus: int, degree: int, shape: tuple[int, ...]) -> Ring:
    ring = integers(modulus)
    if degree > 1:
        p = prime_powers(modulus)[0][0]
        name = f"F_{p**degree}" if p == modulus else f"GR({modulus}, {degree})"
        ring = _adjoin(ring, "a", _irreducible(p, degree), name)
    base, unknowns = ring.name, _UNKNOWNS[: len(shape)]
    ideal = ", ".join(f"{t}^{k}" for t, k in zip(unknowns, shape, strict=True))
    for unknown, exponent in zip(unknowns, shape, strict=True):
        name = f"{base}[{', '.join(unknowns)}]/({ideal})"
        ring = _adjoin(ring, unknown, [ring.zero] * exponent, name)
    return ring


@cache
def _ramified(modulus: int, top: tuple[int, ...]) -> Ring:
    powers = ["", "t", *(f"t^{k}" for k in range(2, len(top) + 1))]
    lower = "".join(f" - {c}{powers[k]}" for k, c in reversed([*enumerate(top)]) if c)
    return _adjoin(integers(modulus), "t", top, f"Z_{modulus}[t]/({powers[-1]}{lower})")


def _irreducible(p: int, degree: int) -> Sequence[int]:
    """The first c for which a^degree = c[0] + c[1] a + ... makes a field of Z_p[a]."""
    from flint import nmod_poly

    for low in product(range(p), repeat=degree):
        _, factors = nmod_poly([*(-c % p for c in low), 1], p).factor()
        if factors[0][0].degree() == degree:
            return low
    raise AssertionError


def _adjoin(base: Ring, unknown: str, top: Sequence[int], name: str) -> Ring:
    """base[unknown], where unknown^n is the polynomial with the n coefficients `top`."""
    n = len(top)
    places = base.size ** np.arange(n)
    digits = np.arange(base.size**n) // places[:, None] % base.size
    left, right = digits[:, :, None], digits[:, None, :]
    long = np.full((2 * n - 1, base.size**n, base.size**n), base.zero)
    for i, j in product(range(n), repeat=2):
        long[i + j] = base.add[long[i + j], base.mul[left[i], right[j]]]
    for k, (j, c) in product(range(2 * n - 2, n - 1, -1), enumerate(top)):
        long[k - n + j] = base.add[long[k - n + j], base.mul[long[k], c]]

    def spelled(coefficients: Sequence[int]) -> str:
        terms = []
        for k, c in enumerate(coefficients):
            factor, power = base.elements[c], unknown if k == 1 else f"{unknown}^{k}"
            factor = f"({factor})" if "+" in factor and k else factor
            if c != base.zero:
                terms.append(factor if k == 0 else power if c == base.one else factor + power)
        return "+".join(terms) or "0"

    add, mul = (np.tensordot(places, table, 1) for table in (base.add[left, right], long[:n]))
    return Ring(name, add, mul, [spelled(column) for column in digits.T.tolist()])


@cache
def _product_of(first: Callable[[], Ring], second: Callable[[], Ring]) -> Ring:
    a, b = first(), second()
    x, y = np.divmod(np.arange(a.size * b.size), b.size)
    add, mul = (s[x][:, x] * b.size + t[y][:, y] for s, t in ((a.add, b.add), (a.mul, b.mul)))
    names = [f"({s}, {t})" for s in a.elements for t in b.elements]
    return Ring(f"{a.name} x {b.name}", add, mul, names)


@cache
def _models(ring: Ring) -> list[RingModel]:
    """Both signs, with one character from each orbit.

    An automorphism of the ring or of the roots of unity turns a model into one with the same true
    equations, or with those of the other sign.
    """
    order = ring.characteristic
    symmetries = _automorphisms(ring)
    seen: set[Character] = set()
    models = []
    for first in ring.characters:
        orbit = [] if first in seen else [first]
        models += [RingModel(ring, first, sign) for sign in (1, -1) if orbit]
        for character in orbit:
            images = [tuple(character[x] for x in symmetry) for symmetry in symmetries]
            units = (k for k in range(1, order) if gcd(k, order) == 1)
            images += [tuple(k * turn % order for turn in character) for k in units]
            orbit += set(images) - seen
            seen.update(images)
    return models


def _automorphisms(ring: Ring) -> list[list[int]]:
    """Generators, from a graph with a vertex for each pair, for its sum and for its product."""
    if ring.size == ring.characteristic:
        return []
    a, b = np.triu_indices(ring.size)
    pair, total, times = ring.size + np.arange(3 * len(a)).reshape(3, -1)
    ends = [(pair, a), (pair[a != b], b[a != b]), (pair, total), (pair, times)]
    ends += [(total, ring.add[a, b]), (times, ring.mul[a, b])]
    colours = [0] * ring.size + [1] * len(a) + [2] * len(a) + [3] * len(a)
    graph = igraph.Graph(len(colours), np.concatenate(ends, axis=1).T.tolist())
    return [image[: ring.size] for image in graph.automorphism_group(color=colours)]


@cache
def _counting_models() -> list[CountingModel]:
    """Those in which the definition of `sqrt^-1` holds: two boxes with one leg are sqrt^-2."""
    return [
        CountingModel(order, box, leg, legless)
        for order in _COUNTING_ORDERS
        for box, leg, legless in product(range(order), repeat=3)
        if gcd(order, box, leg, legless) == 1 and (4 * box + 6 * leg) % order == 0
    ]
