"""Rewriting by hand: the rewrites that apply to one stored diagram, and adding them to a run."""

from collections.abc import Collection, Iterable, Iterator, Sequence
from contextlib import nullcontext
from functools import cached_property

from ...calculus.canonical import canonical_fused, relabelled
from ...calculus.diagram import Diagram
from ...calculus.errors import InputError
from ...calculus.fused import Fused, fuse
from ...calculus.spiders import folded
from ...db.readers import Readers
from ...db.store import Store
from ...db.store.fused import fuse_all
from ...db.store.graph import Keyed, keyed
from ...db.store.runs import Move, add_path
from ...rules.language.arithmetic import value
from ...rules.language.schema import Schema
from ...rules.matching.anatomy import Anatomy
from ...rules.matching.fusion import ANY_GROWTH
from ...rules.matching.levels import Trial
from ...rules.matching.match import Match
from ...rules.matching.patch import Host, apply
from ...rules.matching.patterns import patterns
from ...rules.matching.plan import plan
from ...rules.matching.uses import Use, check_sound
from .engines import Found, Job, by_cypher, by_memory, fused_matches

DEFAULT_MAX_GROWTH = 16


class DrawnRewrite:
    """One rule at one place of a diagram. Its result is worked out when it is first asked for.

    `match` has the generators of the source that it takes, and `wires` the plain wires.
    """

    use = None

    def __init__(self, host: Host, found: Found) -> None:
        one, arities, self._patch = found
        check_sound(one.schema, tuple(arities.items()))
        self._host, self.rule, self.direction = host, one.schema.name, one.direction
        self.growth = value(one.growth, arities)
        self.match = sorted(self._patch.removed)
        self.wires = sorted(end // 2 for end in self._patch.cuts)

    @cached_property
    def target(self) -> Keyed:
        return keyed(apply(self._host, self._patch))

    @cached_property
    def kept(self) -> dict[int, int]:
        """For each generator of the source that stays, its index in the target."""
        left = [k for k in range(len(self._host.diagram.generators)) if k not in self.match]
        order = relabelled(apply(self._host, self._patch))[1]
        return {left[old]: new for new, old in enumerate(order) if old < len(left)}


class FusedRewrite:
    """The same modulo fusion. `match` also has the generators that it only meets."""

    def __init__(self, source: Anatomy, found: Match) -> None:
        found.check_sound()
        assert found.pattern.schema is not None
        self.source, self._found, self.growth = source, found, found.growth
        self.rule, self.direction = found.pattern.schema.name, found.pattern.direction

    @cached_property
    def _place(self) -> tuple[list[int], list[int]]:
        return self.source.place(self._found)

    @property
    def match(self) -> list[int]:
        return self._place[0]

    @property
    def wires(self) -> list[int]:
        return self._place[1]

    @cached_property
    def result(self) -> Fused:
        return self._found.result()

    @cached_property
    def target(self) -> Keyed:
        return keyed(folded(canonical_fused(self.result)))

    @cached_property
    def kept(self) -> dict[int, int]:
        return self.source.kept(self._found, self.target.diagram)

    @cached_property
    def use(self) -> Use:
        return self._found.use()


Rewrite = DrawnRewrite | FusedRewrite


def rewrites(
    store: Store,
    key: str,
    schemas: Iterable[Schema],
    touching: Collection[int] | None = None,
    max_growth: int = DEFAULT_MAX_GROWTH,
    engine: str = "memory",
    modulo: str | None = "fusion",
    diagram: Diagram | None = None,
) -> list[Rewrite]:
    """The rewrites of a stored diagram in both directions, those that shrink it most first.

    With `touching`, only those that match one of these generators are given. Passing the stored
    `diagram` saves reading it.
    """
    diagram = diagram or store.diagram(key)
    if not set(touching or ()) <= set(range(len(diagram.generators))):
        raise InputError(f"diagram {key} has no such generator")
    rules = [(schema, backward) for schema in schemas for backward in (False, True)]
    with Readers(store.database) if engine == "cypher" else nullcontext() as readers:
        if readers and modulo:
            fuse_all(store.change, [key])
        found = list(
            (_modulo_fusion if modulo else _as_drawn)(readers, key, diagram, rules, max_growth)
        )
    chosen = (one for one in found if touching is None or not set(touching).isdisjoint(one.match))
    return sorted(chosen, key=lambda r: (r.growth, r.rule, r.direction, r.match, r.wires))


def _modulo_fusion(
    readers: Readers | None, key: str, diagram: Diagram, rules: list[tuple[Schema, bool]], most: int
) -> Iterator[Rewrite]:
    source = Anatomy(diagram)
    every = (one for rule in rules for one in patterns(*rule) if source.host.has(one.needs))
    trials = [Trial(one, (ANY_GROWTH[0], most)) for one in every]
    for found, _ in next(fused_matches(readers, [Job(key, source.host, trials)])):
        yield from (FusedRewrite(source, match) for match in found)


def _as_drawn(
    readers: Readers | None, key: str, diagram: Diagram, rules: list[tuple[Schema, bool]], most: int
) -> Iterator[Rewrite]:
    host = Host(diagram)
    scope = {key: host}, [plan(*rule) for rule in rules], host.size + most
    found = next(by_cypher(readers, *scope) if readers else by_memory(*scope))
    return (DrawnRewrite(host, one) for one in found)


def add_rewrite(store: Store, run_id: str, key: str, rewrite: Rewrite) -> str:
    """Store one of the `rewrites` of a diagram of the run, and return the key of its result."""
    use = rewrite.use and rewrite.use.text()
    step = rewrite.rule, rewrite.direction, rewrite.match, rewrite.wires, use
    return add_path(store, run_id, key, [Move(rewrite.target.diagram, *step)])[0]


def add_steps(store: Store, run_id: str, key: str, uses: Sequence[Use]) -> list[str]:
    """Store a chain of uses of rules that starts at a diagram of the run, and return its keys.

    The kernel checks each use. A use that leaves the fused form as it is makes no step.
    """
    now, moves = canonical_fused(fuse(store.diagram(key))), []
    for use in uses:
        use.check_sound()
        if canonical_fused(use.before) != now:
            raise InputError(f"rule {use.rule} is used on another diagram than the chain is at")
        if (after := canonical_fused(use.after)) != now:
            moves.append(Move(folded(now := after), use.rule, use.direction, use=use.text()))
    return add_path(store, run_id, key, moves)
