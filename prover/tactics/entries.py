"""Tactics that work out each side entry by entry. Each decides all that is narrow enough."""

from contextlib import suppress

from ..budget import Stuck
from ..counting.counting import join_by_counting
from ..forms.matrix_forms import is_narrow
from ..goals import PASS, Equality, Outcome, hopeless
from ..sums.reduction import reduce
from ..tables.tables import join_by_tables
from .comparing import labels_of


def tables(goal: Equality) -> Outcome:
    """With the rules for labels, this proves any true equation."""
    if not goal.moves.tables:
        return PASS
    left, right = trails = goal.fresh_trails()
    try:
        return goal.outcome(trails) if join_by_tables(left, right, goal.meter) else PASS
    except Stuck as error:
        # The search has no move for labels, so it can help only where there are none.
        return hopeless(error.limit) if any(map(labels_of, goal.least)) else PASS


def counting(goal: Equality) -> Outcome:
    """With `fr`, this proves any true phase-free equation of one parity."""
    narrow = all(is_narrow(side) and not labels_of(side) for side in goal.starts)
    if not (goal.evidence.equal and goal.moves.frobenius and narrow) or goal.is_overgrown:
        return PASS
    left, right = trails = goal.fresh_trails()
    with suppress(Stuck):
        for trail in trails:
            goal.reduce(trail, reduce, goal.moves.phases)
        if join_by_counting(left, right, goal.meter):
            return goal.outcome(trails)
    return PASS
