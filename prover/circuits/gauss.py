"""Gauss sums: completing the square, and the few closed sums that this leaves."""

from dataclasses import replace
from functools import lru_cache
from itertools import combinations

from ...calculus.fused import Fused
from ...calculus.numbers import Number
from ...rules.language.arithmetic import is_prime
from ..record.equations import Chain, Equation, lemma
from ..sums.reduction import Offer, elimination, reduce
from ..sums.sums import Polynomial, Sum, without
from . import phase_lemmas as derived
from .phases import PhaseSum, release

# At most so many factors sqrt d are moved into a label, one at a time.
_MOST_ROOTS = 1000


def slope(total: Sum, y: int) -> Polynomial | None:
    """The B such that putting y + B for the inner y parts it from all other variables.

    There is one where y occurs only in c y^2 + y Q, or at d = 2 only in <i; y> and y Q.
    """
    dim, terms = total.dim, total.at[y]
    if isinstance(total, PhaseSum) and total.on.get(y):
        fits = total.on[y] == {(y,)} and total.phases[y,] == "i"
        return {without(legs, y): 1 for legs in sorted(terms)} if fits else None
    if len(terms) < 2 or not total.is_unit(twice := 2 * total.terms.get((y, y), 0)):
        return None
    factor = -pow(twice, -1, dim)
    by = {without(legs, y): factor * total.terms[legs] % dim for legs in sorted(terms - {(y, y)})}
    return None if any(y in legs for legs in by) else by


def complete_square(total: Sum, y: int) -> int:
    """Make the change that `slope` gives. At d = 2 the sum is then a label, and is summed out."""
    if by := slope(total, y):
        y = total.change(y, 1, by)
    if isinstance(total, PhaseSum) and total.dim == 2:
        total.replace_closed(_closed_sum(2, 1), (y,))
    return y


def _closed(total: Sum) -> list[int]:
    return [y for y in sorted(total.at) if total.at[y] == {(y, y)} and y not in total.pinned]


def normalise_gauss_sums(total: Sum) -> bool:
    """Bring the closed sums of w^(c y^2) to Witt's form at an odd prime d, if there are any.

    That leaves at most two, and only the last c can be other than 1: it is the least non-square.
    """
    dim, kept = total.dim, list[int]()
    if dim == 2 or not is_prime(dim) or not (closed := _closed(total)):
        return False
    roots = {x * x % dim: x for x in range(dim)}

    def coefficient(y: int) -> int:
        return total.terms[y, y]

    def solution(value: int, *ys: int) -> tuple[int, ...] | None:
        """Values of one or two variables at which their terms add up to `value`."""
        for first in range(dim) if len(ys) == 2 else [0]:
            rest = (value - coefficient(ys[0]) * first**2) * pow(coefficient(ys[-1]), -1, dim)
            if rest % dim in roots:
                return (first, roots[rest % dim])[-len(ys) :]
        return None

    for y in closed:
        # Along a line on which the terms vanish, y is a constraint, and takes another with it.
        for others in (*combinations(kept, 1), *combinations(kept, 2)):
            if line := solution(-coefficient(y), *others):
                moved = [total.change(z, 1, {(y,): s}) for z, s in zip(others, line, strict=True)]
                total.eliminate(y, moved[0])
                kept = [z for z in kept if z not in others] + moved[1:]
                break
        else:
            kept.append(y)
    kept.sort(key=lambda y: coefficient(y) not in roots)
    if len(kept) == 2 and coefficient(kept[0]) not in roots:
        p, s = solution(1, *kept) or (1, 0)
        y = total.change(kept[0], p, {})
        kept[1] = total.change(kept[1], 1, {(y,): s})
        kept[0] = complete_square(total, y)
    for y in kept:
        least = 1 if coefficient(y) in roots else min(set(range(dim)) - roots.keys())
        if coefficient(y) != least:
            total.change(y, (solution(least, y) or (1,))[0], {})
    return True


@lru_cache(maxsize=64)
def _closed_sum(dim: int, factor: int) -> Equation:
    """sum y: w^(c y^2), or at d = 2 sum y: <i; y>  =  sqrt d times a box without legs"""
    order = 4 if dim == 2 else dim
    labels = [derived.spelled(Number.root(factor * j * j, order), dim) for j in range(dim)]
    rule = derived.average(dim, labels)
    # The rule is scaled so that its left side is the bare sum.
    left, right = (
        PhaseSum(replace(side, sqrt=side.sqrt + 3), True, True) for side in (rule.lhs, rule.rhs)
    )
    for total in (left, right):
        reduce(total, offer=_to_constants)
    if dim > 2:
        complete_square(left, *left.at)
        normalise_gauss_sums(left)
    right.lower_weight()
    there, back = (total.chain.equation("reduce", total.named()) for total in (left, right))
    chain = Chain(there.rhs)
    inner = chain.undo(there, (), range(there.rhs.variables))
    chain.apply(back, (), chain.apply(rule, (), inner))
    return lemma("gauss", chain, Chain(back.rhs))


def _to_constants(total: Sum, y: int) -> Offer | None:
    return release(total, y) or elimination(total, y)


def join_scalars(lhs: Fused, rhs: Fused) -> Equation | None:
    """The lemma between two equal numbers, each made of Gauss sums and boxes without legs."""
    totals = [PhaseSum(side, side.dim == 2, True) for side in (lhs, rhs)]
    for total in totals:
        normalise_gauss_sums(total)
        for y in _closed(total) if is_prime(total.dim) else ():
            total.replace_closed(_closed_sum(total.dim, total.terms[y, y]), (y,))
    low, high = sorted(totals, key=lambda total: total.weight)
    if low.at or high.at or high.weight - low.weight > _MOST_ROOTS:
        return None
    while high.weight > low.weight:
        high.lower_weight()
    ends = [total.named() for total in totals]
    if ends[0].fused != ends[1].fused:
        return None
    return lemma("scalar", totals[0].chain, totals[1].chain, ends)
