"""Objects of Qiskit and PyZX. Each is written as text that a reader here already checks."""

from collections.abc import Iterator, Sequence
from typing import Any

from ..calculus.diagram import Diagram
from ..calculus.errors import InputError, quoted
from . import loads

# The gates whose matrices are the same in Qiskit and in OpenQASM 3, global phase included.
_PLAIN = {"id", "x", "y", "z", "h", "s", "sdg", "t", "tdg", "sx", "p", "rx", "ry", "rz", "swap"}
_LIBRARY = "qiskit.circuit.library.standard_gates"


def from_pyzx(graph: Any, **options: Any) -> Diagram:
    """The diagram of a PyZX graph or circuit, at d = 2 and with its scalar.

    >>> import pyzx, zhx
    >>> circuit = pyzx.Circuit(2)
    >>> circuit.add_gate("CNOT", 0, 1)
    >>> zhx.matrix(zhx.from_pyzx(circuit)) == zhx.matrix(zhx.gates.cx(2))
    True
    """
    _require(graph, "pyzx", ("to_json", "to_graph"), "a PyZX graph or circuit")
    graph = graph.to_graph() if hasattr(graph, "to_graph") else graph
    return loads(graph.to_json(), **options)


def from_qiskit(circuit: Any, **options: Any) -> Diagram:
    """The diagram of a Qiskit circuit, with its global phase. Qubit 0 is the first wire.

    >>> import qiskit, zhx
    >>> circuit = qiskit.QuantumCircuit(2)
    >>> _ = circuit.cx(0, 1)
    >>> zhx.matrix(zhx.from_qiskit(circuit)) == zhx.matrix(zhx.gates.cx(2))
    True
    """
    _require(circuit, "qiskit", ("find_bit",), "a Qiskit circuit")
    if names := [parameter.name for parameter in circuit.parameters]:
        raise InputError(f"the circuit's parameter {quoted(names[0])} has no value: assign it one")
    sizes = {"qubit": ("q", circuit.num_qubits), "bit": ("c", circuit.num_clbits)}
    lines = ["OPENQASM 3;", 'include "stdgates.inc";']
    lines += (f"{kind}[{count}] {name};" for kind, (name, count) in sizes.items() if count)
    wires = ([f"{name}[{k}]" for k in range(count)] for name, count in sizes.values())
    lines += _statements(circuit, *wires)
    try:
        return loads("\n".join(lines), **options)
    except InputError as error:  # its line is of text that the user never saw
        raise type(error)(error.cause) from None


def _require(value: object, package: str, methods: Sequence[str], what: str) -> None:
    packages = {kind.__module__.partition(".")[0] for kind in type(value).__mro__}
    if package not in packages or not any(hasattr(value, method) for method in methods):
        raise InputError(f"expected {what}, not {type(value).__name__}")


def _statements(circuit: Any, qubits: Sequence[str], bits: Sequence[str]) -> Iterator[str]:
    if phase := float(circuit.global_phase):
        yield f"gphase({phase!r});"
    for item in circuit.data:
        on = [qubits[int(circuit.find_bit(qubit).index)] for qubit in item.qubits]
        into = [bits[int(circuit.find_bit(bit).index)] for bit in item.clbits]
        yield from _operation(item.operation, on, into)


def _operation(gate: Any, qubits: Sequence[str], bits: Sequence[str]) -> Iterator[str]:
    base, on = getattr(gate, "base_gate", gate), ", ".join(qubits)
    count = 0 if base is gate else gate.num_ctrl_qubits
    # A gate of the user's own may have any name.
    standard = getattr(base, "base_class", type(base)).__module__.startswith(_LIBRARY)
    fits = standard and len(qubits) == count + base.num_qubits
    if fits and base.name in _PLAIN:
        controls = ("ctrl @ " if gate.ctrl_state >> k & 1 else "negctrl @ " for k in range(count))
        angles = ", ".join(repr(float(angle)) for angle in base.params)
        yield f"{''.join(controls)}{base.name}{f'({angles})' * bool(angles)} {on};"
    elif fits and gate.name == "u":
        theta, phi, lam = map(float, gate.params)
        yield f"p({lam!r}) {on}; ry({theta!r}) {on}; p({phi!r}) {on};"
    elif (definition := getattr(gate, "definition", None)) is not None:
        yield from _statements(definition, qubits, bits)
    elif gate.name == "measure":
        yield f"{bits[0]} = measure {on};"
    elif gate.name == "reset":
        yield f"reset {on};"
    elif gate.name not in ("barrier", "delay"):
        raise InputError(f"{quoted(gate.name)} has no definition by gates, so it has no diagram")
