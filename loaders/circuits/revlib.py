"""Reading RevLib's .real format of reversible circuits."""

import re
from collections import Counter
from dataclasses import replace

from ...calculus.errors import InputError, quoted
from ..reading import Options, agreed_dim
from .calls import Call, Definition, Schedule
from .program import MAX_GATES, Program
from .qc import number_wires
from .qubit_gates import qubit_builtin
from .wiring import Wiring, counted_names

# Each gate's letters, with its base and power. Its last wires are targets and the rest controls.
_GATES = {"t": ("x", 1), "f": ("swap", 1), "p": ("peres", 1), "pi": ("peres", -1)}
_GATES |= {"p+": ("peres", -1), "v": ("sx", 1), "v+": ("sx", -1), "h": ("h", 1)}
_GATE = re.compile(r"([a-z]+\+?)([0-9]{1,6})?")
# These describe the circuit, and change nothing in it.
_REMARKS = {".version", ".inputbus", ".outputbus", ".state"}


def read_real(text: str, dim: int | None, options: Options) -> Program:
    agreed_dim(2, dim, "a RevLib circuit")
    if text.count("\n") > MAX_GATES:
        Schedule().charge(len(re.findall(r"(?m)^[ \t]*+\w", text)))
    reader = _Reader(options)
    for number, line in enumerate(text.split("\n"), 1):
        if words := line.partition("#")[0].split():
            try:
                reader.read(words[0], words[1:], number)
            except InputError as error:
                raise error.at(None, number) from None
    if not reader.ended:
        raise InputError("the circuit has no .begin, or no .end: is the file cut short?")
    return reader.schedule.program(2, reader.main.wiring(), options)


class _Block:
    """The main circuit, or a module with a name."""

    def __init__(self, name: str | None = None) -> None:
        self.name, self.begun = name, False
        self.wires: dict[str, int] = {}
        self.header: dict[str, str] = {}
        self.names: dict[str, list[str]] = {".inputs": [], ".outputs": []}
        self.body: list[Call] = []

    def wiring(self) -> Wiring:
        """An output that has the name of an input is the end of that wire."""
        inputs, outputs = self.names[".inputs"] or list(self.wires), self.names[".outputs"]
        times = Counter(outputs)
        labels = {name: k for k, name in enumerate(outputs) if times[name] == 1}
        wiring = replace(Wiring.declared(len(inputs)), names=counted_names(inputs), labels=labels)
        if labels.keys() != set(inputs) or len(labels) < len(inputs):
            return wiring
        return wiring.ending([labels[name] for name in inputs], "the line .outputs")


class _Reader:
    def __init__(self, options: Options) -> None:
        self.options, self.schedule = options, Schedule()
        self.main = self.block = _Block()
        self.modules: dict[str, Definition] = {}
        self.ended = self.in_define = False

    def read(self, word: str, rest: list[str], line: int) -> None:
        block, key = self.block, word.lower()
        if self.ended:
            raise InputError(f"{quoted(word)} comes after the .end of the circuit")
        if self.in_define or key == ".define":
            # It gives the cost of a gate of the library, by a circuit of smaller gates.
            self.in_define = key != ".enddefine"
        elif block.begun and key == ".end":
            self._end()
        elif block.begun:
            block.body.append(self._call(word, rest, line).checked())
            self.schedule.charge(1 if block.name else block.body[-1].cost)
        elif key == ".variables":
            number_wires(rest, block.wires)
        elif key in (".numvars", ".constants", ".garbage"):
            block.header[key] = "".join(rest)
        elif key in block.names:
            # A name in quotes may have spaces.
            block.names[key] += (x.strip('"') for x in re.findall(r'"[^"]*"|\S+', " ".join(rest)))
        elif key == ".module" and not block.name:
            if len(rest) != 1:
                raise InputError("a module in another file is not read: paste it into this one")
            self.block = _Block(rest[0])
        elif key == ".begin":
            self._begin()
        elif key not in _REMARKS:
            raise InputError(f"expected a line of RevLib's header, but found {quoted(word)}")

    def _begin(self) -> None:
        block, count = self.block, len(self.block.wires)
        if not count:
            raise InputError("no .variables are listed before .begin")
        if block.header.get(".numvars", str(count)) != str(count):
            raise InputError(f".numvars does not agree with the {count} name(s) of .variables")
        constants = block.header.get(".constants") or "-" * count
        if len(constants) != count or constants.strip("-01"):
            raise InputError(f".constants must have one of -, 0 and 1 for each of {count} wire(s)")
        block.begun = True
        if not block.name:
            self.schedule.ancillas = {k: int(c) for k, c in enumerate(constants) if c != "-"}
            for key, names in block.names.items():
                if names and len(names) != count:
                    raise InputError(f"{key} must have one name for each of {count} wire(s)")
            if "1" in block.header.get(".garbage", ""):
                self.options.notify("the wires that are marked as garbage are outputs all the same")

    def _end(self) -> None:
        block, self.block = self.block, self.main
        if block.name:
            self.modules[block.name] = Definition.of((), len(block.wires), block.body)
        else:
            self.schedule.calls, self.ended = block.body, True

    def _call(self, word: str, names: list[str], line: int) -> Call:
        wires = self.block.wires

        def wire(name: str) -> int:
            if name not in wires:
                raise InputError(f"no variable is called {quoted(name)}")
            return wires[name]

        if word in self.modules:
            return Call(word, self.modules[word], tuple(map(wire, names)), line)
        found = _GATE.fullmatch(word.lower())
        if not found or found[1] not in _GATES:
            raise InputError(f"unknown gate {quoted(word)}: RevLib's are {', '.join(_GATES)}")
        base, power = _GATES[found[1]]
        gate = qubit_builtin(base)
        if len(names) < gate.arity or int(found[2] or len(names)) != len(names):
            raise InputError(f"{quoted(word)} cannot act on {len(names)} wire(s)")
        # A minus sign marks a control on 0.
        controls = tuple(
            (wire(c), 1) if c in wires else (wire(c.removeprefix("-")), 0)
            for c in names[: -gate.arity]
        )
        targets = tuple(map(wire, names[-gate.arity :]))
        return Call(word, gate, targets, line, controls=controls, power=power)
