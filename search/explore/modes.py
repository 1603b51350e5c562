"""What differs between exploring as drawn and modulo fusion: the moves, and what they cost."""

from collections.abc import Callable, Hashable, Iterable, Iterator, Sequence
from typing import Any, NamedTuple

from ...calculus.canonical import canonical_fused, fused_name
from ...calculus.diagram import Diagram
from ...calculus.errors import ZhxError
from ...calculus.fused import Fused, fuse
from ...calculus.text import parse
from ...db.readers import Readers
from ...db.store import Store
from ...db.store.runs import Run
from ...prover.frontier import Offer, Place, Task, towards
from ...rules.language.arithmetic import value
from ...rules.matching.anatomy import Anatomy
from ...rules.matching.hypergraph import Hypergraph, weight
from ...rules.matching.levels import LEVEL_WIDTH, Levels
from ...rules.matching.matcher import matches
from ...rules.matching.patch import Host
from ...rules.matching.plan import plan
from .engines import Job, by_cypher, by_memory, fused_matches
from .rewrites import FusedRewrite
from .settings import COSTS, directed_rules, run_settings
from .successors import successors

# A `Successor` as drawn, and a `FusedRewrite` modulo fusion.
Rewritten = Any
# The generators and the plain wires that a step matched, and the text of its use.
Record = tuple[Sequence[int], Sequence[int], str | None]


class Node(NamedTuple):
    key: str
    text: str


class AsDrawn:
    """Every rule is tried on a diagram at once, and the name of a diagram is its key."""

    # The names under which a run's state counts its tasks, and the `work` that they gave.
    counters = "expanded", "rewrites"
    level_cost = 0

    def __init__(self, store: Store, run: Run, pulse: Callable[..., None]) -> None:
        self.settings, self.pulse = run_settings(run), pulse
        self.max_size = self.settings.max_size or 0
        self.plans = [plan(*rule) for rule in directed_rules(run)]
        self.work, self.notes = 0, dict[str, bool]()

    def batch_size(self, done: int, work: int) -> int:
        """Small at first, so that the search can follow what it finds. It aims at 4,000 steps."""
        aim = min(4000, 200_000 // (self.max_size + 1))
        return min(500, 1 + done // 4, max(1, aim * done // max(work, 1)))

    def recalled(self, place: Place, expanded: bool) -> tuple[Hashable, int]:
        """The name and the cost of a stored diagram."""
        cost = 0 if expanded else COSTS[self.settings.order](parse(place.node.text), place.depth)
        return place.node.key, cost

    def cost(self, move: Rewritten, depth: int, side: int) -> int:
        return COSTS[self.settings.order](move.target.diagram, depth)

    def offers(self, tasks: Sequence[Task], readers: Readers | None) -> Iterator[Offer[Rewritten]]:
        hosts = {task.place.node.key: Host(parse(task.place.node.text)) for task in tasks}
        scope = hosts, self.plans, self.max_size, self.pulse
        found = by_cypher(readers, *scope) if readers else by_memory(*scope)
        for host, patches in zip(hosts.values(), found, strict=True):
            self.work += len(results := successors(host, patches, self.pulse))
            yield Offer([(one.target.key, one) for one in results])

    def allows(self, source: Place, move: Rewritten) -> bool:
        return True

    def record(self, source: Place, target: Place, move: Rewritten) -> Record | None:
        return move.match, move.wires, None

    def tried(self, task: Task, later: int | None) -> tuple[list[str] | None, bool]:
        return None, False

    def why_exhausted(self, diagrams: Iterable[Diagram]) -> str:
        """A run is called saturated only if no limit hid a rewrite from it."""
        overflowed = False
        for host in map(Host, diagrams):
            for one in self.plans:
                found = matches(one, host, self.pulse)
                growths = (value(one.growth, match.arities) for match in found)
                if any(host.size + growth > self.max_size for growth in growths):
                    return "max-size"
            overflowed |= host.overflowed
        return "max-choices" if overflowed else "saturated"


class ModuloFusion:
    """Rules are tried in levels, and a diagram is known by its fused form before it is drawn."""

    counters = "tasks", "work"

    def __init__(self, store: Store, run: Run, pulse: Callable[..., None]) -> None:
        self.settings, self.pulse = run_settings(run), pulse
        self.levels = Levels(directed_rules(run))
        self.level_cost = 0 if self.settings.order == "breadth" else LEVEL_WIDTH
        ends = [run.target, run.root] if run.target else []
        self.guides = [towards(fuse(store.diagram(key))) for key in ends]
        self.work = 0
        self.notes = {name: run.state.get(name, False) for name in ("too_large", "flooded")}
        # The diagrams of the batch, and those of them from which a limit hid a rewrite.
        self.hosts: dict[str, Hypergraph] = {}
        self.partial: set[str] = set()

    def batch_size(self, done: int, work: int) -> int:
        """Small at first. It aims at 100,000 spiders, boxes and legs in all the results."""
        return max(1, min(280, 1 + done // 12, 100_000 * done // max(work, 1)))

    def recalled(self, place: Place, expanded: bool) -> tuple[Hashable, int]:
        fused = fuse(diagram := parse(place.node.text))
        return fused_name(fused), self._cost(diagram, fused, place.depth, place.side)

    def cost(self, move: FusedRewrite, depth: int, side: int) -> int:
        return self._cost(move.target.diagram, move.result, depth, side)

    def _cost(self, diagram: Diagram, fused: Fused, depth: int, side: int) -> int:
        if self.settings.order != "size":
            return LEVEL_WIDTH * COSTS[self.settings.order](diagram, depth)
        return self.guides[side](fused, depth) if self.guides else weight(fused)

    def offers(self, tasks: Sequence[Task], readers: Readers | None) -> Iterator[Offer[Rewritten]]:
        sources, jobs, laters = [], [], []
        for _, place, level in tasks:
            self.pulse()
            sources.append(source := Anatomy(parse(place.node.text)))
            trials, later = self.levels.at(source.host, level)
            jobs.append(Job(place.node.key, source.host, trials))
            laters.append(later)
        self.hosts, self.partial = {job.key: job.host for job in jobs}, set()
        found = fused_matches(readers, jobs, self.pulse, self.settings.where)
        for job, source, later, own in zip(jobs, sources, laters, found, strict=True):
            yield Offer(self._moves(job, source, own), later)

    def _moves(
        self, job: Job, source: Anatomy, found: Iterable[tuple[list[Any], bool]]
    ) -> Iterator[tuple[Hashable, FusedRewrite]]:
        for some, are_all in found:
            if not are_all:
                self.notes["flooded"] = True
                self.partial.add(job.key)
            for match in some:
                self.pulse()
                self.work += job.host.weight
                rewrite = FusedRewrite(source, match)
                yield fused_name(rewrite.result), rewrite

    def allows(self, source: Place, move: FusedRewrite) -> bool:
        limit = self.settings.max_size
        if limit is None or move.target.diagram.size <= limit:
            return True
        self.notes["too_large"] = True
        self.partial.add(source.node.key)
        return False

    def record(self, source: Place, target: Place, move: FusedRewrite) -> Record | None:
        if source.order == target.order:
            return None
        use = move.use
        # A filter is the user's own Cypher, so what passes it is taken on no trust.
        if self.settings.where is not None:
            ends = (use.before, move.source.host.fused), (use.after, move.result)
            if any(canonical_fused(one) != canonical_fused(other) for one, other in ends):
                raise ZhxError(f"the kernel rejects a step by {move.rule} that the filter gave")
        return move.match, move.wires, use.text()

    def tried(self, task: Task, later: int | None) -> tuple[list[str] | None, bool]:
        """The rules that are now tried in full, and whether a limit or a filter hid a rewrite."""
        key = task.place.node.key
        if key in self.partial or self.settings.where is not None:
            return None, True
        return self.levels.finished(self.hosts[key], later), False

    def why_exhausted(self, diagrams: Iterable[Diagram]) -> str:
        if self.notes["too_large"]:
            return "max-size"
        if self.settings.where is not None:
            return "filtered"
        hosts, every = (Hypergraph(fuse(one)) for one in diagrams), list(self.levels.rules)
        whole = not self.notes["flooded"] and all(
            self.levels.finished(h, None) == every for h in hosts
        )
        return "saturated" if whole else "max-choices"
