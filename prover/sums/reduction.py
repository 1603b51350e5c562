"""Path-sum reduction: remove the inner variables that a constraint fixes, and solve the rest."""

import heapq
from collections.abc import Callable, Iterator
from typing import NamedTuple

from .lemmas import Legs
from .sums import Polynomial, Sum

# Told the name of each move, once it is made.
Observer = Callable[[str], None]
_MANY_WIRES = 24


class Offer(NamedTuple):
    """A move that could be made next, and what it would cost."""

    cost: float
    move: str
    make: Callable[[], object]


def unobserved(move: str) -> None:
    pass


def contract(total: Sum, observe: Observer = unobserved) -> set[int]:
    """Make the moves that never add a monomial, and return the variables that they touched.

    These alone undo a circuit that is followed by its inverse, from the middle outwards.
    """
    seen: set[int] = set()
    while total.touched:
        pending, total.touched = sorted(total.touched), set()
        seen.update(pending)
        for y in pending:
            if y in total.at and len(total.at[y]) <= 2 and (move := _contract(total, y)):
                observe(move)
    return seen


def _contract(total: Sum, y: int) -> str | None:
    cofactor = total.cofactor(y)
    if cofactor is None or any(len(legs) != 1 for legs in cofactor):
        return None
    if not cofactor:
        total.remove(y)
        return "dim"
    units = sorted(z for (z,), factor in cofactor.items() if total.is_unit(factor))
    if len(units) == 2 and sum(cofactor.values()) == total.dim:
        total.merge(y, *units)
        return "merge"
    inner = [z for z in units if z not in total.pinned]
    if not inner:
        return None
    total.eliminate(y, min(inner, key=lambda z: len(total.at[z])))
    return "eliminate"


def elimination(total: Sum, y: int) -> Offer | None:
    """The cheapest inner variable to solve for, by a bound on the monomials that this adds."""
    if not (cofactor := total.cofactor(y)):
        return None
    total.spend(len(cofactor) // 8)
    choices = [z for z in solvable(total, cofactor) if z not in total.pinned]
    if not choices:
        return None
    cost, z = min((growth(total, z, len(cofactor) - 1), z) for z in choices)
    return Offer(cost, "eliminate", lambda: total.eliminate(y, z))


def growth(total: Sum, z: int, width: int) -> int:
    """A bound on the terms that are gained by putting `width` monomials for z."""
    return sum(width ** min(legs.count(z), 8) - 1 for legs in total.at[z]) - 2 * width


def reduce(
    total: Sum,
    observe: Observer = unobserved,
    offer: Callable[[Sum, int], Offer | None] = elimination,
    everywhere: bool = True,
) -> None:
    """Make the moves that are offered for the inner variables, cheapest first, until none is left.

    It ends: a move removes an inner variable or parts it from all others, or it puts earlier wires
    of the boundary for a later one. Unless it looks `everywhere`, it begins with what was touched.
    """
    queue: list[tuple[float, int]] = []
    total.touched.update(total.at if everywhere else ())
    while True:
        for y in sorted(contract(total, observe)):
            if y not in total.at:
                continue
            if len(total.at[y]) == 1 and total.is_unit((total.cofactor(y) or {}).get((), 0)):
                _vanish(total, y, observe)
                return
            if choice := offer(total, y):
                heapq.heappush(queue, (choice.cost, y))
        while queue:
            cost, y = heapq.heappop(queue)
            if y in total.at and (choice := offer(total, y)):
                if choice.cost <= cost:
                    choice.make()
                    observe(choice.move)
                    break
                heapq.heappush(queue, (choice.cost, y))
        else:
            if not _solve_next(total):
                return
            observe("solve")


def solvable(total: Sum, cofactor: Polynomial) -> Iterator[int]:
    """Each z such that the cofactor is c*z + Q, with c invertible and z not in Q."""
    entangled = {variable for legs in cofactor if len(legs) > 1 for variable in legs}
    for legs, factor in cofactor.items():
        if len(legs) == 1 and legs[0] not in entangled and total.is_unit(factor):
            yield legs[0]


def dependent(total: Sum, cofactor: Polynomial | None) -> int | None:
    """The pinned variable, if any, that a constraint gives in terms of earlier pinned ones."""
    variables = {variable for legs in cofactor or () for variable in legs}
    if not cofactor or not variables or not variables <= total.pinned.keys():
        return None
    last = max(variables, key=total.pinned.__getitem__)
    return last if last in solvable(total, cofactor) else None


def _solve_next(total: Sum) -> bool:
    """Bring the constraints on the boundary one move nearer to their reduced echelon form."""
    solved = []
    for y in sorted(total.at):
        if (z := dependent(total, total.cofactor(y))) is not None:
            solved.append((total.pinned[z], y, z))
    total.spend(len(total.at) // 4)
    values: dict[frozenset[tuple[Legs, int]], int] = {}
    waiting = [(y, z) for _, y, z in sorted(solved) if not _is_solved(total, y, z)]
    # Listing the constraints anew after each move would take quadratic time on many wires.
    for y, z in waiting[: 1 + len(solved) // 8 * (len(solved) > _MANY_WIRES)]:
        if dependent(total, total.cofactor(y)) == z:
            total.solve(total.monic(y, (z,)), z)
    for _, y, z in () if waiting else sorted(solved):
        value = frozenset(term for term in (total.cofactor(y) or {}).items() if term[0] != (z,))
        if (first := values.setdefault(value, y)) != y:
            # Two wires with one value: their difference is a constraint that merges them.
            total.shift(first, {(y,): -1})
            return True
    return bool(waiting)


def _is_solved(total: Sum, y: int, z: int) -> bool:
    return len(total.at[z]) == 1 and not total.movable(z) and total.terms[min(y, z), max(y, z)] == 1


def _vanish(total: Sum, y: int, observe: Observer) -> None:
    """The sum over y is zero. Remove all else that the rules can, but an odd power of sqrt."""
    before = total.chain.unused, total.size, total.weight
    y = total.monic(y, ())
    total.drop_labels(y)
    for position, variable in enumerate(total.boundary):
        if variable in total.boundary[:position]:
            total.split(position)
    total.shift(y, {legs: -copies for legs, copies in sorted(total.terms.items()) if legs != (y,)})
    for variable in sorted(total.at.keys() - total.pinned.keys() - {y}):
        total.remove(variable)
    total.absorb(y, -total.weight - total.weight % 2)
    total.touched.clear()
    if before != (total.chain.unused, total.size, total.weight):
        observe("zero")
