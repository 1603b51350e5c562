"""Rules of `paper` that the others imply, so that a proof need not cite them."""

from collections.abc import Sequence
from dataclasses import replace
from functools import lru_cache

from ...rules.language.shipped import shipped
from ..permutations.null_polynomials import FunctionSum
from ..record.equations import Chain, Equation, Proof, Step, lemma
from ..sums import lemmas as derived
from ..sums.reduction import reduce


def without_rule(name: str, steps: Sequence[Step]) -> list[Step]:
    """The same steps, with the derivation of `fr` or `cy` wherever they rest on that rule."""
    return [step._replace(equation=_without(name, step.equation)) for step in steps]


@lru_cache(maxsize=4096)
def _without(name: str, equation: Equation) -> Equation:
    if shipped()[name] not in equation.rules:
        return equation
    if not isinstance(equation.reason, Proof):
        return {"fr": _frobenius, "cy": _cyclic}[name](equation)
    left, right, meet = equation.reason
    return replace(
        equation, reason=Proof(without_rule(name, left), without_rule(name, right), meet)
    )


def _frobenius(rule: Equation) -> Equation:
    """`fr` from `basic` and `o`: at prime d, x^d - x is a null polynomial."""
    left, right = (FunctionSum(side, record=True) for side in (rule.lhs, rule.rhs))
    reduce(left)
    return lemma("fr", left.chain, right.chain, (left.named(), right.named()))


def _cyclic(rule: Equation) -> Equation:
    """`cy` from `fr` and the rest of `basic`, at d = 2: x = x^2 = (-x)^2 = -x, so x + x = 0."""
    x, left = 0, Chain(rule.lhs)
    *_, t = one = derived._name(left, (), [(x,), (x,)])
    left.undo(derived.frobenius(2, 1), (x, t))
    p, q, r, s = left.undo(derived._rule("hs", 2, 1, 1, 1), (x, t, x))
    (z,) = left.undo(derived._rule("ba1", 2, 1, 2), (x, q, r), (p, s))
    left.apply(derived.frobenius(2, 1), (q, t))
    left.apply(derived.hopf(2), (x, t), (z, q))
    derived._unname(left, (), one)
    return lemma("cy", left, Chain(rule.rhs))
