"""Options, defaults and words that the verbs and the pages which make proofs share."""

from collections.abc import Callable, Collection, Iterable, Sequence
from typing import TYPE_CHECKING, Any

import click

if TYPE_CHECKING:
    from ..calculus.diagram import Diagram
    from ..db.store.runs import Run
    from ..prover.record.outline import Stage
    from ..rules.kernel.certificate import Certificate

_MOST_SHOWN = 80


def export_options(command: Callable[..., None]) -> Callable[..., None]:
    latex = "Write the chain of equations here, as a LaTeX document."
    command = click.option("--latex", metavar="FILE", help=latex)(command)
    return click.option("--proof", metavar="CERT", help="Write the certificate here.")(command)


def budget_options(command: Callable[..., None]) -> Callable[..., None]:
    for option in (
        click.option("--no-store", is_flag=True, help="Use no database."),
        click.option("--timeout", type=click.FloatRange(0), help="Stop after this many seconds."),
        click.option(
            "--work",
            type=click.IntRange(0),
            help="The budget, in H-boxes handled.  [default: 2000000]",
        ),
    ):
        command = option(command)
    return command


def budget(work: int | None, timeout: float | None) -> dict[str, Any]:
    return {"timeout": timeout} | ({} if work is None else {"work": work})


def default_rules(diagrams: Iterable["Diagram"], strategy: str = "") -> list[str]:
    """The rules for proving and normalising, where a person chooses none."""
    # The strategy `rules` would apply the rules for labels blindly, and `intro` never ends.
    plain = strategy == "rules" or all(diagram.phase_free for diagram in diagrams)
    return ["paper"] if plain else ["paper", "labels"]


def factor_of(run: "Run") -> str | None:
    """The factor, other than 1, by which a stored proof multiplied the right side it was given."""
    # Earlier releases stored it only within the remark.
    told = run.state.get("remark", "").partition("with the right side times ")[2]
    factor = run.state.get("factor") or told.partition(", ")[0]
    return None if factor in ("", "1") else factor


def true_obstacles(text: str, dim: int, rules: Collection[str]) -> str:
    """What is in the way of a normal form, without the remedies that the attempt had already."""
    from ..rules.language.arithmetic import is_prime
    from ..rules.language.shipped import shipped_set

    if is_prime(dim) and all(rule.name in rules for rule in shipped_set("labels")):
        text = text.replace(", which needs a prime d and the rules paper,labels", "")
    return text.replace(": only fr lowers it", "") if "fr" in rules else text


def strategy_advice(strategy: str, outcome: str) -> str:
    limited = outcome == "stuck" and strategy in ("fuse", "rules")
    return " The strategy path-sum has more moves." * limited


def export(
    certificate: "Certificate",
    stages: Callable[[], Sequence["Stage"]],
    proof: str | None,
    latex: str | None,
) -> None:
    from ..calculus.files import write_file
    from ..rules.kernel.certificate import write

    if proof:
        write(proof, certificate)
    if latex:
        from ..loaders import derivations as documents

        write_file(latex, documents.latex(certificate, stages()))


def on_one_line(diagram: "Diagram") -> str:
    if len(diagram.generators) > _MOST_SHOWN:
        return f"a diagram of {len(diagram.generators):,} generators"
    return "; ".join(str(diagram).splitlines()[1:]) or "empty"


def chain_text(stages: Sequence["Stage"]) -> str:
    from ..loaders.derivations import reason

    lines = [f"  {on_one_line(stages[0].diagram)}"]
    lines += (f"= {on_one_line(stage.diagram)}    ({reason(stage)})" for stage in stages[1:])
    return "\n".join(lines)
