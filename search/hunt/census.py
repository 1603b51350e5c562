"""The census: every small fused diagram, once each."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from math import log

from ...calculus.canonical import canonical_fused
from ...calculus.clock import tick
from ...calculus.diagram import check_dim
from ...calculus.errors import InputError, TooLarge, quoted
from ...calculus.fused import Box, Fused
from ...calculus.numbers.labels import canonical_label
from ...calculus.plurals import counted

MAX_DIAGRAMS = 1_000_000
MAX_WIRES = 8
MAX_LABELS = 20
MAX_ENTRIES = 20_000
# Levels are small until then, so a hopeless census is refused within seconds.
_FORECAST_FROM = 1500


def check_bounds(dim: int, wires: int, size: int) -> None:
    check_dim(dim)
    if wires < 0 or size < 0:
        raise InputError("the number of wires and the size cannot be negative")
    if wires > MAX_WIRES or dim**wires > MAX_ENTRIES:
        most = max(k for k in range(MAX_WIRES + 1) if dim**k <= MAX_ENTRIES)
        raise TooLarge(
            f"a census takes at most {MAX_WIRES} wires and matrices of {MAX_ENTRIES:,} entries: "
            f"at d = {dim}, give it {counted(most, 'wire')} or fewer"
        )


def read_labels(text: str, dim: int) -> tuple[str, ...]:
    """The labels in a list with commas, each once and as it is stored. The label w is no label."""
    parts = [part.strip() for part in text.split(",")]
    if not all(parts):
        raise InputError(f"{quoted(text)} is no list of labels such as 0,-1,i")
    labels = {canonical_label(part, dim) for part in parts}
    if len(labels) > MAX_LABELS:
        raise TooLarge(f"a census takes at most {MAX_LABELS} labels")
    return tuple(sorted(label for label in labels if label is not None))


def census(dim: int, wires: int, size: int, labels: Sequence[str] = ()) -> Iterator[list[Fused]]:
    """The diagrams with this many outputs, for each size from 0 up to this one.

    They have no `sqrt`, and no inner spider that is wired to nothing. A box is phase-free, or
    has one of the `labels`.

    >>> sum(map(len, census(3, 1, 6)))
    176
    """
    check_bounds(dim, wires, size)
    level = [Fused(dim, len(set(outputs)), (), outputs) for outputs in _partitions(wires)]
    yield level
    for reached in range(1, size + 1):
        before = len(level)
        grown = (other for fused in level for other in _grown(fused, labels))
        level = sorted(set(map(canonical_fused, grown)), key=_rank)
        forecast = len(level) * (len(level) / before) ** min(size - reached, 50)
        if len(level) > _FORECAST_FROM and forecast > MAX_DIAGRAMS:
            # The rate of growth creeps up, so the size that is advised aims at half the limit.
            fits = reached + max(0, int(log(MAX_DIAGRAMS / 2 / len(level), len(level) / before)))
            raise TooLarge(
                f"the census of size {size} would pass the limit of {MAX_DIAGRAMS:,} diagrams: "
                f"size {reached} alone has {len(level):,}, "
                f"and size {min(fits, size - 1)} should fit"
            )
        yield level


def _partitions(wires: int) -> list[tuple[int, ...]]:
    """The ways in which outputs may share spiders."""
    ways: list[tuple[int, ...]] = [()]
    for _ in range(wires):
        ways = [(*way, spider) for way in ways for spider in range(len(set(way)) + 1)]
    return ways


def _grown(fused: Fused, labels: Sequence[str]) -> Iterator[Fused]:
    """Every diagram comes from a smaller one by way of a box with the fewest legs."""
    tick(100)
    yield from (replace(fused, boxes=(*fused.boxes, Box((), label))) for label in (None, *labels))
    boxes = sorted(fused.boxes, key=lambda box: len(box.legs))
    if boxes and (len(boxes) == 1 or len(boxes[0].legs) < len(boxes[1].legs)):
        for variable in range(fused.variables + 1):
            box = Box(tuple(sorted((*boxes[0].legs, variable))), boxes[0].label)
            variables = max(fused.variables, variable + 1)
            yield replace(fused, variables=variables, boxes=(box, *boxes[1:]))


def _rank(fused: Fused) -> tuple[object, ...]:
    boxes = [(box.legs, box.label or "") for box in fused.boxes]
    labelled = sum(box.label is not None for box in fused.boxes)
    return labelled, fused.variables, len(boxes), fused.outputs, boxes
