"""An equation with both sides reduced, which is how they occur in a reduced diagram."""

from ...calculus.fused import Fused
from ..record.equations import Chain, Equation, Named, lemma
from .reduction import reduce
from .sums import Sum


def reduced(rule: Equation, frobenius: bool) -> Equation:
    (left, here), (right, there) = (_unreduced(side, frobenius) for side in (rule.lhs, rule.rhs))
    return lemma(rule.name, left, right, (left.replace_all(here, rule), there))


def _unreduced(side: Fused, frobenius: bool) -> tuple[Chain, Named]:
    """A chain from the reduced side back to the side."""
    total = Sum(side, frobenius, record=True)
    reduce(total)
    equation = total.chain.equation("reduce", total.named())
    chain = Chain(equation.rhs)
    return chain, chain.replace_all(Named.plain(equation.rhs), equation, backward=True)
