"""Diagrams in Neo4j: each is a property graph, immutable, and stored once under its key."""

from collections.abc import Callable, Iterable
from typing import Self, TypeVar

from neo4j import ManagedTransaction

from ...calculus.diagram import Diagram
from ...calculus.errors import InputError, ZhxError, quoted
from ...calculus.text import parse
from ..connection import Database, connect
from .graph import PLAN_ONCE, keyed, write_diagrams
from .labelling import labelling
from .rekey import rekey
from .schema import VERSION, prepare
from .upgrade import upgrade

T = TypeVar("T")

# Writers take turns. That rules out deadlocks, duplicates, and a deletion racing a write.
_LOCK = f"""{PLAN_ONCE}
MATCH (schema:Zhx {{id: 'schema'}}) USING INDEX SEEK schema:Zhx(id)
SET schema.lock = true REMOVE schema.lock
RETURN schema.version, schema.labelling
"""


class Store:
    """The database, with its schema in place. Close it, or use it in a `with` block.

    >>> import zhx
    >>> with zhx.Store() as store:
    ...     store.diagram(*store.put([zhx.gates.h(3)]))
    parse('dim 3; in i0; out o0; H(i0 o0)')
    """

    def __init__(self, database: Database | None = None) -> None:
        self._owned = database is None
        self.database = database or connect()
        try:
            self._prepare()
        except BaseException:
            self.close()
            raise

    def change(
        self,
        work: Callable[[ManagedTransaction], T],
        early: Callable[[ManagedTransaction], object] = lambda transaction: None,
    ) -> T:
        """Run `work` in one transaction, as the only writer. `early` runs in it before its turn."""

        def locked(transaction: ManagedTransaction) -> T:
            early(transaction)
            if transaction.run(_LOCK).values() != [[VERSION, labelling()]]:
                raise ZhxError(
                    "another release of zhx has changed this database, or it was emptied; "
                    "start zhx again"
                )
            return work(transaction)

        return self.database.transact(locked)

    def _prepare(self) -> None:
        is_keyed, is_upgraded = prepare(self.database)
        if not is_keyed:
            rekey(self.database, self.change)
        if not is_upgraded:
            upgrade(self.database, self.change)

    def put(self, diagrams: Iterable[Diagram]) -> list[str]:
        """Store diagrams that belong to no run, and return their keys."""
        items = [keyed(diagram) for diagram in diagrams]
        self.change(lambda transaction: write_diagrams(transaction, items))
        return [item.key for item in items]

    def diagram(self, key: str) -> Diagram:
        rows = self.database.read("MATCH (g:Diagram {key: $key}) RETURN g.zh", key=key)
        if not rows or rows[0][0] is None:
            raise InputError(f"no stored diagram has the key {quoted(key)}")
        return parse(rows[0][0])

    def close(self) -> None:
        if self._owned:
            self.database.close()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        self.close()
