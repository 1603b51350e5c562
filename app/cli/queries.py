import click

from .common import json_option, report


@click.command(epilog="Example: zhx queries rule-usage | zhx cypher -")
@click.argument("name", required=False)
@click.option("--run", help="The run to ask about.  [default: the newest exploration]")
@json_option
def command(name: str | None, run: str | None, as_json: bool) -> None:
    """List the saved Cypher queries, or print the one called NAME."""
    from ...db.queries import saved_queries, saved_query

    chosen = [saved_query(name)] if name else list(saved_queries().values())
    rows = [{"name": q.name, "description": q.description, "query": q.text(run)} for q in chosen]
    if name:
        report(as_json, rows[0], f"// {chosen[0].description}\n{chosen[0].text(run)}")
    else:
        report(as_json, rows, "\n".join(f"{q.name:<26} {q.description}" for q in chosen))
