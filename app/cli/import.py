import click

from ...calculus.plurals import counted
from .common import json_option, progress, report


@click.command(epilog="Example: zhx import hopf.zhrun")
@click.argument("file")
@json_option
def command(file: str, as_json: bool) -> None:
    """Store a run that 'zhx export' wrote as a .zhrun file."""
    from ...db.store import Store
    from ...db.store.archive import read_archive
    from ...search.stored.transfer import import_run

    # The wrong file is refused before the database is started.
    next(read_archive(file), None)
    with Store() as store, progress("Importing") as advance:
        run = import_run(store, file, advance)
    facts = {"run": run.id, "diagrams": run.diagrams, "steps": run.steps}
    counts = f"{counted(run.diagrams, 'diagram')}, {counted(run.steps, 'step')}"
    report(as_json, facts, f"Imported run {run.id}: {counts}.")
