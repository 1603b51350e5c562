"""Circuits as DITQASM, in the gates that MQT Qudits reads."""

from collections.abc import Iterator
from fractions import Fraction
from itertools import islice, product
from math import prod

from ...calculus.errors import InputError, TooLarge
from ...constructions.circuit import Circuit, Gate
from ..floats import Angle
from .program import MAX_GATES, Block, Controls, Operation, Phase, Program, Shift, Twist
from .qudit_gates import spelled_angle


def ditqasm(circuit: Circuit | Program) -> str:
    """The same unitary. DITQASM has no ancillas or postselection, so comments name those."""
    dim, count = circuit.dim, circuit.qudits
    if not count:
        raise InputError("DITQASM cannot hold a circuit on no qudits")
    lines = ["DITQASM 2.0;"]
    permuted = any(list(side) != sorted(side) for side in (circuit.inputs, circuit.outputs))
    for side, what in ((circuit.inputs, "inputs"), (circuit.outputs, "outputs")):
        if permuted and len(side) == count:
            lines.append(f"// {what[0]} {' '.join(map(str, side))}")
        elif side != tuple(range(count)):
            rest = "start in |0>" if what == "inputs" else "are postselected on <0|"
            lines.append(f"// The {what} are the qudits {list(side)}; the others {rest}.")
    if isinstance(circuit, Circuit) and circuit.sqrt:
        lines.append(f"// The result is to be multiplied by sqrt({dim})^{circuit.sqrt}.")
    lines.append(f"qreg q [{count}][{','.join([str(dim)] * count)}];")
    operations = circuit.gates if isinstance(circuit, Circuit) else circuit.operations
    gates = list(islice((x for op in operations for x in _lines(op, dim)), MAX_GATES + 1))
    if len(gates) > MAX_GATES:
        raise TooLarge(f"in DITQASM the circuit is past the limit of {MAX_GATES:,} gates")
    return "\n".join([*lines, *gates, ""])


def _line(gate: str, qudits: tuple[int, ...], controls: Controls = ()) -> str:
    text = f"{gate} {', '.join(f'q[{q}]' for q in qudits)}"
    if controls:
        on, levels = zip(*sorted(controls), strict=True)
        text += f" ctl {' '.join(f'q[{q}]' for q in on)} {list(levels)}"
    return text + ";"


def _lines(operation: Operation, dim: int) -> Iterator[str]:
    match operation:
        case Gate():
            for simpler in _simpler(operation, dim):
                yield from [simpler] if isinstance(simpler, str) else _lines(simpler, dim)
        case Shift(target, times, factors, controls):
            for levels, value in _cases(factors, times, dim):
                yield from [_line("x", (target,), controls + levels)] * value
        case Twist(times, (*factors, target), controls) if target not in factors:
            for levels, value in _cases(tuple(factors), times, dim):
                yield from [_line("z", (target,), controls + levels)] * value
        case Twist(times, factors, controls):
            for levels, value in _cases(factors, times, dim):
                yield from _lines(Phase(Angle(Fraction(2 * value, dim)), controls + levels), dim)
        case Phase(angle, ()):
            for level in range(dim):
                yield from _lines(Phase(angle, ((0, level),)), dim)
        case Phase(angle, controls) if angle:
            target, level = controls[-1]
            back = spelled_angle(Angle(-angle.half_turns % 2, -angle.radians))
            yield _line(f"virtrz ({level}, {back})", (target,), controls[:-1])
        case Block(qudits, _, controls, spelling):
            if spelling is None:
                raise InputError("DITQASM has no name for a gate that is given by its matrix")
            yield _line(spelling, qudits, controls)


def _cases(factors: tuple[int, ...], times: int, dim: int) -> Iterator[tuple[Controls, int]]:
    """The levels at which `times` the product of these qudits is not 0, with its value there."""
    qudits = list(dict.fromkeys(factors))
    for levels in product(range(1, dim), repeat=len(qudits)):
        held = dict(zip(qudits, levels, strict=True))
        if value := times * prod(held[q] for q in factors) % dim:
            yield tuple(held.items()), value


def _simpler(gate: Gate, dim: int) -> list[Operation | str]:
    name, qudits, _, level = gate
    power, target = gate.power % gate.order(dim), qudits[-1]
    if name in ("H", "X", "Z", "CX"):
        return [_line("csum" if name == "CX" else name.lower(), qudits)] * power
    if name == "SWAP":
        there, back = Gate("CX", qudits), Gate("CX", qudits[::-1], -1)
        return [there, back, there, Gate("H", qudits[:1], 2)] * power
    if name == "CZ":
        return [Gate("H", (target,), -1), Gate("CX", qudits, power), Gate("H", (target,))]
    if name == "Q":
        return [Phase(Angle(Fraction(2 * power, dim)), ((target, level),))]
    if name == "C0X":
        return [Shift(target, power, (), ((qudits[0], level),))]
    return [Twist(power, qudits) if name == "CCZ" else Shift(target, power, qudits[:-1])]
