"""A diagram's matrix on a page: typeset while it is small, and else as a heat map."""

import base64
import csv
import io
from functools import lru_cache
from math import prod

import numpy as np
import streamlit as st
from PIL import Image

from ....calculus.diagram import Diagram
from ....calculus.semantics import estimate
from ....calculus.semantics.matrices import Matrix
from ..runtime import evidence, waiting
from ..runtime.shared import say
from . import canvas
from .pictures import download

_QUICK_SECONDS, _LARGEST_QUICK = 0.1, 600
_MOST_TYPESET = 1024
_LONGEST_AT_A_GLANCE = 16


def show_matrix(diagram: Diagram, name: str, key: str, entry: tuple[int, ...] = ()) -> None:
    """A heat map opens at the row and column of `entry`."""
    if (found := _quick_matrix(diagram)) is None:
        found = waiting.result("Computing the matrix", key, evidence.matrix_or_cost, diagram)
    if isinstance(found, str):
        say(f"This matrix needs {found}, which is too much for a page; try `zhx matrix`.")
        return
    views = ["Exact"] * (prod(found.shape) <= _MOST_TYPESET) + ["Heat map"] * (not found.symbols)
    view = views[0 if max(found.shape) <= _LONGEST_AT_A_GLANCE else -1] if views else None
    body = st.container(key=key)
    with st.container(horizontal=True, vertical_alignment="center"):
        if len(views) > 1:
            options = {"default": view, "key": f"{key}-{view}", "label_visibility": "collapsed"}
            view = st.segmented_control("View", views, **options) or view
        download("CSV", lambda: _csv(found), f"{name}.csv", f"{key}-csv")
        download("LaTeX", found.latex, f"{name}.tex", f"{key}-tex")
    with body:
        if view == "Exact":
            st.latex(found.latex())
        else:
            picture = st.container()
            chosen = _entry(found, key, entry or (0, 0))
            if view:
                with picture:
                    marked = chosen if entry or any(chosen) else None
                    canvas.show(heat_map(found.to_numpy(), marked), f"{key}-heat")
        say(f"{found.shape[0]:,} × {found.shape[1]:,}, rows are outputs; ω = exp(2πi/{found.dim})")


@lru_cache(maxsize=16)
def _quick_matrix(diagram: Diagram) -> Matrix | str | None:
    """The matrix or its cost, unless finding that out takes long enough to be noticed."""
    if diagram.size > _LARGEST_QUICK or sum(g.label is not None for g in diagram.generators) > 8:
        return None
    cost = estimate(diagram)
    quick = not cost.feasible or cost.seconds < _QUICK_SECONDS
    return evidence.matrix_or_cost(diagram) if quick else None


def _entry(found: Matrix, key: str, first: tuple[int, ...]) -> tuple[int, int]:
    *boxes, value = st.columns([2, 2, 3], vertical_alignment="bottom")
    row, column = (
        int(box.number_input(label, 0, count - 1, at, key=f"{key}-{label}-{count}-{first}"))
        for box, label, count, at in zip(boxes, ("Row", "Column"), found.shape, first, strict=True)
    )
    value.latex(found[row, column].latex())
    return row, column


def _csv(found: Matrix) -> str:
    text = io.StringIO()
    csv.writer(text).writerows(found.entries())
    return text.getvalue()


def heat_map(values: np.ndarray, marked: tuple[int, int] | None = None) -> str:
    """Markup with a pixel for each entry: hue is phase, and opacity is modulus."""
    modulus = np.abs(values)
    largest = float(modulus.max())
    hue = np.round(np.angle(values) / (2 * np.pi) * 255) % 255
    channels = np.stack([hue, np.full_like(hue, 204), np.full_like(hue, 230)], axis=-1)
    image = Image.frombytes("HSV", values.shape[::-1], channels.astype(np.uint8).tobytes())
    image = image.convert("RGB")
    # Only an exact zero is blank.
    opacity = np.where(modulus > 0, 24 + 231 * modulus / (largest or 1), 0)
    image.putalpha(Image.fromarray(opacity.round().astype(np.uint8)))
    png = io.BytesIO()
    image.save(png, "PNG")
    width, height = (max(14, round(230 * side / max(image.size))) for side in image.size)
    wheel = ", ".join(f"hsl({-60 * k} 78% 54%)" for k in range(7))
    source = f"data:image/png;base64,{base64.b64encode(png.getvalue()).decode()}"
    ring = ""
    if marked:
        top, left = ((k + 0.5) / count for k, count in zip(marked, values.shape, strict=True))
        ring = f'<i class="ring" style="top: {top:.2%}; left: {left:.2%}"></i>'
    return (
        '<div class="heat"><div class="picture"><img alt="The phase and modulus of each entry" '
        f'width="{width}" height="{height}" src="{source}">{ring}</div><div class="key">'
        f'<div class="wheel" style="background: conic-gradient(from 90deg, {wheel})"></div>'
        f"Hue is phase: red is positive. Full colour is modulus {largest:.4g}.</div></div>"
    )
