"""Matching a pattern in a schematic diagram, up to fusion."""

from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from functools import lru_cache
from typing import NamedTuple

from ...rules.kernel.schemes.counts import ONE, Unstatable
from ...rules.kernel.schemes.diagrams import (
    Box,
    Chain,
    Leg,
    Schematic,
    instance,
    plugged,
    renamed,
    repeated,
    validated,
)
from ..budget import Spend
from .derivations import Use
from .patterns import Pattern, is_free


class Host:
    """A diagram that is matched in."""

    def __init__(self, diagram: Schematic) -> None:
        self.diagram, self.boxes = diagram, Counter(diagram.boxes)
        self.degrees = Counter(_held(diagram))
        self.boundary = {variable for variable, _ in diagram.ports}
        self.holders: list[list[Box]] = [[] for _ in diagram.variables]
        for box in self.boxes:
            for variable in {variable for variable, _ in box.legs}:
                self.holders[variable].append(box)
        self.sorts = sorted({ONE} | diagram._replace(sqrt=()).atoms)
        self.families = sorted({atom for box in self.boxes for atom in box.over})


def _held(diagram: Schematic) -> list[int]:
    """The variable at each leg, each port and each end of a chain."""
    legs = [*diagram.ports, *(leg for box in diagram.boxes for leg in box.legs)]
    return [v for v, _ in legs] + [end for c in diagram.chains for end in (c.start, c.end)]


class _Partial(NamedTuple):
    """A match so far. `owed` has a spread of a free atom, with the legs that it has yet to take."""

    images: dict[int, int]
    inner: frozenset[int] = frozenset()
    boxes: tuple[Box, ...] = ()
    chains: tuple[Chain, ...] = ()
    owed: tuple[tuple[Leg, tuple[Leg, ...]], ...] = ()


def _without(items: Sequence[Leg], item: Leg) -> tuple[Leg, ...]:
    place = items.index(item)
    return (*items[:place], *items[place + 1 :])


@lru_cache(maxsize=4096)
def _demands(own: Box, item: str, each: str) -> tuple[tuple[str, ...], list[Leg], list[Leg]]:
    """The atoms over which a pattern's box must be repeated, its given legs, and its free ones."""
    over = sorted(filter(None, (item if is_free(atom) else atom for atom in (*own.over, each))))
    given = [leg for leg in own.legs if not is_free(leg[1])]
    return tuple(over), given, [leg for leg in own.legs if is_free(leg[1])]


class Matcher:
    """With `each`, the pattern is matched once for each index under that atom, all alike."""

    def __init__(self, pattern: Pattern, host: Host, each: str, spend: Spend) -> None:
        self.pattern, self.host, self.each, self.spend = pattern, host, each, spend

    def rewrites(self, splitting: bool) -> Iterator[tuple[Use, Schematic]]:
        """Each use with its result. With `splitting`, just those that take a variable apart."""
        pattern = self.pattern
        for chained in self._chains(pattern.old.chains, _Partial({})):
            for boxed in self._boxes(pattern.fixed, chained, ONE):
                for partial in self._loose(boxed):
                    with suppress(Unstatable):
                        yield from self._completed(partial, splitting)

    def _bind(self, partial: _Partial, own: int, image: int, item: str) -> _Partial | None:
        """`item` is what the free atom stands for in the item that is being matched."""
        pattern, host = self.pattern, self.host
        if own in partial.images:
            return partial if partial.images[own] == image else None
        atom, found = pattern.old.variables[own], host.diagram.variables[image]
        wanted, inner = self.each or (item if is_free(atom) else atom), partial.inner
        if image in inner or found not in (wanted, ONE):
            return None
        if own in pattern.inner:
            fits = own in pattern.elastic or host.degrees[image] == pattern.degrees[own]
            taken = image in host.boundary or image in partial.images.values()
            if found != wanted or taken or not fits:
                return None
            inner |= {image}
        return _Partial({**partial.images, own: image}, inner, *partial[2:])

    def _chains(self, chains: Sequence[Chain], partial: _Partial) -> Iterator[_Partial]:
        if not chains:
            yield partial
            return
        own = chains[0]
        for chain in Counter(self.host.diagram.chains) - Counter(partial.chains):
            half = chain[:2] == own[:2] and self._bind(partial, own.start, chain.start, ONE)
            if half and (both := self._bind(half, own.end, chain.end, ONE)):
                yield from self._chains(chains[1:], both._replace(chains=(*both.chains, chain)))

    def _boxes(self, boxes: Sequence[Box], partial: _Partial, item: str) -> Iterator[_Partial]:
        # A stack, since a side may have a box for each of d copies.
        stack = [(0, partial)]
        while stack:
            done, partial = stack.pop()
            if done == len(boxes):
                yield partial
            else:
                stack += ((done + 1, more) for more in self._box(boxes[done], partial, item))

    def _box(self, own: Box, partial: _Partial, item: str) -> Iterator[_Partial]:
        over, legs, spreads = _demands(own, item, self.each)
        known = next((partial.images[v] for v, _ in legs if v in partial.images), None)
        self.spend(1)
        for box in self.host.boxes if known is None else self.host.holders[known]:
            fits = len(box.legs) == len(legs) or (len(spreads) == 1 and len(box.legs) > len(legs))
            if not fits or box.over != over or box.label != own.label:
                continue
            if partial.boxes.count(box) < self.host.boxes[box]:
                for more, rest in self._legs(legs, box.legs, partial, item):
                    owed = more.owed + tuple((spread, rest) for spread in spreads)
                    yield _Partial(more.images, more.inner, (*more.boxes, box), more.chains, owed)

    def _legs(
        self, own: Sequence[Leg], legs: tuple[Leg, ...], partial: _Partial, item: str
    ) -> Iterator[tuple[_Partial, tuple[Leg, ...]]]:
        if not own:
            yield partial, legs
            return
        self.spend(1)
        for leg in dict.fromkeys(legs):
            if leg[1] == own[0][1] and (more := self._bind(partial, own[0][0], leg[0], item)):
                yield from self._legs(own[1:], _without(legs, leg), more, item)

    def _loose(self, partial: _Partial) -> Iterator[_Partial]:
        """Try each image for the variables that belong to no item, and are in no fixed box."""
        for own, atom in enumerate(self.pattern.old.variables):
            if own not in partial.images and not is_free(atom):
                for image in self._candidates(own, partial):
                    if more := self._bind(partial, own, image, ONE):
                        self.spend(1)
                        yield from self._loose(more)
                return
        yield partial

    def _candidates(self, own: int, partial: _Partial) -> Iterable[int]:
        """A variable that the items under an atom share is looked for only where there is one."""
        for atom, body in self.pattern.bodies.items():
            if any(variable == own for box in body for variable, _ in box.legs):
                sorts = [ONE] if self.each else self.host.sorts
                items = (more for item in sorts for more in self._item(atom, item, partial))
                return sorted({more.images[own] for more in items})
        return range(len(self.host.holders))

    def _item(self, atom: str, item: str, partial: _Partial, place: int = 0) -> Iterator[_Partial]:
        """One more item under a free atom: a leg for each of its spreads, and then its boxes."""
        if place == len(partial.owed):
            yield from self._boxes(self.pattern.bodies[atom], partial, item)
            return
        spread, legs = partial.owed[place]
        if spread[1] != atom:
            yield from self._item(atom, item, partial, place + 1)
            return
        for more, rest in self._legs([(spread[0], item)], legs, partial, item):
            owed = (*more.owed[:place], (spread, rest), *more.owed[place + 1 :])
            yield from self._item(atom, item, more._replace(owed=owed), place + 1)

    def _completed(self, partial: _Partial, splitting: bool) -> Iterator[tuple[Use, Schematic]]:
        """Give each free atom as many items as the diagram has."""
        pattern, old = self.pattern, self.pattern.old
        items: dict[str, list[tuple[str, dict[int, int]]]] = {atom: [] for atom in pattern.free}
        for atom, found in items.items():
            for item in [ONE] if self.each else self.host.sorts:
                while more := next(self._item(atom, item, partial), None):
                    found.append((item, more.images))
                    partial = more._replace(images=partial.images)
        if any(legs for _, legs in partial.owed):
            return
        hole: list[Leg] = []
        met: dict[int, set[str]] = {own: set() for own in partial.images}
        for own, atom in old.ports:
            for item, images in items.get(atom, [(atom, partial.images)]):
                hole.append((images[own], self.each or item))
                met.get(own, set()).add(item)
        inner, variables = set(partial.inner), [*self.host.diagram.variables]
        for own, atoms in met.items():
            image = partial.images[own]
            if own in pattern.inner or old.variables[own] != ONE or ONE in atoms:
                continue
            # With no single port, the spider is the pattern's own: lists of wires may be empty.
            shared = [*partial.images.values()].count(image) > 1
            if shared or len(atoms) > 1 or variables[image] != self.each:
                return
            if atoms:
                variables[image] = atoms.pop()
            else:
                inner.add(image)
        if not (inner or partial.boxes or partial.chains):
            return
        if context := self._context(partial, variables, inner, hole):
            counts = {atom: tuple(item for item, _ in found) for atom, found in items.items()}
            self.spend(10 + len(context.boxes))
            new = instance(pattern.new, counts)
            new = repeated(new, self.each) if self.each else new
            citation = pattern.citation.at(counts)
            contexts = [context]
            if splitting:
                later = old.ports[pattern.joined[-1] + 1 :]
                after = sum(len(items.get(atom, [ONE])) for _, atom in later)
                contexts = _splits(context, len(hole), after)
            for around in contexts:
                yield Use(citation, self.each, pattern.backward, around), plugged(around, new)

    def _context(
        self, partial: _Partial, variables: list[str], inner: set[int], hole: list[Leg]
    ) -> Schematic | None:
        diagram = self.host.diagram
        boxes = tuple((self.host.boxes - Counter(partial.boxes)).elements())
        chains = tuple((Counter(diagram.chains) - Counter(partial.chains)).elements())
        rest = Schematic((*variables,), (*diagram.ports, *hole), boxes, chains)
        if not inner.isdisjoint(_held(rest)):
            return None
        kept = [v for v in range(len(diagram.variables)) if v not in inner]
        names = [0] * len(diagram.variables)
        for name, variable in enumerate(kept):
            names[variable] = name
        return renamed(validated(rest), names, (variables[v] for v in kept))


def _splits(context: Schematic, hole: int, after: int) -> Iterator[Schematic]:
    """Give a port of the hole, which has so many after it, a variable that takes over one leg."""
    place, fresh = len(context.ports) - after - 1, len(context.variables)
    variable, ports = context.ports[place][0], [*context.ports]
    ports[place] = (fresh, ONE)
    context = context._replace(variables=(*context.variables, ONE), ports=tuple(ports))
    for position, (met, atom) in enumerate(ports[: len(ports) - hole]):
        if met == variable:
            yield context._replace(ports=(*ports[:position], (fresh, atom), *ports[position + 1 :]))
    for box in dict.fromkeys(context.boxes):
        for leg in sorted({leg for leg in box.legs if leg[0] == variable}):
            boxes = [*context.boxes, box._replace(legs=(*_without(box.legs, leg), (fresh, leg[1])))]
            boxes.remove(box)
            yield context._replace(boxes=tuple(boxes))
