"""Budgets. Work is counted, so that a result does not depend on the machine unless time is set."""

import math
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass

from ..calculus import clock
from ..calculus.errors import InputError, TooLarge

Progress = Callable[[int, int], None]
Cancelled = Callable[[], bool]
# Told of work that is about to be done. It may raise `Exhausted`.
Spend = Callable[[int], None]

DEFAULT_WORK = 2_000_000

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
    "fact": "the proof needs an instance of a shipped rule that was not derived from these rules",
    "spelling": "one spelling of the factor is underivable, but others are not ruled out",
}


class Exhausted(Exception):
    """Some work cannot go on. `limit` is the key in `LIMITS` of the reason."""

    def __init__(self, limit: str) -> None:
        super().__init__(limit)
        self.limit = limit


class Stuck(Exhausted):
    """One method has met a limit of its own. Another may still succeed."""


class OutOfWork(Exhausted):
    """The budget of work is spent. What has a budget of its own may still run."""


class Interrupted(Exhausted):
    """The time is up, or the user has cancelled. Nothing more may run."""


# What is raised from further down when a label grows too long, or an expression too deep.
TOO_MUCH = (TooLarge, RecursionError)


@dataclass(frozen=True)
class Budget:
    """`work` counts roughly the H-boxes handled, and `timeout` is in seconds."""

    work: int = DEFAULT_WORK
    timeout: float | None = None

    def __post_init__(self) -> None:
        if not (self.work >= 0 and (self.timeout or 0) >= 0):
            raise InputError("a budget cannot be negative")


class Meter:
    """Call it with work that is about to be done. It raises `OutOfWork` or `Interrupted`."""

    def __init__(
        self, budget: Budget, progress: Progress | None = None, cancelled: Cancelled | None = None
    ) -> None:
        self.budget, self.progress, self.cancelled = budget, progress, cancelled
        self.spent = self.until_look = 0
        # A meter that is made while another watches the clock obeys that one too.
        self.started, self.outer = time.monotonic(), clock.watcher()
        # While it is set, progress is what this says, and not the share of the budget.
        self.gauge: Callable[[], tuple[int, int]] | None = None

    def share(self, work: int) -> "Meter":
        """A meter with a budget of its own, on the same clock."""
        meter = Meter(Budget(work, self.budget.timeout), self.progress, self.cancelled)
        meter.started, meter.outer = self.started, self.outer
        return meter

    def __call__(self, work: int) -> None:
        self.spent += work
        if self.spent > self.budget.work:
            raise OutOfWork("work")
        self.tick(work)

    def tick(self, work: int) -> None:
        """Work that is free of charge, but can be cancelled."""
        self.until_look -= work
        if self.until_look <= 0:
            self.until_look = clock.MUCH
            self.look()

    def look(self) -> None:
        self.outer(clock.MUCH)
        if self.progress:
            most = self.budget.work
            self.progress(*(self.gauge() if self.gauge else (min(self.spent, most), most)))
        if (cancelled := self.cancelled and self.cancelled()) or self.seconds_left <= 0:
            clock.unwatch()
            raise Interrupted("cancelled" if cancelled else "timeout")

    def is_over(self) -> bool:
        """`look`, for a loop that has to tidy up before it ends."""
        try:
            self.look()
        except Interrupted:
            return True
        return False

    @property
    def seconds_left(self) -> float:
        timeout = self.budget.timeout
        return math.inf if timeout is None else timeout - (time.monotonic() - self.started)


@contextmanager
def limited(timeout: float | None, cancelled: Cancelled | None) -> Iterator[Meter]:
    """Inside, all proving raises `Interrupted` once the time is up or the user has cancelled."""
    meter = Meter(Budget(timeout=timeout), None, cancelled)
    with clock.watched(meter.tick):
        yield meter


def free(work: int) -> None:
    """The `Spend` that charges nothing."""


def capped(spend: Spend, most: int) -> Spend:
    """The same, but `Stuck` once it is asked for more than this much in all."""

    def within(work: int) -> None:
        nonlocal most
        if (most := most - work) < 0:
            raise Stuck("work")
        spend(work)

    return within
