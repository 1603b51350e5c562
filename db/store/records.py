"""A run as a stream of plain records, out of one database and into another.

The records are ["run", properties], then a ["diagram", key, text, order, depth, expanded] for
each diagram, then a ["step", ...] with the fields of `Step` for each step. In a run up to
fusion, a diagram may go on with its side and level, and then with the rules that were tried in
full and whether it is partial. A step without a `use` ends before that field.
"""

import hashlib
import json
import re
from collections.abc import Callable, Iterable, Iterator
from datetime import UTC, datetime
from itertools import islice
from typing import Any

from neo4j import ManagedTransaction

from ...calculus.canonical import digest
from ...calculus.errors import InputError, ZhxError
from ...calculus.text import parse
from .deletion import delete_run
from .diagrams import Store
from .graph import keyed
from .rekey import Renumbering, renumbering
from .runs import CREATED, Run, Step, get_run, place_rows, run_of, steps, write_members, write_steps

IMPORTING = "importing"
_PIECE = 2000
_TEXTS = ("id", "kind", "name", "root", "smallest", "stop", "created", "settings", "state")
_NUMBERS = ("dim", "diagrams", "steps", "revision")

Record = list[Any]
Faults = Callable[[Store, Run], Iterator[str]]


def run_records(store: Store, run_id: str) -> Iterator[Record]:
    run = get_run(store, run_id)
    if run.stop == IMPORTING:
        raise InputError(f"run {run.id} is only partly imported; import its file again")
    query = f"MATCH (run:Zhx {{id: $run}}) RETURN run {{.*, created: {CREATED}}}"
    yield ["run", dict(sorted(store.database.read(query, run=run.id)[0][0].items()))]
    for key, order, depth, _, expanded, text, *more in place_rows(store, run.id):
        if more[2:] == [None, None]:
            more = more[:2] if any(more) else []
        yield ["diagram", key, text, order, depth, expanded, *more]
    yield from (["step", *(step if step.use else step[:-1])] for step in steps(store, run.id))
    if get_run(store, run_id).revision != run.revision:
        raise ZhxError(f"run {run.id} changed while it was read; try again when it has stopped")


def import_records(
    store: Store,
    records: Callable[[], Iterable[Record]],
    faults: Faults,
    progress: Callable[[int, int], None] = lambda done, total: None,
) -> Run:
    """Store a run under its own id, unless its records are misshapen or it has `faults`.

    An import that was interrupted goes on where it stopped when it is repeated.
    """
    survey = _Survey(records())
    header = survey.header
    run = store.change(lambda transaction: _begin(transaction, header, survey.fingerprint))
    done = run.diagrams + run.steps
    stream = islice(records(), 1 + done, None)
    while piece := list(islice(stream, _PIECE)):
        diagrams = [(keyed(parse(r[2])), *r[3:]) for r in piece if r[0] == "diagram"]
        taken = [survey.step(record) for record in piece if record[0] == "step"]
        store.change(lambda tx, new=(diagrams, taken, done): _add(tx, run, *new))
        progress(done := done + len(piece), header["diagrams"] + header["steps"])
    if fault := next(faults(store, run_of(header)), None):
        delete_run(store, run.id)
        raise InputError(f"the run does not hold: {fault}")
    final = {name: value for name, value in header.items() if name != "created"}
    query = "MATCH (run:Zhx {id: $run}) SET run += $final REMOVE run.importing"
    store.change(lambda transaction: transaction.run(query, run=run.id, final=final).consume())
    return get_run(store, run.id)


def _begin(transaction: ManagedTransaction, header: dict[str, Any], fingerprint: str) -> Run:
    (row,) = transaction.run(
        "MERGE (run:Zhx {id: $header.id}) ON CREATE SET run:Run, run += $header, "
        "run.created = datetime($header.created), run.diagrams = 0, run.steps = 0, "
        "run.stop = $stop, run.importing = $fingerprint "
        f"RETURN run {{.*, created: {CREATED}}}",
        header=header,
        stop=IMPORTING,
        fingerprint=fingerprint,
    ).value()
    if row.get("importing") != fingerprint or "deleted" in row:
        raise InputError(f"run {header['id']} is in this database already; delete it first")
    return run_of(row)


def _add(
    transaction: ManagedTransaction, run: Run, diagrams: list[Any], taken: list[Step], done: int
) -> None:
    counted = transaction.run(
        "MATCH (run:Zhx {id: $run}) WHERE run.diagrams + run.steps = $done AND run.deleted IS NULL "
        "SET run.diagrams = run.diagrams + $diagrams, run.steps = run.steps + $steps RETURN 1",
        {"run": run.id, "done": done, "diagrams": len(diagrams), "steps": len(taken)},
    ).value()
    if not counted:
        raise ZhxError(f"another command is importing or deleting run {run.id}")
    write_members(transaction, run, diagrams)
    write_steps(transaction, run.id, taken)


class _Survey:
    """One pass that checks the shape of a run, and finds the keys that its diagrams have here."""

    def __init__(self, records: Iterable[Record]) -> None:
        self.header: dict[str, Any] = {}
        self.places: dict[str, tuple[int, int, int]] = {}
        self.moved: dict[str, tuple[str, Renumbering]] = {}
        self.orders: set[int] = set()
        self.steps = 0
        hashed = hashlib.sha256()
        for line, record in enumerate(records, 1):
            try:
                self._read(record, line)
            except InputError as error:
                raise InputError(f"record {line} is damaged: {error.cause}") from None
            hashed.update(json.dumps(record).encode())
        self.fingerprint = hashed.hexdigest()
        counts = len(self.places), self.steps
        if not self.header or counts != (self.header["diagrams"], self.header["steps"]):
            raise InputError("the run is not whole: some of its diagrams or steps are missing")
        for name in sorted({"root", "smallest", "target"} & self.header.keys()):
            _need(self.header[name] in self.places, f"the run's {name} is not among its diagrams")
            self.header[name] = self._key(self.header[name])

    def step(self, record: Record) -> Step:
        step = Step(*record[1:])
        if step.source in self.moved:
            match, wires = self.moved[step.source][1](step.match, step.wires)
            step = step._replace(match=match, wires=wires)
        return step._replace(source=self._key(step.source), target=self._key(step.target))

    def _key(self, key: str) -> str:
        return self.moved[key][0] if key in self.moved else key

    def _read(self, record: Record, line: int) -> None:
        match record:
            case ["run", dict(header)] if line == 1:
                self._header(header)
            case ["diagram", str(key), str(text), int(order), int(depth), bool(), *more]:
                _need(line > 1, "it is no run")
                _need(_is_side_and_level(more), "its side or level is wrong")
                _need(not self.steps and key not in self.places, "it is out of place")
                _need(0 <= depth <= order < self.header["diagrams"], "its depth or order is wrong")
                _need(order not in self.orders and digest(text) == key, "its key or order is wrong")
                diagram = parse(text, self.header["dim"])
                self.orders.add(order)
                self.places[key] = depth, len(diagram.generators), diagram.wires
                if (here := keyed(diagram).key) != key:
                    self.moved[key] = here, renumbering(diagram)
            case ["step", str(a), str(b), str(), str(), list(gs), list(ws), bool(deeper), *more]:
                _need([*map(type, more)] in ([bool], [bool, str]), "its last fields are wrong")
                _need(a in self.places and b in self.places, "it joins diagrams outside the run")
                depth, generators, wires = self.places[a]
                _need(deeper == (self.places[b][0] > depth), "it contradicts the depths")
                for indices, count in ((gs, generators), (ws, wires)):
                    fit = all(type(index) is int and 0 <= index < count for index in indices)
                    _need(fit, "its match lies outside its diagram")
                self.steps += 1
            case _:
                raise InputError("it is no run, diagram or step")

    def _header(self, header: dict[str, Any]) -> None:
        for names, kind in ((_TEXTS, str), (_NUMBERS, int)):
            for name in names:
                _need(type(header.get(name)) is kind, f"it has no {name}")
        _need(all(isinstance(v, str | int | float) for v in header.values()), "it nests values")
        _need(bool(re.fullmatch(r"r[0-9a-f]{10}", header["id"])), "its id is not that of a run")
        _need(header["stop"] != IMPORTING and "deleted" not in header, "it is not finished")
        try:
            created = _for_cypher(header["created"])
            parts = json.loads(header["settings"]), json.loads(header["state"])
        except (ValueError, OverflowError, RecursionError):
            raise InputError("its date or settings cannot be read") from None
        _need(all(isinstance(part, dict) for part in parts), "its settings cannot be read")
        self.header = {**header, "created": created}


def _for_cypher(time: str) -> str:
    """An ISO 8601 time as any server reads it. Some wrote the name of their zone after it."""
    time = re.sub(r"\[[^]]+\]\Z", "", time)
    moment = datetime.fromisoformat(time)
    moment = moment.astimezone(UTC) if moment.tzinfo else moment
    fraction = re.search(r"\.\d{1,9}", time)  # Python would drop its nanoseconds
    return f"{moment.isoformat()[:19]}{fraction[0] if fraction else ''}Z"


def _is_side_and_level(fields: list[Any]) -> bool:
    match fields:
        case [int(side), int(level)]:
            return side in (0, 1) and 0 <= level < 2**31
        case [_, _, None, True]:
            return _is_side_and_level(fields[:2])
        case [_, _, list(tried), None]:
            return _is_side_and_level(fields[:2]) and all(type(rule) is str for rule in tried)
    return not fields


def _need(condition: bool, cause: str) -> None:
    if not condition:
        raise InputError(cause)
