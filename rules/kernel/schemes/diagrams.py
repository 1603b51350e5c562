"""Schematic diagrams: fused diagrams in which a part may be repeated a symbolic number of times.

Values for the atoms turn one into an ordinary fused diagram. Each operation here commutes with
that, which is why a scheme is sound.
"""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from itertools import product
from math import prod
from typing import NamedTuple

from ....calculus.errors import TooLarge
from ..step import Invalid
from .counts import ONE, Counts, Polynomial, Unstatable, collected, composed, summed, times

MAX_SIZE = 1_000_000

# A variable and an atom. With an atom it is a spread: all of a block over that atom, or so many
# copies of a single variable. With ONE it is a single variable, or a block at the box's own index.
Leg = tuple[int, str]


class Box(NamedTuple):
    """An H-box for each index under each of the atoms `over`, which are sorted and distinct."""

    over: tuple[str, ...]
    legs: tuple[Leg, ...]
    label: str = ""


class Chain(NamedTuple):
    """Copies in a row of a diagram with two ports and no atom, between two single variables."""

    link: Schematic
    atom: str
    start: int
    end: int


class Schematic(NamedTuple):
    """`variables` has ONE for each single variable, and its atom for each block.

    A join (u, v, atom) is a fusion that is still to be made, once for each index under the atom.
    """

    variables: tuple[str, ...] = ()
    ports: tuple[Leg, ...] = ()
    boxes: tuple[Box, ...] = ()
    chains: tuple[Chain, ...] = ()
    sqrt: Polynomial = ()
    joins: tuple[tuple[int, int, str], ...] = ()

    @property
    def shape(self) -> tuple[str, ...]:
        return tuple(atom for _, atom in self.ports)

    @property
    def atoms(self) -> set[str]:
        found = {*self.variables, *self.shape, *(chain.atom for chain in self.chains)}
        for box in self.boxes:
            found.update(box.over, (atom for _, atom in box.legs))
        return found.union(*(atoms for atoms, _ in self.sqrt)) - {ONE}

    def size(self, counts: Counts) -> int:
        """A bound on the number of parts that it has at these counts."""

        def many(atom: str) -> int:
            return len(counts.get(atom, (atom,)))

        boxes = (
            prod(map(many, box.over)) * (1 + sum(many(atom) for _, atom in box.legs))
            for box in self.boxes
        )
        chains = (1 + many(chain.atom) * chain.link.size({}) for chain in self.chains)
        rest = (*self.variables, *self.shape, *(atom for _, _, atom in self.joins))
        return sum(boxes) + sum(chains) + sum(map(many, rest))


def validated(diagram: Schematic) -> Schematic:
    """The same diagram, if every index in it has a meaning."""

    def require(variable: int, *atoms: str) -> None:
        if not 0 <= variable < len(diagram.variables):
            raise Invalid("a diagram uses a variable that it does not have")
        if diagram.variables[variable] not in (ONE, *atoms):
            raise Unstatable("a block of wires is used where its index has no value")

    for variable, atom in diagram.ports:
        require(variable, atom)
    for first, second, atom in diagram.joins:
        require(first, atom)
        require(second, atom)
    for over, legs, _ in diagram.boxes:
        if ONE in over or len(set(over)) < len(over):
            raise Unstatable("a box is repeated twice over one count")
        for variable, atom in legs:
            require(variable, *([atom] if atom else over))
    for link, atom, start, end in diagram.chains:
        require(start)
        require(end)
        if not atom or link.atoms or link.chains or len(validated(link).ports) != 2:
            raise Unstatable("a chain must repeat a fixed diagram with two ports")
    return diagram


def renamed(diagram: Schematic, names: Sequence[int], variables: Iterable[str]) -> Schematic:
    """With `names[v]` for each variable v, among these variables, and with its parts sorted."""

    def box(old: Box) -> Box:
        legs = sorted([(names[variable], atom) for variable, atom in old.legs])
        return Box(tuple(sorted(old.over)), tuple(legs), old.label)

    chains = (c._replace(start=names[c.start], end=names[c.end]) for c in diagram.chains)
    return Schematic(
        tuple(variables),
        tuple((names[variable], atom) for variable, atom in diagram.ports),
        tuple(sorted(map(box, diagram.boxes))),
        tuple(sorted(chains)),
        diagram.sqrt,
        tuple((names[first], names[second], atom) for first, second, atom in diagram.joins),
    )


def are_equal(first: Schematic, second: Schematic, names: Sequence[int]) -> bool:
    """Whether this renaming turns one fused diagram into the other, and keeps each atom."""
    count = len(second.variables)
    return (
        sorted(names) == list(range(count))
        and tuple(second.variables[name] for name in names) == first.variables
        and renamed(first, names, second.variables)
        == renamed(second, range(count), second.variables)
    )


def fused(diagram: Schematic) -> Schematic:
    """Make the joins. A block may be empty, so it must not be what joins two single variables."""
    atoms, parent = diagram.variables, list(range(len(diagram.variables)))

    def root(variable: int) -> int:
        while parent[variable] != variable:
            parent[variable] = parent[parent[variable]]
            variable = parent[variable]
        return variable

    # Single joins come first, since they are made whatever the atoms are.
    for first, second, atom in sorted(diagram.joins, key=lambda join: join[2] != ONE):
        kept, gone = sorted((root(first), root(second)), key=lambda v: (atoms[v] != ONE, v))
        if atom != ONE and kept != gone and atoms[gone] == ONE:
            raise Unstatable("two spiders are joined only by a list of wires, which may be empty")
        parent[gone] = kept
    roots = [root(variable) for variable in range(len(atoms))]
    number = {variable: k for k, variable in enumerate(sorted(set(roots)))}
    names = [number[variable] for variable in roots]
    return renamed(diagram._replace(joins=()), names, (atoms[v] for v in number))


def beside(whole: Schematic, parts: Iterable[tuple[Schematic, Sequence[Leg]]]) -> Schematic:
    """Add parts to a diagram, with each port of a part joined to the leg that is given for it."""
    variables, boxes, chains = [*whole.variables], [*whole.boxes], [*whole.chains]
    sqrt, joins = [*whole.sqrt], [*whole.joins]
    for part, met in parts:
        if part.shape != tuple(atom for _, atom in met):
            raise Invalid("the ports of the equation do not fit its context")
        names = range(len(variables), len(variables) + len(part.variables))
        part = renamed(part, names, part.variables)
        variables += part.variables
        boxes += part.boxes
        chains += part.chains
        sqrt += part.sqrt
        joins += part.joins
        joins += ((u, v, atom) for (u, atom), (v, _) in zip(met, part.ports, strict=True))
    return Schematic((*variables,), whole.ports, (*boxes,), (*chains,), collected(sqrt), (*joins,))


def plugged(context: Schematic, side: Schematic) -> Schematic:
    """The last ports of the context are those of its hole."""
    outer = max(0, len(context.ports) - len(side.ports))
    rest = context._replace(ports=context.ports[:outer])
    return fused(beside(rest, [(side, context.ports[outer:])]))


def instance(diagram: Schematic, counts: Counts) -> Schematic:
    """Put counts for atoms, all at once. Each block is cut into one part for each item."""
    if diagram.size(counts) > MAX_SIZE:
        raise TooLarge(f"a diagram of the scheme is past the size limit of {MAX_SIZE:,}")

    def items(atom: str) -> Sequence[str]:
        return counts.get(atom, (atom,))

    variables: list[str] = []
    firsts = []
    for atom in diagram.variables:
        firsts.append(len(variables))
        variables += items(atom)

    def part(variable: int, place: int) -> int:
        return firsts[variable] + (place if diagram.variables[variable] != ONE else 0)

    def spread(variable: int, atom: str) -> list[Leg]:
        return [(part(variable, place), item) for place, item in enumerate(items(atom))]

    boxes = []
    for box in diagram.boxes:
        for places in product(*(range(len(items(atom))) for atom in box.over)):
            index, legs = dict(zip(box.over, places, strict=True)), list[Leg]()
            for variable, atom in box.legs:
                own = index.get(diagram.variables[variable], 0)
                legs += spread(variable, atom) if atom else [(part(variable, own), ONE)]
            over = (items(atom)[place] for atom, place in index.items())
            boxes.append(Box(tuple(item for item in over if item), tuple(legs), box.label))
    joins = [
        (part(first, place), part(second, place), item)
        for first, second, atom in diagram.joins
        for place, item in enumerate(items(atom))
    ]
    chains, links = [], []
    for chain in diagram.chains:
        here = firsts[chain.start]
        for item in items(chain.atom):
            variables.append(ONE)
            there = len(variables) - 1
            if item == ONE:
                links.append((chain.link, [(here, ONE), (there, ONE)]))
            else:
                chains.append(Chain(chain.link, item, here, there))
            here = there
        joins.append((here, firsts[chain.end], ONE))
    ports = tuple(leg for port in diagram.ports for leg in spread(*port))
    sqrt = composed(diagram.sqrt, counts)
    cut = Schematic((*variables,), ports, (*boxes,), (*chains,), sqrt, (*joins,))
    return fused(validated(beside(cut, links)))


def repeated(diagram: Schematic, atom: str) -> Schematic:
    """So many copies of a fused diagram, side by side. Each of its ports becomes a block."""
    spreads = (spread for box in diagram.boxes for _, spread in box.legs)
    if diagram.chains or any((*diagram.variables, *diagram.shape, *spreads)):
        raise Unstatable("an equation that is repeated may have no list of wires, and no chain")
    copies = Schematic(
        (atom,) * len(diagram.variables),
        tuple((variable, atom) for variable, _ in diagram.ports),
        tuple(box._replace(over=tuple(sorted((*box.over, atom)))) for box in diagram.boxes),
        sqrt=times(diagram.sqrt, summed((atom,))),
    )
    return validated(copies)
