"""From a formula to the polynomial whose roots satisfy it, and on to a pseudobinary matrix."""

from collections import defaultdict
from collections.abc import Iterable, Sequence

from ..calculus.builder import Builder
from ..calculus.diagram import Diagram
from ..calculus.errors import InputError
from ..calculus.numbers.labels import canonical_label
from .dimensions import need_prime
from .polynomials import (
    Arithmetic,
    Expression,
    check_wires,
    inputs_of,
    joined,
    minus,
    number,
    raised,
    variable,
)


def polynomial_of(formula: Expression, dim: int) -> Expression:
    """A polynomial that is 0 exactly where the formula holds.

    >>> from zhx.constructions.syntax import parse_expression
    >>> print(polynomial_of(parse_expression("y = x or not x = 1"), 5))
    (y - x)*(1 - (x - 1)^4)
    """
    need_prime(dim, "turning a formula into a polynomial")
    if not formula.is_formula:
        raise InputError("this is a polynomial, where a formula such as 'x*y = 1' was expected")
    return _roots(formula, dim)


def _roots(formula: Expression, dim: int) -> Expression:
    if formula.op == "=":
        return minus(*formula.parts)
    if formula.op == "or":
        return joined("*", [_roots(part, dim) for part in formula.parts])
    return indicator(formula, dim, holds=False)


def indicator(formula: Expression, dim: int, holds: bool = True) -> Expression:
    """The polynomial that is 1 where the formula holds (or where it fails), and 0 elsewhere."""
    if formula.op == "not":
        return indicator(formula.parts[0], dim, not holds)
    if formula.op == "and":
        value = joined("*", [indicator(part, dim) for part in formula.parts])
        return value if holds else minus(number(1), value)
    # Fermat: a power d - 1 is 1 unless its base is 0.
    value = raised(_roots(formula, dim), dim - 1)
    return minus(number(1), value) if holds else value


def formula_of(points: Iterable[tuple[int, ...]], names: Sequence[str], dim: int) -> Expression:
    """A formula that holds on just these points: a decision tree, with equal branches merged."""
    points = set(points)
    if len(points) in (0, dim ** len(names)):
        return Expression("and" if points else "or")
    tails = defaultdict(set)
    for point in points:
        tails[point[0]].add(point[1:])
    branches: dict[frozenset[tuple[int, ...]], list[int]] = defaultdict(list)
    for digit in sorted(tails):
        branches[frozenset(tails[digit])].append(digit)
    cases = [
        joined("and", [_among(names[0], digits, dim), formula_of(rest, names[1:], dim)])
        for rest, digits in branches.items()
    ]
    return joined("or", cases)


def _among(name: str, digits: list[int], dim: int) -> Expression:
    if len(digits) == dim:
        return Expression("and")
    if 2 * len(digits) > dim:
        return Expression("not", (_among(name, sorted({*range(dim)} - {*digits}), dim),))
    return joined("or", [Expression("=", (variable(name), number(k))) for k in digits])


def pseudobinary(
    formula: Expression,
    dim: int,
    inputs: Sequence[str] | None = None,
    outputs: Sequence[str] = (),
    r: str = "0",
) -> Diagram:
    """The matrix that is 1 where the formula holds, and r elsewhere. For r = 0 it is phase-free.

    The inputs default to the variables that are no outputs, sorted.
    """
    polynomial_of(formula, dim)
    inputs = inputs_of(formula, outputs) if inputs is None else inputs
    names, label = [*inputs, *outputs], canonical_label(r, dim)
    check_wires(formula, names)
    builder = Builder(dim)
    xs = builder.variables(len(names))
    arithmetic = Arithmetic(builder, names, xs)
    if label != "0":
        builder.weigh(label, *arithmetic.factors(indicator(formula, dim, holds=False)))
    else:
        # For binary matrices, "and" is the Schur product, so each clause stands alone.
        for clause in formula.parts if formula.op == "and" else (formula,):
            builder.require_root(*arithmetic.factors(_roots(clause, dim)))
    return builder.diagram(xs[: len(inputs)], xs[len(inputs) :])
