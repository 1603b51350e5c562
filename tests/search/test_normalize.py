import random
from collections import Counter
from dataclasses import replace
from itertools import chain

import pytest
from sampling import random_diagram

from zhx import InputError, matrix, parse
from zhx.calculus.canonical import canonical_fused, key
from zhx.calculus.composition import transpose
from zhx.calculus.fused import Box, Fused, fuse, unfuse
from zhx.constructions.circuit import Circuit, Gate
from zhx.prover.forms.matrix_forms import parity
from zhx.prover.forms.normal_forms import form_of, obstacles
from zhx.rules.kernel.checker import check
from zhx.rules.language.syntax import parse_rules
from zhx.search.hunt.census import census
from zhx.search.normalize import STRATEGIES, normalize


@pytest.mark.parametrize(
    "dim, wires, size", [(2, 2, 8), (3, 2, 8), (3, 3, 6), (4, 1, 8), (5, 1, 8)]
)
def test_normal_diagrams_with_one_matrix_and_parity_are_identical(dim, wires, size):
    seen = {}
    for fused in chain.from_iterable(census(dim, wires, size)):
        for variant in (replace(fused, sqrt=sqrt) for sqrt in (0, 1)):
            if not obstacles(variant):
                assert seen.setdefault((matrix(variant), parity(variant)), variant) == variant
    assert {"phase", "graph", "zero"} <= set(map(form_of, seen.values()))


@pytest.mark.parametrize("dim", [2, 3])
def test_constraints_on_the_boundary_reach_the_one_normal_form_of_their_matrix(dim):
    rng, seen, forms = random.Random(dim), {}, Counter()
    for _ in range(150):
        boxes, wires = [], rng.choice([2, 3])
        for tail in ((), (3,), (3,), (3,), (4,), (4,)):
            legs = sorted(rng.choices(range(wires), k=rng.randint(0, 2)))
            boxes.append(Box((*legs, *tail)))
        attempt = normalize(unfuse(Fused(dim, 5, (0,), (1, 2), tuple(boxes), 5)))
        assert attempt.outcome == "normal", (attempt, attempt.start)
        assert (
            seen.setdefault((matrix(attempt.start), parity(fuse(attempt.start))), attempt.result)
            == attempt.result
        )
        forms[attempt.form] += 1
    assert len(seen) < 140
    assert min(forms[form] for form in ("graph", "subset", "zero")) > 0


@pytest.mark.parametrize("strategy", STRATEGIES)
def test_every_strategy_ends_with_a_checked_proof(strategy):
    rng = random.Random(4)
    for _ in range(20):
        diagram = random_diagram(rng, rng.choice([2, 3, 4, 5]), 8, labels=["2"])
        attempt = normalize(diagram, strategy, work=5000)
        checked = check(attempt.certificate)
        assert (key(checked.lhs), key(checked.rhs)) == (key(diagram), key(attempt.result))
        assert {matrix(stage.diagram) for stage in attempt.stages} == {matrix(diagram)}
        assert key(attempt.stages[-1].diagram) == key(attempt.result)
        assert (attempt.outcome == "normal") == (not attempt.obstacles)


def test_two_circuits_for_one_permutation_have_one_normal_form():
    cx = [Gate("CX", (0, 1)), Gate("CX", (1, 0), -1), Gate("CX", (0, 1)), Gate("H", (0,), 2)]
    swaps = [Circuit.of(3, 2, gates) for gates in (cx, [Gate("SWAP", (0, 1))])]
    assert len({normalize(swap.diagram()).result for swap in swaps}) == 1
    forth = Circuit.of(3, 2, [Gate("C0X", (0, 1)), Gate("C0X", (1, 0))])
    inverses = forth.adjoint().diagram(), transpose(forth.diagram())
    first, second = map(normalize, inverses)
    assert (first.form, first.result) == ("graph", second.result)


@pytest.mark.parametrize(
    "text, rules, obstacle",
    [
        ("H(a a) H(b b)", "basic", "Gauss sum"),
        ("out a; H[2](a)", "paper", "labelled"),
        ("out x; Z(x a b c) H(a b c)", "basic", "only fr"),
    ],
)
def test_stuck_says_what_blocks_it(text, rules, obstacle):
    attempt = normalize(parse(text, 3), rules=rules)
    assert attempt.outcome == "stuck"
    assert obstacle in attempt.remark
    assert attempt.stage == "simplify"


def test_best_first_goes_where_path_sum_stops():
    # The square of a Gauss sum: x^2 + y^2 is a product of two linear forms.
    diagram = parse("H(a a) H(b b)", 5)
    assert normalize(diagram, rules="basic").outcome == "stuck"
    assert normalize(diagram, "best-first", "basic").result == parse("empty", 5)


def test_fusing_uses_no_rule():
    diagram = parse("in a; out b; Z(a s) X(s b)", 3)
    attempt = normalize(diagram, "fuse")
    assert attempt.checked.steps == 0
    assert canonical_fused(fuse(attempt.result)) == canonical_fused(fuse(diagram))


def test_a_list_of_rules_is_applied_in_its_order():
    diagram = parse("in a; out b; X(a s) X(s t) Z(t u) Z(u b)", 3)
    for rules in (["zs", "x-id-2", "id"], ["x-id-2", "zs", "id"]):
        attempt = normalize(diagram, "rules", rules)
        assert [stage.move for stage in attempt.stages[1:]] == rules
        assert attempt.outcome == "normal"


def test_rules_that_circle_or_grow_end():
    wire = parse("in a; out b; Z(a b)", 3)
    circle = parse_rules("rule there: Z(a b) = X(a s) X(s b)\nrule back: X(a s) X(s b) = Z(a b)")
    assert normalize(wire, "rules", circle).outcome == "stuck"
    growing = parse_rules("rule more: Z(a b) = Z(a s) Z(s b)")
    assert normalize(wire, "rules", growing).limit == "size"


def test_what_cannot_run_is_refused():
    with pytest.raises(InputError, match="no strategy"):
        normalize(parse("empty", 3), "magic")
    with pytest.raises(InputError, match="add basic"):
        normalize(parse("empty", 3), rules="zs,hs")
