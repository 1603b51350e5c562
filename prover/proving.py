"""The prover: it runs the tactics on an equation, and turns what they find into a verdict."""

from collections.abc import Iterable, Sequence
from contextlib import suppress
from dataclasses import replace
from typing import NamedTuple

from ..calculus.collector import without_collection
from ..calculus.diagram import Diagram, Generator
from ..calculus.errors import InputError, TooLarge
from ..calculus.fused import unfuse
from ..calculus.models import Model
from ..calculus.numbers import Number
from ..calculus.numbers.labels import label_of
from ..rules.kernel.certificate import Certificate
from ..rules.kernel.checker import Checked, check
from ..rules.language.shipped import shipped_set
from ..rules.language.syntax import Rule
from ..rules.library import select
from .budget import DEFAULT_WORK, LIMITS, Budget, Cancelled, Exhausted, Meter, Progress
from .record.chains import certified
from .record.outline import outlined, shorten
from .refutation.comparison import Entry, is_phase, quotient, sqrt_power
from .refutation.evidence import FEW_ENTRIES, Evidence
from .refutation.witnesses import certify_difference
from .search.moves import Moves
from .search.short_derivations import short_derivation
from .tables.tables import MOST_WIDTH
from .tactics import Tactics, lacks_label_rules
from .verdict import Verdict

UP_TO = ("phase", "scalar")
WITH_LABELS = "paper,labels"
# Between diagrams of no more than this size, a shorter proof is looked for with this much work.
_SHORT_SIZE, _SHORT_WORK = 100, 10_000
_LONGEST_FACTOR = 200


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
    verdict = prover.up_to(lhs, rhs, up_to) if up_to else prover.verdict(prover.attempt(lhs, rhs))
    return replace(_shortened(verdict, meter), work=min(meter.spent, work))


def derive(lhs: Diagram, rhs: Diagram, moves: Moves, work: int) -> Verdict:
    """`prove` for diagrams that are known to have one matrix. It tries no model."""
    prover = _Prover(moves, Meter(Budget(work)), False, None, equal=True)
    return prover.verdict(prover.attempt(lhs, rhs))


def times(diagram: Diagram, factor: Number) -> Diagram:
    """The diagram times a number. It gains a labelled box only if no phase-free boxes will do."""
    dim = diagram.dim
    power = sqrt_power(factor, dim) or 0
    rest = factor * Number.sqrt(dim) ** -power
    turns = next((k for k in range(dim) if rest == Number.root(k, dim)), None)
    labels = [label_of(rest, dim)] if turns is None else [None] * turns
    boxes = tuple(Generator("H", (), label) for label in labels)
    sqrt = diagram.sqrt + power + len(boxes)
    return replace(diagram, generators=diagram.generators + boxes, sqrt=sqrt)


class _Attempt(NamedTuple):
    """The tactics once they have run, and the limit that stopped them, if one did."""

    tactics: Tactics
    limit: str | None


class _Prover(NamedTuple):
    """With no `moves`, the rules are chosen to suit each equation."""

    moves: Moves | None
    meter: Meter
    matrices: bool
    models: Sequence[Model] | None
    equal: bool = False

    def attempt(self, lhs: Diagram, rhs: Diagram, up_to: str | None = None) -> _Attempt:
        labelled = not (lhs.phase_free and rhs.phase_free)
        moves = self.moves or Moves(select(WITH_LABELS if labelled else "paper", lhs.dim))
        evidence = Evidence(self.meter, self.matrices, up_to, self.equal)
        wide = lhs.dim ** len(lhs.inputs + lhs.outputs) > FEW_ENTRIES
        if labelled and wide and self.matrices and lacks_label_rules(moves):
            # Whether they are equal does not depend on the rules, and all rules find it out sooner.
            scout = self._with_labels(lhs.dim).attempt(lhs, rhs, up_to).tactics
            evidence = scout.evidence
            evidence.equal, evidence.compared = evidence.equal or scout.met, True
        tactics = Tactics((lhs, rhs), moves, self.meter, evidence, self.models)
        limit = tactics.run()
        if limit == "labels" and self.moves is None and evidence.equal:
            # A Gauss sum can equal sqrt d, and only the rules for labels can say so.
            return self._with_labels(lhs.dim).attempt(lhs, rhs, up_to)
        return _Attempt(tactics, limit)

    def _with_labels(self, dim: int) -> "_Prover":
        return self._replace(moves=Moves(select(WITH_LABELS, dim)), models=None)

    def up_to(self, lhs: Diagram, rhs: Diagram, kind: str) -> Verdict:
        """Find the only factor that could serve, and prove the equation with that factor in it."""
        first = self.attempt(lhs, rhs, kind)
        witness, factor = first.tactics.evidence.witness, first.tactics.evidence.factor
        if witness and not first.tactics.evidence.proportional:
            entry, a, b = witness
            if not (a and b) or (kind == "phase" and a * a.conjugate() != b * b.conjugate()):
                return self._unequal(first, [entry], kind)
            if (factor := quotient(a, b)) is None:
                return self._open(first._replace(limit="factor"))
        elif not first.tactics.evidence.proportional or factor is None:
            verdict = self.verdict(first)
            if verdict.verdict != "proved":
                return verdict
            return replace(verdict, remark=f"with the factor 1, {verdict.remark}", factor=Number(1))
        second = self.attempt(lhs, times(rhs, factor))
        if witness and (other := second.tactics.evidence.witness):
            return self._unequal(first, [witness.entry, other.entry], kind)
        verdict, factor = self.verdict(second), Number(factor.terms, lhs.dim)
        remark = f"with the right side times {_spelled(factor)}, {verdict.remark}"
        shown = factor if verdict.verdict in ("proved", "underivable") else None
        return replace(verdict, remark=remark, factor=shown)

    def verdict(self, attempt: _Attempt) -> Verdict:
        tactics = attempt.tactics
        if tactics.met:
            return self._proved(attempt)
        if witness := tactics.evidence.witness:
            return self._unequal(attempt, [witness.entry])
        if tactics.search and (certificate := tactics.search.certificate):
            remark = tactics.search.remark + _advice(tactics)
            return _verdict("underivable", tactics, remark, certificate, check(certificate))
        return self._open(attempt)

    def _proved(self, attempt: _Attempt) -> Verdict:
        tactics = attempt.tactics
        left, right = tactics.trails
        shorten(left, right)
        tactics.moves.confine(left.chain, right.chain)
        certificate, _ = outlined(*tactics.sides, left, right)
        try:
            checked = check(certificate)
        except TooLarge:
            return self._open(attempt._replace(limit="certificate"))
        return _verdict("proved", tactics, _basis(checked), certificate, checked)

    def _unequal(
        self, attempt: _Attempt, entries: Sequence[Entry], up_to: str | None = None
    ) -> Verdict:
        tactics = attempt.tactics
        try:
            found = certify_difference(*tactics.sides, entries, self.meter.share(10**9), up_to)
        except Exhausted as error:
            return self._open(attempt._replace(limit=error.args[0]))
        if found is None:
            return self._open(attempt._replace(limit="certificate"))
        verdict = _verdict("unequal", tactics, found[1].remark + _advice(tactics), *found)
        return replace(verdict, entry=entries[0], missing_sqrt=_missing_sqrt(tactics))

    def _open(self, attempt: _Attempt) -> Verdict:
        tactics, limit = attempt.tactics, attempt.limit or "moves"
        evidence = tactics.evidence
        known = "the matrices are equal" if evidence.equal else "the matrices were not compared"
        remark = f"{known}, and {LIMITS[limit]}"
        if limit == "width":
            most = MOST_WIDTH.get(tactics.moves.dim, 0)
            remark = f"{known}, the reduction did not join them, and {LIMITS[limit]}"
            remark += f" ({most} variables at this d)" if most else " (there are none at this d)"
        elif limit == "rounding":
            remark = _ROUNDED
        elif evidence.witness or evidence.factor is not None or limit == "entry":
            remark = f"they seem to differ, but {LIMITS[limit]}"
        if tactics.search:
            remark += f"; {tactics.search.remark}"
        return replace(
            _verdict("open", tactics, remark + _advice(tactics, limit)),
            limit=limit,
            ends=tuple(map(unfuse, tactics.least)),
            unreduced=tactics.miter and unfuse(tactics.miter.now.fused),
        )


_ROUNDED = (
    "the entries that were compared agree in floating point, but they were not shown to be exactly "
    "equal with the decimals taken as written; --round-angles reads a decimal as the multiple of "
    "pi that it rounds"
)


def _verdict(
    name: str,
    tactics: Tactics,
    remark: str,
    certificate: Certificate | None = None,
    checked: Checked | None = None,
) -> Verdict:
    rules = tuple(schema.rule for schema in tactics.moves.schemas)
    name = checked.verdict if checked else name
    return Verdict(name, *tactics.sides, remark, certificate, checked, rules=rules)


def _basis(checked: Checked) -> str:
    return f"from {', '.join(checked.rules) or 'no listed rule'}"


def _spelled(factor: Number) -> str:
    return text if len(text := str(factor)) <= _LONGEST_FACTOR else f"{text[:_LONGEST_FACTOR]}..."


def _missing_sqrt(tactics: Tactics) -> int | None:
    factor, dim = tactics.evidence.factor, tactics.moves.dim
    power = None if factor is None else sqrt_power(factor, dim)
    return power if power and factor == Number.sqrt(dim) ** power else None


def _advice(tactics: Tactics, limit: str | None = None) -> str:
    """The option that would settle the equation, if there is one."""
    evidence, factor = tactics.evidence, tactics.evidence.factor
    if power := _missing_sqrt(tactics):
        return f". Only a scalar is missing: multiply the right by sqrt^{power}"
    if factor is not None and not evidence.rounded:
        kind, name = ("phase", "a global phase") if is_phase(factor) else ("scalar", "a scalar")
        spelled = _spelled(Number(factor.terms, tactics.moves.dim))
        return f". They differ only by {name}, {spelled}: to prove that, use --up-to {kind}"
    labelled = not all(side.phase_free for side in tactics.sides)
    lacking = tactics.moves.rules.isdisjoint(shipped_set("labels"))
    if lacking and (labelled or limit == "labels") and not (evidence.witness or evidence.rounded):
        return f". For the rules on labels, use --rules {WITH_LABELS}"
    return ""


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
                remark = verdict.remark.replace(_basis(verdict.checked), _basis(checked), 1)
                return replace(verdict, remark=remark, certificate=certificate, checked=checked)
    return verdict
