"""The Prove page: two diagrams in, and the verdict with its evidence out."""

import streamlit as st

from ....calculus.canonical import key
from ....calculus.text import parse
from ....db.store.deletion import delete_run
from ....db.store.runs import Run, list_runs
from ....search.example import QUESTIONS, example_verdicts
from ....search.stored.verdicts import prove_into
from ..board.sheets import open_in_editor
from ..runtime import jobs
from ..runtime.shared import prepare, rule_sets, run_title, say, sentences, store, switch
from ..widgets import address
from ..widgets.inputs import budget_input, diagram_input, rules_input
from ..widgets.verdicts import banner, checked_run, show_verdict

_SIDES = {"left": "Left side", "right": "Right side"}
_UP_TO = {"": "exactly", "phase": "up to a phase", "scalar": "up to a scalar"}


def page() -> None:
    with st.sidebar, sentences():
        _new_question()
    prepare(example_verdicts)
    if (job := jobs.watch("prove")) and job.result:
        address.go(run=job.result.id)
    runs = {run.id: run for run in list_runs(store(), "prove")}
    if (name := address.named("run", runs)) is None:
        say("There is no question yet. Give two diagrams on the left, and press Prove.", "plain")
        return
    run = runs[name]
    with st.container(horizontal=True, vertical_alignment="center"):
        address.chooser("Question", "run", {one.id: run_title(one) for one in runs.values()})
        edit = st.container(width="content")
        address.delete_button("prove", "run", run.id, delete_run)
    if found := checked_run(run):
        if edit.button("Edit these sides"):
            open_in_editor(diagram=str(found.verdict.lhs), target=str(found.verdict.rhs))
            switch("Draw")
        if factor := run.state["remark"].partition("with the right side times ")[2]:
            say(f"The right side below is the one that was given, times {factor}.", "caveat")
        show_verdict(found, run.id, "verdict")
    else:
        banner("open", "Open", f"Its right side was too long to keep; {run.state['remark']}.", "v")
    say(f"The rules that the prover was given: {rule_sets(run.settings['rules'], run.dim)}.")


def _new_question() -> None:
    say("New question", "title")
    example = st.selectbox("Example", list(QUESTIONS), key="question", persist_state="session")
    texts, usual = QUESTIONS[example][:2], QUESTIONS[example].rules
    found = []
    for (side, label), text in zip(_SIDES.items(), texts, strict=True):
        with st.container():
            say(label, "plain")
            found.append(diagram_input(side, text, label))
    rules = rules_input("given", usual, [one[0] for one in found if one])
    up_to = st.selectbox("Equal", _UP_TO, format_func=_UP_TO.__getitem__)
    limits = budget_input() | {"up_to": up_to or None}
    left, right = found
    if st.button("Prove", type="primary", width="stretch", key="prove") and left and right:
        name = "typed equation" if left[1] == right[1] == "typed diagram" else ""
        if [key(parse(text)) for text in texts] == [key(left[0]), key(right[0])]:
            name = example
        name = name or f"{left[1]} = {right[1]}"

        def work(job: jobs.Job) -> Run:
            return prove_into(store(), left[0], right[0], rules, name, **limits, **job.hooks)

        jobs.start("prove", f"Proving {name}", work)
