"""The proof by a permutation of summands, which `fr` or `o` allows. It may be long."""

from collections.abc import Callable, Iterable
from functools import partial
from heapq import nsmallest

from ...calculus.canonical import canonical_fused
from ...calculus.fused import Fused
from ..budget import Meter, Spend, Stuck, capped
from ..permutations.cases import tighten
from ..permutations.summands import equalise, invariant
from ..record.equations import Equation, lemma
from .bidirectional import rank
from .closed_rules import closed_patterns, detours
from .moves import Move, Moves

TIGHTEN = Move("tighten", tighten)
# So many of the simplest diagrams from each side are compared, where rules can change `invariant`.
_MOST_CANDIDATES = 150

_Lemmas = Callable[[], list[Equation]]


def best_pair(left: Iterable[Fused], right: Iterable[Fused], moves: Moves) -> list[Fused] | None:
    """The simplest two diagrams, one from each side, that a permutation might join."""
    if not moves.functions:
        return None
    count = _MOST_CANDIDATES if moves.patterns else 1

    def simplest(diagrams: Iterable[Fused]) -> dict[object, Fused]:
        plain = (fused for fused in diagrams if not any(box.label for box in fused.boxes))
        return {invariant(fused): fused for fused in nsmallest(count, plain, key=rank)[::-1]}

    here, there = simplest(left), simplest(right)
    pairs = [[fused, there[key]] for key, fused in here.items() if key in there]
    if not pairs and here and there and closed_patterns(moves):
        return [min(side.values(), key=rank) for side in (here, there)]
    return min(pairs, key=lambda pair: sorted(map(rank, pair), reverse=True), default=None)


def by_permuting(
    lhs: Fused, rhs: Fused, moves: Moves, meter: Meter, share: int
) -> tuple[list[Equation], list[Equation]] | None:
    """Lemmas that lead from two diagrams with one matrix to one diagram, within a share of work."""
    spend = capped(meter, share)
    try:
        ends = [moves.result(side, TIGHTEN, spend) for side in (lhs, rhs)]
        if (ways := detours(ends[0], ends[1], moves, spend)) is None:
            return None
        plans: list[list[_Lemmas]] = [[partial(_tightening, side, moves)] for side in (lhs, rhs)]
        for k, way in enumerate(ways):
            for use in way:
                if (move := use.move(moves, spend)) is None:
                    return None
                plans[k].append(_bridge(ends[k], use.before, moves, spend, meter))
                plans[k].append(partial(moves.path, use.before, [move]))
                ends[k] = use.after
        plans[0].append(_bridge(ends[0], ends[1], moves, spend, meter))
    except Stuck:
        return None
    first, second = ([equation for lemmas in plan for equation in lemmas()] for plan in plans)
    return first, second


def _tightening(fused: Fused, moves: Moves) -> list[Equation]:
    equation = moves.expand(fused, TIGHTEN)
    return [] if equation.rhs == canonical_fused(fused) else [equation]


def _bridge(lhs: Fused, rhs: Fused, moves: Moves, spend: Spend, meter: Meter) -> _Lemmas:
    """Find a permutation between two canonical diagrams. Its proof is written only when asked."""
    if lhs == rhs:
        return list

    def equalised(record: bool, spend: Spend) -> list[Equation]:
        left, right = (moves.sum(side, record, spend) for side in (lhs, rhs))
        for total in (left, right):
            tighten(total)
        equalise(left, right)
        ends = left.named(), right.named()
        return [lemma("permute", left.chain, right.chain, ends)] if record else []

    equalised(False, spend)
    return partial(equalised, True, meter.tick)
