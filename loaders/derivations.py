"""A proof for people to read."""

from collections.abc import Sequence

from ..prover.record.outline import Stage
from ..rules.kernel.certificate import Certificate
from ..rules.library import is_proposed
from .equations import latex_chain


def reason(stage: Stage) -> str:
    """The words over the equals sign before a stage."""
    return stage.move if stage.direction == "forward" else f"{stage.move}, backward"


def latex(certificate: Certificate, stages: Sequence[Stage]) -> str:
    """A LaTeX document with the chain of equations, and the rules that it rests on."""
    own = certificate.get("assumptions", {})
    cited = [name for name in certificate["rules"] if name not in own]
    shipped = ["zs", "id", *(name for name in cited if not is_proposed(name))]
    caption = (
        f"A derivation at d = {certificate['dim']}, from the definitions and the rules "
        f"{', '.join(shipped)}, which are reconstructed from the prose of Roy, van de Wetering "
        "and Yeh (arXiv:2307.10095)."
    )
    if proposed := [name for name in cited if is_proposed(name)]:
        caption += f" It also uses {', '.join(proposed)}, which zhx proposes and that paper lacks."
    if own:
        caption += f" It also assumes {', '.join(own)}."
    return latex_chain([stage.diagram for stage in stages], [*map(reason, stages[1:])], caption)
