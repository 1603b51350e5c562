"""The rules of `labels` that follow from the others, each with a certificate."""

import pytest

from zhx import parse, prove
from zhx.rules.library import select

PHASE_FREE = {"hs", "ba1", "ba2", "cy", "fr", "o"}
SIX = "paper,labels,-unit,-nought"


def rules_behind(name, dim, rules):
    verdict = prove(*select(name, dim)[0].instance(), rules)
    assert verdict.verdict == "proved"
    return set(verdict.checked.rules)


@pytest.mark.parametrize("dim", [2, 3, 4, 5, 6])
def test_unit_follows_from_multiply(dim):
    assert rules_behind("unit", dim, "basic,multiply") == {"cy", "multiply"}


@pytest.mark.parametrize("dim", [2, 3, 5])
def test_nought_follows_from_multiply_and_average(dim):
    assert rules_behind("nought", dim, SIX) - PHASE_FREE == {"multiply", "average"}


@pytest.mark.parametrize("label", ["2", "0", "1", "i", "x+y"])
def test_the_prover_does_without_those_two(label):
    lhs = parse(f"out b f; X(s) H[{label}](s a b) H[3](c) H[1/3](e) Z(a c e f)", 3)
    verdict = prove(lhs, parse("out b f; Z(b) Z(f) sqrt^-2", 3), SIX)
    assert verdict.verdict == "proved"
    assert not {"unit", "nought"} & set(verdict.checked.rules)


def test_digits_follows_from_the_phase_free_rules_on_qubits():
    assert rules_behind("digits", 2, "paper") <= PHASE_FREE
