"""Fields whose values are kept in the workspace, and the controls that stand around them.

A field's `key` names its value. A field that is given a value by `put` becomes a new widget, since
the browser may still send the old widget's value, which would pass for a change.
"""

from collections.abc import Callable, Iterable, Sequence
from typing import Any, NoReturn

import streamlit as st

from ....calculus.errors import InputError
from ..runtime import workspace
from ..runtime.shared import say


def put(key: str, value: Any) -> None:
    """Set a field, on this page or another. None gives it back its default."""
    workspace.choose(key, value)
    st.session_state[f"{key} puts"] = st.session_state.get(f"{key} puts", 0) + 1


def _field(
    widget: Callable[..., Any],
    label: str,
    key: str,
    default: Any,
    then: Callable[[Any], None] | None = None,
    **options: Any,
) -> Any:
    """A widget that is also made anew when a `default` changes, unless the person has chosen."""
    state = st.session_state
    if workspace.choice(key) is None and state.get(f"{key} default", default) != default:
        state[f"{key} puts"] = state.get(f"{key} puts", 0) + 1
    state[f"{key} default"] = default
    name = f"field {key} {state.get(f'{key} puts', 0)}"

    def changed() -> None:
        workspace.choose(key, state[name])
        if then:
            then(state[name])

    with st.container(key=key):
        return widget(label, key=name, on_change=changed, **options)


def number(label: str, key: str, least: int, most: int, default: int | None, **options: Any) -> Any:
    if default is not None:
        value = workspace.choice(key)
        value = value if type(value) is int and least <= value <= most else default
        bounds = {"min_value": least, "max_value": most, "value": value}
        return _field(st.number_input, label, key, default, **bounds, **options)
    # Streamlit lets a number be cleared only if it starts empty, so an optional one is typed.
    typed = text(label, key, "", lines=False, **{"placeholder": "any"} | options)
    digits = typed.strip().replace(",", "")
    if digits and not (digits.isdecimal() and len(digits) < 20 and least <= int(digits) <= most):
        raise InputError(f"'{label}' is a whole number from {least} to {most:,}, or else is empty")
    return int(digits) if digits else None


def one_of(
    label: str, key: str, choices: Iterable[str], default: str | None = None, **options: Any
) -> str:
    """A select box, or the `widget` that is given. The default is the first choice."""
    choices = list(choices)
    default = default or choices[0]
    value = value if (value := workspace.choice(key)) in choices else default
    widget = options.pop("widget", st.selectbox)
    return _field(
        widget, label, key, default, options=choices, index=choices.index(value), **options
    )


def some_of(
    label: str, key: str, choices: Sequence[str], usual: list[str], **options: Any
) -> list[str]:
    """What was chosen stays chosen, even if it is no longer among the `choices`."""
    value = workspace.choice(key)
    value = list(map(str, value)) if isinstance(value, list) else usual
    choices = list(dict.fromkeys([*choices, *value]))

    def widget(label: str, **given: Any) -> list[str]:
        return st.multiselect(label, choices, value, **given)

    return _field(widget, label, key, usual, **options)


def text(label: str, key: str, default: str, lines: bool = True, **options: Any) -> str:
    """A text area whose key starts with `live` reports its text at every pause in typing."""
    value = value if isinstance(value := workspace.choice(key), str) else default
    widget = st.text_area if lines else st.text_input
    return _field(widget, label, key, default, value=value, **options)


def flag(label: str, key: str, **options: Any) -> bool:
    return _field(st.checkbox, label, key, False, value=workspace.choice(key) is True, **options)


def file(label: str, key: str) -> workspace.File | None:
    """Streamlit forgets an upload with its page, so the workspace takes it over at once."""
    state = st.session_state
    name = f"field {key} {state.get(f'{key} puts', 0)}"

    def take(upload: Any) -> None:
        workspace.choose_file(key, upload and workspace.File(upload.name, upload.getvalue()))
        state[f"{key} puts"] = state.get(f"{key} puts", 0) + 1

    with st.container(key=key):
        st.file_uploader(label, key=name, on_change=lambda: take(state[name]))
        if kept := workspace.chosen_file(key):
            with st.container(horizontal=True, vertical_alignment="center"):
                say(kept.name, "plain")
                st.button("Remove", key=f"{key}-remove", on_click=take, args=(None,))
    return kept


def ask_button(title: str, label: str, key: str) -> tuple[bool, Any]:
    """The head of a form: whether its button was pressed, and a place under that for a refusal.

    The button stands above the fields, so that none can move it.
    """
    with st.container(key="ask"):
        with st.container(horizontal=True, vertical_alignment="center"):
            say(title, "title")
            pressed = st.button(label, type="primary", key=key, width=120)
        return pressed, st.container()


def are_used(*keys: str) -> bool:
    """Whether the person has ever changed a field whose key starts with one of these."""
    return workspace.has_choices(*keys, *(f"live-{key}" for key in keys))


def earlier_result(button: str) -> None:
    """Mark what follows as not the answer to the form."""
    with st.container(key="earlier"):
        text = "It answers the question that it names, and was not worked out from the form"
        say(f"Old result. {text} as it now stands. Press {button} for that.", "caveat")


def closable(label: str, about: str = "", **options: Any) -> Any:
    """A popover whose content runs only while it is `.open`.

    It shuts when `close` is called, and when what it is `about` changes.
    """
    key = f"open-{label}-{about}-{st.session_state.get('closings', 0)}"
    return st.popover(label, key=key, on_change="rerun", **options)


def shut() -> None:
    st.session_state["closings"] = st.session_state.get("closings", 0) + 1


def close() -> NoReturn:
    shut()
    st.rerun()
