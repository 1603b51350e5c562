"""Adding rules until every equation of a census is proved."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import count
from typing import Any

from ...calculus.plurals import counted
from ...calculus.text import parse
from ...db.store.hunts import Equation
from ...prover.proving import derive
from ...rules.language.schema import Schema
from ...rules.language.shipped import is_shipped, shipped_set
from ...rules.language.syntax import Rule, parse_rules
from ...rules.library import select
from ..hunt.adoption import rule_text
from ..hunt.findings import Findings, breaking_rules
from ..hunt.hunting import hunt
from ..hunt.quest import Quest, tools
from .bench import Bench
from .minimising import minimize, size
from .reports import Report

MOST_RULES = 12
# A candidate is judged by this many of the unproved equations, with this part of the budget.
_SAMPLE, _SHARE = 24, 10
# So many of the smallest equations are candidates.
_EQUATIONS = 3


@dataclass(repr=False)
class Completion(Report):
    """The rules to add, each with the reason, and the last hunt, which had them.

    If that hunt is not `finished`, its counts are only of the part that it settled.
    """

    added: dict[Schema, str]
    findings: Findings

    @property
    def rules(self) -> list[Rule]:
        """Those that were added."""
        return [schema.rule for schema in self.added]

    @property
    def left(self) -> dict[str, int]:
        return {word: len(self.findings.equations(word)) for word in ("underivable", "open")}

    @property
    def closed(self) -> bool:
        return self.findings.finished and not any(self.left.values())

    @property
    def claim(self) -> str:
        quest, (underivable, unknown) = self.findings.quest, self.left.values()
        lead = f"With {counted(len(self.added), 'more rule')},"
        bounds = f"{counted(quest.wires, 'wire')} and size up to {quest.size}"
        census = f"the census at d = {self.dim} with {bounds}"
        if self.closed:
            return f"{lead} all {self.findings.totals.proved:,} equations of {census} are proved."
        if self.findings.finished:
            return f"{lead} {census} still has {underivable:,} underivable and {unknown:,} open."
        return f"{lead} {census} was not settled to its end."

    def details(self) -> Iterator[str]:
        for schema, why in self.added.items():
            yield from (f"  {schema.rule.text}", f"    When it was added, {why}.")

    def facts(self) -> dict[str, Any]:
        return {
            "added": [rule.name for rule in self.rules],
            **self.left,
            "closed": self.closed,
            "finished": self.findings.finished,
            "limit": self.limit,
            "proved": self.findings.totals.proved,
            "rules": [rule.standalone for rule in self.rules],
        }


def complete(
    bench: Bench, quest: Quest, most: int = MOST_RULES, proofs: str | None = None
) -> Completion:
    """`proofs` is a folder for the certificates of the last hunt."""
    given, added = tools(quest.theory).moves.schemas, dict[Schema, str]()

    def extended(extra: Sequence[Schema]) -> Quest:
        rules = (schema.rule for schema in (*given, *extra))
        return replace(quest, theory=quest.theory.with_rules(rules))

    def hunted(extra: Sequence[Schema], folder: str | None = None) -> Findings:
        findings = Findings(extended(extra))
        with bench.timed():
            findings = hunt(
                findings.quest, bench.store, progress=bench.progress, grouped=False, proofs=folder
            )
            bench.look()
        return findings

    findings = hunted([])
    with bench.timed():
        while findings.finished and _unproved(findings) and len(added) < most:
            schema, reason = _best(bench, findings)
            added[schema] = reason
            findings = hunted(list(added))
    if findings.finished and len(added) > 1:
        kept = list(minimize(bench, list(added), given).kept)
        # A rule that follows from the others may still be needed for the proofs to be found.
        fewer = hunted(kept) if len(kept) < len(added) else findings
        if fewer.finished and len(_unproved(fewer)) <= len(_unproved(findings)):
            added, findings = {schema: added[schema] for schema in kept}, fewer
    if proofs and findings.finished:
        hunted(list(added), proofs)
    return Completion(bench.dim, bench.limit, added, findings)


def _unproved(findings: Findings) -> list[Equation]:
    return findings.equations("underivable") + findings.equations("open")


def _best(bench: Bench, findings: Findings) -> tuple[Schema, str]:
    """The shipped rule that settles most, or if none settles any, the equation that does."""
    theory, unproved = findings.quest.theory, _unproved(findings)
    sample = unproved[:: -(-len(unproved) // _SAMPLE)]

    def settled(schema: Schema) -> int:
        moves = tools(theory.with_rules([*theory.parsed, schema.rule])).moves
        sides = ((parse(e.lhs), parse(e.rhs)) for e in sample)
        return sum(
            derive(a, b, moves, theory.budget // _SHARE).verdict == "proved" for a, b in sides
        )

    for candidates in (_shipped(findings, sample), list(_equations(findings))):
        scores = {schema: settled(schema) for schema in bench.each("Trying", candidates)}
        best = max(scores, key=lambda schema: (scores[schema], -size(schema)), default=None)
        if best and (scores[best] or not is_shipped(best.rule)):
            return best, f"it settled {scores[best]} of {len(sample)} unproved equations tried"
    raise AssertionError("an unproved equation is always a candidate")


def _shipped(findings: Findings, sample: Sequence[Equation]) -> list[Schema]:
    """The shipped rules that break a model. For an open equation, any that might help."""
    theory = findings.quest.theory
    names = {name for equation in sample for name in breaking_rules(equation, theory.dim)}
    if any(equation.verdict == "open" for equation in sample):
        names |= {rule.name for name in ("paper", "scalars") for rule in shipped_set(name)}
    sets = ["paper", "scalars", *["labels"] * bool(findings.quest.labels)]
    return [s for s in select(sets, theory.dim) if s.name in names - dict(theory.rules).keys()]


def _equations(findings: Findings) -> Iterator[Schema]:
    theory = findings.quest.theory
    for equation in sorted(_unproved(findings), key=lambda e: e.size)[:_EQUATIONS]:
        names = (f"{_kind(equation)}-{k}" for k in count(1))
        name = next(name for name in names if name not in dict(theory.rules))
        yield from select(parse_rules(rule_text(equation, name)), theory.dim)


def _kind(equation: Equation) -> str:
    """What an equation is about, as the start of a rule's name."""
    sides = [parse(equation.lhs), parse(equation.rhs)]
    wires = len(sides[0].outputs)
    kind = ("scalar", "state", "map")[wires] if wires < 3 else "tensor"
    return kind if all(side.phase_free for side in sides) else f"labelled-{kind}"
