"""Recognising an equation as an instance of a rule, at whatever arities and order of wires."""

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from itertools import chain, islice, product
from math import prod

from ...calculus.canonical import canonical_fused, canonical_variables
from ...calculus.errors import InputError
from ...calculus.fused import Box, Fused
from ...rules.language.schema import Schema, Side
from ..budget import Spend
from ..record.equations import Equation, axiom
from ..record.rewrites import in_context

# An arity that changes no count, such as the number of wires between two Z-spiders, goes this far.
_MOST_IDLE = 200
_MOST_ASSIGNMENTS = 256


def own_instance(
    schema: Schema, lhs: Fused, rhs: Fused, spend: Spend, given: Sequence[str] = ()
) -> Equation | None:
    """The lemma lhs = rhs, if that is an instance of the rule, read in either direction.

    The `given` labels are the first that are tried for the rule's symbols, in their order.
    """
    labelled = any(box.label for box in lhs.boxes + rhs.boxes)
    if labelled and not any(node.label for node in schema.lhs.nodes + schema.rhs.nodes):
        return None
    for backward in (False, True):
        sides = (lhs, rhs)[:: -1 if backward else 1]
        for arities in _fitting_arities(schema, sides[0], sides[1], spend):
            for equation in _with_labels(schema, arities, sides, given):
                spend(lhs.size + rhs.size)
                if (ports := _ports_met((equation.lhs, equation.rhs), sides)) is not None:
                    wires, inputs = tuple(range(len(ports))), len(lhs.inputs)
                    sqrt = sides[0].sqrt - equation.lhs.sqrt
                    bare = Fused(lhs.dim, len(wires), wires[:inputs], wires[inputs:], (), sqrt)
                    return in_context(bare, ports, equation, backward)
    return None


def _box_arities(side: Side, arities: Mapping[str, int]) -> Counter[int]:
    """How many boxes of each arity the fused form of a side has."""
    boxes: Counter[int] = Counter()
    for node in side.nodes:
        copies = arities[node.family] if node.family else 1
        legs = sum(prod(arities[name] for name in node.spread(leg)) for leg in node.legs)
        if node.kind == "H":
            boxes[legs] += copies
        elif node.kind == "X":
            boxes[2] += copies * legs
        elif node.kind == "P":
            boxes.update({1: copies, 2: 6 * copies})
    return +boxes


def _fitting_arities(
    schema: Schema, lhs: Fused, rhs: Fused, spend: Spend
) -> Iterator[dict[str, int]]:
    """The arities that give these numbers of wires and boxes. No count falls as an arity grows."""
    shapes = [Counter(len(box.legs) for box in side.boxes) for side in (lhs, rhs)]
    wanted = (len(lhs.inputs + lhs.outputs), len(lhs.boxes), len(rhs.boxes), lhs.size, rhs.size)
    most = max(_MOST_IDLE, *wanted)

    def counts(values: tuple[int, ...], rest: int = 0) -> tuple[int, ...]:
        padded = values + (rest,) * (len(schema.arities) - len(values))
        arities = dict(zip(schema.arities, padded, strict=True))
        boxes = [_box_arities(side, arities) for side in (schema.lhs, schema.rhs)]
        wires = sum(prod(arities[name] for name in wire.arities) for wire in schema.boundary)
        sizes = (sum(copies * (1 + legs) for legs, copies in side.items()) for side in boxes)
        return wires, *(side.total() for side in boxes), *sizes

    def extended(values: tuple[int, ...]) -> Iterator[tuple[int, ...]]:
        spend(1)
        if any(count < goal for count, goal in zip(counts(values, most), wanted, strict=True)):
            return
        if len(values) == len(schema.arities):
            yield values
            return
        least, next_least = counts((*values, 0)), counts((*values, 1))
        slopes = list(zip(wanted, least, next_least, strict=True))
        last = min(((goal - a) // (b - a) for goal, a, b in slopes if b > a), default=most)
        # Each count is linear in one arity, so the last arity can be solved for.
        solved = len(values) + 1 == len(schema.arities) and least != next_least
        for count in range(max(last, 0) if solved else 0, last + 1):
            yield from extended((*values, count))

    if any(count > goal for count, goal in zip(counts(()), wanted, strict=True)):
        return
    for values in extended(()):
        arities = dict(zip(schema.arities, values, strict=True))
        fits = counts(values) == wanted and schema.admits(arities)
        if fits and [_box_arities(side, arities) for side in (schema.lhs, schema.rhs)] == shapes:
            yield arities


def _with_labels(
    schema: Schema, arities: Mapping[str, int], sides: tuple[Fused, ...], given: Sequence[str]
) -> Iterator[Equation]:
    """The instance as it is written, and then with labels of the equation for its symbols."""
    yield (plain := axiom(schema, items := tuple(arities.items())))
    if not (written := {box.label for box in plain.lhs.boxes + plain.rhs.boxes} - {None}):
        return
    from ...calculus.numbers.labels import label_symbols

    symbols = sorted(frozenset[str]().union(*map(label_symbols, written)))
    labels = sorted({box.label or "w" for side in sides for box in side.boxes})
    choices = islice(product(labels, repeat=len(symbols)), _MOST_ASSIGNMENTS)
    for values in chain([given[: len(symbols)]] if len(given) >= len(symbols) else [], choices):
        with suppress(InputError):
            yield axiom(schema, items, tuple(zip(symbols, values, strict=True)))


def _ports_met(rule: tuple[Fused, ...], equation: tuple[Fused, ...]) -> list[int] | None:
    """For each port of the rule, the wire of the equation that it is, if the two are isomorphic."""
    if rule[0].sqrt - rule[1].sqrt != equation[0].sqrt - equation[1].sqrt:
        return None
    here, there = glued(*rule), glued(*equation)
    if canonical_fused(here) != canonical_fused(there):
        return None
    wires = range(len(rule[0].outputs))
    wire = dict(zip(canonical_variables(there), wires, strict=False))
    return [wire[place] for place in canonical_variables(here)[: len(wires)]]


def glued(lhs: Fused, rhs: Fused) -> Fused:
    """Both sides as one closed diagram, whose first variables stand for the wires they share."""
    first = len(lhs.inputs + lhs.outputs)
    boxes = [Box((wire,), "wire") for wire in range(first)]
    for name, side in (("left", lhs), ("right", rhs)):
        boxes += (Box((k, first + v), "end") for k, v in enumerate(side.inputs + side.outputs))
        boxes += (Box((first + v,), name) for v in range(side.variables))
        boxes += (Box(tuple(first + v for v in legs), f"{name} {r}") for legs, r in side.boxes)
        first += side.variables
    return Fused(lhs.dim, first, boxes=tuple(boxes))
