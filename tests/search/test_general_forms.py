"""Every narrow diagram at prime d has a normal form, and its matrix tells which."""

import random
from collections import Counter
from dataclasses import replace
from fractions import Fraction
from itertools import chain

import pytest
from command_line import zhx_json
from sampling import random_diagram

from zhx import matrix, normalize, parse
from zhx.calculus.fused import fuse, unfuse
from zhx.calculus.numbers import Number
from zhx.constructions.universality import matrix_diagram
from zhx.prover.counting.counting import join_by_counting
from zhx.prover.counting.expressions import side
from zhx.prover.counting.numerals import numeral
from zhx.prover.forms.matrix_forms import name_of_form, parity
from zhx.prover.record.equations import as_read
from zhx.prover.record.outline import Trail, outlined
from zhx.rules import standalone
from zhx.rules.kernel.certificate import dumps
from zhx.rules.kernel.checker import check
from zhx.search.hunt.census import census

LABELS = "paper,labels"
# Its entries are too many summands for the `sum` form.
LONG = "in x; out y; Z(x p q) Z(y r s) H(p a a b) H(b q c c) H(r e e f) H(f s g g h) Z(h)"


def judged(certificate):
    return standalone.judge(dumps(certificate).encode())[0]


def disguised(rng, diagram):
    """Another diagram with the same matrix and parity: a product with a random way to write 1."""
    text = rng.choice(["Z(k) H(k l l) sqrt^-1", "Z(k) H(k l n) Z(l n m) H(m)"])
    return parse(f"{diagram}\n{text}")


@pytest.mark.parametrize(("dim", "wires", "size"), [(2, 1, 5), (3, 1, 5), (5, 0, 4)])
def test_the_census_has_one_form_for_each_matrix_and_parity(dim, wires, size):
    seen, count = {}, 0
    for fused in chain.from_iterable(census(dim, wires, size)):
        # Every diagram is scaled to the matrix of the first of its class, so that many coincide.
        first = seen.setdefault(matrix(fused).digest(up_to_sqrt=True), fused)
        fused = replace(fused, sqrt=matrix(first).sqrt_ratio(matrix(fused)) or 0)
        attempt = normalize(unfuse(fused))
        assert attempt.outcome == "normal", (attempt, attempt.start)
        count += (key := (matrix(fused), parity(fused))) in seen
        assert seen.setdefault(key, attempt.result) == attempt.result
    assert count > 5


@pytest.mark.parametrize(("dim", "count"), [(2, 25), (3, 12)])
def test_random_diagrams_with_one_matrix_and_parity_get_one_form(dim, count):
    rng, forms = random.Random(dim), Counter()
    for _ in range(count):
        diagram = random_diagram(rng, dim, 10, 2, kinds="ZXHHH")
        first, second = normalize(diagram), normalize(other := disguised(rng, diagram))
        assert matrix(other) == matrix(diagram) == matrix(first.result)
        assert (first.outcome, first.result) == ("normal", second.result), diagram
        forms[first.form] += 1
    assert 0 < forms["sum"] < count


@pytest.mark.parametrize(
    ("dim", "text", "rules", "form"),
    [
        (3, "H(a a)", "paper", "sum"),
        (5, "H(a a)", "basic,o", "sum"),
        (3, "Z(a) H(a) sqrt", "paper", "zero"),
        (3, LONG, "paper", "cases"),
        (3, "out x; H[2](x)", LABELS, "table"),
        (3, "H(a a)", LABELS, "table"),
        (2, "in a; out b; Z(a b p q) H[i](p) H[i](q) sqrt", LABELS, "phase"),
        (3, "out x; H[0](x)", LABELS, "graph"),
    ],
)
def test_a_form_is_accepted_by_both_checkers_and_is_its_own_form(dim, text, rules, form):
    attempt = normalize(parse(text, dim), rules=rules)
    assert (attempt.form, attempt.stage) == (form, None)
    assert judged(attempt.certificate) == 0
    assert {matrix(stage.diagram) for stage in attempt.stages} == {matrix(attempt.start)}
    again = normalize(parse(str(attempt.result)), rules=rules)
    assert (again.result, again.checked.steps) == (attempt.result, 0)
    assert name_of_form(fuse(parse(f"{attempt.result}\nZ() sqrt^-2"))) is None


def test_the_gauss_sum_on_a_qutrit_is_its_own_form():
    assert normalize(parse("H(a a)", 3)).checked.steps == 0


def test_the_gauss_sum_has_a_form_at_a_large_prime():
    assert normalize(parse("H(a a)", 11)).form == "sum"


def test_parity_separates_two_forms_until_the_rules_for_labels_join_them():
    for dim, pair in (
        (5, ["H(a a)", "empty"]),
        (3, ["out x; Z(x) Z(a) H(a) sqrt", "out x; H(x) H(a) Z(a) sqrt"]),
    ):
        diagrams = [parse(text, dim) for text in pair]
        assert len({normalize(diagram).result for diagram in diagrams}) == 2
        assert len({normalize(diagram, rules=LABELS).result for diagram in diagrams}) == 1


@pytest.mark.parametrize("dim", [2, 3])
def test_labelled_diagrams_with_one_matrix_get_one_form(dim):
    rng = random.Random(dim)
    for _ in range(6):
        diagram = random_diagram(rng, dim, 8, 2, ["2", "a", "0", "i"])
        first, second = (
            normalize(g, rules=LABELS) for g in (diagram, matrix_diagram(matrix(diagram)))
        )
        assert (first.outcome, first.result) == ("normal", second.result), diagram


@pytest.mark.parametrize("dim", [2, 3, 5])
def test_a_numeral_is_1_on_a_guard_of_0_and_its_number_on_a_guard_of_1(dim):
    rng = random.Random(dim)
    counts = [Fraction(rng.randrange(dim**3), dim**2) for _ in range(dim)]
    values = matrix(side(dim, numeral(dim, counts)))
    assert values[0, 0] == 1
    assert values[1, 0] == Number.sum(Number.root(c, dim) * n for c, n in enumerate(counts))


def test_counting_joins_two_diagrams_with_one_matrix():
    sides = [parse(t, 3) for t in ("Z(p q r s) H(t t u u p q) H(r s)", "H(p p) sqrt^-1")]
    trails = [Trail(as_read(diagram)) for diagram in sides]
    assert join_by_counting(*trails)
    assert set(check(outlined(*sides, *trails)[0]).rules) <= {"hs", "ba1", "ba2", "cy", "fr"}
    assert not join_by_counting(*(Trail(fuse(parse(t, 3))) for t in ("H(p p)", "H(p p) H()")))


WIDE = " ".join(f"x{k}" for k in range(7))
DENSE = " ".join(f"s{k}" for k in range(9))


@pytest.mark.parametrize(
    ("dim", "text", "rules", "work", "stage", "why"),
    [
        (3, f"out {WIDE}; H({WIDE} a a)", "paper", 10**6, "evaluate", "3^7 entries"),
        (17, "H(a a) H(b b c c)", "paper", 10**6, "evaluate", "only up to d = 13"),
        (3, f"H[2]({DENSE}) H[3]({DENSE})", LABELS, 10**6, "tabulate", "limit of 7 variables"),
        (3, LONG, "paper", 1500, "count", "work ran out"),
        (3, "in x; out y; H[2](x y a a)", LABELS, 2000, "tabulate", "work ran out"),
    ],
)
def test_an_attempt_that_stops_says_where_and_why(dim, text, rules, work, stage, why):
    attempt = normalize(parse(text, dim), rules=rules, work=work)
    assert (attempt.outcome, attempt.stage) == ("budget", stage)
    assert why in attempt.remark and f"'{stage}'" in attempt.remark
    assert attempt.course[-1][0] == stage
    assert sum(count for _, count in attempt.course) == len(attempt.stages) - 1
    assert matrix(attempt.result) == matrix(attempt.start)


def test_the_command_line_chooses_the_rules_for_labels_and_names_the_moves(tmp_path):
    (path := tmp_path / "box.zh").write_text("dim 2; out x; H[a](x s) Z(s)")
    answer = zhx_json("normalize", path, "--no-store")
    assert (answer["outcome"], answer["form"], answer["stage"]) == ("normal", "table", None)
    assert {"tabulate", "sum out"} <= set(answer["moves"])
    named = [name for name, count in answer["course"] for _ in range(count)]
    assert dict(zip(answer["moves"], named, strict=True))["sum out"] == "tabulate"
