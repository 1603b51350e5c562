"""The verdict on a whole rule: a scheme proves it, or one instance refutes it."""

import time
from collections.abc import Callable, Iterable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field

from ..calculus.errors import InputError, TooLarge
from ..calculus.limits import MAX_DIM
from ..calculus.shown import as_html
from ..prover.budget import LIMITS, Cancelled, Interrupted, Meter, limited
from ..prover.proving import prove
from ..prover.schemes.claims import replayed, scope
from ..prover.schemes.finding import FIRST_WORK, MOST_WORK, NoScheme, find_scheme
from ..prover.schemes.instances import Instance, Look, instances
from ..prover.schemes.scripts import Script
from ..prover.schemes.wide_checks import look_widely
from ..rules.kernel.certificate import Certificate
from ..rules.kernel.schemes.checker import check_scheme
from ..rules.kernel.schemes.counts import EXCESS, ONE, holds
from ..rules.language.elaboration import elaborate
from ..rules.language.shipped import is_shipped, shipped
from ..rules.language.syntax import Rule
from ..rules.library import named
from .hunt.independence import MOST_ARITY, by_instances
from .hunt.quest import Theory

# Seconds of processor time: for a first look at instances, a wide one, and proofs of instances.
_FIRST_LOOK, _WIDE_LOOK, _INSTANCE_PROOFS = 0.5, 12.0, 12.0
_MOST_DIMS, _INSTANCE_WORK, _INSTANCE_SECONDS = 12, 50_000, 3.0


@dataclass(frozen=True)
class RuleVerdict:
    """`proved` has a scheme as its certificate, unless the rule has just one instance.

    `unequal` and `underivable` have the `instance` that fails, and `open` those that were `proved`.
    """

    rule: Rule
    verdict: str
    remark: str
    certificate: Certificate | None = field(default=None, repr=False)
    instance: Instance | None = None
    proved: tuple[Instance, ...] = ()
    limit: str | None = None
    _repr_html_ = as_html

    def __str__(self) -> str:
        lines = [f"{self.rule.name}: {self.verdict}: {self.remark}."]
        return "\n  ".join(lines + self.partial)

    @property
    def partial(self) -> list[str]:
        """The instances that were proved, with a sentence for the d that have the same arities."""
        rows: dict[int, list[str]] = {}
        for schema, arities in self.proved:
            counts = ", ".join(f"{name} = {count}" for name, count in arities.items())
            rows.setdefault(schema.dim, []).append(counts)
        alike: dict[str, list[str]] = {}
        for dim, row in rows.items():
            alike.setdefault(f" for {'; '.join(row)}" * any(row), []).append(str(dim))
        return [f"It was proved at d = {', '.join(dims)}{which}." for which, dims in alike.items()]


def prove_rule(
    rule: Rule | str,
    rules: str | Iterable[str | Rule] = "paper",
    dim: int | None = None,
    *,
    scripts: Mapping[str, Script] | None = None,
    timeout: float | None = None,
    cancelled: Cancelled | None = None,
    progress: Callable[[str, int, int], None] = lambda stage, done, total: None,
) -> RuleVerdict:
    """Whether these rules derive every instance of a rule, at `dim` or else at every d.

    >>> prove_rule("hopf", "basic").remark
    'for every d, from ba1'
    """
    if isinstance(rule, str):
        found = [one for one in named(rule) if one.name == rule] or named(rule)
        if len(found) != 1:
            raise InputError(f"one rule is proved at a time, but {rule} has {len(found)}")
        rule = found[0]
    if next(instances(rule, dim), None) is None:
        where = f"at d = {dim}" if dim else "at any d and arities that were tried"
        raise InputError(f"rule {rule.name} has no instance {where}", rule.source, rule.line)
    attempt = _Attempt(rule, named(rules), dim, scripts)
    stages = [
        ("Comparing small instances", lambda: attempt.refuted(_FIRST_LOOK)),
        ("Looking for a scheme", lambda: attempt.by_scheme(FIRST_WORK)),
        ("Comparing large instances", lambda: attempt.refuted(_WIDE_LOOK / 4)),
        ("Looking for a scheme", lambda: attempt.by_scheme(5 * FIRST_WORK)),
        ("Comparing large instances", lambda: attempt.refuted(_WIDE_LOOK * 3 / 4)),
        ("Proving instances and trying models", attempt.by_instances),
        ("Looking for a scheme", lambda: attempt.by_scheme(MOST_WORK)),
    ]
    if scripts and rule.name in scripts:
        # More work would not close a gap in a person's steps, and they are waiting to mend it.
        stages = stages[:3]
    try:
        with limited(timeout, cancelled) as attempt.meter:
            for done, (title, stage) in enumerate(stages):
                progress(f"{title} for {rule.name}", done, len(stages))
                if verdict := stage():
                    return verdict
    except Interrupted as error:
        return attempt.left_open(LIMITS[error.limit], error.limit)
    return attempt.left_open(attempt.obstacle, None)


class _Attempt:
    meter: Meter

    def __init__(
        self, rule: Rule, rules: list[Rule], dim: int | None, scripts: Mapping[str, Script] | None
    ) -> None:
        self.rule, self.rules, self.dim, self.scripts = rule, rules, dim, scripts
        self.look, self.obstacle = Look(rule, dim), ""
        self.proved: list[Instance] = []

    def refuted(self, seconds: float) -> RuleVerdict | None:
        if is_shipped(self.rule) or not (found := self.look.further(seconds)):
            return None
        remark = f"{found.instance}, {found.remark}"
        return RuleVerdict(self.rule, "unequal", remark, found.certificate, found.instance)

    def by_scheme(self, work: int) -> RuleVerdict | None:
        try:
            scheme = find_scheme(self.rule, self.rules, self.dim, work, self.scripts)
        except NoScheme as error:
            self.obstacle = str(error)
            return None
        claim = check_scheme(scheme)
        remark = f"{scope(claim)}, from {', '.join(claim.rules) or 'zs, id and the definitions'}"
        if unproved := [one for one in claim.assumed if not one.proof]:
            # Nothing shows that such a rule is true, so what follows from it may be false.
            if verdict := self.refuted(_WIDE_LOOK / 4):
                return verdict
            names = ", ".join(one.name for one in unproved)
            remark += f"; it assumes {names}, of which only some instances were checked"
        look_widely(claim.assumed, self.dim)
        replayed(scheme, claim)
        return RuleVerdict(self.rule, "proved", remark, scheme)

    def by_instances(self) -> RuleVerdict | None:
        """Prove small instances, d by d. A model may show that one of them cannot be proved."""
        end, rules = time.thread_time() + _INSTANCE_PROOFS, [*self.rules, shipped()["id"]]
        dims = [d for d in range(2, MAX_DIM + 1) if self._allows(d)]
        for dim in dims[:_MOST_DIMS]:
            with suppress(TooLarge):
                if time.thread_time() < end and (schema := elaborate(self.rule, dim)):
                    least = next(instances(self.rule, dim), Instance(schema, {})).arities
                    most = max([MOST_ARITY, *least.values()])
                    small = [Instance(schema, one) for one in schema.small_arities(most)]
                    if not schema.arities and dims == [dim] and self._is_bounded():
                        return self._alone(small[0], rules)
                    if verdict := self._at(small, rules, most, end):
                        return verdict
        return None

    def _allows(self, dim: int) -> bool:
        ruled_out = holds(self.rule.condition, {"d": (ONE,) * dim}, None) is False
        return self.dim in (None, dim) and not ruled_out

    def _is_bounded(self) -> bool:
        beyond = {"d": (ONE,) * (MAX_DIM + 1) + (EXCESS,)}
        return bool(self.dim) or holds(self.rule.condition, beyond, None) is False

    def _alone(self, only: Instance, rules: Sequence[Rule]) -> RuleVerdict | None:
        """A rule with one instance needs no scheme."""
        found = prove(*only.schema.instance(), rules)
        self.meter.look()
        if found.verdict == "open":
            return None
        instance = None if found.verdict == "proved" else only
        remark = f"{only}, {found.remark}"
        return RuleVerdict(self.rule, found.verdict, remark, found.certificate, instance)

    def _at(
        self, small: list[Instance], rules: Sequence[Rule], most: int, end: float
    ) -> RuleVerdict | None:
        for one in small:
            if time.thread_time() > end:
                break
            sides = one.schema.instance(one.arities)
            found = prove(*sides, rules, work=_INSTANCE_WORK, timeout=_INSTANCE_SECONDS)
            self.meter.look()
            if found.verdict == "proved":
                self.proved.append(one)
            elif found.verdict != "open":
                remark = f"{one}, {found.remark}"
                return RuleVerdict(self.rule, found.verdict, remark, found.certificate, one)
            elif not one.arities:
                # This also tries the closed equation that a wide instance implies.
                status = by_instances(Theory.of(one.schema.dim, rules, budget=0), one.schema, most)
                if status.verdict == "independent":
                    certificate = status.certificates[0]
                    return RuleVerdict(self.rule, "underivable", status.remark, certificate, one)
        return None

    def left_open(self, reason: str, limit: str | None) -> RuleVerdict:
        remark = reason if is_shipped(self.rule) else f"{reason}; {self.look}"
        return RuleVerdict(self.rule, "open", remark, proved=tuple(self.proved), limit=limit)
