"""The part of a run that the Explore page shows: paths to a diagram, and the DAG around it."""

from collections import defaultdict
from collections.abc import Callable, Sequence
from functools import lru_cache

from ....db.store import browse
from ....db.store.dag import find_members, neighbourhood, path_to, shortest_path, steps_among
from ....db.store.runs import Member, Run, Step
from ..runtime.shared import store
from . import canvas
from .dag import dag

_WHOLE_RUN, _NEIGHBOURS = 20, 6
_MOST_THUMBNAILS, _LARGEST_THUMBNAIL = 40, 150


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


def show_dag(
    run: Run, key: str, path: list[Step], route: list[Step] | None, on_pick: Callable[[str], None]
) -> int:
    """Show the DAG around a diagram, and return how many diagrams are in the picture."""
    whole = run.diagrams <= _WHOLE_RUN
    goal = run.target or run.smallest
    leading = {step.target for step in path + (route or _first_path(run.id, goal))}
    most = _WHOLE_RUN if whole else 1 + len(leading) + (2 if route else _NEIGHBOURS)
    members, steps = neighbourhood(store(), run.id, key, most, [goal])
    if run.target:
        keys = {run.root, run.target, *leading, *(member.key for member in members)}
        members, steps = find_members(store(), run.id, keys), steps_among(store(), run.id, keys)
        members, steps = _towards_target(run, members, steps)
    by_key = {member.key: member for member in members}
    nearest = sorted(by_key, key=lambda other: abs(by_key[other].depth - by_key[key].depth))
    diagrams = browse.diagrams(store(), nearest[:_MOST_THUMBNAILS], _LARGEST_THUMBNAIL)
    badges = {goal: "target" if run.target else "smallest", run.root: "start"}
    if route and path == route[: len(path)]:
        path = route
    markup = dag(members, steps, diagrams, path, key, badges, whole or bool(route))
    canvas.show(markup, "dag", height=250, scene=run.id, on_pick=on_pick)
    return len(members)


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
