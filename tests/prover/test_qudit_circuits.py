"""Qudit Clifford+T circuits. The truth comes from a simulator, or from the shared table."""

import csv
import random
from fractions import Fraction
from itertools import product
from math import prod

import numpy as np
import pytest
from qudit_circuits import agree, by_monomials, loaded, random_circuit, resynthesised, run

from zhx import InputError, check, float_matrix, load, prove
from zhx.calculus.numbers.phase_polynomials import phase_polynomial
from zhx.rules import standalone
from zhx.rules.kernel.certificate import dumps


@pytest.mark.parametrize(
    ("prime", "wires", "order"), [(2, 3, 8), (3, 2, 27), (5, 1, 125), (7, 1, 7)]
)
def test_a_phase_polynomial_gives_its_function_back(prime, wires, order):
    rng, points = random.Random(0), list(product(range(prime), repeat=wires))
    turns = {x: Fraction(rng.randrange(order), order) for x in points}
    found = phase_polynomial(prime, wires, turns.__getitem__)
    for x in points:
        assert sum(t * (prod(map(pow, x, m)) % prime) for m, t in found.items()) % 1 == turns[x]


def test_the_shared_pairs_are_decided(real_files):
    folder = real_files / "pairs" / "qudit"
    with (folder / "PAIRS.tsv").open() as table:
        for row in csv.DictReader(table, delimiter="\t"):
            verdict = prove(*(load(folder / row[side], exact=True) for side in "ab"), up_to="phase")
            found = {"proved": "equal" if verdict.factor == 1 else "phase"}
            assert found.get(verdict.verdict, verdict.verdict) == row["truth"], row["a"]
            assert standalone.judge(dumps(verdict.certificate).encode())[0] == 0


@pytest.mark.parametrize(
    ("dim", "wires", "count", "layers", "names"),
    [
        (3, 9, 20, 1, "t"),
        (3, 5, 12, 3, "t"),
        (3, 4, 6, 1, "tr"),
        (5, 5, 8, 2, "t"),
        (5, 3, 3, 1, "r"),
    ],
)
def test_a_circuit_against_its_resynthesis_and_a_damaged_one(
    tmp_path, dim, wires, count, layers, names
):
    gates = random_circuit(0, dim, wires, count, layers, names)
    other = resynthesised(0, dim, wires, gates)
    damaged = [gate for gate in other if gate[0] in names][-1]
    for copy in (other, [gate for gate in other if gate is not damaged]):
        verdict = prove(*(loaded(tmp_path, dim, wires, side) for side in (gates, copy)))
        assert verdict.verdict == ("proved" if agree(dim, wires, gates, copy, 12) else "unequal")
        assert (verdict.verdict == "proved") == (copy is other)


def test_a_circuit_against_its_monomials_holds_up_to_a_phase(tmp_path):
    gates = random_circuit(1, 3, 6, 20)
    other = by_monomials(3, 6, gates)
    verdict = prove(*(loaded(tmp_path, 3, 6, side) for side in (gates, other)), up_to="phase")
    ((a,), (b,)) = (run(3, side, [0] * 6).values() for side in (gates, other))
    assert (verdict.verdict, complex(verdict.factor)) == ("proved", pytest.approx(a / b))


@pytest.mark.parametrize("seed", range(4))
def test_a_small_window_is_proved_on_its_own(tmp_path, seed):
    """No substitution passes through the phase u, so only the window's table can help."""
    around = random_circuit(seed, 3, 10, 40, 4, "tu")
    there = [("x", 1, 0), ("u", 1, 0), ("x", 2, 0), ("cx", 1, 0, 1)]
    cycled = [gate for _ in range(3) for gate in (("x", 1, 1), ("u", 1, 1))]
    sides = [around[:45] + middle + around[45:] for middle in (there + cycled, there)]
    verdict = prove(*(loaded(tmp_path, 3, 10, side) for side in sides), up_to="phase")
    assert (verdict.verdict, complex(verdict.factor)) == (
        "proved",
        pytest.approx(np.exp(6j * np.pi / 7)),
    )
    assert [stage.move for stage in verdict.stages if stage.move not in ("", "fuse")] == ["part"]
    assert check(verdict.certificate).verdict == "proved"


def ditqasm(folder, dim, body, wires=1):
    path = folder / "gates.qasm"
    path.write_text(f"DITQASM 2.0; qreg q [{wires}][{','.join([str(dim)] * wires)}]; {body}")
    return load(path)


@pytest.mark.parametrize(("dim", "order"), [(2, 8), (3, 9), (5, 5)])
def test_t_by_name_is_a_few_generators(tmp_path, dim, order):
    phases = np.exp(2j * np.pi * np.arange(dim) ** 3 / order)
    gate = ditqasm(tmp_path, dim, "t q[0];")
    assert np.allclose(float_matrix(gate), np.diag(phases))
    assert len(gate.generators) <= 3
    controlled = ditqasm(tmp_path, dim, "tdg q[1] ctl q[0] [1];", 2)
    rows = [phases.conj() if level == 1 else np.ones(dim) for level in range(dim)]
    assert np.allclose(float_matrix(controlled), np.diag(np.concatenate(rows)))


def test_gates_that_mqt_lacks(tmp_path):
    w = np.exp(2j * np.pi / 3)
    found = float_matrix(ditqasm(tmp_path, 3, "cz q[0], q[1]; s q[0]; sdg q[0];", 2))
    assert np.allclose(found, np.diag([w ** (x * y) for x in range(3) for y in range(3)]))
    with pytest.raises(InputError, match="defined for prime d"):
        ditqasm(tmp_path, 4, "t q[0];")
