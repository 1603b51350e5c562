"""The instances of a rule in the order in which they are looked at, and one that is false."""

import heapq
import re
import time
from collections.abc import Iterable, Iterator
from contextlib import suppress
from dataclasses import dataclass, field
from itertools import islice, product, zip_longest
from typing import NamedTuple

from ...calculus.clock import tick
from ...calculus.errors import InputError, TooLarge
from ...calculus.limits import MAX_DIM
from ...calculus.plurals import counted
from ...rules.kernel.certificate import Certificate
from ...rules.language.arithmetic import value
from ...rules.language.elaboration import elaborate
from ...rules.language.schema import Schema, describe
from ...rules.language.syntax import Rule
from ..budget import Budget, Meter, OutOfWork, Stuck
from ..record.equations import as_read
from ..refutation.comparison import compare
from ..refutation.witnesses import certify_difference, differing_entry

# Beyond 64 these are primes, their powers, and numbers with many factors.
_DIMS = (*range(2, 65), 67, 71, 73, 79, 81, 83, 89, 97, 101, 105, 120, 121, 125, 127, 128, 169)
_DIMS += (210, 211, 243, 256, 257, 343, 360, 509, 512, 625, 729, 997, 1000)
_ARITIES = (*range(34), 40, 48, 49, 60, 63, 64, 65, 81, 100, 101, 128, 129)
_MOST_SIZE = 20_000
# A matrix may be expected to take so many seconds. Otherwise so many entries are drawn.
_MATRIX_SECONDS, _ENTRIES, _ENTRY_WORK = 0.1, 6, 200_000


class Instance(NamedTuple):
    schema: Schema
    arities: dict[str, int]

    def __str__(self) -> str:
        return describe(self.schema.dim, self.arities)


def instances(rule: Rule, dim: int | None = None) -> Iterator[Instance]:
    """Small ones first, and then in turn larger d, higher arities, and both at once."""
    # A rule is most likely to change its behaviour near the numbers in its own text.
    written = {int(digits) for digits in re.findall(r"\d{1,4}", rule.text.partition(rule.name)[2])}
    near = sorted({k + step for k in written for step in (-1, 0, 1, 2) if 8 <= k + step <= MAX_DIM})
    dims = [dim] if dim else list(dict.fromkeys([*_DIMS[:8], *near, *_DIMS]))
    # Each d is a row. An instance is the later, the later its row and its place in the row are.
    schemas = filter(None, (_elaborated(rule, d, d == dims[0]) for d in dims))
    queue: list[tuple[int, int, int, Iterator[Instance] | None]] = [(0, 0, 0, None)]
    while queue:
        _, rank, place, row = heapq.heappop(queue)
        if row is None and (schema := next(schemas, None)):
            row = _at(schema, near)
            heapq.heappush(queue, ((rank + 3) * 3, rank + 1, 0, None))
        if row and (instance := next(row, None)):
            yield instance
            heapq.heappush(queue, ((rank + 2) * (place + 4), rank, place + 1, row))


def _elaborated(rule: Rule, dim: int, strict: bool) -> Schema | None:
    try:
        return elaborate(rule, dim)
    except InputError as error:
        if strict or not isinstance(error, TooLarge):
            raise
    return None


def _at(schema: Schema, near: Iterable[int]) -> Iterator[Instance]:
    """All small arities, in turn with those in which one arity, or each, is large."""
    names, dim, seen = schema.arities, schema.dim, set[tuple[int, ...]]()
    large = dict.fromkeys([*_ARITIES[2:6], *near, dim - 1, dim, dim + 1, *_ARITIES, 2 * dim])

    def lopsided() -> Iterator[tuple[int, ...]]:
        for count in large:
            for rest, place in product((1, 2, count), range(len(names))):
                yield tuple(count if k == place else rest for k in range(len(names)))
        yield from islice(product(near, repeat=len(names)), 300)

    small = (tuple(arities.values()) for arities in schema.small_arities(4))
    for pair in zip_longest(islice(small, 300), lopsided()):
        for counts in pair:
            if counts is not None and counts not in seen:
                seen.add(counts)
                arities = dict(zip(names, counts, strict=True))
                size = value(("+", schema.lhs.size, schema.rhs.size), arities)
                if schema.admits(arities) and size <= _MOST_SIZE:
                    yield Instance(schema, arities)


class Counterexample(NamedTuple):
    instance: Instance
    certificate: Certificate
    remark: str


@dataclass
class Look:
    """A search for a false instance, which can be taken up again.

    The instances that agreed are `exact` if their matrices did, and `sampled` if some entries did.
    """

    rule: Rule
    dim: int | None = None
    exact: list[Instance] = field(default_factory=list)
    sampled: list[Instance] = field(default_factory=list)
    # These differ at an entry that is too large for the checker.
    doubted: list[Instance] = field(default_factory=list)

    def __post_init__(self) -> None:
        self._instances = instances(self.rule, self.dim)

    def further(self, seconds: float) -> Counterexample | None:
        """Go on for so many seconds of processor time, or until the instances run out."""
        end = time.thread_time() + seconds
        while time.thread_time() < end and (instance := next(self._instances, None)):
            tick()
            with suppress(TooLarge, OutOfWork, Stuck):
                if found := self._tested(instance):
                    return found
        return None

    def _tested(self, instance: Instance) -> Counterexample | None:
        lhs, rhs = instance.schema.instance(instance.arities)
        left, right, meter = as_read(lhs), as_read(rhs), Meter(Budget(_ENTRY_WORK))
        if comparison := compare(left, right, _MATRIX_SECONDS):
            witness, agreed = comparison.witness, self.exact
        else:
            values: list[bool] = []

            def differ(a: object, b: object) -> bool:
                values.append(a != b)
                return values[-1]

            witness = differing_entry(left, right, differ, meter, _ENTRIES)
            agreed = self.sampled if values else []
        if witness is None:
            agreed.append(instance)
        elif found := certify_difference(lhs, rhs, [witness.entry], meter.share(10**9)):
            return Counterexample(instance, found[0], found[1].remark)
        else:
            self.doubted.append(instance)
        return None

    def __str__(self) -> str:
        def reach(some: list[Instance]) -> str:
            arities = [count for one in some for count in one.arities.values()]
            dims = f"d up to {max(one.schema.dim for one in some)}" * (self.dim is None)
            bounds = filter(None, [dims, f"arities up to {max(arities)}" if arities else ""])
            return counted(len(some), "instance") + "".join(f", {bound}" for bound in bounds)

        parts = [f"the matrices agree in {reach(self.exact)}"] if self.exact else []
        parts += [f"some entries agree in {reach(self.sampled)}"] if self.sampled else []
        parts += (f"it seems false {one}, which is too large to check" for one in self.doubted[:1])
        return "; ".join(parts) or "no instance was compared"
