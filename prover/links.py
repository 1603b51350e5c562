"""Checking a chain of equations, such as a figure of a paper, link by link."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from itertools import pairwise
from typing import Any, Protocol

from ..calculus.diagram import Diagram
from ..calculus.errors import InputError
from ..rules.language.syntax import Rule
from ..rules.library import named
from .proving import Verdict, prove


class Chain(Protocol):
    """Diagrams in a row, with the sign between each and the next."""

    @property
    def sides(self) -> Sequence[Diagram]: ...

    @property
    def relations(self) -> Sequence[str]: ...


def prove_links(
    chain: Chain, rules: str | Iterable[str | Rule] | None = None, **options: Any
) -> list[Verdict]:
    """A verdict for each link. The options are those of `prove`.

    Where the sign says "proportional to", the right side is given the power of sqrt that it lacks.
    """
    rules, verdicts = None if rules is None else named(rules), []
    for place, (lhs, rhs) in enumerate(pairwise(chain.sides)):
        try:
            verdict = prove(lhs, rhs, rules, **options)
        except InputError as error:
            link = f"link {place + 1}: " if len(chain.sides) > 2 else ""
            raise type(error)(link + error.cause, error.source, error.line) from None
        if chain.relations[place] == "propto" and (power := verdict.missing_sqrt):
            verdict = prove(lhs, replace(rhs, sqrt=rhs.sqrt + power), rules, **options)
            remark = f"{verdict.remark}, with sqrt^{power} put in on the right"
            verdict = replace(verdict, remark=remark, missing_sqrt=power)
        verdicts.append(verdict)
    return verdicts


def overall(verdicts: Sequence[Verdict]) -> str:
    """The verdict of the weakest link."""
    order = ["unequal", "underivable", "open", "proved"]
    return min((verdict.verdict for verdict in verdicts), key=order.index)
