"""The in-process engine: it carries out a plan on one diagram."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import lru_cache
from typing import Any, NamedTuple

from ..language.arithmetic import value
from ..language.schema import Node, Strand, Wire
from ..language.symbols import may_stand_for
from .patch import Host, Patch
from .plan import (
    MOST_GATHERINGS,
    MOST_SPLITS,
    Across,
    Before,
    Bundle,
    Cut,
    Exhausted,
    Leg,
    Link,
    Pick,
    Plan,
    Rows,
    Step,
    exact_arity,
    least_arity,
)


class Match(NamedTuple):
    """Where an instance of a rule lies in a diagram.

    `ends` has an end for each of the instance's `ports`, and `labels` the label that each variable
    symbol stands for. A plain wire of the pattern has the ends of the new wire that its cut makes.
    """

    plan: Plan
    arities: dict[str, int]
    generators: tuple[int, ...]
    ends: tuple[int, ...]
    cuts: tuple[int, ...]
    labels: dict[str, str]


def matches(plan: Plan, host: Host, pulse: Callable[[], object] = bool) -> Iterator[Match]:
    """`pulse` is called often, and may end the work by raising an exception."""
    search = _Search(plan, host, pulse)
    for state in search.run(plan.steps, _State({}, (), frozenset())):
        arities = {name: plan.unmatched.get(name, 0) for name in plan.schema.arities}
        arities.update((k, v) for k, v in state.values.items() if isinstance(k, str))
        if value(plan.schema.condition, arities):
            yield search.match(state, arities)


def patch(match: Match, host: Host) -> Patch:
    template, sqrt = _template(match.plan, tuple(match.arities.items()))
    ends, fresh = match.ends, 2 * (host.wires + len(match.cuts))
    added = []
    for node, legs in template:
        label = node.label
        if label and match.labels:
            pieces = match.plan.label_pieces(label)
            named = (p if isinstance(p, str) else f"({_label(match, p)})" for p in pieces)
            label = "".join(named)
        added.append((node.kind, [fresh + leg if leg >= 0 else ends[~leg] for leg in legs], label))
    return Patch(match.generators, added, match.cuts, sqrt)


def _label(match: Match, node: int) -> str:
    return match.labels[match.plan.pattern.nodes[node].label or ""]


@lru_cache(maxsize=16384)
def _template(
    plan: Plan, items: tuple[tuple[str, int], ...]
) -> tuple[list[tuple[Node, list[int]]], int]:
    """The replacement's generators. A leg is a new end, or ~k for the k-th port."""
    arities = dict(items)
    number = {strand: ~place for place, strand in enumerate(plan.schema.ports(arities))}
    ports = len(number)

    def end(strand: Strand) -> int:
        if strand not in number:
            number[strand] = 2 * (len(number) - ports)
            return number[strand]
        return number[strand] if number[strand] < 0 else number[strand] + 1

    generators = plan.replacement.generators(arities)
    return [(node, list(map(end, legs))) for node, legs in generators], value(plan.sqrt, arities)


class _State(NamedTuple):
    """A partial match: values for generators (int), wires (Wire) and arities (str)."""

    values: dict[Any, Any]
    generators: tuple[int, ...]
    used: frozenset[int]

    def bind(self, part: Any, to: Any, ends: Iterable[int] = ()) -> "_State":
        generators = (*self.generators, to) if isinstance(part, int) else self.generators
        return _State({**self.values, part: to}, generators, self.used.union(ends))


class _Search:
    def __init__(self, plan: Plan, host: Host, pulse: Callable[[], object]) -> None:
        self.plan, self.host, self.nodes, self.pulse = plan, host, plan.pattern.nodes, pulse

    def run(self, steps: Sequence[Step], start: _State) -> Iterator[_State]:
        # Depth first with a stack of its own, since at large d a plan has thousands of steps.
        stack = [iter([start])]
        while stack:
            self.pulse()
            state = next(stack[-1], None)
            if state is None:
                stack.pop()
            elif len(stack) > len(steps):
                yield state
            else:
                step = steps[len(stack) - 1]
                stack.append(iter(_STEPS[type(step)](self, step, state)))

    def match(self, state: _State, arities: dict[str, int]) -> Match:
        values = dict(state.values)
        cuts = [step for step in self.plan.steps if isinstance(step, Cut)]
        opened = tuple(values[cut.first] for cut in cuts)
        for new, cut in enumerate(cuts, self.host.wires):
            values[cut.first], values[cut.second] = 2 * new + 1, 2 * new
        ends: list[int] = []
        for wire in self.plan.schema.boundary:
            ends += values[wire] if wire.arities else [values[wire]]
        generators = self.host.diagram.generators
        variables = self.plan.label_variables.items()
        labels = {symbol: generators[values[node]].label or "w" for symbol, node in variables}
        return Match(self.plan, arities, state.generators, tuple(ends), opened, labels)

    def free(self, node: int, state: _State, to: int | None = None) -> list[int]:
        ends = [end for end in self.host.legs[state.values[node]] if end not in state.used]
        if to is None:
            return ends
        far = self.free(to, state)
        return [end for end in ends if end ^ 1 in far and (to != node or end % 2 == 0)]

    def fits(self, node: int, index: int, state: _State) -> bool:
        wanted, (kind, legs, label) = self.nodes[node], self.host.diagram.generators[index]
        if kind != wanted.kind or index in state.generators:
            return False
        if len(legs) < least_arity(wanted) or exact_arity(wanted) not in (None, len(legs)):
            return False
        if wanted.label not in self.plan.label_variables:
            return label == wanted.label
        if not may_stand_for(self.plan.schema, wanted.label, label):
            return False
        return all(
            self.host.diagram.generators[state.values[other]].label == label
            for other, twin in enumerate(self.nodes)
            if twin.label == wanted.label and other in state.values
        )

    def pick(self, step: Pick, state: _State) -> Iterator[_State]:
        kind, generators = self.nodes[step.node].kind, self.host.diagram.generators
        candidates: Iterable[int] = range(len(generators))
        if step.beside is not None:
            legs = self.host.legs[state.values[step.beside]]
            candidates = sorted({self.host.owner[end ^ 1] for end in legs} - {-1})
        for index in candidates:
            if generators[index].kind == kind and self.fits(step.node, index, state):
                yield state.bind(step.node, index)

    def link(self, step: Link, state: _State) -> Iterator[_State]:
        owner, legs = self.host.owner, self.host.legs
        here = state.values[step.node]
        others = [state.values[step.other]] if not step.new else [owner[e ^ 1] for e in legs[here]]
        for there in dict.fromkeys(others):
            if step.new and (there < 0 or not self.fits(step.other, there, state)):
                continue
            ends = [end for end in legs[here] if owner[end ^ 1] == there]
            near, far = step.ports
            if near is None and far is None:
                ends = (ends[::2] if here == there else ends)[step.rank : step.rank + 1]
            for end in ends:
                at_ports = (near is None or end == legs[here][near]) and (
                    far is None or end ^ 1 == legs[there][far]
                )
                if at_ports and state.used.isdisjoint((end, end ^ 1)):
                    yield state.bind(step.other if step.new else step.wire, there, (end, end ^ 1))

    def leg(self, step: Leg, state: _State) -> Iterator[_State]:
        if step.port is None:
            ends = self.free(step.node, state, step.to)
        else:
            ends = [self.host.legs[state.values[step.node]][step.port]]
        for end in ends:
            yield state.bind(step.wire, end, [end] if step.to is None else [end, end ^ 1])

    def bundle(self, step: Bundle, state: _State) -> Iterator[_State]:
        free = self.free(step.node, state, step.to)
        choices = [[]] if step.split else [free]
        for end in free if step.split else ():
            choices = self.capped(choices + [[*ends, end] for ends in choices], MOST_SPLITS)
        for ends in choices:
            used = ends if step.to is None else ends + [end ^ 1 for end in ends]
            yield state.bind(step.wire, ends, used).bind(step.wire.arities[0], len(ends))

    def across(self, step: Across, state: _State) -> Iterator[_State]:
        ends, here = self.free(step.node, state), state.values[step.node]
        far = {self.host.owner[end ^ 1] for end in ends} - {-1, here}
        kinds = {self.host.diagram.generators[index].kind for index in far}
        if len(far) == len(ends) and kinds <= {self.nodes[step.other].kind}:
            yield state.bind(step.wire, ends, ends).bind(step, far)

    def rows(self, step: Rows, state: _State) -> Iterator[_State]:
        legs = [s.wire for s in step.steps if isinstance(s, Leg)]
        start = len(state.generators)
        found = [
            _State(row.values, row.generators[start:], row.used - state.used)
            for row in self.run(step.steps, state)
            if all(
                row.values[across] == set(state.values[across.other])
                for across, far in step.crossing
                if far
            )
        ]
        found.sort(key=lambda row: (row.generators, [row.values[wire] for wire in legs]))

        def joins(rows: list[_State], new: _State) -> bool:
            return all(
                row.used.isdisjoint(new.used)
                and set(row.generators).isdisjoint(new.generators)
                and all(row.values[across] == new.values[across] for across, _ in step.crossing)
                for row in rows
            )

        choices: list[list[_State]] = [[]]
        if step.cover is None:
            for new in found:
                more = [[*rows, new] for rows in choices if joins(rows, new)]
                choices = self.capped(choices + more, MOST_GATHERINGS)
        else:
            for end in self.free(step.cover, state):
                grown = []
                for rows in choices:
                    if any(end in row.used for row in rows):
                        grown.append(rows)
                    else:
                        grown += [[*rows, r] for r in found if end in r.used and joins(rows, r)]
                choices = self.capped(grown, MOST_GATHERINGS)
        for rows in choices:
            if all(self.complete(across, rows, state) for across, far in step.crossing if far):
                yield self.gathered(step, rows, state)

    def complete(self, step: Across, rows: list[_State], state: _State) -> bool:
        """Whether the wires under two arities join each of one family to each of the other."""
        near = {end for row in rows for end in row.values[step.wire]}
        return near == {end ^ 1 for ends in state.values[step.wire] for end in ends}

    def gathered(self, step: Rows, rows: list[_State], state: _State) -> _State:
        parts: list[int | Wire] = [s.wire for s in step.steps if isinstance(s, Leg | Across)]
        parts += [across.node for across, _ in step.crossing]
        values = {part: [row.values[part] for row in rows] for part in parts}
        return _State(
            {**state.values, **values, step.arity: len(rows)},
            state.generators + tuple(index for row in rows for index in row.generators),
            state.used.union(*(row.used for row in rows)),
        )

    def exhausted(self, step: Exhausted, state: _State) -> list[_State]:
        return [] if self.free(step.node, state) else [state]

    def cut(self, step: Cut, state: _State) -> Iterator[_State]:
        taken = set(state.used)
        for wire in self.plan.schema.boundary:
            if wire in state.values:
                taken -= set(state.values[wire] if wire.arities else [state.values[wire]])
        for other in self.plan.steps:
            if isinstance(other, Cut) and other.first in state.values:
                taken |= {state.values[other.first], state.values[other.second]}
        for end in range(2 * self.host.wires):
            if end not in taken:
                yield state.bind(step.first, end).bind(step.second, end ^ 1)

    def before(self, step: Before, state: _State) -> list[_State]:
        first, second = state.values[step.first], state.values[step.second]
        if isinstance(first, list):
            first, second = min(first, default=-1), min(second, default=-1)
        return [state] if first <= second else []

    def capped(self, choices: list[Any], most: int) -> list[Any]:
        self.pulse()
        self.host.overflowed |= len(choices) > most
        return choices[:most]


_STEPS: dict[type, Any] = {
    Pick: _Search.pick,
    Link: _Search.link,
    Leg: _Search.leg,
    Bundle: _Search.bundle,
    Across: _Search.across,
    Rows: _Search.rows,
    Exhausted: _Search.exhausted,
    Cut: _Search.cut,
    Before: _Search.before,
}
