"""The smallest equal diagram that a budget finds."""

from collections.abc import Iterable

from ...calculus.collector import without_collection
from ...calculus.diagram import Diagram, require_diagrams
from ...calculus.errors import TooLarge
from ...prover.budget import LIMITS, Budget, Cancelled, Interrupted, Meter, Progress
from ...prover.circuits.trails import trail_of
from ...prover.goals import pursue
from ...prover.record.outline import outlined
from ...prover.schedules import SIMPLIFY
from ...prover.search.facts import Missing
from ...prover.search.moves import Moves
from ...prover.tactics.shrinking import Shrinking
from ...rules.kernel.certificate import Certificate
from ...rules.language.syntax import Rule
from ...rules.library import select
from .derivation import Derivation

# The usual budget is this, and so much more for each unit of the diagram's size.
WORK, WORK_PER_SIZE = 100_000, 300


class Simplification(Derivation):
    """`limit` is the key in `LIMITS` of what ended the search, if anything did."""

    def __init__(self, certificate: Certificate, limit: str | None) -> None:
        super().__init__(certificate)
        self.limit = limit

    @property
    def summary(self) -> str:
        before, after = self.start.size, self.result.size
        found = f"size {before:,} became {after:,}"
        found = found if after < before else f"nothing smaller than size {before:,} was found"
        return f"{found}, and then {LIMITS[self.limit]}" if self.limit else found


@without_collection()
def simplify(
    diagram: Diagram,
    rules: str | Iterable[str | Rule] | None = None,
    *,
    work: int | None = None,
    timeout: float | None = None,
    progress: Progress | None = None,
    cancelled: Cancelled | None = None,
) -> Simplification:
    """The smallest equal diagram that is found, as `result`, with a checked `certificate`.

    The result is never larger than the diagram, and is the diagram itself unless it is smaller.
    The rules are `paper` by default, together with `labels` if the diagram has any.

    >>> from zhx import parse
    >>> simplify(parse("in a; out b; H(a p) H(p q) H(q r) H(r s) H(s b)", 3)).result
    parse('dim 3; in i0; out o0; H(i0 o0)')
    """
    require_diagrams(diagram)
    work = WORK + WORK_PER_SIZE * diagram.size if work is None else work
    meter = Meter(Budget(work, timeout), progress, cancelled)
    if rules is None:
        rules = "paper" if diagram.phase_free else "paper,labels"
    goal = Shrinking(diagram, Moves(select(rules, diagram.dim)), meter)
    try:
        limit = pursue(goal, SIMPLIFY).reason
    except Interrupted as error:
        limit = error.limit
    for result, trail in [(goal.smallest, goal.trail), *reversed(goal.former)]:
        trail.mark()
        try:
            goal.moves.confine(trail.chain)
            return Simplification(outlined(diagram, result, trail, trail_of(result))[0], limit)
        except Missing as error:
            limit = error.limit
        except TooLarge:
            limit = "certificate"
    raise TooLarge("the diagram is too large for the checker")
