"""Reading several stored diagrams at once, to draw them."""

from collections.abc import Iterable

from ..calculus.diagram import Diagram
from ..calculus.text import parse
from .store import Store


def diagrams(store: Store, keys: Iterable[str], largest: int) -> dict[str, Diagram]:
    """Those of the keys that name a stored diagram of at most that size."""
    rows = store.database.read(
        "UNWIND $keys AS key MATCH (g:Diagram {key: key}) WHERE g.size <= $largest "
        "RETURN key, g.zh",
        keys=list(keys),
        largest=largest,
    )
    return {key: parse(text) for key, text in rows}


def sample(store: Store, dim: int, most: int, largest: int) -> dict[str, Diagram]:
    """Some stored diagrams of one dimension and at most that size."""
    rows = store.database.read(
        "MATCH (g:Diagram {dim: $dim}) WHERE g.size <= $largest RETURN g.key, g.zh LIMIT $most",
        dim=dim,
        most=most,
        largest=largest,
    )
    return {key: parse(text) for key, text in rows}
