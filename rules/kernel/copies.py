"""Whether a user's rule is a shipped one, but for its names, its order and its direction.

Each wire of a rule has two ends: both on one side, or one on each. So a rule is a graph, whose
vertices are the generators of both sides. Two rules with isomorphic graphs have the same instances,
and whatever is known of the one holds of the other.
"""

from collections import Counter
from collections.abc import Hashable, Iterator, Mapping, Sequence
from contextlib import suppress
from functools import lru_cache
from itertools import islice, permutations, product

from ...calculus.errors import TooLarge
from ..language.arithmetic import substitute
from ..language.elaboration import elaborate
from ..language.schema import Node, Schema, Side
from ..language.shipped import is_shipped, shipped

# So many orders of the generators of one side are tried, beginning with the written one.
_MOST_ORDERS = 120


@lru_cache(maxsize=4096)
def original(schema: Schema) -> Schema:
    """The shipped rule of which this is a copy. Any other rule is its own original."""
    for rule in () if is_shipped(schema.rule) else shipped().values():
        with suppress(TooLarge):
            if (ours := elaborate(rule, schema.dim)) and _is_copy(schema, ours):
                return ours
    return schema


def _is_copy(schema: Schema, ours: Schema) -> bool:
    if len(schema.arities) != len(ours.arities) or schema.rule.nonzero:
        return False
    same = {name: name for name in ours.arities}
    for arities in permutations(ours.arities):
        names = dict(zip(schema.arities, arities, strict=True))
        for sides in ((schema.lhs, schema.rhs), (schema.rhs, schema.lhs)):
            numbers = [substitute(e, names) for e in (schema.condition, *(s.sqrt for s in sides))]
            counts = [len(side.nodes) for side in (*sides, ours.lhs, ours.rhs)]
            if (
                numbers == [ours.condition, ours.lhs.sqrt, ours.rhs.sqrt]
                and counts[:2] == counts[2:]
            ):
                wanted = _graph(ours, (ours.lhs.nodes, ours.rhs.nodes), same)
                orders = product(*map(_orders, sides))
                if any(_graph(schema, nodes, names) == wanted for nodes in orders):
                    return True
    return False


def _orders(side: Side) -> Iterator[Sequence[Node]]:
    return islice(permutations(side.nodes), _MOST_ORDERS if len(side.nodes) <= 5 else 1)


def _graph(schema: Schema, sides: Sequence[Sequence[Node]], names: Mapping[str, str]) -> Hashable:
    """The generators in this order and the wires between them, with no wire's name."""
    vertices, ends = [], dict[Hashable, list[Hashable]]()
    for side, nodes in enumerate(sides):
        for place, node in enumerate(nodes):
            vertices.append((node.kind, node.label, node.family and names[node.family]))
            for end, leg in enumerate(node.legs):
                wire = leg if leg in schema.boundary else (side, leg)
                arities = tuple(sorted(names[name] for name in leg.arities))
                # P is the one generator whose legs have an order.
                ends.setdefault(wire, []).append((side, place, end * (node.kind == "P"), arities))
    return tuple(vertices), frozenset(Counter(map(tuple, ends.values())).items())
