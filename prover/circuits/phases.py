"""A sum in which labelled boxes multiply, and let a substitution pass through them.

The movable boxes make up a phase polynomial, with one box for each monomial. At d = 2 those are the
boxes with an invertible label, as in the path sum of Amy (arXiv:1805.06908). At odd prime d their
labels are the roots of unity of order d^k. Any other labelled box is stiff: its variables are
pinned, and only 0 or a monomial can be put in for them.
"""

from collections import defaultdict
from collections.abc import Sequence
from functools import partial

from ...calculus.fused import Fused
from ..budget import Spend, free
from ..record.equations import Chain, Equation, Named, Step
from ..sums.lemmas import Legs
from ..sums.reduction import Offer, solvable
from ..sums.sums import Polynomial, Sum, without
from . import phase_lemmas as derived
from .phase_lemmas import ONE


class PhaseSum(Sum):
    """`phases` has at most one label for each monomial, and no label is a power of w."""

    def __init__(
        self,
        start: Fused | Named,
        frobenius: bool = False,
        record: bool = False,
        spend: Spend = free,
        chain: Chain | None = None,
    ) -> None:
        self.phases: dict[Legs, str] = {}
        self.stiff: set[Legs] = set()
        # The monomials of `phases` that hold each variable.
        self.on: defaultdict[int, set[Legs]] = defaultdict(set)
        super().__init__(start, frobenius, record, spend, chain)
        for legs, label in sorted(self.labelled.elements()):
            self._weigh(legs, str(label))
        self.labelled.clear()
        self._rank()

    def _rank(self) -> None:
        held = sorted({variable for legs in self.stiff for variable in legs})
        self.pinned = {v: rank for rank, v in enumerate(dict.fromkeys(self.boundary + held))}

    def named(self) -> Named:
        self.labelled.update(self.phases.items())
        try:
            return super().named()
        finally:
            self.labelled.clear()

    @property
    def size(self) -> int:
        return len(self.terms) + len(self.phases)

    def movable(self, z: int) -> Sequence[Legs]:
        return sorted(self.on[z] - self.stiff) if self.on.get(z) else ()

    def cofactor(self, y: int) -> Polynomial | None:
        return None if self.on.get(y) else super().cofactor(y)

    def _step(self, equation: Equation, ports: Legs, inner: Legs = ()) -> None:
        self.chain.steps.append(Step(equation, False, ports, inner, inner))

    def _take(self, legs: Legs) -> str:
        """Take account of a labelled box that a step is to remove."""
        for variable in legs:
            self.on[variable].discard(legs)
        self.stiff.discard(legs)
        self.touched.update(legs)
        return self.phases.pop(legs)

    def _weigh(self, legs: Legs, label: str) -> None:
        """Take account of a labelled box that a step has put in."""
        dim = self.dim
        legs = tuple(sorted(legs))
        while self.frobenius and len(legs) >= dim:
            place = next((k for k, v in enumerate(legs[dim - 1 :]) if legs[k] == v), None)
            if place is None:
                break
            x, legs = legs[place], legs[:place] + legs[place + dim - 1 :]
            if self.record:
                self._step(derived.lower(dim, label, len(legs) - 1), (x, *without(legs, x)))
        if label == derived.W:
            self._add(legs, 1)
            return
        labels = (label,)
        if legs in self.phases:
            labels = (label, other) if label < (other := self._take(legs)) else (other, label)
            label = derived.times(dim, *labels)
        label, power = derived.split(dim, label)
        if self.record and (labels != (label,) or label == ONE):
            self._step(derived.gather(dim, labels, len(legs)), legs)
        if power:
            self._add(legs, power)
        if label != ONE:
            self.phases[legs] = label
            self.touched.update(legs)
            for variable in legs:
                self.on[variable].add(legs)
            if not derived.is_movable(dim, label):
                self.stiff.add(legs)
                # No move may remove a variable from under a stiff box, however the box got there.
                for variable in legs:
                    self.pinned.setdefault(variable, len(self.pinned))

    def merge(self, y: int, z: int, x: int) -> None:
        super().merge(y, z, x)
        kept, gone = min(x, z), max(x, z)
        moved = [(legs, self._take(legs)) for legs in sorted(self.on.get(gone, ()))]
        for legs, label in moved:
            self._weigh(tuple(kept if v == gone else v for v in legs), label)
        if moved and (kept in self.pinned or gone in self.pinned):
            self._rank()

    def drop_labels(self, y: int) -> None:
        for legs in sorted(self.phases):
            label = self._take(legs)
            if self.record:
                self._step(derived.vanish(self.dim, label, len(legs)), legs, (y,))
        self._rank()

    def release(self, y: int, z: int) -> None:
        """Eliminate the inner z, stiff boxes and all, where y says that it is 0 or a monomial."""
        y = self.monic(y, (z,))
        while self.on[z]:
            self._substitute(y, z, sorted(self.on[z]))
        self._rank()
        super().eliminate(y, z)

    def _substitute(self, y: int, z: int, boxes: Sequence[Legs]) -> None:
        """Put A for one z in each of these boxes, where y occurs only as y*(z - A) or as y*z."""
        value = [legs for legs in self.constraint(y) if legs != (z,)]
        self.spend(4 * len(boxes))
        for legs, label in [(legs, self._take(legs)) for legs in boxes]:
            rest = without(legs, z)
            if self.record and value:
                equation = derived.substitute(self.dim, label, len(value[0]), len(rest))
                self._step(equation, (*value[0], *rest, z), (y,))
            elif self.record:
                self._step(derived.nought(self.dim, label, len(rest)), (z, *rest), (y,))
            if value:
                self._weigh(value[0] + rest, label)

    def _expand(self, y: int, z: int, value: Sequence[tuple[Legs, int]]) -> None:
        """Put Q for one z in each movable box, where y occurs as y*(z - Q). Q has few terms."""
        shape = tuple((len(legs), factor) for legs, factor in value)
        given = tuple(variable for legs, _ in value for variable in legs)
        for legs, label in [(legs, self._take(legs)) for legs in self.movable(z)]:
            self.spend(12)
            ports = (*given, *without(legs, z), z)
            equation, boxes = derived.expand(self.dim, label, shape, len(legs) - 1)
            if self.record:
                self._step(equation, ports, (y,))
            for places, new in boxes:
                monomial = tuple(sorted([ports[place] for place in places]))
                self._weigh(monomial, new) if new else self._add(monomial, 1)

    def _put(self, y: int, z: int) -> None:
        """Each round lowers the power of z in a movable box, or else the order of its label."""
        while self.movable(z):
            value = self.value(y, z)
            if sum(factor for _, factor in value) <= 1:
                self._substitute(y, z, self.movable(z))
            else:
                self._expand(y, z, value)
        super()._put(y, z)

    def replace_closed(self, equation: Equation, inner: Legs = ()) -> None:
        """Make a step from a closed part on these variables, to boxes without legs."""
        if self.record:
            self.chain.steps.append(Step(equation, False, (), inner))
        for legs, label in equation.lhs.boxes:
            if label:
                self._take(tuple(inner[v] for v in legs))
            else:
                self._add(tuple(inner[v] for v in legs), -1)
        for variable in inner:
            del self.at[variable]
        for _, label in equation.rhs.boxes:
            self._weigh((), label or derived.W)
        for side, sign in ((equation.lhs, -1), (equation.rhs, 1)):
            self.weight += sign * (side.sqrt - len(side.boxes))

    def lower_weight(self) -> None:
        """Move a factor sqrt d into the label of the box without legs."""
        rule = derived.root(self.dim)
        if self.record:
            self.chain.steps.append(Step(rule, True, ()))
        self.weight -= 1
        self._weigh((), rule.lhs.boxes[0].label or derived.W)


def release(total: Sum, y: int) -> Offer | None:
    """Eliminate a variable of stiff boxes, if y says that it is 0 or a monomial."""
    if not (isinstance(total, PhaseSum) and total.stiff and len(total.at[y]) <= 2):
        return None
    cofactor = total.cofactor(y) or {}
    if len(cofactor) == 1 or sum(cofactor.values()) == total.dim:
        for z in solvable(total, cofactor):
            if z in total.pinned and z not in total.boundary:
                return Offer(-1, "eliminate", partial(total.release, y, z))
    return None
