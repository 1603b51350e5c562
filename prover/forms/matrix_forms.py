"""The normal form of a matrix at prime d, written down from its entries and with no proof.

Entries are listed with the inputs as the first digits. docs/normal-forms.md defines the forms.
"""

from collections.abc import Sequence
from fractions import Fraction
from itertools import product
from math import lcm, log
from typing import NamedTuple

import numpy as np

from ...calculus.canonical import canonical_fused
from ...calculus.errors import TooLarge
from ...calculus.fused import Box, Fused
from ...calculus.numbers import Number
from ...calculus.numbers.labels import label_value
from ...calculus.semantics import estimate, matrix
from ...rules.language.arithmetic import is_prime
from ..counting.counting import Counts, cases_form, resembles_cases
from ..sums.polynomials import interpolated
from ..sums.reduction import reduce
from ..sums.sums import Polynomial, Sum
from ..tables.tables import entries_of
from .normal_forms import form_of, settle

# A matrix is given a form only if it has no more entries than this, and d is no larger than this.
MOST_ENTRIES, MOST_DIM = 750, 13
# The `sum` form is taken where its polynomial has no more values than this.
MOST_SUMMANDS = 256
_MOST_SECONDS = 20


class Form(NamedTuple):
    name: str
    fused: Fused


def is_narrow(fused: Fused) -> bool:
    dim, wires = fused.dim, len(fused.inputs + fused.outputs)
    return dim <= MOST_DIM and is_prime(dim) and dim ** min(wires, 64) <= MOST_ENTRIES


def parity(fused: Fused) -> int:
    return (fused.sqrt - len(fused.boxes)) % 2


def phase_free_form(fused: Fused, seconds: float = _MOST_SECONDS) -> Form | None:
    """The form that `basic` and `fr` give a phase-free diagram. None if it is too wide."""
    try:
        if not is_narrow(fused) or estimate(fused).seconds > min(seconds, _MOST_SECONDS):
            return None
        values = matrix(fused)
    except TooLarge:
        return None
    rows, columns = values.shape
    entries = [values[row, column] for column, row in product(range(columns), range(rows))]
    if values.is_zero:
        return Form("zero", zero_form(fused, 1 - parity(fused)))
    if (short := short_form(fused, entries)) and parity(short.fused) == parity(fused):
        return short
    dim, odd = fused.dim, parity(fused)
    root = Number.sqrt(dim**odd) * Fraction(1, dim**odd)
    counts = [_counts(dim, entry * root) for entry in entries]
    if found := _sum_form(fused, counts, odd):
        return Form("sum", found)
    wires = len(fused.inputs + fused.outputs)
    return Form("cases", cases_form(dim, len(fused.inputs), wires, counts, odd))


def name_of_form(fused: Fused) -> str | None:
    """Which of all the normal forms a diagram has, if any."""
    if name := form_of(fused):
        return name
    if not is_narrow(fused):
        return None
    if (labels := entries_of(fused)) is not None:
        entries = [label_value(label, fused.dim) for label in labels]
        return None if short_form(fused, entries) else "table"
    if any(box.label for box in fused.boxes):
        return None
    summands = fused.dim ** min(fused.variables - len({*fused.inputs, *fused.outputs}), 64)
    if (summands <= MOST_SUMMANDS or resembles_cases(fused)) and (form := phase_free_form(fused)):
        return form.name if canonical_fused(form.fused) == canonical_fused(fused) else None
    return None


def zero_form(like: Fused, sqrt: int = 0) -> Fused:
    wires = tuple(range(len(like.inputs + like.outputs)))
    return _polynomial(like, wires, 1, {(len(wires),): 1}, sqrt - 1)


def short_form(like: Fused, entries: Sequence[Number]) -> Form | None:
    """The form `zero`, `phase`, `graph` or `subset` of a matrix, if it has one."""
    dim, wires = like.dim, tuple(range(len(like.inputs + like.outputs)))
    if (first := next(filter(None, entries), None)) is None:
        return Form("zero", zero_form(like))
    if not is_narrow(like) or first.symbols or not (size := (first * first.conjugate()).rational):
        return None
    weight = round(log(size.numerator, dim) - log(size.denominator, dim))
    unit = Number.sqrt(dim ** (weight % 2)) * Fraction(dim) ** (weight // 2)
    exponent = {unit * Number.root(k, dim): k for k in range(dim)} | {Number(0): 0}
    if not all(entry in exponent for entry in entries):
        return None
    # The sum over y of w^(y Q) is d on the nonzero entries, where Q is 0, and 0 on the others.
    values = np.array([[exponent[entry], not entry] for entry in entries]) @ [[1] * dim, range(dim)]
    y = len(wires)
    terms = interpolated(dim, values.reshape((dim,) * (y + 1)) % dim, range(y + 1))
    total = Sum(_polynomial(like, wires, 1, terms, weight - 2), frobenius=True)
    reduce(total)
    if not form_of(total.named().fused):
        settle(total)
        reduce(total)
    name = form_of(fused := total.named().fused)
    return Form(name, fused) if name else None


def _counts(dim: int, value: Number) -> list[Fraction]:
    """The n_c, each at least 0 and one of them 0, such that the value is the sum of n_c w^c."""
    counts = [Fraction(0)] * dim
    for term, coefficient in value.terms.items():
        counts[term.turns * dim // term.order] += coefficient
    least = min(counts)
    return [n - least for n in counts]


def _sum_form(like: Fused, counts: Counts, sqrt: int) -> Fused | None:
    """The sum of w^P over the fewest variables, with the values of P in order. None if large."""
    dim, wires = like.dim, len(like.inputs + like.outputs)
    # Scale until the counts are whole, and each entry can be filled up with sums of all powers.
    scale = Fraction(1)
    numbers = [n for row in counts for n in (*row, Fraction(sum(row), dim)) if n]
    while lcm(*((n * scale).denominator for n in numbers)) > 1:
        scale, sqrt = scale * dim, sqrt - 2
    while all(n * scale % dim == 0 for n in numbers):
        scale, sqrt = scale / dim, sqrt + 2
    if (most := max(map(sum, counts)) * scale) > MOST_SUMMANDS:
        return None
    inner = next(n for n in range(1, MOST_SUMMANDS) if dim**n >= most)
    table = np.array([[int(n * scale) for n in row] for row in counts]).reshape(
        (dim,) * (wires + 1)
    )

    # Wires that are equal on every nonzero entry are one variable.
    points = np.argwhere(table.any(-1)).T.tolist()
    firsts = [points.index(digits) for digits in points]
    distinct = sorted(set(firsts))
    boundary, grid = tuple(map(distinct.index, firsts)), np.indices((dim,) * len(distinct))
    table = table[tuple(grid[k] for k in boundary)]
    used = [k for k in range(len(distinct)) if np.diff(table, axis=k).any()]
    if dim ** (len(used) + inner) > MOST_SUMMANDS:
        return None
    rows = table[tuple(slice(None) if k in used else 0 for k in range(len(distinct)))]
    filled = (row + (dim**inner - row.sum()) // dim for row in rows.reshape(-1, dim))
    values = np.array([np.repeat(np.arange(dim), row) for row in filled])
    variables = [*used, *range(len(distinct), len(distinct) + inner)]
    terms = interpolated(dim, values.reshape((dim,) * len(variables)), variables)
    return _polynomial(like, boundary, inner, terms, sqrt)


def _polynomial(
    like: Fused, boundary: tuple[int, ...], inner: int, terms: Polynomial, weight: int
) -> Fused:
    boxes = tuple(Box(legs) for legs, copies in terms.items() for _ in range(copies))
    ends = boundary[: len(like.inputs)], boundary[len(like.inputs) :]
    return Fused(like.dim, len(set(boundary)) + inner, *ends, boxes, weight + len(boxes))
