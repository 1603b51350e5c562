import click

from ...calculus.errors import InputError
from .common import json_option, report


@click.command(epilog="Example: zhx queries rule-usage | zhx cypher -")
@click.argument("name", required=False)
@click.option("--run", help="The run to ask about.  [default: the newest exploration, or all runs]")
@click.option("--rule", help="For rule-matches: a rule, or a .zhr file of one.  [default: hopf]")
@click.option(
    "-d", "--dim", type=int, help="For rule-matches: the dimension.  [default: 3, or the run's]"
)
@click.option("--backward", is_flag=True, help="For rule-matches: look for the right side.")
@json_option
def command(
    name: str | None,
    run: str | None,
    rule: str | None,
    dim: int | None,
    backward: bool,
    as_json: bool,
) -> None:
    """List the saved Cypher queries, or print the one called NAME."""
    from ...db.queries import RULE_MATCHES, rule_matches, saved_queries, saved_query
    from ...db.store import Store
    from ...db.store.runs import get_run
    from ...rules.library import select

    chosen = [saved_query(name)] if name else list(saved_queries().values())
    if run is not None and name and not chosen[0].takes_run:
        raise InputError(f"the query {name} asks about the whole database, so it takes no --run")
    if run is not None and not name:
        chosen = [query for query in chosen if query.takes_run]
    if run is not None and name == RULE_MATCHES:
        with Store() as store:
            dim = get_run(store, run, dim).dim
    if rule is not None or dim is not None or backward:
        if name != RULE_MATCHES:
            raise InputError(f"--rule, --dim and --backward belong to the query {RULE_MATCHES}")
        schemas = select(rule or "hopf", 3 if dim is None else dim)
        schemas = [schema for schema in schemas if schema.name == rule] or schemas
        if len(schemas) > 1:
            raise InputError(f"name one rule: {', '.join(schema.name for schema in schemas)}")
        chosen = [rule_matches(schemas[0], backward)]
    rows = [{"name": q.name, "description": q.description, "query": q.text(run)} for q in chosen]
    if name:
        report(as_json, rows[0], f"// {chosen[0].description}\n{chosen[0].text(run)}")
    else:
        report(as_json, rows, "\n".join(f"{q.name:<26} {q.description}" for q in chosen))
