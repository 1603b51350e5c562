import random

import numpy as np
import pytest
from reference import reference_matrix
from rewriting import USER_RULES, hosts_for, rewrites
from sampling import random_diagram, shuffled

from zhx.calculus.canonical import key
from zhx.calculus.diagram import Diagram
from zhx.calculus.semantics import matrix
from zhx.calculus.text import parse
from zhx.rules.library import select
from zhx.rules.matching.matcher import matches
from zhx.rules.matching.patch import Host
from zhx.rules.matching.plan import plan


def every_rule(dim):
    return select(["definitions", "paper", "lemmas", *USER_RULES], dim)


def results(text, rule, backward=False, dim=3):
    schemas = [schema for schema in every_rule(dim) if schema.name == rule]
    return [result for _, result in rewrites(parse(text, dim), schemas, [backward])]


@pytest.mark.parametrize("dim", [2, 3, 4, 5])
def test_every_rewrite_keeps_the_exact_matrix(dim):
    rng = random.Random(dim)
    for schema in every_rule(dim):
        for backward in (False, True):
            applied = 0
            for diagram in hosts_for(rng, plan(schema, backward), 3):
                found = [result for _, result in rewrites(diagram, [schema], [backward])]
                before = matrix(diagram)
                for result in rng.sample(found, min(3, len(found))):
                    Diagram.of(dim, result.inputs, result.outputs, result.generators)
                    assert matrix(result) == before, (schema.name, backward, diagram, result)
                    applied += 1
            assert applied, (schema.name, backward)


def test_rewrites_of_random_diagrams_agree_with_the_naive_evaluator():
    rng = random.Random(0)
    for _ in range(30):
        diagram = random_diagram(rng, 3, generators=4, boundary=2)
        found = [result for _, result in rewrites(diagram, select("basic,lemmas", 3))]
        small = [result for result in found if result.wires <= 8]
        for result in rng.sample(small, min(4, len(small))):
            assert np.allclose(reference_matrix(result), reference_matrix(diagram))


@pytest.mark.parametrize("dim", [2, 3, 5])
def test_each_side_of_an_instance_rewrites_to_the_other(dim):
    for schema in select("definitions,paper,lemmas", dim):
        for arities in schema.small_arities(3):
            sides = schema.instance(arities)
            for backward in (False, True):
                if plan(schema, backward).unmatched.items() <= arities.items():
                    found = rewrites(sides[backward], [schema], [backward])
                    assert key(sides[not backward]) in {key(result) for _, result in found}


def test_successors_do_not_depend_on_the_spelling():
    rng = random.Random(1)
    for _ in range(25):
        diagram = random_diagram(rng, 3)
        one, other = (
            {(m.plan, key(result)) for m, result in rewrites(spelling, every_rule(3))}
            for spelling in (diagram, shuffled(rng, diagram))
        )
        assert one == other


@pytest.mark.parametrize(
    ("text", "rule", "backward", "count"),
    [
        ("in a b c; out e f g; Z(a b c s) Z(s e f g)", "zs", False, 1),
        ("in a; out b; Z(a s t u) Z(s t u b)", "zs", False, 1),
        ("in a; out b; H(a p) H(p q) H(q r) H(r b)", "h4", False, 1),
        ("out a; Z(a p q r) H(p) H(q) H(r)", "cy", False, 1),
        ("in a; out b; Z(a p q r) X(p q r b)", "compl", False, 1),
        ("in a; out b; X(a s t) Z(s t b)", "ba1", False, 1),
        ("in a; out a", "id", True, 1),
        # The ways to divide 4 things between two spiders that are alike: 2^4 / 2.
        ("out a b c e; Z(a b c e)", "zs", True, 8),
        ("out a b c; Z(a b c)", "three", False, 3),
    ],
)
def test_symmetric_matches_count_once(text, rule, backward, count):
    assert len(results(text, rule, backward)) == count


@pytest.mark.parametrize(
    ("text", "rule", "expected"),
    [
        ("Z(a a)", "id", "Z()"),
        ("X(a s) X(s a)", "x-id-2", "Z()"),
        ("out b; Z(a a b)", "zs.loop", "out b; Z(b)"),
        ("Z(s t) Z(s t)", "zs", "Z()"),
        ("out a; Z(a p q) H[2](p) H(q)", "multiply", "out a; Z(a p) H[2*w](p) sqrt^-1"),
        ("out a; Z(a p q) H[r+1](p) H[r](q)", "multiply", "out a; Z(a p) H[r^2+r](p) sqrt^-1"),
    ],
)
def test_corner_cases(text, rule, expected):
    assert {key(result) for result in results(text, rule)} == {key(parse(expected, 3))}


def test_a_labelled_box_is_no_fourier_gate_and_p_has_a_direction():
    assert results("in a; out b; H(a p) H[2](p q) H(q r) H(r b)", "h4") == []
    assert results("in a; out b; P(a p) P(q p) P(q b)", "p-cycle") == []
    assert results("out a; Z(a p q) H[2](p) H[3](q)", "square") == []


def test_a_huge_spider_is_split_in_boundedly_many_ways_and_that_is_noted():
    legs = " ".join(f"a{i}" for i in range(40))
    host = Host(parse(f"out {legs}; Z({legs})", 3))
    assert 0 < len(list(matches(plan(select("zs", 3)[0], True), host))) <= 256
    assert host.overflowed


def test_arity_is_not_bounded_where_the_match_is_forced():
    legs = " ".join(f"a{i}" for i in range(40))
    (unfolded,) = results(f"out {legs}; X({legs})", "x-def")
    (refolded,) = results(str(unfolded), "x-def", backward=True)
    assert key(refolded) == key(parse(f"out {legs}; X({legs})", 3))
