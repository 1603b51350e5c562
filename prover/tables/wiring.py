"""Wires that carry polynomials of other wires, and the rules for labels stated on such wires.

A wire e is *defined* as F by the mean over a multiplier t of w^(t (e - F)). At prime d, two lists
of definitions that compute the same functions reduce to one diagram, so a cached phase-free lemma
turns one into the other. A labelled box counts here as <r; e> = r^e, without its 1/sqrt d.
"""

from collections.abc import Callable, Iterable, Mapping, Sequence
from functools import lru_cache
from math import comb
from typing import NamedTuple

from ...calculus.fused import Box, Fused
from ..budget import Spend, free
from ..record.equations import Chain, Equation, Named, Step, fact, lemma
from ..sums.lemmas import Legs
from ..sums.reduction import reduce
from ..sums.sums import Sum

Label = str | None
# A polynomial in the positions of its arguments: each monomial with its coefficient.
Function = tuple[tuple[Legs, int], ...]
# Changes of variable that bring the reduced right side of a lemma to its reduced left side.
Finish = Callable[[Sum], None]


class Definition(NamedTuple):
    function: Function
    arguments: Legs = ()


ZERO, ONE = Definition(()), Definition((((), 1),))


def monomial(*legs: int) -> Definition:
    return Definition(((tuple(range(len(legs))), 1),), legs)


def nonzero(dim: int, z: int) -> Definition:
    """z^(d-1), which is 0 where z is, and 1 elsewhere."""
    return Definition((((0,) * (dim - 1), 1),), (z,))


def equals(dim: int, x: int, value: int) -> Definition:
    """[x = value]."""
    return Definition(_indicator(dim, value, ()), (x,))


def routed(dim: int, z: int, x: int, value: int) -> Definition:
    """z [x = value]."""
    return Definition(_indicator(dim, value, (1,)), (x, z))


@lru_cache(maxsize=1024)
def _indicator(dim: int, value: int, factor: Legs) -> Function:
    powers = ((k, (k == 0) - comb(dim - 1, k) * (-value) ** (dim - 1 - k)) for k in range(dim))
    return tuple(((0,) * k + factor, c % dim) for k, c in powers if c % dim)


class _Gadget(NamedTuple):
    """Definitions, with the variables numbered: (multiplier, wire, function, arguments)."""

    dim: int
    variables: int
    ports: Legs
    definitions: tuple[tuple[int, int, Function, Legs], ...]
    means: int

    def fused(self, labelled: Sequence[Box] = ()) -> Fused:
        boxes = []
        for t, wire, function, arguments in self.definitions:
            boxes.append(Box((min(t, wire), max(t, wire))))
            for legs, factor in function:
                box = Box(tuple(sorted([t, *(arguments[k] for k in legs)])))
                boxes += [box] * (self.dim - factor)
        boxes += labelled
        sqrt = len(boxes) - 2 * (len(self.definitions) + self.means)
        return Fused(self.dim, self.variables, (), self.ports, tuple(boxes), sqrt)


class Wiring:
    """The defined wires at the end of a chain. Each method adds the steps for what it does."""

    def __init__(self, chain: Chain, spend: Spend = free) -> None:
        self.chain, self.dim, self.spend = chain, chain.start.dim, spend
        self.defined: dict[int, tuple[int, Definition]] = {}
        self._fused: dict[int, int] = {}

    def current(self, wire: int) -> int:
        """The name that a wire has now. Of two that are fused, the lesser name survives."""
        while wire in self._fused:
            wire = self._fused[wire]
        return wire

    def rewire(
        self,
        name: str,
        old: Iterable[int],
        new: Mapping[int, Definition],
        same: Mapping[int, int] | None = None,
        means: tuple[Legs, Legs] = ((), ()),
        finish: Finish | None = None,
    ) -> None:
        """Replace the definitions of the `old` wires by `new` ones for the same functions.

        A wire comes after its arguments in both. An old wire that is not defined anew goes away,
        unless `same` fuses it with another. `means` are averaged variables that go, and that come.
        """
        same = {self.current(a): self.current(b) for a, b in (same or {}).items()}
        before, after = self._take(old), self._put(new)
        own = {*before, *after, *means[0], *means[1]}
        used = (v for _, (_, arguments) in [*before.values(), *after.values()] for v in arguments)
        inputs = [v for v in dict.fromkeys([*used, *same.values()]) if v not in own]
        ports = inputs + [wire for wire in before if wire in after or wire in same]
        left, gone = self._gadget(ports, before, means[0])
        right, fresh = self._gadget([same.get(v, v) for v in ports], after, means[1])
        self._step(_rewired(name, left, right, finish), False, ports, gone, fresh)
        for pair in same.items():
            self._fused[max(pair)] = min(pair)
            if max(pair) in self.defined:
                self.defined[min(pair)] = self.defined.pop(max(pair))

    def share(self, first: Sequence[int], second: Sequence[int]) -> None:
        """Fuse wires in pairs that have the same definition."""
        kept = {wire: self.defined[self.current(wire)][1] for wire in first}
        self.rewire("share", [*first, *second], kept, dict(zip(second, first, strict=True)))

    def diagram(
        self, boundary: Sequence[int], wires: Iterable[int], boxes: Iterable[tuple[int, Label]]
    ) -> Named:
        """The whole diagram, if it is these wires and unary boxes. It is numbered in that order."""
        definitions = {wire: self._resolved(wire) for wire in map(self.current, wires)}
        gadget, inner = self._gadget(boundary, definitions)
        number = {name: k for k, name in enumerate([*boundary, *inner])}
        fused = gadget.fused([Box((number[self.current(wire)],), r) for wire, r in boxes])
        split = len(self.chain.start.inputs)
        ends = fused.outputs[:split], fused.outputs[split:]
        return Named(Fused(self.dim, fused.variables, *ends, fused.boxes, fused.sqrt), [*number])

    # The rules of `labels`. Each returns the wires that it defines, or the labels that it makes.

    def unfuse(self, label: Label, legs: Legs) -> int:
        """<r; legs> = <r; p>, where the new wire p is the product of these different legs."""
        (p,) = self.chain.fresh()
        rule = _instance("fuse", self.dim, {"r": label}, (0, len(legs)))
        self._apply(rule, True, legs, new={p: monomial(*legs)})
        return p

    def fuse(self, label: Label, p: int) -> None:
        """The reverse of `unfuse`."""
        legs = self._resolved(self.current(p))[1].arguments
        self._apply(_instance("fuse", self.dim, {"r": label}, (0, len(legs))), False, legs, [p])

    def unit(self, wire: int, backward: bool = False) -> None:
        """<1; wire> = 1."""
        self._apply(_instance("unit", self.dim, {}), backward, (wire,))

    def nought(self, label: Label, wire: int) -> None:
        """<r; wire> = 1, where the wire is defined as 0."""
        self._apply(_instance("nought", self.dim, {"r": label}), False, (), [wire])

    def multiply(self, r: Label, s: Label, wire: int) -> Label:
        """<r; wire> <s; wire> = <rs; wire>."""
        return self._apply(_instance("multiply", self.dim, {"r": r, "s": s}), False, (wire,))[0]

    def root(self) -> None:
        """Turn a factor sqrt d into <sqrt d; 1>, a box with no legs."""
        self._apply(_instance("root", self.dim, {}), True, ())

    def digits(self, label: Label, z: int) -> dict[int, Label]:
        """<r; z> = the product over j >= 1 of <r^j; [z = j]>."""
        wires = self.chain.fresh(self.dim - 1)
        new = {e: equals(self.dim, z, j) for j, e in enumerate(wires, 1)}
        powers = self._apply(_instance("digits", self.dim, {"r": label}), False, (z,), new=new)
        return dict(zip(wires, powers, strict=True))

    def intro(self, label: Label, z: int, x: int) -> Legs:
        """<r; z> = the product over j of <r; z [x = j]>."""
        wires = self.chain.fresh(self.dim)
        new = {p: routed(self.dim, z, x, j) for j, p in enumerate(wires)}
        self._apply(_instance("intro", self.dim, {"r": label}), False, (z, x), new=new)
        return wires

    def average(
        self, labels: Sequence[Label], z: int, y: int, b: int, wires: Legs
    ) -> tuple[int, Label]:
        """The mean over y of the boxes <r_j; wires[j]>, where wires[j] = b [y = j], b = z^(d-1)."""
        (new,) = self.chain.fresh()
        rule = _instance("average", self.dim, {f"r_{j}": r for j, r in enumerate(labels)})
        made = self._apply(rule, False, (z,), [b, *wires], {new: nonzero(self.dim, z)}, (y,))
        return new, made[0]

    def _apply(
        self,
        rule: "_Instance",
        backward: bool,
        ports: Legs,
        old: Sequence[int] = (),
        new: Mapping[int, Definition] | None = None,
        means: Legs = (),
    ) -> list[Label]:
        """Apply a rule, with a lemma on either side of it between definitions and its own gadget.

        The labelled boxes of a side are on the last of its defined wires, in order.
        """
        equation, ports = rule.equation, tuple(map(self.current, ports))
        source, target = rule.shape.sides[:: -1 if backward else 1]
        gone: list[int] = []
        if before := self._take(old):
            gadget, legs, inner = _own_gadget(rule.shape, backward, len(means))
            outer = [*ports, *means, *list(before)[-len(legs) :]]
            mine, spare = self._gadget(outer, before)
            fresh = self.chain.fresh(len(inner))
            self._step(_unfolded(gadget, mine), True, outer, spare, fresh)
            name = dict(zip([*gadget.outputs, *inner], [*outer, *fresh], strict=True))
            gone = [name[variable] for variable in source.inner]
        if not new:
            self._step(equation, backward, ports, gone)
        else:
            gadget, legs, inner = _own_gadget(rule.shape, not backward, 0)
            outer, fresh = [*ports, *new], self.chain.fresh(len(inner))
            name = dict(zip([*gadget.outputs, *inner], [*outer, *fresh], strict=True))
            self._step(equation, backward, ports, gone, [name[v] for v in target.inner])
            mine, spare = self._gadget(outer, self._put(new))
            self._step(_unfolded(gadget, mine), False, outer, fresh, spare)
        pairs = zip(target.fused.boxes, equation.sides[not backward].fused.boxes, strict=True)
        return [box.label for symbolic, box in pairs if symbolic.label]

    def _resolved(self, wire: int) -> tuple[int, Definition]:
        t, (function, arguments) = self.defined[wire]
        return t, Definition(function, tuple(map(self.current, arguments)))

    def _take(self, wires: Iterable[int]) -> dict[int, tuple[int, Definition]]:
        taken = {wire: self._resolved(wire) for wire in map(self.current, wires)}
        for wire in taken:
            del self.defined[wire]
        return taken

    def _put(self, new: Mapping[int, Definition]) -> dict[int, tuple[int, Definition]]:
        for wire, definition in new.items():
            self.defined[self.current(wire)] = self.chain.fresh()[0], definition
        return {wire: self._resolved(wire) for wire in map(self.current, new)}

    def _gadget(
        self,
        ports: Sequence[int],
        definitions: Mapping[int, tuple[int, Definition]],
        means: Legs = (),
    ) -> tuple[_Gadget, list[int]]:
        """These definitions as a side of a lemma, and the names of its inner variables."""
        number = {name: k for k, name in enumerate(dict.fromkeys(ports))}
        inner = [*means, *(wire for wire in definitions if wire not in number)]
        inner += (t for t, _ in definitions.values())
        number |= {name: k for k, name in enumerate(inner, len(number))}
        place = number.__getitem__
        numbered = tuple(
            (place(t), place(wire), function, tuple(map(place, arguments)))
            for wire, (t, (function, arguments)) in definitions.items()
        )
        return _Gadget(self.dim, len(number), tuple(map(place, ports)), numbered, len(means)), inner

    def _step(
        self,
        equation: Equation,
        backward: bool,
        ports: Sequence[int],
        old: Sequence[int],
        new: Sequence[int] = (),
    ) -> None:
        self.chain.steps.append(Step(equation, backward, ports, old, new))
        self.spend(len(equation.lhs.boxes) + len(equation.rhs.boxes))


class _Instance(NamedTuple):
    """An instance of a rule, and the same with the rule's own symbols for labels."""

    equation: Equation
    shape: Equation


def _instance(name: str, dim: int, labels: Mapping[str, Label], arities: Legs = ()) -> _Instance:
    given = {symbol: label or "w" for symbol, label in labels.items()}
    return _Instance(fact(name, dim, *arities, **given), fact(name, dim, *arities))


@lru_cache(maxsize=1024)
def _own_gadget(rule: Equation, right: bool, means: int) -> tuple[Fused, Legs, Legs]:
    """The phase-free part of a side of a rule, the legs of its labelled boxes, and its inside.

    The legs become ports, and so does the variable that `average` sums, which it names first.
    """
    side = rule.rhs if right else rule.lhs
    legs = tuple(box.legs[0] for box in side.boxes if box.label)
    ports = (*side.outputs, *range(len(side.outputs), len(side.outputs) + means), *legs)
    boxes = tuple(box for box in side.boxes if not box.label)
    # Each rule but `nought` keeps the 1/sqrt d of one box on both sides.
    sqrt = side.sqrt - len(legs) + (rule.name != "nought") + 2 * means
    inner = tuple(v for v in range(side.variables) if v not in ports)
    return Fused(side.dim, side.variables, (), ports, boxes, sqrt), legs, inner


@lru_cache(maxsize=1024)
def _unfolded(own: Fused, gadget: _Gadget) -> Equation:
    return _by_reducing("define", own, gadget.fused())


@lru_cache(maxsize=8192)
def _rewired(name: str, left: _Gadget, right: _Gadget, finish: Finish | None) -> Equation:
    return _by_reducing(name, left.fused(), right.fused(), finish)


def _by_reducing(name: str, lhs: Fused, rhs: Fused, finish: Finish | None = None) -> Equation:
    left, right = (Sum(side, frobenius=True, record=True) for side in (lhs, rhs))
    reduce(left)
    reduce(right)
    if finish:
        finish(right)
        reduce(right)
    return lemma(name, left.chain, right.chain, (left.named(), right.named()))
