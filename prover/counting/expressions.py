"""Sums and products of phase-free diagrams, each of which hangs on one wire, its guard.

An expression has the value 1 where its guard g is 0. A *factor* is the mean of w^(g P) over
variables of its own. A product hangs its parts on one guard. A sum hangs them on two guards a and
b with a + b = g and a b = 0, so that exactly one of them is g. Equations between expressions hold
for every g, and so they can be applied anywhere inside a larger expression.
"""

from collections.abc import Iterator, Mapping, Sequence
from functools import lru_cache
from itertools import count
from typing import NamedTuple

from ...calculus.fused import Box, Fused
from ..budget import Spend, free
from ..record.equations import Chain, Equation, Named, Proof, Step, lemma
from ..sums.lemmas import Legs
from ..sums.polynomials import renamed
from ..sums.sums import Polynomial, Sum


class Factor(NamedTuple):
    """A polynomial in its own variables 0, 1, .., followed by those of the diagram in `shared`."""

    terms: tuple[tuple[Legs, int], ...]
    own: int = 0
    shared: Legs = ()

    @staticmethod
    def of(polynomial: Mapping[Legs, int], own: Sequence[int]) -> "Factor":
        shared = sorted({v for legs in polynomial for v in legs}.difference(own))
        place = {v: k for k, v in enumerate([*own, *shared])}
        return Factor(tuple(sorted(renamed(polynomial, place).items())), len(own), tuple(shared))

    def polynomial(self, own: Sequence[int], guard: Legs = ()) -> Polynomial:
        name = (*own, *self.shared)
        return {tuple(sorted([*guard, *(name[k] for k in legs)])): c for legs, c in self.terms}


class Expression(NamedTuple):
    """A sum of two parts, a `factor` times one part, the number 1, or a numbered `hole`.

    In a diagram it has the `names` of its variables: those of a factor, or for a sum the guards
    a and b and the multipliers t and u of the terms t (a + b - g) and u a b.
    """

    parts: "tuple[Expression, ...]" = ()
    factor: Factor | None = None
    hole: int | None = None
    names: Legs = ()

    @property
    def is_sum(self) -> bool:
        return len(self.parts) == 2

    @property
    def rest(self) -> "Expression":
        return self.parts[-1]

    def over(self, *parts: "Expression") -> "Expression":
        return Expression(parts, self.factor, None, self.names)

    def mirrored(self) -> "Expression":
        """The same sum with its parts in the other order, which is the same diagram."""
        a, b, t, u = self.names
        return Expression(self.parts[::-1], None, None, (b, a, t, u))


ONE = Expression()
# The mean of w^(g y z) is 1/d, and that of w^(g y) is 0.
SHARE, NOTHING = Factor((((0, 1), 1),), 2), Factor((((0,), 1),), 1)


def phase(power: int) -> Factor:
    return Factor((((), power),) if power else ())


def plus(left: Expression, right: Expression) -> Expression:
    return Expression((left, right))


def times(factor: Factor, rest: Expression = ONE, names: Legs = ()) -> Expression:
    return Expression((rest,), factor, None, names)


ZERO = times(NOTHING)
A, B, C = (Expression(hole=k) for k in range(3))


def sum_terms(dim: int, guard: int, names: Legs) -> Polynomial:
    a, b, t, u = names
    terms = {(a, t): 1, (b, t): 1, (guard, t): dim - 1, (a, b, u): 1}
    return renamed(terms, {})


def placed(shape: Expression, names: Iterator[int], holes: Mapping[int, Expression]) -> Expression:
    """An expression with these names, taken from the top down and from left to right."""
    if shape.hole is not None:
        return holes.get(shape.hole, shape)
    own = 4 if shape.is_sum else shape.factor.own if shape.factor else 0
    taken = tuple([next(names) for _ in range(own)])
    parts = tuple([placed(part, names, holes) for part in shape.parts])
    return Expression(parts, shape.factor, None, taken)


def spelled_out(dim: int, guard: int, root: Expression) -> tuple[list[Box], int, dict[int, int]]:
    """The boxes of a placed expression, its number of means, and the guard of each hole."""
    boxes: list[Box] = []
    means, holes, pending = 0, {}, [(guard, root)]
    for guard, (parts, factor, hole, names) in pending:
        if hole is not None:
            holes[hole] = guard
        elif parts:
            terms = factor.polynomial(names, (guard,)) if factor else sum_terms(dim, guard, names)
            boxes += (Box(legs) for legs, copies in terms.items() for _ in range(copies))
            means += factor.own if factor else 2
            pending += zip([guard] if factor else names[:2], parts, strict=True)
    return boxes, means, holes


class Law(NamedTuple):
    """An equation between two shapes. Its ports are the guard, and then those of the holes."""

    equation: Equation
    lhs: Expression
    rhs: Expression


class Calculation:
    """A chain of steps on expressions. Each method takes a guard and the expression on it."""

    def __init__(self, chain: Chain, spend: Spend = free) -> None:
        self.chain, self.dim, self.spend = chain, chain.start.dim, spend
        self._fused: dict[int, int] = {}

    @staticmethod
    def on(dim: int, shape: Expression) -> "tuple[Calculation, Expression]":
        """A calculation that starts from one side of a law, whose guard is the variable 0."""
        return Calculation(Chain(side(dim, shape))), placed(shape, count(1), {})

    def current(self, wire: int) -> int:
        """The name that a guard has now. Of two that are fused, the lesser name survives."""
        while wire in self._fused:
            wire = self._fused[wire]
        return wire

    def local(self, terms: Polynomial, pinned: Sequence[int], own: Sequence[int]) -> Sum:
        """These terms of the diagram as a sum, whose moves add to the chain."""
        terms = renamed(terms, {v: self.current(v) for v in pinned})
        pinned = [self.current(v) for v in pinned]
        boxes = (((legs, None), copies) for legs, copies in terms.items())
        part = Named.of(Fused(self.dim, 0), {*pinned, *own}, pinned, boxes, 0)
        return Sum(part, True, True, self.spend, self.chain)

    def apply(self, law: Law, guard: int, root: Expression, backward: bool = False) -> Expression:
        """Rewrite an expression that has the shape of one side of a law."""
        equation, *shapes = law
        source, target = equation.sides[:: -1 if backward else 1]
        old, new = shapes[:: -1 if backward else 1]
        names, holes, pending = [guard], {}, [(old, root)]
        while pending:
            shape, part = pending.pop()
            if shape.hole is not None:
                holes[shape.hole] = part
            else:
                names += part.names
                pending += zip(shape.parts[::-1], part.parts[::-1], strict=True)
        if self._fused:
            names = [self.current(name) for name in names]
        ports, fresh = [names[v] for v in source.ports], self.chain.fresh(len(target.inner))
        self.step(equation, backward, ports, [names[v] for v in source.inner], fresh)
        self._fused |= target.fusions(ports)
        name = dict(zip((*target.ports, *target.inner), (*ports, *fresh), strict=True))
        return placed(new, (name[v] for v in count(1)), holes)

    def step(
        self,
        equation: Equation,
        backward: bool,
        ports: Sequence[int],
        old: Sequence[int] = (),
        new: Sequence[int] = (),
    ) -> None:
        self.chain.steps.append(Step(equation, backward, ports, old, new))
        self.spend(1 + (equation.sides[0].size + equation.sides[1].size) // 16)


@lru_cache(maxsize=4096)
def side(dim: int, shape: Expression) -> Fused:
    """A shape as a side of a law."""
    names = count(1)
    boxes, means, holes = spelled_out(dim, 0, placed(shape, names, {}))
    ports = (0, *(holes[k] for k in sorted(holes)))
    return Fused(dim, next(names), (), ports, tuple(boxes), len(boxes) - 2 * means)


def shape_of(root: Expression) -> Expression:
    return Expression(tuple(map(shape_of, root.parts)), root.factor, root.hole)


def names_in(root: Expression) -> list[int]:
    return [*root.names, *(name for part in root.parts for name in names_in(part))]


def law(name: str, left: Calculation, right: Calculation, lhs: Expression, rhs: Expression) -> Law:
    """The law between the shapes from which two calculations start. They must end alike."""
    return Law(lemma(name, left.chain, right.chain), lhs, rhs)


def concluded(name: str, calculation: Calculation, lhs: Expression, end: Expression) -> Law:
    """The law from the shape at which a calculation starts to the expression at which it ends."""
    rhs, names = shape_of(end), map(calculation.current, [0, *names_in(end)])
    meet = {old: new for new, old in enumerate(names) if old != new}
    proof = Proof(calculation.chain.steps, [], meet)
    return Law(Equation(name, calculation.chain.start, side(calculation.dim, rhs), proof), lhs, rhs)
