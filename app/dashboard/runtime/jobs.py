"""The one way to do work in the background. Jobs belong to the process, so they outlive a reload.

A job is named by its question, and a name has one job: asking again gives the job that is there.
`waiting.py` shows jobs on a page.
"""

import secrets
import threading
import time
from collections.abc import Callable, Hashable
from concurrent.futures import Future, wait
from contextlib import ExitStack
from dataclasses import dataclass, field
from operator import call
from typing import Any, Generic, TypeVar

from ....calculus.errors import ZhxError

T = TypeVar("T")

_KEPT = 64
_lock = threading.RLock()
_jobs: dict[Hashable, "Job[Any]"] = {}
_idle: list[tuple[ExitStack, Any]] = []


@dataclass(eq=False)
class Job(Generic[T]):
    """The work sets `fraction` and `status` as it goes, and returns soon after `cancel` is set.

    A job that a person started has the `page` that shows its result. Its `subject` is the run or
    hunt that it changes. A `lasting` job's value is kept for the life of the process.
    """

    title: str
    page: str = ""
    subject: str = ""
    cancellable: bool = True
    lasting: bool = False
    fraction: float = 0.0
    status: str = "working"
    seen: bool = False
    id: str = field(default_factory=lambda: secrets.token_hex(4))
    started: float = field(default_factory=time.monotonic)
    ended: float = 0.0
    outcome: Future[T] = field(default_factory=Future)
    cancel: threading.Event = field(default_factory=threading.Event)

    @property
    def is_running(self) -> bool:
        return not self.outcome.done()

    @property
    def error(self) -> BaseException | None:
        return None if self.is_running else self.outcome.exception()

    @property
    def has_succeeded(self) -> bool:
        return not (self.is_running or self.error)

    def wait(self, seconds: float) -> None:
        """Wait for the end, but no longer than until so many seconds after the start."""
        wait([self.outcome], max(0, self.started + seconds - time.monotonic()))

    @property
    def hooks(self) -> dict[str, Any]:
        """The arguments by which `prove` and `normalize` report, and learn of a cancel."""
        return {"progress": self._spent, "cancelled": self.cancel.is_set}

    @property
    def exploring(self) -> dict[str, Any]:
        """The same for an exploration, which counts diagrams."""
        return {"progress": self._found, "cancelled": self.cancel.is_set}

    @property
    def staged(self) -> dict[str, Any]:
        """The same for a hunt or a rule set, which name their stages."""
        return {"progress": self._stage, "cancelled": self.cancel.is_set}

    def _stage(self, stage: str, done: int, total: int) -> None:
        self.fraction = done / max(total, 1)
        self.status = f"{stage[:1].lower()}{stage[1:]}, {done:,} of {total:,}"

    def _found(self, done: int, total: int) -> None:
        self.fraction, self.status = done / total, f"{done:,} of at most {total:,} diagrams"

    def _spent(self, done: int, total: int) -> None:
        self.fraction = done / max(total, 1)
        self.status = f"{self.fraction:.0%} of the budget spent"

    def apart(self, work: Callable[[], T]) -> T:
        """Do work that never looks at `cancel` in a process, which can be stopped at any moment.

        One process is kept for the next job, as starting one takes a second.
        """
        from ....search.hunt.workers import worker

        with _lock:
            stack, ask = _idle.pop() if _idle else (ExitStack(), None)
        with stack:
            ask = ask or stack.enter_context(worker())
            for answer in list(ask(self.cancel.is_set, call, [work])):
                with _lock:
                    if not _idle:
                        _idle.append((stack.pop_all(), ask))
                return answer
        raise ZhxError("it was cancelled")


def start(name: Hashable, title: str, work: Callable[[Job[T]], T], **traits: Any) -> Job[T]:
    """The job of this name. If there is none, `work` begins; it must not call Streamlit."""
    with _lock:
        if (job := _jobs.pop(name, None)) is None:
            require_free(traits.get("subject", ""))
            job = Job(title, **traits)
            threading.Thread(target=_run, args=(job, work), name=title, daemon=True).start()
        _jobs[name] = job
        for old in [key for key, other in _jobs.items() if _is_spent(other)][:-_KEPT]:
            del _jobs[old]
        return job


def _run(job: Job[T], work: Callable[[Job[T]], T]) -> None:
    try:
        value = work(job)
    except Exception as error:
        job.ended = time.monotonic()
        job.outcome.set_exception(error)
    else:
        job.ended = time.monotonic()
        job.outcome.set_result(value)


def _is_spent(job: Job[Any]) -> bool:
    return not (job.is_running or job.lasting or (job.page and not job.seen))


def find(name: Hashable) -> Job[Any] | None:
    return _jobs.get(name)


def every() -> list[Job[Any]]:
    with _lock:
        return list(_jobs.values())


def at_work_on(subject: str) -> Job[Any] | None:
    return next((j for j in every() if subject and j.subject == subject and j.is_running), None)


def require_free(subject: str) -> None:
    if job := at_work_on(subject):
        raise ZhxError(f"'{job.title}' is still at work on {subject}: wait for it, or cancel it")


def forget(job: Job[Any]) -> None:
    """Free a job's name, so that the work is done anew when it is next asked for."""
    with _lock:
        for name in [name for name, other in _jobs.items() if other is job]:
            del _jobs[name]
    if job.is_running:
        job.cancel.set()


def stop_all(seconds: float = 5) -> None:
    stopped = [job for job in every() if not job.lasting]
    for job in stopped:
        job.cancel.set()
    wait([job.outcome for job in stopped], seconds)
    while _idle:
        _idle.pop()[0].close()
