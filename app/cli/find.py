"""`zhx find`: the stored diagrams that hold a shape."""

import click

from ...calculus.errors import InputError
from ...calculus.plurals import counted
from .common import json_option, progress, report


@click.command(
    epilog="""\b
Examples:
  zhx find "H(a p) H(p q) H(q r) H(r b)"
  zhx find "X(a* s) Z(s b c)" --run r3f9a0c51d2 --cypher"""
)
@click.argument("pattern")
@click.option("-d", "--dim", type=int, help="The dimension.  [default: the run's, or else all]")
@click.option("--run", help="Look only in this run.")
@click.option(
    "--limit",
    type=click.IntRange(0),
    metavar="N",
    help="List the smallest N diagrams; 0 for all.  [default: 25, or all with --json]",
)
@click.option(
    "--timeout",
    type=click.FloatRange(0),
    default=120,
    show_default=True,
    help="Give up after this many seconds; 0 for never.",
)
@click.option("--cypher", is_flag=True, help="Print the query, and do not run it.")
@json_option
def command(
    pattern: str,
    dim: int | None,
    run: str | None,
    limit: int | None,
    timeout: float,
    cypher: bool,
    as_json: bool,
) -> None:
    """List the stored diagrams that hold PATTERN, modulo the fusion of Z-spiders.

    PATTERN is one side of a rule. A wire that it names once may lead anywhere.
    """
    from ...db.store import Store
    from ...db.store.runs import get_run
    from ...search.stored.finding import find, one_line, pattern_query, pattern_rule

    rule = pattern_rule(pattern, dim)
    if cypher:
        if limit is not None:
            raise InputError("--cypher prints a query for all the diagrams, so it takes no --limit")
        if run is not None:
            with Store() as store:
                dim = get_run(store, run, dim).dim
        query = pattern_query(rule, 3 if dim is None else dim, run)
        report(as_json, {"query": query}, query)
        return
    with Store() as store, progress("Fusing") as advance:
        most = (0 if as_json else 25) if limit is None else limit
        found = find(store, rule, dim, run, most or None, advance, timeout or None)
    lines = [f"{one.key}  {one_line(one.zh)}" for one in found.diagrams]
    lines.append(f"The pattern is in {found.count:,} of {counted(found.searched, 'diagram')}.")
    if len(found.diagrams) < found.count:
        lines[-1] += f" These are the smallest {len(found.diagrams):,}; --limit 0 lists all."
    if found.partial:
        lines.append(f"It may be in more, since {found.partial}.")
    facts = {"diagrams": [one._asdict() for one in found.diagrams], "count": found.count}
    report(
        as_json, facts | {"searched": found.searched, "partial": found.partial}, "\n".join(lines)
    )
