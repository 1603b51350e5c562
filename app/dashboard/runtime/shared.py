"""What every page needs: the database, and plain sentences.

Streamlit reads labels and messages as Markdown, in which a user's text could load an image. So
whatever holds such text goes through `say`, `st.code`, or an option of a select box.
"""

import logging
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager, suppress
from functools import cache
from html import escape
from typing import Any, Literal, NoReturn

import streamlit as st

from ....calculus.errors import ZhxError
from ....calculus.plurals import counted
from ....db.local.progress import activity
from ....db.store import Store
from ....db.store.runs import Run
from ....rules.language.elaboration import elaborate
from ....rules.language.shipped import shipped_set
from . import services

Tone = Literal["plain", "note", "good", "bad", "caveat", "title", "waiting"]


class Waiting(Exception):
    """What a part of the page needs is not there yet, and the page already says so."""


def store() -> Store:
    """The one connection of this process. This waits for the database to start."""
    return services.DATABASE.get()


def require_database() -> None:
    """Raise `Waiting` unless the database is up."""
    _require(services.DATABASE, _database_activity)


def prepare(example: Callable[[Store], object]) -> None:
    """Store a page's example, on the first visit since the dashboard started."""
    require_database()
    _require(services.example(example), lambda: "This page's example is being worked out.")


def starting() -> None:
    """Say what is still starting, or has failed to."""
    for service, words in (
        (services.LIBRARY, lambda: "The canvas is being downloaded."),
        (services.DATABASE, lambda: f"{_database_activity()} You can draw meanwhile."),
    ):
        with suppress(Waiting):
            _require(service, words, patience=0)


def _database_activity() -> str:
    return f"The database is not up yet: {activity() or 'connecting'}."


def _require(
    service: services.Service[Any], words: Callable[[], str], patience: float = 0.3
) -> None:
    with st.container():
        with suppress(Exception):
            service.get(patience)
        if service.is_ready:
            return
        if isinstance(error := service.failure, Exception):
            say(sentence(error), "bad")
            if st.button("Try again", key=f"restart-{id(service)}"):
                service.start()
                st.rerun()
        else:
            _until_started(service, words)
    raise Waiting


@st.fragment(run_every=0.5)
def _until_started(service: services.Service[Any], words: Callable[[], str]) -> None:
    if not service.is_starting:
        st.rerun()
    say(words(), "waiting")


def switch(page: str, **address: str) -> NoReturn:
    st.switch_page(st.session_state["pages"][page], query_params=address)


def link(page: str, label: str, **address: str) -> None:
    st.page_link(
        st.session_state["pages"][page],
        label=label,
        icon=":material/arrow_forward:",
        query_params=address,
    )


def say(text: str, tone: Tone = "note") -> None:
    role = {"bad": ' role="alert"', "good": ' role="status"'}.get(tone, "")
    st.html(f'<p class="zh-{tone}"{role}>{escape(text)}</p>')


def run_title(run: Run) -> str:
    end = run.stop
    kind = {"normalize": f"{run.settings.get('strategy')}, {end}; ", "prove": f"{end}; "}
    return f"{run.name or run.kind} ({kind.get(run.kind, '')}d = {run.dim}, {run.id})"


def rule_sets(names: Iterable[str], dim: int) -> str:
    """These rules in a few words: a whole set goes by its name."""
    rest, sets = list(names), []
    for name in ("paper", "basic", "lemmas"):
        if (members := _members(name, dim)) <= set(rest):
            sets.append(name)
            rest = [rule for rule in rest if rule not in members]
    return ", ".join(sets + (rest if len(rest) <= 6 else [counted(len(rest), "rule")]))


@cache
def _members(name: str, dim: int) -> frozenset[str]:
    return frozenset(rule.name for rule in shipped_set(name) if elaborate(rule, dim))


def sentence(error: Exception) -> str:
    if isinstance(error, MemoryError):
        return "This machine ran out of memory."
    if not isinstance(error, ZhxError | OSError):
        logging.getLogger(__name__).error("The dashboard met a fault", exc_info=error)
        return f"zhx met a fault of its own ({type(error).__name__}); the terminal has the details."
    text = str(error).replace("run the command again", "try again")
    text = text.replace("give -d", "give d").replace("with --side", "of the sides,")
    # A file's name keeps its case.
    text = text if getattr(error, "source", None) else text[:1].upper() + text[1:]
    return text if text.endswith((".", "?")) or "\n" in text else f"{text}."


@contextmanager
def sentences() -> Iterator[None]:
    """Show a failure within the block as one sentence, and go on after it."""
    try:
        yield
    except Waiting:
        pass
    except Exception as error:
        say(sentence(error), "bad")
