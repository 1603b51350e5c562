"""The part of a run that the Explore page shows: paths to a diagram, and the DAG around it."""

from collections import defaultdict
from collections.abc import Callable, Sequence
from functools import lru_cache

import streamlit as st

from ....db.store import browse
from ....db.store.dag import find_members, neighbourhood, path_to, shortest_path, steps_among
from ....db.store.runs import Member, Run, Step, get_run
from ..runtime.services import store
from ..runtime.shared import say
from . import canvas
from .dag import dag

_WHOLE_RUN, _NEIGHBOURS, _MOST_MORE = 20, 6, 320
_MOST_THUMBNAILS, _LARGEST_THUMBNAIL = 60, 150


def to_target(run: Run) -> list[Step] | None:
    """The shortest derivation of the run's target, if the run has one."""
    return _shortest(run.id, run.revision, run.root, run.target) if run.target else None


def to_diagram(run: Run, key: str, route: list[Step] | None) -> list[Step]:
    """Steps that end at a diagram: along the `route` to the target, or as it was first found."""
    if route and key in (ends := [step.target for step in route]):
        return route[: ends.index(key) + 1]
    return _first_path(run.id, key)


@lru_cache(maxsize=256)
def _first_path(run_id: str, key: str) -> list[Step]:
    return path_to(store(), run_id, key)


@lru_cache(maxsize=16)
def _shortest(run_id: str, revision: int, start: str, end: str) -> list[Step] | None:
    if (path := shortest_path(store(), run_id, start, end)) is None:
        return None
    steps: list[Step] = []
    for step in path:
        here = steps[-1].target if steps else start
        steps.append(step if step.source == here else _reversed(step))
    return steps


def _reversed(step: Step) -> Step:
    way = "forward" if step.direction == "backward" else "backward"
    return Step(step.target, step.source, step.rule, way)


def smallest(run: Run) -> str:
    return _smallest(run.id, run.revision)


@lru_cache(maxsize=16)
def _smallest(run_id: str, revision: int) -> str:
    return browse.smallest_reached(store(), get_run(store(), run_id))


def derivation(path: list[Step], route: list[Step] | None) -> list[Step]:
    """The path to the selection, which goes on to the target if it lies on the way there."""
    return route if route and path == route[: len(path)] else path


def show_dag(
    run: Run, key: str, path: list[Step], route: list[Step] | None, on_pick: Callable[[str], None]
) -> None:
    """The DAG around a diagram, with a button that shows more of it."""
    more = st.session_state.get(f"more of {run.id}", 0)
    whole = run.diagrams <= _WHOLE_RUN + more
    goal = run.target or smallest(run)
    leading = {step.target for step in path + (route or _first_path(run.id, goal))}
    if whole:
        near = [row.member for row in browse.listing(store(), run.id, most=run.diagrams)[1]]
    else:
        most = 1 + len(leading) + (2 if route else _NEIGHBOURS) + more
        near = neighbourhood(store(), run.id, key, most, [goal])[0]
    keys = {run.root, goal, *leading, *(member.key for member in near)}
    members, steps = find_members(store(), run.id, keys), steps_among(store(), run.id, keys)
    if run.target:
        members, steps = _towards_target(run, members, steps)
    depths = {member.key: member.depth for member in members}
    nearest = sorted(depths, key=lambda other: abs(depths[other] - depths[key]))
    diagrams = browse.diagrams(store(), nearest[:_MOST_THUMBNAILS], _LARGEST_THUMBNAIL)
    badges = {goal: "target" if run.target else "smallest", run.root: "start"}
    marked = derivation(path, route)
    markup = dag(members, steps, diagrams, marked, key, badges, whole or bool(route))
    canvas.show(markup, "dag", height=400 if more else 250, scene=run.id, on_pick=on_pick)
    with st.container(horizontal=True, vertical_alignment="center"):
        if len(members) < run.diagrams:
            say(f"The {len(members):,} nearest to the selection are shown. The list has them all.")
        for label, to in (("More", max(_WHOLE_RUN, 2 * more)), ("Fewer", 0)):
            if (len(members) < run.diagrams and to <= _MOST_MORE) if to else more:
                change = {f"more of {run.id}": to}
                st.button(label, on_click=st.session_state.update, args=(change,))


def _towards_target(
    run: Run, members: Sequence[Member], steps: Sequence[Step]
) -> tuple[list[Member], list[Step]]:
    """Layers in which the target comes last, since the run counts its half's depths from it."""
    near = defaultdict(list)
    for step in steps:
        near[step.source].append(step.target)
        near[step.target].append(step.source)

    def distances(start: str) -> dict[str, int]:
        found, queue = {start: 0}, [start]
        for key in queue:
            for other in near[key]:
                if other not in found:
                    found[other] = found[key] + 1
                    queue.append(other)
        return found

    depth = distances(run.root)
    if run.target and run.target not in depth:
        far = distances(run.target)
        last = max(depth.values()) + 1 + max(far.values())
        depth |= {key: last - distance for key, distance in far.items()}
    layered = [member._replace(depth=depth.get(member.key, member.depth)) for member in members]
    depth = {member.key: member.depth for member in layered}
    turned = (_reversed(s) if depth[s.source] > depth[s.target] else s for s in steps)
    return layered, [s._replace(deepens=depth[s.source] < depth[s.target]) for s in turned]
