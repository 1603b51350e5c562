"""Finding the circuit in a diagram: its horizontal lines, and the gates that join them.

Vertices are the generators, then the inputs, then the outputs. Nothing here depends on the order
of the generators: in a circuit, disjoint paths from side to side can only follow its lines.
"""

from collections import deque
from itertools import pairwise

import igraph

Track = list[int]
Edge = tuple[int, int]

# Below this many generators, a symmetric picture reads better than lines that end half-way.
_FEWEST_FOR_LOOSE_ENDS = 11
_MOST_WORK = 3_000_000


def tracks(neighbours: list[list[int]], inputs: range, outputs: range) -> list[Track]:
    """Disjoint paths, from the top down, that hold every boundary end; or none.

    A track may start at a state or end at an effect, and may have a gap between the two.
    """
    if len(neighbours) * max(len(inputs), len(outputs)) > _MOST_WORK:
        return []
    leaves = [v for v in range(inputs.start) if len(neighbours[v]) == 1]
    following: dict[int, int] = {}
    _augment(neighbours, following, list(inputs), set(outputs))
    if inputs.start >= _FEWEST_FOR_LOOSE_ENDS:
        if any(v not in following for v in inputs):
            _augment(neighbours, following, list(inputs), {*outputs, *leaves})
        effects = set(following.values()) - set(following)
        states = [v for v in leaves if v not in effects]
        _augment(neighbours, following, states, set(outputs))
    reached = set(following.values())
    if any(v not in following for v in inputs) or any(v not in reached for v in outputs):
        return []
    paths = [[v] for v in sorted(set(following) - reached)]
    for path in paths:
        while path[-1] in following:
            path.append(following[path[-1]])
    whole = [path for path in paths if path[0] in inputs and path[-1] in outputs]
    ending = [path for path in paths if path[-1] not in outputs]
    starting = sorted((path for path in paths if path[0] not in inputs), key=lambda p: p[-1])
    whole += [first + second for first, second in zip(ending, starting, strict=False)]
    whole += ending[len(starting) :] + starting[len(ending) :]
    return sorted(whole, key=lambda path: path[0 if len(inputs) >= len(outputs) else -1])


def _augment(
    neighbours: list[list[int]], following: dict[int, int], sources: list[int], sinks: set[int]
) -> None:
    """Add disjoint paths, shortest first, rerouting the old ones where that makes room."""
    while True:
        preceding = {v: u for u, v in following.items()}
        # The search stands at the exit of a vertex, and remembers the entry that led there.
        came: dict[int, Edge | None] = {v: None for v in sources if v not in following}
        queue, last = deque(came), None
        while queue and last is None:
            u = queue.popleft()
            for v in [*neighbours[u], *([u] if u in preceding else [])]:
                if following.get(u) == v or (v in following and v not in preceding):
                    continue
                if v in sinks and v not in preceding:
                    last = (u, v)
                    break
                if (onward := preceding.get(v, v)) not in came:
                    came[onward] = (u, v)
                    queue.append(onward)
        if last is None:
            return
        while last is not None:
            u, v = last
            if u == v:
                del following[u]
            else:
                following[u] = v
            last = came[u]


def blocks(count: int, edges: list[Edge], lines: list[Track]) -> list[list[int]]:
    """The gates on these lines, in an order in which they act.

    Gates that each wait for the other make one block.
    """
    along = {pair for line in lines for pair in pairwise(line)}
    across = [(u, v) for u, v in edges if (u, v) not in along and (v, u) not in along]
    arcs = [*sorted(along), *across, *((v, u) for u, v in across)]
    found = igraph.Graph(count, arcs, directed=True).connected_components("strong")
    block, members = found.membership, list(found)
    order = igraph.Graph(len(members), [(block[u], block[v]) for u, v in arcs], directed=True)
    return [members[index] for index in order.simplify().topological_sorting()]
