"""Two uploaded circuits as the sides of one equation, with their wires paired."""

from collections.abc import Iterable
from functools import lru_cache
from typing import NamedTuple

import streamlit as st

from ....calculus.diagram import Diagram
from ....calculus.files import decode
from ....loaders import Pair, loads_pair
from ....loaders.formats import is_circuit
from ..runtime.shared import in_page_words, say, sentences
from . import fields

Given = tuple[Diagram, str] | None


class Upload(NamedTuple):
    content: bytes
    name: str
    ancillas: bool
    round_angles: bool


def remember(key: str, upload: Upload | None) -> None:
    """Note the file that the input with this key has read, if it has read one."""
    st.session_state[f"{key} upload"] = upload


def paired(keys: Iterable[str], found: list[Given]) -> list[Given]:
    """What the two inputs gave, with the wires paired if both are circuit files."""
    first, second = (st.session_state.get(f"{key} upload") for key in keys)
    if not (first and second and all(is_circuit(decode(x.content)) for x in (first, second))):
        return found
    note = "Empty to follow the files, 'position', or lists of wires such as 2,0:0,2."
    how = fields.text("Pair wires", "question-wires", "", lines=False, help=note).strip()
    with sentences():
        lhs, rhs, pairing = _pair(first, second, how or None)
        if pairing:
            say(in_page_words(f"{'. '.join(pairing)}."))
        return [(lhs, first.name), (rhs, second.name)]
    return [None, None]


@lru_cache(maxsize=2)
def _pair(first: Upload, second: Upload, how: str | None) -> Pair:
    return loads_pair(
        first.content,
        second.content,
        sources=(first.name, second.name),
        pair_wires=how,
        ancillas=first.ancillas or second.ancillas,
        round_angles=first.round_angles or second.round_angles,
        notify=lambda note: None,  # Each input has shown its own notes.
    )
