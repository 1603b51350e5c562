"""Reading the unitary part of OpenQASM 3, by running its classical part."""

import re
from collections import ChainMap
from collections.abc import Iterable, Sequence
from enum import Enum
from fractions import Fraction

from openqasm3 import ast

from ...calculus.errors import InputError, TooLarge, quoted
from ...calculus.limits import MAX_NESTING
from ..reading import Options, agreed_dim
from .calls import Call, Schedule, check_reset, constant
from .program import MAX_GATES, Controls, Program, check_qudits
from .qasm3_syntax import parse
from .qasm3_values import Array, Evaluator, Qubits, Scope, Unknown, Value, Variable, real
from .qubit_gates import OPENQASM_3, as_one_gate, mqt_gate
from .reals import combined
from .wiring import Bit, qasm_wiring

MAX_STEPS = 1_000_000
_MEASURED = "this depends on a measurement, so the circuit has no matrix"
_Jump = Enum("_Jump", "BREAK CONTINUE RETURN END")


def read_qasm3(text: str, dim: int | None, options: Options) -> Program:
    agreed_dim(2, dim, "an OpenQASM 3 circuit")
    tree, machine = parse(text), _Machine(options, len(text))
    physical = re.findall(r'//.*|/\*(?s:.*?)\*/|"[^"\n]*"|\$([0-9]{1,9})', text)
    machine.declare_physical([int(k) for k in physical if k])
    try:
        machine.run(tree.statements, machine.globals)
    except RecursionError:
        raise TooLarge("calls and expressions are nested too deeply") from None
    if not machine.qudits:
        raise InputError("the circuit has no qubit")
    wiring = qasm_wiring(text, machine.qudits, machine.bits, machine.bit_registers)
    return machine.schedule.program(2, wiring, options)


class _Machine:
    def __init__(self, options: Options, length: int) -> None:
        self.options, self.schedule = options, Schedule()
        self.values = Evaluator(options, self._charge, self._subroutine)
        self.globals: Scope = ChainMap()
        self.gates: dict[str, ast.QuantumGateDefinition] = {}
        self.sizes: dict[str, int] = {}
        self.subroutines: dict[str, ast.SubroutineDefinition] = {}
        self.qudits = self.depth = self.line = 0
        # The limit is for loops and calls, so each character of the text brings a step of its own.
        self.steps = -length
        self.bit_registers: dict[str, int] = {}
        self.bits: dict[Bit, int] = {}
        self.used: set[int] = set()
        self.result: Value = 0
        # The calls of the defined gate that is being written out, before its modifiers apply.
        self.body: list[Call] | None = None

    def declare_physical(self, numbers: list[int]) -> None:
        """$0, $1 and so on need no declaration."""
        check_qudits(count := max(numbers, default=-1) + 1)
        self.globals.update({f"${k}": Variable(Qubits([k], False)) for k in numbers})
        self.qudits = count

    def _charge(self, steps: int) -> None:
        self.steps += steps
        if self.steps > MAX_STEPS:
            raise TooLarge(f"running the program takes more than the limit of {MAX_STEPS:,} steps")

    def run(self, statements: Iterable[ast.QASMNode], scope: Scope) -> _Jump | None:
        self.depth += 1
        if self.depth > MAX_NESTING:
            raise TooLarge(f"blocks and calls are nested deeper than the limit of {MAX_NESTING}")
        jump = None
        for statement in statements:
            line = self.line = statement.span.start_line if statement.span else self.line
            try:
                self._charge(1)
                jump = self._statement(statement, scope)
            except InputError as error:
                raise error.at(None, line) from None
            if jump:
                break
        self.depth -= 1
        return jump

    def _statement(self, node: ast.QASMNode, scope: Scope) -> _Jump | None:
        values = self.values
        match node:
            case ast.QuantumGate() | ast.QuantumPhase():
                self._gate_statement(node, scope)
            case ast.Include(filename=name):
                if name not in ("stdgates.inc", "qelib1.inc"):
                    raise InputError(f"{quoted(name)} is not read: paste its gates into the file")
            case ast.QubitDeclaration():
                size = values.whole(node.size, scope) if node.size else 1
                if size < 1 or "$" in next(iter(self.globals), ""):
                    raise InputError("a register has a positive size, and excludes qubits like $0")
                check_qudits(self.qudits + size)
                qubits = Qubits(range(self.qudits, self.qudits + size), node.size is not None)
                self.qudits += size
                _declare(scope, node.qubit, Variable(qubits))
            case ast.QuantumGateDefinition():
                self._define(node)
            case ast.SubroutineDefinition(name=ast.Identifier(name=name)):
                if self.subroutines.setdefault(name, node) is not node:
                    raise InputError(f"the subroutine {quoted(name)} is defined twice")
            case ast.ClassicalDeclaration() | ast.ConstantDeclaration():
                unset = Unknown(
                    f"{quoted(node.identifier.name)} has no value before the circuit runs"
                )
                given = self._given(node.init_expression, scope) if node.init_expression else unset
                held = values.converted(given, node.type, scope)
                _declare(scope, node.identifier, Variable(held, node.type))
                self._declare_bits(node.identifier, node.type, scope)
                self._record(node.identifier, given, scope)
            case ast.IODeclaration(identifier=name):
                unset = Unknown(
                    f"{quoted(name.name)} is an input: declare it as a const with a value"
                )
                _declare(scope, name, Variable(unset, node.type))
                self._declare_bits(name, node.type, scope)
            case ast.AliasStatement():
                _declare(scope, node.target, Variable(values.value(node.value, scope)))
            case ast.ClassicalAssignment():
                self._assign(node.lvalue, node.op.name[:-1], self._given(node.rvalue, scope), scope)
            case ast.QuantumMeasurementStatement():
                result = self._given(node.measure, scope)
                if node.target:
                    self._assign(node.target, "", result, scope)
            case ast.QuantumReset():
                qubits = self._touched(node.qubits, scope)
                check_reset(self.options, self.used.isdisjoint(qubits))
                self.schedule.ancillas.update(dict.fromkeys(qubits, 0))
            case ast.ExpressionStatement():
                if isinstance(node.expression, ast.Identifier):
                    raise InputError(f"{quoted(node.expression.name)} is given no qubits")
                values.value(node.expression, scope)
            case ast.QuantumBarrier() | ast.DelayInstruction() | ast.Pragma() | ast.QuantumNop():
                pass
            case _:
                return self._control_flow(node, scope)
        return None

    def _control_flow(self, node: ast.QASMNode, scope: Scope) -> _Jump | None:
        values = self.values
        match node:
            case ast.ForInLoop() | ast.WhileLoop():
                for inner in self._rounds(node, scope):
                    self._charge(1)
                    jump = self.run(node.block, inner)
                    if jump not in (None, _Jump.CONTINUE):
                        return None if jump is _Jump.BREAK else jump
                return None
            case ast.BranchingStatement():
                block = node.if_block if values.holds(node.condition, scope) else node.else_block
                return self.run(block, scope.new_child())
            case ast.SwitchStatement():
                target, chosen = values.whole(node.target, scope), node.default
                for labels, block in reversed(node.cases):
                    chosen = block if target in [values.whole(x, scope) for x in labels] else chosen
                return self.run(chosen.statements if chosen else [], scope.new_child())
            case ast.Box(body=block) | ast.CompoundStatement(statements=block):
                return self.run(block, scope.new_child())
            case ast.ReturnStatement():
                self.result = self._given(node.expression, scope) if node.expression else 0
                return _Jump.RETURN
            case ast.BreakStatement():
                return _Jump.BREAK
            case ast.ContinueStatement():
                return _Jump.CONTINUE
            case ast.EndStatement():
                return _Jump.END
        raise InputError("calibrations and extern functions lie outside the unitary part")

    def _rounds(self, node: ast.ForInLoop | ast.WhileLoop, scope: Scope) -> Iterable[Scope]:
        if isinstance(node, ast.WhileLoop):
            while self.values.holds(node.while_condition, scope):
                yield scope.new_child()
            return
        items: Sequence[Value]
        if isinstance(node.set_declaration, ast.RangeDefinition):
            items = self.values.range(node.set_declaration, scope)
        elif isinstance(found := self.values.value(node.set_declaration, scope), Array):
            items = found.items
        else:
            raise InputError("a loop is read only over a range, a set or an array")
        if len(items) > MAX_GATES:
            raise TooLarge(f"a loop has more than the limit of {MAX_GATES:,} rounds")
        for item in items:
            variable = Variable(self.values.converted(item, node.type, scope), node.type)
            yield scope.new_child({node.identifier.name: variable})

    def _touched(self, node: ast.QASMNode, scope: Scope) -> Sequence[int]:
        if self.body is not None:
            raise InputError("a gate cannot measure or reset")
        self._charge(len(qubits := self.values.qubits(node, scope).numbers))
        return qubits

    def _given(self, node: ast.QASMNode, scope: Scope) -> Value:
        if not isinstance(node, ast.QuantumMeasurement):
            if isinstance(node, ast.QuantumCallExpression):
                raise InputError("a gate gives no value")
            return self.values.value(node, scope)
        qubits = self._touched(node.qubit, scope)
        self.used.update(qubits)
        self.schedule.measured.update(dict.fromkeys(qubits, self.line))
        return Unknown(_MEASURED, qubits)

    def _declare_bits(self, name: ast.Identifier, kind: ast.ClassicalType, scope: Scope) -> None:
        if isinstance(kind, ast.BitType) and scope is self.globals:
            self.bit_registers[name.name] = self.values.whole(kind.size, scope) if kind.size else 1

    def _record(
        self, target: ast.Identifier | ast.IndexedIdentifier, new: Value, scope: Scope
    ) -> None:
        """Keep track of the qubit whose measurement each global bit holds."""
        name = target.name if isinstance(target, ast.Identifier) else target.name.name
        if name not in self.bit_registers or scope[name] is not self.globals[name]:
            return
        is_result = isinstance(new, Unknown) and new.reason == _MEASURED
        qubits = new.measured if isinstance(new, Unknown) else ()
        if is_result and not qubits:
            raise InputError("a bit is computed from measurements: measure into it directly")
        if not (qubits or self.bits):
            return
        # The bits are indexed as a register of qubits would be.
        register = Variable(Qubits(range(self.bit_registers[name]), True))
        places = self.values.qubits(target, scope.new_child({name: register})).numbers
        self._charge(len(places))
        if qubits and len(places) != len(qubits):
            raise InputError(f"{len(qubits)} qubit(s) are measured into {len(places)} bit(s)")
        for place in places:
            self.bits.pop((name, place), None)
        self.bits.update(zip(((name, k) for k in places), qubits, strict=False))

    def _assign(
        self,
        target: ast.Identifier | ast.IndexedIdentifier,
        operator: str,
        new: Value,
        scope: Scope,
    ) -> None:
        name = target.name if isinstance(target, ast.Identifier) else target.name.name
        if name not in scope or scope[name].type is None:
            raise InputError(f"{quoted(name)} is no classical variable")
        variable = scope[name]
        if isinstance(variable.type, ast.ArrayReferenceType):
            raise InputError("a change to an array that was passed by reference is not read")
        in_part = isinstance(target, ast.IndexedIdentifier)
        if in_part and not isinstance(new, Unknown):
            new = Unknown(f"{quoted(name)} was assigned part by part, which is not read")
        new = self.values.binary(operator, variable.value, new) if operator else new
        self._record(target, new, scope)
        if in_part and isinstance(new, Unknown):
            new = Unknown(new.reason)
        variable.value = self.values.converted(new, variable.type, scope)

    def _subroutine(self, node: ast.FunctionCall, scope: Scope) -> Value | None:
        if (routine := self.subroutines.get(name := node.name.name)) is None:
            return None
        if len(node.arguments) != len(routine.arguments):
            raise InputError(f"{quoted(name)} takes {len(routine.arguments)} argument(s)")
        inner = self.globals.new_child()
        for formal, actual in zip(routine.arguments, node.arguments, strict=True):
            if isinstance(formal, ast.QuantumArgument):
                numbers = self.values.qubits(actual, scope).numbers
                size = self.values.whole(formal.size, inner) if formal.size else 1
                if len(numbers) != size:
                    raise InputError(
                        f"{quoted(formal.name.name)} is {size} qubit(s), not {len(numbers)}"
                    )
                variable = Variable(Qubits(numbers, formal.size is not None))
            else:
                held = self.values.converted(self.values.value(actual, scope), formal.type, inner)
                variable = Variable(held, formal.type)
            _declare(inner, formal.name, variable)
        jump = self.run(routine.body, inner)
        if jump is _Jump.END:
            raise InputError("'end' inside a subroutine is not read")
        if jump is not _Jump.RETURN:
            return Unknown(f"{quoted(name)} returns no value")
        return self.values.converted(self.result, routine.return_type, self.globals)

    def _define(self, node: ast.QuantumGateDefinition) -> None:
        name, names = node.name.name, [x.name for x in (*node.arguments, *node.qubits)]
        if name in self.gates or len(set(names)) < len(names):
            raise InputError(f"the gate {quoted(name)}, or one of its arguments, is named twice")
        inner = (x.name.name for x in node.body if isinstance(x, ast.QuantumGate))
        # A lower bound on its size, so that one far too large is refused before it is written out.
        self.sizes[name] = min(1 + sum(self.sizes.get(x, 1) for x in inner), 2**60)
        self.gates[name] = node

    def _gate_statement(self, node: ast.QuantumGate | ast.QuantumPhase, scope: Scope) -> None:
        values, line = self.values, self.line
        is_phase = isinstance(node, ast.QuantumPhase)
        name, arguments = (
            ("gphase", [node.argument]) if is_phase else (node.name.name, node.arguments)
        )
        parameters = [real(values.value(x, scope)) for x in arguments]
        levels: list[int] = []
        powers: list[Fraction] = []
        for modifier in node.modifiers:
            kind, argument = modifier.modifier.name, modifier.argument
            if kind in ("ctrl", "negctrl"):
                count = values.whole(argument, scope) if argument else 1
                if not 0 < count <= len(node.qubits) - len(levels):
                    raise InputError(f"{kind} needs a positive count, and a qubit for each control")
                levels += [int(kind == "ctrl")] * count
            else:
                powers.append(self._exponent(argument, scope) if argument else Fraction(-1))
        operands = [values.qubits(x, scope) for x in node.qubits]
        if len(sizes := {len(x.numbers) for x in operands if x.is_register}) > 1:
            raise InputError(f"the registers given to {quoted(name)} differ in size")
        for k in range(max(sizes, default=1)):
            qubits = [x.numbers[k if x.is_register else 0] for x in operands]
            if len(set(qubits)) < len(qubits):
                raise InputError(f"{quoted(name)} is given the same qubit twice")
            targets = () if is_phase else tuple(qubits[len(levels) :])
            calls = self._written_out(name, parameters, targets, line)
            for power in reversed(powers):
                calls = self._raised(name, calls, power)
            self._emit(calls, tuple(zip(qubits, levels, strict=False)))

    def _exponent(self, node: ast.Expression, scope: Scope) -> Fraction:
        # The specification itself writes pow(1/2) for a square root.
        top, bottom = node, None
        if isinstance(node, ast.BinaryExpression) and node.op.name == "/":
            top, bottom = node.lhs, node.rhs
        value = real(self.values.value(top, scope))
        if bottom is not None:
            value = combined("/", value, real(self.values.value(bottom, scope)))
            self.options.notify("a quotient in pow(..) is a fraction, though Qiskit rounds it down")
        if value.rational is None:
            self.options.rounded("an exponent that is not rational")
            return Fraction(repr(float(value)))
        return value.rational

    def _written_out(
        self, name: str, parameters: Sequence[Value], qubits: tuple[int, ...], line: int
    ) -> list[Call]:
        if (gate := self.gates.get(name)) is None:
            if (builtin := OPENQASM_3.get(name) or mqt_gate(name)) is None:
                raise InputError(
                    f"the gate {quoted(name)} is not defined above, nor in stdgates.inc"
                )
            given = tuple(constant(real(x)) for x in parameters)
            return [Call(name, builtin, qubits, line, given).checked()]
        if (len(parameters), len(qubits)) != (len(gate.arguments), len(gate.qubits)):
            raise InputError(
                f"{quoted(name)} takes {len(gate.arguments)} parameter(s) and {len(gate.qubits)} "
                f"qubit(s), not {len(parameters)} and {len(qubits)}"
            )
        if self.steps + self.sizes[name] > MAX_STEPS:
            self._charge(self.sizes[name])
        bound = zip(
            (*gate.arguments, *gate.qubits),
            (*parameters, *(Qubits([q], False) for q in qubits)),
            strict=True,
        )
        outer, self.body = self.body, []
        if self.run(gate.body, self.globals.new_child({x.name: Variable(v) for x, v in bound})):
            raise InputError(f"the gate {quoted(name)} does not run to its end")
        calls, self.body = self.body, outer
        return calls

    def _raised(self, name: str, calls: list[Call], power: Fraction) -> list[Call]:
        self._charge(len(calls))
        if power.denominator > 1:
            calls = [as_one_gate(name, calls)] if len(calls) > 1 else calls
            return [
                call._replace(exponents=(*call.exponents, Fraction(call.power), power), power=1)
                for call in calls
            ]
        if len(calls) <= 1:
            return [call._replace(power=call.power * int(power)) for call in calls]
        self._charge(len(calls) * abs(int(power)))
        back = [call._replace(power=-call.power) for call in reversed(calls)]
        return (calls if power > 0 else back) * abs(int(power))

    def _emit(self, calls: list[Call], controls: Controls) -> None:
        for call in calls:
            self._charge(1 + (len(controls) + len(call.controls)) // 16)
            call = call._replace(controls=controls + call.controls).checked() if controls else call
            if self.body is not None:
                self.body.append(call)
                continue
            self.schedule.charge(call.cost)
            self.schedule.add(call)
            self.used.update(call.qudits, (qudit for qudit, _ in call.controls))


def _declare(scope: Scope, name: ast.Identifier, variable: Variable) -> None:
    if scope.maps[0].setdefault(name.name, variable) is not variable:
        raise InputError(f"{quoted(name.name)} is declared twice")
