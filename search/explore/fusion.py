"""Exploring up to the fusion of Z-spiders, from a run's root and from its target if it has one."""

import hashlib
import marshal
import time
from collections.abc import Callable
from typing import NamedTuple

from ...calculus.canonical import canonical_fused
from ...calculus.collector import without_collection
from ...calculus.diagram import Diagram
from ...calculus.fused import Fused, fuse
from ...calculus.spiders import folded
from ...calculus.text import parse
from ...db.store import Store
from ...db.store.dag import shortest_path
from ...db.store.graph import keyed
from ...db.store.runs import Batch, Run, Step, places, steps
from ...db.store.writer import Writer
from ...prover.search.frontier import (
    LEVEL_WIDTH,
    Frontier,
    Levels,
    Successor,
    Task,
    successors,
    towards,
)
from ...rules.matching.anatomy import Anatomy
from ...rules.matching.hypergraph import Hypergraph
from ...rules.matching.instances import weight
from .engines import Job, occurrences_by_cypher, occurrences_in_memory
from .settings import COSTS, DIRECTIONS, Progress, run_rules, run_settings

# A batch aims at this many rewrites, counted by the size of the diagrams, and is one transaction.
_BATCH_WEIGHT = 100_000
_BATCH_TASKS = 200


class _Known(NamedTuple):
    key: str
    depth: int
    side: int


def _name(canonical: Fused) -> bytes:
    """A short name for a fused form, by which a run knows the diagram before it is drawn."""
    boxes = [tuple(box) for box in canonical.boxes]
    parts = canonical.variables, canonical.inputs, canonical.outputs, boxes, canonical.sqrt
    # Version 2 of the format writes equal values alike, whether or not they are one object.
    return hashlib.blake2b(marshal.dumps(parts, 2), digest_size=16).digest()


class FusionExplorer:
    """The choice of each batch depends only on what is stored, so a resumed run is the same run.

    A batch that a limit cuts short is chosen again on resuming: its levels are not marked as tried,
    and the diagrams that it found wait until it is complete.
    """

    def __init__(self, store: Store, run: Run) -> None:
        self.store, self.run, self.settings = store, run, run_settings(run)
        self.levels = Levels(run_rules(run), DIRECTIONS[self.settings.direction])
        ends = [run.target, run.root] if run.target else []
        self.guides = [towards(fuse(store.diagram(key))) for key in ends]
        self.state = {"tasks": 0, "work": 0, "waiting": None, "too_large": False} | run.state
        breadth = self.settings.order == "breadth"
        self.frontier = Frontier[tuple[str, str, int]](0 if breadth else LEVEL_WIDTH)
        self.known: dict[bytes, _Known] = {}
        self.waiting: list[tuple[tuple[str, str, int], int, int, int, int]] = []
        self.too_deep = self.met = False
        self.count = run.diagrams
        for member, expanded, text, side, level in places(store, run.id):
            fused = canonical_fused(fuse(diagram := parse(text)))
            self.known[_name(fused)] = known = _Known(member.key, member.depth, side)
            if not expanded:
                self._wait(known, member.order, text, diagram, fused, level)
        self._release(self.count if self.state["waiting"] is None else self.state["waiting"])
        # The steps out of each diagram that has levels left, since two levels may find one step.
        self.stored: dict[str, set[tuple[str, str, str]]] = {}
        for step in steps(store, run.id, pending=True):
            self.stored.setdefault(step.source, set()).add(step[1:4])

    def go(self, progress: Progress, cancelled: Callable[[], bool]) -> Run:
        timeout = self.settings.timeout
        deadline = None if timeout is None else time.monotonic() + timeout

        def halt() -> str | None:
            progress(self.count, self.settings.max_diagrams)
            if deadline is not None and time.monotonic() >= deadline:
                return "timeout"
            return "interrupted" if cancelled() else None

        with Writer(self.store, self.run) as self.writer:
            stop = self._meeting()
            while stop is None:
                stop = (halt() or self._expand(halt)) if self.frontier else self._why_exhausted()
                if self.met:
                    stop, self.met = self._meeting() or stop, False
            self._write(Batch(), stop)
            return self.writer.finish()

    def _meeting(self) -> str | None:
        """`met`, if stored steps join the root to the target."""
        if self.run.target is None:
            return None
        self.writer.finish()
        path = shortest_path(self.store, self.run.id, self.run.root, self.run.target)
        if path is None:
            return None
        self.state["length"] = len(path)
        return "met"

    def _wait(
        self, known: _Known, order: int, text: str, diagram: Diagram, fused: Fused, level: int = 0
    ) -> None:
        limit, ordering = self.settings.max_depth, self.settings.order
        if limit is not None and known.depth >= limit:
            self.too_deep = True
            return
        if ordering != "size":
            cost = LEVEL_WIDTH * COSTS[ordering](diagram, known.depth)
        else:
            cost = self.guides[known.side](fused, known.depth) if self.guides else weight(fused)
        self.waiting.append(((known.key, text, known.depth), cost, order, known.side, level))

    def _release(self, below: int) -> None:
        for entry in self.waiting:
            if entry[2] < below:
                self.frontier.add(*entry)
        self.waiting = [entry for entry in self.waiting if entry[2] >= below]

    def _next_tasks(self) -> list[Task[tuple[str, str, int]]]:
        # Small at first, so that the search can follow what it finds.
        done, work = self.state["tasks"], self.state["work"]
        count = min(_BATCH_TASKS, 1 + done // 12, _BATCH_WEIGHT * done // max(work, 1))
        return self.frontier.take(max(1, count))

    @without_collection()
    def _expand(self, halt: Callable[[], str | None]) -> str | None:
        """Try one level each on a batch of diagrams. Returns why the run must stop, if it must."""
        tasks = self._next_tasks()
        sources = [Anatomy(parse(task.node[1])) for task in tasks]
        tried = [self.levels.at(s.host, task.level) for task, s in zip(tasks, sources, strict=True)]
        jobs = [Job(t.node[0], s.host, c[0]) for t, s, c in zip(tasks, sources, tried, strict=True)]
        if self.settings.engine == "memory":
            found = occurrences_in_memory(jobs)
        else:
            self.writer.wait_for(job.key for job in jobs if job.instances)
            found = occurrences_by_cypher(self.store, jobs)
        batch, work, stop = Batch(), 0, None
        if self.state["waiting"] is None:
            self.state["waiting"] = self.count
        for task, source, occurrences in zip(tasks, sources, found, strict=True):
            for successor in successors(source.host, occurrences):
                work += source.host.weight
                if stop := self._add(batch, task, source, successor):
                    break
            # Once the halves have met, the batch is finished, so that the result is the same.
            if stop := stop or (None if self.met else halt()):
                break
        if stop is None:
            for task, (_, later) in zip(tasks, tried, strict=True):
                if later is None:
                    batch.expanded.append(task.node[0])
                    self.stored.pop(task.node[0], None)
                else:
                    batch.levels[task.node[0]] = later
                    self.frontier.postpone(task, later)
            self.state["tasks"] += len(tasks)
            self.state["work"] += work
            self.state["waiting"] = None
            self._release(self.count)
        self._write(batch, "interrupted")
        return stop

    def _add(
        self, batch: Batch, task: Task[tuple[str, str, int]], source: Anatomy, found: Successor
    ) -> str | None:
        key, _, depth = task.node
        name, one = _name(found.result), found.instance
        if first := name not in self.known:
            diagram, limit = folded(found.result), self.settings.max_size
            if limit is not None and diagram.size > limit:
                self.state["too_large"] = True
                return None
            if self.count >= self.settings.max_diagrams:
                return "max-diagrams"
            item = keyed(diagram)
            self.known[name] = known = _Known(item.key, depth + 1, task.side)
            self._wait(known, self.count, item.text, diagram, found.result)
            self.count += 1
            batch.diagrams.append((item, known.depth))
            if task.side:
                batch.from_target.add(item.key)
        target = self.known[name]
        self.met |= target.side != task.side
        step = target.key, one.schema.name, "backward" if one.backward else "forward"
        if target.key != key and step not in (stored := self.stored.setdefault(key, set())):
            stored.add(step)
            place, use = source.place(found.occurrence), found.use(source.host).text()
            batch.steps.append(Step(key, *step, *place, target.depth > depth, first, use))
        return None

    def _write(self, batch: Batch, stop: str) -> None:
        batch.changes = {"stop": stop, "state": dict(self.state)}
        if stop != "interrupted" or not self.writer.started:
            batch.changes["settings"] = self.run.settings
        self.writer.add(batch)

    def _why_exhausted(self) -> str:
        """A run is called saturated only if no limit hid a rewrite from it."""
        if self.too_deep or self.state["too_large"]:
            return "max-depth" if self.too_deep else "max-size"
        self.writer.finish()
        hosts = (Hypergraph(fuse(parse(row[2]))) for row in places(self.store, self.run.id))
        # A list, so that the stream is read to its end.
        return "saturated" if all([*map(self.levels.are_complete, hosts)]) else "max-choices"
