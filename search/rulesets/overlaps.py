"""The ways in which the left sides of two equations can share boxes, modulo fusion."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import replace
from itertools import permutations
from typing import NamedTuple

from ...calculus.fused import Box, Fused
from ...prover.budget import Spend
from ...rules.kernel.step import Side


class Overlap(NamedTuple):
    """One diagram, as a context around each side, with the variable at each of the side's ports.

    Its boundary has every variable that is inner to neither side.
    """

    contexts: tuple[Fused, Fused]
    ports: tuple[list[int], list[int]]


def overlaps(first: Side, second: Side, spend: Spend) -> Iterator[Overlap]:
    """Each most general gluing along at least one box, in which both sides are still matches.

    An inner variable of a side has no other legs and is on no other variable of that side.
    """
    return _Gluing(first, second, spend).run()


class _Partial(NamedTuple):
    """The partner of each box of the first side so far, or None, and the class of each variable."""

    partners: tuple[int | None, ...]
    classes: tuple[int, ...]


class _Gluing:
    """The variables of the second side are numbered after those of the first."""

    def __init__(self, first: Side, second: Side, spend: Spend) -> None:
        self.sides, self.spend, self.offset = (first, second), spend, first.fused.variables
        shifted = [Box(tuple(v + self.offset for v in legs), r) for legs, r in second.fused.boxes]
        self.boxes = _connected(first.fused.boxes), sorted(shifted, key=str)
        self.inner = {*first.inner, *(v + self.offset for v in second.inner)}
        self.degree = Counter(v for boxes in self.boxes for box in boxes for v in box.legs)

    def run(self) -> Iterator[Overlap]:
        stack = [_Partial((), tuple(range(self.offset + self.sides[1].fused.variables)))]
        while stack:
            self.spend(1 + len(stack[-1].classes) // 8)
            partial = stack.pop()
            if not self._may_match(partial):
                continue
            if len(partial.partners) < len(self.boxes[0]):
                stack += self._extended(partial)
            elif set(partial.partners) - {None}:
                yield self._overlap(partial)

    def _extended(self, partial: _Partial) -> Iterator[_Partial]:
        (partners, classes), (ours, theirs) = partial, self.boxes
        box = ours[place := len(partners)]
        yield _Partial((*partners, None), classes)
        # Of equal boxes, on either side, the earlier ones are shared first.
        if place and ours[place - 1] == box and partners[-1] is None:
            return
        for k, other in enumerate(theirs):
            waiting = k and theirs[k - 1] == other and k - 1 not in partners
            if (
                waiting
                or k in partners
                or (len(other.legs), other.label) != (len(box.legs), box.label)
            ):
                continue
            for legs in dict.fromkeys(permutations(other.legs)):
                joined = classes
                for u, v in zip(box.legs, legs, strict=True):
                    kept, gone = sorted((joined[u], joined[v]))
                    joined = tuple(kept if c == gone else c for c in joined)
                yield _Partial((*partners, k), joined)

    def _may_match(self, partial: _Partial) -> bool:
        """Whether each inner variable can still be its side's alone."""
        partners, classes = partial
        members: dict[int, list[int]] = {}
        for variable, name in enumerate(classes):
            members.setdefault(name, []).append(variable)
        unshared = [box for box, k in zip(self.boxes[0], partners, strict=False) if k is None]
        if len(partners) == len(self.boxes[0]):
            unshared += (box for k, box in enumerate(self.boxes[1]) if k not in partners)
        loose = {v for box in unshared for v in box.legs}
        for v in self.inner:
            others = [u for u in members[classes[v]] if u != v]
            if any((u < self.offset) == (v < self.offset) or u in loose for u in others):
                return False
            if sum(self.degree[u] for u in others) > self.degree[v]:
                return False
        return True

    def _overlap(self, partial: _Partial) -> Overlap:
        partners, classes = partial
        outer = sorted(set(classes) - {classes[v] for v in self.inner})
        # Each side's context has the boxes of the other that are not shared.
        rests = (
            [box for k, box in enumerate(self.boxes[1]) if k not in partners],
            [box for box, k in zip(self.boxes[0], partners, strict=True) if k is None],
        )
        contexts, ports = [], []
        for side, other, rest, first in zip(
            self.sides, self.sides[::-1], rests, (0, self.offset), strict=True
        ):
            names = sorted(set(classes) - {classes[v + first] for v in side.inner})
            number = {v: names.index(c) for v, c in enumerate(classes) if c in names}
            boxes = tuple(Box(tuple(sorted(number[v] for v in legs)), r) for legs, r in rest)
            wires = tuple(map(names.index, outer))
            contexts.append(
                replace(other.fused, variables=len(names), inputs=(), outputs=wires, boxes=boxes)
            )
            ports.append([number[v + first] for v in side.ports])
        return Overlap((contexts[0], contexts[1]), (ports[0], ports[1]))


def _connected(boxes: tuple[Box, ...]) -> list[Box]:
    """Each box next to as many earlier ones as can be, so that a wrong guess fails early."""
    waiting, order, known = Counter(boxes), list[Box](), set[int]()
    while waiting:
        box = max(waiting, key=lambda box: len(known.intersection(box.legs)))
        order += [box] * waiting.pop(box)
        known.update(box.legs)
    return order
