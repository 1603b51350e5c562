"""From the strokes of a figure to its wires: what looks joined is joined."""

from bisect import bisect_left, bisect_right
from collections import Counter, defaultdict
from collections.abc import Callable, Iterator
from dataclasses import replace
from itertools import pairwise, product
from typing import NamedTuple

from ...calculus.errors import InputError, TooLarge
from .syntax import Curve, Edge, Node, point_on

# In units of the figure. TikZiT's finest grid is 1/4, which is about the radius of a spider.
_ON, _NEAR = 0.1, 0.26
_MOST_COMPARISONS = 2_000_000


class End(NamedTuple):
    """Where a wire ends: the node, the last edge, and the unit vector from the node along it."""

    node: Node
    edge: Edge
    heading: complex


class Wire(NamedTuple):
    ends: tuple[End, ...]  # two, or none for a circle
    edges: tuple[Edge, ...]


def place(at: complex) -> str:
    return f"({at.real + 0:g}, {at.imag + 0:g})"


def join_touching(edges: list[Edge], solid: set[Node]) -> list[Edge]:
    """The edges, moved from points to the generator or loose end that shares their position."""
    degree = degrees(edges)
    stacks: defaultdict[complex, list[Node]] = defaultdict(list)
    for node in {**degree, **dict.fromkeys(sorted(solid, key=lambda node: node.line))}:
        stacks[complex(round(node.at.real, 2), round(node.at.imag, 2))].append(node)
    moved: dict[Node, Node] = {}
    for at, stack in stacks.items():
        generators = [node for node in stack if node in solid]
        if len(generators) > 1:
            raise InputError(
                f"two generators lie on each other at {place(at)}", line=stack[-1].line
            )
        if generators or any(degree[node] == 1 for node in stack):
            moved.update(dict.fromkeys(stack, (generators or stack)[0]))
    joined = []
    for edge in edges:
        start, end = moved.get(edge.start, edge.start), moved.get(edge.end, edge.end)
        # A stroke of no length shows nothing.
        if start is not end or edge.start is edge.end:
            joined.append(replace(edge, start=start, end=end))
    return joined


def thread(edges: list[Edge], solid: set[Node], notify: Callable[[str], None]) -> list[Edge]:
    """The edges, cut where a generator was laid on top of them."""
    degree = degrees(edges)
    loose = [node for node, count in degree.items() if count == 1 and node not in solid]
    _check_clear(loose, solid, edges)
    nodes = sorted([*solid, *loose], key=lambda node: (node.at.real, node.at.imag, node.line))
    threaded: list[Edge] = []
    for edge, found in zip(edges, _lying_on(edges, nodes), strict=True):
        stops = [(0.0, edge.start)]
        for t, node in sorted(found, key=lambda pair: pair[0]):
            where = f"at {place(node.at)}"
            if node not in solid:
                cause = f"a wire ends {where} on another wire: join them, or move them apart"
                raise InputError(cause, line=node.line)
            if degree[node] > 1:
                notify(f"the wire of line {edge.line} passes behind the node {where}: not joined")
            else:
                notify(f"the node {where} lies on the wire of line {edge.line}: joined to it")
                stops.append((t, node))
        for (s, start), (t, end) in pairwise([*stops, (1.0, edge.end)]):
            # The style counts once, however many pieces there are.
            keys = edge.keys if start is edge.start else ()
            threaded.append(Edge(start, end, _piece(edge.curve, s, t), keys, edge.line))
    strokes = Counter(
        frozenset(round(p.real, 2) + 1j * round(p.imag, 2) for p in e.curve) for e in edges
    )
    if doubled := sum(count > 1 for count in strokes.values()):
        notify(f"edges lie exactly on each other in {doubled} place(s): read as parallel wires")
    return threaded


def wires(edges: list[Edge], solid: set[Node]) -> list[Wire]:
    """The longest paths that pass through bends only."""
    meeting: defaultdict[Node, list[tuple[Edge, int]]] = defaultdict(list)
    for edge in edges:
        meeting[edge.start].append((edge, 0))
        meeting[edge.end].append((edge, 1))
    for node, here in meeting.items():
        if len(here) > 2 and node not in solid:
            cause = f"{len(here)} wires meet at {place(node.at)}, where there is no spider"
            raise InputError(cause, line=node.line)
    stops = {node for node, here in meeting.items() if node in solid or len(here) == 1}
    starts = [half for node, here in meeting.items() if node in stops for half in here]
    found, used = [], set()
    for first, side in [*starts, *((edge, 0) for edge in edges)]:
        path, edge, entered = [], first, side
        while edge not in used:
            used.add(edge)
            path.append(edge)
            last = _end(edge, 1 - entered)
            if last.node in stops:
                found.append(Wire((_end(first, side), last), tuple(path)))
                break
            edge, entered = next(h for h in meeting[last.node] if h != (edge, 1 - entered))
        else:
            found += [_circle(path)] if path else []
    return found


def _circle(path: list[Edge]) -> Wire:
    if all(abs(_end(edge, 0).heading + _end(edge, 1).heading) < 0.01 for edge in path):
        cause = f"the outline with a corner at {place(path[0].start.at)} is a shape, not a wire"
        raise InputError(cause, line=path[0].line)
    return Wire((), tuple(path))


def degrees(edges: list[Edge]) -> Counter[Node]:
    return Counter(node for edge in edges for node in (edge.start, edge.end))


def _end(edge: Edge, side: int) -> End:
    first, *others = edge.curve[::-1] if side else edge.curve
    step = next((point - first for point in others if abs(point - first) > 1e-6), 0j)
    return End(edge.end if side else edge.start, edge, step / (abs(step) or 1))


def _piece(curve: Curve, s: float, t: float) -> Curve:
    def blossom(*weights: float) -> complex:
        points = list(curve)
        for weight in weights:
            points = [a + weight * (b - a) for a, b in pairwise(points)]
        return points[0]

    if (s, t) == (0, 1):
        return curve
    return blossom(s, s, s), blossom(s, s, t), blossom(s, t, t), blossom(t, t, t)


def _check_clear(loose: list[Node], solid: set[Node], edges: list[Edge]) -> None:
    """Refuse a loose end that may or may not be meant to touch a generator or another end."""
    joined = {pair for edge in edges for pair in ((edge.start, edge.end), (edge.end, edge.start))}
    cells = defaultdict(list)
    for node in (*solid, *loose):
        cells[node.at.real // _NEAR, node.at.imag // _NEAR].append(node)
    for end, dx, dy in product(loose, (-1, 0, 1), (-1, 0, 1)):
        for node in cells.get((end.at.real // _NEAR + dx, end.at.imag // _NEAR + dy), ()):
            near = abs(node.at - end.at) < (_NEAR if node in solid else _ON)
            if near and node is not end and (end, node) not in joined:
                raise InputError(
                    f"a wire ends at {place(end.at)}, all but touching the node at "
                    f"{place(node.at)}: join them, or move them apart",
                    line=end.line,
                )


def _lying_on(edges: list[Edge], nodes: list[Node]) -> Iterator[list[tuple[float, Node]]]:
    """For each edge, the nodes on it with how far along they are. `nodes` go by their x."""
    by_y = sorted(nodes, key=lambda node: node.at.imag)
    xs, ys, work = [node.at.real for node in nodes], [node.at.imag for node in by_y], 0
    for edge in edges:
        left, *_, right = sorted(point.real for point in edge.curve)
        low, *_, high = sorted(point.imag for point in edge.curve)
        across = slice(bisect_left(xs, left - _ON), bisect_right(xs, right + _ON))
        upward = slice(bisect_left(ys, low - _ON), bisect_right(ys, high + _ON))
        narrow = across.stop - across.start < upward.stop - upward.start
        found = []
        for node in nodes[across] if narrow else by_y[upward]:
            at = node.at
            work += 1
            inside = left - _ON <= at.real <= right + _ON and low - _ON <= at.imag <= high + _ON
            if inside and min(abs(at - edge.start.at), abs(at - edge.end.at)) > _ON:
                work += 40
                gap, t = _nearest(edge.curve, at)
                found += [(t, node)] if gap < _ON else []
            if work > _MOST_COMPARISONS:
                raise TooLarge("the figure is too tangled to tell which nodes lie on which wires")
        yield found


def _nearest(curve: Curve, point: complex, steps: int = 16) -> tuple[float, float]:
    """The distance to a curve, and how far along it the nearest point is."""
    best = []
    for k, (a, b) in enumerate(pairwise(point_on(curve, k / steps) for k in range(steps + 1))):
        share = min(1, max(0, ((point - a) / (b - a)).real)) if abs(b - a) > 1e-9 else 0
        best.append((abs(a + share * (b - a) - point), (k + share) / steps))
    return min(best)
