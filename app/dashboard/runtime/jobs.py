"""Long work in the background. Jobs belong to the process, so they outlive a reload."""

import secrets
import threading
import time
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

import streamlit as st

from .shared import say, sentence

_KEPT = 20
_jobs: dict[str, "Job"] = {}


@dataclass
class Job:
    """The work sets `fraction` and `status` as it goes, and returns soon after `cancel` is set."""

    page: str
    title: str
    cancellable: bool
    fraction: float = 0.0
    status: str = "working"
    result: Any = None
    error: str | None = None
    cancel: threading.Event = field(default_factory=threading.Event)
    done: threading.Event = field(default_factory=threading.Event)

    @property
    def hooks(self) -> dict[str, Any]:
        """The arguments by which `prove` and `normalize` report, and learn of a cancel."""
        return {"progress": self._spent, "cancelled": self.cancel.is_set}

    @property
    def exploring(self) -> dict[str, Any]:
        """The same for an exploration, which counts diagrams."""
        return {"progress": self._found, "cancelled": self.cancel.is_set}

    def _found(self, done: int, total: int) -> None:
        self.fraction, self.status = done / total, f"{done:,} of at most {total:,} diagrams"

    def _spent(self, done: int, total: int) -> None:
        self.fraction = done / max(total, 1)
        self.status = f"{self.fraction:.0%} of the budget spent"


def start(page: str, title: str, work: Callable[[Job], Any], cancellable: bool = True) -> str:
    """Run `work`, which must not call Streamlit, and name the job in the URL and here."""
    job, name = Job(page, title, cancellable), secrets.token_hex(4)

    def run() -> None:
        try:
            job.result = work(job)
        except Exception as error:
            job.error = sentence(error)
        finally:
            job.done.set()

    for old in [key for key, other in list(_jobs.items()) if other.done.is_set()][:-_KEPT]:
        _jobs.pop(old, None)
    _jobs[name] = job
    threading.Thread(target=run, name=title, daemon=True).start()
    st.query_params["job"] = name
    job.done.wait(0.3)  # quick work needs no progress bar
    return name


def watch(page: str) -> Job | None:
    """Show this page's running jobs. Once the job in the URL has succeeded, hand it over once."""
    name = st.query_params.get("job", "")
    running = [key for key, job in list(_jobs.items()) if job.page == page and _busy(key)]
    with st.container():
        if running:
            _progress(running)
        if not name or name in running:
            return None
        del st.query_params["job"]
        job = _jobs.get(name)
        if job and job.error:
            say(job.error, "bad")
    return job if job and job.page == page and not job.error else None


def cancel(name: str) -> None:
    if job := _jobs.get(name):
        job.cancel.set()


def _busy(name: str) -> bool:
    return name in _jobs and not _jobs[name].done.is_set()


@st.fragment(run_every=0.5)
def _progress(names: list[str]) -> None:
    if not all(map(_busy, names)):
        st.rerun()
    for name in names:
        job = _jobs[name]
        bar, button = st.columns([6, 1], vertical_alignment="center")
        with bar:
            say(f"{job.title}: {'stopping' if job.cancel.is_set() else job.status}", "plain")
            st.progress(min(max(job.fraction, 0.0), 1.0))
        if job.cancellable:
            button.button("Cancel", key=f"cancel-{name}", on_click=job.cancel.set)


def stop_all(seconds: float = 5) -> None:
    deadline = time.monotonic() + seconds
    for job in list(_jobs.values()):
        job.cancel.set()
    for job in list(_jobs.values()):
        job.done.wait(max(0, deadline - time.monotonic()))
