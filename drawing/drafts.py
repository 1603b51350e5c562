"""A draft is a diagram as the editor holds it: vertices at places, and wires between them.

It is plain JSON, and may be unfinished. Its inputs, and its outputs, are in the order in which
they stand from top to bottom.
"""

from collections.abc import Container, Iterator
from itertools import compress
from typing import NamedTuple, NotRequired, TypedDict

from ..calculus.diagram import KINDS, Diagram, Generator, check_dim, spelled
from ..calculus.errors import InputError
from ..calculus.text import parse
from .changes import counterparts
from .places import Places, carried, ends, fresh

_SIDES = {"in": "Input", "out": "Output"}


class Vertex(TypedDict):
    id: str
    kind: str  # Z, X, H, P, in or out
    x: float
    y: float
    label: NotRequired[str | None]
    plus: NotRequired[str | None]  # the wire on which a P gives a + 1; by default its second
    number: NotRequired[int]  # of an input or output, counted from 1


class Wire(TypedDict):
    id: str
    source: str
    target: str


class Draft(TypedDict):
    dim: int
    sqrt: int
    vertices: list[Vertex]
    wires: list[Wire]


class Lack(NamedTuple):
    """What keeps a draft from being a diagram, and the id of the vertex at fault."""

    vertex: str
    hint: str


def draft_of(diagram: Diagram, places: Places) -> Draft:
    """The draft of a diagram. Generator k has the id `vk`, and wire k has the id `wk`."""
    sides = (("in", diagram.inputs), ("out", diagram.outputs))
    kinds = [g.kind for g in diagram.generators] + [side for side, some in sides for _ in some]
    vertices = [
        Vertex(id=f"v{k}", kind=kind, x=round(at.real, 3), y=round(at.imag, 3))
        for k, (kind, at) in enumerate(zip(kinds, places, strict=True))
    ]
    for vertex, (kind, legs, label) in zip(vertices, diagram.generators, strict=False):
        if label:
            vertex["label"] = label
        if kind == "P":
            vertex["plus"] = f"w{legs[1]}"
    numbers = [k for _, some in sides for k in range(1, len(some) + 1)]
    for vertex, number in zip(vertices[len(diagram.generators) :], numbers, strict=True):
        vertex["number"] = number
    wires = [
        Wire(id=f"w{k}", source=f"v{u}", target=f"v{v}") for k, (u, v) in enumerate(ends(diagram))
    ]
    return Draft(dim=diagram.dim, sqrt=diagram.sqrt, vertices=vertices, wires=wires)


def places_of(draft: Draft) -> Places:
    """The places of the vertices of `parse(text_of(draft))`."""
    ordered = _generators(draft) + _side(draft, "in") + _side(draft, "out")
    return tuple(complex(vertex["x"], vertex["y"]) for vertex in ordered)


def redrawn(diagram: Diagram, old: Draft | None = None) -> Draft:
    """A draft of a diagram. If it is much like the `old` draft, what they share stays in place."""
    if old and not lacks(old):
        before = parse(text_of(old))
        if (len(before.inputs), len(before.outputs)) == (len(diagram.inputs), len(diagram.outputs)):
            kept = counterparts(before, diagram)
            if 2 * len(kept) >= max(len(before.generators), len(diagram.generators)):
                return editable(diagram, carried(before, places_of(old), diagram, kept))
    return editable(diagram, fresh(diagram))


def editable(diagram: Diagram, places: Places) -> Draft:
    """The draft with these places, but with each side's places dealt out from top to bottom."""
    start = len(diagram.generators)
    split = start + len(diagram.inputs)
    sides = (sorted(side, key=_height) for side in (places[start:split], places[split:]))
    return draft_of(diagram, (*places[:start], *(place for side in sides for place in side)))


def lacks(draft: Draft) -> list[Lack]:
    """What is missing or wrong. If nothing is, the draft's text is a diagram."""
    check_dim(draft["dim"])
    legs, found = _legs(draft), []
    for side, word in _SIDES.items():
        for number, vertex in enumerate(_side(draft, side), 1):
            if (count := len(legs[vertex["id"]])) != 1:
                hint = f"has {count} wires, but takes one" if count else "needs a wire"
                found.append(Lack(vertex["id"], f"{word} {number} {hint}."))
    for vertex in _generators(draft):
        if vertex["kind"] == "P" and (count := len(legs[vertex["id"]])) != 2:
            found.append(Lack(vertex["id"], f"A P gate takes two wires, and this has {count}."))
        try:
            _label(vertex, draft["dim"])
        except InputError as error:
            found.append(Lack(vertex["id"], f"An H-box's label cannot be read: {error}."))
    return found


def text_of(draft: Draft) -> str:
    """The `.zh` text. That of an unfinished draft shows what there is, and need not parse."""
    legs = _legs(draft)
    names: dict[int, str] = {}
    lines = [f"dim {draft['dim']}"]
    for side in _SIDES:
        words = [side]
        for k, vertex in enumerate(_side(draft, side)):
            wires, own = legs[vertex["id"]], f"{side[0]}{k}"
            words.append(names.setdefault(wires[0], own) if wires else own)
        lines += [" ".join(words)] * (len(words) > 1)
    inner = len(names)

    def name(wire: int) -> str:
        return names.setdefault(wire, f"w{len(names) - inner}")

    terms = [spelled(generator, name) for generator in _spelled(draft, legs)]
    if power := draft["sqrt"]:
        terms.append("sqrt" if power == 1 else f"sqrt^{power}")
    lines += (" ".join(terms[start : start + 6]) for start in range(0, len(terms), 6))
    return "\n".join(lines) + "\n"


def generators_of(draft: Draft, ids: Container[str]) -> list[Generator]:
    """The generators among the vertices with these ids. The rest of the draft may be unfinished."""
    chosen = [vertex["id"] in ids for vertex in _generators(draft)]
    own = {vertex["id"] for vertex in compress(_generators(draft), chosen)}
    if hints := [lack.hint for lack in lacks(draft) if lack.vertex in own]:
        raise InputError(hints[0].removesuffix("."))
    return list(compress(_spelled(draft, _legs(draft)), chosen))


def _spelled(draft: Draft, legs: dict[str, list[int]]) -> Iterator[Generator]:
    for vertex in _generators(draft):
        wires = legs[vertex["id"]]
        if vertex["kind"] == "P":
            wires = sorted(wires, key=lambda w: draft["wires"][w]["id"] == vertex.get("plus"))
        try:
            label = _label(vertex, draft["dim"])
        except InputError:
            label = "?"
        yield Generator(vertex["kind"], tuple(wires), label)


def _label(vertex: Vertex, dim: int) -> str | None:
    if vertex["kind"] != "H" or not (text := (vertex.get("label") or "").strip()):
        return None
    # Imported late, as in `text`: phase-free diagrams should not pay for exact arithmetic.
    from ..calculus.numbers.labels import canonical_label

    return canonical_label(text, dim)


def _height(place: complex) -> tuple[float, float]:
    return place.imag, place.real


def _generators(draft: Draft) -> list[Vertex]:
    return [vertex for vertex in draft["vertices"] if vertex["kind"] in KINDS]


def _side(draft: Draft, side: str) -> list[Vertex]:
    found = (vertex for vertex in draft["vertices"] if vertex["kind"] == side)
    return sorted(found, key=lambda vertex: (vertex["y"], vertex["x"]))


def _legs(draft: Draft) -> dict[str, list[int]]:
    legs: dict[str, list[int]] = {vertex["id"]: [] for vertex in draft["vertices"]}
    for k, wire in enumerate(draft["wires"]):
        legs[wire["source"]].append(k)
        legs[wire["target"]].append(k)
    return legs
