import click

from .common import json_option, progress, report


@click.command(epilog="Example: zhx export r3f9a0c51d2 --to diagrams")
@click.argument("run")
@click.option("--to", required=True, metavar="DIR", help="The folder to write.")
@json_option
def command(run: str, to: str, as_json: bool) -> None:
    """Write each diagram of a run as a .zh file."""
    from ...db.store import Store
    from ...search.export import export_diagrams

    with Store() as store, progress("Exporting") as advance:
        count = export_diagrams(store, run, to, advance)
    report(as_json, {"run": run, "diagrams": count, "to": to}, f"Wrote {count:,} diagrams to {to}.")
