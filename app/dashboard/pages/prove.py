"""The Prove page: two diagrams in, and the verdict with its evidence out."""

import streamlit as st

from ....calculus.canonical import key
from ....calculus.diagram import Diagram
from ....calculus.errors import InputError
from ....calculus.text import parse
from ....db.store.runs import list_runs
from ....rules.library import named
from ....search.example import QUESTIONS, example_verdicts
from ....search.stored.verdicts import prove_into, question_digest
from ...proof_options import default_rules, factor_of
from ..board.sheets import open_in_editor
from ..runtime import waiting, workspace
from ..runtime.jobs import Job
from ..runtime.services import store
from ..runtime.shared import in_page_words, rule_sets, run_title, say, sentences, switch
from ..runtime.waiting import Done
from ..widgets import address, fields
from ..widgets.circuit_pair import paired
from ..widgets.inputs import budget_input, diagram_input, hand_over
from ..widgets.rule_choice import rules_input
from ..widgets.verdicts import banner, checked_run, show_verdict

_SIDES = {"left": "Left side", "right": "Right side"}
_UP_TO = {"exactly": None, "up to a phase": "phase", "up to a scalar": "scalar"}


def page() -> None:
    asked = None
    with st.sidebar, sentences():
        asked = _new_question()
    waiting.prepare(example_verdicts)
    runs = {run.id: run for run in list_runs(store(), "prove")}
    if (name := address.named("run", runs)) is None:
        say("There is no question yet. Give two diagrams on the left, and press Prove.", "plain")
        return
    run = runs[name]
    with st.container(horizontal=True, vertical_alignment="center"):
        address.chooser("Question", "run", {one.id: run_title(one) for one in runs.values()})
        edit = st.container(width="content")
        address.run_buttons(run)
    with st.container():
        if asked is None or asked != run.settings.get("question"):
            fields.earlier_result("Prove")
    if found := checked_run(run):
        if edit.button("Edit these sides"):
            open_in_editor(diagram=str(found.verdict.lhs), target=str(found.verdict.rhs))
            switch("Draw")
        show_verdict(found, run.id, "verdict", factor=factor_of(run))
    else:
        remark = in_page_words(run.state["remark"])
        banner("open", "Open", f"Its right side was too long to keep; {remark}.", "v")
    given = rule_sets(run.settings["rules"], run.dim, whole=True)
    say(f"The rules that the prover was given: {given}.")


def _chosen_example() -> None:
    if name := st.session_state["question"]:
        for side, text in zip(_SIDES, QUESTIONS[name][:2], strict=True):
            hand_over(side, text)
    st.session_state["question"] = None


def _new_question() -> str | None:
    """The form. Returns the digest of its question, if that is complete."""
    pressed, refusal = fields.ask_button("New question", "Prove", "prove")
    st.selectbox(
        "Example",
        list(QUESTIONS),
        None,
        key="question",
        on_change=_chosen_example,
        placeholder="Open an example",
        label_visibility="collapsed",
    )
    found, first = [], next(iter(QUESTIONS.values()))
    for (side, label), text in zip(_SIDES.items(), first[:2], strict=True):
        with st.container():
            say(label, "plain")
            found.append(diagram_input(side, text, label))
    found = paired(_SIDES, found)
    sides = [one[0] for one in found if one]
    example = _example_of(sides)
    usual = example and QUESTIONS[example].rules
    names = rules_input("given", usual or default_rules(sides), sides[0].dim if sides else None)
    up_to = _UP_TO[fields.one_of("Equal", "question-equal", _UP_TO)]
    limits = budget_input("question") | {"up_to": up_to}
    with refusal, sentences():
        left, right = found
        if not (left and right):
            if pressed:
                raise InputError("give both sides first")
            return None
        # Where nobody has chosen, the prover chooses, as it does for the command line.
        rules = named(names) if usual or workspace.choice("given") is not None else None
        asked = question_digest(left[0], right[0], rules, **limits)
        if pressed:
            name = "typed equation" if left[1] == right[1] == "typed diagram" else ""
            name = example or name or f"{left[1]} = {right[1]}"

            def work(job: Job[Done]) -> Done:
                run = prove_into(store(), left[0], right[0], rules, name, **limits, **job.hooks)
                return Done({"run": run.id})

            waiting.launch("Prove", f"Proving {name}", asked, work)
        return asked
    return None


def _example_of(sides: list[Diagram]) -> str | None:
    keys = list(map(key, sides))
    return next((n for n, q in QUESTIONS.items() if [key(parse(t)) for t in q[:2]] == keys), None)
