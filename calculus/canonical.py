"""Canonical forms, equal exactly for isomorphic diagrams. BLISS does the labelling."""

import hashlib
import marshal
from collections import Counter
from collections.abc import Sequence
from typing import Any

import igraph

from .diagram import Diagram, Generator
from .fused import Box, Fused

# A larger diagram with many interchangeable generators can take seconds. Its fused form does not.
QUICK_SIZE = 2000


def canonical(diagram: Diagram) -> Diagram:
    """The one spelling that all diagrams isomorphic to this one share.

    An isomorphism keeps d, kinds, labels, the scalar, the order of the boundary and of P's legs.

    >>> from zhx import parse
    >>> canonical(parse("out a; Z(a s) H(s)", 3)) == canonical(parse("out b; H(t) Z(t b)", 3))
    True
    """
    return relabelled(diagram)[0]


def relabelled(diagram: Diagram) -> tuple[Diagram, list[int], dict[int, int]]:
    """The canonical form, the old index of each of its generators, and each wire's new number."""
    generators = diagram.generators
    boundary = diagram.inputs + diagram.outputs
    colours: list[tuple[str, int, str]] = [(k, len(legs), r or "") for k, legs, r in generators]
    colours += [("boundary", position, "") for position in range(len(boundary))]
    edges: list[tuple[int, int]] = []
    # The vertices at which each wire ends. P's legs end at ports, which keep them apart.
    ends: list[list[int]] = [[] for _ in range(diagram.wires)]
    for vertex, wire in enumerate(boundary, len(generators)):
        ends[wire].append(vertex)
    for vertex, (kind, legs, _) in enumerate(generators):
        if kind == "P":
            for port, wire in enumerate(legs):
                ends[wire].append(len(colours))
                edges.append((vertex, len(colours)))
                colours.append(("port", port, ""))
        else:
            for wire in legs:
                ends[wire].append(vertex)
    # Self-loops need no edge: the arity in the colour accounts for them.
    rank = _labelling(colours, edges + [(u, v) if u < v else (v, u) for u, v in ends if u != v])

    # Parallel wires tie, and may: they stand side by side at both of their ends.
    place = [(rank[u], rank[v]) if rank[u] < rank[v] else (rank[v], rank[u]) for u, v in ends]
    number: dict[int, int] = {}
    for wire in boundary:
        number.setdefault(wire, len(number))
    result = []
    order = sorted(range(len(generators)), key=rank.__getitem__)
    for vertex in order:
        kind, legs, label = generators[vertex]
        ordered = legs if kind == "P" else sorted(legs, key=place.__getitem__)
        # Wires are numbered as they first occur, so the text of the result parses back to it.
        wires = [number.setdefault(wire, len(number)) for wire in ordered]
        result.append(Generator(kind, tuple(wires if kind == "P" else sorted(wires)), label))
    renamed = number.__getitem__
    inputs, outputs = tuple(map(renamed, diagram.inputs)), tuple(map(renamed, diagram.outputs))
    return Diagram(diagram.dim, inputs, outputs, tuple(result), diagram.sqrt), order, number


def key(diagram: Diagram) -> str:
    """A name for the isomorphism class of a diagram: the key under which it is stored."""
    return digest(str(canonical(diagram)))


def digest(canonical_text: str) -> str:
    return hashlib.sha256(canonical_text.encode()).hexdigest()[:32]


def canonical_variables(fused: Fused) -> list[int]:
    """The number that each variable has in `canonical_fused`. Boundary variables come first."""
    boundary = fused.inputs + fused.outputs
    first = {variable: position for position, variable in reversed(list(enumerate(boundary)))}
    colours = [("variable", first.get(v, len(boundary)), 0, "") for v in range(fused.variables)]
    edges = []
    for box, copies in Counter(fused.boxes).items():
        edges += [(variable, len(colours)) for variable in box.legs]
        colours.append(("box", len(box.legs), copies, box.label or ""))
    rank = _labelling(colours, edges)
    order = sorted(range(fused.variables), key=lambda v: (colours[v][1], rank[v]))
    return sorted(range(fused.variables), key=order.__getitem__)


def canonical_fused(fused: Fused) -> Fused:
    """The one spelling that all fused forms isomorphic to this one share."""
    renamed = canonical_variables(fused).__getitem__
    boxes = [Box(tuple(sorted(map(renamed, legs))), label) for legs, label in fused.boxes]
    boxes.sort(key=lambda box: (box.legs, box.label or ""))
    inputs, outputs = tuple(map(renamed, fused.inputs)), tuple(map(renamed, fused.outputs))
    return Fused(fused.dim, fused.variables, inputs, outputs, tuple(boxes), fused.sqrt)


def fused_name(fused: Fused) -> bytes:
    """A short name that exactly the isomorphic fused forms share, for use within one process.

    It is quicker to find than `canonical_fused`, since a plain box of two legs is only an edge.
    """
    boundary = fused.inputs + fused.outputs
    kinds: list[Any] = [(0,)] * fused.variables
    for position, variable in enumerate(boundary):
        kinds[variable] += (position,)
    edges = []
    for (legs, label), copies in Counter(fused.boxes).items():
        if len(legs) == 2 and copies == 1 and label is None and legs[0] != legs[1]:
            edges.append(legs if legs[0] < legs[1] else legs[::-1])
        else:
            edges += [(variable, len(kinds)) for variable in legs]
            kinds.append((1, copies, label or ""))
    if len(set(edges)) < len(edges):
        counts, edges = Counter(edges), []
        for (u, v), count in counts.items():
            edges += [(u, v)] if count == 1 else [(u, len(kinds)), (v, len(kinds))]
            kinds += [] if count == 1 else [(2, count)]
    palette = {kind: number for number, kind in enumerate(sorted(set(kinds)))}
    colours = [palette[kind] for kind in kinds]
    order = igraph.GraphBase(count := len(kinds), edges).canonical_permutation(color=colours)
    rank = sorted(range(count), key=order.__getitem__)
    pairs = [a * count + b if (a := rank[u]) < (b := rank[v]) else b * count + a for u, v in edges]
    pairs.sort()
    parts = len(fused.inputs), fused.sqrt, list(palette), [colours[v] for v in order], pairs
    # Version 2 of the format writes equal values alike, whether or not they are one object.
    return hashlib.blake2b(marshal.dumps(parts, 2), digest_size=16).digest()


def _labelling(colours: list[Any], edges: Sequence[tuple[int, int]]) -> list[int]:
    """The canonical rank of each vertex of a coloured multigraph without loops."""
    if len(set(edges)) < len(edges):
        # BLISS takes simple graphs: a multiple edge becomes a vertex, coloured by its count.
        colours, counts, edges = list(colours), Counter(edges), []
        for (u, v), count in counts.items():
            if count == 1:
                edges.append((u, v))
            else:
                edges += [(u, len(colours)), (v, len(colours))]
                colours.append(("parallel", count))
    palette = {colour: number for number, colour in enumerate(sorted(set(colours)))}
    graph = igraph.GraphBase(len(colours), edges)
    order = graph.canonical_permutation(sh="fl", color=[palette[colour] for colour in colours])
    return sorted(range(len(order)), key=order.__getitem__)
