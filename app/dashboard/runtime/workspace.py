"""The part of the workspace that only the dashboard uses: `workspace.json` in the data folder.

It has the `choices` made in fields, the `queries` saved by name, and the `history` of queries.
A change is made to the file as it is at that moment, so two tabs do not overwrite each other.
An uploaded file lies in the folder `uploads`, under the digest that its choice names.
The workspace's rules are in `rules/workspace.py`.
"""

import json
import re
from collections.abc import Callable
from contextlib import suppress
from hashlib import sha256
from pathlib import Path
from typing import Any, NamedTuple

import streamlit as st

from ....calculus.errors import InputError, ZhxError
from ....calculus.files import read_bytes, read_text, update_file, write_file
from ....calculus.home import zhx_home

_PARTS = {"choices": dict, "queries": dict, "history": list}
_LONGEST_HISTORY = 50


class File(NamedTuple):
    name: str
    content: bytes


def update(file: Path, change: Callable[[str], str]) -> str:
    file.parent.mkdir(parents=True, exist_ok=True)
    return update_file(file, change)


def _file() -> Path:
    return zhx_home() / "workspace.json"


def _parsed(text: str) -> dict[str, Any]:
    with suppress(ValueError, TypeError, RecursionError):
        content = {part: kind() for part, kind in _PARTS.items()} | json.loads(text or "{}")
        if all(isinstance(content[part], kind) for part, kind in _PARTS.items()) and all(
            isinstance(one, str) for one in [*content["queries"].values(), *content["history"]]
        ):
            return content
    raise InputError("this file is damaged: mend it or delete it", str(_file()))


def _content() -> dict[str, Any]:
    return _parsed(read_text(_file()) if _file().exists() else "")


def _part(name: str) -> Any:
    try:
        return _content()[name]
    except InputError:  # the page shows `fault`
        return _PARTS[name]()


def _change(name: str, change: Callable[[Any], Any]) -> None:
    def changed(text: str) -> str:
        content = _parsed(text)
        return json.dumps(content | {name: change(content[name])}, indent=1) + "\n"

    try:
        update(_file(), changed)
        st.session_state.pop("unsaved", None)
    except (ZhxError, OSError) as error:
        st.session_state["unsaved"] = error


def fault() -> Exception | None:
    """Why the file cannot be read, or could not be written."""
    try:
        _content()
    except InputError as error:
        return error
    return st.session_state.get("unsaved")


def _choices() -> dict[str, Any]:
    """This tab's choices. They start as the stored ones, and no other tab changes them."""
    if "choices" not in st.session_state:
        st.session_state["choices"] = _part("choices")
    return st.session_state["choices"]


def choice(key: str, default: Any = None) -> Any:
    return _choices().get(key, default)


def has_choices(*prefixes: str) -> bool:
    return any(key.startswith(prefixes) for key in _choices())


def choose(key: str, value: Any) -> None:
    _choices()[key] = value
    _change("choices", lambda choices: choices | {key: value})


def chosen_file(key: str) -> File | None:
    if f"{key} file" not in st.session_state:
        st.session_state[f"{key} file"] = None
        match choice(key):
            case {"name": str(name), "upload": str(digest)} if re.fullmatch(r"[0-9a-f]+", digest):
                with suppress(InputError):  # another tab has replaced it
                    content = read_bytes(zhx_home() / "uploads" / digest)
                    st.session_state[f"{key} file"] = File(name, content)
    return st.session_state[f"{key} file"]


def choose_file(key: str, file: File | None) -> None:
    """Keep a copy of an upload, and delete the copies that are no longer chosen."""
    st.session_state[f"{key} file"] = file
    folder, digest = zhx_home() / "uploads", sha256(file.content if file else b"").hexdigest()
    choose(key, file and {"name": file.name, "upload": digest})
    try:
        folder.mkdir(exist_ok=True)
        if file:
            write_file(folder / digest, file.content)
        chosen = _content()["choices"].values()
        kept = [one.get("upload") for one in chosen if isinstance(one, dict)]
        for copy in folder.glob("[0-9a-f]" * len(digest)):
            if copy.name not in kept:
                copy.unlink(missing_ok=True)
    except (ZhxError, OSError) as error:
        st.session_state["unsaved"] = error


def saved_queries() -> dict[str, str]:
    return _part("queries")


def save_query(name: str, query: str) -> None:
    """A query that had this name goes into the history."""
    if old := saved_queries().get(name):
        record(old)
    _change("queries", lambda queries: queries | {name: query})


def delete_query(name: str) -> None:
    record(saved_queries().get(name, ""))
    _change("queries", lambda queries: {key: text for key, text in queries.items() if key != name})


def history() -> list[str]:
    """The queries that were run or typed over, newest first."""
    return _part("history")


def record(query: str) -> None:
    if query.strip():
        _change("history", lambda old: list(dict.fromkeys([query, *old]))[:_LONGEST_HISTORY])
