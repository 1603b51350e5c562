"""The Explore page: a run's derivation DAG, and the diagram that is selected in it."""

from collections.abc import Callable
from functools import partial
from typing import Any

import streamlit as st

from ...calculus.diagram import Diagram
from ...calculus.svg import svg
from ...db import browse
from ...db.dag import find_members, neighbourhood, path_to
from ...db.deletion import delete_run
from ...db.runs import Move, Run, add_path, list_runs
from ...rules.schema import Schema
from ...search import by_hand
from ...search.explore import COSTS, DEFAULT_GROWTH, DIRECTIONS, STOPS, explore, resume, run_rules
from . import canvas, jobs
from .dag import dag, rule_name
from .inputs import diagram_input, rules_input
from .matrices import show_matrix
from .pictures import MOST_DRAWN, downloads, equation, picture
from .shared import counted, run_title, say, sentences, store

_WHOLE_RUN, _NEIGHBOURS = 40, 8
_LARGEST_THUMBNAIL = 150
_MOST_MATCHES = 100
_LARGEST_MATCHED_UNASKED = 400


def page() -> None:
    with st.sidebar, sentences():
        _new_run()
    if (job := jobs.watch("explore")) and job.result:
        _open(job.result.id)
    run = _chosen_run()
    if run is None:
        return
    key = st.query_params.get("node", run.smallest)
    with st.container():
        if not find_members(store(), run.id, [key]):
            say("The diagram in the address is not in this run, so the smallest is shown.", "bad")
            key = run.smallest
    if (st.query_params.get("run"), st.query_params.get("node")) != (run.id, key):
        st.query_params.update(run=run.id, node=key)
    diagram = store().diagram(key)
    above = st.container()
    drawn, meaning, moves = st.columns([9, 9, 10], gap="medium")
    with above:
        title = _dag(run, key)
    with drawn, sentences():
        say(title, "title")
        picture(diagram, "selected", height=230)
        downloads(diagram, key[:12], "save")
        with st.expander("Text and key"):
            st.code(f"# {key}\n{diagram}", None, wrap_lines=True)
    with meaning, sentences():
        say("Matrix", "title")
        show_matrix(diagram, key[:12], "matrix")
    with moves, sentences():
        say("Rewrite by hand", "title")
        _rewrites(run, key, diagram)


def _open(run_id: str, key: str | None = None) -> None:
    st.query_params["run"] = run_id
    if key:
        st.query_params["node"] = key
    else:
        st.query_params.pop("node", None)


def _in_background(title: str, work: Callable[..., Run]) -> None:
    def reporting(job: jobs.Job) -> Run:
        def progress(done: int, total: int) -> None:
            job.fraction, job.status = done / total, f"{done:,} of at most {total:,} diagrams"
            if done == 1:
                job.status = "preparing the rules, which takes longest the first time"

        return work(progress=progress, cancelled=job.cancel.is_set)

    jobs.start("explore", title, reporting)


def _new_run() -> None:
    say("New exploration", "title")
    with st.container():
        found = diagram_input("start", "toffoli")
    rules = rules_input("rules", ["basic", "lemmas"])
    with st.expander("Limits"):
        settings: dict[str, Any] = {
            "max_diagrams": st.number_input("Most diagrams", 1, 10**7, 200, 100),
            "max_depth": st.number_input("Most steps deep", 0, 10**6, None, placeholder="any"),
            "order": st.selectbox("Expand first by least", COSTS, format_func=_cost_name),
            "direction": st.radio("Direction of the rules", DIRECTIONS, horizontal=True),
            "engine": st.radio("Engine", ["cypher", "memory"], horizontal=True),
        }
        growth = st.number_input("Most growth in size", 0, 10**6, DEFAULT_GROWTH)
    # Never disabled: a click may arrive together with the text that mends the diagram.
    if st.button("Explore", type="primary", width="stretch", key="explore") and found:
        diagram, name = found
        settings |= {"name": name, "max_size": diagram.size + growth}
        _in_background(f"Exploring {name}", partial(explore, store(), diagram, rules, **settings))


def _cost_name(cost: str) -> str:
    return {"breadth": "depth (breadth first)", "boxes": "H-boxes"}.get(cost, cost)


def _chosen_run() -> Run | None:
    runs = {run.id: run for run in list_runs(store(), "explore")}
    runs.pop(st.session_state.pop("deleted", ""), None)  # the job may not have hidden it yet
    wanted = st.query_params.get("run")
    with st.container():
        if wanted and wanted not in runs:
            say("The run in the address is not in this database.", "bad")
            st.query_params.pop("run")
            st.query_params.pop("node", None)
        if not runs:
            say("There is no run yet. Choose a diagram on the left, and press Explore.", "plain")
            return None
    run = runs.get(wanted or "") or next(iter(runs.values()))
    st.session_state["run"] = run.id
    with st.container(horizontal=True, vertical_alignment="center"):
        st.selectbox(
            "Run",
            list(runs),
            format_func=lambda name: run_title(runs[name]),
            key="run",
            on_change=lambda: _open(st.session_state["run"]),
            label_visibility="collapsed",
        )
        st.button("Start", on_click=_open, args=(run.id, run.root), help="Select the first diagram")
        st.button("Smallest", on_click=_open, args=(run.id, run.smallest))
        open_ended = run.stop in ("max-diagrams", "timeout", "interrupted")
        if open_ended and st.button("Explore further"):
            most = max(run.settings["max_diagrams"], 2 * run.diagrams)
            _in_background("Exploring further", partial(resume, store(), run.id, max_diagrams=most))
            st.rerun()
        with st.popover("Delete"):
            if st.button("Delete this run for good"):
                jobs.start("explore", "Deleting", lambda _: delete_run(store(), run.id), False)
                st.session_state["deleted"] = run.id
                st.query_params.pop("run", None)
                st.query_params.pop("node", None)
                st.rerun()
    return run


def _dag(run: Run, key: str) -> str:
    """Show the DAG around a diagram, and return that diagram's heading."""
    whole = run.diagrams <= _WHOLE_RUN
    path = path_to(store(), run.id, key)
    on_paths = {step.target for step in path + path_to(store(), run.id, run.smallest)}
    most = _WHOLE_RUN if whole else 1 + len(on_paths) + _NEIGHBOURS
    members, steps = neighbourhood(store(), run.id, key, most, [run.smallest])
    by_key = {member.key: member for member in members}
    here = by_key[key]
    nearest = sorted(by_key, key=lambda other: abs(by_key[other].depth - here.depth))
    diagrams = browse.diagrams(store(), nearest[:_WHOLE_RUN], _LARGEST_THUMBNAIL)
    markup = dag(members, steps, diagrams, path, key, by_key[run.smallest].size, whole)
    canvas.show(markup, "dag", height=350, scene=run.id, on_pick=partial(_open, run.id))
    part = f" Shown: {len(members)} near the selection." if len(members) < run.diagrams else ""
    say(
        f"{counted(run.diagrams, 'diagram')} and {counted(run.steps, 'step')}, "
        f"by {_rules_used(run)}. Stopped: {STOPS.get(run.stop, run.stop)}.{part} "
        "Click a diagram to select it."
    )
    return f"Diagram #{here.order}: size {here.size}, depth {here.depth}"


def _rules_used(run: Run) -> str:
    names, direction = run.settings["rules"], run.settings["direction"]
    rules = ", ".join(names) if len(names) <= 6 else counted(len(names), "rule")
    return f"{rules} ({'both ways' if direction == 'both' else f'{direction} only'})"


def _rewrites(run: Run, key: str, diagram: Diagram) -> None:
    large = diagram.size > _LARGEST_MATCHED_UNASKED
    if large and not st.toggle("Look for rewrites of this large diagram", key=f"look-{key}"):
        return
    plans = by_hand.applicable(diagram, _rules(run.id, _run=run))
    plans = {rule_name(one.schema.name, one.direction): one for one in plans}
    if not plans:
        say("None of this run's rules applies here, in either direction.")
        return
    bar = st.container(horizontal=True, vertical_alignment="bottom")
    note = "The rules of this run that apply here. ← is from right to left."
    one = plans[bar.selectbox("Rule", list(plans), key=f"rule-{key}", help=note, width=125)]
    found, complete = by_hand.results(diagram, one, _MOST_MATCHES)
    place = bar.selectbox(
        "Match",
        range(len(found)),
        format_func=lambda k: f"{k + 1} of {len(found)}: size {found[k].target.diagram.size}",
        key=f"match-{key}-{one.schema.name}-{one.direction}",
    )
    chosen, target = found[place], found[place].target
    move = Move(target.diagram, *chosen[1:])
    bar.button("Apply", type="primary", on_click=_apply, args=(run, key, move))
    if len(diagram.generators) <= MOST_DRAWN:
        before = svg(diagram, generators=chosen.match, wires=chosen.wires)
        equation(before, svg(target.diagram), "rewrite")
    st.code(one.schema.rule.text, None, wrap_lines=True)
    if not complete:
        say("This rule has more matches than are listed.")


def _apply(run: Run, key: str, move: Move) -> None:
    with sentences():
        _open(run.id, add_path(store(), run.id, key, [move])[0])


@st.cache_resource(max_entries=8, show_spinner=False)
def _rules(run_id: str, _run: Run) -> list[Schema]:
    return run_rules(_run)
