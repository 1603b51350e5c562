"""Diagrams as TikZiT figures that load back to the same diagram."""

import cmath
import math
import textwrap
from collections.abc import Sequence
from pathlib import Path
from urllib.parse import quote

from ...calculus.diagram import Diagram, Generator
from ...calculus.errors import InputError
from ...calculus.files import write_file
from ...calculus.numbers.labels import label_value
from ...drawing.layout import Dots, layout
from .figure import FORMAT
from .maths import plain
from .syntax import REACH
from .texts import own_texts

STYLE_FILE = "zhx.tikzstyles"
_LONGEST_LABEL = 80
# TeX has no lengths past 575 cm, and its arithmetic fails well before that.
_LARGEST = 200


def styles() -> str:
    """The text of the style file that the figures need."""
    return Path(__file__).with_name(STYLE_FILE).read_text(encoding="utf-8")


def write_styles(folder: str | Path) -> Path:
    """Put the style file in a folder, unless it is there: the user may have changed its looks."""
    path = Path(folder, STYLE_FILE)
    if not path.exists():
        write_file(path, styles())
    return path


def tikz(diagram: Diagram, dots: Sequence[Dots] = ()) -> str:
    """A `tikzpicture`, from left to right. It needs `styles()`, and the layers of tikzit.sty."""
    plan = layout(diagram)
    nodes: list[str] = []

    def flipped(point: tuple[float, float]) -> complex:
        return complex(point[0], plan.height / 2 - point[1])

    def node(keys: str, at: complex, text: str = "") -> int:
        position = f"({_figure(at.real)}, {_figure(at.imag)})"
        nodes.append(rf"\node [style={keys}] ({len(nodes)}) at {position} {{{text}}};")
        return len(nodes) - 1

    for generator, at in zip(diagram.generators, plan.generators, strict=True):
        keys, text = _appearance(generator, diagram.dim)
        node(keys, flipped(at), text)
    for style, side in (("zh in", plan.inputs), ("zh out", plan.outputs)):
        for at in side:
            node(style, flipped(at))
    for at, copies, upright in dots:
        sign, shift = (r"\vdots", 0.1j) if upright else (r"\cdots", 0.2j)
        node("none", flipped(at) + shift, f"${sign}$")
        beside = 0.15 + 0.1 * len(copies) if upright else -0.25j
        node("none", flipped(at) + beside, rf"$\scriptstyle {mathematical(copies)}$")
    shifted = {(v, g.legs[1]) for v, g in enumerate(diagram.generators) if g.kind == "P"}
    edges = []
    for wire, (u, v) in enumerate(plan.ends):
        route = [flipped(point) for point in plan.wires[wire]]
        stops = [f"{u}", *(f"{node('none', at)}.center" for at in route[3:-1:3]), f"{v}"]
        last = len(stops) - 2
        for k in range(last + 1):
            curve, start, end = route[3 * k : 3 * k + 4], stops[k], stops[k + 1]
            leaves = k == 0 and (u, wire) in shifted
            arrives = k == last and u != v and (v, wire) in shifted
            if arrives and not leaves:
                curve, start, end = curve[::-1], end, start
            keys = [[], ["style=zh shift"], ["style=zh shifts"]][leaves + arrives] + _bend(*curve)
            options = f"[{', '.join(keys)}] " if keys else ""
            edges.append(rf"\draw {options}({start}) to ({'' if start == end else end});")
    if diagram.sqrt:
        power = f"^{{{diagram.sqrt}}}" if diagram.sqrt != 1 else ""
        node("zh scalar", complex(-0.5, 0), rf"$\sqrt{{{diagram.dim}}}{power}$")
    unit = min(1.0 if dots else 0.6, _LARGEST / max(plan.width, plan.height))
    settings = f"zh format={FORMAT}, zh dim={diagram.dim}, x={unit:.4f}cm, y={unit:.4f}cm"
    lines = [
        rf"% In the preamble: \usepackage{{tikzit}} \input{{{STYLE_FILE}}}",
        rf"\begin{{tikzpicture}}[{settings.replace('0.6000', '0.6')}]",
    ]
    for layer, items in (("nodelayer", nodes), ("edgelayer", edges)):
        lines.append(f"\t\\begin{{pgfonlayer}}{{{layer}}}")
        lines += (f"\t\t{item}" for item in items)
        lines.append("\t\\end{pgfonlayer}")
    return "\n".join([*lines, r"\end{tikzpicture}", ""])


def mathematical(text: str) -> str:
    """Arithmetic on names, for the maths mode of LaTeX."""
    spelled = (c if c.isascii() and (c.isalnum() or c in "+-/()'") else "?" for c in text)
    return "".join({"*": r"\,", "_": r"\_"}.get(c, s) for c, s in zip(text, spelled, strict=True))


def _figure(value: float) -> str:
    return f"{round(value, 3) + 0.0:.3f}".rstrip("0").rstrip(".")


def _bend(a: complex, b: complex, c: complex, d: complex) -> list[str]:
    """The options of a `to` that comes close to this curve; TikZiT reads no control points."""
    leaving, arriving = (round(math.degrees(cmath.phase(step))) for step in (b - a, c - d))
    angles = [f"in={arriving}", f"out={leaving}"]
    if abs(d - a) < 1e-6:
        return [*angles, "loop"]
    if all(abs(((point - a) / (d - a)).imag) < 1e-3 for point in (b, c)):
        return []
    return [*angles, f"looseness={(abs(b - a) + abs(c - d)) / (2 * REACH * abs(d - a)):.2f}"]


def _appearance(generator: Generator, dim: int) -> tuple[str, str]:
    keys, label = f"zh {generator.kind}", generator.label
    if label is None:
        return keys, "$+$" if generator.kind == "P" else ""
    value = label_value(label, dim)
    latex = value.latex()
    shown = f"${latex}$" if len(latex) <= _LONGEST_LABEL and latex.isascii() else r"$\ast$"
    try:
        if own_texts(dim).box_label((), plain(shown)) == value:
            return keys, shown
    except InputError:
        pass
    exact = "\n".join(textwrap.wrap(quote(label, "+-*/^()").replace("%", "!"), 2000))
    return f"{keys}, zh label={{{exact}}}", shown
