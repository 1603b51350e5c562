"""The types of OpenQASM 3 whose arithmetic wraps around: `bit[n]`, `uint[n]` and `angle`."""

import math
import operator
from fractions import Fraction
from typing import NamedTuple

from ...calculus.errors import InputError
from ..reading import Options
from .reals import Real, combined

_MAX_SIZE = 1024
_BITWISE = {"&": operator.and_, "|": operator.or_, "^": operator.xor}


class Word(int):
    """An unsigned number of `size` bits."""

    size: int

    def __new__(cls, value: int, size: int) -> "Word":
        # No value comes near a larger size, which therefore cuts nothing off.
        word = super().__new__(cls, value % 2 ** min(size, _MAX_SIZE))
        word.size = size
        return word


class Turn(NamedTuple):
    """An angle from 0 up to 2 pi. With a `size`, it lies on a grid of 2^size steps."""

    value: Real
    size: int | None

    @staticmethod
    def of_steps(steps: int, size: int) -> "Turn":
        return Turn(Real.of(Fraction(2 * (steps % 2**size), 2**size), 1), size)

    @property
    def steps(self) -> Word:
        size = self.size or 0
        return Word(int(self.value.terms.get(1, 0) * 2**size / 2), size)


def turn_of(value: Real, size: int | None, options: Options) -> Turn:
    """The angle that a real number is cast to."""
    if size is None:
        exact = value.terms.keys() <= {1}
        turns = math.floor(value.terms.get(1, 0) / 2 if exact else float(value) / math.tau)
        return Turn(combined("-", value, Real.of(2 * turns, 1)), None)
    if not 0 < size <= 64:
        raise InputError("an angle has from 1 to 64 bits")
    steps = _in_steps(value, size)
    if steps.rational is None or steps.rational.denominator > 1:
        options.rounded(f"an angle of {size} bits")
    return Turn.of_steps(round(steps.rational or float(steps)), size)


def _in_steps(value: Real, size: int) -> Real:
    return combined("/", value, Real.of(Fraction(2, 2**size), 1))


def on_words(name: str, a: int, b: int, result: int) -> int:
    """The result of an operation on integers, cut to the size of its operands if they have one."""
    if isinstance(a, Word) and (name in ("<<", ">>") or (name in _BITWISE and 0 <= b < 2**64)):
        wider = name in _BITWISE and b.bit_length() > a.size
        return result if wider else Word(result, max(a.size, _size(b) * (name in _BITWISE)))
    if isinstance(a, Word) and isinstance(b, Word):
        return Word(result, max(a.size, b.size))
    return result


def _size(x: int) -> int:
    return x.size if isinstance(x, Word) else 0


def on_bits(name: str, x: object, places: int = 0) -> int | Turn:
    """One of ~, rotl, rotr and popcount."""
    word = x.steps if isinstance(x, Turn) and x.size else x
    if name == "popcount" and isinstance(word, int) and word >= 0:
        return word.bit_count()
    if not isinstance(word, Word) or not 0 < word.size <= 300:
        raise InputError(f"{name} needs bits, or a uint or an angle, with a size of up to 300")
    left = (places if name == "rotl" else -places) % word.size
    result = ~word if name == "~" else word << left | word >> (word.size - left)
    return Turn.of_steps(result, word.size) if isinstance(x, Turn) else Word(result, word.size)


def on_angles(
    name: str, a: int | Real | Turn, b: int | Real | Turn, options: Options
) -> int | Turn | None:
    """An operation with an angle, or None if its operands are to be taken as real numbers."""
    size = max((x.size or 0 for x in (a, b) if isinstance(x, Turn)), default=0) or None
    x, y = (_real(operand) for operand in (a, b))
    scales = (name == "*" and isinstance(a, int)) or (name in ("*", "/") and isinstance(b, int))
    if name in ("+", "-") or scales:
        result = combined(name, x, y)
        steps = _in_steps(result, size).rational if size else None
        if size is None or (steps is not None and steps.denominator == 1):
            return turn_of(result, size, options)
        if name == "/" and steps is not None:
            options.notify(f"an angle of {size} bits is rounded down when it is divided")
            return Turn.of_steps(math.floor(steps), size)
    elif size and isinstance(a, Turn) and a.size:
        if name in ("<<", ">>") and isinstance(b, int) and b >= 0:
            places = min(b, size)
            return Turn.of_steps(a.steps << places if name == "<<" else a.steps >> places, size)
        if isinstance(b, Turn) and b.size and name in ("/", *_BITWISE):
            left, right = (Turn(turn.value, size).steps for turn in (a, b))
            if name in _BITWISE:
                return Turn.of_steps(_BITWISE[name](left, right), size)
            if not right:
                raise InputError("division by zero")
            return Word(left // right, size)
    if name in ("+", "-", "*", "/", "**"):
        options.notify(
            f"OpenQASM 3 does not define this use of {name} on an angle, "
            "so the angle was taken as a real number from 0 to 2 pi"
        )
    return None


def _real(x: int | Real | Turn) -> Real:
    return x.value if isinstance(x, Turn) else Real.of(int(x)) if isinstance(x, int) else x
