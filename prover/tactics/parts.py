"""Joining two diagrams by a proof for only the components, or the window, in which they differ."""

from collections.abc import Callable
from itertools import islice

from ...calculus.fused import unfuse
from ..circuits.gauss import join_scalars
from ..goals import PASS, PROVED, REFUTED, Equality, Outcome, hopeless, joining
from ..record.components import Difference, difference
from ..record.equations import Equation
from ..record.outline import Trail
from ..record.windows import windows
from ..refutation.comparison import compare
from ..refutation.evidence import FEW_ENTRIES, Evidence

# Runs the schedule for a part.
Prover = Callable[[Equality], Outcome]
# A window is looked for among so many boxes. It is widened so often, up to so many ports.
_MANY_BOXES, _MOST_WINDOWS, _MOST_PORTS = 100, 40, 16
_SECONDS = 0.2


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
        if not isinstance(equation := _lemma(goal, found, prover), Equation):
            return equation if equation == hopeless("labels") else PASS
    left.follow([found.whole(equation)])
    return PROVED


def window(goal: Equality, prover: Prover) -> Outcome:
    """Prove just the narrow window in which two large diagrams differ, if there is one."""
    left, right = goal.starts
    if min(len(left.boxes), len(right.boxes)) < _MANY_BOXES or not goal.evidence.matrices:
        return PASS
    for found in islice(windows(left, right), _MOST_WINDOWS):
        goal.meter.look()
        if 2 * len(found.lhs.boxes) > len(left.boxes) or len(found.ports) > _MOST_PORTS:
            break
        if left.dim ** len(found.ports) > FEW_ENTRIES:
            continue
        if (compared := compare(found.lhs, found.rhs, _SECONDS)) is None:
            break
        if compared.witness is None:
            goal.evidence.equal = True
            if not isinstance(equation := _lemma(goal, found, prover), Equation):
                break
            goal.trails[0].follow([found.whole(equation)])
            return goal.outcome()
        if goal.evidence.allows(compared.factor):
            goal.evidence.factor = compared.factor
            return REFUTED
    return PASS


def _lemma(goal: Equality, found: Difference, prover: Prover) -> Equation | Outcome:
    """The proof that two equal parts are equal, or else why there is none."""
    meter = goal.meter.share(goal.meter.budget.work // 4)
    sides = unfuse(found.lhs), unfuse(found.rhs)
    part = Equality(sides, goal.moves, meter, Evidence(meter, equal=True))
    return joining("part", *part.trails) if (outcome := prover(part)) == PROVED else outcome
