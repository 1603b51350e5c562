"""Computations that a page needs and that may be long: matrices, and the checking of proofs.

Each runs in a worker process, since only a process can be stopped at any moment. A worker whose
task ends well is kept for the next, as starting one takes a second.
"""

import threading
import time
from collections.abc import Callable, Hashable
from concurrent.futures import Future, wait
from contextlib import ExitStack
from dataclasses import dataclass, field
from functools import partial
from operator import call
from typing import Any, TypeVar

import streamlit as st

from ....search.hunt.workers import worker
from . import evidence
from .shared import Waiting, say

T = TypeVar("T")

_KEPT, _PATIENCE_SECONDS = 32, 0.5
_lock = threading.Lock()
_tasks: dict[Hashable, "_Task"] = {}
_idle: list[tuple[ExitStack, Any]] = []


@dataclass(eq=False)
class _Task:
    outcome: Future[Any] = field(default_factory=Future)
    cancel: threading.Event = field(default_factory=threading.Event)
    started: float = field(default_factory=time.monotonic)


def result(title: str, key: str, function: Callable[..., T], *arguments: Hashable) -> T:
    """The value of a module's function, which is remembered.

    While it is not there, this shows `title` with a Cancel button and raises `Waiting`. A task
    that was last asked for under the same `key` is cancelled, since nobody waits for it now.
    """
    name = (function, arguments)
    old = st.session_state.get(f"task {key}")
    st.session_state[f"task {key}"] = name
    with _lock:
        if old != name and old in _tasks and not _tasks[old].outcome.done():
            _tasks.pop(old).cancel.set()
        task = _tasks.pop(name, None) or _begin(partial(function, *arguments))
        _tasks[name] = task
        for stale in [other for other, one in _tasks.items() if one.outcome.done()][:-_KEPT]:
            del _tasks[stale]
    wait([task.outcome], max(0, task.started + _PATIENCE_SECONDS - time.monotonic()))
    with st.container():
        if task.cancel.is_set():
            with st.container(horizontal=True, vertical_alignment="center"):
                say(f"{title} was cancelled.", "plain")
                st.button(
                    "Try again", key=f"again-{key}", on_click=forget, args=(function, *arguments)
                )
            raise Waiting
        if not task.outcome.done():
            _progress(title, key, task)
            raise Waiting
    if task.outcome.exception():
        _tasks.pop(name, None)  # the cause may pass, as a lost connection does
    return task.outcome.result()


def forget(function: Callable[..., Any], *arguments: Hashable) -> None:
    _tasks.pop((function, arguments), None)


@st.fragment(run_every=0.4)
def _progress(title: str, key: str, task: _Task) -> None:
    if task.outcome.done() or task.cancel.is_set():
        st.rerun()
    with st.container(horizontal=True, vertical_alignment="center"):
        say(f"{title}: {time.monotonic() - task.started:.0f} s so far.", "waiting")
        st.button("Cancel", key=f"cancel-{key}", on_click=task.cancel.set)


def _begin(work: Callable[[], Any]) -> _Task:
    task, spare = _Task(), _idle.pop() if _idle else None

    def run() -> None:
        stack = spare[0] if spare else ExitStack()
        try:
            ask = spare[1] if spare else stack.enter_context(worker())
            answers = list(ask(task.cancel.is_set, call, [work]))
        except Exception as error:
            stack.close()
            task.outcome.set_exception(error)
            return
        if answers and not _idle:
            _idle.append((stack, ask))
        else:
            stack.close()
        task.outcome.set_result(answers[0] if answers else None)

    threading.Thread(target=run, daemon=True).start()
    return task


def warm_up() -> None:
    """Have a worker ready, with the checker loaded."""
    _begin(evidence.nothing)


def stop_all() -> None:
    for task in list(_tasks.values()):
        task.cancel.set()
    while _idle:
        _idle.pop()[0].close()
