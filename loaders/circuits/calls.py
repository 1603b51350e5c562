"""Gates that a file defines by other gates, and their expansion within the limits."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from typing import NamedTuple

from ...calculus.errors import InputError, TooLarge, quoted
from ...calculus.limits import MAX_NESTING
from .gates import Builtin, Use
from .program import MAX_GATES, Controls, Operation, Program
from .tokens import Expression, Real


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

    @property
    def cost(self) -> int:
        inner = self.gate.cost * abs(self.power) if isinstance(self.gate, Definition) else 0
        # A rotation is several gates of the diagram.
        inner = inner or 2 * len(self.parameters)
        return max(inner, 1) + (self.tokens + len(self.qudits) + len(self.controls)) // 16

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
    """The calls of a circuit, counted as they come."""

    def __init__(self) -> None:
        self.calls: list[Call] = []
        self.cost = 0

    def charge(self, cost: int) -> None:
        self.cost += cost
        if self.cost > MAX_GATES:
            raise TooLarge(f"written out, the circuit is past the limit of {MAX_GATES:,} gates")

    def program(self, dim: int, qudits: int, notify: Callable[[str], None]) -> Program:
        def expanded(
            call: Call, wires: Sequence[int], bound: Mapping[str, Real]
        ) -> Iterator[Operation]:
            gate, on = call.gate, tuple(wires[q] for q in call.qudits)
            try:
                values = [parameter(bound) for parameter in call.parameters]
                if isinstance(gate, Builtin):
                    controls = tuple((wires[q], level) for q, level in call.controls)
                    use = Use(call.name, values, on, controls, call.power, dim, notify)
                    yield from gate.operations(use)
                    return
            except InputError as error:
                raise error.at(None, call.line) from None
            for inner in gate.body * call.power:
                yield from expanded(inner, on, dict(zip(gate.names, values, strict=True)))

        operations = (op for call in self.calls for op in expanded(call, range(qudits), {}))
        return Program(dim, qudits, tuple(operations))
