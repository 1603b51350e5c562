"""Adding batches to a run in the background, while a search finds the next ones."""

import sys
from collections import deque
from collections.abc import Iterable
from concurrent.futures import Future, ThreadPoolExecutor
from threading import Event
from typing import Self

from ..connection import DatabaseError
from .diagrams import Store
from .runs import Batch, Overlap, Run, extend_run

_MOST_WAITING = 3
_MOST_SECONDS_AHEAD = 5
# After each read or write of its socket, the writer waits this long for the searching thread to
# give way. Python's default of 5 ms leaves the server idle for a quarter of the time.
_SWITCH_SECONDS = 0.0003


class Writer:
    """Batches are stored in order, one transaction each, and none after one that failed.

    Committing takes the server longer than all else, so while one batch is committed, the next one
    already creates its diagrams. It then waits for its turn inside the server, where a deadlock
    with another command is noticed.
    """

    def __init__(self, store: Store, run: Run) -> None:
        self._store, self._threads = store, ThreadPoolExecutor(2)
        self._waiting: deque[tuple[Future[Run], set[str]]] = deque()
        self._last: Future[Run] = Future()
        self._last.set_result(run)
        self._has_turn = Event()
        self._has_turn.set()
        self.started, self._is_fused = False, run.is_fused

    def add(self, batch: Batch) -> None:
        if len(self._waiting) >= _MOST_WAITING:
            self._waiting.popleft()[0].result()
        ahead, self._has_turn, self.started = self._has_turn, Event(), True
        self._last = self._threads.submit(self._write, batch, self._last, ahead, self._has_turn)
        self._waiting.append((self._last, {item.key for item, _ in batch.diagrams}))

    def _write(self, batch: Batch, before: Future[Run], ahead: Event, has_turn: Event) -> Run:
        def turn() -> Run:
            run = before.result(_MOST_SECONDS_AHEAD)
            has_turn.set()
            return run

        try:
            ahead.wait()
            try:
                return extend_run(self._store, Overlap(turn, self._is_fused), batch)
            except TimeoutError:
                pass  # The batch ahead lost its turn in a deadlock, and needs another.
            except DatabaseError as error:
                # Another command has just stored one of these diagrams.
                if not error.code.endswith("ConstraintValidationFailed"):
                    raise
            return extend_run(self._store, before.result(), batch)
        finally:
            has_turn.set()

    def writes(self, keys: Iterable[str]) -> list[Future[Run]]:
        """The batches, stored or not, that are the latest to bring any of these diagrams."""
        wanted = set(keys)
        return [writing for writing, written in self._waiting if not wanted.isdisjoint(written)]

    def finish(self) -> Run:
        """The run, once all that was added is stored."""
        return self._last.result()

    def __enter__(self) -> Self:
        self._switch = sys.getswitchinterval()
        sys.setswitchinterval(min(self._switch, _SWITCH_SECONDS))
        return self

    def __exit__(self, *exception: object) -> None:
        # Of writers that overlap, only the first has seen the program's own setting.
        if self._switch > 2 * _SWITCH_SECONDS:
            sys.setswitchinterval(self._switch)
        self._threads.shutdown(cancel_futures=True)
