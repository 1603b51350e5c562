"""The whole of a run, however large: a map of it by depth and size, and a list of its diagrams."""

from collections.abc import Callable, Sequence
from functools import lru_cache
from html import escape
from itertools import pairwise
from typing import Any

import streamlit as st

from ....calculus.plurals import counted
from ....db.store import browse
from ....db.store.browse import Cell
from ....db.store.runs import Run
from ..runtime.services import store
from ..runtime.shared import say
from . import canvas
from .dag import rule_name
from .pictures import sketch
from .plot import ticks

_WIDTH, _HEIGHT, _LEFT, _RIGHT, _TOP, _BOTTOM = 620, 250, 62, 30, 18, 50
_PER_PAGE, _LARGEST_LISTED = 12, 300


def show_map(run: Run, path: Sequence[str], selected: str, on_pick: Callable[[str], None]) -> None:
    """A disc for each depth and size, and the `path` of diagrams as a line through them."""
    places = browse.cells_of(store(), run.id, {*path, selected})
    markup = _map(_cells(run.id, run.revision), [places[key] for key in path], places[selected])
    canvas.show(markup, "overview", on_pick=on_pick)
    say("A disc holds all diagrams of one depth and size. Blue is the derivation.")


@lru_cache(maxsize=4)
def _cells(run_id: str, revision: int) -> list[Cell]:
    return browse.cells(store(), run_id)


def _map(cells: Sequence[Cell], path: Sequence[Cell], selected: Cell) -> str:
    cells = list(cells)
    every = [*cells, *path, selected]
    # The target's half counts its depths from the target, so it runs in from the right.
    last = sum(
        1 + max((cell.depth for cell in every if cell.from_target == side), default=-1)
        for side in (False, True)
    )
    top, most = max(1, *(cell.size for cell in every)), max(cell.diagrams for cell in cells)

    def x(cell: Cell) -> float:
        column = last - 1 - cell.depth if cell.from_target else cell.depth
        return round(_LEFT + (column + 0.5) / last * (_WIDTH - _LEFT - _RIGHT), 1)

    def y(size: float) -> float:
        return round(_HEIGHT - _BOTTOM - size / top * (_HEIGHT - _TOP - _BOTTOM), 1)

    halves = any(cell.from_target for cell in cells)
    axis = "steps from the start" + ", and in green from the target" * halves
    columns = {x(cell): cell.depth for cell in cells if cell.depth in ticks(last, 20)}
    parts = [
        f'<text x="{_WIDTH / 2}" y="{_HEIGHT - 5}">{axis}</text>'
        f'<text transform="translate(13 {y(top / 2)}) rotate(-90)">size</text>',
        *(f'<text x="{at}" y="{y(0) + 22}">{depth}</text>' for at, depth in columns.items()),
        *(
            f'<path class="grid" d="M{_LEFT} {y(size)}H{_WIDTH - _RIGHT}"/>'
            f'<text class="size" x="{_LEFT - 9}" y="{y(size) + 4}">{size}</text>'
            for size in ticks(top, 5)
        ),
    ]
    for cell in sorted(cells, key=lambda cell: -cell.diagrams):
        parts.append(
            f'<circle class="cell {"far" * cell.from_target}" cx="{x(cell)}" cy="{y(cell.size)}" '
            f'r="{3 + 9 * ((cell.diagrams - 1) / most) ** 0.5:.1f}" data-pick="{escape(cell.key)}">'
            f"<title>{counted(cell.diagrams, 'diagram')} of size {cell.size}</title></circle>"
        )
    parts += (
        f'<path class="route" d="M{x(a)} {y(a.size)}L{x(b)} {y(b.size)}"/>'
        for a, b in pairwise(path)
    )
    parts += (
        f'<circle class="stop" cx="{x(cell)}" cy="{y(cell.size)}" data-pick="{escape(cell.key)}" '
        f'r="{7 if cell == selected else 4}"/>'
        for cell in [*path, selected]
    )
    return (
        f'<svg class="plot map" viewBox="0 0 {_WIDTH} {_HEIGHT}" role="img" '
        f'aria-label="The whole run, by depth and size">{"".join(parts)}</svg>'
    )


def show_list(run: Run, selected: str, on_pick: Callable[[str], None]) -> None:
    """Every diagram of the run, a page at a time."""
    boxes = iter(st.columns([3, 3, 2, 2, 2], gap="xsmall"))
    optional: dict[str, Any] = {"placeholder": "any"}
    order = next(boxes).selectbox("Order", browse.ORDERS, key="order")
    rules = run.settings["rules"]
    rule = next(boxes).selectbox("Found by", rules, None, key=f"by-{run.id}", **optional)
    largest, depth = (
        next(boxes).number_input(label, 0, 10**9, None, key=f"{label}-{run.id}", **optional)
        for label in ("Size up to", "Depth")
    )
    chosen = run.id, order, largest, depth, rule
    page = next(boxes).number_input("Page", 1, 10**9, key=f"page-{hash(chosen)}")
    count, rows = _page(run.revision, page, *chosen)
    drawn = browse.diagrams(store(), (row.member.key for row in rows), _LARGEST_LISTED)
    cards = []
    for member, from_target, name, direction in rows:
        notes = [f"size {member.size}", f"depth {member.depth}{' from the target' * from_target}"]
        cards.append(
            f'<div class="rule-card {"chosen" * (member.key == selected)}" tabindex="0" '
            f'role="button" data-pick="{escape(member.key)}"><b>#{member.order}</b> '
            f'{escape(rule_name(name, direction))}<div class="row">'
            f"{sketch(drawn[member.key]) if member.key in drawn else 'too large to draw'}</div>"
            f"<small>{', '.join(notes)}</small></div>"
        )
    say(f"{counted(count, 'diagram')} to list, on {counted(-(-count // _PER_PAGE), 'page')}.")
    canvas.show(f'<div class="listing">{"".join(cards)}</div>', "listing", on_pick=on_pick)


@lru_cache(maxsize=16)
def _page(
    revision: int,
    page: int,
    run_id: str,
    order: str,
    largest: int | None,
    depth: int | None,
    rule: str | None,
) -> tuple[int, list[browse.Row]]:
    stretch = (page - 1) * _PER_PAGE, _PER_PAGE
    return browse.listing(store(), run_id, order, *stretch, largest=largest, depth=depth, rule=rule)
