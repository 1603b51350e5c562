"""Growing a run's derivation DAG, one batch of its frontier at a time, in either mode."""

import time
from collections.abc import Callable, Hashable, Iterator, Sequence
from typing import Any

from ...calculus.collector import without_collection
from ...calculus.text import parse
from ...db.readers import Readers
from ...db.store import Store
from ...db.store.dag import shortest_path
from ...db.store.runs import Batch, Mark, Run, Step, places, steps
from ...db.store.writer import Writer
from ...prover.frontier import Offer, Place, Search, Task
from .modes import AsDrawn, ModuloFusion, Node, Rewritten
from .settings import Progress, run_settings

# A batch is stored in pieces of the size that Neo4j commits fastest, in generators and legs.
# A diagram modulo fusion counts thrice, for its second graph and its longer steps.
# The first is small, since the server has nothing to do until it is ready.
_FIRST_PIECE, _PIECE = 4000, 16_000
_PULSE_SECONDS = 0.05


class _Stop(Exception):
    """The run must stop, for the reason given."""


class Driver:
    """The store of a `Search` that is a run. A resumed run is the same run, since the choice of
    each batch depends only on what is stored.

    A batch counts as done when its last piece is stored. One that was cut short is chosen again on
    resuming, and `waiting` in the run's state says from which diagram on it had found them.
    """

    def __init__(
        self,
        store: Store,
        run: Run,
        progress: Progress,
        cancelled: Callable[[], bool],
        began: float,
    ) -> None:
        self.store, self.run, self.settings = store, run, run_settings(run)
        self.progress, self.cancelled = progress, cancelled
        timeout = self.settings.timeout
        self.deadline, self.looked = float("inf") if timeout is None else began + timeout, began
        self.mode = (ModuloFusion if self.settings.modulo else AsDrawn)(store, run, self.pulse)
        self.state = {**dict.fromkeys(self.mode.counters, 0), "waiting": None} | run.state
        self.search = Search(self._offers, self, self.settings.max_depth, self.mode.level_cost)
        self.search.met = run.target is not None
        self.writer = Writer(store, run)
        self.readers = Readers(store.database, self.writer.writes)
        self.batch, self.room = Batch(), _FIRST_PIECE
        # What the batch that was cut short had found, which waits until that batch is complete.
        self.held: list[tuple[Place, int, int]] = []
        # The steps out of each unexpanded diagram, since two levels may find one step.
        self.stored: dict[str, set[tuple[str, str, str]]] = {}

    def go(self) -> Run:
        with self.readers, self.writer:
            try:
                self._load()
                stop = self._grow()
            except _Stop as stopped:
                # What a search has found stands, even if it was cut short.
                stop = self._meeting() or stopped.args[0]
            self._write(stop)
            return self.writer.finish()

    def halt(self) -> None:
        self.progress(max(len(self.search.places), self.run.diagrams), self.settings.max_diagrams)
        self.looked = time.monotonic()
        if self.looked >= self.deadline:
            raise _Stop("timeout")
        if self.cancelled():
            raise _Stop("interrupted")

    def pulse(self, work: int = 0) -> None:
        """`halt`, for the inner loops."""
        if time.monotonic() > self.looked + _PULSE_SECONDS:
            self.halt()

    def _load(self) -> None:
        waiting = self.state["waiting"]
        for member, expanded, text, side, level in places(self.store, self.run.id):
            self.pulse()
            place = Place(member.order, member.depth, side, Node(member.key, text))
            name, cost = self.mode.recalled(place, expanded)
            self.search.places[name] = place
            if not expanded and waiting is not None and member.order >= waiting:
                self.held.append((place, cost, level))
            elif not expanded:
                self.search.queue(place, cost, level)
        for step in steps(self.store, self.run.id, pending=True):
            self.pulse()
            self.stored.setdefault(step.source, set()).add(step[1:4])

    def _grow(self) -> str:
        # A batch that was cut short is finished first, so that the run is the same whenever it met.
        is_whole = self.state["waiting"] is None or self.run.stop == "met" or not self.search
        while not (is_whole and (met := self._meeting())):
            if not self.search:
                self.writer.finish()
                return (
                    "max-depth" if self.search.too_deep else self.mode.why_exhausted(self._texts())
                )
            self.halt()
            self._expand()
            is_whole = True
        return met

    def _texts(self) -> Iterator[Any]:
        for place in self.search.places.values():
            self.pulse()
            yield parse(place.node.text)

    def _meeting(self) -> str | None:
        """`met`, if the halves have touched and stored steps join the root to the target."""
        if not self.search.met or self.run.target is None:
            return None
        self.search.met = False
        if self.batch.steps:
            self._write()
        self.writer.finish()
        path = shortest_path(self.store, self.run.id, self.run.root, self.run.target)
        if path is None:
            return None
        self.state["length"] = len(path)
        return "met"

    @without_collection()
    def _expand(self) -> None:
        tasks, work = self.mode.counters
        if self.state["waiting"] is None:
            self.state["waiting"] = len(self.search.places)
        self.room, self.mode.work = _FIRST_PIECE, 0
        count = self.mode.batch_size(self.state[tasks], self.state[work])
        # The newest diagrams may not be stored yet, and Cypher can meanwhile match the others.
        done = self.search.grow(count, oldest_first=self.run.is_fused)
        for task, later in done:
            self.batch.marks.append(
                Mark(key := task.place.node.key, later, *self.mode.tried(task, later))
            )
            if later is None:
                self.stored.pop(key, None)
        while self.held:
            self.search.queue(*self.held.pop())
        self.state[tasks] += len(done)
        self.state[work] += self.mode.work
        self.state["waiting"] = None
        self._write()

    def _offers(self, tasks: Sequence[Task]) -> Iterator[Offer[Rewritten]]:
        readers = self.readers if self.settings.engine == "cypher" else None
        for count, offer in enumerate(self.mode.offers(tasks, readers)):
            if count:
                self.halt()
            yield offer

    def admit(self, source: Place, name: Hashable, move: Rewritten) -> tuple[Node, int] | None:
        if not self.mode.allows(source, move):
            return None
        if len(self.search.places) >= self.settings.max_diagrams:
            raise _Stop("max-diagrams")
        item, depth = move.target, source.depth + 1
        self.batch.diagrams.append((item, depth))
        if source.side:
            self.batch.from_target.add(item.key)
        return Node(item.key, item.text), self.mode.cost(move, depth, source.side)

    def link(self, source: Place, target: Place, move: Rewritten, first: bool) -> None:
        step = target.node.key, move.rule, move.direction
        stored = self.stored.setdefault(source.node.key, set())
        if step not in stored and (record := self.mode.record(source, target, move)):
            stored.add(step)
            match, wires, use = record
            deepens = target.depth > source.depth
            self.batch.steps.append(Step(source.node.key, *step, match, wires, deepens, first, use))
            self.room -= (1 + move.target.diagram.size) * (3 if use else 1) if first else 0
            if self.room <= 0:
                self._write()
                self.room = _PIECE

    def _write(self, stop: str = "interrupted") -> None:
        batch, self.batch = self.batch, Batch()
        batch.changes = {"stop": stop, "state": self.state | self.mode.notes}
        if stop != "interrupted" or not self.writer.started:
            batch.changes["settings"] = self.run.settings
        self.writer.add(batch)
