"""Looking for a shape in the stored diagrams, modulo fusion."""

import time
from collections import Counter
from collections.abc import Callable, Sequence
from typing import NamedTuple

from ...calculus.diagram import Generator, spelled
from ...calculus.errors import InputError, ZhxError
from ...db.compiler.fusion import find_query
from ...db.readers import Readers, awaited
from ...db.store import Store
from ...db.store.fused import fuse_all, unfused_keys
from ...db.store.runs import get_run
from ...rules.language.elaboration import elaborate
from ...rules.language.schema import Schema
from ...rules.language.syntax import Rule, parse_rules
from ...rules.matching.patterns import cases

_COUNTS = "MATCH (g:Diagram) WHERE g.zh IS NOT NULL RETURN g.dim, count(*)"


class Holder(NamedTuple):
    key: str
    dim: int
    size: int
    zh: str


class Finding(NamedTuple):
    """`count` of the `searched` diagrams hold the pattern. `partial` says why more may do so."""

    diagrams: list[Holder]
    count: int  # type: ignore[assignment]
    searched: int
    partial: str | None


def pattern_rule(text: str, dim: int | None = None) -> Rule:
    """A side of a rule, as the rule that rewrites it to itself."""
    if not text.strip():
        raise InputError("the pattern is empty")
    try:
        # Alone first, so that a fault is reported once and in the text as it was typed.
        rules = parse_rules(f"rule pattern: {text}\n= {text}", "pattern")
    except InputError as error:
        if "=" not in text and (error.line or 0) > text.count("\n") + 1:
            raise InputError("it ends too soon; is a bracket left open?", "pattern") from None
        hint = "; a pattern is one side of a rule" if "=" in text else ""
        # The column and the advice after it are those of the rule, which nobody typed.
        raise InputError(error.cause.partition(" at column")[0] + hint, "pattern") from None
    if rules[1:]:
        raise InputError("a pattern is one side of one rule", "pattern")
    if dim is not None:
        _schema(rules[0], dim)
    return rules[0]


def selection_pattern(chosen: Sequence[Generator]) -> str:
    """The pattern that some generators of a diagram make, with the wires among them."""
    number = {wire: k for k, wire in enumerate(Counter(w for one in chosen for w in one.legs), 1)}
    return " ".join(spelled(one, lambda wire: f"w{number[wire]}") for one in chosen) or "empty"


def pattern_query(rule: Rule, dim: int, run: str | None = None) -> str:
    text = rule.text.partition(":")[2]
    side = " ".join(text[: text.index("\n=")].split())
    schema = _schema(rule, dim)
    try:
        return find_query(schema, f"The diagrams that hold {side}, modulo fusion.", run)
    except InputError:
        cause = "Cypher cannot work out one label from another, as r^2 from r; name each apart"
        raise InputError(cause, "pattern") from None


def find(
    store: Store,
    rule: Rule | str,
    dim: int | None = None,
    run: str | None = None,
    most: int | None = None,
    progress: Callable[[int, int], None] = lambda done, total: None,
    timeout: float | None = None,
) -> Finding:
    """The smallest diagrams that hold a pattern, of one run, one dimension or the store.

    The time-out counts from when every diagram has its fused graph.
    """
    rule = pattern_rule(rule, dim) if isinstance(rule, str) else rule
    if run is None:
        counts = {row[0]: row[1] for row in store.database.read(_COUNTS) if dim in (None, row[0])}
    else:
        within = get_run(store, run, dim)
        counts = {within.dim: within.diagrams}
    queries = [pattern_query(rule, one, run) for one in counts]
    fuse_all(store.change, unfused_keys(store.database, dim, run), progress)
    found, count, began = [], 0, time.monotonic()

    def look() -> None:
        if timeout is not None and time.monotonic() - began > timeout:
            raise ZhxError(
                f"the search was stopped at its time-out of {timeout:g} s, with no answer; "
                "a pattern in fewer separate pieces is found sooner"
            )

    with Readers(store.database) as readers:
        for query in queries:
            sized = f"CALL () {{\n{query}\n}} WITH collect(diagram) AS found RETURN size(found), "
            sized += "[g IN found[..$batch.most] | [g.key, g.dim, g.size, g.zh]]"
            ((number, rows),) = awaited(readers.read(sized, {"most": most or 2**31 - 1}, []), look)
            found, count = found + [Holder(*row) for row in rows], count + number
    found.sort(key=lambda one: (one.size, one.key))
    every = [case for one in counts for case in cases(_schema(rule, one))]
    partial = None
    if any(case.bounded for case in every):
        partial = "a list in this pattern is tried at its small lengths only"
    elif any(case.choice for case in every):
        partial = "of more than six places for a repetition, not all subsets are tried"
    return Finding(found[:most], count, sum(counts.values()), partial)


def one_line(text: str) -> str:
    """The text of a diagram on one line, which reads as the same diagram."""
    return "; ".join(text.splitlines())


def _schema(rule: Rule, dim: int) -> Schema:
    try:
        schema = elaborate(rule, dim)
    except InputError as error:
        raise InputError(error.cause, "pattern") from None
    assert schema is not None, "a pattern has no condition"
    return schema
