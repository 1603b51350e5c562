"""The dashboard's side of rewriting by clicks: the rewrites offered for a selection."""

import secrets
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from functools import lru_cache
from typing import Any, NamedTuple

import streamlit as st

from ....calculus.diagram import Diagram
from ....calculus.fused import Fused, fuse
from ....calculus.plurals import counted
from ....db.store.runs import Run, get_run
from ....drawing.places import ends, layout_at
from ....drawing.svg import svg
from ....prover.frontier import towards
from ....rules.language.schema import Schema
from ....search.explore.exploration import run_rules
from ....search.explore.rewrites import DEFAULT_MAX_GROWTH, Rewrite, add_rewrite, rewrites
from .. import board
from ..runtime import jobs
from ..runtime.services import store
from ..runtime.shared import go, sentence
from ..widgets import queries
from ..widgets.dag import rule_name
from . import scenes
from .scenes import Scene

_KEY = "rewriter"
_PER_PAGE, _REMEMBERED = 8, 300
_LARGEST_UNSELECTED, _LARGEST_GROWN_UNSELECTED = 400, 20
_MOST_RANKED = 30_000  # rewrites times size; beyond it, no result is built before it is shown
_WINDOW = 7.0, 3.6  # the least part of a large result that its preview shows


class _Offer(NamedTuple):
    source: str
    rewrite: Rewrite
    result: Scene


@st.fragment
def rewriter(run: Run, key: str, path: Sequence[str]) -> None:
    """The canvas with the diagram at the end of `path`, and the rewrites of what is selected.

    Selecting runs only this part of the page again.
    """
    message = board.message(_KEY)
    data: dict[str, Any] = {"rules": [], "offers": [], "heading": ""}
    scene = scenes.scene_of(run.id, path)
    try:
        scene = _act(run, scene, message.get("actions") or ())
        data |= _offers(run, scene, message if message.get("key") == key else {})
    except Exception as error:
        data["heading"] = sentence(error)
    data |= {"run": run.id, "scene": scene.json(), "serial": message.get("serial")}
    data["back"] = path[-2] if len(path) > 1 else None
    data["tooLarge"] = f"The canvas holds at most {board.MOST_ON_A_BOARD} vertices."
    board.show("rewriter", _KEY, data)


def _act(run: Run, scene: Scene, actions: Sequence[Mapping[str, Any]]) -> Scene:
    """Do those of the browser's actions that are new."""
    done = st.session_state.setdefault("actions done", set())
    for action in actions:
        if action["id"] in done:
            continue
        done.add(action["id"])
        if action["key"] != scene.key:
            continue
        if at := action.get("places"):
            places = tuple(complex(at[f"v{k}"]["x"], at[f"v{k}"]["y"]) for k in range(len(at)))
            scene = scenes.remember(run.id, scene._replace(places=places))
            continue
        if where := action.get("find"):
            generators = enumerate(scene.diagram.generators)
            selected = [one for k, one in generators if f"v{k}" in action["selection"]]
            queries.find(selected, run.dim, run.id if where == "run" else None)
        if offer := st.session_state.get("offered", {}).get(action.get("apply")):
            if jobs.at_work_on(run.id):
                continue
            add_rewrite(store(), run.id, offer.source, offer.rewrite)
            scenes.remember(run.id, offer.result)
        go(run=run.id, node=offer.result.key if offer else action.get("go", scene.key))
        st.rerun()
    return scene


def _offers(run: Run, scene: Scene, asked: Mapping[str, Any]) -> dict[str, Any]:
    if run.kind != "explore":
        return {"heading": "The chain of an attempt or a proof is fixed."}
    if jobs.at_work_on(run.id):
        return {"heading": "A search is at work on this run. Rewriting by hand waits for its end."}
    if scene.places is None:
        return {"heading": "This diagram is too large to rewrite by hand."}
    selection = asked.get("selection") or ()
    generators = {int(name[1:]) for name in selection if name[0] == "v"}
    wires = {int(name[1:]) for name in selection if name[0] == "w"}
    if not selection and scene.diagram.size > _LARGEST_UNSELECTED:
        return {"heading": "Select part of the diagram to see the rules that match there."}
    found = _matching(run, scene, generators, wires)
    heading = f"{counted(len(found), 'rewrite')} at the selection"
    if not selection:
        which = "" if scene.diagram.size <= _LARGEST_GROWN_UNSELECTED else "simple "
        heading = f"{counted(len(found), f'{which}rewrite')}. Select a part to see all of its own."
    rule = asked.get("rule")
    groups: dict[str, list[Rewrite]] = {}
    for one in found:
        groups.setdefault(rule_name(one.rule, one.direction), []).append(one)
    # Until a rule is chosen, each stands for its group by its best rewrite.
    found = groups.get(rule or "") or [group[0] for group in groups.values()]
    shown = found[: _PER_PAGE * (asked.get("pages") or 1)]
    return {
        "heading": heading,
        "rules": [(name, len(group)) for name, group in groups.items()],
        "rule": rule if rule in groups else None,
        "offers": [_card(run, scene, one) for one in shown],
        "more": len(found) - len(shown),
    }


def _matching(run: Run, scene: Scene, generators: set[int], wires: set[int]) -> list[Rewrite]:
    """The rewrites that fit the selection, the most promising first."""
    count, pairs = len(scene.diagram.generators), ends(scene.diagram)
    # A selected input or output stands for its wire.
    wires = wires | {w for w, pair in enumerate(pairs) if pair[1] >= count and {*pair} & generators}
    generators = {k for k in generators if k < count}
    names = run.id, tuple(run.settings["rules"])
    if generators:
        near = _rewrites(*names, scene.key, frozenset(generators), DEFAULT_MAX_GROWTH)
        inside = [one for one in near if generators <= {*one.match} or {*one.match} <= generators]
        found = inside or near
    elif wires:
        every = _rewrites(*names, scene.key, None, DEFAULT_MAX_GROWTH)
        joined = [{*pairs[wire]} for wire in wires]
        found = [r for r in every if wires & {*r.wires} or any(p <= {*r.match} for p in joined)]
    else:
        small = scene.diagram.size <= _LARGEST_GROWN_UNSELECTED
        found = _rewrites(*names, scene.key, None, DEFAULT_MAX_GROWTH * small)
    ranked = len(found) * scene.diagram.size <= _MOST_RANKED
    here = _distance(run.target, scene.diagram) if ranked else 0

    def rank(one: Rewrite) -> tuple[bool, bool, bool, float]:
        change = _distance(run.target, one.target.diagram) - here if ranked else one.growth
        reaches = ranked and one.target.key == run.target
        return not reaches, change >= 0, not generators <= {*one.match}, change

    return sorted(found, key=rank)


@lru_cache(maxsize=2048)
def _distance(target: str | None, diagram: Diagram) -> int:
    """How far the search would take a diagram to be from the target, or else its size."""
    return _guide(target)(fuse(diagram), 0) if target else diagram.size


@lru_cache(maxsize=4)
def _guide(target: str) -> Callable[[Fused, int], int]:
    return towards(fuse(store().diagram(target)))


@lru_cache(maxsize=8)
def _rules(run_id: str, names: tuple[str, ...]) -> tuple[str | None, dict[str, Schema]]:
    run = get_run(store(), run_id)
    return run.settings.get("modulo"), {schema.name: schema for schema in run_rules(run)}


@lru_cache(maxsize=64)
def _rewrites(
    run_id: str, names: tuple[str, ...], key: str, touching: frozenset[int] | None, growth: int
) -> list[Rewrite]:
    modulo, schemas = _rules(run_id, names)
    return rewrites(store(), key, schemas.values(), touching, growth, modulo=modulo)


def _card(run: Run, scene: Scene, rewrite: Rewrite) -> dict[str, Any]:
    token, result, preview = _previewed(scene.key, scene.places, run.id, rewrite)
    offered = st.session_state.setdefault("offered", {})
    offered.pop(token, None)
    offered[token] = _Offer(scene.key, rewrite, result)
    if len(offered) > _REMEMBERED:
        del offered[next(iter(offered))]
    return {
        "token": token,
        "rule": rule_name(rewrite.rule, rewrite.direction),
        "text": _rules(run.id, tuple(run.settings["rules"]))[1][rewrite.rule].rule.text,
        "note": f"size {scene.diagram.size} → {result.diagram.size}",
        "reaches": result.key == run.target,
        "match": scenes.ids(rewrite.match, rewrite.wires),
        "preview": preview,
        "scene": result.json(),
    }


@lru_cache(maxsize=_REMEMBERED)
def _previewed(key: str, places: object, run_id: str, rewrite: Rewrite) -> tuple[str, Scene, str]:
    """A name for the offer, its result, and a picture of the part of that result that is new."""
    scene, target = scenes.scene_of(run_id, [key]), rewrite.target
    result = scenes.following(scene, target.key, target.diagram, rewrite.kept, rewrite.match)
    if result.places is None or scene.places is None:
        return secrets.token_hex(6), result, "too large to draw"
    plan = layout_at(result.diagram, result.places)
    at = [complex(*point) for point in plan.generators + plan.inputs + plan.outputs]
    shift = at[0] - result.places[0] if at else 0
    focus = [at[k] for k in result.changed.generators]
    focus += [scene.places[k] + shift for k in rewrite.match]
    focus += [at[v] for wire in result.changed.wires if not focus for v in plan.ends[wire]]
    if focus:
        (left, width), (top, height) = (
            _span(values, least, whole)
            for values, least, whole in (
                ([p.real for p in focus], _WINDOW[0], plan.width),
                ([p.imag for p in focus], _WINDOW[1], plan.height),
            )
        )
        plan = replace(plan, width=width, height=height, corner=(left, top))
    picture = svg(result.diagram, **result.changed._asdict(), plan=plan, colour=board.CHANGED)
    return secrets.token_hex(6), result, picture


def _span(values: list[float], least: float, whole: float) -> tuple[float, float]:
    """The start and the length of an interval within (0, whole) that has these values inside."""
    length = max(least, max(values) - min(values) + 2)
    length = whole if whole <= length + 1 else length  # a sliver is not worth cutting off
    return max(0, min((min(values) + max(values) - length) / 2, whole - length)), length
