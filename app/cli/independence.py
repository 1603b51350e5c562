from typing import Any

import click

from ._rulesets import (
    arity_option,
    certificate_writer,
    open_bench,
    status_lines,
    status_row,
    stopped,
)
from .common import json_option, report, rules_option
from .hunt import theory_options


@click.command(epilog="Example: zhx independence -d 3 --rules paper")
@rules_option("paper")
@arity_option(3)
@theory_options
@click.option("--store", is_flag=True, help="Keep the results in the database.")
@json_option
def command(proofs: str | None, store: bool, as_json: bool, **options: Any) -> None:
    """Tell for each rule whether the others derive it, or a model shows it independent."""
    from ...rules.library import provenance
    from ...search.hunt.independence import circles
    from ...search.hunt.quest import tools

    write, statuses = certificate_writer(proofs), []
    with open_bench(no_store=not store, **options) as bench:
        schemas = tools(bench.theory).moves.schemas
        for schema in bench.each("Rule", schemas):
            statuses.append(bench.entails((s.rule for s in schemas if s is not schema), schema))
            write(f"{statuses[-1].verdict}-{schema.name}", statuses[-1].certificates)
    groups = circles(statuses)
    circle = {name: group for group in groups for name in group}
    rows = [status_row(status) | {"circle": circle.get(status.rule, [])} for status in statuses]
    lines = [*status_lines(statuses, ""), *stopped(bench)]
    lines += (f"Warning: these are derived in a circle: {', '.join(group)}." for group in groups)
    advice = "Deleting all of a circle may lose strength. 'zhx rules minimize' says which can go."
    lines += [advice] * bool(groups)
    lines.append(provenance(name for name, own in bench.theory.rules if not own))
    report(as_json, rows, "\n".join(lines))
