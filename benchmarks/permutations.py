"""Compare two proofs of one permutation of summands. docs/findings.md has the figures.

One moves all inner variables at once, and the other moves them one at a time.
"""

import statistics

import numpy as np

from zhx import check
from zhx.calculus.fused import Box, Fused, unfuse
from zhx.prover.permutations.permutations import best_route, follow, permute
from zhx.prover.record.equations import as_read
from zhx.prover.record.outline import Trail, outlined
from zhx.prover.sums.polynomials import interpolated, table
from zhx.prover.sums.sums import Sum


def rule_uses(dim: int, inner: int, seed: int, at_once: bool) -> int:
    """The checked length of a proof that permutes the summands of a random closed sum."""
    rng, shape, ys = np.random.default_rng(seed), (dim,) * inner, [*range(inner)]
    terms = interpolated(dim, rng.integers(dim, size=shape), ys)
    boxes = tuple(Box(legs) for legs, copies in terms.items() for _ in range(copies))
    start, forth = unfuse(Fused(dim, inner, (), (), boxes)), rng.permutation(dim**inner)
    total, back = Sum.along(trail := Trail(as_read(start)), True), np.argsort(forth)
    target = table(dim, total.terms, ys).ravel()[back].reshape(shape)
    if at_once:
        digits = (np.unravel_index(images.reshape(shape), shape) for images in (forth, back))
        zs = permute(total, ys, *([interpolated(dim, z, ys) for z in each] for each in digits))
    else:
        source = table(dim, total.terms, ys)
        zs = follow(total, ys, dim, source, best_route(source, target, ys, False, total.spend)[1])
    assert np.array_equal(table(dim, total.terms, zs), target)
    trail.rest(total.named())
    end = unfuse(trail.now.fused)
    return check(outlined(start, end, trail, Trail(as_read(end)))[0]).steps


if __name__ == "__main__":
    ways = True, False
    for row in [(2, 3), (2, 4), (3, 2), (3, 3)]:
        uses = (statistics.median(rule_uses(*row, k, way) for k in range(5)) for way in ways)
        print("d = {}, {} variables: {:,} uses at once, {:,} one at a time".format(*row, *uses))
