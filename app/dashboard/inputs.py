"""Asking for a diagram, or for rules."""

import tempfile
from pathlib import Path

import streamlit as st

from ...calculus.diagram import Diagram
from ...calculus.errors import InputError
from ...calculus.limits import MAX_DIM
from ...calculus.text import parse
from ...examples import examples
from ...loaders import load
from ...rules.shipped import SETS, shipped
from ...rules.syntax import Rule, parse_rules
from .pictures import picture
from .shared import sentences

RECONSTRUCTED = "The shipped rules are reconstructed from the paper's prose."


def diagram_input(key: str, example: str) -> tuple[Diagram, str] | None:
    """An example, typed text or a file, with a live preview: the diagram, and a name for it.

    A fault is shown in place, and gives None.
    """
    with sentences():
        source = st.radio(
            "Source",
            list(_SOURCES),
            key=f"{key}-source",
            horizontal=True,
            label_visibility="collapsed",
        )
        if found := _SOURCES[source](key, example):
            picture(found[0], f"{key}-preview", height=150)
        return found
    return None


def prefill(key: str, text: str) -> None:
    """Put text in an editor, whenever it differs from what was last put there."""
    if key not in st.session_state or st.session_state.get(f"{key} filled") != text:
        st.session_state[key] = st.session_state[f"{key} filled"] = text


def _typed(key: str, example: str) -> tuple[Diagram, str]:
    texts = examples()
    name = st.selectbox("Example", list(texts), list(texts).index(example), key=f"{key}-example")
    prefill(f"live-{key}", texts[name])
    text = st.text_area(
        "Diagram (.zh)",
        height=200,
        key=f"live-{key}",
        help="A name is a wire, and occurs exactly twice. The generators are `Z(a b c)`, `X(..)`, "
        "`H(..)`, `H[label](..)`, `P(a b)` and `sqrt^k`.",
    )
    return parse(text), name if text == texts[name] else "typed diagram"


def _uploaded(key: str, _: str) -> tuple[Diagram, str] | None:
    upload = st.file_uploader("Diagram file", key=f"{key}-file")
    dim = st.number_input("d, if the file has none", 2, MAX_DIM, None, key=f"{key}-dim")
    return upload and (_loaded(upload.getvalue(), upload.name, dim), upload.name)


@st.cache_resource(max_entries=4, show_spinner=False)
def _loaded(data: bytes, name: str, dim: int | None) -> Diagram:
    suffix = "".join(filter(str.isalnum, Path(name).suffix))[:16]
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, f"upload.{suffix}" if suffix else "upload")
        path.write_bytes(data)
        try:
            return load(path, dim)
        except InputError as error:
            raise type(error)(error.cause, name, error.line) from None


_SOURCES = {"Example or text": _typed, "File": _uploaded}


def rules_input(key: str, default: list[str]) -> list[str | Rule]:
    """Sets and rules for `library.select`. What was written on the Rules page is offered too."""
    own = {rule.name: rule for rule in st.session_state.get("own rules", ())}
    options = list(dict.fromkeys([*SETS, *own, *shipped()]))
    chosen = st.multiselect("Rules", options, default, key=key, help=RECONSTRUCTED)
    return [own.get(name, name) for name in chosen]


def own_rules_input(example: str) -> list[Rule]:
    """An editor for `.zhr` text, which keeps its text from page to page."""
    state = st.session_state
    state.setdefault("live-rules", state.get("own text", example))
    state["own text"] = st.text_area("Your rules (.zhr)", height=170, key="live-rules")
    state["own rules"] = []
    state["own rules"] = parse_rules(state["own text"])
    return state["own rules"]
