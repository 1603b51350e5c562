"""Which wire of one circuit is which of another, as their files say."""

import json
import random

import cirq
import numpy as np
import pytest
from click.testing import CliRunner

from zhx import InputError, float_matrix, load_pair, prove
from zhx.app.cli import zhx
from zhx.loaders import load, loads, loads_pair

QUIET = {"notify": lambda note: None}
CASES = """measure-map routed mqt-layout cirq-qubit-names cirq-invert-mask qasm3-ctrl-U
qasm3-angle-wrap qasm3-shift float-transpile real-outputs idle-qubits qasm2-delay mqt-gates
tket-hqslib1 qc-feynman ditqasm-entanglers"""


def run(*words):
    return CliRunner().invoke(zhx, list(map(str, words)), catch_exceptions=False)


@pytest.mark.parametrize("kind", CASES.split())
def test_each_case_of_the_table(faults, kind, monkeypatch, tmp_path):
    monkeypatch.chdir(faults / "circuits")
    lines = (faults / "circuits" / "CASES.tsv").read_text().splitlines()
    _, arguments, expected, _ = next(line.split("\t") for line in lines if line.startswith(kind))
    if expected.startswith("matrix:"):
        assert run(*arguments.split(), "--npy", tmp_path / "m.npy").exit_code == 0
        np.testing.assert_allclose(np.load(tmp_path / "m.npy"), np.load(expected[7:]), atol=1e-9)
    else:
        facts = json.loads(run(*arguments.split(), "--json").stdout)
        assert facts["verdict"] == expected
        assert facts["pairing"][0].startswith("Inputs were paired by")


def qasm(width, body, head=""):
    return f'{head}OPENQASM 2.0;\ninclude "qelib1.inc";\nqreg q[{width}]; creg c[{width}];\n{body}'


def qasm3(body):
    return f'OPENQASM 3.0;\ninclude "stdgates.inc";\nqubit[2] q; bit[2] c; {body}'


def measures(*qubits):
    return "".join(f"measure q[{q}] -> c[{k}];" for k, q in enumerate(qubits))


def real(variables, inputs, outputs, gates="t2 a b"):
    head = f".variables {variables}\n.inputs {inputs}\n.outputs {outputs}"
    return f"{head}\n.begin\n{gates}\n.end\n"


def qc(head, gates="tof a b"):
    return f"{head}\nBEGIN\n{gates}\nEND\n"


def saved(*operations):
    return cirq.to_json(cirq.Circuit(*operations))


def equal(first, second, **options):
    lhs, rhs, _ = loads_pair(first, second, **QUIET, **options)
    return np.allclose(float_matrix(lhs), float_matrix(rhs))


A, B, C = cirq.LineQubit.range(3)
U, V = cirq.GridQubit(0, 0), cirq.GridQubit(0, 1)
CX, SWAPPED = "cx q[0],q[1];", "cx q[0],q[1]; swap q[0],q[1];"


@pytest.mark.parametrize(
    ("first", "second", "same"),
    [
        (qasm(2, CX), qasm(2, SWAPPED + measures(1, 0)), True),
        (qasm(2, CX), qasm(2, CX + measures(1, 0)), False),
        (qasm(2, CX + measures(0)), qasm(2, CX + measures(1)), False),
        (qasm(2, CX + measures(0)), qasm(2, SWAPPED + measures(1)), True),
        (qasm(2, CX + measures(1)), qasm(2, CX), True),
        (qasm(2, CX + measures(0)), qasm(2, CX + measures(0, 1)), True),
        (qasm(2, CX), qasm(5, CX + "swap q[1],q[3];" + measures(0, 3)), True),
        (qasm(2, CX), qasm(3, CX + "h q[2];"), False),
        (qasm(2, CX), qasm(2, SWAPPED, "// i 0 1\r\n// o 1 0\r\n"), True),
        (qasm(2, CX), qasm(2, CX + measures(0, 1), "// o 1 0\n"), True),
        (qasm(2, CX), qasm(4, "cx q[3],q[1];", "// i 3 1 0 2\n// o 3 1\n"), True),
        (
            qasm(2, "creg e[1]; x q[0]; measure q[0] -> c[0]; measure q[1] -> e[0];"),
            "qreg q[2]; creg e[1]; creg c[2]; x q[0]; measure q[0] -> c[0]; measure q[1] -> e[0];",
            True,
        ),
        (qasm(2, CX), qasm3(SWAPPED + "c[0] = measure q[1]; c[1] = measure q[0];"), True),
        (qasm(2, CX), qasm3(SWAPPED + "measure q[{1, 0}] -> c;"), True),
        (qasm(2, CX), qasm3(SWAPPED + "for int k in [0:1] c[1 - k] = measure q[k];"), True),
        (qasm(2, CX), qasm3(SWAPPED + "bit[2] e = measure q[1:-1:0];"), True),
        (
            qasm(2, CX),
            qasm3(
                "def m(qubit a) -> bit { return measure a; }" + CX + "c[0]=m(q[1]); c[1]=m(q[0]);"
            ),
            False,
        ),
        (qasm(2, CX), qasm3(CX + "output bit[2] e; e = measure q[{1, 0}];"), False),
        (saved(cirq.X(A)), saved(cirq.X(A), cirq.I(B)), True),
        (saved(cirq.X(B)), saved(cirq.X(B), cirq.I(A)), True),
        (saved(cirq.CX(A, C)), qasm(3, "cx q[0],q[2];"), True),
        (saved(cirq.CX(U, V)), qasm(2, CX), True),
        (saved(cirq.CX(A, B), cirq.measure(B, A, key="m")), qasm(2, CX + measures(1, 0)), True),
        (
            saved(cirq.CX(A, B), cirq.measure(A, key="x"), cirq.measure(B, key="y")),
            saved(cirq.CX(A, B), cirq.measure(A, key="y"), cirq.measure(B, key="x")),
            False,
        ),
        (real("a b", "x y", "f g"), real("a b", "x y", "g f"), False),
        (real("a b", "x y", "f g"), real("b a", "y x", "g f"), True),
        (real("a b", "x y", "x y"), real("a b", "y x", "y x"), False),
        (real("a b", "x y", "y x", "t2 a b\nf2 a b"), qasm(2, CX), True),
        (real("a b c", "x y 0", "f g g"), real("a b c", "x y 0", "g f g"), False),
        (qc(".v a b"), qc(".v b a"), True),
        (qc(".v a b"), qc(".v x y", "tof x y"), True),
        (qc(".v a b\n.o b a"), qc(".v a b\n.o a b"), None),
        (qc(".v a b\n.o b a"), qc(".v b a\n.o b a"), True),
        (qc(".v a b\n.i b a"), qasm(2, CX), True),
        (qc(".v a b"), qc(".v b z", "tof b z"), None),
        (saved(cirq.CX(A, B)), saved(cirq.CX(U, V)), None),
        (saved(cirq.CX(U, V)), qasm(3, CX), None),
        (qasm(2, CX + measures(0)), qasm(2, CX + "measure q[0] -> c[1];"), None),
        (qasm(2, CX + measures(0, 1)), qasm(4, "cx q[2],q[3];" + measures(2, 3)), None),
        (qasm(2, CX + measures(0, 0)), qasm(2, CX + measures(0, 1)), None),
    ],
)
def test_wires_are_paired_as_the_files_say(first, second, same):
    for files in ((first, second), (second, first)):
        if same is None:
            with pytest.raises(InputError, match=r"not clear which wires correspond.*--pair-wires"):
                equal(*files)
        else:
            assert equal(*files) == same


def test_the_option_settles_it():
    placed = qasm(4, "cx q[2],q[3]; swap q[3],q[1];" + measures(2, 1))
    for files in ((qasm(2, CX), placed), (placed, qasm(2, CX))):
        assert equal(*files, pair_wires="2,3")
        assert equal(*files, pair_wires="2,3:2,1")
        assert not equal(*files, pair_wires="3,2:2,1")
    assert equal(saved(cirq.CX(A, B)), saved(cirq.CX(U, V)), pair_wires="position")
    assert equal(qasm(2, CX), qasm(2, CX + measures(1, 0)), pair_wires="position")
    for wrong in ("2", "2,2", "2,4", "names", "", "1,0:"):
        with pytest.raises(InputError, match="--pair-wires"):
            equal(qasm(2, CX), placed, pair_wires=wrong)


def test_randomly_placed_and_routed_circuits():
    rng = random.Random(5)
    for _ in range(25):
        width, device = rng.choice([(2, 2), (2, 4), (3, 3), (3, 4)])
        place = rng.sample(range(device), device)
        head, plain, routed = f"// i {' '.join(map(str, place))}\n", "", ""
        for _ in range(5):
            a, b = rng.sample(range(width), 2)
            gate = rng.choice(["cx q[{}],q[{}];", "h q[{}];", "t q[{}];"])
            plain, routed = plain + gate.format(a, b), routed + gate.format(place[a], place[b])
            a, b = rng.sample(range(device), 2)
            routed += f"swap q[{place[a]}],q[{place[b]}];"
            place[a], place[b] = place[b], place[a]
        first = qasm(width, plain + measures(*range(width)))
        assert equal(first, qasm(device, routed + measures(*place[:width]), head))
        assert equal(qasm(device, routed, f"{head}// o {' '.join(map(str, place))}\n"), first)
        place[0], place[1] = place[1], place[0]
        assert not equal(first, qasm(device, routed, f"{head}// o {' '.join(map(str, place))}\n"))


def test_one_file_follows_its_own_statements_and_converts_whole(faults, tmp_path):
    notes, folder = [], faults / "circuits"
    routed = load(folder / "routed-b.qasm", notify=notes.append)
    assert "following the measurements, the outputs are the qudits 1, 0, 2" in notes[-1]
    assert prove(load(folder / "routed-a.qasm", **QUIET), routed).verdict == "proved"
    for name in ("routed-b.qasm", "mqt-layout-b.qasm"):
        for target in (tmp_path / "copy.qasm", tmp_path / "copy.zh"):
            assert run("convert", folder / name, target).exit_code == 0
            lhs, rhs, _ = load_pair(folder / name, target, **QUIET)
            np.testing.assert_allclose(float_matrix(lhs), float_matrix(rhs), atol=1e-9)


def test_the_report_says_how_wires_were_paired(faults):
    files = [faults / "circuits" / f"idle-qubits-{side}.qasm" for side in "ab"]
    assert "a.qasm was padded with 1 idle wire." in run("prove", *files, "--no-store").stdout


def test_exploring_towards_a_target_pairs_the_wires_too(faults):
    files = [faults / "circuits" / f"cirq-qubit-names-{side}.json" for side in "ab"]
    done = run("explore", files[0], "--target", files[1], "--json")
    assert json.loads(done.stdout)["stop"] == "unequal"
    assert "paired by name" in done.stderr


@pytest.mark.parametrize("up_to", ["phase", "scalar"])
def test_agreement_in_floating_point_is_not_unequal(faults, tmp_path, up_to):
    first, second = (faults / "circuits" / f"float-transpile-{side}.qasm" for side in "ab")
    options = "--up-to", up_to, "--no-store", "--json"
    plain, rounded = (
        json.loads(run("prove", first, second, *options, *more).stdout)
        for more in ((), ["--round-angles"])
    )
    assert (plain["limit"], rounded["limit"]) == ("rounding", "rounding")
    assert ["--round-angles" in facts["remark"] for facts in (plain, rounded)] == [True, False]
    (other := tmp_path / "b.qasm").write_text(second.read_text().replace("rz(0.2)", "rz(0.2001)"))
    assert json.loads(run("prove", first, other, *options).stdout)["verdict"] == "unequal"


def test_so_it_is_for_circuits_too_wide_for_a_matrix(faults):
    chain = "".join(f"cx q[{k}],q[{k + 1}];" for k in range(11))
    first, second = (
        (faults / "circuits" / f"float-transpile-{side}.qasm").read_text().replace("[2];", "[12];")
        + chain
        for side in "ab"
    )
    for more, verdict in (("", "open"), ("t q[0];", "unequal")):
        lhs, rhs, _ = loads_pair(first, second + more, **QUIET)
        assert prove(lhs, rhs, up_to="phase").verdict == verdict


def test_an_inverted_measurement_of_a_qutrit_is_cirqs():
    qutrit = cirq.LineQid(0, 3)
    measure = cirq.measure(qutrit, key="m", invert_mask=(True,))
    found = float_matrix(loads(saved(measure), **QUIET))
    for level in range(3):
        result = cirq.Simulator().simulate(cirq.Circuit(measure), initial_state=level)
        assert found[result.measurements["m"][0], level] == pytest.approx(1)
