"""The part of the Rules page for whole sets: four questions, and the graph of what is known."""

from collections.abc import Callable
from html import escape
from operator import methodcaller
from typing import Any, NoReturn

import streamlit as st

from ....calculus.fused import unfuse
from ....calculus.plurals import counted
from ....db.store import entailments
from ....db.store.entailments import Entailment
from ....rules.language.shipped import is_shipped
from ....rules.language.spelling import rules_text
from ....rules.library import named, select
from ....rules.workspace import workspace
from ....search.hunt.census import MAX_WIRES, check_bounds
from ....search.hunt.independence import MOST_ARITY, Status
from ....search.rulesets.completion import Completion
from ....search.rulesets.pairs import ARITY, Confluence, Pair
from ....search.rulesets.reports import Report
from ....search.rulesets.ruleset import RuleSet
from ..runtime import evidence, waiting
from ..runtime.jobs import Job
from ..runtime.services import store
from ..runtime.shared import go, in_sets, say, sentences
from ..runtime.waiting import Done
from ..widgets import canvas, fields, own_rules
from ..widgets.entailments import graph, in_words, name_of
from ..widgets.pictures import download, equation, sketch
from ..widgets.rule_choice import rules_input
from ..widgets.schemes import show_scheme
from ..widgets.verdicts import show_verdict

_QUESTIONS = {
    "Compare": "Does each of two sets derive the other?",
    "Minimise": "Which of the rules derive all the rest?",
    "Complete": "Which rules must be added to prove every equation of a census?",
    "Critical pairs": "Where do the rules overlap, and can the two results be joined?",
}
_MOST_EDGES, _PAIRS_PER_PAGE = 120, 8
_ALL = "every rule"


def show(dim: int) -> None:
    asked = None
    with st.sidebar, sentences():
        asked = _form(dim)
    answered, report = waiting.last_value() or (None, None)
    with st.container(key="answer"), sentences():
        if answered and isinstance(report, Report):
            if answered != asked:
                fields.earlier_result("Ask")
            kind, at, rules = answered[:3]
            say(f"{kind} at d = {at}, for {','.join(rules)}.")
            _answer(report)
    with st.container(), sentences():
        waiting.require_database()
        _known(dim)


def _form(dim: int) -> tuple[Any, ...] | None:
    """The question that the form states. It is started if the button was pressed."""
    pressed, refusal = fields.ask_button("A question", "Ask", "ask-sets")
    kind = fields.one_of("Question", "sets-question", _QUESTIONS)
    say(_QUESTIONS[kind])
    paired = kind == "Critical pairs"
    usual = {"Complete": ["basic"], "Critical pairs": ["h4", "hopf"]}.get(kind, ["paper"])
    names = rules_input("sets-first", usual, dim)
    names += [f"-{name}" for name in fields.some_of("Without", "sets-without", _names(names), [])]
    arguments: tuple[Any, ...] = ()
    second, backward = [], []
    if kind == "Compare":
        say("Compared with:")
        second = rules_input("sets-second", ["basic", "fr"], dim)
    elif kind == "Complete":
        wires = fields.number("Wires", "sets-wires", 0, MAX_WIRES, 1)
        arguments = wires, fields.number("Size up to", "sets-size", 0, 100, 5)
    elif paired:
        backward = fields.some_of("From right to left", "sets-backward", _names(names), [])
    with st.expander("Limits"):
        most = ARITY if paired else MOST_ARITY
        arity = fields.number("Greatest arity", "sets-arity", 1, 12, most)
        timeout = fields.number("Seconds", "sets-timeout", 1, 10**6, None)
    with refusal, sentences():
        # A set goes by its names, and by its rules so that a change in one is a new question.
        rules = (*names, *(f"{name}:backward" for name in backward))
        question = kind, dim, rules, tuple(named(names + second)), (*second,), arguments, arity
        if pressed:
            if kind == "Compare":
                select(second, dim)
                arguments = (second,)
            elif kind == "Complete":
                check_bounds(dim, *arguments)
            method = {"Minimise": "minimize", "Critical pairs": "pairs"}.get(kind, kind.lower())
            chosen = RuleSet(rules, dim, arity=arity, timeout=timeout)
            _start(kind, question, chosen, methodcaller(method, *arguments))
        return question
    return None


def _names(sets: list[str]) -> list[str]:
    with st.container(), sentences():
        return [rule.name for rule in named(sets)] if sets else []
    return []


def _start(
    kind: str, question: tuple[Any, ...], rules: RuleSet, ask: Callable[[RuleSet], Report]
) -> NoReturn:
    def work(job: Job[Done]) -> Done:
        rules.store = store()
        rules.progress, rules.cancelled = job.staged["progress"], job.staged["cancelled"]
        return Done({"result": "latest"}, value=(question, ask(rules)))

    title = f"{kind} at d = {rules.dim}"
    waiting.launch("Rules", title, (question, rules.timeout), work)


def _answer(report: Report) -> None:
    say(report.claim, "title" if len(report.claim) < 120 else "plain")
    if report.caveat:
        say(report.caveat, "caveat")
    for place, (heading, statuses) in enumerate(report.sections()):
        if heading:
            say(heading, "plain")
        if statuses:
            canvas.show(_table(statuses), f"statuses-{place}")
    if isinstance(report, Completion) and report.rules:
        st.code("\n".join(report.details()), None, wrap_lines=True)
    with st.container(horizontal=True, vertical_alignment="center"):
        if rules := report.rules:
            download("The rules (.zhr)", lambda: rules_text(rules), "rules.zhr", "proposed")
        if isinstance(report, Completion) and rules:
            _adopt_completion(report)
    if isinstance(report, Confluence):
        _pairs(report.unjoined)


def _table(statuses: list[Status]) -> str:
    def row(one: Status) -> str:
        model = f"<small>Model: {escape(one.model)}</small>" if one.model else ""
        cells = f"<b>{escape(one.rule)}</b>", one.verdict, escape(one.remark) + model
        return f"<tr>{''.join(f'<td>{cell}</td>' for cell in cells)}</tr>"

    return f'<div class="rows statuses"><table>{"".join(map(row, statuses))}</table></div>'


def _adopt_completion(report: Completion) -> None:
    """Shipped rules are chosen by name, so only the new ones go into the workspace."""
    own = [rule for rule in report.rules if not is_shipped(rule)]
    if st.button("Adopt", type="primary", help="Add these rules to the chosen set."):
        if own:
            own_rules.add(rules_text(own))
        every = report.findings.quest.theory.parsed
        fields.put("sets-first", in_sets((rule.name for rule in every), report.dim))
        fields.put("sets-without", None)
        st.rerun()


def _pairs(unjoined: list[Pair]) -> None:
    pages = range(-(-len(unjoined) // _PAIRS_PER_PAGE))
    page = 0
    if len(pages) > 1:
        page = st.selectbox("Pairs that are not joined", pages, 0, lambda k: f"page {k + 1:,}")
    taken = workspace().rules
    adopted = {rule.text.partition(": ")[2]: name for name, rule in taken.items()}
    for place, pair in list(enumerate(unjoined))[page * _PAIRS_PER_PAGE :][:_PAIRS_PER_PAGE]:
        with st.container(border=True), sentences():
            with st.container(horizontal=True, vertical_alignment="center"):
                say(pair.heading, "plain")
                if name := adopted.get(pair.equation):
                    say(f"It is in your workspace as {name}.", "good")
                elif st.button("Adopt as a rule", key=f"adopt-pair-{place}"):
                    own_rules.add(f"{pair.rule(pair.free_name(taken))}\n")
                    st.rerun()
            ends = [sketch(unfuse(end)) for end in pair.ends]
            equation(ends[0], ends[1], f"pair-{place}")


def _known(dim: int) -> None:
    results = {name_of(one): one for one in entailments.every(store(), dim)}
    chosen = st.query_params.get("result")
    with st.container(key="edge"), sentences():
        if chosen in results:
            _evidence(results[chosen], chosen)
        elif chosen not in (None, "latest"):
            say(f"The result that this address names is not stored at d = {dim}.", "caveat")
    say(f"What follows from what at d = {dim}", "title")
    if not results:
        say("Nothing is stored yet. Comparing and minimising sets adds to this graph.", "plain")
        return
    names = sorted({one.rule.name for one in results.values()})
    about = st.selectbox("Results about", [_ALL, *names], width=260)
    shown = [pair for pair in results.items() if about in (_ALL, pair[1].rule.name)]
    rest = f" Only the first {_MOST_EDGES} are drawn." * (len(shown) > _MOST_EDGES)
    say(
        f"{counted(len(shown), 'stored result')}.{rest} A solid line says that the set derives the "
        "rule, and a dashed line that a model parts them. Click a line for its proof or model."
    )
    markup = graph(dict(shown[:_MOST_EDGES]), chosen)
    canvas.show(markup, "follows", on_pick=lambda name: go(result=name))


def _evidence(result: Entailment, name: str) -> None:
    with st.container(horizontal=True, vertical_alignment="center"):
        canvas.revealed(in_words(result), "opened-edge")
        st.button("Close", on_click=go, kwargs={"result": "latest"})
    place, count = 0, len(result.certificates)
    if count > 1:
        label = f"Each of its {count} instances has a proof"
        place = st.selectbox(label, range(count), count - 1, lambda k: f"{k + 1}", width=260)
    work = evidence.of_packed, result.certificates[place]
    found = waiting.result("Checking the certificate", "edge", *work)
    if isinstance(found, evidence.SchemeEvidence):
        show_scheme(found, "edge-verdict")
    else:
        show_verdict(found, f"{result.rule.name}-{name}", "edge-verdict")
