"""Reading what a person browses: several diagrams at once, and the list and the map of a run."""

from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import LiteralString, NamedTuple

from ...calculus.diagram import Diagram
from ...calculus.text import parse
from .diagrams import Store
from .hunts import Hunt
from .runs import MEMBERSHIP, Member, Run

ORDERS: dict[str, LiteralString] = {
    "as found": "r.order",
    "last found": "r.order DESC",
    "smallest": "g.size, r.order",
    "largest": "g.size DESC, r.order",
    "shallowest": "r.depth, r.order",
    "deepest": "r.depth DESC, r.order",
}
_MEMBERS = "MATCH (:Zhx {id: $run})-[r:REACHED]->(g) "
_FIRST_STEP = "(g)<-[s:STEP {run: $run, first: true}]-()"


def diagrams(store: Store, keys: Iterable[str], largest: int) -> dict[str, Diagram]:
    """Those of the keys that name a stored diagram of at most that size."""
    rows = store.database.read(
        "UNWIND $keys AS key MATCH (g:Diagram {key: key}) WHERE g.size <= $largest "
        "RETURN key, g.zh",
        keys=list(keys),
        largest=largest,
    )
    return {key: parse(text) for key, text in rows}


def chain(store: Store, run_id: str) -> list[tuple[Member, str, str]]:
    """The diagrams of an attempt or a proof in order, each with the rule and direction into it."""
    rows = store.database.read(
        "MATCH (:Zhx {id: $run})-[r:REACHED]->(g) "
        "OPTIONAL MATCH (g)<-[s:STEP {run: $run, first: true}]-() "
        "RETURN g.key, r.order, r.depth, g.size, coalesce(s.rule, ''), "
        "coalesce(s.direction, 'forward') ORDER BY r.order",
        run=run_id,
    )
    return [(Member(*member), rule, direction) for *member, rule, direction in rows]


def sample(store: Store, dim: int, most: int, largest: int) -> dict[str, Diagram]:
    """Some stored diagrams of one dimension and at most that size."""
    rows = store.database.read(
        "MATCH (g:Diagram {dim: $dim}) WHERE g.size <= $largest RETURN g.key, g.zh LIMIT $most",
        dim=dim,
        most=most,
        largest=largest,
    )
    return {key: parse(text) for key, text in rows}


class Row(NamedTuple):
    """A diagram of a run, and the step that found it. Its depth may count `from_target`."""

    member: Member
    from_target: bool
    rule: str
    direction: str


def listing(
    store: Store,
    run_id: str,
    order: str = "as found",
    skip: int = 0,
    most: int = 20,
    *,
    largest: int | None = None,
    depth: int | None = None,
    rule: str | None = None,
) -> tuple[int, list[Row]]:
    """How many diagrams of a run pass the filters, and a stretch of them in one of the `ORDERS`."""
    chosen = (
        f"{_MEMBERS} WHERE ($largest IS NULL OR g.size <= $largest) "
        "AND ($depth IS NULL OR r.depth = $depth) "
        f"AND ($rule IS NULL OR EXISTS {{ MATCH {_FIRST_STEP} WHERE s.rule = $rule }}) "
    )
    given = {"run": run_id, "largest": largest, "depth": depth, "rule": rule}
    count = store.database.read(chosen + "RETURN count(*)", **given)[0][0]
    rows = store.database.read(
        f"{chosen} WITH r, g ORDER BY {ORDERS[order]} SKIP $skip LIMIT $most "
        f"OPTIONAL MATCH {_FIRST_STEP} "
        "RETURN g.key, r.order, r.depth, g.size, r.side IS NOT NULL, coalesce(s.rule, ''), "
        f"coalesce(s.direction, 'forward') ORDER BY {ORDERS[order]}",
        skip=skip,
        most=most,
        **given,
    )
    return count, [Row(Member(*row[:4]), *row[4:]) for row in rows]


class Cell(NamedTuple):
    """The diagrams of a run that have one depth and one size: how many, and the key of one."""

    from_target: bool
    depth: int
    size: int
    diagrams: int
    key: str


_PLACE = "r.side IS NOT NULL, r.depth, g.size"


def cells(store: Store, run_id: str) -> list[Cell]:
    query = f"{_MEMBERS} RETURN {_PLACE}, count(*), min(g.key)"
    return [Cell(*row) for row in store.database.read(query, run=run_id)]


def cells_of(store: Store, run_id: str, keys: Iterable[str]) -> dict[str, Cell]:
    """A cell for each of these diagrams alone."""
    query = f"{MEMBERSHIP} WITH g, reached AS r RETURN {_PLACE}, 1, g.key"
    rows = store.database.read(query, run=run_id, keys=list(keys))
    return {row[4]: Cell(*row) for row in rows}


def smallest_reached(store: Store, run: Run) -> str:
    """The smallest diagram that was reached from the start, and not from a target."""
    if not cells_of(store, run.id, [run.smallest])[run.smallest].from_target:
        return run.smallest
    query = f"{_MEMBERS} WHERE r.side IS NULL RETURN g.key ORDER BY g.size, r.order LIMIT 1"
    return store.database.read(query, run=run.id)[0][0]


def with_zero_equations(store: Store, hunts: Sequence[Hunt]) -> list[Hunt]:
    """The hunts, with totals that also count the equation of zero with `sqrt` times zero."""
    rows = store.database.read(
        "UNWIND $hunts AS id MATCH (:Zhx {id: id})-[:FOUND]->({zero: true})-[:POSES]->(e) "
        "WHERE e.besides "
        # As everywhere, a model that passed small instances only leaves the equation open.
        "RETURN id, CASE WHEN e.remark CONTAINS 'only up to arity' THEN 'open' ELSE e.verdict END",
        hunts=[hunt.id for hunt in hunts],
    )
    more, words = Counter(map(tuple, rows)), ("proved", "underivable", "open")
    return [replace(h, **{w: getattr(h, w) + more[h.id, w] for w in words}) for h in hunts]
