"""The parts in which two diagrams differ, without the connected components that they share."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

from ...calculus.canonical import canonical_fused
from ...calculus.fused import Box, Fused
from .equations import Equation
from .rewrites import in_context


class Difference(NamedTuple):
    """Each diagram is the context with its own part plugged in, at these variables."""

    lhs: Fused
    rhs: Fused
    context: Fused
    ports: tuple[int, ...]

    def whole(self, equation: Equation) -> Equation:
        """The lemma between the diagrams, from one between the parts."""
        return in_context(self.context, self.ports, equation)


def difference(left: Fused, right: Fused) -> Difference:
    """Boxes without legs, and the powers of sqrt, always count as differing."""
    boundaries = [side.inputs + side.outputs for side in (left, right)]
    parent = list(range(left.variables + right.variables))

    def root(variable: int) -> int:
        while parent[variable] != variable:
            parent[variable] = parent[parent[variable]]
            variable = parent[variable]
        return variable

    links = [(a, b + left.variables) for a, b in zip(*boundaries, strict=True)]
    for side, first in ((left, 0), (right, left.variables)):
        links += ((first + legs[0], first + v) for legs, _ in set(side.boxes) for v in legs[1:])
    for a, b in links:
        parent[root(a)] = root(b)
    # A component of both diagrams together, as its variables and its boxes on either side.
    groups: dict[int, tuple[list[list[int]], list[list[Box]]]] = {}
    for k, (side, first) in enumerate(((left, 0), (right, left.variables))):
        for v in range(side.variables):
            groups.setdefault(root(first + v), ([[], []], [[], []]))[0][k].append(v)
        for box in side.boxes:
            if box.legs:
                groups[root(first + box.legs[0])][1][k].append(box)
    shared: list[set[int]] = [set(), set()]
    for variables, boxes in groups.values():
        parts = [_part(*three) for three in zip((left, right), variables, boxes, strict=True)]
        if _alike(*parts):
            shared[0].update(variables[0])
            shared[1].update(variables[1])
    own = []
    for side, common in zip((left, right), shared, strict=True):
        boxes = [box for box in side.boxes if common.isdisjoint(box.legs[:1])]
        part = _part(side, [v for v in range(side.variables) if v not in common], boxes)
        own.append(replace(part, sqrt=side.sqrt - len(side.boxes) + len(boxes)))
    return Difference(own[0], own[1], *_context(left, sorted(shared[0])))


def _part(whole: Fused, variables: Sequence[int], boxes: Sequence[Box]) -> Fused:
    number = {variable: k for k, variable in enumerate(variables)}
    inputs, outputs = (
        tuple(number[v] for v in wires if v in number) for wires in (whole.inputs, whole.outputs)
    )
    made = tuple(Box(tuple(number[v] for v in legs), label) for legs, label in boxes)
    return Fused(whole.dim, len(variables), inputs, outputs, made)


def _alike(left: Fused, right: Fused) -> bool:
    counts = [(side.variables, Counter(len(b.legs) for b in side.boxes)) for side in (left, right)]
    return counts[0] == counts[1] and canonical_fused(left) == canonical_fused(right)


def _context(whole: Fused, shared: Sequence[int]) -> tuple[Fused, tuple[int, ...]]:
    """The shared components, with a new variable on each other wire of the boundary."""
    number = {variable: k for k, variable in enumerate(shared)}
    kept = _part(whole, shared, [box for box in whole.boxes if box.legs and box.legs[0] in number])
    wires, ports = [], []
    for variable in whole.inputs + whole.outputs:
        if variable not in number:
            ports.append(len(shared) + len(ports))
        wires.append(number[variable] if variable in number else ports[-1])
    inputs, outputs = tuple(wires[: len(whole.inputs)]), tuple(wires[len(whole.inputs) :])
    context = Fused(whole.dim, len(shared) + len(ports), inputs, outputs, kept.boxes)
    return replace(context, sqrt=len(kept.boxes)), tuple(ports)
