import random

import numpy as np
import pytest
import pyzx
from qiskit import QuantumCircuit
from qiskit.circuit import Gate, Parameter
from qiskit.circuit.library import get_standard_gate_name_mapping
from qiskit.quantum_info import Operator

from zhx import (
    InputError,
    float_matrix,
    from_pyzx,
    from_qiskit,
    normalize,
    prove,
    rewrites,
    simplify,
)


def agrees(circuit):
    return np.allclose(float_matrix(from_qiskit(circuit)), Operator(circuit.reverse_bits()).data)


def test_every_standard_gate_has_the_matrix_that_qiskit_gives_it():
    rng = random.Random(0)
    for name, gate in get_standard_gate_name_mapping().items():
        if isinstance(gate, Gate):
            angles = [rng.randrange(1, 16) * np.pi / 4 for _ in gate.params]
            circuit = QuantumCircuit(max(gate.num_qubits, 1), global_phase=np.pi / 2)
            wires = rng.sample(range(circuit.num_qubits), gate.num_qubits)
            circuit.append(gate.base_class(*angles), wires)
            assert agrees(circuit), name


def test_own_gates_open_controls_and_any_angle():
    own = QuantumCircuit(1, name="x", global_phase=np.pi / 4)
    own.h(0)
    circuit = QuantumCircuit(3)
    circuit.append(own.to_gate(), [1])
    circuit.append(own.to_gate().control(1), [2, 0])
    circuit.ccx(0, 2, 1, ctrl_state="01")
    circuit.barrier()
    circuit.rz(0.3, 2)
    assert agrees(circuit)
    circuit.rx(Parameter("t"), 0)
    with pytest.raises(InputError, match="parameter 't'"):
        from_qiskit(circuit)


def test_a_pyzx_graph_keeps_its_scalar():
    random.seed(2)
    graph = pyzx.generate.CNOT_HAD_PHASE_circuit(3, 20).to_graph()
    pyzx.full_reduce(graph)
    assert np.allclose(float_matrix(from_pyzx(graph)), graph.to_matrix())
    for read in (from_pyzx, from_qiskit):
        with pytest.raises(InputError, match="not str"):
            read("circuit.qasm")


@pytest.mark.parametrize("work", [simplify, rewrites, normalize, lambda one: prove(one, one)])
def test_an_object_that_is_no_diagram_yet_is_told_how_to_become_one(work):
    cases = (QuantumCircuit(1), "from_qiskit"), (pyzx.Circuit(1), "from_pyzx"), ("Z()", "parse")
    for value, maker in cases:
        with pytest.raises(InputError, match=maker):
            work(value)
