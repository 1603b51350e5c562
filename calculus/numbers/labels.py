"""The labels of H-boxes: reading them, and their one canonical text."""

import cmath
import re
from collections.abc import Callable, Mapping
from decimal import Decimal
from fractions import Fraction
from functools import lru_cache
from math import lcm
from typing import NoReturn

from ..clock import tick
from ..errors import InputError, TooLarge, quoted
from ..limits import MAX_NESTING
from .number import Number
from .terms import MAX_PRODUCTS, RADIANS, Term, check_order, plain_name

MAX_LENGTH = 200_000
MAX_BITS = 100_000
MAX_EXPONENT = 100_000
MAX_ANGLE_BITS = 2000

_NAME = r"[^\W\d]\w*"
_TOKEN = re.compile(rf"(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][-+]?[0-9]+)?(?:j\b)?|{_NAME}|\*\*|\S")
_CONJUGATE = re.compile(r"\bconj\(")
_DIVISOR = re.compile(r"(?:^|[-+*])([^-+*^]+)\^-")
_SYNONYMS = {"**": "^", "I": "i", "ω": "w", "·": "*", "×": "*", "−": "-"}
_RESERVED = frozenset({"d", "w", "i", "pi", "sqrt", "exp"})
_I, _I_PI = Term((), 4, 1), Term((("pi", 1),), 4, 1)


@lru_cache(maxsize=4096)
def canonical_label(text: str, dim: int) -> str | None:
    """The text that all labels of this value share; None for w, the phase-free box.

    >>> [canonical_label(text, 3) for text in ("0.5", "-1 - w", "(1+a)^2", "exp(2 pi i/3)")]
    ['1/2', 'w^2', 'a^2+2*a+1', None]
    """
    return label_of(label_value(text, dim), dim)


@lru_cache(maxsize=4096)
def label_value(label: str | None, dim: int) -> Number:
    """The exact value of label text. None stands for w."""
    return _read("w" if label is None else label, dim, {})


def label_of(value: Number, dim: int) -> str | None:
    """The canonical label that has this value."""
    if value == Number.root(1, dim):
        return None
    _check_size(value)
    # A lower bound on the length, so that no time goes into spelling what is far too long.
    if sum(abs(c.numerator).bit_length() for c in value.terms.values()) < 100 * MAX_LENGTH:
        text = str(Number(value.terms, dim))
        if len(text) <= MAX_LENGTH:
            # Near the limits a value may be spelled in a way that is past them.
            label_value(text, dim)
            return text
    raise TooLarge(f"a label, written out, is longer than the limit of {MAX_LENGTH:,} characters")


def label_symbols(label: str | None) -> frozenset[str]:
    """The symbols in a canonical label."""
    return frozenset(filter(_is_name, _tokens(_CONJUGATE.sub("(", label or "")))) - _RESERVED


def label_divisors(label: str | None) -> frozenset[str]:
    """The symbols that a canonical label divides by. It has a value only where they are not 0.

    >>> sorted(label_divisors(canonical_label("a/conj(b) + 1/c", 3)))
    ['b', 'c']
    """
    return frozenset(map(plain_name, _DIVISOR.findall(label or "")))


def substitute(label: str | None, values: Mapping[str, str | None], dim: int) -> str | None:
    """The canonical label with all these symbols replaced at once.

    >>> substitute("a+2*b", {"a": "b", "b": "1/2"}, 3)
    'b+1'
    """
    used = label_symbols(label) & values.keys()
    bound = {name: label_value(values[name], dim) for name in used}
    return label_of(_read("w" if label is None else label, dim, bound), dim)


def _tokens(text: str) -> list[str]:
    tokens: list[str] = _TOKEN.findall(text.replace("π", " pi "))
    return [_SYNONYMS.get(token, token) for token in tokens]


def _is_name(token: str) -> bool:
    return token[:1].isalpha() and token.isidentifier()


def _check_size(value: Number) -> Number:
    if value.bits > MAX_BITS:
        raise TooLarge(f"a number is longer than the limit of {MAX_BITS:,} bits")
    for name, power in (factor for term in value.terms for factor in term.monomial):
        if name != RADIANS and abs(power) > MAX_EXPONENT:
            raise TooLarge(f"an exponent is past the limit of {MAX_EXPONENT:,}")
        if max(abs(power.numerator), power.denominator).bit_length() > MAX_ANGLE_BITS:
            raise TooLarge(f"an angle is longer than the limit of {MAX_ANGLE_BITS:,} bits")
    return value


def _read(text: str, dim: int, bound: Mapping[str, Number]) -> Number:
    try:
        tick(len(text) + sum(len(value.terms) for value in bound.values()))
        if len(text) > MAX_LENGTH:
            raise TooLarge(f"it is longer than the limit of {MAX_LENGTH:,} characters")
        return Number(_Parser(text, dim, bound).whole().terms, dim)
    except InputError as error:
        raise type(error)(f"label {quoted(text)}: {error.cause}") from None


class _Parser:
    """Recursive descent that evaluates as it goes. Until exp takes it, pi is a symbol."""

    def __init__(self, text: str, dim: int, bound: Mapping[str, Number]) -> None:
        self.tokens = ["", *reversed(_tokens(text))]
        self.dim, self.bound = dim, bound
        self.depth, self.work, self.order = 0, 0, 1

    def whole(self) -> Number:
        value = self._sum()
        if self.tokens[-1]:
            self._expected("an operator")
        if "pi" in value.symbols:
            raise InputError("pi may stand only in a phase, such as exp(i*pi/4)")
        return value

    def _take(self, *tokens: str) -> str | None:
        return self.tokens.pop() if self.tokens[-1] in tokens else None

    def _expected(self, what: str) -> NoReturn:
        found = quoted(self.tokens[-1]) if self.tokens[-1] else "the end"
        raise InputError(f"expected {what}, but found {found}")

    def _nested(self, read: Callable[[], Number]) -> Number:
        self.depth += 1
        if self.depth > MAX_NESTING:
            raise TooLarge(f"it is nested deeper than the limit of {MAX_NESTING}")
        value = read()
        self.depth -= 1
        return value

    def _charge(self, steps: int) -> None:
        self.work += steps
        if self.work > MAX_PRODUCTS // 4:
            raise TooLarge(f"expanding it takes more than the limit of {MAX_PRODUCTS // 4:,} steps")

    def _times(self, a: Number, b: Number) -> Number:
        self._charge(len(a.terms) * len(b.terms) * (1 + (a.bits + b.bits) // 256))
        return _check_size(a * b)

    def _inverse(self, value: Number) -> Number:
        self._charge(len(value.terms) ** 2 // 2)
        inverse = _check_size(value.inverse())
        self._charge(len(inverse.terms) * (1 + inverse.bits // 16))
        return inverse

    def _sum(self) -> Number:
        summands = [self._product()]
        while self.tokens[-1] in ("+", "-"):
            summands.append(self._product())
        # In pairs, so that a long sum takes little time and its size is checked on the way.
        while len(summands) > 1:
            pairs = (summands[k : k + 2] for k in range(0, len(summands), 2))
            summands = [_check_size(Number.sum(pair)) for pair in pairs]
        return summands[0]

    def _product(self) -> Number:
        value, operator = self._signed(), None
        while True:
            if not (self.tokens[-1] == "(" or _is_name(self.tokens[-1])):
                operator = self._take("*", "/")
                if operator is None:
                    return value
            elif operator == "/":
                raise InputError("a product after / is ambiguous: add * or brackets")
            factor = self._signed()
            value = self._times(value, self._inverse(factor) if operator == "/" else factor)

    def _signed(self) -> Number:
        negative = False
        while sign := self._take("+", "-"):
            negative ^= sign == "-"
        euler = self.tokens[-1] == "e"
        value = self._atom()
        if self._take("^"):
            exponent = self._nested(self._signed)
            is_phase = euler and exponent.rational is None and exponent.symbols <= {"pi"}
            value = _exp(exponent) if is_phase else self._power(value, exponent)
        self._charge(len(value.terms))
        self.order = lcm(self.order, value.order)
        check_order(self.order)
        return -value if negative else value

    def _bracketed(self) -> Number:
        if not self._take("("):
            self._expected("'('")
        value = self._nested(self._sum)
        if not self._take(")"):
            self._expected("')'")
        return value

    def _atom(self) -> Number:
        token = self.tokens[-1]
        if token == "(":
            return self._bracketed()
        if re.match(r"\.?[0-9]", token):
            return _literal(self.tokens.pop())
        if not _is_name(token):
            self._expected("a number, a symbol or '('")
        self.tokens.pop()
        if token == "sqrt":
            return self._power(self._bracketed(), Number(Fraction(1, 2)), roots=False)
        if token == "exp":
            return _exp(self._bracketed())
        if token == "conj" and self.tokens[-1] == "(":
            value = self._bracketed()
            self._charge(8 * len(value.terms))
            return value.conjugate()
        if token == "d":
            return Number(self.dim)
        if token in ("w", "i"):
            return Number.root(1, self.dim if token == "w" else 4)
        if self.tokens[-1] == "(" and token != "pi":
            raise InputError(f"unknown function {quoted(token)}: there are sqrt, exp and conj")
        return self.bound[token] if token in self.bound else Number.symbol(token)

    def _power(self, base: Number, exponent: Number, roots: bool = True) -> Number:
        power = exponent.rational
        if power is None:
            raise InputError("an exponent must be a rational number")
        if abs(power) > MAX_EXPONENT:
            raise TooLarge(f"an exponent is past the limit of {MAX_EXPONENT:,}")
        if power.denominator == 2 and (radicand := base.rational) is not None:
            self._charge(base.bits**2 // 1000 + 2 ** min(base.bits, 14) // 16)
            base = Number.sqrt(radicand)
            self._charge(len(base.terms))
        elif not roots:
            raise InputError("sqrt takes a rational number")
        elif base == Number.root(1, self.dim):
            return Number.root(power.numerator, self.dim * power.denominator)
        elif power.denominator > 1:
            return Number.root(*(_turn_of(base) * power).as_integer_ratio())
        base, value = self._inverse(base) if power < 0 else base, Number(1)
        for bit in f"{abs(power.numerator):b}":
            value = self._times(value, value)
            value = self._times(value, base) if bit == "1" else value
        return value


def _literal(token: str) -> Number:
    digits, _, exponent = token.lower().removesuffix("j").partition("e")
    if len(exponent) > 7 or len(digits) + abs(int(exponent or 0)) > MAX_BITS // 3:
        raise TooLarge(f"a number is longer than the limit of {MAX_BITS:,} bits")
    value = Fraction(Decimal(token.removesuffix("j")))
    number = _check_size(Number(value.numerator if value.denominator == 1 else value))
    return number * Number.root(1, 4) if token.endswith("j") else number


def _exp(argument: Number) -> Number:
    if argument.terms.keys() - {_I, _I_PI}:
        raise InputError(
            "exp takes a rational multiple of i*pi or of i, as in exp(i*pi/4) or exp(0.3*i)"
        )
    angle = argument.terms.get(_I_PI, 0)
    root = Number.root(angle.numerator, 2 * angle.denominator)
    return _check_size(root * Number.radians(argument.terms.get(_I, 0)))


def _turn_of(root: Number) -> Fraction:
    """The principal argument of a root of unity, in turns."""
    if not (root.symbols or root.transcendental) and root.bits == 1 and root.order < 2**50:
        order = 2 * root.order
        turns = round(cmath.phase(complex(root)) / cmath.tau * order)
        if root == Number.root(turns, order):
            return Fraction(turns, order) if 2 * turns != -order else Fraction(1, 2)
    raise InputError("only roots of unity have fractional powers, and rationals square roots")
