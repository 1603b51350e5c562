"""Reading OpenQASM 2, MQT's DITQASM, and DiZX's dialect."""

import re
from collections.abc import Callable, Iterator, Mapping, Sequence
from typing import NamedTuple, TypeVar

from ...calculus.errors import InputError, TooLarge, quoted
from ...calculus.plurals import counted
from ..reading import Options, agreed_dim
from .calls import Builtin, Call, Definition, Schedule, check_reset
from .program import MAX_GATES, Program, check_qudits
from .qubit_gates import DELAY, HQSLIB, OPENQASM, mqt_gate
from .qudit_gates import DITQASM, DIZX
from .tokens import Tokens
from .wiring import Bit, qasm_wiring

T = TypeVar("T")
_NOT_UNITARY = {
    "if": "'if' makes a gate depend on a measurement, so the circuit has no matrix",
    "reset": "'reset' is not unitary, so the circuit has no matrix",
}


class _Measurement(NamedTuple):
    """A measurement, or else a reset."""

    is_reset: bool
    qudits: range
    line: int


class _Broadcast(NamedTuple):
    """A call, repeated along those of its operands that are whole registers."""

    first: Call
    whole: list[bool]
    size: int

    def calls(self) -> Iterator[Call]:
        yield self.first
        for k in range(1, self.size):
            pairs = zip(self.first.qudits, self.whole, strict=True)
            try:
                yield self.first._replace(
                    qudits=tuple(q + k * whole for q, whole in pairs)
                ).checked()
            except InputError as error:
                raise error.at(None, self.first.line) from None


def read_qasm(text: str, dim: int | None, options: Options) -> Program:
    if text.count(";") > MAX_GATES:
        Schedule().charge(re.sub("//.*", "", text).count(";"))
    reader = _Reader(text, dim)
    try:
        reader.read()
        reader.lay_out(options)
    except InputError as error:
        raise error.at(None, reader.tokens.line) from None
    if not reader.qudits:
        raise InputError("the circuit has no qreg")
    wiring = qasm_wiring(text, reader.qudits, reader.bits, reader.bit_registers)
    return reader.schedule.program(reader.dim or 2, wiring, options)


class _Reader:
    def __init__(self, text: str, asked: int | None) -> None:
        self.tokens, self.asked = Tokens(text), asked
        self.dialect, self.library = "OpenQASM 2", OPENQASM
        self.dim: int | None = None
        self.qudits = 0
        self.registers: dict[str, range] = {}
        self.bit_registers: dict[str, int] = {}
        self.bits: dict[Bit, int] = {}
        self.defined: dict[str, Definition] = {}
        self.opaque: set[str] = set()
        self.statements: list[_Broadcast | _Measurement] = []
        self.schedule = Schedule()

    def read(self) -> None:
        tokens = self.tokens
        if header := tokens.take("OPENQASM", "DITQASM"):
            if (version := tokens.pop()) not in ("2", "2.0"):
                raise InputError(
                    f"{header} {quoted(version)} is not read: the versions are 2 and 3"
                )
            tokens.need(";")
            if header == "DITQASM":
                self.dialect, self.library = header, DITQASM
        while tokens.next:
            if not tokens.take(";"):
                self._statement(tokens.name())

    def _statement(self, word: str) -> None:
        tokens = self.tokens
        match word:
            case "gate":
                return self._definition()
            case "quditdim":
                if self.dim or self.defined or self.library is not OPENQASM:
                    raise InputError("'quditdim' comes once, right after the OPENQASM header")
                self.dim = agreed_dim(tokens.whole(), self.asked, "the circuit")
                self.dialect, self.library = "DiZX's dialect", DIZX
                return None
            case "include":
                name = tokens.pop().strip('"')
                if name in ("hqslib1.inc", "hqslib1_dev.inc") and self.library is OPENQASM:
                    self.library = HQSLIB
                elif name != "qelib1.inc":
                    raise InputError(f"{quoted(name)} is not read: paste its gates into the file")
            case "qreg":
                self._register()
            case "creg":
                name = tokens.name()
                self.bit_registers[name] = self._index() or 1
            case "barrier":
                self._barrier(self.registers)
            case "opaque":
                self.opaque.add(tokens.name())
                while tokens.next not in (";", ""):
                    tokens.pop()
            case "measure" | "reset":
                measured = self._operand(self.registers)[0]
                self.schedule.charge(len(measured))
                self.statements.append(_Measurement(word == "reset", measured, tokens.line))
                if word == "measure":
                    tokens.need("->")
                    self._measure_into(measured)
            case _:
                broadcast = self._broadcast(word, self.registers, ())
                self.schedule.charge(broadcast.first.cost * broadcast.size)
                self.statements.append(broadcast)
        return tokens.need(";")

    def lay_out(self, options: Options) -> None:
        """Spread each statement over its registers, now that their total is known to be fit."""
        schedule, used = self.schedule, set()
        for statement in self.statements:
            if isinstance(statement, _Broadcast):
                for call in statement.calls():
                    schedule.add(call)
                    used.update(call.qudits, (qudit for qudit, _ in call.controls))
            elif statement.is_reset:
                try:
                    check_reset(options, used.isdisjoint(statement.qudits))
                except InputError as error:
                    raise error.at(None, statement.line) from None
                schedule.ancillas.update(dict.fromkeys(statement.qudits, 0))
            else:
                schedule.measured.update(dict.fromkeys(statement.qudits, statement.line))
                used.update(statement.qudits)

    def _listed(self, item: Callable[[], T], closing: str | None = None) -> list[T]:
        items = [] if self.tokens.next == closing else [item()]
        while self.tokens.take(","):
            items.append(item())
        if closing:
            self.tokens.need(closing)
        return items

    def _index(self) -> int | None:
        if not self.tokens.take("["):
            return None
        index = self.tokens.whole()
        self.tokens.need("]")
        return index

    def _measure_into(self, qudits: range) -> None:
        name, index = self.tokens.name(), self._index()
        # Some tools leave out the declaration.
        size = self.bit_registers.setdefault(
            name, self.qudits if index is not None else len(qudits)
        )
        places = range(size) if index is None else range(size)[index : index + 1]
        if len(places) < len(qudits):
            raise InputError(f"{quoted(name)} has no bit for each qudit that is measured here")
        self.bits.update(zip(((name, k) for k in places), qudits, strict=False))

    def _register(self) -> None:
        name, size = self.tokens.name(), self._index()
        if not size or name in self.registers:
            raise InputError(f"the register {quoted(name)} needs a size, and a name of its own")
        check_qudits(self.qudits + size)
        dims = [self.dim or 2] if self.library is DIZX else [2]
        if self.library is DITQASM and self.tokens.take("["):
            dims = self._listed(self.tokens.whole, "]")
            if len(dims) != size:
                raise InputError(
                    f"the register has {counted(size, 'qudit')}, "
                    f"but {counted(len(dims), 'dimension')}"
                )
        if len(found := sorted({*dims, self.dim or dims[0]})) > 1:
            listed = ", ".join(map(str, found[:8]))
            raise InputError(f"mixed dimensions ({listed}): all wires of a diagram have one d")
        self.dim = agreed_dim(dims[0], self.asked, "the circuit")
        self.registers[name] = range(self.qudits, self.qudits + size)
        self.qudits += size

    def _operand(self, scope: Mapping[str, range]) -> tuple[range, bool]:
        """The qudits that an operand names, and whether it is a whole register."""
        name, index = self.tokens.name(), self._index()
        if name not in scope:
            raise InputError(f"no register or argument is called {quoted(name)}")
        if index is not None and index >= len(scope[name]):
            raise InputError(
                f"{quoted(name)} has {len(scope[name])} qudit(s), so none is [{index}]"
            )
        return (scope[name], True) if index is None else (scope[name][index : index + 1], False)

    def _barrier(self, scope: Mapping[str, range]) -> None:
        if self.tokens.next != ";":
            self._listed(lambda: self._operand(scope))

    def _definition(self) -> None:
        tokens = self.tokens
        name = tokens.name()
        names = tuple(self._listed(tokens.name, ")") if tokens.take("(") else ())
        wires = self._listed(tokens.name)
        if name in self.defined or len({*names, *wires}) < len(names) + len(wires):
            raise InputError(f"the gate {quoted(name)}, or one of its arguments, is named twice")
        if len(names) > 1000:
            raise TooLarge("a gate has more than the limit of 1,000 parameters")
        scope, body = {wire: range(k, k + 1) for k, wire in enumerate(wires)}, []
        tokens.need("{")
        while not tokens.take("}"):
            if (word := tokens.name()) == "barrier":
                self._barrier(scope)
            else:
                body.append(self._broadcast(word, scope, names).first)
            tokens.need(";")
        self.defined[name] = Definition.of(names, len(wires), body)

    def _gate(self, name: str) -> Builtin | Definition:
        if gate := self.defined.get(name) or self.library.get(name):
            return gate
        if name == "delay":
            return DELAY
        if name in self.opaque:
            raise InputError(f"{quoted(name)} is an opaque gate, which has no matrix")
        if self.library in (OPENQASM, HQSLIB) and (gate := mqt_gate(name)):
            return gate
        unknown = f"the gate {quoted(name)} is not defined above, nor one read in {self.dialect}"
        raise InputError(_NOT_UNITARY.get(name, unknown))

    def _broadcast(
        self, name: str, scope: Mapping[str, range], names: tuple[str, ...]
    ) -> _Broadcast:
        tokens, gate = self.tokens, self._gate(name)
        line, power, start = tokens.line, 1, tokens.count
        if self.library is DIZX and tokens.take("^"):
            power = (-1 if tokens.take("-", "+") == "-" else 1) * tokens.whole()
        parameters = self._listed(lambda: tokens.expression(names), ")") if tokens.take("(") else ()
        length = tokens.count - start
        operands = self._listed(lambda: self._operand(scope))
        controls = self._controls(scope) if self.library is DITQASM and tokens.take("ctl") else ()
        if len(sizes := {len(qudits) for qudits, whole in operands if whole}) > 1:
            raise InputError(f"the registers given to {quoted(name)} differ in size")
        first = tuple(qudits[0] for qudits, _ in operands)
        call = Call(name, gate, first, line, tuple(parameters), tuple(controls), power, length)
        return _Broadcast(call.checked(), [whole for _, whole in operands], max(sizes, default=1))

    def _controls(self, scope: Mapping[str, range]) -> Sequence[tuple[int, int]]:
        qudits = []
        while not self.tokens.take("["):
            named, whole = self._operand(scope)
            if whole:
                raise InputError("a control is one qudit, such as q[0]")
            qudits += named
            self.tokens.take(",")
        levels = self._listed(self.tokens.whole, "]")
        if len(levels) != len(qudits) or max(levels, default=0) >= (self.dim or 2):
            raise InputError("each control needs one level, which is less than the dimension")
        return list(zip(qudits, levels, strict=True))
