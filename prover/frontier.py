"""The best-first search, from one diagram or from two until they meet.

A `Search` takes its moves and its store as arguments. The moves say what a batch of diagrams can be
rewritten to. The store says what each new diagram costs, and keeps the steps. `InMemory` does so
for the prover, and exploring has a store that writes to Neo4j. Either argument may end the search
by an exception.

    store = InMemory(cost)
    search = Search(moves, store)
    for side, end in enumerate(ends):
        search.enter(end, end, cost(end, 0, side), side=side)
    while search and not search.met:
        search.grow()
    store.path(*ends)
"""

import heapq
from collections import Counter
from collections.abc import Callable, Hashable, Iterable, Sequence
from itertools import pairwise
from typing import Any, Generic, NamedTuple, Protocol, TypeVar

from ..calculus.fused import Fused
from ..rules.kernel.replay import DEFINITIONS
from ..rules.language.schema import Schema
from ..rules.language.shipped import shipped
from ..rules.library import select
from ..rules.matching.hypergraph import weight
from ..rules.matching.levels import LEVEL_WIDTH

M = TypeVar("M")
M_contra = TypeVar("M_contra", contravariant=True)

# In a search for a target, each step taken counts as this much size.
STEP_COST = 3


class Place(NamedTuple):
    """A diagram that was reached. Its `side` is 1 if that was from the second end."""

    order: int
    depth: int
    side: int
    node: Any


class Task(NamedTuple):
    """One level of the moves on one diagram. Ties go to the diagram that was found first."""

    priority: int
    place: Place
    level: int


class Offer(NamedTuple, Generic[M]):
    """The moves of a task, each after the name of its result, and the diagram's next level."""

    moves: Iterable[tuple[Hashable, M]]
    later: int | None = None


class Store(Protocol[M_contra]):
    def admit(self, source: Place, name: Any, move: M_contra) -> tuple[Any, int] | None:
        """The node and the cost of a new diagram, or None to leave it out."""
        ...

    def link(self, source: Place, target: Place, move: M_contra, first: bool) -> None:
        """Keep a step, which is the `first` if it discovered its target."""
        ...


class Search(Generic[M]):
    """There is a queue of tasks for each end, and the ends take turns. It is false once both end.

    What a batch finds waits until the batch is complete. So a search that is cut short and then
    rebuilt from its store takes the same batch again.
    """

    def __init__(
        self,
        moves: Callable[[Sequence[Task]], Iterable[Offer[M]]],
        store: Store[M],
        most_depth: int | None = None,
        level_cost: int = LEVEL_WIDTH,
    ) -> None:
        self.moves, self.store = moves, store
        self.most_depth, self.level_cost = most_depth, level_cost
        self.places: dict[Hashable, Place] = {}
        self.queues: tuple[list[Task], list[Task]] = [], []
        self.met = self.too_deep = False

    def __bool__(self) -> bool:
        return any(self.queues)

    def enter(self, name: Hashable, node: Any, cost: int, side: int = 0) -> None:
        """Start from a diagram."""
        self.places[name] = place = Place(len(self.places), 0, side, node)
        self.queue(place, cost)

    def queue(self, place: Place, cost: int, level: int = 0) -> None:
        if self.most_depth is not None and place.depth >= self.most_depth:
            self.too_deep = True
        else:
            task = Task(cost + self.level_cost * level, place, level)
            heapq.heappush(self.queues[place.side], task)

    def grow(self, count: int = 1, oldest_first: bool = False) -> list[tuple[Task, int | None]]:
        """Do up to this many of the best tasks of each end. Returns each with its next level."""
        tasks = [heapq.heappop(q) for q in self.queues for _ in range(min(count, len(q)))]
        if oldest_first:
            tasks.sort(key=lambda task: task.place.order)
        done, waiting = [], []
        for task, (moves, later) in zip(tasks, self.moves(tasks), strict=True):
            source = task.place
            for name, move in moves:
                target = self.places.get(name)
                if first := target is None:
                    if (new := self.store.admit(source, name, move)) is None:
                        continue
                    target = Place(len(self.places), source.depth + 1, source.side, new[0])
                    self.places[name] = target
                    waiting.append((target, new[1], 0))
                self.met |= target.side != source.side
                self.store.link(source, target, move, first)
            done.append((task, later))
            if later is not None:
                waiting.append((source, task.priority - self.level_cost * task.level, later))
        for entry in waiting:
            self.queue(*entry)
        return done


class InMemory(Generic[M]):
    """A store whose nodes are the names of the results. `cost` takes one, a depth and a side."""

    def __init__(self, cost: Callable[[Any, int, int], int]) -> None:
        self.cost = cost
        self.links: dict[Hashable, dict[Hashable, tuple[M, bool]]] = {}

    def admit(self, source: Place, name: Any, move: M) -> tuple[Any, int]:
        return name, self.cost(name, source.depth + 1, source.side)

    def link(self, source: Place, target: Place, move: M, first: bool) -> None:
        self.links.setdefault(source.node, {}).setdefault(target.node, (move, False))
        self.links.setdefault(target.node, {}).setdefault(source.node, (move, True))

    def path(self, start: Hashable, end: Hashable) -> list[tuple[M, bool]]:
        """The fewest moves between two joined nodes, each with whether it is taken in reverse."""
        after, queue = {end: end}, [end]
        for node in queue:
            if start in after:
                break
            for other in self.links[node]:
                if other not in after:
                    after[other] = node
                    queue.append(other)
        nodes = [start]
        while nodes[-1] != end:
            nodes.append(after[nodes[-1]])
        return [self.links[a][b] for a, b in pairwise(nodes)]


def with_definitions(schemas: Iterable[Schema], dim: int) -> list[Schema]:
    """The rules, and the two definitions of the scalar, which every proof may use."""
    chosen = {schema.name: schema for schema in schemas}
    missing = [shipped()[name] for name in DEFINITIONS if name not in chosen]
    return [*chosen.values(), *(select(missing, dim) if missing else ())]


def _traits(fused: Fused) -> Counter[Hashable]:
    """Each box and each variable of a fused form, described by what lies next to it."""
    boundary = fused.inputs + fused.outputs
    held: list[list[int]] = [[] for _ in range(fused.variables)]
    for position, variable in enumerate(boundary):
        held[variable].append(~position)
    for legs, _ in fused.boxes:
        for variable in legs:
            held[variable].append(len(legs))
    colours = [tuple(sorted(holders)) for holders in held]
    traits: Counter[Hashable] = Counter(colours)
    traits.update([(label, *sorted([colours[v] for v in legs])) for legs, label in fused.boxes])
    return traits


def towards(goal: Fused) -> Callable[[Fused, int], int]:
    """What a search for `goal` minimises: the size, the steps so far, and the unlikeness to it."""
    wanted = _traits(goal)

    def cost(fused: Fused, depth: int) -> int:
        traits = _traits(fused)
        shared = sum(min(count, wanted.get(trait, 0)) for trait, count in traits.items())
        distance = traits.total() + wanted.total() - 2 * shared
        return weight(fused) + distance + STEP_COST * depth

    return cost
