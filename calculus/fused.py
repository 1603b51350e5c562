"""The fused form: Z-spiders are variables, and H-boxes are monomials in them."""

from __future__ import annotations

from dataclasses import dataclass
from typing import NamedTuple

from .diagram import Diagram


class Box(NamedTuple):
    """An H-box on variables, sorted and with repeats: (0, 0, 2) is the monomial x0^2 x2."""

    legs: tuple[int, ...]
    label: str | None = None


@dataclass(frozen=True, slots=True)
class Fused:
    """A diagram up to `zs`, `id` and the definitions of X and P.

    Variables are 0..variables-1. One may stand on the boundary several times, and one that
    occurs nowhere is the legless spider Z().
    """

    dim: int
    variables: int
    inputs: tuple[int, ...] = ()
    outputs: tuple[int, ...] = ()
    boxes: tuple[Box, ...] = ()
    sqrt: int = 0

    @property
    def size(self) -> int:
        """The number of H-boxes plus the number of their legs."""
        return sum(1 + len(box.legs) for box in self.boxes)


def fuse(diagram: Diagram) -> Fused:
    """Unfold X and P, put a Z on every wire, and fuse all Z-spiders."""
    parent = list(range(diagram.wires))
    boxes: list[tuple[tuple[int, ...], str | None]] = []
    sqrt = diagram.sqrt

    def fresh() -> int:
        parent.append(len(parent))
        return parent[-1]

    def root(wire: int) -> int:
        while parent[wire] != wire:
            parent[wire] = parent[parent[wire]]
            wire = parent[wire]
        return wire

    def unfold_x(legs: tuple[int, ...]) -> None:
        centre = fresh()
        boxes.extend(((centre, leg), None) for leg in legs)

    for kind, legs, label in diagram.generators:
        if kind == "H":
            boxes.append((legs, label))
        elif kind == "X":
            unfold_x(legs)
        elif kind == "P":
            (a, b), p, q, r, s = legs, fresh(), fresh(), fresh(), fresh()
            boxes.extend((monomial, None) for monomial in ((a, p), (p, q), (r,), (r, s)))
            unfold_x((q, s, b))
            sqrt += 1
        elif legs:
            first = root(legs[0])
            for leg in legs[1:]:
                parent[root(leg)] = first
        else:
            fresh()

    number: dict[int, int] = {}
    variable = [number.setdefault(root(wire), len(number)) for wire in range(len(parent))]
    return Fused(
        diagram.dim,
        len(number),
        tuple(variable[wire] for wire in diagram.inputs),
        tuple(variable[wire] for wire in diagram.outputs),
        tuple(Box(tuple(sorted(variable[w] for w in legs)), label) for legs, label in boxes),
        sqrt,
    )


def unfuse(fused: Fused) -> Diagram:
    """A diagram of Z-spiders and H-boxes with this fused form, and no needless Z on a wire."""
    holders = [fused.inputs, fused.outputs, *(box.legs for box in fused.boxes)]
    uses = [0] * fused.variables
    for variables in holders:
        for variable in variables:
            uses[variable] += 1
    spiders: dict[int, list[tuple[int, int]]] = {v: [] for v, n in enumerate(uses) if n != 2}

    def wire(variable: int) -> tuple[int, int]:
        if variable not in spiders:
            return variable, 0
        spiders[variable].append((variable, len(spiders[variable])))
        return spiders[variable][-1]

    inputs, outputs, *legs = [[wire(v) for v in variables] for variables in holders]
    generators = [("Z", wires, None) for wires in spiders.values()]
    boxes = [("H", wires, box.label) for wires, box in zip(legs, fused.boxes, strict=True)]
    return Diagram.of(fused.dim, inputs, outputs, [*generators, *boxes], fused.sqrt)
