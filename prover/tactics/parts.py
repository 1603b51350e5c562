"""Joining two reduced diagrams by a proof for only the components in which they differ."""

from collections.abc import Callable

from ...calculus.fused import unfuse
from ..circuits.gauss import join_scalars
from ..goals import PASS, PROVED, REFUTED, Equality, Outcome, hopeless, joining
from ..record.components import difference
from ..record.outline import Trail
from ..refutation.evidence import Evidence

# Runs the schedule for a part.
Prover = Callable[[Equality], Outcome]


def parts(goal: Equality, prover: Prover) -> Outcome:
    if not goal.moves.polynomial or goal.is_overgrown:
        return PASS
    outcome = join_parts(goal, goal.trails[0], goal.trails[1], prover)
    return REFUTED if outcome != PROVED and goal.evidence.settled() else outcome


def join_parts(
    goal: Equality, left: Trail, right: Trail, prover: Prover, in_miter: bool = False
) -> Outcome:
    """Lead the left trail to the end of the right one."""
    found = difference(left.now.fused, right.now.fused)
    closed = not found.ports
    if not (closed or in_miter or found.lhs.variables < left.now.fused.variables):
        return PASS
    if not goal.evidence.compare_parts(found.lhs, found.rhs):
        return PASS
    equation = join_scalars(found.lhs, found.rhs) if closed and goal.moves.phases else None
    if equation is None:
        if not (in_miter or found.context.variables > len(found.ports)):
            return PASS
        meter = goal.meter.share(goal.meter.budget.work // 4)
        sides = unfuse(found.lhs), unfuse(found.rhs)
        part = Equality(sides, goal.moves, meter, Evidence(meter, equal=True))
        if (outcome := prover(part)) != PROVED:
            return outcome if outcome == hopeless("labels") else PASS
        equation = joining("part", *part.trails)
    left.follow([found.whole(equation)])
    return PROVED
