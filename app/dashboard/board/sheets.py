"""The dashboard's side of the editor: a sheet is a draft and a text that follow each other."""

import json
import re
import secrets
from collections.abc import Mapping
from functools import lru_cache
from typing import NamedTuple

import streamlit as st

from ....calculus.canonical import key
from ....calculus.diagram import Diagram
from ....calculus.errors import InputError
from ....calculus.files import tidy
from ....calculus.text import parse
from ....drawing.drafts import Draft, generators_of, lacks, places_of, redrawn, text_of
from ....drawing.places import Places
from .. import board
from ..runtime.shared import sentence
from ..widgets import queries

_KEY = "editor"
_MOST_HINTS = 3
_DIM = re.compile(r"^([^#\n]*;)?\s*dim\s", re.MULTILINE)


class Sheet(NamedTuple):
    """What a sheet holds, and what the editor is told about it.

    The `diagram` is None while the sheet is blank, unfinished or wrong. The canvas is `drawn`
    if it shows what the text says, and `draft` is what it must show instead of what it did.
    """

    text: str
    diagram: Diagram | None = None
    places: Places | None = None
    draft: Draft | None = None
    drawn: bool = True
    hint: str = ""
    wrong: bool = False
    faulty: tuple[str, ...] = ()


def editor(first: Mapping[str, str]) -> tuple[dict[str, Sheet], str]:
    """Show the editor, with the `first` texts if the browser has no drawing of its own.

    Returns the sheets `diagram` and `target`, and the name of the one that is in view.
    """
    message, state = board.message(_KEY), st.session_state
    if state.get("opened", {}).get("token") == message.get("opened"):
        state.pop("opened", None)
    held = message.get("sheets") or {name: {"text": "", "edited": "text"} for name in first}
    sheets = {name: _read(json.dumps(sheet)) for name, sheet in held.items()}
    told = ("text", "draft", "drawn", "hint", "wrong", "faulty")
    answers = {name: {word: getattr(s, word) for word in told} for name, s in sheets.items()}
    data = {"first": first, "opened": state.get("opened"), "serial": message.get("serial")}
    board.show("editor", _KEY, data | {"sheets": answers})
    return sheets, message.get("active", "diagram")


def find_selection() -> None:
    """Look for the selection, if **Find** has just been pressed."""
    message, state = board.message(_KEY), st.session_state
    if "find" in message and state.get("looked for") != message["serial"]:
        state["looked for"], draft = (
            message["serial"],
            message["sheets"][message["active"]]["draft"],
        )
        queries.find(generators_of(draft, message["find"]), draft["dim"])


def open_in_editor(**sheets: str | Draft) -> None:
    """Put texts or drafts on the sheets `diagram`, `target` or `active`. This can be undone."""
    st.session_state["opened"] = {
        "token": secrets.token_hex(6),
        "sheets": {
            name: {"text": one} if isinstance(one, str) else {"text": text_of(one), "draft": one}
            for name, one in sheets.items()
        },
    }


@lru_cache(maxsize=8)
def _read(held: str) -> Sheet:
    sheet = json.loads(held)
    try:
        if sheet["edited"] == "drawing":
            return _drawn(sheet["draft"], sheet["text"])
        return _typed(sheet["text"], sheet.get("draft"), sheet["edited"] == "opened")
    except InputError as error:
        return Sheet(sheet["text"], drawn=False, hint=sentence(error), wrong=True)


def _drawn(draft: Draft, old_text: str) -> Sheet:
    if not (draft["vertices"] or draft["sqrt"] or old_text.strip()):
        return Sheet("")
    text = text_of(draft)
    if found := lacks(draft):
        hints = [lack.hint for lack in found[:_MOST_HINTS]]
        hints += [f"There are {len(found) - _MOST_HINTS} more."] * (len(found) > _MOST_HINTS)
        return Sheet(text, hint=" ".join(hints), faulty=tuple(lack.vertex for lack in found))
    diagram = parse(text)
    return Sheet(old_text if _says(old_text, diagram) else text, diagram, places_of(draft))


def _says(text: str, diagram: Diagram) -> bool:
    """Whether the text is still right, so that its names and comments can stay."""
    try:
        return key(parse(text, diagram.dim)) == key(diagram)
    except InputError:
        return False


def _typed(text: str, old: Draft | None, afresh: bool) -> Sheet:
    dim = old["dim"] if old else 3
    if not text.strip():
        return Sheet(text, draft=Draft(dim=dim, sqrt=0, vertices=[], wires=[]))
    diagram = parse(text, None if _DIM.search(tidy(text)) else dim)
    if len(diagram.generators) + len(diagram.inputs + diagram.outputs) > board.MOST_ON_A_BOARD:
        hint = f"The canvas holds at most {board.MOST_ON_A_BOARD} vertices, so this stays text."
        blank = Draft(dim=diagram.dim, sqrt=0, vertices=[], wires=[])
        return Sheet(text, diagram, draft=blank, drawn=False, hint=hint)
    draft = redrawn(diagram, None if afresh else old)
    return Sheet(text, diagram, places_of(draft), draft)
