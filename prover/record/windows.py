"""The window in which two diagrams differ: all that is left once they are matched from outside."""

from collections import Counter, deque
from collections.abc import Hashable, Iterator
from dataclasses import replace
from zlib import crc32

from ...calculus.fused import Box, Fused
from .components import Difference

# Variables are told apart by what lies up to this many boxes away.
_DEPTH = 4


class _Graph:
    """One diagram. `known` gives each matched variable the name that it has on the left."""

    def __init__(self, fused: Fused) -> None:
        self.fused, self.rest, self.known = fused, Counter(fused.boxes), dict[int, int]()
        self.at: list[list[Box]] = [[] for _ in range(fused.variables)]
        for box in self.rest:
            for variable in set(box.legs):
                self.at[variable].append(box)
        self.colours = [[0] * fused.variables]
        for _ in range(_DEPTH):
            last = self.colours[-1]
            seen = {
                b: hash((crc32((b.label or "").encode()), n, *sorted(last[v] for v in b.legs)))
                for b, n in self.rest.items()
            }
            self.colours.append(
                [hash(tuple(sorted(map(seen.__getitem__, boxes)))) for boxes in self.at]
            )

    def around(self, variable: int, depth: int) -> dict[Hashable, list[Box]]:
        """The unmatched boxes on a variable, by how they look at this depth."""
        groups: dict[Hashable, list[Box]] = {}
        for box in filter(self.rest.__getitem__, self.at[variable]):
            legs = sorted(
                (v in self.known, self.known.get(v, self.colours[depth][v])) for v in box.legs
            )
            groups.setdefault((box.label, self.rest[box], *legs), []).append(box)
        return groups

    def unknown(self, box: Box, depth: int) -> list[int]:
        return sorted(set(box.legs) - self.known.keys(), key=lambda v: (self.colours[depth][v], v))


def windows(left: Fused, right: Fused) -> Iterator[Difference]:
    """Ever larger windows. The matching is a guess, so the sides of a small one may be unequal."""
    ours, theirs = graphs = _Graph(left), _Graph(right)
    boundary = left.inputs + left.outputs
    for u, v in zip(boundary, right.inputs + right.outputs, strict=True):
        if ours.known.get(u) != theirs.known.get(v):
            return
        ours.known[u] = theirs.known[v] = u
    shared = _matched(ours, theirs)
    partner = {u: v for v, u in theirs.known.items()}
    while True:
        held = {g.known[v] for g in graphs for box in +g.rest for v in box.legs if v in g.known}
        ports = sorted(held)
        inner = set(ports).difference(boundary)
        yield _difference(graphs, shared, ports)
        if not inner:
            return
        # Take in the variable that brings the fewest new ports with it.
        u = min(
            inner,
            key=lambda u: (len({v for b in ours.at[u] if shared[b] for v in b.legs} - held), u),
        )
        for box in ours.at[u]:
            if copies := shared.pop(box, 0):
                ours.rest[box] += copies
                theirs.rest[Box(tuple(sorted(map(partner.__getitem__, box.legs))), box.label)] += (
                    copies
                )
        del ours.known[u], theirs.known[partner[u]]


def _matched(ours: _Graph, theirs: _Graph) -> Counter[Box]:
    """Match boxes from the known variables on, the surest first. Returns those on the left."""
    shared = Counter[Box]()
    for depth in range(_DEPTH, -1, -1):
        partner = {u: v for v, u in theirs.known.items()}
        queue = deque(partner)
        while queue:
            u = queue.popleft()
            others = theirs.around(partner[u], depth)
            for look, boxes in ours.around(u, depth).items():
                # Boxes that look alike so far out are taken for interchangeable.
                if look not in others or (depth < _DEPTH and len(boxes) + len(others[look]) > 2):
                    continue
                box, other = boxes[0], others[look][0]
                new = ours.unknown(box, depth), theirs.unknown(other, depth)
                names = dict(zip(new[1], new[0], strict=False))
                legs = sorted(theirs.known.get(v, names.get(v, -1)) for v in other.legs)
                if len(new[0]) != len(new[1]) or tuple(legs) != box.legs:
                    continue
                for v, name in names.items():
                    ours.known[name] = theirs.known[v] = name
                    partner[name] = v
                shared[box] = ours.rest[box]
                ours.rest[box] = theirs.rest[other] = 0
                queue.extend(set(box.legs))
                break
    return shared


def _difference(
    graphs: tuple[_Graph, _Graph], shared: Counter[Box], ports: list[int]
) -> Difference:
    sides = []
    for graph in graphs:
        fused, place = graph.fused, {name: k for k, name in enumerate(ports)}
        number = {v: place[name] for v, name in graph.known.items() if name in place}
        own = (v for v in range(fused.variables) if v not in graph.known)
        number |= {v: k for k, v in enumerate(own, len(ports))}
        boxes = tuple(
            Box(tuple(sorted(number[v] for v in legs)), r) for legs, r in graph.rest.elements()
        )
        sqrt = fused.sqrt - graphs[0].fused.sqrt + graphs[0].rest.total()
        sides.append(Fused(fused.dim, len(number), (), tuple(range(len(ports))), boxes, sqrt))
    left = graphs[0].fused
    name = {v: k for k, v in enumerate(sorted(graphs[0].known))}.__getitem__
    context = replace(
        left,
        variables=len(graphs[0].known),
        inputs=tuple(map(name, left.inputs)),
        outputs=tuple(map(name, left.outputs)),
        boxes=tuple(Box(tuple(map(name, legs)), r) for legs, r in shared.elements()),
        sqrt=left.sqrt - sides[0].sqrt,
    )
    return Difference(sides[0], sides[1], context, tuple(map(name, ports)))
