"""The ways of dividing some legs among some parts, which are too many to try them all."""

from collections.abc import Sequence
from functools import lru_cache

# With more legs or more ways than this, one part gets all legs, or all but one.
MOST_FREE, MOST_WAYS = 6, 250
# More legs than this all go to one part.
MOST_DIVIDED = 32


def most_free(parts: int) -> int:
    """The most legs that are divided in every way."""
    return max(legs for legs in range(MOST_FREE + 1) if parts**legs <= MOST_WAYS)


@lru_cache(maxsize=4096)
def ways(legs: int, parts: int, rising: Sequence[tuple[int, int]] = ()) -> list[tuple[int, ...]]:
    """Each way as the part of each leg. For (i, j) in `rising`, j gets no leg before i does."""
    spare = legs if legs <= most_free(parts) else 1 if legs <= MOST_DIVIDED else 0
    found: list[tuple[int, ...]] = [()]
    for _ in range(min(legs, MOST_DIVIDED)):
        grown = (
            (*way, part)
            for way in found
            for part in range(parts)
            if all(first in way for first, second in rising if second == part)
        )
        found = [way for way in grown if len(way) - max(map(way.count, range(parts))) <= spare]
    return [way + way[:1] * (legs - len(way)) for way in found]


def ways_into_list(legs: int, fixed: int) -> list[tuple[int, ...]]:
    """The ways if a list follows the `fixed` parts. It has up to two members, or one for each leg.

    The sizes between are a few such steps away.
    """
    few = ways(legs, fixed + 2, ((fixed, fixed + 1),))
    return [*few, tuple(range(fixed, fixed + legs))] if legs > 2 else few
