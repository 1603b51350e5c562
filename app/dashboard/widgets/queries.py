"""The Cypher page's query, which another page may also fill in and run."""

from collections.abc import Sequence
from typing import NoReturn

from ....calculus.diagram import Generator
from ....calculus.errors import InputError
from ....db.console import run_query
from ....search.stored.finding import pattern_query, pattern_rule, selection_pattern
from ..runtime import waiting, workspace
from ..runtime.jobs import Job
from ..runtime.services import store
from ..runtime.waiting import Done
from . import fields

KEY = "live-query"
SECONDS, ROWS = 120, 500


def fill(query: str | None) -> None:
    """Put a query in the box. What was there goes into the history."""
    workspace.record(str(workspace.choice(KEY) or ""))
    fields.put(KEY, query)


def find(selected: Sequence[Generator], dim: int, run_id: str | None = None) -> NoReturn:
    """Look for a selection in the stored diagrams, with the query of `zhx find`."""
    if not selected:
        raise InputError("select the spiders, boxes or gates to look for")
    fill(query := pattern_query(pattern_rule(selection_pattern(selected)), dim, run_id))
    run(query)


def run(query: str) -> NoReturn:
    """The job's value is the query with its `Answer`."""

    def work(job: Job[Done]) -> Done:
        job.status = "waiting for Neo4j"
        answer = run_query(
            store().database, query, cancelled=job.cancel.is_set, timeout=SECONDS, limit=ROWS
        )
        return Done(value=(query, answer))

    waiting.launch("Cypher", "The query", query, work)
