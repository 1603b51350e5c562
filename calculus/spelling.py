"""How an exact number is written: as label text, as LaTeX and for sympy.

The text depends on the value and d alone. It goes into stored keys, so it must never change.
"""

from collections import Counter, defaultdict
from collections.abc import Iterator
from decimal import Decimal
from fractions import Fraction
from math import prod
from typing import Any, NamedTuple

from .errors import TooLarge
from .numbers import Monomial, Number, Rational, Term, prime_powers

_HALF = Fraction(1, 2)


class _Summand(NamedTuple):
    """coefficient * sqrt(radicand) * exp(2 pi i turn) * monomial."""

    coefficient: Rational
    radicand: int
    turn: Fraction
    monomial: Monomial = ()


def text(number: Number) -> str:
    parts = []
    for summand in _summands(number):
        c, radicand, turn, monomial = summand
        factors = [f"sqrt({radicand})"] * (radicand > 1)
        imaginary, power = _as_power(turn, number.dim) or (False, None)
        if power is None:
            p, q = _angle(turn)
            times = f"*{abs(p)}" * (abs(p) > 1)
            factors.append(f"exp({'-' * (p < 0)}i*pi{times}/{q})")
        factors = ["i"] * imaginary + factors
        factors += [_raised(*pair) for pair in (("w", power), *monomial) if pair[1]]
        if abs(c.numerator) != 1 or not factors:
            factors.insert(0, _digits(abs(c.numerator)))
        over = f"/{_digits(c.denominator)}" if c.denominator > 1 else ""
        parts.append(("-" if c < 0 else "+") + "*".join(factors) + over)
    return "".join(parts).removeprefix("+") or "0"


def latex(number: Number) -> str:
    parts = []
    for c, radicand, turn, monomial in _summands(number):
        factors = [rf"\sqrt{{{radicand}}}"] * (radicand > 1)
        imaginary, power = _as_power(turn, number.dim) or (False, None)
        if power is None:
            p, q = _angle(turn)
            factors.append(rf"e^{{{'-' * (p < 0)}{abs(p) if abs(p) > 1 else ''}i\pi/{q}}}")
        factors = ["i"] * imaginary + factors
        powers = [(r"\omega", power), *((_latex_name(name), k) for name, k in monomial)]
        factors += [base if k == 1 else f"{base}^{{{k}}}" for base, k in powers if k]
        if abs(c.numerator) != 1 or not factors:
            factors.insert(0, _digits(abs(c.numerator)))
        body = " ".join(factors)
        if c.denominator > 1:
            body = rf"\frac{{{body}}}{{{_digits(c.denominator)}}}"
        parts.append(("-" if c < 0 else "+") + body)
    return "".join(parts).removeprefix("+") or "0"


def to_sympy(number: Number) -> Any:
    import sympy

    def factors(summand: _Summand) -> Iterator[Any]:
        yield sympy.Rational(summand.coefficient.numerator, summand.coefficient.denominator)
        yield sympy.sqrt(summand.radicand)
        yield sympy.exp(sympy.Mul(sympy.I, sympy.pi, sympy.Rational(*_angle(summand.turn))))
        yield from (sympy.Symbol(name) ** power for name, power in summand.monomial)

    return sympy.Add(*(sympy.Mul(*factors(summand)) for summand in _summands(number)))


def _digits(n: int) -> str:
    # str() refuses integers of more than a few thousand digits.
    return str(Decimal(n))


def _raised(base: str, power: int) -> str:
    return base if power == 1 else f"{base}^{power}"


def _latex_name(name: str) -> str:
    return name if len(name) == 1 else r"\mathit{" + name.replace("_", r"\_") + "}"


def _angle(turn: Fraction) -> tuple[int, int]:
    """The principal argument, as a multiple p/q of pi."""
    return (2 * turn - 2 * (turn > _HALF)).as_integer_ratio()


def _as_power(turn: Fraction, dim: int | None) -> tuple[bool, int] | None:
    """(b, k) where the root is i^b w^k, with k as small as may be for i itself."""
    if turn in (0, _HALF / 2):
        return bool(turn), 0
    for imaginary in (False, True) if dim and dim % 2 else (False,) if dim else ():
        power = (turn - imaginary * _HALF / 2) % 1 * (dim or 1)
        if power.denominator == 1:
            return imaginary, int(power)
    return None


def _summands(number: Number) -> list[_Summand]:
    coefficients: dict[Monomial, dict[Term, Rational]] = defaultdict(dict)
    for term, c in number.terms.items():
        coefficients[term.monomial][Term((), term.order, term.turns)] = c
    # Highest degree first, then as in a dictionary.
    monomials = sorted(coefficients, key=lambda m: (-sum(k for _, k in m), [(s, -k) for s, k in m]))
    return [
        summand._replace(monomial=monomial)
        for monomial in monomials
        for summand in _shortest(Number(coefficients[monomial]), number.dim)
    ]


def _shortest(number: Number, dim: int | None) -> list[_Summand]:
    """The spelling with the fewest summands, and then the fewest exponentials."""
    spellings = [_roots(number, 1, dim)]
    if len(spellings[0]) > 1:
        spellings += filter(None, [_surds(number)])
        square_free = prod(p for p, power in prime_powers(dim or 1) if _is_odd_power(p, power))
        for radicand in sorted({2, square_free} - {1}):
            if radicand * len(number.terms) <= 20_000:
                try:
                    quotient = number * Number.sqrt(Fraction(1, radicand))
                except TooLarge:
                    continue
                spellings.append(_roots(quotient, radicand, dim))
    return min(spellings, key=lambda s: (len(s), sum(not _as_power(x.turn, dim) for x in s)))


def _is_odd_power(p: int, power: int) -> bool:
    return power == p or (power > p and _is_odd_power(p, power // p**2))


def _roots(number: Number, radicand: int, dim: int | None) -> list[_Summand]:
    """A short sum of roots of unity: the p corners of a regular polygon add up to nothing."""
    roots = {Fraction(term.turns, term.order): c for term, c in number.terms.items()}
    for p in sorted({p for term in number.terms for p, _ in prime_powers(term.order)} - {2}):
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


def _surds(number: Number) -> list[_Summand] | None:
    """The number as a sum of rational multiples of sqrt(n) and i sqrt(n), if it is one."""

    def odd_part(term: Term) -> int:
        return term.order // (term.order & -term.order)

    summands, done = [], set()
    while number:
        odd = max(map(odd_part, number.terms))
        primes = prime_powers(odd)
        leading = sum(odd_part(term) == odd for term in number.terms)
        if odd in done or any(p != power for p, power in primes):
            return None
        if leading < prod(max(1, (p - 3) // 2) for p, _ in primes):
            return None
        done.add(odd)
        # No surd that is left reaches the terms of this order but these four, orthogonal there.
        for radicand in (odd, 2 * odd):
            for sign, turn in ((1, Fraction(0)), (-1, _HALF / 2)):
                try:
                    surd = Number.sqrt(sign * radicand)
                except TooLarge:
                    continue
                top = [(term, c) for term, c in surd.terms.items() if odd_part(term) == odd]
                overlap = sum(c * number.terms.get(term, 0) for term, c in top)
                if share := Fraction(overlap) / sum(c * c for _, c in top):
                    summands.append(_Summand(share, radicand, turn))
                    number -= surd * share
    return sorted(summands, key=lambda summand: (summand.turn, summand.radicand))
