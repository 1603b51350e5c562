"""The picture of a derivation DAG: a layer for each depth, and a card for each diagram."""

from collections import Counter, defaultdict
from collections.abc import Mapping, Sequence
from html import escape
from statistics import fmean

from ....calculus.diagram import Diagram
from ....db.store.runs import Member, Step
from .pictures import thumbnail

_WIDTH, _HEIGHT, _BESIDE, _BELOW, _MARGIN = 168, 96, 240, 146, 10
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
    badges: Mapping[str, str],
    whole: bool,
) -> str:
    """SVG in which each card picks its key. A member that is not in `diagrams` shows its size.

    A `whole` run that is long and narrow goes from left to right, and all else from the top down.
    """
    on_path = {step[:2] for step in path}
    names: dict[tuple[str, str], list[str]] = defaultdict(list)
    # Steps that do not deepen the DAG would swamp it, so only the selection's are drawn.
    for step in sorted(steps, key=lambda step: (not step.first, step[:4])):
        if step.deepens or selected == step.source != step.target:
            names[step.source, step.target].append(rule_name(step.rule, step.direction))
    grid = _grid(members, list(names))
    depths, breadth = (1 + max(place[axis] for place in grid.values()) for axis in (0, 1))
    downward = not whole or breadth > 1.3 * depths
    deeper, aside = (_BELOW * 1j, _WIDTH + 12) if downward else (_BESIDE, (_HEIGHT + 16) * 1j)
    corner = complex(_WIDTH / 2 + _MARGIN, _HEIGHT / 2 + _MARGIN)
    at = {key: corner + level * deeper + k * aside for key, (level, k) in grid.items()}
    size = 2 * corner + (depths - 0.8) * deeper + (breadth - 1) * aside
    # From the middle of a card to the side by which its steps leave.
    side = _HEIGHT / 2 * 1j if downward else _WIDTH / 2
    parents = Counter(target for _, target in names)
    curves, labels = [], []
    for pair in sorted(names, key=on_path.__contains__):
        ahead = grid[pair[1]][0] - grid[pair[0]][0]
        style = "path" if pair in on_path else "" if ahead > 0 else "join"
        out, into = side * (1 if ahead >= 0 else -1), side * (-1 if ahead > 0 else 1)
        shift = 0.25 * aside * (style == "join")
        a, d = at[pair[0]] + out + shift, at[pair[1]] + into + shift
        b, c = a + 40 * out / abs(out), d + 40 * into / abs(into)
        title = f"<title>{escape(', '.join(names[pair]))}</title>"
        curves.append(
            f'<path class="step {style}" marker-end="url(#head)" '
            f'd="M{_xy(a)}C{_xy(b)} {_xy(c)} {_xy(d)}">{title}</path>'
        )
        if len(names) <= _MOST_NAMED or style == "path" or selected in pair:
            text = names[pair][0][:14] + (" …" if len(names[pair]) > 1 else "")
            # A name stands by its target, unless other steps end there too.
            spot = 0.08 * a + 0.32 * b + 0.42 * c + 0.18 * d
            if parents[pair[1]] == 1 and style != "join":
                spot = d + (-10j if downward else -38)
            labels.append(
                f'<text class="rule {style}" transform="translate({_xy(spot - 4j)})" '
                f'text-anchor="middle">{escape(text)}{title}</text>'
            )
    visited = {key for pair in on_path for key in pair}
    cards = [
        _card(member, at[member.key], diagrams.get(member.key), visited, selected, badges)
        for member in members
    ]
    return (
        f'<svg class="dag" width="{size.real:.0f}" height="{size.imag:.0f}">'
        '<marker id="head" viewBox="0 0 8 8" refX="8" refY="4" markerWidth="9" markerHeight="9" '
        'markerUnits="userSpaceOnUse" orient="auto"><path d="M0 0L8 4L0 8z" fill="#888"/></marker>'
        f"{''.join(curves + cards + labels)}</svg>"
    )


def _xy(point: complex) -> str:
    return f"{point.real:.0f} {point.imag:.0f}"


def _grid(
    members: Sequence[Member], pairs: Sequence[tuple[str, str]]
) -> dict[str, tuple[float, float]]:
    """Each member's layer and place. Sorting by where neighbours lie undoes most crossings."""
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
        key: (across, row[key]) for across, column in enumerate(columns.values()) for key in column
    }


def _card(
    member: Member,
    at: complex,
    diagram: Diagram | None,
    path: set[str],
    selected: str,
    badges: Mapping[str, str],
) -> str:
    key, corner = escape(member.key), at - complex(_WIDTH, _HEIGHT) / 2
    style = "selected" if member.key == selected else "path" if member.key in path else ""
    focus = f'data-focus="{_xy(at)}"' if style == "selected" else ""
    badge = badges.get(member.key, "")
    return (
        f'<g class="node {style}" data-pick="{key}" {focus} transform="translate({_xy(corner)})" '
        f'tabindex="0" role="button" aria-label="Diagram {member.order}">'
        f'<rect class="card" width="{_WIDTH}" height="{_HEIGHT}" rx="8"/>'
        f"{thumbnail(diagram, 4, 3, _WIDTH - 8, _HEIGHT - 22) if diagram else ''}"
        f'<text class="note" x="8" y="{_HEIGHT - 7}">#{member.order} · size {member.size}</text>'
        f'<text class="badge" x="{_WIDTH - 8}" y="{_HEIGHT - 7}" text-anchor="end">{badge}</text>'
        "</g>"
    )
