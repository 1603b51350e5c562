"""Ctrl-C at chosen moments within the real driver."""

import gc
import signal
import sys
import weakref
from contextlib import contextmanager

import pytest

from zhx.app.cli._interrupts import Interrupted, interruptible
from zhx.db.connection import connect
from zhx.db.interrupts import sparing_the_driver

ROWS = "UNWIND range(1, 3) AS n RETURN n"


@pytest.fixture(autouse=True)
def usual_handler():
    """A job in the background inherits a SIGINT that is ignored."""
    before = signal.signal(signal.SIGINT, signal.default_int_handler)
    yield
    signal.signal(signal.SIGINT, before)


@contextmanager
def ctrl_c(moment, presses=1, within=None):
    """Press it at this call of the driver, counting only `within` if given. Gives all the calls."""
    calls = []

    def trace(frame, event, argument):
        if frame.f_globals.get("__name__", "").startswith("neo4j."):
            calls.append(frame.f_code.co_name)
            count = calls.count(within) if within else len(calls)
            if count == moment and within in (None, calls[-1]):
                for _ in range(presses):
                    signal.raise_signal(signal.SIGINT)

    before = sys.gettrace()
    sys.settrace(trace)
    try:
        yield calls
    finally:
        sys.settrace(before)


def test_a_command_ends_at_any_moment_of_a_transaction(database):
    with connect() as other:
        other.write(ROWS)
        gc.collect()
        with ctrl_c(None) as calls:
            other.write(ROWS)
        assert "commit" in calls
        moments = [(n, None) for n in range(1, len(calls), 3)] + [(1, "__del__")]
        for moment, within in moments:
            with (
                pytest.raises(Interrupted),
                interruptible(),
                sparing_the_driver(),
                ctrl_c(moment, within=within),
            ):
                other.write(ROWS)
                other.write(ROWS)
                gc.collect()  # which runs the destructor of the session
            assert [row[0] for row in other.read("RETURN $n", n=moment)] == [moment]
    assert signal.getsignal(signal.SIGINT) is signal.default_int_handler


@pytest.mark.parametrize("presses", [1, 2])
def test_a_notebook_is_interrupted_at_any_moment_of_a_commit(database, presses):
    with connect() as other:
        other.write(ROWS)
        with ctrl_c(None) as calls:
            other.write(ROWS)
        for moment in range(
            calls.index("commit") + 1, calls.index("__exit__", calls.index("commit")), 2
        ):
            gc.collect(0)
            with pytest.raises(KeyboardInterrupt), ctrl_c(moment, presses):
                other.write(ROWS)
            assert [row[0] for row in other.read("RETURN $n", n=moment)] == [moment]


@pytest.mark.parametrize(("presses", "answers"), [(1, True), (2, False)])
def test_a_second_ctrl_c_does_not_wait(database, presses, answers):
    pressing = ctrl_c(1, presses, within="fetch_message")
    with (
        connect() as other,
        pytest.raises(KeyboardInterrupt),
        sparing_the_driver(),
        pressing as calls,
    ):
        list(other.stream(ROWS))
    assert sys.getprofile() is None
    assert ("on_success" in calls) == answers


@pytest.mark.parametrize("moment", range(1, 7))
def test_a_connection_that_was_stopped_within_a_message_is_not_used_again(database, moment):
    with connect() as other:
        with pytest.raises(KeyboardInterrupt), ctrl_c(moment, within="pop_u16"):
            list(other.stream(ROWS))
        assert [row[0] for row in other.read(ROWS)] == [1, 2, 3]


def test_ctrl_c_is_not_lost_in_the_callback_of_a_weak_reference():
    with pytest.raises(KeyboardInterrupt), sparing_the_driver():
        weakref.finalize(set(), signal.raise_signal, signal.SIGINT)


def test_an_error_that_ctrl_c_caused_is_an_interrupt():
    with pytest.raises(Interrupted, match="interrupted; resume"), interruptible():  # noqa: SIM117
        with interruptible("resume"):
            try:
                raise KeyboardInterrupt
            except KeyboardInterrupt as error:
                raise SystemError from error  # as igraph does
    with pytest.raises(SystemError), interruptible():
        raise SystemError
