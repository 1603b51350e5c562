"""The rows of a user's query as Python values."""

from typing import Any

from ..calculus.errors import ZhxError
from ..calculus.text import parse
from .console import TIMEOUT_SECONDS, run_query
from .queries import saved_queries
from .store import Store


def query(
    store: Store, cypher: str, /, *, timeout: float = TIMEOUT_SECONDS, **parameters: Any
) -> list[dict[str, Any]]:
    """All the rows of a query that only reads, ready for `pandas.DataFrame`.

    `cypher` may be the name of a saved query. A stored diagram comes back as a `Diagram`, and any
    other node or relationship as a dictionary.

    >>> import zhx
    >>> with zhx.Store() as store:
    ...     (key,) = store.put([zhx.gates.h(3)])
    ...     zhx.query(store, "MATCH (g:Diagram {key: $key}) RETURN g", key=key)
    [{'g': parse('dim 3; in i0; out o0; H(i0 o0)')}]
    """
    saved = saved_queries().get(cypher)
    text = saved.text(parameters.pop("run", None)) if saved else cypher
    answer = run_query(store.database, text, parameters, timeout=timeout, limit=0)
    if answer.note:
        raise ZhxError(answer.note)
    return [{column: _value(item) for column, item in row.items()} for row in answer.rows]


def _value(item: Any) -> Any:
    match item:
        case {"labels": [*labels], "properties": {"zh": str(text)}} if "Diagram" in labels:
            return parse(text)
        case dict():
            return {key: _value(inner) for key, inner in item.items()}
        case list():
            return [*map(_value, item)]
    return item
