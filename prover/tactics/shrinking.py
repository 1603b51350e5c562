"""Tactics that make one diagram smaller. Its size is that of the diagram as it is drawn."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from functools import partial

from ...calculus.canonical import canonical_fused
from ...calculus.diagram import Diagram
from ...calculus.fused import Fused
from ...calculus.spiders import folded
from ...rules.matching.fusion import ANY_GROWTH
from ..budget import Meter, Spend, Stuck, capped, free
from ..circuits.path_sums import reduce_circuit
from ..circuits.phases import PhaseSum
from ..circuits.trails import Reduction, reduce_sum
from ..frontier import InMemory, Offer, Search, Task
from ..goals import PASS, PROGRESS, Goal, Outcome
from ..record.equations import Chain, Equation, Named
from ..record.outline import Trail
from ..search.moves import Moves
from ..sums.reduction import contract, reduce
from ..sums.regions import Regions
from ..sums.sums import Sum, without

# The numbers of boxes in the regions that are reduced on their own.
_REGIONS = (4, 12, 36)
# A long reduction is measured about this many times, and given up at this many times the best size.
_LOOKS, _MOST_GROWTH = 30, 6
# The search takes diagrams of up to this size, and rules that add no more than this to one.
_SEARCHED, _RULE_GROWTH = 400, 2

Lemma = Callable[[], Equation]


class Shrinking(Goal):
    """`smallest` is the smallest diagram seen so far, and `trail` leads to it."""

    def __init__(self, diagram: Diagram, moves: Moves, meter: Meter) -> None:
        super().__init__([diagram], moves, meter)
        (self.trail,) = self.trails
        self.smallest = min(diagram, folded(self.trail.now.fused), key=lambda one: one.size)
        # Each that was the smallest when a tactic began, in case a later proof cannot be used.
        self.former: list[tuple[Diagram, Trail]] = []
        # Where the last whole reduction ended. It may be large, and yet near to something small.
        self.furthest: Trail | None = None
        self.irreducible: set[Fused] = set()

    def sum(self, start: Named, chain: Chain | None) -> Sum:
        kind = PhaseSum if self.moves.phases else Sum
        return kind(start, self.moves.frobenius, chain is not None, free, chain)

    def offer(self, diagram: Diagram, trail: Trail) -> None:
        if diagram.size < self.smallest.size:
            self.former.append((self.smallest, self.trail))
            self.smallest, self.trail = diagram, trail


def contraction(goal: Shrinking) -> Outcome:
    """The moves that add no monomial. They cancel gates against their inverses."""
    return _reduced(goal, contract)


def path_sum(goal: Shrinking) -> Outcome:
    """The whole reduction of the sum over paths."""
    return _reduced(goal, reduce_circuit)


def regions(goal: Shrinking) -> Outcome:
    """Reduce each small region on its own, and keep what makes the whole diagram smaller."""
    if not goal.moves.polynomial:
        return PASS
    trail, size = _copy(goal.trail), None
    while size != (size := goal.smallest.size):
        for boxes in _REGIONS:
            whole, covered = Regions(trail.now), set[int]()
            for seed in trail.now.names:
                if seed in whole.boxes_at and seed not in covered:
                    region, core = whole.around(seed, boxes)
                    covered.update(core)
                    if _improve(goal, trail, whole, region):
                        whole = Regions(trail.now)
    return PROGRESS


def search(goal: Shrinking) -> Outcome:
    """The best-first search, from the reduced diagram for a while, and then from the smallest."""
    if goal.furthest:
        share = (goal.meter.budget.work - goal.meter.spent) // 3
        with suppress(Stuck):
            _search(goal, goal.furthest, capped(goal.meter, share))
    _search(goal, goal.trail, goal.meter)
    return PROGRESS


def _copy(trail: Trail) -> Trail:
    other = Trail(trail.chain.start)
    other.chain.steps, other.chain.unused = [*trail.chain.steps], trail.chain.unused
    other.now, other.marks, other.variables = trail.now, [*trail.marks], trail.variables
    return other


def _reduced(goal: Shrinking, reduction: Reduction) -> Outcome:
    """Run a reduction, and go back to the smallest diagram on its way."""
    if not goal.moves.polynomial:
        return PASS
    trail = _copy(goal.trail)
    total, wait = goal.sum(trail.now, trail.chain), 0
    best = goal.smallest, len(goal.trail.chain.steps), trail.now

    def measure() -> None:
        nonlocal best
        if total.size < best[0].size:
            drawn = folded((now := total.named()).fused)
            if drawn.size < best[0].size:
                best = drawn, len(trail.chain.steps), now

    def observe(move: str) -> None:
        nonlocal wait
        trail.note(move, len(total.at))
        if total.size > _MOST_GROWTH * best[0].size:
            raise Stuck("size")
        if (wait := wait - 1) < 0:
            wait = len(total.at) // _LOOKS
            measure()

    try:
        measure()
        with suppress(Stuck):
            reduce_sum(total, reduction, goal.meter, observe)
            measure()
            trail.rest(total.named())
            goal.furthest = _copy(trail)
    finally:
        trail.cut(*best[1:])
        trail.mark()
        goal.offer(best[0], trail)
    return PROGRESS


def _improve(goal: Shrinking, trail: Trail, whole: Regions, region: Named) -> bool:
    """Put the smallest form on the way of a region's reduction in its place, if that gains."""
    if region.fused in goal.irreducible:
        return False
    goal.meter(len(region.fused.boxes))
    chain = Chain(region.fused)
    chain.unused = trail.chain.unused
    total, size = goal.sum(region, chain), folded(region.fused).size
    smaller: list[tuple[int, int, Named]] = []

    def measure(move: str = "") -> None:
        if total.size < size and (found := folded((now := total.named()).fused).size) < size:
            smaller.append((found, len(chain.steps), now))

    total.spend = capped(goal.meter, 20 * len(region.fused.boxes))
    with suppress(Stuck):
        measure()
        reduce(total, measure)
        measure()
    # A step that parts two wires of the region's boundary would not fit the whole diagram.
    fitting = next((k for k, step in enumerate(chain.steps) if step.positions), len(chain.steps))
    if not (smaller := [one for one in smaller if one[1] <= fitting]):
        goal.irreducible.add(region.fused)
        return False
    _, count, after = min(smaller, key=lambda one: one[:2])
    now = whole.replaced(region, after)
    goal.meter.tick(len(now.fused.boxes))
    if (drawn := folded(now.fused)).size >= goal.smallest.size:
        return False
    trail.chain.steps += chain.steps[:count]
    trail.chain.unused, trail.now = chain.unused, now
    trail.note("reduce a region", now.fused.variables)
    goal.former += [(goal.smallest, goal.trail)] * (goal.trail is not trail)
    goal.smallest, goal.trail = drawn, trail
    return True


def _search(goal: Shrinking, trail: Trail, spend: Spend) -> None:
    root = canonical_fused(trail.now.fused) if trail.now.fused.size <= _SEARCHED else None
    if root is None and goal.moves.polynomial and not goal.moves.patterns:
        return
    best = root = root or canonical_fused(trail.now.fused)
    least = goal.smallest.size

    def cost(fused: Fused, depth: int, side: int) -> int:
        nonlocal best, least
        if (size := folded(fused).size) < least:
            best, least = fused, size
        return size

    def offers(tasks: Sequence[Task]) -> Iterator[Offer[Lemma]]:
        return (Offer(_successors(goal, task.place.node, spend)) for task in tasks)

    frontier = Search(offers, store := InMemory[Lemma](cost))
    frontier.enter(root, root, cost(root, 0, 0))
    try:
        while frontier and least:
            frontier.grow()
    finally:
        if least < goal.smallest.size:
            trail = _copy(trail)
            for lemma, backward in store.path(root, best):
                trail.follow([lemma()], backward)
            goal.offer(folded(best), trail)


def _successors(goal: Shrinking, fused: Fused, spend: Spend) -> Iterator[tuple[Fused, Lemma]]:
    moves = goal.moves
    rules = [*moves.literal, *moves.patterns] if moves.polynomial else moves.patterns
    every = [moves.matches(fused, rules, spend, (ANY_GROWTH[0], _RULE_GROWTH))]
    if moves.polynomial:
        for name, edit in _edits(goal.sum(Named.plain(fused), None)):
            spend(20 + 2 * len(fused.boxes))
            edit(total := goal.sum(Named.plain(fused), None))
            yield canonical_fused(total.named().fused), partial(_lemma, goal, fused, name, edit)
        every.append(moves.available(fused, spend))
    for some in every:
        for move, result in moves.results(fused, some, spend):
            yield result, partial(moves.expand, fused, move)


def _edits(total: Sum) -> Iterator[tuple[str, Callable[[Sum], object]]]:
    """Moves that lower coefficients, each of which is drawn as so many copies of a box."""
    for x, terms in sorted(total.at.items()):
        if any(2 * total.terms[legs] > total.dim for legs in terms):
            yield "negate", partial(_negate, x=x)
        if x not in total.pinned and not total.movable(x):
            for factor in sorted({total.terms[legs] for legs in terms} - {1}):
                if total.is_unit(factor):
                    inverse = pow(factor, -1, total.dim)
                    yield "scale", partial(Sum.change, y=x, factor=inverse, by={})


def _negate(total: Sum, x: int) -> None:
    """Write c*x*m as (d - c)*z*m wherever that lowers c, with a new variable z = -x."""
    heavy = [legs for legs in sorted(total.at[x]) if 2 * total.terms[legs] > total.dim]
    y, _ = total.define({(x,): 1})
    total.shift(y, {without(legs, x): -total.terms[legs] for legs in heavy})


def _lemma(goal: Shrinking, fused: Fused, name: str, edit: Callable[[Sum], object]) -> Equation:
    edit(total := goal.sum(Named.plain(fused), Chain(fused)))
    return total.chain.equation(name, end := total.named(), canonical_fused(end.fused))
