"""Cirq circuits on qudits. Cirq gives each gate's matrix in floats, which are made exact."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import lru_cache
from itertools import permutations, product
from typing import Any

import numpy as np

from ...calculus.diagram import check_dim
from ...calculus.errors import InputError, TooLarge, ZhxError, quoted
from ...calculus.numbers import Number
from ...calculus.semantics import float_matrix
from ...constructions.circuit import ARITY, Gate, gate_diagram
from ..floats import angle_of, nearby_fraction, recognised
from ..reading import Options
from .program import Block, Controls, Operation, Program, Shift, State, Twist
from .unitaries import block, decimal
from .wiring import Bit, Wiring

MAX_STATES = 1024
MAX_ROOT_DIM = 32
_NAMED = ("X", "Z", "H", "CX", "CZ", "SWAP", "Toffoli", "CCZ")

_Entries = dict[tuple[State, State], Number]


def read_cirq(circuit: Any, qubit_order: Any, options: Options) -> Program:
    try:
        import cirq
    except ImportError:
        raise ZhxError("this needs Cirq: install the extra, zh-explorer[cirq]") from None
    if not isinstance(circuit, cirq.AbstractCircuit):
        raise InputError(f"expected a cirq.Circuit, not {type(circuit).__name__}")
    order = cirq.QubitOrder.as_qubit_order(
        cirq.QubitOrder.DEFAULT if qubit_order is None else qubit_order
    )
    index = {qid: k for k, qid in enumerate(order.order_for(circuit.all_qubits()))}
    if len(dims := sorted({qid.dimension for qid in index})) != 1:
        cause = f"mixed dimensions {dims}: all wires of a diagram have one d"
        raise InputError(cause if dims else "the circuit has no qudits")
    check_dim(dim := dims[0])
    operations: list[Operation] = []
    measured: set[Any] = set()
    keys: dict[str, list[int]] = {}
    # A repeated subcircuit shares its gates. Cirq's own equality is too coarse to serve as the key.
    spectra: dict[int, tuple[Any, _Entries | None]] = {}

    def spectral(gate: Any) -> _Entries | None:
        if id(gate) not in spectra:
            spectra[id(gate)] = gate, _spectral(cirq, gate, gate.num_qubits(), dim, options)
        return spectra[id(gate)][1]

    for moment, step in enumerate(cirq.unroll_circuit_op(circuit, deep=True, tags_to_check=None)):
        for operation in step:
            try:
                if measured.intersection(operation.qubits):
                    raise InputError("it follows a measurement; only final ones can be dropped")
                if isinstance(operation.gate, cirq.MeasurementGate):
                    measured.update(operation.qubits)
                    qudits = [index[qid] for qid in operation.qubits]
                    keys.setdefault(cirq.measurement_key_name(operation), []).extend(qudits)
                    operations += _inversions(operation.gate, qudits, dim)
                else:
                    plain = operation.untagged
                    operations += _operations(cirq, plain, index, dim, options, spectral)
            except InputError as error:
                place = f"moment {moment}, {quoted(str(operation), 60)}"
                raise type(error)(f"{place}: {error.cause}") from None
    if measured:
        options.notify(f"dropped the final measurements of {len(measured)} qudit(s)")
    wiring = _wiring(cirq, list(index), keys, qubit_order is None)
    return Program(dim, len(index), tuple(operations), wiring.starts, wiring.ends, wiring)


def _inversions(measurement: Any, qudits: list[int], dim: int) -> Iterator[Operation]:
    """An inverted measurement exchanges the results 0 and 1, and no others."""
    if measurement.confusion_map:
        raise InputError("a measurement with a confusion map is noisy, and so has no matrix")
    exchange: _Entries = {((0,), (1,)): Number(1), ((1,), (0,)): Number(1)}
    for qudit, inverted in zip(qudits, measurement.full_invert_mask(), strict=True):
        if inverted:
            yield Gate("X", (qudit,)) if dim == 2 else Block((qudit,), exchange)


def _wiring(cirq: Any, qids: list[Any], keys: dict[str, list[int]], may_reorder: bool) -> Wiring:
    on_line = cirq.LineQubit, cirq.LineQid
    names = tuple(f"q({qid.x})" if isinstance(qid, on_line) else repr(qid) for qid in qids)
    plain = replace(Wiring.declared(len(qids)), names=names, placed=True)
    bits: dict[Bit, int] = {(key, k): q for key in keys for k, q in enumerate(keys[key])}
    # Keys have no order of their own, so only the order within each can move an output.
    sizes = {key: len(keys[key]) for key in sorted(keys, key=lambda key: min(keys[key]))}
    wiring = plain
    for qudits in keys.values() if may_reorder else ():
        wiring = wiring.ending(qudits, "the measurements")
    return replace(wiring, bits=bits, results=plain.measured(bits, sizes).results)


def _operations(
    cirq: Any,
    operation: Any,
    index: dict[Any, int],
    dim: int,
    options: Options,
    spectral: Callable[[Any], _Entries | None],
) -> Iterator[Operation]:
    cases: list[Controls] = [()]
    if isinstance(operation, cirq.ControlledOperation):
        on = [index[qid] for qid in operation.controls]
        levels = sorted(set(operation.control_values.expand()))
        if odd := [level for case in levels for level in case if level != int(level)]:
            raise InputError(f"the control value {odd[0]} is not a whole number")
        cases = [tuple(zip(on, map(int, case), strict=True)) for case in levels]
        operation = operation.sub_operation
    qudits = tuple(index[qid] for qid in operation.qubits)
    if dim ** len(qudits) > MAX_STATES:
        raise TooLarge(f"its matrix has more than the limit of {MAX_STATES:,} rows: decompose it")
    if not cirq.has_unitary(operation):
        raise InputError("it has no unitary matrix: it is a channel, or has a parameter")
    given = operation.untagged.gate
    is_eigen = isinstance(given, cirq.EigenGate)
    if is_eigen and (entries := spectral(given)) is not None:
        yield from (Block(qudits, entries, controls) for controls in cases)
        return
    matrix = cirq.unitary(operation)
    known = isinstance(given, cirq.QuantumFourierTransformGate) or (
        is_eigen and _is_plain(cirq, given)
    )
    if not (known or (matrix == matrix.round()).all()):
        options.rounded("the entries of a gate that Cirq gives as a matrix of floats")
    gate = _named(matrix, qudits, dim)
    for controls in cases:
        if gate and not controls:
            yield gate
        elif gate and gate.name in ("X", "CX", "Toffoli"):
            yield Shift(gate.qudits[-1], gate.power, gate.qudits[:-1], controls)
        elif gate and gate.name in ("Z", "CZ", "CCZ"):
            yield Twist(gate.power, gate.qudits, controls)
        else:
            yield block(matrix, qudits, controls, dim)


def _is_plain(cirq: Any, gate: Any) -> bool:
    """Whether it is a small whole power of its base gate, with no parameter in floats."""
    rotates = isinstance(gate, cirq.Rx | cirq.Ry | cirq.Rz | cirq.MSGate | cirq.PhasedISwapPowGate)
    return not rotates and gate.exponent in range(-16, 17) and not gate.global_shift


def _spectral(cirq: Any, gate: Any, arity: int, dim: int, options: Options) -> _Entries | None:
    """The entries of a gate's power, as the sum of its projectors times their exact phases."""
    if _is_plain(cirq, gate) or isinstance(gate, cirq.PhasedISwapPowGate):
        return None
    if dim > MAX_ROOT_DIM:
        raise TooLarge(f"a fractional power of a gate is past the limit of d = {MAX_ROOT_DIM}")
    if isinstance(gate, cirq.Rx | cirq.Ry | cirq.Rz):
        angle = angle_of(decimal(gate._rads), False, options)
    elif isinstance(gate, cirq.MSGate):
        angle = angle_of(decimal(gate.rads), False, options) * 2
    else:
        angle = angle_of(decimal(gate.exponent), True, options)
    shift = angle_of(decimal(gate.global_shift), True, options).half_turns
    states, exact = list(product(range(dim), repeat=arity)), lru_cache(None)(recognised)
    total: _Entries = {}
    for half_turns, projector in gate._eigen_components():
        if (eigenvalue := nearby_fraction(half_turns)) is None:
            return None
        phase = (angle * (eigenvalue + shift)).phase()
        for row, column in zip(*np.nonzero(abs(projector) > 1e-14), strict=True):
            if (entry := exact(complex(projector[row, column]))) is None:
                return None
            place = states[row], states[column]
            total[place] = total.get(place, Number(0)) + entry * phase
    # In a unitary matrix, an entry 1 has its row and column to itself.
    return {(y, x): entry for (y, x), entry in total.items() if entry and (y != x or entry != 1)}


@lru_cache(maxsize=256)
def _matrix(dim: int, name: str, power: int) -> np.ndarray:
    return float_matrix(gate_diagram(dim, name, power))


def _named(matrix: np.ndarray, qudits: tuple[int, ...], dim: int) -> Gate | None:
    """The phase-free gate with this matrix, if there is one."""
    arity = len(qudits)
    for name in (name for name in _NAMED if ARITY[name] == arity):
        for order in permutations(range(arity)):
            axes = [*order, *(arity + k for k in order)]
            turned = matrix.reshape([dim] * 2 * arity).transpose(axes).reshape(matrix.shape)
            gate = Gate(name, tuple(qudits[k] for k in order))
            for power in range(1, gate.order(dim)):
                if np.allclose(turned, _matrix(dim, name, power), rtol=0, atol=1e-13):
                    return gate._replace(power=power)
    return None
