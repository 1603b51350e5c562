"""Unfolding a scheme: at given d and arities, it becomes an ordinary certificate."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from typing import Any

from ...calculus.clock import tick
from ...calculus.errors import InputError, TooLarge
from ...calculus.fused import Box, Fused
from ...calculus.numbers.labels import canonical_label
from ...rules.kernel.certificate import Certificate, heading
from ...rules.kernel.claim import stated_rules
from ...rules.kernel.schemes import checker
from ...rules.kernel.schemes.counts import EXCESS, ONE, Count
from ...rules.kernel.schemes.diagrams import Schematic, instance
from ...rules.kernel.schemes.reading import fixed, statement
from ...rules.kernel.schemes.records import Step as SchemeStep
from ...rules.kernel.schemes.records import read_diagram, read_step
from ...rules.language.arithmetic import value
from ...rules.language.elaboration import elaborate
from ...rules.language.schema import Schema, Strand, Wire, describe, strands
from .equations import Chain, Equation, Proof, Step, Writer, as_read, axiom, linked, listed
from .rewrites import in_context

# The boxes and legs of all the diagrams that an unfolded proof passes through.
_MOST_SIZE = 3_000_000

Values = Mapping[str, int]


def unfold(scheme: Certificate, dim: int, arities: Values) -> Certificate:
    """The certificate, unchecked, of one instance of the rule of a valid scheme."""
    schema, whole, lemmas = _unfolded(scheme, dim, arities)
    lhs, rhs = schema.instance(arities)
    proof, writer = linked(as_read(lhs), as_read(rhs), [whole]), Writer()
    # Each is written before what cites it, so that a long induction needs no deep recursion.
    for equation in lemmas:
        writer.proof(Proof([Step(equation, False, ())], (), {}))
    written = {"proof": writer.proof(proof), "equations": writer.equations}
    rules = frozenset().union(*(equation.rules for equation in writer.number))
    return heading("proved", lhs, rhs) | listed(rules) | written


def instance_lemma(scheme: Certificate, dim: int, arities: Values) -> Equation:
    """The same instance as a lemma, for another proof to cite."""
    return _unfolded(scheme, dim, arities)[1]


def _unfolded(
    scheme: Certificate, dim: int, arities: Values
) -> tuple[Schema, Equation, Iterable[Equation]]:
    (rule, own, split), where = checker.heading(scheme), describe(dim, arities)
    schema = elaborate(rule, dim)
    if schema is None or own not in (None, dim) or not schema.admits(arities):
        raise InputError(f"the scheme claims nothing {where}")
    numbers, cases = {**arities, "d": dim}, checker.cases(rule, own, split, stated_rules(scheme))
    for case, record in zip(cases, scheme["cases"], strict=True):
        found = {
            EXCESS if name == "d" else name: checker.excess(count, numbers.get(name, 0))
            for name, count in case.counts.items()
        }
        values = {atom: number for atom, number in found.items() if number is not None}
        if len(values) == len(found):
            unfolder = _Unfolder(case, record, dim)
            try:
                return schema, unfolder.whole(schema, arities, values), unfolder.made.values()
            except RecursionError:
                raise TooLarge(f"the proof {where} is nested too deeply to unfold") from None
    raise InputError(f"the scheme has no case {where}")


def concrete(diagram: Schematic, values: Values, dim: int) -> Fused:
    """The fused diagram at these values. An atom that has none may be anything, so it is 0."""
    cut = instance(diagram, {atom: (ONE,) * values.get(atom, 0) for atom in diagram.atoms})
    boxes = tuple(
        Box(tuple(v for v, _ in legs), canonical_label(label, dim) if label else None)
        for _, legs, label in cut.boxes
    )
    ports = tuple(variable for variable, _ in cut.ports)
    return Fused(dim, len(cut.variables), (), ports, boxes, dict(cut.sqrt).get((), 0))


def _value(count: Count, values: Values) -> int:
    return sum(values.get(item, 0) if item else 1 for item in count)


class _Unfolder:
    def __init__(self, case: checker.Case, record: dict[str, Any], dim: int) -> None:
        self.case, self.record, self.dim = case, record, dim
        self.lemmas = {lemma["lemma"]: lemma for lemma in record["lemmas"]}
        self.made: dict[tuple[str, frozenset[tuple[str, int]]], Equation] = {}
        self.size = 0

    def whole(self, schema: Schema, arities: Values, values: Values) -> Equation:
        whole = self._proved(schema.name, self.case.sides, self.record["proof"], values)
        order = self._order(schema, arities)
        return _permuted(whole, sorted(range(len(order)), key=order.__getitem__))

    def _proved(self, name: str, sides: checker.Sides, proof: Any, values: Values) -> Equation:
        lhs, rhs = (concrete(side, values, self.dim) for side in sides)
        steps = [self._step(read_step(record), values) for record in proof["steps"]]
        return Equation(name, lhs, rhs, linked(lhs, rhs, steps))

    def _step(self, step: SchemeStep, values: Values) -> Equation:
        given = {atom: _value(count, values) for atom, count in step.counts.items()}
        if step.kind == "lemma":
            equation = self._lemma(step.name, {**values, **given})
        else:
            schema = elaborate(self.case.rules[step.name], self.dim)
            assert schema
            arities = {name: given[name] for name in schema.arities}
            equation = _permuted(axiom(schema, (*arities.items(),)), self._order(schema, arities))
        if step.each:
            equation = _side_by_side(equation, values.get(step.each, 0))
        context = concrete(step.context, values, self.dim)
        outer = len(context.outputs) - len(equation.lhs.outputs)
        hole, context = context.outputs[outer:], replace(context, outputs=context.outputs[:outer])
        tick(size := context.size + equation.lhs.size + equation.rhs.size + len(hole))
        self.size += size
        if self.size > _MOST_SIZE:
            raise TooLarge(f"the unfolded proof is past the size limit of {_MOST_SIZE:,}")
        return in_context(context, hole, equation, step.backward)

    def _lemma(self, name: str, values: Values) -> Equation:
        record = self.lemmas[name]
        sides = read_diagram(record["lhs"]), read_diagram(record["rhs"])
        own = {atom: values.get(atom, 0) for atom in {EXCESS} | sides[0].atoms | sides[1].atoms}
        atom = record.get("induction")
        wanted = name, frozenset(own.items())
        for number in range(own.get(atom, 0) + 1) if wanted not in self.made else ():
            now = own | {atom: number} if atom in own else own
            if (key := (name, frozenset(now.items()))) in self.made:
                continue
            if number:
                there = checker.at(sides, {atom: (atom, ONE)})
                equation = self._proved(name, there, record["step"], now | {atom: number - 1})
            else:
                equation = self._proved(name, sides, record["base" if atom else "proof"], now)
            self.made[key] = equation
        return self.made[wanted]

    def _order(self, schema: Schema, arities: Values) -> list[int]:
        """For each port as the scheme reads the rule, its place in the rule's own instance."""
        stated = statement(schema.rule, fixed(self.case.counts["d"]))
        numbers, ports = {**arities, "d": self.dim}, list[Strand]()
        for wire in stated.boundary:
            if not (length := wire.arities and stated.lhs.lengths.get(wire.arities[0])):
                ports += strands(wire, arities)
                continue
            assert isinstance(length, tuple)
            (name, _, indices), first = wire.name[:-1].partition("["), value(length[2], numbers)
            for index in range(first, first + value(length, numbers)):
                filled = ",".join(own or str(index) for own in indices.split(","))
                ports.append((Wire(f"{name}[{filled}]"), ()))
        place = {strand: k for k, strand in enumerate(schema.ports(arities))}
        return [place[strand] for strand in ports]


def _permuted(equation: Equation, order: Sequence[int]) -> Equation:
    """The equation whose port k is the port `order[k]` of this one."""
    if list(order) == sorted(order):
        return equation
    wires = Fused(equation.lhs.dim, len(order), (), tuple(order))
    return in_context(wires, range(len(order)), equation)


def _side_by_side(equation: Equation, copies: int) -> Equation:
    """So many copies of an equation. The copies of each port stand together."""
    (source, target), one = equation.sides, equation.lhs
    shifts = [copy * one.variables for copy in range(copies)]
    ports = tuple(variable + shift for variable in source.ports for shift in shifts)
    boxes = (Box(tuple(v + shift for v in legs), r) for shift in shifts for legs, r in one.boxes)
    chain = Chain(Fused(one.dim, copies * one.variables, (), ports, (*boxes,), copies * one.sqrt))
    for copy, shift in enumerate(shifts):
        met, positions = list[int](), []
        for port, variable in enumerate(source.ports):
            if variable in source.ports[:port]:
                met += chain.fresh()
                positions.append((port * copies + copy, met[-1]))
            else:
                met.append(variable + shift)
        old, new = [v + shift for v in source.inner], chain.fresh(len(target.inner))
        chain.steps.append(Step(equation, False, met, old, new, (), positions))
    return chain.equation(equation.name, chain.end())
