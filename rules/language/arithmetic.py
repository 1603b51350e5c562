"""Whole-number expressions and conditions in d and a rule's arities."""

import operator
from collections.abc import Callable, Mapping
from math import isqrt
from typing import Any, TypeAlias

from ...calculus.errors import InputError

# A number or truth value, a variable, or (operator, *operands).
Expression: TypeAlias = "int | str | tuple[Any, ...]"


def is_prime(n: int) -> bool:
    return n > 1 and all(n % k for k in range(2, isqrt(n) + 1))


def _quotient(a: int, b: int) -> int:
    if a % b:
        raise InputError(f"{a}/{b} is not a whole number")
    return a // b


_OPERATORS: dict[str, Callable[..., int]] = {
    "+": operator.add,
    "-": operator.sub,
    "*": operator.mul,
    "/": _quotient,
    "%": operator.mod,
    "=": operator.eq,
    "!=": operator.ne,
    "<": operator.lt,
    "<=": operator.le,
    ">": operator.gt,
    ">=": operator.ge,
    "and": operator.and_,
    "or": operator.or_,
    "not": operator.not_,
    "prime": is_prime,
}
_LARGEST = 10**9


def substitute(expression: Expression, values: Mapping[str, Expression]) -> Expression:
    """The expression with these values put in, worked out as far as they allow."""
    if isinstance(expression, int):
        return expression
    if isinstance(expression, str):
        return values.get(expression, expression)
    name = expression[0]
    operands = [substitute(operand, values) for operand in expression[1:]]
    if name in ("/", "%") and not (isinstance(operands[1], int) and operands[1] > 0):
        raise InputError(f"the right of '{name}' must be positive, and not depend on an arity")
    if all(isinstance(operand, int) for operand in operands):
        result = _OPERATORS[name](*operands)
        if abs(result) > _LARGEST:
            raise InputError(f"a number in the rule is past the limit of {_LARGEST:,}")
        return result
    if name in ("/", "prime") and variables(operands[0]) != {"d"}:
        raise InputError(f"'{name}' can be used on d, but not on an arity")
    for known, other in zip(operands, reversed(operands), strict=True):
        if isinstance(known, int) and name in ("and", "or"):
            return other if known == (name == "and") else known
        if (name, known) in (("+", 0), ("*", 1)):
            return other
    return (name, *operands)


def value(expression: Expression, values: Mapping[str, int]) -> int:
    result = substitute(expression, values)
    if not isinstance(result, int):
        raise InputError(f"no value for {', '.join(sorted(variables(result)))}")
    return result


def variables(expression: Expression) -> set[str]:
    if isinstance(expression, tuple):
        return set().union(*map(variables, expression[1:]))
    return {expression} if isinstance(expression, str) else set()


def total(terms: "list[Expression]") -> Expression:
    result: Expression = sum(term for term in terms if isinstance(term, int))
    for term in terms:
        if not isinstance(term, int):
            result = term if result == 0 else ("+", result, term)
    return result
