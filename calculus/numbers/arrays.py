"""Arrays of exact numbers: integer coefficients, with one axis for the basis terms."""

from collections.abc import Sequence
from functools import cached_property, lru_cache
from math import lcm, prod

import numpy as np

from ..clock import tick
from ..errors import TooLarge, quoted
from .integers import EXACT
from .labels import label_value
from .number import Number
from .terms import MAX_PRODUCTS, MAX_TERMS, UNIT, Term, term_product

Terms = tuple[Term, ...]


def coefficients(numbers: Sequence[Number]) -> tuple[Terms, np.ndarray, int]:
    """The terms, the integers [term, number], and their common denominator."""
    terms = tuple(sorted({term for number in numbers for term in number.terms})) or (UNIT,)
    _check_terms(len(terms))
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


def _check_terms(count: int) -> None:
    if count > MAX_TERMS:
        raise TooLarge(f"the exact entries have more than the limit of {MAX_TERMS:,} terms in all")


class Table:
    """The multiplication table of two lists of terms."""

    def __init__(self, left: Terms, right: Terms) -> None:
        if len(left) * len(right) > MAX_PRODUCTS:
            raise TooLarge(f"a product takes more than the limit of {MAX_PRODUCTS:,} steps")
        # Many pairs share a product, which is then found once.
        order = lcm(*(term.order for term in left + right))
        xs, ys = ([(t.monomial, t.turns * order // t.order) for t in ts] for ts in (left, right))
        number: dict[object, int] = {}
        pairs = np.array(
            [
                [number.setdefault((m, n, (j + k) % order), len(number)) for n, k in ys]
                for m, j in xs
            ]
        )
        firsts = np.unique(pairs, return_index=True)[1].tolist()
        found: set[Term] = set()
        products = []
        for k, j in (divmod(first, len(right)) for first in firsts):
            products.append(term_product(left[k], right[j]))
            found.update(products[-1][1])
            _check_terms(len(found))
            tick(1)
        self.terms: Terms = tuple(sorted(found))
        self.shape = len(self.terms), len(right), len(left)
        place = {term: k for k, term in enumerate(self.terms)}
        signs, lengths = np.array([(sign, len(ts)) for sign, ts in products]).T
        targets, ends = np.array([place[t] for _, ts in products for t in ts]), np.cumsum(lengths)
        if lengths[pairs].sum() > 8 * MAX_PRODUCTS:
            raise TooLarge(f"a product has more than the limit of {8 * MAX_PRODUCTS:,} summands")
        # For each term on the left: positions on the right, positions in the product, and signs.
        self.rows: list[tuple[np.ndarray, np.ndarray, np.ndarray]] = []
        for row in pairs:
            source = np.repeat(np.arange(len(right)), lengths[row])
            offset = np.arange(len(source)) + (ends[row] - np.cumsum(lengths[row]))[source]
            self.rows.append((source, targets[offset], signs[row][source]))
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
        if array[0].size < 256:
            np.add.at(total, target, array[source] * sign.reshape(-1, *[1] * (array.ndim - 1)))
            return
        for j, place, s in zip(source.tolist(), target.tolist(), sign.tolist(), strict=True):
            (np.add if s > 0 else np.subtract)(total[place], array[j], out=total[place])

    def matrices(self, x: np.ndarray) -> np.ndarray:
        """How the numbers [left term, number] multiply: matrices [term, right term, number]."""
        if prod(self.shape) <= 2**14:
            return (self.dense @ x).reshape(*self.shape[:2], -1)
        result = np.zeros((*self.shape[:2], x.shape[1]))
        for (source, target, sign), row in zip(self.rows, x, strict=True):
            result[target, source] += np.outer(sign, row)
        return result


_small_table, _large_table = lru_cache(maxsize=1024)(Table), lru_cache(maxsize=8)(Table)


def table(left: Terms, right: Terms) -> Table:
    return (_small_table if len(left) * len(right) <= 256 else _large_table)(left, right)


@lru_cache(maxsize=256)
def exact_powers(label: str | None, dim: int, highest: int) -> tuple[Terms, np.ndarray, int]:
    """The coefficients of a label's powers, from the zeroth to the highest."""
    if label is None:
        return coefficients([Number.root(k, dim) for k in range(highest + 1)])
    value, powers, work = label_value(label, dim), [Number(1)], 0
    for _ in range(highest):
        work += len(value.terms) * len(powers[-1].terms) * (1 + powers[-1].bits // 256)
        if work > MAX_PRODUCTS:
            raise TooLarge(
                f"the powers of the label {quoted(label)} take more than "
                f"the limit of {MAX_PRODUCTS:,} steps"
            )
        powers.append(powers[-1] * value)
    return coefficients(powers)
