"""Using rules between closed diagrams, such as those that a hunt adopts.

Such a rule A = B seldom matches. But a diagram L can be permuted into L times A wherever the two
have one `invariant`, and that is L times B. Which such steps are needed shows in the invariants.
"""

from collections.abc import Iterator
from dataclasses import replace
from functools import lru_cache
from typing import NamedTuple

from ...calculus.canonical import canonical_fused
from ...calculus.fused import Box, Fused
from ..budget import Spend
from ..permutations.summands import invariant, values
from .bidirectional import rank
from .moves import Move, Moves
from .rewritings import Rewriting, by_lemma, by_reduced_rule, small_instances

_MOST_DEPTH, _MOST_POWER = 2, 12


class Use(NamedTuple):
    """A diagram is permuted into `before`, which the rule in `pattern` turns into `after`."""

    before: Fused
    pattern: Rewriting
    after: Fused

    def move(self, moves: Moves, spend: Spend) -> Move | None:
        found = moves.matches(self.before, [self.pattern], spend)
        return next((m for m in found if moves.result(self.before, m, spend) == self.after), None)


@lru_cache(maxsize=64)
def closed_patterns(moves: Moves) -> list[Rewriting]:
    """The rules that leave all their wires alone."""

    def is_closed(side: Fused) -> bool:
        ports = side.inputs + side.outputs
        touched = any(box.label or not set(ports).isdisjoint(box.legs) for box in side.boxes)
        return not touched and len(set(ports)) == len(ports)

    found = [r for s in moves.further for e in small_instances(s) for r in by_lemma(e)]
    found += (r for schema in moves.further for r in by_reduced_rule(schema, moves.frobenius))
    return [r for r in found if (e := r.equation) and is_closed(e.lhs) and is_closed(e.rhs)]


def detours(
    lhs: Fused, rhs: Fused, moves: Moves, spend: Spend
) -> tuple[list[Use], list[Use]] | None:
    """Uses of closed rules on each side, after which the two have one invariant."""
    patterns = closed_patterns(moves)
    reached = [{invariant(side): (side, list[Use]())} for side in (lhs, rhs)]
    for depth in range(_MOST_DEPTH + 1):
        pairs = [(found, reached[1][key]) for key, found in reached[0].items() if key in reached[1]]
        if pairs:
            left, right = min(pairs, key=lambda pair: max(rank(end) for end, _ in pair))
            return left[1], right[1]
        for known in reached if depth < _MOST_DEPTH else ():
            ways = ([*way, u] for end, way in known.values() for u in _uses(end, patterns, spend))
            for way in sorted(ways, key=lambda way: (len(way), rank(way[-1].after))):
                known.setdefault(invariant(way[-1].after), (way[-1].after, way))
    return None


def _uses(fused: Fused, patterns: list[Rewriting], spend: Spend) -> Iterator[Use]:
    nonzero = {m for m, value in values(fused).items() if not value.is_zero}
    for pattern in patterns:
        spend(20)
        assert pattern.equation
        sides = pattern.equation.lhs, pattern.equation.rhs
        source, target = sides[::-1] if pattern.backward else sides
        for power in (power for power, ones in _ones(source) if nonzero <= ones):
            yield Use(_beside(fused, source, power), pattern, _beside(fused, target, power))
            break


@lru_cache(maxsize=1024)
def _ones(side: Fused) -> list[tuple[int, set[int]]]:
    """Each power of sqrt that makes a side's parity even, with the divisors where it is then 1."""
    empty = Fused(side.dim, 0)
    ones, found = values(empty), []
    for power in sorted(range(-_MOST_POWER, _MOST_POWER + 1), key=abs):
        if (power + side.sqrt + len(side.boxes)) % 2 == 0:
            scaled = values(_beside(empty, side, power))
            found.append((power, {m for m, value in scaled.items() if value == ones[m]}))
    return found


def _beside(fused: Fused, side: Fused, power: int) -> Fused:
    """A diagram, times a closed side of a rule without its idle wires, times a power of sqrt."""
    inner = sorted(set(range(side.variables)) - {*side.inputs, *side.outputs})
    name = {v: fused.variables + k for k, v in enumerate(inner)}
    boxes = fused.boxes + tuple(Box(tuple(name[v] for v in box.legs)) for box in side.boxes)
    variables, sqrt = fused.variables + len(inner), fused.sqrt + side.sqrt + power
    return canonical_fused(replace(fused, variables=variables, boxes=boxes, sqrt=sqrt))
