"""The table form: every small labelled equation at prime d has a proof that the checker accepts."""

import random
from itertools import product

import pytest
from sampling import random_diagram

from zhx import matrix, parse
from zhx.calculus.fused import fuse, unfuse
from zhx.calculus.numbers.labels import canonical_label, label_of
from zhx.constructions.universality import matrix_diagram
from zhx.prover.budget import Exhausted
from zhx.prover.record.equations import as_read, assemble, linked
from zhx.prover.record.outline import Trail, outlined
from zhx.prover.tables.tables import (
    entries_of,
    join_by_tables,
    labelled_lemma,
    table_form,
    tabulate,
)
from zhx.rules.kernel.checker import check


def labelled(rng, dim, boundary):
    labels = [canonical_label(text, dim) for text in ("2", "a", "conj(a)", "1/b", "i", "0", "1+w")]
    while len((diagram := random_diagram(rng, dim, 8, boundary, labels)).generators) < 5:
        pass
    return diagram


def entries(diagram):
    values = matrix(diagram)
    rows, columns = values.shape
    places = product(range(columns), range(rows))
    return [label_of(values[row, column], diagram.dim) for column, row in places]


@pytest.mark.parametrize(("dim", "boundary", "count"), [(2, 3, 25), (3, 2, 12), (5, 1, 2)])
def test_a_diagram_reaches_the_table_of_its_matrix(dim, boundary, count):
    rng = random.Random(dim)
    for _ in range(count):
        diagram = labelled(rng, dim, boundary)
        trail = Trail(as_read(diagram))
        assert tabulate(trail) == entries(diagram), diagram
        form = table_form(dim, len(diagram.inputs), len(diagram.outputs), entries(diagram))
        assert entries_of(as_read(unfuse(form))) == entries(diagram)
        check(outlined(diagram, unfuse(form), trail, Trail(as_read(unfuse(form))))[0])


@pytest.mark.parametrize("dim", [2, 3])
def test_a_diagram_equals_the_one_built_from_its_matrix(dim):
    rng = random.Random(10 + dim)
    for _ in range(4):
        sides = (diagram := labelled(rng, dim, 2)), matrix_diagram(matrix(diagram))
        trails = [Trail(as_read(side)) for side in sides]
        assert join_by_tables(*trails)
        assert check(outlined(*sides, *trails)[0]).verdict == "proved"


@pytest.mark.parametrize(
    ("dim", "left", "right"),
    [
        (2, "in a; out b; Z(a b p q) H[i](p) H[i](q) sqrt", "in a; out b; Z(a b p) H(p)"),
        (2, "H[i](s) Z(s)", "H[1+i]()"),
        (3, "H(s s)", "H[i]() sqrt"),
        (3, "Z(s) H(s)", "Z(s) H(s) sqrt"),
        (5, "H(s s)", "empty"),
        (3, "sqrt^-41", "H[1/3^20]()"),
        (3, "nonzero a; out x; Z(x p q) H[a](p) H[1/a](q) sqrt^2", "out x; Z(x)"),
    ],
)
def test_a_lemma_can_be_cited(dim, left, right):
    lhs, rhs = parse(left, dim), parse(right, dim)
    lemma = labelled_lemma(as_read(lhs), as_read(rhs))
    assert lemma is labelled_lemma(as_read(lhs), as_read(rhs))
    check(assemble(lhs, rhs, linked(as_read(lhs), as_read(rhs), [lemma])))


def test_there_is_no_lemma_for_a_false_equation():
    assert labelled_lemma(*(fuse(parse(f"out x; H[{r}](x)", 3)) for r in ("a", "conj(a)"))) is None


def test_a_wide_diagram_is_refused_before_any_step():
    legs = " ".join(f"s{k}" for k in range(30))
    trail = Trail(fuse(parse(f"H[2]({legs}) H[3]({legs})", 3)))
    with pytest.raises(Exhausted, match="width"):
        tabulate(trail)
    assert not trail.chain.steps


def test_a_label_in_the_wrong_place_is_no_table():
    form = table_form(2, 0, 1, [None, "2"])
    for place in range(len(form.boxes) - 2):
        boxes = [*form.boxes]
        boxes[place] = boxes[place]._replace(label="3")
        assert entries_of(type(form)(2, form.variables, (), (0,), tuple(boxes), form.sqrt)) is None
