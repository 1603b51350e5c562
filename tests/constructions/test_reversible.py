import random
from itertools import pairwise, permutations

import pytest
from statements import images, mapping, strings

from zhx.calculus.errors import InputError
from zhx.calculus.semantics import estimate, matrix
from zhx.constructions import reversible
from zhx.constructions.circuit import Circuit, Gate
from zhx.constructions.simulation import truth_table

ODD = [3, 5, 7, 9]


def run(circuit):
    """Every input, gate by gate, by the definition of the one gate that is allowed."""
    d, n = circuit.dim, len(circuit.inputs)
    assert circuit.inputs == circuit.outputs == tuple(range(n))
    assert all(gate == Gate("C0X", gate.qudits) for gate in circuit.gates)
    pairs = [gate.qudits for gate in circuit.gates]

    def image(*x):
        digits = [*x, *[0] * circuit.ancillas]
        for c, t in pairs:
            if digits[c] == 0:
                digits[t] = (digits[t] + 1) % d
        assert not any(digits[n:])
        return digits[:n]

    table = images(d, n, image)
    assert truth_table(circuit) == table
    return table


def x01(t):
    return 1 - t if t < 2 else t


@pytest.mark.parametrize("d", ODD)
def test_the_three_cycle(d):
    cycle = {(0, 0): (0, 1), (0, 1): (1, 0), (1, 0): (0, 0)}
    assert run(reversible.three_cycle(d)) == images(d, 2, lambda *x: cycle.get(x, x))
    assert reversible.three_cycle(d).ancillas == 0
    # The gates in the order of the paper's proof give the inverse of what it states.
    proof = [Gate("C0X", qudits, power) for power in (-1, 1) for qudits in ((0, 1), (1, 0))]
    back = {y: x for x, y in cycle.items()}
    assert truth_table(Circuit.of(d, 2, proof)) == images(d, 2, lambda *x: back.get(x, x))


@pytest.mark.parametrize("d", ODD)
def test_x01_controlled_on_0_and_1(d):
    expected = images(d, 2, lambda c, t: [c, x01(t) if c < 2 else t])
    assert run(reversible.low_controlled_x01(d)) == expected


@pytest.mark.parametrize(
    ("d", "n"), [(d, n) for d, most in ((3, 5), (5, 3), (7, 2), (9, 2)) for n in range(most + 1)]
)
def test_controlled_gates_with_borrowed_qudits(d, n):
    wires = n + 1 + max(0, n - 2)
    for make, gate in (
        (reversible.controlled_x, lambda t: t + 1),
        (reversible.controlled_x01, x01),
    ):
        expected = images(
            d, wires, lambda *x, f=gate: x if any(x[:n]) else [*x[:n], f(x[n]), *x[n + 1 :]]
        )
        assert (run if d**wires < 1000 else truth_table)(make(d, n)) == expected


@pytest.mark.parametrize("make", [reversible.controlled_x, reversible.controlled_x01])
def test_controlled_gates_grow_linearly(make):
    circuits = [make(3, n) for n in (10, 20, 30, 40)]
    assert len({len(b.gates) - len(a.gates) for a, b in pairwise(circuits)}) == 1
    assert max(circuit.ancillas for circuit in circuits) <= 3


@pytest.mark.parametrize(("d", "n"), [(3, 1), (3, 2), (3, 4), (5, 3), (7, 2), (9, 2)])
def test_two_cycles(d, n):
    rng = random.Random(d * n)
    for _ in range(8):
        a, b = rng.choices(strings(d, n), k=2)
        expected = images(d, n, lambda *x, a=a, b=b: {a: b, b: a}.get(x, x))
        assert run(reversible.two_cycle(d, a, b)) == expected


def test_every_permutation_of_a_trit():
    for table in permutations(range(3)):
        assert run(reversible.permutation_circuit(3, table)) == list(table)


@pytest.mark.parametrize(
    ("d", "n"), [(3, 0), (3, 2), (3, 3), (3, 4), (5, 2), (5, 3), (7, 2), (9, 1), (9, 2), (15, 1)]
)
def test_random_permutations(d, n):
    table = random.Random(d + n).sample(range(d**n), d**n)
    circuit = reversible.permutation_circuit(d, table)
    assert run(circuit) == table
    assert len(circuit.gates) <= 7 * d * n * d**n
    assert circuit.ancillas <= max(2, n)


@pytest.mark.parametrize(("d", "n"), [(3, 3), (5, 1), (7, 1), (9, 1)])
def test_the_diagram_of_a_permutation(d, n):
    points = strings(d, n)
    image = dict(zip(points, random.Random(d).sample(points, d**n), strict=True))
    diagram = reversible.permutation_circuit(d, images(d, n, lambda *x: image[x])).diagram()
    assert diagram.phase_free
    assert matrix(diagram) == mapping(d, n, n, lambda *x: image[x])


def test_the_diagram_on_two_qudits_of_dimension_nine_is_narrow():
    circuit = reversible.permutation_circuit(9, random.Random(1).sample(range(81), 81))
    assert estimate(circuit.diagram()).width <= 6


def test_the_counting_bound():
    # 7^N words in the 6 placements on 3 qudits and the identity must reach 9! = 362,880.
    assert 7 ** reversible.counting_bound(3, 2, 1) == pytest.approx(362_880)


@pytest.mark.parametrize(
    ("d", "table", "message"),
    [
        (2, [1, 0], "needs an odd d"),
        (3, [0, 1], "no power of d"),
        (3, [0, 1, 1], "1 and 2 both go to 1"),
        (3, [0, 1, -1], "not among 0..2"),
        (3, range(3**8), "past the limit"),
    ],
)
def test_refusals(d, table, message):
    with pytest.raises(InputError, match=message):
        reversible.permutation_circuit(d, table)
