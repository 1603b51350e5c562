"""A user's condition on matches, in Cypher."""

from collections.abc import Iterator
from contextlib import contextmanager

from ...calculus.errors import InputError
from ...db import console
from ...db.connection import DatabaseError
from ...db.store import Store

# It binds what `db.compiler.fusion` binds for a filter, and gives no row.
_PROBE = (
    'MATCH (g:Diagram) WITH g, "" AS rule, "" AS direction, 0 AS growth, {n: 0} AS arities, '
    "[g] AS boxes, [g] AS spiders LIMIT 0 WHERE (\n%s\n) RETURN 1"
)


def check_filter(store: Store, where: str) -> None:
    """Refuse what is no condition, and all that `zhx cypher` refuses.

    An imported run brings its filter with it, so this is done whenever a run goes on.
    """
    try:
        console.run_query(store.database, _PROBE % where)
    except InputError as error:
        names = "g, rule, direction, growth, arities, boxes and spiders"
        raise InputError(f"{error.cause}; a filter is a condition on {names}", "--where") from None


@contextmanager
def blamed_on_filter() -> Iterator[None]:
    """Some faults of a filter, such as a division by zero, show only when it meets a match."""
    try:
        yield
    except DatabaseError as error:
        if not error.code.startswith("Neo.ClientError.Statement"):
            raise
        raise InputError(f"the filter failed on a match, and {error}", "--where") from None
