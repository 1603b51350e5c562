"""Asking for a diagram, or for rules.

No two pages may share a `key`: the second would find the first's state, but show an empty widget.
"""

from collections.abc import Callable, Iterable
from functools import lru_cache, partial
from typing import Any, NoReturn

import streamlit as st

from ....calculus.diagram import Diagram
from ....calculus.files import decode
from ....calculus.limits import MAX_DIM
from ....calculus.text import parse
from ....constructions.catalogue import CATALOGUE, Construction
from ....examples import examples
from ....loaders import DIRECTIONS, loads
from ....prover.budget import DEFAULT_WORK
from ....rules.language.shipped import SETS, shipped
from ....rules.language.syntax import Rule, parse_rules
from ....rules.library import named
from ..runtime.shared import say, sentences
from . import lemmas
from .pictures import picture

RECONSTRUCTED = "The shipped rules are reconstructed from the paper's prose."
_LARGEST_BUILT = 13


def diagram_input(key: str, example: str, side: str = "") -> tuple[Diagram, str] | None:
    """An example, typed text or a file, with a live preview: the diagram, and a name for it.

    A fault is shown in place, and gives None. For a `side` of an equation the input is smaller,
    and `example` is `.zh` text rather than the name of an example. Another page hands text over
    by putting it in the session's state, as `handed KEY`.
    """
    if f"handed {key}" in st.session_state:
        st.session_state[f"{key}-source"] = next(iter(_sources(side)))
    with sentences():
        source = st.radio(
            "Source",
            list(sources := _sources(side)),
            key=f"{key}-source",
            horizontal=True,
            label_visibility="collapsed",
        )
        if found := sources[source](key, example):
            picture(found[0], f"{key}-preview", height=90 if side else 150)
        return found
    return None


def prefill(key: str, text: str) -> None:
    """Put text in an editor, whenever it differs from what was last put there."""
    if key not in st.session_state or st.session_state.get(f"{key} filled") != text:
        st.session_state[key] = st.session_state[f"{key} filled"] = text


def _typed(key: str, example: str) -> tuple[Diagram, str]:
    texts = examples()
    name = st.selectbox(
        "Example",
        list(texts),
        list(texts).index(example),
        key=f"{key}-example",
        persist_state="session",
    )
    text = _editor(key, texts[name])
    return parse(text), name if text == texts[name] else "typed diagram"


def _editor(key: str, text: str, side: str = "") -> str:
    prefill(f"live-{key}", text)
    if handed := st.session_state.pop(f"handed {key}", None):
        st.session_state[f"live-{key}"] = handed
    return st.text_area(
        f"{side or 'Diagram'} (.zh)",
        height=100 if side else 200,
        label_visibility="collapsed" if side else "visible",
        key=f"live-{key}",
        persist_state="session",
        help="A name is a wire, and occurs exactly twice. The generators are `Z(a b c)`, `X(..)`, "
        "`H(..)`, `H[label](..)`, `P(a b)` and `sqrt^k`.",
    )


def constructed(key: str, _: str = "") -> tuple[Diagram, str]:
    known = {one.name: one for one in CATALOGUE}
    one = known[st.selectbox("Construction", list(known), key=f"{key}-construction")]
    dim = st.number_input("Dimension d", 2, _LARGEST_BUILT, 3, key=f"{key}-built")
    say(one.description)
    return _built(one, dim), one.name


@lru_cache(maxsize=8)
def _built(construction: Construction, dim: int) -> Diagram:
    return construction.build(dim)


def uploaded(key: str, _: str = "", exact: bool = False) -> tuple[Diagram, str] | None:
    upload = st.file_uploader("Diagram file", key=f"{key}-file")
    left, right = st.columns(2)
    dim = left.number_input("d, if the file has none", 2, MAX_DIM, None, key=f"{key}-dim")
    side = right.number_input("Side, of an equation", 1, 1000, None, key=f"{key}-side")
    with st.expander("For a TikZ figure"):
        styles = st.file_uploader("Its .tikzstyles file", key=f"{key}-styles")
        direction = st.selectbox(
            "Direction", DIRECTIONS, None, placeholder="guess", key=f"{key}-up"
        )
    if upload is None:
        return None
    styles_text = decode(styles.getvalue(), styles.name) if styles else None
    diagram, notices = _loaded(
        upload.getvalue(), upload.name, dim, side, styles_text, direction, exact
    )
    for notice in notices:
        say(notice)
    return diagram, upload.name


@lru_cache(maxsize=4)
def _loaded(
    data: bytes,
    name: str,
    dim: int | None,
    side: int | None,
    styles: str | None,
    way: str | None,
    exact: bool,
) -> tuple[Diagram, list[str]]:
    notices: list[str] = []
    options: dict[str, Any] = {"styles_text": styles, "direction": way, "notify": notices.append}
    options |= {"exact": exact}
    return loads(data, dim, source=name, side=side, **options), notices


def _sources(side: str) -> dict[str, Callable[[str, str], tuple[Diagram, str] | None]]:
    def written(key: str, text: str) -> tuple[Diagram, str]:
        return parse(_editor(key, text, side)), "typed diagram"

    first = {"Text": written if side else _typed}
    return {**first, "Construction": constructed, "File": partial(uploaded, exact=bool(side))}


def closable(label: str, **options: Any) -> Any:
    """A popover whose content runs only while it is `.open`, and which `close` shuts."""
    key = f"open-{label}-{st.session_state.get('closings', 0)}"
    return st.popover(label, key=key, on_change="rerun", **options)


def close() -> NoReturn:
    st.session_state["closings"] = st.session_state.get("closings", 0) + 1
    st.rerun()


def budget_input() -> dict[str, Any]:
    """The limits of `prove` and `normalize`."""
    with st.expander("Limits"):
        note = "Roughly the number of H-boxes handled."
        return {
            "work": st.number_input("Budget of work", 0, 10**12, DEFAULT_WORK, 10**6, help=note),
            "timeout": st.number_input("Most seconds", 0, 10**7, None, placeholder="any"),
        }


def rules_input(key: str, default: list[str], diagrams: Iterable[Diagram] = ()) -> list[str | Rule]:
    """Sets and rules for `library.select`. The user's own are offered too.

    If one of the `diagrams` has labels, the choice is another, which starts with `labels` in it.
    """
    if not all(diagram.phase_free for diagram in diagrams):
        key, default = f"{key}-labelled", [*default, "labels"]
    state = st.session_state
    own = {r.name: r for r in (*state.get("adopted rules", ()), *state.get("own rules", ()))}
    with sentences():
        own = {lemma.name: lemma for lemma in lemmas.saved()} | own
    options = list(dict.fromkeys([*SETS, *own, *shipped()]))
    chosen = st.multiselect(
        "Rules", options, default, key=key, help=RECONSTRUCTED, persist_state="session"
    )
    return [own.get(name, name) for name in chosen]


def own_rules_input(example: str) -> list[Rule]:
    """An editor for `.zhr` text, which keeps its text from page to page."""
    state = st.session_state
    state.setdefault("live-rules", state.get("own text", example))
    state["own text"] = st.text_area("Your rules (.zhr)", height=170, key="live-rules")
    state["own rules"] = []
    if written := parse_rules(state["own text"]):
        state["own rules"] = named(written)
    return state["own rules"]
