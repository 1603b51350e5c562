"""The symmetries of a rule, and how to count each match once in spite of them."""

from collections import Counter
from collections.abc import Collection, Hashable, Sequence

import igraph

from ..language.arithmetic import substitute, variables
from ..language.schema import Schema, Side, Wire
from .shapes import Shape


def ordering(
    pattern: Side, schema: Schema, parts: Sequence[int | Wire]
) -> list[tuple[int | Wire, int | Wire]]:
    """Pairs of parts to bind in rising order, so that one of each set of symmetric matches is left.

    A symmetry maps both sides of the rule to themselves, so it does not change the result. The
    pairs come from a stabiliser chain, as in Grochow and Kellis's search for network motifs.
    """
    vertex: dict[object, int] = {}
    colours: list[object] = []
    edges = []

    def add(name: object, colour: object) -> int:
        if name not in vertex:
            vertex[name] = len(colours)
            colours.append(colour)
        return vertex[name]

    plain, boundary = _plain_lists(schema), set(schema.boundary)
    for place, side in enumerate((pattern, schema.rhs if pattern is schema.lhs else schema.lhs)):
        for index, node in enumerate(side.nodes):
            centre = add((place, index), (place, node.kind, node.label, node.family))
            for port, leg in enumerate(node.legs):
                end = add((place, index, port), ("end", node.kind == "P" and port))
                name = leg if leg in boundary else (place, leg)
                wire = add(name, ("wire", "list" if leg in plain else leg.arities))
                edges += [(centre, end), (end, wire)]

    vertices = {vertex[(0, part) if isinstance(part, int) else part]: part for part in parts}
    return [(vertices[a], vertices[b]) for a, b in rising_pairs(colours, edges, list(vertices))]


def interchangeable(
    source: Shape,
    target: Shape,
    joints: Sequence[tuple[int, int]],
    special: Collection[str],
    parts: Sequence[Hashable],
) -> list[tuple[Hashable, Hashable]]:
    """The same modulo fusion. `parts` are spiders of the source, arities and joints.

    A symmetry may swap two arities, unless they are `special`.
    """
    vertex: dict[Hashable, int] = {}
    colours: list[Hashable] = []
    edges = []

    def add(name: Hashable, colour: Hashable, *ends: int) -> int:
        if name not in vertex:
            vertex[name] = len(colours)
            colours.append(colour)
            edges.extend((vertex[name], end) for end in ends)
        return vertex[name]

    def lists(arities: Sequence[str]) -> list[int]:
        return [add(name, ("arity", name in special and name)) for name in arities]

    spiders = []
    for side, shape in enumerate((source, target)):
        own = [
            add(("new", k) if side else k, ("spider", side), *lists(spider.arities))
            for k, spider in enumerate(shape.spiders)
        ]
        spiders.append(own)
        for box, copies in Counter(shape.boxes).items():
            centre = add((side, box), ("box", side, box.label, copies), *lists(box.arities))
            for leg, power in Counter(box.legs).items():
                add((side, box, leg), ("leg", power), centre, own[leg])
    for own, other in joints:
        add((own, other), "joint", spiders[0][own], spiders[1][other])
    chosen = {vertex[part]: part for part in parts}
    return [(chosen[a], chosen[b]) for a, b in rising_pairs(colours, edges, list(chosen))]


def rising_pairs(
    colours: Sequence[object], edges: Sequence[tuple[int, int]], vertices: Sequence[int]
) -> list[tuple[int, int]]:
    """Each vertex, paired with those to which a symmetry that fixes all before it can move it."""
    graph = igraph.Graph(len(colours), edges)
    palette = {colour: number for number, colour in enumerate(dict.fromkeys(colours))}
    colouring = [palette[colour] for colour in colours]
    pairs = []
    moves = graph.automorphism_group(color=colouring)
    for here in vertices:
        orbit = [here]
        for member in orbit:
            orbit += {move[member] for move in moves}.difference(orbit)
        colouring[here] = max(colouring) + 1
        if len(orbit) > 1:
            pairs += [(here, there) for there in vertices if there in orbit[1:]]
            moves = graph.automorphism_group(color=colouring)
    return pairs


def _plain_lists(schema: Schema) -> set[Wire]:
    """The boundary lists such as a*, whose length matters to nothing else in the rule."""
    nodes = schema.lhs.nodes + schema.rhs.nodes
    wires = {leg for node in nodes for leg in node.legs}
    uses = Counter(name for wire in wires for name in wire.arities)
    uses.update(node.family for node in nodes if node.family)
    uses.update(variables(substitute(("+", schema.lhs.sqrt, schema.rhs.sqrt), {})))
    uses.update(variables(schema.condition))
    return {wire for wire in schema.boundary if wire.arities and uses[wire.arities[0]] == 1}
