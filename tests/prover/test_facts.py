"""What the prover can do follows from what the rules say, and not from their names."""

import random

import pytest
from renaming import BASIC, renamed
from rewritten import random_pair

from zhx import check, load, matrix, normalize, parse, prove
from zhx.calculus.composition import compose, tensor
from zhx.rules.kernel.copies import original
from zhx.rules.language.elaboration import elaborate
from zhx.rules.language.syntax import parse_rules
from zhx.rules.library import named, select

HOPF = "in a; out b; Z(a p q) X(p r) X(r q b)", "in a; out b; Z(a) X(b) sqrt^-2"
SCALED = BASIC.replace("sqrt^d = Z(x)", "= Z(x) sqrt^-d")


def sides(texts, dim=3):
    return [parse(text, dim) for text in texts]


def assert_proved(lhs, rhs, rules, **options):
    verdict = prove(lhs, rhs, rules, **options)
    assert verdict.verdict == "proved", verdict
    assert set(check(verdict.certificate).rules) <= {rule.name for rule in named(rules)}
    return verdict


@pytest.mark.parametrize(
    "rules",
    [parse_rules(BASIC), parse_rules(SCALED), renamed("hs,ba1,ba2,cy"), "hs-2,h4,ba1,ba2,cy"],
    ids=["rewritten", "scaled", "renamed", "hs-2"],
)
@pytest.mark.parametrize("dim", [2, 3, 4])
def test_another_spelling_of_basic_proves_what_basic_does(rules, dim):
    assert_proved(*sides(HOPF, dim), rules)
    rng, schemas = random.Random(dim), select("basic,lemmas", dim)
    for _ in range(6):
        pair = random_pair(rng, dim, schemas)
        if prove(*pair, "basic", work=50_000, models=None).verdict == "proved":
            assert_proved(*pair, rules)


def test_a_renamed_basic_proves_a_wide_circuit(real_files):
    pair = [
        load(real_files / "pairs" / f"tof_3.{side}.qasm", exact=True)
        for side in ("before", "after")
    ]
    assert_proved(*pair, [*parse_rules(BASIC), *renamed("fr,labels")], up_to="phase")


@pytest.mark.parametrize("dim", [2, 3, 5])
def test_renamed_rules_for_labels_give_tables(dim):
    pair = sides(["Z(a b c) H[2](b) H[3](c) Z(a)", "H[1+6]() sqrt^-1"], 2)
    assert_proved(*pair, renamed("paper,labels"))
    attempt = normalize(parse("in a; Z(a b c) H[2](b c)", dim), rules=renamed("paper,labels"))
    assert attempt.outcome == "normal"
    assert all(name.startswith("my-") for name in attempt.checked.rules)


def test_a_fact_is_derived_once_from_a_rule_that_only_implies_it():
    cube = parse_rules("rule cube: Z(x a b c) H(a b c y) = H(x y)")
    pair = sides(["in x; Z(x a b c e f) H(a b c e f)", "in x; H(x)"])
    assert prove(*pair, "basic").verdict == "underivable"
    assert "cube" in assert_proved(*pair, ["basic", *cube]).checked.rules


def test_a_model_of_basic_is_a_model_of_its_copy():
    verdict = prove(*sides(["in x; Z(x a b c) H(a b c)", "in x; H(x)"]), parse_rules(BASIC))
    assert verdict.verdict == check(verdict.certificate).verdict == "underivable"


def test_an_open_report_names_the_missing_rule():
    verdict = prove(
        *sides(["in a; out b; P(a s) P(s t) P(t b)", "in a; out a"]),
        "hs,ba1,ba2",
        work=5000,
        models=None,
    )
    assert (verdict.verdict, verdict.missing) == ("open", ("cy",))
    assert "d equal boxes cancel (cy)" in verdict.remark


def test_a_fact_that_holds_only_at_small_arities_is_not_cited_beyond_them():
    rules = parse_rules(BASIC.replace("rule square:", "rule square if p <= 3:"))
    pair = select("ba1", 3)[0].instance({"n": 6, "m": 2})
    verdict = prove(*pair, rules, work=20_000, models=None)
    assert (verdict.verdict, verdict.limit, verdict.missing) == ("open", "fact", ("ba1",))


def test_copies_are_known():
    found = [original(schema).name for schema in select(parse_rules(BASIC), 3)]
    assert found == ["hs", "ba1", "ba2", "cy"]


def test_no_mutant_of_a_shipped_rule_is_taken_for_a_copy_unless_it_is_true():
    rng, copies, others = random.Random(0), 0, 0
    for rule in renamed("basic,lemmas,definitions,o") * 6:
        head, _, body = rule.text.partition(":")
        body = list(body)
        letters = [k for k, c in enumerate(body) if c in "ZXHabpqrs12" and body[k - 1] in " (^"]
        j, k = rng.sample(letters, 2)
        body[j], body[k] = body[k], body[j]
        try:
            schema = elaborate(parse_rules(f"{head}:{''.join(body)}")[0], 3)
        except ValueError:
            continue
        if original(schema) is schema:
            others += 1
            continue
        copies += 1
        for arities in schema.small_arities(2):
            lhs, rhs = schema.instance(arities)
            assert matrix(lhs) == matrix(rhs), schema.rule.text
    assert min(copies, others) > 20


def test_the_legs_of_p_have_an_order():
    (rule,) = parse_rules("rule back: P(b a) = H(a p) H(p q) H(r) H(r s) X(q s b) sqrt")
    assert original(schema := elaborate(rule, 3)) is schema


@pytest.mark.parametrize(("n", "m"), [(4, 1), (6, 5)])
def test_a_rule_is_matched_at_any_arity_within_a_larger_diagram(n, m):
    pair = select("ba2", 3)[0].instance({"n": n, "m": m})
    box = tensor(parse("in a; out b; H(a b)", 3), *[parse("in a; out a", 3)] * (n + m - 1))
    assert assert_proved(*(compose(side, box) for side in pair), "ba2").checked.steps == 1


@pytest.mark.parametrize(
    ("rules", "name", "dim", "arities"),
    [("ba1,cy", "p-cycle", 31, {}), ("ba1", "h", 3, {"n": 30})],
)
def test_a_shipped_lemma_needs_no_search_where_its_scheme_holds(rules, name, dim, arities):
    assert_proved(*select(name, dim)[0].instance(arities), rules, work=5000, models=None)


def test_a_fact_that_a_scheme_derives_serves_at_any_arity():
    negated = parse_rules(
        "rule negated: X(a[1..n] s) X(s u) Z(u b[1..m]) = {Z(a[i] t[i, 1..m]) for i in 1..n}"
        " {X(c[j] t[1..n, j]) X(c[j] b[j]) for j in 1..m} sqrt^((n-1)(m-1))"
    )
    pair = select("ba1", 3)[0].instance({"n": 5, "m": 4})
    assert_proved(*pair, [*negated, "h4", "push", "hs", "ba2", "cy"], work=5000, models=None)


@pytest.mark.parametrize("dim", [2, 3, 5, 7])
def test_frobenius_gives_the_ortho_rule(dim):
    verdict = prove(*select("o", dim)[0].instance(), "basic,fr")
    assert verdict.verdict == "proved"
    assert "fr" in verdict.checked.rules


@pytest.mark.parametrize("arities", [(0, 1, 0), (1, 2, 1), (2, 3, 0)])
def test_an_instance_of_a_fact_that_its_source_lacks_is_proved_by_reduction(arities):
    pair = select("hs", 3)[0].instance(dict(zip("abc", arities, strict=True)))
    assert_proved(*pair, "basic,-hs,hs-2,h4")
