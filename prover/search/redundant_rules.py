"""The two rules of `labels` that follow from the others."""

from ..counting.expressions import Calculation
from ..record.equations import Chain, Equation, Instance, lemma
from ..sums.lemmas import cancel
from ..tables.wiring import ZERO, Label, Wiring, nonzero, routed


def unit(rule: Equation) -> Equation:
    """`unit` from `multiply` and `cy`: <1; a> joins one of d boxes <w; a>, which then cancel."""
    left, cyclic = Wiring(Chain(rule.lhs)), cancel(rule.lhs.dim, 1)
    left.chain.undo(cyclic, (0,))
    left.multiply("1", None, 0)
    left.chain.apply(cyclic, (0,))
    return lemma("unit", left.chain, Chain(rule.rhs))


def nought(rule: Equation) -> Equation:
    """`nought` from `multiply` and `average`: <0; 0> comes from nothing, and absorbs <r; 0>."""
    assert isinstance(rule.reason, Instance)
    left, right = Wiring(Chain(rule.lhs)), Wiring(Chain(rule.rhs))
    s, multiplier = range(2)
    left.defined[s] = multiplier, ZERO
    _add_zero_box(left, s)
    left.multiply(dict(rule.reason.labels).get("r", "r"), "0", s)
    (z,) = right.chain.fresh()
    right.rewire("zero", [], {z: ZERO})
    _add_zero_box(right, z)
    return lemma("nought", left.chain, right.chain)


def _add_zero_box(wiring: Wiring, z: int) -> None:
    """Put <0; z> on a wire that is defined as 0. It is the mean of the boxes <w^j; 0>."""
    dim = wiring.dim
    y, b, *wires = wiring.chain.fresh(dim + 2)
    wiring.rewire("zero", [], dict.fromkeys(wires, ZERO))
    wiring.unit(wires[0], backward=True)
    labels: list[Label] = ["1"]
    for j, p in enumerate(wires[1:], 1):
        t = wiring.defined[p][0]
        Calculation(wiring.chain).local({(p, t): 1}, [p], [t]).shift(t, {(): j})
        labels.append(None)
        for _ in range(j - 1):
            labels[j] = wiring.multiply(labels[j], None, p)
    new = {z: ZERO, b: nonzero(dim, z)} | {p: routed(dim, b, y, j) for j, p in enumerate(wires)}
    wiring.rewire("zero", [z, *wires], new, means=((), (y,)))
    b, _ = wiring.average(labels, z, y, b, tuple(wires))
    wiring.rewire("zero", [z, b], {z: ZERO}, {b: z})
