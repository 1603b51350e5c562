import codecs

import numpy as np
import pytest
from command_line import refusal, zhx, zhx_json
from reference import reference_matrix

from zhx.calculus.canonical import key
from zhx.calculus.errors import InputError, TooLarge
from zhx.calculus.text import parse
from zhx.rules.kernel.soundness import Unsound, check_instance, check_rules, check_sound
from zhx.rules.language.elaboration import elaborate
from zhx.rules.language.shipped import shipped
from zhx.rules.language.syntax import parse_rules
from zhx.rules.library import named, select


def schema(text, dim=3):
    return elaborate(parse_rules(text, "mine.zhr")[0], dim)


@pytest.mark.parametrize("dim", [2, 3, 4, 5, 6, 7])
def test_shipped_rules_are_sound(dim):
    for one in select("definitions,paper,lemmas", dim):
        for arities in one.small_arities(2):
            if len(one.ports(arities)) <= 7:
                check_instance(one, arities)


def test_shipped_rules_are_sound_by_the_naive_evaluator():
    checked = 0
    for one in select("definitions,paper,lemmas", 2):
        for arities in one.small_arities(2):
            lhs, rhs = one.instance(arities)
            if max(lhs.wires, rhs.wires) <= 16:
                assert np.allclose(reference_matrix(lhs), reference_matrix(rhs)), one.name
                checked += 1
    assert checked > 100


@pytest.mark.parametrize("name", ["fr", "nz"])
def test_rules_for_primes_are_left_out_elsewhere_and_must_be(name):
    assert name not in [one.name for one in select("paper", 4)]
    with pytest.raises(InputError, match="holds at d = 4"):
        select(name, 4)
    with pytest.raises(Unsound):
        check_sound(schema(shipped()[name].text.replace(" if prime(d)", ""), 6))


def test_an_instance_is_the_diagram_that_one_would_write():
    lhs, rhs = select("ba1", 3)[0].instance({"n": 2, "m": 2})
    assert key(lhs) == key(parse("out a b c e; X(a b s) Z(s c e)", 3))
    assert key(rhs) == key(parse("out a b c e; Z(a p q) Z(b r s) X(c p r) X(e q s) sqrt", 3))


def test_the_smallest_failing_instance_and_its_entry_are_named():
    with pytest.raises(Unsound) as error:
        check_sound(schema("\nrule bad: X(a* s) X(s b*) sqrt = X(a* b*) sqrt"))
    message = str(error.value)
    assert message.startswith("mine.zhr, line 2: rule bad is unsound at d = 3, a = 1, b = 1")
    assert "a[1] = 1, b[1] = 1 the left side is sqrt(3) and the right side is 0" in message


def test_a_missing_power_of_sqrt_is_named_and_the_advice_is_right():
    text = "rule off: Z(a p q) X(p r) X(r q b) = Z(a) X(b)"
    for _ in range(2):
        with pytest.raises(Unsound, match=r"multiply the right side by sqrt\^-2"):
            check_sound(schema(text))
    assert check_sound(schema(text + " sqrt^-2")) == 1


def test_a_rule_is_checked_at_several_dimensions():
    with pytest.raises(Unsound, match="d = 3"):
        check_rules(parse_rules("rule hh: H(a s) H(s b) = wire(a b)"))
    (checked,) = check_rules(parse_rules("rule hh if d = 2: H(a s) H(s b) = wire(a b)"))
    assert checked.dims == [2]


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("rule r: Z(a b) = Z(a)", "'b' occurs once on the left"),
        ("rule r: Z(a a a) = Z(a)", "occurs 3 times"),
        ("rule r: Y(a) = Z(a)", "unknown generator 'Y'"),
        ("rule r: P(a*) = Z(a*)", "exactly two legs"),
        ("rule r: Z[2](a) = Z(a)", "only an H-box"),
        ("rule r: Z(a) = Z(a) sqrt^k", "'k' is neither d nor an arity"),
        ("rule r: Z(a[0..n]) = Z(a[0..n])", "exactly 1..n"),
        ("rule r: {Z(a) for i in 1..n} = Z(a)", "needs the index"),
        ("rule r: {Z(a[i] a[i+1]) for i in 1..n} = empty", "a counter by itself"),
        ("rule r: Z(a[1..n, 1..m]) = Z(a[1..n, 1..m])", "under two arities"),
        ("rule r: Z(a[1..d/2]) = Z(a[1..d/2])", "not a whole number"),
        ("rule r: H[__import__('os')](a) = Z(a)", "line 1"),
        ("rule r: Z(a) =", "ends in the middle"),
        ("rule r Z(a) = Z(a)", "cannot read"),
        ("let f(a) = f(a)", "unknown generator 'f'"),
        ("rule r: Z() = Z() rule r: X() = X()", "a rule r on line 1 already"),
        ("rule r: H3(a) = Z(a)", "H3 cannot have 1 leg"),
    ],
)
def test_bad_rules_are_refused_with_their_place(text, cause):
    with pytest.raises(InputError, match=r"^mine\.zhr, line 1: ") as error:
        schema(text)
    assert cause in str(error.value)


@pytest.mark.parametrize(
    "text",
    [
        "rule r: Z(a[1..999999999]) = empty",
        "rule r: {{{empty for i in 1..999} for j in 1..999} for k in 1..999} = empty",
        "rule r: empty = sqrt^" + "-" * 5000 + "1",
    ],
)
def test_limits(text):
    with pytest.raises(TooLarge):
        schema(text)


def test_a_shipped_name_cannot_be_taken():
    with pytest.raises(InputError, match="belongs to a shipped rule"):
        named(parse_rules("rule hopf: Z(a) = Z(a)"))


def test_a_rule_stands_alone_with_its_shorthands():
    text = "let f(a b) = X(a b)\nlet unused(a) = Z(a)\nrule r: f(a s) # twice\n f(s b) = Z(a b)"
    (rule,) = parse_rules(text)
    assert "unused" not in rule.standalone
    assert parse_rules(rule.standalone) == [rule]


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-be", "cp1252"])
def test_a_file_reads_the_same_however_it_was_saved(tmp_path, encoding):
    path = tmp_path / "mine.zhr"
    path.write_bytes(codecs.encode("# café\r\nrule  twice :\tX(a,s) X(s, b)=Z(a b)\r\n", encoding))
    (one,) = select(str(path), 3)
    assert key(one.instance()[0]) == key(parse("out a b; X(a s) X(s b)", 3))


def test_the_command_line(tmp_path):
    assert {"zs", "o", "hopf", "x-def"} <= {row["name"] for row in zhx_json("rules", "list")}
    assert "Z(a s[1..d])" in zhx("rules", "show", "cy").stdout
    assert zhx_json("rules", "check", "examples/mine.zhr", "-d", 3)["sound"] is True
    (tmp_path / "bad.zhr").write_text("rule bad: X(a b) = Z(a b)")
    assert "bad.zhr, line 1: rule bad is unsound" in refusal("rules", "check", tmp_path / "bad.zhr")
    assert "no rule, set or file" in refusal("rules", "show", "nonsense")
