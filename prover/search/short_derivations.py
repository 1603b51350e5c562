"""A short derivation by a bidirectional search modulo fusion, with no database."""

from collections.abc import Callable, Iterator, Sequence

from ...calculus.canonical import canonical_fused
from ...calculus.diagram import Diagram
from ...calculus.fused import Fused, fuse
from ...rules.language.schema import Schema
from ...rules.matching.fusion import matches
from ...rules.matching.hypergraph import Hypergraph
from ...rules.matching.levels import Levels, Trial
from ...rules.matching.match import Match
from ...rules.matching.uses import Use
from ..frontier import InMemory, Offer, Search, Task, towards, with_definitions


def short_derivation(
    lhs: Diagram,
    rhs: Diagram,
    schemas: Sequence[Schema],
    spend: Callable[[int], None],
    most_steps: int | None = None,
) -> list[Use] | None:
    """The uses of rules that lead from one diagram to the other, or None if the search ends first.

    `spend` is told of the work, counted in boxes, and ends the search by raising an exception.
    """
    ends = [canonical_fused(fuse(side)) for side in (lhs, rhs)]
    if ends[0] == ends[1]:
        return []
    every = with_definitions(schemas, lhs.dim)
    levels = Levels((schema, backward) for schema in every for backward in (False, True))
    guides = [towards(end) for end in reversed(ends)]

    def rewrites(host: Hypergraph, trials: list[Trial]) -> Iterator[tuple[Fused, Match]]:
        for pattern, growth in trials:
            for match in matches(pattern, host, spend, growth=growth):
                match.check_sound()
                spend(4 * (1 + len((result := match.result()).boxes)))
                yield canonical_fused(result), match

    def moves(tasks: Sequence[Task]) -> Iterator[Offer[Match]]:
        for task in tasks:
            trials, later = levels.at(host := Hypergraph(task.place.node), task.level)
            spend(1 + len(host.boxes))
            yield Offer(rewrites(host, trials), later)

    store = InMemory[Match](lambda fused, depth, side: guides[side](fused, depth))
    search = Search(moves, store, most_steps)
    for side, end in enumerate(ends):
        search.enter(end, end, guides[side](end, 0), side)
    while search:
        search.met = False
        search.grow()
        if search.met and len(path := store.path(*ends)) <= (most_steps or len(path)):
            return [match.use().reversed() if back else match.use() for match, back in path]
    return None
