"""The classical values of OpenQASM 3 that are known before a circuit runs."""

import math
import operator
from collections import ChainMap
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import NamedTuple

from openqasm3 import ast

from ...calculus.errors import InputError, TooLarge, quoted
from ..reading import Options
from .program import check_qudits
from .qasm3_syntax import DecimalLiteral, Registers
from .qasm3_words import Turn, Word, on_angles, on_bits, on_words, turn_of
from .reals import FUNCTIONS, PI, Real, applied, combined

_MAX_BITS = 1024


class Qubits(NamedTuple):
    """One qubit, or a register, over which a gate is repeated."""

    numbers: Sequence[int]
    is_register: bool


class Unknown(NamedTuple):
    """A value that exists only when the circuit runs, and the reason for that.

    If it is the plain result of a measurement, `measured` has the qubit of each of its bits.
    """

    reason: str
    measured: Sequence[int] = ()


@dataclass(frozen=True)
class Array:
    items: Sequence["Value"]


Value = int | Real | Turn | Qubits | Array | Unknown


@dataclass
class Variable:
    value: Value
    type: ast.ClassicalType | None = None


Scope = ChainMap[str, Variable]

_CONSTANTS = {"pi": PI, "π": PI, "tau": Real.of(2, 1), "τ": Real.of(2, 1)}
_CONSTANTS |= dict.fromkeys(["euler", "ℇ"], Real.of(math.e))
_COMPARISONS = {"<": operator.lt, "<=": operator.le, ">": operator.gt, ">=": operator.ge}
_COMPARISONS |= {"==": operator.eq, "!=": operator.ne}
_ON_INTEGERS = {"+": operator.add, "-": operator.sub, "*": operator.mul, "**": operator.pow}
_ON_INTEGERS |= {"&": operator.and_, "|": operator.or_, "^": operator.xor}
_ON_INTEGERS |= {"<<": operator.lshift, ">>": operator.rshift}


def real(value: Value) -> Real:
    number = _number(value)
    return Real.of(number) if isinstance(number, int) else number


def _number(value: Value) -> int | Real:
    if isinstance(value, Unknown):
        raise InputError(value.reason)
    if isinstance(value, Qubits | Array):
        raise InputError("expected a number, but found qubits or an array")
    return value.value if isinstance(value, Turn) else value


def _sign(value: Value) -> int:
    number = real(value)
    if not number.terms and not number.rounded:
        return 0
    size = sum(abs(float(c)) * math.pi**k for k, c in number.terms.items())
    if number.rational is None and abs(float(number)) <= 1e-12 * max(size, number.rounded):
        raise InputError("a comparison is too close to decide without rounding")
    return 1 if (number.rational or float(number)) > 0 else -1


class Evaluator:
    """`charge` is told of all work, and `call` runs a subroutine."""

    def __init__(
        self,
        options: Options,
        charge: Callable[[int], None],
        call: Callable[[ast.FunctionCall, Scope], Value | None],
    ) -> None:
        self.options, self.charge, self.call = options, charge, call

    def value(self, node: ast.QASMNode, scope: Scope) -> Value:
        self.charge(1)
        match node:
            case ast.BitstringLiteral():
                return Word(_bounded(node.value), node.width)
            case ast.IntegerLiteral() | ast.BooleanLiteral():
                return _bounded(int(node.value))
            case DecimalLiteral():
                return Real.of(node.value)
            case ast.Identifier(name=name):
                if name not in scope and name not in _CONSTANTS:
                    raise InputError(f"nothing is called {quoted(name)} here")
                return scope[name].value if name in scope else _CONSTANTS[name]
            case ast.UnaryExpression(op=op, expression=inner):
                x = self.value(inner, scope)
                if op.name == "~":
                    return Unknown(x.reason) if isinstance(x, Unknown) else on_bits("~", x)
                return int(not _sign(x)) if op.name == "!" else self.binary("-", 0, x)
            case ast.BinaryExpression(op=op, lhs=lhs, rhs=rhs) if op.name in ("&&", "||"):
                either = op.name == "||"
                return int(either if self.holds(lhs, scope) == either else self.holds(rhs, scope))
            case ast.BinaryExpression(op=op, lhs=lhs, rhs=rhs):
                return self.binary(op.name, self.value(lhs, scope), self.value(rhs, scope))
            case ast.Cast():
                return self.converted(self.value(node.argument, scope), node.type, scope)
            case ast.FunctionCall():
                found = self.call(node, scope)
                return self._function(node, scope) if found is None else found
            case ast.ArrayLiteral() | ast.DiscreteSet():
                return Array([self.value(item, scope) for item in node.values])
            case ast.IndexExpression():
                return self._indexed(self.value(node.collection, scope), node.index, scope)
            case ast.IndexedIdentifier():
                found = self.value(node.name, scope)
                for index in node.indices:
                    found = self._indexed(found, index, scope)
                return found
            case ast.SizeOf(index=None) if isinstance(x := self.value(node.target, scope), Array):
                return len(x.items)
            case Registers():
                parts = [self.qubits(part, scope).numbers for part in node.parts]
                check_qudits(count := sum(map(len, parts)))
                self.charge(count)
                return Qubits([q for part in parts for q in part], True)
        return Unknown("durations, complex numbers and sizeof with a dimension are not read")

    def holds(self, node: ast.QASMNode, scope: Scope) -> bool:
        return bool(_sign(self.value(node, scope)))

    def whole(self, node: ast.QASMNode, scope: Scope) -> int:
        if not isinstance(value := _number(self.value(node, scope)), int):
            raise InputError(f"expected an integer, but found the float {float(value):g}")
        return value

    def qubits(self, node: ast.QASMNode, scope: Scope) -> Qubits:
        if not isinstance(value := self.value(node, scope), Qubits):
            raise InputError("expected a qubit or a register of qubits")
        return value

    def range(self, node: ast.RangeDefinition, scope: Scope, size: int | None = None) -> range:
        """A range holds both its ends. Within a register, a negative end counts from the back."""
        start, end, step = (
            None if x is None else self.whole(x, scope) for x in (node.start, node.end, node.step)
        )
        step = 1 if step is None else step
        if size is not None:
            first, last = (0, size - 1) if step > 0 else (size - 1, 0)
            start, end = first if start is None else start, last if end is None else end
            start, end = (k + size if k < 0 else k for k in (start, end))
        if start is None or end is None or not step:
            raise InputError("a range needs both its ends, and a step that is not 0")
        if max(abs(start), abs(end)) >= 2**61:
            raise TooLarge("a range ends past the limit of 2^61")
        return range(start, end + (1 if step > 0 else -1), step)

    def binary(self, name: str, left: Value, right: Value) -> Value:
        for side in left, right:
            if isinstance(side, Unknown):
                return Unknown(side.reason)
        if isinstance(left, Turn) or isinstance(right, Turn):
            a, b = (x if isinstance(x, Turn) else _number(x) for x in (left, right))
            if (found := on_angles(name, a, b, self.options)) is not None:
                return found
            if name in _COMPARISONS:
                left, right = (self._like(x, a if isinstance(a, Turn) else b) for x in (a, b))
        a, b = _number(left), _number(right)
        if name in _COMPARISONS:
            plain = (int(x) if isinstance(x, int) else x for x in (a, b))
            return int(_COMPARISONS[name](_sign(self.binary("-", *plain)), 0))
        if isinstance(a, int) and isinstance(b, int) and not (name == "**" and b < 0):
            return on_words(name, a, b, self._on_integers(name, a, b))
        if name not in ("+", "-", "*", "/", "**"):
            raise InputError(f"the operator {name} is read only between integers")
        return combined(name.replace("**", "^"), real(a), real(b))

    def _like(self, x: Value, angle: Value) -> Value:
        """What is compared with an angle is an angle too."""
        size = angle.size if isinstance(angle, Turn) else None
        return x if isinstance(x, Turn) else turn_of(real(x), size, self.options)

    def _on_integers(self, name: str, a: int, b: int) -> int:
        if name in ("/", "%"):
            if not b:
                raise InputError("division by zero")
            if a % b and (a < 0) != (b < 0):
                raise InputError(
                    f"tools round {a} {name} {b} in different ways: write it otherwise"
                )
            if a % b and name == "/":
                self.options.notify("an integer over an integer is rounded down: 1/2 is 0, not 0.5")
            return a // b if name == "/" else a % b
        if name in ("**", "<<", ">>") and not 0 <= b <= _MAX_BITS:
            raise TooLarge(f"an exponent or a shift is past the limits of 0 and {_MAX_BITS:,}")
        return _bounded(_ON_INTEGERS[name](a, b))

    def converted(self, value: Value, kind: ast.ClassicalType | None, scope: Scope) -> Value:
        """A value as a variable of this type holds it."""
        if isinstance(value, Unknown) or kind is None:
            return value
        match kind:
            case ast.ArrayType() | ast.ArrayReferenceType() if isinstance(value, Array):
                self.charge(len(value.items))
                kinds = (kind if isinstance(x, Array) else kind.base_type for x in value.items)
                pairs = zip(value.items, kinds, strict=True)
                return Array([self.converted(item, inner, scope) for item, inner in pairs])
            case ast.BoolType():
                return int(bool(_sign(value)))
            case ast.FloatType():
                return real(value)
            case ast.AngleType():
                size = kind.size and self.whole(kind.size, scope)
                if isinstance(value, Word) and value.size == size:
                    return Turn.of_steps(value, value.size)
                return turn_of(real(value), size, self.options)
            case ast.IntType() | ast.UintType() | ast.BitType():
                as_bits = isinstance(value, Turn) and value.size and isinstance(kind, ast.BitType)
                number = value.steps if as_bits and isinstance(value, Turn) else _number(value)
                number = number if isinstance(number, int) else self._whole_part(number, math.trunc)
                size = self.whole(kind.size, scope) if kind.size else 64
                signed = isinstance(kind, ast.IntType)
                length = (~number if number < 0 else number).bit_length() + signed
                if length > size or (number < 0 and not signed):
                    raise InputError(f"{quoted(str(number))} does not fit its variable's type")
                return Word(number, size) if kind.size and not signed else int(number)
        return Unknown("durations and complex numbers are not read")

    def _whole_part(self, value: Real, rounding: Callable[[Fraction | float], int]) -> int:
        if value.rational is None:
            _sign(combined("-", value, Real.of(round(float(value)))))
        return rounding(float(value) if value.rational is None else value.rational)

    def _function(self, node: ast.FunctionCall, scope: Scope) -> Value:
        name, values = node.name.name, [self.value(x, scope) for x in node.arguments]
        if name in ("mod", "pow") and len(values) == 2:
            return self.binary("%" if name == "mod" else "**", *values)
        if name in ("floor", "ceiling") and len(values) == 1:
            rounding = math.floor if name == "floor" else math.ceil
            return Real.of(self._whole_part(real(values[0]), rounding))
        if (name, len(values)) in (("rotl", 2), ("rotr", 2), ("popcount", 1)):
            places = self.whole(node.arguments[1], scope) if name != "popcount" else 0
            first = values[0]
            return (
                Unknown(first.reason)
                if isinstance(first, Unknown)
                else on_bits(name, first, places)
            )
        if name in FUNCTIONS and len(values) == 1:
            return applied(name, real(values[0]))
        raise InputError(f"there is no function {quoted(name)} of {len(values)} argument(s)")

    def _indexed(self, whole: Value, index: ast.IndexElement, scope: Scope) -> Value:
        for part in index if isinstance(index, list) else [index]:
            if isinstance(whole, Unknown):
                if not whole.measured:
                    return whole
                chosen = self._indexed(Qubits(whole.measured, True), index, scope)
                return Unknown(whole.reason, chosen.numbers if isinstance(chosen, Qubits) else ())
            if isinstance(whole, Turn) and whole.size:
                whole = whole.steps
            if isinstance(whole, int) and 0 <= (k := self.whole(part, scope)) <= _MAX_BITS:
                whole = whole >> k & 1
                continue
            if not isinstance(whole, Qubits | Array):
                raise InputError("this index is not read: it needs a register, an array or bits")
            size = len(whole.numbers if isinstance(whole, Qubits) else whole.items)
            many = isinstance(part, ast.RangeDefinition | ast.DiscreteSet)
            if isinstance(part, ast.RangeDefinition):
                places, least = self.range(part, scope, size), 0
            else:
                listed = part.values if isinstance(part, ast.DiscreteSet) else [part]
                places, least = [self.whole(x, scope) for x in listed], -size
            for k in places:
                if not least <= k < size:
                    raise InputError(f"the index {quoted(str(k))} is not among 0..{size - 1}")
            self.charge(len(places))
            if isinstance(whole, Qubits):
                whole = Qubits([whole.numbers[k] for k in places], many)
            elif many and isinstance(index, list) and len(index) > 1:
                raise InputError("a slice of an array of several dimensions is not read")
            else:
                whole = Array([whole.items[k] for k in places]) if many else whole.items[places[0]]
        return whole


def _bounded(number: int) -> int:
    if number.bit_length() > 300:
        raise TooLarge("an integer is longer than the limit of 300 bits")
    return number
