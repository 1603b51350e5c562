"""A goal, what a tactic can make of it, and the loop that runs a schedule of tactics."""

from collections import deque
from collections.abc import Callable, Iterable, Sequence
from typing import Any, Literal, NamedTuple, TypeVar

from ..calculus.canonical import canonical_fused
from ..calculus.clock import watched
from ..calculus.diagram import Diagram
from ..calculus.fused import Fused
from ..calculus.models import Model
from .budget import TOO_MUCH, Meter, OutOfWork, Stuck
from .circuits.trails import Reduction, is_overgrown, reduce_trail, trail_of
from .record.equations import Equation, lemma
from .record.outline import Trail
from .refutation.countermodels import Search
from .refutation.evidence import Evidence
from .search.moves import Moves


class Outcome(NamedTuple):
    """What a tactic made of a goal.

    A tactic that is stuck gives a key of `LIMITS` as its `reason`, or None if it does not apply.
    `final` says that no later tactic can do better. A tactic that has only paused gives its
    `sequel`, which is run once the rest of the schedule has had its turn.
    """

    status: Literal["proved", "refuted", "progress", "stuck"]
    reason: str | None = None
    final: bool = False
    sequel: "Callable[[Any], Outcome] | None" = None


PROVED, REFUTED, PROGRESS = Outcome("proved"), Outcome("refuted"), Outcome("progress")
PASS = Outcome("stuck")


def hopeless(reason: str) -> Outcome:
    return Outcome("stuck", reason, final=True)


class Goal:
    """Diagrams that are being rewritten, each with its trail, under some rules and one budget."""

    def __init__(self, sides: Sequence[Diagram], moves: Moves, meter: Meter) -> None:
        self.sides, self.moves, self.meter = sides, moves, meter
        self.trails = self.fresh_trails()
        self.starts = self.ends
        # The trails that were reduced here, and in an attempt at the same goal but for a factor.
        self.reduced: list[Trail] = []
        self.earlier: Sequence[Trail] = ()

    @property
    def ends(self) -> list[Fused]:
        return [trail.now.fused for trail in self.trails]

    def fresh_trails(self) -> list[Trail]:
        return list(map(trail_of, self.sides))

    def reduce(self, trail: Trail, reduction: Reduction, phases: bool = False) -> None:
        if not trail.chain.steps:
            any(map(trail.retrace, self.earlier))
            self.reduced.append(trail)
        if is_overgrown(trail):
            raise Stuck("size")
        reduce_trail(trail, reduction, self.moves.frobenius, self.meter, phases)


class Equality(Goal):
    """Two diagrams that are to meet. `models` go before the usual ones, and None tries none."""

    def __init__(
        self,
        sides: Sequence[Diagram],
        moves: Moves,
        meter: Meter,
        evidence: Evidence,
        models: Sequence[Model] | None = None,
    ) -> None:
        super().__init__(sides, moves, meter)
        self.evidence, self.models = evidence, models
        # The smallest form that each side has had. A reduction can make a circuit far larger.
        self.least = self.starts
        # The variables of the sides when they were taken for circuits, the smaller number first.
        self.as_circuits: list[int] = []
        # What the report shows if no proof is found.
        self.miter: Trail | None = None
        self.refutation: Search | None = None

    @property
    def is_overgrown(self) -> bool:
        """Whether a side has grown so much that only a tactic which starts afresh can help."""
        return any(map(is_overgrown, self.trails))

    def outcome(self, trails: list[Trail] | None = None) -> Outcome:
        """Whether the sides have met. Given `trails` take the place of those so far."""
        self.trails = trails or self.trails
        return PROVED if have_met(self.trails) else PROGRESS

    def judged(self) -> Outcome:
        """What follows from the comparisons so far."""
        if self.evidence.settled():
            return REFUTED
        return hopeless(reason) if (reason := self.evidence.impasse) else PASS


G = TypeVar("G", bound=Goal)


def pursue(goal: G, schedule: Iterable[Callable[[G], Outcome]]) -> Outcome:
    """Run tactics in turn until one settles the goal. Otherwise give the last reason.

    Raises `Interrupted` if the time runs out, or the user cancels.
    """
    queue, last = deque(schedule), PASS
    while queue:
        try:
            with watched(goal.meter.tick):
                outcome = queue.popleft()(goal)
        except Stuck as error:
            outcome = Outcome("stuck", error.limit)
        except TOO_MUCH:
            outcome = Outcome("stuck", "size")
        except OutOfWork as error:
            outcome = hopeless(error.limit)
        if outcome.final or outcome.status in ("proved", "refuted"):
            return outcome
        last = outcome if outcome.reason else last
        queue += [outcome.sequel] if outcome.sequel else []
        goal.meter.look()
    return last


def have_met(trails: Sequence[Trail]) -> bool:
    left, right = (trail.now.fused for trail in trails)
    counts = [(side.variables, len(side.boxes), side.sqrt) for side in (left, right)]
    return counts[0] == counts[1] and canonical_fused(left) == canonical_fused(right)


def joining(name: str, left: Trail, right: Trail) -> Equation:
    """The lemma between the starts of two trails that have met."""
    return lemma(name, left.chain, right.chain, (left.now, right.now))
