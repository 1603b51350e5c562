"""A fused diagram as a sum of w^(polynomial), with moves that can write down their proofs."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from functools import lru_cache
from math import gcd
from typing import Self

from ...calculus.fused import Fused
from ...rules.kernel.step import Monomial, renamed
from ..budget import Spend, free
from ..record.equations import Chain, Equation, Named, Step
from ..record.outline import Trail
from . import lemmas as derived
from .lemmas import Legs

# A coefficient in 1..d-1 for each monomial, which is its sorted variables.
Polynomial = dict[Legs, int]


def without(legs: Legs, variable: int) -> Legs:
    place = legs.index(variable)
    return legs[:place] + legs[place + 1 :]


class Sum:
    """(sqrt d)^weight times the sum, over the inner variables, of w^terms and the labelled boxes.

    Equal monomials cancel d at a time as they arise, and with `frobenius` x^d becomes x. With
    `record`, `chain` holds the steps from the start to the present diagram. `spend` is told the
    work of each step before it is made, and may raise `Exhausted`.
    """

    def __init__(
        self,
        start: Fused | Named,
        frobenius: bool = False,
        record: bool = False,
        spend: Spend = free,
        chain: Chain | None = None,
    ) -> None:
        """Start at a diagram, or go on from the end of `chain`, where its names must increase."""
        now = Named.plain(start) if isinstance(start, Fused) else start
        fused, name = now.fused, now.names.__getitem__
        self.dim, self.frobenius, self.record, self.spend = fused.dim, frobenius, record, spend
        self.chain = chain or Chain(fused)
        self.weight: int = fused.sqrt - len(fused.boxes)
        self.boundary = list(map(name, fused.inputs + fused.outputs))
        self.terms: Polynomial = {}
        self.labelled: Counter[Monomial] = Counter()
        self.at: dict[int, set[Legs]] = {variable: set() for variable in now.names}
        # The variables whose monomials changed since somebody last emptied this.
        self.touched = set(now.names)
        for legs, label in fused.boxes:
            if label is None:
                self._add(tuple(map(name, legs)), 1)
            else:
                self.labelled[tuple(map(name, legs)), label] += 1
        self._rank()

    @classmethod
    def along(cls, trail: Trail, frobenius: bool) -> Self:
        """The diagram at the end of a trail as a sum, whose moves add to the trail's steps."""
        before = len(trail.chain.steps)
        total = cls(trail.now, frobenius, True, chain=trail.chain)
        if len(trail.chain.steps) > before:
            trail.note("cancel", len(total.at))
        return total

    def _rank(self) -> None:
        """Number the pinned variables: those on the boundary, then those in a labelled box."""
        held = sorted({variable for legs, _ in self.labelled for variable in legs})
        self.pinned = {v: rank for rank, v in enumerate(dict.fromkeys(self.boundary + held))}

    def named(self) -> Named:
        boxes = [((legs, None), copies) for legs, copies in sorted(self.terms.items())]
        sqrt = self.weight + sum(self.terms.values()) + self.labelled.total()
        boxes += sorted(self.labelled.items())
        return Named.of(self.chain.start, self.at, self.boundary, boxes, sqrt)

    @property
    def size(self) -> int:
        """The number of distinct monomials."""
        return len(self.terms)

    def movable(self, z: int) -> Sequence[Legs]:
        """The labelled boxes on z that `solve` passes through. Only a `PhaseSum` has any."""
        return ()

    def drop_labels(self, y: int) -> None:
        """Remove what labelled boxes the rules can, where y occurs only as the term y."""

    def is_unit(self, number: int) -> bool:
        return gcd(number, self.dim) == 1

    def cofactor(self, y: int) -> Polynomial | None:
        """Q, if y is inner and occurs only as y*Q. The sum over y then says that Q = 0."""
        if y in self.pinned or any(legs.count(y) > 1 for legs in self.at[y]):
            return None
        return {without(legs, y): self.terms[legs] for legs in self.at[y]}

    def constraint(self, y: int) -> Polynomial:
        if (cofactor := self.cofactor(y)) is None:
            raise ValueError(f"variable {y} is pinned, or has a higher power")
        return cofactor

    # Each of the following is one lemma of `derived`.

    def _add(self, legs: Legs, copies: int) -> None:
        """Take account of boxes that a step has put in, or with `copies` < 0, taken out."""
        dim = self.dim
        while self.frobenius and len(legs) >= dim and copies > 0:
            place = next((k for k, v in enumerate(legs[dim - 1 :]) if legs[k] == v), None)
            if place is None:
                break
            copies = self._cancelled(legs, copies)
            if self.record:
                ports = (legs[place], *legs[:place], *legs[place + dim :])
                self.chain.steps += [
                    Step(derived.frobenius(dim, len(ports) - 1), False, ports)
                ] * copies
            legs = legs[:place] + legs[place + dim - 1 :]
        before = self.terms.get(legs, 0)
        after = before + copies if before + copies < dim else self._cancelled(legs, before + copies)
        if after:
            self.terms[legs] = after
            if not before:
                for variable in legs:
                    self.at[variable].add(legs)
        elif before:
            del self.terms[legs]
            for variable in legs:
                self.at[variable].discard(legs)
        self.touched.update(legs)

    def _cancelled(self, legs: Legs, copies: int) -> int:
        if self.record and copies >= self.dim:
            step = Step(derived.cancel(self.dim, len(legs)), False, legs)
            self.chain.steps += [step] * (copies // self.dim)
        return copies % self.dim

    def create(self) -> int:
        """A new inner variable that occurs nowhere."""
        new = self.chain.fresh()
        self.at[new[0]] = set()
        self.touched.update(new)
        self.weight -= 2
        if self.record:
            self.chain.steps.append(Step(derived.dimension(self.dim), True, (), (), new))
        return new[0]

    def remove(self, y: int) -> None:
        """Remove an inner variable that occurs nowhere."""
        del self.at[y]
        self.weight += 2
        if self.record:
            self.chain.steps.append(Step(derived.dimension(self.dim), False, (), (y,)))

    def shift(self, y: int, by: Mapping[Legs, int], cofactor: Polynomial | None = None) -> None:
        """Replace y, which occurs only as y*Q, by y + `by`. That adds Q times `by`."""
        cofactor = self.constraint(y) if cofactor is None else cofactor
        degrees, ports = _spelled(cofactor) if self.record else ((), ())
        weight = sum(cofactor.values())
        for added, times in by.items() if cofactor else ():
            times %= self.dim
            self.spend(weight * times)
            if self.record:
                equation = derived.shift(self.dim, degrees, len(added))
                self.chain.steps += [Step(equation, False, ports + added, (y,), (y,))] * times
            for legs, copies in cofactor.items():
                self._add(tuple(sorted(legs + added)), copies * times)

    def define(self, rest: Polynomial) -> tuple[int, int]:
        """New inner variables y and z with the terms y*(z + `rest`), so that z is -`rest`."""
        y, z = new = self.chain.fresh(2)
        self.at[y], self.at[z] = set(), set()
        self.weight -= 2
        if self.record:
            degrees, ports = _spelled(rest)
            self.chain.steps.append(Step(derived.discard(self.dim, degrees), True, ports, (), new))
        for legs, copies in rest.items():
            self._add((*legs, y), copies)
        self._add(new, 1)
        return y, z

    def _discard(self, y: int, z: int) -> None:
        rest = self.constraint(y)
        if self.record:
            del rest[z,]
            degrees, ports = _spelled(rest)
            self.chain.steps.append(Step(derived.discard(self.dim, degrees), False, ports, (y, z)))
        self._clear(y)
        del self.at[z]

    def _clear(self, y: int) -> None:
        for legs in list(self.at[y]):
            self._add(legs, -self.terms[legs])
        del self.at[y]
        self.weight += 2

    def merge(self, y: int, z: int, x: int) -> None:
        """Fuse z and x, where y occurs only as y*c*(z - x) with c invertible."""
        self.spend(2 + len(self.at[max(x, z)]))
        if self.terms[min(y, z), max(y, z)] == self.dim - 1:
            x, z = z, x
        y = self.monic(y, (z,))
        if self.record:
            self.chain.steps.append(Step(derived.merge(self.dim), False, (z, x), (y,)))
        self._clear(y)
        kept, gone = min(x, z), max(x, z)
        moved = [(legs, self.terms[legs]) for legs in self.at[gone]]
        for legs, copies in moved:
            self._add(legs, -copies)
        del self.at[gone]
        for legs, copies in moved:
            self._add(tuple(sorted([kept if v == gone else v for v in legs])), copies)
        if gone in self.pinned:
            self.boundary = [kept if v == gone else v for v in self.boundary]
            self.labelled = Counter(renamed(box, {gone: kept}) for box in self.labelled.elements())
            self._rank()
            self.touched.update(v for legs in self.at[kept] for v in legs)

    def split(self, position: int) -> None:
        """Give a wire of the boundary a new variable z, with the terms y*(z - x) for its old x."""
        x, (z, y) = self.boundary[position], self.chain.fresh(2)
        self.at[z], self.at[y] = set(), set()
        self.boundary[position] = z
        self.weight -= 2
        if self.record:
            step = Step(derived.merge(self.dim), True, (z, x), (), (y,), (), [(position, z)])
            self.chain.steps.append(step)
        self._add((z, y), 1)
        self._add((x, y), self.dim - 1)
        self._rank()

    def absorb(self, y: int, weight: int) -> None:
        """Change the weight by an even number, where y occurs only as the term y: the sum is 0."""
        self.weight += weight
        for bit in range(1, abs(weight).bit_length()):
            if self.record and abs(weight) >> bit & 1:
                equation = derived.absorb(self.dim, bit - 1)
                self.chain.steps.append(Step(equation, weight < 0, (), (y,), (y,)))

    # The rest are made of the moves above.

    def monic(self, y: int, leading: Legs) -> int:
        """Scale y, which occurs only as y*Q, so that `leading` has coefficient 1 in Q.

        Returns the variable that now stands for y.
        """
        factor = self.terms[tuple(sorted((*leading, y)))]
        if factor == 1:
            return y
        new = self.create()
        self.shift(y, {(new,): pow(factor, -1, self.dim)})
        self.shift(new, {(y,): -factor})
        self.remove(y)
        return new

    def value(self, y: int, z: int) -> list[tuple[Legs, int]]:
        """The terms of Q, lowest degree first, where y occurs only as y*(z - Q)."""
        value = ((legs, self.dim - c) for legs, c in self.constraint(y).items() if legs != (z,))
        return sorted(value, key=lambda term: (len(term[0]) or 1.5, term[0]))

    def solve(self, y: int, z: int) -> None:
        """Put -Q/c for z in other terms, where y occurs only as y*(c*z + Q) and Q lacks z."""
        if self._goes_by_terms(y, z):
            # A copy x of z takes its terms, and is then eliminated.
            t, x = self._named(y, self.value(y, z))
            self._put(y, z)
            self.shift(t, {(y,): -1})
            self.eliminate(t, x)
        self._put(y, z)

    def eliminate(self, y: int, z: int) -> None:
        """Remove the inner y and z, where y occurs only as y*(c*z + Q), as in `solve`."""
        y = self.monic(y, (z,)) if self.is_heavy(z) else y
        while self._goes_by_terms(y, z):
            # A new x stands for all of Q but one term, and is the next to go.
            if self.dim == 2:
                self._put_by_shifts(y, z)
            t, x = self._named(y, self.value(y, z)[:-1])
            self._put(y, z)
            self._discard(y, z)
            y, z = t, x
        self._put(y, z)
        self._discard(self.monic(y, (z,)), z)

    def is_heavy(self, z: int) -> bool:
        """Whether z is in a movable box, or at d > 2 in a term of degree three or more."""
        return bool(self.movable(z)) or (self.dim > 2 and any(len(m) > 2 for m in self.at[z]))

    def _goes_by_terms(self, y: int, z: int) -> bool:
        """Whether Q is too long for the lemmas that put two terms for z, and is worth them."""
        if len(self.at[y]) <= 3 or self.terms[min(y, z), max(y, z)] != 1:
            return False
        powers = self.dim > 2 and any(legs.count(z) > 1 and len(legs) > 2 for legs in self.at[z])
        return bool(self.movable(z)) or (powers and all(len(legs) <= 2 for legs in self.at[y]))

    def _named(self, y: int, value: Sequence[tuple[Legs, int]]) -> tuple[int, int]:
        """New t and x with t*(x + `value`). In the constraint of y, -x takes its place."""
        t, x = self.define(dict(value))
        self.shift(t, {(y,): 1})
        return t, x

    def _put(self, y: int, z: int) -> None:
        """`solve`, in one go. A short Q takes one lemma for each term, whatever its coefficient."""
        own = min(y, z), max(y, z)
        if self.dim == 2 or len(self.at[y]) > 3 or self.terms[own] != 1 or not self.is_heavy(z):
            self._put_by_shifts(y, z)
            return
        value = self.value(y, z)
        shape = tuple((len(legs), factor) for legs, factor in value)
        given = tuple(variable for legs, _ in value for variable in legs)
        for legs in sorted(self.at[z] - {own}):
            copies, ports = self.terms[legs], (*given, *(v for v in legs if v != z), z)
            equation, made = _putting(self.dim, shape, copies, legs.count(z), len(legs))
            self.spend(len(made))
            if self.record:
                self.chain.steps.append(Step(equation, False, ports, (y,), (y,)))
            self._add(legs, -copies)
            for places, times in made:
                self._add(tuple(sorted([ports[place] for place in places])), times)

    def _put_by_shifts(self, y: int, z: int) -> None:
        cofactor = self.constraint(y)
        inverse, own = pow(cofactor[z,], -1, self.dim), (min(y, z), max(y, z))
        while len(self.at[z]) > 1:
            others = [legs for legs in self.at[z] if legs != own]
            # The highest powers of z go first, since removing them brings lower ones.
            power = max(legs.count(z) for legs in others)
            highest = sorted(legs for legs in others if legs.count(z) == power)
            self.shift(y, {without(m, z): -inverse * self.terms[m] for m in highest}, cofactor)

    def change(self, y: int, factor: int, by: Mapping[Legs, int]) -> int:
        """Replace the inner y by factor*y + `by`. The factor is invertible, and `by` lacks y.

        Returns the variable that now stands for y.
        """
        if factor == 1 and (cofactor := self.cofactor(y)) is not None:
            self.shift(y, by, cofactor)
            return y
        inverse = pow(factor, -1, self.dim)
        rest = {legs: inverse * copies % self.dim for legs, copies in by.items()}
        constraint, new = self.define(rest | {(y,): self.dim - inverse})
        self.eliminate(constraint, y)
        return new


@lru_cache(maxsize=8192)
def _putting(
    dim: int, value: tuple[tuple[int, int], ...], copies: int, power: int, degree: int
) -> tuple[Equation, list[tuple[Legs, int]]]:
    """sum y: y (z - Q), c z^e B  =  the same with c Q^e B; and the terms that this puts in.

    `value` has the degree and the coefficient of each term of Q. The ports are those, B and z.
    """
    *monomials, rest = derived.monomials([*(length for length, _ in value), degree - power])
    z = sum(length for length, _ in value) + degree - power
    y, terms = z + 1, [(z, z + 1), *[rest + (z,) * power] * copies]
    terms += ((*m, y) for m, (_, c) in zip(monomials, value, strict=True) for _ in range(dim - c))
    total = Sum(derived.side(dim, range(y), terms).start, record=True)
    total._put_by_shifts(y, z)
    made = [term for term in total.terms.items() if y not in term[0]]
    return total.chain.equation("substitute", total.named()), made


def _spelled(polynomial: Mapping[Legs, int]) -> tuple[tuple[int, ...], Legs]:
    """The degree of each box of a polynomial, and all their variables in a row."""
    order = sorted(polynomial, key=lambda legs: (len(legs), legs))
    boxes: Iterable[Legs] = [legs for legs in order for _ in range(polynomial[legs])]
    return tuple(map(len, boxes)), tuple(variable for legs in boxes for variable in legs)
