"""Joining two sums that have the same summands in another order. It takes `fr` or `o`.

Once both have as many inner variables and the same scalar, they are compared modulo each power q of
a prime p in d. If q = p, equal values mean equal summands. If q is a higher power, the summands are
taken in residue classes modulo p, and those that cancel are first hidden behind a constraint.
docs/composite.md has the argument.
"""

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from functools import lru_cache

import numpy as np

from ...calculus.fused import Fused
from ...calculus.numbers.terms import prime_powers
from ...calculus.semantics import matrix
from ...calculus.semantics.matrices import Matrix
from ...rules.language.arithmetic import is_prime
from ..budget import Stuck
from ..sums.polynomials import MAX_TABLE, idempotent, interpolated, lowered, plus, renamed, table
from ..sums.sums import Polynomial, Sum
from .cases import combine
from .constraints import NoProof, add, inner, restate, terms_without
from .permutations import VALUES_PER_WORK, best_route, follow, permute

_MOST_PADDING = 8


def magnitude(total: Sum) -> int:
    """The power of sqrt d that the sum would have if every summand were 1."""
    return total.weight + 2 * len(inner(total))


@lru_cache(maxsize=4096)
def values(fused: Fused) -> dict[int, Matrix]:
    """The matrices of a diagram at the prime powers that divide d, unless they would take long."""
    divisors = (p**k for p, q in prime_powers(fused.dim) for k in range(1, 10) if q % p**k == 0)
    others = (replace(fused, dim=m) for m in divisors)
    wires = len(fused.inputs + fused.outputs)
    narrow = (g for g in others if g.dim**wires <= MAX_TABLE and g.dim**g.variables <= 10**8)
    return {other.dim: matrix(other) for other in narrow}


def invariant(fused: Fused) -> tuple[object, ...]:
    """What the rules of `paper` keep besides the matrix: the parity, and the other `values`."""
    others = () if is_prime(fused.dim) else values(fused).values()
    return (fused.sqrt + len(fused.boxes)) % 2, *others


def equalise(left: Sum, right: Sum) -> None:
    """Make two sums with one value alike, or raise `Stuck`.

    At prime d, only a limit or a difference in parity prevents that.
    """
    _share_boundary(left, right)
    _pad(left, right)
    pairs = zip(left.pinned, right.pinned, strict=True)
    shared = [pair for pair in pairs if left.at[pair[0]] or right.at[pair[1]]]
    if not shared and not inner(left):  # a table needs an axis
        left.create()
        right.create()
    here = _Summands(left, [x for x, _ in shared])
    there = _Summands(right, [x for _, x in shared])
    free, factors = here.free, prime_powers(left.dim)[::-1]
    for prime, _ in factors:
        left.spend(prime ** len(here.variables) // VALUES_PER_WORK)
        if not _alike(here.values(prime), there.values(prime), free):
            raise NoProof
    for prime, modulus in factors:
        if modulus == prime:
            source, target = here.values(prime), there.values(prime)
        else:
            source, target = _classes(here, there, prime, modulus)
        order, route = best_route(source, target, free, prime == factors[0][0], left.spend)
        there.variables = [there.variables[axis] for axis in order]
        here.variables = follow(left, here.variables, modulus, source, route)
        if modulus != prime:
            wanted = renamed(there.phase(), dict(zip(there.variables, here.variables, strict=True)))
            add(
                left,
                here.guards[-1:],
                here.within(plus(left.dim, wanted, here.phase(), -1), modulus),
            )


def _share_boundary(left: Sum, right: Sum) -> None:
    """Split wires of the boundary until the same ones share a variable on both sides."""
    for position in range(len(left.boundary)):
        firsts = [total.boundary.index(total.boundary[position]) for total in (left, right)]
        if firsts[0] != firsts[1]:
            for total, first in zip((left, right), firsts, strict=True):
                if first != position:
                    total.split(position)


def _pad(left: Sum, right: Sum) -> None:
    """A sum over y and z of w^(yz) is d, and so is a sum of 1 over y alone."""
    pairs, odd = divmod(magnitude(left) - magnitude(right), 2)
    if odd:
        raise NoProof
    if abs(pairs) > _MOST_PADDING:
        raise Stuck("size")
    small, large = (right, left) if pairs > 0 else (left, right)
    constraints = [small.define({})[0] for _ in range(abs(pairs))]
    # Each variable multiplies the summands by d, and at prime d one constraint can do for several.
    while is_prime(left.dim) and len(constraints) > 1 and len(inner(small)) > len(inner(large)):
        constraints[-2:] = [combine(small, *constraints[-2:])]
    for total in (left, right):
        while len(inner(total)) < max(len(inner(left)), len(inner(right))):
            total.create()


def _alike(source: np.ndarray, target: np.ndarray, free: Sequence[int]) -> bool:
    """Whether each value of the boundary has the same entries in both tables."""
    first, second = (
        np.sort(t.reshape(*t.shape[: t.ndim - len(free)], -1)) for t in (source, target)
    )
    return np.array_equal(first, second)


class _Summands:
    """A sum over `variables`, and the constraints, or guards, that hide summands which cancel."""

    def __init__(self, total: Sum, wires: list[int]) -> None:
        self.total, self.variables, self.guards = total, wires + inner(total), list[int]()
        self.free = range(len(wires), len(self.variables))

    def phase(self) -> Polynomial:
        return terms_without(self.total, *self.guards)

    def values(self, modulus: int) -> np.ndarray:
        return table(modulus, self.phase(), self.variables)

    def levels(self, modulus: int) -> np.ndarray:
        """At each point, the divisor of `modulus` modulo which the phase still matters."""
        guard = self.total.constraint(self.guards[-1])
        return np.gcd(table(modulus, guard, self.variables), modulus)

    def within(self, polynomial: Polynomial, modulus: int) -> Polynomial:
        """The polynomial modulo this factor of d, and 0 modulo the others."""
        dim = self.total.dim
        return lowered(dim, plus(dim, {}, polynomial, idempotent(dim, modulus)))

    def hide(self, prime: int, modulus: int, axis: int, step: int) -> None:
        """Strengthen the guard wherever adding `step` to a variable adds a constant to the phase.

        Adding step * t there, for a new inner t, makes that constant a constraint.
        """
        total, y = self.total, self.variables[axis]
        values, levels = self.values(modulus), self.levels(modulus)
        total.spend(values.size // VALUES_PER_WORK)
        change = (np.roll(values, -step, axis) - values) % levels
        steady = np.ones(values.shape, bool)
        for part in (change, levels):
            steady &= _is_constant(part, prime, axis if step == 1 else None)
        wanted = np.where(steady, np.gcd(change, levels), levels)
        if np.array_equal(wanted, levels):
            return

        def polynomial(entries: np.ndarray) -> Polynomial:
            return self.within(interpolated(modulus, entries, self.variables), modulus)

        t, guard = total.create(), self.guards[-1]
        added = {(*legs, t): c for legs, c in polynomial(steady * step).items()}
        forth, back = (plus(total.dim, {(y,): 1}, added, sign) for sign in (-1, 1))
        (self.variables[axis],) = permute(total, [y], [forth], [back])
        linear = {tuple(sorted((*m, t))): c for m, c in polynomial(steady * change).items()}
        add(total, [guard], plus(total.dim, linear, {m: total.terms[m] for m in total.at[t]}, -1))
        self.guards[-1] = restate(total, [guard, t], polynomial(wanted % modulus))

    def hide_all(self, prime: int, modulus: int, steps: Sequence[int]) -> None:
        for step in steps:
            for axis in self.free:
                self.hide(prime, modulus, axis, step)

    def kinds(self, prime: int, modulus: int, families: dict[bytes, int]) -> np.ndarray:
        """A number for each residue class, which says what its summands are.

        Classes whose phases differ by a multiple of modulus/p, so that p of them cancel, form a
        family. They have the numbers p * family + 0, 1, ..., p - 1.
        """
        levels = self.levels(modulus)
        phases, levels = (_by_class(t, prime) for t in (self.values(modulus) % levels, levels))
        tops = phases[..., :1] // (modulus // prime)
        rows = np.concatenate([levels[..., :1], (phases - tops * (modulus // prime)) % modulus], -1)
        flat = rows.reshape(-1, rows.shape[-1])
        numbers = [families.setdefault(row.tobytes(), len(families)) for row in flat]
        return np.reshape(numbers, rows.shape[:-1]) * prime + tops[..., 0]


def _classes(
    here: _Summands, there: _Summands, prime: int, modulus: int
) -> tuple[np.ndarray, np.ndarray]:
    """Guard both sums until they have the same kinds of residue classes, and give those."""
    sides, families = (here, there), dict[bytes, int]()
    steps = [k for k in range(modulus - 1, 1, -1) if modulus % k == 0]

    def kinds() -> tuple[np.ndarray, np.ndarray]:
        return here.kinds(prime, modulus, families), there.kinds(prime, modulus, families)

    for side in sides:
        side.guards.append(side.total.create())
    # Each stage costs more than the one before, and often an early one is enough.
    for stage in (steps, [1], None):
        if _alike(*kinds(), here.free) or not here.free:
            break
        for side, source in zip(sides, kinds(), strict=True):
            if stage is None:
                lined = _lined_up(source, prime, len(side.free))
                _, route = best_route(source, lined, side.free, False, side.total.spend)
                side.variables = follow(side.total, side.variables, modulus, source, route)
                side.hide(prime, modulus, side.free[-1], 1)
            else:
                side.hide_all(prime, modulus, stage)
    source, target = kinds()
    return source, target


def _lined_up(kinds: np.ndarray, prime: int, inner: int) -> np.ndarray:
    """The same classes, with each whole family on one line along the last axis."""
    rows = kinds.reshape(-1, prime**inner).tolist()
    for row in rows:
        rest, start = Counter(row), 0
        for kind in sorted(rest):
            family = Counter(range(kind, kind + prime))
            while kind % prime == 0 and family <= rest:
                rest -= family
                for member in family:
                    other = row.index(member, start)
                    row[start], row[other] = member, row[start]
                    start += 1
    return np.reshape(rows, kinds.shape)


def _by_class(values: np.ndarray, prime: int) -> np.ndarray:
    """A table indexed by the remainders modulo a prime, and last by the place within the class."""
    count = values.ndim
    digits = values.reshape([n for size in values.shape for n in (size // prime, prime)])
    moved = digits.transpose([*range(1, 2 * count, 2), *range(0, 2 * count, 2)])
    return moved.reshape(*(prime,) * count, -1)


def _is_constant(values: np.ndarray, prime: int, line: int | None) -> np.ndarray:
    """At each point, whether the table is constant on its class, or on its line of classes."""
    classes = _by_class(values, prime)
    axes = (-1,) if line is None else (line, -1)
    constant = classes.min(axes, keepdims=True) == classes.max(axes, keepdims=True)
    points = np.indices(values.shape, sparse=True)
    return np.broadcast_to(constant, classes.shape)[*(axis % prime for axis in points), 0]
