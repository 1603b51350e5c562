"""Tables of labels as decision trees, with proofs of their products and their means.

A tree hangs on a wire, its *guard*. It has the value 1 where the guard is 0, and elsewhere the
label of the leaf that the values of its variables lead to. docs/findings.md has the argument.
"""

from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

from ..sums.lemmas import Legs
from ..sums.polynomials import variables_of
from ..sums.sums import Polynomial, Sum
from .wiring import ONE, ZERO, Definition, Label, Wiring, nonzero, routed


class Leaf(NamedTuple):
    """The box <label; wire>, where the wire is guard^(d-1)."""

    guard: int
    wire: int
    label: Label


class Branch(NamedTuple):
    """A tree for each value j of a variable. Its guard is this guard times [variable = j]."""

    guard: int
    variable: int
    children: "tuple[Tree, ...]"


Tree = Leaf | Branch


def parts(tree: Tree) -> Iterator[Tree]:
    """The tree and all trees in it, each before its children."""
    yield tree
    for child in tree.children if isinstance(tree, Branch) else ():
        yield from parts(child)


class Forest:
    """Operations on trees. Along every path the variables come in the order given."""

    def __init__(self, wiring: Wiring, order: Sequence[int]) -> None:
        self.wiring, self.dim, self.fresh = wiring, wiring.dim, wiring.chain.fresh
        self.rank = {variable: rank for rank, variable in enumerate(order)}.__getitem__

    def planted(self, label: Label, wire: int, polynomial: Polynomial) -> Tree:
        """The tree, with the guard 1, for <label; wire>. The wire is defined as the polynomial."""
        guard, b = self.fresh(2)
        new = {guard: ONE, b: nonzero(self.dim, guard), wire: self._scaled(b, polynomial)}
        self.wiring.rewire("guard", [wire], new)
        return self._grown(guard, b, label, wire, polynomial)

    def product(self, trees: Sequence[Tree]) -> Tree:
        """The product of trees that have the guard 1."""
        result, *others = trees
        for other in others:
            self.wiring.share([result.guard], [other.guard])
            result = self._times(result, other)
        return result

    def mean(self, tree: Tree, y: int) -> Tree:
        """The mean over y, which is the first variable of this tree and occurs nowhere else."""
        branch = self.branched(tree, y)
        if below := [c.variable for c in branch.children if isinstance(c, Branch)]:
            branch = self._swapped(branch, min(below, key=self.rank))
            means = (self.mean(child, child.variable) for child in self._apart(branch, y))
            return branch._replace(children=tuple(means))
        leaves = [leaf for leaf in branch.children if isinstance(leaf, Leaf)]
        (b,), wires = self.fresh(), tuple(leaf.wire for leaf in leaves)
        new = {b: nonzero(self.dim, tree.guard), **self._routes(b, y, wires)}
        self.wiring.rewire("guard", [*(leaf.guard for leaf in leaves), *wires], new)
        labels = [leaf.label for leaf in leaves]
        return Leaf(tree.guard, *self.wiring.average(labels, tree.guard, y, b, wires))

    def full(self, tree: Tree, variables: Sequence[int]) -> Tree:
        """The tree that asks for each of these variables on every path."""
        if not variables:
            return tree
        branch = self.branched(tree, variables[0])
        return branch._replace(children=tuple(self.full(c, variables[1:]) for c in branch.children))

    def branched(self, tree: Tree, x: int) -> Branch:
        """The same table, with x asked first."""
        if isinstance(tree, Branch):
            return tree if tree.variable == x else self._swapped(tree, x)
        wires = self.wiring.intro(tree.label, tree.wire, x)
        guards = self._guards(tree.guard, tree.wire, x, wires)
        leaves = (Leaf(g, b, tree.label) for g, b in zip(guards, wires, strict=True))
        return Branch(tree.guard, x, tuple(leaves))

    def _grown(self, guard: int, b: int, label: Label, u: int, polynomial: Polynomial) -> Tree:
        """The tree for <label; u>, where u is b times the polynomial and b is guard^(d-1)."""
        if not (variables := variables_of(polynomial)):
            return self._leaf(guard, b, label, u, polynomial.get((), 0))
        x = min(variables, key=self.rank)
        us, bs = self.wiring.intro(label, u, x), self.fresh(self.dim)
        cases = [self._put_in(polynomial, x, value) for value in range(self.dim)]
        new = {u: self._scaled(b, case) for u, b, case in zip(us, bs, cases, strict=True)}
        self.wiring.rewire("cases", [u, *us], self._routes(b, x, bs) | new)
        each = zip(self._guards(guard, b, x, bs), bs, us, cases, strict=True)
        return Branch(guard, x, tuple(self._grown(g, b, label, u, case) for g, b, u, case in each))

    def _leaf(self, guard: int, b: int, label: Label, u: int, value: int) -> Leaf:
        """The same, where the polynomial is a constant."""
        if value == 0:
            self.wiring.nought(label, u)
            self.wiring.unit(b, backward=True)
            return Leaf(guard, b, "1")
        if value == 1:
            self.wiring.rewire("constant", [u], {}, {u: b})
            return Leaf(guard, b, label)
        powers = self.wiring.digits(label, u)
        old, chosen = [b, u, *powers], list(powers)[value - 1]
        label = powers.pop(chosen)
        new = {b: nonzero(self.dim, guard)} | dict.fromkeys(powers, ZERO)
        self.wiring.rewire("constant", old, new, {chosen: b})
        for wire, power in powers.items():
            self.wiring.nought(power, wire)
        return Leaf(guard, b, label)

    def _times(self, one: Tree, other: Tree) -> Tree:
        """The product of two trees that hang on one wire."""
        for leaf, rest in ((one, other), (other, one)):
            if isinstance(leaf, Leaf) and leaf.label == "1":
                self.wiring.unit(leaf.wire)
                self.wiring.rewire("discard", [leaf.wire], {})
                return rest
        if isinstance(one, Leaf) and isinstance(other, Leaf):
            self.wiring.share([one.wire], [other.wire])
            return one._replace(label=self.wiring.multiply(one.label, other.label, one.wire))
        x = min((tree.variable for tree in (one, other) if isinstance(tree, Branch)), key=self.rank)
        first, second = (self.branched(tree, x).children for tree in (one, other))
        self.wiring.share([child.guard for child in first], [child.guard for child in second])
        return Branch(one.guard, x, tuple(map(self._times, first, second)))

    def _swapped(self, tree: Branch, x: int) -> Branch:
        """Bring x up from the leaves, and then exchange the first two questions."""
        guard, y, children = tree
        rows = [self.branched(child, x).children for child in children]
        old = [child.guard for child in children] + [cell.guard for row in rows for cell in row]
        guards = self.fresh(self.dim)
        columns = [Branch(g, y, tuple(row[j] for row in rows)) for j, g in enumerate(guards)]
        new = self._routes(guard, x, guards)
        for column in columns:
            new |= self._routes(column.guard, y, [cell.guard for cell in column.children])
        self.wiring.rewire("swap", old, new)
        return Branch(guard, x, tuple(columns))

    def _apart(self, tree: Branch, y: int) -> list[Branch]:
        """Give each child a y of its own to ask for first. Only one child is active at a time.

        A child sees y only through the wire u, which is y if its guard is not 0, and else is 0.
        """
        guard, x, children = tree
        branches = [self.branched(child, y) for child in children]
        cells = [[cell.guard for cell in branch.children] for branch in branches]
        guards, us, ys = [b.guard for b in branches], self.fresh(self.dim), self.fresh(self.dim)
        for g, wires, u in zip(guards, cells, us, strict=True):
            self.wiring.rewire("mask", wires, {u: self._masked(y, g), **self._routes(g, u, wires)})
        new = {u: self._masked(own, g) for g, u, own in zip(guards, us, ys, strict=True)}
        new = self._routes(guard, x, guards) | new
        self.wiring.rewire("apart", [*guards, *us], new, None, ((y,), ys), _together)
        for g, wires, u, own in zip(guards, cells, us, ys, strict=True):
            self.wiring.rewire("mask", [u, *wires], self._routes(g, own, wires))
        return [b._replace(variable=own) for b, own in zip(branches, ys, strict=True)]

    def _guards(self, guard: int, b: int, x: int, wires: Legs) -> Legs:
        """Guards for the wires b [x = j], where b is guard^(d-1). The wire b goes away."""
        guards = self.fresh(self.dim)
        new = {wire: nonzero(self.dim, g) for wire, g in zip(wires, guards, strict=True)}
        self.wiring.rewire("guard", [b, *wires], self._routes(guard, x, guards) | new)
        return guards

    def _routes(self, z: int, x: int, wires: Sequence[int]) -> dict[int, Definition]:
        return {wire: routed(self.dim, z, x, value) for value, wire in enumerate(wires)}

    def _masked(self, y: int, guard: int) -> Definition:
        return Definition((((0,) + (1,) * (self.dim - 1), 1),), (y, guard))

    def _scaled(self, b: int, polynomial: Polynomial) -> Definition:
        return definition({(*legs, b): factor for legs, factor in polynomial.items()})

    def _put_in(self, polynomial: Polynomial, x: int, value: int) -> Polynomial:
        sums: Polynomial = {}
        for legs, factor in polynomial.items():
            rest = tuple(v for v in legs if v != x)
            sums[rest] = sums.get(rest, 0) + factor * value ** legs.count(x)
        return {legs: factor % self.dim for legs, factor in sums.items() if factor % self.dim}


def definition(polynomial: Mapping[Legs, int]) -> Definition:
    """A polynomial in the names of wires, as a definition."""
    terms = sorted(polynomial.items())
    place = {v: k for k, v in enumerate(dict.fromkeys(v for legs, _ in terms for v in legs))}
    return Definition(tuple((tuple(place[v] for v in legs), c) for legs, c in terms), tuple(place))


def _together(total: Sum) -> None:
    """In the lemma `apart`, let the first y stand for all. Each matters at one value of x."""
    x, (first, *others) = 0, range(len(total.boundary), len(total.boundary) + total.dim)
    for value, y in enumerate(others, 1):
        indicator = routed(total.dim, y, x, value).function
        total.shift(y, {(first,): 1})
        total.shift(first, {tuple((x, y)[k] for k in legs): -c for legs, c in indicator})
