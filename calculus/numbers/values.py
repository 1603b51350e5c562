"""Python's numbers as the text of labels."""

import cmath
import numbers

from ..errors import InputError


def spelled_value(value: object) -> str:
    """Text is a label already. A float is the decimal that it prints as, and 0.1 is a tenth.

    >>> [spelled_value(value) for value in ("1 + a", -2, 0.1, 1 - 2j)]
    ['1 + a', '-2', '0.1', '(1.0) + (-2.0)*i']
    """
    if isinstance(value, numbers.Rational):
        return str(int(value) if isinstance(value, bool) else value)
    if isinstance(value, numbers.Complex):
        if not cmath.isfinite(number := complex(value)):
            raise InputError(f"{value} is not a number that a label can hold")
        return f"({number.real}) + ({number.imag})*i" if number.imag else str(number.real)
    if value is None:
        raise InputError("None is not a number that a label can hold")
    return str(value)
