import random
from math import comb

import pytest
from statements import cyclotomic_integer, tabulated

from zhx.calculus.composition import compose
from zhx.calculus.errors import InputError, TooLarge
from zhx.calculus.numbers.labels import label_value
from zhx.calculus.semantics import matrix
from zhx.calculus.text import parse
from zhx.constructions.formulas import pseudobinary
from zhx.constructions.successor import label_state, multiplexer, pascal_step, successor
from zhx.constructions.syntax import parse_expression


def state(r, d):
    return tabulated(d, 0, 1, lambda _, y: f"({r})^{y[0]}")


@pytest.mark.parametrize("d", [2, 3, 5, 7])
def test_r(d):
    assert matrix(pascal_step(d)) == tabulated(d, 1, 1, lambda x, y: int((y[0] - x[0]) % d < 2))


@pytest.mark.parametrize("d", [2, 3, 5])
def test_the_multiplexer(d):
    def entry(x, y):
        *xs, c = x
        return int(xs.pop(c) == y[0] and not any(xs))

    assert multiplexer(d).phase_free
    assert matrix(multiplexer(d)) == tabulated(d, d + 1, 1, entry)


def test_the_papers_formula_gives_the_same_multiplexer():
    cases = (
        f"c = {i} and y = x{i} and x{(i + 1) % 3} = 0 and x{(i + 2) % 3} = 0" for i in range(3)
    )
    diagram = pseudobinary(parse_expression(" or ".join(cases)), 3, ["x0", "x1", "x2", "c"], ["y"])
    assert matrix(diagram) == matrix(multiplexer(3))


@pytest.mark.parametrize("d", [2, 3, 5, 7])
def test_the_successor_adds_one_to_a_symbol(d):
    assert successor(d).phase_free
    assert matrix(successor(d)) == tabulated(d, 1, 1, lambda x, y: comb(y[0], x[0]))
    assert matrix(compose(parse("out x; H[a](x) sqrt", d), successor(d))) == state("a+1", d)


@pytest.mark.parametrize("d", [2, 3, 5, 7])
def test_label_states(d):
    rng = random.Random(d)
    chosen = [cyclotomic_integer(rng, d) for _ in range(8 if d < 7 else 1)]
    for r in ["0", "1", "-1", "w", "-w", "2", "-6", *chosen]:
        diagram = label_state(label_value(r, d), d)
        assert diagram.phase_free
        assert matrix(diagram) == state(r, d)


def test_size_grows_with_the_logarithm():
    small, large = (label_state(label_value(f"1 - 2^{k}", 3), 3) for k in (20, 40))
    assert len(large.generators) < 2.1 * len(small.generators)
    assert matrix(large) == state("1 - 2^40", 3)


@pytest.mark.parametrize("r", ["1/2", "1/3", "i", "a", "sqrt(3)", "w^(1/3)"])
def test_other_labels_are_refused(r):
    with pytest.raises(InputError, match=r"not in Z\[w\]"):
        label_state(label_value(r, 3), 3)


def test_a_huge_label_is_refused():
    with pytest.raises(TooLarge, match="2,000,000 generators"):
        label_state(label_value("2^90000", 3), 3)
