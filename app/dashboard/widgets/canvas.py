"""Markup of our own in the page. It takes the theme's colours, and reports what is clicked."""

from collections.abc import Callable
from functools import cache
from html import escape
from importlib.resources import files
from typing import Any

import streamlit as st
from streamlit.components.v2 import component


@cache
def _component(name: str, styled: bool) -> Callable[..., Any]:
    folder = files(__package__ or "")
    css = folder.joinpath(f"{name}.css").read_text("utf-8") if styled else None
    return component(f"zhx_{name}", js=folder.joinpath(f"{name}.js").read_text("utf-8"), css=css)


def show(
    markup: str,
    key: str,
    *,
    height: int | None = None,
    scene: str = "",
    on_pick: Callable[[str], None] | None = None,
) -> None:
    """Show trusted markup; a click on an element with `data-pick` hands that value to `on_pick`.

    With a `height`, the markup is one SVG that can be dragged and zoomed. The view is kept for as
    long as `scene` stays the same.
    """

    def picked() -> None:
        if on_pick and (value := st.session_state[key].get("pick")) is not None:
            on_pick(str(value))

    data = {"markup": markup, "height": height, "scene": scene}
    _component("canvas", True)(key=key, data=data, on_pick_change=picked)


def revealed(title: str, key: str) -> None:
    """A title that is scrolled into view whenever its text changes."""
    show(f'<b class="title" data-reveal>{escape(title)}</b>', key)


def live_editors() -> None:
    """Make each text area whose key starts with `live` report its text at a pause in typing."""
    _component("live", False)(key="editors")
