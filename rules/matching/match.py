"""A match modulo fusion, as either engine finds it, and what follows from it."""

from collections.abc import Hashable, Iterable, Iterator, Sequence
from functools import lru_cache
from itertools import islice
from typing import Any, NamedTuple

from ...calculus.fused import Box, Fused
from ...calculus.numbers.labels import canonical_label
from ..kernel.replay import instance
from ..language.symbols import bind_labels
from .hypergraph import Hypergraph
from .patterns import Arities, Pattern, is_idle
from .uses import Use, check_sound


class Change(NamedTuple):
    """A replacement: its boxes as legs and a label, the spiders it fuses, and its power of sqrt.

    A name that the context does not have is that of a new spider.
    """

    added: Sequence[tuple[Sequence[Hashable], str | None]]
    fused: Sequence[Sequence[Hashable]]
    sqrt: int


class Found(NamedTuple):
    """What an engine reports: the lengths of the pattern's lists, and what the match takes.

    `ports` has the spider of the context at each port. If a spider comes apart, `ends` has the one
    at each leg of the other boxes, and then at each boundary wire. Cypher also gives the `change`.
    """

    counts: Sequence[int]
    boxes: Sequence[int]
    inner: Sequence[int]
    ports: Sequence[int]
    ends: Sequence[int]
    change: Change | None = None


class Match(NamedTuple):
    """A place in `host` where a pattern lies. `boxes` are indices of `host.boxes`."""

    pattern: Pattern
    host: Hypergraph
    counts: tuple[int, ...]
    boxes: tuple[int, ...]
    ports: tuple[int, ...]
    ends: tuple[int, ...]
    labels: tuple[tuple[str, str], ...]
    inner: tuple[int, ...]
    change: Change | None
    borrowed: tuple[Box, ...]

    @property
    def place(self) -> tuple[tuple[Any, ...], ...]:
        """What tells the matches of a pattern apart, and puts them in an order."""
        return self[2:7]

    @property
    def arities(self) -> Arities:
        return self.pattern.arities(self.counts)

    @property
    def growth(self) -> int:
        return self.pattern.growth_at(self.counts)

    @property
    def spiders(self) -> set[int]:
        """The spiders of the diagram that the match lies on."""
        return {v for v in self.inner + self.ports if v < self.host.fused.variables}

    @property
    def unused(self) -> int:
        """A name above all those of the diagram and of the context."""
        return 1 + max([self.host.fused.variables, *self.ports])

    @property
    def old(self) -> list[int]:
        """The variable that each inner variable of the matched side lies on."""
        return [self.inner[place] for place in _inner_order(self.pattern, self.counts)]

    def moved(self) -> tuple[list[Box], list[tuple[int, int]]]:
        """The boxes, and the positions on the boundary, that hold a new part of a split spider."""
        boxes, boundary = self._around()
        known = self.host.fused.variables
        moved = [Box(tuple(sorted(legs)), r) for legs, r in boxes if legs and max(legs) >= known]
        return moved, [(position, v) for position, v in enumerate(boundary) if v >= known]

    def result(self) -> Fused:
        """The rewritten form. Its boxes are those that were left, in order, then the new ones."""
        return self.rewritten()[0]

    def rewritten(self) -> tuple[Fused, dict[Hashable, int]]:
        """The result, and the number in it of each spider of the context."""
        return self._assembled(self.change or self._change())

    def check_sound(self) -> None:
        """Raise an `InputError` if a user's rule does not hold at these arities."""
        if self.pattern.schema:
            check_sound(self.pattern.schema, self.arities)

    def use(self) -> Use:
        """The rule's instance with its context, which is all that the kernel needs."""
        pattern = self.pattern
        assert pattern.schema is not None, "only a rule has uses"
        sqrt = instance(pattern.schema, self.arities)[pattern.backward].sqrt
        context, number = self._assembled(Change((), (), -sqrt))
        ports = tuple(number[port] for port in self.ports)
        return Use(pattern.schema, pattern.backward, self.arities, self.labels, context, ports)

    def _around(self) -> tuple[Sequence[tuple[Sequence[int], str | None]], Sequence[int]]:
        """The boxes and the boundary of the context."""
        boxes = list(self.host.boxes)
        for index in reversed(self.boxes):
            del boxes[index]
        if not self.ends:
            return boxes, self.host.boundary
        ends = iter(self.ends)
        return [(tuple(islice(ends, len(legs))), label) for legs, label in boxes], list(ends)

    def _change(self) -> Change:
        pattern = self.pattern
        if pattern.schema:
            sides = instance(pattern.schema, self.arities, self.labels)
            old, new = sides[:: -1 if pattern.backward else 1]
            boxes, ports, sqrt = new.boxes, new.outputs, new.sqrt - old.sqrt
            count = new.variables
        else:
            boxes, ports, sqrt = pattern.target.boxes, pattern.target.ports, pattern.sqrt
            count = len(pattern.target.spiders)
        groups: list[list[Hashable]] = [[] for _ in range(count)]
        for own, met in zip(ports, self.ports, strict=True):
            groups[own].append(met)
        groups = [group or [~own] for own, group in enumerate(groups)]
        added = [([groups[leg][0] for leg in box[0]], box[1]) for box in boxes]
        return Change(added, groups, sqrt)  # type: ignore

    def _assembled(self, change: Change) -> tuple[Fused, dict[Hashable, int]]:
        fused, (boxes, boundary) = self.host.fused, self._around()
        spiders = sorted({*range(fused.variables), *self.ports}.difference(self.inner))
        names = dict.fromkeys([*spiders, *(name for group in change.fused for name in group)])
        number: dict[Hashable, int] = {name: k for k, name in enumerate(names)}
        if joined := [group for group in change.fused if len(group) > 1]:
            for group in joined:
                alike = {number[name] for name in group}
                least = min(alike)
                number = {name: least if k in alike else k for name, k in number.items()}
            rank = {k: place for place, k in enumerate(sorted(set(number.values())))}
            number = {name: rank[k] for name, k in number.items()}
        renamed = number.__getitem__
        made = [Box(tuple(sorted(map(renamed, legs))), r) for legs, r in (*boxes, *change.added)]
        wires, inputs = tuple(map(renamed, boundary)), len(fused.inputs)
        count, sqrt = 1 + max(number.values(), default=-1), fused.sqrt + change.sqrt
        return Fused(fused.dim, count, wires[:inputs], wires[inputs:], tuple(made), sqrt), number


def completed(
    pattern: Pattern, found: Iterable[tuple[Found, Hypergraph, tuple[Box, ...]]]
) -> Iterator[Match]:
    """The distinct matches among those found, whose labels fit and which change something."""
    schema, seen = pattern.schema, set()
    symbolic = schema is not None and pattern.has_symbols
    for (counts, boxes, inner, ports, ends, change), host, borrowed in found:
        counts, labels = tuple(counts), ()
        if schema and is_idle(schema, pattern.arities(counts)):
            continue
        if schema and symbolic:
            own = (find.box.label for find in pattern.core for _ in range(find.copies))
            pairs = zip(own, (host.boxes[box].label for box in boxes), strict=False)
            if (bound := bind_labels(schema, pattern.backward, pairs)) is None:
                continue
            labels = tuple(sorted(bound.items()))
        place = counts, tuple(sorted(host.earliest(boxes))), tuple(ports), tuple(ends), labels
        if change:
            dim = host.fused.dim
            added = [
                (box[0], canonical_label(box[1], dim) if box[1:] else None) for box in change.added
            ]
            change = change._replace(added=added)
        if (name := (place, borrowed, frozenset(inner))) not in seen:
            seen.add(name)
            yield Match(pattern, host, *place, tuple(inner), change, borrowed)


@lru_cache(maxsize=4096)
def _inner_order(pattern: Pattern, counts: tuple[int, ...]) -> Sequence[int]:
    """For each inner variable of an instance, its place among the spiders that a match takes."""
    source, lengths = pattern.source, dict(zip(pattern.lists, counts, strict=True))
    if pattern.fusion is None:
        return range(len(source.inner))
    members = (
        (spider, index)
        for spider in source.inner
        for index in range(sum(lengths[name] - 1 for name in source.spiders[spider].arities) + 1)
    )
    places = {member: place for place, member in enumerate(members)}
    # A spider that is divided into no parts is an inner one too, and comes last.
    return [places.get(member, len(places)) for member in pattern.fusion.variables(lengths)]
