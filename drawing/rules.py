"""The instance by which a rule is drawn."""

from dataclasses import replace

from ..calculus.diagram import Diagram
from ..rules.language.arithmetic import value
from ..rules.language.schema import Schema, strands

_LARGEST_DRAWN = 3000


def usual_arities(schema: Schema) -> dict[str, int]:
    arities = dict.fromkeys(schema.arities, 2)
    return arities if schema.admits(arities) else next(schema.small_arities(4), arities)


def sides_of(schema: Schema, arities: dict[str, int]) -> list[Diagram] | None:
    """An instance, with its first list of boundary wires bent to the left; None if it is huge."""
    if max(value(side.size, arities) for side in (schema.lhs, schema.rhs)) > _LARGEST_DRAWN:
        return None
    bent = len(strands(schema.boundary[0], arities)) if len(schema.boundary) > 1 else 0
    return [
        replace(side, inputs=side.outputs[:bent], outputs=side.outputs[bent:])
        for side in schema.instance(arities)
    ]
