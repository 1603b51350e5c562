"""Reading the .qc format of the T-count benchmarks, and the .tfc format that it extends."""

import re
from dataclasses import replace

from ...calculus.errors import InputError, quoted
from ..reading import Options, agreed_dim
from .calls import Call, Definition, Schedule
from .program import MAX_GATES, Program, check_qudits
from .qubit_gates import qubit_builtin
from .tokens import Tokens
from .wiring import Wiring

# Tools disagree on what more wires mean for these gates, so they take exactly as many as they need.
_PLAIN = {"h": "h", "x": "x", "y": "y", "swap": "swap", "t": "t", "t*": "tdg"}
_PLAIN |= {"s": "s", "p": "s", "s*": "sdg", "p*": "sdg"}
_CONTROLLED = {"tof": "x", "not": "x", "cnot": "x", "z": "z", "zd": "z", "z*": "z"}
_CONTROLLED |= {"cz": "z", "ccz": "z"}
_FIXED_ARITY = {"cz": 2, "ccz": 3}
# As Feynman writes it, with an angle such as 3pi/2^4.
_ROTATION = re.compile(r"\s*+Rz\(([^()]{1,200})\)(?:\^-?[0-9]{1,9})?")
_RZ = qubit_builtin("p", 0, 1, "Rz(t) is diag(1, exp(i t)); tools differ on such global phases")


def read_qc(text: str, dim: int | None, options: Options) -> Program:
    agreed_dim(2, dim, "a .qc circuit")
    reader = _Reader()
    if text.count("\n") > MAX_GATES:
        Schedule().charge(len(re.findall(r"(?m)^[ \t]*\w", text)))
    for number, line in enumerate(text.split("\n"), 1):
        if words := _words(line.partition("#")[0]):
            try:
                reader.read(words[0], words[1:], number)
            except InputError as error:
                raise error.at(None, number) from None
    if not reader.ended or reader.scope is not None:
        raise InputError("the circuit has no BEGIN, or no END: is the file cut short?")
    reader.mark_ancillas(options)
    return reader.schedule.program(2, reader.wiring(), options)


def _words(line: str) -> list[str]:
    if rotation := _ROTATION.match(line):
        return [rotation[0].strip(), *re.sub("[,;]", " ", line[rotation.end() :]).split()]
    return re.sub(r"[,;()]", " ", line).split()


def number_wires(names: list[str], wires: dict[str, int]) -> dict[str, int]:
    """Add wires to those that have a number."""
    check_qudits(len(wires) + len(names))
    for name in names:
        if name in wires:
            raise InputError(f"the wire {quoted(name)} is listed twice")
        wires[name] = len(wires)
    return wires


class _Reader:
    def __init__(self) -> None:
        self.schedule, self.ended = Schedule(), False
        self.lists: dict[str, list[str]] = {}
        self.wires: dict[str, int] = {}
        self.defined: dict[str, Definition] = {}
        # The block that is open: its wires, its name unless it is the main one, and its gates.
        self.scope: dict[str, int] | None = None
        self.name: str | None = None
        self.body: list[Call] = []

    def read(self, word: str, rest: list[str], line: int) -> None:
        if self.scope is None:
            self._outside(word, rest)
        elif word.upper() == "END":
            if self.name is None:
                self.schedule.calls, self.ended = self.body, True
            else:
                self.defined[self.name] = Definition.of((), len(self.scope), self.body)
            self.scope = None
        else:
            self.body.append(self._call(word, rest, self.scope, line).checked())
            self.schedule.charge(self.body[-1].cost if self.name is None else 1)

    def wiring(self) -> Wiring:
        wires, listed = self.wires, self.lists.get(".o", [])
        outputs = tuple(wires[name] for name in listed if name in wires)
        return replace(Wiring.declared(len(wires)), names=tuple(wires), listed=outputs)

    def mark_ancillas(self, options: Options) -> None:
        """The wires that .i leaves out start in 0, or at the levels that .c lists."""
        inputs, outputs, levels = (self.lists.get(key, []) for key in (".i", ".o", ".c"))
        if outputs and outputs != list(self.wires):
            options.notify("every wire of .v is an output, in that order, whatever .o lists")
        listed = set(self.lists.get(".i", self.wires))
        if inputs and inputs != [name for name in self.wires if name in listed]:
            options.notify("the inputs are in the order of .v, whatever .i lists")
        rest = [k for name, k in self.wires.items() if name not in listed]
        if options.ancillas:
            if unknown := listed - self.wires.keys():
                raise InputError(f".i lists {quoted(min(unknown))}, which is no wire of .v")
            if levels and (len(levels) != len(rest) or set(levels) - {"0", "1"}):
                raise InputError(f".c must list a 0 or a 1 for each of the {len(rest)} ancilla(s)")
        ones = {k for k, level in zip(rest, levels, strict=False) if level == "1"}
        self.schedule.ancillas = {k: int(k in ones) for k in rest}

    def _outside(self, word: str, rest: list[str]) -> None:
        if self.ended:
            raise InputError(f"{quoted(word)} comes after the END of the circuit")
        if word == ".v":
            number_wires(rest, self.wires)
        elif not self.wires:
            raise InputError("a .qc file first lists its wires, in a line that starts with .v")
        elif word in (".i", ".o", ".c", ".ol", ".ov"):
            self.lists.setdefault(word, []).extend(rest)
        elif word.upper() == "BEGIN":
            self.name, self.body = rest[0] if rest else None, []
            self.scope = number_wires(rest[1:], {}) if rest else self.wires
        else:
            raise InputError(f"expected .v, .i, .o, .c, .ol or BEGIN, but found {quoted(word)}")

    def _call(self, word: str, names: list[str], scope: dict[str, int], line: int) -> Call:
        def wire(name: str) -> int:
            if name not in scope:
                raise InputError(f"no wire is called {quoted(name)}")
            return scope[name]

        repeated = re.fullmatch(r"(.+)\^(-?[0-9]{1,9})", word)
        name, power = (repeated[1], int(repeated[2])) if repeated else (word, 1)
        if name in self.defined:
            return Call(name, self.defined[name], tuple(map(wire, names)), line, power=power)
        if rotation := _ROTATION.fullmatch(word):
            tokens = Tokens(re.sub(r"(?<=[0-9])pi", "*pi", rotation[1]))
            angle = tokens.expression(())
            if tokens.next:
                tokens.expected("the end of the angle")
            return Call("Rz", _RZ, tuple(map(wire, names)), line, (angle,), power=power)
        name = name.lower()
        if name in _PLAIN:
            gate = qubit_builtin(_PLAIN[name])
            return Call(word, gate, tuple(map(wire, names)), line, power=power)
        toffoli = re.fullmatch(r"[tf]([0-9]{1,6})", name)
        if not (toffoli or name in _CONTROLLED):
            raise InputError(f"unknown gate {quoted(word)}")
        arity = int(toffoli[1]) if toffoli else _FIXED_ARITY.get(name, len(names))
        gate = qubit_builtin("swap" if name[0] == "f" else _CONTROLLED.get(name, "x"))
        if len(names) != arity or arity < gate.arity:
            raise InputError(f"{quoted(word)} cannot act on {len(names)} wire(s)")
        # A prime marks a control on 0.
        controls = [
            (wire(c), 1) if c in scope else (wire(c.removesuffix("'")), 0)
            for c in names[: -gate.arity]
        ]
        targets = tuple(map(wire, names[-gate.arity :]))
        return Call(word, gate, targets, line, controls=tuple(controls), power=power)
