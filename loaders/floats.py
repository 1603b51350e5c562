"""The exact numbers that other tools' floats stand for."""

import cmath
import math
from fractions import Fraction

from ..calculus.numbers import Number
from .sketch import phase


def nearby_fraction(value: float, rough: bool = False) -> Fraction | None:
    """The simple fraction that a float is a rounding of. `rough` allows for seven digits only."""
    if not abs(value) < 1e6:
        return None
    exact = Fraction(value)
    candidates = [
        (exact.limit_denominator(64), 2e-7 if rough else 0),
        (exact.limit_denominator(1024), 1e-9 if rough else 1e-12),
        (Fraction(round(exact * 2**30), 2**30), 1e-15 if abs(value) < 1e-2 else 0),
    ]
    return next(
        (near for near, error in candidates if abs(near - exact) <= error * abs(value)), None
    )


def recognised(value: complex) -> Number | None:
    """A root of unity times a square root or a cosine, or a Gaussian rational, if it is one."""
    if not abs(value) < 1e6:
        return None
    if abs(value) < 1e-14:
        return Number(0)
    angle = cmath.phase(value) / math.pi
    turn = nearby_fraction(angle if abs(angle) > 1e-14 else 0)
    if turn is not None:
        square = nearby_fraction(abs(value) ** 2)
        if square is not None and square.numerator * square.denominator <= 4096:
            return Number.sqrt(square) * phase(turn)
        if abs(value) < 1 and (arc := nearby_fraction(math.acos(abs(value)) / math.pi)):
            return (phase(turn + arc) + phase(turn - arc)) / 2
    real, imaginary = (nearby_fraction(x * (abs(x) > 1e-14)) for x in (value.real, value.imag))
    if real is None or imaginary is None:
        return None
    return Number(real) + Number.root(1, 4) * imaginary


def half_turns(root: Number) -> Fraction | None:
    """The angle of a root of unity, in units of pi and from 0 to 2."""
    if root.symbols or root.bits != 1:
        return None
    order = 2 * root.order
    angle = Fraction(2 * round(cmath.phase(complex(root)) / math.tau * order), order) % 2
    return angle if phase(angle) == root else None
