"""A verdict up to a factor must hold however the factor is spelled."""

import pytest

from zhx import InputError, check, load, matrix, parse, prove


@pytest.mark.parametrize(
    ("a", "b", "kind", "rules", "factor"),
    [
        ("zero-a", "zero-b", "scalar", None, "sqrt(3)/3"),
        ("zero-b", "zero-a", "scalar", "basic", "sqrt(3)"),
        ("zero-a", "zero-b", "phase", "paper", "i"),
        ("wire-times-minus-one", "wire", "phase", "paper", "-1"),
        ("wire", "wire-times-minus-one", "phase", "paper", "-1"),
    ],
)
def test_a_phase_free_spelling_is_found(faults, a, b, kind, rules, factor):
    lhs, rhs = (load(faults / "verdicts" / f"{name}.zh") for name in (a, b))
    verdict = prove(lhs, rhs, rules, up_to=kind)
    assert verdict.verdict == check(verdict.certificate).verdict == "proved"
    assert verdict.factor == matrix(parse(f"H[{factor}]() sqrt", 3))[0, 0]
    assert matrix(verdict.rhs) == matrix(lhs)


def test_a_model_that_no_factor_mends_gives_underivable():
    lhs, rhs = parse("in x; Z(x a b c) H(a b c)", 3), parse("in x; H(x) sqrt", 3)
    verdict = prove(lhs, rhs, "basic", up_to="scalar")
    assert verdict.verdict == "underivable"
    assert "no closed diagram beside either side mends that" in check(verdict.certificate).remark


def test_a_model_that_rules_out_one_spelling_leaves_it_open():
    lhs, rhs = parse("in x; out x; H[2](s) H[3](s)", 3), parse("in x; out x", 3)
    verdict = prove(rhs, lhs, "paper", up_to="scalar")
    assert (verdict.verdict, verdict.limit, verdict.certificate) == ("open", "spelling", None)


def test_the_checker_refuses_any_scalar_where_a_factor_would_do():
    certificate = prove(parse("Z(a) H(a)", 3), parse("Z(a) H(a) sqrt", 3)).certificate
    with pytest.raises(InputError, match="by more than a factor"):
        check(certificate | {"any_scalar": True})


@pytest.mark.parametrize("order", [1, -1])
def test_a_factor_with_a_symbol_states_that_it_is_not_zero(faults, order):
    sides = [load(faults / "verdicts" / f"{name}.zh") for name in ("wire", "wire-times-symbol")]
    verdict = prove(*sides[::order], up_to="scalar")
    assert (verdict.verdict, verdict.certificate["nonzero"]) == ("proved", ["a"])
    assert "are not 0: a" in verdict.remark
