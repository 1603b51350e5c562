"""From the rewrites that an engine found to the distinct, checked successors of a diagram."""

from collections.abc import Iterable
from typing import NamedTuple

from ...db.store.graph import Keyed, keyed
from ...rules.matching.patch import Host, apply
from ...rules.matching.uses import check_sound
from .engines import Found, Pulse


class Successor(NamedTuple):
    target: Keyed
    rule: str
    direction: str
    match: list[int]
    wires: list[int]


def successors(host: Host, found: Iterable[Found], pulse: Pulse = bool) -> list[Successor]:
    """One for each rule, direction and result, in an order that does not depend on the engine."""
    best: dict[tuple[int, str, str, str], Successor] = {}
    for plan, arities, patch in found:
        pulse()
        check_sound(plan.schema, tuple(arities.items()))
        target = keyed(apply(host, patch))
        wires = sorted(end // 2 for end in patch.cuts)
        new = Successor(target, plan.schema.name, plan.direction, sorted(patch.removed), wires)
        place = (target.diagram.size, target.key, new.rule, new.direction)
        if place not in best or new[3:] < best[place][3:]:
            best[place] = new
    return [best[place] for place in sorted(best)]
