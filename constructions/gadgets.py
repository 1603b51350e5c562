"""The arithmetic of Z_d as phase-free diagrams, each with scalar 1."""

from collections.abc import Callable

from ..calculus.builder import Builder
from ..calculus.diagram import Diagram
from ..calculus.errors import InputError


def identity(dim: int, wires: int = 1) -> Diagram:
    return Diagram.of(dim, range(wires), range(wires), [])


def copy(dim: int, copies: int = 2) -> Diagram:
    """x -> x, ..., x."""
    return Diagram.of(dim, [0], range(1, copies + 1), [("Z", range(copies + 1), None)])


def add(dim: int, summands: int = 2) -> Diagram:
    """x, y, ... -> x + y + ..."""
    return _function(dim, summands, Builder.add)


def negate(dim: int) -> Diagram:
    """x -> -x."""
    return _function(dim, 1, Builder.negate)


def multiply(dim: int, factors: int = 2) -> Diagram:
    """x, y, ... -> x y ..."""
    return _function(dim, factors, Builder.multiply)


def constant(dim: int, value: int) -> Diagram:
    """The state |value>."""
    return _function(dim, 0, lambda b: b.constant(value))


def power(dim: int, exponent: int) -> Diagram:
    """x -> x^exponent, with 0^0 = 1."""
    if exponent < 0:
        raise InputError(f"an exponent cannot be negative, as {exponent} is")
    return _function(dim, 1, lambda b, x: b.multiply(*[x] * exponent))


def _function(dim: int, arity: int, body: Callable[..., int]) -> Diagram:
    builder = Builder(dim)
    xs = builder.variables(arity)
    return builder.diagram(xs, [body(builder, *xs)])
