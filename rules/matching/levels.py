"""The order in which a search modulo fusion tries rules on one diagram.

Most rewrites make a diagram larger, and few of those are of any use. So they are tried in levels,
those that do not enlarge it first. Each further level waits in the search's queue as if it were a
diagram of the size that it would give. This is known as partial expansion.
"""

from collections.abc import Iterable, Sequence
from functools import lru_cache
from itertools import product
from math import prod
from typing import NamedTuple

from ..language.schema import Schema
from .fusion import ANY_GROWTH
from .hypergraph import Hypergraph, Outline
from .patterns import Pattern, patterns
from .ways import MOST_DIVIDED, most_free

# A level holds the rewrites whose growth rounds up to its number times this. The last has the rest.
LEVEL_WIDTH, LAST_LEVEL = 4, 16
# A rewrite that applies at any spider, or to nothing at all, waits as if it grew this much more.
LOOSE_EFFORT, CREATION_EFFORT = 20, 24
# If the lists of a pattern may have more lengths than this, it is tried at every level.
_MOST_COUNTED = 500


class Trial(NamedTuple):
    """The matches of a pattern that add at least `growth[0]` and at most `growth[1]`."""

    pattern: Pattern
    growth: tuple[int, int]


class Levels:
    """Some rules, each with whether it is applied backward, sorted into levels."""

    def __init__(self, rules: Iterable[tuple[Schema, bool]]) -> None:
        self.rules = {
            f"{schema.name}:{'backward' if backward else 'forward'}": patterns(schema, backward)
            for schema, backward in rules
        }
        self.patterns = [pattern for own in self.rules.values() for pattern in own]

    def at(self, host: Hypergraph, level: int) -> tuple[list[Trial], int | None]:
        """What to try at a level, and the next level at which anything may match."""
        level, trials, later = min(level, LAST_LEVEL), [], set[int]()
        for pattern in self.patterns:
            if ladder := _ladder(pattern, host):
                trials += [ladder[level]] if level in ladder else []
                later.update(ladder)
        return trials, min((other for other in later if other > level), default=None)

    def finished(self, host: Hypergraph, later: int | None) -> list[str]:
        """The rules, as in `hs:forward`, of which the levels before `later` give every rewrite."""

        def is_done(pattern: Pattern) -> bool:
            if pattern.bounded or not host.has(pattern.needs):
                return not pattern.bounded
            passed = later is None or max(_ladder(pattern, host), default=-1) < later
            return passed and _is_exhaustive(pattern, host)

        return [name for name, own in self.rules.items() if all(map(is_done, own))]


def _is_exhaustive(pattern: Pattern, host: Hypergraph) -> bool:
    """Whether the matcher is sure to try every way of dividing legs and of choosing rows."""
    if any(split.arity for split in pattern.splits):
        return False  # a list could also have members that get no leg
    limits = [(host.widest, len(rest.arities)) for rest in pattern.rests if rest.arities[1:]]
    limits += ((_most_ends(pattern, host.widest), len(split.parts)) for split in pattern.splits)
    if pattern.choice:
        # A box gives at most two rows, if a row is one box on two new spiders.
        is_small = len(pattern.choice.row) == 1 and len(pattern.choice.row[0].new) <= 2
        is_small &= host.widest <= 2 or not pattern.choice.row[0].open
        limits.append((2 * len(host.boxes) if is_small else MOST_DIVIDED, 2))
    return all(legs <= most_free(parts) for legs, parts in limits)


def _most_ends(pattern: Pattern, widest: int) -> int:
    """A port that a box holds takes the place of that box's leg. Any other adds to the ends."""
    return widest + max(0, len(pattern.loose) - 1) + sum(len(s.parts) for s in pattern.splits[:-1])


def _ladder(pattern: Pattern, host: Hypergraph) -> dict[int, Trial]:
    """The levels at which a pattern may match in a diagram."""
    if not host.has(pattern.needs):
        return {}
    if isinstance(pattern.growth, int):
        return _ladder_for(pattern, None)
    return _ladder_for(pattern, host.outline)


@lru_cache(maxsize=16384)
def _ladder_for(pattern: Pattern, outline: Outline | None) -> dict[int, Trial]:
    if outline is None:
        growths = [pattern.growth_at((0,) * len(pattern.lists))]
    else:
        lengths = _lengths(pattern, outline)
        if prod(map(len, lengths)) > _MOST_COUNTED:
            growths = range(0, LEVEL_WIDTH * LAST_LEVEL + 1)
        else:
            growths = map(pattern.growth_at, filter(pattern.admits, product(*lengths)))
    creates = not pattern.source.spiders and not pattern.source.boxes
    effort = LOOSE_EFFORT * len(pattern.loose) + CREATION_EFFORT * creates
    ladder = {}
    for level in {-(-(growth + effort) // LEVEL_WIDTH) if growth > 0 else 0 for growth in growths}:
        level = min(level, LAST_LEVEL)
        most = ANY_GROWTH[1] if level == LAST_LEVEL else level and LEVEL_WIDTH * level - effort
        least = max(1, LEVEL_WIDTH * (level - 1) - effort + 1) if level else ANY_GROWTH[0]
        ladder[level] = Trial(pattern, (least, most))
    return ladder


def _lengths(pattern: Pattern, outline: Outline) -> list[Sequence[int]]:
    """For each list of a pattern, at least all the lengths that it has in a match."""
    arities, degrees, widest, boxes = outline
    found: dict[str, Sequence[int]] = {}
    for rest in pattern.every_rest:
        if rest.box:
            fixed = sum(not pattern.source.is_list(rest.box, leg) for leg in rest.box.legs)
        else:
            fixed = pattern.degree[rest.spider]
        left = [count - fixed for count in (arities if rest.box else degrees) if count >= fixed]
        shared = range(max(left, default=-1) + 1)
        found |= dict.fromkeys(rest.arities, shared if rest.arities[1:] else left)
    if pattern.choice:
        found[pattern.choice.arity] = range(1, boxes + 1)
    for split in pattern.splits:
        if split.arity:
            may_be_none = bool(split.parts[1:]) or pattern.degree[split.spider] in degrees
            found[split.arity] = range(not may_be_none, _most_ends(pattern, widest) + 1)
    return [found[name] for name in pattern.lists]
