"""Tactics that reduce each side as a sum over paths."""

from ..circuits.path_sums import reduce_circuit
from ..circuits.trails import Reduction
from ..goals import PASS, Equality, Outcome
from ..search.bidirectional import cost
from ..sums.reduction import contract, reduce


def contraction(goal: Equality) -> Outcome:
    """The moves that add no monomial."""
    return _reduced(goal, contract)


def elimination(goal: Equality) -> Outcome:
    """The plain reduction. It gives short proofs, but its order of moves does not suit circuits."""
    return PASS if goal.as_circuits else _reduced(goal, reduce)


def path_sum(goal: Equality) -> Outcome:
    """The reduction with Gauss sums and changes of basis."""
    return _reduced(goal, reduce_circuit)


def _reduced(goal: Equality, reduction: Reduction) -> Outcome:
    if not goal.moves.polynomial:
        return PASS
    try:
        for trail in goal.trails:
            goal.reduce(trail, reduction, goal.moves.phases)
    finally:
        goal.least = [min(pair, key=cost) for pair in zip(goal.ends, goal.least, strict=True)]
    return goal.outcome()
