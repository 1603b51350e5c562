"""Tactics for two unitary circuits: reduce one, followed by the inverse of the other."""

from contextlib import suppress

from ..budget import Stuck
from ..circuits.miters import miter_of
from ..circuits.path_sums import reduce_circuit
from ..goals import PASS, PROVED, REFUTED, Equality, Outcome, have_met, joining
from ..record.outline import Trail
from .parts import Prover, join_parts

# Diagrams with more variables than the first are taken for circuits. With more than the second,
# the miter is tried before either is reduced.
_CIRCUIT_VARIABLES, _LARGE_VARIABLES = 8, 24


def large_circuits(goal: Equality, prover: Prover) -> Outcome:
    sizes = sorted(end.variables for end in goal.ends)
    if not goal.moves.polynomial or sizes[1] <= _CIRCUIT_VARIABLES:
        return PASS
    goal.as_circuits = sizes
    if sizes[0] <= _LARGE_VARIABLES:
        return PASS
    goal.evidence.compare_runs(*goal.least)
    return REFUTED if goal.evidence.settled() else _by_miter(goal, prover)


def small_circuits(goal: Equality, prover: Prover) -> Outcome:
    small = goal.as_circuits and goal.as_circuits[0] <= _LARGE_VARIABLES
    return _by_miter(goal, prover) if small else PASS


def _by_miter(goal: Equality, prover: Prover) -> Outcome:
    """The inverse of the smaller side is tried first."""

    def reduce(trail: Trail) -> None:
        with suppress(Stuck):
            goal.reduce(trail, reduce_circuit, goal.moves.phases)

    for b in sorted((1, 0), key=lambda side: len(goal.starts[side].boxes)):
        if (miter := miter_of(goal.starts[1 - b], goal.starts[b], reduce)) is None:
            continue
        goal.miter, wanted = miter.trail, Trail(miter.goal)
        for trail in (miter.trail, wanted):
            reduce(trail)
        left, right = ends = (miter.trail, wanted)[:: 1 if b else -1]
        outcome = PROVED if have_met(ends) else join_parts(goal, left, right, prover, True)
        if outcome == PROVED:
            lemmas = miter.lemmas(joining("miter", miter.trail, wanted))[:: 1 if b else -1]
            trails = goal.fresh_trails()
            for trail, equation in zip(trails, lemmas, strict=True):
                trail.follow([equation], backward=True)
            return goal.outcome(trails)
        goal.evidence.compare_circuits(goal.least, [end.now.fused for end in ends])
        if (outcome := outcome if goal.judged() == PASS else goal.judged()) != PASS:
            return outcome
    return PASS
