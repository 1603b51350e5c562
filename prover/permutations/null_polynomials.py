"""The rule `o` as a case split on the value of a variable, at every d.

Suppose that constraints C make F zero in each case v = a, so that F = X_a (v - a) + q_a C. Then the
constraints make the d products X_a (v - a) equal. By `o` they are all zero, and so is F. With no
constraint at all, this removes every null polynomial, one variable at a time.
"""

from collections.abc import Sequence
from functools import cache, lru_cache
from typing import NamedTuple

from ...calculus.fused import Box, Fused
from ..budget import Spend, free
from ..record.equations import Chain, Equation, Named, Step, fact
from ..sums.lemmas import Legs
from ..sums.polynomials import (
    lower_terms,
    lowered,
    lowering,
    monomial,
    plus,
    renamed,
    times,
    variables_of,
)
from ..sums.reduced_rules import reduced
from ..sums.sums import Polynomial, Sum

_Terms = tuple[tuple[Legs, int], ...]


class Cases(NamedTuple):
    """Where `variable` is a, `polynomial` is the sum of multipliers[a][k] times constraint k."""

    polynomial: Polynomial
    variable: int
    multipliers: Sequence[Sequence[Polynomial]]


class FunctionSum(Sum):
    """A sum whose polynomial is kept in lowered form, by `o`. It is for composite d."""

    def __init__(
        self,
        start: Fused | Named,
        record: bool = False,
        spend: Spend = free,
        chain: Chain | None = None,
        spared: int | None = None,
    ) -> None:
        """The powers of `spared` are left alone, as the lemma that lowers them needs."""
        self.spared = spared
        super().__init__(start, False, record, spend, chain)

    def _add(self, legs: Legs, copies: int) -> None:
        super()._add(legs, copies)
        bound, exponents, ports, lower = lowering(self.dim, legs, self.spared)
        if excess := self.terms.get(legs, 0) // bound:
            if self.record:
                equation = _null(self.dim, exponents, len(ports) - len(exponents))
                self.chain.steps += [Step(equation, False, ports)] * excess
            super()._add(legs, -excess * bound)
            for other, factor in lower.items():
                self._add(other, excess * factor)

    def add_by_cases(self, ys: Sequence[int], cases: Cases, by: Legs) -> None:
        """Add the monomial `by` times a polynomial that the constraints of `ys` make zero."""
        self.spend(self.dim**2 * len(cases.polynomial))
        if self.record:
            given = [cases.polynomial, *map(self.constraint, ys)]
            given += (q for row in cases.multipliers for q in row)
            ports = variables_of(*given, [(cases.variable,)])
            number = {v: k for k, v in enumerate(ports)}
            terms = tuple(tuple(sorted(renamed(p, number).items())) for p in given)
            spared = number[cases.variable] if self.spared is not None else None
            shape = len(ports), len(ys), number[cases.variable], spared
            equation = _conclusion(self.dim, *shape, terms)
            (new,) = self.chain.fresh()
            self.at[new] = set()
            self.chain.steps.append(Step(equation, False, ports, ys, (*ys, new)))
            for legs, factor in cases.polynomial.items():
                self._add((*legs, new), factor)
            spend, self.spend = self.spend, free
            self.shift(new, {by: 1})
            self.spend = spend
            self.chain.steps.append(Step(equation, True, ports, (*ys, new), ys))
            self._clear(new)
            self.weight -= 2
        else:
            for legs, factor in cases.polynomial.items():
                self._add(tuple(sorted(legs + by)), factor)


def _diagram(dim: int, ports: int, inner: int, terms: Polynomial) -> Fused:
    boxes = tuple(Box(legs) for legs, copies in terms.items() for _ in range(copies))
    return Fused(dim, ports + inner, (), tuple(range(ports)), boxes, len(boxes))


@lru_cache(maxsize=4096)
def _null(dim: int, exponents: tuple[int, ...], degree: int) -> Equation:
    """The step of `lowering` for a monomial with these exponents and so many further legs."""
    count = len(exponents)
    power, rest = monomial(range(count), exponents), tuple(range(count, count + degree))
    bound = lowering(dim, power)[0]
    start = _diagram(dim, count + degree, 0, {power + rest: bound})
    total = FunctionSum(start, record=True, spared=0)
    null = lowered(dim, lower_terms(dim, exponents) | {power: -bound}, spared=0)
    total.add_by_cases((), Cases(null, 0, [()] * dim), rest)
    return total.chain.equation("null", total.named())


@lru_cache(maxsize=256)
def _conclusion(
    dim: int, ports: int, count: int, v: int, spared: int | None, given: tuple[_Terms, ...]
) -> Equation:
    """Constraints imply one more. `given` has that one, those `count`, and the multipliers."""
    wanted, *others = map(dict, given)
    ys, constraints = range(ports, ports + count), others[:count]
    q = [others[count * (a + 1) : count * (a + 2)] for a in range(dim)]
    terms = {(*m, y): c for y, p in zip(ys, constraints, strict=True) for m, c in p.items()}
    total = FunctionSum(_diagram(dim, ports, count, terms), record=True, spared=spared)
    rule = _rule(dim)

    def add_multiples(t: int, case: int, factor: int) -> None:
        for y, multiplier in zip(ys, q[case], strict=True):
            total.shift(y, {(*legs, t): factor * c for legs, c in multiplier.items()})

    # The constraints imply that the products are equal. Name their factors X_a, as `o` needs.
    old = [total.create() for _ in rule.left]
    named = []
    for a in range(dim):
        multiple = wanted
        for multiplier, constraint in zip(q[a], constraints, strict=True):
            multiple = plus(dim, multiple, times(total, multiplier, constraint), -1)
        named.append(total.define(plus(dim, {}, _quotient(dim, multiple, v, a), -1)))
    for t, row in zip(old, rule.left, strict=True):
        for a, factor in row.items():
            add_multiples(t, a, -factor)
            total.shift(named[a][0], {(v, t): factor, (t,): -a * factor})

    new = total.chain.fresh(len(rule.right))
    at = [v if a is None else named[a][1] for a in rule.ports]
    total.chain.steps.append(Step(rule.equation, False, at, old, new))
    for t in old:
        total._clear(t)
    total.weight += rule.gain - 2 * len(old)
    for t, row in zip(new, rule.right, strict=True):
        total.at[t] = set()
        for a, factor in row.items():
            total._add((v, named[a][1], t), factor)
            total._add((named[a][1], t), -a * factor % dim)

    # Now each product is zero. Keep the consequence, and drop the products.
    for constraint, x in named:
        total.eliminate(constraint, x)
    result = total.create()
    for place, (t, row) in enumerate(zip(new, rule.right, strict=True)):
        ((a, factor),) = row.items()
        if place == 0:
            total.shift(t, {(result,): pow(factor, -1, dim)})
            add_multiples(result, a, 1)
        total.shift(result, {(t,): -factor})
        add_multiples(t, a, factor)
        total.remove(t)
    return total.chain.equation("cases", total.named())


def _quotient(dim: int, dividend: Polynomial, v: int, a: int) -> Polynomial:
    """The quotient by v - a, with nothing lowered."""
    result: Polynomial = {}
    for legs, factor in dividend.items():
        power, rest = legs.count(v), tuple(x for x in legs if x != v)
        for k in range(power):
            term = tuple(sorted(rest + (v,) * k))
            result[term] = (result.get(term, 0) + factor * a ** (power - 1 - k)) % dim
    return result


class _Rule(NamedTuple):
    """The rule `o`, reduced. Each constraint is a sum of multiples of products x_a (v - a).

    `ports` has the a of each port, or None for v, and `gain` is the change of the weight.
    """

    equation: Equation
    ports: list[int | None]
    left: list[dict[int, int]]
    right: list[dict[int, int]]
    gain: int


@cache
def _rule(dim: int) -> _Rule:
    equation = reduced(fact("o", dim), False)
    sums = [Sum(side.fused) for side in equation.sides]
    left, right = (
        [renamed(total.constraint(t), total.pinned) for t in side.inner]
        for total, side in zip(sums, equation.sides, strict=True)
    )
    (v,) = set.intersection(*(set(variables_of(constraint)) for constraint in right))
    case = {}
    for constraint in right:
        product = max(constraint, key=len)
        x = sum(product) - v
        case[x] = -constraint.get((x,), 0) * pow(constraint[product], -1, dim) % dim

    def rows(constraints: list[Polynomial]) -> list[dict[int, int]]:
        return [{case[sum(m) - v]: c for m, c in p.items() if len(m) == 2} for p in constraints]

    ports = [case.get(port) for port in range(dim + 1)]
    return _Rule(equation, ports, rows(left), rows(right), sums[1].weight - sums[0].weight)
