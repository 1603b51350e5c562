"""What differs between two diagrams with one boundary, for a picture to highlight."""

from collections import Counter, defaultdict, deque
from collections.abc import Hashable
from typing import NamedTuple

from ..calculus.diagram import Diagram

_ROUNDS = 4


class Change(NamedTuple):
    generators: list[int]
    wires: list[int]


def changes(before: Diagram, after: Diagram) -> tuple[Change, Change]:
    """The parts of each that lie outside a common subgraph.

    That subgraph grows greedily from the boundary, so it need not be the largest. The power of
    `sqrt` and the order of P's legs play no part.
    """
    left, right = graphs = _Graph(before), _Graph(after)
    _colour(left, right)
    paired: dict[int, int] = {}
    taken: set[int] = set()

    def likeness(u: int, v: int) -> int:
        return sum(a == b for a, b in zip(left.colours[u], right.colours[v], strict=True))

    def grow(seeds: list[tuple[int, int]], least: int) -> None:
        paired.update(seeds)
        taken.update(v for _, v in seeds)
        queue = deque(seeds)
        while queue:
            u, v = queue.popleft()
            offers = [(likeness(a, b), a, b) for a in left.near[u] for b in right.near[v]]
            for alike, a, b in sorted(offers, reverse=True):
                if alike >= least and a not in paired and b not in taken:
                    paired[a] = b
                    taken.add(b)
                    queue.append((a, b))

    grow([(~k, ~k) for k in range(len(before.inputs + before.outputs))], _ROUNDS)
    for depth in reversed(range(1, _ROUNDS + 1)):
        grow(list(paired.items()), depth + 1)
        # Parts that the boundary does not reach are found by their surroundings alone.
        free = defaultdict(list)
        for v in sorted(right.colours.keys() - taken):
            free[right.colours[v][depth]].append(v)
        for u in sorted(left.colours) if depth > 1 else ():
            twins = free[left.colours[u][depth]]
            while twins and u not in paired:
                if (v := twins.pop()) not in taken:
                    grow([(u, v)], depth + 1)
    grow(list(paired.items()), 1)

    names = paired, {v: v for v in taken}
    ends = [
        [frozenset(map(name.get, wire)) for wire in graph.ends]
        for graph, name in zip(graphs, names, strict=True)
    ]
    shared = Counter(ends[0]) & Counter(ends[1])
    first, second = (
        Change([g for g in graph.colours if g >= 0 and g not in name], _beyond(wires, shared))
        for graph, name, wires in zip(graphs, names, ends, strict=True)
    )
    return first, second


class _Graph:
    """A vertex is a generator's index, or ~k for position k of the boundary."""

    def __init__(self, diagram: Diagram) -> None:
        self.ends: list[list[int]] = [[] for _ in range(diagram.wires)]
        self.colours: dict[int, list[Hashable]] = {}
        for position, wire in enumerate(diagram.inputs + diagram.outputs):
            self.ends[wire].append(~position)
            self.colours[~position] = [position, position]
        for vertex, (kind, legs, label) in enumerate(diagram.generators):
            self.colours[vertex] = [(kind, label), (kind, label, len(legs))]
            for wire in legs:
                self.ends[wire].append(vertex)
        self.near: dict[int, list[int]] = defaultdict(list)
        for u, v in self.ends:
            self.near[u].append(v)
            self.near[v].append(u)


def _colour(*graphs: _Graph) -> None:
    """Add colours that tell ever wider surroundings apart, alike in all the graphs."""
    for _ in range(_ROUNDS - 1):
        numbers: dict[Hashable, int] = {}
        for graph in graphs:
            last = {vertex: colours[-1] for vertex, colours in graph.colours.items()}
            for vertex, colours in graph.colours.items():
                around = frozenset(Counter(last[other] for other in graph.near[vertex]).items())
                colours.append(numbers.setdefault((last[vertex], around), len(numbers)))


def _beyond(wires: list[frozenset[int | None]], shared: Counter) -> list[int]:
    seen: Counter[frozenset[int | None]] = Counter()
    found = []
    for wire, ends in enumerate(wires):
        seen[ends] += 1
        if None in ends or seen[ends] > shared[ends]:
            found.append(wire)
    return found
