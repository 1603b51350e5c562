"""How each kind of result is drawn in a notebook."""

from collections.abc import Iterable, Sequence
from functools import singledispatch
from html import escape
from itertools import chain

from ..calculus.diagram import Diagram
from ..calculus.errors import InputError
from ..calculus.plurals import counted
from ..db.store.runs import Run
from ..drawing.rules import sides_of, usual_arities
from ..drawing.svg import svg
from ..loaders.derivations import reason
from ..prover.forms.attempt import Attempt
from ..prover.record.outline import Stage
from ..prover.verdict import Verdict
from ..rules.language.elaboration import elaborate
from ..rules.language.schema import describe
from ..rules.language.syntax import Rule
from ..search.explore.settings import STOPS
from ..search.hunt.findings import ZERO_ROW, Counterexample, Counts, Findings
from ..search.rewriting.derivation import Derivation
from ..search.rewriting.steps import Steps
from ..search.rule_verdicts import RuleVerdict
from ..search.rulesets.reports import Report
from ..search.rulesets.ruleset import RuleSet

_MOST_GENERATORS, _MOST_SHOWN, _MOST_COUNTEREXAMPLES = 200, 12, 3
_SIGNS = {"unequal": "≠", "open": "≟"}
# A rule is drawn at the first of these at which it holds.
_DIMS = (3, 2, *range(4, 32))


@singledispatch
def view(value: object) -> str:
    return f"<pre>{escape(repr(value))}</pre>"


@view.register
def _verdict(verdict: Verdict) -> str:
    head = _claim(verdict.verdict, verdict.remark)
    if verdict.stages:
        return head + _chain(verdict.stages)
    return head + _equation(verdict.lhs, verdict.rhs, _SIGNS.get(verdict.verdict, "="))


@view.register
def _attempt(attempt: Attempt) -> str:
    return _claim(attempt.outcome, attempt.remark) + _chain(attempt.stages)


@view.register
def _derivation(derivation: Derivation) -> str:
    return _claim(type(derivation).__name__, derivation.summary) + _chain(derivation.stages)


@view.register
def _steps(steps: Steps) -> str:
    cards = (
        f"<div><small>[{k}] {escape(step.summary)}</small><br>{_picture(step.result)}</div>"
        for k, step in enumerate(steps[:_MOST_SHOWN])
    )
    rest = f" The first {_MOST_SHOWN} are drawn." * (len(steps) > _MOST_SHOWN)
    return _words(f"{counted(len(steps), 'rewrite')}.{rest}") + _row(cards)


@view.register
def _run(run: Run) -> str:
    counts = f"{counted(run.diagrams, 'diagram')} and {counted(run.steps, 'step')}"
    ending = STOPS.get(run.stop) or run.state.get("remark", "")
    cells = {"name": run.name, "kind": run.kind, "d": run.dim, "it has": counts}
    cells |= {"rules": ", ".join(run.settings.get("rules", ())), run.stop: ending}
    return _table(["run", run.id], (pair for pair in cells.items() if pair[1]))


@view.register
def _rule(rule: Rule, dims: Sequence[int] = _DIMS) -> str:
    text = f"<pre>{escape(rule.text)}</pre>"
    try:
        schema = next(filter(None, (elaborate(rule, dim) for dim in dims)), None)
        sides = schema and sides_of(schema, usual_arities(schema))
    except InputError:
        return text
    if not (schema and sides):
        return text
    instance = f"The instance {describe(schema.dim, usual_arities(schema))}."
    return text + _equation(sides[0], sides[1]) + _words(instance)


@view.register
def _rule_verdict(verdict: RuleVerdict) -> str:
    return _claim(verdict.verdict, verdict.remark) + _rule(verdict.rule)


@view.register
def _rule_set(rules: RuleSet) -> str:
    return "".join(_rule(rules[name], [rules.dim]) for name in rules.names)


@view.register
def _report(report: Report) -> str:
    parts = [_words(f"{report.claim} {report.caveat}")]
    for heading, statuses in report.sections():
        rows = [(one.rule, one.verdict, one.remark, one.model or "") for one in statuses]
        parts += [_words(heading), _table(["rule", "verdict", "why", "model"], rows) * bool(rows)]
    details = escape("\n".join(report.details()).strip("\n"))
    return "".join(parts) + f"<pre>{details}</pre>" * bool(details)


@view.register
def _counterexample(found: Counterexample) -> str:
    head = _claim("underivable", f"this equation is true, but fails in {found.model}")
    names = ", ".join(found.breaking_rules) or "none"
    foot = _words(f"Shipped rules that fail in this model: {names}.")
    return head + _equation(found.lhs, found.rhs) + foot


@view.register
def _findings(findings: Findings) -> str:
    quest, theory = findings.quest, findings.quest.theory
    bounds = f"d = {theory.dim}, {counted(quest.wires, 'wire')}, size up to {quest.size}"
    rules = ", ".join(name for name, _ in theory.rules)
    parts = [_claim("hunt" if findings.finished else "unfinished hunt", f"{bounds}, by {rules}")]
    parts.append(_table(["size", *Counts._fields], ((k, *v) for k, v in findings.table.items())))
    parts += [_words(ZERO_ROW)] * ("zero" in findings.table)
    smallest = findings.smallest("underivable") or findings.equations("underivable")
    parts += (view(Counterexample(one)) for one in smallest[:_MOST_COUNTEREXAMPLES])
    return "".join(parts)


def _words(text: str) -> str:
    return f"<p>{escape(text)}</p>" if text else ""


def _claim(word: str, text: str) -> str:
    return f"<p><b>{escape(word.capitalize())}:</b> {escape(text)}.</p>"


def _picture(diagram: Diagram) -> str:
    count = len(diagram.generators)
    return svg(diagram) if count <= _MOST_GENERATORS else f"({count:,} generators)"


def _row(parts: Iterable[str]) -> str:
    style = "display:flex;flex-wrap:wrap;align-items:center;gap:12px;overflow-x:auto"
    return f'<div style="{style}">{"".join(parts)}</div>'


def _sign(sign: str, why: str = "") -> str:
    style = "text-align:center;max-width:9em"
    return f'<div style="{style}"><small>{escape(why)}</small><br><big>{sign}</big></div>'


def _equation(lhs: Diagram, rhs: Diagram, sign: str = "=") -> str:
    return _row([_picture(lhs), _sign(sign), _picture(rhs)])


def _chain(stages: Sequence[Stage]) -> str:
    """A long chain has its first stages and its last."""
    links = [(reason(stage), stage.diagram) for stage in stages[1:]]
    if len(links) > _MOST_SHOWN:
        rest = len(links) - _MOST_SHOWN + 1
        links[_MOST_SHOWN - 1 :] = [(f"{rest:,} more steps", stages[-1].diagram)]
    drawn = ((_sign("=", why), _picture(diagram)) for why, diagram in links)
    return _row([_picture(stages[0].diagram), *chain.from_iterable(drawn)])


def _table(head: Sequence[str], rows: Iterable[Sequence[object]]) -> str:
    def line(tag: str, cells: Sequence[object]) -> str:
        return f"<tr>{''.join(f'<{tag}>{escape(str(cell))}</{tag}>' for cell in cells)}</tr>"

    return f"<table>{line('th', head)}{''.join(line('td', row) for row in rows)}</table>"
