"""Exploring: starting a run, and going on with it."""

import time
from collections.abc import Callable, Iterable
from contextlib import nullcontext
from dataclasses import asdict, replace
from typing import Any

from ...calculus.diagram import Diagram
from ...calculus.errors import InputError
from ...calculus.spiders import fused_diagram
from ...db.store import Store
from ...db.store.records import IMPORTING
from ...db.store.runs import Batch, Run, create_run, extend_run, get_run
from ...rules.language.shipped import is_shipped
from ...rules.language.syntax import Rule
from ...rules.library import select
from .driver import Driver
from .filters import blamed_on_filter, check_filter
from .paths import path_uses
from .rewrites import add_steps
from .settings import (
    COSTS,
    DEFAULT_GROWTH,
    DIRECTIONS,
    MOST_FOR_TARGET,
    STOPS,
    Progress,
    Settings,
    run_rules,
    run_settings,
    with_directions,
)
from .targets import check_shapes, set_target

__all__ = ["COSTS", "DEFAULT_GROWTH", "DIRECTIONS", "STOPS", "Progress", "Settings"]
__all__ += ["explore", "reach", "resume", "run_rules", "start"]


def explore(
    store: Store,
    diagram: Diagram,
    rules: str | Iterable[str | Rule] = "basic",
    *,
    name: str = "",
    target: Diagram | None = None,
    progress: Progress | None = None,
    cancelled: Callable[[], bool] | None = None,
    **settings: Any,
) -> Run:
    """Explore from a diagram, in a new run. `settings` are the fields of `Settings`.

    A name among the `rules` may have a direction of its own, as in `hs:backward`.
    With a `target`, the search is up to fusion and from both ends, and stops when they meet.

    >>> import zhx
    >>> with zhx.Store() as store:
    ...     zhx.explore(store, zhx.parse("Z()", 3), "basic", target=zhx.parse("sqrt^2", 3)).stop
    'met'
    """
    began = time.monotonic()
    run = start(store, diagram, rules, name=name, target=target, **settings)
    return resume(store, run.id, progress=progress, cancelled=cancelled, began=began)


def start(
    store: Store,
    diagram: Diagram,
    rules: str | Iterable[str | Rule] = "basic",
    *,
    name: str = "",
    target: Diagram | None = None,
    **settings: Any,
) -> Run:
    """A run that holds only its root, and its `target` if it has one, for `resume` to grow."""
    if target is not None:
        settings = {"max_diagrams": MOST_FOR_TARGET} | settings | {"modulo": "fusion"}
        check_shapes(diagram, target)
    chosen = Settings(**settings)
    if chosen.max_size is None and not chosen.modulo:
        chosen = replace(chosen, max_size=diagram.size + DEFAULT_GROWTH)
    if chosen.where is not None:
        check_filter(store, chosen.where)
    rules, directions = with_directions(rules)
    used = [schema.rule for schema in select(rules, diagram.dim)]
    # The run keeps a user's rules, so that it can be resumed when their file has changed.
    own = {rule.name: rule.standalone for rule in used if not is_shipped(rule)}
    stored = {**asdict(chosen), "rules": [rule.name for rule in used], "own_rules": own}
    if directions:
        stored["directions"] = directions
    if chosen.where is None:
        del stored["where"]
    if chosen.modulo:
        stored["start"], diagram = str(diagram), fused_diagram(diagram)
    else:
        del stored["modulo"]
    run = create_run(store, diagram, "explore", name, stored, "interrupted")
    return run if target is None else set_target(store, run.id, target)


def resume(
    store: Store,
    run_id: str,
    *,
    progress: Progress | None = None,
    cancelled: Callable[[], bool] | None = None,
    began: float | None = None,
    **changes: Any,
) -> Run:
    """Go on with a run. `changes` may set `max_diagrams`, `max_depth`, `timeout` and `engine`.

    The time-out counts from now, or from when the clock `time.monotonic` showed `began`.
    """
    began = time.monotonic() if began is None else began
    # The server may still be committing the last batch of a command that was killed.
    store.change(lambda transaction: None)
    run = get_run(store, run_id)
    if run.stop == IMPORTING:
        raise InputError(f"run {run.id} is only partly imported; import its file again")
    if run.kind != "explore":
        raise InputError(f"run {run.id} was made by '{run.kind}', and only explorations resume")
    if fixed := set(changes) - {"max_diagrams", "max_depth", "timeout", "engine"}:
        raise InputError(f"a run keeps its {', '.join(sorted(fixed))}; start a new one instead")
    if run.stop == "unequal":
        return run
    run = replace(run, settings=run.settings | changes)
    if (where := run_settings(run).where) is not None:
        check_filter(store, where)
    driver = Driver(store, run, progress or (lambda done, total: None), cancelled or bool, began)
    with nullcontext() if where is None else blamed_on_filter():
        return driver.go()


def reach(
    store: Store,
    run_id: str,
    key: str,
    target: Diagram | None = None,
    *,
    progress: Progress | None = None,
    cancelled: Callable[[], bool] | None = None,
    **limits: Any,
) -> tuple[Run, list[str] | None]:
    """Search from a diagram of a run up to fusion to `target`, or else to the run's own target.

    The search is a new run, which is returned. If it meets, the steps of the derivation are added
    to the first run too, and the keys of the diagrams after each of them are returned as well.
    """
    run = get_run(store, run_id)
    if not run.settings.get("modulo"):
        raise InputError(f"run {run.id} is no exploration up to fusion, so it takes no target")
    if target is None:
        if run.target is None:
            raise InputError(f"run {run.id} has no target")
        target = store.diagram(run.target)
    rules = [schema.rule for schema in run_rules(run)]
    name = f"{run.name or run.id}, to the target"
    search = start(store, store.diagram(key), rules, name=name, target=target, **limits)
    search = resume(store, search.id, progress=progress, cancelled=cancelled)
    if search.stop != "met" or search.target is None:
        return search, None
    if (names := search.settings["rules"]) != run.settings["rules"]:
        changes = {"settings": run.settings | {"rules": names}}
        extend_run(store, get_run(store, run.id), Batch(changes=changes))
    return search, add_steps(store, run.id, key, path_uses(store, search.id, search.target))
