"""How a long calculation that was handed no budget still hears that the time is up."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar

_watcher = ContextVar[Callable[[int], None] | None]("watcher", default=None)


def tick(work: int) -> None:
    """Tell the watcher, if there is one, of some work. It may raise an exception."""
    if watcher := _watcher.get():
        watcher(work)


@contextmanager
def watched(watcher: Callable[[int], None]) -> Iterator[None]:
    token = _watcher.set(watcher)
    try:
        yield
    finally:
        _watcher.reset(token)


def unwatch() -> None:
    """Let the rest of the present `watched` block, which only tidies up, run to its end."""
    _watcher.set(None)
