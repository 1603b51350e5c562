"""Circuits, proved equal or unequal. What is true of them comes from a simulator."""

import csv
import json
import random
from itertools import count

import numpy as np
import pytest
from path_sums import (
    CLIFFORD,
    CLIFFORD_T,
    QUBIT_IDENTITIES,
    amplitude,
    loaded,
    qudit_identities,
    random_gates,
    rewritten,
    spelled_out,
    unitary,
)

from zhx import load, matrix, parse, prove
from zhx.calculus.composition import adjoint, compose
from zhx.calculus.fused import fuse, unfuse
from zhx.constructions.circuit import Circuit, Gate, gate_diagram
from zhx.constructions.gate_set import lowered
from zhx.prover.circuits.path_sums import reduce_circuit
from zhx.prover.circuits.phases import PhaseSum
from zhx.rules import standalone


def confirmed(verdict, expected):
    """The verdict, once the second checker has accepted its certificate too."""
    assert verdict.verdict == expected, verdict
    assert standalone.judge(json.dumps(verdict.certificate).encode())[0] == 0
    return verdict


@pytest.mark.parametrize(
    ("wires", "lhs", "rhs"),
    [(1, "t a, tdg a", "h a, h a"), (1, "s a, s a", "z a"), (3, "ccx a b c", None)],
)
def test_textbook_identities(tmp_path, wires, lhs, rhs):
    sides = (spelled_out(text, range(wires)) for text in (lhs, rhs or QUBIT_IDENTITIES["ccx"]))
    confirmed(prove(*(loaded(tmp_path, wires, gates) for gates in sides)), "proved")


@pytest.mark.parametrize("seed", range(12))
def test_random_circuits_get_the_verdict_of_a_simulator(tmp_path, seed):
    gates = random_gates(seed, CLIFFORD_T + ["u1(pi/3)"] * (seed % 2), 4, 24)
    other = rewritten(seed, gates, QUBIT_IDENTITIES)
    for k in random.Random(seed).sample(range(len(other) - 1), seed % 3):
        other[k : k + 2] = other[k + 1], other[k]
    equal = np.allclose(unitary(gates, 4), unitary(other, 4))
    sides = [loaded(tmp_path, 4, circuit) for circuit in (gates, other)]
    confirmed(prove(*sides), "proved" if equal else "unequal")
    assert equal or prove(*sides, matrices=False, work=3000).verdict == "open"


@pytest.mark.parametrize("seed", range(6))
def test_a_gate_dropped_or_changed_is_found_where_no_matrix_fits(tmp_path, seed):
    gates = random_gates(seed, [*CLIFFORD_T, "cx", "ccx", "t"], 40, 70)
    other = rewritten(seed, gates, QUBIT_IDENTITIES)
    name, *on = other.pop(place := random.Random(seed).randrange(len(other)))
    other[place:place] = [("z" if name != "z" else "s", on[-1])] * (seed % 2)
    verdict = confirmed(prove(*(loaded(tmp_path, 40, c) for c in (gates, other))), "unequal")
    assert abs(amplitude(gates, 40, verdict.entry) - amplitude(other, 40, verdict.entry)) > 1e-6


@pytest.mark.parametrize("dim", [2, 3, 5, 7])
def test_stabiliser_circuits_are_decided_where_no_matrix_fits(tmp_path, dim):
    gates = random_gates(dim, CLIFFORD, 12, 36)
    other = rewritten(dim, gates, QUBIT_IDENTITIES if dim == 2 else qudit_identities(dim))
    circuits = gates, other, other[:9] + other[10:]
    lhs, rhs, broken = (loaded(tmp_path, 12, circuit, dim) for circuit in circuits)
    confirmed(prove(lhs, rhs, up_to="phase"), "proved")
    confirmed(prove(lhs, broken, up_to="phase"), "unequal")


@pytest.mark.parametrize("dim", [3, 5])
@pytest.mark.parametrize("name", ["Toffoli", "CCZ", "CX", "Q", "SWAP"])
def test_gates_made_of_the_papers_gate_set_meet_their_specifications(dim, name):
    wanted = gate_diagram(dim, name)
    wires = len(wanted.inputs)
    made = lowered(Circuit.of(dim, wires, [Gate(name, tuple(range(wires)))]))
    assert {gate.name for gate in made.gates} <= {"C0X", "H"}
    assert confirmed(prove(made.diagram(), wanted, matrices=False), "proved").checked.steps


def test_a_factor_is_exact_and_of_the_kind_that_was_allowed(tmp_path):
    lhs, rhs = (loaded(tmp_path, 1, [("s", 0), ("h", 0)] * n) for n in (3, 0))
    plain = confirmed(prove(lhs, rhs), "unequal")
    assert "global phase, exp(i*pi/4)" in plain.remark and "--up-to phase" in plain.remark
    assert str(confirmed(prove(lhs, rhs, up_to="phase"), "proved").factor) == "exp(i*pi/4)"
    twice = parse("in a; out a; sqrt^2", 2)
    confirmed(prove(lhs, twice, up_to="phase"), "unequal")
    factor = confirmed(prove(lhs, twice, up_to="scalar"), "proved").factor
    assert np.isclose(complex(factor), np.exp(1j * np.pi / 4) / 2)
    confirmed(prove(loaded(tmp_path, 1, [("t", 0)]), rhs, up_to="scalar"), "unequal")


def test_a_reduction_shows_progress_and_can_be_stopped_with_what_is_left(tmp_path):
    gates = random_gates(1, CLIFFORD_T, 10, 120)
    sides = [loaded(tmp_path, 10, c) for c in (gates, rewritten(1, gates, QUBIT_IDENTITIES))]
    shown = []
    assert prove(*sides, progress=lambda *pair: shown.append(pair)).verdict == "proved"
    assert len(set(shown)) > 2 and all(0 <= done <= total for done, total in shown)
    looks = count(2)
    stopped = prove(*sides, cancelled=lambda: next(looks) >= len(shown))
    assert (stopped.verdict, stopped.certificate) == ("open", None)
    assert 0 < len(fuse(stopped.unreduced).boxes) < sum(len(fuse(s).boxes) for s in sides)


def test_no_variable_goes_from_under_a_box_that_lets_no_substitution_through():
    text = "in a; out a; X(b) X(c e e f) Z(g h k k) Z(m b m g) H(n) P(c p) H[0](q h q r)"
    diagram = parse(text + " H[b](p f r n)", 2)
    for start in (diagram, compose(adjoint(diagram), diagram)):
        reduce_circuit(total := PhaseSum(fuse(start), True, True))
        assert total.chain.end().fused.variables == len(total.at)
        assert matrix(unfuse(total.named().fused)) == matrix(start)


def test_published_pairs_get_their_known_verdicts(real_files):
    with (real_files / "pairs" / "PAIRS.tsv").open() as table:
        rows = [row for row in csv.DictReader(table, delimiter="\t") if int(row["gates_b"]) < 110]
    assert {row["truth"] for row in rows} == {"equal", "unequal"}
    for row in rows:
        sides = (load(real_files / "pairs" / row[key], exact=True) for key in "ab")
        confirmed(prove(*sides), "proved" if row["truth"] == "equal" else "unequal")
