"""Tactics for two unitary circuits: reduce one, followed by the inverse of the other."""

from collections.abc import Callable, Iterator
from contextlib import suppress

from ..budget import Stuck
from ..circuits.miters import Miter, miter_of
from ..circuits.path_sums import reduce_circuit, reduce_linearly
from ..circuits.trails import Reduction
from ..goals import PASS, PROVED, REFUTED, Equality, Outcome, have_met, joining
from ..record.outline import Trail
from .parts import Prover, join_parts

# Diagrams with more variables than the first are taken for circuits. With more than the second,
# the miter is tried before either is reduced.
_CIRCUIT_VARIABLES, _LARGE_VARIABLES = 8, 24
_HARD_VARIABLES = 100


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
    """Either side can be inverted, and one miter may be far harder than the other.

    So a miter that is still large when only the dear moves are left waits for the other.
    """

    def reduce(trail: Trail, reduction: Reduction = reduce_circuit) -> None:
        with suppress(Stuck):
            goal.reduce(trail, reduction, goal.moves.phases)

    def turns() -> Iterator[tuple[int, Miter]]:
        waiting = []
        for b in sorted((1, 0), key=lambda side: len(goal.starts[side].boxes)):
            if miter := miter_of(goal.starts[1 - b], goal.starts[b], reduce):
                goal.miter = miter.trail
                reduce(miter.trail, reduce_linearly)
                if miter.trail.now.fused.variables - miter.goal.variables > _HARD_VARIABLES:
                    waiting.append((b, miter))
                else:
                    yield b, miter
        yield from sorted(waiting, key=lambda pair: pair[1].trail.now.fused.variables)

    for b, miter in turns():
        goal.miter = miter.trail
        reduce(miter.trail)
        if (outcome := _concluded(goal, miter, b, reduce, prover)) != PASS:
            return outcome
    return PASS


def _concluded(
    goal: Equality, miter: Miter, b: int, reduce: Callable[[Trail], None], prover: Prover
) -> Outcome:
    reduce(wanted := Trail(miter.goal))
    left, right = ends = (miter.trail, wanted)[:: 1 if b else -1]
    outcome = PROVED if have_met(ends) else join_parts(goal, left, right, prover, True)
    if outcome == PROVED:
        lemmas = miter.lemmas(joining("miter", miter.trail, wanted))[:: 1 if b else -1]
        trails = goal.fresh_trails()
        for trail, equation in zip(trails, lemmas, strict=True):
            trail.follow([equation], backward=True)
        return goal.outcome(trails)
    goal.evidence.compare_circuits(goal.least, [end.now.fused for end in ends])
    return outcome if goal.judged() == PASS else goal.judged()
