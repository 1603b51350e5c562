"""A proof for people to read."""

from collections.abc import Sequence

from ..drawing.schemes import picture
from ..prover.record.outline import Stage
from ..prover.schemes.claims import scope
from ..prover.schemes.sections import sections
from ..rules.kernel.certificate import Certificate
from ..rules.kernel.schemes.checker import check_scheme
from ..rules.library import is_proposed
from .equations import chain, document, figure, latex_chain
from .tikz.writer import mathematical


def reason(stage: Stage) -> str:
    """The words over the equals sign before a stage."""
    return stage.move if stage.direction == "forward" else f"{stage.move}, backward"


def latex(certificate: Certificate, stages: Sequence[Stage]) -> str:
    """A LaTeX document with the chain of equations, and the rules that it rests on."""
    caption = _caption(certificate, f"at d = {certificate['dim']}")
    return latex_chain([stage.diagram for stage in stages], [*map(reason, stages[1:])], caption)


def scheme_latex(scheme: Certificate) -> str:
    """The same for a scheme, with a chain for each of its lemmas, and ellipses for repetition."""
    claim = check_scheme(scheme)
    chains = [chain([], [], _caption(scheme, f"of {claim.rule.name} {scope(claim)}"))]
    for section in sections(scheme):
        figures = []
        for diagram in section.diagrams:
            drawn, dots, power = picture(diagram, section.dim)
            scalar = rf"$\sqrt{{d}}^{{\,{mathematical(power)}}}$" * (power != "0")
            shown = rf"$\vcenter{{\hbox{{{figure(drawn, dots)}" + "\n}}$"
            figures.append(
                f"{scalar} {shown}" if drawn.size or drawn.wires or not scalar else scalar
            )
        chains.append(chain(figures, section.reasons, f"{section.title}."))
    return document(chains)


def _caption(certificate: Certificate, where: str) -> str:
    own = certificate.get("assumptions", {})
    cited = [name for name in certificate["rules"] if name not in own]
    shipped = ["zs", "id", *(name for name in cited if not is_proposed(name))]
    caption = (
        f"A derivation {where}, from the definitions and the rules "
        f"{', '.join(shipped)}, which are reconstructed from the prose of Roy, van de Wetering "
        "and Yeh (arXiv:2307.10095)."
    )
    if proposed := [name for name in cited if is_proposed(name)]:
        caption += f" It also uses {', '.join(proposed)}, which zhx proposes and that paper lacks."
    if own:
        caption += f" It also assumes {', '.join(own)}."
    return caption
