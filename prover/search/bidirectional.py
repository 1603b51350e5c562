"""Best-first search by moves on fused forms, from one diagram or from two until they meet."""

import heapq
from collections.abc import Callable, Iterator
from itertools import count
from typing import Generic, TypeVar

from ...calculus.canonical import canonical_fused
from ...calculus.fused import Fused
from ..budget import Spend

M = TypeVar("M")


def cost(fused: Fused) -> int:
    """The size with coefficients left out, plus twice the number of variables."""
    return 2 * fused.variables + sum(1 + len(box.legs) for box in set(fused.boxes))


def rank(fused: Fused) -> tuple[int, int, int]:
    """How far a diagram is from being simple. Fewer variables come before all else."""
    return fused.variables, cost(fused), fused.size


class Tree(Generic[M]):
    """The diagrams reached from a root, in canonical form, each by the first way found."""

    def __init__(
        self,
        successors: Callable[[Fused, Spend], Iterator[tuple[M, Fused]]],
        root: Fused,
        spend: Spend,
    ) -> None:
        self.successors, self.spend, self.root = successors, spend, canonical_fused(root)
        self.parent: dict[Fused, tuple[Fused, M] | None] = {self.root: None}
        self.order = count()
        self.frontier = [(cost(self.root), next(self.order), 0, self.root)]

    def grow(self) -> Iterator[Fused]:
        """Expand the cheapest diagram, and give those that are new. Depth counts against one."""
        _, _, depth, fused = heapq.heappop(self.frontier)
        for move, result in self.successors(fused, self.spend):
            if result not in self.parent:
                self.parent[result] = fused, move
                entry = cost(result) + depth + 1, next(self.order), depth + 1, result
                heapq.heappush(self.frontier, entry)
                yield result

    def path(self, end: Fused) -> list[M]:
        """The moves from `root` to a diagram that was reached."""
        moves = []
        while link := self.parent[end]:
            end, move = link
            moves.append(move)
        return moves[::-1]


def meetings(left: Tree, right: Tree) -> Iterator[Fused | None]:
    """Grow both trees: None after each round, until a diagram lies in both or nothing is left."""
    if left.root == right.root:
        yield left.root
    while left.frontier or right.frontier:
        for tree, other in ((left, right), (right, left)):
            if tree.frontier:
                yield from (fused for fused in tree.grow() if fused in other.parent)
        yield None
