"""Where everything in the picture of a diagram goes, for any format to draw."""

import math
from collections import Counter, defaultdict
from dataclasses import dataclass
from functools import lru_cache
from itertools import accumulate, pairwise
from typing import NamedTuple

import igraph

from ..calculus.diagram import Diagram
from .placement import Block, place
from .routing import RADIUS, Route, Router, points, straight, swerve
from .tracks import Edge, Track, blocks, tracks

Point = tuple[float, float]

_LONGEST_LABEL = 18
_MOST_UNHURRIED = 250


@dataclass(frozen=True)
class Layout:
    """A picture within (0, 0) to (width, height); y grows downwards, and neighbours are 1 apart.

    A generator is `2 * RADIUS` high and `2 * half_width(label)` wide. `wires[w]` is a chain of
    cubic Bezier curves (a start, then control, control, end for each) between the centres of the
    vertices `ends[w]`. Vertices count the generators, then the inputs, then the outputs. A picture
    of a part of the diagram has its top left `corner` elsewhere.
    """

    generators: tuple[Point, ...]
    inputs: tuple[Point, ...]
    outputs: tuple[Point, ...]
    wires: tuple[tuple[Point, ...], ...]
    ends: tuple[Edge, ...]
    width: float
    height: float
    corner: Point = (0, 0)


class Dots(NamedTuple):
    """Dots that stand for so many copies, among them those on either side of the dots."""

    at: Point
    copies: str
    upright: bool


def shortened(label: str) -> str:
    """As much of a label as its box shows."""
    label = label.replace(" ", "")
    return label if len(label) <= _LONGEST_LABEL else label[: _LONGEST_LABEL - 1] + "…"


def half_width(label: str | None) -> float:
    return max(RADIUS, 0.08 + 0.095 * len(shortened(label or "")))


@lru_cache(maxsize=256)
def layout(diagram: Diagram) -> Layout:
    """Inputs on the left and outputs on the right, in order; closed components underneath.

    >>> from zhx import parse
    >>> layout(parse("in a; out b; H(a b)", 3)).generators
    ((1.5, 0.5),)
    """
    sheet = _Sheet(diagram)
    at, routes = sheet.drawn()
    extent = [*at, *(p for route in routes if _may_bulge(route) for p in points(route, 0.3))]
    extent += [at[v] + side * (r - RADIUS) for v, r in enumerate(sheet.reach) for side in (-1, 1)]
    xs, ys = [p.real for p in extent] or [0], [p.imag for p in extent] or [0]
    corner = complex(min(xs) - 0.5, min(ys) - 0.5)

    def moved(some: list[complex] | Route) -> tuple[Point, ...]:
        return tuple((round(p.real - corner.real, 4), round(p.imag - corner.imag, 4)) for p in some)

    return Layout(
        moved(at[: sheet.inputs.start]),
        moved(at[sheet.inputs.start : sheet.inputs.stop]),
        moved(at[sheet.outputs.start :]),
        tuple(map(moved, routes)),
        tuple(sheet.ends),
        round(max(xs) - min(xs) + 1, 4),
        round(max(ys) - min(ys) + 1, 4),
    )


def _may_bulge(route: Route) -> bool:
    return len(route) == 4 and route != straight(route[0], route[-1])


class _Sheet:
    def __init__(self, diagram: Diagram) -> None:
        count = len(diagram.generators)
        self.inputs = range(count, count + len(diagram.inputs))
        self.outputs = range(self.inputs.stop, self.inputs.stop + len(diagram.outputs))
        self.size = self.outputs.stop
        self.copies = {v for v, g in enumerate(diagram.generators) if g.kind == "Z"}
        boxes = (v for v, g in enumerate(diagram.generators) if g.kind == "H")
        self.products = {v for v in boxes if len(diagram.generators[v].legs) > 2}
        self.hurried = count > _MOST_UNHURRIED
        legs = [g.legs for g in diagram.generators]
        legs += [(wire,) for wire in diagram.inputs + diagram.outputs]
        ends: list[list[int]] = [[] for _ in range(diagram.wires)]
        for v, wires in enumerate(legs):
            for wire in wires:
                ends[wire].append(v)
        self.ends = [(u, v) for u, v in ends]
        self.neighbours = [
            [u for wire in wires for u in ends[wire] if u != v] for v, wires in enumerate(legs)
        ]
        self.reach = [half_width(g.label) for g in diagram.generators]
        self.reach += [RADIUS] * (self.size - count)
        self.cells: dict[int, complex] = {}
        # The row along which each boundary end's wire runs, where the diagram is a circuit.
        self.row: dict[int, int] = {}
        self.along: set[Edge] = set()

    def drawn(self) -> tuple[list[complex], list[Route]]:
        parts = list(igraph.Graph(self.size, self.ends).connected_components())
        if lines := tracks(self.neighbours, self.products, self.inputs, self.outputs):
            self._place_circuit(lines)
        elif attached := [v for part in parts if part[-1] >= self.inputs.start for v in part]:
            self._place_freely(attached)
        self._shelve([part for part in parts if part[0] not in self.cells])
        router = self._spaced()
        return router.at, self._routes(router)

    def _placed(self, members: list[int], rows: dict[int, int], **demands: tuple) -> list[complex]:
        local = {v: k for k, v in enumerate(members)}
        edges = [(local[u], local[v]) for u in members for v in self.neighbours[u] if v in local]
        block = Block(
            len(members),
            tuple(sorted(edge for edge in edges if edge[0] < edge[1])),
            tuple((local[v], row) for v, row in rows.items()),
            **demands,
        )
        return list(place(block, self.hurried))

    def _from(self, starts: list[int], members: list[int]) -> list[int]:
        """The members, breadth first, so that equal gates make equal blocks."""
        order, unseen = list(starts), set(members) - set(starts)
        for u in order:
            for v in self.neighbours[u]:
                if v in unseen:
                    unseen.remove(v)
                    order.append(v)
        return order

    def _boundary_rows(self, gap: int, height: int) -> dict[int, int]:
        sides = (self.inputs, self.outputs)
        return {v: gap * k + gap * (height - len(s)) // 2 for s in sides for k, v in enumerate(s)}

    def _place_freely(self, members: list[int]) -> None:
        boundary, split = [*self.inputs, *self.outputs], len(self.inputs)
        order, ends = self._from(boundary, members), tuple(range(len(boundary)))
        rows = self._boundary_rows(2, 1)
        cells = self._placed(order, rows, left=ends[:split], right=ends[split:])
        self.cells.update(zip(order, cells, strict=True))

    def _place_circuit(self, lines: list[Track]) -> None:
        self.along = {(min(pair), max(pair)) for line in lines for pair in pairwise(line)}
        seat = {v: (k, step) for k, line in enumerate(lines) for step, v in enumerate(line)}
        gates = [
            gate
            for gate in blocks(self.ends, lines)
            if gate[0] < self.inputs.start and any(v in seat for v in gate)
        ]
        crowd = max((sum(v not in seat for v in gate) for gate in gates), default=0)
        gap = 2 if crowd < 7 else 3 if crowd < 16 else 4
        free_from: defaultdict[int, int] = defaultdict(int)
        for gate in gates:
            seated = sorted((v for v in gate if v in seat), key=seat.__getitem__)
            top = seat[seated[0]][0]
            chains = defaultdict(list)
            for k, v in enumerate(seated):
                chains[seat[v][0]].append(k)
            order = self._from(seated, gate)
            cells = self._placed(
                order,
                {v: gap * (seat[v][0] - top) for v in seated},
                chains=tuple(map(tuple, chains.values())),
                lines=tuple(gap * (k - top) for k in range(len(lines))),
            )
            if len(chains) == len(seated):
                cells = _controls_first(cells, [v in self.copies for v in seated])
            heights = [int(cell.imag) + gap * top for cell in cells]
            rows = range(min(heights), max(heights) + 1)
            start = max(free_from[row] for row in rows)
            shift = complex(start, gap * top)
            self.cells.update((v, cell + shift) for v, cell in zip(order, cells, strict=True))
            free_from.update(dict.fromkeys(rows, start + int(max(c.real for c in cells)) + 1))
        width = max(free_from.values(), default=1)
        for side, x, outward in ((self.inputs, -1, -1), (self.outputs, width, 1)):
            self.row.update((v, gap * seat[v][0]) for v in side)
            rows = sorted(self.row[v] for v in side)
            # Where the lines end in another order than the boundary, they cross in a margin.
            drop = max((abs(self.row[v] - y) for v, y in zip(side, rows, strict=True)), default=0)
            margin = outward * math.ceil(math.sqrt(drop))
            self.cells.update((v, complex(x + margin, y)) for v, y in zip(side, rows, strict=True))

    def _shelve(self, parts: list[list[int]]) -> None:
        """Closed components go in rows, below the rest and between its two sides."""
        columns = [cell.real for cell in self.cells.values()] or [0]
        first = min(columns) + bool(self.inputs)
        room = max(max(columns) - first, 7, 2 * math.isqrt(sum(map(len, parts))))
        top = bottom = max((cell.imag for cell in self.cells.values()), default=0) + 2
        x, last = first, max(columns) - 1
        looped = any(u == v for u, v in self.ends)
        for part in sorted(parts, key=len, reverse=True):
            cells = self._placed(part, {})
            width, high = max(c.real for c in cells) + 1, min(c.imag for c in cells)
            if x > first and x + width > first + room:
                x, top = first, bottom
            for v, cell in zip(part, cells, strict=True):
                self.cells[v] = cell + complex(x, top - high)
                bottom = max(bottom, self.cells[v].imag + 1 + looped)
            x += width
            last = max(last, x - 1)
        for v in self.outputs:
            self.cells[v] = complex(last + 1, self.cells[v].imag)

    def _spaced(self) -> Router:
        """From cells to points: a column is as wide as its widest label."""
        columns = [int(self.cells[v].real) for v in range(self.size)]
        first = min(columns, default=0)
        widths = [1.0] * (max(columns, default=0) - first + 1)
        for column, reach in zip(columns, self.reach, strict=True):
            widths[column - first] = max(widths[column - first], 1 + 2 * (reach - RADIUS))
        for u, v in self.ends:
            # A cup or a cap needs room to turn in.
            if (u in self.inputs and v in self.inputs) or u in self.outputs:
                depth = _turn(self.cells[u], self.cells[v])
                widths[columns[u] - first] = max(widths[columns[u] - first], 1.5 * depth + 0.4)
        # Steep wires and parallel wires read better with more space between their columns.
        extra = [0.0] * (len(widths) + 1)
        for (u, v), wires in Counter(self.ends).items():
            if abs(columns[u] - columns[v]) == 1 and v not in self.row:
                gutter = max(columns[u], columns[v]) - first
                rise = abs((self.cells[u] - self.cells[v]).imag)
                extra[gutter] = max(extra[gutter], min(1, 0.4 * (rise - 1)), 0.5 * (wires > 1))
        spans = [w + (a + b) / 2 for w, (a, b) in zip(widths, pairwise(extra), strict=True)]
        gutters = [0.0, *accumulate(spans)]
        middles = [x + (a + w) / 2 for x, a, w in zip(gutters, extra, widths, strict=False)]
        at = [complex(middles[x - first], self.cells[v].imag) for v, x in enumerate(columns)]
        return Router(at, self.reach, gutters)

    def _routes(self, router: Router) -> list[Route]:
        at, bundles = router.at, defaultdict(list)
        for wire, pair in enumerate(self.ends):
            bundles[pair].append(wire)
        routes: dict[int, Route] = {}
        leaving = defaultdict(list)
        inner = [point.real for point in at[: self.inputs.start]]
        span = (min(inner) - 0.5, max(inner) + 0.5) if inner else None
        for (u, v), wires in sorted(bundles.items(), key=lambda item: item[0][0] == item[0][1]):
            if u == v:
                found = router.loops(u, len(wires), leaving[u])
            elif v >= self.inputs.start:
                found = [self._boundary_route(router, u, v, span)]
            elif (u, v) in self.along and len(wires) == 1:
                found = [straight(at[u], at[v])]
            else:
                found = router.bundle(u, v, len(wires))
            for wire, route in zip(wires, found, strict=True):
                routes[wire] = route
                leaving[u].append(route[1] - route[0])
                leaving[v].append(route[-2] - route[-1])
        return [routes[wire] for wire in range(len(routes))]

    def _boundary_route(self, router: Router, u: int, v: int, span: Point | None) -> Route:
        a, b = router.at[u], router.at[v]
        inward = 1 if v in self.inputs else -1
        if v in self.row:
            stops = [a, b]
            if span and a.imag != b.imag:
                knees = [complex(x, self.row[v]) for x in span]
                stops[1:1] = knees if u in self.inputs else [knees[v in self.outputs]]
            return (a, *(p for pair in pairwise(stops) for p in swerve(*pair)[1:]))
        if u >= self.inputs.start and a.real == b.real:
            depth = inward * _turn(a, b)
            return (a, a + depth, b + depth, b)
        # A wire meets the boundary level, and turns towards its generator as late as it can.
        for run in (1.0, 2.0, abs((a - b).real)):
            knee = complex(a.real - inward * min(run, abs((a - b).real)), b.imag)
            corner = complex((a.real + knee.real) / 2, b.imag)
            route = (a, (2 * corner + a) / 3, (2 * corner + knee) / 3, knee)
            if u in self.inputs:
                route = swerve(a, b)
            elif knee != b:
                route += straight(knee, b)[1:]
            if router.clear(route, u, v):
                return route
        return router.bundle(u, v, 1)[0]


def _controls_first(cells: list[complex], controls: list[bool]) -> list[complex]:
    """A gate or its mirror image, whichever has its controls on the left of its targets."""
    last = max(cell.real for cell in cells)
    lean = sum((2 * c.real - last) * (2 * z - 1) for c, z in zip(cells, controls, strict=False))
    return [last - cell.conjugate() for cell in cells] if lean > 0 else cells


def _turn(a: complex, b: complex) -> float:
    return 0.9 * math.sqrt(abs(a - b))
