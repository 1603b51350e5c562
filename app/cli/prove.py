from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from ...calculus.plurals import counted
from ..proof_options import budget, budget_options, chain_text, export, export_options, on_one_line
from .common import (
    dim_option,
    json_option,
    loading_options,
    notice,
    pair_wires_option,
    progress,
    read_pair,
    read_sides,
    report,
)

if TYPE_CHECKING:
    from ...calculus.diagram import Diagram
    from ...prover.verdict import Verdict


@click.command(epilog="Example: zhx prove left.zh right.zh --rules basic --proof proof.json")
@click.argument("first", metavar="A")
@click.argument("second", metavar="[B]", required=False)
@dim_option
@click.option(
    "--rules",
    metavar="SETS",
    help="Set names, rule names and .zhr files, separated by commas.  "
    "[default: paper, or paper,labels for diagrams with labels]",
)
@click.option(
    "--up-to",
    type=click.Choice(["phase", "scalar"]),
    help="Prove that A = factor * B, and give the exact factor.",
)
@pair_wires_option
@export_options
@click.option("--show", is_flag=True, help="Print the chain of equations.")
@click.option("--no-matrix", is_flag=True, help="Build no matrix: the verdict is proved or open.")
@click.option("--models", metavar="FILE", help="Models of your own to try, as ring tables.")
@budget_options
@json_option
def command(
    first: str,
    second: str | None,
    dim: int | None,
    rules: str | None,
    up_to: str | None,
    proof: str | None,
    latex: str | None,
    show: bool,
    no_matrix: bool,
    models: str | None,
    work: int | None,
    timeout: float | None,
    no_store: bool,
    as_json: bool,
) -> None:
    """Prove that A = B, or say why not: proved, unequal, underivable or open.

    With one file, each link of its chain of equations is taken in turn.
    """
    from ...calculus.errors import InputError
    from ...loaders import Chain
    from ...prover.links import overall, prove_links
    from ...prover.refutation.countermodels import read_models
    from ...prover.reports import ROUNDING_ADVICE
    from ...rules.library import select

    pairing: tuple[str, ...] = ()
    if second is None:
        chain = read_sides(first, dim, exact=True)
        if len(chain.sides) < 2:
            raise InputError("this is one diagram, not an equation: name a second file", first)
    else:
        lhs, rhs, pairing = read_pair(first, second, dim)
        chain = Chain((lhs, rhs), ("=",), ("",))
    chosen = None if rules is None else [s.rule for s in select(rules, chain.sides[0].dim)]
    options = budget(work, timeout) | {"models": read_models(models) if models else ()}
    options |= {"up_to": up_to}
    name = " = ".join(Path(file).stem for file in (first, second) if file)
    with progress("Proving") as advance:
        try:
            links = prove_links(chain, chosen, matrices=not no_matrix, progress=advance, **options)
        except InputError as error:
            raise error.at(f"{first} and {second}" if second else first) from None

    if loading_options().get("round_angles"):
        links = [replace(one, remark=one.remark.replace(ROUNDING_ADVICE, "")) for one in links]

    facts, texts = [], []
    for number, verdict in enumerate(links, 1):
        mark = f"-{number}" if len(links) > 1 else ""
        _export(verdict, *(_marked(path, mark) for path in (proof, latex)))
        facts.append(_facts(verdict) | {"pairing": list(pairing)})
        texts.append(f"Link {number}. " * bool(mark) + _text(verdict, show))
        texts[-1] += f"\n{'. '.join(pairing)}." if pairing else ""
        if pairing and "pair_wires" not in loading_options() and verdict.verdict == "unequal":
            texts[-1] += " To pair them in another way, use --pair-wires."
    if not no_store:
        from ...db.store import Store
        from ...search.stored.attempts import store_verdict

        with Store() as store:
            for k, verdict in enumerate(links):
                title = f"{name}, link {k + 1}" if len(links) > 1 else name
                facts[k]["run"] = store_verdict(store, verdict, verdict.rules, title).id
                texts[k] += f"\nStored as run {facts[k]['run']}."
    whole = facts[0] if len(links) == 1 else {"verdict": overall(links)}
    report(as_json, whole if second else whole | {"links": facts}, "\n".join(texts))


def _marked(path: str | None, mark: str) -> str | None:
    if not (path and mark):
        return path
    return str(Path(path).parent / f"{Path(path).stem}{mark}{Path(path).suffix}")


def _export(verdict: "Verdict", proof: str | None, latex: str | None) -> None:
    if latex and verdict.verdict != "proved":
        notice(f"{latex} was not written: there is no proof")
        latex = None
    if verdict.certificate:
        export(verdict.certificate, lambda: verdict.stages, proof, latex)
    elif proof:
        notice(f"{proof} was not written: an open equation has no certificate")


def _facts(verdict: "Verdict") -> dict[str, Any]:
    checked = verdict.checked
    return {
        "verdict": verdict.verdict,
        "remark": verdict.remark,
        "rules": list(checked.rules) if checked else [],
        "assumptions": dict(checked.assumptions) if checked else {},
        "steps": checked.steps if checked else 0,
        "entry": verdict.entry,
        "missing_sqrt": verdict.missing_sqrt,
        "factor": None if verdict.factor is None else str(verdict.factor),
        "nonzero": list(checked.nonzero) if checked else [],
        "limit": verdict.limit,
        "missing": list(verdict.missing),
        "unreduced": verdict.unreduced and str(verdict.unreduced),
        "work": verdict.work,
        "run": None,
    }


def _text(verdict: "Verdict", show: bool) -> str:
    lines = [f"{verdict.verdict.capitalize()}: {verdict.remark}."]
    if verdict.checked and verdict.verdict == "proved":
        lines.append(f"Uses of rules, all checked: {verdict.checked.steps:,}.")
        lines += (f"Assumed: {text.strip()}" for text in verdict.checked.assumptions.values())
        lines += [chain_text(verdict.stages)] if show else []
    if verdict.unreduced:
        lines.append(_unreduced(verdict.unreduced))
    for side, end in zip(("left", "right"), verdict.ends, strict=False):
        lines.append(f"The {side} side came to: {on_one_line(end)}")
    return "\n".join(lines)


def _unreduced(miter: "Diagram") -> str:
    from ...calculus.fused import fuse

    fused = fuse(miter)
    summed = fused.variables - len({*fused.inputs, *fused.outputs})
    return (
        f"One side followed by the inverse of the other was left with "
        f"{counted(summed, 'summed variable')} "
        f"and {counted(len(fused.boxes), 'box')}: {on_one_line(miter)}"
    )
