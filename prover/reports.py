"""From where the tactics left a goal to a verdict that the checker has accepted."""

from collections.abc import Sequence
from dataclasses import replace

from ..calculus.errors import TooLarge
from ..calculus.fused import unfuse
from ..calculus.numbers import Number
from ..rules.kernel.certificate import Certificate
from ..rules.kernel.checker import Checked, check
from ..rules.language.arithmetic import is_prime
from .budget import LIMITS, Exhausted
from .goals import PROVED, Equality, Outcome
from .record.outline import outlined, shorten
from .refutation.comparison import Entry, is_phase, sqrt_power
from .refutation.witnesses import certify_difference
from .search.facts import POLYNOMIALS, TABLES, Missing
from .tables.tables import MOST_WIDTH
from .verdict import Verdict

WITH_LABELS = "paper,labels"
_LONGEST_FACTOR = 200
ROUNDING_ADVICE = "; --round-angles reads a decimal as the multiple of pi that it rounds"
_ROUNDED = (
    "the entries that were compared agree in floating point{}, but they were not shown to be "
    "exactly equal with the decimals taken as written"
)


# What each fact says, for a report that it is missing.
_SAYING = {
    "hs": "H-boxes fuse",
    "ba1": "Z and X form a bialgebra",
    "ba2": "a product distributes over a sum",
    "cy": "d equal boxes cancel",
    "fr": "x^d = x",
    "o": "a wire takes one of the d values",
}


def verdict_of(goal: Equality, outcome: Outcome) -> Verdict:
    if outcome == PROVED:
        return _proved(goal)
    if witness := goal.evidence.witness:
        return unequal(goal, [witness.entry])
    if goal.refutation and (certificate := goal.refutation.certificate):
        remark = goal.refutation.remark + _advice(goal)
        return _verdict(goal, remark, certificate, check(certificate))
    return left_open(goal, outcome.reason or "moves")


def _proved(goal: Equality) -> Verdict:
    left, right = goal.trails
    shorten(left, right)
    try:
        goal.moves.confine(left.chain, right.chain)
        certificate, _ = outlined(goal.sides[0], goal.sides[1], left, right)
        checked = check(certificate)
    except TooLarge:
        return left_open(goal, "certificate")
    except Missing as error:
        verdict = left_open(goal, error.limit)
        remark = f"{verdict.remark}. It is {error.rule} {error.where}: add the rule {error.rule}"
        return replace(verdict, remark=remark, missing=(error.rule,))
    return _verdict(goal, basis(checked), certificate, checked)


def with_conditions(verdict: Verdict) -> Verdict:
    """The verdict with what it assumes is not 0, in its words and in its certificate."""
    if not (verdict.checked and verdict.certificate and verdict.verdict == "proved"):
        return verdict
    factor, nonzero = verdict.factor, set(verdict.checked.nonzero)
    if factor and factor.symbols:
        # A factor is never 0.
        nonzero |= factor.symbols if len(factor.terms) == 1 else {str(factor)}
    if not nonzero:
        return verdict
    checked = check(certificate := verdict.certificate | {"nonzero": sorted(nonzero)})
    remark = f"{verdict.remark}; {checked.remark}"
    return replace(verdict, remark=remark, certificate=certificate, checked=checked)


def unequal(goal: Equality, entries: Sequence[Entry], up_to: str | None = None) -> Verdict:
    lhs, rhs = goal.sides
    try:
        found = certify_difference(lhs, rhs, entries, goal.meter.share(10**9), up_to)
    except Exhausted as error:
        return left_open(goal, error.limit)
    if found is None:
        return left_open(goal, "certificate")
    verdict = _verdict(goal, found[1].remark + _advice(goal), *found)
    return replace(verdict, entry=entries[0], missing_sqrt=_missing_sqrt(goal))


def left_open(goal: Equality, limit: str) -> Verdict:
    evidence = goal.evidence
    known = "the matrices are equal" if evidence.equal else "the matrices were not compared"
    remark, missing = f"{known}, and {LIMITS[limit]}", []
    if limit == "width":
        most = MOST_WIDTH.get(goal.moves.dim, 0)
        remark = f"{known}, the reduction did not join them, and {LIMITS[limit]}"
        remark += f" ({most} variables at this d)" if most else " (there are none at this d)"
    elif limit == "rounding":
        remark = _ROUNDED.format(f" up to a {evidence.up_to}" if evidence.up_to else "")
        remark += ROUNDING_ADVICE
    elif evidence.witness or evidence.factor is not None or limit == "entry":
        remark = f"they seem to differ, but {LIMITS[limit]}"
    elif limit not in ("cancelled", "fact", "certificate"):
        missing = _missing_facts(goal, limit)
    if goal.refutation:
        remark += f"; {goal.refutation.remark}"
    if sayings := [f"{_SAYING[name]} ({name})" for name in missing if name in _SAYING]:
        remark += f". The prover did not get from these rules that {', or that '.join(sayings)}"
        remark += f": for its large moves, add {', '.join(n for n in missing if n in _SAYING)}"
    return replace(
        _verdict(goal, remark + _advice(goal, limit)),
        limit=limit,
        ends=tuple(map(unfuse, goal.least)),
        unreduced=goal.miter and unfuse(goal.miter.now.fused),
        missing=tuple(missing),
    )


def _missing_facts(goal: Equality, limit: str) -> list[str]:
    """The shipped rules that would give the next family of moves."""
    moves = goal.moves
    missing = moves.facts.lacking(POLYNOMIALS)
    if not (missing or moves.functions):
        missing = ["fr" if is_prime(moves.dim) else "o"]
    return missing + moves.facts.lacking(TABLES if _wants_labels(goal, limit) else ())


def _wants_labels(goal: Equality, limit: str | None) -> bool:
    return limit == "labels" or not all(side.phase_free for side in goal.sides)


def _verdict(
    goal: Equality,
    remark: str,
    certificate: Certificate | None = None,
    checked: Checked | None = None,
) -> Verdict:
    rules, (lhs, rhs) = tuple(schema.rule for schema in goal.moves.schemas), goal.sides
    name = checked.verdict if checked else "open"
    return Verdict(name, lhs, rhs, remark, certificate, checked, rules=rules)


def basis(checked: Checked) -> str:
    return f"from {', '.join(checked.rules) or 'no listed rule'}"


def spelled(factor: Number) -> str:
    return text if len(text := str(factor)) <= _LONGEST_FACTOR else f"{text[:_LONGEST_FACTOR]}..."


def _missing_sqrt(goal: Equality) -> int | None:
    factor, dim = goal.evidence.factor, goal.moves.dim
    power = None if factor is None else sqrt_power(factor, dim)
    return power if power and factor == Number.sqrt(dim) ** power else None


def _advice(goal: Equality, limit: str | None = None) -> str:
    """The option that would settle the equation, if there is one."""
    evidence, factor = goal.evidence, goal.evidence.factor
    if power := _missing_sqrt(goal):
        return f". Only a scalar is missing: multiply the right by sqrt^{power}"
    if factor is not None and not evidence.rounded:
        kind, name = ("phase", "a global phase") if is_phase(factor) else ("scalar", "a scalar")
        text = spelled(Number(factor.terms, goal.moves.dim))
        return f". They differ only by {name}, {text}: to prove that, use --up-to {kind}"
    lacking = _wants_labels(goal, limit) and goal.moves.facts.lacking(TABLES)
    if lacking and not (evidence.witness or evidence.rounded):
        return f". For the rules on labels, use --rules {WITH_LABELS}"
    return ""
