"""What starts in the background, so that the first page need not wait for it."""

import threading
from collections.abc import Callable
from concurrent.futures import Future
from typing import Generic, TypeVar

from ....db.store import Store
from . import cytoscape

T = TypeVar("T")


class Service(Generic[T]):
    """A value that a thread makes once. If that fails, `start` tries again."""

    def __init__(self, make: Callable[[], T]) -> None:
        self._make, self._lock = make, threading.Lock()
        self._made: Future[T] | None = None

    def start(self) -> Future[T]:
        with self._lock:
            if self._made is None or self.failure:
                self._made = Future()
                threading.Thread(target=self._run, args=(self._made,), daemon=True).start()
            return self._made

    def _run(self, made: Future[T]) -> None:
        try:
            made.set_result(self._make())
        except Exception as error:
            made.set_exception(error)

    def get(self, timeout: float | None = None) -> T:
        """The value, once it is made. Raises what making it raised, or `TimeoutError`."""
        return (self._made or self.start()).result(timeout)

    @property
    def is_starting(self) -> bool:
        return self._made is not None and not self._made.done()

    @property
    def is_ready(self) -> bool:
        return self._made is not None and self._made.done() and not self._made.exception()

    @property
    def failure(self) -> BaseException | None:
        return self._made.exception() if self._made and self._made.done() else None


DATABASE = Service(Store)
LIBRARY = Service(cytoscape.fetch)

_examples: dict[Callable[[Store], object], Service[object]] = {}


def example(make: Callable[[Store], object]) -> Service[object]:
    """The storing of a page's example, which happens once for each start of the dashboard."""
    return _examples.setdefault(make, Service(lambda: make(DATABASE.get())))
