from typing import TYPE_CHECKING

import click
from click.core import ParameterSource

from ...calculus.errors import InputError
from ._rule_proofs import prove
from ._rulesets import compare, complete, minimize, pairs
from .common import json_option, notice, report

if TYPE_CHECKING:
    from ...rules.language.syntax import Rule

_file_option = click.option("--file", metavar="FILE.zhr", help="Look for NAME in this file.")
_dim_option = click.option("-d", "--dim", default=3, show_default=True, help="The dimension.")


@click.group(epilog="Example: zhx rules show ba1")
def command() -> None:
    """List, show, compile, check and prove rules, and work on whole sets of them."""


for _verb in (prove, compare, minimize, complete, pairs):
    command.add_command(_verb)


@command.command("list", epilog="Example: zhx rules list lemmas")
@click.argument("sets", required=False)
@json_option
def list_(sets: str | None, as_json: bool) -> None:
    """List the shipped rules and those of your workspace, or the rules in SETS."""
    from ...rules.language.shipped import SETS, is_shipped, shipped_set
    from ...rules.library import named, provenance
    from ...rules.workspace import WORKSPACE, workspace

    own, faults = workspace()
    rules = named(sets or [*SETS, *own.values()])
    members = {name: shipped_set(name) for name in SETS} | {WORKSPACE: list(own.values())}
    for fault in () if sets else faults:
        notice(f"left out: {fault.error}")
    rows = [
        {"name": r.name, "sets": [s for s in members if r in members[s]], "text": r.text}
        for r in rules
    ]
    lines = [f"{', '.join(r['sets']):<13} {' '.join(r['text'].split()[1:])}" for r in rows]
    if names := [rule.name for rule in rules if is_shipped(rule)]:
        lines += ["", provenance(names)]
    report(as_json, rows, "\n".join(lines))


@command.command(epilog="Example: zhx rules show cy -d 5")
@click.argument("name")
@_file_option
@_dim_option
@click.option("--arity", default=2, show_default=True, type=click.IntRange(0, 50),
              help="The value of each arity in the instance shown.")  # fmt: skip
@json_option
def show(name: str, file: str | None, dim: int, arity: int, as_json: bool) -> None:
    """Show a rule as it is written, and one instance of it."""
    from ...rules.language.elaboration import elaborate
    from ...rules.language.schema import describe

    rows, lines = [], []
    for rule in _find(name, file):
        row = {"name": rule.name, "text": rule.standalone, "dim": dim, "lhs": None, "rhs": None}
        lines.append(rule.standalone)
        schema = elaborate(rule, dim)
        arities = dict.fromkeys(schema.arities if schema else (), arity)
        if schema and schema.admits(arities):
            row["lhs"], row["rhs"] = sides = [str(side) for side in schema.instance(arities)]
            left, right = ("; ".join(side.splitlines()) for side in sides)
            lines.append(f"The instance {describe(dim, arities)}:\n    {left}\n  = {right}\n")
        else:
            lines.append(f"It has no instance {describe(dim, arities)}.\n")
        rows.append(row)
    report(as_json, rows, "\n".join(lines).rstrip())


@command.command(epilog="Example: zhx rules cypher hs --modulo fusion | zhx cypher -")
@click.argument("name")
@_file_option
@_dim_option
@click.option("--backward", is_flag=True, help="Apply the rule from right to left.")
@click.option("--diagram", "keys", multiple=True, metavar="KEY",
              help="Rewrite this diagram. Repeatable.  [default: all]")  # fmt: skip
@click.option("--run", help="Rewrite only the diagrams of this run, at its d.")
@click.option("--modulo", type=click.Choice(["fusion"]), help="Match in the fused forms.")
@click.option("--write", is_flag=True, help="Also store each result, as a Draft.")
@json_option
def cypher(
    name: str,
    file: str | None,
    dim: int,
    backward: bool,
    keys: tuple[str, ...],
    run: str | None,
    modulo: str | None,
    write: bool,
    as_json: bool,
) -> None:
    """Print the query that applies a rule, to run in any Neo4j client."""
    from ...db.compiler.fusion import fusion_query
    from ...db.compiler.replacement import rewrite_query
    from ...rules.library import select
    from ...rules.matching.plan import plan

    rules = _find(name, file)
    rules = [rule for rule in rules if rule.name == name] or rules
    if len(rules) > 1:
        names = ", ".join(rule.name for rule in rules)
        raise InputError(f"name one rule (with --file, if it is your own): {names}")
    if modulo and write:
        raise InputError(
            "--write is for rules as drawn; modulo fusion, 'zhx explore' stores results"
        )
    if run is not None:
        dim = _dim_of_run(run, dim)
    (schema,) = select(rules, dim)
    if modulo:
        query = fusion_query(schema, backward, keys or None, run)
    else:
        query = rewrite_query(plan(schema, backward), keys or None, write, run)
    report(as_json, {"name": rules[0].name, "dim": dim, "query": query}, query)


def _dim_of_run(run: str, dim: int) -> int:
    """A query at another d would find nothing in the run."""
    from ...db.store import Store
    from ...db.store.runs import get_run

    source = click.get_current_context().get_parameter_source("dim")
    with Store() as store:
        return get_run(store, run, None if source == ParameterSource.DEFAULT else dim).dim


@command.command(epilog="Example: zhx rules check examples/mine.zhr -d 5")
@click.argument("file")
@click.option("-d", "--dim", type=int, help="The dimension.  [default: many]")
@json_option
def check(file: str, dim: int | None, as_json: bool) -> None:
    """Check that the rules of a file or set are sound. Exits with 2 if one is not.

    Small instances are compared exactly, and then a false one is looked for at large d and high
    arity. The proof that a saved lemma carries is replayed.
    """
    from ...prover.schemes.wide_checks import look_widely
    from ...rules.library import check_chosen, named

    checks = check_chosen(file, dim)
    wider = look_widely(named(file), dim)
    rows = [one._asdict() | {"wider": wider.get(one.name)} for one in checks]
    lines = [f"{one}; {wider[one.name]}" if one.name in wider else str(one) for one in checks]
    report(as_json, {"sound": True, "rules": rows}, "\n".join(lines))


def _find(name: str, file: str | None) -> "list[Rule]":
    from ...rules.library import named, read_rules

    if file is None:
        return named(name)
    if rules := [rule for rule in read_rules(file) if rule.name == name]:
        return rules
    raise InputError(f"there is no rule {name!r}", file)
