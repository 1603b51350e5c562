"""How an exact number is written: as label text, as LaTeX and for sympy.

The text depends on the value and d alone. It goes into stored keys, so it must never change:
nor may the limits on terms and products, on which the choice of a spelling can turn.
"""

from collections import Counter, defaultdict
from collections.abc import Iterator
from contextlib import suppress
from decimal import Decimal
from fractions import Fraction
from functools import lru_cache
from math import isqrt, lcm, prod
from typing import Any, NamedTuple

from ..errors import TooLarge
from .terms import (
    RADIANS,
    UNIT,
    Coefficients,
    Monomial,
    Rational,
    Term,
    plain_name,
    prime_powers,
    product,
    square_root,
)

_HALF = Fraction(1, 2)
_GREEK_COMMANDS = """alpha beta gamma delta varepsilon zeta eta theta iota kappa lambda mu nu xi pi
rho varsigma sigma tau upsilon varphi chi psi omega epsilon vartheta phi varpi varrho
Gamma Delta Theta Lambda Xi Pi Sigma Upsilon Phi Psi Omega"""
_GREEK = dict(zip("αβγδεζηθικλμνξπρςστυφχψωϵϑϕϖϱΓΔΘΛΞΠΣΥΦΨΩ", _GREEK_COMMANDS.split(), strict=True))
# The others look like Latin letters, and are set upright to tell them from those.
_LOOKALIKES = zip("οΑΒΕΖΗΙΚΜΝΟΡΤΧ", "oABEZHIKMNOPTX", strict=True)
_GREEK |= {greek: f"mathrm{{{latin}}}" for greek, latin in _LOOKALIKES}


class _Summand(NamedTuple):
    """coefficient * sqrt(radicand) * exp(2 pi i turn) * monomial."""

    coefficient: Rational
    radicand: int
    turn: Fraction
    monomial: Monomial = ()


def text(number: Coefficients, dim: int | None) -> str:
    parts = []
    for summand in _summands(number, dim):
        c, radicand, turn, monomial = summand
        factors = [f"sqrt({radicand})"] * (radicand > 1)
        imaginary, power = _as_power(turn, dim) or (False, None)
        if power is None:
            p, q = _angle(turn)
            times = f"*{abs(p)}" * (abs(p) > 1)
            factors.append(f"exp({'-' * (p < 0)}i*pi{times}/{q})")
        factors = ["i"] * imaginary + factors
        factors += [_raised(base, k) for base, k in (("w", power), *monomial) if k]
        if abs(c.numerator) != 1 or not factors:
            factors.insert(0, _digits(abs(c.numerator)))
        over = f"/{_digits(c.denominator)}" if c.denominator > 1 else ""
        parts.append(("-" if c < 0 else "+") + "*".join(factors) + over)
    return "".join(parts).removeprefix("+") or "0"


def latex(number: Coefficients, dim: int | None) -> str:
    parts = []
    for c, radicand, turn, monomial in _summands(number, dim):
        factors = [rf"\sqrt{{{radicand}}}"] * (radicand > 1)
        imaginary, power = _as_power(turn, dim) or (False, None)
        if power is None:
            p, q = _angle(turn)
            factors.append(rf"e^{{{'-' * (p < 0)}{abs(p) if abs(p) > 1 else ''}i\pi/{q}}}")
        factors = ["i"] * imaginary + factors
        powers = [(r"\omega", power), *((_latex_name(name), k) for name, k in monomial)]
        factors += [_latex_raised(base, k) for base, k in powers if k]
        if abs(c.numerator) != 1 or not factors:
            factors.insert(0, _digits(abs(c.numerator)))
        body = " ".join(factors)
        if c.denominator > 1:
            body = rf"\frac{{{body}}}{{{_digits(c.denominator)}}}"
        parts.append(("-" if c < 0 else "+") + body)
    return "".join(parts).removeprefix("+") or "0"


def to_sympy(number: Coefficients, dim: int | None) -> Any:
    import sympy

    def factors(summand: _Summand) -> Iterator[Any]:
        yield sympy.Rational(summand.coefficient.numerator, summand.coefficient.denominator)
        yield sympy.sqrt(summand.radicand)
        yield sympy.exp(sympy.Mul(sympy.I, sympy.pi, sympy.Rational(*_angle(summand.turn))))
        for name, power in summand.monomial:
            exponent = sympy.Rational(*power.as_integer_ratio())
            if name == RADIANS:
                yield sympy.exp(sympy.Mul(sympy.I, exponent))
            else:
                symbol = sympy.Symbol(plain_name(name))
                yield sympy.Pow(symbol if name == symbol.name else symbol.conjugate(), exponent)

    return sympy.Add(*(sympy.Mul(*factors(summand)) for summand in _summands(number, dim)))


def _digits(n: int) -> str:
    # str() refuses integers of more than a few thousand digits.
    return str(Decimal(n))


def _decimal(value: Rational) -> str:
    """A rational number, as a decimal where that ends."""
    above, below = value.as_integer_ratio()
    places = below.bit_length()
    if 10**places % below:
        return f"{_digits(above)}/{_digits(below)}"
    digits = _digits(abs(above) * 10**places // below).rjust(places + 1, "0")
    return "-" * (above < 0) + f"{digits[:-places]}.{digits[-places:]}".rstrip("0").rstrip(".")


def _raised(base: str, power: Rational) -> str:
    if base == RADIANS:
        return f"exp({_decimal(power)}*i)"
    return base if power == 1 else f"{base}^{power}"


def _latex_raised(base: str, power: Rational) -> str:
    if base == RADIANS:
        return rf"e^{{{_decimal(power)}\,i}}"
    return base if power == 1 else f"{base}^{{{power}}}"


def _latex_name(name: str) -> str:
    if name != plain_name(name):
        return rf"\overline{{{_latex_name(plain_name(name))}}}"
    letters = "".join(map(_latex_letter, name))
    return letters if len(name) <= 1 else rf"\mathit{{{letters}}}"


def _latex_letter(letter: str) -> str:
    """pdfLaTeX takes only ASCII in a formula. A letter with no command is named by its code."""
    if letter in _GREEK:
        return f"{{\\{_GREEK[letter]}}}"
    if letter.isascii():
        return letter.replace("_", r"\_")
    return rf"{{\mathrm{{[U{{+}}{ord(letter):04X}]}}}}"


def _angle(turn: Fraction) -> tuple[int, int]:
    """The principal argument, as a multiple p/q of pi."""
    return (2 * turn - 2 * (turn > _HALF)).as_integer_ratio()


def _as_power(turn: Fraction, dim: int | None) -> tuple[bool, int] | None:
    """(b, k) where the root is i^b w^k. Only an odd d needs both."""
    turns, order = turn.numerator, turn.denominator
    if (turns, order) in ((0, 1), (1, 4)):
        return bool(turns), 0
    if dim and dim % order == 0:
        return False, turns * dim // order
    if dim and dim % 2 and (4 * turns - order) * dim % (4 * order) == 0:
        return True, (4 * turns - order) * dim // (4 * order) % dim
    return None


def _summands(number: Coefficients, dim: int | None) -> list[_Summand]:
    coefficients: dict[Monomial, dict[Term, Rational]] = defaultdict(dict)
    for term, c in number.items():
        coefficients[term.monomial][Term((), term.order, term.turns)] = c
    # Highest degree first, then as in a dictionary.
    monomials = sorted(coefficients, key=lambda m: (-sum(k for _, k in m), [(s, -k) for s, k in m]))
    return [
        summand._replace(monomial=monomial)
        for monomial in monomials
        for summand in _shortest(coefficients[monomial], dim)
    ]


def _shortest(number: Coefficients, dim: int | None) -> list[_Summand]:
    """The lightest of a few spellings, and the earliest among equals."""
    if number.keys() == {UNIT}:
        return [_Summand(number[UNIT], 1, Fraction(0))]
    spellings = [_roots(number, 1, dim)]
    if len(spellings[0]) > 1:
        spellings += filter(None, [_surds(number)])
        order = lcm(*(term.order for term in number))
        for radicand in _radicands(dim or 1):
            conductor = radicand if radicand % 4 == 1 else 4 * radicand
            if order % conductor == 0 and radicand * len(number) <= 20_000:
                with suppress(TooLarge):
                    times = product(number, square_root(radicand))
                    quotient = {term: Fraction(c, radicand) for term, c in times.items()}
                    spellings.append(_roots(quotient, radicand, dim))
    return min(spellings, key=lambda spelling: sum(_weight(summand, dim) for summand in spelling))


def _weight(summand: _Summand, dim: int | None) -> int:
    power = _as_power(summand.turn, dim)
    return 2 + 2 * (summand.radicand > 1) + (power[0] + (power[1] > 0) if power else 3)


@lru_cache(maxsize=64)
def _radicands(dim: int) -> list[int]:
    """The square roots worth taking out of a sum: small ones, and that of d."""
    square = max(k * k for k in range(1, isqrt(dim) + 1) if dim % (k * k) == 0)
    return sorted({2, 3, 5, 6, 7, dim // square} - {1})


def _roots(number: Coefficients, radicand: int, dim: int | None) -> list[_Summand]:
    """A short sum of roots of unity: the p corners of a regular polygon add up to nothing."""
    roots = {Fraction(term.turns, term.order): c for term, c in number.items()}
    for p in sorted({p for term in number for p, _ in prime_powers(term.order)} - {2}):
        polygons: dict[Fraction, list[Rational]] = defaultdict(list)
        for turn, c in roots.items():
            polygons[turn % Fraction(1, p)].append(c)
        for first, values in polygons.items():
            count, common = max((count, c) for c, count in Counter(values).items())
            if count > p - len(values):
                for corner in (first + Fraction(j, p) for j in range(p)):
                    roots[corner] = roots.get(corner, 0) - common
        roots = {turn: c for turn, c in roots.items() if c}
    summands = []
    for turn, c in roots.items():
        both = [_Summand(c, radicand, turn), _Summand(-c, radicand, (turn + _HALF) % 1)]
        summands.append(min(both, key=lambda summand: _plainness(summand, dim)))
    return sorted(summands, key=lambda summand: (_plainness(summand, dim), summand.turn))


def _plainness(summand: _Summand, dim: int | None) -> tuple[bool, int]:
    if power := _as_power(summand.turn, dim):
        return False, 2 * power[1] + power[0]
    return True, summand.coefficient < 0


def _surds(number: Coefficients) -> list[_Summand] | None:
    """The number as a sum of rational multiples of sqrt(n) and i sqrt(n), if it is one."""
    summands, done = [], set()
    rest = dict(number)
    while rest:
        odd = max(map(_odd_part, rest))
        primes = prime_powers(odd)
        leading = sum(_odd_part(term) == odd for term in rest)
        if odd in done or any(p != power for p, power in primes):
            return None
        if leading < prod(max(1, (p - 3) // 2) for p, _ in primes):
            return None
        done.add(odd)
        # No surd that is left reaches the terms of this order but these four, orthogonal there.
        for radicand, turn, surd, top in _four_surds(odd):
            if overlap := sum(c * rest.get(term, 0) for term, c in top):
                share = Fraction(overlap, sum(c * c for _, c in top))
                summands.append(_Summand(share, radicand, turn))
                for term, c in surd.items():
                    rest[term] = rest.get(term, 0) - share * c
        rest = {term: c for term, c in rest.items() if c}
    return sorted(summands, key=lambda summand: (summand.turn, summand.radicand))


def _odd_part(term: Term) -> int:
    return term.order // (term.order & -term.order)


@lru_cache(maxsize=64)
def _four_surds(odd: int) -> list[tuple[int, Fraction, Coefficients, list[tuple[Term, Rational]]]]:
    """The square roots of plus and minus n and 2n, each with its terms of the highest order."""
    surds = []
    for radicand in (odd, 2 * odd):
        for sign, turn in ((1, Fraction(0)), (-1, _HALF / 2)):
            with suppress(TooLarge):
                surd = square_root(sign * radicand)
                top = [(term, c) for term, c in surd.items() if _odd_part(term) == odd]
                surds.append((radicand, turn, surd, top))
    return surds
