import random

import numpy as np
import pytest
from command_line import refusal, zhx_json
from reference import reference_matrix
from sampling import random_diagram

import zhx
from zhx import InputError, check, gates, matrix, parse
from zhx.rules.kernel.certificate import read
from zhx.search.stored.attempts import faults

EIGHT = parse("in a; out b; X(a p) X(p q) X(q r) X(r b)", 3)


def proves(found, start):
    checked = check(found.certificate)
    return (checked.verdict, str(checked.lhs), checked.rhs) == ("proved", str(start), found.result)


def circuit(rng, dim, wires, count):
    made = gates.identity(dim, wires)
    for _ in range(count):
        gate = rng.choice([gates.h, gates.cx, gates.toffoli, gates.cz, gates.swap, gates.t])(dim)
        above = rng.randint(0, spare := wires - len(gate.inputs))
        made >>= gates.identity(dim, above) @ gate @ gates.identity(dim, spare - above)
    return made


@pytest.mark.parametrize("rules", [None, "basic", "h4,hopf,ba1"])
def test_simplifying_keeps_the_matrix_and_never_grows(rules):
    rng, smaller = random.Random(3), 0
    for _ in range(40):
        labels = rng.choice([(), ("2", "1/2", "0")])
        start = random_diagram(rng, rng.choice([2, 3, 4, 5]), 8, 3, labels)
        found = zhx.simplify(start, rules, work=rng.choice([0, 30, 3000]))
        assert found.result.size < start.size or str(found.result) == str(start)
        assert np.allclose(reference_matrix(found.result), reference_matrix(start))
        assert proves(found, start)
        smaller += found.result.size < start.size
    assert smaller > 15


@pytest.mark.parametrize("dim", [2, 3, 5])
def test_a_circuit_shrinks_and_cancels_against_its_inverse(dim):
    start = circuit(random.Random(dim), dim, 3, 12)
    found = zhx.simplify(start, work=10_000)
    assert found.result.size < start.size
    assert matrix(found.result) == matrix(start)
    assert zhx.simplify(start >> start.adjoint()).result == gates.identity(dim, 3)


def test_labels_multiply_and_a_cancelled_search_keeps_what_it_has():
    assert zhx.simplify(parse("out x; Z(x a b) H[2](a) H[3](b)", 3), work=2000).result.size == 2
    start = circuit(random.Random(0), 3, 4, 30)
    for patience in (0, 3, 10):
        looks = iter(range(patience))
        found = zhx.simplify(start, cancelled=lambda looks=looks: next(looks, None) is None)
        assert found.limit == "cancelled"
        assert proves(found, start)


def test_every_rewrite_is_a_checked_step():
    rng, count = random.Random(5), 0
    for _ in range(12):
        start = random_diagram(rng, rng.choice([2, 3]), 5, 2)
        for step in zhx.rewrites(start, "basic,lemmas", max_growth=4)[:10]:
            assert np.allclose(reference_matrix(step.result), reference_matrix(start))
            assert proves(step, start)
            count += 1
    assert count > 50


def test_steps_chain_into_a_lemma_and_a_run(store, tmp_path):
    (first,) = zhx.rewrites(EIGHT, "h4:forward")
    (both,) = first.rewrites("h4:forward")
    assert (first >> zhx.rewrites(first.result, "h4")[0]).certificate == both.certificate
    assert both.result == gates.identity(3)
    assert proves(both, EIGHT)
    assert both.latex().count("h4") >= 2
    with pytest.raises(InputError, match="does not start"):
        first >> first
    lemma = both.lemma("eight", file := tmp_path / "mine.zhr")
    for rules in ([lemma], str(file)):
        step = zhx.rewrites(EIGHT, rules)[0]
        assert step.result == both.result
    for derivation in (both, step, zhx.simplify(EIGHT), zhx.simplify(gates.identity(3))):
        run = derivation.store(store)
        assert (run.stop, list(faults(store, run))) == ("proved", [])
    with pytest.raises(InputError, match="this is unequal"):
        zhx.Derivation(zhx.prove(gates.h(3), gates.x(3)).certificate)


def test_the_command(tmp_path):
    zhx.save(EIGHT, file := tmp_path / "eight.zh")
    out, proof = tmp_path / "out.zh", tmp_path / "proof.json"
    facts = zhx_json("simplify", file, "--out", out, "--proof", proof, "--no-store")
    assert (facts["before"], facts["after"]) == (12, 0)
    assert check(read(proof)).rhs == zhx.load(out) == gates.identity(3)
    assert "no such folder" in refusal("simplify", file, "--out", tmp_path / "no" / "a.zh")
