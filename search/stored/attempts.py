"""Attempts and proofs in the database: each is a run, a chain of stages, with its certificate."""

from collections.abc import Iterable, Iterator, Sequence
from typing import Any

from ...calculus.canonical import key
from ...calculus.diagram import Diagram
from ...calculus.errors import InputError
from ...calculus.text import parse
from ...db.store import Store
from ...db.store.runs import (
    Batch,
    Move,
    Run,
    add_path,
    create_run,
    extend_run,
    get_run,
    members,
    steps,
)
from ...prover.budget import DEFAULT_WORK, Budget, Cancelled, Meter, Progress
from ...prover.record.equations import listed
from ...prover.record.outline import Stage, stages
from ...prover.verdict import Verdict
from ...rules.kernel.certificate import Certificate
from ...rules.kernel.checker import check
from ...rules.language.schema import Schema
from ...rules.language.syntax import Rule, parse_rules
from ...rules.library import carried_proof, packed, select, unpacked
from ..normalize import Attempt, normalize
from ..normalize.rule_list import by_rules

KINDS = ("normalize", "prove")
# A run keeps this `stop` until all of it is stored.
_UNFINISHED = "interrupted"
_LONGEST_TEXT = 20_000


def normalize_into(
    store: Store,
    diagram: Diagram,
    strategy: str = "path-sum",
    rules: str | Iterable[str | Rule] = "paper",
    *,
    name: str = "",
    work: int = DEFAULT_WORK,
    timeout: float | None = None,
    progress: Progress | None = None,
    cancelled: Cancelled | None = None,
) -> tuple[Attempt, Run]:
    """`normalize`, stored as a run whose `stop` is the outcome.

    Its `settings` have the `strategy`, and its `state` the `remark`, `form`, `obstacles`,
    `stage` and `course`.
    """
    schemas = select(rules, diagram.dim)
    settings = _settings(schemas) | {"strategy": strategy, "work": work, "timeout": timeout}
    if strategy == "rules":
        meter = Meter(Budget(work, timeout), progress, cancelled)
        run = create_run(store, diagram, "normalize", name, settings, _UNFINISHED)
        attempt = by_rules(diagram, schemas, meter, (store, run.id))
    else:
        limits = {"work": work, "timeout": timeout, "progress": progress, "cancelled": cancelled}
        attempt = normalize(diagram, strategy, [schema.rule for schema in schemas], **limits)
        run = _chain(store, "normalize", name, settings, diagram, attempt.stages)
    state = {"remark": attempt.remark, "form": attempt.form, "obstacles": attempt.obstacles}
    state |= {"limit": attempt.limit, "rule_steps": attempt.checked.steps}
    state |= {"stage": attempt.stage, "course": attempt.course}
    return attempt, _finish(store, run, attempt.outcome, state, attempt.certificate)


def store_verdict(
    store: Store,
    verdict: Verdict,
    rules: str | Iterable[str | Rule],
    name: str = "",
    question: str | None = None,
) -> Run:
    """A run whose `stop` is the verdict. Only a proof has more diagrams than its left side.

    Its `state` has the `remark`, the right side as `rhs`, and an open verdict's `ends`, the last
    two unless they are long.
    """
    settings = _settings(select(rules, verdict.lhs.dim))
    if question:
        settings["question"] = question
    run = _chain(store, "prove", name, settings, verdict.lhs, verdict.stages)
    rhs, steps = str(verdict.rhs), verdict.checked.steps if verdict.checked else 0
    state = {"remark": verdict.remark, "rhs": rhs if len(rhs) <= _LONGEST_TEXT else None}
    state |= {"limit": verdict.limit, "rule_steps": steps}
    if verdict.factor is not None:
        state["factor"] = str(verdict.factor)[:_LONGEST_TEXT]
    if (ends := list(map(str, verdict.ends))) and max(map(len, ends)) <= _LONGEST_TEXT:
        state["ends"] = ends
    return _finish(store, run, verdict.verdict, state, verdict.certificate)


def _settings(schemas: Sequence[Schema]) -> dict[str, Any]:
    own = listed(schema.rule for schema in schemas)["assumptions"]
    return {"rules": [schema.name for schema in schemas], "own_rules": own}


def _chain(
    store: Store, kind: str, name: str, settings: dict[str, Any], root: Diagram, path: list[Stage]
) -> Run:
    run = create_run(store, root, kind, name, settings, _UNFINISHED)
    if moves := [Move(stage.diagram, stage.move, stage.direction) for stage in path[1:]]:
        add_path(store, run.id, run.root, moves)
    return run


def _finish(
    store: Store, run: Run, stop: str, state: dict[str, Any], certificate: Certificate | None
) -> Run:
    changes: dict[str, Any] = {"stop": stop, "state": state}
    if certificate:
        changes["certificate"] = packed(certificate)
    return extend_run(store, get_run(store, run.id), Batch(changes=changes))


def stored_certificate(store: Store, run_id: str) -> Certificate | None:
    """The certificate of an attempt or a proof, unchecked. An open or unfinished one has none."""
    run = get_run(store, run_id)
    query = "MATCH (run:Zhx {id: $run}) RETURN run.certificate"
    text = store.database.read(query, run=run.id)[0][0]
    return None if text is None else unpacked(text, f"run {run.id}")


def stored_stages(store: Store, run_id: str) -> list[Stage]:
    """The chain of an attempt or a proof, from its root on."""
    into = {step.target: (step.rule, step.direction) for step in steps(store, run_id)}
    rows = sorted(members(store, run_id), key=lambda row: row[0].order)
    return [Stage(*into.get(member.key, ("", "forward")), parse(text)) for member, _, text in rows]


def by_moves(run: Run) -> bool:
    """Whether the steps of a run are moves of a proof, rather than single rewrites."""
    return run.kind in KINDS and run.settings.get("strategy") != "rules"


def faults(store: Store, run: Run) -> Iterator[str]:
    """What is wrong with the certificate of a run, or with the moves that it should vouch for."""
    if run.kind not in KINDS or run.stop == _UNFINISHED:
        return
    try:
        path = stored_stages(store, run.id)
        if (certificate := stored_certificate(store, run.id)) is None:
            if run.stop != "open" or len(path) > 1:
                yield "its certificate is missing"
            return
        checked = check(certificate)
        expected = stages(certificate) if checked.verdict == "proved" else path[:1]
    except InputError as error:
        yield f"its certificate does not hold: {error}"
        return
    # The first release stored as underivable what may now be checked as open.
    stated = (checked.verdict, certificate["verdict"])
    if (run.stop if run.kind == "prove" else "proved") not in stated:
        yield f"its certificate says {checked.verdict}"
    if key(checked.lhs) != run.root or not set(checked.rules) <= _allowed(run):
        yield "its certificate is of another diagram, or from other rules"
    if not by_moves(run):
        path, expected = path[-1:], [Stage(*path[-1][:2], checked.rhs)]
    if [(*s[:2], key(s.diagram)) for s in path] != [(*s[:2], key(s.diagram)) for s in expected]:
        yield "its steps are not those of its certificate"


def _allowed(run: Run) -> set[str]:
    """The rules of a run, and those that its saved lemmas rest on."""
    own = (rule for text in run.settings["own_rules"].values() for rule in parse_rules(text))
    behind = (carried_proof(rule)["rules"] for rule in own if rule.proof)
    return set(run.settings["rules"]).union(*behind)
