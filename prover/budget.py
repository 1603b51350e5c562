"""Budgets. Work is counted, so that a result does not depend on the machine unless time is set."""

import time
from collections.abc import Callable
from dataclasses import dataclass

from ..calculus.errors import InputError

Progress = Callable[[int, int], None]
Cancelled = Callable[[], bool]

DEFAULT_WORK = 2_000_000
_LOOK_EVERY = 2000

LIMITS = {
    "work": "the budget of work ran out",
    "timeout": "the time ran out",
    "cancelled": "it was cancelled",
    "size": "the diagram grew past the limit on size",
    "width": "a table would be past the limit on width",
    "steps": "the limit on steps was reached",
    "moves": "every diagram that the moves reach was tried",
    "certificate": "the certificate that was found is too large for the checker",
    "labels": "the chosen rules have none for labels",
    "entry": "no entry at which they differ could be evaluated exactly",
    "factor": "the factor between them cannot be written as a label",
    "rounding": "their angles may have been rounded",
}


class Exhausted(Exception):
    """A budget ran out. The argument says which."""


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
        # While it is set, progress is what this says, and not the share of the budget.
        self.gauge: Callable[[], tuple[int, int]] | None = None

    def share(self, work: int) -> "Meter":
        """A meter with a budget of its own, on the same clock."""
        meter = Meter(Budget(work, self.budget.timeout), self.progress, self.cancelled)
        meter.started = self.started
        return meter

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
            most = self.budget.work
            self.progress(*(self.gauge() if self.gauge else (min(self.spent, most), most)))
        if self.cancelled and self.cancelled():
            raise Exhausted("cancelled")
        timeout = self.budget.timeout
        if timeout is not None and time.monotonic() - self.started >= timeout:
            raise Exhausted("timeout")
