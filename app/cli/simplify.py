import click

from ..proof_options import chain_text, export, export_options, on_one_line
from .common import dim_option, json_option, notice, progress, read_diagram, report


@click.command(epilog="Example: zhx simplify examples/three-cnots.zh --out small.zh --proof p.json")
@click.argument("file")
@dim_option
@click.option(
    "--rules",
    metavar="SETS",
    help="Set names, rule names and .zhr files, separated by commas.  "
    "[default: paper, or paper,labels for a diagram with labels]",
)
@click.option("--out", metavar="RESULT.zh", help="Write the result here.")
@export_options
@click.option("--show", is_flag=True, help="Print the chain of equations.")
@click.option(
    "--work",
    type=click.IntRange(0),
    help="The budget, in H-boxes handled.  [default: 100000, and 300 for each unit of size]",
)
@click.option("--timeout", type=click.FloatRange(0), help="Stop searching after this many seconds.")
@click.option("--store/--no-store", help="Keep the derivation in the database, as a run.")
@json_option
def command(
    file: str,
    dim: int | None,
    rules: str | None,
    out: str | None,
    proof: str | None,
    latex: str | None,
    show: bool,
    work: int | None,
    timeout: float | None,
    store: bool,
    as_json: bool,
) -> None:
    """Find the smallest equal diagram that a budget allows, with a proof.

    Size is the number of generators plus their legs. The result is never larger than FILE.
    """
    from pathlib import Path

    from ...loaders.export import extension, save
    from ...rules.language.spelling import check_folder
    from ...search.rewriting.simplifying import simplify

    for path in (out, proof, latex):
        check_folder(path)
    if out:
        extension(out)
    diagram, run = read_diagram(file, dim), None
    with progress("Simplifying") as advance:
        found = simplify(diagram, rules, work=work, timeout=timeout, progress=advance)
    export(found.certificate, lambda: found.stages, proof, latex)
    if out:
        save(found.result, out, notice)
    if store:
        from ...db.store import Store

        with Store() as opened:
            run = found.store(opened, Path(file).stem)
    facts = {
        "before": diagram.size,
        "after": found.result.size,
        "result": str(found.result),
        "limit": found.limit,
        "rules": found.checked.rules,
        "rule_steps": found.checked.steps,
        "run": run and run.id,
    }
    lines = [
        f"{found.summary.capitalize()}. Uses of rules, all checked: {found.checked.steps:,}.",
        chain_text(found.stages) if show else f"Result: {on_one_line(found.result)}",
        *([f"Stored as run {run.id}."] if run else []),
    ]
    report(as_json, facts, "\n".join(lines))
