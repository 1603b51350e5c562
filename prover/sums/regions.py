"""Small regions of a fused diagram, each as a diagram of its own with the same names."""

from collections import Counter

from ...calculus.fused import Fused
from ...rules.kernel.step import Monomial, renamed
from ..record.equations import Named


class Regions:
    """A proof's steps on a region are steps on the whole, unless they part boundary wires."""

    def __init__(self, whole: Named) -> None:
        self.whole, fused, name = whole, whole.fused, whole.names.__getitem__
        self.boundary = [*map(name, fused.inputs + fused.outputs)]
        self.boxes = Counter(_boxes(whole))
        self.boxes_at: dict[int, list[Monomial]] = {variable: [] for variable in whole.names}
        for box in self.boxes:
            for variable in dict.fromkeys(box[0]):
                self.boxes_at[variable].append(box)

    def around(self, seed: int, most: int) -> tuple[Named, list[int]]:
        """About `most` boxes near a variable, and the variables in the middle of those."""
        queue, taken, core = [seed], dict[Monomial, None](), [seed]
        for variable in queue:
            if len(taken) >= most:
                break
            if len(self.boxes_at[variable]) <= 2 * most:
                taken |= dict.fromkeys(self.boxes_at[variable])
                held = (v for legs, _ in self.boxes_at[variable] for v in legs)
                queue += [v for v in dict.fromkeys(held) if v not in queue]
                core += [variable] * (3 * len(taken) <= most)
        inside, ports = set(queue), []
        for variable in sorted(inside):
            boxes = self.boxes_at[variable]
            taken |= dict.fromkeys(box for box in boxes if inside.issuperset(box[0]))
            outer = self.boundary.count(variable) + sum(box not in taken for box in boxes)
            # Two wires are enough to say that a spider stays where it is.
            ports += [variable] * min(outer, 2)
        boxes = [(box, self.boxes[box]) for box in taken]
        return Named.of(Fused(self.whole.fused.dim, 0), inside, ports, boxes, 0), core

    def replaced(self, region: Named, after: Named) -> Named:
        """The whole diagram, with a region as some steps have left it."""
        ports = ([one.names[v] for v in one.fused.outputs] for one in (region, after))
        name = dict(zip(*ports, strict=True))
        rest = (self.boxes - Counter(_boxes(region))).elements()
        boxes = Counter([*(renamed(box, name) for box in rest), *_boxes(after)])
        variables = {*self.whole.names}.difference(region.names).union(after.names)
        boundary = [name.get(variable, variable) for variable in self.boundary]
        sqrt = self.whole.fused.sqrt + after.fused.sqrt
        return Named.of(self.whole.fused, variables, boundary, boxes.items(), sqrt)


def _boxes(named: Named) -> list[Monomial]:
    name = named.names.__getitem__
    return [(tuple(sorted(map(name, legs))), label) for legs, label in named.fused.boxes]
