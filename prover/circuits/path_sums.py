"""The reduction of circuits: the order of eliminations, Gauss sums, and changes of basis."""

from collections.abc import Hashable
from functools import partial
from heapq import nsmallest

from ..sums.lemmas import Legs
from ..sums.reduction import Observer, Offer, dependent, growth, reduce, solvable, unobserved
from ..sums.sums import Polynomial, Sum, without
from .bases import change_basis
from .gauss import complete_square, normalise_gauss_sums, slope
from .phases import PhaseSum, release

# Putting in a product raises the degree, so it waits for every move that does not.
_NONLINEAR = 1e9
# Before that come the operations on rows, and then the passing of phases through sums.
_ROW, _PHASES = 1e5, 1e7
# Up to this many products, the terms that an elimination cancels are counted and not estimated.
_COUNTED = 400
# This many changes of basis in a row may fail to remove a variable.
_PATIENCE = 30
_MANY_VARIABLES = 100
# A variable in two constraints and one cubic has no more terms than this.
_FEW_TERMS = 5


def reduce_circuit(total: Sum, observe: Observer = unobserved) -> None:
    """Reduce by all the moves that keep the degree, and then by the others too."""
    reduce_linearly(total, observe)
    _reduce(total, observe, linear=False)
    if normalise_gauss_sums(total):
        observe("gauss")


def reduce_linearly(total: Sum, observe: Observer = unobserved) -> None:
    _reduce(total, observe, linear=True)


def _reduce(total: Sum, observe: Observer, linear: bool) -> None:
    tried: set[Hashable] = set()
    fewest, patience, everywhere = len(total.at), _PATIENCE, True
    while True:
        reduce(total, observe, _linear_offer if linear else _offer, everywhere)
        patience = _PATIENCE if len(total.at) < fewest else patience - 1
        fewest = min(fewest, len(total.at))
        if patience > 0 and change_basis(total, tried, linear):
            observe("change")
            # In a large sum, the next move is first looked for only where the change was made.
            everywhere = len(total.at) < _MANY_VARIABLES
        elif everywhere:
            return
        else:
            everywhere = True


def reduce_state(total: Sum, observe: Observer = unobserved) -> None:
    """`reduce_circuit` for a circuit whose inputs are constants."""
    propagate(total, observe)
    reduce_circuit(total, observe)


def propagate(total: Sum, observe: Observer = unobserved) -> None:
    """Carry constants through the gates. That runs a classical circuit in linear time."""
    reduce(total, observe, _constant_offer)


def _constant_offer(total: Sum, y: int) -> Offer | None:
    """Solve a constraint that gives one variable as a constant, or as a constant plus another."""
    if len(total.at[y]) > 3 or (y,) not in total.at[y] or not (cofactor := total.cofactor(y)):
        return None
    inner = [z for z in solvable(total, cofactor) if z not in total.pinned]
    if not inner or max(map(len, cofactor)) > 1:
        return None
    z = min(inner, key=lambda z: (len(total.movable(z)), len(total.at[z]), -z))
    return Offer(len(cofactor) - 1 / (z + 2), "eliminate", partial(total.eliminate, y, z))


def _linear_offer(total: Sum, y: int) -> Offer | None:
    offer = _offer(total, y)
    return offer if offer and offer.cost < _NONLINEAR / 2 else None


def _offer(total: Sum, y: int) -> Offer | None:
    if not (cofactor := total.cofactor(y)):
        return None if y in total.pinned else _gauss(total, y)
    total.spend(len(cofactor) // 8)
    if offer := release(total, y):
        return offer
    linear = max(map(len, cofactor)) <= 1
    row = linear and total.dim > 2 and len(cofactor) > 2
    if row and (offer := _uncomputed(total, y, cofactor) or _in_echelon(total, y, cofactor)):
        return offer
    choices = [
        (_cost(total, y, z, cofactor, linear), -z)
        for z in solvable(total, cofactor)
        if z not in total.pinned
    ]
    if not choices:
        return None
    cost, z = min(choices)
    return Offer(cost, "eliminate", partial(total.eliminate, y, -z))


def _uncomputed(total: Sum, y: int, cofactor: Polynomial) -> Offer | None:
    """Subtract a linear constraint from one that is nearly a multiple of it.

    Such a pair computes a sum for a phase, and undoes it. Their difference restores the wire.
    """
    for z in solvable(total, cofactor):
        if z in total.pinned or len(total.at[z]) > _FEW_TERMS or not total.is_heavy(z):
            continue
        if len(rows := _other_rows(total, y, z)) == 1:
            other = total.constraint(rows[0])
            factor = -other[z,] * pow(cofactor[z,], -1, total.dim)
            both = cofactor.keys() | other.keys()
            left = sum(
                (other.get(m, 0) + factor * cofactor.get(m, 0)) % total.dim > 0 for m in both
            )
            if 2 * left <= len(other):
                return Offer(
                    left - len(other), "solve", partial(total.shift, y, {(rows[0],): factor})
                )
    return None


def _in_echelon(total: Sum, y: int, cofactor: Polynomial) -> Offer | None:
    """The move for a linear constraint whose inner variables all carry cubic or finer phases.

    A sum of n variables turns one such phase into about n^3/6. So the constraints are first solved
    among themselves, and each phase then passes through only one of them.
    """
    inner = [z for z in solvable(total, cofactor) if z not in total.pinned]
    if not all(total.movable(z) or any(len(legs) > 2 for legs in total.at[z]) for z in inner):
        return None
    last = None if inner else dependent(total, cofactor)
    few = nsmallest(2, inner, key=lambda z: (len(total.at[z]), -z)) if last is None else [last]
    rows = {z: _other_rows(total, y, z) for z in few}
    z = min(rows, key=lambda z: (len(rows[z]), len(total.at[z]), -z), default=None)
    if z is None:
        return None
    if rows[z]:
        factor = -pow(cofactor[z,], -1, total.dim)
        by = {(row,): factor * total.terms[min(row, z), max(row, z)] for row in rows[z]}
        return Offer(_ROW + len(by) * len(cofactor), "solve", partial(total.shift, y, by))
    cost = _PHASES + len(total.at[z])
    return Offer(cost, "eliminate", partial(_pass_or_fuse, total, y, z)) if inner else None


def _pass_or_fuse(total: Sum, y: int, z: int) -> None:
    """Eliminate z. If another variable is a multiple of the same sum, their phases fuse instead."""
    dim, row = total.dim, total.constraint(y)
    rest = {legs: factor for legs, factor in row.items() if legs != (z,)}
    (x,) = min(filter(None, rest), key=lambda legs: len(total.at[legs[0]]))
    for other in (sum(legs) - x for legs in sorted(total.at[x]) if len(legs) == 2):
        if other not in (x, y) and len(total.at[other]) == len(row) and total.is_unit(rest[x,]):
            twin = total.cofactor(other) or {}
            ratio = twin.get((x,), 0) * pow(rest[x,], -1, dim) % dim
            if total.is_unit(ratio) and all(
                twin.get(m) == ratio * c % dim for m, c in rest.items()
            ):
                total.shift(other, {(y,): -pow(ratio, -1, dim)})
                return
    total.eliminate(y, z)


def _other_rows(total: Sum, y: int, z: int) -> list[int]:
    """The linear constraints besides that of y in which z occurs."""
    others = (sum(legs) - z for legs in total.at[z] if len(legs) == 2)
    free = (v for v in others if v not in (y, z) and v not in total.pinned and not total.movable(v))
    return sorted(v for v in free if all(len(m) <= 2 and m != (v, v) for m in total.at[v]))


def _cost(total: Sum, y: int, z: int, cofactor: Polynomial, linear: bool) -> float:
    width, terms, boxes = len(cofactor) - 1, total.at[z], len(total.movable(z))
    if len(terms) == 1 and not boxes:
        return -_NONLINEAR
    cost = boxes * (width * (width + 1) - 1)
    # `_counted` puts the sum in only once, and so would take a power of z for cheap.
    powers = any(legs.count(z) > 1 for legs in terms)
    if powers or (len(terms) > 2 and (linear or len(terms) * width > _COUNTED)):
        cost += growth(total, z, width)
    else:
        gained, lost = _counted(total, y, z, cofactor)
        cost += gained - lost - width - len(terms)
        if lost and gained <= 1 and not boxes:
            return cost - 100
    return cost if linear or width < 2 else cost + _NONLINEAR


def _counted(total: Sum, y: int, z: int, cofactor: Polynomial) -> tuple[int, int]:
    """How many monomials come, and how many that lack z go, when z is eliminated."""
    dim, change = total.dim, dict[Legs, int]()
    total.spend(len(total.at[z]) * len(cofactor) // 8)
    factor = -pow(cofactor[z,], -1, dim)
    for legs in total.at[z]:
        if y not in legs:
            rest, copies = without(legs, z), factor * total.terms[legs]
            for added, times in cofactor.items():
                if added != (z,):
                    new = tuple(sorted({*rest, *added} if dim == 2 else rest + added))
                    change[new] = (change.get(new, 0) + copies * times) % dim
    gained = sum(1 for legs, copies in change.items() if copies and legs not in total.terms)
    lost = sum(1 for legs, copies in change.items() if copies + total.terms.get(legs, 0) == dim)
    return gained, lost


def _gauss(total: Sum, y: int) -> Offer | None:
    if (by := slope(total, y)) is None:
        return None
    cost = len(by) * (len(by) - 1) + 1 + _NONLINEAR * (max(map(len, by), default=0) > 1)
    return Offer(cost, "gauss", partial(complete_square, total, y))


def is_stabiliser(total: Sum) -> bool:
    """Whether the polynomial is quadratic, and no label on a wire is other than i at d = 2."""
    phases = total.phases if isinstance(total, PhaseSum) else dict(total.labelled.keys())
    return all(len(legs) <= 2 for legs in total.terms) and all(
        not legs or (total.dim, len(legs), label) == (2, 1, "i") for legs, label in phases.items()
    )
