"""Diagrams as SVG, in the colours of the paper."""

from collections.abc import Iterable
from html import escape

from ..calculus.diagram import Diagram, Generator
from ..calculus.plurals import counted
from .layout import Dots, Layout, Point, half_width, layout, shortened
from .routing import RADIUS, points

_UNIT = 40
_R = RADIUS * _UNIT
_FILL = {"Z": "#b5eeb0", "X": "#f58a8a", "H": "#ffe95c", "P": "#f58a8a"}
_INK, _MARK = "#22262e", "#2f9bff"
# Wires take the colour of the page's text. A file opened by itself follows the system's theme.
_STYLE = (
    "<style>@media (prefers-color-scheme:dark){svg.zh:root{color:#ddd;background:#16181d}}</style>"
)


def svg(
    diagram: Diagram,
    *,
    generators: Iterable[int] = (),
    wires: Iterable[int] = (),
    plan: Layout | None = None,
    colour: str = _MARK,
    dots: Iterable[Dots] = (),
) -> str:
    """A standalone picture, with these generators (by index) and wires highlighted in `colour`.

    The diagram is laid out automatically, unless a `plan` says where everything goes.
    """
    plan = plan or layout(diagram)
    scalar = _scalar(diagram)
    width = max(plan.width * _UNIT, 44 + 8 * len(str(diagram.sqrt)) if scalar else 0)
    top = -18 if scalar and (diagram.generators or diagram.wires) else 0
    height = plan.height * _UNIT - top
    left, above = map(round, _xy(plan.corner))
    parts = [
        f'<svg xmlns="http://www.w3.org/2000/svg" class="zh" role="img" width="{width:.0f}" '
        f'height="{height:.0f}" viewBox="{left} {above + top} {width:.0f} {height:.0f}" '
        f'aria-label="A diagram with {counted(len(diagram.generators), "generator")}" '
        f'font-family="sans-serif" font-size="12" text-anchor="middle">{_STYLE}',
        f'<g class="marks" opacity=".45" fill="none" stroke="{colour}" stroke-linecap="round">',
        *(f'<path d="{_path(plan.wires[w])}" stroke-width="8"/>' for w in sorted(set(wires))),
        *(
            _halo(diagram.generators[g], plan.generators[g], colour)
            for g in sorted(set(generators))
        ),
        '</g><g class="wires" fill="none" stroke="currentColor" stroke-width="1.5">',
        *(f'<path d="{_path(route)}"/>' for route in plan.wires),
        '</g><g fill="currentColor">',
        *(_arrow(plan, g, x.legs[1]) for g, x in enumerate(diagram.generators) if x.kind == "P"),
        *_boundary(plan),
        *map(_dots, dots),
        f'<text class="scalar" x="{left + 8}" y="{above + (2 if top else 25)}" font-size="14" '
        f'text-anchor="start">{scalar}</text>'
        if scalar
        else "",
        '</g><g class="generators" stroke="currentColor" stroke-width="1.2">',
        *map(_generator, diagram.generators, plan.generators),
        "</g>",
    ]
    if not (diagram.generators or diagram.wires or scalar):
        parts.append(
            '<rect x="8" y="8" width="24" height="24" fill="none" stroke="currentColor" '
            'stroke-dasharray="3 3"><title>The empty diagram</title></rect>'
        )
    return "".join(parts) + "</svg>"


def _xy(point: Point) -> tuple[float, float]:
    return round(point[0] * _UNIT, 1), round(point[1] * _UNIT, 1)


def _path(route: tuple[Point, ...]) -> str:
    start, *rest = (f"{x} {y}" for x, y in map(_xy, route))
    return f"M{start}C{' '.join(rest)}"


def _scalar(diagram: Diagram) -> str:
    if diagram.sqrt in (0, 1):
        return f"√{diagram.dim}" * diagram.sqrt
    power = str(diagram.sqrt).replace("-", "−")
    return f'√{diagram.dim}<tspan dy="-6" dx="1" font-size="10">{power}</tspan>'


def _boundary(plan: Layout) -> Iterable[str]:
    for name, side, shift in (("input", plan.inputs, -10), ("output", plan.outputs, 10)):
        for position, (x, y) in enumerate(map(_xy, side), 1):
            yield f'<circle cx="{x}" cy="{y}" r="2"><title>{name} {position}</title></circle>'
            if len(side) > 1:
                where = f'x="{x + shift:.1f}" y="{y + 3:.1f}"'
                yield f'<text {where} font-size="9" opacity=".6">{position}</text>'


def _dots(dots: Dots) -> str:
    x, y = _xy(dots.at)
    places = ((x, y + k) if dots.upright else (x + k, y - 6) for k in (-5, 0, 5))
    marks = "".join(f'<circle cx="{a:.1f}" cy="{b:.1f}" r="1.2"/>' for a, b in places)
    where = f'x="{x + 4:.1f}" y="{y + 3:.1f}" text-anchor="start"'
    where = where if dots.upright else f'x="{x}" y="{y + 13:.1f}"'
    return f'<g class="dots">{marks}<text {where} font-size="10">{escape(dots.copies)}</text></g>'


def _box(generator: Generator, at: Point, margin: float) -> str:
    (x, y), reach, rise = _xy(at), half_width(generator.label) * _UNIT + margin, _R + margin
    return f'x="{x - reach:.1f}" y="{y - rise:.1f}" width="{2 * reach:.1f}" height="{2 * rise:.1f}"'


def _halo(generator: Generator, at: Point, colour: str) -> str:
    corner = 6 if generator.kind == "H" else _R + 6
    return f'<rect {_box(generator, at, 6)} rx="{corner}" fill="{colour}" stroke="none"/>'


def _generator(generator: Generator, at: Point) -> str:
    (x, y), kind, label = _xy(at), generator.kind, generator.label
    paint = f'class="{kind}" fill="{_FILL[kind]}"'
    if kind != "H":
        plus = f'<path d="M{x - 5:.1f} {y}h10m-5 -5v10" stroke="{_INK}"/>' if kind == "P" else ""
        return f'<circle cx="{x}" cy="{y}" r="{_R}" {paint}/>{plus}'
    box = f"<rect {_box(generator, at, -1)} {paint}/>"
    if label is None:
        return box
    return (
        f'<g><title>{escape(label)}</title>{box}<text x="{x}" y="{y + 4:.1f}" fill="{_INK}" '
        f'stroke="none" font-family="monospace">{escape(shortened(label))}</text></g>'
    )


def _arrow(plan: Layout, generator: int, wire: int) -> str:
    """An arrowhead on the leg by which P gives a + 1."""
    route = [complex(*point) for point in plan.wires[wire]]
    route = route if plan.ends[wire][0] == generator else route[::-1]
    path = list(points(tuple(route[:7]), 0.03))
    base, tip = (
        next((p for p in path if abs(p - route[0]) > RADIUS + gap), path[-1]) * _UNIT
        for gap in (0.02, 0.21)
    )
    wing = 4.2j * (tip - base) / (abs(tip - base) or 1)
    corners = " ".join(f"{p.real:.1f},{p.imag:.1f}" for p in (tip, base + wing, base - wing))
    return f'<polygon class="arrow" points="{corners}"/>'


def notebook_svg(diagram: Diagram) -> str | None:
    """A notebook shows the picture, or the text of a diagram too large to take in."""
    return svg(diagram) if len(diagram.generators) <= 1000 else None
