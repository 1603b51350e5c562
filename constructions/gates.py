"""Generators and gates as functions of d, each with its exact matrix. Controls come first.

>>> import zhx
>>> from zhx import gates
>>> before = gates.identity(3) @ gates.h(3)
>>> zhx.matrix(before >> gates.cz(3) >> before.adjoint()) == zhx.matrix(gates.cx(3))
True
"""

from collections.abc import Callable
from fractions import Fraction
from functools import wraps
from inspect import signature
from operator import index
from typing import ParamSpec, SupportsIndex

from ..calculus.builder import Builder
from ..calculus.diagram import Diagram
from ..calculus.errors import InputError, TooLarge
from ..calculus.limits import MAX_ARITY
from ..calculus.numbers import Number
from ..calculus.numbers.labels import canonical_label, label_of
from ..calculus.numbers.values import spelled_value
from . import gadgets
from .circuit import gate_diagram
from .diagonals import t_turns, write_diagonal
from .dimensions import is_prime

P = ParamSpec("P")


def _whole_numbers(gate: Callable[P, Diagram]) -> Callable[P, Diagram]:
    """Take NumPy's and SymPy's integers as plain ones, and refuse what is no integer."""
    known = signature(gate)

    @wraps(gate)
    def checked(*arguments: P.args, **named: P.kwargs) -> Diagram:
        given = known.bind(*arguments, **named)
        for name, value in given.arguments.items():
            if known.parameters[name].annotation is int:
                if not isinstance(value, SupportsIndex):
                    raise InputError(f"{name} must be a whole number, not {value!r}")
                given.arguments[name] = index(value)
        return gate(*given.args, **given.kwargs)

    return checked


@_whole_numbers
def z_spider(dim: int, inputs: int = 1, outputs: int = 1) -> Diagram:
    """1 where all its legs agree, and 0 elsewhere."""
    return _generator("Z", dim, inputs, outputs)


@_whole_numbers
def x_spider(dim: int, inputs: int = 1, outputs: int = 1) -> Diagram:
    """A Z-spider with the Fourier gate on each leg: its legs add up to 0."""
    return _generator("X", dim, inputs, outputs)


@_whole_numbers
def h_box(dim: int, inputs: int = 1, outputs: int = 1, label: object = "w") -> Diagram:
    """label^(the product of its legs) / sqrt d. A label is a number, or text such as "1 + a"."""
    return _generator("H", dim, inputs, outputs, canonical_label(spelled_value(label), dim))


@_whole_numbers
def identity(dim: int, wires: int = 1) -> Diagram:
    """Plain wires."""
    return gadgets.identity(dim, _count(wires))


@_whole_numbers
def scalar(dim: int, value: object) -> Diagram:
    """A diagram with no wires, whose matrix is this number."""
    return h_box(dim, 0, 0, value) @ Diagram(dim, sqrt=1)


@_whole_numbers
def ket(dim: int, level: int = 0) -> Diagram:
    """The state |level>. Its adjoint is the effect <level|."""
    return gadgets.constant(dim, _level(dim, level))


@_whole_numbers
def x(dim: int, power: int = 1) -> Diagram:
    """|x> -> |x + 1>."""
    return gate_diagram(dim, "X", power)


@_whole_numbers
def z(dim: int, power: int = 1) -> Diagram:
    """The phase w^x."""
    return gate_diagram(dim, "Z", power)


@_whole_numbers
def h(dim: int, power: int = 1) -> Diagram:
    """The Fourier gate w^(xy) / sqrt d."""
    return gate_diagram(dim, "H", power)


@_whole_numbers
def s(dim: int, power: int = 1) -> Diagram:
    """diag(1, i) on a qubit, and the phase w^(x (x + 1) / 2) at odd d."""
    return _diagonal(dim, 0, lambda level: power * _s_turns(dim, level))


@_whole_numbers
def t(dim: int, power: int = 1) -> Diagram:
    """An eighth of a turn on a qubit, x^3/9 turns on a qutrit, and w^(x^3) at larger primes."""
    return _diagonal(dim, 0, lambda level: power * t_turns(dim, level))


@_whole_numbers
def swap(dim: int) -> Diagram:
    """|x, y> -> |y, x>."""
    return gate_diagram(dim, "SWAP")


@_whole_numbers
def cx(dim: int, power: int = 1) -> Diagram:
    """|c, t> -> |c, t + c>."""
    return gate_diagram(dim, "CX", power)


@_whole_numbers
def cz(dim: int, power: int = 1) -> Diagram:
    """The phase w^(xy)."""
    return gate_diagram(dim, "CZ", power)


@_whole_numbers
def cs(dim: int, power: int = 1) -> Diagram:
    """S to the power of the control."""
    return _diagonal(dim, 1, lambda level: power * _s_turns(dim, level))


@_whole_numbers
def ct(dim: int, power: int = 1) -> Diagram:
    """T to the power of the control."""
    return _diagonal(dim, 1, lambda level: power * t_turns(dim, level))


@_whole_numbers
def ccz(dim: int, power: int = 1) -> Diagram:
    """The phase w^(xyz)."""
    return gate_diagram(dim, "CCZ", power)


@_whole_numbers
def toffoli(dim: int, power: int = 1) -> Diagram:
    """|x, y, t> -> |x, y, t + xy>."""
    return gate_diagram(dim, "Toffoli", power)


@_whole_numbers
def controlled_x(dim: int, level: int = 0, power: int = 1) -> Diagram:
    """X on the target where the control is at this level."""
    return gate_diagram(dim, "C0X", power, level)


def _count(count: int) -> int:
    if count < 0:
        raise InputError(f"a number of wires cannot be negative, as {count} is")
    if count > MAX_ARITY:
        raise TooLarge(f"{count:,} wires are more than the limit of {MAX_ARITY:,}")
    return count


def _level(dim: int, level: int) -> int:
    if not 0 <= level < dim:
        raise InputError(f"the level {level} is not among 0..{dim - 1}")
    return level


def _generator(kind: str, dim: int, inputs: int, outputs: int, label: str | None = None) -> Diagram:
    legs = range(_count(_count(inputs) + _count(outputs)))
    return Diagram.of(dim, legs[:inputs], legs[inputs:], [(kind, legs, label)])


def _s_turns(dim: int, level: int) -> Fraction:
    if dim > 2 and dim % 2 == 0:
        raise InputError(f"the gate s is defined for d = 2 and odd d, not for d = {dim}")
    return Fraction(level, 4) if dim == 2 else Fraction(level * (level + 1) // 2, dim)


def _diagonal(dim: int, controls: int, turns: Callable[[int], Fraction]) -> Diagram:
    """The phase of so many turns on the last wire, to the power of each control."""
    builder = Builder(dim)
    *cs, target = xs = builder.variables(controls + 1)
    one = turns(1)
    if dim == 2:
        if one % 1:
            builder.weigh(label_of(Number.root(one.numerator, one.denominator), dim), *xs)
    elif is_prime(dim):
        write_diagonal(builder, xs, lambda at: turns(at[-1]) * (at[0] if controls else 1) % 1)
    else:  # Only S is defined here, and its power is d times its turns at level 1.
        half = int(one * dim) * (dim + 1) // 2
        builder.phase(half, *cs, target, target)
        builder.phase(half, *cs, target)
    return builder.diagram(xs, xs)
