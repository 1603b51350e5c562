"""The page's address, which holds what is shown."""

from collections.abc import Callable, Collection, Mapping

import streamlit as st

from ....db.store import Store
from ..runtime import jobs
from ..runtime.shared import say, store

_SHOWN = ("run", "node", "step", "use", "hunt", "equation")


def go(**values: str | int | None) -> None:
    """Show these instead. A running job and the filters stay in the address."""
    given = {name: str(value) for name, value in values.items() if value is not None}
    for name in set(_SHOWN) - given.keys():
        st.query_params.pop(name, None)
    st.query_params.update(given)


def named(parameter: str, known: Collection[str]) -> str | None:
    """The run or hunt in the address, or else the first that is known, which is put there."""
    gone = st.session_state.pop("deleted", None)  # the job may not have hidden it yet
    wanted = st.query_params.get(parameter)
    with st.container():
        if wanted and wanted not in known:
            say(f"The {parameter} in the address is not in this database.", "bad")
        elif wanted:
            return wanted
    go(**{parameter: (first := next((name for name in known if name != gone), None))})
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


def delete_button(page: str, noun: str, name: str, delete: Callable[[Store, str], object]) -> None:
    def work(_: jobs.Job) -> None:
        delete(store(), name)

    with st.popover("Delete"):
        if st.button(f"Delete this {noun} for good"):
            jobs.start(page, "Deleting", work, cancellable=False)
            st.session_state["deleted"] = name
            go()
            st.rerun()
