"""A tactic for two sums that only constrain their wires, and may do so in different words."""

from ..goals import PASS, Equality, Outcome
from ..permutations.ideals import multipliers_in_one_variable
from ..sums.polynomials import renamed
from ..sums.reduction import Observer
from ..sums.sums import Polynomial, Sum

_MOST_BOXES = 1000


def same_zeros(goal: Equality) -> Outcome:
    """Each side's constraints imply the other's, by cases on one wire. So `fr` gives `o`."""
    if not goal.moves.frobenius or max(len(end.boxes) for end in goal.ends) > _MOST_BOXES:
        return PASS
    left, right = (Sum(trail.now, frobenius=True) for trail in goal.trails)
    names = dict(zip(right.boundary, left.boundary, strict=True))
    alike = len(names) == len(left.pinned) and [*map(names.get, right.boundary)] == left.boundary
    if not (alike and (old := _constraints(left)) and (theirs := _constraints(right))):
        return PASS
    new = [renamed(cofactor, names) for cofactor in theirs.values()]
    dim, given, spend = left.dim, [*old.values()], goal.meter.tick
    there = [multipliers_in_one_variable(dim, wanted, given, spend) for wanted in new]
    back = [multipliers_in_one_variable(dim, wanted, new, spend) for wanted in given]
    if None in there + back:
        return PASS

    def restate(total: Sum, observe: Observer) -> None:
        def add(ys: list[int], factors: list[Polynomial] | None, by: int, sign: int) -> None:
            for y, factor in zip(ys, factors or (), strict=True):
                total.shift(y, {tuple(sorted((*m, by))): sign * c for m, c in factor.items()})

        made = [total.create() for _ in new]
        for y, factors in zip(made, there, strict=True):
            add([*old], factors, y, 1)
        for y, factors in zip(old, back, strict=True):
            add(made, factors, y, -1)
            total.remove(y)
        observe("restate")

    goal.reduce(goal.trails[0], restate)
    return goal.outcome()


def _constraints(total: Sum) -> dict[int, Polynomial] | None:
    """The constraint of each inner variable, if those are all that the sum holds."""
    found = {y: total.cofactor(y) or {} for y in sorted(total.at.keys() - total.pinned.keys())}
    is_all = not total.labelled and sum(map(len, found.values())) == len(total.terms)
    on_wires = all(v in total.pinned for q in found.values() for legs in q for v in legs)
    return found if is_all and on_wires and all(found.values()) else None
