"""A whole hunt: the census, its classes, and the verdicts, stored as they come."""

import time
from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from dataclasses import asdict
from functools import partial
from pathlib import Path
from typing import NamedTuple

from ...calculus.errors import InputError
from ...calculus.files import write_file
from ...calculus.fused import Fused
from ...db.store import Store
from ...db.store.hunts import (
    MatrixClass,
    add_classes,
    get_hunt,
    open_hunt,
    set_families,
    stored_classes,
)
from ...prover.budget import Interrupted, Meter, limited
from .adoption import families
from .census import census
from .classes import Task, digests, settle_all
from .findings import Findings
from .quest import Quest
from .workers import Cancelled, Map, cores, workers

Progress = Callable[[str, int, int], None]
"""Told the stage, and how much of it is done out of how much."""

# Below this, starting other processes takes longer than the hunt.
_FEW_DIAGRAMS = 300
_MATRICES_PER_TASK, _DIAGRAMS_PER_TASK = 500, 20
_STORE_SECONDS = 1.0


def hunt(
    quest: Quest,
    store: Store | None = None,
    *,
    jobs: int | None = None,
    scheduler: str | None = None,
    proofs: str | Path | None = None,
    progress: Progress = lambda stage, done, total: None,
    cancelled: Cancelled = lambda: False,
    timeout: float | None = None,
    grouped: bool = True,
) -> Findings:
    """Settle every class of a census. With a store, go on from where the same quest stopped.

    `proofs` is a folder for the certificates. If it is cancelled or the time runs out, the findings
    are not `finished`. Unless they are `grouped`, the unproved equations are not put in families.

    >>> from zhx.search.hunt.quest import Theory
    >>> hunt(Quest(Theory.of(3, "paper"), wires=0, size=4)).totals
    Counts(diagrams=17, classes=7, proved=10, underivable=0, open=0)
    """
    findings, folder = Findings(quest), None if proofs is None else folder_for(proofs)
    with limited(timeout, cancelled) as meter, suppress(Interrupted):
        _settle(findings, store, _Place(jobs, scheduler, meter), folder, progress)
        _group(findings, store, progress, grouped)
    return findings


class _Place(NamedTuple):
    jobs: int | None
    scheduler: str | None
    meter: Meter


def _settle(
    findings: Findings, store: Store | None, place: _Place, folder: Path | None, progress: Progress
) -> None:
    quest, theory = findings.quest, findings.quest.theory
    diagrams: list[Fused] = []
    for size, level in enumerate(census(theory.dim, quest.wires, quest.size, quest.labels or ())):
        diagrams += level
        progress("Listing diagrams", size, quest.size)
        place.meter.look()
    jobs = place.jobs or (cores() if len(diagrams) > _FEW_DIAGRAMS else 1)

    unmanned = partial(progress, "Waiting for a Dask worker", 0, 1)
    with workers(jobs, place.scheduler, place.meter.is_over, unmanned) as run:
        classes = _classes(diagrams, run, progress)
        place.meter.look()
        waiting = dict(enumerate(classes))

        def take(settled: Iterable[MatrixClass]) -> None:
            for found in settled:
                del waiting[found.number]
                findings.add([found])
                for equation in found.equations:
                    if folder and (text := equation.certificate):
                        write_file(folder / f"{equation.verdict}-{equation.name}.json", text)

        if store:
            facts = {"dim": theory.dim, "wires": quest.wires, "size": quest.size}
            facts |= {"diagrams": len(diagrams), "classes": len(classes)}
            names = {"rules": [name for name, _ in theory.rules]}
            open_hunt(store, quest.id, facts | names, asdict(quest))
            take(stored_classes(store, quest.id, proofs=bool(folder)))
            findings.resumed = len(classes) - len(waiting)

        progress("Settling classes", findings.totals.diagrams, len(diagrams))
        tasks = list(_tasks(quest, waiting, keep=bool(store or folder)))
        for batch in _batches(run(settle_all, tasks)):
            if store:
                add_classes(store, quest.id, batch)
            take(batch)
            progress("Settling classes", findings.totals.diagrams, len(diagrams))
    if waiting:
        raise Interrupted("cancelled")


def _group(findings: Findings, store: Store | None, progress: Progress, grouped: bool) -> None:
    quest = findings.quest
    heads = get_hunt(store, quest.id).heads if store else None
    if heads is None and grouped:
        heads = {}
        for done, verdict in enumerate(("underivable", "open")):
            progress("Choosing the smallest", done, 2)
            heads |= families(quest.theory, findings.equations(verdict))
        if store:
            set_families(store, quest.id, heads)
    findings.finished, findings.heads = True, heads or {}
    findings.follows = {name: name != head for name, head in findings.heads.items()}


def folder_for(path: str | Path) -> Path:
    try:
        Path(path).mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(f"cannot be made a folder ({error.strerror})", str(path)) from None
    return Path(path)


def _classes(diagrams: list[Fused], run: Map, progress: Progress) -> list[list[Fused]]:
    """In the order of their first diagrams, whatever the order in which workers answer."""
    starts = range(0, len(diagrams), _MATRICES_PER_TASK)
    named: dict[int, list[str]] = {}
    for start, names in run(digests, ((k, diagrams[k : k + _MATRICES_PER_TASK]) for k in starts)):
        named[start] = names
        progress("Comparing matrices", sum(map(len, named.values())), len(diagrams))
    classes: dict[str, list[Fused]] = {}
    for start, names in sorted(named.items()):
        for place, name in enumerate(names, start):
            classes.setdefault(name, []).append(diagrams[place])
    return list(classes.values())


def _tasks(quest: Quest, classes: dict[int, list[Fused]], keep: bool) -> Iterator[Task]:
    """The largest classes first, so that none is left to run alone at the end."""
    bundle: list[tuple[int, list[Fused]]] = []
    for item in sorted(classes.items(), key=lambda item: -len(item[1])):
        bundle.append(item)
        if sum(len(members) for _, members in bundle) >= _DIAGRAMS_PER_TASK:
            yield Task(quest.theory, bundle, keep)
            bundle = []
    if bundle:
        yield Task(quest.theory, bundle, keep)


def _batches(results: Iterable[list[MatrixClass]]) -> Iterator[list[MatrixClass]]:
    """Quick results are gathered for a moment, to share a transaction."""
    batch: list[MatrixClass] = []
    due = 0.0
    with suppress(Interrupted):  # what is settled so far is kept
        for classes in results:
            batch += classes
            if time.monotonic() > due:
                yield batch
                batch, due = [], time.monotonic() + _STORE_SECONDS
    if batch:
        yield batch
