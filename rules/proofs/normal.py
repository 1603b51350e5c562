"""Normal forms: two normal diagrams with one matrix are identical. See docs/normal-forms.md."""

from collections import Counter
from collections.abc import Iterator

from ...calculus.fused import Fused
from ..arithmetic import is_prime
from . import cases
from .polynomials import table, variables_of
from .reduction import dependent
from .sums import Polynomial, Sum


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
    return "subset" if dependent(total, constraints[0]) is None else "graph"


def _inner(total: Sum) -> list[int]:
    return sorted(total.at.keys() - total.pinned.keys())


def _obstacles(fused: Fused) -> Iterator[str]:
    dim, total = fused.dim, Sum(fused)
    # Below the least prime factor of d, different polynomials are different functions.
    least = next(p for p in range(2, dim + 1) if dim % p == 0)
    powers_fit = True
    for box, copies in Counter(fused.boxes).items():
        if box.label is not None:
            yield from ["a labelled H-box"] * copies
        elif copies >= dim:
            yield f"{dim} equal H-boxes that have not cancelled"
        elif max(Counter(box.legs).values(), default=0) >= least:
            powers_fit = False
            cure = "only fr lowers it" if least == dim else f"d = {dim} is not prime"
            yield f"an exponent of {least} or more: {cure}"
    unsolved, values = [], set()
    for y in (inner := _inner(total)):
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
    if not (len(inner) == len(unsolved) == 1 and powers_fit and _is_subset(total, *unsolved)):
        yield from ["a constraint on the boundary that does not give its last wire"] * len(unsolved)


def _zero_obstacles(total: Sum) -> Iterator[str]:
    if len(total.terms) > 1 or len(set(total.boundary)) < len(total.boundary):
        yield "the diagram is zero, but has more in it"
    elif total.weight % 2 == 0:
        yield "the diagram is zero times sqrt, and no shipped rule absorbs an odd power of sqrt"
    elif total.weight != -1:
        yield "the diagram is zero, but has a power of sqrt"


def _is_subset(total: Sum, y: int) -> bool:
    """Whether y picks, by 0 and 1, a set on which no wire follows from the earlier ones."""
    dim, wires = total.dim, list(total.pinned)
    if not is_prime(dim) or dim ** len(wires) > cases.MOST_VALUES:
        return False
    fails = table(dim, total.constraint(y), wires)
    phase = table(dim, {legs: c for legs, c in total.terms.items() if y not in legs}, wires)
    if fails.max() > 1 or (fails * phase).any():
        return False
    return bool(wires) and all(
        cases.determined(total, y, z, wires[:place]) is None for place, z in enumerate(wires)
    )


def can_settle(total: Sum) -> bool:
    """Whether every inner variable is a constraint on a boundary that has few values."""
    constraints: list[Polynomial | None] = [total.cofactor(y) for y in _inner(total)]
    return (
        total.frobenius
        and total.dim ** len(total.pinned) <= cases.MOST_VALUES
        and bool(constraints)
        and all(c and total.pinned.keys() >= set(variables_of(c)) for c in constraints)
    )


def settle(total: Sum) -> None:
    """Make one constraint of all, and take out of it each wire that the earlier ones determine."""
    y, free = cases.combine(total, *_inner(total)), []
    for z in list(total.pinned):
        if (value := cases.determined(total, y, z, free)) is None:
            free.append(z)
        else:
            cases.isolate(total, y, z, value)
    cases.restrict(total, y)
