"""The page's address, which holds what is shown."""

from collections.abc import Callable, Collection, Mapping

import streamlit as st

from ....db.store import Store
from ....db.store.deletion import delete_run
from ....db.store.runs import Run, rename_run
from ..runtime import jobs, waiting
from ..runtime.jobs import Job
from ..runtime.services import store
from ..runtime.shared import go, run_title, say, sentences
from ..runtime.waiting import Done
from . import fields


def named(parameter: str, known: Collection[str]) -> str | None:
    """The run or hunt in the address, or else the first that is known, which is put there."""
    gone = st.session_state.pop("deleted", None)  # the job may not have hidden it yet
    wanted = st.query_params.get(parameter)
    with st.container():
        if wanted and wanted not in known:
            say(f"The {parameter} in the address is not in this database.", "bad")
        elif wanted:
            return wanted
    first = next((name for name in known if name != gone), None)
    go(**{parameter: first, "job": st.query_params.get("job")})
    return first


def chooser(label: str, parameter: str, titles: Mapping[str, str]) -> None:
    """A select box for what `named` gave."""
    key = f"chosen-{parameter}"
    st.session_state[key] = st.query_params[parameter]
    st.selectbox(
        label,
        list(titles),
        format_func=titles.__getitem__,
        key=key,
        on_change=when_chosen(key, parameter, lambda value: go(**{parameter: value})),
        label_visibility="collapsed",
    )


def when_chosen(key: str, parameter: str, show: Callable[[str], None]) -> Callable[[], None]:
    """The `on_change` of a widget that mirrors a parameter.

    A late poll for progress brings the widget's old value, which Streamlit takes for a change.
    It brings the old address too, and so can be told from a choice.
    """

    def changed() -> None:
        if (value := st.session_state[key]) != st.query_params.get(parameter):
            show(value)

    return changed


def number(parameter: str, most: int, default: int) -> int:
    """A number in the address, from 0 to `most`."""
    text = st.query_params.get(parameter, "")
    return min(int(text) if text.isdecimal() and len(text) < 12 else default, most)


def run_buttons(run: Run) -> None:
    """Rename and Delete."""
    if (box := fields.closable("Rename", run.id)).open:
        with box, st.form(f"rename-{run.id}", border=False), sentences():
            name = st.text_input("Name of the run", run.name)
            if st.form_submit_button("Rename this run"):
                rename_run(store(), run.id, name)
                fields.close()
    delete_button("run", run.id, run_title(run), delete_run)


def delete_button(noun: str, name: str, title: str, delete: Callable[[Store, str], object]) -> None:
    """The confirmation belongs to one run or hunt, so a late click cannot reach another."""

    def work(_: Job[Done]) -> Done:
        delete(store(), name)
        return Done()

    if (box := fields.closable("Delete", name, disabled=bool(jobs.at_work_on(name)))).open:
        with box, st.container(width=340), sentences():
            say(f"This deletes {title}, and cannot be undone.", "plain")
            if st.button(f"Delete this {noun} for good", f"delete-{name}"):
                jobs.require_free(name)
                st.session_state["deleted"] = name
                go()
                page, traits = st.session_state["page"], {"subject": name, "cancellable": False}
                waiting.launch(page, f"Deleting {title}", ("delete", name), work, **traits)
