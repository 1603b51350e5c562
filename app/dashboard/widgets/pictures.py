"""Diagrams on a page, and their downloads. Each `key` names a widget, once on its page."""

from collections.abc import Callable, Iterable

import streamlit as st

from ....calculus.diagram import Diagram
from ....drawing.layout import layout
from ....drawing.svg import svg
from ....loaders.tikz.writer import STYLE_FILE, styles, tikz
from ..runtime.shared import say
from . import canvas

MOST_DRAWN = 5000
_ARROW = ":material/download:"


def picture(
    diagram: Diagram,
    key: str,
    *,
    height: int = 260,
    generators: Iterable[int] = (),
    wires: Iterable[int] = (),
) -> None:
    """A diagram in a frame that zooms, with these generators and wires highlighted."""
    if len(diagram.generators) > MOST_DRAWN:
        say(f"{len(diagram.generators):,} generators are more than the {MOST_DRAWN:,} drawn here.")
    else:
        markup = svg(diagram, generators=generators, wires=wires)
        canvas.show(markup, key, height=height, scene=str(hash(diagram)))


def equation(left: str, right: str, key: str, sign: str = "=") -> None:
    """Two pictures, as `svg` gives them, side by side."""
    canvas.show(f'<div class="row">{left}<span>{sign}</span>{right}</div>', key)


def sketch(diagram: Diagram, most: int = 400) -> str:
    """A picture that is one of many, or words in its place if it has too many generators."""
    count = len(diagram.generators)
    return svg(diagram) if count <= most else f"<small>({count:,} generators)</small>"


def thumbnail(diagram: Diagram, x: int, y: int, width: int, height: int) -> str:
    """SVG that shows a diagram within a box of another SVG."""
    plan = layout(diagram)
    # A small diagram is centred, not blown up.
    wide, high = max(40 * plan.width, 1.6 * width), max(40 * plan.height + 18, 1.6 * height)
    left, top = (
        (40 * plan.width - wide) / 2,
        (40 * plan.height + 18 * bool(diagram.sqrt) - high) / 2,
    )
    return (
        f'<svg x="{x}" y="{y}" width="{width}" height="{height}" '
        f'viewBox="{left:.0f} {top:.0f} {wide:.0f} {high:.0f}">{svg(diagram)}</svg>'
    )


def download(label: str, content: Callable[[], str | bytes], file_name: str, key: str) -> None:
    """A button whose file is made only when it is asked for."""
    st.download_button(
        label, content, file_name, key=key, on_click="ignore", type="tertiary", icon=_ARROW
    )


def downloads(diagram: Diagram, name: str, key: str) -> None:
    """A diagram in each format that it can be saved in."""
    formats: dict[str, tuple[str, Callable[[Diagram], str]]] = {".zh": ("zh", str)}
    if len(diagram.generators) <= MOST_DRAWN:
        formats |= {"SVG": ("svg", svg), "TikZ": ("tikz", tikz)}
    with st.container(horizontal=True):
        for label, (suffix, write) in formats.items():
            download(label, lambda w=write: w(diagram), f"{name}.{suffix}", f"{key}-{suffix}")
        download("Styles", styles, STYLE_FILE, f"{key}-styles")
