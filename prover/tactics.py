"""The prover's tactics, from the cheapest to the dearest, and what they have found so far."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from itertools import islice

from ..calculus.canonical import canonical_fused
from ..calculus.diagram import Diagram
from ..calculus.fused import Fused, unfuse
from ..calculus.models import Model
from ..rules.language.shipped import is_shipped, shipped_set
from .budget import Budget, Exhausted, Meter
from .circuits.gauss import join_scalars
from .circuits.miters import miter_of
from .circuits.path_sums import reduce_circuit
from .circuits.phase_lemmas import are_allowed
from .circuits.trails import Reduction, reduce_trail, trail_of
from .counting.counting import join_by_counting
from .forms.matrix_forms import is_narrow
from .record.components import difference
from .record.equations import Equation, lemma
from .record.outline import Trail
from .refutation.comparison import MOST_ENTRIES
from .refutation.countermodels import Models, Search
from .refutation.evidence import Evidence
from .search.bidirectional import Tree, cost, meetings
from .search.instances import own_instance
from .search.moves import Moves
from .search.permuting import best_pair, by_permuting
from .sums.reduction import contract, reduce
from .tables.tables import has_label_rules, join_by_tables

# No single application of a rule is looked for in a diagram with more boxes, or with more work.
_ONE_STEP_BOXES, _ONE_STEP_WORK = 40, 10_000
# The search does this much work before a permutation of summands, and models, are tried.
_FIRST_SHARE = 30_000
# Diagrams with more variables than the first are tried as unitary circuits. With more than the
# second, that is done before either is reduced.
_CIRCUIT_VARIABLES, _LARGE_VARIABLES = 8, 24


class Tactics:
    """One attempt at one equation. Each tactic says whether the attempt is over."""

    def __init__(
        self,
        sides: tuple[Diagram, Diagram],
        moves: Moves,
        meter: Meter,
        evidence: Evidence,
        models: Sequence[Model] | None = None,
        whole: bool = True,
    ) -> None:
        """Unless it is `whole`, the equation is the part in which two larger diagrams differ."""
        self.sides, self.moves, self.meter, self.whole = sides, moves, meter, whole
        self.evidence, self.models = evidence, models
        self.labels = moves.polynomial and are_allowed(moves.rules, moves.dim)
        self.trails = trail_of(sides[0]), trail_of(sides[1])
        self.starts = [trail.now.fused for trail in self.trails]
        # The smallest form that each side has had. A reduction can make a circuit far larger.
        self.least = self.starts
        self.met = self.counted = False
        # Whether the sides differ in a way that only the rules for labels could change.
        self.needs_labels = False
        self.miter: Trail | None = None
        self.search: Search | None = None

    def run(self) -> str | None:
        """Go on until the trails meet, or something refutes the equation; else name the limit."""
        try:
            next(filter(None, self._tactics()))
            return None
        except Exhausted as error:
            limit = error.args[0]
        if limit in ("cancelled", "timeout"):
            return limit
        try:
            return None if self.evidence.compare_late(*self.least) or self._refuted() else limit
        except Exhausted as error:
            return error.args[0]

    def _tactics(self) -> Iterator[bool]:
        # A hunt poses thousands of small equations that it knows to be true, and no wide instance.
        hunted = self.evidence.equal
        yield self._meet()
        yield self.evidence.compare_early(*self.starts)
        yield (not hunted and self._as_instance()) or self._in_one_step()
        if lacks_label_rules(self.moves) and _labels(self.starts[0]) != _labels(self.starts[1]):
            raise Exhausted("labels")
        if self.moves.polynomial:
            try:
                yield from self._reductions()
            except Exhausted as error:
                yield error.args == ("size",) and self._by_tables()
                raise
        yield self.evidence.compare_late(*self.least)
        yield self._by_tables()
        # No rule but those for labels alters the parity of a diagram.
        parities = {(side.sqrt + len(side.boxes)) % 2 for side in self.starts}
        if self.needs_labels or (lacks_label_rules(self.moves) and len(parities) > 1):
            raise Exhausted("labels")
        yield from self._searches()

    def _reductions(self) -> Iterator[bool]:
        yield self._reduced(contract)
        sizes = sorted(trail.now.fused.variables for trail in self.trails)
        circuits = self.whole and sizes[1] > _CIRCUIT_VARIABLES
        if large := circuits and sizes[0] > _LARGE_VARIABLES:
            yield self.evidence.compare_runs(*self.least) or self._by_miter()
        try:
            if not circuits:
                yield self._reduced(reduce)
            yield self._reduced(reduce_circuit)
        except Exhausted as error:
            yield error.args == ("size",) and circuits and not large and self._by_miter()
            raise
        yield self.whole and self._by_parts(*self.trails) and self._meet()
        yield self.evidence.settled()
        yield circuits and not large and not self.needs_labels and self._by_miter()

    def _searches(self) -> Iterator[bool]:
        # A user's rule may match a diagram only before it is reduced.
        fresh = self.moves.polynomial and bool(self.moves.patterns)
        if fresh:
            self._restart()
        trees = [Tree(self.moves, trail.now.fused, self.meter) for trail in self.trails]
        share = min(_FIRST_SHARE, self.meter.budget.work // 10)
        yield self._permuted(trees, share // 4)
        pause = self.meter.spent + share
        for meeting in meetings(*trees):
            if meeting is not None:
                self._follow(trees, (meeting, meeting))
                yield self._meet()
            elif not (going := any(t.frontier for t in trees)) or self.meter.spent > pause:
                # Searching and permuting take turns, each with more work than the time before.
                share *= 4
                yield self._permuted(trees, share if going else self.meter.budget.work)
                yield self._refuted()
                yield self._by_counting()
                pause = self.meter.spent + share
        raise Exhausted("moves")

    def _meet(self) -> bool:
        self.met = _isomorphic(*self.trails)
        return self.met

    def _restart(self) -> None:
        self.trails = trail_of(self.sides[0]), trail_of(self.sides[1])

    def _as_instance(self) -> bool:
        """The proof of a rule's own instance, at any arity."""
        for schema in self.moves.schemas:
            if equation := own_instance(schema, self.starts[0], self.starts[1], self.meter.tick):
                self.trails[0].follow([equation])
                return self._meet()
        return False

    def _in_one_step(self) -> bool:
        """The proof by one application of one rule, which no reduction would be shorter than."""
        start, goal = self.starts
        if max(len(start.boxes), len(goal.boxes)) > _ONE_STEP_BOXES:
            return False
        change = len(goal.boxes) - len(start.boxes), goal.sqrt - start.sqrt
        fitting = (p for p in self.moves.literal if _change(p.equation, p.backward) == change)
        goal, meter = canonical_fused(goal), Meter(Budget(_ONE_STEP_WORK))
        with suppress(Exhausted):
            for move in islice(self.moves.matches(start, fitting, meter), 200):
                if self.moves.result(start, move, meter) == goal:
                    self.trails[0].follow([self.moves.expand(start, move)])
                    return self._meet()
        return False

    def _reduce(self, reduction: Reduction, trail: Trail) -> None:
        reduce_trail(trail, reduction, self.moves.frobenius, self.meter, self.labels)

    def _reduced(self, reduction: Reduction) -> bool:
        try:
            for trail in self.trails:
                self._reduce(reduction, trail)
        finally:
            pairs = zip(self.trails, self.least, strict=True)
            self.least = [min(trail.now.fused, least, key=cost) for trail, least in pairs]
        return self._meet()

    def _reduce_or_stop(self, trail: Trail) -> None:
        try:
            self._reduce(reduce_circuit, trail)
        except Exhausted as error:
            if error.args != ("size",):
                raise

    def _by_miter(self) -> bool:
        """Reduce one side followed by the inverse of the other, the smaller side's first."""
        for b in sorted((1, 0), key=lambda side: len(self.starts[side].boxes)):
            miter = miter_of(self.starts[1 - b], self.starts[b], self._reduce_or_stop)
            if miter is None:
                continue
            self.miter, goal = miter.trail, Trail(miter.goal)
            for trail in (miter.trail, goal):
                self._reduce_or_stop(trail)
            ends = (miter.trail, goal)[:: 1 if b else -1]
            if _isomorphic(*ends) or self._by_parts(*ends, in_miter=True):
                lemmas = miter.lemmas(_lemma("miter", miter.trail, goal))[:: 1 if b else -1]
                self._restart()
                for trail, equation in zip(self.trails, lemmas, strict=True):
                    trail.follow([equation], backward=True)
                return self._meet()
            if self.evidence.compare_circuits(self.least, [end.now.fused for end in ends]):
                return True
            if self.needs_labels:
                raise Exhausted("labels")
        return False

    def _by_parts(self, left: Trail, right: Trail, in_miter: bool = False) -> bool:
        """Join two reduced diagrams by a proof for only the components in which they differ."""
        parts = difference(left.now.fused, right.now.fused)
        closed = not parts.ports
        if not (closed or in_miter or parts.lhs.variables < left.now.fused.variables):
            return False
        if not self.evidence.compare_parts(parts.lhs, parts.rhs):
            return False
        equation = join_scalars(parts.lhs, parts.rhs) if closed and self.labels else None
        if equation is None and (in_miter or parts.context.variables > len(parts.ports)):
            meter = self.meter.share(self.meter.budget.work // 4)
            sides, evidence = (unfuse(parts.lhs), unfuse(parts.rhs)), Evidence(meter, equal=True)
            inner = Tactics(sides, self.moves, meter, evidence, whole=False)
            if (limit := inner.run()) in ("cancelled", "timeout"):
                raise Exhausted(limit)
            self.needs_labels = limit == "labels"
            equation = inner.met and _lemma("part", *inner.trails)
        if equation:
            left.follow([parts.whole(equation)])
        return bool(equation)

    def _by_tables(self) -> bool:
        """With the rules for labels, this proves any true equation that is narrow enough."""
        if not (self.moves.frobenius and has_label_rules(self.moves.rules)):
            return False
        trails = trail_of(self.sides[0]), trail_of(self.sides[1])
        try:
            if not join_by_tables(*trails, self.meter):
                return False
        except Exhausted as error:
            # The search has no move for labels, so it can help only where there are none.
            if error.args != ("width",) or any(_labels(side) for side in self.least):
                raise
            return False
        self.trails = trails
        return self._meet()

    def _follow(self, trees: list[Tree], ends: Sequence[Fused]) -> None:
        for trail, tree, end in zip(self.trails, trees, ends, strict=True):
            trail.follow(self.moves.path(tree.root, tree.path(end)))

    def _permuted(self, trees: list[Tree], share: int) -> bool:
        if not self.evidence.equal:
            return False
        ends = best_pair(trees[0].parent, trees[1].parent, self.moves)
        if not (ends and (lemmas := by_permuting(ends[0], ends[1], self.moves, self.meter, share))):
            return False
        self._follow(trees, ends)
        for trail, path in zip(self.trails, lemmas, strict=True):
            trail.follow(path)
        return self._meet()

    def _by_counting(self) -> bool:
        """With `fr`, this proves any true phase-free equation of one parity, if it is narrow."""
        narrow = all(is_narrow(side) and not _labels(side) for side in self.starts)
        if self.counted or not (self.evidence.equal and self.moves.frobenius and narrow):
            return False
        self.counted, trails = True, (trail_of(self.sides[0]), trail_of(self.sides[1]))
        try:
            for trail in trails:
                self._reduce(reduce, trail)
            if not join_by_counting(*trails, self.meter):
                return False
        except Exhausted as error:
            if error.args[0] in ("work", "timeout", "cancelled"):
                raise
            return False
        self.trails = trails
        return self._meet()

    def _refuted(self) -> bool:
        """Try the models, once."""
        own, (lhs, rhs) = self.models, self.sides
        narrow = lhs.dim ** len(lhs.inputs + lhs.outputs) <= MOST_ENTRIES
        if own is None or self.search or not (self.evidence.equal and narrow):
            return False
        self.search = Models(self.moves.schemas, self.moves.dim, None, own).search(lhs, rhs)
        return self.search.certificate is not None


def lacks_label_rules(moves: Moves) -> bool:
    """Whether all the rules are shipped ones that leave labelled boxes alone."""
    return moves.rules.isdisjoint(shipped_set("labels")) and all(map(is_shipped, moves.rules))


def _labels(fused: Fused) -> list[str]:
    return sorted(box.label for box in fused.boxes if box.label)


def _lemma(name: str, left: Trail, right: Trail) -> Equation:
    return lemma(name, left.chain, right.chain, (left.now, right.now))


def _change(equation: Equation, backward: bool) -> tuple[int, int]:
    source, target = (equation.lhs, equation.rhs)[:: -1 if backward else 1]
    return len(target.boxes) - len(source.boxes), target.sqrt - source.sqrt


def _isomorphic(*trails: Trail) -> bool:
    left, right = (trail.now.fused for trail in trails)
    counts = [(side.variables, len(side.boxes), side.sqrt) for side in (left, right)]
    return counts[0] == counts[1] and canonical_fused(left) == canonical_fused(right)
