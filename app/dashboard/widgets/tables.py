"""Rows of JSON values as a table, in which diagrams, steps and paths are drawn."""

import json
import re
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import suppress
from html import escape
from itertools import islice
from typing import Any, NamedTuple

from ....calculus.diagram import Diagram
from ....calculus.errors import InputError
from ....calculus.text import parse
from ....db.store import browse
from ....db.store.elements import diagram_keys
from ....drawing.changes import changes
from ....drawing.svg import svg
from ..runtime.services import store
from ..runtime.shared import say
from . import canvas
from .dag import rule_name

_MOST_PICTURES, _LARGEST_DRAWN, _LONGEST_TEXT = 60, 600, 2000
_KEY = re.compile(r"[0-9a-f]{32}")
_ZH = re.compile(r"dim [0-9]+\s*[\n;]")


class _Chain(NamedTuple):
    """Diagrams, with the step between each two as its relationship's JSON.

    A diagram is named by its key, by its `.zh` text, or by the element id of its node.
    """

    names: list[str]
    steps: list[Any]


def table(
    columns: Sequence[str],
    rows: Sequence[Mapping[str, Any]],
    key: str,
    on_pick: Callable[[Diagram], None] | None = None,
) -> None:
    """A diagram is a `Diagram` node, a stored diagram's key or `.zh` text, at any depth.

    A click on a picture hands its diagram to `on_pick`.
    """
    chains = (chain for row in rows for chain in _chains(list(row.values())))
    names = list(dict.fromkeys(name for chain in chains for name in chain.names))
    drawn = _diagrams(names[:_MOST_PICTURES])
    head = "".join(f"<th>{escape(column)}</th>" for column in columns)
    body = "".join(
        "<tr>" + "".join(f"<td>{_cell(row[column], drawn)}</td>" for column in columns) + "</tr>"
        for row in rows
    )

    def picked(name: str) -> None:
        if on_pick and name in drawn:
            on_pick(drawn[name])

    markup = f'<div class="rows"><table><tr>{head}</tr>{body}</table></div>'
    canvas.show(markup, key, on_pick=picked)
    if len(names) > _MOST_PICTURES:
        say(f"Only the first {_MOST_PICTURES} diagrams are drawn.")


def _diagrams(names: list[str]) -> dict[str, Diagram]:
    keys = {name: name for name in names if _KEY.fullmatch(name)}
    if ids := [name for name in names if name not in keys and not _ZH.match(name)]:
        keys |= diagram_keys(store(), ids)
    stored = browse.diagrams(store(), keys.values(), _LARGEST_DRAWN)
    drawn = {name: stored[key] for name, key in keys.items() if key in stored}
    for text in filter(_ZH.match, names):
        with suppress(InputError):
            if len(text) <= 8 * _LARGEST_DRAWN:
                drawn[text] = parse(text)
    return drawn


def _is_step(value: Any) -> bool:
    match value:
        case {
            "type": "STEP" | "REVISIT",
            "start": str(),
            "end": str(),
            "properties": {"rule": str(), "direction": str()},
        }:
            return True
    return False


def _chains(value: Any) -> Iterator[_Chain]:
    match value:
        case {"labels": [*labels], "properties": {"key": str(key)}} if "Diagram" in labels:
            yield _Chain([key], [])
        case str() if _KEY.fullmatch(value) or _ZH.match(value):
            yield _Chain([value], [])
        case {"nodes": [{"id": str(first)}, *_], "relationships": [_, *_] as steps} if all(
            map(_is_step, steps)
        ):
            yield from _walks(steps, first)
        case [first, *_] if all(map(_is_step, value)):
            yield from _walks(value, first["start"])
        case dict() if _is_step(value):
            yield _Chain([value["start"], value["end"]], [value])
        case dict() | list():
            for item in value.values() if isinstance(value, dict) else value:
                yield from _chains(item)


def _walks(steps: Sequence[Any], first: str) -> Iterator[_Chain]:
    """The steps as chains. A new one begins wherever a step does not touch the one before."""
    chain = _Chain([first], [])
    for step in steps:
        if chain.names[-1] not in (step["start"], step["end"]):
            yield chain
            chain = _Chain([step["start"]], [])
        chain.names.append(step["end"] if chain.names[-1] == step["start"] else step["start"])
        chain.steps.append(step)
    yield chain


def _cell(value: Any, drawn: Mapping[str, Diagram]) -> str:
    shown = (chain for chain in _chains(value) if any(name in drawn for name in chain.names))
    pictures = "".join(_markup(chain, drawn) for chain in islice(shown, _MOST_PICTURES))
    match value:
        case {"labels": list(), "properties": {"key": str(key)}} if pictures:
            value = key
        case dict() | list() if pictures and any(chain.steps for chain in _chains(value)):
            return pictures
    text = value if isinstance(value, str) else json.dumps(value, ensure_ascii=False)
    longest = 200 if pictures else _LONGEST_TEXT
    text = escape(text if len(text) <= longest else text[:longest] + "…")
    return f"{pictures}<small>{text}</small>" if pictures else text


def _rewritten(chain: _Chain, k: int, drawn: Mapping[str, Diagram]) -> list[int]:
    """The generators of a chain's diagram that the step after it rewrites."""
    if k == len(chain.steps):
        return []
    step, before, after = chain.steps[k], drawn[chain.names[k]], drawn.get(chain.names[k + 1])
    match = step["properties"].get("match")
    if match and isinstance(match, list) and step["start"] == chain.names[k]:
        return [g for g in range(len(before.generators)) if g in match]
    return changes(before, after)[0].generators if after else []


def _markup(chain: _Chain, drawn: Mapping[str, Diagram]) -> str:
    links = []
    for k, name in enumerate(chain.names[:_MOST_PICTURES]):
        sign, picture = "", "<small>(not drawn)</small>"
        if k:
            step = chain.steps[k - 1]["properties"]
            # A path may run against a step, and then uses its rule the other way.
            against = chain.steps[k - 1]["start"] != chain.names[k - 1]
            way = "backward" if (step["direction"] == "backward") != against else "forward"
            sign = f"<span>=<small>{escape(rule_name(step['rule'], way))}</small></span>"
        if diagram := drawn.get(name):
            marked = _rewritten(chain, k, drawn)
            picture = (
                f'<span data-pick="{escape(name)}" tabindex="0" role="button">'
                f"{svg(diagram, generators=marked)}</span>"
            )
        links.append(f'<div class="row">{sign}{picture}</div>')
    more = "<span>…</span>" * (len(chain.names) > _MOST_PICTURES)
    return f'<div class="chain">{"".join(links)}{more}</div>'
