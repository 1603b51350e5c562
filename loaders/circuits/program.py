"""Circuits with the gates that files hold beyond `constructions.circuit`, and their diagrams."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from fractions import Fraction
from functools import lru_cache
from itertools import groupby, product
from typing import NamedTuple

from ...calculus.builder import Builder
from ...calculus.diagram import Diagram
from ...calculus.errors import TooLarge
from ...calculus.limits import MAX_GENERATORS
from ...calculus.numbers import Number
from ...calculus.numbers.labels import label_of
from ...calculus.numbers.phase_polynomials import is_power_of
from ...constructions.circuit import Gate, apply_gate
from ...constructions.diagonals import write_diagonal
from ...rules.language.arithmetic import is_prime
from ..floats import Angle
from .wiring import Wiring

MAX_QUDITS = 100_000
MAX_GATES = 500_000
_UNSET = -1
# A diagonal gate on more states than this has too many monomials.
_MOST_STATES = 49

State = tuple[int, ...]
Controls = tuple[tuple[int, int], ...]  # each a qudit, and the level that it must hold


class Shift(NamedTuple):
    """Add to the target `times` the product of the factors."""

    target: int
    times: int
    factors: tuple[int, ...] = ()
    controls: Controls = ()


class Twist(NamedTuple):
    """The phase w^(`times` the product of the factors)."""

    times: int
    factors: tuple[int, ...]
    controls: Controls = ()


class Phase(NamedTuple):
    """The phase exp(i angle). With no controls it is global."""

    angle: Angle
    controls: Controls = ()


class Block(NamedTuple):
    """A matrix by its nonzero entries (row, column). States that are in no column stay as they are.

    `spelling` is the gate's name and parameters in DITQASM, where it has any.
    """

    qudits: tuple[int, ...]
    entries: Mapping[tuple[State, State], Number]
    controls: Controls = ()
    spelling: str | None = None


Operation = Gate | Shift | Twist | Phase | Block


class _Diagonal(NamedTuple):
    """Phases in a row on the same few qudits, as the turns at each of their states."""

    qudits: tuple[int, ...]
    turns: Mapping[State, Fraction]


@dataclass(frozen=True)
class Program:
    """Operations in the order of time.

    A qudit that is no input starts in |0>, and one that is no output is postselected on <0|.
    `wiring` is what the file says of its wires, where each of them runs to the end.
    """

    dim: int
    qudits: int
    operations: tuple[Operation, ...]
    inputs: tuple[int, ...]
    outputs: tuple[int, ...]
    wiring: Wiring | None = field(default=None, compare=False)

    def diagram(self) -> Diagram:
        """Exactly this matrix. At prime d, it has labels only where an entry calls for them."""
        if sum(_least_size(op, self.dim) for op in self.operations) > 10 * MAX_GENERATORS:
            raise TooLarge("the circuit's diagram would be past the limit on size")
        writer = _Writer(self.dim, self.qudits)
        builder, lines = writer.builder, writer.lines
        inputs = builder.variables(len(self.inputs))
        for qudit, variable in zip(self.inputs, inputs, strict=True):
            lines[qudit] = variable
        # An ancilla lives from its first gate to its last, which keeps the diagram narrow.
        operations = list(_with_diagonals(self.operations, self.dim))
        touched, outputs = list(map(qudits_of, operations)), set(self.outputs)
        last = {q: k for k, qudits in enumerate(touched) for q in qudits if q not in outputs}
        for qudit in self.inputs:
            if qudit not in outputs and qudit not in last:
                builder.require_zero(lines[qudit])
        for k, operation in enumerate(operations):
            writer.prepare(touched[k])
            writer.write(operation)
            for qudit in touched[k]:
                if last.get(qudit) == k:
                    builder.require_zero(lines[qudit])
                    del last[qudit]
        writer.prepare(self.outputs)
        return builder.diagram(inputs, [lines[qudit] for qudit in self.outputs])


def _with_diagonals(operations: Iterable[Operation], dim: int) -> Iterator[Operation | _Diagonal]:
    """The operations, with the phases of the Clifford hierarchy gathered at odd prime d."""

    def qudits(operation: Operation) -> tuple[int, ...]:
        if not isinstance(operation, Phase) or operation.angle.radians:
            return ()
        narrow = dim ** min(len(operation.controls), 64) <= _MOST_STATES
        fits = narrow and is_power_of((operation.angle.half_turns / 2).denominator, dim)
        return tuple(sorted(qudit for qudit, _ in operation.controls)) if fits else ()

    for held, run in groupby(operations, qudits if dim > 2 and is_prime(dim) else lambda _: ()):
        if not held:
            yield from run
            continue
        turns = defaultdict[State, Fraction](Fraction)
        for phase in run:
            assert isinstance(phase, Phase)
            turns[tuple(level for _, level in sorted(phase.controls))] += phase.angle.half_turns / 2
        yield _Diagonal(held, turns)


def qudits_of(operation: Operation | _Diagonal) -> tuple[int, ...]:
    if isinstance(operation, Gate | _Diagonal):
        return operation.qudits
    controls = tuple(qudit for qudit, _ in operation.controls)
    match operation:
        case Shift(target, _, factors):
            return (*controls, *factors, target)
        case Twist(_, qudits) | Block(qudits):
            return controls + qudits
    return controls


def check_qudits(count: int) -> None:
    if count > MAX_QUDITS:
        raise TooLarge(f"the circuit has more than the limit of {MAX_QUDITS:,} qudits")


def fourier_block(dim: int, qudit: int, controls: Controls) -> Block:
    return Block((qudit,), _fourier(dim), controls, "h")


@lru_cache(maxsize=4)
def _fourier(dim: int) -> Mapping[tuple[State, State], Number]:
    if dim > 100:
        raise TooLarge("a controlled Fourier gate is past the limit of d = 100")
    column = [Number.root(k, dim) * Number.sqrt(Fraction(1, dim)) for k in range(dim)]
    return {((y,), (x,)): column[x * y % dim] for y in range(dim) for x in range(dim)}


def _affine(entries: Mapping[tuple[State, State], Number], dim: int) -> tuple[int, int] | None:
    """The a and b of a gate on one qudit, if it is the permutation that takes x to a x + b."""
    images = {column[0]: row[0] for (row, column), value in entries.items() if value == 1}
    b = images.get(0, 0)
    a = images.get(1, 1) - b
    fits = len(images) == len(entries) and dim > 2
    return (
        (a, b) if fits and all(images.get(x, x) == (a * x + b) % dim for x in range(dim)) else None
    )


def _least_size(operation: Operation, dim: int) -> int:
    """A rough count of legs: testing a qudit for a level takes about d."""
    tests = 0 if isinstance(operation, Gate) else len(operation.controls)
    return dim * (tests + (len(operation.entries) if isinstance(operation, Block) else 0))


class _Writer:
    def __init__(self, dim: int, qudits: int) -> None:
        self.dim, self.builder = dim, Builder(dim)
        self.lines = [_UNSET] * qudits
        self.powers = {Number.root(k, dim): k for k in range(dim)}
        self.labels: dict[Number, str | None] = {}
        self.tests: dict[tuple[int, int], int] = {}

    def prepare(self, qudits: Iterable[int]) -> None:
        for qudit in qudits:
            if self.lines[qudit] == _UNSET:
                self.lines[qudit] = self.builder.constant(0)

    def write(self, operation: Operation | _Diagonal) -> None:
        builder, lines = self.builder, self.lines
        if isinstance(operation, Gate):
            apply_gate(builder, lines, operation)
            return
        if isinstance(operation, _Diagonal):
            qudits, turns = operation
            write_diagonal(builder, [lines[q] for q in qudits], lambda x: turns[tuple(x)])
            for qudit in qudits:
                lines[qudit] = builder.link(lines[qudit])
            return
        self.tests.clear()
        read = [qudit for qudit, _ in operation.controls]
        on = [self._holds(lines[qudit], level) for qudit, level in operation.controls]
        match operation:
            case Shift(target, times, factors):
                read += factors
                step = builder.multiply(*on, *(lines[q] for q in factors))
                lines[target] = builder.add(builder.scale(step, times), lines[target])
            case Twist(times, factors):
                read += factors
                builder.phase(times, *on, *(lines[q] for q in factors))
            case Phase(angle):
                self._weigh(angle.phase(), on)
            case Block((qudit,), entries, ()) if affine := _affine(entries, self.dim):
                lines[qudit] = builder.shift(builder.scale(lines[qudit], affine[0]), affine[1])
            case Block(qudits, entries):
                before = [lines[q] for q in qudits]
                sparse = len(entries) == len({column for _, column in entries})
                after = (self._permute if sparse else self._mix)(before, entries, on)
                for qudit, variable in zip(qudits, after, strict=True):
                    lines[qudit] = variable
                read += qudits
        # A spider for each gate on a line keeps the picture a circuit.
        for qudit in dict.fromkeys(read):
            lines[qudit] = builder.link(lines[qudit])

    def _holds(self, x: int, level: int) -> int:
        """1 where x is this level, and 0 elsewhere."""
        if (self.dim, level) == (2, 1):
            return x
        if (x, level) not in self.tests:
            self.tests[x, level] = self.builder.is_zero(self.builder.shift(x, -level))
        return self.tests[x, level]

    def _hold(self, xs: list[int], state: State) -> list[int]:
        return [self._holds(x, level) for x, level in zip(xs, state, strict=True)]

    def _weigh(self, value: Number, bits: list[int]) -> None:
        """Multiply by the value where all these bits are 1."""
        if value in self.powers:
            self.builder.phase(self.powers[value], *bits)
            return
        if value not in self.labels:
            self.labels[value] = label_of(value, self.dim)
        self.builder.weigh(self.labels[value], *bits)

    def _permute(
        self, xs: list[int], entries: Mapping[tuple[State, State], Number], on: list[int]
    ) -> list[int]:
        """A matrix with one entry in each column: a phase, and a jump to its row."""
        builder, jumps = self.builder, [[x] for x in xs]
        for (row, column), value in entries.items():
            bits = on + self._hold(xs, column)
            self._weigh(value, bits)
            here = builder.multiply(*bits) if row != column else 0
            for summands, new, old in zip(jumps, row, column, strict=True):
                summands += [builder.scale(here, new - old)] if new != old else []
        return [builder.add(*summands) for summands in jumps]

    def _mix(
        self, xs: list[int], entries: Mapping[tuple[State, State], Number], on: list[int]
    ) -> list[int]:
        """Any matrix: a weight for each pair of its states, and the identity on the others."""
        builder, ys = self.builder, self.builder.variables(len(xs))
        states = list(dict.fromkeys(column for _, column in entries))
        everything = len(states) == self.dim ** len(xs)
        for row, column in product(states, states):
            bits = on + self._hold(ys, row) + self._hold(xs, column)
            self._weigh(entries.get((row, column), Number(0)), bits)
        if everything and not on:
            return ys

        def among(zs: list[int]) -> list[int]:
            tests = (builder.multiply(*self._hold(zs, state)) for state in states)
            return [] if everything else [builder.add(*tests)]

        def complement(bit: int) -> int:
            return builder.shift(builder.negate(bit), 1)

        active = builder.multiply(*on, *among(xs))
        idle = complement(active)
        for x, y in zip(xs, ys, strict=True):
            builder.require_zero(builder.multiply(idle, builder.add(y, builder.negate(x))))
        for inside in among(ys):
            builder.require_zero(builder.multiply(active, complement(inside)))
        return ys
