import random
from functools import reduce

import cirq
import numpy as np
import pytest
import pyzx

from zhx.calculus.errors import InputError, TooLarge
from zhx.calculus.numbers.labels import label_value
from zhx.calculus.semantics import float_matrix, matrix
from zhx.constructions.circuit import ARITY, Circuit, Gate
from zhx.loaders import from_cirq, load_circuit, loads
from zhx.loaders.circuits.ditqasm import ditqasm
from zhx.loaders.circuits.qubit_gates import OPENQASM

HEAD = 'OPENQASM 2.0;\ninclude "qelib1.inc";\nqreg q[2];\n'
DIT = "DITQASM 2.0;\nqreg q [2][3,3];\n"
X, Y, Z = (cirq.unitary(gate) for gate in (cirq.X, cirq.Y, cirq.Z))


def assert_matrix(diagram, expected):
    np.testing.assert_allclose(float_matrix(diagram), expected, atol=1e-9)


def u(theta, phi, lam, gamma=0):
    c, s = np.cos(theta / 2), np.sin(theta / 2)
    phases = np.exp(1j * (gamma + np.array([[0, lam], [phi, phi + lam]])))
    return cirq.MatrixGate(phases * [[c, -s], [s, c]])


def cirq_gate(name, angles):
    """What a name of qelib1.inc means, by Cirq's gates."""
    fixed = {"x": cirq.X, "y": cirq.Y, "z": cirq.Z, "h": cirq.H, "s": cirq.S, "t": cirq.T}
    fixed |= {"sx": cirq.X**0.5, "swap": cirq.SWAP, "id": cirq.I, "u0": cirq.I, "CX": cirq.CX}
    fixed |= {"c3x": cirq.X.controlled(3), "c4x": cirq.X.controlled(4)}
    fixed |= {"c3sqrtx": (cirq.X**0.5).controlled(3)}
    powers = {
        "p": cirq.Z,
        "u1": cirq.Z,
        "phase": cirq.Z,
        "rz": cirq.Z,
        "rzz": cirq.ZZ,
    }
    if name == "rxx":
        return cirq.ms(angles[0] / 2)
    if name in ("rccx", "rc3x"):
        blocks = [Z, Y] if name == "rccx" else [1j * Z, 1j * Y]
        return cirq.MatrixGate(cirq.block_diag(*blocks)).controlled(1 + (name == "rc3x"))
    if name in fixed:
        return fixed[name]
    if name in powers:
        return powers[name] ** (angles[0] / np.pi)
    if name.startswith("c"):
        return (cirq.rz(*angles) if name == "crz" else cirq_gate(name[1:], angles)).controlled()
    if name.endswith("dg"):
        return fixed[name[:-2]] ** -1
    if name in ("rx", "ry"):
        return getattr(cirq, name)(*angles)
    return u(np.pi / 2, *angles) if name == "u2" else u(*angles)


@pytest.mark.parametrize("name", OPENQASM)
def test_each_gate_of_the_library(name):
    rng, gate = random.Random(name), OPENQASM[name]
    twelfths = [rng.randint(-30, 30) for _ in range(gate.parameters)]
    order = rng.sample(range(gate.arity), gate.arity)
    call = (
        f"{name}({','.join(f'{k}*pi/12' for k in twelfths)}) {','.join(f'q[{q}]' for q in order)}"
    )
    peer = cirq_gate(name, [k * np.pi / 12 for k in twelfths]).on(*map(cirq.LineQubit, order))
    assert_matrix(loads(f"qreg q[{gate.arity}]; {call};"), cirq.Circuit(peer).unitary())


@pytest.mark.parametrize("form", ["to_qasm", "to_qc"])
def test_random_circuits_of_pyzx(form):
    rng = random.Random(1)
    arities = {"HAD": 1, "T": 1, "S": 1, "Z": 1, "NOT": 1, "CNOT": 2, "CZ": 2, "TOF": 3, "CCZ": 3}
    for _ in range(12):
        circuit = pyzx.Circuit(3)
        for name in rng.choices(list(arities), k=10):
            circuit.add_gate(name, *rng.sample(range(3), arities[name]))
        circuit.add_gate(rng.choice("ST"), rng.randrange(3), adjoint=True)
        assert_matrix(loads(getattr(circuit, form)()), circuit.to_matrix())


def test_qasm_that_cirq_writes():
    domain = {cirq.H: 1, cirq.T**-1: 1, cirq.X**0.25: 1, cirq.rz(np.pi / 3): 1, cirq.Y**0.5: 1}
    domain |= {cirq.CX: 2, cirq.ISWAP: 2, cirq.CSWAP: 3, cirq.CCZ: 3}
    for seed in range(8):
        circuit = cirq.testing.random_circuit(3, 6, 1, domain, random_state=seed)
        found = float_matrix(loads(cirq.qasm(circuit)))
        cirq.testing.assert_allclose_up_to_global_phase(found, circuit.unitary(), atol=1e-8)


def test_definitions_parameters_and_registers():
    text = """OPENQASM 2.0; qreg a[1]; qreg b[1]; creg c[1]; /* two
    lines */ gate half(t) x { u1(t/2) x; }  // gate trap { }
    gate both(t, s) x, y { half(2*t) x; barrier x, y; cx x, y; half(-(s + pi)^1) y; }
    gate z x { x x; }
    both(pi/4, 0.5*pi) b, a[0]; z a; measure a -> c;"""
    plain = HEAD + "t q[1]; cx q[1], q[0]; p(-3*pi/4) q[0]; x q[0];"
    assert matrix(loads(text)) == matrix(loads(plain))
    assert matrix(loads(HEAD + "h q;")) == matrix(loads(HEAD + "h q[0]; h q[1];"))


@pytest.mark.parametrize("angle", ["0.7853981633974483", "pi*0.25", "sqrt(pi^2/16)"])
def test_decimal_angles_that_round_a_multiple_of_pi(angle):
    assert loads(HEAD + f"u1({angle}) q[0];") == loads(HEAD + "t q[0];")


def test_small_angles_stay_exact():
    assert matrix(loads(HEAD + "u1(pi/2^20) q[0];" * 2)) == matrix(
        loads(HEAD + "u1(pi/524288) q[0];")
    )
    assert matrix(loads(HEAD + "u1(1e-9) q[0];"))[2, 2] == label_value("exp(1e-9*i)", 2)


def test_qc_controls_and_subcircuits():
    text = ".v a,b,c,d\nBEGIN flip(x y)\ncnot x y\nEND flip\n"
    text += "BEGIN\nt4 a,b',c,d # x\nflip^3 d a\nZd a b c d\nEND"
    a, b, c, d = cirq.LineQubit.range(4)
    gates = [cirq.X(d).controlled_by(a, b, c, control_values=[1, 0, 1]), cirq.CX(d, a)]
    diagram = loads(text)
    assert diagram.phase_free
    assert_matrix(diagram, cirq.Circuit(*gates, cirq.Z(d).controlled_by(a, b, c)).unitary())


def qudit_gates(dim, rng):
    """DITQASM's gates on one qudit, with their matrices as MQT Qudits defines them."""
    j, w = np.arange(dim), np.exp(2j * np.pi / dim)
    a, b = sorted(rng.sample(range(dim), 2))
    images = rng.sample(range(dim), dim)

    def embedded(small):
        big = np.eye(dim, dtype=complex)
        big[np.ix_([a, b], [a, b])] = small
        return big

    axis = np.cos(np.pi / 4) * X + np.sin(np.pi / 4) * Y
    gates = {
        "h": w ** np.outer(j, j) / dim**0.5,
        "x": np.roll(np.eye(dim), 1, 0),
        "z": np.diag(w**j),
        f"pm {tuple(images)}": np.eye(dim)[:, images],
        f"virtrz ({a}, pi/4)": embedded(np.diag([np.exp(-1j * np.pi / 4), 1])),
        f"rz ({a}, {b}, pi/2)": embedded(cirq.unitary(cirq.rz(np.pi / 2))),
        f"rh ({a}, {b})": embedded(1j * cirq.unitary(cirq.H)),
        f"rxy ({a}, {b}, pi/3, pi/4)": embedded(3**0.5 / 2 * np.eye(2) - 0.5j * axis),
        f"rxy ({a}, {b}, pi, pi/4)": embedded(-1j * axis),
    }
    if dim != 4:
        gates["s"] = np.diag(w ** (j * (j + 1) // 2) if dim > 2 else [1, 1j])
    return gates


@pytest.mark.parametrize("dim", [2, 3, 4, 5])
def test_gates_on_qudits_from_ditqasm_and_from_cirq(dim, tmp_path):
    rng, (target, control) = random.Random(dim), cirq.LineQid.range(2, dimension=dim)
    for spelling, unitary in qudit_gates(dim, rng).items():
        gate, level = cirq.MatrixGate(unitary, qid_shape=[dim])(target), rng.randrange(dim)
        cases = {
            "": gate,
            f" ctl q[1] [{level}]": gate.controlled_by(control, control_values=[level]),
        }
        for suffix, operation in list(cases.items())[: 1 if dim > 3 and "h" in spelling else 2]:
            path, circuit = tmp_path / "gate.qasm", cirq.Circuit(operation)
            path.write_text(f"DITQASM 2.0;\nqreg q [2][{dim},{dim}];\n{spelling} q[0]{suffix};\n")
            expected, program = circuit.unitary([target, control]), load_circuit(path)
            assert_matrix(program.diagram(), expected)
            assert_matrix(loads(ditqasm(program)), expected)
            assert_matrix(from_cirq(circuit, [target, control]), expected)


def test_the_two_controlled_gates_of_ditqasm():
    adder = np.eye(9)[:, [3 * ((x + y) % 3) + y for x in range(3) for y in range(3)]]
    assert_matrix(loads(DIT + "csum q[1], q[0];"), adder)
    expected = np.eye(9, dtype=complex)
    expected[np.ix_([3, 5], [3, 5])] = [[0, -1], [1, 0]]
    assert_matrix(loads(DIT + "cx (0, 2, 1, pi/2) q[0], q[1];"), expected)


@pytest.mark.parametrize("dim", [3, 5, 7])
@pytest.mark.parametrize(
    ("left", "right"),
    [
        ("z a; h a;", "h a; x a;"),
        ("x a; s a;", "s a; z a; x a;"),
        ("h^2 a; s a;", "s a; neg a; zdg a;"),
        ("x a; cx^2 a, b;", "cx^2 a, b; x a; x^2 b;"),
        ("cz a, b; cx a, b;", "cx a, b; cz a, b; s^-2 a; z^-1 a;"),
    ],
)
def test_rewrite_rules_of_dizx_hold(dim, left, right):
    head = f"OPENQASM 2.0;\nquditdim {dim}\nqreg a[1]; qreg b[1];"
    assert matrix(loads(head + left)) == matrix(loads(head + right))
    assert loads(head + left).phase_free


@pytest.mark.parametrize("dim", [2, 3, 5])
def test_circuits_round_trip_through_ditqasm(dim):
    rng = random.Random(dim)
    for name, arity in ARITY.items():
        if arity < 3 or dim < 5:
            level = rng.randrange(dim) if name in ("Q", "C0X") else 0
            gate = Gate(name, tuple(rng.sample(range(arity), arity)), rng.choice([1, -1, 3]), level)
            circuit = Circuit.of(dim, arity, [gate])
            assert_matrix(loads(ditqasm(circuit)), float_matrix(circuit.diagram()))


def test_qubit_circuits_round_trip_through_ditqasm(tmp_path):
    (path := tmp_path / "a.qasm").write_text(
        HEAD + "y q[0]; ch q[1],q[0]; cu3(pi/2,0,pi/4) q[0],q[1];"
    )
    program = load_circuit(path)
    assert matrix(loads(ditqasm(program))) == matrix(program.diagram())


def test_ancillas_are_named_in_ditqasm():
    assert "inputs are the qudits [1]" in ditqasm(Circuit.of(3, 2, [], inputs=[1]))


def test_random_qubit_circuits_of_cirq():
    for seed in range(10):
        domain = cirq.testing.DEFAULT_GATE_DOMAIN | {
            cirq.CCX: 3,
            cirq.rx(np.pi / 4): 1,
            cirq.CZ**0.25: 2,
        }
        circuit = cirq.testing.random_circuit(3, 5, 1, domain, random_state=seed)
        circuit.append([cirq.global_phase_operation(1j), cirq.CircuitOperation(circuit.freeze())])
        assert_matrix(from_cirq(circuit), circuit.unitary())


def test_cirq_gives_phase_free_diagrams_where_it_can():
    a, b = cirq.LineQid.range(2, dimension=3)
    shift, clock = cirq.XPowGate(dimension=3), cirq.ZPowGate(dimension=3)
    circuit = cirq.Circuit(
        shift(a), (clock**2)(b), shift(b).controlled_by(a, control_values=[(0, 2)])
    )
    diagram = from_cirq(circuit + cirq.measure(a, b))
    assert diagram.phase_free
    assert_matrix(diagram, circuit.unitary())


def test_what_cirq_may_hold_and_a_diagram_may_not():
    q = cirq.LineQubit(0)
    for operations, cause in [
        ([cirq.measure(q), cirq.X(q)], "moment 1.*follows a measurement"),
        ([cirq.reset(q)], "no unitary"),
        ([cirq.X(q), cirq.XPowGate(dimension=3)(cirq.LineQid(1, 3))], "mixed dimensions"),
    ]:
        with pytest.raises(InputError, match=cause):
            from_cirq(cirq.Circuit(operations))


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (HEAD + "creg c[2];\nmeasure q[0] -> c[0];\nh q[0];", "line 6: .*measurement in line 5"),
        (HEAD + "if (c==1) x q[0];", "line 4: 'if'"),
        (HEAD + "reset q[0];", "'reset'"),
        (HEAD + "\nfoo q[0];", "line 5: the gate 'foo'"),
        (HEAD + "gate g a { g a; }", "the gate 'g'"),
        (HEAD + "cx q[0], q[0];", "same qudit twice"),
        (HEAD + "cx q[1], q;\nh q;", "line 4: .*same qudit twice"),
        (HEAD + "cx q[0];", "acts on 2"),
        (HEAD + "h q[2];", r"none is \[2\]"),
        (HEAD + "h q[0]\nh q[1];", "line 4: expected ';'"),
        (HEAD + "h q[0]; /* open", "never closed"),
        (HEAD + "u1(1/0) q[0];", "undefined"),
        (HEAD + "u1(9^9^9) q[0];", "too large"),
        (HEAD + "u1(__import__('os')) q[0];", "expected a number"),
        (HEAD + 'include "mine.inc";', "mine.inc"),
        ("OPENQASM 1.0;", "versions are 2 and 3"),
        (DIT + "h q[1] ctl q[1] [2];", "line 3: .*twice"),
        (DIT + "h q[1] ctl q[0] [3];", "level"),
        (DIT + "rdu q[0], q[1];", "'rdu'"),
        (DIT + "rz (1, 1, pi) q[0];", "levels"),
        (".v a b\nBEGIN\nT a b\nEND", "line 3: 'T' acts on 1"),
        (".v a b\nBEGIN\nH c\nEND", "line 3: no wire is called 'c'"),
        (".v a b\nBEGIN\nH a\n", "cut short"),
    ],
)
def test_refusals(text, cause):
    with pytest.raises(InputError, match=cause):
        loads(text)


def tower(body, height):
    return reduce(
        lambda text, k: f"{text}gate g{k + 1}(t) a {{{body.format(k)}}}",
        range(height),
        "gate g0(t) a {}",
    )


@pytest.mark.parametrize(
    "text",
    [
        HEAD + tower("g{0}(t) a; g{0}(t) a;", 40) + "g40(0) q[0];",
        HEAD + tower("g{0}(t) a;", 2000),
        HEAD + "u1(" + "(" * 5000 + ") q[0];",
        "qreg q[99999999999];",
        "quditdim 3\nqreg q[1]; gate g a {h a;} g^999999999 q[0];",
        "quditdim 1001\nqreg q[1];",
        "DITQASM 2.0; qreg q [2][997,997]; h q[0] ctl q[1] [1];",
        ".v a\nBEGIN g(x)\nH x\nEND g\nBEGIN\ng^999999999 a\nEND",
    ],
    ids=range(8),
)
def test_limits(text):
    with pytest.raises(TooLarge):
        loads(text)
