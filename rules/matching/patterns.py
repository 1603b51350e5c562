"""A rule in one direction as a pattern modulo fusion: the plan that both engines follow.

1. The `core` finds the boxes that occur once, and with them their spiders.
2. Each `Rest` takes all that is left on a box or on an inner spider as a list, such as a[1..n].
3. A `Choice` takes some of the places where a repetition fits, such as {H(a[i]) for i in 1..n}.
4. A port that no box holds is `loose`, and lies on any spider.
5. Each `Split` divides the other legs of a spider among the spiders into which it comes apart.

An arity that fits none of these gets a pattern for each of its small values.
"""

from collections import Counter
from collections.abc import Collection, Hashable, Iterable, Iterator, Mapping, Sequence
from functools import cached_property, lru_cache
from itertools import islice, product
from typing import NamedTuple

from ...calculus.canonical import canonical_fused
from ...calculus.fused import Fused
from ..kernel.replay import instance
from ..language.arithmetic import Expression, substitute, value, variables
from ..language.schema import Schema, Wire
from ..language.symbols import is_variable
from .shapes import Fusion, Part, Shape, Unlisted, fixed_shape, unrolled, written_out
from .symmetry import interchangeable

# The greatest value of an arity that is not matched as a list, in a rule with 1, 2 or more arities.
MOST_UNLISTED = 12, 6, 3
MOST_PATTERNS = 256
# A list of ports that match nothing may have this many members.
MOST_LOOSE = 2

Arities = tuple[tuple[str, int], ...]


class Find(NamedTuple):
    """Find `copies` equal boxes. The legs on `known` spiders are placed, and those on `new` follow.

    The box has further legs if it is `open`, and any label if it has a `symbol`.
    """

    box: Part
    copies: int
    known: tuple[int, ...]
    new: tuple[tuple[int, int], ...]
    open: bool
    symbol: bool


class Rest(NamedTuple):
    """Divide all other legs of a `box`, or of an inner `spider`, among the lists `arities`.

    A leg of a box leads to a spider. A leg of a spider leads to the boxes of `row`. `members` has,
    for each list, the spiders that one leg gives a value.
    """

    arities: tuple[str, ...]
    members: tuple[tuple[int, ...], ...]
    box: Part | None = None
    spider: int = -1
    row: tuple[Find, ...] = ()
    # Whether each leg leads straight to a port, or through one unlabelled box of two legs.
    plain: bool = True


class Choice(NamedTuple):
    """Take at least one `row`. The rows must agree on the `shared` spiders and on their `rest`."""

    arity: str
    members: tuple[int, ...]
    shared: tuple[int, ...]
    row: tuple[Find, ...]
    rest: Rest | None


class Split(NamedTuple):
    """A spider comes apart into the replacement's `parts`. With an `arity`, the last is a list."""

    spider: int
    parts: tuple[int, ...]
    arity: str | None

    @property
    def joints(self) -> tuple[tuple[int, int], ...]:
        return tuple((self.spider, part) for part in self.parts)


class Pattern:
    """`source` is rewritten to `target`. One that comes from a rule has its `schema`.

    `fixed` has the arities that have one value in this pattern, and `lists` the others.
    """

    def __init__(
        self,
        sides: tuple[Shape, Shape],
        boundary: tuple[Wire, ...],
        schema: Schema | None = None,
        backward: bool = False,
        fixed: Mapping[str, int] | None = None,
        fusion: Fusion | None = None,
    ) -> None:
        self.source, self.target = sides
        self.boundary, self.schema, self.backward = boundary, schema, backward
        self.fixed, self.fusion = dict(fixed or {}), fusion
        self.lists = tuple(n for n in schema.arities if n not in self.fixed) if schema else ()
        self.condition = substitute(schema.condition, self.fixed) if schema else True
        self.sqrt = substitute(("-", self.target.sqrt, self.source.sqrt), {})
        self.growth: Expression = substitute(("-", self.target.weight, self.source.weight), {})
        # Whether an arity has values that neither this pattern nor another one covers.
        self.bounded = False
        self._admitted: dict[tuple[int, ...], int] = {}
        self._growths: dict[tuple[int, ...], int] = {}
        self.joints = list(dict.fromkeys(zip(self.source.ports, self.target.ports, strict=True)))
        self.inner = set(self.source.inner)
        self.singles = [box for box in self.source.boxes if not box.arities]
        self.held = {v for box in self.singles for v in box.legs if not self.is_listed(v)}
        # The legs of each spider, apart from those that a `Rest` takes.
        self.degree = Counter(
            v for box in self.source.boxes for v in box.legs if box.arities == self._arities(v)
        )
        self.rests: list[Rest] = []
        self.choice: Choice | None = None
        self._split_lists: dict[int, str] = {}
        self._plan_lists()
        self.anchors = {rest.spider for rest in self.every_rest if rest.box is None}
        bound = self.held.union(self.choice.shared if self.choice else ())
        free = [v for v in range(len(self.source.spiders)) if not (self.is_listed(v) or v in bound)]
        self.lone = [v for v in free if v in self.inner]
        self.loose = [v for v in free if v not in self.inner]

    @property
    def direction(self) -> str:
        return "backward" if self.backward else "forward"

    @property
    def every_rest(self) -> list[Rest]:
        return self.rests + ([self.choice.rest] if self.choice and self.choice.rest else [])

    def is_listed(self, spider: int) -> bool:
        return bool(self._arities(spider))

    def arities(self, counts: Sequence[int]) -> Arities:
        """The arities of the rule, given the lengths of the `lists`."""
        every = self.fixed | dict(zip(self.lists, counts, strict=True))
        return tuple((name, every[name]) for name in self.schema.arities) if self.schema else ()

    def admits(self, counts: tuple[int, ...]) -> bool:
        if counts not in self._admitted:
            self._admitted[counts] = value(
                self.condition, dict(zip(self.lists, counts, strict=True))
            )
        return bool(self._admitted[counts])

    def growth_at(self, counts: tuple[int, ...]) -> int:
        if counts not in self._growths:
            self._growths[counts] = value(self.growth, dict(zip(self.lists, counts, strict=True)))
        return self._growths[counts]

    @cached_property
    def has_symbols(self) -> bool:
        return any(map(self._has_symbol, self.singles))

    @cached_property
    def core(self) -> tuple[Find, ...]:
        return self._finds(self.singles, ())

    @cached_property
    def splits(self) -> list[Split]:
        """The one with a list comes last, so that the names of all new spiders are known."""
        parts: dict[int, list[int]] = {}
        for own, other in sorted(self.joints, key=lambda j: self.target.spiders[j[1]].arities):
            parts.setdefault(own, []).append(other)
        found = [Split(v, tuple(new), self._split_lists.get(v)) for v, new in parts.items()]
        return sorted((s for s in found if s.parts[1:] or s.arity), key=lambda s: bool(s.arity))

    @cached_property
    def rising(self) -> list[tuple[Hashable, Hashable]]:
        """Pairs that a symmetry of the rule swaps, so that only one of their orders is tried.

        They are spiders, or the names of two lists, or two joints of one split.
        """
        spiders = [v for find in self.core for v, _ in find.new] + self.lone + self.loose
        lists = [name for rest in self.rests if rest.arities[1:] for name in rest.arities]
        joints = [joint for split in self.splits if not split.arity for joint in split.joints]
        special = variables(self.condition) | variables(self.sqrt)
        parts = [*spiders, *lists, *joints]
        return interchangeable(self.source, self.target, self.joints, special, parts)

    @cached_property
    def after(self) -> dict[int, list[int]]:
        """For a spider, the earlier ones that must lie on a spider with no higher number."""
        found: dict[int, list[int]] = {}
        for first, second in self.rising:
            if isinstance(first, int) and isinstance(second, int):
                found.setdefault(second, []).append(first)
        return found

    def order(self, parts: Sequence[Hashable]) -> tuple[tuple[int, int], ...]:
        """The pairs of `rising` among some lists or joints, by their places."""
        pairs = (pair for pair in self.rising if pair[0] in parts and pair[1] in parts)
        return tuple((parts.index(first), parts.index(second)) for first, second in pairs)

    @cached_property
    def needs(self) -> list[tuple[Hashable, int]]:
        """What a diagram must have for a match, in the terms of `Hypergraph.features`."""
        source = self.source
        sure = [b for b in source.boxes if not b.arities or b in self._chosen_boxes]
        closed = [b for b in sure if not any(source.is_list(b, v) for v in b.legs)]
        found: Counter[Hashable] = Counter(len(box.legs) for box in closed)
        found.update(box.label for box in sure if box.label and not self._has_symbol(box))
        held: dict[int, list[int]] = {v: [] for v in self.inner - self.anchors}
        for box in closed:
            for spider in (v for v in box.legs if v in held):
                held[spider].append(len(box.legs))
        whole = (v for v in held if len(held[v]) == self.degree[v] and not self.is_listed(v))
        found.update(tuple(sorted(held[v])) for v in whole)
        return list(found.items())

    @property
    def _chosen_boxes(self) -> list[Part]:
        return [find.box for find in self.choice.row] if self.choice else []

    def _arities(self, spider: int) -> tuple[str, ...]:
        return self.source.spiders[spider].arities

    def _has_symbol(self, box: Part) -> bool:
        return bool(self.schema and is_variable(self.schema, self.backward, box.label))

    def _finds(self, boxes: Iterable[Part], given: Iterable[int]) -> tuple[Find, ...]:
        """The boxes in an order in which each is found from the spiders of earlier ones."""
        waiting, known, finds = Counter(boxes), set(given), []

        def promise(box: Part) -> tuple[int, ...]:
            met, inner = known.intersection(box.legs), self.inner.intersection(box.legs)
            closed = not any(self.source.is_list(box, v) for v in box.legs)
            rare = closed and len(box.legs) != 2
            return bool(met), closed, len(met & inner), rare, len(met), len(inner)

        while waiting:
            copies = waiting.pop(box := max(waiting, key=promise))
            legs = [v for v in box.legs if not self.source.is_list(box, v)]
            legs.sort(key=lambda v: v not in self.inner)
            old, new = tuple(v for v in legs if v in known), Counter(legs)
            placed = tuple((v, count) for v, count in new.items() if v not in known)
            is_open = len(legs) < len(box.legs)
            finds.append(Find(box, copies, old, placed, is_open, self._has_symbol(box)))
            known.update(legs)
        return tuple(finds)

    def _plan_lists(self) -> None:
        rests: dict[Part | int, Rest] = {}
        chosen = []
        for name in self.lists:
            if (rest := self._plan_list(name)) is None:
                chosen += [] if name in self._split_lists.values() else [name]
            elif (other := rests.get(anchor := rest.box or rest.spider)) is None:
                rests[anchor] = rest
            elif rest.plain and other.plain:
                lists = other.arities + rest.arities, other.members + rest.members
                rests[anchor] = Rest(*lists, *other[2:])
            else:
                raise Unlisted(name)
        nested = []
        for rest in rests.values():
            within = rest.box.arities if rest.box else self._arities(rest.spider)
            if not within:
                self.rests.append(rest)
            elif within != tuple(chosen) or nested or rest.arities[1:] or not rest.plain:
                raise Unlisted(within[0])
            else:
                nested.append(rest)
        if chosen[1:]:
            raise Unlisted(chosen[1])
        if chosen:
            self.choice = self._plan_choice(chosen[0], nested[0] if nested else None)

    def _plan_list(self, name: str) -> Rest | None:
        """The `Rest` that gives an arity its value, or None if a split or a choice does."""
        source = self.source
        spiders = tuple(v for v in range(len(source.spiders)) if name in self._arities(v))
        boxes = [box for box in source.boxes if name in box.arities]
        wires = zip(self.boundary, source.ports, self.target.ports, strict=True)
        ports = [(own, other) for wire, own, other in wires if name in wire.arities]
        if not spiders and not boxes:
            return self._plan_split(name, ports)
        if len({own for own, _ in ports}.intersection(spiders)) < len(set(ports)):
            raise Unlisted(name)
        holders = [b for b in source.boxes for v in b.legs if v in spiders and b not in boxes]
        if not boxes and not holders:
            raise Unlisted(name, range(MOST_LOOSE + 1))
        if holders:
            if boxes or holders[1:] or spiders[1:] or spiders[0] in self.inner:
                raise Unlisted(name)
            return Rest((name,), (spiders,), box=holders[0])
        if len(set(boxes)) < len(boxes) or any(map(self._has_symbol, boxes)):
            raise Unlisted(name)
        outside = [v for box in boxes for v in box.legs if v not in spiders]
        anchors = [v for v in outside if v in self.inner]
        if not anchors:
            return None
        others = set(outside).difference(anchors)
        within = {name, *self._arities(anchors[0])}
        fits = others <= self.held and all(set(box.arities) == within for box in boxes)
        if anchors[1:] or not fits or not self._is_chain(anchors[0], boxes, spiders):
            raise Unlisted(name)
        arm = boxes[0].label is None and sorted(boxes[0].legs) == sorted((*anchors, *spiders))
        plain = arm and len(boxes) == len(spiders) == 1 and spiders[0] not in self.inner
        return Rest((name,), (spiders,), None, anchors[0], self._finds(boxes, outside), plain)

    def _is_chain(self, start: int, boxes: list[Part], spiders: Collection[int]) -> bool:
        """Whether a leg of `start` decides all these boxes and spiders, one after another."""
        waiting, unknown, here = list(boxes), set(spiders), {start}
        while waiting:
            holding = [box for box in waiting if here & self.inner & set(box.legs)]
            if len(holding) != 1 or len(here := unknown.intersection(holding[0].legs)) > 1:
                return False
            waiting.remove(holding[0])
            unknown -= here
        return not unknown

    def _plan_split(self, name: str, ports: list[tuple[int, int]]) -> None:
        if not ports:
            raise Unlisted(name, range(MOST_UNLISTED[-1] + 1))
        listed = [other for _, other in ports if self.target.spiders[other].arities]
        if not listed and name not in variables(("+", self.growth, self.condition, self.sqrt)):
            # Wires that only stay on their spider: one of them does for any number.
            raise Unlisted(name, range(1, 2))
        if not listed or ports[1:] or self._split_lists or self.is_listed(ports[0][0]):
            raise Unlisted(name)
        self._split_lists[ports[0][0]] = name

    def _plan_choice(self, name: str, rest: Rest | None) -> Choice:
        members = tuple(v for v in range(len(self.source.spiders)) if name in self._arities(v))
        boxes = [box for box in self.source.boxes if box.arities == (name,)]
        legs = dict.fromkeys(v for box in boxes for v in box.legs)
        others = {v for v in legs if self.is_listed(v)}.difference(rest.members[0] if rest else ())
        crossing = [box for box in self.source.boxes if name in box.arities and box.arities[1:]]
        if others != set(members) or crossing != [find.box for find in (rest.row if rest else ())]:
            raise Unlisted(name)
        shared = tuple(v for v in legs if not self.is_listed(v) and v not in self.held)
        return Choice(name, members, shared, self._finds(boxes, self.held), rest)


def equation_pattern(lhs: Fused, rhs: Fused) -> Pattern:
    """The pattern that rewrites by any equation between fused forms, from left to right."""
    boundary = tuple(Wire(f"port{k}") for k in range(len(lhs.inputs + lhs.outputs)))
    return Pattern((fixed_shape(lhs), fixed_shape(rhs)), boundary)


@lru_cache(maxsize=4096)
def patterns(schema: Schema, backward: bool = False, fixed: Arities = ()) -> list[Pattern]:
    """The patterns that together give a rule's rewrites in one direction. Mostly there is one.

    A rule that changes no fused form, such as `zs`, has none. `fixed` gives arities a value.
    """
    found = [one for one in cases(schema, backward, fixed) if _changes(one, {})]
    for pattern in found:
        # Such as `ba1` with m = 1, which would match wherever there is an X-spider.
        for name, count in product(pattern.lists, range(2)):
            if not _changes(pattern, {name: count}):
                pattern.condition = substitute(("and", pattern.condition, ("!=", name, count)), {})
    return found


def cases(schema: Schema, backward: bool = False, fixed: Arities = ()) -> list[Pattern]:
    """The same, with those that change nothing."""
    return list(islice(_cases(schema, backward, dict(fixed)), MOST_PATTERNS))


def _cases(schema: Schema, backward: bool, fixed: dict[str, int]) -> Iterator[Pattern]:
    if not substitute(schema.condition, fixed):
        return
    try:
        yield (pattern := _pattern(schema, backward, fixed))
    except Unlisted as unlisted:
        most = MOST_UNLISTED[min(len(schema.arities), len(MOST_UNLISTED)) - 1]
        counts = unlisted.counts or range(most + 1)
        for count in counts:
            for case in _cases(schema, backward, fixed | {unlisted.arity: count}):
                case.bounded |= len(counts) > 1
                yield case
    else:
        if pattern.choice:
            yield from _cases(schema, backward, fixed | {pattern.choice.arity: 0})


def _pattern(schema: Schema, backward: bool, fixed: dict[str, int]) -> Pattern:
    for wire in schema.boundary:
        if wire.arities[1:] and (free := [n for n in wire.arities if n not in fixed]):
            raise Unlisted(free[0])
    boundary = tuple(one for wire in schema.boundary for one in written_out(wire, fixed, {}))
    sides = (schema.rhs, schema.lhs) if backward else (schema.lhs, schema.rhs)
    source, target = (Fusion(unrolled(side, fixed), boundary) for side in sides)
    return Pattern((source.shape, target.shape), boundary, schema, backward, fixed, source)


def _changes(pattern: Pattern, given: Mapping[str, int]) -> bool:
    """Whether an instance with the `given` arities changes a fused form.

    If the sides are alike where the lists have different lengths, they are so at all lengths.
    """
    assert pattern.schema is not None
    free = [name for name in pattern.lists if name not in given]
    probes = [
        {name: least + step * k for k, name in enumerate(free)} | dict(given)
        for least in range(2, 42 if free else 3)
        for step in (1, 0)
    ]
    if any(value(part, probe) for probe in probes for part in (pattern.growth, pattern.sqrt)):
        return True
    for probe in (probe for probe in probes if value(pattern.condition, probe)):
        return not is_idle(pattern.schema, pattern.arities([probe[n] for n in pattern.lists]))
    return True


@lru_cache(maxsize=65536)
def is_idle(schema: Schema, arities: Arities) -> bool:
    """Whether the two sides of an instance have the same fused form."""
    lhs, rhs = instance(schema, arities)
    alike = (lhs.variables, lhs.size) == (rhs.variables, rhs.size)
    return alike and canonical_fused(lhs) == canonical_fused(rhs)
