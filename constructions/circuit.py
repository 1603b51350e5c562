"""Circuits with ancillas and postselection, and their diagrams.

    H        the Fourier gate             CX       |c, t> -> |c, t + c>
    X        |x> -> |x + 1>               CZ       w^(xy)
    Z        w^x                          CCZ      w^(xyz)
    Q        w where x = level, else 1    Toffoli  |x, y, t> -> |x, y, t + xy>
    SWAP     |x, y> -> |y, x>             C0X      |c, t> -> |c, t + 1> where c = level

All are phase-free where d is a prime power. For other d, Q and C0X cannot be, and have labels.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from itertools import groupby
from typing import NamedTuple

from ..calculus.builder import Builder
from ..calculus.diagram import Diagram, check_dim
from ..calculus.errors import InputError, quoted

ARITY = {"H": 1, "X": 1, "Z": 1, "Q": 1, "CX": 2, "CZ": 2, "C0X": 2, "SWAP": 2}
ARITY |= {"CCZ": 3, "Toffoli": 3}


class Gate(NamedTuple):
    """A gate to any whole power, on qudits that list the controls first."""

    name: str
    qudits: tuple[int, ...]
    power: int = 1
    level: int = 0

    def inverse(self) -> Gate:
        return self._replace(power=-self.power)

    def order(self, dim: int) -> int:
        """The least positive power of the plain gate that is the identity."""
        return {"H": 2 if dim == 2 else 4, "SWAP": 2}.get(self.name, dim)

    def __str__(self) -> str:
        level = f"[{self.level}]" if self.level or self.name == "Q" else ""
        power = f"^{self.power}" if self.power != 1 else ""
        return f"{self.name}{level}{power} {' '.join(map(str, self.qudits))}"


@dataclass(frozen=True, slots=True)
class Circuit:
    """Gates in the order of time on the qudits 0..qudits-1, times (sqrt d)^`sqrt`.

    A qudit that is no input is an ancilla, which starts in |0>. One that is no output is
    postselected on <0|. `Circuit.of` checks all that it is given.

    >>> Circuit.of(3, 2, [Gate("CX", (0, 1))], inputs=[0]).diagram()
    parse('dim 3; in i0; out o0 o1; Z(w3 o0 i0) X(w4) X(w3 w4 w5) X(w5 o1)')
    """

    dim: int
    qudits: int
    gates: tuple[Gate, ...]
    inputs: tuple[int, ...]
    outputs: tuple[int, ...]
    sqrt: int = 0

    @staticmethod
    def of(
        dim: int,
        qudits: int,
        gates: Iterable[Gate],
        inputs: Iterable[int] | None = None,
        outputs: Iterable[int] | None = None,
        sqrt: int = 0,
    ) -> Circuit:
        """A circuit. Unless told otherwise, every qudit is an input and an output."""
        check_dim(dim)
        gates = tuple(gates)
        for gate in dict.fromkeys(gates):
            _check_gate(gate, dim)
            _check_qudits(gate.qudits, qudits, f"the gate {gate}")
        ins, outs = (tuple(range(qudits) if side is None else side) for side in (inputs, outputs))
        _check_qudits(ins, qudits, "the list of inputs")
        _check_qudits(outs, qudits, "the list of outputs")
        return Circuit(dim, qudits, gates, ins, outs, sqrt)

    @property
    def ancillas(self) -> int:
        return self.qudits - len(self.inputs)

    def adjoint(self) -> Circuit:
        """The inverse, where the circuit is unitary."""
        gates = tuple(inverse(self.gates))
        return Circuit(self.dim, self.qudits, gates, self.outputs, self.inputs, self.sqrt)

    def diagram(self) -> Diagram:
        """A diagram with exactly this matrix, in linear time. Repeated gates become a power."""
        builder = Builder(self.dim)
        inputs, lines = self.prepare(builder)
        gates, used = list(merged(self.gates)), set()
        # An ancilla that only ever controls stays |0>. Each gate gets its own, so that no wire
        # runs the length of the diagram for it: that makes the matrix d times quicker.
        changed = (q for g in gates for q in (g.qudits if g.name == "SWAP" else g.qudits[-1:]))
        idle = set(range(self.qudits)).difference(self.inputs, changed)
        for gate in gates:
            for q in sorted(used.intersection(gate.qudits)):
                builder.require_zero(lines[q])
                lines[q] = builder.constant(0)
            used.update(idle.intersection(gate.qudits))
            apply_gate(builder, lines, gate)
        return builder.diagram(inputs, self.postselect(builder, lines))

    def prepare(self, builder: Builder) -> tuple[list[int], list[int]]:
        """The variables of the inputs, and those of all qudits before the first gate."""
        start = dict(zip(self.inputs, builder.variables(len(self.inputs)), strict=True))
        lines = [start[q] if q in start else builder.constant(0) for q in range(self.qudits)]
        return list(start.values()), lines

    def postselect(self, builder: Builder, lines: list[int]) -> list[int]:
        """Write what follows the last gate, and give the variables of the outputs."""
        for q in sorted(set(range(self.qudits)).difference(self.outputs)):
            builder.require_zero(lines[q])
        builder.sqrt += self.sqrt
        return [lines[q] for q in self.outputs]


def inverse(gates: Iterable[Gate]) -> list[Gate]:
    return [gate.inverse() for gate in reversed(list(gates))]


def gate_diagram(dim: int, name: str, power: int = 1, level: int = 0) -> Diagram:
    """The diagram of one gate."""
    arity = ARITY.get(name, 0)
    return Circuit.of(dim, arity, [Gate(name, tuple(range(arity)), power, level)]).diagram()


def apply_gate(builder: Builder, lines: list[int], gate: Gate) -> None:
    """Write one gate. `lines` holds the variable now on each qudit, and is brought up to date."""
    name, qudits, power, level = gate
    if power % gate.order(builder.dim) == 0:
        return
    xs, target = [lines[q] for q in qudits], qudits[-1]
    controls = qudits[:-1]
    if name == "SWAP":
        lines[qudits[0]], lines[target], controls = xs[1], xs[0], ()
    elif name == "H":
        lines[target] = builder.fourier(xs[0], power)
    elif name == "X":
        lines[target] = builder.shift(xs[0], power)
    elif name == "Q":
        builder.phase(power, builder.is_zero(builder.shift(xs[0], -level)))
        controls = qudits
    elif name in ("Z", "CZ", "CCZ"):
        builder.phase(power, *xs)
        controls = qudits
    else:
        if name == "C0X":
            step = builder.is_zero(builder.shift(xs[0], -level))
        else:
            step = builder.multiply(*xs[:-1])
        lines[target] = builder.add(builder.scale(step, power), xs[-1])
    for q in controls:
        lines[q] = builder.link(lines[q])


def merged(gates: Iterable[Gate]) -> Iterator[Gate]:
    """The gates, with each run of one gate as a power."""
    for (name, qudits, level), run in groupby(gates, lambda g: (g.name, g.qudits, g.level)):
        yield Gate(name, qudits, sum(gate.power for gate in run), level)


def _check_gate(gate: Gate, dim: int) -> None:
    if gate.name not in ARITY:
        raise InputError(f"unknown gate {quoted(gate.name)}: the gates are {', '.join(ARITY)}")
    if len(gate.qudits) != ARITY[gate.name]:
        raise InputError(f"{gate.name} acts on {ARITY[gate.name]} qudits, not {len(gate.qudits)}")
    if gate.level and gate.name not in ("Q", "C0X"):
        raise InputError(f"only Q and C0X take a level, not {gate.name}")
    if not 0 <= gate.level < dim:
        raise InputError(f"the level {gate.level} is not among 0..{dim - 1}")


def _check_qudits(qudits: tuple[int, ...], count: int, what: str) -> None:
    if len(set(qudits)) != len(qudits):
        raise InputError(f"{what} names a qudit twice")
    if not all(0 <= q < count for q in qudits):
        raise InputError(f"{what} names a qudit that is not among 0..{count - 1}")
