"""A short derivation by a bidirectional search up to fusion, with no database."""

from collections.abc import Callable, Hashable, Mapping, Sequence
from itertools import pairwise
from typing import TypeVar

from ...calculus.canonical import canonical_fused
from ...calculus.diagram import Diagram
from ...calculus.fused import Fused, fuse
from ...rules.language.schema import Schema
from ...rules.matching.hypergraph import Hypergraph
from ...rules.matching.uses import Use
from .frontier import Frontier, Levels, successors, towards, with_definitions

N = TypeVar("N", bound=Hashable)


def short_derivation(
    lhs: Diagram,
    rhs: Diagram,
    schemas: Sequence[Schema],
    spend: Callable[[int], None],
    most_steps: int | None = None,
) -> list[Use] | None:
    """The uses of rules that lead from one diagram to the other, or None if the search ends first.

    `spend` is told of the work, counted in boxes, and ends the search by raising an exception.
    """
    ends = [canonical_fused(fuse(side)) for side in (lhs, rhs)]
    if ends[0] == ends[1]:
        return []
    levels = Levels(with_definitions(schemas, lhs.dim), (False, True))
    costs = [towards(end) for end in reversed(ends)]
    # The side and the depth of each diagram, and the rewrites between diagrams, either way round.
    places = {end: (side, 0) for side, end in enumerate(ends)}
    links: dict[Fused, dict[Fused, Callable[[], Use]]] = {end: {} for end in ends}
    frontier = Frontier[Fused]()
    for side, end in enumerate(ends):
        frontier.add(end, costs[side](end, 0), side, side)
    while frontier:
        met = False
        for task in frontier.take(1):
            source, host = task.node, Hypergraph(task.node)
            tried, later = levels.at(host, task.level)
            spend((1 + len(tried)) * (1 + len(source.boxes)))
            depth = places[source][1] + 1
            for one in successors(host, ((o, host.occurrences(o)) for o in tried)):
                spend(4 * (1 + len(one.result.boxes)))
                if (result := one.result) not in places:
                    places[result], links[result] = (task.side, depth), {}
                    if most_steps is None or depth < most_steps:
                        frontier.add(
                            result, costs[task.side](result, depth), len(places), task.side
                        )
                met |= places[result][0] != task.side
                links[source].setdefault(result, lambda one=one, host=host: one.use(host))
                links[result].setdefault(source, lambda o=one, h=host: o.use(h).reversed())
            if later is not None:
                frontier.postpone(task, later)
        if met:
            path = shortest_path(links, *ends)
            if most_steps is None or len(path) - 1 <= most_steps:
                return [links[a][b]() for a, b in pairwise(path)]
    return None


def shortest_path(links: Mapping[N, Mapping[N, object]], start: N, end: N) -> list[N]:
    """The nodes of a shortest path between two nodes that are known to be joined."""
    after = {end: end}
    queue = [end]
    for node in queue:
        for other in links[node]:
            if other not in after:
                after[other] = node
                queue.append(other)
        if start in after:
            break
    path = [start]
    while path[-1] != end:
        path.append(after[path[-1]])
    return path
