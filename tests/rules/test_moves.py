import random
from itertools import islice

import pytest
from rewritten import random_rewrite
from sampling import random_diagram

from zhx import InputError, matrix, parse
from zhx.calculus.canonical import canonical_fused
from zhx.calculus.fused import Box, Fused, fuse, unfuse
from zhx.prover.permutations import cases
from zhx.prover.record.rewrites import as_lemmas
from zhx.prover.search.moves import REDUCE, Move, Moves
from zhx.prover.sums.sums import Sum
from zhx.rules.kernel.checker import check
from zhx.rules.language.syntax import parse_rules
from zhx.rules.library import select

DIMENSIONS = (2, 3, 4, 5, 7)
BASIC = {"hs", "ba1", "ba2", "cy"}


def summed(dim, wires, monomials):
    """The sum of w^polynomial over all but the first variables of xyzuv."""
    boxes = [Box(tuple(sorted(map("xyzuv".index, m.strip("1"))))) for m in monomials.split()]
    variables = 1 + max([wires - 1, *(v for box in boxes for v in box.legs)])
    return Fused(dim, variables, (), tuple(range(wires)), tuple(boxes), len(boxes))


def rules_of(start, action, rules="paper"):
    """The rules that the checker finds behind a move, and the polynomial that it leaves."""
    total = Sum(start, rules == "paper" and start.dim != 4, record=True)
    action(total)
    lemma = total.chain.equation("move", total.named())
    assert matrix(lemma.rhs) == matrix(start)
    certificate = Moves(select(rules, start.dim)).certificate(
        unfuse(start), unfuse(lemma.rhs), [lemma]
    )
    return set(check(certificate).rules), total.terms


@pytest.mark.parametrize("dim", DIMENSIONS)
@pytest.mark.parametrize("monomial", ["1", "x", "xy", "xxy", "xyzu"])
def test_d_equal_monomials_cancel(dim, monomial):
    used, terms = rules_of(summed(dim, 4, f"{monomial} " * dim), lambda total: None, "basic")
    assert not terms
    assert "cy" in used


@pytest.mark.parametrize("dim", DIMENSIONS)
def test_a_constraint_eliminates_its_variable(dim):
    for factor in (c for c in range(1, dim) if dim != 4 or c != 2):
        # u (c z + xy + 1) + x z^2, and z = -(xy + 1)/c.
        start = summed(dim, 2, "uz " * factor + "uxy u xzz")
        used, terms = rules_of(start, lambda total: total.eliminate(3, 2), "basic")
        square = pow(factor, -2, dim)
        expected = {(0, 0, 0, 1, 1): square, (0, 0, 1): 2 * square % dim, (0,): square}
        assert terms == {legs: c for legs, c in expected.items() if c}
        assert used <= BASIC


@pytest.mark.parametrize("dim", DIMENSIONS)
def test_an_inner_variable_changes(dim):
    start = summed(dim, 1, "yy")
    used, terms = rules_of(start, lambda total: total.change(1, dim - 1, {(0, 0): 1}), "basic")
    y = max(max(legs) for legs in terms)
    expected = {(y, y): 1, (0, 0, y): -2 % dim, (0, 0, 0, 0): 1}
    assert terms == {legs: c for legs, c in expected.items() if c}
    assert used <= BASIC


@pytest.mark.parametrize("dim", [2, 3, 5, 7])
def test_exponents_fall_only_with_fr(dim):
    start = summed(dim, 2, "x" * (2 * dim - 1) + "y")
    assert rules_of(start, lambda total: None)[1] == {(0, 1): 1}
    assert rules_of(start, lambda total: None, "basic") == (set(), {start.boxes[0].legs: 1})


@pytest.mark.parametrize("dim", [2, 3, 5, 7])
@pytest.mark.parametrize(
    "wires, monomials, action",
    [
        (2, "xz yu", lambda total: cases.combine(total, 2, 3)),
        (2, "xyz x y", lambda total: cases.restrict(total, 2)),
        (1, "xyz z xy", lambda t: cases.isolate(t, 2, 1, cases.determined(t, 2, 1, [0]))),
        (1, "xy", lambda total: cases.rescale(total, 1, 0, 1, total.dim - 1)),
        (1, "xy y", lambda total: cases.sort(total, 1)),
    ],
)
def test_the_case_splits_are_derived(dim, wires, monomials, action):
    assert rules_of(summed(dim, wires, monomials), action)[0] <= BASIC | {"fr"}


def test_a_false_move_is_not_accepted():
    moves, start = Moves(select("paper", 3)), summed(3, 1, "xy")
    wrong = Move("double", lambda total: setattr(total, "weight", total.weight + 2))
    with pytest.raises(InputError, match="do not meet"):
        moves.certify(start, [wrong], moves.result(start, wrong), [])


OWN = parse_rules(
    "rule gauss if d = 3: H(a a) H(b b) H(c c) H(e e) = empty\n"
    "rule multiply: Z(a* p q) H[r](p) H[s](q) sqrt = Z(a* p) H[r*s](p)\n"
)


@pytest.mark.parametrize(
    "rules",
    ["paper", "basic", "basic,o,nz", "zs,hs,ba1", "ba2,cy", "lemmas", "fr,nz", [*OWN, "basic"]],
)
@pytest.mark.parametrize("dim", [2, 3])
def test_every_move_keeps_the_matrix_and_expands_within_its_set(rules, dim):
    rng, moves, names = random.Random(dim), Moves(select(rules, dim)), set()
    for _ in range(8):
        start = fuse(random_diagram(rng, dim, 5, 2, labels=["2"], kinds="ZZXHHH"))
        if moves.polynomial and rng.random() < 0.8:
            start = moves.result(start, REDUCE)
        found = list(islice(moves.successors(start), 150))
        for move, result in rng.sample(found, min(6, len(found))):
            assert matrix(result) == matrix(start)
            used = moves.certify(start, [move], result, [])["rules"]
            assert set(used) <= {schema.name for schema in moves.schemas}
            names.add(move.name)
    assert names


@pytest.mark.parametrize("name", ["o", "nz", "fr", "hopf", "h4", "gauss"])
def test_a_rule_is_a_move_in_both_directions(name):
    rule = [OWN[0]] if name == "gauss" else name
    moves = Moves(select(rule, 3))
    sides = [canonical_fused(fuse(side)) for side in moves.schemas[0].instance()]
    for start, end in (sides, sides[::-1]):
        assert any(result == end for _, result in moves.successors(start))


def test_a_label_variable_takes_any_label():
    moves = Moves(select(OWN[1:], 3))
    start, end = (
        fuse(parse(s, 3)) for s in ("out a; Z(a p q) H[s](p) H(q)", "out a; H[s*w](a) sqrt^-1")
    )
    (move,) = (move for move, result in moves.successors(start) if result == end)
    assert list(check(moves.certify(start, [move], end, [])).assumptions) == ["multiply"]


@pytest.mark.parametrize("dim", [2, 3])
def test_any_rewrite_of_a_drawn_diagram_is_one_step(dim):
    rng, moves = random.Random(dim), Moves(select(["paper", "lemmas", "definitions", OWN[1]], dim))
    used = set()
    for _ in range(40):
        diagram = random_diagram(rng, dim, 8, labels=["2"])
        for _ in range(4):
            match, host, result = random_rewrite(rng, diagram, moves.schemas)
            checked = check(moves.certificate(diagram, result, as_lemmas(host, match)))
            assert checked.steps <= 1
            used.update(checked.rules)
            diagram = result
    assert len(used) > 15
