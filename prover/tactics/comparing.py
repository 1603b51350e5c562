"""Tactics that compare the two sides, and rewrite nothing."""

from ...calculus.fused import Fused
from ..goals import PASS, REFUTED, Equality, Outcome, hopeless
from ..refutation.comparison import MOST_ENTRIES
from ..refutation.countermodels import Models


def small_matrices(goal: Equality) -> Outcome:
    goal.evidence.compare_early(*goal.starts)
    return goal.judged()


def matrices(goal: Equality) -> Outcome:
    goal.evidence.compare_late(*goal.least)
    return goal.judged()


def label_count(goal: Equality) -> Outcome:
    """Rules with no labelled box cannot join sides whose labels differ."""
    differ = labels_of(goal.starts[0]) != labels_of(goal.starts[1])
    return hopeless("labels") if differ and goal.moves.keep_labels else PASS


def parity(goal: Equality) -> Outcome:
    """Nor can rules that keep the parity join sides whose parities differ."""
    differ = len({(side.sqrt + len(side.boxes)) % 2 for side in goal.starts}) > 1
    return hopeless("labels") if differ and goal.moves.keep_parity else PASS


def models(goal: Equality) -> Outcome:
    """Look for a model of the rules in which a true equation fails."""
    (lhs, rhs), moves = goal.sides, goal.moves
    narrow = lhs.dim ** len(lhs.inputs + lhs.outputs) <= MOST_ENTRIES
    if goal.models is None or goal.refutation or not (goal.evidence.equal and narrow):
        return PASS
    known = Models(moves.schemas, moves.dim, None, goal.models)
    goal.refutation = known.search(lhs, rhs)
    return REFUTED if goal.refutation.certificate else PASS


def labels_of(fused: Fused) -> list[str]:
    return sorted(box.label for box in fused.boxes if box.label)
