"""The Explore page: a diagram of a run to rewrite by clicks, above the run's derivation DAG."""

from collections.abc import Callable
from functools import partial
from typing import Any

import streamlit as st

from ....calculus.plurals import counted
from ....db.store.dag import find_members
from ....db.store.runs import Run, Step, list_runs
from ....drawing.drafts import editable
from ....search.example import worked_example
from ....search.explore.exploration import STOPS, reach, resume, run_rules, start
from ....search.explore.settings import MOST_FOR_TARGET
from ....search.explore.targets import set_target
from ....search.stored.attempts import by_moves
from ..board import scenes
from ..board.offers import rewriter
from ..board.sheets import open_in_editor
from ..runtime import evidence, jobs, waiting
from ..runtime.jobs import Job
from ..runtime.services import store
from ..runtime.shared import go, link, rule_sets, run_title, say, sentences, switch
from ..runtime.waiting import Done
from ..widgets import address, fields, overview, routes
from ..widgets.inputs import diagram_input
from ..widgets.matrices import show_matrix
from ..widgets.pictures import downloads
from ..widgets.steps import chain
from ..widgets.verdicts import banner, proof_downloads, show_claim

_HOMES = {"normalize": "Normal forms", "prove": "Prove"}


def page() -> None:
    waiting.require_database()
    with st.container():
        if "run" not in st.query_params:
            if "job" in st.query_params:  # it is running or has failed, and no other run answers it
                link("Draw", "Back to the drawing")
                return
            waiting.prepare(worked_example)
    if (run := _chosen_run()) is None:
        return
    route = routes.to_target(run)
    key = _chosen_diagram(run)
    path = routes.to_diagram(run, key, route)
    keys = [*(step.source for step in path), key]
    with st.container(), sentences():
        _bar(run, keys, route)
    with st.container(), sentences():
        _target(run, key, route)
    rewriter(run, key, keys)
    scene = scenes.scene_of(run.id, keys)
    history, meaning = st.columns([3, 2])
    with history, sentences():
        _history(run, key, path, route)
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
    go(run=run_id, node=key)


def _history(run: Run, key: str, path: list[Step], route: list[Step] | None) -> None:
    views, pick = ("Nearby", "Overview", "List"), partial(_open, run.id)
    look: dict[str, Any] = {"required": True, "label_visibility": "collapsed", "key": "view-of-run"}
    match st.segmented_control("View", views, default="Nearby", persist_state="session", **look):
        case "Overview":
            steps = routes.derivation(path, route)
            overview.show_map(
                run, [*(s.source for s in steps[:1]), *(s.target for s in steps)], key, pick
            )
        case "List":
            overview.show_list(run, key, pick)
        case _:
            routes.show_dag(run, key, path, route, pick)
    say(f"{counted(run.diagrams, 'diagram')} and {counted(run.steps, 'step')}{_how(run)}.")


def _job_button(
    label: str, run: Run, title: str, work: Callable[[Job[Done]], Done], note: str | None = None
) -> None:
    """The button belongs to this state of the run, so a second click finds nothing to press."""
    key, busy = f"{label}-{run.id}-{run.revision}", bool(jobs.at_work_on(run.id))
    if st.button(label, key, note, disabled=busy):
        question = key, st.query_params.get("node")
        waiting.launch("Explore", f"{title} {run.name or run.id}", question, work, subject=run.id)


def _further(run: Run, least: int, job: Job[Done]) -> Done:
    most = max(run.settings["max_diagrams"], 2 * run.diagrams, least)
    run = resume(store(), run.id, max_diagrams=most, **job.exploring)
    if run.stop == "met" and run.target:
        return Done({"run": run.id, "node": run.target})
    return Done({"run": run.id}, _missed(run, job))


def _from_here(run: Run, key: str, job: Job[Done]) -> Done:
    search, path = reach(store(), run.id, key, **job.exploring)
    if path is not None and run.target:
        return Done({"run": run.id, "node": run.target})
    return Done({"run": search.id}, f"{_missed(search, job)} This is the search's own run.")


def _missed(run: Run, job: Job[Done]) -> str:
    if job.cancel.is_set():
        return "What it found is kept."
    return f"The search did not reach the target: {STOPS[run.stop]}." if run.target else ""


def _new_run(run: Run, key: str, job: Job[Done]) -> Done:
    rules = [schema.rule for schema in run_rules(run)]
    new = start(store(), store().diagram(key), rules, name=f"from {run.name}", modulo="fusion")
    job.subject = new.id
    return Done({"run": resume(store(), new.id, **job.exploring).id})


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
    usual = run.root if run.target else routes.smallest(run)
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
    moves |= {"Next": onward} if route else {"Smallest": routes.smallest(run)}
    with st.container(horizontal=True, vertical_alignment="center"):
        address.chooser("Run", "run", st.session_state["run titles"])
        for label, to in moves.items():
            st.button(label, on_click=_open, args=(run.id, to), disabled=to in (None, key))
        if run.kind in _HOMES:
            link(_HOMES[run.kind], "See its evidence", run=run.id)
            _job_button("Explore from here", run, "Exploring from", partial(_new_run, run, key))
        elif run.stop in ("max-diagrams", "timeout", "interrupted"):
            _job_button("Explore further", run, "Exploring", partial(_further, run, 0))
        if run.settings.get("modulo"):
            _target_input(run)
        if not by_moves(run) and st.button("Certify", type="primary", help=_CERTIFY):
            st.session_state["certifying"] = run.id, key
        address.run_buttons(run)
    # A dialog closes when the page runs again without it, as it does when a long check ends.
    if st.session_state.get("certifying") == (run.id, key):
        _certificate(run, key)


_CERTIFY = "Have the checker replay the derivation from the start to this diagram, and save it."


def _target_input(run: Run) -> None:
    if (box := fields.closable("Target", run.id, disabled=bool(jobs.at_work_on(run.id)))).open:
        with box, st.container(width=400), sentences():
            current = run.settings.get("goal") or run.settings["start"]
            with st.container():
                found = diagram_input(f"goal-{run.id}", current, "Target")
            if st.button("Set the target") and found:

                def work(_: Job[Done]) -> Done:
                    set_target(store(), run.id, found[0])
                    return Done({"run": run.id, "node": node})

                node, question = st.query_params["node"], (run.id, run.revision, found[0])
                traits = {"subject": run.id, "cancellable": False}
                fields.shut()
                waiting.launch("Explore", "Setting the target", question, work, **traits)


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
            title, note = "Searching for the target of", "Go on from every diagram of this run."
            work = partial(_further, run, MOST_FOR_TARGET)
            _job_button("Let the search finish", run, title, work, note)
            if key not in (run.root, run.target):
                note = "Search in a new run, and bring the derivation back to this one."
                _job_button(
                    "From this diagram only", run, title, partial(_from_here, run, key), note
                )


def _dismiss() -> None:
    st.session_state.pop("certifying", None)


@st.dialog("The derivation from the start to this diagram", width="large", on_dismiss=_dismiss)
def _certificate(run: Run, key: str) -> None:
    with sentences():
        work = evidence.of_path, run.id, key, run.revision
        verdict, stages, *_ = waiting.result("Checking the derivation", "certify", *work)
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
    how += f" ({way} only)" * (way != "both")
    if own := run.settings.get("directions"):
        how += f", with {', '.join(f'{rule}:{way}' for rule, way in own.items())}"
    if where := run.settings.get("where"):
        how += f", where {where}"
    if jobs.at_work_on(run.id):
        return f"{how}. The search is still running"
    if run.stop == "interrupted":
        return f"{how}. The search was cancelled or interrupted, or runs in another command"
    return f"{how}. The search stopped because {stop}"
