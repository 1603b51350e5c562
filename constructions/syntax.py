"""Reading formulas and polynomials, such as `y = x or not 2x*y = x^2 + 1`."""

from functools import cache

from lark import Lark, Token, Tree, UnexpectedInput

from ..calculus.errors import InputError, TooLarge, quoted
from ..calculus.files import tidy
from ..calculus.limits import MAX_NESTING
from .polynomials import Expression, joined, negative, number, raised, variable

MAX_LENGTH = 100_000
MAX_DIGITS = 1000

# One grammar serves both sorts, since a bracket does not say which of them it opens.
_GRAMMAR = r"""
?start: either
?either: both (("or" | "∨" | "|" | "||") both)*
?both: denial (("and" | "∧" | "&" | "&&") denial)*
?denial: relation | ("not" | "¬" | "!" | "~") denial -> deny
?relation: sum | sum ("=" | "==") sum -> equal | sum ("!=" | "≠") sum -> unequal
?sum: product ("+" product | subtracted)*
subtracted: ("-" | "−") product
?product: signed (("*" | "·" | "×") signed)*
?signed: power | NUMBER named -> product | ("-" | "−") signed -> subtracted
?power: named | NUMBER | NUMBER ("^" | "**") NUMBER -> raise
?named: atom | atom ("^" | "**") NUMBER -> raise
?atom: NAME | "true" -> true | "false" -> false | "(" either ")"
NAME: /[^\W\d][\w']*/
NUMBER: /[0-9]+/
%ignore /\s+/
"""
_JOINS = {"either": "or", "both": "and", "true": "and", "false": "or", "sum": "+", "product": "*"}


@cache
def _parser() -> Lark:
    return Lark(_GRAMMAR, parser="lalr", lexer="basic")


def parse_expression(text: str) -> Expression:
    """A formula or a polynomial.

    >>> print(parse_expression("x≠0 & (y == 2x - 1)"))
    not x = 0 and y = 2*x - 1
    """
    if len(text) > MAX_LENGTH:
        raise TooLarge(f"the formula is longer than the limit of {MAX_LENGTH:,} characters")
    text = tidy(text)
    try:
        return _built(_parser().parse(text), 0)
    except UnexpectedInput as error:
        ended = getattr(getattr(error, "token", None), "type", None) == "$END"
        where = (
            "it ends too soon" if ended else f"cannot read {quoted(text[error.pos_in_stream :])}"
        )
        raise InputError(
            f"in {quoted(text)}, {where}: write with + - * ^ = != not and or, and brackets"
        ) from None


def _built(node: Tree | Token, depth: int) -> Expression:
    if isinstance(node, Token):
        if node.type == "NAME":
            return variable(str(node))
        if len(node) > MAX_DIGITS:
            raise TooLarge(f"a number is longer than the limit of {MAX_DIGITS:,} digits")
        return number(int(node))
    if depth > MAX_NESTING:
        raise TooLarge(f"the formula is nested deeper than the limit of {MAX_NESTING}")
    rule, parts = str(node.data), [_built(child, depth + 1) for child in node.children]
    logical = rule in ("either", "both", "deny")
    for part in parts:
        if part.is_formula != logical:
            sorts = ("a formula", "a number") if part.is_formula else ("a number", "a formula")
            raise InputError(f"{quoted(str(part))} is {sorts[0]}, but stands where {sorts[1]} must")
    if rule in _JOINS:
        return joined(_JOINS[rule], parts)
    if rule == "subtracted":
        return negative(parts[0])
    if rule == "raise":
        return raised(parts[0], int(parts[1].value))
    if rule == "deny":
        return Expression("not", (parts[0],))
    equation = Expression("=", tuple(parts))
    return equation if rule == "equal" else Expression("not", (equation,))
