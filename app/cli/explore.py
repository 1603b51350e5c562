import time
from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from ...calculus.plurals import counted
from ..proof_options import chain_text, export, export_options
from ._interrupts import interruptible
from .common import (
    dim_option,
    json_option,
    notice,
    pair_wires_option,
    progress,
    read_diagram,
    read_pair,
    report,
    rules_option,
)

if TYPE_CHECKING:
    from ...db.store import Store


def limit_options(command: Callable[..., None]) -> Callable[..., None]:
    """The options that a resumed run may change too."""
    for option in (
        click.option("--timeout", type=click.FloatRange(0), help="Stop after this many seconds."),
        click.option("--max-depth", type=click.IntRange(0), help="The longest chain of steps."),
        click.option(
            "--max-diagrams",
            type=click.IntRange(1),
            help="The most diagrams.  [default: 1000, or 20000 with --target]",
        ),
        click.option(
            "--engine",
            type=click.Choice(["cypher", "memory"]),
            help="Where rules are matched. Both give the same run.  [default: cypher]",
        ),
    ):
        command = option(command)
    return command


def given(options: dict[str, Any]) -> dict[str, Any]:
    return {name: value for name, value in options.items() if value is not None}


def grow(
    store: "Store",
    run_id: str,
    as_json: bool,
    changes: dict[str, Any],
    proof: str | None = None,
    latex: str | None = None,
    began: float | None = None,
) -> None:
    """Explore until the run stops, and report on it."""
    from ...search.explore.exploration import STOPS, resume
    from ...search.stored.derivations import derivation

    with interruptible(f"go on with 'zhx runs resume {run_id}'"), progress("Exploring") as advance:
        run = resume(store, run_id, progress=advance, began=began, **changes)
    facts = {"run": run.id, "diagrams": run.diagrams, "steps": run.steps, "stop": run.stop}
    facts |= {"root": run.root, "smallest": run.smallest}
    text = f"Run {run.id}: {counted(run.diagrams, 'diagram')}, {counted(run.steps, 'step')}.\n"
    text += f"Stopped ({run.stop}): {STOPS[run.stop]}.\n"
    if "goal" in run.settings:
        length = run.state.get("length") if run.stop == "met" else None
        facts |= {"target": run.target, "met": run.stop == "met", "length": length}
    if run.stop == "met":
        certificate, stages = derivation(store, run.id)
        export(certificate, lambda: stages, proof, latex)
        steps = counted(facts["length"], "step")
        text += f"The shortest derivation found has {steps}, and the checker accepts it:\n\n"
        text += chain_text(stages)
    elif "goal" in run.settings:
        text += "No derivation was found, which does not show that there is none."
        if run.stop in ("max-diagrams", "timeout"):
            text += f"\nGo on with 'zhx runs resume {run.id} --max-diagrams {2 * run.diagrams}'."
        if proof or latex:
            notice("no derivation was found, so no file is written")
    else:
        root, smallest = store.diagram(run.root), store.diagram(run.smallest)
        text += f"The smallest diagram has size {smallest.size}, and the start {root.size}:"
        text += f"\n\n{smallest}"
        if proof or latex:
            certificate, stages = derivation(store, run.id)
            export(certificate, lambda: stages, proof, latex)
    report(as_json, facts, text)


@click.command(epilog="Example: zhx explore examples/hopf.zh --rules basic,lemmas --modulo fusion")
@click.argument("file")
@dim_option
@pair_wires_option
@rules_option("basic")
@click.option(
    "--modulo",
    type=click.Choice(["fusion"]),
    help="Count diagrams as one if they are alike once their Z-spiders are fused.",
)
@click.option(
    "--target",
    metavar="FILE",
    help="Search from both ends for a derivation of this diagram. Implies --modulo fusion.",
)
@export_options
@click.option(
    "--order",
    type=click.Choice(["size", "generators", "boxes", "breadth"]),
    help="Best-first by this cost, or breadth-first.  [default: size]",
)
@click.option(
    "--direction",
    type=click.Choice(["both", "forward", "backward"]),
    help="Which way rules are applied, unless --rules says so, as in hs:backward.  [default: both]",
)
@click.option(
    "--max-size",
    type=click.IntRange(0),
    help="The most generators plus legs.  [default: 8 more than FILE has; none modulo fusion]",
)
@click.option(
    "--where",
    metavar="CYPHER",
    help="Take only the matches that meet this condition, such as 'growth < 0'. It may use g, "
    "rule, direction, growth, arities, boxes and spiders. Implies --modulo fusion.",
)
@limit_options
@click.option("--name", help="A name for the run.  [default: that of FILE]")
@json_option
def command(
    file: str,
    dim: int | None,
    rules: str,
    target: str | None,
    proof: str | None,
    latex: str | None,
    name: str | None,
    as_json: bool,
    **settings: Any,
) -> None:
    """Rewrite a diagram in every way, and store the derivations.

    --proof and --latex write the way to the target, or else to the smallest diagram.
    """
    from ...db.store import Store
    from ...rules.library import select
    from ...search.explore import start
    from ...search.explore.settings import with_directions
    from ...search.explore.targets import difference

    if target is None:
        diagram, goal = read_diagram(file, dim), None
    else:
        diagram, goal, pairing = read_pair(file, target, dim)
        if pairing:
            notice(f"{'. '.join(pairing)}.")
    # Bad rules are refused before the database is started.
    select(with_directions(rules)[0], diagram.dim)
    if settings["where"] is not None:
        settings["modulo"] = "fusion"
    if goal and (differs := difference(diagram, goal)):
        export(differs.certificate, list, proof, None)
        facts = {"run": None, "diagrams": 0, "steps": 0, "stop": "unequal", "met": False}
        text = f"The matrices differ, so there is no derivation: {differs.remark}."
        report(as_json, facts | {"length": None, "remark": differs.remark}, text)
        return
    with Store() as store:
        began, name = time.monotonic(), name or Path(file).stem
        run = start(store, diagram, rules, name=name, target=goal, **given(settings))
        grow(store, run.id, as_json, {}, proof, latex, began)
