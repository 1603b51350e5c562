"""The rule set `labels`, and the parts of the rule language that it needs."""

import random
import re

import numpy as np
import pytest
from reference import reference_matrix
from rewriting import rewrites

from zhx import parse, prove
from zhx.calculus.errors import InputError
from zhx.calculus.fused import unfuse
from zhx.calculus.numbers.labels import canonical_label, label_symbols
from zhx.rules.kernel.checker import check
from zhx.rules.kernel.replay import Replay, instance
from zhx.rules.kernel.soundness import Unsound, check_sound
from zhx.rules.language.elaboration import elaborate
from zhx.rules.language.shipped import shipped
from zhx.rules.language.symbols import NONZERO_NUMBER, bind_labels, is_variable
from zhx.rules.language.syntax import parse_rules
from zhx.rules.library import named, select

INVERT = "rule invert if nonzero(r): H[r](a) = Z(a p q) H[r^2](p) H[1/r](q) sqrt"


def schema(text, dim=3):
    return elaborate(parse_rules(text, "mine.zhr")[0], dim)


@pytest.mark.parametrize("dim", [2, 3, 4, 5, 6, 7])
def test_the_rules_are_sound_for_symbols(dim):
    schemas = select("labels", dim)
    assert len(schemas) == (5 if dim in (4, 6) else 8)
    assert all(check_sound(one) for one in schemas)


@pytest.mark.parametrize("name", ["digits", "intro", "average"])
def test_the_rules_for_primes_are_false_elsewhere(name):
    with pytest.raises(Unsound):
        check_sound(schema(shipped()[name].standalone.replace(" if prime(d)", ""), 4))


@pytest.mark.parametrize("name", ["unit", "nought", "multiply", "root", "digits"])
def test_instances_are_sound_by_the_naive_evaluator(name):
    rng = random.Random(name)
    labels = tuple((symbol, rng.choice(["0", "2", "1+i", "-1/3"])) for symbol in "rs")
    lhs, rhs = map(unfuse, instance(select(name, 2)[0], (), labels))
    assert np.allclose(reference_matrix(lhs), reference_matrix(rhs))


@pytest.mark.parametrize(
    ("label", "meaning"),
    [
        ("r[d-1]", "r_2"),
        ("sum(r[j] for j in 0..d-1)/d", "(r_0+r_1+r_2)/3"),
        ("sum(j*a^j for j in 1..2) + sum(1 for j in 1..0)", "a+2*a^2"),
        ("sum(sum(r[j+k] for k in 0..j) for j in 0..1)", "r_0+r_1+r_2"),
        ("sum + conj(r[1])", "sum+conj(r_1)"),
    ],
)
def test_indices_and_sums_in_labels(label, meaning):
    (node,) = schema(f"rule r: H[{label}]() = empty").lhs.nodes
    assert node.label == canonical_label(meaning, 3)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("rule r: H[r[k]]() = empty", "must be a whole number"),
        ("rule r: H[r[-1]]() = empty", "is negative"),
        ("rule r: H[sum(r)]() = empty", "reads like"),
        ("rule r: H[sum(r for j in 1..2]() = empty", "lacks its ')'"),
        ("rule r: H[sum(r for d in 1..2)]() = empty", "in use already"),
        ("rule r: H[sum(r for j in 1..99999999)]() = empty", "size limit"),
        ("rule r: {H[r[i]](a[i]) for i in 1..n} = Z(a[1..n])", "cannot depend on an arity"),
        ("rule r: H[1/a]() = empty", "add the condition 'if nonzero(a)'"),
        ("rule r if not nonzero(a): H[1/a]() = empty", "only by 'and'"),
    ],
)
def test_bad_labels_are_refused(text, cause):
    with pytest.raises(InputError, match=re.escape(cause)):
        schema(text)


def test_a_diagram_divides_only_by_symbols_that_it_declares_nonzero():
    diagram = parse("nonzero a, b; out x; H[c/conj(a)](x)", 3)
    assert diagram.nonzero == {"a"}
    assert parse(str(diagram)) == diagram
    with pytest.raises(InputError, match=r"line 2: .* add the line 'nonzero c'"):
        parse("nonzero a\nH[a/c]()", 3)


@pytest.mark.parametrize(("label", "count"), [("2", 1), ("w", 1), ("0", 0), ("a", 0), ("w1", 0)])
def test_a_nonzero_symbol_matches_only_nonzero_numbers(label, count):
    rule = schema(INVERT)
    assert check_sound(rule)
    assert len(list(rewrites(parse(f"out x; H[{label}](x)", 3), [rule], [False]))) == count


@pytest.mark.parametrize("label", ["1/2", "exp(i*pi/7)", "exp(0.3*i)", "sqrt(2)-w", "0", "i*ip"])
def test_the_pattern_of_nonzero_numbers(label):
    text = canonical_label(label, 3)
    assert bool(re.fullmatch(NONZERO_NUMBER, text)) == (text != "0" and not label_symbols(text))


def test_the_replay_refuses_zero_for_a_nonzero_symbol_and_notes_divisors():
    (rule,) = parse_rules("rule same if prime(d) and nonzero(r): H[r](a) = H[r](a)")
    replay = Replay(3, {"same": rule})
    replay.admit({"rule": "same", "labels": {"r": "2*b"}})
    assert replay.divisors == {"b"}
    for label in ("0", "b+1"):
        with pytest.raises(InputError):
            replay.admit({"rule": "same", "labels": {"r": label}})


def test_a_longer_label_is_checked_once_its_symbols_are_bound():
    (digits,) = select("digits", 3)
    assert is_variable(digits, True, "r^2")
    assert not is_variable(select("multiply", 3)[0], True, "r*s")
    assert bind_labels(digits, True, [("r", None), ("r^2", "w^2")]) == {"r": "w"}
    assert bind_labels(digits, True, [("r", "a"), ("r^2", "a")]) is None


def test_a_users_rule_may_have_the_name_of_a_rule_for_labels():
    mine = parse_rules("rule unit: X(a s) X(s b) = Z(a b)")
    verdict = prove(parse("in a; out b; X(a s) X(s b)", 3), parse("in a; out a", 3), mine)
    assert list(check(verdict.certificate).assumptions) == ["unit"]
    with pytest.raises(InputError, match="another rule is named unit"):
        named(["labels", *mine])
