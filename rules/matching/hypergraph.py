"""A fused form, indexed for matching."""

from collections import Counter
from collections.abc import Hashable, Iterable
from functools import cached_property

from ...calculus.fused import Fused

# The arities of the boxes, the degrees of the inner spiders, `widest`, and the number of boxes.
Outline = tuple[frozenset[int], frozenset[int], int, int]


def weight(fused: Fused) -> int:
    """The number of Z-spiders, H-boxes and legs of H-boxes in a fused form."""
    return fused.variables + fused.size


class Hypergraph:
    """The `boxes` are sorted, so that equal ones stand side by side."""

    def __init__(self, fused: Fused) -> None:
        self.fused, self.weight = fused, weight(fused)
        self.boundary = [*fused.inputs, *fused.outputs]
        self.boxes = sorted(fused.boxes, key=lambda box: (box.legs, box.label or ""))
        # The first of the boxes that equal each box, the boxes on each spider, and its legs.
        self.first: list[int] = []
        self.holders: list[list[int]] = [[] for _ in range(fused.variables)]
        self.legs = [0] * fused.variables
        for index, box in enumerate(self.boxes):
            self.first.append(self.first[-1] if index and box == self.boxes[index - 1] else index)
            for spider in box.legs:
                self.legs[spider] += 1
                if index not in self.holders[spider][-1:]:
                    self.holders[spider].append(index)
        # The same as `legs` for an inner spider, and -1 for one on the boundary.
        self.degree = list(self.legs)
        for spider in self.boundary:
            self.degree[spider] = -1

    @cached_property
    def copies(self) -> Counter[Hashable]:
        return Counter(self.boxes)

    @cached_property
    def widest(self) -> int:
        """The most legs on a box or a spider, with its boundary wires."""
        ends = (count + self.boundary.count(spider) for spider, count in enumerate(self.legs))
        return max([0, *ends, *(len(box.legs) for box in self.boxes)])

    @cached_property
    def outline(self) -> Outline:
        arities = frozenset(len(box.legs) for box in self.boxes)
        return arities, frozenset(self.degree) - {-1}, self.widest, len(self.boxes)

    @cached_property
    def features(self) -> Counter[Hashable]:
        """The arity and the label of each box, and the arities around each inner spider."""
        around: list[list[int]] = [[] for _ in self.legs]
        for legs, _ in self.boxes:
            for spider in legs:
                around[spider].append(len(legs))
        found: Counter[Hashable] = Counter([len(box.legs) for box in self.boxes])
        found.update([box.label for box in self.boxes if box.label])
        found.update([tuple(sorted(one)) for v, one in enumerate(around) if self.degree[v] >= 0])
        return found

    def has(self, needs: Iterable[tuple[Hashable, int]]) -> bool:
        features = self.features
        for feature, count in needs:  # noqa: SIM110 (`all` takes three times as long)
            if features.get(feature, 0) < count:
                return False
        return True

    def earliest(self, boxes: Iterable[int]) -> tuple[int, ...]:
        """The same boxes, where of equal ones the first are taken, a new one each time."""
        used: dict[int, int] = {}
        found = []
        for first in map(self.first.__getitem__, boxes):
            used[first] = used.get(first, first - 1) + 1
            found.append(used[first])
        return tuple(found)
