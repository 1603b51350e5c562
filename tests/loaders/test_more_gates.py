"""The gates that MQT and pytket write, and the wrapping arithmetic of OpenQASM 3."""

import cirq
import numpy as np
import pytest

from zhx import InputError, float_matrix
from zhx.loaders import loads

ONE, X, Y, Z = (cirq.unitary(gate) for gate in (cirq.I, cirq.X, cirq.Y, cirq.Z))
XX, YY, ZZ = (np.kron(pauli, pauli) for pauli in (X, Y, Z))


def read(text, notify=lambda note: None):
    return float_matrix(loads(text, notify=notify))


def rotation(hermitian):
    """exp(-i H/2)."""
    values, vectors = np.linalg.eigh(hermitian)
    return vectors * np.exp(-0.5j * values) @ vectors.conj().T


def turned(angle, unitary):
    first = np.kron(rotation(angle * Z), ONE)
    return first.conj().T @ unitary @ first


GATES = {
    "iswap": cirq.unitary(cirq.ISWAP),
    "iswapdg": cirq.unitary(cirq.ISWAP**-1),
    "dcx": np.eye(4)[:, [0, 3, 1, 2]],
    "ecr": (np.kron(X, ONE) - np.kron(Y, X)) / np.sqrt(2),
    "ryy(0.3)": rotation(0.3 * YY),
    "rzx(0.3)": rotation(0.3 * np.kron(Z, X)),
    "xx_plus_yy(0.3, 0.5)": turned(0.5, rotation(0.15 * (XX + YY))),
    "xx_minus_yy(0.3, 0.5)": turned(-0.5, rotation(0.15 * (XX - YY))),
    "r(0.3, 0.5)": rotation(0.3 * (np.cos(0.5) * X + np.sin(0.5) * Y)),
    "crz(0.3)": cirq.block_diag(ONE, rotation(0.3 * Z)),
    "cswap": cirq.unitary(cirq.CSWAP),
}
QUANTINUUM = {
    "U1q(0.3, 0.5)": GATES["r(0.3, 0.5)"],
    "rz(0.3)": rotation(0.3 * Z),
    "ZZ()": rotation(np.pi / 2 * ZZ),
    "RZZ(0.3)": rotation(0.3 * ZZ),
    "Rxxyyzz(0.1, 0.2, 0.3)": rotation(0.1 * XX + 0.2 * YY + 0.3 * ZZ),
}


def applied(gate, unitary, library):
    width = len(unitary).bit_length() - 1
    qubits = ",".join(f"q[{k}]" for k in range(width))
    found = read(f'OPENQASM 2.0; include "{library}"; qreg q[{width}]; {gate} {qubits};')
    np.testing.assert_allclose(found, unitary, atol=1e-9)


@pytest.mark.parametrize("gate", GATES)
def test_the_gates_of_mqt_with_and_without_a_control(gate):
    applied(gate, unitary := GATES[gate], "qelib1.inc")
    applied(f"c{gate}", cirq.block_diag(np.eye(len(unitary)), unitary), "qelib1.inc")


@pytest.mark.parametrize("gate", QUANTINUUM)
def test_the_gates_of_quantinuum(gate):
    applied(gate, QUANTINUUM[gate], "hqslib1.inc")


def test_an_opaque_gate_is_not_taken_for_one_of_mqts():
    with pytest.raises(InputError, match="opaque"):
        read("OPENQASM 2.0; opaque ecr a, b; qreg q[2]; ecr q[0], q[1];")


@pytest.mark.parametrize("dim", [2, 3, 4])
def test_the_molmer_sorensen_gate(dim):
    flip = cirq.block_diag(X, np.zeros((dim - 2, dim - 2)))
    both = np.kron(flip, np.eye(dim)) + np.kron(np.eye(dim), flip)
    found = read(f"DITQASM 2.0; qreg q [2][{dim},{dim}]; ms (0.7) q[0], q[1];")
    np.testing.assert_allclose(found, rotation(0.35 * both @ both), atol=1e-9)


def test_powers_in_a_qc_file():
    found = read(".v a b\nBEGIN\nS^-1 a\nT*^2 a\nRz(3pi/2^2)^2 a\nRz(pi/2^1) a\ntof^3 a b\nEND")
    np.testing.assert_allclose(found, cirq.unitary(cirq.CX) @ np.kron(Z, ONE), atol=1e-9)


HEAD = """OPENQASM 3.0; include "stdgates.inc"; qubit q;
angle[4] a = 7 * (pi / 8); angle[4] b = pi / 8; angle[4] c = 5 * (pi / 4); uint[4] two = 2;
angle[4] nine = 9 * (pi / 8); bit[8] e = "10001111"; bit[8] f = "01110000"; uint[6] n = 37;
angle free = 3 * pi / 2;"""


@pytest.mark.parametrize(
    ("expression", "eighths"),
    [
        ("a + b", 8),
        ("b - a", 10),
        ("a / two", 3),
        ("two * c", 4),
        ("-b", 15),
        ("nine << 2", 4),
        ("nine >> 2", 2),
        ("~a", 8),
        ("a & c", 2),
        ("(c + pi) / 2", 1),
        ("(free + free) / 2", 4),
    ],
)
def test_angles_wrap_as_the_specification_says(expression, eighths):
    found = read(f"{HEAD} rz({expression}) q;")
    np.testing.assert_allclose(found, rotation(eighths * np.pi / 8 * Z), atol=1e-9)


@pytest.mark.parametrize(
    "claim",
    [
        '(e << 1) == "00011110"',
        'rotl(e, 2) == "00111110"',
        'rotr(e, 1) == "11000111"',
        '(e | f) == "11111111"',
        "~e == f",
        "((e | f) << 4) == 240",
        "popcount(n) == 3",
        "rotl(n, 3) == 44",
        "n + n == 10",
        "two < n",
        "c / b == 10",
        "2 * c < c",
        "b == pi / 8 + 2 * pi",
        'bit[4](a) == "0111"',
    ],
)
def test_bits_wrap_as_the_specification_says(claim):
    np.testing.assert_allclose(read(f"{HEAD} if ({claim}) x q;"), X, atol=1e-9)


def test_u3_is_special_unitary_and_the_note_names_qiskit():
    notes = []
    found = read(f"{HEAD} u3(0.3, 0.5, 0.7) q;", notes.append)
    expected = rotation(0.5 * Z) @ rotation(0.3 * Y) @ rotation(0.7 * Z)
    np.testing.assert_allclose(found, expected, atol=1e-9)
    assert ["Qiskit" in note for note in notes] == [True]
