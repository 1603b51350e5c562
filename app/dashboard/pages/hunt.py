"""The Counterexamples page: a hunt's table, its equations with their evidence, and adoption."""

import heapq
from contextlib import suppress
from dataclasses import replace
from html import escape
from typing import NoReturn

import streamlit as st

from ....calculus.errors import InputError
from ....calculus.limits import MAX_DIM
from ....calculus.models.rings import MAX_ELEMENTS
from ....calculus.plurals import counted
from ....calculus.text import parse
from ....db.store.browse import with_zero_equations
from ....db.store.hunts import Equation, Hunt, delete_hunt, get_equation, list_hunts, stored_classes
from ....prover.refutation.catalogue import default_elements
from ....rules.language.elaboration import elaborate
from ....rules.language.shipped import is_shipped
from ....rules.language.syntax import Rule, parse_rules
from ....rules.library import named, provenance
from ....search.example import example_hunt, finding
from ....search.hunt.adoption import rule_name, rule_text
from ....search.hunt.census import MAX_WIRES
from ....search.hunt.findings import ZERO_ROW, Counts, Findings, breaking_rules, stored_findings
from ....search.hunt.hunting import hunt
from ....search.hunt.quest import BUDGET, Quest, Theory
from ...proof_options import on_one_line
from ..runtime import evidence, jobs, waiting
from ..runtime.evidence import Evidence
from ..runtime.jobs import Job
from ..runtime.services import store
from ..runtime.shared import go, in_sets, rule_sets, say, sentences
from ..runtime.waiting import Done
from ..widgets import address, canvas, fields, own_rules
from ..widgets.models import show_model
from ..widgets.pictures import download, sketch
from ..widgets.pictures import equation as show_equation
from ..widgets.rule_choice import rules_input
from ..widgets.verdicts import banner, proof_downloads, show_claim, show_verdict

_VERDICTS = ("underivable", "open", "proved")
_MOST_LEADING, _PER_PAGE, _MOST_PROVED = 3, 12, 600

Form = tuple[int, int, int, int, int, set[Rule]]
"""What the form asks for: wires, size, d, the largest ring, the budget and the rules."""


def page() -> None:
    asked = None
    with st.sidebar, sentences():
        asked = _new_hunt()
    waiting.prepare(example_hunt)
    # The page opens on the first of these, which is the finding about the paper's rules.
    first = finding().id
    hunts = {one.id: one for one in sorted(list_hunts(store()), key=lambda one: one.id != first)}
    if (name := address.named("hunt", hunts)) is None:
        say("There is no hunt yet. Choose its bounds on the left, and press Hunt.", "plain")
        return
    chosen = hunts[name]
    titles = {one.id: _title(one) for one in with_zero_equations(store(), [*hunts.values()])}
    findings = _findings(name, (chosen.created, chosen.settled, chosen.follows is None))
    own = [rule for rule in findings.quest.theory.parsed if not is_shipped(rule)]
    with st.container(horizontal=True, vertical_alignment="center"):
        address.chooser("Hunt", "hunt", titles)
        busy = bool(jobs.at_work_on(name))
        if not findings.finished and st.button("Resume", disabled=busy):
            _start(findings.quest)
        if own:
            download("Adopted rules (.zhr)", lambda: _zhr(own), f"{name}.zhr", "adopted")
        address.delete_button("hunt", name, f"the hunt {titles[name]}", delete_hunt)
    with st.container():
        if fields.are_used("theory") and asked != _form_of(findings.quest):
            fields.earlier_result("Hunt")
    with st.container():
        if not findings.finished:
            settled = f"{chosen.settled:,} of its {chosen.classes:,} classes are settled"
            say(f"This hunt is not finished: {settled}, and only those are counted.", "caveat")
        elif not (findings.equations("underivable") or findings.equations("open")):
            say("These rules prove every equation of this hunt: it has no counterexample.", "plain")
    equation = _addressed(chosen)
    with st.container(), sentences():
        if equation:
            _equation(chosen, findings, equation)
        else:
            _counterexamples(chosen, findings)
    overview, listing = st.columns([6, 5], gap="medium")
    with overview, sentences():
        say("What the hunt posed", "title")
        _table(findings)
    with listing, sentences():
        _equations(chosen, findings, equation)


def _counterexamples(chosen: Hunt, findings: Findings) -> None:
    """The finding: the smallest counterexamples side by side, each with all its evidence."""
    found = _listed(chosen, findings, "underivable")
    leading = [one for one in found if not findings.follows.get(one.name)][:_MOST_LEADING]
    if not leading:
        return
    rules = rule_sets(chosen.rules, chosen.dim)
    text = (
        f"At d = {chosen.dim} each equation below is true, yet cannot be derived from {rules}: "
        "it fails in a model in which every one of those rules holds. "
        f"{_provenance(findings)}"
    )
    banner("underivable", "These rules are not complete", text, "finding")
    for column, one in zip(st.columns(len(leading), border=True), leading, strict=True):
        with column, sentences():
            key, equation = f"finding-{one.name}", get_equation(store(), chosen.id, one.name)
            verdict, _, refuted, *_ = _checked(equation, key)
            zero = ": both sides are zero" * one.besides
            say(f"Equation {one.name}{zero}", "title")
            show_equation(sketch(verdict.lhs), sketch(verdict.rhs), f"{key}-sides")
            st.code(" = ".join(map(on_one_line, (verdict.lhs, verdict.rhs))), None, wrap_lines=True)
            if refuted:
                show_model(refuted, chosen.dim, key)
                _breaking(equation, chosen.dim, key)
            else:
                show_claim(verdict, key)
            with st.container(horizontal=True, vertical_alignment="center"):
                proof_downloads(verdict, f"{chosen.id}-{one.name}", key, list)
                address_of = {"hunt": chosen.id, "equation": one.name}
                st.button("Open", key=f"{key}-open", on_click=go, kwargs=address_of)


def _breaking(equation: Equation, dim: int, key: str) -> None:
    with st.container(key=f"{key}-breaking"), sentences():
        names = waiting.result("Trying the rules", f"{key}-rules", breaking_rules, equation, dim)
        if names:
            say(f"Shipped rules that fail in this model, and so may help: {', '.join(names)}.")
        else:
            say("No shipped rule was seen to fail in this model.")


def _title(one: Hunt) -> str:
    state = "" if one.finished else " so far"
    return (
        f"d = {one.dim}, {counted(one.wires, 'wire')}, size ≤ {one.size}, by "
        f"{rule_sets(one.rules, one.dim)}: {one.underivable:,} underivable and {one.open:,} open"
        f"{state} ({one.id})"
    )


def _zhr(rules: list[Rule]) -> str:
    """One file for them all, in which a shorthand that they share is defined once."""
    shorthands = (s.text for rule in rules for s in rule.shorthands if s.text in rule.standalone)
    return "\n".join([*dict.fromkeys(shorthands), *(rule.text for rule in rules), ""])


@st.cache_resource(max_entries=4, show_spinner="Reading the hunt")
def _findings(hunt_id: str, progress: object) -> Findings:
    return stored_findings(store(), hunt_id)


@st.cache_resource(max_entries=4, show_spinner="Reading the hunt")
def _proved(hunt_id: str, progress: object) -> list[Equation]:
    posed = (e for found in stored_classes(store(), hunt_id) for e in found.equations)
    proved = (equation for equation in posed if equation.verdict == "proved")
    return heapq.nsmallest(_MOST_PROVED, proved, lambda e: (e.besides, e.size, e[:2]))


def _checked(equation: Equation, key: str) -> Evidence:
    return waiting.result("Checking the certificate", key, evidence.of_equation, equation)


def _new_hunt() -> Form | None:
    pressed, refusal = fields.ask_button("New hunt", "Hunt", "hunt")
    say(
        "A hunt lists every small phase-free diagram, and asks of those with one matrix whether "
        "the rules prove them equal. A counterexample is a true equation with a model of the rules "
        "in which it fails."
    )
    dim = fields.number("Dimension d", "theory-dim", 2, MAX_DIM, 3)
    wires = fields.number("Wires", "theory-wires", 0, MAX_WIRES, 1, help="All of them are outputs.")
    note = "The number of H-boxes plus their legs."
    size = fields.number("Size up to", "theory-size", 0, 100, 6, help=note)
    names = rules_input("theory", ["paper"], dim)
    with st.expander("Limits"):
        label = "Budget of work for each diagram"
        budget = fields.number(label, "theory-work", 0, 10**12, BUDGET, step=BUDGET)
        ring = fields.number(
            "Largest ring", "theory-ring", 1, MAX_ELEMENTS, None, placeholder="by d"
        )
    with refusal, sentences():
        rules = [rule for rule in named(names) if elaborate(rule, dim)]
        if pressed:
            _start(Quest(Theory.of(dim, names, ring, budget=budget), wires, size))
        return wires, size, dim, ring or default_elements(dim), budget, set(rules)
    return None


def _form_of(quest: Quest) -> Form:
    theory = quest.theory
    return quest.wires, quest.size, theory.dim, theory.elements, theory.budget, set(theory.parsed)


def _start(quest: Quest) -> NoReturn:
    def work(job: Job[Done]) -> Done:
        hunt(quest, store(), **job.staged)
        if quest.id in (one.id for one in list_hunts(store())):
            return Done({"hunt": quest.id})
        return Done(remark="It had nothing to store yet.")

    title = f"Hunting at d = {quest.theory.dim} up to size {quest.size}"
    waiting.launch("Counterexamples", title, quest.id, work, subject=quest.id)


def _table(findings: Findings) -> None:
    def row(size: object, counts: Counts) -> str:
        cells = (
            f'<td class="{column if count else "none"}">{count:,}</td>'
            for column, count in counts._asdict().items()
        )
        return f"<tr><td>{size}</td>{''.join(cells)}</tr>"

    head = "".join(f"<th>{column}</th>" for column in ("size", *Counts._fields))
    rows = [row(*pair) for pair in findings.table.items()]
    canvas.show(f'<table class="counts"><tr>{head}</tr>{"".join(rows)}</table>', "counts")
    zero = f"{ZERO_ROW} " * ("zero" in findings.table)
    say(
        "A class is one matrix, up to a power of √d. Each diagram but the first of its class poses "
        f"one equation. {zero}{_provenance(findings)}"
    )


def _provenance(findings: Findings) -> str:
    return provenance(name for name, own in findings.quest.theory.rules if not own)


def _listed(chosen: Hunt, findings: Findings, verdict: str) -> list[Equation]:
    """Smallest first, but the equation of zero with a multiple of itself is no place to start."""
    if verdict == "proved":
        return _proved(chosen.id, (chosen.created, chosen.settled))
    return sorted(findings.equations(verdict), key=lambda equation: equation.besides)


def _addressed(chosen: Hunt) -> Equation | None:
    with st.container(), sentences():
        if name := st.query_params.get("equation"):
            return get_equation(store(), chosen.id, name)
    return None


def _equations(chosen: Hunt, findings: Findings, selected: Equation | None) -> None:
    place = f"{chosen.id}-{selected.name if selected else ''}"
    bar = st.container(horizontal=True, vertical_alignment="center")
    options = {"required": True, "label_visibility": "collapsed", "key": f"listed-{place}"}
    unproved = (word for word in _VERDICTS[:-1] if findings.equations(word))
    usual = selected.verdict if selected else next(unproved, "proved")
    verdict = bar.segmented_control("Equations", _VERDICTS, default=usual, **options) or usual
    listed = _listed(chosen, findings, verdict)
    names = [equation.name for equation in listed]
    start = names.index(selected.name) // _PER_PAGE if selected and selected.name in names else 0
    if len(listed) > _PER_PAGE:
        start = bar.selectbox(
            "Page",
            range(-(-len(listed) // _PER_PAGE)),
            start,
            lambda k: f"page {k + 1:,}",
            key=f"page-{place}-{verdict}",
            width=120,
            label_visibility="collapsed",
        )
    shown = listed[start * _PER_PAGE :][:_PER_PAGE]
    cards = "".join(_card(one, findings, one.name == (selected and selected.name)) for one in shown)
    markup = f'<div class="posed">{cards}</div>' if cards else f"No equation is {verdict}."
    canvas.show(markup, "equations", on_pick=lambda name: go(hunt=chosen.id, equation=name))
    if verdict == "proved" and len(listed) == _MOST_PROVED:
        say(f"Only the {_MOST_PROVED} smallest proved equations are listed.")


def _card(equation: Equation, findings: Findings, selected: bool) -> str:
    note = " · follows from smaller ones" * bool(findings.follows.get(equation.name))
    note += " · both sides are zero" * equation.besides
    sides = "<span>=</span>".join(sketch(parse(side)) for side in (equation.lhs, equation.rhs))
    return (
        f'<div class="rule-card {"chosen" * selected}" data-pick="{escape(equation.name)}" '
        f'tabindex="0" role="button"><b>{escape(equation.name)}</b> '
        f'<small>size {equation.size}{note}</small><div class="row">{sides}</div></div>'
    )


def _equation(chosen: Hunt, findings: Findings, equation: Equation) -> None:
    with st.container(horizontal=True, vertical_alignment="center"):
        canvas.revealed(f"Equation {equation.name}", "posed")
        st.button("Close", on_click=go, kwargs={"hunt": chosen.id})
        if equation.verdict != "proved":
            text = f"{rule_text(equation, name := rule_name(equation))}\n"
            download("As a rule (.zhr)", lambda: text, f"{name}.zhr", "as-rule")
            if st.button("Adopt and hunt again", type="primary"):
                _adopt(findings.quest, text)
    show_verdict(_checked(equation, "check"), f"{chosen.id}-{equation.name}", "verdict")
    if equation.verdict == "underivable":
        _breaking(equation, chosen.dim, "verdict")
    if equation.besides:
        say("Both sides are zero. The table counts this equation in its row 'zero'.")


def _adopt(quest: Quest, text: str) -> NoReturn:
    """Put a rule in the workspace, and set the form to this hunt with that rule, and start it."""
    old = quest.theory
    wider = Theory.of(old.dim, [*old.parsed, *parse_rules(text)])
    own_rules.add(text)
    known = []
    for rule in wider.parsed:
        # A rule from a file may have a name that the workspace uses otherwise.
        with suppress(InputError):
            known += [rule] if is_shipped(rule) else own_rules.add(rule.standalone)
    form: dict[str, object] = {
        "dim": old.dim,
        "wires": quest.wires,
        "size": quest.size,
        "work": old.budget,
    }
    form["ring"] = "" if old.elements == default_elements(old.dim) else str(old.elements)
    for name, value in form.items():
        fields.put(f"theory-{name}", value)
    fields.put("theory", in_sets((rule.name for rule in known), old.dim))
    _start(replace(quest, theory=replace(old, rules=wider.rules, release=wider.release)))
