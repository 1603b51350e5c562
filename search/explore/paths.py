"""The shortest path between two diagrams of a run up to fusion, as uses of rules and as a proof."""

from ...calculus.diagram import Diagram
from ...calculus.errors import InputError, quoted
from ...calculus.text import parse
from ...db.store import Store
from ...db.store.dag import shortest_path
from ...db.store.runs import Run, get_run
from ...prover.record.chains import certified
from ...prover.record.outline import Stage
from ...rules.kernel.certificate import Certificate
from ...rules.kernel.checker import check
from ...rules.matching.uses import Use, read_use
from .settings import run_rules


def path_uses(store: Store, run_id: str, end: str, start: str | None = None) -> list[Use]:
    """The fewest stored steps from `start`, or else the root, to `end`. Each may go either way."""
    run = get_run(store, run_id)
    here = start or run.root
    if (path := shortest_path(store, run.id, here, end)) is None:
        raise InputError(f"no steps of run {run.id} join the diagram {here} to {end}")
    schemas, uses = {schema.name: schema for schema in run_rules(run)}, []
    for step in path:
        if step.rule not in schemas or step.use is None:
            raise InputError(f"run {run.id} has a step by {quoted(step.rule)}, not of its rules")
        use = read_use(schemas[step.rule], step.direction, step.use)
        uses.append(use if step.source == here else use.reversed())
        here = step.target if step.source == here else step.source
    return uses


def path_derivation(
    store: Store, run_id: str, end: str | None = None, start: str | None = None
) -> tuple[Certificate, list[Stage]]:
    """The checked certificate and the chain of a shortest path.

    It ends by default at the target of the run, or at its smallest diagram if it has no target.
    """
    run = get_run(store, run_id)
    end, start = end or run.target or run.smallest, start or run.root
    uses = path_uses(store, run.id, end, start)
    lhs = _as_given(store, run, start, "start" if start == run.root else "")
    rhs = _as_given(store, run, end, "goal" if end == run.target else "")
    certificate, stages = certified(lhs, rhs, uses)
    check(certificate)
    return certificate, stages


def _as_given(store: Store, run: Run, key: str, role: str) -> Diagram:
    """A diagram of the run. Its root and its target are drawn as they were before fusing."""
    text = run.settings.get(role)
    return parse(text, run.dim) if isinstance(text, str) else store.diagram(key)
