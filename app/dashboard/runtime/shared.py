"""What every page needs: a way to the others, and plain sentences.

Streamlit reads labels and messages as Markdown, in which a user's text could load an image. So
whatever holds such text goes through `say`, `st.code`, or an option of a select box.
"""

import logging
import re
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from functools import cache
from html import escape
from typing import Literal, NoReturn

import streamlit as st

from ....calculus.errors import ZhxError
from ....calculus.plurals import counted
from ....db.store.runs import Run
from ....rules.language.elaboration import elaborate
from ....rules.language.shipped import SETS, shipped_set
from ...proof_options import factor_of

Tone = Literal["plain", "note", "good", "bad", "caveat", "title", "waiting"]

_SHOWN = ("run", "node", "step", "use", "part", "line", "hunt", "equation", "job", "result")
# The library's advice names options of the command line. These are the same controls on a page.
_CONTROLS = {
    r"run the command again": "try again",
    r"give -d\b": "give d",
    r"with --side": "of the sides,",
    r"use --up-to (\w+)": r"set Equal to 'up to a \1'",
    r"(?:use )?--rules ([\w.,-]*\w)": r"choose \1 under Rules",
    r"--round-angles": "'Round angles'",
    r"--pair-wires": "'Pair wires'",
    r"--ancillas": "'Ancillas'",
    r"--tikz-direction": "'Direction'",
    r"--tikz-styles": "'Its .tikzstyles file'",
    r"--(?:tikz-)?style\b": "'Meanings'",
}


class Waiting(Exception):
    """What a part of the page needs is not there yet, and the page already says so."""


def go(**values: str | int | None) -> None:
    """Show these instead, and stop following a job. The filters stay in the address."""
    given = {name: str(value) for name, value in values.items() if value is not None}
    for name in set(_SHOWN) - given.keys():
        st.query_params.pop(name, None)
    st.query_params.update(given)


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
    end = "cancelled" if run.state.get("limit") == "cancelled" else run.stop
    if factor := factor_of(run):
        end += f" up to the factor {factor[:40]}"
    kind = {"normalize": f"{run.settings.get('strategy')}, {end}; ", "prove": f"{end}; "}
    return f"{run.name or run.kind} ({kind.get(run.kind, '')}d = {run.dim}, {run.id})"


def in_sets(names: Iterable[str], dim: int) -> list[str]:
    """These rules, with the name of a set in place of all its members."""
    rest, sets = list(names), []
    for name in ("paper", "basic", "lemmas", "labels"):
        if (members := _members(name, dim)) <= set(rest):
            sets.append(name)
            rest = [rule for rule in rest if rule not in members]
    return sets + rest


def rule_sets(names: Iterable[str], dim: int, whole: bool = False) -> str:
    """These rules in a few words. Many are only counted, unless the `whole` list is wanted."""
    names = in_sets(names, dim)
    sets = [name for name in names if name in SETS]
    count = len(names) - len(sets)
    return ", ".join(names if whole or count <= 6 else [*sets, counted(count, "rule")])


@cache
def _members(name: str, dim: int) -> frozenset[str]:
    return frozenset(rule.name for rule in shipped_set(name) if elaborate(rule, dim))


def in_page_words(text: str) -> str:
    for option, control in _CONTROLS.items():
        text = re.sub(option, control, text)
    return text


def sentence(error: BaseException) -> str:
    if isinstance(error, MemoryError):
        return "This machine ran out of memory."
    if not isinstance(error, ZhxError | OSError):
        logging.getLogger(__name__).error("The dashboard met a fault", exc_info=error)
        return f"zhx met a fault of its own ({type(error).__name__}); the terminal has the details."
    text = in_page_words(str(error))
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
