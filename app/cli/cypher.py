"""`zhx cypher`: a query of the user's own."""

import json
import sys
from typing import TYPE_CHECKING, Any

import click

from ...calculus.errors import InputError, quoted
from ...calculus.files import decode
from ...calculus.limits import MAX_FILE_BYTES
from .common import json_option, notice, report

if TYPE_CHECKING:
    from ...db.console import Answer

_WIDEST_PADDING = 60


@click.command(
    epilog="""\b
Examples:
  zhx cypher "MATCH (d:Diagram) RETURN count(d) AS diagrams"
  zhx cypher 'RETURN $n + 1 AS next' --param n=2 --json"""
)
@click.argument("query")
@click.option("--write", is_flag=True, help="Let the query change the database.")
@click.option("--param", "params", multiple=True, metavar="NAME=JSON", help="The value of $NAME.")
@click.option(
    "--timeout",
    type=click.FloatRange(0),
    default=30,
    show_default=True,
    metavar="SECONDS",
    help="Stop the query after this long; 0 for never.",
)
@click.option(
    "--limit",
    type=click.IntRange(0, 10**12),
    default=10_000,
    show_default=True,
    metavar="ROWS",
    help="Print at most this many rows; 0 for all.",
)
@json_option
def command(
    query: str, write: bool, params: tuple[str, ...], timeout: float, limit: int, as_json: bool
) -> None:
    """Run a Cypher query, read-only unless --write. A QUERY of - is read from standard input."""
    from ...db import console
    from ...db.connection import connect

    if query == "-":
        query = decode(sys.stdin.buffer.read(MAX_FILE_BYTES + 1), "standard input")
    parameters = dict(map(_parameter, params))
    console.check(query)
    with connect() as database:
        answer = console.run_query(
            database, query, parameters, write=write, timeout=timeout, limit=limit
        )
    report(as_json, answer.rows, "" if as_json else _describe(answer))
    if answer.note:
        notice(answer.note)
    if answer.truncated:
        click.echo(f"Only the first {limit} rows are shown; --limit 0 gives all.", err=True)
    elif (cut := console.own_limit(query)) and len(answer.rows) == cut:
        notice(f"the query ends in LIMIT {cut}, so there may be more rows")


def _parameter(text: str) -> tuple[str, Any]:
    name, equals, value = text.partition("=")
    name = name.strip().removeprefix("$")
    if not (name and equals):
        raise InputError(f"{quoted(text)} is not of the form NAME=JSON", "--param")
    try:
        return name, json.loads(value)
    except (ValueError, RecursionError):
        cause = f"{quoted(value)} is not JSON; text needs double quotes, as in '{name}=\"text\"'"
        raise InputError(cause, "--param") from None


def _describe(answer: "Answer") -> str:
    lines = [answer.plan.strip()] if answer.plan else []
    if answer.rows:
        table = [[_cell(name) for name in answer.columns]]
        table += [[_cell(value) for value in row.values()] for row in answer.rows]
        widths = [min(_WIDEST_PADDING, max(map(len, cells))) for cells in zip(*table, strict=True)]
        table.insert(1, ["-" * width for width in widths])
        lines += ["  ".join(map(str.ljust, row, widths)).rstrip() for row in table]
    lines += [f"{name.replace('_', ' ')}: {count}" for name, count in answer.changes.items()]
    return "\n".join(lines) or "No rows."


def _cell(value: Any) -> str:
    value = _diagrams_as_text(value)
    plain = isinstance(value, str) and value.isprintable()
    return value if plain else json.dumps(value, ensure_ascii=False)


def _diagrams_as_text(value: Any) -> Any:
    match value:
        case {"labels": list(), "properties": {"zh": str(text), **others}}:
            key = f"  # {others['key']}" if "key" in others else ""
            return "; ".join(text.splitlines()) + key
        case list():
            return [_diagrams_as_text(item) for item in value]
        case dict():
            return {name: _diagrams_as_text(item) for name, item in value.items()}
    return value
