"""The in-process engine up to fusion: it runs the program of an instance on one fused form."""

from collections import Counter
from collections.abc import Hashable, Iterable, Iterator, Sequence
from functools import cached_property
from typing import NamedTuple

from ...calculus.fused import Box, Fused
from ..kernel.replay import instance
from ..language.symbols import bind_labels
from .divisions import divisions, is_complete
from .instances import Instance, Program, features, weight
from .uses import Use

# How many partial matches of one instance in one diagram are followed.
MOST_MATCHES = 1000


class Occurrence(NamedTuple):
    """A match with its replacement, as either engine finds it.

    A slot is a leg of the diagram, a point of its boundary, or a joint of the instance, in that
    order. `context` has the variable in each slot once the pattern is taken out, with -1 for a leg
    that was matched. `result` has the same once the boxes `added` are put in.
    """

    legs: Sequence[int]
    image: Sequence[int]
    context: Sequence[int]
    result: Sequence[int]
    added: Sequence[Sequence[int]]


class Hypergraph:
    """A fused form with the legs of its boxes numbered. A box without legs has one, on -1."""

    def __init__(self, fused: Fused) -> None:
        self.fused, self.weight = fused, weight(fused)
        self.boundary = [*fused.inputs, *fused.outputs]
        self.box = [k for k, box in enumerate(fused.boxes) for _ in box.legs or (-1,)]
        self.variable = [variable for box in fused.boxes for variable in box.legs or (-1,)]
        self.in_box: list[list[int]] = [[] for _ in fused.boxes]
        # The last entry is that of the variable -1.
        self.on_variable: list[list[int]] = [[] for _ in range(fused.variables + 1)]
        for leg, (box, variable) in enumerate(zip(self.box, self.variable, strict=True)):
            self.in_box[box].append(leg)
            self.on_variable[variable].append(leg)
        self.degree = [len(legs) for legs in self.on_variable]
        for variable in self.boundary:
            self.degree[variable] = -1
        ends = (len(self.on_variable[v]) + self.boundary.count(v) for v in range(fused.variables))
        self.widest = max([3, *ends, *map(len, self.in_box)])
        self.features = features(fused)
        # Set by the matcher when it had more choices than it tries.
        self.overflowed = False
        # Equal boxes stand side by side. `first` is the first of those that equal each box.
        self.boxes = sorted(fused.boxes, key=lambda box: (box.legs, box.label or ""))
        self.copies = Counter(self.boxes)
        self.first: list[int] = []
        self.holders: list[list[int]] = [[] for _ in range(fused.variables)]
        for index, box in enumerate(self.boxes):
            self.first.append(self.first[-1] if index and box == self.boxes[index - 1] else index)
            for spider in dict.fromkeys(box.legs):
                self.holders[spider].append(index)
        self.features.update(box.label for box in self.boxes if box.label)

    def has(self, needs: Iterable[tuple[Hashable, int]]) -> bool:
        return all(self.features.get(feature, 0) >= count for feature, count in needs)

    def earliest(self, boxes: Iterable[int]) -> tuple[int, ...]:
        """The same boxes, where of equal ones the first are taken, a new one each time."""
        used: dict[int, int] = {}
        found = []
        for first in map(self.first.__getitem__, boxes):
            used[first] = used.get(first, first - 1) + 1
            found.append(used[first])
        return tuple(found)

    def may_match(self, one: Instance) -> bool:
        return all(self.features.get(feature, 0) >= count for feature, count in one.needs)

    @cached_property
    def twin(self) -> list[int]:
        """For each leg, an interchangeable one that must be used before it, or -1."""
        earlier: dict[Box, list[int]] = {}
        twins: list[int] = []
        for box, legs in zip(self.fused.boxes, self.in_box, strict=True):
            for place, leg in enumerate(legs):
                if place and box.legs[place - 1] == box.legs[place]:
                    twins.append(leg - 1)
                else:
                    twins.append(earlier[box][place] if box in earlier else -1)
            earlier[box] = legs
        return twins

    def occurrences(self, one: Instance, near: Sequence[int] | None = None) -> Iterator[Occurrence]:
        """The matches of an instance. With `near`, those that meet none of these are left out."""
        program = one.program
        joints = len(self.box) + len(self.boundary)
        for legs in self._legs(program):
            held = self.variable + self.boundary
            for leg in legs:
                held[leg] = -1
            for image in self._images(program, legs):
                if near is not None and image and not any(v in near for v in image):
                    continue
                slots = held + [image[place] if place >= 0 else -1 for place in program.joints]
                for context in self._contexts(program, slots):
                    result = context
                    for first, second in program.joins:
                        kept, gone = result[joints + first], result[joints + second]
                        result = [kept if v == gone else v for v in result]
                    unused = self.fused.variables + len(program.joints)
                    names = [*result[joints:], *range(unused, unused + program.fresh)]
                    added = [[names[name] for name in box] for box in program.added]
                    yield Occurrence(legs, image, context, result, added)

    def _legs(self, program: Program) -> list[list[int]]:
        box, variable, degrees, twin = self.box, self.variable, self.degree, self.twin
        boxes, every = self.fused.boxes, range(len(box))
        found: list[list[int]] = [[]]
        for in_box, on_variable, arity, label, degree, after in program.legs:
            grown = []
            for legs in found:
                wanted = variable[legs[on_variable]] if on_variable >= 0 else None
                if in_box >= 0:
                    candidates = self.in_box[box[legs[in_box]]]
                else:
                    candidates = every if wanted is None else self.on_variable[wanted]
                for leg in candidates:
                    if (
                        (degree < 0 or degrees[variable[leg]] == degree)
                        and leg not in legs
                        and (wanted is None or variable[leg] == wanted)
                        and len(boxes[box[leg]].legs) == arity
                        and (label is None or (boxes[box[leg]].label or "") == label)
                        and (twin[leg] < 0 or twin[leg] in legs)
                        and not (after and any(legs[earlier] > leg for earlier in after))
                    ):
                        grown.append([*legs, leg])
            if not (found := self._capped(grown)):
                break
        return found

    def _images(self, program: Program, legs: list[int]) -> list[list[int]]:
        images = [[self.variable[legs[anchor]] for anchor in program.anchors]]
        for inner, after in program.loose:
            images = self._capped(
                [
                    [*image, variable]
                    for image in images
                    for variable in range(self.fused.variables)
                    if (not inner or self.degree[variable] == 0)
                    and all(image[k] != variable for k in program.inner if k < len(image))
                    and all(image[earlier] <= variable for earlier in after)
                ]
            )
        return images

    def _contexts(self, program: Program, slots: list[int]) -> list[list[int]]:
        joints = len(self.box) + len(self.boundary)
        contexts = [slots]
        for group, parts in program.splits:
            grown = []
            for context in contexts:
                whole = context[joints + group[0]]
                names = [whole, *(self.fused.variables + joint for joint in group[1:])]
                holders = [k for k, v in enumerate(context) if v == whole]
                holders.remove(joints + group[0])
                self.overflowed |= not is_complete(parts, len(holders))
                for division in divisions(parts, len(holders)):
                    grown.append(divided := list(context))
                    for slot, part in zip(holders, division, strict=True):
                        divided[slot] = names[part]
                    for joint, name in zip(group, names, strict=True):
                        divided[joints + joint] = name
            contexts = self._capped(grown)
        return contexts

    def _capped(self, choices: list[list[int]]) -> list[list[int]]:
        self.overflowed |= len(choices) > MOST_MATCHES
        return choices[:MOST_MATCHES]

    def matched(self, found: Occurrence) -> list[int]:
        """The boxes that were matched, in the order of the instance's."""
        return list(dict.fromkeys(self.box[leg] for leg in found.legs))

    def labels(self, one: Instance, found: Occurrence) -> tuple[tuple[str, str], ...] | None:
        """What the symbols of the rule stand for, or None if the labels do not fit together."""
        if not one.has_symbols:
            return ()
        boxes = zip(one.boxes, self.matched(found), strict=True)
        pairs = [(own.label, self.fused.boxes[box].label) for own, box in boxes]
        bound = bind_labels(one.schema, one.backward, pairs)
        return None if bound is None else tuple(sorted(bound.items()))

    def rewritten(
        self, one: Instance, found: Occurrence, labels: tuple[tuple[str, str], ...]
    ) -> Fused:
        """The result. Its boxes are those that were not matched, in order, then the new ones."""
        new = one.replacement.fused
        if labels:
            new = instance(one.schema, one.arities, labels)[not one.backward]
        unused = self.fused.variables + len(one.joints)
        fresh = range(unused, unused + one.program.fresh)
        added = [(legs, box.label) for legs, box in zip(found.added, new.boxes, strict=True)]
        sqrt = new.sqrt - one.pattern.fused.sqrt
        return self._assembled(found, found.result, fresh, added, sqrt)[0]

    def use(self, one: Instance, found: Occurrence, labels: tuple[tuple[str, str], ...]) -> Use:
        context, joints = self._assembled(found, found.context, (), [], -one.pattern.fused.sqrt)
        ports = tuple(joints[one.joints.index(port)] for port in one.ports)
        return Use(one.schema, one.backward, one.arities, labels, context, ports)

    def survivors(self, found: Occurrence, slots: Sequence[int]) -> list[int]:
        """The variables of a context or a result in their new order, but for the replacement's."""
        joints = slots[len(self.box) + len(self.boundary) :]
        return sorted({*range(self.fused.variables)}.difference(found.image).union(joints))

    def _assembled(
        self,
        found: Occurrence,
        slots: Sequence[int],
        fresh: Sequence[int],
        added: list[tuple[Sequence[int], str | None]],
        sqrt: int,
    ) -> tuple[Fused, list[int]]:
        """The fused form with these variables in its slots, and the variables of its joints."""
        fused, legs = self.fused, len(self.box)
        joints = slots[legs + len(self.boundary) :]
        names = [*self.survivors(found, slots), *fresh]
        number = {name: k for k, name in enumerate(names)}.__getitem__
        kept = [
            (slots[own[0] : own[0] + len(box.legs)], box.label)
            for box, own in zip(fused.boxes, self.in_box, strict=True)
            if own[0] not in found.legs
        ]
        boxes = tuple([Box(tuple(sorted(map(number, held))), r) for held, r in kept + added])
        wires = tuple(map(number, slots[legs : legs + len(self.boundary)]))
        inputs, outputs = wires[: len(fused.inputs)], wires[len(fused.inputs) :]
        whole = Fused(fused.dim, len(names), inputs, outputs, boxes, fused.sqrt + sqrt)
        return whole, list(map(number, joints))
