"""The order in which a search modulo fusion tries rules on one diagram.

Most rewrites make a diagram larger, and few of those are of any use. So they are tried in levels,
those that do not enlarge it first. Each further level waits in the search's queue as if it were a
diagram of the size that it would give. This is known as partial expansion.
"""

from collections.abc import Iterable
from functools import lru_cache
from itertools import product
from typing import NamedTuple

from ..language.schema import Schema
from .fusion import ANY_GROWTH
from .hypergraph import Hypergraph
from .patterns import Pattern, patterns

# A level holds the rewrites whose growth rounds up to its number times this. The last has the rest.
LEVEL_WIDTH, LAST_LEVEL = 4, 16
# A rewrite that applies at any spider, or to nothing at all, waits as if it grew this much more.
LOOSE_EFFORT, CREATION_EFFORT = 20, 24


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
        self.ladders = [(one, _ladder(one)) for own in self.rules.values() for one in own]

    def at(self, host: Hypergraph, level: int) -> tuple[list[Trial], int | None]:
        """What to try at a level, and the next level at which anything may match."""
        level, trials, later = min(level, LAST_LEVEL), [], None
        for pattern, ladder in self.ladders:
            if level in ladder or any(other > level for other in ladder):
                if not host.has(pattern.needs):
                    continue
                trials += [ladder[level]] if level in ladder else []
                following = next((other for other in ladder if other > level), None)
                later = min(filter(None, (later, following)), default=None)
        return trials, later

    def finished(self, host: Hypergraph, later: int | None) -> list[str]:
        """The rules, as in `hs:forward`, of which the levels before `later` give every rewrite."""

        def is_done(pattern: Pattern) -> bool:
            passed = later is None or max(_ladder(pattern)) < later
            done = not host.has(pattern.needs) or (passed and pattern.is_exhaustive(host))
            return done and not pattern.bounded

        return [name for name, own in self.rules.items() if all(map(is_done, own))]


@lru_cache(maxsize=4096)
def _ladder(pattern: Pattern) -> dict[int, Trial]:
    """The levels at which a pattern can match, in rising order."""
    # The growth is linear in each arity, so it is least and greatest at these corners.
    corners = [pattern.growth_at(one) for one in product((0, 10**4), repeat=len(pattern.lists))]
    creates = not pattern.source.spiders and not pattern.source.boxes
    effort = LOOSE_EFFORT * len(pattern.loose) + CREATION_EFFORT * creates
    ladder = {}
    for level in range(LAST_LEVEL + 1):
        most = ANY_GROWTH[1] if level == LAST_LEVEL else level and LEVEL_WIDTH * level - effort
        least = max(1, LEVEL_WIDTH * (level - 1) - effort + 1) if level else ANY_GROWTH[0]
        if max(least, min(corners)) <= min(most, max(corners)):
            ladder[level] = Trial(pattern, (least, most))
    return ladder
