from pathlib import Path
from typing import Any

import click

from ..proof_options import (
    budget,
    budget_options,
    chain_text,
    default_rules,
    export,
    export_options,
    on_one_line,
    strategy_advice,
    true_obstacles,
)
from .common import dim_option, json_option, progress, read_diagram, report


@click.command(epilog="Example: zhx normalize examples/toffoli.zh --out normal.zh --proof p.json")
@click.argument("file")
@dim_option
@click.option(
    "--strategy",
    type=click.Choice(["fuse", "path-sum", "best-first", "rules"]),
    default="path-sum",
    show_default=True,
    help="'rules' applies --rules from left to right, in their order, through Cypher.",
)
@click.option(
    "--rules",
    metavar="SETS",
    help="Set names, rule names and .zhr files, separated by commas.  "
    "[default: paper, or paper,labels for a diagram with labels]",
)
@click.option("--out", metavar="RESULT.zh", help="Write the result here.")
@export_options
@click.option("--show", is_flag=True, help="Print the chain of equations.")
@budget_options
@json_option
def command(
    file: str,
    dim: int | None,
    strategy: str,
    rules: str | None,
    out: str | None,
    proof: str | None,
    latex: str | None,
    show: bool,
    work: int | None,
    timeout: float | None,
    no_store: bool,
    as_json: bool,
) -> None:
    """Bring a diagram to its normal form, with a proof. The outcome is normal, stuck or budget.

    At prime d every narrow diagram has one. An attempt that stops says at which stage, and why.
    """
    from ...calculus.files import write_file
    from ...rules.library import select
    from ...search.normalize import normalize

    diagram = read_diagram(file, dim)
    sets = default_rules([diagram], strategy) if rules is None else rules
    # Bad rules are refused before the database is started.
    chosen = [schema.rule for schema in select(sets, diagram.dim)]
    run = None
    with progress("Normalising") as advance:
        options: dict[str, Any] = budget(work, timeout) | {"progress": advance}
        if no_store:
            attempt = normalize(diagram, strategy, chosen, **options)
        else:
            from ...db.store import Store
            from ...search.stored.attempts import normalize_into

            with Store() as store:
                options["name"] = Path(file).stem
                attempt, run = normalize_into(store, diagram, strategy, chosen, **options)
    if out:
        write_file(out, str(attempt.result))
    export(attempt.certificate, lambda: attempt.stages, proof, latex)
    facts = {
        "outcome": attempt.outcome,
        "steps": len(attempt.stages) - 1,
        "rule_steps": attempt.checked.steps,
        "strategy": strategy,
        "form": attempt.form,
        "obstacles": attempt.obstacles,
        "limit": attempt.limit,
        "stage": attempt.stage,
        "course": attempt.course,
        "moves": [stage.move for stage in attempt.stages[1:]],
        "rules": attempt.checked.rules,
        "result": str(attempt.result),
        "run": run and run.id,
    }
    course = ", ".join(f"{name} ({count:,})" for name, count in attempt.course)
    remark = true_obstacles(attempt.remark, diagram.dim, [rule.name for rule in chosen])
    lines = [
        f"{attempt.outcome.capitalize()}: {remark}.{strategy_advice(strategy, attempt.outcome)}",
        f"Size {diagram.size:,} became {attempt.result.size:,}. Steps: {facts['steps']:,}. "
        f"Uses of rules behind them, all checked: {attempt.checked.steps:,}.",
        *([f"Stages, with their steps: {course}."] if course else []),
        chain_text(attempt.stages) if show else f"Result: {on_one_line(attempt.result)}",
        *([f"Stored as run {run.id}."] if run else []),
    ]
    report(as_json, facts, "\n".join(lines))
