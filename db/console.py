"""A user's own Cypher, run within limits, with plain JSON values as its result."""

import math
import re
import secrets
import threading
import time
from collections.abc import Callable, Mapping
from concurrent.futures import Future, wait
from dataclasses import dataclass, replace
from functools import partial
from itertools import islice
from typing import Any, LiteralString, cast

import neo4j
from neo4j.exceptions import Neo4jError
from neo4j.graph import Node, Path, Relationship
from neo4j.spatial import Point

from ..calculus.errors import InputError, ZhxError
from . import guard
from .connection import Database, DatabaseError
from .readers import terminate
from .store import Store
from .store.fused import fuse_all, unfused_keys
from .values import is_unicode

TIMEOUT_SECONDS = 30
ROW_LIMIT = 10_000
_GRACE_SECONDS = 5  # the server looks for overdue queries every 2 s
_POLL_SECONDS = 0.1
# What may come before a statement, in any order: EXPLAIN, PROFILE, and CYPHER with its options.
_GAP = r"(?:\s|//[^\r\n]*+|/\*.*?\*/)*+"
_PREAMBLE = re.compile(
    rf"{_GAP}(?:(?P<mode>EXPLAIN|PROFILE)|CYPHER|(?P<version>\d[\d.]*)|\w+{_GAP}={_GAP}\w+)\b",
    re.IGNORECASE | re.DOTALL,
)
_FUSED = re.compile(r"[:|] ?(SPIDER|BOX|LEG|Spider|Box)\b|\.(weight|spiders|boxes|arity_\w+)\b")
_POSITION = re.compile(r" \(line (\d+), column (\d+) \(offset: \d+\)\)")
_STILL_BUSY = "and Neo4j is still busy with it; restarting the server (`zhx db stop`) ends it"
_READ_ONLY = "this query writes, and the console only reads (`zhx cypher --write` allows it)"


@dataclass(frozen=True)
class Answer:
    columns: list[str]
    rows: list[dict[str, Any]]
    truncated: bool  # the query has more rows than these
    changes: dict[str, int]  # such as {"nodes_created": 2}
    plan: str | None  # of an EXPLAIN or PROFILE query, as a table
    unknown: tuple[str, ...] = ()  # labels and relationship types that the database lacks
    note: str | None = None  # why the answer may be incomplete


def check(query: str) -> None:
    """Refuse what can be refused without a server."""
    if not query.strip():
        raise InputError("the query is empty")
    guard.check_text(query)


def own_limit(query: str) -> int | None:
    """The number of rows, if more than one, to which the end of a query cuts its answer."""
    found = re.search(r"\bLIMIT (\d{1,9})[ ;]*$", guard.skeleton(query), re.IGNORECASE)
    return int(found[1]) if found and int(found[1]) > 1 else None


def run_query(
    database: Database,
    query: str,
    parameters: Mapping[str, Any] | None = None,
    *,
    write: bool = False,
    timeout: float = TIMEOUT_SECONDS,
    limit: int = ROW_LIMIT,
    cancelled: Callable[[], bool] | None = None,
) -> Answer:
    """Run one statement. A time-out or a limit of 0 is none.

    The limit cuts the rows that are returned, never the writes that are made. A query that is
    wrong, or not allowed, raises `InputError`. Once `cancelled` turns true, the query is ended on
    the server, unless it finishes first.
    """
    check(query)
    parameters = dict(parameters or {})
    if not is_unicode([query, parameters]):  # a user's own text is not to be mended
        raise InputError("the query and its parameters must be valid Unicode text")
    if not 0 <= timeout <= 1e6 or limit < 0:
        raise InputError("the time-out must be from 0 to 1,000,000 s, and the row limit 0 or more")
    note = _fuse_for(database, query, cancelled or bool)
    token = secrets.token_hex(8)  # by which the server's transaction is found
    outcome = _in_background(
        partial(_run, database, query, parameters, write, timeout, limit, token)
    )
    # Neo4j keeps no time-out while it parses, or within one expression, so we keep it too.
    deadline = time.monotonic() + timeout + _GRACE_SECONDS if timeout else math.inf
    while not wait([outcome], min(_POLL_SECONDS, deadline - time.monotonic())).done:
        if cancelled and cancelled():
            return _cancel(database, token, outcome)
        if time.monotonic() > deadline:
            raise ZhxError(f"the query passed its time-out of {timeout:g} s, {_STILL_BUSY}")
    return replace(outcome.result(), note=note)


def _fuse_for(database: Database, query: str, cancelled: Callable[[], bool]) -> str | None:
    """If a query reads fused graphs, give one to each diagram that lacks it, so none is missed.

    Returns a warning if that cannot be done.
    """

    def look(done: int, total: int) -> None:
        if cancelled():
            raise ZhxError("that was cancelled")

    try:
        if _FUSED.search(guard.skeleton(query)) and (keys := unfused_keys(database)):
            fuse_all(Store(database).change, keys, look)
    except ZhxError as error:
        return f"the query does not see the diagrams that could not be given a fused graph: {error}"
    return None


def _in_background(work: Callable[[], Answer]) -> Future[Answer]:
    outcome: Future[Answer] = Future()

    def run() -> None:
        try:
            outcome.set_result(work())
        except BaseException as error:
            outcome.set_exception(error)

    threading.Thread(target=run, daemon=True).start()
    return outcome


def _cancel(database: Database, token: str, outcome: Future[Answer]) -> Answer:
    deadline = time.monotonic() + _GRACE_SECONDS
    while not outcome.done():  # again and again, since its transaction may not have begun yet
        if time.monotonic() > deadline:
            raise ZhxError(f"the query was cancelled, {_STILL_BUSY}")
        terminate(database, token)
        wait([outcome], _POLL_SECONDS)
    if outcome.exception():
        raise ZhxError("the query was cancelled")
    return outcome.result()


def _preamble(query: str) -> tuple[str, str]:
    """The query with its EXPLAIN or PROFILE blanked out, and the Cypher version that it names."""
    version, place = "", 0
    while found := _PREAMBLE.match(query, place):
        place, version = found.end(), found["version"] or version
        if found["mode"]:
            query = query[: found.start("mode")].ljust(place) + query[place:]
    return query, version


def _run(
    database: Database,
    query: str,
    parameters: dict[str, Any],
    write: bool,
    timeout: float,
    limit: int,
    token: str,
) -> Answer:
    def run(text: str) -> neo4j.Result:
        statement = neo4j.Query(cast(LiteralString, text), {"zhx": token}, timeout)
        return session.run(statement, parameters)

    bare, version = _preamble(query)
    functions = (f"CYPHER {version} " if version else "") + "SHOW BUILT IN FUNCTIONS YIELD name"
    mode = neo4j.WRITE_ACCESS if write else neo4j.READ_ACCESS
    added_lines = 1
    try:
        with database.session(
            default_access_mode=mode, notifications_min_severity="WARNING"
        ) as session:
            guard.check_functions(query, lambda: run(functions).value())
            planned = run(f"EXPLAIN\n{bare}").consume()
            if planned.plan is None:
                raise InputError("the server shows no plan for this query, so it is not run")
            guard.check_plan(planned.plan)
            added_lines = 0
            # Auto-commit: it is never retried, and `CALL {} IN TRANSACTIONS` needs it.
            result = run(query)
            columns = list(result.keys())
            rows = [
                dict(zip(columns, map(plain, record), strict=True))
                for record in islice(result, limit or None)
            ]
            truncated = result.peek() is not None
            summary = result.consume()
    except DatabaseError as error:
        raise _blame(error, timeout, added_lines, write) from None
    except RecursionError:
        raise InputError("the result is nested too deeply") from None
    counts = vars(summary.counters).items()
    plan = summary.profile or summary.plan
    return Answer(
        columns,
        rows,
        truncated,
        changes={name: count for name, count in counts if type(count) is int and count},
        plan=plan["args"].get("string-representation") if plan else None,
        unknown=_unknown(planned),
    )


def _unknown(summary: neo4j.ResultSummary) -> tuple[str, ...]:
    # These two codes say that a label, or a relationship type, does not exist.
    notes = (one for one in summary.gql_status_objects if one.gql_status in ("01N50", "01N51"))
    found = (re.search("`(.*?)`", note.status_description) for note in notes)
    return tuple(dict.fromkeys(name[1] for name in found if name))


def _blame(error: DatabaseError, timeout: float, added_lines: int, write: bool) -> ZhxError:
    """The error as the fault of the query, where it is."""
    if "TransactionTimedOut" in error.code or error.code.endswith("LockClientStopped"):
        return ZhxError(f"the query was stopped at its time-out of {timeout:g} s")
    if not write and error.code.endswith(("AccessMode", "Security.Forbidden")):
        return InputError(_READ_ONLY)
    cause = error.__cause__
    ours = ("Neo.ClientError.Statement", "Neo.ClientError.Schema", "Neo.ClientError.Procedure")
    if not (isinstance(cause, Neo4jError) and error.code.startswith(ours)):
        return error
    message = cause.message or error.code
    if not (place := _POSITION.search(message)):
        return InputError(" ".join(message.split()), "query")
    text, line = " ".join(message[: place.start()].split()), int(place[1]) - added_lines
    return (
        InputError(f"{text} (column {place[2]})", "query", line)
        if line > 0
        else InputError(text, "query")
    )


def plain(value: Any) -> Any:
    """A Cypher value as JSON. Times are in ISO 8601, and NaN and the infinities are text."""
    if isinstance(value, float) and not math.isfinite(value):
        return "NaN" if math.isnan(value) else "Infinity" if value > 0 else "-Infinity"
    if value is None or isinstance(value, int | float | str):
        return value
    if isinstance(value, Node):
        labels = sorted(value.labels)
        return {"id": value.element_id, "labels": labels, "properties": plain(dict(value))}
    if isinstance(value, Relationship):
        start, end = (node.element_id if node is not None else None for node in value.nodes)
        ends = {"start": start, "end": end}
        return {
            "id": value.element_id,
            "type": value.type,
            **ends,
            "properties": plain(dict(value)),
        }
    if isinstance(value, Path):
        return {"nodes": plain(value.nodes), "relationships": plain(value.relationships)}
    if isinstance(value, Point):
        return {"srid": value.srid, "coordinates": plain(tuple(value))}
    if hasattr(value, "iso_format"):
        return value.iso_format()
    if isinstance(value, Mapping):
        return {key: plain(item) for key, item in value.items()}
    if isinstance(value, list | tuple | bytes | bytearray):
        return [plain(item) for item in value]
    return str(value)
