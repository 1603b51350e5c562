"""The rules of `labels` that follow from the others, each with a certificate."""

import pytest

from zhx import prove
from zhx.prover.counting.expressions import Calculation
from zhx.prover.record.equations import Chain, as_read, assemble, joined
from zhx.prover.sums.lemmas import cancel
from zhx.prover.tables.wiring import ZERO, Wiring, nonzero, routed
from zhx.rules.kernel.checker import check
from zhx.rules.library import select

PHASE_FREE = {"hs", "ba1", "ba2", "cy", "fr"}


def sides(name, dim):
    diagrams = select(name, dim)[0].instance()
    return diagrams, [Wiring(Chain(as_read(diagram))) for diagram in diagrams]


def rules_behind(diagrams, wirings):
    return set(check(assemble(*diagrams, joined(*(wiring.chain for wiring in wirings)))).rules)


@pytest.mark.parametrize("dim", [2, 3, 4, 5, 6])
def test_unit_follows_from_multiply(dim):
    diagrams, (left, right) = sides("unit", dim)
    left.chain.undo(cancel(dim, 1), (0,))
    left.multiply("1", None, 0)
    left.chain.apply(cancel(dim, 1), (0,))
    assert rules_behind(diagrams, (left, right)) == {"cy", "multiply"}


def add_zero_box(wiring, z):
    """Put <0; z> on a wire that is defined as 0. It is the mean of the boxes <w^j; 0>."""
    dim = wiring.dim
    y, b, *wires = wiring.chain.fresh(dim + 2)
    wiring.rewire("zero", [], dict.fromkeys(wires, ZERO))
    wiring.unit(wires[0], backward=True)
    labels = ["1"]
    for j, p in enumerate(wires[1:], 1):
        t = wiring.defined[p][0]
        Calculation(wiring.chain).local({(p, t): 1}, [p], [t]).shift(t, {(): j})
        labels.append(None)
        for _ in range(j - 1):
            labels[j] = wiring.multiply(labels[j], None, p)
    new = {z: ZERO, b: nonzero(dim, z)} | {p: routed(dim, b, y, j) for j, p in enumerate(wires)}
    wiring.rewire("zero", [z, *wires], new, means=((), (y,)))
    b, label = wiring.average(labels, z, y, b, tuple(wires))
    assert label == "0"
    wiring.rewire("zero", [z, b], {z: ZERO}, {b: z})


@pytest.mark.parametrize("dim", [2, 3, 5])
def test_nought_follows_from_multiply_and_average(dim):
    diagrams, (left, right) = sides("nought", dim)
    s, multiplier = range(2)
    left.defined[s] = multiplier, ZERO
    add_zero_box(left, s)
    left.multiply("r", "0", s)
    (z,) = right.chain.fresh()
    right.rewire("zero", [], {z: ZERO})
    add_zero_box(right, z)
    assert rules_behind(diagrams, (left, right)) - PHASE_FREE == {"unit", "multiply", "average"}


def test_digits_follows_from_the_phase_free_rules_on_qubits():
    assert prove(*select("digits", 2)[0].instance(), "paper").verdict == "proved"
