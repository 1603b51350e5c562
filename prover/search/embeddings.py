"""Finding a side of any equation in a small fused diagram."""

from collections import Counter
from collections.abc import Collection, Iterator, Sequence
from itertools import islice, product
from typing import NamedTuple

from ...calculus.fused import Box, Fused
from ...rules.kernel.step import Monomial, Side
from ..budget import Spend

# How many ways of dividing a variable between the ports that meet it are tried.
MOST_SPLITS = 32


class Placement(NamedTuple):
    """Where a side lies: the variable for each of its own, and the label for each symbol."""

    image: dict[int, int]
    labels: dict[str, str | None]


class Target:
    """A fused diagram, indexed for matching."""

    def __init__(self, fused: Fused) -> None:
        self.fused = fused
        self.boxes = Counter(fused.boxes)
        self.boundary = fused.inputs + fused.outputs
        self.degree = Counter(variable for box in fused.boxes for variable in box.legs)
        self.by_arity: dict[int, list[Box]] = {}
        for box in self.boxes:
            self.by_arity.setdefault(len(box.legs), []).append(box)


def placements(
    side: Side, target: Target, symbols: Collection[str], spend: Spend
) -> Iterator[Placement]:
    """Each way to put every box of the side on a box of the target, whatever their multiplicities.

    An inner variable goes to an inner one that has as many legs, and that no other goes to.
    """
    inner = set(side.inner)
    degree = Counter(variable for box in side.fused.boxes for variable in box.legs)

    def fits(own: int, variable: int, image: dict[int, int]) -> bool:
        if own not in inner:
            return all(image.get(other) != variable for other in inner)
        free = variable not in target.boundary and variable not in image.values()
        return free and target.degree[variable] == degree[own]

    def assigned(
        legs: Sequence[int], free: list[int], image: dict[int, int]
    ) -> Iterator[dict[int, int]]:
        if not legs:
            yield image
            return
        own, copies = legs[0], legs.count(legs[0])
        for variable in [image[own]] if own in image else dict.fromkeys(free):
            if free.count(variable) >= copies and (own in image or fits(own, variable, image)):
                place = free.index(variable)
                rest = free[:place] + free[place + copies :]
                yield from assigned(legs[copies:], rest, image | {own: variable})

    def extended(part: Box | int, found: Placement) -> Iterator[Placement]:
        if isinstance(part, int):
            for variable in range(target.fused.variables):
                if fits(part, variable, found.image):
                    yield Placement(found.image | {part: variable}, found.labels)
            return
        for box in target.by_arity.get(len(part.legs), ()):
            labels = found.labels
            if part.label is not None and part.label in symbols:
                labels = {part.label: box.label} | labels
            if labels.get(part.label or "", part.label) == box.label:
                for image in assigned(part.legs, list(box.legs), found.image):
                    spend(1)
                    yield Placement(image, labels)

    parts = [*_connected(side), *(v for v in range(side.fused.variables) if v not in degree)]
    stack = [iter([Placement({}, {})])]
    while stack:
        spend(1)
        if (found := next(stack[-1], None)) is None:
            stack.pop()
        elif len(stack) > len(parts):
            yield found
        else:
            stack.append(extended(parts[len(stack) - 1], found))


def _connected(side: Side) -> list[Box]:
    """The distinct boxes, each sharing as many variables as it can with those before it."""
    order: list[Box] = []
    waiting, known, inner = list(side.boxes), set[int](), set(side.inner)
    while waiting:
        box = max(waiting, key=lambda b: (len(known & {*b.legs}), len(inner & {*b.legs})))
        waiting.remove(box)
        order.append(box)
        known.update(box.legs)
    return order


class Split(NamedTuple):
    """The context of a step: the variable at each port, and what the new ones among them hold."""

    ports: list[int]
    boxes: list[Monomial]
    positions: list[tuple[int, int]]


def splits(
    sides: Sequence[Side], image: dict[int, int], rest: Counter[Monomial], target: Target
) -> Iterator[Split]:
    """Contexts for a step between these sides. `rest` has the boxes that the first leaves.

    Where the first side joins ports that the second does not, the variable comes apart, and each
    of its legs may go with any of the parts. New names follow those of the target.
    """
    source, result = sides
    unused = target.fused.variables
    name: dict[tuple[int, int], int] = {}
    parts: dict[int, list[int]] = {}
    for own, other in zip(source.ports, result.ports, strict=True):
        if (own, other) not in name:
            if any(own == seen for seen, _ in name):
                name[own, other], unused = unused, unused + 1
                parts.setdefault(image[own], [image[own]]).append(unused - 1)
            else:
                name[own, other] = image[own]
    ports = [name[pair] for pair in zip(source.ports, result.ports, strict=True)]
    boxes = [box for box in rest.elements() if not parts.keys().isdisjoint(box[0])]
    legs = [*target.boundary, *(variable for box in boxes for variable in box[0])]
    for choice in islice(product(*(parts.get(v, [v]) for v in legs)), MOST_SPLITS):
        chosen = iter(choice)
        positions = [(k, v) for k, old in enumerate(target.boundary) if (v := next(chosen)) != old]
        moved = [(tuple(sorted(islice(chosen, len(held)))), label) for held, label in boxes]
        yield Split(ports, moved, positions)
