"""Looking for a derivation between two schematic diagrams: from both ends, and by induction."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from typing import NamedTuple

from ...calculus.clock import tick
from ...rules.kernel.schemes.checker import Sides, at
from ...rules.kernel.schemes.counts import EXCESS, ONE, Count, Unstatable
from ...rules.kernel.schemes.diagrams import Chain, Schematic, instance
from ..budget import Spend, Stuck, capped
from ..frontier import InMemory, Offer, Search, Task
from .canonical import outline
from .derivations import Citation, Induction, Lemma, Use, followed, is_exact, whole
from .matching import Host, Matcher
from .patterns import FREE, Pattern, patterns, weight

# What it costs a diagram, in weight, to be one step further on, and to have to grow.
_PER_STEP, _TO_GROW = 1, 9
_COMMUTING_WORK = 1_000_000
# The atom that stands for the excess of d, in a lemma that holds whatever that is.
_GENERAL = "e~"


def general(lemma: Lemma, dim: Count, held: str = EXCESS) -> Citation:
    """The lemma with all of its atoms free, but for the one that is held."""
    atoms = sorted((lemma.sides[0].atoms | lemma.sides[1].atoms) - {EXCESS, held})
    return Citation(lemma, tuple((atom, (FREE + atom,)) for atom in atoms), dim)


def commuting(link: Schematic, dim: Count) -> Citation:
    """The lemma that one more link may stand at either end of a chain."""
    row = Schematic((ONE, ONE), ((0, ONE), (1, ONE)), chains=(Chain(link, "k", 0, 1),))
    sides = instance(row, {"k": ("k", ONE)}), instance(row, {"k": (ONE, "k")})
    searcher = Searcher([], dim, _COMMUTING_WORK)
    return general(Lemma("commute", sides, lambda: searcher.by_induction(sides, "k") or []), dim)


def rewrites(
    diagram: Schematic, known: Sequence[Pattern], growing: bool, spend: Spend
) -> Iterator[tuple[Use, Schematic]]:
    """The steps that make a diagram no larger, as a rule, or with `growing` all the others."""
    host = Host(diagram)
    for pattern in known:
        if pattern.grows == growing:
            for each in [ONE, *host.families] if pattern.is_repeatable else [ONE]:
                yield from Matcher(pattern, host, each, spend).rewrites(splitting=False)
        if growing and pattern.joined:
            yield from Matcher(pattern, host, ONE, spend).rewrites(splitting=True)


class _Ways(NamedTuple):
    """Steps from each side. Unless they have `met`, they lead to the lightest diagrams found."""

    left: tuple[Use, ...]
    right: tuple[Use, ...]
    met: bool

    def joined(self, between: Sequence[Use] = ()) -> list[Use]:
        return [*self.left, *between, *(use.reversed() for use in reversed(self.right))]


def _approach(sides: Sides, known: Sequence[Pattern], work: int) -> _Ways:
    ends, spend = [outline(side) for side in sides], capped(tick, work)
    if ends[0] == ends[1]:
        return _Ways((), (), True)

    def moves(task: Task) -> Iterator[tuple[Schematic, Use]]:
        found = rewrites(task.place.node, known, task.level > 0, spend)
        while not search.met and (step := next(found, None)):
            spend(10 + len(step[1].boxes))
            yield outline(step[1]), step[0]

    def offers(tasks: Sequence[Task]) -> Iterator[Offer[Use]]:
        """The steps that make a diagram larger are its second level."""
        return (Offer(moves(task), None if task.level else 1) for task in tasks)

    store = InMemory[Use](lambda diagram, depth, side: weight(diagram) + _PER_STEP * depth)
    search = Search(offers, store, level_cost=_TO_GROW)
    for side, end in enumerate(ends):
        search.enter(end, end, weight(end), side)
    with suppress(Stuck):
        while search and not search.met:
            search.grow()

    def way(start: Schematic, end: Schematic) -> tuple[Use, ...]:
        return tuple(use.reversed() if back else use for use, back in store.path(start, end))

    if search.met:
        return _Ways(way(*ends), (), True)
    reached = ([p.node for p in search.places.values() if p.side == side] for side in (0, 1))
    left, right = (way(end, min(own, key=weight)) for end, own in zip(ends, reached, strict=True))
    return _Ways(left, right, False)


class Searcher:
    """Finds derivations from some equations, with so much work for each search."""

    def __init__(self, citations: Sequence[Citation], dim: Count, work: int) -> None:
        self.citations, self.dim, self.work = citations, dim, work

    def _approach(self, sides: Sides, *more: Citation) -> _Ways:
        atoms = frozenset(sides[0].atoms | sides[1].atoms)
        known: dict[tuple[Schematic, Schematic], Pattern] = {}
        for citation in (*more, *self.citations):
            for pattern in patterns(citation, atoms):
                known.setdefault(pattern.outlines, pattern)
        return _approach(sides, [p for (old, new), p in known.items() if old != new], self.work)

    def path(self, sides: Sides, *more: Citation) -> list[Use] | None:
        """Steps from one side to the other, whatever they do to the power of sqrt."""
        ways = self._approach(sides, *more)
        return ways.joined() if ways.met else None

    def derivation(self, sides: Sides, depth: int = 2) -> list[Use] | None:
        """A path, or else an induction on some atom, whose base may need another.

        That is tried on the equation as it stands, and as the search has simplified it.
        """
        if (lightest := self._approach(sides)).met:
            return lightest.joined()
        for ways in dict.fromkeys([_Ways((), (), False), lightest]) if depth else ():
            ends = followed(sides[0], ways.left)[1], followed(sides[1], ways.right)[1]
            atoms = (end._replace(sqrt=()).atoms for end in ends)
            for atom in sorted(set[str]().union(*atoms), reverse=True):
                if uses := self.by_induction(ends, atom, depth):
                    return ways.joined(uses)
        return None

    def by_induction(self, sides: Sides, atom: str, depth: int = 1) -> list[Use] | None:
        """There is no induction on d, so for its atom this proves the equation at every count."""
        own = _GENERAL if atom == EXCESS else atom
        proofs: list[Induction] = []
        with suppress(Unstatable):
            lemma = Lemma("induction", at(sides, {atom: (own,)}), lambda: proofs[0])
            hypothesis = general(lemma, self.dim, own)
            first, later = (at(lemma.sides, {own: count}) for count in ((), (own, ONE)))
            step = self.path(later, hypothesis)
            if step is not None and is_exact(later, step):
                base = self.derivation(first, depth - 1)
                if base is not None and is_exact(first, base):
                    proofs.append(Induction(own, base, step))
                    return [whole(Citation(lemma, ((own, (atom,)),), self.dim))]
        return None
