"""The canvases that a person draws and selects on. They run in the browser, on Cytoscape.js.

`editor.js` and `rewriter.js` each define a view, and `board.js` is what the two share.
"""

import hashlib
from collections.abc import Callable, Mapping
from functools import cache
from pathlib import Path
from typing import Any

import streamlit as st
from streamlit.components.v1 import declare_component
from streamlit.components.v2 import component

from ..runtime import services

MOST_ON_A_BOARD = 600
CHANGED = "#f5a623"  # as in board.js
_FOLDER = Path(__file__).parent

# A view is made once, and is then given each new `data`.
_MOUNT = """
export default function (host) {
  const { parentElement: parent, data } = host;
  parent.view ??= import(new URL(data.module, location.origin)).then(
    (module) => new module.default(parent.appendChild(document.createElement("div"))),
  );
  parent.view.then((view) => view.update(data, (sent) => host.setStateValue("message", sent)));
}
"""


@cache
def _component() -> Callable[..., Any]:
    css = (_FOLDER / "board.css").read_text("utf-8")
    return component("zhx_board", js=_MOUNT, css=css, isolate_styles=False)


@cache
def _address(file: Path) -> str:
    """Serve a script's folder, under a name that changes with its scripts: browsers cache them."""
    scripts = b"".join(path.read_bytes() for path in sorted(file.parent.glob("*.js")))
    served = declare_component(hashlib.sha256(scripts).hexdigest()[:12], path=file.parent)
    return f"/component/{served.name}/{file.name}"


def message(key: str) -> dict[str, Any]:
    """What the view with this key last sent. It is empty until the browser has shown the view."""
    return st.session_state.get(key, {}).get("message") or {}


def show(
    view: str, key: str, data: Mapping[str, Any], on_message: Callable[[], None] | None = None
) -> None:
    library = services.library()
    shared = {
        "module": _address(_FOLDER / f"{view}.js"),
        "library": _address(library.outcome.result()) if library.has_succeeded else None,
        "absent": "There is no canvas without Cytoscape.js, but the text still works."
        if library.error
        else "The canvas is being downloaded, which happens only once.",
    }
    _component()(key=key, data=shared | dict(data), on_message_change=on_message or (lambda: None))
