"""The search by whole moves, smallest diagram first, and the measures by which it goes."""

from collections.abc import Callable, Iterable, Iterator
from typing import Generic, TypeVar

from ...calculus.canonical import canonical_fused
from ...calculus.fused import Fused
from ..budget import Spend
from ..frontier import Offer, Place, Search, Task

M = TypeVar("M")


def cost(fused: Fused) -> int:
    """The size with coefficients left out, plus twice the number of variables."""
    return 2 * fused.variables + sum(1 + len(box.legs) for box in set(fused.boxes))


def rank(fused: Fused) -> tuple[int, int, int]:
    """How far a diagram is from being simple. Fewer variables come before all else."""
    return fused.variables, cost(fused), fused.size


class Trees(Generic[M]):
    """A store for the search: what is reached from each root, by the first way that was found.

    `met` is the first diagram that is reached from two roots, or that is `wanted`.
    """

    def __init__(
        self,
        successors: Callable[[Fused, Spend], Iterator[tuple[M, Fused]]],
        roots: Iterable[Fused],
        spend: Spend,
        wanted: Callable[[Fused], object] = lambda fused: False,
    ) -> None:
        self.successors, self.spend, self.wanted = successors, spend, wanted
        self.roots = list(map(canonical_fused, roots))
        self.parents: list[dict[Fused, tuple[Fused, M] | None]] = [{r: None} for r in self.roots]
        self.met = self.roots[0] if len(set(self.roots)) < len(self.roots) else None
        self.search = Search(lambda tasks: map(self._offer, tasks), self)
        for side, root in enumerate(self.roots):
            self.search.enter(root, root, cost(root), side)

    def grow(self, going: Callable[[], bool] = lambda: True) -> Fused | None:
        """Expand the cheapest diagram of each side, again and again, and give `met`."""
        while self.search and not self.met:
            self.search.grow()
            if not going():
                break
        return self.met

    def path(self, side: int, end: Fused) -> list[M]:
        """The moves from a root to a diagram that was reached from it."""
        moves = []
        while link := self.parents[side][end]:
            end, move = link
            moves.append(move)
        return moves[::-1]

    def admit(self, source: Place, name: Fused, move: M) -> tuple[Fused, int]:
        return name, cost(name) + source.depth + 1

    def link(self, source: Place, target: Place, move: M, first: bool) -> None:
        if first or target.side != source.side:
            self.parents[source.side][target.node] = source.node, move
            self.met = None if first and not self.wanted(target.node) else target.node

    def _offer(self, task: Task) -> Offer[M]:
        def moves() -> Iterator[tuple[Fused, M]]:
            found = self.successors(task.place.node, self.spend)
            while not self.met and (step := next(found, None)):
                yield step[1], step[0]

        return Offer(moves())
