"""Permuting the summands of a sum, with `fr` or `o`.

The inner variables y may be replaced by any permutation of their values that depends on the other
variables, provided that it and its inverse are polynomial. At prime d every permutation is.
"""

from collections.abc import Iterator, Sequence
from itertools import combinations, islice, pairwise, permutations
from math import comb
from typing import NamedTuple

import igraph
import numpy as np

from ..budget import Spend
from ..sums.polynomials import (
    divided,
    idempotent,
    interpolated,
    length,
    lowered,
    plus,
    renamed,
    table,
)
from ..sums.sums import Polynomial, Sum
from .constraints import NoProof, add, restate

# A unit of work is about one H-box in a proof, or this many values of a table.
VALUES_PER_WORK = 30
_MOST_ROUTES = 12

Route = list[tuple[int, np.ndarray]]
"""Tables in turn, each with the axis along which it is a permutation of the one before."""


def permute(
    total: Sum, ys: Sequence[int], forth: Sequence[Polynomial], back: Sequence[Polynomial]
) -> list[int]:
    """Go over from the inner variables y to z = forth(y) in one step, and return the z.

    `back` is the inverse, written in y as well. The constraints z = forth(y) and y = back(z) have
    the same zeros, so each family can add or remove the other.
    """
    dim = total.dim
    y, *others = ys
    if not others and all(legs == (y,) or y not in legs for legs in back[0]):
        offset = {legs: c for legs, c in back[0].items() if y not in legs}
        return [total.change(y, back[0][y,], offset)]
    first, zs = zip(*(total.define(plus(dim, {}, image, -1)) for image in forth), strict=True)
    back = [renamed(image, dict(zip(ys, zs, strict=True))) for image in back]
    second = [total.create() for _ in ys]
    there = list(zip(first, zs, forth, strict=True))
    here = list(zip(second, ys, back, strict=True))
    for given, wanted, sign in ((there, here, 1), (here, there, -1)):
        for new, variable, value in wanted:
            rest = plus(dim, {(variable,): 1}, value, -1)
            for t, v, root in given:
                quotient, rest = divided(total, rest, v, root)
                total.shift(t, {tuple(sorted((*m, new))): sign * c for m, c in quotient.items()})
    for t in first:
        total.remove(t)
    for t, y, _ in here:
        total.eliminate(t, y)
    return list(zs)


def follow(
    total: Sum, variables: Sequence[int], modulus: int, source: np.ndarray, route: Route
) -> list[int]:
    """Make the permutations of a route, whose tables are indexed by remainders modulo a prime.

    They act on the variables modulo `modulus`, the power of that prime in d.
    """
    dim, variables = total.dim, list(variables)
    for axis, target in route:
        y, rest = variables[axis], variables[:axis] + variables[axis + 1 :]
        linear = total.cofactor(y) is not None and not np.any(np.diff(target, 2, axis) % dim)
        if linear and len(source) == dim:
            # A constraint that stays one is cheaper to restate.
            base, slope = (t.take(0, axis) for t in (target - source, np.diff(target, 1, axis)))
            add(total, [y], interpolated(dim, base, rest))
            variables[axis] = restate(total, [y], interpolated(dim, slope, rest))
        else:
            matching = _matching(*(np.moveaxis(values, axis, -1) for values in (source, target)))
            unit = idempotent(dim, modulus)
            forth, back = (
                lowered(dim, plus(dim, {(y,): 1}, interpolated(modulus, step, [*rest, y]), unit))
                for step in _lifted(matching, modulus)
            )
            (variables[axis],) = permute(total, [y], [forth], [back])
        source = target
    return variables


def _matching(source: np.ndarray, target: np.ndarray) -> np.ndarray:
    """For each line, a permutation p with source[y] = target[p[y]]; affine where that serves."""
    prime = len(source)
    ranks = np.argsort(np.argsort(source, stable=True))
    best = np.take_along_axis(np.argsort(target, stable=True), ranks, -1)
    for factor in range(prime - 1, 0, -1):
        for offset in range(prime - 1, -1, -1):
            image = (factor * np.arange(prime) + offset) % prime
            best[(target[..., image] == source).all(axis=-1)] = image
    return best


def _lifted(matching: np.ndarray, modulus: int) -> list[np.ndarray]:
    """What a permutation of remainders adds to y modulo a prime power, and what its inverse adds.

    A translation of each residue class always serves. The polynomial of least degree is shorter,
    but it may be no permutation, and beyond the square of the prime it would disturb the classes.
    """
    prime, axes, points = len(matching), range(matching.ndim), np.arange(modulus)
    step = matching - np.arange(prime)
    image = points + table(modulus, interpolated(prime, step, axes), axes)
    if modulus > prime**2 or np.any(np.sort(image % modulus) != points):
        image = points + step[np.ix_(*[points % prime] * matching.ndim)]
    return [image - points, np.argsort(image % modulus) - points]


class _Alignment(NamedTuple):
    """An order of the second table's axes in which only those in `moving` need be permuted."""

    order: tuple[int, ...]
    moving: tuple[int, ...]


def best_route(
    source: np.ndarray,
    target: np.ndarray,
    free: Sequence[int],
    reorder: bool,
    spend: Spend,
) -> tuple[tuple[int, ...], Route]:
    """The route along the `free` axes whose proof looks shortest, after the order of the target's.

    With `reorder` those axes of the target may be in any order. Otherwise they keep theirs.
    """

    def cost(route: Route) -> int:
        lengths = [length(len(source), values) for values in (source, *(t for _, t in route))]
        return sum(a * b for a, b in pairwise(lengths))

    ways = (
        (order, axes)
        for order, moving in _alignments(source, target, free, reorder, spend)
        for axes in islice(permutations(moving), 6)
    )
    routes = []
    for order, axes in islice(ways, _MOST_ROUTES):
        spend(source.size * max(len(axes) - 1, 0))
        routes.append((order, _network(source, target.transpose(order), axes)))
        if len(axes) < 2:
            break
    return min(routes, key=lambda found: cost(found[1]))


def _alignments(
    source: np.ndarray,
    target: np.ndarray,
    free: Sequence[int],
    reorder: bool,
    spend: Spend,
) -> Iterator[_Alignment]:
    """Those that leave the most axes alone."""

    def contents(values: np.ndarray, moving: Sequence[int]) -> np.ndarray:
        lines = np.moveaxis(values, moving, range(-len(moving), 0))
        return np.sort(lines.reshape(*lines.shape[: values.ndim - len(moving)], -1))

    def histogram(values: np.ndarray) -> list[int]:
        return np.bincount((values * np.arange(1, values.shape[-1] + 1)).sum(-1).ravel()).tolist()

    for count in range(len(free) + 1):
        found = False
        spend(comb(len(free), count) * source.size // VALUES_PER_WORK)
        theirs = {moving: contents(target, moving) for moving in combinations(free, count)}
        histograms = {moving: histogram(values) for moving, values in theirs.items()}
        for moving in theirs:
            ours = contents(source, moving)
            own, fixed = histogram(ours), [axis for axis in free if axis not in moving]
            for other in (o for o in (theirs if reorder else [moving]) if histograms[o] == own):
                still = [axis for axis in free if axis not in other]
                for places in permutations(still) if reorder else [still]:
                    spend(1 + ours.size // (20 * VALUES_PER_WORK))
                    image = dict(zip((*fixed, *moving), (*places, *other), strict=True))
                    order = tuple(image.get(axis, axis) for axis in range(source.ndim))
                    kept = [axis for axis in order if axis not in other]
                    if np.array_equal(
                        ours, theirs[other].transpose(*np.argsort(np.argsort(kept)), -1)
                    ):
                        found = True
                        yield _Alignment(order, moving)
                        break
        if found:
            return
    raise NoProof


def _network(source: np.ndarray, target: np.ndarray, axes: Sequence[int]) -> Route:
    """A route that moves one of these n axes at a time, in 2n - 1 stages, as a Benes network does.

    `permute` could move all n at once, but its quotients would have 2n variables for n + 1.
    """
    if np.array_equal(source, target):
        return []
    axis, *others = axes
    if not others:
        return [(axis, target)]
    # Within each fibre, a matrix: its rows are the values of `axis`, its columns the other axes.
    last, size = range(-len(axes), 0), len(source)
    first, second = (np.moveaxis(values, axes, last).copy() for values in (source, target))
    fibres = (values.reshape(-1, size, size ** len(others)) for values in (first, second))
    for a, b in zip(*fibres, strict=True):
        if not np.array_equal(np.sort(a), np.sort(b)):
            a[:], b[:] = _balanced(a, b)
    first, second = (np.moveaxis(values, last, axes) for values in (first, second))
    route = [(axis, first), *_network(first, second, others), (axis, target)]
    befores = [source, *(values for _, values in route)]
    return [step for step, before in zip(route, befores, strict=False) if np.any(step[1] != before)]


def _balanced(a: np.ndarray, b: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Both matrices, permuted within columns, so that each row has the same entries in both.

    Pairing equal entries gives a regular graph between columns. Its perfect matchings are the rows.
    """
    rows, columns = a.shape
    places = (np.argsort(matrix, axis=None, stable=True) for matrix in (a, b))
    edges = [
        (int(p % columns), int(q % columns), int(p // columns), int(q // columns))
        for p, q in zip(*places, strict=True)
    ]
    first, second = np.empty_like(a), np.empty_like(b)
    kinds = [False] * columns + [True] * columns
    for row in range(rows):
        # Entries that are in this row already are the first choice.
        between = {edge[:2]: edge for edge in sorted(edges, key=lambda e: e[2:].count(row))}
        graph = igraph.Graph(2 * columns, [(p, columns + q) for p, q in between])
        weights = [4 * columns + edge[2:].count(row) for edge in between.values()]
        matching = graph.maximum_bipartite_matching(kinds, weights)
        for p in range(columns):
            partner = matching.match_of(p)
            assert isinstance(partner, int)
            edges.remove(edge := between[p, partner - columns])
            first[row, p] = second[row, edge[1]] = a[edge[2], p]
    return first, second
