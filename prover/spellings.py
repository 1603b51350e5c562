"""The ways to write a factor as a closed diagram. Rules may derive one and not another."""

from collections.abc import Iterator
from dataclasses import replace

from ..calculus.composition import adjoint, tensor
from ..calculus.diagram import Diagram, Generator
from ..calculus.fused import fuse, unfuse
from ..calculus.numbers import Number
from ..calculus.numbers.labels import label_of
from ..calculus.semantics import matrix
from .goals import Equality
from .record.components import difference
from .refutation.comparison import is_affordable, is_phase, sqrt_power, value

_SECONDS = 1.0


def times(diagram: Diagram, factor: Number) -> Diagram:
    """The diagram times a number. It gains a labelled box only if no phase-free boxes will do."""
    dim = diagram.dim
    power = sqrt_power(factor, dim) or 0
    rest = factor * Number.sqrt(dim) ** -power
    turns = next((k for k in range(dim) if rest == Number.root(k, dim)), None)
    labels = [label_of(rest, dim)] if turns is None else [None] * turns
    boxes = tuple(Generator("H", (), label) for label in labels)
    sqrt = diagram.sqrt + power + len(boxes)
    return replace(diagram, generators=diagram.generators + boxes, sqrt=sqrt)


def other_spellings(goal: Equality, factor: Number, kind: str) -> Iterator[tuple[Diagram, Number]]:
    """The right side times other closed diagrams of this kind, each with its value.

    Only where both sides are zero can the value be other than `factor`.
    """
    dim, seen = goal.moves.dim, set[Diagram]()
    zero = is_affordable(_SECONDS, goal.least[0]) and matrix(goal.least[0]).is_zero
    for closed in _candidates(goal):
        number = value(fuse(closed), _SECONDS)
        fits = number and (number == factor or (zero and (kind == "scalar" or is_phase(number))))
        if number and fits and closed not in seen:
            seen.add(closed)
            yield tensor(goal.sides[1], closed), Number(number.terms, dim)


def _candidates(goal: Equality) -> Iterator[Diagram]:
    """The closed parts of the left side over those of the right, and then what may suit a zero."""
    dim = goal.moves.dim
    for sides in (goal.starts, goal.least):
        parts = difference(*sides)
        number = None if parts.ports else value(parts.rhs, _SECONDS)
        if number and (power := sqrt_power(number, dim)) is not None:
            closed = tensor(unfuse(parts.lhs), adjoint(unfuse(parts.rhs)))
            yield replace(closed, sqrt=closed.sqrt - 2 * power)
    for power in (goal.starts[0].sqrt - goal.starts[1].sqrt, 1):
        yield Diagram.of(dim, (), (), [], power)
    yield Diagram.of(dim, (), (), [("H", ("a", "a"), None)], 0)
