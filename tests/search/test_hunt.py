import itertools
import re
from dataclasses import replace

import numpy as np
import pytest
from reference import reference_matrix

from zhx.calculus.canonical import canonical_fused
from zhx.calculus.errors import InputError, TooLarge
from zhx.calculus.fused import Box, Fused, fuse
from zhx.calculus.models import RingModel
from zhx.calculus.semantics import matrix
from zhx.calculus.text import parse
from zhx.prover.proving import prove
from zhx.prover.refutation.catalogue import catalogue
from zhx.prover.refutation.countermodels import Models
from zhx.prover.sums import polynomials
from zhx.rules.checking import check
from zhx.rules.kernel.certificate import loads, read
from zhx.rules.language.syntax import parse_rules
from zhx.rules.library import select
from zhx.search.hunt import adoption
from zhx.search.hunt.census import census
from zhx.search.hunt.classes import decide, settle
from zhx.search.hunt.findings import evidence
from zhx.search.hunt.hunting import hunt
from zhx.search.hunt.independence import independence, status_of
from zhx.search.hunt.quest import Quest, Theory, tools

ONE_ELEMENT = "the ring with one element, s = -1"


def hunted(dim, wires, size, rules="paper", proofs=None, **options):
    return hunt(Quest(Theory.of(dim, rules, **options), wires, size), jobs=1, proofs=proofs)


def shape(lhs, rhs):
    return tuple(canonical_fused(fuse(parse(side))) for side in (lhs, rhs))


@pytest.mark.parametrize(
    ("wires", "diagrams", "classes"),
    [(0, 77, {3: 18, 5: 20}), (1, 176, {2: 21, 3: 57, 5: 67}), (2, 542, {2: 75, 3: 209, 5: 247})],
)
def test_the_census_has_the_known_counts(wires, diagrams, classes):
    for dim, count in classes.items():
        every = [fused for level in census(dim, wires, 6) for fused in level]
        assert len(every) == len(set(map(canonical_fused, every))) == diagrams
        assert len({matrix(fused).key for fused in every}) == count


def test_a_census_past_the_limits_is_refused():
    for bounds in ((3, 9, 1), (101, 3, 1), (3, 2, 40), (3, 0, 10**9)):
        with pytest.raises(TooLarge):
            list(census(*bounds))
    with pytest.raises(InputError, match="negative"):
        list(census(3, 1, -1))


def test_the_catalogue_has_each_kind_of_ring_and_misses_no_character():
    models = [model for model in catalogue(2, 16) if isinstance(model, RingModel)]
    rings = {model.ring.name: model.ring for model in models}
    kinds = {"Z_2", "F_16", "Z_2[t]/(t^3)", "F_4[t]/(t^2)", "Z_2[t, u]/(t^2, u^2)", "Z_2 x F_4"}
    assert kinds <= rings.keys()
    assert len(rings["F_16"].characters) == 15

    probes = [fused for level in census(2, 0, 5) for fused in level]

    def meaning(model):
        return tuple(model.value(fused) for fused in probes)

    for name in ("F_8", "Z_2[t]/(t^3)", "Z_2 x F_4"):
        ring = rings[name]
        every = {meaning(RingModel(ring, chi, s)) for chi in ring.characters for s in (1, -1)}
        assert {meaning(model) for model in models if model.ring is ring} == every


@pytest.mark.parametrize(("dim", "inner"), [(2, 3), (2, 4), (3, 2), (5, 1)])
def test_any_permutation_of_the_summands_is_proved(dim, inner):
    rng, kit = np.random.default_rng(dim + inner), tools(Theory.of(dim, "basic,fr"))

    def diagram(values):
        terms = polynomials.interpolated(
            dim, values.reshape((dim,) * (inner + 1)), range(inner + 1)
        )
        boxes = tuple(Box(legs) for legs, copies in terms.items() for _ in range(copies))
        return Fused(dim, inner + 1, (), (0,), boxes, len(boxes))

    for _ in range(2):
        values = rng.integers(dim, size=(dim, dim**inner))
        outcome = decide(kit, diagram(values), diagram(rng.permuted(values, axis=1)))
        assert outcome.verdict == check(outcome.certificate).verdict == "proved"


def test_for_qubits_all_is_proved_but_the_scalar_of_zero():
    findings = hunted(2, 2, 6)
    assert findings.totals == (542, 75, 467, 0, 0)
    (only,) = findings.equations("underivable")
    assert only.besides
    assert evidence(only).matrix.is_zero


@pytest.fixture(scope="module")
def gauss(tmp_path_factory):
    folder = tmp_path_factory.mktemp("proofs")
    return hunted(5, 1, 6, proofs=folder), folder


def test_each_verdict_has_a_file_that_holds_and_is_true(gauss):
    findings, folder = gauss
    assert findings.totals == (176, 67, 101, 8, 0)
    assert all(c.diagrams - c.classes == sum(c[2:]) for c in findings.by_size.values())
    verdicts = []
    for file in folder.iterdir():
        checked = check(read(file))
        assert file.name.startswith(checked.verdict)
        assert np.allclose(reference_matrix(checked.lhs), reference_matrix(checked.rhs))
        verdicts.append(checked.verdict)
    assert (verdicts.count("proved"), verdicts.count("underivable")) == (101, 9)


def test_adopting_the_gauss_sum_leaves_nothing(gauss, tmp_path):
    zero, sum_ = gauss[0].smallest("underivable")
    assert zero.besides
    assert adoption.equation_text(sum_) == "Z(a) H(s1 s1) = Z(a)"
    file = tmp_path / "found.zhr"
    file.write_text("# mine\nrule twice: X(a s) X(s b) = Z(a b)")
    names = adoption.adopt([sum_], file)
    assert adoption.adopt([sum_, sum_], file) == names
    assert [rule.name for rule in parse_rules(file.read_text())] == ["twice", *names]
    again = hunted(5, 1, 5, f"paper,{file}")
    assert again.totals == (71, 34, 37, 0, 0)
    assert again.equations("underivable") == again.equations("open") == []


def test_frobenius_is_found_underivable_and_no_model_contradicts_a_proof(tmp_path):
    findings = hunted(2, 2, 4, "basic", tmp_path, budget=2000)
    found = {shape(e.lhs, e.rhs): e for e in findings.equations("underivable")}
    square = shape("dim 2; out a b; Z(a p q) H(p q b)", "dim 2; out a b; H(a b)")
    model, difference = evidence(found[square])[1:]
    assert model.ring.size == 4
    assert difference.left != difference.right
    models = list(tools(findings.quest.theory).models.up_to(4))
    proofs = [check(read(file)) for file in tmp_path.glob("proved-*")]
    assert len(proofs) == findings.totals.proved > 0
    for proof, model in itertools.product(proofs, models):
        assert model.value(fuse(proof.lhs)) == model.value(fuse(proof.rhs))


def test_every_equation_can_be_written_as_a_rule():
    equations = hunted(2, 2, 4, "basic", elements=1, budget=0).equations("open")
    assert len(equations) > 30
    for equation in equations:
        kit = tools(Theory.of(2, parse_rules(adoption.rule_text(equation, "mine"))))
        sides = [fuse(side) for side in kit.moves.schemas[0].instance()]
        expected = shape(equation.lhs, equation.rhs)
        swapped = tuple(canonical_fused(replace(s, outputs=s.outputs[::-1])) for s in sides)
        assert expected in (tuple(map(canonical_fused, sides)), swapped)


def test_with_no_budget_and_no_rings_all_but_the_shortest_proofs_stay_open():
    findings = hunted(3, 1, 4, "basic", elements=1, budget=0)
    assert findings.totals == (30, 17, 4, 0, 9)
    assert all("budget of 0" in e.remark and not e.certificate for e in findings.equations("open"))


def test_zeros_that_a_model_tells_apart_differ_at_every_power():
    claims = [
        loads(e.certificate) for e in hunted(2, 0, 5, "basic", budget=2000).equations("underivable")
    ]
    zeros = [claim for claim in claims if matrix(parse(claim["lhs"])).is_zero]
    assert [claim["any_sqrt"] for claim in zeros].count(False) == 1 < len(zeros)
    assert "no power of sqrt" in check(zeros[-1]).remark


def test_a_proof_that_a_model_contradicts_stops_the_hunt():
    kit = tools(Theory.of(3, "paper"))
    weaker = tools(Theory.of(3, "hs")).models.schemas
    members = [fuse(parse(text, 3)) for text in ("empty", "H() H() H()")]
    with pytest.raises(AssertionError, match="tells apart"):
        settle(kit._replace(models=Models(weaker, 3, 1)), 0, members, False)
    with pytest.raises(AssertionError, match="different matrices"):
        settle(kit, 0, [members[0], fuse(parse("H()", 3))], False)


def test_a_model_that_is_not_shown_at_all_arities_is_reported_as_skipped():
    rules = ["basic", *parse_rules("rule again: Z(a s[1..n]) X(s[1..n]) = Z(a s[1..n]) X(s[1..n])")]
    findings = hunted(2, 0, 3, rules, budget=500, elements=4)
    assert {e.model for e in findings.equations("underivable")} <= {ONE_ELEMENT}
    assert findings.equations("open")
    for equation in findings.equations("open"):
        assert "skipped Z_2" in equation.remark
        assert "rule again is shown to hold only up to arity" in equation.remark
    assert "skipped Z_2" in prove(*map(parse, equation[3:5]), rules, work=500).remark


def test_a_model_in_which_the_equation_is_too_wide_is_reported_as_skipped():
    (schema,) = select("o", 5)
    found = Models(select("basic", 5), 5, 25).search(*schema.instance())
    assert found.model is None
    assert re.search("skipped (F_25|Z_5.t.).*: the equation is too wide", found.remark)


def test_o_is_independent_of_basic_in_a_ring_too_large_for_its_matrix():
    theory = Theory.of(5, "basic,o")
    status = status_of(theory, "o")
    assert status.verdict == "independent"
    assert len(check(*status.certificates).rules) == len(theory.rules) - 1
    assert len(status.certificates[0]["model"]["add"]) == 25


def test_a_cancelled_hunt_is_not_finished():
    stages = []
    findings = hunt(
        Quest(Theory.of(3), 1, 6),
        jobs=1,
        progress=lambda *report: stages.append(report),
        cancelled=lambda: stages[-1][0] == "Settling classes" and stages[-1][1] > 0,
    )
    assert not findings.finished
    assert 0 < findings.totals.classes < 57


def test_independence():
    def statuses(dim, rules):
        found = list(independence(Theory.of(dim, rules, elements=dim**2, budget=10_000)))
        for status in found:
            for certificate in status.certificates:
                assert status.rule not in check(certificate).rules
        return {status.rule: (status.verdict, status.arity) for status in found}

    basic = statuses(2, "basic")
    assert [basic[name][0] for name in ("hs", "ba1", "ba2", "cy")] == ["independent"] * 4
    assert basic["zs"][0] == "built-in"
    more = statuses(3, "basic,fr,nz,copy-x")
    assert (more["nz"], more["copy-x"]) == (("derived", None), ("derived", None))
    assert statuses(3, "hs") == {"hs": ("independent", None)}
