import random

import cirq
import numpy as np
import pytest

from zhx.calculus.errors import InputError, TooLarge
from zhx.calculus.semantics import float_matrix, matrix
from zhx.loaders import loads

HEAD = 'OPENQASM 3.0;\ninclude "stdgates.inc";\nqubit[3] q;\n'
QUBITS = cirq.LineQubit.range(3)
GATES = {"x": cirq.X, "y": cirq.Y, "z": cirq.Z, "h": cirq.H, "sdg": cirq.S**-1, "t": cirq.T}
GATES |= {"sx": cirq.X**0.5, "swap": cirq.SWAP, "cx": cirq.CX, "p(4.0)": cirq.Z ** (4 / np.pi)}
GATES |= {"rx(7.5)": cirq.rx(7.5), "ry(-0.4)": cirq.ry(-0.4), "rz(pi/3)": cirq.rz(np.pi / 3)}
GATES |= {"gphase(3.5)": cirq.GlobalPhaseGate(np.exp(3.5j))}
GATES |= {
    "U(0.5, 1.0, 2.0)": cirq.MatrixGate(
        cirq.unitary(
            cirq.Circuit(cirq.rz(2.0)(QUBITS[0]), cirq.ry(0.5)(QUBITS[0]), cirq.rz(1.0)(QUBITS[0]))
        )
        * np.exp(1.75j)
    )
}
GATES |= {
    "mine": cirq.MatrixGate(
        cirq.unitary(cirq.CX) @ np.kron(cirq.unitary(cirq.H), cirq.unitary(cirq.Z))
    )
}
MINE = "gate mine a, b { h a; z b; cx a, b; }"


def read(text, **options):
    return loads(HEAD + text, notify=lambda _: None, **options)


def principal_power(unitary, exponent):
    values, vectors = np.linalg.eig(unitary)
    angles = np.where(np.isclose(values, -1), np.pi, np.angle(values))
    return vectors * np.exp(1j * angles * exponent) @ np.linalg.inv(vectors)


@pytest.mark.parametrize("name", GATES)
def test_random_modifiers(name):
    rng = random.Random(name)
    for _ in range(4):
        text, unitary = name, cirq.unitary(GATES[name])
        for exponent in rng.choices([-1, 0, 3, 0.5, -0.25, 1.5], k=2):
            text = f"inv @ {text}" if exponent == -1 else f"pow({exponent}) @ {text}"
            unitary = principal_power(unitary, exponent)
        control, blocks = rng.choice(["ctrl", "negctrl"]), [np.eye(len(unitary)), unitary]
        gate = cirq.MatrixGate(cirq.block_diag(*blocks[:: 1 if control == "ctrl" else -1]))
        on = rng.sample(range(3), gate.num_qubits())
        found = float_matrix(read(f"{MINE} {control} @ {text} {', '.join(f'q[{k}]' for k in on)};"))
        expected = cirq.Circuit(gate(*(QUBITS[k] for k in on))).unitary(QUBITS)
        np.testing.assert_allclose(found, expected, atol=1e-9, err_msg=text)


@pytest.mark.parametrize(
    ("text", "plain"),
    [
        (
            "gate g(r) a, b { rx(r) a; cx a, b; gphase(r); }ctrl @ inv @ g(0.3) q[2], q[0], q[1];",
            "p(-0.3) q[2]; ccx q[2], q[0], q[1]; crx(-0.3) q[2], q[0];",
        ),
        ("gate g a { h a; t a; } pow(-2) @ g q[0];", "tdg q[0]; h q[0];" * 2),
        ("pow(1/2) @ x q[0];", "sx q[0];"),
        ("rz(7/2) q[0]; rz(7.0/2) q[1];", "rz(3) q[0]; rz(3.5) q[1];"),
        ("p(0.1) q[0]; p(0.200000000000000000001) q[0];", "p(0.300000000000000000001) q[0];"),
        ("for int k in [2:-1:1] cx q[k], q[k - 1];", "cx q[2], q[1]; cx q[1], q[0];"),
        ("for uint k in {2, 0} { p(pi / 2 ** k) q[k]; }", "t q[2]; z q[0];"),
        ("let r = q[-1] ++ q[0:0]; h r[0]; t r;", "h q[2]; t q[2]; t q[0];"),
        ("cx q[0], q[1:]; h q[{0, 2}];", "cx q[0], q[1]; cx q[0], q[2]; h q[0]; h q[2];"),
        ("int k = 0; while (true) { k += 1; if (k > 2) break; h q[k]; }", "h q[1]; h q[2];"),
        ('bit[3] b = "110"; for int k in [0:2] if (b[k]) x q[k];', "x q[1]; x q[2];"),
        ("def f(qubit a, int n) -> int { t a; return n + 1; } h q[f(q[0], 1)];", "t q[0]; h q[2];"),
        ("switch (2) { case 1 { x q; } case 2, 3 { h q; } default { z q; } }", "h q;"),
        ("array[float, 2] a = {0.5, 1}; for float v in a p(v) q[0];", "p(1.5) q[0];"),
        ("angle[3] a = -pi / 4; rz(a) q[0];", "rz(7 * pi / 4) q[0];"),
        ("h q[0]; delay[10ns] q; barrier q; bit[3] c; c[0] = measure q[0]; end; x q;", "h q[0];"),
    ],
)
def test_the_classical_part_is_run(text, plain):
    assert matrix(read(text)) == matrix(read(plain))


def test_a_rounded_root_gives_no_verdict():
    with pytest.raises(InputError, match="power of 'mine' would have to be rounded"):
        read(MINE + "pow(0.5) @ mine q[0], q[1];", exact=True)


def test_physical_qubits_and_a_missing_header():
    assert loads("OPENQASM 3; cx $2, $0; // $7") == read("cx q[2], q[0];")
    assert loads("qubit[3] q; h\u00a0q;") == read("h q;")


def test_a_first_reset_marks_an_ancilla():
    found = float_matrix(read("reset q[1]; cx q[0], q[1];", ancillas=True))
    np.testing.assert_allclose(found, np.eye(8)[:, [0, 1, 6, 7]], atol=1e-9)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("h q[0]\nh q[1];", "line 5: .*'h' cannot stand here"),
        ("h q[0]; `", "line 4: .*character"),
        ("bit c = measure q[0];\nif (c) x q[1];", "line 5: .*depends on a measurement"),
        ("measure q[0];\nctrl @ x q[0], q[1];", "line 5: .*measurement in line 4"),
        ("h q; /* /* open", "line 4: .*never closed"),
        ("reset q;", "--ancillas"),
        ("h q[0]; reset q[0];", "'reset' after a gate"),
        ("input float r;\nrz(r) q[0];", "line 5: 'r' is an input"),
        ("ctrl @ x q[0], q[0];", "same qubit twice"),
        ("ctrl @ x q[0];", "acts on 1"),
        ("h q[3];", "not among 0..2"),
        ("h q[1.0];", "expected an integer"),
        ("rz(-7/2) q[0];", "different ways"),
        ("uint[2] k = 4;", "does not fit"),
        ("if (sqrt(2) ** 2 == 2) x q;", "too close"),
        ("extern f(int) -> int;", "outside the unitary part"),
        ('include "mine.inc";', "mine.inc"),
        ("h $0;", "excludes"),
    ],
)
def test_refusals(text, cause, capsys):
    with pytest.raises(InputError, match=cause):
        read(text)
    assert capsys.readouterr() == ("", "")


@pytest.mark.parametrize(
    "text",
    [
        "for int k in [0:999999999] { h q; }",
        "pow(999999999) @ t q[0];",
        "gate g a { g a; } g q[0];",
        "gate g0 a { }"
        + "".join(f"gate g{k + 1} a {{ g{k} a; g{k} a; }}" for k in range(40))
        + "g40 q;",
        "rz(" + "(" * 500 + ") q[0];",
        "rz(" + "-" * 1500 + "1) q[0];",
        "rz(1e999999) q[0];",
        "rz(9 ** 9 ** 9) q[0];",
        "qubit[999999] r;",
        "h q;" * 600_000,
    ],
    ids=range(10),
)
def test_limits(text):
    with pytest.raises(TooLarge):
        read(text)
