"""The Cypher page: a read-only console, in whose results diagrams, steps and paths are drawn."""

import json
from functools import partial

import streamlit as st

from ....calculus.canonical import key
from ....calculus.diagram import Diagram
from ....calculus.plurals import counted
from ....db.console import Answer, run_query
from ....db.queries import saved_queries
from ....db.store.runs import list_runs
from ..board.sheets import open_in_editor
from ..runtime import jobs
from ..runtime.shared import require_database, run_title, say, sentences, store, switch
from ..widgets.inputs import prefill
from ..widgets.matrices import show_matrix
from ..widgets.pictures import download, downloads, picture
from ..widgets.tables import table

_SECONDS, _ROWS = 120, 500


def page() -> None:
    require_database()
    saved, state = saved_queries(), st.session_state
    with st.sidebar:
        say("Cypher", "title")
        name = st.selectbox("Saved query", list(saved), list(saved).index("smallest"))
        say(saved[name].description)
        runs = {r.id: r for r in sorted(list_runs(store()), key=lambda r: r.kind != "explore")}
        run = st.selectbox("About the run", list(runs), format_func=lambda r: run_title(runs[r]))
        say(f"The console only reads. Its limits are {_SECONDS} seconds and {_ROWS} rows.")
        st.code(
            "(:Run)-[:REACHED]->(:Diagram)\n(:Diagram)-[:STEP]->(:Diagram)\n"
            "(:Diagram)-[:HAS]->(:Generator)\n(:Generator)-[:WIRE]-(:Generator)",
            "cypher",
        )
    prefill("query", saved[name].text(run))
    query = st.text_area("Query", height=170, key="query")
    bar = st.container(horizontal=True, vertical_alignment="center")
    if bar.button("Run", type="primary") or state.get("asked") != query:
        jobs.cancel(state.get("asking", ""))
        state.update(asked=query, answer=None, inspected=None)
        state["asking"] = jobs.start("cypher", "Running the query", partial(_ask, query))
    if job := jobs.watch("cypher"):
        state["answer"] = job.result
    if answer := state.get("answer"):
        with bar:
            download("JSON", lambda: json.dumps(answer.rows, indent=1), "rows.json", "json")
            more = ", which is the cap: the query has more" if answer.truncated else ""
            say(f"{counted(len(answer.rows), 'row')}{more}. Click a diagram to see its matrix.")
        _show(answer)


def _ask(query: str, job: jobs.Job) -> Answer:
    job.status = "waiting for Neo4j"
    return run_query(
        store().database, query, timeout=_SECONDS, limit=_ROWS, cancelled=job.cancel.is_set
    )


def _inspect(diagram: Diagram | None) -> None:
    st.session_state["inspected"] = diagram


def _show(answer: Answer) -> None:
    if answer.plan:
        st.code(answer.plan, None)
    inspected = st.session_state.get("inspected")
    rows, *aside = st.columns([3, 2] if inspected else 1, gap="medium")
    if answer.rows:
        with rows:
            table(answer.columns, answer.rows, "rows", _inspect)
    if inspected:
        with aside[0], sentences():
            with st.container(horizontal=True):
                if st.button("Open in the editor"):
                    open_in_editor(diagram=str(inspected))
                    switch("Draw")
                st.button("Close", on_click=_inspect, args=(None,))
            name = key(inspected)[:12]
            picture(inspected, "inspected", height=180)
            downloads(inspected, name, "save")
            show_matrix(inspected, name, "matrix")
