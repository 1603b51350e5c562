"""Deleting a run, a piece at a time, and nothing that another run or the user still refers to."""

from neo4j import ManagedTransaction

from .diagrams import Store
from .runs import get_run

_PIECE = 1000

_UNLINK = """
MATCH (run:Zhx {id: $run})-[reached:REACHED]->(g) WITH reached, g LIMIT $piece
CALL (g) { MATCH (g)-[step:STEP|REVISIT {run: $run}]-() WITH DISTINCT step DELETE step }
DELETE reached
RETURN g.key
"""
# Deletes those of the diagrams $keys that nothing refers to.
COLLECT_UNUSED = """
UNWIND $keys AS key
MATCH (g:Diagram {key: key})
WITH g, COLLECT { MATCH (g)-[:HAS]->(part) WHERE part.legs IS NOT NULL RETURN part }
  + COLLECT { MATCH (g)-[:SPIDER|BOX]->(part:Spider|Box) RETURN part } AS parts
WHERE COUNT { (g)--() } = size(parts)
  AND all(part IN parts WHERE COUNT { (part)-[:!WIRE&!LEG]-() } = 1
    AND NOT EXISTS { (part)-[:WIRE|LEG]-(far) WHERE NOT far IN parts })
FOREACH (part IN parts | DETACH DELETE part)
DELETE g
"""


def delete_run(store: Store, run_id: str) -> None:
    """Delete a run. If this is interrupted, the run stays hidden until `finish_deletions`."""
    unfinished = _unfinished(store)
    if run_id not in unfinished:
        get_run(store, run_id)
        mark = "MATCH (run:Zhx:Run {id: $run}) SET run.deleted = true"
        store.change(lambda transaction: transaction.run(mark, run=run_id).consume())
    finish_deletions(store)


def finish_deletions(store: Store) -> None:
    for run_id in _unfinished(store):
        while _delete_piece(store, run_id):
            pass


def _unfinished(store: Store) -> list[str]:
    rows = store.database.read("MATCH (run:Zhx:Run) WHERE run.deleted RETURN run.id")
    return [row[0] for row in rows]


def _delete_piece(store: Store, run_id: str) -> bool:
    def work(transaction: ManagedTransaction) -> bool:
        keys = transaction.run(_UNLINK, run=run_id, piece=_PIECE).value()
        if keys:
            transaction.run(COLLECT_UNUSED, keys=keys).consume()
        else:
            # A run that the user has linked to stays, empty and hidden.
            query = "MATCH (run:Zhx:Run {id: $run}) WHERE NOT EXISTS { (run)--() } DELETE run"
            transaction.run(query, run=run_id).consume()
        return bool(keys)

    return store.change(work)
