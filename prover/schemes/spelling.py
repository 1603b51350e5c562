"""Counts and powers of sqrt as a person reads them, with d in the place of its atom."""

from fractions import Fraction

from ...rules.kernel.schemes.counts import EXCESS, ONE, Count, Polynomial


def polynomial_text(polynomial: Polynomial, dim: Count) -> str:
    """
    >>> polynomial_text((((), 1), (("#",), -1), (("n",), 2)), ("", "", "#"))
    '2*n-d+3'
    """
    least, period = dim.count(ONE), dim.count(EXCESS) or 1
    terms: dict[tuple[str, ...], Fraction] = {}
    for atoms, coefficient in polynomial:
        parts = [((), Fraction(coefficient))]
        for atom in atoms:
            value = [(("d",), Fraction(1, period)), ((), Fraction(-least, period))]
            factors = value if atom == EXCESS else [((atom.rstrip("~"),), Fraction(1))]
            parts = [(a + b, j * k) for a, j in parts for b, k in factors]
        for names, k in parts:
            terms[names] = terms.get(names, Fraction()) + k
    text = ""
    ordered = sorted(terms.items(), key=lambda term: (-len(term[0]), term[1] < 0, term[0]))
    for names, k in (term for term in ordered if term[1]):
        factors = [str(abs(k.numerator))] * (abs(k.numerator) != 1 or not names) + [*names]
        text += "+-"[k < 0] + "*".join(factors) + f"/{k.denominator}" * (k.denominator > 1)
    return text.removeprefix("+") or "0"


def power_text(polynomial: Polynomial, dim: Count) -> str:
    text = polynomial_text(polynomial, dim)
    return "sqrt" if text == "1" else f"sqrt^{text if text.lstrip('-').isalnum() else f'({text})'}"
