"""A diagram as a product of factors <r; F>, each a label to the power of a polynomial."""

from collections import Counter
from collections.abc import Callable, Sequence
from functools import lru_cache

from ...calculus.fused import Box, Fused
from ...calculus.numbers.labels import canonical_label
from ..budget import Spend, Stuck
from ..record.equations import Chain, Equation, Named, Step, lemma
from ..record.outline import Trail
from ..sums.polynomials import plus, variables_of
from ..sums.sums import Polynomial, Sum, without
from .wiring import ONE, Label, Wiring


class Factors(Sum):
    """A diagram whose labelled boxes each have one leg p, defined by the terms t (p - F).

    The sum holds the phase-free part. No move treats a variable of an F as a constraint, so each
    t stays the multiplier of its definition.
    """

    def __init__(self, trail: Trail, record: bool, spend: Spend) -> None:
        (start, names), chain = trail.now, trail.chain
        boundary = [names[v] for v in start.inputs + start.outputs]
        self.wires, self.factors = len(boundary), list[tuple[Label, int, int]]()
        boxes: Counter[tuple[tuple[int, ...], None]] = Counter()
        for legs, label in start.boxes:
            legs = tuple(sorted(names[v] for v in legs))
            if label is None:
                boxes[legs, None] += 1
                continue
            p, t = new = chain.fresh(2)
            if record:
                chain.steps.append(Step(_named(start.dim, label, len(legs)), False, legs, (), new))
            self.factors.append((label, t, p))
            boxes[new, None], boxes[(*legs, t), None] = 1, start.dim - 1
        held = [v for _, t, p in self.factors for v in (t, p)]
        self.multipliers = {t for _, t, _ in self.factors}
        sqrt = start.sqrt - len(start.boxes) - 2 * len(self.factors) + boxes.total()
        now = Named.of(start, [*names, *held], boundary + held, boxes.items(), sqrt)
        super().__init__(now, True, record, spend, chain)

    def cofactor(self, y: int) -> Polynomial | None:
        cofactor = super().cofactor(y)
        # A constant would make the sum zero, and the reduction would then erase the definitions.
        if cofactor and (
            cofactor.keys() == {()} or not self.multipliers.isdisjoint(variables_of(cofactor))
        ):
            return None
        return cofactor

    def prepare(self, reduction: Callable[[Sum], object]) -> None:
        """Reduce, and give each wire of the boundary a variable of its own."""
        reduction(self)
        for position in range(self.wires):
            if self.boundary[position] in self.boundary[:position]:
                self.split(position)

    @property
    def inner(self) -> list[int]:
        return sorted(self.at.keys() - self.pinned.keys())

    @property
    def scalar(self) -> int:
        """The power of sqrt d, once each sum over a variable is written as a mean."""
        return self.weight + 2 * len(self.inner) + 2 * len(self.factors)

    def polynomial(self, t: int, p: int) -> Polynomial:
        terms = {without(legs, t): -self.terms[legs] % self.dim for legs in self.at[t]}
        del terms[p,]
        return terms

    def order(self, most: int) -> tuple[list[int], int, int]:
        """The inner variables, narrowest table first; the entries of all tables; and the width."""
        scopes = [variables_of(self.polynomial(t, p)) for _, t, p in self.factors]
        scopes += ([*legs] for legs in self.terms if self.multipliers.isdisjoint(legs))
        near = {v: {v} for v in self.at}
        for scope in scopes:
            for variable in scope:
                near[variable].update(scope)
        entries = sum(self.dim ** len(scope) for scope in scopes[: len(self.factors)])
        order, waiting, width = [], self.inner, self.wires
        while waiting:
            self.spend(len(waiting) // 20)
            y = min(waiting, key=lambda v: len(near[v]))
            if (width := max(width, len(near[y]))) > most:
                raise Stuck("width")
            entries += 3 * self.dim ** len(near[y])
            for variable in near[y] - {y}:
                near[variable] = (near[variable] | near[y]) - {y}
            order.append(y)
            waiting.remove(y)
        return order, entries, width

    def name_phase(self, y: int | None) -> None:
        """Make one factor <w; p> of the terms that have y, or of all that are left."""
        named = {p for _, _, p in self.factors}
        held = self.terms if y is None else self.at[y]
        free = (legs for legs in held if self.multipliers.isdisjoint(legs))
        if phase := {legs: self.terms[legs] for legs in free if named.isdisjoint(legs)}:
            rest = plus(self.dim, {}, phase, -1)
            t, p = self.define(rest)
            self.shift(t, {(): 1}, rest | {(p,): 1})
            self.factors.append((None, t, p))
            self.multipliers.add(t)


def _boxes(dim: int, degree: int, labels: Sequence[Label], weight: int = 0) -> Chain:
    """A chain from (sqrt d)^weight times a box <r; x1 .. xn> for each label."""
    legs = tuple(range(degree))
    boxes = tuple(Box(legs, label) for label in labels)
    return Chain(Fused(dim, degree, (), legs, boxes, weight + len(boxes)))


@lru_cache(maxsize=4096)
def _named(dim: int, label: Label, degree: int) -> Equation:
    """<r; x1 .. xn>  =  <r; p>, where p is defined as the product"""
    wiring, legs = Wiring(_boxes(dim, degree, [label])), tuple(range(degree))
    p = wiring.unfuse(label, legs)
    return wiring.chain.equation("name", wiring.diagram(legs, [p], [(p, label)]))


@lru_cache(maxsize=1024)
def scalar_box(dim: int, power: int) -> Equation:
    """(sqrt d)^power  =  a box with that label and no legs"""
    label = canonical_label(f"sqrt(d)^({power})", dim)
    left, right = Wiring(_boxes(dim, 0, [], power)), Wiring(_boxes(dim, 0, [label]))

    def multiply(wiring: Wiring, r: Label, s: Label) -> None:
        p, q = wiring.unfuse(r, ()), wiring.unfuse(s, ())
        wiring.share([p], [q])
        wiring.fuse(wiring.multiply(r, s, p), p)

    if power == 1:
        left.root()
    elif power in (0, -1):
        (p,) = left.chain.fresh()
        left.rewire("constant", [], {p: ONE})
        left.unit(p, backward=True)
        left.fuse("1", p)
        if power:
            right.root()
            multiply(right, label, canonical_label("sqrt(d)", dim))
    else:
        halves = scalar_box(dim, power // 2), scalar_box(dim, power - power // 2)
        for half in halves:
            left.chain.apply(half)
        multiply(left, *(half.rhs.boxes[0].label for half in halves))
    return lemma("scalar", left.chain, right.chain)
