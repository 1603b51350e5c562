"""Inputs that once ran far past a limit, or ended in an error about something else."""

from itertools import count

import pytest

from zhx import check, load, normalize, prove
from zhx.calculus.canonical import canonical_fused
from zhx.calculus.fused import fuse


@pytest.fixture
def diagram(faults):
    return lambda name: load(faults / "limits" / f"{name}.zh")


def test_a_rule_that_is_not_in_use_is_not_elaborated(diagram):
    assert prove(diagram("wire83"), diagram("wire83"), "basic").verdict == "proved"
    assert prove(diagram("hopf101"), diagram("apart101"), "basic,lemmas").verdict == "proved"


def test_a_numeral_that_is_too_deep_is_a_limit(diagram):
    attempt = normalize(diagram("loops200"))
    assert (attempt.outcome, attempt.limit) == ("budget", "size")


@pytest.mark.parametrize(("name", "rules"), [("rand13_4", "paper"), ("poly8", "paper,labels")])
@pytest.mark.parametrize("looks", [1, 3, 6])
def test_wherever_it_is_stopped_what_it_found_is_proved(diagram, name, rules, looks):
    calls = count()
    attempt = normalize(diagram(name), rules=rules, cancelled=lambda: next(calls) >= looks)
    assert (attempt.outcome, attempt.limit) == ("budget", "cancelled")
    assert next(calls) == looks + 1
    assert check(attempt.certificate).verdict == "proved"


def test_a_large_symmetric_diagram_is_fused(diagram):
    attempt = normalize(start := diagram("zx3000"), "fuse")
    assert canonical_fused(fuse(attempt.result)) == canonical_fused(fuse(start))
    assert [stage.move for stage in attempt.stages] == ["", "fuse"]


def test_no_matrix_is_begun_whose_entries_have_too_many_terms(diagram):
    calls = count()
    verdict = prove(diagram("poly8"), diagram("one"), cancelled=lambda: next(calls) > 0)
    assert (verdict.limit, verdict.remark[:30]) == ("cancelled", "the matrices were not compared")
