"""Checking a database: whole diagrams under the right keys, real rewrites, and acyclic runs."""

import zlib
from collections import Counter
from collections.abc import Callable, Iterable, Iterator
from itertools import groupby
from typing import Any, NamedTuple

from ...calculus.plurals import counted
from ...calculus.text import parse
from ...db.store.dag import shortest_path
from ...db.store.deletion import finish_deletions
from ...db.store.diagrams import Store
from ...db.store.fused import unfused_keys
from ...db.store.hunts import Hunt, list_hunts, stored_classes
from ...db.store.records import IMPORTING
from ...db.store.runs import Member, Run, Step, list_runs, steps
from ...db.store.runs import places as stored_places
from ...rules.kernel.certificate import loads
from ...rules.kernel.checker import check
from ...rules.library import carried_proof
from ..hunt.quest import Quest
from ..hunt.workers import Map, cores, workers
from . import attempts
from .graph_checks import page_faults, pages
from .step_checks import Bundle, bundle_faults

MOST_PROBLEMS = 100
# Fewer diagrams and steps are checked before other processes have started. One process reads for
# all of them, and cannot keep more busy.
_LEAST_SHARED, _MOST_WORKERS = 20_000, 6
_BUNDLE = 5000
_HUNT_COUNTS = ("settled", "proved", "underivable", "open")

_ORPHANS = """
RETURN COUNT {
  MATCH (part:Generator|Boundary) WHERE part.legs IS NOT NULL AND NOT EXISTS { ()-[:HAS]->(part) }
}, COUNT {
  MATCH (part:Spider|Box) WHERE part.index IS NOT NULL AND (part.inner IS NOT NULL OR part.copy > 0)
    AND NOT EXISTS { ()-[:SPIDER|BOX]->(part) }
}
"""
_STEP_COUNTS = """
MATCH (:Diagram)-[step:STEP|REVISIT]->() WHERE step.run IS NOT NULL AND step.match IS NOT NULL
RETURN step.run, count(*)
"""


class Report(NamedTuple):
    diagrams: int
    runs: int
    steps: int
    problems: list[str]


def verify(store: Store, progress: Callable[[int, int], None] = lambda done, total: None) -> Report:
    """Check everything that zhx has stored. No other command should be writing meanwhile."""
    finish_deletions(store)
    read, runs = store.database.read, list_runs(store)
    total = read("MATCH (g:Diagram) RETURN count(g)")[0][0] + sum(run.steps for run in runs)
    counts: Counter[object] = Counter()
    jobs = min(cores(), _MOST_WORKERS) if total > _LEAST_SHARED else 1
    with workers(jobs, None, bool, lambda: None) as each:

        def checked(function: Callable[[Any], Any], tasks: Iterable[Any]) -> Iterator[Any]:
            """`each`, with the progress told."""
            for number, faults in each(function, tasks):
                counts[function] += number
                progress(counts.total(), total)
                yield number, faults

        problems = sorted(fault for _, own in checked(page_faults, pages(store)) for fault in own)
        for run in runs:
            problems += (f"run {run.id}: {fault}" for fault in run_faults(store, run, checked))
    kinds = "generators or boundary points", "spiders or boxes"
    for orphans, kind in zip(read(_ORPHANS)[0].values(), kinds, strict=True):
        problems += [f"{orphans} {kind} belong to no diagram"] * bool(orphans)
    stored = {row[0]: row[1] for row in read(_STEP_COUNTS)}
    for run in runs:
        if (number := stored.pop(run.id, 0)) != run.steps:
            problems.append(
                f"run {run.id}: it has {counted(number, 'step')}, but should have {run.steps}"
            )
    problems += (
        f"{number} steps belong to run {name}, which is gone" for name, number in stored.items()
    )
    for hunt in list_hunts(store):
        problems += (f"hunt {hunt.id}: {fault}" for fault in _hunt_faults(store, hunt))
    if len(problems) > MOST_PROBLEMS:
        problems[MOST_PROBLEMS:] = [f"and {len(problems) - MOST_PROBLEMS:,} more"]
    return Report(counts[page_faults], len(runs), sum(run.steps for run in runs), problems)


def _hunt_faults(store: Store, hunt: Hunt) -> Iterator[str]:
    verdicts: Counter[str] = Counter()
    own = Quest.from_json(hunt.settings).theory.parsed
    behind = {name for rule in own if rule.proof for name in carried_proof(rule)["rules"]}
    for found in stored_classes(store, hunt.id, proofs=True):
        verdicts.update(["settled", *(e.verdict for e in found.equations if not e.besides)])
        for equation in (e for e in found.equations if e.verdict != "open"):
            try:
                checked = check(certificate := loads(equation.certificate or ""))
                claim = equation.verdict, parse(equation.lhs), parse(equation.rhs)
            except (ValueError, TypeError, zlib.error):
                yield f"the certificate of equation {equation.name} does not hold"
                continue
            # A proof may use fewer rules than the hunt has, and a model must satisfy them all.
            used, given = set(checked.rules), set(hunt.rules)
            fits = used <= given | behind if equation.verdict == "proved" else used >= given
            # The first release stored as underivable what may now be checked as open.
            if not fits or (certificate["verdict"], checked.lhs, checked.rhs) != claim:
                yield f"the certificate of equation {equation.name} shows something else"
    if any(verdicts[name] != getattr(hunt, name) for name in _HUNT_COUNTS):
        yield "its counts are not those of its equations"


def run_faults(store: Store, run: Run, each: Map = map) -> Iterator[str]:
    """What is wrong with a run. `each` says where its steps are replayed."""
    places: dict[str, Member] = {}
    texts: dict[str, str] = {}
    orders = []
    roots = {run.root}
    for member, _, text, side, _ in stored_places(store, run.id):
        if side and member.depth == 0:
            roots.add(member.key)
        places[member.key], texts[member.key] = member, text
        orders.append(member.order)
        if text is None:
            yield f"diagram {member.key} has no text"
    if run.stop == IMPORTING:
        return
    if Counter(orders) != Counter(range(run.diagrams)) or len(places) != run.diagrams:
        yield f"its diagrams are not the {run.diagrams} that it should have"
    if not all(isinstance(member.depth, int) for member in places.values()):
        yield "a diagram has no depth"
        return
    if run.root not in places or places[run.root].depth != 0 or run.smallest not in places:
        yield "its root or its smallest diagram is missing"
    if run.target is not None and run.target not in places:
        yield "its target is missing"
    if run.is_fused and (lacking := unfused_keys(store.database, run=run.id)):
        yield f"it has {counted(len(lacking), 'diagram')} with no fused graph"
    faults: list[str] = []
    bundles = _bundles(run, _checked_order(store, run, places, roots, faults), texts)
    replayed = sorted(fault for _, own in each(bundle_faults, bundles) for fault in own)
    yield from faults + replayed
    if run.stop == "met" and not _is_met(store, run, places):
        yield "it is said to have met, but no steps that few join its root to its target"
    yield from attempts.faults(store, run)


def _checked_order(
    store: Store, run: Run, places: dict[str, Member], roots: set[str], faults: list[str]
) -> Iterator[list[Step]]:
    """The steps out of each diagram. What is wrong with their order is added to `faults`."""
    discovered: Counter[str] = Counter()
    for source, group in groupby(steps(store, run.id), key=lambda step: step.source):
        taken = list(group)
        if len({step[:4] for step in taken}) < len(taken):
            faults.append(f"a step out of {source} is stored twice")
        for step in taken:
            discovered[step.target] += step.first
            if step.target not in places:
                faults.append(f"a step leads from {source} out of the run")
            elif step.deepens != (places[step.target].depth > places[source].depth):
                # Steps of the DAG that all go deeper cannot form a cycle.
                faults.append(f"the step from {source} to {step.target} contradicts their depths")
        yield taken
    if +discovered != Counter(set(places) - roots):
        faults.append("not every diagram has exactly one step that discovered it")


def _bundles(run: Run, groups: Iterable[list[Step]], texts: dict[str, str]) -> Iterator[Bundle]:
    bundle, count = Bundle(run, [], {}), 0
    for taken in groups:
        # The large moves of a proof are vouched for by its certificate.
        if single := [step for step in taken if step.use or not attempts.by_moves(run)]:
            bundle.groups.append(single)
            bundle.texts.update((k, texts[k]) for step in single for k in step[:2] if k in texts)
            if (count := count + len(single)) >= _BUNDLE:
                yield bundle
                bundle, count = Bundle(run, [], {}), 0
    yield bundle


def _is_met(store: Store, run: Run, places: dict[str, Member]) -> bool:
    length = run.state.get("length")
    if run.root not in places or run.target not in places or not isinstance(length, int):
        return False
    path = shortest_path(store, run.id, run.root, run.target or "")
    return path is not None and len(path) <= length
