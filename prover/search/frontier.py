"""The order in which a search up to fusion tries rules on diagrams.

Most rewrites make a diagram larger, and few of those are of any use. So the rules are tried on a
diagram in levels, those that do not enlarge it first, and each further level waits in the queue as
if it were a diagram of the size that it would give. This is known as partial expansion.
"""

import heapq
from collections import Counter, deque
from collections.abc import Callable, Hashable, Iterable, Iterator, Sequence
from typing import Generic, NamedTuple, TypeVar

from ...calculus.canonical import canonical_fused
from ...calculus.fused import Fused
from ...rules.kernel.replay import DEFINITIONS
from ...rules.language.schema import Schema
from ...rules.language.shipped import shipped
from ...rules.library import select
from ...rules.matching.hypergraph import Hypergraph, Occurrence
from ...rules.matching.instances import MOST_ARITY, Instance, instances, weight
from ...rules.matching.uses import Use, check_sound

T = TypeVar("T")

# A level holds the instances whose effort rounds up to its number times this.
LEVEL_WIDTH = 4
# An instance that applies at any spider, or to nothing at all, waits as if it grew this much more.
LOOSE_EFFORT = 20
CREATION_EFFORT = 24
# In a search for a target, each step taken counts as this much size.
STEP_COST = 3

# These have variable arity, but no instance of them changes a fused form.
_FUSING = ("zs", "zs.loop", "x-def")

Cost = Callable[[Fused, int], int]


def effort(one: Instance) -> int:
    """How long an instance waits, in units of size."""
    if one.growth <= 0:
        return 0
    anywhere = len(set(one.loose).difference(one.pattern.inner))
    creates = not weight(one.pattern.fused)
    return one.growth + LOOSE_EFFORT * anywhere + CREATION_EFFORT * creates


class Levels:
    """The instances of some rules, sorted into levels by how much they enlarge a diagram."""

    def __init__(self, schemas: Sequence[Schema], directions: Sequence[bool]) -> None:
        self.schemas, self.directions = schemas, directions
        self._levels: dict[int, dict[int, list[Instance]]] = {}

    def of(self, host: Hypergraph) -> dict[int, list[Instance]]:
        widest = min(host.widest, MOST_ARITY)
        if widest not in self._levels:
            levels: dict[int, list[Instance]] = {}
            for one in (one for schema in self.schemas for one in instances(schema, widest)):
                if one.backward in self.directions:
                    levels.setdefault(-(-effort(one) // LEVEL_WIDTH), []).append(one)
            self._levels[widest] = dict(sorted(levels.items()))
        return self._levels[widest]

    def at(self, host: Hypergraph, level: int) -> tuple[list[Instance], int | None]:
        """The instances of a level that may match, and the next level that has any."""
        levels = self.of(host)

        def fitting(level: int) -> Iterator[Instance]:
            return filter(host.may_match, levels.get(level, ()))

        later = (other for other in levels if other > level and any(fitting(other)))
        return list(fitting(level)), next(later, None)

    def are_complete(self, host: Hypergraph) -> bool:
        """Whether the levels are sure to give every rewrite of a diagram.

        They are not for a rule of variable arity, whose instances have no end.
        """
        tried = [one for level in self.of(host).values() for one in level]
        for one in filter(host.may_match, tried):
            deque(host.occurrences(one), maxlen=0)
        endless = (s for s in self.schemas if s.arities and s.name not in _FUSING)
        return not host.overflowed and not any(endless)


def with_definitions(schemas: Iterable[Schema], dim: int) -> list[Schema]:
    """The rules, and the two definitions of the scalar, which every proof may use."""
    chosen = {schema.name: schema for schema in schemas}
    missing = [shipped()[name] for name in DEFINITIONS if name not in chosen]
    return [*chosen.values(), *(select(missing, dim) if missing else ())]


class Successor(NamedTuple):
    """A rewrite of a fused form, with its result in canonical form."""

    result: Fused
    instance: Instance
    occurrence: Occurrence
    labels: tuple[tuple[str, str], ...]

    def use(self, host: Hypergraph) -> Use:
        return host.use(*self[1:])


Occurrences = Iterable[tuple[Instance, Iterable[Occurrence]]]


def successors(host: Hypergraph, found: Occurrences) -> Iterator[Successor]:
    """The rewrites that an engine found, in an order that does not depend on the engine."""
    for one, occurrences in found:
        for occurrence in sorted(occurrences):
            if (labels := host.labels(one, occurrence)) is not None:
                check_sound(one.schema, one.arities)
                result = canonical_fused(host.rewritten(one, occurrence, labels))
                yield Successor(result, one, occurrence, labels)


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


def towards(goal: Fused) -> Cost:
    """What a search for `goal` minimises: the size, the steps so far, and the unlikeness to it."""
    wanted = _traits(goal)

    def cost(fused: Fused, depth: int) -> int:
        traits = _traits(fused)
        shared = sum(min(count, wanted.get(trait, 0)) for trait, count in traits.items())
        distance = traits.total() + wanted.total() - 2 * shared
        return weight(fused) + distance + STEP_COST * depth

    return cost


class Task(NamedTuple, Generic[T]):
    """One level of one diagram. Ties go to the diagram that was found first."""

    priority: int
    order: int
    level: int
    side: int
    node: T


class Frontier(Generic[T]):
    """A queue of tasks for each end of a search. The ends take turns."""

    def __init__(self, level_cost: int = LEVEL_WIDTH) -> None:
        self.level_cost = level_cost
        self.queues: tuple[list[Task[T]], list[Task[T]]] = [], []

    def __bool__(self) -> bool:
        return any(self.queues)

    def add(self, node: T, cost: int, order: int, side: int, level: int = 0) -> None:
        task = Task(cost + self.level_cost * level, order, level, side, node)
        heapq.heappush(self.queues[side], task)

    def postpone(self, task: Task[T], level: int) -> None:
        cost = task.priority - self.level_cost * task.level
        self.add(task.node, cost, task.order, task.side, level)

    def take(self, count: int) -> list[Task[T]]:
        """Up to this many of the best tasks of each end."""
        return [heapq.heappop(q) for q in self.queues for _ in range(min(count, len(q)))]
