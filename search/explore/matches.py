"""Rewriting one step at a time: whether a rule applies to a diagram, and what it gives."""

from itertools import islice

from ...calculus.diagram import Diagram
from ...rules.matching.matcher import matches, patch
from ...rules.matching.patch import Host
from ...rules.matching.plan import Plan
from .engines import Found
from .successors import Successor, successors


def matches_in(diagram: Diagram, one: Plan) -> bool:
    return next(matches(one, Host(diagram)), None) is not None


def results(diagram: Diagram, one: Plan, most: int) -> tuple[list[Successor], bool]:
    """The distinct results of the first `most` matches, and whether those were all."""
    host = Host(diagram)
    some = list(islice(matches(one, host), most + 1))
    found = (Found(one, match.arities, patch(match, host)) for match in some[:most])
    return successors(host, found), len(some) <= most and not host.overflowed
