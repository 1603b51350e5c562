import click

from ...calculus.plurals import counted
from .common import json_option, progress, report


@click.command(epilog="Example: zhx export r3f9a0c51d2 --to hopf.zhrun")
@click.argument("run")
@click.option("--to", required=True, metavar="PATH", help="A folder, or a .zhrun or .graphml file.")
@json_option
def command(run: str, to: str, as_json: bool) -> None:
    """Write a run as a folder of .zh files, as one file to import, or as GraphML."""
    from ...db.store import Store
    from ...search.stored.transfer import export_run

    with Store() as store, progress("Exporting") as advance:
        done = export_run(store, run, to, advance)
    facts = {"run": run, "diagrams": done.diagrams, "to": to}
    report(as_json, facts, f"Wrote the {counted(done.diagrams, 'diagram')} of run {run} to {to}.")
