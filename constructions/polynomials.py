"""Polynomials over Z_d, kept factored, and the diagrams that compute them."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from math import prod
from typing import NamedTuple

from ..calculus.builder import Builder
from ..calculus.diagram import Diagram
from ..calculus.errors import InputError, TooLarge, quoted
from .dimensions import need_prime

MAX_EXPANSION = 1_000_000


class Expression(NamedTuple):
    """A polynomial or a formula: `op` applied to `parts`.

    Polynomials have the ops "number" and "variable" (with a `value`), "+", "*", "-" (of one part)
    and "^" (of one part, to the power `value`). Formulas have "=", "not", "and" and "or".
    """

    op: str
    parts: tuple[Expression, ...] = ()
    value: int | str = 0

    @property
    def is_formula(self) -> bool:
        return self.op in ("=", "not", "and", "or")

    @property
    def variables(self) -> list[str]:
        """In the order in which they first occur."""
        return list(dict.fromkeys(str(x.value) for x in self.walk() if x.op == "variable"))

    def walk(self) -> Iterator[Expression]:
        yield self
        for part in self.parts:
            yield from part.walk()

    def at(self, values: Mapping[str, int], dim: int) -> int:
        """The value of a polynomial; for a formula, 1 where it holds and 0 where it fails."""
        op, xs = self.op, [part.at(values, dim) for part in self.parts]
        if op in ("number", "variable"):
            return (values[self.value] if isinstance(self.value, str) else self.value) % dim
        if op in ("+", "-"):
            return (sum(xs) if op == "+" else -xs[0]) % dim
        if op in ("*", "and"):
            return prod(xs) % dim
        if op == "^":
            return pow(xs[0], int(self.value), dim)
        return int(xs[0] == xs[1] if op == "=" else any(xs) == (op == "or"))

    def __str__(self) -> str:
        return _text(self, 0)


_BINDING = {"or": 0, "and": 1, "not": 2, "=": 3, "+": 4, "-": 4, "*": 5, "^": 6}


def _text(x: Expression, least: int) -> str:
    if x.op not in _BINDING:
        return f"({x.value})" if least > 4 and str(x.value).startswith("-") else str(x.value)
    if not x.parts:
        return {"and": "true", "or": "false", "+": "0", "*": "1"}[x.op]
    binding = _BINDING[x.op]
    parts = [_text(part, binding + (x.op in ("-", "^"))) for part in x.parts]
    if x.op == "^":
        text = f"{parts[0]}^{x.value}"
    elif x.op in ("-", "not"):
        text = ("-" if x.op == "-" else "not ") + parts[0]
    else:
        text = ("*" if x.op == "*" else f" {x.op} ").join(parts).replace("+ -", "- ")
    return f"({text})" if binding < least else text


def number(value: int) -> Expression:
    return Expression("number", (), value)


def variable(name: str) -> Expression:
    return Expression("variable", (), name)


def joined(op: str, parts: Sequence[Expression]) -> Expression:
    """A sum, product, conjunction or disjunction, flat."""
    flat = tuple(x for part in parts for x in (part.parts if part.op == op else (part,)))
    return flat[0] if len(flat) == 1 else Expression(op, flat)


def negative(x: Expression) -> Expression:
    if x.op == "number":
        return number(-int(x.value))
    return x.parts[0] if x.op == "-" else Expression("-", (x,))


def minus(x: Expression, y: Expression) -> Expression:
    return x if y == number(0) else joined("+", [x, negative(y)])


def raised(x: Expression, exponent: int) -> Expression:
    return x if exponent == 1 else Expression("^", (x,), exponent)


def _reduced(exponent: int, dim: int) -> int:
    """The least exponent with the same powers, for prime d."""
    return exponent and (exponent - 1) % (dim - 1) + 1


def expanded(polynomial: Expression, dim: int) -> Expression:
    """The one sum of monomials, with no exponent past d - 1, that has the same values."""
    need_prime(dim, "expanding a polynomial")
    names = sorted(polynomial.variables)
    unit, work = (0,) * len(names), 0

    def expand(x: Expression) -> dict[tuple[int, ...], int]:
        nonlocal work
        if not x.parts and x.op != "variable":
            return {unit: x.at({}, dim)}
        if x.op == "variable":
            return {tuple(int(name == x.value) for name in names): 1}
        parts, total = list(map(expand, x.parts)), Counter[tuple[int, ...]]()
        if x.op in ("+", "-"):
            for part in parts:
                total.update(part)
            return {m: c * (1 if x.op == "+" else -1) % dim for m, c in total.items() if c % dim}
        result = {unit: 1}
        for part in parts * (_reduced(int(x.value), dim) if x.op == "^" else 1):
            work += len(result) * len(part) * (1 + len(names) // 4)
            if work > MAX_EXPANSION:
                raise TooLarge(f"expanding takes more than the limit of {MAX_EXPANSION:,} steps")
            total.clear()
            for m, a in result.items():
                for n, b in part.items():
                    total[tuple(_reduced(j + k, dim) for j, k in zip(m, n, strict=True))] += a * b
            result = {m: c % dim for m, c in total.items() if c % dim}
        return result

    terms = []
    for m, c in sorted(expand(polynomial).items(), reverse=True):
        factors = [raised(variable(name), k) for name, k in zip(names, m, strict=True) if k]
        terms += [joined("*", [number(c)] * (c != 1) + factors)] * (c != 0)
    return joined("+", terms)


class Arithmetic:
    """Writes polynomials into a builder, for prime d. With `sharing`, a subterm is written once."""

    def __init__(
        self, builder: Builder, names: Sequence[str], xs: Sequence[int], sharing: bool = True
    ) -> None:
        self.builder, self._sharing = builder, sharing
        self._known = {variable(name): x for name, x in zip(names, xs, strict=True)}

    def value(self, x: Expression) -> int:
        if x.op == "number":
            # A state is as small as a wire to a shared one, and keeps the diagram narrow.
            return self.builder.constant(int(x.value))
        if x in self._known:
            return self._known[x]
        value = self._write(x)
        if self._sharing:
            self._known[x] = value
        return value

    def factors(self, x: Expression) -> list[int]:
        """Variables whose product is the polynomial."""
        if x.op == "^":
            exponent = _reduced(int(x.value), self.builder.dim)
            return [self.value(x.parts[0])] * exponent if exponent else []
        if x.op == "*":
            return [leg for part in x.parts for leg in self.factors(part)]
        return [self.value(x)]

    def _write(self, x: Expression) -> int:
        builder = self.builder
        if x.op in ("*", "^"):
            return builder.multiply(*self.factors(x))
        if x.op == "-" and x.parts[0].op in ("*", "^"):
            return builder.fourier(builder.through("H", *self.factors(x.parts[0])))
        if x.op == "-":
            return builder.negate(self.value(x.parts[0]))
        total = builder.add(*(self.value(part) for part in x.parts if part.op != "number"))
        return builder.shift(total, sum(int(p.value) for p in x.parts if p.op == "number"))


def check_wires(expression: Expression, names: Sequence[str]) -> None:
    for name, count in Counter(names).items():
        if count > 1:
            raise InputError(f"the variable {quoted(name)} is listed twice")
    for name in expression.variables:
        if name not in names:
            raise InputError(f"the variable {quoted(name)} is neither an input nor an output")


def polynomial_diagram(
    polynomial: Expression, dim: int, inputs: Sequence[str] | None = None
) -> Diagram:
    """The phase-free diagram of |x> -> |p(x)>. The inputs default to the variables, sorted."""
    need_prime(dim, "the diagram of a polynomial")
    if polynomial.is_formula:
        raise InputError("this is a formula, where a polynomial was expected")
    inputs = inputs_of(polynomial) if inputs is None else inputs
    check_wires(polynomial, inputs)
    builder = Builder(dim)
    xs = builder.variables(len(inputs))
    return builder.diagram(xs, [Arithmetic(builder, inputs, xs).value(polynomial)])


def inputs_of(expression: Expression, outputs: Sequence[str] = ()) -> list[str]:
    """The variables that are no outputs, sorted with x2 before x10."""
    names = [name for name in expression.variables if name not in outputs]
    return sorted(names, key=lambda name: (name.rstrip("0123456789"), len(name), name))
