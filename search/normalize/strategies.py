"""Attempts to bring a diagram to a normal form, each with a checked proof of how far it came."""

from collections.abc import Iterable

from ...calculus.canonical import QUICK_SIZE, canonical
from ...calculus.diagram import Diagram, require_diagrams
from ...calculus.errors import InputError, TooLarge, quoted
from ...calculus.fused import unfuse
from ...prover.budget import DEFAULT_WORK, Budget, Cancelled, Interrupted, Meter, Progress
from ...prover.forms.attempt import Attempt, concluded
from ...prover.goals import pursue
from ...prover.record.equations import Named
from ...prover.schedules import PATH_SUM
from ...prover.search.facts import POLYNOMIALS, Missing
from ...prover.search.moves import Moves
from ...prover.tactics.forms import Normalising, best_first
from ...rules.language.syntax import Rule
from ...rules.library import select
from .rule_list import by_rules

STRATEGIES = {
    "fuse": "unfold X and P, and fuse all Z-spiders",
    "path-sum": "reduce the sum over paths, and at prime d go on to the form that its matrix has",
    "best-first": "path-sum, then a search that also makes moves that enlarge the diagram",
    "rules": "apply the first of the given rules that matches, left to right, again and again",
}


def normalize(
    diagram: Diagram,
    strategy: str = "path-sum",
    rules: str | Iterable[str | Rule] = "paper",
    *,
    work: int = DEFAULT_WORK,
    timeout: float | None = None,
    progress: Progress | None = None,
    cancelled: Cancelled | None = None,
) -> Attempt:
    """Run one of `STRATEGIES`, with no database. `attempts.normalize_into` also stores it.

    >>> from zhx import parse
    >>> normalize(parse("in a; out b; X(a s) X(s b)", 3)).result
    parse('dim 3; in i0; out i0')
    """
    require_diagrams(diagram)
    if strategy not in STRATEGIES:
        raise InputError(f"{quoted(strategy)} is no strategy: there are {', '.join(STRATEGIES)}")
    meter = Meter(Budget(work, timeout), progress, cancelled)
    moves = Moves(select(rules, diagram.dim))
    if strategy == "rules":
        return by_rules(diagram, moves.schemas, meter)
    if strategy == "path-sum" and not moves.polynomial:
        needed = ", ".join(moves.facts.lacking(POLYNOMIALS))
        raise InputError(f"path-sum needs the rules {needed}: add basic, or use best-first")
    schedule = [] if strategy == "fuse" else PATH_SUM * moves.polynomial
    goal = Normalising(diagram, moves, meter)
    try:
        limit = pursue(goal, schedule + [best_first] * (strategy == "best-first")).reason
    except Interrupted as error:
        limit = error.limit
    if limit:
        goal.trail.rest(goal.trail.chain.end())

    def ended(limit: str | None) -> Attempt:
        moves.confine(goal.trail.chain)
        result = unfuse(goal.now)
        result = canonical(result) if result.size <= QUICK_SIZE else result
        return concluded(strategy, diagram, result, goal.trail, limit, goal.begun)

    try:
        return ended(limit)
    except TooLarge:
        goal.trail.cut(*goal.retreat)
        return ended("certificate")
    except Missing as error:
        goal.trail.cut(0, Named.plain(goal.starts[0]))
        return ended(error.limit)
