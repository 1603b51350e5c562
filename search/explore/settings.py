"""How a run explores, why it stops, and which rules it was made with."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass

from ...calculus.diagram import Diagram
from ...calculus.errors import InputError
from ...db.store.records import IMPORTING
from ...db.store.runs import Run
from ...rules.language.schema import Schema
from ...rules.language.shipped import shipped
from ...rules.language.syntax import Rule, parse_rules
from ...rules.library import is_file, named, select

DEFAULT_GROWTH = 8
# A search for a target stops by itself when it meets, so it may go on for longer.
MOST_FOR_TARGET = 20_000

# What a best-first search minimises. Ties go to the diagram that was found first.
COSTS: dict[str, Callable[[Diagram, int], int]] = {
    "size": lambda diagram, depth: diagram.size,
    "generators": lambda diagram, depth: len(diagram.generators),
    "boxes": lambda diagram, depth: sum(g.kind == "H" for g in diagram.generators),
    "breadth": lambda diagram, depth: depth,
}
DIRECTIONS = {"both": (False, True), "forward": (False,), "backward": (True,)}

STOPS = {
    "met": "the two halves of the search met",
    "unequal": "the start and the target have different matrices",
    "saturated": "every rewrite of every diagram is in the run",
    "max-diagrams": "the limit on the number of diagrams was reached",
    "max-depth": "all that is left lies past the limit on depth",
    "max-size": "all that is left lies past the limit on size",
    "max-choices": "nothing is left to try, but a rule may match in more ways than are tried",
    "filtered": "nothing is left that the filter lets through",
    "timeout": "the time ran out",
    "opened": "it holds the single steps of one move of a proof",
    IMPORTING: "it is only partly imported",
    "interrupted": "it was interrupted, or is still running",
}

Progress = Callable[[int, int], None]


@dataclass(frozen=True)
class Settings:
    """How to explore. With `modulo="fusion"`, diagrams that fuse alike count as one.

    Without that, `max_size` defaults to the size of the start plus `DEFAULT_GROWTH`. `where` is a
    condition in Cypher that a match must meet.
    """

    order: str = "size"
    direction: str = "both"
    engine: str = "cypher"
    max_diagrams: int = 1000
    max_depth: int | None = None
    max_size: int | None = None
    timeout: float | None = None
    modulo: str | None = None
    where: str | None = None

    def __post_init__(self) -> None:
        options = {"order": COSTS, "direction": DIRECTIONS, "engine": ("cypher", "memory")}
        for name, allowed in options.items():
            if getattr(self, name) not in allowed:
                raise InputError(f"{name} must be one of {', '.join(allowed)}")
        if self.modulo not in (None, "fusion"):
            raise InputError("modulo must be fusion, or else be left out")
        if self.where is not None and (not self.modulo or self.engine != "cypher"):
            raise InputError("a filter needs --modulo fusion or a target, and the engine cypher")
        for name, least in {"max_diagrams": 1, "max_depth": 0, "max_size": 0, "timeout": 0}.items():
            if getattr(self, name) is not None and not getattr(self, name) >= least:
                raise InputError(f"{name} must be at least {least}")


def run_settings(run: Run) -> Settings:
    return Settings(**{k: v for k, v in run.settings.items() if k in Settings.__annotations__})


def with_directions(rules: str | Iterable[str | Rule]) -> tuple[list[Rule], dict[str, str]]:
    """The rules in SETS, and the direction of each that has its own, as in `hs:backward`."""
    if isinstance(rules, str):
        rules = [rules] if is_file(rules) else [part for part in rules.split(",") if part.strip()]
    items: list[str | Rule] = []
    directions: dict[str, str] = {}
    for item in rules:
        if isinstance(item, str) and not is_file(item):
            head, colon, way = item.strip().rpartition(":")
            if colon and way in DIRECTIONS:
                for rule in named([item := head]):
                    directions[rule.name] = way if directions.get(rule.name, way) == way else "both"
        items.append(item)
    return named(items), directions


def oriented(
    sets: str | Iterable[str | Rule], dim: int, usual: str = "forward"
) -> list[tuple[Schema, bool]]:
    """Each rule in SETS with whether it is applied backward, twice if it is applied both ways."""
    rules, own = with_directions(sets)
    return _oriented(select(rules, dim), own, usual)


def _oriented(schemas: list[Schema], own: dict[str, str], usual: str) -> list[tuple[Schema, bool]]:
    return [(one, back) for one in schemas for back in DIRECTIONS[own.get(one.name, usual)]]


def directed_rules(run: Run) -> list[tuple[Schema, bool]]:
    """The same for the rules of a run."""
    own, usual = run.settings.get("directions", {}), run_settings(run).direction
    if not isinstance(own, dict) or not all(way in tuple(DIRECTIONS) for way in own.values()):
        raise InputError(f"the directions of the rules of run {run.id} cannot be read")
    return _oriented(run_rules(run), own, usual)


def run_rules(run: Run) -> list[Schema]:
    """The rules with which a run was made."""
    own = run.settings["own_rules"]
    rules = [
        parse_rules(own[name], f"run {run.id}")[0] if name in own else shipped()[name]
        for name in run.settings["rules"]
    ]
    return select(rules, run.dim)
