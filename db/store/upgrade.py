"""Bringing a database of format 1 up to format 2, which has fused graphs and plain arities.

Each page is one transaction, and what has been done is left alone, so an interrupted upgrade goes
on where it stopped. The schema is marked as `upgrading` until the end.
"""

import json
import sys
from functools import partial

from neo4j import ManagedTransaction

from ..connection import Database
from .fused import Change, arity_properties, ensure_fused

_PAGE = 300

_RUNS = "MATCH (run:Zhx:Run) WHERE run.deleted IS NULL RETURN run.id, run.settings"
# A diagram gets its graph in the same transaction in which the steps out of it get their arities.
_LEFT = """
MATCH (run:Zhx)-[:REACHED]->(g:Diagram) WHERE run.id IN $runs AND g.spiders IS NULL
RETURN DISTINCT g.key
"""
_USES = """
UNWIND $keys AS key MATCH (:Diagram {key: key})-[step:STEP|REVISIT]->()
WHERE step.use IS NOT NULL AND NOT step.use STARTS WITH "[{}"
RETURN collect([elementId(step), left(step.use, 200)])
"""
_SET = "UNWIND $rows AS row MATCH ()-[step]->() WHERE elementId(step) = row[0] SET step += row[1]"
_END = "MATCH (schema:Zhx {id: 'schema'}) REMOVE schema.upgrading"


def upgrade(database: Database, change: Change) -> None:
    runs = [run for run, settings in database.read(_RUNS) if _is_fused(settings)]
    keys = [row[0] for row in database.read(_LEFT, runs=runs)] if runs else []
    if len(keys) > 10 * _PAGE:
        print(f"note: upgrading {len(keys):,} stored diagrams, once", file=sys.stderr)
    for start in range(0, len(keys), _PAGE):
        change(partial(_page, keys=keys[start : start + _PAGE]))
    change(lambda transaction: transaction.run(_END).consume())


def _is_fused(settings: str) -> bool:
    try:
        return bool(json.loads(settings).get("modulo"))
    except (ValueError, TypeError, AttributeError):
        return False  # damaged, or not ours: `verify` tells


def _page(transaction: ManagedTransaction, keys: list[str]) -> None:
    ensure_fused(transaction, keys)
    (uses,) = transaction.run(_USES, keys=keys).value()
    rows = [[step, arities] for step, use in uses if (arities := arity_properties(use))]
    transaction.run(_SET, rows=rows).consume()
