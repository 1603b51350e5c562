"""Reading what users ask for: a matrix, a permutation or a string of digits."""

import json
import re
from collections.abc import Callable
from decimal import Decimal
from typing import Any

from ..calculus.errors import InputError, TooLarge, quoted
from ..calculus.numbers import Number
from ..calculus.numbers.labels import label_value
from ..calculus.semantics.matrices import Matrix
from .tables import read_table
from .universality import check_matrix

MAX_JSON_LENGTH = 8_000_000
MAX_COEFFICIENTS = 20_000_000

_SHORT_NUMERAL = re.compile(r" *-?[0-9]{1,20}(\.[0-9]{1,20})?([eE][-+]?[0-9]{1,2})? *")


def _check_length(text: str) -> None:
    if len(text) > MAX_JSON_LENGTH:
        raise TooLarge(f"the file is longer than the limit of {MAX_JSON_LENGTH:,} characters")


def _loaded(text: str, what: str) -> list[Any]:
    _check_length(text)

    def refuse(word: str) -> None:
        raise InputError(f"{word} is not a number that a matrix or a permutation can hold")

    try:
        # Numbers stay as they were written, so that 0.1 is exactly a tenth.
        value = json.loads(text, parse_int=str, parse_float=str, parse_constant=refuse)
    except json.JSONDecodeError as error:
        cause = f"this is not JSON ({error.msg} at column {error.colno}): expected {what}"
        raise InputError(cause, line=error.lineno) from None
    except RecursionError:
        value = None
    if not isinstance(value, list) or not value:
        raise InputError(f"expected {what}")
    return value


def read_matrix(text: str, dim: int, notify: Callable[[str], None] = lambda note: None) -> Matrix:
    """A list of rows in JSON, or CSV. An entry is a number, or an expression such as "1 + w^2"."""
    what = 'a list of rows, such as [[1, 0], [0, "1+w"]]'
    _check_length(text)
    is_json = text.lstrip()[:1] in ("[", "{", "")
    rows = _loaded(text, what) if is_json else read_table(text, dim, notify)
    for k, row in enumerate(rows, 1):
        if not isinstance(row, list):
            raise InputError(f"row {k} is not a list: expected {what}")
    found = matrix_of(rows, dim)
    if found.symbols and not is_json:
        notify(f"read as symbols: {', '.join(map(quoted, sorted(found.symbols)[:8]))}")
    return found


def matrix_of(rows: list[list[Any]], dim: int) -> Matrix:
    """The matrix whose entries are these texts."""
    if not rows:
        raise InputError("a matrix needs a row")
    for k, row in enumerate(rows, 1):
        if len(row) != len(rows[0]):
            raise InputError(f"row {k} has {len(row)} entries, but row 1 has {len(rows[0])}")
    check_matrix(dim, len(rows) * len(rows[0]))

    def entry(value: Any, row: int, column: int) -> Number:
        try:
            if not isinstance(value, str):
                raise InputError("an entry is a number, or an expression in quotes")
            return label_value(value, dim)
        except InputError as error:
            cause = error.cause.removeprefix("label ")
            raise type(error)(f"row {row}, column {column}: {cause}") from None

    exact = [[entry(x, j, k) for k, x in enumerate(row, 1)] for j, row in enumerate(rows, 1)]
    terms = len({term for row in exact for x in row for term in x.terms})
    if terms * len(rows) * len(rows[0]) > MAX_COEFFICIENTS:
        raise TooLarge(
            f"the entries times their {terms:,} terms pass the limit of {MAX_COEFFICIENTS:,}"
        )
    return Matrix.of(dim, exact)


def read_permutation(text: str) -> list[int]:
    """The list of the images of 0, 1, 2, ..."""
    images = []
    for x, image in enumerate(_loaded(text, "a list of images, such as [1, 2, 0]")):
        whole = isinstance(image, str) and _SHORT_NUMERAL.fullmatch(image)
        value = Decimal(image) if whole else None
        if value is None or value != value.to_integral_value():
            shown = f", {quoted(image)}," if isinstance(image, str) else ""
            raise InputError(f"the image of {x}{shown} is not a whole number in the range")
        images.append(int(value))
    return images


def read_digits(text: str, dim: int) -> list[int]:
    """A string such as 0,1,2. Up to d = 10 the commas may be left out."""
    digits = text.replace(",", " ").split()
    digits = list(digits[0]) if len(digits) == 1 and dim <= 10 else digits
    if not all(re.fullmatch("[0-9]{1,4}", digit) for digit in digits):
        raise InputError(f"{quoted(text)} is not a string of digits, such as 0,1,2")
    return list(map(int, digits))
