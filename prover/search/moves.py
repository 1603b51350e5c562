"""The moves that a set of rules allows on small fused diagrams: cheap to try, and expandable."""

from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import cached_property, lru_cache
from itertools import combinations
from math import gcd
from typing import Any, NamedTuple

from ...calculus.canonical import canonical_fused
from ...calculus.diagram import Diagram
from ...calculus.fused import Fused, unfuse
from ...calculus.models import CountingModel
from ...rules.kernel.certificate import Certificate
from ...rules.kernel.checker import check
from ...rules.kernel.copies import original
from ...rules.kernel.replay import DEFINITIONS
from ...rules.kernel.satisfaction import rules_hold
from ...rules.language.elaboration import elaborate
from ...rules.language.schema import Schema
from ...rules.language.shipped import shipped, shipped_set
from ...rules.matching.fusion import ANY_GROWTH
from ...rules.matching.hypergraph import Hypergraph
from ..budget import Budget, Meter, OutOfWork, Spend, Stuck, capped, free
from ..permutations import cases
from ..permutations.null_polynomials import FunctionSum
from ..record.equations import Chain, Equation, Named, Proof, as_read, assemble, joined, linked
from ..sums import lemmas as derived
from ..sums.lemmas import Legs
from ..sums.polynomials import variables_of
from ..sums.reduction import reduce
from ..sums.sums import Sum, without
from .bidirectional import Trees
from .facts import PHASES, POLYNOMIALS, TABLES, Facts, stated, written
from .rewritings import Rewriting, by_lemma, by_reduced_rule, by_rule

# A move that takes more work than this, plus this for each box, is passed over.
_MOST_WORK, _WORK_PER_BOX = 2000, 100
# The search for one instance of a fact may take this much work.
_FACT_WORK = 20_000
PARITY = CountingModel(2, box=1, leg=0, legless=1)
# Coefficients are tried up to this size, and their negatives.
_MOST_FACTOR = 3


class Move(NamedTuple):
    """A move on the variables of one diagram. `name` is of a polynomial move, or of a rule."""

    name: str
    action: Callable[..., Any] | None = None
    arguments: tuple[Any, ...] = ()
    reduces: bool = True


REDUCE = Move("reduce")


class Moves:
    """What these rules allow, as from `library.select`.

    Where they give all of `basic`, the moves are on the polynomial, and each ends with a reduction.
    With `o` or `fr`, null polynomials go as well, and constraints allow case splits. Other rules
    are matched as they stand, in both directions.

    >>> from zhx import parse
    >>> from zhx.calculus.fused import fuse
    >>> from zhx.rules.library import select
    >>> moves, start = Moves(select("basic", 3)), fuse(parse("H(a) X(a)", 3))
    >>> moves.certify(start, [REDUCE], moves.result(start, REDUCE), [])["verdict"]
    'proved'
    """

    def __init__(self, schemas: Sequence[Schema], facts: Facts | None = None) -> None:
        self.facts = facts = facts or _facts(tuple(schemas))
        self.schemas, self.dim, self.rules = list(schemas), facts.dim, facts.rules
        self.polynomial = not facts.lacking(POLYNOMIALS)
        self.frobenius = self.polynomial and "fr" in facts
        # Whether only the values of a polynomial matter.
        self.functions = self.frobenius or (self.polynomial and "o" in facts)
        # Whether labelled boxes take part in a reduction, and whether they multiply as tables.
        needed = PHASES if self.dim == 2 else TABLES
        self.phases = self.polynomial and not facts.lacking(("fr", *needed))
        self.tables = self.frobenius and not facts.lacking(TABLES)

    @cached_property
    def keep_labels(self) -> bool:
        """Whether no rule has a labelled box."""
        return not any(node.label for s in self.schemas for node in s.lhs.nodes + s.rhs.nodes)

    @cached_property
    def keep_parity(self) -> bool:
        """Whether no rule changes the number of boxes plus the power of sqrt, modulo 2."""
        return self.keep_labels and rules_hold(PARITY, self.schemas, self.dim).shown

    def sum(
        self,
        start: Fused | Named,
        record: bool = False,
        spend: Spend = free,
        chain: Chain | None = None,
    ) -> Sum:
        """The diagram as a sum, which keeps its polynomial as low as these rules allow."""
        if self.functions and not self.frobenius:
            return FunctionSum(start, record, spend, chain)
        return Sum(start, self.frobenius, record, spend, chain)

    def confine(self, *chains: Chain) -> None:
        """Make these steps cite only rules of the set, by deriving those that it implies."""
        for chain in chains:
            if not Proof(chain.steps, (), {}).rules <= self.rules:
                chain.steps[:] = self.facts.confined(chain.steps)

    def derivation(self, wanted: Equation) -> Equation | None:
        """An equation as a lemma, if a rule states it or a short search finds a proof."""
        if found := self.facts.as_rule(wanted):
            return found
        trees = Trees(self.successors, (wanted.lhs, wanted.rhs), Meter(Budget(_FACT_WORK)))
        with suppress(OutOfWork):
            if met := trees.grow():
                paths = (self.path(root, trees.path(k, met)) for k, root in enumerate(trees.roots))
                return replace(wanted, reason=linked(wanted.lhs, wanted.rhs, *paths))
        return None

    @cached_property
    def literal(self) -> list[Rewriting]:
        """Each rule of the set as it stands, and the definitions."""
        definitions = [s for name in DEFINITIONS if (s := elaborate(shipped()[name], self.dim))]
        return [r for schema in dict.fromkeys(self.schemas + definitions) for r in by_rule(schema)]

    @cached_property
    def further(self) -> list[Schema]:
        """The rules that no move on the polynomial stands for."""
        sets = ["definitions", "basic", "lemmas"]
        sets += ["paper"] * self.functions + ["labels"] * self.phases
        implied = {rule for name in sets for rule in shipped_set(name)}
        return [schema for schema in self.schemas if original(schema).rule not in implied]

    @cached_property
    def patterns(self) -> list[Rewriting]:
        """What the search matches. Without moves on the polynomial, small lemmas stand in."""
        if self.polynomial:
            return [
                r for s in self.further for r in by_rule(s) + by_reduced_rule(s, self.frobenius)
            ]
        usable = (e for e in derived.small(self.dim) if all(r.name in self.facts for r in e.rules))
        return self.literal + [r for equation in usable for r in by_lemma(equation)]

    def successors(self, fused: Fused, spend: Spend = free) -> Iterator[tuple[Move, Fused]]:
        """Each other diagram that one move reaches, once, in canonical form."""
        return self.results(fused, self.available(fused, spend), spend)

    def results(
        self, fused: Fused, moves: Iterable[Move], spend: Spend = free
    ) -> Iterator[tuple[Move, Fused]]:
        """The same for these moves. One whose work is out of all proportion is passed over."""
        seen, most = {canonical_fused(fused)}, _MOST_WORK + _WORK_PER_BOX * len(fused.boxes)
        for move in moves:
            with suppress(Stuck):
                result = self.result(fused, move, capped(spend, most))
                if result not in seen:
                    seen.add(result)
                    yield move, result

    def available(self, fused: Fused, spend: Spend = free) -> Iterator[Move]:
        """The moves to try. On a diagram that is not reduced, the polynomial ones are `REDUCE`."""
        if not self.polynomial:
            yield from self.matches(fused, self.patterns, spend)
            return
        total = self.sum(fused, spend=spend)
        if sum(total.terms.values()) + total.labelled.total() < len(fused.boxes) or (
            self.result(fused, REDUCE, spend) != canonical_fused(fused)
        ):
            yield REDUCE
            for move in self.matches(fused, self.patterns, spend):
                yield from (move._replace(reduces=True), move)
            return
        yield from changes(total)
        if self.frobenius:
            yield from _case_splits(total)
        yield from (m._replace(reduces=True) for m in self.matches(fused, self.patterns, spend))

    def matches(
        self,
        fused: Fused,
        patterns: Iterable[Rewriting],
        spend: Spend,
        growth: tuple[int, int] = ANY_GROWTH,
    ) -> Iterator[Move]:
        """The applications of these patterns, with no reduction after them."""
        host = Hypergraph(fused)
        for rewriting in patterns:
            for steps in rewriting.steps(host, self.polynomial, spend, growth):
                yield Move(rewriting.name, None, tuple(steps), reduces=False)

    def result(self, fused: Fused, move: Move, spend: Spend = free) -> Fused:
        """Where a move leads, in canonical form."""
        spend(20 + 2 * len(fused.boxes))
        return canonical_fused(self._made(fused, move, False, spend)[1].fused)

    def expand(self, fused: Fused, move: Move) -> Equation:
        """The move as a lemma, from this diagram to its `result`."""
        chain, end = self._made(fused, move, True, free)
        return chain.equation(move.name, end, canonical_fused(end.fused))

    def path(self, start: Fused, moves: Iterable[Move]) -> list[Equation]:
        """A lemma for each move. The first acts on `start`, and each other on the last result."""
        equations = []
        for move in moves:
            equations.append(self.expand(start, move))
            start = equations[-1].rhs
        return equations

    def certify(
        self, lhs: Fused, left: Iterable[Move], rhs: Fused, right: Iterable[Move]
    ) -> Certificate:
        """The checked certificate that lhs = rhs, from a path of each to one diagram."""
        return self.certificate(
            unfuse(lhs), unfuse(rhs), self.path(lhs, left), self.path(rhs, right)
        )

    def certificate(
        self, lhs: Diagram, rhs: Diagram, left: Iterable[Equation], right: Iterable[Equation] = ()
    ) -> Certificate:
        """The same, from lemmas between whole diagrams, which may be used in either direction."""
        first, second = Chain(as_read(lhs)), Chain(as_read(rhs))
        ends = [c.follow(Named.plain(c.start), way) for c, way in ((first, left), (second, right))]
        self.confine(first, second)
        check(certificate := assemble(lhs, rhs, joined(first, second, ends)))
        return certificate

    def _made(self, fused: Fused, move: Move, record: bool, spend: Spend) -> tuple[Chain, Named]:
        chain, now = Chain(fused), Named.plain(fused)
        if move.action is None and move.arguments:
            chain.steps += move.arguments
            now = chain.end()
            chain.unused = 1 + max([fused.variables, *now.names])
        if not move.reduces:
            return chain, now
        total = self.sum(now, record, spend, chain)
        if move.action:
            move.action(total, *move.arguments)
        reduce(total)
        return chain, total.named()


@lru_cache(maxsize=256)
def _facts(schemas: tuple[Schema, ...]) -> Facts:
    """The facts that are stated, and then those that a known derivation or a short search gives."""
    facts = stated(schemas)
    for name in (*POLYNOMIALS[::-1], "o", "fr"):
        for known, source in written(facts):
            facts = facts.extended(known, source)
        if name in POLYNOMIALS:
            facts = facts.extended(name, facts.by_scheme)
        if not facts.lacking([name]):
            continue
        # The moves on polynomials give neither `o` nor `fr`, so some further rule must.
        if (moves := Moves(schemas, facts)).patterns and (moves.polynomial or name in POLYNOMIALS):
            facts = facts.extended(name, moves.derivation)
    return facts


def _factors(dim: int) -> list[int]:
    return [c for c in range(1, dim) if min(c, dim - c) <= _MOST_FACTOR]


def shrinking(total: Sum) -> Iterator[Move]:
    """The moves that are likely to make a reduced sum smaller."""
    yield from changes(total, cancelling=True)
    if total.frobenius:
        yield from (move for move in _case_splits(total) if move.name in ("isolate", "sort"))


def changes(total: Sum, cancelling: bool = False) -> Iterator[Move]:
    """Changes of an inner variable: those that cancel a monomial, then the other simple ones."""
    inner, dim = sorted(total.at.keys() - total.pinned.keys()), total.dim
    for y in inner:
        added = dict.fromkeys(_cancelling(total, y))
        if not cancelling:
            others = [(), *((v,) for v in sorted(total.at) if v != y)]
            added |= dict.fromkeys((legs, c) for legs in others for c in _factors(dim))
        for legs, factor in added:
            yield Move("change", Sum.change, (y, 1, {legs: factor}))
        for factor in _factors(dim)[1:]:
            if total.is_unit(factor):
                yield Move("scale", Sum.change, (y, factor, {}))


def _cancelling(total: Sum, y: int) -> Iterator[tuple[Legs, int]]:
    """Each c*B such that y + c*B, put into one monomial of y, cancels another monomial."""
    dim = total.dim
    for legs in sorted(total.at[y]):
        rest, slope = without(legs, y), legs.count(y) * total.terms[legs]
        if not total.is_unit(slope):
            continue
        needed = Counter(rest)
        for other in sorted(total.at[rest[0]] if rest else total.terms):
            total.spend(1)
            if len(other) >= len(rest) and needed <= Counter(other):
                quotient = tuple((Counter(other) - needed).elements())
                if y not in quotient:
                    yield quotient, -total.terms[other] * pow(slope, -1, dim) % dim


def _case_splits(total: Sum) -> Iterator[Move]:
    inner, dim = sorted(total.at.keys() - total.pinned.keys()), total.dim
    linear = [y for y in inner if total.cofactor(y)]
    for y in linear:
        yield Move("restrict", cases.restrict, (y,))
        if dim > 2:
            yield Move("combine", cases.combine, (y,))
        variables = variables_of(total.constraint(y))
        for z in variables:
            others = [v for v in variables if v != z]
            if (value := cases.determined(total, y, z, others)) is not None:
                yield Move("isolate", cases.isolate, (y, z, value))
    for y in inner:
        yield Move("sort", cases.sort, (y,))
    for y, z in combinations(linear, 2):
        if total.at[y].isdisjoint(total.at[z]):
            yield Move("combine", cases.combine, (y, z))
    for y in inner if dim > 2 else ():
        for x in sorted({v for legs in total.at[y] for v in legs} - {y}):
            for power, at_zero in dict.fromkeys([(1, 1), (dim - 2, 1), (0, dim - 1), (0, 2)]):
                yield Move("rescale", cases.rescale, (y, x, power, at_zero))
        for power in _factors(dim - 1)[1:]:
            if gcd(power, dim - 1) == 1:
                yield Move("exponentiate", cases.exponentiate, (y, power))
