"""Stages of a proof that are either made whole or not at all."""

from collections.abc import Iterator
from contextlib import contextmanager

from ..budget import TOO_MUCH, Exhausted
from .outline import Trail


@contextmanager
def whole_stages(trail: Trail) -> Iterator[None]:
    """If a budget runs out inside, the trail goes back to the last stage that it marked."""
    trail.mark()
    try:
        yield
    except (Exhausted, *TOO_MUCH):
        del trail.chain.steps[trail.marks[-1][0] if trail.marks else 0 :]
        trail.now = trail.chain.end()
        raise
