"""The matcher modulo fusion, which serves exploring, clicking and proving.

    host = Hypergraph(fused)
    for pattern in patterns(schema, backward):       # or equation_pattern(lhs, rhs), for a lemma
        for match in matches(pattern, host):
            match.result()                           # the rewritten fused form
            match.use()                              # the step as a run stores it

`rule_matches(schema, host)` does both loops, in both directions. Arities are whatever the diagram
calls for. For a step of a certificate, a `Match` has the `arities` and `labels` of the rule's
instance, the variables `ports` and `old`, and the boxes and boundary wires that are `moved()` to
the parts of a spider that comes apart. Any names from `unused` on will do for the new variables.

Of matches that differ by a symmetry of the rule, one is given. Legs are divided in the ways that
`ways.py` lists. `spend` is told of the work as it is done, and may end it by raising an exception.
No check is made here that a user's rule is sound at the arities found: call `match.check_sound`.
"""

from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import replace
from itertools import islice, permutations, product
from typing import Any, NamedTuple

from ...calculus.fused import Box
from ..language.schema import Schema
from .hypergraph import Hypergraph
from .match import Found, Match, completed
from .patterns import Choice, Find, Pattern, Rest, patterns
from .ways import ways, ways_into_list

Spend = Callable[[int], object]
ANY_GROWTH = -(2**31), 2**31


def rule_matches(
    schema: Schema,
    host: Hypergraph,
    directions: Iterable[bool] = (False, True),
    spend: Spend = bool,
) -> Iterator[Match]:
    """The matches of a rule that change a fused form. True among the `directions` is backward."""
    for backward in directions:
        for pattern in patterns(schema, backward):
            yield from matches(pattern, host, spend)


def matches(
    pattern: Pattern,
    host: Hypergraph,
    spend: Spend = bool,
    *,
    growth: tuple[int, int] = ANY_GROWTH,
    borrow: bool = False,
) -> Iterator[Match]:
    """The matches that add between `growth[0]` and `growth[1]` spiders, boxes and legs.

    With `borrow`, an unlabelled box between ports need only be there once, however often the
    pattern has it. The match is then in a `host` that has d more copies of each box in `borrowed`.
    """
    if borrow or host.has(pattern.needs):
        yield from completed(pattern, _Search(pattern, host, spend, growth, borrow).run())


class _Partial(NamedTuple):
    """The spider or list of spiders for each one of the pattern, and the lengths of the lists.

    `spare` has the other legs of each open box.
    """

    image: dict[int, Any]
    boxes: tuple[int, ...]
    spare: dict[Any, list[int]]
    counts: dict[str, int]


Row = tuple[tuple[int, ...], tuple[int, ...]]


class _Search:
    def __init__(
        self,
        pattern: Pattern,
        host: Hypergraph,
        spend: Spend,
        growth: tuple[int, int],
        borrow: bool,
    ) -> None:
        self.pattern, self.host, self.spend = pattern, host, spend
        self.growth, self.borrow = growth, borrow

    def run(self) -> Iterator[tuple[Found, Hypergraph, tuple[Box, ...]]]:
        pattern, given = self.pattern, self.host
        for core in self._placed(pattern.core, _Partial({}, (), {}, {}), True):
            borrowed = self._lacking(core) if self.borrow else ()
            if borrowed is None:
                continue
            search, boxes = self, core.boxes
            if borrowed:
                added = given.fused.boxes + borrowed * given.fused.dim
                host = Hypergraph(replace(given.fused, boxes=added))
                search = _Search(pattern, host, self.spend, self.growth, False)
                boxes = [host.boxes.index(given.boxes[box]) for box in boxes]
            start = core._replace(boxes=search.host.earliest(boxes))
            for whole in search._extended(start):
                yield from ((found, search.host, borrowed) for found in search._divided(whole))

    def _lacking(self, core: _Partial) -> tuple[Box, ...] | None:
        """The boxes to borrow d copies of, or None if one is lacking that cannot be borrowed."""
        host, inner = self.host, {core.image.get(v) for v in self.pattern.inner}
        lacking: list[Box] = []
        for box, count in Counter(host.boxes[index] for index in core.boxes).items():
            lacking += [box] * max(0, -((host.copies[box] - count) // host.fused.dim))
        spoilt = any(box.label or not inner.isdisjoint(box.legs) for box in lacking)
        return None if spoilt else tuple(lacking)

    def _placed(self, finds: Sequence[Find], start: _Partial, core: bool) -> Iterator[_Partial]:
        """Each way to find these boxes. The core takes the first of equal boxes for each copy."""
        stack = [iter([start])]
        while stack:
            self.spend(1)
            if (partial := next(stack[-1], None)) is None:
                stack.pop()
            elif len(stack) > len(finds):
                yield partial
            else:
                stack.append(self._found(finds[len(stack) - 1], partial, core))

    def _found(self, find: Find, partial: _Partial, core: bool) -> Iterator[_Partial]:
        host, (image, taken, spare, counts) = self.host, partial
        arity = len(find.known) + sum(count for _, count in find.new)
        for index in host.holders[image[find.known[0]]] if find.known else range(len(host.boxes)):
            legs, label = box = host.boxes[index]
            if len(legs) < arity or (len(legs) > arity and not find.open):
                continue
            if label != find.box.label and not find.symbol:
                continue
            if core:
                enough = self.borrow or taken.count(index) + find.copies <= host.copies[box]
                if host.first[index] != index or not enough:
                    continue
            elif index in taken:
                continue
            free = list(legs)
            try:
                for spider in find.known:
                    free.remove(image[spider])
            except ValueError:
                continue
            for placed, left in self._assigned(find.new, free, image):
                more = spare | {find.box: left} if find.open else spare
                yield _Partial(placed, taken + (index,) * find.copies, more, counts)

    def _assigned(
        self, new: Sequence[tuple[int, int]], free: list[int], image: dict[int, Any]
    ) -> list[tuple[dict[int, Any], list[int]]]:
        """Each way to put new spiders on the free legs of a box, with the legs that are left."""
        found = [(image, free)]
        for own, count in new:
            grown = []
            for placed, left in found:
                for spider in dict.fromkeys(left):
                    if left.count(spider) >= count and self._fits(own, spider, placed):
                        at = left.index(spider)
                        grown.append((placed | {own: spider}, left[:at] + left[at + count :]))
            self.spend(len(grown))
            found = grown
        return found

    def _fits(self, own: int, spider: int, image: dict[int, Any]) -> bool:
        pattern = self.pattern
        if own in pattern.inner:
            # A spider on the boundary has the degree -1.
            degree, wanted = self.host.degree[spider], pattern.degree[own]
            if degree < wanted or (degree > wanted and own not in pattern.anchors):
                return False
        if self.borrow:
            # Boxes may then be counted twice, so degrees do not keep inner spiders apart.
            others = image if own in pattern.inner else pattern.inner
            if any(image.get(other) == spider for other in others):
                return False
        return all(image[earlier] <= spider for earlier in pattern.after.get(own, ()))

    def _extended(self, core: _Partial) -> Iterator[_Partial]:
        """The core with its lists and its loose spiders."""
        pattern, spiders = self.pattern, range(self.host.fused.variables)
        found: Iterable[_Partial] = self._anywhere(core, pattern.lone, spiders)
        for rest in pattern.rests:
            found = self._each(found, self._rest, rest)
        if pattern.choice:
            found = self._each(found, self._choice, pattern.choice)
        for partial in found:
            if len(set(partial.boxes)) == len(partial.boxes):
                inner = _flat(partial.image[v] for v in pattern.inner) if pattern.loose else ()
                outer = [v for v in spiders if v not in inner] if pattern.loose else ()
                yield from self._anywhere(partial, pattern.loose, outer)

    @staticmethod
    def _each(found: Iterable[_Partial], extend: Any, step: Any) -> Iterator[_Partial]:
        return (longer for partial in found for longer in extend(step, partial))

    def _anywhere(
        self, partial: _Partial, own: Sequence[int], spiders: Sequence[int]
    ) -> Iterator[_Partial]:
        if not own:
            yield partial
            return
        apart = own[0] in self.pattern.inner
        for chosen in permutations(spiders, len(own)) if apart else product(*[spiders] * len(own)):
            self.spend(1)
            image = dict(partial.image)
            for spider, there in zip(own, chosen, strict=True):
                if not self._fits(spider, there, image):
                    break
                image[spider] = there
            else:
                yield partial._replace(image=image)

    def _rows(self, rest: Rest, partial: _Partial) -> list[Row] | None:
        """The spiders and boxes at each leg that is left, or None if a leg leads to no row."""
        if rest.box:
            return [((spider,), ()) for spider in partial.spare[rest.box]]
        host, centre = self.host, partial.image[rest.spider]
        if rest.plain:
            others = ((k, *host.boxes[k]) for k in host.holders[centre] if k not in partial.boxes)
            rows = [
                ((sum(legs) - centre,), (k,)) for k, legs, r in others if len(legs) == 2 and not r
            ]
        else:
            rows = [
                (tuple(row.image[v] for v in rest.members[0]), row.boxes[len(partial.boxes) :])
                for row in self._placed(rest.row, partial, False)
            ]
        is_all = len(rows) == host.degree[centre] - self.pattern.degree[rest.spider]
        return sorted(rows) if is_all else None

    def _rest(self, rest: Rest, partial: _Partial) -> Iterator[_Partial]:
        if (rows := self._rows(rest, partial)) is None:
            return
        for way in ways(len(rows), len(rest.arities), self.pattern.order(rest.arities)):
            self.spend(1)
            longer = partial
            for part, (name, members) in enumerate(zip(rest.arities, rest.members, strict=True)):
                own = [row for row, chosen in zip(rows, way, strict=True) if chosen == part]
                longer = _with_rows(longer, name, members, own)
            yield longer

    def _choice(self, choice: Choice, partial: _Partial) -> Iterator[_Partial]:
        groups: dict[tuple[tuple[int, ...], tuple[int, ...]], list[Row]] = {}
        for row in self._placed(choice.row, partial, False):
            if (rest := self._rows(choice.rest, row) if choice.rest else []) is not None:
                shared = tuple(row.image[v] for v in choice.shared)
                boxes = row.boxes[len(partial.boxes) :] + tuple(b for _, own in rest for b in own)
                group = groups.setdefault((shared, tuple(spiders[0] for spiders, _ in rest)), [])
                group.append((tuple(row.image[v] for v in choice.members), boxes))
        for (shared, listed), rows in groups.items():
            known = partial._replace(
                image=partial.image | dict(zip(choice.shared, shared, strict=True))
            )
            if choice.rest:
                lists = choice.rest.arities[0], choice.rest.members[0]
                known = _with_rows(known, *lists, [((spider,), ()) for spider in listed])
            rows.sort()
            for way in ways(len(rows), 2):
                self.spend(1)
                chosen = [row for row, taken in zip(rows, way, strict=True) if taken]
                if chosen and self._may_admit(known.counts | {choice.arity: len(chosen)}):
                    yield _with_rows(known, choice.arity, choice.members, chosen)

    def _divided(self, whole: _Partial) -> Iterator[Found]:
        """The match with each division of the spiders that come apart."""
        pattern, host, image = self.pattern, self.host, whole.image
        inner = _flat(image[v] for v in pattern.source.inner)
        if not pattern.splits:
            if (counts := self._admitted(whole.counts)) is not None:
                ports = _flat(image[v] for v in pattern.source.ports)
                yield Found(counts, whole.boxes, inner, ports, ())
            return
        kept = (box for index, box in enumerate(host.boxes) if index not in whole.boxes)
        ends = [spider for box in kept for spider in box.legs] + host.boundary
        # The ports are ends too, since one may lie on the spider that another splits.
        slots: dict[Any, range] = {}
        outside = len(ends)
        for spider in dict.fromkeys(pattern.source.ports):
            ends += (there := _flat([image[spider]]))
            slots[spider] = range(len(ends) - len(there), len(ends))
        for divided, length in self._splits(0, ends, slots, host.fused.variables):
            self.spend(1)
            last, gone = pattern.splits[-1], ()
            lengths = {last.arity: length} if last.arity else {}
            if (counts := self._admitted(whole.counts | lengths)) is None:
                continue
            at = iter(divided[len(ends) :])
            parts: dict[tuple[int, int], list[int]] = {}
            for split in pattern.splits:
                for part in split.parts:
                    size = length if split.arity and part == split.parts[-1] else 1
                    parts[split.spider, part] = list(islice(at, size))
            if last.arity and not length and not last.parts[1:]:
                gone = (image[last.spider],)
            joints = zip(pattern.source.ports, pattern.target.ports, strict=True)
            ports = _flat(parts.get(j, [divided[k] for k in slots[j[0]]]) for j in joints)
            yield Found(counts, whole.boxes, inner + gone, ports, tuple(divided[:outside]))

    def _splits(
        self, number: int, ends: list[int], slots: dict[Any, range], unused: int
    ) -> Iterator[tuple[list[int], int]]:
        """The ends after the splits from this one on, and the length of the list of parts.

        The parts of each split are added to the ends, and its own slot becomes -1.
        """
        split = self.pattern.splits[number]
        whole, ends = ends[slots[split.spider][0]], list(ends)
        ends[slots[split.spider][0]] = -1
        here = [k for k, spider in enumerate(ends) if spider == whole]
        fixed = len(split.parts) - bool(split.arity)
        if split.arity:
            every = ways_into_list(len(here), fixed)
        else:
            every = ways(len(here), fixed, self.pattern.order(split.joints))
        for way in every:
            count = max(fixed, 1 + max(way, default=-1))
            names = [whole, *range(unused + 1, unused + count)][:count]
            divided = ends + names
            for slot, part in zip(here, way, strict=True):
                divided[slot] = names[part]
            if split is self.pattern.splits[-1]:
                yield divided, count - fixed
            else:
                yield from self._splits(number + 1, divided, slots, unused + count)

    def _may_admit(self, lengths: dict[str, int]) -> bool:
        return len(lengths) < len(self.pattern.lists) or self._admitted(lengths) is not None

    def _admitted(self, lengths: dict[str, int]) -> tuple[int, ...] | None:
        """The lengths of the lists, if the rule has that instance and it adds what is wanted."""
        pattern, (least, most) = self.pattern, self.growth
        counts = tuple([lengths[name] for name in pattern.lists])
        fits = least <= pattern.growth_at(counts) <= most and pattern.admits(counts)
        return counts if fits else None


def _with_rows(partial: _Partial, name: str, members: Sequence[int], rows: list[Row]) -> _Partial:
    image = partial.image | {v: [row[0][k] for row in rows] for k, v in enumerate(members)}
    boxes = partial.boxes + tuple(box for _, own in rows for box in own)
    return _Partial(image, boxes, partial.spare, partial.counts | {name: len(rows)})


def _flat(values: Iterable[int | list[int]]) -> tuple[int, ...]:
    found: list[int] = []
    for one in values:
        found += one if isinstance(one, list) else [one]
    return tuple(found)
