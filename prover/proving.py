"""The prover: it runs the tactics on an equation, and turns what they find into a verdict."""

from collections.abc import Iterable, Sequence
from contextlib import suppress
from dataclasses import replace
from typing import NamedTuple

from ..calculus.clock import watched
from ..calculus.collector import without_collection
from ..calculus.diagram import Diagram, require_diagrams
from ..calculus.errors import InputError, TooLarge
from ..calculus.models import Model
from ..calculus.numbers import Number
from ..rules.kernel.checker import check
from ..rules.language.syntax import Rule
from ..rules.library import select
from .budget import DEFAULT_WORK, Budget, Cancelled, Exhausted, Interrupted, Meter, Progress
from .goals import PROVED, Equality, Outcome, hopeless
from .record.chains import certified
from .refutation.comparison import are_close_in_size, float_disproportion, float_quotient, quotient
from .refutation.countermodels import Models
from .refutation.evidence import FEW_ENTRIES, Evidence
from .reports import WITH_LABELS, basis, left_open, spelled, unequal, verdict_of, with_conditions
from .schedules import PROVE, TRUE, settle
from .search.moves import Moves
from .search.short_derivations import short_derivation
from .spellings import other_spellings, times
from .verdict import Verdict

UP_TO = ("phase", "scalar")
# Between diagrams of no more than this size, a shorter proof is looked for with this much work.
_SHORT_SIZE, _SHORT_WORK = 100, 10_000


# A proof is many small objects in no cycle, and scanning them would add half to its time.
@without_collection()
def prove(
    lhs: Diagram,
    rhs: Diagram,
    rules: str | Iterable[str | Rule] | None = None,
    *,
    up_to: str | None = None,
    work: int = DEFAULT_WORK,
    timeout: float | None = None,
    matrices: bool = True,
    models: Sequence[Model] | None = (),
    progress: Progress | None = None,
    cancelled: Cancelled | None = None,
) -> Verdict:
    """Whether these rules derive lhs = rhs, or with `up_to`, lhs = factor * rhs.

    The rules are `paper` by default, together with `labels` if the equation calls for them.
    `up_to` is "phase" or "scalar". Without `matrices`, none is built. `models` are tried before
    those of the hunt, and None tries no model at all.

    >>> from zhx import parse
    >>> prove(parse("Z()", 3), parse("sqrt^2", 3), "basic")
    <proved: from ba1>
    >>> print(prove(parse("Z(a) H[i](a)", 2), parse("empty", 2), up_to="phase").factor)
    exp(i*pi/4)
    """
    require_diagrams(lhs, rhs)
    if lhs.dim != rhs.dim:
        raise InputError(f"one diagram has d = {lhs.dim}, and the other d = {rhs.dim}")
    shapes = [side.boundary_in_words for side in (lhs, rhs)]
    if shapes[0] != shapes[1]:
        raise InputError(f"one diagram has {shapes[0]}, and the other {shapes[1]}")
    if up_to not in (None, *UP_TO):
        raise InputError(f"an equation can hold up to a {' or a '.join(UP_TO)}")
    meter = Meter(Budget(work, timeout), progress, cancelled)
    moves = None if rules is None else Moves(select(rules, lhs.dim))
    prover = _Prover(moves, meter, matrices, models if matrices else None)
    verdict = prover.up_to(lhs, rhs, up_to) if up_to else verdict_of(*prover.attempt(lhs, rhs))
    return replace(with_conditions(_shortened(verdict, meter)), work=min(meter.spent, work))


def derive(lhs: Diagram, rhs: Diagram, moves: Moves, work: int, instances: bool = False) -> Verdict:
    """`prove` for diagrams that are known to have one matrix. It tries no model.

    With `instances`, it first asks whether the equation is a wide instance of a rule.
    """
    meter = Meter(Budget(work))
    goal = Equality((lhs, rhs), moves, meter, Evidence(meter, False, equal=True))
    return verdict_of(goal, settle(goal, PROVE if instances else TRUE))


class _Prover(NamedTuple):
    """With no `moves`, the rules are chosen to suit each equation."""

    moves: Moves | None
    meter: Meter
    matrices: bool
    models: Sequence[Model] | None

    def attempt(
        self, lhs: Diagram, rhs: Diagram, up_to: str | None = None, earlier: Equality | None = None
    ) -> tuple[Equality, Outcome]:
        labelled = not (lhs.phase_free and rhs.phase_free)
        moves = self.moves or Moves(select(WITH_LABELS if labelled else "paper", lhs.dim))
        evidence = Evidence(self.meter, self.matrices, up_to)
        wide = lhs.dim ** len(lhs.inputs + lhs.outputs) > FEW_ENTRIES
        if labelled and wide and self.matrices and moves.keep_labels:
            # Whether they are equal does not depend on the rules, and all rules find it out sooner.
            scout, outcome = self._with_labels(lhs.dim).attempt(lhs, rhs, up_to)
            evidence = scout.evidence
            evidence.equal, evidence.compared = evidence.equal or outcome == PROVED, True
        goal = Equality((lhs, rhs), moves, self.meter, evidence, self.models)
        if earlier and earlier.moves.rules == moves.rules:
            goal.earlier = earlier.reduced
        try:
            outcome = settle(goal, PROVE)
        except Interrupted as error:
            outcome = hopeless(error.limit)
        if outcome == hopeless("labels") and self.moves is None and evidence.equal:
            # A Gauss sum can equal sqrt d, and only the rules for labels can say so.
            return self._with_labels(lhs.dim).attempt(lhs, rhs, up_to)
        return goal, outcome

    def _with_labels(self, dim: int) -> "_Prover":
        return self._replace(moves=Moves(select(WITH_LABELS, dim)), models=None)

    def up_to(self, lhs: Diagram, rhs: Diagram, kind: str) -> Verdict:
        """Find the factor that could serve, and prove the equation with that factor in it."""
        goal, _ = first = self.attempt(lhs, rhs, kind)
        witness, factor = goal.evidence.witness, goal.evidence.factor
        agree = False  # in floating point, and up to the factor
        if witness and not goal.evidence.proportional:
            entry, a, b = witness
            decimals = goal.evidence.decimals
            if decimals:
                if entries := float_disproportion(*goal.least, up_to=kind):
                    return unequal(goal, entries, kind)
                agree = entries is not None
            no_factor = not (a and b) or (
                kind == "phase" and a * a.conjugate() != b * b.conjugate()
            )
            if no_factor and not (agree or (decimals and are_close_in_size(a, b))):
                return unequal(goal, [entry], kind)
            if (factor := None if no_factor else quotient(a, b)) is None:
                # Nothing is proved with a rounded factor, but it can lead to a second entry.
                near = float_quotient(a, b) if decimals and not agree else None
                if near and (other := self.attempt(lhs, times(rhs, near))[0].evidence.witness):
                    return unequal(goal, [entry, other.entry], kind)
                return left_open(goal, "rounding" if decimals else "factor")
        elif not goal.evidence.proportional or factor is None:
            return self._in_some_spelling(goal, first, Number(1), kind)
        second = self.attempt(lhs, times(rhs, factor), earlier=goal)
        if witness and (other := second[0].evidence.witness):
            if agree:
                return left_open(goal, "rounding")
            return unequal(goal, [witness.entry, other.entry], kind)
        return self._in_some_spelling(goal, second, Number(factor.terms, lhs.dim), kind)

    def _in_some_spelling(
        self, given: Equality, plain: tuple[Equality, Outcome], factor: Number, kind: str
    ) -> Verdict:
        """The verdict up to a factor, given the attempt with its plainest spelling."""
        goal, (lhs, rhs) = plain[0], plain[0].sides
        verdict = verdict_of(*plain)
        if verdict.verdict == "proved" or not goal.evidence.equal:
            return _with_factor(verdict, factor)
        try:
            for scaled, number in other_spellings(given, factor, kind):
                meter = self.meter.share(self.meter.budget.work // 4)
                attempt = self._replace(meter=meter, models=None).attempt(lhs, scaled)
                if attempt[1] == PROVED:
                    return _with_factor(verdict_of(*attempt), number)
            if verdict.verdict != "underivable":
                return _with_factor(verdict, factor)
            known = Models(goal.moves.schemas, lhs.dim, None, self.models or ())
            with watched(self.meter.tick):
                found = known.search(lhs, rhs, any_scalar=True)
            if found.certificate:
                goal.refutation = found
                return _with_factor(verdict_of(*plain), factor)
        except Interrupted as error:
            return left_open(goal, error.limit)
        return _with_factor(left_open(goal, "spelling"), factor)


def _with_factor(verdict: Verdict, factor: Number) -> Verdict:
    if factor == 1 and verdict.verdict == "open":
        return verdict
    lead = "the factor 1" if factor == 1 else f"the right side times {spelled(factor)}"
    shown = factor if verdict.verdict in ("proved", "underivable") else None
    return replace(verdict, remark=f"with {lead}, {verdict.remark}", factor=shown)


def _shortened(verdict: Verdict, meter: Meter) -> Verdict:
    """The verdict with a shorter proof, if a short search by single rules finds one."""
    lhs, rhs, steps = verdict.lhs, verdict.rhs, verdict.checked.steps if verdict.checked else 0
    if verdict.verdict != "proved" or steps < 2 or lhs.size + rhs.size > _SHORT_SIZE:
        return verdict
    with suppress(Exhausted, TooLarge):
        schemas = select(verdict.rules, lhs.dim)
        if uses := short_derivation(lhs, rhs, schemas, meter.share(_SHORT_WORK), steps - 1):
            checked = check(certificate := certified(lhs, rhs, uses)[0])
            if checked.steps < steps and verdict.checked:
                remark = verdict.remark.replace(basis(verdict.checked), basis(checked), 1)
                return replace(verdict, remark=remark, certificate=certificate, checked=checked)
    return verdict
