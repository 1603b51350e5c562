"""The calls of gates that every reader of circuits collects, and their expansion."""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from fractions import Fraction
from typing import NamedTuple

from ...calculus.errors import InputError, TooLarge, quoted
from ...calculus.limits import MAX_NESTING
from ...constructions.circuit import Gate
from ..reading import Options
from .program import MAX_GATES, Controls, Operation, Program
from .reals import Real
from .wiring import Wiring

Expression = Callable[[Mapping[str, Real]], Real]


def constant(value: Real) -> Expression:
    return lambda bound: value


class Use(NamedTuple):
    """A gate of a format's library, with all that it is given.

    The gate is raised to each of the `exponents` in turn, and then to the whole `power`.
    """

    name: str
    parameters: Sequence[Real]
    qudits: tuple[int, ...]
    controls: Controls
    exponents: tuple[Fraction, ...]
    power: int
    dim: int
    options: Options


class Builtin(NamedTuple):
    """How many parameters (None: it checks them itself) and qudits a gate takes, and what it is.

    A gate that `repeats` is written out once for each unit of its power. It counts as at
    least `weight` gates.
    """

    parameters: int | None
    arity: int
    operations: Callable[[Use], Iterator[Operation]]
    repeats: bool = False
    weight: int = 1


class Definition(NamedTuple):
    """`cost` counts the gates and the arithmetic in one use, before anything is expanded."""

    names: tuple[str, ...]
    arity: int
    body: tuple["Call", ...]
    cost: int
    depth: int

    @property
    def parameters(self) -> int:
        return len(self.names)

    @staticmethod
    def of(names: Sequence[str], arity: int, body: Sequence["Call"]) -> "Definition":
        depth = 1 + max((c.gate.depth for c in body if isinstance(c.gate, Definition)), default=0)
        if depth > MAX_NESTING:
            raise TooLarge(f"gate definitions are nested deeper than the limit of {MAX_NESTING}")
        cost = min(1 + sum(call.cost for call in body), MAX_GATES + 1)
        return Definition(tuple(names), arity, tuple(body), cost, depth)


class Call(NamedTuple):
    name: str
    gate: Builtin | Definition
    qudits: tuple[int, ...]
    line: int
    parameters: tuple[Expression, ...] = ()
    controls: Controls = ()
    power: int = 1
    tokens: int = 0
    exponents: tuple[Fraction, ...] = ()

    @property
    def cost(self) -> int:
        gate = self.gate
        # A rotation is several gates of the diagram.
        once = (
            gate.cost
            if isinstance(gate, Definition)
            else max(2 * len(self.parameters), gate.weight)
        )
        once += (self.tokens + len(self.qudits) + len(self.controls)) // 16
        once += 10 * len(self.exponents)
        repeats = isinstance(gate, Definition) or gate.repeats
        return once * max(abs(self.power), 1) if repeats else once

    def checked(self) -> "Call":
        name, gate = quoted(self.name), self.gate
        if len(self.qudits) != gate.arity:
            raise InputError(f"{name} acts on {gate.arity} qudit(s), not {len(self.qudits)}")
        if gate.parameters not in (None, len(self.parameters)):
            raise InputError(
                f"{name} takes {gate.parameters} parameter(s), not {len(self.parameters)}"
            )
        touched = [*self.qudits, *(qudit for qudit, _ in self.controls)]
        if len(set(touched)) < len(touched):
            raise InputError(f"{name} is given the same qudit twice, as a target or a control")
        if isinstance(gate, Definition) and (self.power < 0 or self.controls):
            raise InputError(
                f"{name} is defined in the file: it takes no control or negative power"
            )
        return self


class Schedule:
    """The calls of a circuit, counted as they come.

    `ancillas` gives the level at which each wire starts that the file marks as no input.
    """

    def __init__(self) -> None:
        self.calls: list[Call] = []
        self.cost = 0
        self.ancillas: dict[int, int] = {}
        self.measured: dict[int, int] = {}

    def charge(self, cost: int) -> None:
        self.cost += cost
        if self.cost > MAX_GATES:
            raise TooLarge(f"written out, the circuit is past the limit of {MAX_GATES:,} gates")

    def add(self, call: Call) -> None:
        """Append a call that has been charged for."""
        if self.measured:
            self.check_unmeasured((*call.qudits, *(q for q, _ in call.controls)), call.line)
        self.calls.append(call)

    def check_unmeasured(self, qudits: Iterable[int], line: int) -> None:
        for qudit in qudits:
            if qudit in self.measured:
                raise InputError(
                    f"a gate follows the measurement in line {self.measured[qudit]}: "
                    "only final measurements can be dropped",
                    line=line,
                )

    def program(self, dim: int, wiring: Wiring, options: Options) -> Program:
        """The circuit with every qudit as an output. The options say what ancillas are."""
        qudits = len(wiring.starts)
        starts = self.ancillas if options.ancillas else {}
        if self.ancillas and not starts:
            options.notify(
                f"{len(self.ancillas)} wire(s) that the file marks as no input were taken as "
                "inputs; --ancillas starts them in their fixed state"
            )
        elif options.ancillas and not starts:
            options.notify("the file marks no wire as an ancilla, so every wire is an input")
        flips = (Gate("X", (q,), level) for q, level in starts.items() if level)
        inputs = tuple(q for q in wiring.starts if q not in starts)
        operations = (*flips, *self.operations(dim, qudits, options))
        return Program(dim, qudits, operations, inputs, wiring.ends, replace(wiring, levels=starts))

    def operations(self, dim: int, qudits: int, options: Options) -> tuple[Operation, ...]:
        def expanded(
            call: Call, wires: Sequence[int], bound: Mapping[str, Real]
        ) -> Iterator[Operation]:
            gate, on = call.gate, tuple(wires[q] for q in call.qudits)
            try:
                values = [parameter(bound) for parameter in call.parameters]
                if isinstance(gate, Builtin):
                    controls = tuple((wires[q], level) for q, level in call.controls)
                    yield from gate.operations(
                        Use(
                            call.name,
                            values,
                            on,
                            controls,
                            call.exponents,
                            call.power,
                            dim,
                            options,
                        )
                    )
                    return
            except InputError as error:
                raise error.at(None, call.line) from None
            names = dict(zip(gate.names, values, strict=True))
            for inner in gate.body * call.power:
                yield from expanded(inner, on, names)

        if self.measured:
            options.notify(f"dropped the final measurements of {len(self.measured)} qudit(s)")
        return tuple(op for call in self.calls for op in expanded(call, range(qudits), {}))


def check_reset(options: Options, is_first: bool) -> None:
    """A reset before all else on its qudit marks an ancilla. Any other is not linear."""
    if not is_first:
        raise InputError("'reset' after a gate is not unitary, so the circuit has no matrix")
    if not options.ancillas:
        raise InputError("'reset' is not unitary: give --ancillas to start its qudits in 0")
