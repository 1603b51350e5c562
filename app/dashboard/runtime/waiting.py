"""Jobs on a page: waiting in place for what the page needs, and a tray for what a person starts."""

import time
from collections.abc import Callable, Hashable, Mapping
from contextlib import suppress
from functools import partial
from typing import Any, NamedTuple, NoReturn, TypeVar

import streamlit as st

from ....calculus.errors import InputError
from ....db.local.progress import activity
from ....db.store import Store
from . import jobs, services
from .jobs import Job
from .shared import Waiting, go, link, say, sentence, switch

T = TypeVar("T")

# Quick work needs no progress bar. A question that comes again so soon was a double click.
_PATIENCE_SECONDS, _REPEAT_SECONDS = 0.5, 3
_MOST_NOTICES = 3


def result(title: str, key: str, function: Callable[..., T], *arguments: Hashable) -> T:
    """The value of a module's function, which is worked out in another process and remembered.

    While it is not there, this shows `title` with a Cancel button and raises `Waiting`. The job
    that was last asked for under the same `key` is dropped if it still runs.
    """
    work = partial(function, *arguments)
    job = jobs.start((function, arguments), title, lambda job: job.apart(work))
    old, st.session_state[f"job {key}"] = st.session_state.get(f"job {key}"), job
    if old and old is not job and old.is_running:
        jobs.forget(old)
    return _awaited(job, key, lambda: f"{title}: {time.monotonic() - job.started:.0f} s so far.")


def require_database() -> None:
    """Raise `Waiting` unless the database is up."""
    _awaited(services.database(), "database", _database_activity)


def prepare(example: Callable[[Store], object]) -> None:
    """Store a page's example, on the first visit since the dashboard started."""
    require_database()
    job = services.example(example)
    _awaited(job, "example", lambda: "This page's example is being worked out.")


def starting() -> None:
    """Say what is still starting, or has failed to."""
    with suppress(Waiting):
        _awaited(services.library(), "library", lambda: "The canvas is being downloaded.")
    with suppress(Waiting):
        meanwhile = "You can draw meanwhile."
        _awaited(services.database(), "database", lambda: f"{_database_activity()} {meanwhile}")


def _database_activity() -> str:
    return f"The database is not up yet: {activity() or 'connecting'}."


def _awaited(job: Job[T], key: str, words: Callable[[], str]) -> T:
    job.wait(_PATIENCE_SECONDS)
    with st.container():
        if job.is_running:
            _in_place(job, key, words)
            raise Waiting
        # Bad input stays bad. Any other cause may pass, as a lost connection does.
        if (error := job.error) and (job.lasting or not isinstance(error, InputError)):
            if job.cancel.is_set():
                say(f"{job.title} was cancelled.", "plain")
            else:
                say(sentence(error), "bad")
            st.button("Try again", key=f"again-{key}", on_click=jobs.forget, args=(job,))
            raise Waiting
    return job.outcome.result()


@st.fragment(run_every=0.4)
def _in_place(job: Job[Any], key: str, words: Callable[[], str]) -> None:
    if not job.is_running:
        st.rerun()
    with st.container(horizontal=True, vertical_alignment="center"):
        say(words(), "waiting")
        if not job.lasting:
            st.button("Cancel", key=f"cancel-{key}", on_click=job.cancel.set)


class Done(NamedTuple):
    """What a person's job ends with: the address of its result, a remark, and what is unstored."""

    address: Mapping[str, str] | None = None
    remark: str = ""
    value: Any = None


def launch(
    page: str, title: str, question: Hashable, work: Callable[[Job[Done]], Done], **traits: Any
) -> NoReturn:
    """Start a person's job, and turn to the `page` that will show its result.

    The same `question` is not worked on twice at once. `traits` are fields of `Job`.
    """
    name = page, question
    if (old := jobs.find(name)) and not old.is_running:
        recent = time.monotonic() - old.ended < _REPEAT_SECONDS
        if not recent or old.error or old.cancel.is_set():
            jobs.forget(old)
    job = jobs.start(name, title, work, page=page, **traits)
    st.session_state.pop("remark", None)
    if page != st.session_state["page"]:
        job.wait(_PATIENCE_SECONDS)
        switch(page, job=job.id)
    st.query_params["job"] = job.id
    job.wait(_PATIENCE_SECONDS)
    st.rerun()


def followed(page: str) -> Job[Done] | None:
    """The job that the address names, if that page shows its result."""
    wanted = st.query_params.get("job"), page
    return next((job for job in jobs.every() if (job.id, job.page) == wanted), None)


def collect() -> None:
    """Once the job in the address has ended, turn to its result, or say why there is none."""
    state, job = st.session_state, followed(st.session_state["page"])
    if job is None:
        st.query_params.pop("job", None)
    elif not job.is_running:
        job.seen = True
        if error := job.error:
            say(f"{job.title} {_ending(job)}. {sentence(error)}", "bad")
            return
        done = state[f"done {job.page}"] = job.outcome.result()
        del st.query_params["job"]
        if done.address is not None:
            go(**done.address)
        cancelled = f"{job.title} was cancelled. " * job.cancel.is_set()
        state["remark"] = _place(), cancelled + done.remark
    place, remark = state.get("remark", (None, ""))
    if remark and place == _place():
        say(remark.strip(), "caveat")


def _place() -> tuple[str | None, ...]:
    return st.session_state["page"], st.query_params.get("run"), st.query_params.get("hunt")


def last_value() -> Any:
    """The `value` of the job that this page last collected."""
    return st.session_state.get(f"done {st.session_state['page']}", Done()).value


def _ending(job: Job[Any]) -> str:
    return "was cancelled" if job.cancel.is_set() else "failed" if job.error else "has ended"


def tray(running_before: list[Job[Any]]) -> None:
    """The running jobs of every page, and those that ended while the person was elsewhere.

    A page that was drawn while one of the jobs `running_before` ended is drawn again.
    """
    if not all(job.is_running for job in running_before):
        st.rerun()
    ended = [job for job in jobs.every() if job.page and not (job.is_running or job.seen)]
    for job in ended[-_MOST_NOTICES:]:
        with st.container(horizontal=True, vertical_alignment="center", key=f"notice-{job.id}"):
            say(f"{job.title} {_ending(job)}.", "plain")
            link(job.page, "See why" if job.error else "See the result", job=job.id)
            seen: dict[str, Any] = {"on_click": setattr, "args": (job, "seen", True)}
            st.button("Dismiss", key=f"dismiss-{job.id}", type="tertiary", **seen)
    if shown := list(dict.fromkeys([*running_before, *running()])):
        _progress(shown)


def running() -> list[Job[Any]]:
    return [job for job in jobs.every() if job.page and job.is_running]


@st.fragment(run_every=0.4)
def _progress(shown: list[Job[Any]]) -> None:
    if not all(job.is_running for job in shown):
        st.rerun()
    for job in shown:
        bar, button = st.columns([4, 1], vertical_alignment="center")
        with bar:
            say(f"{job.title}: {'cancelling' if job.cancel.is_set() else job.status}", "plain")
            st.progress(min(max(job.fraction, 0.0), 1.0))
        if job.cancellable:
            button.button("Cancel", key=f"cancel-{job.id}", on_click=job.cancel.set)
