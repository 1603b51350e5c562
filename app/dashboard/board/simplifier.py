"""Simplifying the diagram in the editor."""

from typing import NoReturn

import streamlit as st

from ....calculus.canonical import key
from ....calculus.diagram import Diagram
from ....prover.verdict import Verdict
from ....rules.library import named
from ....search.rewriting.simplifying import simplify
from ..runtime import waiting
from ..runtime.jobs import Job
from ..runtime.shared import say
from ..runtime.waiting import Done
from ..widgets.pictures import picture
from ..widgets.verdicts import proof_downloads, show_basis
from .sheets import open_in_editor


def launch(diagram: Diagram, names: list[str] | None) -> NoReturn:
    rules = None if names is None else tuple(named(names))

    def work(job: Job[Done]) -> Done:
        found = simplify(diagram, rules, **job.hooks)
        return Done(value=(key(found.start), key(found.result), found))

    waiting.launch("Draw", "Simplifying", (diagram, rules), work)


def show(drawn: Diagram | None) -> None:
    """The last simplification, for as long as the editor holds its start or its result."""
    start, result, found = waiting.last_value() or (None, None, None)
    if not (found and drawn) or (now := key(drawn)) not in (start, result):
        return
    say("Simplified", "title")
    say(f"{found.summary.capitalize()}.", "plain")
    if start == result:
        return
    if now == start:
        picture(found.result, "smaller", height=170)
        opened = {"diagram": str(found.result)}
        st.button("Use the result", type="primary", on_click=open_in_editor, kwargs=opened)
    verdict = Verdict("proved", found.start, found.result, "", found.certificate, found.checked)
    show_basis(verdict, "The checker accepted the proof")
    proof_downloads(verdict, "simplified", "simplified", lambda: found.stages)
