"""How a long calculation that was handed no budget still hears that the time is up."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar

# So much work that a watcher looks at the time at once.
MUCH = 2000

_watcher = ContextVar[Callable[[int], None] | None]("watcher", default=None)


def tick(work: int = MUCH) -> None:
    """Tell the watcher, if there is one, of some work. It may raise an exception."""
    if told := _watcher.get():
        told(work)


def watcher() -> Callable[[int], None]:
    """The present watcher, for one that takes its place to pass the work on to."""
    return _watcher.get() or (lambda work: None)


@contextmanager
def watched(told: Callable[[int], None]) -> Iterator[None]:
    token = _watcher.set(told)
    try:
        yield
    finally:
        _watcher.reset(token)


def unwatch() -> None:
    """Let the rest of the present `watched` block, which only tidies up, run to its end."""
    _watcher.set(None)
