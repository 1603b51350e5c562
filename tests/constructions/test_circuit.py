import random

import numpy as np
import pytest
from statements import gate_matrix, images

from zhx.calculus.errors import InputError
from zhx.calculus.semantics import matrix
from zhx.constructions.circuit import ARITY, Circuit, Gate, gate_diagram
from zhx.constructions.simulation import simulate, truth_table


@pytest.mark.parametrize("d", [2, 3, 5, 7])
@pytest.mark.parametrize("name", ARITY)
def test_gates_and_their_powers(name, d):
    level = d - 1 if name in ("Q", "C0X") else 0
    for power in (-1,) if d ** ARITY[name] > 100 else (1, -1, 2, 0, d + 1):
        expected = gate_matrix(d, name, power, level)
        diagram = gate_diagram(d, name, power, level)
        assert diagram.phase_free
        assert matrix(diagram) == expected
        circuit = Circuit.of(d, ARITY[name], [Gate(name, tuple(range(ARITY[name])), power, level)])
        assert np.allclose(simulate(circuit), expected.to_numpy())


@pytest.mark.parametrize("d", [4, 6, 8, 9, 15, 27])
def test_controls_where_d_is_not_prime(d):
    assert matrix(gate_diagram(d, "Q", 1, 2)) == gate_matrix(d, "Q", 1, 2)
    assert gate_diagram(d, "C0X").phase_free == (d not in (6, 15))
    if d < 10:
        assert matrix(gate_diagram(d, "C0X")) == gate_matrix(d, "C0X")


@pytest.mark.parametrize("d", [2, 3, 5])
def test_random_circuits_with_ancillas_and_postselection(d):
    rng, nonzero = random.Random(d), 0
    for _ in range(25):
        names = rng.choices(list(ARITY), k=8)
        gates = [Gate(n, tuple(rng.sample(range(3), ARITY[n])), rng.randint(-2, 2)) for n in names]
        sides = (rng.sample(range(3), rng.randint(0, 3)) for _ in "io")
        circuit = Circuit.of(d, 3, gates, *sides, sqrt=rng.randint(-1, 1))
        expected = simulate(circuit)
        assert np.allclose(matrix(circuit.diagram()).to_numpy(), expected)
        assert np.allclose(simulate(circuit.adjoint()), expected.conj().T)
        nonzero += abs(expected).max() > 1e-9
    assert nonzero > 15


def test_truth_tables():
    gates = [Gate("Toffoli", (0, 1, 2), 2), Gate("SWAP", (0, 2)), Gate("X", (1,), -1)]
    expected = images(5, 3, lambda x, y, z: [z + 2 * x * y, y - 1, x])
    assert truth_table(Circuit.of(5, 3, gates)) == expected
    dirty = Circuit.of(3, 2, [Gate("C0X", (0, 1), 1, 2)], [0], [0])
    assert truth_table(dirty) == [0, 1, None]
    with pytest.raises(InputError, match="no truth table"):
        truth_table(Circuit.of(3, 1, [Gate("H", (0,))]))


@pytest.mark.parametrize(
    ("gate", "message"),
    [
        (Gate("T", (0,)), "unknown gate 'T'"),
        (Gate("CX", (0,)), "acts on 2 qudits"),
        (Gate("CX", (1, 1)), "twice"),
        (Gate("X", (2,)), "not among 0..1"),
        (Gate("Q", (0,), 1, 3), "level 3"),
        (Gate("CX", (0, 1), 1, 1), "only Q and C0X"),
    ],
)
def test_bad_gates(gate, message):
    with pytest.raises(InputError, match=message):
        Circuit.of(3, 2, [gate])
