"""Options and output that the verbs which make proofs share."""

from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING, Any

import click

if TYPE_CHECKING:
    from ..calculus.diagram import Diagram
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
