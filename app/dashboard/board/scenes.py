"""Where the vertices of a run's diagrams stand, which is remembered while the dashboard runs."""

from collections.abc import Collection, Mapping, Sequence
from typing import Any, NamedTuple

from ....calculus.diagram import Diagram
from ....db.store import browse
from ....drawing.changes import Change, changes, counterparts
from ....drawing.drafts import draft_of
from ....drawing.places import Places, carried, fresh
from ..runtime.services import store
from . import MOST_ON_A_BOARD

_KEPT, _MOST_CARRIED = 2000, 12
_scenes: dict[tuple[str, str], "Scene"] = {}


class Scene(NamedTuple):
    """A stored diagram on the canvas, and what the step into it changed.

    One that is too large for the canvas has no `places`.
    """

    key: str
    diagram: Diagram
    places: Places | None
    changed: Change = Change([], [])

    def json(self) -> dict[str, Any]:
        draft = None if self.places is None else draft_of(self.diagram, self.places)
        return {"key": self.key, "draft": draft, "changed": ids(*self.changed)}


def ids(generators: Collection[int], wires: Collection[int]) -> list[str]:
    """The names that these have in a draft."""
    return [f"v{k}" for k in generators] + [f"w{k}" for k in wires]


def remember(run_id: str, scene: Scene) -> Scene:
    _scenes.pop((run_id, scene.key), None)
    _scenes[run_id, scene.key] = scene
    for name in list(_scenes)[:-_KEPT]:
        _scenes.pop(name, None)
    return scene


def following(
    scene: Scene,
    key: str,
    diagram: Diagram,
    kept: Mapping[int, int] | None = None,
    match: Collection[int] = (),
) -> Scene:
    """The scene after a step that leaves the generators `kept`, and rewrites those in `match`."""
    if scene.places is None or not _fits(diagram):
        return _first(key, diagram)
    # A generator that the rule replaces by one of its kind hands on its place.
    heirs = counterparts(scene.diagram, diagram, kept)
    same = {old: new for old, new in heirs.items() if old in (kept or ()) or old not in match}
    places = carried(scene.diagram, scene.places, diagram, heirs)
    return Scene(key, diagram, places, changes(scene.diagram, diagram, same)[1])


def scene_of(run_id: str, path: Sequence[str]) -> Scene:
    """The scene of the last diagram of a path. It takes its places from one seen before."""
    recent = list(path[-_MOST_CARRIED:])
    seen = [k for k, key in enumerate(recent) if (run_id, key) in _scenes]
    # With nothing seen yet, the diagram before it still tells what the last step changed.
    first, *rest = recent[seen[-1] :] if seen else recent[-2:]
    scene = _scenes.get((run_id, first)) or _first(first, store().diagram(first))
    if rest and not seen:
        last = _first(rest[0], store().diagram(rest[0]))
        if scene.places is not None and last.places is not None:
            last = last._replace(changed=changes(scene.diagram, last.diagram)[1])
        return remember(run_id, last)
    diagrams = browse.diagrams(store(), rest, 2**62) if rest else {}
    for key in rest:
        scene = remember(run_id, following(scene, key, diagrams[key]))
    return remember(run_id, scene)


def _fits(diagram: Diagram) -> bool:
    return len(diagram.generators) + len(diagram.inputs + diagram.outputs) <= MOST_ON_A_BOARD


def _first(key: str, diagram: Diagram) -> Scene:
    return Scene(key, diagram, fresh(diagram) if _fits(diagram) else None)
