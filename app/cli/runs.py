from typing import Any

import click

from ..proof_options import export_options, factor_of
from .common import json_option, report
from .explore import given, grow, limit_options


@click.group(epilog="Example: zhx runs list")
def command() -> None:
    """List, resume, rename and delete stored runs."""


@command.command("list", epilog="Example: zhx runs list --json")
@json_option
def list_(as_json: bool) -> None:
    """List the runs, newest first."""
    from ...db.store import Store
    from ...db.store.runs import list_runs

    with Store() as store:
        runs = list_runs(store)
    keys = ("kind", "name", "dim", "diagrams", "steps", "stop", "created", "root", "settings")
    line = "{:<12} {:<10} {:>3} {:>9} {:>9}  {:<13} {:<17} {}".format
    lines = [line("run", "kind", "d", "diagrams", "steps", "stop", "created (UTC)", "name")]
    for r in runs:
        created = r.created[:16].replace("T", " ")
        name = r.name + (f" (up to the factor {factor})" if (factor := factor_of(r)) else "")
        lines.append(line(r.id, r.kind, r.dim, r.diagrams, r.steps, r.stop, created, name))
    report(
        as_json,
        [{"run": run.id} | {key: getattr(run, key) for key in keys} for run in runs],
        "\n".join(lines) if runs else "There is no run yet: 'zhx explore FILE' makes one.",
    )


@command.command(epilog="Example: zhx runs resume r3f9a0c51d2 --max-diagrams 5000")
@click.argument("run")
@limit_options
@export_options
@json_option
def resume(run: str, proof: str | None, latex: str | None, as_json: bool, **changes: Any) -> None:
    """Go on exploring, with the run's own limits or new ones."""
    from ...db.store import Store

    with Store() as store:
        grow(store, run, as_json, given(changes), proof, latex)


@command.command(epilog="Example: zhx runs rename r3f9a0c51d2 'Hopf by hand'")
@click.argument("run")
@click.argument("name")
@json_option
def rename(run: str, name: str, as_json: bool) -> None:
    """Give a run another name."""
    from ...db.store import Store
    from ...db.store.runs import rename_run

    with Store() as store:
        name = rename_run(store, run, name).name
    report(as_json, {"run": run, "name": name}, f"Run {run} is now called {name}.")


@command.command(epilog="Example: zhx runs delete r3f9a0c51d2")
@click.argument("run")
@json_option
def delete(run: str, as_json: bool) -> None:
    """Delete a run, and the diagrams that nothing else refers to."""
    from ...db.store import Store
    from ...db.store.deletion import delete_run

    with Store() as store:
        delete_run(store, run)
    report(as_json, {"deleted": run}, f"Deleted run {run}.")
