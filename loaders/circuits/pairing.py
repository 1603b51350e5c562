"""Pairing the wires of two circuits, so that they become the sides of one equation."""

import re
from collections.abc import Collection, Hashable, Iterable, Mapping, Sequence
from dataclasses import replace
from itertools import zip_longest
from typing import NamedTuple, TypeVar

from ...calculus.builder import Builder
from ...calculus.diagram import Diagram
from ...calculus.errors import InputError, quoted
from ...constructions.circuit import Gate
from ..reading import Pair
from .program import Program, qudits_of
from .wiring import Wiring, listed

K = TypeVar("K", bound=Hashable)
# For each qudit of the first circuit, its partner in the second. Idle wires are numbered on.
Partners = dict[int, int]
_LISTS = re.compile(r"[0-9]{1,9}(,[0-9]{1,9})*(:[0-9]{1,9}(,[0-9]{1,9})*)?")


class _Side(NamedTuple):
    """A diagram with its wires in the declared order. `program` is None if it is no circuit."""

    name: str
    diagram: Diagram
    wiring: Wiring
    program: Program | None

    @property
    def width(self) -> int:
        return len(self.diagram.outputs)

    @property
    def free(self) -> list[int]:
        return [q for q in self.wiring.starts if q not in self.wiring.levels]

    def end_of(self, through_swaps: bool = False) -> Partners:
        """Where the wire ends that starts on each qudit."""
        if not (through_swaps and self.program):
            return dict(zip(self.wiring.starts, self.wiring.ends, strict=True))
        held = list(range(self.width))
        for gate in self.program.operations if self.program.wiring else ():
            if isinstance(gate, Gate) and gate.name == "SWAP" and gate.power % 2:
                a, b = gate.qudits
                held[a], held[b] = held[b], held[a]
        return {start: end for end, start in enumerate(held)}

    def busy(self) -> set[int]:
        if self.program is None or self.program.wiring is None:
            return set(range(self.width))
        return {q for operation in self.program.operations for q in qudits_of(operation)}


def pair_wires(
    first: Program | Diagram, second: Program | Diagram, names: Sequence[str], how: str | None
) -> Pair:
    """Both as diagrams whose k-th wires correspond, with sentences that say how they were paired.

    By default that follows what the files say. `how` may be "position", or lists as in "2,0:0,2".
    """
    how = None if how is None else how.replace(" ", "")
    if how not in (None, "position") and not _LISTS.fullmatch(how or ""):
        raise InputError(
            f"--pair-wires takes 'position', or lists as in 2,0:0,2, not {quoted(how or '')}"
        )
    a, b = _side(first, names[0], how), _side(second, names[1], how)
    square = all(len(side.diagram.inputs) == len(side.free) for side in (a, b))
    paddable = (a.program and b.program) or len(a.free) == len(b.free) or a.width == b.width
    if not (square and paddable and (a.program or b.program or how)):
        if how not in (None, "position"):
            raise InputError(
                "--pair-wires takes lists only for two circuits whose wires run through"
            )
        notes = (f"In {side.name}, {note}" for side in (a, b) if (note := side.wiring.note()))
        return Pair(_alone(first, a), _alone(second, b), tuple(notes))
    pairing = _Pairing(a, b)
    if how in (None, "position"):
        inputs = pairing.inputs()
        outputs = pairing.outputs(inputs)
    else:
        inputs, outputs = pairing.as_given(how or "")
    return pairing.equation(inputs, outputs)


def _side(given: Program | Diagram, name: str, how: str | None) -> _Side:
    if isinstance(given, Diagram):
        return _Side(name, given, Wiring.declared(len(given.outputs)), None)
    if (wiring := given.wiring) is None:
        return _Side(name, given.diagram(), Wiring.declared(len(given.outputs)), given)
    if how == "position":
        wiring = replace(Wiring.declared(given.qudits), levels=wiring.levels)
    plain = replace(given, inputs=tuple(sorted(given.inputs)), outputs=tuple(range(given.qudits)))
    return _Side(name, plain.diagram(), wiring, given)


def _alone(given: Program | Diagram, side: _Side) -> Diagram:
    return given.diagram() if isinstance(given, Program) and side.wiring.note() else side.diagram


class _Pairing:
    def __init__(self, a: _Side, b: _Side) -> None:
        self.a, self.b = a, b
        self.said: list[str] = []

    def unclear(self, cause: str) -> InputError:
        return InputError(
            f"it is not clear which wires correspond, since {cause}. Give --pair-wires position to "
            "pair them as they are declared, or list where each wire of the narrower or first "
            "circuit starts and ends in the other, as in --pair-wires 2,0:0,2"
        )

    def padded(self, pairs: Iterable[tuple[int | None, int | None]]) -> Partners:
        """An idle wire for each partner that is missing."""
        partners, left, right = {}, self.a.width, self.b.width
        for p, q in pairs:
            partners[left if p is None else p] = right if q is None else q
            left, right = left + (p is None), right + (q is None)
        return partners

    def inputs(self) -> Partners:
        a, b = self.a, self.b
        if named := self._by_name():
            return named
        reasons = [f"{side.wiring.reason} of {side.name}" for side in (a, b) if _starts_moved(side)]
        self.said.append("Inputs were paired by " + (" and ".join(reasons) or "position"))
        # A circuit that marks no ancilla has as many wires as the other, or only its true inputs.
        marking = bool(a.wiring.levels) + bool(b.wiring.levels)
        if marking and len(a.free) == len(b.free):
            left, right = ([q for q in s.wiring.starts if q in s.wiring.levels] for s in (a, b))
            return self.padded([*zip(a.free, b.free, strict=True), *zip_longest(left, right)])
        return self.padded(zip_longest(a.wiring.starts, b.wiring.starts))

    def _by_name(self) -> Partners | None:
        a, b = self.a, self.b
        left, right = ({name: q for q, name in enumerate(side.wiring.names)} for side in (a, b))
        if a.wiring.placed != b.wiring.placed:
            # Cirq leaves out idle qubits. Its LineQubit(k) is then the k-th wire of the other.
            own, other = (a, b) if a.wiring.placed else (b, a)
            if own.width >= other.width:
                return None
            numbered = {f"q({k})": q for k, q in enumerate(other.wiring.starts)}
            if not numbered.keys() >= set(own.wiring.names):
                raise self.unclear(f"{own.name} has fewer qudits, whose names are no positions")
            left, right = (left, numbered) if own is a else (numbered, right)
        shared = left.keys() & right.keys()
        if a.wiring.placed or b.wiring.placed:
            if not shared:
                raise self.unclear("the two circuits have no qudit's name in common")
        elif not shared or len(shared) < min(len(left), len(right)):
            # Tools rename wires freely, so other names say nothing. A name that has moved might.
            for name in sorted(shared, key=left.__getitem__):
                if a.wiring.starts.index(left[name]) != b.wiring.starts.index(right[name]):
                    raise self.unclear(
                        f"only some names agree, and {quoted(name)} is in two places"
                    )
            return None
        self.said.append("Inputs were paired by name")
        return self.padded((left.get(name), right.get(name)) for name in {**left, **right})

    def outputs(self, inputs: Partners) -> Partners:
        along = self._along(inputs)
        stated, reason = self._stated_outputs(along)
        if len(dict(stated)) < len(stated) or len({q for _, q in stated}) < len(stated):
            raise self.unclear("one circuit measures a qudit into two bits, and the other does not")
        self.said.append(f"Outputs were paired {reason}")
        if all(along[p] == q for p, q in stated):
            return along
        # Some wires have moved, so nothing says that the others stayed, unless no gate meets them.
        known, busy = dict(stated), (self.a.busy(), self.b.busy())
        taken = set(known.values())
        for p, q in inputs.items():
            if not (p in busy[0] or q in busy[1] or p in known or q in taken):
                known[p] = q
        if len(inputs) - len(known) <= 1:
            return _completed(known, along)
        for swaps in ((False, True), (True, False), (True, True)):
            followed = self._along(inputs, *swaps)
            if all(followed[p] == q for p, q in stated):
                self.said.append("The other outputs were paired by following the swap gates")
                return followed
        raise self.unclear(
            "the measured or named outputs have moved, and nothing says where the others are"
        )

    def _along(self, inputs: Partners, swaps_a: bool = False, swaps_b: bool = False) -> Partners:
        """The outputs of the wires whose inputs are partners."""
        left, right = self.a.end_of(swaps_a), self.b.end_of(swaps_b)
        return {left.get(p, p): right.get(q, q) for p, q in inputs.items()}

    def _stated_outputs(self, along: Partners) -> tuple[set[tuple[int, int]], str]:
        """The pairs of outputs that the files state, and words for the reason."""
        a, b = self.a, self.b
        left, right = a.wiring, b.wiring
        reordered = any(list(side.listed) != sorted(side.listed) for side in (left, right))
        if reordered and tuple(along[p] for p in left.listed) != right.listed:
            raise self.unclear(
                "a line .o is not in the order of .v, and tools read that in two ways"
            )
        by_bits = "by the bits that they are measured into"
        if not (left.bits or right.bits):
            by_bits = "by MQT's layout comments"
        elif not all(wiring.bits or not wiring.results for wiring in (left, right)):
            by_bits = "by the measurements and MQT's layout comments"
        if left.bits and left.bits.keys() == right.bits.keys():
            return _shared(left.bits, right.bits), by_bits
        if left.results and right.results:
            pairs = _shared(left.results, right.results)
            nested = left.results.keys() <= right.results.keys()
            nested |= right.results.keys() <= left.results.keys()
            if not nested or _clash(left.bits, right.bits, pairs):
                raise self.unclear("the two circuits measure into different bits")
            return pairs, by_bits
        if left.labels and left.labels.keys() == right.labels.keys():
            return _shared(left.labels, right.labels), "by their names in .outputs"
        if any(along[p] != q for p, q in _shared(left.labels, right.labels)):
            raise self.unclear("only some names in .outputs agree, and one of those has moved")
        for own, other in ((a, b), (b, a)):
            results = list(own.wiring.results.values())
            if results and len(results) == other.width:
                pairs = zip(results, other.wiring.ends, strict=True)
                reason = f"{by_bits} in {own.name}, and by position in {other.name}"
                return {(p, q) if own is a else (q, p) for p, q in pairs}, reason
            moved = own.wiring.starts != own.wiring.ends
            if moved and results and other.program and len(results) < own.width:
                raise self.unclear(f"only {own.name} says where wires end, and it does not for all")
        reasons = [f"{s.wiring.reason} of {s.name}" for s in (a, b) if _ends_moved(s)]
        return set(), f"by {' and '.join(reasons)}" if reasons else "as the inputs are"

    def as_given(self, lists: str) -> tuple[Partners, Partners]:
        flipped = self.b.width < self.a.width
        narrow, wide = (self.b, self.a) if flipped else (self.a, self.b)
        identity = {q: q for q in range(wide.width)}
        given = []
        for text in lists.split(":"):
            places = list(map(int, text.split(",")))
            if not len(places) == len(set(places)) == narrow.width or max(places) >= wide.width:
                raise InputError(
                    f"--pair-wires needs {narrow.width} different number(s) below {wide.width} in "
                    f"each list, one for each wire of {narrow.name}"
                )
            pairs = {q: k for k, q in enumerate(places)} if flipped else dict(enumerate(places))
            given.append(pairs)
        inputs = _completed(given[0], identity)
        self.said.append("Inputs were paired as --pair-wires says")
        if len(given) == 1:
            return inputs, self.outputs(inputs)
        self.said.append("So were the outputs")
        followed = self._along(inputs, flipped, not flipped)
        fits = given[1].items() <= followed.items()
        return inputs, followed if fits else _completed(given[1], inputs)

    def equation(self, inputs: Partners, outputs: Partners) -> Pair:
        a, b = self.a, self.b
        idle = range(a.width, len(inputs))
        starts, ends = [*a.wiring.starts, *idle], [*a.wiring.ends, *idle]
        levels = dict(a.wiring.levels), dict(b.wiring.levels)
        for p, q in inputs.items():
            for k, (side, own, other) in enumerate(((a, p, q), (b, q, p))):
                if own not in levels[k] and other in levels[1 - k]:
                    if side.wiring.levels and own < side.width:
                        raise self.unclear(
                            "a wire is an ancilla in one circuit, and an input in the other"
                        )
                    levels[k][own] = levels[1 - k][other]
        for side, other, fixed in ((a, b, levels[0]), (b, a, levels[1])):
            if added := len(inputs) - side.width:
                self.said.append(
                    f"{side.name} was padded with {added} idle wire{'s' * (added > 1)}"
                )
            if len(fixed) > len(side.wiring.levels):
                self.said.append(f"{side.name} was given the ancillas of {other.name}")
        if any(p != q for p, q in (*inputs.items(), *outputs.items())):
            for word, order, partners in (("inputs", starts, inputs), ("outputs", ends, outputs)):
                self.said.append(
                    f"The {word} {listed(order)} of {a.name} are {listed(map(partners.get, order))}"
                    f" of {b.name}"
                )
        lhs = _rewired(a, starts, ends, levels[0])
        rhs = _rewired(b, [inputs[p] for p in starts], [outputs[p] for p in ends], levels[1])
        return Pair(lhs, rhs, tuple(self.said))


def _starts_moved(side: _Side) -> bool:
    return list(side.wiring.starts) != sorted(side.wiring.starts)


def _ends_moved(side: _Side) -> bool:
    return side.wiring.starts != side.wiring.ends


def _shared(left: Mapping[K, int], right: Mapping[K, int]) -> set[tuple[int, int]]:
    return {(left[key], right[key]) for key in left.keys() & right.keys()}


def _clash(left: Mapping[K, int], right: Mapping[K, int], pairs: Collection[object]) -> bool:
    """Whether bits of one name pair other outputs than their positions do."""
    return any(pair not in pairs for pair in _shared(left, right))


def _completed(known: Partners, usual: Partners) -> Partners:
    """Each other qudit gets its usual partner if that is free, and the rest are paired in order."""
    taken = set(known.values())
    known = known | {p: q for p, q in usual.items() if p not in known and q not in taken}
    rest = sorted(usual.keys() - known.keys()), sorted(set(usual.values()) - set(known.values()))
    return known | dict(zip(*rest, strict=True))


def _rewired(side: _Side, starts: list[int], ends: list[int], levels: Mapping[int, int]) -> Diagram:
    """The side with its wires in this order, with its idle wires, and with these ancillas."""
    diagram, own = side.diagram, sorted(side.free)
    if len(starts) == side.width and len(levels) == len(side.wiring.levels):
        wire = dict(zip(own, diagram.inputs, strict=True))
        inputs, outputs = (wire[q] for q in starts if q in wire), (diagram.outputs[q] for q in ends)
        return Diagram.of(diagram.dim, inputs, outputs, diagram.generators, diagram.sqrt)
    builder = Builder(diagram.dim)
    free = {q: builder.variable() for q in starts if q not in levels}
    added = {q: builder.constant(k) for q, k in levels.items() if q not in side.wiring.levels}
    lines = free | added
    lines |= enumerate(builder.embed(diagram, [lines[q] for q in own]))
    return builder.diagram(free.values(), [lines[q] for q in ends])
