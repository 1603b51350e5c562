import copy
import json
import random
from collections import Counter

import pytest
from command_line import zhx

from zhx.calculus.errors import InputError
from zhx.calculus.fused import fuse
from zhx.calculus.models import CountingModel, RingModel, TallyModel
from zhx.calculus.text import parse
from zhx.prover.refutation.catalogue import catalogue, integers
from zhx.rules.kernel.certificate import dumps, loads
from zhx.rules.kernel.checker import check
from zhx.rules.kernel.countermodel import certify, difference
from zhx.rules.kernel.satisfaction import ARGUED, BUILT_IN, rule_holds, rules_hold
from zhx.rules.language.elaboration import elaborate
from zhx.rules.language.syntax import parse_rules
from zhx.rules.library import select

EVERY = "definitions,paper,lemmas"


def model(dim, name):
    return next(m for m in catalogue(dim, dim**2) if m.name.startswith(name))


def true_in(model, schema, arities):
    left, right = (model.value(fuse(side)) for side in schema.instance(arities))
    return left == right


def made(dim, lhs, rhs, rules, name, **options):
    chosen = [schema.rule for schema in select(rules, dim)]
    return certify(parse(lhs, dim), parse(rhs, dim), chosen, model(dim, name), **options)


FROBENIUS = made(3, "in a; out b; Z(a p q r) H(p q r b)", "in a; out b; H(a b)", "basic", "F_9")
ONE = "the ring with one element, s = -1"
ZERO = made(3, "Z(a) H(a)", "Z(a) H(a) sqrt", "paper", ONE)


def test_each_shipped_rule_of_variable_arity_has_an_argument():
    assert {schema.name for schema in select(EVERY, 3) if schema.arities} <= ARGUED | BUILT_IN


@pytest.mark.parametrize("name", ["Z_2[t]/(t^2), character 1, s = -", "F_4", "Z_3", ONE])
def test_what_is_argued_for_rings_is_true_at_small_arities(name):
    ring = model(2, name)
    for schema in select(EVERY, 2):
        holds = all(true_in(ring, schema, arities) for arities in schema.small_arities(2))
        assert holds == (rule_holds(ring, schema).fault is None), schema.name
        assert holds or schema.name not in ARGUED | BUILT_IN


def test_what_is_argued_for_counts_is_true_past_one_period():
    rng, answers = random.Random(1), set()
    for _ in range(25):
        order = rng.choice([2, 3, 4])
        counting = CountingModel(order, *(rng.randrange(order) for _ in range(3)))
        for schema in (s for s in select(EVERY, 3) if s.name in ARGUED):
            if holds := rule_holds(counting, schema).fault is None:
                far = (
                    {k: rng.choice([0, rng.randrange(14)]) for k in schema.arities} for _ in "123"
                )
                assert all(true_in(counting, schema, arities) for arities in far)
            answers.add(holds)
    assert answers == {True, False}


@pytest.mark.parametrize(("dim", "field"), [(2, "F_4"), (3, "F_9")])
def test_the_appendix_rules_fail_in_larger_rings(dim, field):
    for ring in (model(dim, field), model(dim, f"Z_{dim}[t]/(t^2)")):
        assert rules_hold(ring, select("basic,lemmas", dim), dim).shown
        for schema in select("o,nz,fr", dim):
            assert "fails" in rule_holds(ring, schema).fault


def test_a_rule_too_large_to_check_is_not_assumed():
    (ortho,) = select("o", 11)
    holding = rule_holds(RingModel(integers(13), tuple(range(13)), 1), ortho)
    assert (holding.shown, holding.undecided) == (False, True)


@pytest.mark.parametrize("dim", [2, 3, 4])
def test_the_criterion_for_o_agrees_with_evaluating_it(dim):
    (ortho,) = select("o", dim)
    rings = [m for m in catalogue(dim, 9) if isinstance(m, RingModel) and m.sign > 0]
    answers = [rule_holds(ring, ortho).shown for ring in rings]
    assert answers == [true_in(ring, ortho, {}) for ring in rings]
    assert set(answers) == {True, False}


def test_certificates_hold_after_a_round_trip():
    checked = check(loads(dumps(FROBENIUS)))
    assert (checked.verdict, "fr" in checked.rules) == ("underivable", False)
    assert "a ring of 9 elements" in checked.remark
    assert "arity" not in checked.remark
    assert "the left side is -1 and the right 1" in check(ZERO).remark


def test_w_is_the_root_of_order_d_in_any_ring():
    found = difference(model(3, "F_9"), parse(FROBENIUS["lhs"]), parse(FROBENIUS["rhs"]))
    assert {found.left, found.right} == {"w/3", "w^2/3"}


def counting(order, box, leg, legless):
    return {"model": CountingModel(order, box, leg, legless).to_json()}


def assuming(text):
    return {"rules": ["hs", "mine"], "assumptions": {"mine": f"rule mine{text}"}}


@pytest.mark.parametrize(
    ("base", "change", "cause"),
    [
        (FROBENIUS, {"rhs": "in a; out b; H(a b) sqrt"}, "is false"),
        (FROBENIUS, {"rhs": "out a b; H(a b)"}, "inputs or outputs"),
        (FROBENIUS, {"rhs": FROBENIUS["lhs"]}, "holds in the model"),
        (FROBENIUS, {"dim": 5}, "dim"),
        (FROBENIUS, {"rules": ["fr"]}, "rule fr fails"),
        (FROBENIUS, {"rules": ["o"]}, "rule o fails"),
        (FROBENIUS, {"rules": ["basic"]}, "neither shipped"),
        (FROBENIUS, {"rules": None}, "must be a list"),
        (FROBENIUS, {"rules": ["fr"], "assumptions": {"fr": "rule fr: Z() = Z()"}}, "shipped name"),
        (FROBENIUS, assuming(": pow[3](x -> y) = Z(x y)"), "rule mine fails"),
        (FROBENIUS, assuming(": pow[3](x -> y) H(y a*) = H(x a*)"), "rule mine fails"),
        (FROBENIUS, assuming(": H[1](a) sqrt = Z(a)"), "rule mine fails"),
        (FROBENIUS, assuming(" if n > 50: Z(x c[1..n]) Z(c[1..n]) = Z(x)"), "too large"),
        (FROBENIUS, {"model": model(3, "Z_3,").to_json()}, "holds in the model"),
        (FROBENIUS, {"model": model(2, "F_4").to_json()}, "d\\*1 is not 0"),
        (FROBENIUS, {"model": None}, "the model"),
        (FROBENIUS, counting(4, 0, 1, 0), "fails"),
        (FROBENIUS, counting(4, 0, 1, 0) | {"rules": []}, "isqrt-def fails"),
        (ZERO, {"model": ZERO["model"] | {"sign": 1}}, "holds in the model"),
        (ZERO, {"rhs": "Z(a) H(a) sqrt^2"}, "holds in the model"),
        (ZERO, {"model": {"family": "tally", "label": "-1-w^2"}}, "cannot count the label w"),
        (ZERO, {"model": {"family": "tally", "label": "2"}}, "holds in the model"),
        (ZERO, {"any_sqrt": True}, "another power"),
        (ZERO, {"any_sqrt": "yes"}, "true or false"),
        (ZERO, counting(4, 1, 0, 1), "fails"),
        (ZERO, assuming(": Z(a) H(a) = Z(a) H(a) sqrt"), "rule mine fails"),
    ],
)
def test_a_changed_claim_is_rejected(base, change, cause):
    with pytest.raises(InputError, match=cause):
        check(base | change)


def test_a_changed_entry_of_the_model_is_rejected():
    rng = random.Random(3)
    for key in ["add", "mul"] * 40 + ["character"] * 15:
        changed = copy.deepcopy(FROBENIUS)
        i, j, table = rng.randrange(9), rng.randrange(9), changed["model"][key]
        if key == "character":
            table[i] = (table[i] + rng.randint(1, 2)) % 3
        else:
            table[i][j] = table[j][i] = (table[i][j] + rng.randint(1, 8)) % 9
        with pytest.raises(InputError, match="the model: "):
            check(changed)


def own(text, dim):
    (schema,) = select(parse_rules(f"rule mine{text}"), dim)
    return schema


def test_a_rule_with_plain_lists_of_wires_holds_in_a_ring_at_every_arity():
    rules = ["basic", *parse_rules("rule mine: H(a* p) H3(p q) H(q) = H(a*)")]
    checked = check(made(3, FROBENIUS["lhs"], FROBENIUS["rhs"], rules, "F_9"))
    assert (checked.verdict, list(checked.assumptions)) == ("underivable", ["mine"])
    assert "arity" not in checked.remark


POWER = " if n % (d-1) = 1: Z(x c[1..n]) mul(c[1..n] -> y) = wire(x y)"
SEVENTH = "in x; out y; Z(x a b c e f g h) H(a b c e f g h u) H(u p) H(p q) H(q y)", "in x; out x"


def test_a_model_of_the_small_instances_alone_leaves_the_equation_open(tmp_path):
    """The first release called this underivable, though it is the rule's instance at n = 7."""
    certificate = made(7, *SEVENTH, [own(POWER, 7).rule], "F_49")
    checked = check(certificate)
    assert checked.verdict == "open"
    assert "mine only up to arity 6" in checked.remark
    (tmp_path / "old.json").write_text(dumps(certificate))
    done = zhx("check", tmp_path / "old.json", "--json")
    said = json.loads(done.stdout)
    assert (done.returncode, said["valid"], said["verdict"]) == (2, False, "open")


def test_a_count_that_fails_only_at_a_high_arity_is_no_model():
    parity = model(3, ONE)
    for condition, holds in [("n % 9 = 8", False), ("n > 30", False), ("n > 30 and n < 9", True)]:
        (rule,) = parse_rules(f"rule mine if n = 0 or {condition}: Z(a[1..n]) = Z(a[1..n]) sqrt^n")
        assert rule_holds(parity, elaborate(rule, 3)).shown == holds


def test_what_is_shown_of_a_random_rule_is_true_at_arities_that_were_not_tried():
    rng, answers = random.Random(5), Counter()
    conditions = ["n > 9", "n % 5 = 3", "n % 3 = m % 4", "n = m + 8", "even(n)", "n * m != 12"]
    sides = ["H(a[1..n] s) H(s b[1..m])", "X(a[1..n] s) X(s b[1..m])", "H(a[1..n] b[1..m])"]
    sides += ["X(a[1..n] b[1..m])", "{H(a[i]) for i in 1..n} Z(b[1..m])", "Z(a[1..n] b[1..m])"]
    powers = ["0", "0", "n", "(2*n)", "(n*m)", "(n % 7)", "(n(n-1))"]
    for _ in range(300):
        lhs, rhs, power = rng.choice(sides), rng.choice(sides), rng.choice(powers)
        (rule,) = parse_rules(f"rule mine if {rng.choice(conditions)}: {lhs} = {rhs} sqrt^{power}")
        schema = elaborate(rule, 2)
        one = rng.choice([model(2, ONE), CountingModel(4, 2, rng.randrange(4), 0)])
        answers[shown := rule_holds(one, schema).shown] += 1
        far = ({"n": rng.randrange(40), "m": rng.randrange(40)} for _ in range(20 * shown))
        assert all(true_in(one, schema, arities) for arities in far if schema.admits(arities))
    assert min(answers[True], answers[False]) > 20


MULTIPLY = "out a; Z(a p q) H[r](p) H[s](q) sqrt", "out a; H[r*s](a)"


def tallied(sides, rules, *tally):
    chosen = [schema.rule for schema in select(rules, 3)]
    return check(certify(*(parse(side, 3) for side in sides), chosen, TallyModel(*tally)))


def test_rules_without_labels_do_not_multiply_labels():
    assert tallied(MULTIPLY, "paper,lemmas", "r").verdict == "underivable"
    assert check(made(3, *MULTIPLY, "paper", "Z_3,")).verdict == "underivable"


@pytest.mark.parametrize(
    ("rule", "legs", "holds"),
    [
        (": H[t](a* p) H3(p q) H(q b*) = H[t](a* b*)", None, True),
        (": H[t](a* p) H3(p q) H(q b*) = H[t](a* b*)", 1, False),
        (": Z(a p q) H[t](p) H[u](q) sqrt = H[t*u](a)", None, False),
        (": Z(a p q) H[t](p) H[u](q) sqrt = H[t*u](a)", 2, True),
        (": H[1](a) sqrt = Z(a)", None, True),
    ],
)
def test_a_rule_holds_in_a_tally_only_if_it_does_for_all_labels(rule, legs, holds):
    assert rule_holds(TallyModel("r", legs), own(rule, 3)).shown == holds
