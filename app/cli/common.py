"""Options and output that the verbs share."""

import json
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

import click

from ...calculus.diagram import Diagram

dim_option = click.option("-d", "--dim", type=int, help="The dimension, where the file has none.")
json_option = click.option("--json", "as_json", is_flag=True, help="Print one JSON value.")


def rules_option(default: str) -> Callable[[Any], Any]:
    return click.option(
        "--rules",
        default=default,
        show_default=True,
        metavar="SETS",
        help="Set names, rule names and .zhr files, separated by commas.",
    )


def read_diagram(file: str, dim: int | None) -> Diagram:
    """The diagram that a FILE argument names."""
    from ...loaders import load

    return load(file, dim)


def report(as_json: bool, value: Any, text: str) -> None:
    """Print a result: `value` for scripts, or `text` for people."""
    click.echo(json.dumps(value) if as_json else text)


@contextmanager
def progress(title: str) -> Iterator[Callable[[int, int], None]]:
    """A function of (done, total) that draws a bar on standard error, if that is a terminal."""
    if not sys.stderr.isatty():
        yield lambda done, total: None
        return
    from rich.console import Console
    from rich.progress import MofNCompleteColumn, Progress

    columns = (*Progress.get_default_columns(), MofNCompleteColumn())
    with Progress(*columns, console=Console(stderr=True), transient=True) as bar:
        task = bar.add_task(title, total=None)
        yield lambda done, total: bar.update(task, completed=done, total=total)
