"""A chain of uses of rules, as the certificate of the equation between its two ends."""

from collections.abc import Sequence

from ...calculus.canonical import canonical_fused, key
from ...calculus.diagram import Diagram
from ...calculus.spiders import folded, fused_diagram
from ...rules.kernel.certificate import Certificate
from ...rules.matching.uses import Use
from .equations import Equation, as_read, axiom
from .outline import Stage, Trail, outlined
from .rewrites import in_context


def use_equation(use: Use) -> Equation:
    """The equation between the whole diagram before a use and the whole diagram after it."""
    rule = axiom(use.schema, use.arities, use.labels)
    return in_context(use.context, use.ports, rule, use.backward)


def certified(lhs: Diagram, rhs: Diagram, uses: Sequence[Use]) -> tuple[Certificate, list[Stage]]:
    """The certificate, unchecked, and the diagrams from one side to the other, each with its rule.

    Where a side is not drawn as its fused form is, a stage named `fuse` joins the two.
    """
    trail = Trail(as_read(lhs))
    trail.follow([use_equation(use) for use in uses])
    stages = [Stage("", "forward", lhs)]
    if key(first := fused_diagram(lhs)) != key(lhs):
        stages.append(Stage("fuse", "forward", first))
    stages += (Stage(u.rule, u.direction, folded(canonical_fused(u.after))) for u in uses)
    if key(stages[-1].diagram) != key(rhs):
        stages.append(Stage("fuse", "backward", rhs))
    return outlined(lhs, rhs, trail, Trail(as_read(rhs)))[0], stages
