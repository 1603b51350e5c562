"""The Cypher page: a read-only console, in whose results diagrams, steps and paths are drawn."""

import json

import streamlit as st

from ....calculus.canonical import key
from ....calculus.diagram import Diagram
from ....calculus.errors import InputError
from ....calculus.plurals import counted
from ....db.console import Answer, own_limit
from ....db.queries import saved_queries
from ....db.store.runs import list_runs
from ..board.sheets import open_in_editor
from ..runtime import services, waiting, workspace
from ..runtime.services import store
from ..runtime.shared import run_title, say, sentences, switch
from ..widgets import fields, queries
from ..widgets.matrices import show_matrix
from ..widgets.pictures import download, downloads, picture
from ..widgets.tables import table

_SCHEMA = (
    "(:Run)-[:REACHED]->(:Diagram)\n(:Diagram)-[:STEP]->(:Diagram)\n"
    "(:Diagram)-[:HAS]->(:Generator)\n(:Generator)-[:WIRE]-(:Generator)\n"
    "(:Diagram)-[:SPIDER]->(:Spider)\n(:Diagram)-[:BOX]->(:Box)\n(:Box)-[:LEG]->(:Spider)\n"
    "(:RuleSet)-[:DERIVES]->(:Rule)"
)


def page() -> None:
    state = st.session_state
    with st.sidebar:
        say("Cypher", "title")
        saved, is_shipped = _saved_query()
        _history()
        say(f"The console only reads, for at most {queries.SECONDS} s and {queries.ROWS} rows.")
        st.code(_SCHEMA, "cypher")
    # The box follows the saved query until the person types in it.
    query = fields.text("Query", queries.KEY, saved, height=170)
    bar = st.container(horizontal=True, vertical_alignment="center")
    pressed = bar.button("Run", type="primary", key="run-query", help="Ctrl-Enter")
    with bar:
        _saving(query)
    waiting.require_database()
    if pressed or (is_shipped and query == saved and state.get("asked") != query):
        state.update(asked=query, inspected=None)
        if query != saved:
            workspace.record(query)
        queries.run(query)
    # While the address has a job, that is running or has failed.
    if "job" in st.query_params or not (last := waiting.last_value()):
        return
    asked, answer = last
    with bar:
        download("JSON", lambda: json.dumps(answer.rows, indent=1), "rows.json", "json")
        more = ", which is the cap: the query has more" if answer.truncated else ""
        say(f"{counted(len(answer.rows), 'row')}{more}. Click a diagram to see its matrix.")
    with st.container():
        if asked != query:
            say(f"Old result. These rows answer an earlier query: {_line(asked)}", "caveat")
        if answer.note:
            say(f"The answer may be incomplete: {answer.note}.", "caveat")
        if len(answer.rows) == own_limit(asked):
            say(f"The query ends with LIMIT {len(answer.rows)}, so there may be more.")
        if answer.unknown and asked != saved:
            names = ", ".join(answer.unknown)
            say(f"Nothing in the database has the label or type {names}. Is it misspelt?", "caveat")
    _show(answer)


def _line(query: str, most: int = 120) -> str:
    line = " ".join(query.split())
    return line if len(line) <= most else f"{line[:most]}…"


def _saved_query() -> tuple[str, bool]:
    """The text of the chosen query, and whether it is one of those that zhx ships."""
    shipped, own = saved_queries(), workspace.saved_queries()
    names = dict.fromkeys([*own, *shipped])
    name = fields.one_of(
        "Saved query", "saved-query", names, "smallest", then=lambda _: queries.fill(None)
    )
    if name in own:
        st.button("Delete this saved query", on_click=_delete, args=(name,), type="tertiary")
        return own[name], False
    say(shipped[name].description)
    run = None
    with st.container(), sentences():
        if services.database().has_succeeded:
            found = sorted(list_runs(store()), key=lambda run: run.kind != "explore")
            titles = {run.id: run_title(run) for run in found}
            run = st.selectbox("About the run", titles, format_func=titles.__getitem__, key="about")
    return shipped[name].text(run), True


def _delete(name: str) -> None:
    workspace.delete_query(name)
    fields.put("saved-query", None)


def _history() -> None:
    def chosen() -> None:
        if query := st.session_state["history"]:
            queries.fill(query)
        st.session_state["history"] = None

    earlier = {query: f"{k}. {_line(query)}" for k, query in enumerate(workspace.history(), 1)}
    st.selectbox(
        "History",
        earlier,
        None,
        earlier.__getitem__,
        key="history",
        on_change=chosen,
        placeholder="An earlier query",
    )


def _saving(query: str) -> None:
    if not (box := fields.closable("Save")).open:
        return
    with box, st.form("saving", border=False), sentences():
        name = " ".join(st.text_input("Name of the query").split())
        if st.form_submit_button("Save the query"):
            if not name or name in saved_queries():
                raise InputError("give it a name that no shipped query has")
            workspace.save_query(name, query)
            fields.put("saved-query", name)
            fields.close()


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
