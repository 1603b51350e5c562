import random
from dataclasses import replace

import numpy as np
import pytest
from reference import reference_label

from zhx.calculus.errors import InputError
from zhx.calculus.fused import Box, Fused, fuse
from zhx.calculus.models import RingModel
from zhx.calculus.text import parse
from zhx.prover.permutations.summands import equalise
from zhx.prover.record.single_steps import SingleSteps
from zhx.prover.refutation.catalogue import catalogue
from zhx.prover.sums import polynomials
from zhx.rules import standalone
from zhx.rules.kernel.certificate import dumps, loads, read
from zhx.rules.kernel.checker import check
from zhx.rules.kernel.satisfaction import rule_holds
from zhx.rules.library import select
from zhx.search.hunt import adoption
from zhx.search.hunt.census import read_labels
from zhx.search.hunt.classes import decide
from zhx.search.hunt.hunting import hunt
from zhx.search.hunt.independence import status_of
from zhx.search.hunt.quest import Quest, Theory, tools


def decided(dim, lhs, rhs, rules="paper"):
    sides = (fuse(parse(side, dim)) if isinstance(side, str) else side for side in (lhs, rhs))
    return decide(tools(Theory.of(dim, rules)), *sides)


def by_summing(fused):
    """The entries in floating point, from every value of every variable."""
    dim, wires = fused.dim, fused.outputs + fused.inputs
    values = np.indices((dim,) * fused.variables).reshape(fused.variables, dim**fused.variables)
    terms = np.full(values.shape[1], dim ** ((fused.sqrt - len(fused.boxes)) / 2), complex)
    for legs, label in fused.boxes:
        terms *= reference_label(label or "w", dim) ** (values[list(legs)].prod(0) % dim)
    entries = np.zeros(dim ** len(wires), complex)
    np.add.at(entries, dim ** np.arange(len(wires)) @ values[list(wires)], terms)
    return entries


def confirmed(certificate):
    """What the kernel says, once the second checker and a dense evaluation have agreed."""
    checked = check(certificate)
    assert standalone.judge(dumps(certificate).encode())[0] == 0
    assert np.allclose(by_summing(fuse(checked.lhs)), by_summing(fuse(checked.rhs)))
    return checked


def test_a_null_polynomial_goes_by_o_and_not_without():
    sides = "out a; Z(a p q r s t u) H(p q) H(r s) H(t) H(u) sqrt^4", "out a; Z(a)"
    assert "o" in confirmed(decided(4, *sides).certificate).rules
    assert confirmed(decided(4, *sides, "basic").certificate).verdict == "underivable"


@pytest.mark.parametrize(("dim", "seed"), [(4, 0), (4, 5), (6, 2), (9, 3)])
def test_a_polynomial_change_of_variable_is_proved(dim, seed):
    rng, x, y = random.Random(seed), *np.indices((dim, dim))
    a, b, c = (rng.randrange(1, dim) for _ in range(3))
    moved = {4: y + 2 * x * y, 6: y + 4 * x * x * y + 3 * x, 9: y + 3 * y * y}[dim]
    assert (np.sort(moved % dim) == y).all()

    def diagram(y):
        terms = polynomials.interpolated(dim, (a * y**2 + b * x * y + c * y) % dim, range(2))
        boxes = tuple(Box(legs) for legs, copies in terms.items() for _ in range(copies))
        return Fused(dim, 2, (), (0,), boxes, len(boxes))

    assert diagram(y) != diagram(moved)
    assert confirmed(decided(dim, diagram(y), diagram(moved)).certificate).verdict == "proved"


def test_two_sums_without_variables_are_joined():
    moves = tools(Theory.of(9)).moves
    left, right = (moves.sum(fuse(parse("H() sqrt", 9))) for _ in range(2))
    equalise(left, right)
    assert left.named().fused == right.named().fused


@pytest.mark.parametrize(
    ("dim", "lhs", "rhs"),
    [
        (7, "Z(p q r) H(s s p) H(q r)", "empty"),
        (3, "Z(p q r s) H(t t u u p q) H(r s)", "H(p p) sqrt^-1"),
    ],
)
def test_the_equations_that_the_first_release_left_open(dim, lhs, rhs):
    assert confirmed(decided(dim, lhs, rhs).certificate).verdict == "proved"


@pytest.mark.parametrize(("dim", "rules", "rule"), [(3, "basic,o,fr", "fr"), (2, "basic,fr", "cy")])
def test_rules_that_the_others_imply(dim, rules, rule):
    status = status_of(Theory.of(dim, rules, elements=1), rule)
    assert status.verdict == "derived"
    assert rule not in confirmed(*status.certificates).rules


@pytest.fixture(scope="module")
def six(tmp_path_factory):
    folder = tmp_path_factory.mktemp("six")
    return hunt(Quest(Theory.of(6), 0, 4), jobs=1, proofs=folder), folder


def test_both_checkers_accept_a_hunt_at_composite_d(six):
    findings, folder = six
    verdicts = [confirmed(read(file)).verdict for file in folder.iterdir()]
    assert findings.totals.open == 0
    assert verdicts.count("proved") == findings.totals.proved > 0
    assert verdicts.count("underivable") == findings.totals.underivable + 1 > 2


def test_a_proof_of_a_hunt_has_an_outline_of_all_its_steps(six):
    for file in six[1].glob("proved-*"):
        moves = SingleSteps(certificate := read(file)).moves
        assert "outline" in certificate
        assert sum(move.uses for move in moves) == check(certificate).steps


def test_the_smallest_of_each_family_close_the_census(six, tmp_path):
    findings, file = six[0], tmp_path / "found.zhr"
    heads, every = findings.smallest("underivable"), findings.equations("underivable")
    assert findings.closed
    assert len(heads) < len(every)
    assert sorted(e for head in heads for e in findings.family(head)) == sorted(every)
    adoption.adopt(heads, file)
    again = hunt(Quest(Theory.of(6, f"paper,{file}"), 0, 4), jobs=1)
    assert again.equations("underivable") == again.equations("open") == []


@pytest.mark.parametrize(
    ("dim", "lhs", "rhs", "rule"),
    [
        (3, "Z(p) H(p) sqrt", "Z(p) H(p)", "zero"),
        (9, "H(p p)", "empty", "gauss"),
        (6, "H(p p)", "Z(p) H(p)", "character"),
        (8, "H(p) H(p) sqrt", "Z(p) H(p)", "character"),
    ],
)
def test_the_set_scalars_proves_what_paper_cannot(dim, lhs, rhs, rule):
    assert confirmed(decided(dim, lhs, rhs).certificate).verdict == "underivable"
    assert rule in confirmed(decided(dim, lhs, rhs, "paper,scalars").certificate).rules


@pytest.mark.parametrize("dim", [4, 6])
def test_the_rule_character_is_decided_in_rings_as_its_instances_are(dim):
    (schema,), answers = select("character", dim), set()
    instances = [[*map(fuse, schema.instance(each))] for each in schema.small_arities(2 * dim)]
    for model in (m for m in catalogue(dim, 12) if isinstance(m, RingModel)):
        holds = all(model.value(lhs) == model.value(rhs) for lhs, rhs in instances)
        assert rule_holds(model, schema).shown == holds
        answers.add(holds)
    assert answers == {True, False}


def test_a_census_with_labels(tmp_path):
    quest = Quest(Theory.of(2, "paper"), 1, 2, read_labels("1, i, w, sqrt(-1)", 2))
    assert quest.labels == ("1", "i")
    without = hunt(quest, jobs=1)
    assert without.totals.diagrams == 1 + 3 + (6 + 3 + 3)
    for equation in without.equations("underivable"):
        confirmed(loads(equation.certificate))
    found = hunt(replace(quest, theory=Theory.of(2, "paper,labels")), jobs=1, proofs=tmp_path)
    assert found.totals.proved == sum(without.totals[2:]) > without.totals.proved
    assert {confirmed(read(file)).verdict for file in tmp_path.iterdir()} == {"proved"}
    with pytest.raises(InputError, match="no list of labels"):
        read_labels("1,,i", 2)
