"""The search from both sides. It takes turns with a permutation of the summands."""

from collections.abc import Sequence

from ...calculus.fused import Fused
from ..goals import PASS, Equality, Outcome
from ..record.equations import Equation
from ..search.bidirectional import Trees
from ..search.permuting import best_pair, by_permuting

# The first turn of the search has this much work, and each later one four times as much.
_FIRST_SHARE = 30_000


def search(goal: Equality) -> Outcome:
    if goal.is_overgrown:
        return PASS
    if goal.moves.polynomial and goal.moves.patterns:
        # A user's rule may match a diagram only before it is reduced.
        goal.trails = goal.fresh_trails()
    turns = _Turns(goal)
    return turns.permuted(goal, turns.share // 4) or turns(goal)


class _Turns:
    def __init__(self, goal: Equality) -> None:
        self.trees = Trees(goal.moves.successors, goal.ends, goal.meter)
        self.share = min(_FIRST_SHARE, goal.meter.budget.work // 10)

    def __call__(self, goal: Equality) -> Outcome:
        pause = goal.meter.spent + self.share
        if met := self.trees.grow(lambda: goal.meter.spent <= pause):
            return self._followed(goal, (met, met), ((), ()))
        if self.trees.search:
            self.share = max(4 * self.share, 1)
            return self.permuted(goal, self.share) or Outcome("progress", sequel=self)
        return self.permuted(goal, goal.meter.budget.work) or Outcome("stuck", "moves")

    def permuted(self, goal: Equality, share: int) -> Outcome | None:
        left, right = self.trees.parents
        ends = best_pair(left, right, goal.moves) if goal.evidence.equal else None
        if ends and (lemmas := by_permuting(ends[0], ends[1], goal.moves, goal.meter, share)):
            return self._followed(goal, ends, lemmas)
        return None

    def _followed(
        self, goal: Equality, ends: Sequence[Fused], lemmas: Sequence[Sequence[Equation]]
    ) -> Outcome:
        for side, (trail, root) in enumerate(zip(goal.trails, self.trees.roots, strict=True)):
            trail.follow(goal.moves.path(root, self.trees.path(side, ends[side])))
            trail.follow(lemmas[side])
        return goal.outcome()
