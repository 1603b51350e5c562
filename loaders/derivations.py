"""A proof for people to read."""

from collections.abc import Sequence

from ..prover.record.outline import Stage
from ..rules.kernel.certificate import Certificate
from .equations import latex_chain


def reason(stage: Stage) -> str:
    """The words over the equals sign before a stage."""
    return stage.move if stage.direction == "forward" else f"{stage.move}, backward"


def latex(certificate: Certificate, stages: Sequence[Stage]) -> str:
    """A LaTeX document with the chain of equations, and the rules that it rests on."""
    own = certificate.get("assumptions", {})
    shipped = ["zs", "id", *(name for name in certificate["rules"] if name not in own)]
    caption = (
        f"A derivation at d = {certificate['dim']}, from the definitions and the rules "
        f"{', '.join(shipped)}, which are reconstructed from the prose of Roy, van de Wetering "
        "and Yeh (arXiv:2307.10095)."
    )
    if own:
        caption += f" It also assumes {', '.join(own)}."
    return latex_chain([stage.diagram for stage in stages], [*map(reason, stages[1:])], caption)
