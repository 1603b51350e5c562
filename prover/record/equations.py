"""Writing proofs down: equations, the steps that cite them, and the certificate that holds them."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property, lru_cache
from typing import Any, NamedTuple

from ...calculus.canonical import canonical_fused, canonical_variables
from ...calculus.clock import tick
from ...calculus.diagram import Diagram
from ...calculus.fused import Box, Fused, fuse
from ...rules.kernel.certificate import Certificate, box_json, heading, side_json
from ...rules.kernel.replay import DEFINITIONS, instance
from ...rules.kernel.step import Monomial, Side, State
from ...rules.language.elaboration import elaborate
from ...rules.language.schema import Schema
from ...rules.language.shipped import is_shipped, shipped
from ...rules.language.syntax import Rule


class Step(NamedTuple):
    """A use of an equation; see `State.unplug` and `State.plug`."""

    equation: Equation
    backward: bool
    ports: Sequence[int]
    old: Sequence[int] = ()
    new: Sequence[int] = ()
    boxes: Sequence[Monomial] = ()
    positions: Sequence[tuple[int, int]] = ()

    def run(self, state: State) -> None:
        source, target = self.equation.sides[:: -1 if self.backward else 1]
        state.unplug(source, self.ports, self.old, self.boxes, self.positions)
        state.plug(target, self.ports, self.new)


class Proof(NamedTuple):
    """Steps from either side, and the renaming under which they end alike."""

    left: Sequence[Step]
    right: Sequence[Step]
    meet: Mapping[int, int]

    @property
    def cited(self) -> Iterable[Equation]:
        return dict.fromkeys(step.equation for steps in self[:2] for step in steps)

    @property
    def rules(self) -> frozenset[Rule]:
        return frozenset().union(*(equation.rules for equation in self.cited))


class Instance(NamedTuple):
    rule: Rule
    arities: tuple[tuple[str, int], ...]
    labels: tuple[tuple[str, str], ...]


@dataclass(frozen=True, eq=False)
class Equation:
    """An instance of a rule, or a lemma with its proof."""

    name: str
    lhs: Fused
    rhs: Fused
    reason: Instance | Proof = field(repr=False)

    @cached_property
    def sides(self) -> tuple[Side, Side]:
        return Side(self.lhs), Side(self.rhs)

    @cached_property
    def rules(self) -> frozenset[Rule]:
        """The rules that it rests on, besides the definitions."""
        if isinstance(self.reason, Proof):
            return self.reason.rules
        return frozenset(() if self.name in DEFINITIONS else [self.reason.rule])


@lru_cache(maxsize=4096)
def axiom(
    schema: Schema,
    arities: tuple[tuple[str, int], ...] = (),
    labels: tuple[tuple[str, str], ...] = (),
) -> Equation:
    lhs, rhs = instance(schema, arities, labels)
    return Equation(schema.name, lhs, rhs, Instance(schema.rule, arities, labels))


@lru_cache(maxsize=65536)
def fact(name: str, dim: int, *arities: int, **labels: str) -> Equation:
    """An instance of a shipped rule. `Facts.confined` later derives it from the user's rules."""
    schema = elaborate(shipped()[name], dim)
    if schema is None:
        raise ValueError(f"rule {name} does not hold at d = {dim}")
    return axiom(schema, tuple(zip(schema.arities, arities, strict=True)), tuple(labels.items()))


class Named(NamedTuple):
    """A fused diagram in the course of a proof: its variable k goes by the name `names[k]`."""

    fused: Fused
    names: Sequence[int]

    @staticmethod
    def plain(fused: Fused) -> Named:
        return Named(fused, range(fused.variables))

    @staticmethod
    def of(
        like: Fused,
        variables: Iterable[int],
        boundary: Sequence[int],
        boxes: Iterable[tuple[Monomial, int]],
        sqrt: int,
    ) -> Named:
        """With the dimension and the number of inputs of `like`."""
        names = sorted(variables)
        number = {name: k for k, name in enumerate(names)}.__getitem__
        wires, inputs = tuple(map(number, boundary)), len(like.inputs)
        made: list[Box] = []
        for (legs, label), copies in boxes:
            made += [Box(tuple(map(number, legs)), label)] * copies
        fused = Fused(like.dim, len(names), wires[:inputs], wires[inputs:], tuple(made), sqrt)
        return Named(fused, names)

    @staticmethod
    def now(start: Fused, state: State) -> Named:
        return Named.of(start, state.holders, state.boundary, state.boxes.items(), state.sqrt)

    def onto(self, other: Named) -> dict[int, int]:
        """The name that each variable has in an isomorphic diagram."""
        if self.fused == other.fused:
            return dict(zip(self.names, other.names, strict=True))
        theirs = dict(zip(canonical_variables(other.fused), other.names, strict=True))
        places = canonical_variables(self.fused)
        return {name: theirs[place] for name, place in zip(self.names, places, strict=True)}


class Chain:
    """Steps from one diagram on. It gives out new names in increasing order."""

    def __init__(self, start: Fused) -> None:
        self.start, self.unused = start, start.variables
        self.steps: list[Step] = []

    def fresh(self, count: int = 1) -> tuple[int, ...]:
        self.unused += count
        return tuple(range(self.unused - count, self.unused))

    def apply(
        self,
        equation: Equation,
        ports: Sequence[int] = (),
        old: Sequence[int] = (),
        moved: Iterable[Sequence[int]] = (),
        backward: bool = False,
    ) -> tuple[int, ...]:
        """Add a step, and return the inner variables that it brings. `moved` go with a split."""
        new = self.fresh(len(equation.sides[not backward].inner))
        boxes = [(tuple(sorted(legs)), None) for legs in moved]
        self.steps.append(Step(equation, backward, ports, old, new, boxes))
        return new

    def undo(
        self,
        equation: Equation,
        ports: Sequence[int] = (),
        old: Sequence[int] = (),
        moved: Iterable[Sequence[int]] = (),
    ) -> tuple[int, ...]:
        return self.apply(equation, ports, old, moved, backward=True)

    def end(self) -> Named:
        state = State(self.start)
        for step in self.steps:
            step.run(state)
        return Named.now(self.start, state)

    def equation(self, name: str, end: Named, rhs: Fused | None = None) -> Equation:
        """The lemma that the start equals the end, or `rhs`, which is isomorphic to it."""
        rhs = rhs or end.fused
        return lemma(name, self, Chain(rhs), (end, Named.plain(rhs)))

    def replace_all(self, now: Named, equation: Equation, backward: bool = False) -> Named:
        """Add a step by an equation that has the whole diagram, `now`, as a side."""
        source, target = equation.sides[:: -1 if backward else 1]
        name = Named.plain(source.fused).onto(now)
        ports: list[int] = []
        positions = []
        for position, variable in enumerate(source.ports):
            if variable in source.ports[:position]:
                ports += self.fresh()
                positions.append((position, ports[-1]))
            else:
                ports.append(name[variable])
        old, new = [name[v] for v in source.inner], self.fresh(len(target.inner))
        self.steps.append(Step(equation, backward, ports, old, new, (), positions))
        names = dict(zip(target.inner, new, strict=True))
        for variable, met in zip(target.ports, ports, strict=True):
            names[variable] = min(met, names.get(variable, met))
        return Named(target.fused, [names[v] for v in range(target.fused.variables)])

    def follow(self, now: Named, equations: Iterable[Equation]) -> Named:
        """Add a step by each equation, in the direction in which it fits the whole diagram."""
        for equation in equations:
            fits = canonical_fused(equation.lhs) == canonical_fused(now.fused)
            now = self.replace_all(now, equation, backward=not fits)
        return now


def joined(left: Chain, right: Chain, ends: Sequence[Named] = ()) -> Proof:
    """The proof made of two chains that end alike. Giving their `ends` saves replaying them."""
    here, there = ends or (left.end(), right.end())
    meet = {name: other for name, other in here.onto(there).items() if name != other}
    return Proof(left.steps, right.steps, meet)


def lemma(name: str, left: Chain, right: Chain, ends: Sequence[Named] = ()) -> Equation:
    tick(len(left.steps) + len(right.steps))
    return Equation(name, left.start, right.start, joined(left, right, ends))


def as_read(diagram: Diagram) -> Fused:
    """The fused form with its variables numbered as the checker numbers them."""
    parts = diagram.inputs, diagram.outputs, diagram.generators
    return fuse(Diagram.of(diagram.dim, *parts, diagram.sqrt))


class Writer:
    """Writes proofs as JSON. `equations` gathers all that they cite, each once."""

    def __init__(self) -> None:
        self.number: dict[Equation, int] = {}
        self.equations: list[dict[str, Any]] = []

    def proof(self, proof: Proof) -> dict[str, Any]:
        for equation in proof.cited:
            if equation not in self.number:
                self.equations.append(self._equation(equation))
                self.number[equation] = len(self.equations)
        left, right = ([*map(self._step, steps)] for steps in (proof.left, proof.right))
        return {"left": left, "right": right, "meet": [list(pair) for pair in proof.meet.items()]}

    def _equation(self, equation: Equation) -> dict[str, Any]:
        if isinstance(equation.reason, Proof):
            sides = {"lhs": side_json(equation.lhs), "rhs": side_json(equation.rhs)}
            return {"lemma": equation.name, **sides, "proof": self.proof(equation.reason)}
        rule, arities, labels = equation.reason
        given = {"rule": rule.name, "arities": dict(arities), "labels": dict(labels)}
        return {key: value for key, value in given.items() if value}

    def _step(self, step: Step) -> list[Any]:
        equation, backward, ports, old, new, boxes, positions = step
        cited = -self.number[equation] if backward else self.number[equation]
        if boxes or positions:
            held = [box_json(*box) for box in boxes], [list(pair) for pair in positions]
            return [cited, [*ports], [*old], [*new], *held]
        return [cited, [*ports], [*old], [*new]]


def assemble(lhs: Diagram, rhs: Diagram, proof: Proof) -> Certificate:
    """The certificate, unchecked, of a proof that starts from `as_read` of each diagram."""
    main = (writer := Writer()).proof(proof)
    written = {"equations": writer.equations, "proof": main}
    return heading("proved", lhs, rhs) | listed(proof.rules) | written


def listed(rules: Iterable[Rule]) -> Certificate:
    """The keys under which a certificate states its rules."""
    ordered = sorted(rules, key=lambda rule: rule.name)
    assumptions = {rule.name: rule.standalone for rule in ordered if not is_shipped(rule)}
    return {"rules": [rule.name for rule in ordered], "assumptions": assumptions}


def linked(
    lhs: Fused, rhs: Fused, left: Iterable[Equation], right: Iterable[Equation] = ()
) -> Proof:
    """The proof by equations between whole diagrams, which lead from each side to one diagram."""
    first, second = Chain(lhs), Chain(rhs)
    ends = first.follow(Named.plain(lhs), left), second.follow(Named.plain(rhs), right)
    return joined(first, second, ends)
