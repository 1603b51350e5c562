"""Arrays of exact numbers: integer coefficients, with one axis for the basis terms."""

from collections.abc import Sequence
from functools import cached_property, lru_cache
from math import lcm

import numpy as np

from .errors import TooLarge
from .integers import EXACT
from .numbers import MAX_PRODUCTS, MAX_TERMS, UNIT, Number, Term, term_product

Terms = tuple[Term, ...]


def coefficients(numbers: Sequence[Number]) -> tuple[Terms, np.ndarray, int]:
    """The terms, the integers [term, number], and their common denominator."""
    terms = tuple(sorted({term for number in numbers for term in number.terms})) or (UNIT,)
    if len(terms) > MAX_TERMS:
        raise TooLarge(f"the entries have more than the limit of {MAX_TERMS:,} terms")
    row = {term: k for k, term in enumerate(terms)}
    denominator = lcm(*{c.denominator for number in numbers for c in number.terms.values()})
    whole = {
        (row[term], column): c.numerator * (denominator // c.denominator)
        for column, number in enumerate(numbers)
        for term, c in number.terms.items()
    }
    short = all(abs(n) < EXACT for n in whole.values())
    array = np.zeros((len(terms), len(numbers)), np.int64 if short else object)
    for place, n in whole.items():
        array[place] = n
    return terms, array, denominator


class Table:
    """The multiplication table of two lists of terms."""

    def __init__(self, left: Terms, right: Terms) -> None:
        if len(left) * len(right) > MAX_PRODUCTS:
            raise TooLarge(f"a product takes more than the limit of {MAX_PRODUCTS:,} steps")
        products = [[term_product(a, b) for b in right] for a in left]
        self.terms: Terms = tuple(sorted({t for row in products for _, ts in row for t in ts}))
        if len(self.terms) > MAX_TERMS:
            raise TooLarge(f"the entries have more than the limit of {MAX_TERMS:,} terms")
        place = {term: k for k, term in enumerate(self.terms)}
        self.shape = len(self.terms), len(right), len(left)
        # For each term on the left: positions on the right, positions in the product, and signs.
        self.rows = [
            np.array([(j, place[t], sign) for j, (sign, ts) in enumerate(row) for t in ts]).T
            for row in products
        ]
        # The most pairs that add into one coefficient.
        self.norm = int(np.bincount(np.concatenate([row[1] for row in self.rows])).max())

    @cached_property
    def dense(self) -> np.ndarray:
        """The signs, as [(term of the product, right term), left term]."""
        dense = np.zeros(self.shape)
        for k, (source, target, sign) in enumerate(self.rows):
            dense[target, source, k] = sign
        return dense.reshape(-1, len(self.rows))

    def add(self, total: np.ndarray, k: int, array: np.ndarray) -> None:
        """Add left term k times an array over the right terms to one over the product's terms."""
        source, target, sign = self.rows[k]
        np.add.at(total, target, array[source] * sign.reshape(-1, *[1] * (array.ndim - 1)))


table = lru_cache(maxsize=256)(Table)
