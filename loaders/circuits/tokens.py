"""The tokens of QASM, and the exact value of its angles."""

import math
import re
from collections.abc import Callable, Mapping
from fractions import Fraction
from typing import NamedTuple, NoReturn

from ...calculus.errors import InputError, TooLarge, quoted
from ...calculus.limits import MAX_NESTING
from ..floats import nearby_fraction

_TOKEN = re.compile(
    r"""\s* (?: //[^\n]* | /\*.*?\*/
              | ( (?:[0-9]+\.?[0-9]*|\.[0-9]+) (?:[eE][-+]?[0-9]+)?
                | \w+ | "[^"\n]*" | /\* | -> | \*\* | \S )
              | \Z )""",
    re.VERBOSE | re.DOTALL,
)
_FUNCTIONS = {"ln": math.log} | {
    name: getattr(math, name) for name in ("sin", "cos", "tan", "exp", "sqrt")
}


class Real(NamedTuple):
    """`times` times pi to a power. It is exact while `times` is a Fraction."""

    times: Fraction | float
    pis: int = 0

    def __float__(self) -> float:
        return self.times * math.pi**self.pis

    def whole(self) -> int:
        if self.pis or self.times != int(self.times):
            raise InputError(f"a level is a whole number, not {float(self):g}")
        return int(self.times)

    def half_turns(self, notify: Callable[[str], None]) -> Fraction:
        """This angle in units of pi."""
        times = self.times
        if isinstance(times, Fraction) and (self.pis == 1 or not times):
            bottom = times.denominator
            if bottom <= 10**6 or bottom & (bottom - 1) == 0:
                return times
        if (near := nearby_fraction(float(self) / math.pi, rough=True)) is None:
            raise InputError(
                f"the angle {float(self):.9g} is no rational multiple of pi, so no label is "
                "exactly its phase: write it as one, such as 3*pi/5"
            )
        notify("took decimal angles for the multiples of pi that they round")
        return near


Expression = Callable[[Mapping[str, Real]], Real]


def _combined(operator: str, a: Real, b: Real) -> Real:
    try:
        if operator in "+-":
            b = Real(-b.times, b.pis) if operator == "-" else b
            alike = a.pis == b.pis or not (a.times and b.times)
            pis = a.pis if a.times else b.pis
            value = Real(a.times + b.times, pis) if alike else Real(float(a) + float(b))
        elif operator == "*":
            value = Real(a.times * b.times, a.pis + b.pis)
        elif operator == "/":
            value = Real(a.times / b.times, a.pis - b.pis)
        elif operator in _FUNCTIONS:
            value = Real(_FUNCTIONS[operator](float(a)))
        elif not b.pis and abs(b.times) <= 64 and b.times == int(b.times):
            value = Real(a.times ** int(b.times), a.pis * int(b.times))
        else:
            value = Real(math.pow(float(a), float(b)))
        if abs(value.pis) > 2 or max(map(abs, value.times.as_integer_ratio())) > 2**200:
            value = Real(float(value))
        if abs(float(value)) < 1e60:
            return value
    except (ArithmeticError, ValueError):
        pass
    raise InputError("an angle is undefined, or too large")


class Tokens:
    """A stream with one token in view: `next`, which is "" at the end."""

    def __init__(self, text: str) -> None:
        self._text, self._found = text, _TOKEN.finditer(text)
        self.next, self.count = "", 0
        self._ahead, self._counted, self._line = 0, 0, 1
        self._last = 0
        self.pop()

    @property
    def line(self) -> int:
        """The line of the last token taken."""
        self._line += self._text.count("\n", self._counted, self._last)
        self._counted = self._last
        return self._line

    def pop(self) -> str:
        token, self._last = self.next, self._ahead
        found = next((found for found in self._found if found[1]), None)
        self.next, self._ahead = (found[1], found.end()) if found else ("", self._ahead)
        if self.next == "/*":
            self._last = self._ahead
            raise InputError("this comment is never closed")
        self.count += 1
        return token

    def take(self, *tokens: str) -> str | None:
        return self.pop() if self.next in tokens else None

    def expected(self, what: str) -> NoReturn:
        raise InputError(
            f"expected {what}, but found {quoted(self.next) if self.next else 'the end'}"
        )

    def need(self, token: str) -> None:
        if not self.take(token):
            self.expected(f"'{token}'")

    def name(self) -> str:
        if not self.next.isidentifier():
            self._last = self._ahead
            self.expected("a name")
        return self.pop()

    def whole(self) -> int:
        if not re.fullmatch("[0-9]{1,12}", self.next):
            self.expected("a whole number of at most 12 digits")
        return int(self.pop())

    def expression(self, names: tuple[str, ...], depth: int = 0, level: str = "+-") -> Expression:
        """A sum or a product, as a function of the values of these names."""

        def operand() -> Expression:
            return (
                self.expression(names, depth, "*/") if level == "+-" else self._signed(names, depth)
            )

        first, rest = operand(), []
        while operator := self.take(*level):
            rest.append((operator, operand()))
            if len(rest) > 1000:
                raise TooLarge("an angle has more than the limit of 1,000 terms")

        def value(bound: Mapping[str, Real]) -> Real:
            total = first(bound)
            for operator, term in rest:
                total = _combined(operator, total, term(bound))
            return total

        return value if rest else first

    def _signed(self, names: tuple[str, ...], depth: int) -> Expression:
        if depth > MAX_NESTING:
            raise TooLarge(f"an angle is nested deeper than the limit of {MAX_NESTING}")
        if sign := self.take("+", "-"):
            inner = self._signed(names, depth + 1)
            return lambda bound: _combined(sign, Real(Fraction(0)), inner(bound))
        base = self._atom(names, depth)
        if not self.take("^", "**"):
            return base
        exponent = self._signed(names, depth + 1)
        return lambda bound: _combined("^", base(bound), exponent(bound))

    def _atom(self, names: tuple[str, ...], depth: int) -> Expression:
        token = self.next
        if token in names:
            self.pop()
            return lambda bound: bound[token]
        if token == "(" or self.take(*_FUNCTIONS):
            self.need("(")
            inner = self.expression(names, depth + 1)
            self.need(")")
            return inner if token == "(" else lambda bound: _combined(token, x := inner(bound), x)
        if token in ("pi", "π"):
            value = Real(Fraction(1), 1)
        elif re.fullmatch(r"(?=\.?[0-9])[0-9.]{1,60}([eE][-+]?0?[0-9]{1,2})?", token):
            value = Real(Fraction(token))
        else:
            self.expected("a number, pi or a parameter")
        self.pop()
        return lambda bound: value
