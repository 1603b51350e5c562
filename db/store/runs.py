"""Runs: each is a derivation DAG over stored diagrams, which grows one transaction at a time."""

import json
import secrets
from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, LiteralString, NamedTuple

from neo4j import ManagedTransaction

from ...calculus.diagram import Diagram
from ...calculus.errors import InputError, TooLarge, ZhxError, quoted
from ...calculus.shown import as_html
from .diagrams import Store
from .fused import FUSE, UNFUSED, arity_properties, ensure_fused, write_fused
from .graph import CREATE, MISSING, PLAN_ONCE, Keyed, keyed, write_diagrams


@dataclass(frozen=True)
class Run:
    """A run's summary. `settings` and `state` belong to the search that made it, of this `kind`."""

    id: str
    kind: str
    name: str
    dim: int
    root: str
    smallest: str
    diagrams: int
    steps: int
    stop: str
    created: str
    revision: int
    settings: dict[str, Any]
    state: dict[str, Any]
    target: str | None = None

    _repr_html_ = as_html

    @property
    def is_fused(self) -> bool:
        """Whether each of its diagrams stands for a fused form, and has that as a graph."""
        return bool(self.settings.get("modulo"))


class Member(NamedTuple):
    """A diagram's place in a run: `order` counts from the root, in order of discovery."""

    key: str
    order: int
    depth: int
    size: int


class Step(NamedTuple):
    """A rewrite. `match` holds the indices of the source's generators, `wires` its cut wires.

    It `deepens` if its target is deeper than its source; those steps form the DAG. The `first`
    step into a diagram is the one that discovered it. A step up to fusion has the text of its
    `use`, which is all that the kernel needs to check it.
    """

    source: str
    target: str
    rule: str
    direction: str
    match: Sequence[int] = ()
    wires: Sequence[int] = ()
    deepens: bool = True
    first: bool = False
    use: str | None = None


class Mark(NamedTuple):
    """How far a diagram is expanded: the next `level` of rules to try, or None if all were tried.

    Modulo fusion it has the rules that were `tried` in full. It is `partial` for good once a limit
    or a filter has hidden one of its rewrites.
    """

    key: str
    level: int | None = None
    tried: Sequence[str] | None = None
    partial: bool = False


@dataclass
class Batch:
    """What one transaction adds to a run. New diagrams come with their depths.

    Those `from_target` were found from the run's target.
    """

    diagrams: list[tuple[Keyed, int]] = field(default_factory=list)
    steps: list[Step] = field(default_factory=list)
    marks: list[Mark] = field(default_factory=list)
    changes: dict[str, Any] = field(default_factory=dict)  # of `stop`, `settings` and `state`
    from_target: set[str] = field(default_factory=set)


# In UTC, whatever the server's own time zone.
CREATED = "toString(datetime({datetime: run.created, timezone: 'Z'}))"
_SUMMARY = f" RETURN run {{.*, created: {CREATED}, certificate: null}}"

_THIS_RUN = "MATCH (run:Zhx {id: $batch.run}) USING INDEX SEEK run:Zhx(id)"
_READ_RUN = f"{PLAN_ONCE} {_THIS_RUN} WHERE run:Run AND run.deleted IS NULL {_SUMMARY}"
_CHANGE_RUN = f"""{PLAN_ONCE}
{_THIS_RUN}
MATCH (old:Diagram {{key: run.smallest}}) USING INDEX SEEK old:Diagram(key)
SET run += $batch.changes,
  run.smallest = CASE WHEN $batch.size < old.size THEN $batch.key ELSE old.key END
{_SUMMARY}"""
_REACH = f"""{PLAN_ONCE}
{_THIS_RUN}
UNWIND $batch.rows AS row
MATCH (g:Diagram {{key: row[0]}}) USING INDEX SEEK g:Diagram(key)
CREATE (run)-[:REACHED {{order: row[1], depth: row[2], expanded: row[3], side: row[4],
                        level: row[5], tried: row[6], partial: row[7]}}]->(g)
"""
# Each diagram is looked up once, and the steps name it by its place among the keys.
_STEPS = f"""{PLAN_ONCE}
UNWIND range(0, size($batch.keys) - 1) AS place
OPTIONAL MATCH (g:Diagram {{key: $batch.keys[place]}}) USING INDEX SEEK g:Diagram(key)
WITH g ORDER BY place
WITH collect([g]) AS found
UNWIND $batch.rows AS row
WITH row, found[row[0]][0] AS source, found[row[1]][0] AS target
CREATE (source)-[step:$(row[2]) {{run: $batch.run, rule: row[3], direction: row[4], match: row[5],
                             wires: row[6], first: row[7], use: row[8]}}]->(target)
WITH step, row WHERE row[9] IS NOT NULL SET step += row[9]
"""
_MARK = f"""{PLAN_ONCE}
UNWIND $batch.rows AS row
MATCH (g:Diagram {{key: row[0]}}) USING INDEX SEEK g:Diagram(key)
WITH * SKIP 0
MATCH (g)<-[reached:REACHED]-(run) WITH * SKIP 0 WHERE run.id = $batch.run
WITH reached, row, CASE WHEN reached.partial OR row[3] THEN true END AS partial
SET reached += {{level: row[1], expanded: row[1] IS NULL, partial: partial,
                tried: CASE WHEN partial IS NULL THEN row[2] END}}
"""
BATCH_STATEMENTS = MISSING, CREATE, UNFUSED, FUSE, _REACH, _STEPS, _MARK, _READ_RUN, _CHANGE_RUN
# The SKIP keeps the planner from starting at the run, which may have millions of members.
MEMBERSHIP = """
UNWIND $keys AS key
MATCH (g:Diagram {key: key})
MATCH (g)<-[reached:REACHED]-(run) WITH * SKIP 0 WHERE run.id = $run
"""


def create_run(
    store: Store, root: Diagram, kind: str, name: str, settings: Mapping[str, Any], stop: str
) -> Run:
    """A new run that holds only its root."""
    item, matrix = keyed(root), matrix_digest(root)

    def work(transaction: ManagedTransaction) -> Run:
        run_id = "r" + secrets.token_hex(5)
        transaction.run(
            "CREATE (run:Zhx:Run {id: $run, kind: $kind, name: $name, dim: $dim, root: $root,"
            " smallest: $root, diagrams: 0, steps: 0, stop: $stop, created: datetime(),"
            " revision: 0, settings: $settings, state: '{}', matrix: $matrix})",
            {"run": run_id, "kind": kind, "name": name, "dim": root.dim, "root": item.key},
            stop=stop,
            matrix=matrix,
            settings=json.dumps(settings),
        ).consume()
        return _write(transaction, _locked(transaction, run_id), Batch([(item, 0)]))

    return store.change(work)


def matrix_digest(diagram: Diagram) -> str | None:
    """A name for the exact matrix, which all diagrams of a run share, if it is cheap to find."""
    from ...calculus.semantics import estimate, matrix

    if diagram.size > 2000 or (not diagram.phase_free and diagram.size > 100):
        return None
    try:
        return matrix(diagram).digest() if estimate(diagram).seconds < 0.2 else None
    except TooLarge:
        return None


def get_run(store: Store, run_id: str, dim: int | None = None) -> Run:
    """A run, which must be of the dimension if one is given."""
    run = _one(store.database.read(_READ_RUN, batch={"run": run_id}), run_id)
    if dim not in (None, run.dim):
        raise InputError(f"run {run.id} has d = {run.dim}, not {dim}")
    return run


def list_runs(store: Store, kind: str | None = None) -> list[Run]:
    """The runs, newest first."""
    query = (
        "MATCH (run:Zhx:Run) WHERE run.deleted IS NULL AND run.kind = coalesce($kind, run.kind) "
        "WITH run ORDER BY run.created DESC"
    )
    return [run_of(row[0]) for row in store.database.read(query + _SUMMARY, kind=kind)]


def rename_run(store: Store, run_id: str, name: str) -> Run:
    """Give a run another name. A search that is at work on it goes on."""
    name = " ".join(name.split())
    if not (0 < len(name) <= 200 and name.isprintable()):
        raise InputError("a run's name has from 1 to 200 printable characters")
    query = "MATCH (run:Zhx:Run {id: $run}) WHERE run.deleted IS NULL SET run.name = $name"
    store.change(lambda transaction: transaction.run(query, run=run_id, name=name).consume())
    return get_run(store, run_id)


class Overlap(NamedTuple):
    """How a batch begins before the one ahead of it is committed.

    `turn` is called once no one else is writing, and gives the run as that batch has left it.
    """

    turn: Callable[[], Run]
    is_fused: bool = False


def extend_run(store: Store, run: Run | Overlap, batch: Batch) -> Run:
    """Add a batch, all or nothing. `run` must be up to date, so that no batch is added twice."""
    created: set[str] = set()

    def early(transaction: ManagedTransaction) -> None:
        created.clear()
        if isinstance(run, Overlap):
            created.update(write_diagrams(transaction, (item for item, _ in batch.diagrams)))
            if run.is_fused:
                write_fused(transaction, (g[:2] for g, _ in batch.diagrams if g.key in created))

    def work(transaction: ManagedTransaction) -> Run:
        now = run.turn() if isinstance(run, Overlap) else run
        if _locked(transaction, now.id).revision != now.revision:
            raise ZhxError(f"another command is changing run {now.id}; resume it when that ends")
        return _write(transaction, now, batch, created)

    return store.change(work, early)


class Move(NamedTuple):
    """A rewrite to store: its result, and what a `Step` records of it."""

    result: Diagram
    rule: str
    direction: str
    match: Sequence[int] = ()
    wires: Sequence[int] = ()
    use: str | None = None


def add_path(store: Store, run_id: str, source: str, moves: Sequence[Move]) -> list[str]:
    """Add a chain of rewrites that starts at a diagram of the run, and return the keys it visits.

    Each match refers to the canonical form of the diagram before it.
    """
    items = [keyed(move.result) for move in moves]
    keys = [source, *(item.key for item in items)]

    def work(transaction: ManagedTransaction) -> None:
        run = _locked(transaction, run_id)
        query = MEMBERSHIP + "RETURN key, reached.depth, reached.side"
        found = transaction.run(query, keys=keys, run=run_id).values()
        depth: dict[str, int] = {row[0]: row[1] for row in found}
        from_target = {row[0] for row in found if row[2]}
        if source not in depth:
            raise InputError(f"diagram {quoted(source)} is not in run {run_id}")
        rows = transaction.run(
            "UNWIND $keys AS key MATCH (:Diagram {key: key})-[s:STEP|REVISIT {run: $run}]->(g) "
            "RETURN key, g.key, s.rule, s.direction",
            keys=list(depth),
            run=run_id,
        )
        known = set(map(tuple, rows.values()))
        batch = Batch(from_target=from_target)
        for before, item, move in zip(keys, items, moves, strict=False):
            if first := item.key not in depth:
                depth[item.key] = depth[before] + 1
                batch.diagrams.append((item, depth[item.key]))
                if before in from_target:
                    from_target.add(item.key)
            deepens = depth[item.key] > depth[before]
            step = Step(before, item.key, *move[1:5], deepens, first, move.use)
            if step[:4] not in known:
                known.add(step[:4])
                batch.steps.append(step)
        _write(transaction, run, batch)

    store.change(work)
    return keys[1:]


def members(store: Store, run_id: str) -> Iterator[tuple[Member, bool, str]]:
    """Each diagram of a run, whether it has been expanded, and its text, as a stream."""
    return (place[:3] for place in places(store, run_id))


def places(store: Store, run_id: str) -> Iterator[tuple[Member, bool, str, int, int]]:
    """The same, each with its side (1 if it was found from the target) and its next level."""
    for key, order, depth, size, expanded, text, side, level, *_ in place_rows(store, run_id):
        yield Member(key, order, depth, size), expanded, text, side, level


def place_rows(store: Store, run_id: str) -> Iterator[Sequence[Any]]:
    return store.database.stream(
        "MATCH (:Zhx {id: $run})-[r:REACHED]->(g) RETURN g.key, r.order, r.depth, g.size, "
        "r.expanded, g.zh, coalesce(r.side, 0), coalesce(r.level, 0), r.tried, r.partial",
        run=run_id,
    )


def steps(store: Store, run_id: str, pending: bool = False) -> Iterator[Step]:
    """The steps of a run, as a stream. With `pending`, only those out of unexpanded diagrams."""
    rows = store.database.stream(
        "MATCH (:Zhx {id: $run})-[r:REACHED]->(g) WHERE NOT ($pending AND r.expanded) "
        f"WITH g, [(g)-[s:STEP|REVISIT {{run: $run}}]->() | {STEP_FIELDS}] AS taken "
        "WHERE taken <> [] RETURN g.key, taken",
        run=run_id,
        pending=pending,
    )
    return (Step(*fields) for _, taken in rows for fields in taken)


STEP_FIELDS: LiteralString = (
    "[startNode(s).key, endNode(s).key, s.rule, s.direction, s.match, coalesce(s.wires, []), "
    "type(s) = 'STEP', s.first IS NOT NULL, s.use]"
)


def _locked(transaction: ManagedTransaction, run_id: str) -> Run:
    return _one(list(transaction.run(_READ_RUN, batch={"run": run_id})), run_id)


def _one(rows: Sequence[Any], run_id: str) -> Run:
    if not rows:
        raise InputError(f"there is no run {quoted(run_id)}; 'zhx runs list' shows them")
    return run_of(rows[0][0])


def run_of(properties: dict[str, Any]) -> Run:
    known = {name: properties[name] for name in Run.__dataclass_fields__ if name in properties}
    run = Run(**known | {name: json.loads(known[name]) for name in ("settings", "state")})
    # The first release called an equation underivable when a model had passed small instances only.
    if run.stop == "underivable" and "only up to arity" in str(run.state.get("remark")):
        return replace(run, stop="open")
    return run


def write_members(
    transaction: ManagedTransaction,
    run: Run,
    rows: Sequence[Sequence[Any]],
    created: Collection[str] = (),
) -> None:
    """Put diagrams in a run. A row has the fields of a diagram's record, from its order on."""
    if rows:
        others = [row[0] for row in rows if row[0].key not in created]
        write_diagrams(transaction, others)
        if run.is_fused:
            ensure_fused(transaction, [item.key for item in others])
        batch = {"run": run.id, "rows": [[row[0].key, *row[1:]] for row in rows]}
        transaction.run(_REACH, batch=batch).consume()


def write_steps(transaction: ManagedTransaction, run_id: str, new: Sequence[Step]) -> None:
    places: dict[str, int] = {}
    rows = [
        [places.setdefault(key, len(places)) for key in (s.source, s.target)]
        + ["STEP" if s.deepens else "REVISIT", s.rule, s.direction, s.match]
        + [s.wires or None, s.first or None, s.use, arity_properties(s.use)]
        for s in new
    ]
    if rows:
        transaction.run(_STEPS, batch={"run": run_id, "keys": list(places), "rows": rows}).consume()


def _write(
    transaction: ManagedTransaction, run: Run, batch: Batch, created: Collection[str] = ()
) -> Run:
    def send(query: Any, **parameters: Any) -> list[Any]:
        return list(transaction.run(query, batch=parameters | {"run": run.id}))

    new = [
        (g, order, depth, False, 1 if g.key in batch.from_target else None)
        for order, (g, depth) in enumerate(batch.diagrams, run.diagrams)
    ]
    write_members(transaction, run, new, created)
    write_steps(transaction, run.id, batch.steps)
    if batch.marks:
        send(_MARK, rows=[list(mark) for mark in batch.marks])
    changes = {
        name: json.dumps(value) if isinstance(value, dict) else value
        for name, value in batch.changes.items()
    }
    changes["diagrams"] = run.diagrams + len(batch.diagrams)
    changes["steps"] = run.steps + len(batch.steps)
    changes["revision"] = run.revision + 1
    best = min((item for item, _ in batch.diagrams), key=lambda i: i.diagram.size, default=None)
    rows = send(
        _CHANGE_RUN, changes=changes, size=best and best.diagram.size, key=best and best.key
    )
    return _one(rows, run.id)
