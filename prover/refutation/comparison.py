"""Comparing the matrices of two diagrams, and the numbers in them."""

from collections import Counter
from dataclasses import replace
from fractions import Fraction
from math import comb, log, prod
from typing import NamedTuple

import numpy as np

from ...calculus.errors import InputError, TooLarge
from ...calculus.fused import Box, Fused
from ...calculus.numbers import Number
from ...calculus.numbers.labels import label_of, label_value
from ...calculus.semantics import estimate, float_matrix, matrix

MOST_ENTRIES = 2**22
_MOST_BOXES = 20_000
_SECONDS_PER_TERM = 2e-5
# Files give angles to seven digits or more. Numbers that are closer than this may be rounded ones.
TOLERANCE = 1e-6

Entry = tuple[int, int]


class Witness(NamedTuple):
    """The (row, column) at which two diagrams differ, and their values there."""

    entry: Entry
    left: Number
    right: Number


class Comparison(NamedTuple):
    """A difference, if there is one, and the f with left = f * right, if there is one."""

    witness: Witness | None
    factor: Number | None = None


def is_affordable(seconds: float, *sides: Fused) -> bool:
    """Whether the exact matrices are expected to take no longer than this."""
    if sides[0].dim ** len(sides[0].inputs + sides[0].outputs) > MOST_ENTRIES:
        return False
    if sum(len(side.boxes) for side in sides) > _MOST_BOXES:
        return False
    if _SECONDS_PER_TERM * sum(map(_symbolic_terms, sides)) > seconds:
        return False
    return sum(estimate(side).seconds for side in sides) <= seconds


def _symbolic_terms(side: Fused) -> int:
    """About how many terms of an entry come from multiplying out sums of symbols."""
    powers = Counter[str]()
    for legs, label in side.boxes:
        powers.update({label: side.dim - 1 if legs else 1} if label else {})
    values = [(label_value(label, side.dim), power) for label, power in powers.items()]
    sums = [(len(v.terms), power) for v, power in values if v.symbols and len(v.terms) > 1]
    symbols = len(set().union(*(v.symbols for v, _ in values)))
    by_symbols = (1 + sum(terms * power for terms, power in sums)) ** min(symbols, 64)
    return min(by_symbols, prod(comb(terms + power - 1, power) for terms, power in sums), 10**18)


def compare(left: Fused, right: Fused, seconds: float) -> Comparison | None:
    """Compare the exact matrices, unless they are expected to take longer than this."""
    try:
        if not is_affordable(seconds, left, right):
            return None
        first, second = matrix(left), matrix(right)
        if (entry := first.first_difference(second)) is None:
            return Comparison(None)
        witness = Witness(entry, first[entry], second[entry])
        if (factor := quotient(witness.left, witness.right)) is not None:
            boxes = (*right.boxes, Box((), label_of(factor, right.dim)))
            if matrix(replace(right, boxes=boxes, sqrt=right.sqrt + 1)) != first:
                factor = None
    except TooLarge:
        return None
    return Comparison(witness, factor)


def value(closed: Fused, seconds: float) -> Number | None:
    """The number that a diagram without wires stands for, unless that takes longer than this."""
    try:
        return matrix(closed)[0, 0] if is_affordable(seconds, closed) else None
    except TooLarge:
        return None


def quotient(a: Number, b: Number) -> Number | None:
    """a / b, if neither is zero and the quotient can be written as a label."""
    if not (a and b):
        return None
    # One term over another is the usual case, and the only one where b is a sum with symbols.
    term, factor = next(iter(b.terms.items()))
    inverse = Number({term: factor}, b.dim).inverse()
    for own, coefficient in a.terms.items() if len(a.terms) <= 64 else ():
        if (found := Number({own: coefficient}, a.dim) * inverse) * b == a:
            return found
    try:
        return a / b
    except InputError:
        return None


def is_phase(number: Number) -> bool:
    return number * number.conjugate() == 1


def sqrt_power(number: Number, dim: int) -> int | None:
    """The k such that the number has the modulus (sqrt d)^k."""
    if not (norm := (number * number.conjugate()).rational):
        return None
    power = round((log(norm.numerator) - log(norm.denominator)) / log(dim))
    return power if Number(dim) ** power == norm else None


def has_decimals(*sides: Fused) -> bool:
    """Whether a label is a float, or comes from a decimal angle in radians or in half turns."""
    labels = {(box.label, side.dim) for side in sides for box in side.boxes if box.label}
    values = [label_value(*label) for label in labels]
    symbolic = any(number.symbols for number in values)
    floats = any(c.denominator % 5**12 == 0 for n in values for c in n.terms.values())
    angles = any(n.transcendental or n.order % 5**5 == 0 for n in values)
    return not symbolic and (angles or floats)


def are_close_in_size(a: Number, b: Number) -> bool:
    """Whether rounded angles could account for the difference of two entries' moduli."""
    x, y = abs(complex(a)), abs(complex(b))
    return abs(x - y) <= TOLERANCE * max(x, y, 1e-3)


def float_quotient(a: Number, b: Number) -> Number | None:
    """a / b in floating point, unless one of them may be a rounded 0."""
    if min(abs(complex(a)), abs(complex(b))) < TOLERANCE:
        return None
    near = complex(a) / complex(b)
    return Number(Fraction(repr(near.real))) + Number.root(1, 4) * Fraction(repr(near.imag))


def are_close(a: Number, b: Number) -> bool:
    """Whether rounded angles could account for the difference of two entries."""
    return abs(complex(a - b)) <= TOLERANCE * max(abs(complex(a)), abs(complex(b)), 1e-3)


def float_difference(left: Fused, right: Fused) -> tuple[Entry, float] | None:
    """Where the matrices differ most in floating point, and by what share of the largest entry."""
    if not (floats := _float_matrices(left, right)):
        return None
    first, second = floats
    gaps, largest = abs(first - second), max(abs(first).max(), abs(second).max())
    return _largest(gaps), float(gaps.max() / (largest or 1))


def float_disproportion(left: Fused, right: Fused, up_to: str) -> list[Entry] | None:
    """Entries that rule out any phase or scalar by more than rounding could account for.

    The list is empty if there are none, and None if the matrices are too large.
    """
    if not (floats := _float_matrices(left, right)):
        return None
    first, second = floats
    pivot = _largest(abs(first))
    a, b = first[pivot], second[pivot]
    if up_to == "phase" and abs(abs(a) - abs(b)) > TOLERANCE * max(abs(a), abs(b)):
        return [pivot]
    if not (scale := abs(a) * abs(second).max()):
        return [_largest(abs(first) + abs(second))]
    gaps = abs(first * b - second * a)
    return [pivot, _largest(gaps)] if gaps.max() > TOLERANCE * scale else []


def _float_matrices(left: Fused, right: Fused) -> tuple[np.ndarray, np.ndarray] | None:
    if left.dim ** len(left.inputs + left.outputs) > MOST_ENTRIES // 4:
        return None
    try:
        return float_matrix(left), float_matrix(right)
    except TooLarge:
        return None


def _largest(sizes: np.ndarray) -> Entry:
    return divmod(int(sizes.argmax()), sizes.shape[1])
