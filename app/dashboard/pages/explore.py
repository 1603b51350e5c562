"""The Explore page: a diagram of a run to rewrite by clicks, above the run's derivation DAG."""

from collections.abc import Callable
from functools import partial

import streamlit as st

from ....calculus.plurals import counted
from ....db.store.dag import find_members
from ....db.store.deletion import delete_run
from ....db.store.runs import Run, Step, list_runs
from ....drawing.drafts import editable
from ....search.example import worked_example
from ....search.explore.exploration import STOPS, explore, reach, resume, run_rules
from ....search.explore.targets import set_target
from ....search.stored.attempts import by_moves
from ..board import scenes
from ..board.offers import rewriter
from ..board.sheets import open_in_editor
from ..runtime import evidence, jobs, tasks
from ..runtime.shared import (
    link,
    prepare,
    require_database,
    rule_sets,
    run_title,
    say,
    sentences,
    store,
    switch,
)
from ..widgets import address, routes
from ..widgets.inputs import closable, close, diagram_input
from ..widgets.matrices import show_matrix
from ..widgets.pictures import downloads
from ..widgets.steps import chain
from ..widgets.verdicts import banner, proof_downloads, show_claim

_USUAL_MOST = 200
_HOMES = {"normalize": "Normal forms", "prove": "Prove"}


def page() -> None:
    require_database()
    outcome = (job := jobs.watch("explore")) and job.result
    with st.container():
        match outcome:
            case Run(id=name):
                _open(name)
            case (Run() as search, None):
                say(f"The search did not reach the target: {STOPS[search.stop]}.", "caveat")
            case (Run(target=target), list()):
                st.query_params["node"] = target or ""
    with st.container():
        if "run" not in st.query_params:
            if "job" in st.query_params:
                return
            prepare(worked_example)
    if (run := _chosen_run()) is None:
        return
    route = routes.to_target(run)
    key = _chosen_diagram(run)
    path = routes.to_diagram(run, key, route)
    keys = [*(step.source for step in path), key]
    _bar(run, keys, route)
    with st.container(), sentences():
        _target(run, key, route)
    rewriter(run, key, keys)
    scene = scenes.scene_of(run.id, keys)
    history, meaning = st.columns([3, 2])
    with history, sentences():
        shown = routes.show_dag(run, key, path, route, partial(_open, run.id))
        part = f" The {shown} nearest to the selection are shown." * (shown < run.diagrams)
        say(
            f"{counted(run.diagrams, 'diagram')} and {counted(run.steps, 'step')}{_how(run)}.{part}"
        )
    with meaning, sentences():
        say("Matrix", "title")
        with st.container(), sentences():
            show_matrix(scene.diagram, key[:12], "matrix")
        downloads(scene.diagram, key[:12], "save")
        if st.button("Open in the editor", type="tertiary", icon=":material/edit:"):
            text = str(scene.diagram)
            open_in_editor(diagram=editable(scene.diagram, scene.places) if scene.places else text)
            switch("Draw")


def _open(run_id: str, key: str | None = None) -> None:
    address.go(run=run_id, node=key)


def _in_background(title: str, work: Callable[..., object]) -> None:
    jobs.start("explore", title, lambda job: work(**job.exploring))
    st.rerun()


def _chosen_run() -> Run | None:
    # Explorations come first, so the page opens on the newest of them.
    runs = {r.id: r for r in sorted(list_runs(store()), key=lambda run: run.kind != "explore")}
    st.session_state["run titles"] = {one.id: run_title(one) for one in runs.values()}
    if (name := address.named("run", runs)) is None:
        say("There is no run yet.", "plain")
        link("Draw", "Draw a diagram, and rewrite or explore it")
        return None
    return runs[name]


def _chosen_diagram(run: Run) -> str:
    """The diagram in the address, or else the smallest, or the start of a way to a target."""
    usual = run.root if run.target else run.smallest
    key = st.query_params.get("node", usual)
    with st.container():
        if not find_members(store(), run.id, [key]):
            say("The diagram in the address is not in this run, so another is shown.", "bad")
            key = usual
    if (st.query_params.get("run"), st.query_params.get("node")) != (run.id, key):
        st.query_params.update(run=run.id, node=key)
    return key


def _bar(run: Run, keys: list[str], route: list[Step] | None) -> None:
    key = keys[-1]
    onward = next((step.target for step in route or () if step.source == key), None)
    moves = {"Start": run.root, "Back": keys[-2] if len(keys) > 1 else None}
    moves |= {"Next": onward} if route else {"Smallest": run.smallest}
    with st.container(horizontal=True, vertical_alignment="center"):
        address.chooser("Run", "run", st.session_state["run titles"])
        for label, to in moves.items():
            st.button(label, on_click=_open, args=(run.id, to), disabled=to in (None, key))
        if run.kind in _HOMES:
            link(_HOMES[run.kind], "See its evidence", run=run.id)
            if st.button("Explore from here"):
                rules = [schema.rule for schema in run_rules(run)]
                options = {"name": f"from {run.name}", "max_diagrams": _USUAL_MOST}
                work = partial(explore, store(), store().diagram(key), rules, modulo="fusion")
                _in_background(f"Exploring from {run.name}", partial(work, **options))
        elif run.stop in ("max-diagrams", "timeout", "interrupted") and st.button(
            "Explore further"
        ):
            most = max(run.settings["max_diagrams"], 2 * run.diagrams)
            _in_background("Exploring further", partial(resume, store(), run.id, max_diagrams=most))
        if run.settings.get("modulo"):
            _target_input(run)
        if not by_moves(run) and st.button("Certify", type="primary", help=_CERTIFY):
            st.session_state["certifying"] = run.id, key
        address.delete_button("explore", "run", run.id, delete_run)
    # A dialog closes when the page runs again without it, as it does when a long check ends.
    if st.session_state.get("certifying") == (run.id, key):
        _certificate(run, key)


_CERTIFY = "Have the checker replay the derivation from the start to this diagram, and save it."


def _target_input(run: Run) -> None:
    if (box := closable("Target")).open:
        with box, st.container(width=400), sentences():
            current = run.settings.get("goal") or run.settings["start"]
            with st.container():
                found = diagram_input(f"goal-{run.id}", current, "Target")
            if st.button("Set the target") and found:
                work = partial(set_target, store(), run.id, found[0])
                jobs.start("explore", "Comparing the matrices", lambda _: work() and None, False)
                close()


def _target(run: Run, key: str, route: list[Step] | None) -> None:
    if run.stop == "unequal" and run.kind == "explore":
        text = f"No derivation can reach it, since {run.state['remark']}."
        banner("unequal", "The target has another matrix", text, "target")
    elif route is not None:
        text = f"The shortest derivation in this run has {counted(len(route), 'step')}."
        text += " Certify checks and saves it." if key == run.target else " Next follows it."
        banner("proved", "The target is reached", text, "target")
    elif run.target:
        with st.container(horizontal=True, vertical_alignment="center"):
            banner("open", "The target is not reached yet", "It is the last card below.", "target")
            if st.button("Let the search finish from here"):
                _in_background("Searching for the target", partial(reach, store(), run.id, key))


def _dismiss() -> None:
    st.session_state.pop("certifying", None)


@st.dialog("The derivation from the start to this diagram", width="large", on_dismiss=_dismiss)
def _certificate(run: Run, key: str) -> None:
    with sentences():
        work = evidence.of_path, run.id, key, run.revision
        verdict, stages, *_ = tasks.result("Checking the derivation", "certify", *work)
        show_claim(verdict, "derivation", "that this diagram equals the start")
        chain(stages, None, "derivation")
        proof_downloads(verdict, f"{run.id}-{key[:12]}", "derivation", lambda: stages)


def _how(run: Run) -> str:
    rules, stop = rule_sets(run.settings["rules"], run.dim), STOPS.get(run.stop, run.stop)
    if run.kind in _HOMES:
        return f", by {'moves derived from ' * by_moves(run)}{rules}. It ended as {stop}"
    how = f", by {rules}" + " up to fusion" * bool(run.settings.get("modulo"))
    if not run.state or run.stop in ("opened", "unequal"):  # no search has run
        return how
    way = run.settings["direction"]
    return f"{how}{f' ({way} only)' * (way != 'both')}. The search stopped because {stop}"
