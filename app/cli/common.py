"""Options and output that the verbs share."""

import json
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

import click

from ...calculus.diagram import Diagram
from ...calculus.errors import InputError
from ...loaders import DIRECTIONS, Chain, Pair, load, load_pair, load_sides

json_option = click.option("--json", "as_json", is_flag=True, help="Print one JSON value.")

_LOADING = "zhx.loading"


def _keep(context: click.Context, option: click.Parameter, value: Any) -> None:
    name = (option.name or "").removeprefix("tikz_")
    if name == "style":
        if any("=" not in pair for pair in value):
            raise click.BadParameter("write it as NAME=MEANING, such as 'blue dot=Z'")
        name, value = "style_map", dict(pair.rsplit("=", 1) for pair in value)
    if name == "pair_wires" and value is None:
        return
    context.meta.setdefault(_LOADING, {})[name] = value


def _loading_option(*names: str, **settings: Any) -> Callable[[Any], Any]:
    return click.option(*names, expose_value=False, callback=_keep, **settings)


_LOADING_OPTIONS = (
    _loading_option(
        "--tikz-direction",
        type=click.Choice(DIRECTIONS),
        metavar="WAY",
        help=f"Which way a figure runs: {', '.join(DIRECTIONS)}.",
    ),
    _loading_option(
        "--tikz-style",
        "--style",
        multiple=True,
        metavar="NAME=MEANING",
        help="What a style, text or field means, such as 'blob=Z'. A refusal names the choices.",
    ),
    _loading_option("--tikz-styles", metavar="FILE", help="A figure's .tikzstyles file."),
    _loading_option(
        "--side", type=click.IntRange(1), metavar="N", help="Which side of an equation to take."
    ),
    _loading_option(
        "--ancillas", is_flag=True, help="Start in 0 the wires that a circuit marks as no input."
    ),
    _loading_option(
        "--round-angles",
        is_flag=True,
        help="Take a decimal angle, such as 0.7853982, for the multiple of pi that it rounds.",
    ),
)


pair_wires_option = _loading_option(
    "--pair-wires",
    metavar="HOW",
    help="Which wires of two circuits correspond: 'position', or where each wire of the narrower "
    "or first one starts and ends in the other, as in 2,0:0,2.  [default: as the files say]",
)


def dim_option(command: Any) -> Any:
    """Add -d. A verb whose module imports `read_diagram` or `read_sides` gets their options too."""
    if {"read_diagram", "read_sides"} & getattr(command, "__globals__", {}).keys():
        for option in _LOADING_OPTIONS:
            command = option(command)
    described = "The dimension, where the file has none."
    return click.option("-d", "--dim", type=int, help=described)(command)


def rules_option(default: str) -> Callable[[Any], Any]:
    return click.option(
        "--rules",
        default=default,
        show_default=True,
        metavar="SETS",
        help="Set names, rule names and .zhr files, separated by commas.",
    )


def read_diagram(file: str, dim: int | None, exact: bool = False) -> Diagram:
    """The diagram that a FILE argument names. Ask for it `exact` if a verdict follows."""
    return load(file, dim, exact=exact, **_options_for_one_file())


def read_pair(first: str, second: str, dim: int | None) -> Pair:
    """The two sides of an equation that two FILE arguments name."""
    return load_pair(first, second, dim, **loading_options())


def _options_for_one_file() -> dict[str, Any]:
    if "pair_wires" in (options := loading_options()):
        raise InputError("--pair-wires needs two files")
    return options


def read_sides(file: str, dim: int | None, exact: bool = False) -> Chain:
    """The sides of the equation or chain that a FILE argument names."""
    options = {name: value for name, value in _options_for_one_file().items() if name != "side"}
    return load_sides(file, dim, exact=exact, **options)


def loading_options() -> dict[str, Any]:
    """The keyword options of the loaders, as the command line set them."""
    context = click.get_current_context(silent=True)
    return {"notify": notice, **(context.meta.get(_LOADING, {}) if context else {})}


def notice(text: str) -> None:
    click.echo(f"note: {text}", err=True)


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
