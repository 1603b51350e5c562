"""The fused form of a rule's side, with its variable arities left open.

A spider or a box of a shape stands for one spider or box, or for one at each index under its
`arities`. So the left side of `ba2` is four boxes, one of which holds the list of spiders
a[1..n], and a list of boxes from the centre of the X-spider to the spiders b[1..m].
"""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from itertools import product
from typing import NamedTuple

from ...calculus.fused import Fused
from ..language.arithmetic import Expression, substitute, total
from ..language.schema import Node, Side, Wire


class Unlisted(Exception):
    """An arity cannot be matched as a list, so each of its values needs a pattern of its own."""

    def __init__(self, arity: str, counts: range | None = None) -> None:
        self.arity, self.counts = arity, counts


class Part(NamedTuple):
    """A box. A leg on a spider that has an arity which the box lacks is a list of legs."""

    legs: tuple[int, ...]
    label: str | None = None
    arities: tuple[str, ...] = ()


@dataclass(frozen=True)
class Shape:
    """Spiders are named after wires. `ports` has the spider of each wire of the rule's boundary."""

    spiders: tuple[Wire, ...]
    boxes: tuple[Part, ...]
    ports: tuple[int, ...]
    sqrt: Expression

    @cached_property
    def inner(self) -> list[int]:
        return sorted(set(range(len(self.spiders))).difference(self.ports))

    def is_list(self, box: Part, spider: int) -> bool:
        return not set(self.spiders[spider].arities) <= set(box.arities)

    @property
    def weight(self) -> Expression:
        """The number of spiders, boxes and legs of boxes."""
        counted = [spider.arities for spider in self.spiders]
        for box in self.boxes:
            counted.append(box.arities)
            counted += (tuple({*box.arities, *self.spiders[leg].arities}) for leg in box.legs)
        terms: list[Expression] = []
        for names in sorted(set(grouped := [tuple(sorted(names)) for names in counted])):
            term: Expression = grouped.count(names)
            for name in names:
                term = substitute(("*", term, name), {})
            terms.append(term)
        return total(terms)


def fixed_shape(fused: Fused) -> Shape:
    spiders = tuple(Wire(f"v{variable}") for variable in range(fused.variables))
    boxes = tuple(Part(*box) for box in fused.boxes)
    return Shape(spiders, boxes, fused.inputs + fused.outputs, fused.sqrt)


def written_out(wire: Wire, counts: Mapping[str, int], member: Mapping[str, int]) -> list[Wire]:
    """The wires that a list stands for once some arities have values, in one repetition."""
    fixed = [name for name in wire.arities if name in counts]
    left = tuple(name for name in wire.arities if name not in counts)
    ranges = ([member[name]] if name in member else range(counts[name]) for name in fixed)
    suffixes = ("".join(f"[{k + 1}]" for k in indices) for indices in product(*ranges))
    return [Wire(wire.name + suffix, left) for suffix in suffixes]


def unrolled(side: Side, counts: Mapping[str, int]) -> Side:
    """A side with values put in for some of its arities."""
    nodes = []
    for node in side.nodes:
        name = node.family or ""
        for member in [{name: k} for k in range(counts[name])] if name in counts else [{}]:
            legs = tuple(wire for leg in node.legs for wire in written_out(leg, counts, member))
            nodes.append(Node(node.kind, legs, node.label, None if member else node.family))
    return Side(tuple(nodes), substitute(side.sqrt, counts))


class Fusion:
    """Fuses a side as `calculus.fused.fuse` does a diagram. `shape` is the result."""

    def __init__(self, side: Side, boundary: tuple[Wire, ...]) -> None:
        self.side, self.boundary = side, boundary
        self.spiders: list[Wire] = []
        self.boxes: list[Part] = []
        self.of_wire: dict[Wire, int] = {}
        # The spider that each Z-spider is part of, and the spiders inside each X and P.
        self.of_node: dict[int, list[int]] = {}
        self._fuse_spiders()
        sqrt = [side.sqrt]
        for index, node in enumerate(side.nodes):
            self._unfold(index, node)
            if node.kind == "P":
                sqrt.append(node.family or 1)
        ports = tuple(self.of_wire[wire] for wire in boundary)
        self.shape = Shape(tuple(self.spiders), tuple(self.boxes), ports, total(sqrt))

    def variables(self, arities: Mapping[str, int]) -> list[tuple[int, int]]:
        """The inner variables of an instance in their order, each as a spider and an index."""
        on_wires: dict[tuple[int, int], None] = {}
        others: list[tuple[int, int]] = []
        for index, node in enumerate(self.side.nodes):
            alone = Side((node,), 0).generators(arities)
            for member, (_, strands) in enumerate(alone):
                for wire, indices in strands:
                    spider = self.of_wire[wire]
                    at = dict(zip(wire.arities, indices, strict=True))
                    on_wires[spider, sum(at[name] for name in self.spiders[spider].arities)] = None
                if node.kind != "Z" or not strands:
                    others += ((spider, member) for spider in self.of_node.get(index, ()))
        ports = {
            self.of_wire[wire] for wire in self.boundary if all(map(arities.get, wire.arities))
        }
        return [pair for pair in (*on_wires, *others) if pair[0] not in ports]

    def _new(self, name: str, arities: tuple[str, ...]) -> int:
        if len(arities) > 1:
            raise Unlisted(arities[0])
        self.spiders.append(Wire(name, arities))
        return len(self.spiders) - 1

    def _fuse_spiders(self) -> None:
        nodes, meeting = self.side.nodes, dict[Wire, list[int]]()
        for index, node in enumerate(nodes):
            for leg in node.legs if node.kind in ("Z", "wire") else ():
                meeting.setdefault(leg, []).append(index)
        for index, node in enumerate(nodes):
            if node.kind not in ("Z", "wire") or index in self.of_node:
                continue
            group, wires = [index], list[Wire]()
            for member in group:
                for leg in nodes[member].legs:
                    # Whether a list of wires joins two spiders depends on its length.
                    if len(set(meeting[leg])) > 1 and (spread := nodes[member].spread(leg)):
                        raise Unlisted(spread[0])
                    group += (other for other in set(meeting[leg]) if other not in group)
                    wires.append(leg)
            arities = (node.family,) if node.family else ()
            named = min(
                wires,
                key=lambda wire: (wire.arities != arities, wire not in self.boundary),
                default=Wire("z"),
            )
            spider = self._new(named.name if named.arities == arities else "z", arities)
            self.of_node |= dict.fromkeys(group, [spider])  # noqa: RUF024
            self.of_wire |= dict.fromkeys(wires, spider)
        for leg in (leg for node in nodes for leg in node.legs):
            if leg not in self.of_wire:
                self.of_wire[leg] = self._new(*leg)

    def _unfold(self, index: int, node: Node) -> None:
        family = (node.family,) if node.family else ()
        legs = [self.of_wire[leg] for leg in node.legs]
        if node.kind == "H":
            for leg, spider in zip(node.legs, legs, strict=True):
                for name in set(node.spread(leg)).difference(self.spiders[spider].arities):
                    raise Unlisted(name)
            self.boxes.append(Part(tuple(sorted(legs)), node.label, family))
        elif node.kind == "X":
            self.of_node[index] = [centre := self._new("x", family)]
            for leg, spider in zip(node.legs, legs, strict=True):
                self.boxes.append(Part((spider, centre), None, leg.arities))
        elif node.kind == "P":
            self.of_node[index] = p, q, r, s, x = [self._new(name, family) for name in "pqrsx"]
            held = (legs[0], p), (p, q), (r,), (r, s), (q, x), (s, x), (legs[1], x)
            self.boxes += (Part(pair, None, family) for pair in held)
