"""Giving stored diagrams the keys that this machine's canonical labelling gives them.

It runs when the labelling or its library is new to a database. Each page is one transaction, and
a diagram that has the right key is left alone, so an interrupted pass is simply begun again.
"""

from collections.abc import Callable, Sequence
from typing import Any

from neo4j import ManagedTransaction

from ...calculus.canonical import relabelled
from ...calculus.diagram import Diagram
from ...calculus.errors import InputError
from ...calculus.text import parse
from ..connection import Database
from .fused import UNFUSE, write_fused
from .graph import CREATE_PARTS, graph_row, keyed
from .labelling import LIBRARY, labelling

PAGE = """
MATCH (g:Diagram) WHERE g.key > $after AND g.zh IS NOT NULL
WITH g ORDER BY g.key LIMIT 500
"""
_BEGIN = """
MATCH (schema:Zhx {id: 'schema'})
SET schema.libraries = CASE schema.labelling WHEN $labelling THEN schema.libraries ELSE [] END,
  schema.labelling = $labelling
"""
_END = "MATCH (schema:Zhx {id: 'schema'}) SET schema.libraries = schema.libraries + $library"
_REPLACE = """
MATCH (g:Diagram {key: $old})
CALL (g) { MATCH (g)-[:HAS]->(part) WHERE part.legs IS NOT NULL DETACH DELETE part }
CALL (g) {
  MATCH (g)<-[:REACHED]-(run:Zhx)
  SET run.root = CASE run.root WHEN $old THEN $row[0].key ELSE run.root END,
    run.smallest = CASE run.smallest WHEN $old THEN $row[0].key ELSE run.smallest END,
    run.target = CASE run.target WHEN $old THEN $row[0].key ELSE run.target END
}
SET g += $row[0]
WITH g, $row AS row
"""

Renumbering = Callable[[Sequence[int], Sequence[int]], tuple[list[int], list[int]]]


def renumbering(diagram: Diagram) -> Renumbering:
    """What turns a step's match and wires in this diagram into those in its canonical form."""
    _, order, wires = relabelled(diagram)
    index = {old: new for new, old in enumerate(order)}
    return lambda match, cut: (sorted(index[i] for i in match), sorted(wires[w] for w in cut))


def rekey(database: Database, change: Callable[[Callable[[ManagedTransaction], Any]], Any]) -> None:
    """`change` runs a transaction as the only writer."""
    database.write(_BEGIN, labelling=labelling())
    after: str | None = ""
    while after is not None:
        after = change(lambda transaction, after=after: _page(transaction, after))
    change(lambda transaction: transaction.run(_END, library=[LIBRARY]).consume())


def _page(transaction: ManagedTransaction, after: str) -> str | None:
    rows = transaction.run(PAGE + "RETURN g.key, g.zh", after=after).values()
    for old, text in rows:
        try:
            diagram = parse(text)
        except InputError:
            continue  # damaged, or not ours: `verify` tells
        item = keyed(diagram)
        if item.key == old or item.text == text:
            continue
        renumber = renumbering(diagram)
        steps = transaction.run(
            "MATCH (:Diagram {key: $old})-[s:STEP|REVISIT]->() WHERE s.match IS NOT NULL "
            "RETURN elementId(s), s.match, coalesce(s.wires, [])",
            old=old,
        ).values()
        transaction.run(
            "UNWIND $rows AS row MATCH ()-[s]->() WHERE elementId(s) = row[0] "
            "SET s.match = row[1], s.wires = CASE WHEN size(row[2]) > 0 THEN row[2] END",
            rows=[[name, *renumber(match, wires)] for name, match, wires in steps],
        ).consume()
        transaction.run(_REPLACE + CREATE_PARTS, old=old, row=graph_row(item)).consume()
        if transaction.run(UNFUSE, key=item.key).value():
            write_fused(transaction, [item[:2]])
    return str(rows[-1][0]) if rows else None
