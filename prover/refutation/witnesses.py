"""An input and an output at which two diagrams differ, found by reduction and with no matrix."""

import random
from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from itertools import islice
from math import prod
from typing import Any

from ...calculus.canonical import canonical_fused
from ...calculus.diagram import Diagram
from ...calculus.errors import TooLarge
from ...calculus.fused import Box, Fused
from ...calculus.numbers import Number
from ...rules.kernel.certificate import Certificate, heading, side_json
from ...rules.kernel.checker import Checked, check
from ...rules.kernel.entries import entry_of
from ...rules.language.arithmetic import is_prime
from ..budget import Meter, Stuck
from ..circuits.path_sums import propagate, reduce_state
from ..circuits.phases import PhaseSum
from ..circuits.trails import Reduction, reduce_sum
from ..record.equations import Chain, Named, Writer, as_read, joined, listed
from ..sums.reduction import dependent, unobserved
from ..sums.sums import Sum
from .comparison import Entry, Witness, is_affordable, value

Digits = list[int]
Differ = Callable[[Number, Number], bool]

# So many values of the wires are drawn, and so many inputs are run through both circuits.
_MOST_POINTS, _MOST_INPUTS = 60, 8
# A first look draws so many values, and only from states with so few variables to sum over.
_FEW_POINTS, _FEW_PATHS = 4, 100
_SECONDS_FOR_ENTRY = 2.0
# The checker evaluates an entry as it stands if the diagrams have no more boxes than this.
_FEW_BOXES = 200


def differing_entry(
    left: Fused, right: Fused, differ: Differ, meter: Meter, points: int = _MOST_POINTS
) -> Witness | None:
    """A difference among some entries of two reduced diagrams."""
    dim, inputs, seen = left.dim, len(left.inputs), set[Entry]()
    for sample, preferred in enumerate(islice(_points(left, right), points)):
        digits = _supported((left, right)[sample % 2], preferred, meter)
        entry = _index(digits[inputs:], dim), _index(digits[:inputs], dim)
        if entry not in seen:
            seen.add(entry)
            a, b = (_value(entry_of(side, *entry), meter) for side in (left, right))
            if a is None or b is None:
                return None
            if differ(a, b):
                return Witness(entry, a, b)
    return None


def differing_input(
    left: Fused, right: Fused, miter: Sequence[Fused], differ: Differ, meter: Meter
) -> Witness | None:
    """A difference between two circuits. A reduced miter and its goal suggest the inputs."""
    inputs = len(left.inputs)
    points = dict.fromkeys(tuple(point[:inputs]) for point in _points(*miter or (left, right)))
    moved: Iterable[Sequence[int]] = points
    if miter and 4 * len(miter[0].boxes + miter[1].boxes) < len(left.boxes + right.boxes):
        # The miter is small, so it is cheap to pass over the inputs that it leaves as they are.
        moved = (x for x in points if not _alike([_fixed(side, x, meter) for side in miter]))
    for digits in islice(moved, _MOST_INPUTS):
        states = [_fixed(side, digits, meter) for side in (left, right)]
        if not _alike(states) and (found := differing_entry(states[0], states[1], differ, meter)):
            return found._replace(entry=(found.entry[0], _index(digits, left.dim)))
    return None


def differing_support(left: Fused, right: Fused, meter: Meter) -> Witness | None:
    """An entry that is zero in only one of two circuits, if running two inputs shows one."""
    dim, inputs, rng = left.dim, len(left.inputs), random.Random(0)
    for digits in ([1] * inputs, [rng.randrange(dim) for _ in range(inputs)]):
        states = []
        for side in (left, right):
            state = _fixed(side, digits, meter, propagate)
            if state.variables > 2 * len(side.outputs) + _FEW_PATHS:
                return None
            states.append(_reduced(state, meter)[1].fused)
        if not _alike(states):
            found = differing_entry(states[0], states[1], _one_is_zero, meter, _FEW_POINTS)
            if found:
                return found._replace(entry=(found.entry[0], _index(digits, dim)))
    return None


def _one_is_zero(a: Number, b: Number) -> bool:
    return bool(a) != bool(b)


def _alike(sides: Sequence[Fused]) -> bool:
    return canonical_fused(sides[0]) == canonical_fused(sides[1])


def _index(digits: Sequence[int], dim: int) -> int:
    return sum(digit * dim**place for place, digit in enumerate(reversed(digits)))


def _points(left: Fused, right: Fused) -> Iterator[Digits]:
    """Values for the wires: random ones, and ones at which a box of only one side is alone."""
    rng, dim, wires = random.Random(0), left.dim, len(left.inputs + left.outputs)
    boxes = []
    for side in (left, right):
        first = {v: k for k, v in reversed([*enumerate(side.inputs + side.outputs)])}
        placed = ((tuple(sorted(first[v] for v in m if v in first)), r) for m, r in side.boxes)
        boxes.append(Counter(placed))
    supports = {frozenset(legs) for legs, _ in (boxes[0] - boxes[1]) + (boxes[1] - boxes[0])}
    ordered = sorted(supports, key=lambda support: (len(support), sorted(support)))
    # A wide box is met by few random values, so those get their turn too.
    ordered = [*ordered[: _MOST_POINTS // 4], *ordered[_MOST_POINTS // 4 :][-_MOST_POINTS // 8 :]]
    ordered.append(frozenset(range(wires)))
    for sample in range(_MOST_POINTS if wires else 1):
        if sample % 3 == 0 or not ordered:
            yield [rng.randrange(dim) for _ in range(wires)]
        else:
            support = ordered.pop(0)
            yield [rng.randrange(1, dim) * (wire in support) for wire in range(wires)]


def _reduced(
    fused: Fused, meter: Meter, record: bool = False, reduction: Reduction = reduce_state
) -> tuple[Chain, Named]:
    """The diagram reduced by all the shipped rules, or as it is if that makes it too large."""
    total = PhaseSum(fused, is_prime(fused.dim), record)
    try:
        reduce_sum(total, reduction, meter, unobserved)
    except Stuck:
        return Chain(fused), Named.plain(fused)
    return total.chain, total.named()


def _fixed(
    fused: Fused, digits: Sequence[int], meter: Meter, reduction: Reduction = reduce_state
) -> Fused:
    """The reduced diagram with its first wires held at these digits. The others are outputs."""
    wires = fused.inputs + fused.outputs
    effect = replace(fused, inputs=wires[: len(digits)], outputs=())
    held = entry_of(effect, 0, _index(digits, fused.dim))
    return _reduced(replace(held, outputs=wires[len(digits) :]), meter, False, reduction)[1].fused


def _value(closed: Fused, meter: Meter) -> Number | None:
    number = value(_reduced(closed, meter)[1].fused, _SECONDS_FOR_ENTRY)
    return value(closed, _SECONDS_FOR_ENTRY) if number is None else number


def _supported(fused: Fused, preferred: Digits, meter: Meter) -> Digits:
    """Values near the preferred ones at which a reduced diagram is not seen to be zero."""
    dim, total = fused.dim, Sum(fused)
    known = dict(zip(reversed(total.boundary), reversed(preferred), strict=True))
    inner = total.at.keys() - known.keys()
    inner -= {y for y in inner if total.at[y] == {(y, y)}}
    solved = [(z, y) for y in inner if (z := dependent(total, total.cofactor(y))) is not None]
    if len(solved) == len(inner) and total.pinned.keys() == known.keys():
        for z, y in sorted(solved, key=lambda pair: total.pinned[pair[0]]):
            cofactor = total.constraint(y)
            whole = sum(c * prod(known[v] for v in legs) for legs, c in cofactor.items())
            known[z] = (known[z] - whole * pow(cofactor[z,], -1, dim)) % dim
        return [known[variable] for variable in total.boundary]
    if total.size > _FEW_BOXES * 10:
        return preferred
    digits = []
    for first in preferred:
        digit = first
        while _is_zero(rest := _fixed(fused, [digit % dim], meter)) and digit < first + dim - 1:
            digit += 1
        digits.append(digit % dim)
        fused = rest
    return digits


def _is_zero(reduced: Fused) -> bool:
    """Whether this is the form to which reduction brings a sum that vanishes."""
    return any(
        reduced.boxes == (Box((y,)),) for y in {*range(reduced.variables)} - {*reduced.outputs}
    )


def certify_difference(
    lhs: Diagram, rhs: Diagram, entries: Sequence[Entry], meter: Meter, up_to: str | None = None
) -> tuple[Certificate, Checked] | None:
    """The checked certificate for one entry or two. None if it is past the checker's limits."""
    sides = [as_read(lhs), as_read(rhs)]
    small = sum(len(side.boxes) for side in sides) <= _FEW_BOXES and is_affordable(1.0, *sides)
    for reducing in (not small, small):
        writer, records = Writer(), list[dict[str, Any]]()
        for entry in entries:
            records.append({"entry": list(entry)})
            if reducing:
                records[-1]["reduced"] = [_reduction(side, entry, writer, meter) for side in sides]
        certificate = heading("unequal", lhs, rhs) | ({"up_to": up_to} if up_to else {})
        if reducing:
            rules = frozenset().union(*(equation.rules for equation in writer.number))
            certificate |= listed(rules) | {"equations": writer.equations}
        certificate |= records[0] | ({"second": records[1]} if records[1:] else {})
        with suppress(TooLarge):
            return certificate, check(certificate)
    return None


def _reduction(side: Fused, entry: Entry, writer: Writer, meter: Meter) -> dict[str, Any]:
    chain, end = _reduced(entry_of(side, *entry), meter, record=True)
    proof = joined(chain, Chain(end.fused), (end, Named.plain(end.fused)))
    return {"side": side_json(end.fused), "proof": writer.proof(proof)}
