"""The verb `zhx rules prove`."""

from typing import TYPE_CHECKING, Any

import click

from ...calculus.errors import InputError
from ..proof_options import export_options
from .common import json_option, notice, report, rules_option
from .hunt import stages

if TYPE_CHECKING:
    from ...prover.schemes.instances import Instance
    from ...search.rule_verdicts import RuleVerdict

# Of several rules, the first of these that any has is the verdict on them all.
_VERDICTS = ("unequal", "underivable", "open", "proved")


@click.command(epilog="Example: zhx rules prove hopf --rules basic --proof hopf.json")
@click.argument("rule")
@rules_option("paper")
@click.option("-d", "--dim", type=int, help="Prove it at this d alone.  [default: every d]")
@click.option("--steps", metavar="FILE.zhp", help="Diagrams for the proof to pass through.")
@export_options
@click.option("--timeout", type=click.FloatRange(0), help="Seconds to spend on each rule.")
@json_option
def prove(
    rule: str,
    rules: str,
    dim: int | None,
    steps: str | None,
    proof: str | None,
    latex: str | None,
    timeout: float | None,
    as_json: bool,
) -> None:
    """Prove a rule for every d and every arity, or find an instance that fails.

    RULE is the name of a rule, or a .zhr file. The verdict is proved, unequal, underivable or open.
    """
    from ...calculus.files import read_text
    from ...prover.schemes.scripts import read_scripts
    from ...rules.language.spelling import check_folder
    from ...rules.library import named
    from ...search.rule_verdicts import prove_rule

    goals, given = named(rule), named(rules)
    goals = [goal for goal in goals if goal.name == rule] or goals
    if len(goals) > 1 and (proof or latex):
        raise InputError(f"--proof and --latex need one rule, but {rule} has {len(goals)}")
    for path in (proof, latex):
        check_folder(path)
    scripts = read_scripts(read_text(steps), steps, goals) if steps else None
    for script in (scripts or {}).values():
        if not script.start and script.name not in (goal.name for goal in goals):
            raise InputError(f"{script.name} is not the rule to prove", steps, script.number)
    with stages() as progress:
        options = {"scripts": scripts, "timeout": timeout, "progress": progress}
        verdicts = [prove_rule(goal, given, dim, **options) for goal in goals]
    _export(verdicts[0], proof, latex)
    rows = [_facts(verdict, dim) for verdict in verdicts]
    overall = min((verdict.verdict for verdict in verdicts), key=_VERDICTS.index)
    facts = (rows[0] if len(rows) == 1 else {"verdict": overall}) | {"results": rows}
    report(as_json, facts, "\n".join(map(str, verdicts)))


def _export(verdict: "RuleVerdict", proof: str | None, latex: str | None) -> None:
    from ...rules.kernel.certificate import write
    from .check import write_latex

    if proof and verdict.certificate:
        write(proof, verdict.certificate)
    elif proof:
        notice(f"{proof} was not written: an open verdict has no certificate")
    if latex and verdict.certificate and verdict.verdict == "proved":
        write_latex(latex, verdict.certificate)
    elif latex:
        notice(f"{latex} was not written: there is no proof")


def _place(instance: "Instance") -> dict[str, Any]:
    return {"dim": instance.schema.dim, "arities": instance.arities}


def _facts(verdict: "RuleVerdict", dim: int | None) -> dict[str, Any]:
    facts = {"verdict": verdict.verdict, "rule": verdict.rule.name, "remark": verdict.remark}
    cited = verdict.certificate if verdict.certificate and verdict.verdict != "unequal" else {}
    return {
        **facts,
        **(_place(verdict.instance) if verdict.instance else {"dim": dim, "arities": None}),
        "rules": cited.get("rules", []),
        "assumptions": cited.get("assumptions", {}),
        "instances": [*map(_place, verdict.proved)],
        "limit": verdict.limit,
    }
