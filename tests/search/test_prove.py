import random
from dataclasses import replace

import pytest
from rewritten import random_pair

from zhx import InputError, load, matrix, parse
from zhx.calculus.canonical import key
from zhx.calculus.composition import compose
from zhx.constructions.circuit import ARITY, Circuit, Gate, gate_diagram
from zhx.loaders import Chain
from zhx.prover.links import overall, prove_links
from zhx.prover.proving import derive, prove
from zhx.prover.search.moves import Moves
from zhx.rules.kernel.certificate import dumps, loads
from zhx.rules.kernel.checker import check
from zhx.rules.language.syntax import parse_rules
from zhx.rules.library import select

BASIC = {"hs", "ba1", "ba2", "cy"}
WIRE, CUBE = "in a; out a", "in x; out y; Z(x a b c) H(a b c u) H(u p) H(p q) H(q y)"


def proved(lhs, rhs, rules="paper", **options):
    """What the checker says of the file that the prover writes."""
    verdict = prove(lhs, rhs, rules, **options)
    assert verdict.verdict == "proved", verdict
    checked = check(loads(dumps(verdict.certificate)))
    assert (key(checked.lhs), key(checked.rhs)) == (key(lhs), key(rhs))
    return checked


def circuit(seed, dim, qudits, gates):
    rng = random.Random(seed)
    names = rng.choices(["H", "X", "CX", "Toffoli", "C0X"], k=gates)
    made = [Gate(name, tuple(rng.sample(range(qudits), ARITY[name]))) for name in names]
    return Circuit.of(dim, qudits, made)


@pytest.mark.parametrize("dim", [2, 3, 4, 5, 7])
def test_every_lemma_is_derived_from_basic(dim):
    moves = Moves(select("basic", dim))
    for schema in select("lemmas", dim):
        for arities in [*schema.small_arities(3), dict.fromkeys(schema.arities, 12)]:
            verdict = derive(*schema.instance(arities), moves, 10**6)
            assert verdict.verdict == "proved"
            assert set(verdict.checked.rules) <= BASIC


def test_a_lemma_shows_its_derivation():
    stages = prove(*select("push", 3)[0].instance({"n": 3}), "basic", matrices=False).stages
    assert len(stages) > 3
    assert len({matrix(stage.diagram) for stage in stages}) == 1


@pytest.mark.parametrize("dim", [3, 5, 7])
def test_the_two_figures_of_the_paper_are_equal(real_files, dim):
    proved(*(load(real_files / "paper" / f"{name}.tikz", dim) for name in ("pR", "pR-short")))


@pytest.mark.parametrize("dim", [2, 3, 4, 5, 7])
def test_the_toffoli_gate_has_order_d(dim):
    proved(compose(*[gate_diagram(dim, "Toffoli")] * dim), Circuit.of(dim, 3, []).diagram())


def test_a_circuit_and_its_inverse_cancel_with_no_matrix(monkeypatch):
    monkeypatch.setattr("zhx.prover.refutation.comparison.matrix", None)
    forth = circuit(1, 3, 8, 200)
    both = compose(forth.diagram(), forth.adjoint().diagram())
    verdict = prove(both, Circuit.of(3, 8, []).diagram())
    assert verdict.verdict == "proved"
    assert len(verdict.stages) < 150 < verdict.checked.steps / 100


def test_two_long_circuits_are_compared_through_an_inverse():
    first = circuit(3, 3, 8, 100)
    commutator = Gate("CX", (0, 1)), Gate("X", (0,)), Gate("CX", (0, 1), -1), Gate("X", (0,), -1)

    def with_gates(*more):
        return replace(first, gates=(*first.gates[:50], *more, *first.gates[50:])).diagram()

    proved(first.diagram(), with_gates(*commutator, Gate("X", (1,))))
    assert prove(first.diagram(), with_gates(*commutator)).verdict == "unequal"


def test_the_size_of_a_step_does_not_grow_with_the_circuit():
    def bytes_per_step(gates):
        forth = circuit(2, 2, 6, gates)
        both = compose(forth.diagram(), forth.adjoint().diagram())
        steps = prove(both, Circuit.of(2, 6, []).diagram()).certificate["proof"]["left"]
        return sum(len(part) for step in steps for part in step[1:]) / len(steps)

    assert bytes_per_step(600) < 1.2 * bytes_per_step(60)


@pytest.mark.parametrize("dim, rules", [(2, "paper"), (3, "paper"), (4, "basic")])
def test_random_rewrites_are_undone(dim, rules):
    rng, schemas = random.Random(dim), select(f"{rules},lemmas", dim)
    for _ in range(15):
        proved(*random_pair(rng, dim, schemas), rules)


@pytest.mark.parametrize("dim", [2, 3])
@pytest.mark.parametrize("name", ["o", "nz"])
def test_fr_derives_the_other_further_rules(dim, name):
    assert "fr" in proved(*select(name, dim)[0].instance(), "basic,fr").rules


def test_sums_that_differ_by_a_permutation_are_joined():
    square = "Z(a b c e) H(a b) H(c e)"
    proved(parse(square, 3), parse("Z(a b) Z(c e f g) H(a b c e) H(f g)", 3))


def test_one_rule_is_one_step():
    checked = proved(*select("ba2", 3)[0].instance({"n": 2, "m": 2}))
    assert (checked.rules, checked.steps) == (("ba2",), 1)


def test_a_proof_stops_where_the_two_reductions_meet():
    rest = "; H(c p) H(p q) H(q r) H(r s) H(s t) H(t u) H(u v) H(v e) H(e f) H(f g)"
    starts = "Z(x) H(x y) H(y z) Z(z)", "sqrt^2"
    whole, part = (
        derive(*(parse(form.format(start), 3) for start in starts), Moves(select("basic", 3)), 9999)
        for form in ("in c; out g; {}" + rest, "{}")
    )
    assert whole.checked.steps == part.checked.steps


def test_only_the_chosen_rules_are_used():
    h4 = parse("in a; out b; H(a p) H(p q) H(q r) H(r b)", 3), parse(WIRE, 3)
    assert proved(*h4, "zs,hs,ba1").rules == ("ba1",)
    assert prove(*h4, "zs,hs", work=20_000, models=None).verdict == "open"
    assert proved(parse(CUBE, 3), parse(WIRE, 3)).rules == ("fr",)
    assert prove(parse(CUBE, 3), parse(WIRE, 3), "basic").verdict == "underivable"


def test_zero_absorbs_d_but_not_its_root():
    zero = parse("out a a; Z(s) H(s)", 3)
    proved(zero, parse("out a b; Z(s) H(s) H(a) X(b) sqrt^1000000", 3))
    assert prove(zero, replace(zero, sqrt=1)).verdict == "underivable"


def test_a_users_rule_works_inside_a_reduced_diagram():
    (rule,) = parse_rules("rule cube if d = 3: Z(x a b c) H(a b c y) = H(x y)")
    lhs = parse("out x; Z(x a b c) H(a b c s) X(s t) X(t u) H(u)", 3)
    checked = proved(lhs, parse("out x; H(x u) H(u)", 3), ["basic", rule])
    assert list(checked.assumptions) == ["cube"]


def test_labelled_boxes_stay_as_they_are():
    proved(parse("out a; X(a s) X(s t) H[r](t)", 3), parse("out a; H[r](a)", 3))
    assert prove(parse("out a; H[r](a)", 3), parse("out a; H[s](a)", 3)).verdict == "unequal"


def test_unequal_names_an_entry_and_a_missing_scalar():
    lhs, rhs = parse("in a; out b; H(a b)", 3), parse("in a; out b; H(a p) X(p b)", 3)
    verdict = prove(lhs, rhs)
    assert (verdict.verdict, verdict.entry, verdict.missing_sqrt) == ("unequal", (1, 1), None)
    assert check(verdict.certificate).verdict == "unequal"
    assert prove(replace(lhs, sqrt=3), lhs).missing_sqrt == 3


def test_a_difference_is_found_where_no_matrix_fits():
    verdict = prove(*(Circuit.of(3, 30, gates).diagram() for gates in ([Gate("CX", (3, 20))], [])))
    assert (verdict.verdict, verdict.missing_sqrt) == ("unequal", None)
    assert prove(replace(verdict.lhs, sqrt=verdict.lhs.sqrt + 3), verdict.lhs).missing_sqrt == 3


def test_open_names_the_budget_and_repeats():
    sides = [parse(f"{text}; H(g g) H(h h)", 3) for text in (CUBE, WIRE)]
    first, second = (prove(*sides, "basic,nz", work=3000, models=None) for _ in range(2))
    assert (first.verdict, first.limit, first.certificate) == ("open", "work", None)
    assert first == second
    assert prove(*sides, "basic,nz", cancelled=lambda: True).limit == "cancelled"
    assert prove(*sides, "basic,nz", timeout=0).limit == "timeout"


def test_diagrams_of_different_shapes_are_refused():
    with pytest.raises(InputError, match="1 input and 1 output,"):
        prove(parse(WIRE, 3), parse("out a a", 3))
    with pytest.raises(InputError, match="d = 5"):
        prove(parse(WIRE, 3), parse(WIRE, 5))


def test_a_chain_is_taken_link_by_link():
    sides = tuple(parse(side, 3) for side in ("Z()", "sqrt^2", "empty", "sqrt"))
    links = prove_links(Chain(sides, ("=", "propto", "=")), "basic")
    assert [(link.verdict, link.missing_sqrt) for link in links] == [
        ("proved", None),
        ("proved", 2),
        ("unequal", -1),
    ]
    assert overall(links) == "unequal"
