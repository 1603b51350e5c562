"""Asking for a diagram, or for a budget. No two pages may share a `key`."""

from collections.abc import Callable
from functools import lru_cache, partial
from typing import Any

import streamlit as st

from ....calculus.diagram import Diagram
from ....calculus.errors import InputError
from ....calculus.files import decode
from ....calculus.limits import MAX_DIM
from ....calculus.text import parse
from ....constructions.catalogue import CATALOGUE, Construction
from ....examples import examples
from ....loaders import DIRECTIONS, loads
from ....prover.budget import DEFAULT_WORK
from ..runtime.shared import in_page_words, say, sentences
from . import fields
from .circuit_pair import Upload, remember
from .pictures import picture

_LARGEST_BUILT = 13


def diagram_input(key: str, example: str, side: str = "") -> tuple[Diagram, str] | None:
    """An example, typed text or a file, with a live preview: the diagram, and a name for it.

    A fault is shown in place, and gives None. For a `side` of an equation the input is smaller,
    and `example` is `.zh` text rather than the name of an example.
    """
    remember(key, None)
    with sentences():
        sources = _sources(side)
        look = {"widget": st.radio, "horizontal": True, "label_visibility": "collapsed"}
        source = fields.one_of("Source", f"{key}-source", sources, None, **look)
        if found := sources[source](key, example):
            picture(found[0], f"{key}-preview", height=90 if side else 150)
        return found
    return None


def hand_over(key: str, text: str) -> None:
    """Put `.zh` text in the `diagram_input` with this key, on this page or another."""
    fields.put(f"{key}-source", None)
    fields.put(f"live-{key}", text)


def _typed(key: str, example: str) -> tuple[Diagram, str]:
    texts = examples()
    name = fields.one_of(
        "Example", f"{key}-example", texts, example, then=lambda _: fields.put(f"live-{key}", None)
    )
    text = _editor(key, texts[name])
    return parse(text), name if text == texts[name] else "typed diagram"


def _editor(key: str, text: str, side: str = "") -> str:
    return fields.text(
        f"{side or 'Diagram'} (.zh)",
        f"live-{key}",
        text,
        height=100 if side else 200,
        label_visibility="collapsed" if side else "visible",
        help="A name is a wire, and occurs exactly twice. The generators are `Z(a b c)`, `X(..)`, "
        "`H(..)`, `H[label](..)`, `P(a b)` and `sqrt^k`.",
    )


def constructed(key: str, _: str = "") -> tuple[Diagram, str]:
    known = {one.name: one for one in CATALOGUE}
    one = known[fields.one_of("Construction", f"{key}-construction", known)]
    dim = fields.number("Dimension d", f"{key}-built", 2, _LARGEST_BUILT, 3)
    say(one.description)
    return _built(one, dim), one.name


@lru_cache(maxsize=8)
def _built(construction: Construction, dim: int) -> Diagram:
    return construction.build(dim)


def uploaded(key: str, _: str = "", exact: bool = False) -> tuple[Diagram, str] | None:
    upload = fields.file("Diagram file", f"{key}-file")
    left, right = st.columns(2, vertical_alignment="bottom")
    with left:
        dim = fields.number("d, if the file has none", f"{key}-dim", 2, MAX_DIM, None)
    with right:
        side = fields.number("Side, of an equation", f"{key}-side", 1, 1000, None)
    with st.expander("How to read it"):
        styles = fields.file("Its .tikzstyles file", f"{key}-styles")
        way = fields.one_of("Direction", f"{key}-up", ["guess", *DIRECTIONS])
        note = "What a style, a text or a field means: one NAME=MEANING on each line."
        look = {"placeholder": "blob=Z", "height": 68, "help": note}
        meanings = fields.text("Meanings", f"{key}-meanings", "", **look)
        note = "Start in 0 the wires that a circuit marks as no input."
        ancillas = fields.flag("Ancillas", f"{key}-ancillas", help=note)
        note = "Take a decimal angle for the multiple of pi that it rounds."
        rounding = fields.flag("Round angles", f"{key}-rounding", help=note)
    # These choices outlive the file for which they were made, and the expander hides them.
    hidden = {"styles": styles, "a direction": way != "guess", "meanings": meanings.strip()}
    hidden |= {"ancillas": ancillas, "rounded angles": rounding}
    if any(hidden.values()):
        say(f"Files are read with {', '.join(name for name in hidden if hidden[name])}.")
    if upload is None:
        return None
    diagram, notices = _loaded(
        upload.content,
        upload.name,
        dim,
        meanings,
        side=side,
        styles_text=decode(styles.content, styles.name) if styles else None,
        direction=None if way == "guess" else way,
        ancillas=ancillas,
        round_angles=rounding,
        exact=exact,
    )
    for notice in notices:
        say(in_page_words(notice))
    remember(key, Upload(upload.content, upload.name, ancillas, rounding))
    return diagram, upload.name


@lru_cache(maxsize=4)
def _loaded(
    data: bytes, name: str, dim: int | None, meanings: str, **options: Any
) -> tuple[Diagram, list[str]]:
    pairs = [line.strip().rpartition("=") for line in meanings.splitlines() if line.strip()]
    if not all(style for style, _, _ in pairs):
        raise InputError("write each of the meanings as NAME=MEANING, such as blue dot=Z")
    notices: list[str] = []
    options |= {"style_map": {style: meaning for style, _, meaning in pairs}}
    return loads(data, dim, source=name, notify=notices.append, **options), notices


def _sources(side: str) -> dict[str, Callable[[str, str], tuple[Diagram, str] | None]]:
    def written(key: str, text: str) -> tuple[Diagram, str]:
        return parse(_editor(key, text, side)), "typed diagram"

    first = {"Text": written if side else _typed}
    return {**first, "Construction": constructed, "File": partial(uploaded, exact=bool(side))}


def budget_input(key: str) -> dict[str, Any]:
    """The limits of `prove` and `normalize`."""
    with st.expander("Limits"):
        look = {"step": 10**6, "help": "Roughly the number of H-boxes handled."}
        return {
            "work": fields.number("Budget of work", f"{key}-work", 0, 10**12, DEFAULT_WORK, **look),
            "timeout": fields.number("Most seconds", f"{key}-seconds", 0, 10**7, None),
        }
