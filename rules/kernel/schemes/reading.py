"""A rule as an equation between schematic diagrams, with d left open.

The rule is read as `elaborate` reads it, but a range that depends on d is taken for one more arity,
whose count is the length of that range. Whatever could make the two readings differ is refused.
"""

import re
from collections import Counter
from collections.abc import Sequence
from functools import lru_cache
from typing import NamedTuple

from ....calculus.errors import InputError, quoted
from ...language.arithmetic import Expression, substitute, variables
from ...language.elaboration import MEMBER, Scope, Unroller, arities_of, boundary_of
from ...language.schema import Node, Side, Wire
from ...language.syntax import Call, Legs, Repeat, Rule, Term
from .counts import ONE, Count, Counts, Unstatable, collected, count_of, evaluated
from .diagrams import Box, Chain, Schematic, instance, validated

# The boxes of P(a b), on its two legs and five variables of its own.
_PAULI = ((0, 2), (2, 3), (4,), (4, 5), (6, 3), (6, 5), (6, 1))


class Template(NamedTuple):
    """A side before fusion. Its atoms are arities and the names of ranges, which have `lengths`."""

    diagram: Schematic
    sqrt: Expression
    lengths: dict[str, Expression]

    def at(self, counts: Counts) -> Schematic:
        """The side at these counts for d and the arities."""
        ranges = {name: count_of(evaluated(n, counts)) for name, n in self.lengths.items()}
        known = {**counts, **ranges}
        # What `instance` brings is the power of sqrt of the links that it writes out.
        side = instance(self.diagram, known)
        own = evaluated(self.sqrt, known)
        return side._replace(sqrt=collected(side.sqrt + own))


class Statement(NamedTuple):
    lhs: Template
    rhs: Template
    boundary: tuple[Wire, ...]
    arities: tuple[str, ...]
    condition: Expression


def fixed(dim: Count) -> int | str:
    """The number that a count of d is, or "d" if it has an atom."""
    return "d" if any(dim) else len(dim)


@lru_cache(maxsize=1024)
def statement(rule: Rule, dim: int | str) -> Statement:
    """A rule at a given d, or with "d" at every d. Raises `Unstatable` if it has no such form."""
    try:
        if rule.nonzero:
            raise InputError("it divides by a symbol")
        left, right = Reader(rule, dim), Reader(rule, dim)
        lhs = left.side(rule.lhs)
        # This keeps apart the wires that shorthands bring to the two sides.
        right.work = left.work
        rhs = right.side(rule.rhs)
        lengths = right.lengths = left.lengths = left.lengths | right.lengths
        _check_ranges([leg for node in lhs.nodes + rhs.nodes for leg in node.legs], set(lengths))
        boundary = boundary_of(lhs, rhs)
        if any(wire.name.endswith(("<", ">")) for wire in boundary):
            raise InputError("a chain ends on the boundary")
        sides = left.template(lhs, boundary), right.template(rhs, boundary)
    except InputError as error:
        raise Unstatable(f"a scheme cannot state rule {rule.name}: {error.cause}") from None
    condition = rule.condition
    for name in sorted(left.nonempty | right.nonempty):
        condition = ("and", condition, (">=", name, 1))
    names = {name for node in lhs.nodes + rhs.nodes for name in arities_of(node)}
    names |= variables(("+", condition, lhs.sqrt, rhs.sqrt, *lengths.values()))
    return Statement(*sides, boundary, tuple(sorted(names - {"d", *lengths})), condition)


def _check_ranges(wires: list[Wire], ranges: set[str]) -> None:
    """Ranges that depend on d may overlap, so a name under one must always be indexed alike."""
    forms: dict[str, set[tuple[str, tuple[str, ...]]]] = {}
    for wire in wires:
        if found := re.fullmatch(r"(.*)\[(.*)\](.*)", wire.name):
            form = re.sub(r"-?\d+", "0", found[2]), wire.arities
            forms.setdefault(found[1] + found[3], set()).add(form)
    for name, seen in forms.items():
        if len(seen) > 1 and any(ranges.intersection(arities) for _, arities in seen):
            raise InputError(f"the wires {quoted(name.partition('~')[0])} have several ranges")


class Reader(Unroller):
    def __init__(self, rule: Rule, dim: int | str) -> None:
        super().__init__(rule, dim)
        self.lengths: dict[str, Expression] = {}
        # For the name of a chain's wires: its link, its range, and its first and last index.
        self.chains: dict[str, tuple[Schematic, str, list[Expression]]] = {}

    def side(self, terms: tuple[Term, ...]) -> Side:
        return super().side(tuple(term for term in terms if not self._is_chain(term)))

    def _is_chain(self, term: Term) -> bool:
        """Take note of a term like {G(s[i] s[i+1]) for i in 1..d}, with the ends s< and s>."""
        match term:
            case Repeat(
                [Call(_, [Legs(name, [(here, None)]), Legs(same, [(there, None)])]) as call],
                counter,
                first,
                last,
            ) if name == same and name not in self.chains:
                over = self._range(first, last, Scope({"d": self.dim}))
                offsets = ("-", here, counter), ("-", there, ("+", counter, 1))
                if not isinstance(over, str) or variables(("+", here, there)) != {counter}:
                    return False
                offset, other = (evaluated(offset, {}) for offset in offsets)
                if offset != other or any(atoms for atoms, _ in offset):
                    return False
            case _:
                return False
        ends = [substitute(here, {counter: first}), substitute(there, {counter: last})]
        self.chains[name] = self._link(call), over, ends
        self.nodes.append(Node("chain", (Wire(name + "<"), Wire(name + ">")), name))
        return True

    def _link(self, call: Call) -> Schematic:
        reader, ends = Reader(self.rule, self.dim), (Wire("a"), Wire("b"))
        side = reader.side((call._replace(legs=(Legs("a"), Legs("b"))),))
        uses = Counter(leg for node in side.nodes for leg in node.legs)
        loose = {wire for wire, count in uses.items() if count == 1}
        if loose != set(ends) or reader.lengths or any(node.label for node in side.nodes):
            raise InputError("a chain must repeat a fixed diagram with two ports and no label")
        return reader.template(side, ends).at({})

    def _range(self, first: Expression, last: Expression, scope: Scope) -> range | str:
        low, high = self._number(first, scope), self._number(last, scope)
        names = variables(("+", low, high))
        if not names or MEMBER in names or (low == 1 and isinstance(high, str) and high != "d"):
            return super()._range(first, last, scope)
        name = f"{low}..{high}"
        self.lengths[name] = ("-", ("+", high, 1), low)
        return name

    def _wires(self, legs: Legs, scope: Scope) -> list[Wire]:
        if scope.legs is not None or legs.name not in self.chains:
            return super()._wires(legs, scope)
        if len(legs.indices) == 1 and legs.indices[0][1] is None:
            for end, mark in zip(self.chains[legs.name][2], "<>", strict=True):
                if not evaluated(self._number(("-", legs.indices[0][0], end), scope), {}):
                    return [Wire(legs.name + mark)]
        raise InputError(f"a wire inside the chain {quoted(legs.name)} is used outside it")

    def _label(self, label: str | None, scope: Scope) -> str | None:
        """With d open, a label is text that is never interpreted, so it must not vary."""
        if label is None or isinstance(self.dim, int):
            return super()._label(label, scope)
        if not re.fullmatch(r"-?\w+", text := label.strip()) or text.lstrip("-") in scope.values:
            raise InputError("for every d at once, a label must be one symbol or a whole number")
        return text

    def template(self, side: Side, boundary: Sequence[Wire]) -> Template:
        """Unfold X and P as `fuse` does, and leave a join for each leg of a Z-spider."""
        atoms: list[str] = []
        number: dict[Wire, int] = {}
        boxes, chains, joins = list[Box](), list[Chain](), list[tuple[int, int, str]]()
        sqrt = side.sqrt

        def fresh(atom: str | None) -> int:
            atoms.append(atom or ONE)
            return len(atoms) - 1

        def variable(wire: Wire) -> int:
            if wire not in number:
                if len(wire.arities) > 1:
                    raise InputError("a wire under two counts must end in just one Z-spider")
                number[wire] = fresh(wire.arities[0] if wire.arities else None)
            return number[wire]

        for node in sorted(side.nodes, key=lambda node: node.kind != "Z"):
            family = (node.family,) if node.family else ()
            if node.kind in ("Z", "wire"):
                spider = fresh(node.family)
                for leg in node.legs:
                    if len(leg.arities) > 1 and leg not in number:
                        number[leg] = spider
                    else:
                        joins.append((spider, variable(leg), (*node.spread(leg), *family, ONE)[0]))
                continue
            legs = [(variable(leg), (*node.spread(leg), ONE)[0]) for leg in node.legs]
            if node.kind == "H":
                boxes.append(Box(family, tuple(legs), node.label or ""))
            elif node.kind == "X":
                centre = fresh(node.family)
                for leg, spread in legs:
                    over = (*family, spread) if spread else family
                    boxes.append(Box(over, ((centre, ONE), (leg, ONE))))
            elif node.kind == "P":
                legs += [(fresh(node.family), ONE) for _ in range(5)]
                boxes += (Box(family, tuple(legs[k] for k in box)) for box in _PAULI)
                sqrt = ("+", sqrt, node.family or 1)
            else:
                link, over, _ = self.chains[str(node.label)]
                chains.append(Chain(link, over, legs[0][0], legs[1][0]))
        ports = tuple((variable(wire), (*wire.arities, ONE)[0]) for wire in boundary)
        diagram = Schematic((*atoms,), ports, (*boxes,), (*chains,), (), (*joins,))
        return Template(validated(diagram), sqrt, self.lengths)
