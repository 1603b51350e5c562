"""Working out a phase-free diagram entry by entry, at prime d, from `basic` and `fr`.

The mean of w^P is found as a model counter would find it: reduce P, split on a variable, and prove
each smaller mean once. The result is the `cases` form: the sum, over the values a of the boundary,
of [x = a] times a numeral.
"""

from collections import Counter
from collections.abc import Sequence
from fractions import Fraction
from itertools import count

from ...calculus.canonical import canonical_fused, canonical_variables
from ...calculus.fused import Box, Fused
from ..budget import Spend, free
from ..record.equations import Named
from ..record.outline import Trail
from ..record.stages import whole_stages
from ..sums.lemmas import Legs
from ..sums.polynomials import variables_of
from ..sums.reduction import reduce, solvable
from ..sums.sums import Polynomial, Sum, without
from . import numerals
from .branching import annihilate, cases, neutral, substitute
from .expressions import (
    NOTHING,
    SHARE,
    ZERO,
    Calculation,
    Expression,
    Factor,
    Law,
    concluded,
    phase,
    placed,
    spelled_out,
    times,
)
from .numerals import is_zero, listed, pin

# For each entry, with the inputs as the first digits: how often it has each power of w.
Counts = Sequence[Sequence[Fraction]]


def count_out(trail: Trail, spend: Spend = free) -> None:
    """Go on to the `cases` form. The zero matrix goes to the `zero` form instead."""
    total = Sum.along(trail, True)
    for position, variable in enumerate(total.boundary):
        if variable in total.boundary[:position]:
            total.split(position)
    polynomial, own = dict(total.terms), tuple(sorted(total.at.keys() - total.pinned.keys()))
    t, guard = total.define({(): total.dim - 1})
    total.shift(t, polynomial)
    trail.note("guard")
    trail.rest(total.named())
    calculation, counter = Calculation(trail.chain, spend), _Counter(total.dim, spend)
    with whole_stages(trail):
        root = counter.by_wires(calculation, guard, polynomial, own, total.boundary)
        calculation.spend = free
        while not is_zero(root) and _all_below_one(root):
            root = numerals.lift(calculation, guard, root)
            terms = {(guard, t): 1, (t,): total.dim - 1, (guard, *root.names): 1}
            part = calculation.local(terms, [guard], [t, *root.names])
            part.solve(t, calculation.current(guard))
            part.eliminate(*root.names)
            root = root.rest
    trail.note("count cases")
    trail.note("common factor")
    trail.mark()
    trail.now = trail.chain.end()
    if is_zero(root):
        reduce(total := Sum.along(trail, True))
        trail.note("zero")
        trail.rest(total.named())


def join_by_counting(left: Trail, right: Trail, spend: Spend = free) -> bool:
    """Work out two phase-free diagrams. They end alike if they have one matrix and one parity."""
    for trail in (left, right):
        count_out(trail, spend)
    return canonical_fused(left.now.fused) == canonical_fused(right.now.fused)


def cases_form(dim: int, inputs: int, wires: int, counts: Counts, sqrt: int) -> Fused:
    """The `cases` form of a nonzero matrix: (sqrt d)^`sqrt` times entries with these counts."""
    largest = max(map(max, counts))
    while not 1 <= largest < dim:
        factor = Fraction(1, dim) if largest >= dim else dim
        largest, sqrt = largest * factor, sqrt + (2 if factor < 1 else -2)
    scale = largest / max(map(max, counts))

    def grown(x: int, counts: Counts) -> Expression:
        if x == wires:
            return numerals.numeral(dim, [n * scale for n in counts[0]])
        size = len(counts) // dim
        parts = (grown(x + 1, counts[value * size :][:size]) for value in range(dim))
        kept = [times(_condition(dim, x, j), p) for j, p in enumerate(parts) if not is_zero(p)]
        return listed([()] * (len(kept) - 1), kept) if kept else ZERO

    guard, t, names = wires, wires + 1, count(wires + 2)
    boxes, means, _ = spelled_out(dim, guard, placed(grown(0, counts), names, {}))
    boxes += [Box((guard, t)), *[Box((t,))] * (dim - 1)]
    ends = tuple(range(inputs)), tuple(range(inputs, wires))
    return Fused(dim, next(names), *ends, tuple(boxes), sqrt + len(boxes) - 2 * means - 2)


def resembles_cases(fused: Fused) -> bool:
    """A quick test that every diagram in the `cases` form passes, and few others do."""
    held = Counter(variable for legs, _ in fused.boxes for variable in legs)
    sums = sum(len(legs) == 3 and min(map(held.__getitem__, legs)) == 1 for legs, _ in fused.boxes)
    return sums >= 2 and all(len(legs) <= 3 and not label for legs, label in fused.boxes)


def _all_below_one(root: Expression) -> bool:
    """Whether a factor 1/d or 0 stands on every path to a 1."""
    if root.factor in (SHARE, NOTHING):
        return True
    return bool(root.parts) and all(map(_all_below_one, root.parts))


def _condition(dim: int, x: int, value: int) -> Factor:
    """The mean over s of w^(s (x - value))."""
    constant = [((0,), dim - value)] if value else []
    return Factor((*constant, ((0, 1), 1)), 1, (x,))


class _Counter:
    def __init__(self, dim: int, spend: Spend) -> None:
        self.dim, self.spend = dim, spend
        self.laws: dict[Factor, Law] = {}

    def by_wires(
        self,
        calculation: Calculation,
        guard: int,
        polynomial: Polynomial,
        own: Legs,
        wires: Sequence[int],
    ) -> Expression:
        """A factor that shares these wires with the diagram, as a sum over their values."""
        if not wires or self._trial(polynomial, wires) is None:
            return self._numeral(calculation, guard, self._sum(calculation, guard, polynomial, own))
        x, parts = wires[0], []
        sums, found = cases(calculation, guard, polynomial, own, x)
        for value, (g, terms, (*mine, s), _) in enumerate(found):
            total = self._sum(calculation, g, terms, (*mine, s))
            substitute(total, g, s, x)
            rest = {without(legs, g): c for legs, c in total.terms.items() if s not in legs}
            part = self.by_wires(calculation, g, rest, tuple(mine), wires[1:])
            root = times(_condition(self.dim, x, value), part, (s,))
            parts.append(annihilate(calculation, g, root) if is_zero(part) else root)
        return self._pruned(calculation, guard, listed(sums, parts))

    def _pruned(self, calculation: Calculation, guard: int, root: Expression) -> Expression:
        if not root.is_sum:
            return root
        root = root.over(root.parts[0], self._pruned(calculation, root.names[1], root.rest))
        for form in (root, root.mirrored()):
            if is_zero(form.parts[0]):
                return calculation.apply(neutral(self.dim), guard, form)
        return root

    def _sum(self, calculation: Calculation, guard: int, polynomial: Polynomial, own: Legs) -> Sum:
        shared = set(variables_of(polynomial)).difference(own)
        terms = {(*legs, guard): c for legs, c in polynomial.items()}
        return calculation.local(terms, [guard, *shared], own)

    def _numeral(
        self, calculation: Calculation, guard: int, total: Sum, pairs: Sequence[Legs] = ()
    ) -> Expression:
        """The numeral for a sum on a guard, in which `pairs` are factors 1/d already."""
        guard, pairs = calculation.current(guard), list(pairs)
        if (y := _reduce(total, guard, pairs)) is not None:
            return times(NOTHING, names=(y,))
        _rescale(total, guard, _core(total, guard, pairs))
        if core := _core(total, guard, pairs):
            own = _in_canonical_order(self.dim, core)
            law = self._law(factor := Factor.of(core, own))
            root = calculation.apply(law, guard, times(factor, names=own))
        else:
            root = numerals.one(calculation, guard)
        for pair in pairs:
            root = numerals.scale(calculation, guard, times(SHARE, root, pair))
        if power := total.terms.get((guard,)):
            root = numerals.scale(calculation, guard, times(phase(power), root))
        return root

    def _law(self, factor: Factor) -> Law:
        """The law that gives the numeral of a factor that no move reduces."""
        if factor not in self.laws:
            calculation, root = Calculation.on(self.dim, times(factor))
            calculation.spend = self.spend
            polynomial, parts = factor.polynomial(root.names), []
            sums, found = cases(calculation, 0, polynomial, root.names, self._choice(polynomial))
            for g, terms, own, y in found:
                total = self._sum(calculation, g, terms, own)
                parts.append(self._numeral(calculation, g, total, [pin(total, g, own[-1], y)]))
            root = parts.pop()
            for guard, names in reversed(
                [*zip([0, *(b for _, b, _, _ in sums)], sums, strict=False)]
            ):
                root = numerals.add(calculation, guard, listed([names], [parts.pop(), root]))
            root = numerals.cancel(calculation, 0, root)
            self.laws[factor] = concluded("count", calculation, times(factor), root)
        return self.laws[factor]

    def _choice(self, polynomial: Polynomial) -> int:
        """The variable to split on: one of the smallest component, which leaves the least."""
        components = [set(legs) for legs in polynomial]
        for v in variables_of(polynomial):
            joined = set().union(*(c for c in components if v in c))
            components = [c for c in components if v not in c] + [joined]

        def left(y: int) -> int:
            sizes = (self._trial(_put_in(self.dim, polynomial, y, value), ()) for value in (0, 1))
            return sum(0 if n is None else (1 + k) * 3**n for k, n in enumerate(sizes))

        return min(sorted(min(components, key=len)), key=left)

    def _trial(self, polynomial: Polynomial, wires: Sequence[int]) -> int | None:
        """How many variables a reduction leaves, or None if it shows that the mean is 0."""
        guard = 1 + max([0, *variables_of(polynomial), *wires])
        boxes = ((((*legs, guard), None), c) for legs, c in polynomial.items())
        names = {guard, *wires, *variables_of(polynomial)}
        part = Named.of(Fused(self.dim, 0), names, [guard, *wires], boxes, 0).fused
        total, guard, pairs = Sum(part, True, spend=self.spend), part.outputs[0], []
        if _reduce(total, guard, pairs) is not None:
            return None
        return len(variables_of(_core(total, guard, pairs)))


def _put_in(dim: int, polynomial: Polynomial, x: int, value: int) -> Polynomial:
    sums: Polynomial = {}
    for legs, factor in polynomial.items():
        rest = tuple(v for v in legs if v != x)
        sums[rest] = sums.get(rest, 0) + factor * value ** legs.count(x)
    return {legs: factor % dim for legs, factor in sums.items() if factor % dim}


def _core(total: Sum, guard: int, pairs: Sequence[Legs]) -> Polynomial:
    """The terms other than the constant and the factors 1/d, without their guard."""
    paired = {v for pair in pairs for v in pair}
    terms = (term for term in total.terms.items() if paired.isdisjoint(term[0]))
    return {without(legs, guard): c for legs, c in terms if len(legs) > 1}


def _reduce(total: Sum, guard: int, pairs: list[Legs]) -> int | None:
    """Path-sum reduction under a guard, which adds a factor 1/d to `pairs` for each elimination.

    If the sum turns out to be 0, nothing is left but the term guard * y, and y is returned.
    """
    while True:
        free = total.at.keys() - total.pinned.keys() - {v for pair in pairs for v in pair}
        choices = []
        for y in sorted(free):
            if (cofactor := total.cofactor(y)) is None:
                continue
            bare = {without(legs, guard): c for legs, c in cofactor.items()}
            if not bare:
                total.remove(y)
            elif bare.keys() == {()}:
                y = total.monic(y, (guard,))
                others = (term for term in total.terms.items() if y not in term[0])
                total.shift(y, {without(legs, guard): -c for legs, c in others})
                for variable in sorted(total.at.keys() - total.pinned.keys() - {y}):
                    total.remove(variable)
                return y
            for z in (z for z in solvable(total, bare) if z in free):
                growth = sum((len(bare) - 1) ** legs.count(z) - 1 for legs in total.at[z])
                choices.append((growth, y, z))
        if not choices:
            return None
        pairs.append(pin(total, guard, *min(choices)[1:]))


def _rescale(total: Sum, guard: int, core: Polynomial) -> None:
    """Scale variables so that many coefficients are small, and more means are the same one."""
    dim, rest, order = total.dim, sorted(core), []
    # A monomial with a variable of its own can be mended last, whatever the others need.
    while rest:
        choices = (
            (legs.count(v) % 2 == 0, sum(v in other for other in rest), legs.count(v), v, legs)
            for legs in rest
            for v in legs
        )
        *_, v, legs = min(choices)
        rest = [other for other in rest if v not in other]
        order.append((v, legs))
    factors: dict[int, int] = {}
    for v, legs in reversed(order):
        known = core[legs]
        for other in legs:
            known *= factors.get(other, 1)
        factors[v] = min(range(1, dim), key=lambda k: known * k ** legs.count(v) % dim)
    for v, factor in factors.items():
        if factor != 1:
            total.change(v, factor, {})


def _in_canonical_order(dim: int, polynomial: Polynomial) -> Legs:
    names = variables_of(polynomial)
    boxes = (((legs, None), c) for legs, c in polynomial.items())
    places = canonical_variables(Named.of(Fused(dim, 0), names, (), boxes, 0).fused)
    return tuple(name for _, name in sorted(zip(places, names, strict=True)))
