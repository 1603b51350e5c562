"""The short normal forms, which path-sum reduction reaches. See docs/normal-forms.md."""

from collections import Counter
from collections.abc import Iterator
from itertools import combinations

import numpy as np

from ...calculus.fused import Fused
from ...rules.language.arithmetic import is_prime
from ..permutations import cases
from ..sums.polynomials import plus, table, variables_of
from ..sums.reduction import dependent
from ..sums.sums import Sum


def obstacles(fused: Fused) -> list[str]:
    """What keeps a fused diagram from being normal, in words. Nothing, if it is normal."""
    counts = Counter(_obstacles(fused))
    return [
        cause if count == 1 else f"{cause} ({count:,} times)" for cause, count in counts.items()
    ]


def form_of(fused: Fused) -> str | None:
    """Which normal form a diagram has: "phase", "graph", "subset" or "zero". None if none."""
    if next(_obstacles(fused), None):
        return None
    total = Sum(fused)
    constraints = [total.constraint(y) for y in _inner(total)]
    if not constraints:
        return "phase"
    if constraints == [{(): 1}]:
        return "zero"
    return "subset" if None in [dependent(total, c) for c in constraints] else "graph"


def _inner(total: Sum) -> list[int]:
    return sorted(total.at.keys() - total.pinned.keys())


def _obstacles(fused: Fused) -> Iterator[str]:
    dim, total = fused.dim, Sum(fused)
    # Below the least prime factor of d, different polynomials are different functions.
    least = next(p for p in range(2, dim + 1) if dim % p == 0)
    powers_fit = True
    for box, copies in Counter(fused.boxes).items():
        if box.label is not None:
            yield from [
                "a labelled H-box, which needs a prime d and the rules paper,labels"
            ] * copies
        elif copies >= dim:
            yield f"{dim} equal H-boxes that have not cancelled"
        if box.label is None and max(Counter(box.legs).values(), default=0) >= least:
            powers_fit = False
            cure = "only fr lowers it" if least == dim else f"d = {dim} is not prime"
            yield f"an exponent of {least} or more: {cure}"
    unsolved, values = [], set()
    for y in _inner(total):
        cofactor = total.cofactor(y)
        if cofactor is None:
            yield "an inner variable with a higher power, as in a Gauss sum"
        elif not cofactor:
            yield "an inner variable that occurs nowhere"
        elif not total.pinned.keys() >= set(variables_of(cofactor)):
            yield "a constraint on inner variables that is solved for none of them"
        elif cofactor == {(): 1}:
            yield from _zero_obstacles(total)
        elif (z := dependent(total, cofactor)) is None:
            unsolved.append(y)
        elif cofactor.pop((z,)) != 1 or len(total.at[z]) > 1:
            yield "a wire whose value has not been put in for it"
        elif frozenset(cofactor.items()) in values or (
            [(len(legs), factor) for legs, factor in cofactor.items()] == [(1, dim - 1)]
        ):
            yield "two wires of one value that have not been fused"
        else:
            values.add(frozenset(cofactor.items()))
    if not (len(unsolved) == 1 and powers_fit and _is_subset(total, *unsolved)):
        yield from ["a constraint on the boundary that does not give its last wire"] * len(unsolved)


def _zero_obstacles(total: Sum) -> Iterator[str]:
    if len(total.terms) > 1 or len(set(total.boundary)) < len(total.boundary):
        yield "the diagram is zero, but has more in it"
    elif total.weight not in (-1, 0):
        yield "the diagram is zero, but has a power of sqrt"


def _is_subset(total: Sum, y: int) -> bool:
    """Whether y picks a set of values of the free wires, and all else is as that set demands."""
    dim, wires = total.dim, list(total.pinned)
    if not is_prime(dim) or dim ** len(wires) > cases.MOST_VALUES or not _only_constraints(total):
        return False
    constraints = {x: total.constraint(x) for x in _inner(total)}
    solved = {dependent(total, cofactor): cofactor for x, cofactor in constraints.items() if x != y}
    holds = np.all([table(dim, cofactor, wires) == 0 for cofactor in constraints.values()], 0)
    points = np.argwhere(holds).T.tolist()
    if not holds.any() or len(set(map(tuple, points))) < len(wires):
        return False
    free: list[int] = []
    for z in wires:
        value = cases.function_on(dim, holds, wires, z, free)
        if solved.get(z) != (None if value is None else plus(dim, {(z,): 1}, value, -1)):
            return False
        free += [z] if value is None else []
    fails = table(dim, constraints[y], wires)
    phase = {legs: c for legs, c in total.terms.items() if constraints.keys().isdisjoint(legs)}
    return fails.max() == 1 and not (fails * table(dim, phase, wires)).any()


def _only_constraints(total: Sum) -> bool:
    """Whether every inner variable is a constraint on the boundary."""
    cofactors = map(total.cofactor, _inner(total))
    return all(c and total.pinned.keys() >= set(variables_of(c)) for c in cofactors)


def can_settle(total: Sum) -> bool:
    few = total.dim ** len(total.pinned) <= cases.MOST_VALUES
    return total.frobenius and few and bool(_inner(total)) and _only_constraints(total)


def settle(total: Sum) -> None:
    """Make one constraint of all, and take out of it each wire that the earlier ones determine."""
    y, wires = cases.combine(total, *_inner(total)), list(total.pinned)
    for x, z in combinations(wires, 2):
        if cases.determined(total, y, z, [x]) == {(x,): 1}:
            cases.isolate(total, y, z, {(x,): 1})
    free: list[int] = []
    for z in wires:
        if (value := cases.determined(total, y, z, free)) is None:
            free += [z] if z in variables_of(total.constraint(y)) else []
        else:
            cases.isolate(total, y, z, value)
    cases.restrict(total, y, *_inner(total))
