"""Reads that run in the background, and that are ended on the server if no one waits for them."""

import secrets
import threading
from collections.abc import Callable, Iterable
from concurrent.futures import Future, wait
from contextlib import suppress
from queue import SimpleQueue
from typing import Any, Self

import neo4j
from neo4j import Record

from .connection import Database, DatabaseError

_THREADS = 3
_POLL_SECONDS = 0.1
_TERMINATE = (
    "SHOW TRANSACTIONS YIELD transactionId AS id, metaData WHERE metaData.zhx = $token "
    "TERMINATE TRANSACTIONS id YIELD message RETURN message"
)

Rows = Future[list[Record]]
Writes = Callable[[Iterable[str]], list[Future[Any]]]


class Readers:
    """Queries are begun in the order in which they are given, a few at a time.

    `writes` gives the writes of some diagrams that are under way, for which a query on them waits.
    The threads are daemons, so that a query which the server cannot stop holds up no command.
    """

    def __init__(self, database: Database, writes: Writes = lambda keys: []) -> None:
        self._database, self.writes, self._token = database, writes, secrets.token_hex(8)
        self._queue: SimpleQueue[tuple[Rows, str, Any, list[Future[Any]]] | None] = SimpleQueue()
        self._unfinished: set[Rows] = set()
        self._threads: list[threading.Thread] = []

    def read(self, query: str, batch: Any, after: list[Future[Any]]) -> Rows:
        rows: Rows = Future()
        self._unfinished.add(rows)
        rows.add_done_callback(self._unfinished.discard)
        self._queue.put((rows, query, {"batch": batch}, after))
        if len(self._threads) < _THREADS:
            self._threads.append(threading.Thread(target=self._work, daemon=True))
            self._threads[-1].start()
        return rows

    def _work(self) -> None:
        while job := self._queue.get():
            rows, query, parameters, after = job
            if rows.set_running_or_notify_cancel():
                try:
                    for write in after:
                        write.result()
                    rows.set_result(self._database.tagged_read(self._token, query, parameters))
                except BaseException as error:
                    rows.set_exception(error)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        running = [rows for rows in list(self._unfinished) if not rows.cancel()]
        for _ in self._threads:
            self._queue.put(None)
        if wait(running, 2 * _POLL_SECONDS).not_done:
            ending = threading.Thread(
                target=terminate, args=(self._database, self._token), daemon=True
            )
            ending.start()
            ending.join(3 * _POLL_SECONDS)


def awaited(future: Future[Any], pulse: Callable[[], object]) -> Any:
    """The result of a future. `pulse` is called meanwhile, and may give up by an exception."""
    while not future.done() and wait([future], _POLL_SECONDS).not_done:
        pulse()
    return future.result()


def terminate(database: Database, token: str) -> None:
    """Ask the server to end the transactions that carry a token."""
    for mode in (neo4j.READ_ACCESS, neo4j.WRITE_ACCESS):  # a cluster routes these apart
        with suppress(DatabaseError), database.session(default_access_mode=mode) as session:
            session.run(_TERMINATE, token=token).consume()
