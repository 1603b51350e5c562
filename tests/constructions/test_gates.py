import json
import random
from fractions import Fraction
from functools import reduce
from itertools import product

import numpy as np
import pytest
import sympy
from reference import reference_matrix
from sampling import random_diagram

import zhx
from zhx import InputError, build, float_matrix, gates, matrix, parse


def turns(dim, wires, phase):
    return np.diag([np.exp(2j * np.pi * phase(*x)) for x in product(range(dim), repeat=wires)])


def moves(dim, wires, image):
    states = list(product(range(dim), repeat=wires))
    return np.array([[tuple(k % dim for k in image(*x)) == y for x in states] for y in states])


@pytest.mark.parametrize("d", [2, 3, 4, 5, 9])
@pytest.mark.parametrize("k", [1, -1, 2, 3])
def test_each_gate_has_its_textbook_matrix(d, k):
    fourier = np.exp(2j * np.pi * np.outer(range(d), range(d)) / d) / d**0.5
    wanted = {
        gates.h: np.linalg.matrix_power(fourier, k),
        gates.x: moves(d, 1, lambda x: [x + k]),
        gates.z: turns(d, 1, lambda x: k * x / d),
        gates.cx: moves(d, 2, lambda c, t: [c, t + k * c]),
        gates.cz: turns(d, 2, lambda x, y: k * x * y / d),
        gates.controlled_x: moves(d, 2, lambda c, t: [c, t + k * (c == 0)]),
    }
    if d < 9:
        wanted[gates.toffoli] = moves(d, 3, lambda x, y, t: [x, y, t + k * x * y])
        wanted[gates.ccz] = turns(d, 3, lambda x, y, z: k * x * y * z / d)
    if d != 4:
        s = [x / 4 if d == 2 else x * (x + 1) / 2 / d for x in range(d)]
        wanted[gates.s] = turns(d, 1, lambda x: k * s[x])
        wanted[gates.cs] = turns(d, 2, lambda c, x: k * c * s[x])
    if order := {2: 8, 3: 9, 5: 5}.get(d):
        wanted[gates.t] = turns(d, 1, lambda x: k * x**3 / order)
        wanted[gates.ct] = turns(d, 2, lambda c, x: k * c * x**3 / order)
    for gate, expected in wanted.items():
        assert np.allclose(float_matrix(gate(d, power=k)), expected), gate.__name__


def test_generators_states_and_scalars():
    from zhx.gates import h_box

    assert h_box(3, 2, 1, Fraction(1, 2)) == parse("in a b; out c; H[1/2](a b c)", 3)
    assert gates.x_spider(3, 0, 2) == parse("out a b; X(a b)", 3)
    assert np.allclose(float_matrix(gates.scalar(5, 1 - 2j)), 1 - 2j)
    assert np.allclose(float_matrix(gates.ket(5, 3) >> gates.z_spider(5, 1, 2)).ravel()[18], 1)


def test_operators_are_those_of_matrices():
    rng, composed = random.Random(1), 0
    for _ in range(150):
        dim = rng.choice([2, 3, 4])
        a, b = (random_diagram(rng, dim, 3, 3, labels=("2", "i")) for _ in range(2))
        m, n = reference_matrix(a), reference_matrix(b)
        assert np.allclose(float_matrix(a @ b), np.kron(m, n))
        assert np.allclose(float_matrix(a.adjoint()), m.conj().T)
        assert np.allclose(float_matrix(a.transpose()), m.T)
        if len(a.outputs) == len(b.inputs):
            assert np.allclose(float_matrix(a >> b), n @ m)
            composed += 1
    assert composed > 20


def test_symbols_are_substituted_at_once():
    diagram = parse("nonzero b; in x; out y; H[a/b](x s) H[conj(a)](s y)", 3)
    swapped = diagram.substitute(a="b", b="a").substitute({"a": 2, "b": 1j})
    assert swapped == parse("in x; out y; H[i/2](x s) H[-i](s y)", 3)
    assert gates.h_box(3, label="a").substitute(a="w").phase_free


def test_constructions_take_python_values():
    rows = np.array([[1, 0.5j], [-2, 0]])
    assert np.allclose(float_matrix(build.matrix(rows, 2)), rows)
    assert matrix(build.permutation(np.array([1, 2, 0]), 3)) == matrix(gates.x(3))
    assert matrix(build.formula("y = x + 1", 3, outputs=["y"])) == matrix(gates.x(3))
    assert np.allclose(float_matrix(build.label(2, 3)).ravel(), [1, 2, 4])
    for make in (build.normal_form, build.circuit, build.zx):
        assert matrix(make(gates.cz(3))) == matrix(gates.cz(3))
    assert reduce(zhx.Diagram.__matmul__, [gates.identity(3)] * 2) == gates.identity(3, 2)


def test_integers_of_other_libraries_serve():
    made = gates.t(np.int64(3), sympy.Integer(2)) >> zhx.parse("in a; out b; H(a b)", np.int8(3))
    assert made == gates.t(3, 2) >> gates.h(3)
    assert zhx.check(json.loads(json.dumps(zhx.simplify(made, work=100).certificate))).lhs == made
    assert build.matrix(sympy.eye(2), 2) == build.matrix([[1, 0], [0, 1]], 2)


@pytest.mark.parametrize(
    ("call", "words"),
    [
        (lambda: gates.h(2) >> gates.h(3), "d = 2, and the other d = 3"),
        (lambda: gates.h(2) @ gates.h(3), "d = 2, and the other d = 3"),
        (lambda: gates.h(3) >> gates.cx(3), "1 output, but the second has 2 inputs"),
        (lambda: gates.h(3).substitute(a=1), "no symbol 'a'"),
        (lambda: gates.h_box(3, label="1/a").substitute(a=0), "zero|0"),
        (lambda: gates.t(3, 0.5), "power must be a whole number, not 0.5"),
        (lambda: gates.h(3.0), "dim must be a whole number"),
        (lambda: zhx.parse("Z()", 3.0), "dimension must be a whole number"),
        (lambda: gates.t(4), "prime d"),
        (lambda: gates.s(4), "odd d"),
        (lambda: gates.t(1), "at least 2"),
        (lambda: gates.ket(3, 3), "level 3"),
        (lambda: gates.z_spider(3, -1), "negative"),
        (lambda: gates.scalar(3, float("nan")), "not a number"),
        (lambda: build.matrix([[1, 2], [3]], 2), "row 2"),
        (lambda: build.matrix([1, 2], 2), "row"),
    ],
)
def test_bad_input_is_named(call, words):
    with pytest.raises(InputError, match=words):
        call()
