"""Comparing two circuits without reducing either, which would make each far larger.

Let b prepare some ancillas and then apply the unitary U. The diagram a, then U^-1, then U equals a.
If its first two parts reduce to the preparation, it equals b too. Those two are called the miter.
"""

from collections import Counter
from collections.abc import Callable
from dataclasses import replace

from ...calculus.canonical import canonical_fused
from ...calculus.composition import adjoint, compose
from ...calculus.diagram import Diagram
from ...calculus.fused import Box, Fused, fuse, unfuse
from ..record.equations import Equation
from ..record.outline import Trail
from ..record.rewrites import in_context


class Miter:
    """`trail` starts at the miter, and `goal` is what it equals if a = b."""

    def __init__(
        self, a: Fused, unitary: Fused, goal: Fused, inverse: Diagram, undone: Trail
    ) -> None:
        """`undone` reduces `inverse`, and then U, to wires times a power of sqrt."""
        self.a, self.unitary, self.goal, self.undone = a, unitary, goal, undone
        inverse = replace(inverse, sqrt=inverse.sqrt - undone.now.fused.sqrt)
        self.trail = Trail(fuse(compose(unfuse(a), inverse)))

    def lemmas(self, reached: Equation) -> tuple[Equation, Equation]:
        """From the three parts in a row to a and to b, given the lemma from miter to goal."""
        a, u, wires = self.a, self.unitary, len(self.unitary.outputs)
        ends, starts = (tuple(range(side.variables, side.variables + wires)) for side in (a, u))
        sqrt = a.sqrt - self.undone.now.fused.sqrt
        around_a = replace(a, variables=a.variables + wires, outputs=ends, sqrt=sqrt)
        starts = starts[: len(a.inputs)]
        around_u = replace(u, variables=u.variables + len(starts), inputs=starts)
        wire = self.undone.chain.equation("inverse", self.undone.now)
        return (
            in_context(around_a, a.outputs + ends, wire),
            in_context(around_u, starts + u.inputs, reached),
        )


def miter_of(a: Fused, b: Fused, reduce: Callable[[Trail], object]) -> Miter | None:
    """The miter, not yet reduced. None unless the adjoint of U is seen to undo U."""
    if (parts := _preparation_and_unitary(b)) is None:
        return None
    goal, unitary = parts
    whole = unfuse(unitary)
    inverse = adjoint(whole)
    reduce(undone := Trail(fuse(compose(inverse, whole))))
    wires, end = tuple(range(len(b.outputs))), undone.now.fused
    if end.boxes or canonical_fused(end) != Fused(b.dim, len(wires), wires, wires, (), end.sqrt):
        return None
    return Miter(a, unitary, goal, inverse, undone)


def _preparation_and_unitary(b: Fused) -> tuple[Fused, Fused] | None:
    """The ancillas in |0> with the boxes that have no legs, and all that comes after them."""
    inputs, wires = len(b.inputs), len(b.outputs)
    degree = Counter([*b.inputs, *b.outputs, *(v for box in b.boxes for v in box.legs)])
    # The state |0> on z is a box [y z] whose y occurs nowhere else.
    zeros = {
        box: sorted(box.legs, key=degree.__getitem__)
        for box in (b.boxes if inputs < wires else ())
        if len(box.legs) == 2 and not box.label and sum(degree[v] == 1 for v in box.legs) == 1
    }
    if not wires or inputs + len(zeros) != wires:
        return None
    scalars = [box for box in b.boxes if not box.legs]
    prepared = [Box((z, z + len(zeros))) for z in range(inputs, wires)]
    sqrt, every = len(scalars) - len(zeros), tuple(range(wires))
    goal = Fused(b.dim, wires + len(zeros), every[:inputs], every, (*prepared, *scalars), sqrt)
    kept = sorted(set(range(b.variables)).difference(y for y, _ in zeros.values()))
    number = {variable: k for k, variable in enumerate(kept)}.__getitem__
    rest = (box for box in b.boxes if box.legs and box not in zeros)
    unitary = Fused(
        b.dim,
        len(kept),
        tuple(map(number, [*b.inputs, *(z for _, z in zeros.values())])),
        tuple(map(number, b.outputs)),
        tuple(Box(tuple(map(number, legs)), label) for legs, label in rest),
        b.sqrt - sqrt,
    )
    return goal, unitary
