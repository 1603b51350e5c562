"""A diagram's fused form as a graph of spiders and boxes, beside the graph of its generators.

Every diagram of a run modulo fusion has one. Any other gets one when a query first needs it.
"""

import re
from collections.abc import Callable, Iterable
from contextlib import suppress
from functools import lru_cache
from typing import Any

from neo4j import ManagedTransaction

from ...calculus.diagram import Diagram
from ...calculus.errors import InputError
from ...calculus.text import parse
from ...rules.matching.anatomy import Anatomy
from ..connection import Database
from .graph import PLAN_ONCE

Change = Callable[[Callable[[ManagedTransaction], Any]], Any]

_PAGE = 300

UNFUSED = f"""{PLAN_ONCE}
UNWIND $batch.keys AS key
MATCH (g:Diagram {{key: key}}) USING INDEX SEEK g:Diagram(key)
WITH g WHERE g.spiders IS NULL AND g.zh IS NOT NULL RETURN collect([g.key, g.zh])
"""
FUSE = f"""{PLAN_ONCE}
UNWIND $batch.rows AS row
MATCH (g:Diagram {{key: row[0]}}) USING INDEX SEEK g:Diagram(key)
SET g += row[1]
WITH g, row
CALL (g, row) {{
  UNWIND range(0, size(row[2]) - 1) AS k
  CREATE (g)-[:SPIDER]->(s:Spider {{index: k, degree: row[2][k], inner: NOT k IN row[1].boundary}})
  RETURN collect(s) AS spiders
}}
UNWIND range(0, size(row[3]) - 1) AS k
WITH g, spiders, k, row[3][k] AS p
CREATE (g)-[:BOX]->(b:Box {{index: k, arity: size(p[0]), copy: p[1], generator: p[2], label: p[3]}})
WITH b, spiders, p UNWIND p[0] AS leg
WITH b, spiders[leg] AS s
CREATE (b)-[:LEG]->(s)
"""
UNFUSE = """
MATCH (g:Diagram {key: $key}) WHERE g.spiders IS NOT NULL
CALL (g) { MATCH (g)-[:SPIDER|BOX]->(part:Spider|Box) DETACH DELETE part }
REMOVE g.spiders, g.boxes, g.weight, g.boundary, g.fused_sqrt RETURN g.key
"""


def fused_row(key: str, diagram: Diagram) -> list[Any]:
    """[key, properties, degrees of the spiders, boxes], which is what the database holds."""
    anatomy = Anatomy(diagram)
    host = anatomy.host
    properties = {
        "spiders": host.fused.variables,
        "boxes": len(host.boxes),
        "weight": host.weight,
        "boundary": host.boundary,
        "fused_sqrt": host.fused.sqrt,
    }
    boxes = [
        [list(legs), 1 + index - host.first[index], anatomy.owner[index], label]
        for index, (legs, label) in enumerate(host.boxes)
    ]
    return [key, properties, host.legs, boxes]


def arity_properties(use: str | None) -> dict[str, int] | None:
    """The arities at the head of a step's `use`, as properties such as `arity_n`."""
    return _arities(use.partition("}")[0]) if use else None


@lru_cache(maxsize=4096)
def _arities(head: str) -> dict[str, int] | None:
    return {
        f"arity_{name}": int(n) for name, n in re.findall(r'"(\w+)": ?(\d{1,9})\b', head)
    } or None


def write_fused(transaction: ManagedTransaction, diagrams: Iterable[tuple[str, Diagram]]) -> None:
    """Give stored diagrams that have no fused graph theirs."""
    if rows := [fused_row(*pair) for pair in diagrams]:
        transaction.run(FUSE, batch={"rows": rows}).consume()


def ensure_fused(transaction: ManagedTransaction, keys: list[str]) -> None:
    """The same for any stored diagrams. Call it within `Store.change`."""
    lacking, keys = [], list(dict.fromkeys(keys))
    for key, text in transaction.run(UNFUSED, batch={"keys": keys}).value()[0] if keys else ():
        with suppress(InputError):  # damaged, or not ours: `verify` tells
            lacking.append((key, parse(text)))
    write_fused(transaction, lacking)


def unfused_keys(database: Database, dim: int | None = None, run: str | None = None) -> list[str]:
    """The diagrams that have no fused graph, of one dimension or run if that is given."""
    start = "" if run is None else "(:Zhx {id: $run})-[:REACHED]->"
    query = f"""MATCH {start}(g:Diagram)
        WHERE g.spiders IS NULL AND g.zh IS NOT NULL AND g.dim = coalesce($dim, g.dim)
        RETURN collect(g.key)"""
    return database.read(query, dim=dim, run=run)[0][0]


def fuse_all(
    change: Change, keys: list[str], progress: Callable[[int, int], None] = lambda done, total: None
) -> None:
    """The same, a page to a transaction, so that what was done before an interruption is kept."""
    for start in range(0, len(keys), _PAGE):
        progress(start, len(keys))
        change(
            lambda transaction, page=keys[start : start + _PAGE]: ensure_fused(transaction, page)
        )
