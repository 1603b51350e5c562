"""Running circuits gate by gate. For an exact matrix, evaluate the circuit's diagram."""

import numpy as np

from ..calculus.errors import InputError, TooLarge
from .circuit import Circuit, Gate, merged

MAX_AMPLITUDES = 2**25


def truth_table(circuit: Circuit) -> list[int | None]:
    """Each input's image under a circuit with no H or phase; None if it is postselected away."""
    dim, n = circuit.dim, len(circuit.inputs)
    _check_size(dim**n * circuit.qudits)
    digits = np.zeros((circuit.qudits, dim**n), np.int64)
    digits[list(circuit.inputs)] = np.indices((dim,) * n).reshape(n, dim**n)
    for name, qudits, power, level in merged(circuit.gates):
        *controls, target = qudits
        if name == "SWAP":
            digits[list(qudits)] = digits[list(qudits[:: -1 if power % 2 else 1])]
        elif name in ("X", "CX", "Toffoli", "C0X"):
            step = digits[controls[0]] == level if name == "C0X" else digits[controls].prod(axis=0)
            digits[target] = (digits[target] + power % dim * step) % dim
        else:
            raise InputError(f"a circuit with the gate {name} has no truth table")
    failed = np.delete(digits, list(circuit.outputs), axis=0).sum(axis=0)
    images = [0] * dim**n
    for qudit in circuit.outputs:
        images = [x * dim + digit for x, digit in zip(images, digits[qudit].tolist(), strict=True)]
    return [None if lost else image for image, lost in zip(images, failed, strict=True)]


def simulate(circuit: Circuit) -> np.ndarray:
    """The matrix in floating point. An ancilla takes room only from its first gate to its last."""
    dim, gates = circuit.dim, list(merged(circuit.gates))
    columns = dim ** len(circuit.inputs)
    _check_size(columns**2)
    live = list(circuit.inputs)
    state = np.eye(columns, dtype=complex).reshape(*[dim] * len(live), columns)
    last = {qudit: k for k, gate in enumerate(gates) for qudit in gate.qudits}

    def keep(qudits: tuple[int, ...], finished: list[int]) -> None:
        nonlocal state
        for qudit in finished:
            state = state.take(0, live.index(qudit))
            live.remove(qudit)
        for qudit in qudits:
            if qudit not in live:
                _check_size(state.size * dim)
                state = np.multiply.outer(np.arange(dim) == 0, state)
                live.insert(0, qudit)

    for k, gate in enumerate(gates):
        keep(gate.qudits, [q for q in live if last.get(q, -1) < k and q not in circuit.outputs])
        axes, front = [live.index(q) for q in gate.qudits], list(range(len(gate.qudits)))
        state = np.moveaxis(_applied(gate, np.moveaxis(state, axes, front), dim), front, axes)
    keep(circuit.outputs, [q for q in live if q not in circuit.outputs])
    state = state.transpose([*map(live.index, circuit.outputs), len(live)])
    return state.reshape(-1, columns) * dim ** (circuit.sqrt / 2)


def _applied(gate: Gate, state: np.ndarray, dim: int) -> np.ndarray:
    """The gate on the leading axes."""
    name, qudits, power, level = gate
    power %= gate.order(dim)
    if name == "H":
        for _ in range(power):
            state = np.fft.ifft(state, axis=0, norm="ortho")
        return state
    if name == "SWAP":
        return state.swapaxes(0, power)
    digits = np.indices((dim,) * len(qudits))
    if name in ("Z", "CZ", "CCZ", "Q"):
        exponent = digits[0] == level if name == "Q" else digits.prod(axis=0) % dim
        phases = np.exp(2j * np.pi * (power * exponent % dim) / dim)
        return state * phases.reshape(phases.shape + (1,) * (state.ndim - len(qudits)))
    step = digits[0] == level if name == "C0X" else digits[:-1].prod(axis=0)
    return state[(*digits[:-1], (digits[-1] - power * step) % dim)]


def _check_size(count: int) -> None:
    if count > MAX_AMPLITUDES:
        raise TooLarge(f"simulating takes more than the limit of {MAX_AMPLITUDES:,} numbers")
