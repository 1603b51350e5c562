"""Checking a database: whole diagrams under the right keys, real rewrites, and acyclic runs."""

import zlib
from collections import Counter
from collections.abc import Callable, Iterator
from itertools import groupby
from typing import Any, NamedTuple

from ...calculus.canonical import fused_name
from ...calculus.errors import InputError
from ...calculus.fused import fuse
from ...calculus.plurals import counted
from ...calculus.text import parse
from ...db.store.dag import shortest_path
from ...db.store.deletion import finish_deletions
from ...db.store.diagrams import Store
from ...db.store.fused import fused_row, unfused_keys
from ...db.store.graph import graph_row, keyed
from ...db.store.hunts import Hunt, list_hunts, stored_classes
from ...db.store.records import IMPORTING
from ...db.store.rekey import PAGE
from ...db.store.runs import Member, Run, Step, list_runs, steps
from ...db.store.runs import places as stored_places
from ...rules.kernel.certificate import loads
from ...rules.kernel.checker import check
from ...rules.language.elaboration import elaborate
from ...rules.language.schema import Schema
from ...rules.language.shipped import shipped
from ...rules.library import carried_proof
from ...rules.matching.matcher import matches, patch
from ...rules.matching.patch import Host
from ...rules.matching.plan import plan
from ...rules.matching.uses import read_use
from ..explore.engines import Found
from ..explore.exploration import run_rules
from ..explore.successors import successors
from ..hunt.quest import Quest
from . import attempts

MOST_PROBLEMS = 100
_HUNT_COUNTS = ("settled", "proved", "underivable", "open")

_PARTS = """
RETURN properties(g),
  COLLECT { MATCH (g)-[:HAS]->(n:Generator) RETURN [n.kind, n.legs, n.index, n.label, n.arity] },
  COLLECT { MATCH (g)-[:HAS]->(n:Boundary) RETURN [n.kind, n.position, n.legs] },
  COLLECT { MATCH (g)-[:HAS]->()-[w:WIRE]->()
    RETURN [startNode(w).legs, endNode(w).legs, w.id, w.rank] },
  COUNT { MATCH (g)-[:HAS]->()-[w:WIRE]-(far) WHERE NOT EXISTS { (g)-[:HAS]->(far) } },
  COLLECT { MATCH (g)-[:SPIDER]->(n:Spider)
    RETURN [n.index, n.degree, n.inner, COUNT { (n)<-[:LEG]-() }] },
  COLLECT { MATCH (g)-[:BOX]->(n:Box) RETURN [n.index, n.arity, n.copy, n.generator, n.label,
    [(n)-[:LEG]->(far) | CASE WHEN (g)-[:SPIDER]->(far) THEN far.index ELSE -1 END]] }
"""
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
    problems: list[str] = []
    count, after = 0, ""
    while rows := read(PAGE + _PARTS, after=after):
        after, count = rows[-1][0]["key"], count + len(rows)
        problems += (f"diagram {r[0]['key']}: {fault}" for r in rows if (fault := _fault(*r)))
        progress(count, total)
    kinds = "generators or boundary points", "spiders or boxes"
    for orphans, kind in zip(read(_ORPHANS)[0].values(), kinds, strict=True):
        problems += [f"{orphans} {kind} belong to no diagram"] * bool(orphans)
    stored = {row[0]: row[1] for row in read(_STEP_COUNTS)}
    done = count
    for run in runs:
        if (number := stored.pop(run.id, 0)) != run.steps:
            problems.append(
                f"run {run.id}: it has {counted(number, 'step')}, but should have {run.steps}"
            )
        problems += (f"run {run.id}: {fault}" for fault in run_faults(store, run))
        progress(done := done + run.steps, total)
    problems += (
        f"{number} steps belong to run {name}, which is gone" for name, number in stored.items()
    )
    for hunt in list_hunts(store):
        problems += (f"hunt {hunt.id}: {fault}" for fault in _hunt_faults(store, hunt))
    if len(problems) > MOST_PROBLEMS:
        problems[MOST_PROBLEMS:] = [f"and {len(problems) - MOST_PROBLEMS:,} more"]
    return Report(count, len(runs), done - count, problems)


def _fault(
    properties: dict[str, Any],
    generators: list[Any],
    boundary: list[Any],
    wires: list[Any],
    stray: int,
    spiders: list[Any],
    boxes: list[Any],
) -> str | None:
    try:
        item = keyed(parse(str(properties["zh"])))
    except InputError as error:
        return f"its text cannot be read ({error})"
    facts, nodes, points, joins = graph_row(item)
    if wrong := [name for name, value in facts.items() if properties.get(name) != value]:
        return f"its text does not agree with its {', '.join(wrong)}"
    legs = [node[1] for node in nodes] + [[point[2]] for point in points]
    for name, found, expected in (
        ("generators", generators, [[*node, len(node[1])] for node in nodes]),
        ("boundary points", boundary, [[kind, place, [end]] for kind, place, end in points]),
        ("wires", wires + [None] * stray, [[legs[a], legs[b], *rest] for a, b, *rest in joins]),
    ):
        if Counter(map(repr, found)) != Counter(map(repr, expected)):
            return f"its {name} are not those of its text"
    if "spiders" not in properties:
        return "it has only a part of its fused graph" if spiders or boxes else None
    _, facts, degrees, parts = fused_row(item.key, item.diagram)
    expected = [[k, legs, k not in facts["boundary"], legs] for k, legs in enumerate(degrees)]
    expected += ([k, len(legs), *rest, legs] for k, (legs, *rest) in enumerate(parts))
    found = spiders + [[*box[:-1], sorted(box[-1], key=lambda v: v or 0)] for box in boxes]
    if facts != {name: properties.get(name) for name in facts}:
        return "its text does not agree with the counts of its fused graph"
    if Counter(map(repr, found)) != Counter(map(repr, expected)):
        return "its fused graph is not that of its text"
    return None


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


def run_faults(store: Store, run: Run) -> Iterator[str]:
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
    discovered: Counter[str] = Counter()
    rules = _Rules(run, texts)
    for source, group in groupby(steps(store, run.id), key=lambda step: step.source):
        taken = list(group)
        if len({step[:4] for step in taken}) < len(taken):
            yield f"a step out of {source} is stored twice"
        for step in taken:
            discovered[step.target] += step.first
            if step.target not in places:
                yield f"a step leads from {source} out of the run"
            elif step.deepens != (places[step.target].depth > places[source].depth):
                # Steps of the DAG that all go deeper cannot form a cycle.
                yield f"the step from {source} to {step.target} contradicts their depths"
        # The large moves of a proof are vouched for by its certificate.
        if single := [step for step in taken if step.use or not attempts.by_moves(run)]:
            yield from rules.faults(source, single)
    if +discovered != Counter(set(places) - roots):
        yield "not every diagram has exactly one step that discovered it"
    if run.stop == "met" and not _is_met(store, run, places):
        yield "it is said to have met, but no steps that few join its root to its target"
    yield from attempts.faults(store, run)


def _is_met(store: Store, run: Run, places: dict[str, Member]) -> bool:
    length = run.state.get("length")
    if run.root not in places or run.target not in places or not isinstance(length, int):
        return False
    path = shortest_path(store, run.id, run.root, run.target or "")
    return path is not None and len(path) <= length


class _Rules:
    """Checks steps: by the kernel if they keep their use, and else by finding them again."""

    def __init__(self, run: Run, texts: dict[str, str]) -> None:
        self.run, self.texts = run, texts
        self.names: dict[str, bytes] = {}
        self.own: dict[str, Schema] | None = None

    def faults(self, source: str, taken: list[Step]) -> Iterator[str]:
        try:
            yield from self._plug([step for step in taken if step.use])
            if not (taken := [step for step in taken if not step.use]):
                return
            host = Host(parse(self.texts[source] or ""))
            for (rule, direction), group in groupby(
                sorted(taken, key=lambda s: s[2:4]), lambda s: s[2:4]
            ):
                yield from self._replay(host, rule, direction, list(group))
        except InputError as error:
            yield f"the steps out of {source} cannot be checked: {error}"

    def _name(self, key: str) -> bytes:
        if key not in self.names:
            self.names[key] = fused_name(fuse(parse(self.texts[key] or "")))
        return self.names[key]

    def _plug(self, taken: list[Step]) -> Iterator[str]:
        for step in taken:
            schema, real = self._schema(step.rule), False
            if schema and step.target in self.texts:
                use = read_use(schema, step.direction, step.use or "")
                use.check_sound()
                ends = self._name(step.source), self._name(step.target)
                real = (fused_name(use.before), fused_name(use.after)) == ends
            if not real:
                rule = f"{step.rule} ({step.direction})"
                yield f"{rule} does not rewrite {step.source} to {step.target}"

    def _replay(self, host: Host, rule: str, direction: str, taken: list[Step]) -> Iterator[str]:
        schema = self._schema(rule)
        real = set()
        if schema and direction in ("forward", "backward"):
            one = plan(schema, direction == "backward")
            places = {(tuple(sorted(step.match or ())), tuple(step.wires)) for step in taken}
            for match in matches(one, host):
                place = tuple(sorted(match.generators)), tuple(sorted(e // 2 for e in match.cuts))
                if place in places:
                    (result,) = successors(host, [Found(one, match.arities, patch(match, host))])
                    real.add((*place, result.target.key))
        for step in taken:
            if (tuple(sorted(step.match or ())), tuple(step.wires), step.target) not in real:
                yield f"{rule} ({direction}) does not rewrite {step.source} to {step.target}"

    def _schema(self, name: str) -> Schema | None:
        if name in shipped() and name not in self.run.settings.get("own_rules", ()):
            return elaborate(shipped()[name], self.run.dim)
        if self.own is None:
            self.own = {schema.name: schema for schema in run_rules(self.run)}
        return self.own.get(name)
