"""Proofs by one use of one rule, which no reduction would be shorter than."""

from contextlib import suppress
from itertools import islice

from ...calculus.canonical import canonical_fused
from ..budget import Stuck, capped
from ..goals import PASS, Equality, Outcome
from ..search.instances import own_instance
from ..search.patterns import Pattern

# No use of a rule is looked for in a diagram with more boxes, or with more work.
_MOST_BOXES, _MOST_WORK = 40, 10_000


def instance(goal: Equality) -> Outcome:
    """The equation is a rule's own instance, at any arity."""
    for schema in goal.moves.schemas:
        if equation := own_instance(schema, goal.starts[0], goal.starts[1], goal.meter.tick):
            goal.trails[0].follow([equation])
            return goal.outcome()
    return PASS


def one_step(goal: Equality) -> Outcome:
    """One side is the other with one rule applied somewhere."""
    (start, end), moves = goal.starts, goal.moves
    if max(len(start.boxes), len(end.boxes)) > _MOST_BOXES:
        return PASS
    change = len(end.boxes) - len(start.boxes), end.sqrt - start.sqrt
    fitting = (pattern for pattern in moves.literal if _change(pattern) == change)
    end, spend = canonical_fused(end), capped(goal.meter.tick, _MOST_WORK)
    with suppress(Stuck):
        for move in islice(moves.matches(start, fitting, spend), 200):
            if moves.result(start, move, spend) == end:
                goal.trails[0].follow([moves.expand(start, move)])
                return goal.outcome()
    return PASS


def _change(pattern: Pattern) -> tuple[int, int]:
    source, target = (pattern.equation.lhs, pattern.equation.rhs)[:: -1 if pattern.backward else 1]
    return len(target.boxes) - len(source.boxes), target.sqrt - source.sqrt
