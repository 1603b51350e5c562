"""The outline of a proof: its few large moves, among the very many steps.

A certificate's `outline` marks, for each side, how many steps have been made after each move. The
checker ignores it. The diagrams between the moves are found by replaying the steps.
"""

from collections import Counter
from collections.abc import Hashable, Iterator, Sequence
from dataclasses import replace
from itertools import accumulate, pairwise
from typing import NamedTuple

from ...calculus.canonical import QUICK_SIZE, canonical_fused, key
from ...calculus.diagram import Diagram
from ...calculus.fused import Fused, fuse, unfuse
from ...calculus.text import parse
from ...rules.kernel import certificate as form
from ...rules.kernel.certificate import Certificate
from ...rules.kernel.checker import admitted
from ...rules.kernel.replay import Replay
from ...rules.kernel.step import Invalid, State
from .equations import Chain, Equation, Named, Proof, assemble, joined
from .unfolding import unfolded

# Every move is marked on a diagram with no more variables than this, up to this many marks.
# Beyond either, a move is marked when a third of the variables have gone since the last mark.
_SMALL, _MOST_MARKS = 80, 100
# The diagrams between the two ends of a chain have no more than this size together. An outline
# states it, so that a stored chain stays that of its certificate in later releases.
_MOST_SIZE = 20_000


class Stage(NamedTuple):
    """A diagram of a proof, and the moves that led to it from the one before."""

    move: str
    direction: str
    diagram: Diagram


class Trail:
    """The steps from one side of an equation, with a bounded number of marks."""

    def __init__(self, start: Fused) -> None:
        self.chain, self.now = Chain(start), Named.plain(start)
        self.marks: list[tuple[int, str]] = []
        self.unmarked: Counter[str] = Counter()
        self.variables = start.variables

    def note(self, move: str, variables: int = 0) -> None:
        """Count a move, after which the diagram has this many variables."""
        self.unmarked[move] += 1
        every = variables <= _SMALL and len(self.marks) < _MOST_MARKS
        if every or 3 * variables < 2 * self.variables:
            self.variables = variables
            self.mark()

    def mark(self) -> None:
        if len(self.chain.steps) > (self.marks[-1][0] if self.marks else 0):
            self.marks.append((len(self.chain.steps), _spelled(self.unmarked) or "reduce"))
        self.unmarked.clear()

    def rest(self, now: Named) -> None:
        """Mark the end of some moves that were made on the chain itself."""
        self.mark()
        self.now = now

    def follow(self, equations: Sequence[Equation], backward: bool = False) -> None:
        for equation in equations:
            self.now = self.chain.replace_all(self.now, equation, backward)
            self.note(equation.name, self.now.fused.variables)
        self.mark()

    def retrace(self, other: "Trail") -> bool:
        """Take the steps of a trail that starts here too, but for some boxes without legs."""
        start, theirs = self.chain.start, other.chain.start
        more = Counter(start.boxes)
        more.subtract(theirs.boxes)
        scalar = all(copies >= 0 and not (copies and box.legs) for box, copies in more.items())
        if not (scalar and replace(start, boxes=theirs.boxes, sqrt=theirs.sqrt) == theirs):
            return False
        self.chain.steps[:], self.chain.unused = other.chain.steps, other.chain.unused
        self.marks, self.variables, (end, names) = list(other.marks), other.variables, other.now
        sqrt = end.sqrt + start.sqrt - theirs.sqrt
        self.now = Named(replace(end, boxes=(*end.boxes, *more.elements()), sqrt=sqrt), names)
        return True

    def waypoints(self) -> Iterator[tuple[int, Named]]:
        """The number of steps and the diagram, at the start and at each mark."""
        start, state, done = self.chain.start, State(self.chain.start), 0
        for count in [0, *(count for count, _ in self.marks)]:
            for step in self.chain.steps[done:count]:
                step.run(state)
            done = count
            yield count, Named.now(start, state)

    def cut(self, count: int, now: Named) -> None:
        del self.chain.steps[count:]
        self.marks = [mark for mark in self.marks if mark[0] <= count]
        self.now = now


def shorten(left: Trail, right: Trail) -> None:
    """Stop both at the first diagram that they share, if they are small enough to compare."""
    if max(left.chain.start.variables, right.chain.start.variables) > 2 * _SMALL:
        return
    theirs = {canonical_fused(end[1].fused): end for end in reversed([*right.waypoints()])}
    pairs = ((end, theirs.get(canonical_fused(end[1].fused))) for end in left.waypoints())
    here, there = min(((a, b) for a, b in pairs if b), key=lambda pair: pair[0][0] + pair[1][0])
    left.cut(*here)
    right.cut(*there)


def outlined(lhs: Diagram, rhs: Diagram, left: Trail, right: Trail) -> tuple[Certificate, Proof]:
    """The certificate, unchecked, of two trails that end alike."""
    proof = joined(left.chain, right.chain, (left.now, right.now))
    marks = {side: [*map(list, t.marks)] for side, t in (("left", left), ("right", right))}
    return unfolded(assemble(lhs, rhs, proof)) | {"outline": marks | {"size": _MOST_SIZE}}, proof


class Stretch(NamedTuple):
    """A stage, and the steps that lead to it. They count along the proof, from left to right."""

    stage: Stage
    first: int
    last: int


def stages(certificate: Certificate) -> list[Stage]:
    """The diagrams of a proof that holds, from left side to right. The first has no move."""
    return [stretch.stage for stretch in stretches(certificate, admitted(certificate))]


def stretches(certificate: Certificate, replay: Replay) -> list[Stretch]:
    lhs, rhs = (parse(form.field(certificate, side, str), replay.dim) for side in ("lhs", "rhs"))
    left, right = (_side(certificate, replay, *pair) for pair in (("left", lhs), ("right", rhs)))
    total = left[-1][2] + right[-1][2]
    found = [(Stage(move, "forward", diagram), done) for move, diagram, done in left]
    for (_, diagram, done), (move, _, _) in reversed([*pairwise(right)]):
        found.append((Stage(move, "backward", diagram), total - done))
    # A stretch that comes back to where it began is left out.
    result: list[Stretch] = []
    keys: list[Hashable] = []
    most = form.field(form.field(certificate, "outline", dict, {}), "size", int, _MOST_SIZE)
    first = 0
    for stage, last in _thinned(found, most):
        if (name := _likeness(stage.diagram)) in keys:
            del result[keys.index(name) + 1 :], keys[keys.index(name) + 1 :]
        else:
            result.append(Stretch(stage, first, last))
            keys.append(name)
        first = last
    return result


def _likeness(diagram: Diagram) -> Hashable:
    if diagram.size <= QUICK_SIZE:
        return key(diagram)
    return diagram.size, len(diagram.generators), canonical_fused(fuse(diagram))


def _thinned(found: list[tuple[Stage, int]], most: int) -> Iterator[tuple[Stage, int]]:
    """Without the largest diagrams between the ends. Their moves go to the next that stays."""
    sizes = sorted((stage.diagram.size, place) for place, (stage, _) in enumerate(found[1:-1], 1))
    totals = accumulate(size for size, _ in sizes)
    dropped = {place for (_, place), total in zip(sizes, totals, strict=True) if total > most}
    moves: Counter[str] = Counter()
    for place, (stage, done) in enumerate(found):
        for part in stage.move.split(", "):
            move, _, count = part.removesuffix(")").partition(" (")
            moves[move] += int(count) if count.isdecimal() and len(count) < 12 else 1
        if place not in dropped:
            yield stage._replace(move=_spelled(moves)), done
            moves.clear()


def _spelled(moves: Counter[str]) -> str:
    return ", ".join(f"{move} ({count})" if count > 1 else move for move, count in moves.items())


def _side(
    certificate: Certificate, replay: Replay, side: str, diagram: Diagram
) -> list[tuple[str, Diagram, int]]:
    """Each move of one side, with the diagram and the number of steps after it."""
    steps = form.field(form.field(certificate, "proof", dict), side, list)
    marks = form.field(form.field(certificate, "outline", dict, {}), side, list, [])
    start = fuse(diagram)
    found, state, done = [("", diagram, 0), ("fuse", unfuse(start), 0)], State(start), 0
    for mark in [*marks[: 2 * _MOST_MARKS], [len(steps), "rewrite"]]:
        match mark:
            case [int(count), str(move)] if done <= count <= len(steps):
                for step in steps[done:count]:
                    replay.step(state, step)
                if count > done:
                    found.append((move, unfuse(Named.now(start, state).fused), count))
                done = count
            case _:
                raise Invalid("its outline does not fit its steps")
    return found
