"""Whether the nodes and relationships of stored diagrams are those that their texts give."""

from collections import Counter
from collections.abc import Iterator, Sequence
from typing import Any

from ...calculus.errors import InputError
from ...calculus.text import parse
from ...db.store import Store
from ...db.store.fused import fused_row
from ...db.store.graph import graph_row, keyed
from ...db.store.rekey import PAGE

_PARTS = """
WITH g, [(g)-[:HAS]->(n) | n] AS parts, [(g)-[:SPIDER]->(n) | n] AS spiders
RETURN properties(g),
  [n IN parts WHERE n:Generator | [n.kind, n.legs, n.index, n.label, n.arity]],
  [n IN parts WHERE n:Boundary | [n.kind, n.position, n.legs]],
  [(g)-[:HAS]->(n)-[w:WIRE]->(far) | [n.legs, far.legs, w.id, w.rank]],
  COUNT { MATCH (g)-[:HAS]->()-[:WIRE]-(far) WHERE NOT far IN parts },
  [n IN spiders WHERE n:Spider | [n.index, n.degree, n.inner, COUNT { (n)<-[:LEG]-() }]],
  [(g)-[:BOX]->(n:Box) | [n.index, n.arity, n.copy, n.generator, n.label,
    [(n)-[:LEG]->(far) | CASE WHEN far IN spiders THEN far.index ELSE -1 END]]]
"""


def pages(store: Store) -> Iterator[list[tuple[Any, ...]]]:
    """All that the database holds of its diagrams, a few hundred at a time."""
    after = ""
    while rows := store.database.read(PAGE + _PARTS, after=after):
        after = rows[-1][0]["key"]
        yield list(map(tuple, rows))


def page_faults(page: Sequence[Sequence[Any]]) -> tuple[int, list[str]]:
    """The number of diagrams on a page, and what is wrong with them."""
    return len(page), [f"diagram {r[0]['key']}: {fault}" for r in page if (fault := _fault(*r))]


def _fault(
    properties: dict[str, Any],
    generators: list[Any],
    boundary: list[Any],
    wires: list[Any],
    stray: int,
    spiders: list[Any],
    boxes: list[Any],
) -> str | None:
    try:
        item = keyed(parse(str(properties["zh"])))
    except InputError as error:
        return f"its text cannot be read ({error})"
    facts, nodes, points, joins = graph_row(item)
    if wrong := [name for name, value in facts.items() if properties.get(name) != value]:
        return f"its text does not agree with its {', '.join(wrong)}"
    legs = [node[1] for node in nodes] + [[point[2]] for point in points]
    for name, found, expected in (
        ("generators", generators, [[*node, len(node[1])] for node in nodes]),
        ("boundary points", boundary, [[kind, place, [end]] for kind, place, end in points]),
        ("wires", wires + [None] * stray, [[legs[a], legs[b], *rest] for a, b, *rest in joins]),
    ):
        if Counter(map(repr, found)) != Counter(map(repr, expected)):
            return f"its {name} are not those of its text"
    if "spiders" not in properties:
        return "it has only a part of its fused graph" if spiders or boxes else None
    _, facts, degrees, parts = fused_row(item.key, item.diagram)
    expected = [[k, legs, k not in facts["boundary"], legs] for k, legs in enumerate(degrees)]
    expected += ([k, len(legs), *rest, legs] for k, (legs, *rest) in enumerate(parts))
    found = spiders + [[*box[:-1], sorted(box[-1], key=lambda v: v or 0)] for box in boxes]
    if facts != {name: properties.get(name) for name in facts}:
        return "its text does not agree with the counts of its fused graph"
    if Counter(map(repr, found)) != Counter(map(repr, expected)):
        return "its fused graph is not that of its text"
    return None
