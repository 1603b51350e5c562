import doctest
import importlib
import pkgutil
import random

import numpy as np
import pytest
from reference import reference_matrix
from sampling import random_diagram
from statements import mapping

import zhx.constructions
from zhx.calculus.composition import adjoint, compose, schur, tensor, transpose
from zhx.calculus.errors import InputError
from zhx.calculus.semantics import matrix
from zhx.calculus.text import parse
from zhx.constructions import gadgets
from zhx.constructions.catalogue import CATALOGUE


@pytest.mark.parametrize("d", [2, 3, 4, 5, 7])
def test_gadgets_compute_their_functions(d):
    cases = [
        (gadgets.identity(d, 2), 2, 2, lambda x, y: [x, y]),
        (gadgets.copy(d, 3), 1, 3, lambda x: [x, x, x]),
        (gadgets.copy(d, 0), 1, 0, lambda x: []),
        (gadgets.add(d, 0), 0, 1, lambda: [0]),
        (gadgets.add(d, 3), 3, 1, lambda x, y, z: [x + y + z]),
        (gadgets.negate(d), 1, 1, lambda x: [-x]),
        (gadgets.multiply(d, 0), 0, 1, lambda: [1]),
        (gadgets.multiply(d), 2, 1, lambda x, y: [x * y]),
        *((gadgets.power(d, k), 1, 1, lambda x, k=k: [x**k]) for k in range(d + 1)),
    ]
    for diagram, inputs, outputs, function in cases:
        assert diagram.phase_free
        assert matrix(diagram) == mapping(d, inputs, outputs, function)


@pytest.mark.parametrize("d", [2, 3, 5, 7, 23])
def test_constants(d):
    for k in range(-1, d + 1):
        assert matrix(gadgets.constant(d, k)) == mapping(d, 0, 1, lambda k=k: [k])


@pytest.mark.parametrize("d", [2, 3, 5])
def test_operations_on_random_diagrams(d):
    rng = random.Random(d)
    diagrams = [random_diagram(rng, d, 4, 3, labels=["2", "i"]) for _ in range(30)]
    pairs = [(x, reference_matrix(x)) for x in diagrams]
    composed = multiplied = 0

    def check(diagram, expected):
        assert np.allclose(matrix(parse(str(diagram))).to_numpy(), expected)

    for a, x in pairs:
        check(transpose(a), x.T)
        check(adjoint(a), x.conj().T)
        assert adjoint(a).phase_free == a.phase_free
        for b, y in rng.sample(pairs, 6):
            check(tensor(a, b), np.kron(x, y))
            if len(a.outputs) == len(b.inputs):
                check(compose(a, b), y @ x)
                composed += 1
            if x.shape == y.shape:
                check(schur(a, b), x * y)
                multiplied += 1
    assert min(composed, multiplied) > 15


def test_a_cup_and_a_cap_close_to_d():
    assert matrix(compose(parse("out a a", 5), parse("in a a", 5))).entries() == [["5"]]


def test_operations_refuse_what_does_not_fit():
    with pytest.raises(InputError, match=r"2 wires cannot meet 1 input$"):
        compose(gadgets.copy(3), gadgets.negate(3))
    with pytest.raises(InputError, match="d = 5 meets one with d = 3"):
        tensor(gadgets.copy(3), gadgets.copy(5))
    with pytest.raises(InputError, match="same inputs and outputs"):
        schur(gadgets.copy(3), gadgets.add(3))


def test_the_adjoint_conjugates_a_symbol():
    assert adjoint(parse("H[a]()", 3)) == parse("H[conj(a)]()", 3)


@pytest.mark.parametrize("d", [2, 3, 4, 5])
def test_the_catalogue_builds_or_names_the_d_it_needs(d):
    for entry in CATALOGUE:
        served = {"(prime d)": d != 4, "(odd d)": d % 2, "(d = 3)": d == 3}
        if all(fits for note, fits in served.items() if note in entry.description):
            assert parse(str(entry.build(d))).phase_free
        else:
            with pytest.raises(InputError, match="needs"):
                entry.build(d)


def test_the_docstrings_examples_run():
    names = [found.name for found in pkgutil.iter_modules(zhx.constructions.__path__)]
    runs = [doctest.testmod(importlib.import_module(f"zhx.constructions.{n}")) for n in names]
    assert sum(run.attempted for run in runs) > 5
    assert not any(run.failed for run in runs)
