"""Attempts to bring a diagram to a normal form, each with a checked proof of how far it came."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, field, replace
from functools import cached_property

from ..calculus.canonical import canonical, key
from ..calculus.diagram import Diagram
from ..calculus.errors import InputError, quoted
from ..calculus.fused import Fused, fuse, unfuse
from ..rules.library import select
from ..rules.proofs.certificate import Certificate
from ..rules.proofs.checker import Checked, check
from ..rules.proofs.moves import POLYNOMIAL_RULES, Move, Moves, shrinking
from ..rules.proofs.normal import can_settle, form_of, obstacles, settle
from ..rules.proofs.outline import Stage, Trail, outlined, stages
from ..rules.proofs.reduction import contract, reduce
from ..rules.proofs.sums import Exhausted, Sum
from ..rules.syntax import Rule
from .budget import DEFAULT_WORK, LIMITS, Budget, Cancelled, Meter, Progress
from .meeting import Tree, rank
from .reducing import reduce_trail, trail_of

STRATEGIES = {
    "fuse": "unfold X and P, and fuse all Z-spiders",
    "path-sum": "eliminate inner variables, change variables, cancel, and reduce exponents",
    "best-first": "path-sum, then a search that also makes moves that enlarge the diagram",
    "rules": "apply the first of the given rules that matches, left to right, again and again",
}


@dataclass(frozen=True)
class Attempt:
    """How far a strategy brought `start`. The outcome is `normal`, `stuck` or `budget`.

    `form` names the normal form, `obstacles` say what keeps the result from being one, and `limit`
    is the key in `budget.LIMITS` of what ran out. The certificate shows that start = result.
    """

    strategy: str
    start: Diagram
    result: Diagram
    outcome: str
    form: str | None
    obstacles: tuple[str, ...]
    limit: str | None
    certificate: Certificate
    checked: Checked
    # The stages, where they are rewrites of the diagram as it is drawn.
    rewrites: tuple[Stage, ...] = field(default=(), repr=False)

    @cached_property
    def stages(self) -> list[Stage]:
        return list(self.rewrites) or stages(self.certificate)

    @property
    def remark(self) -> str:
        if self.form:
            return f"the {self.form} form"
        return "; ".join([LIMITS[self.limit]] if self.limit else self.obstacles)

    def __repr__(self) -> str:
        return f"<{self.outcome}: {self.remark}>"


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
    if strategy not in STRATEGIES:
        raise InputError(f"{quoted(strategy)} is no strategy: there are {', '.join(STRATEGIES)}")
    meter, moves = (
        Meter(Budget(work, timeout), progress, cancelled),
        Moves(select(rules, diagram.dim)),
    )
    if strategy == "rules":
        from .ordered import by_rules

        return by_rules(diagram, moves.schemas, meter)
    if strategy == "path-sum" and not moves.polynomial:
        needed = ", ".join(POLYNOMIAL_RULES)
        raise InputError(f"path-sum needs the rules {needed}: add basic, or use best-first")
    trail, limit = trail_of(diagram), None
    try:
        for phase in _PHASES[strategy]:
            phase(trail, moves, meter)
    except Exhausted as error:
        limit = error.args[0]
    return concluded(strategy, diagram, canonical(unfuse(trail.now.fused)), trail, limit)


def concluded(
    strategy: str, start: Diagram, result: Diagram, trail: Trail, limit: str | None
) -> Attempt:
    """The attempt whose trail leads from the start to the result, once the checker agrees."""
    certificate, _ = outlined(start, result, trail, trail_of(result))
    fused = fuse(result)
    blocks = obstacles(fused)
    if strategy == "rules" and key(result) != key(unfuse(fused)):
        blocks.insert(0, "an X, a P, or Z-spiders that are not fused")
    form = None if blocks else form_of(fused)
    outcome = "normal" if form else "budget" if limit else "stuck"
    attempt = Attempt(
        strategy, start, result, outcome, form, (*blocks,), limit, certificate, check(certificate)
    )
    return replace(attempt, limit=None) if form else attempt


def _path_sum(trail: Trail, moves: Moves, meter: Meter) -> None:
    """Reduce, then take the first move that shrinks the diagram, as long as there is one."""
    if not moves.polynomial:
        return
    for reduction in (contract, reduce):
        reduce_trail(trail, reduction, moves.frobenius, meter)
    while not form_of(fused := trail.now.fused):
        move = next(_improvements(fused, moves, meter), None)
        if move is None:
            return
        trail.follow([moves.expand(fused, move)])


def _improvements(fused: Fused, moves: Moves, meter: Meter) -> Iterator[Move]:
    total = Sum(fused, moves.frobenius, spend=meter)
    if can_settle(total) and form_of(moves.result(fused, move := Move("settle", settle), meter)):
        yield move
    for move, result in moves.results(fused, shrinking(total), meter):
        if form_of(result) or rank(result) < rank(fused):
            yield move


def _best_first(trail: Trail, moves: Moves, meter: Meter) -> None:
    """Search until a diagram is normal. Otherwise go to the least that was seen."""
    tree = Tree(moves, trail.now.fused, meter)
    best = tree.root
    try:
        while tree.frontier and not form_of(best):
            for fused in tree.grow():
                if form_of(fused):
                    best = fused
                    break
                best = min(best, fused, key=rank)
    finally:
        trail.follow(moves.path(tree.root, tree.path(best)))


_PHASES: dict[str, tuple[Callable[[Trail, Moves, Meter], None], ...]] = {
    "fuse": (),
    "path-sum": (_path_sum,),
    "best-first": (_path_sum, _best_first),
}
