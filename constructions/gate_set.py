"""Circuits over the paper's gate set: the |0>-controlled X and H, with ancillas in |0>."""

from collections.abc import Callable, Iterator
from dataclasses import replace

from ..calculus.errors import TooLarge
from .circuit import Circuit, Gate, inverse
from .dimensions import need_odd

MAX_GATES = 1_000_000


def when(control: int, level: int, target: int, step: int = 1) -> Gate:
    """Add `step` to the target where the control is at this level."""
    return Gate("C0X", (control, target), step, level)


def conjugated(outer: list[Gate], inner: list[Gate]) -> list[Gate]:
    return [*outer, *inner, *inverse(outer)]


def lowered(circuit: Circuit) -> Circuit:
    """The same matrix from plain C0X and H gates, with up to two more ancillas, which end in |0>.

    Gates that only permute basis states take no H, SWAP apart. Toffoli and CCZ need an odd d.
    """
    dim, spare = circuit.dim, circuit.qudits
    zero = spare + any(gate.name == "Q" for gate in circuit.gates)
    runs: list[Gate] = []
    # How far each qudit has been shifted from its true value. X gates commute with every target,
    # so they wait until a control or an H needs them.
    offset, count = [0] * zero, 0

    def emit(name: str, qudits: tuple[int, ...], power: int) -> None:
        nonlocal count
        if runs and runs[-1][:2] == (name, qudits):
            count -= runs[-1].power
            power += runs.pop().power
        gate = Gate(name, qudits)
        if power := power % gate.order(dim):
            runs.append(gate._replace(power=power))
        if (count := count + power) > MAX_GATES:
            raise TooLarge(f"the circuit would have more than the limit of {MAX_GATES:,} gates")

    def settle(qudit: int, wanted: int) -> None:
        emit("C0X", (zero, qudit), wanted - offset[qudit])
        offset[qudit] = wanted

    for whole in circuit.gates:
        for name, qudits, power, level in _simpler(whole, dim, spare):
            if name == "X":
                offset[qudits[0]] -= power
            elif power % Gate(name, qudits).order(dim):
                settle(qudits[0], -level)
                emit(name, qudits, power)
    for qudit in range(zero):
        settle(qudit, 0)
    gates = tuple(gate for run in runs for gate in [run._replace(power=1)] * run.power)
    return replace(circuit, qudits=zero + any(zero in run.qudits for run in runs), gates=gates)


def _simpler(gate: Gate, dim: int, spare: int) -> Iterator[Gate]:
    """A gate as X, H and C0X at any level."""
    name, qudits, power, level = gate
    target = qudits[-1]
    if name in ("X", "H", "C0X"):
        yield gate
        return
    if name == "CX":
        parts = _adding(lambda x: power * x, qudits[0], target, dim)
    elif name in ("Z", "CZ", "CCZ"):
        shift = {"Z": "X", "CZ": "CX", "CCZ": "Toffoli"}[name]
        parts = conjugated([Gate("H", (target,), -1)], [Gate(shift, qudits, power)])
    elif name == "Q":
        # H|-1> is an eigenvector of X with the eigenvalue w, which the control picks up.
        eigenvector = [Gate("X", (spare,), -1), Gate("H", (spare,))]
        parts = conjugated(eigenvector, [when(target, level, spare, power)])
    elif name == "SWAP":
        there, back = Gate("CX", qudits), Gate("CX", qudits[::-1], -1)
        parts = [there, back, there, Gate("H", qudits[:1], 2)] * (power % 2)
    else:
        need_odd(dim, "a Toffoli gate from |0>-controlled X gates")
        # 2xy = (x + y)^2 - x^2 - y^2.
        x, y, half = qudits[0], qudits[1], power * (dim + 1) // 2
        parts = conjugated([Gate("CX", (x, y))], _adding(lambda s: half * s * s, y, target, dim))
        for factor in (x, y):
            parts += _adding(lambda s: -half * s * s, factor, target, dim)
    for part in parts:
        yield from _simpler(part, dim, spare)


def _adding(function: Callable[[int], int], control: int, target: int, dim: int) -> list[Gate]:
    """|c, t> -> |c, t + f(c)>, for f(0) = 0."""
    return [when(control, level, target, function(level)) for level in range(1, dim)]
