"""Budgets. Work is counted, so that a result does not depend on the machine unless time is set."""

import time
from collections.abc import Callable
from dataclasses import dataclass

from ..calculus.errors import InputError
from ..rules.proofs.sums import Exhausted

Progress = Callable[[int, int], None]
Cancelled = Callable[[], bool]

DEFAULT_WORK = 2_000_000
_LOOK_EVERY = 2000

LIMITS = {
    "work": "the budget of work ran out",
    "timeout": "the time ran out",
    "cancelled": "it was cancelled",
    "size": "the diagram grew past the limit on size",
    "steps": "the limit on steps was reached",
    "moves": "every diagram that the moves reach was tried",
    "certificate": "the proof that was found is too long for the checker",
}


@dataclass(frozen=True)
class Budget:
    """`work` counts roughly the H-boxes handled, and `timeout` is in seconds."""

    work: int = DEFAULT_WORK
    timeout: float | None = None

    def __post_init__(self) -> None:
        if not (self.work >= 0 and (self.timeout or 0) >= 0):
            raise InputError("a budget cannot be negative")


class Meter:
    """Call it with work that is about to be done. It raises `Exhausted` with a key of `LIMITS`."""

    def __init__(
        self, budget: Budget, progress: Progress | None = None, cancelled: Cancelled | None = None
    ) -> None:
        self.budget, self.progress, self.cancelled = budget, progress, cancelled
        self.spent = self.until_look = 0
        self.started = time.monotonic()

    def __call__(self, work: int) -> None:
        self.spent += work
        if self.spent > self.budget.work:
            raise Exhausted("work")
        self.tick(work)

    def tick(self, work: int) -> None:
        """Work that is free of charge, but can be cancelled."""
        self.until_look -= work
        if self.until_look <= 0:
            self.until_look = _LOOK_EVERY
            self.look()

    def look(self) -> None:
        if self.progress:
            self.progress(min(self.spent, self.budget.work), self.budget.work)
        if self.cancelled and self.cancelled():
            raise Exhausted("cancelled")
        timeout = self.budget.timeout
        if timeout is not None and time.monotonic() - self.started >= timeout:
            raise Exhausted("timeout")
