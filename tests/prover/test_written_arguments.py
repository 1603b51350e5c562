"""The steps of docs/findings.md and docs/composite.md that can be tried on small cases."""

import itertools
import random
from collections import defaultdict
from dataclasses import replace

import numpy as np
import pytest
from reference import reference_matrix

from zhx import load, matrix, normalize, parse, prove
from zhx.calculus.builder import Builder
from zhx.calculus.fused import Box, Fused, fuse, unfuse
from zhx.rules.library import select


def parity(diagram):
    fused = fuse(diagram)
    return (len(fused.boxes) + fused.sqrt) % 2


def test_a_function_can_be_odd_and_then_has_another_form(faults):
    odd, wire = load(faults / "verdicts" / "odd-identity.zh"), parse("in x; out x", 5)
    assert (matrix(odd), parity(odd)) == (matrix(wire), 1)
    assert prove(odd, wire, "paper").verdict == "underivable"
    assert [normalize(side).form for side in (odd, wire)] == ["sum", "phase"]


def test_the_form_of_zero_depends_on_the_parity_alone():
    forms = [normalize(parse(f"Z(a) H(a) sqrt^{k}", 3)).result for k in range(-2, 4)]
    assert [(form.sqrt, parity(form)) for form in forms] == [(0, 1), (1, 0)] * 3


@pytest.mark.parametrize("dim", [2, 3, 5])
def test_the_gadgets_are_even_and_only_root_changes_the_parity(dim):
    for schema in select("labels", dim):
        sides = schema.instance(dict.fromkeys(schema.arities, 2))
        assert (parity(sides[0]) != parity(sides[1])) == (schema.name == "root")
    gadgets = [Builder.add, Builder.multiply, lambda b, x, y: b.is_zero(b.shift(x, 1))]
    for gadget in gadgets:
        builder = Builder(dim)
        inputs = builder.variables(2)
        assert parity(builder.diagram(inputs, [gadget(builder, *inputs)])) == 0


def test_each_group_can_have_its_own_summed_variable():
    dim, relations = 2, []
    for own in (False, True):
        builder = Builder(dim)
        u, *ys = builder.variables(1 + (dim if own else 1))

        def holds(x, level, builder=builder):
            return builder.is_zero(builder.shift(x, -level))

        pairs = itertools.product(range(dim), repeat=2)
        legs = [builder.multiply(holds(u, a), holds(ys[a * own], j)) for a, j in pairs]
        builder.sqrt -= 2 * (dim - 1) * own
        relations.append(builder.diagram([u], legs))
    assert [parity(relation) for relation in relations] == [0, 0]
    assert matrix(relations[0]) == matrix(relations[1])


@pytest.mark.parametrize(("dim", "most"), [(2, 5), (3, 3), (5, 1)])
def test_the_fewest_inner_variables_fix_the_scalar_of_a_nonzero_number(dim, most):
    """An entry is its counts of the powers of w, less their minimum, times d^m."""
    spellings = defaultdict(set)
    for n in range(most + 1):
        for head in itertools.product(range(dim**n + 1), repeat=dim - 1):
            if (counts := (*head, dim**n - sum(head)))[-1] >= 0:
                for m in range(4):
                    spellings[tuple(dim**m * (c - min(counts)) for c in counts)].add((n, m))
    assert len({m for n, m in spellings.pop((0,) * dim) if n == 1}) == 4
    for found in spellings.values():
        fewest, m = min(found)
        assert {other for n, other in found if n == fewest} == {m}


def test_parity_and_the_primes_decide_small_equations_at_six():
    rng, classes = random.Random(6), defaultdict(dict)
    for _ in range(250):
        variables = rng.randint(2, 3)
        legs = (
            rng.choices(range(variables), k=rng.randint(1, 3)) for _ in range(rng.randint(1, 3))
        )
        boxes = tuple(Box(tuple(sorted(box))) for box in legs)
        sqrt = len(boxes) - 2 * variables + rng.randrange(2)
        side = unfuse(Fused(6, variables, (), rng.choice([(), (0,)]), boxes, sqrt))
        values = (reference_matrix(replace(side, dim=m)) for m in (6, 2, 3))
        at_six, *at_primes = (tuple((value.round(9) + 0).flat) for value in values)
        classes[at_six].setdefault((parity(side), *at_primes), []).append(side)
    groups = [group for same in classes.values() for group in same.values() if len(group) > 1]
    for group in rng.sample(groups, 12):
        assert np.allclose(*map(reference_matrix, (group[0], group[-1])))
        assert prove(group[0], group[-1], "paper").verdict == "proved"
    apart = [list(same.values()) for same in classes.values() if len(same) > 1]
    assert apart
    for first, second, *_ in apart[:3]:
        assert prove(first[0], second[0], "paper").verdict == "underivable"
