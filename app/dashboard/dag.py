"""The picture of a derivation DAG: a column for each depth, and a card for each diagram."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from html import escape
from statistics import fmean

from ...calculus.diagram import Diagram
from ...db.runs import Member, Step
from .pictures import thumbnail

_WIDTH, _HEIGHT, _ACROSS, _DOWN, _MARGIN = 168, 96, 250, 112, 20
# With more steps than this, only those at the selection and on its path are named.
_MOST_NAMED = 40


def rule_name(rule: str, direction: str) -> str:
    return f"{rule} ←" if direction == "backward" else rule


def dag(
    members: Sequence[Member],
    steps: Sequence[Step],
    diagrams: Mapping[str, Diagram],
    path: Sequence[Step],
    selected: str,
    smallest: int,
) -> str:
    """SVG in which each card picks its key. A member that is not in `diagrams` shows its size."""
    on_path = {step[:2] for step in path}
    names: dict[tuple[str, str], list[str]] = defaultdict(list)
    # Steps that do not deepen the DAG would swamp it, so only the selection's are drawn.
    for step in sorted(steps, key=lambda step: (not step.first, step[:4])):
        if step.deepens or selected == step.source != step.target:
            names[step.source, step.target].append(rule_name(step.rule, step.direction))
    at = _positions(members, list(names))
    width = max(x for x, _ in at.values()) + _WIDTH + _MARGIN + 50
    height = max(y for _, y in at.values()) + _HEIGHT + _MARGIN
    curves, labels = [], []
    for pair in sorted(names, key=on_path.__contains__):
        (x, y), (x2, y2) = at[pair[0]], at[pair[1]]
        style = "path" if pair in on_path else "" if x2 > x else "join"
        y, y2 = y + _HEIGHT / 2, y2 + _HEIGHT / 2
        # A step leaves and enters by the sides that face each other.
        out, into = (40, -40) if x2 > x else (-40, 40) if x2 < x else (50, 50)
        x, x2 = x + _WIDTH * (out > 0), x2 + _WIDTH * (into > 0)
        if style == "join":
            y, y2 = y + 22, y2 + 22
        title = f"<title>{escape(', '.join(names[pair]))}</title>"
        curves.append(
            f'<path class="step {style}" marker-end="url(#head)" '
            f'd="M{x} {y}C{x + out} {y} {x2 + into} {y2} {x2} {y2}">{title}</path>'
        )
        if len(names) <= _MOST_NAMED or style == "path" or selected in pair:
            text = names[pair][0][:14] + (" …" if len(names[pair]) > 1 else "")
            left = 0.3 * x + 0.7 * x2 + 0.2 * out + 0.4 * into
            labels.append(
                f'<text class="rule {style}" x="{left:.0f}" y="{0.28 * y + 0.72 * y2 - 4:.0f}" '
                f'text-anchor="middle">{escape(text)}{title}</text>'
            )
    visited = {key for pair in on_path for key in pair}
    cards = [
        _card(member, at[member.key], diagrams.get(member.key), visited, selected, smallest)
        for member in members
    ]
    return (
        f'<svg class="dag" width="{width}" height="{height}" aria-label="The derivation DAG">'
        '<marker id="head" viewBox="0 0 8 8" refX="8" refY="4" markerWidth="9" markerHeight="9" '
        'markerUnits="userSpaceOnUse" orient="auto"><path d="M0 0L8 4L0 8z" fill="#888"/></marker>'
        f"{''.join(curves + cards + labels)}</svg>"
    )


def _positions(
    members: Sequence[Member], pairs: Sequence[tuple[str, str]]
) -> dict[str, tuple[float, float]]:
    """Each column is sorted by where its neighbours lie, which undoes most crossings."""
    depth = {member.key: member.depth for member in members}
    columns = {level: [] for level in sorted(set(depth.values()))}
    for member in sorted(members, key=lambda member: (member.size, member.order)):
        columns[member.depth].append(member.key)
    near = defaultdict(list)
    for source, target in pairs:
        if depth[source] < depth[target]:
            near[source].append(target)
            near[target].append(source)
    tallest, row = max(map(len, columns.values())), {}
    for column in [*columns.values()] * 3:
        pull = {key: fmean([row[k] for k in near[key] if k in row] or [0]) for key in column}
        column.sort(key=pull.__getitem__)
        row.update((key, k + (tallest - len(column)) / 2) for k, key in enumerate(column))
    return {
        key: (_MARGIN + _ACROSS * across, _MARGIN + _DOWN * row[key])
        for across, column in enumerate(columns.values())
        for key in column
    }


def _card(
    member: Member,
    at: tuple[float, float],
    diagram: Diagram | None,
    path: set[str],
    selected: str,
    smallest: int,
) -> str:
    key, (x, y) = escape(member.key), at
    style = "selected" if member.key == selected else "path" if member.key in path else ""
    focus = f'data-focus="{x + _WIDTH / 2} {y + _HEIGHT / 2}"' if style == "selected" else ""
    badge = "smallest" if member.size == smallest else "start" if member.order == 0 else ""
    return (
        f'<g class="node {style}" data-pick="{key}" {focus} transform="translate({x} {y})" '
        f'tabindex="0" role="button" aria-label="Diagram {member.order}">'
        f'<rect class="card" width="{_WIDTH}" height="{_HEIGHT}" rx="8"/>'
        f"{thumbnail(diagram, 4, 3, _WIDTH - 8, _HEIGHT - 22) if diagram else ''}"
        f'<text class="note" x="8" y="{_HEIGHT - 7}">#{member.order} · size {member.size}</text>'
        f'<text class="badge" x="{_WIDTH - 8}" y="{_HEIGHT - 7}" text-anchor="end">{badge}</text>'
        "</g>"
    )
