"""Ctrl-C, which the Neo4j driver does not expect in the middle of a call."""

import signal
import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from traceback import walk_stack
from types import FrameType

# Python drops an exception in the callback of a weak reference, as it does in a destructor.
_FRAGILE = ("neo4j.", "weakref", "_weakrefset")


def _insistence() -> KeyboardInterrupt:
    """The driver drops its connection for a cancelled task. Otherwise it awaits a lost answer."""
    from asyncio import CancelledError  # the driver has loaded it, and other commands need not

    return type("KeyboardInterrupt", (KeyboardInterrupt, CancelledError), {})()


def is_interrupt(error: BaseException | None) -> bool:
    """A library that Ctrl-C stops halfway may fail with an error of its own, which counts too."""
    while error is not None and not isinstance(error, KeyboardInterrupt):
        error = error.__context__
    return error is not None


@contextmanager
def sparing_the_driver() -> Iterator[None]:
    """Hold Ctrl-C back until the driver's call returns. A second Ctrl-C does not wait.

    The driver would hang if it were stopped in a commit, and lose the interrupt in a destructor.
    """
    usual = signal.default_int_handler
    is_main = threading.current_thread() is threading.main_thread()
    if not is_main or signal.getsignal(signal.SIGINT) is not usual:
        yield
        return

    def on_call(frame: FrameType, event: str, argument: object) -> None:
        if not _is_fragile(frame):
            raise KeyboardInterrupt  # which also removes this hook

    def on_signal(number: int, frame: FrameType | None) -> None:
        if sys.getprofile() is on_call:
            sys.setprofile(None)
            raise _insistence()
        if frame is None or not _is_fragile(frame):
            raise KeyboardInterrupt
        sys.setprofile(on_call)

    signal.signal(signal.SIGINT, on_signal)
    try:
        yield
    finally:
        signal.signal(signal.SIGINT, usual)


def _is_fragile(frame: FrameType) -> bool:
    modules = (each.f_globals.get("__name__", "") for each, _ in walk_stack(frame))
    return any(module.startswith(_FRAGILE) for module in modules)
