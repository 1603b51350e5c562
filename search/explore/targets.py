"""The target of a run: the diagram that a search from both ends is to join to the root."""

from typing import NamedTuple

from ...calculus.diagram import Diagram
from ...calculus.errors import InputError
from ...calculus.spiders import fused_diagram
from ...db.store import Store
from ...db.store.dag import find_members
from ...db.store.graph import keyed
from ...db.store.runs import Batch, Run, extend_run, get_run, matrix_digest
from ...prover.frontier import with_definitions
from ...prover.proving import prove
from ...rules.kernel.certificate import Certificate
from .settings import run_rules

# The prover compares the matrices on any budget. This much lets it first reduce wide circuits.
_WORK_TO_COMPARE = 20_000


class Difference(NamedTuple):
    """A sentence that names an entry at which two matrices differ, and the certificate of that."""

    remark: str
    certificate: Certificate


def check_shapes(lhs: Diagram, rhs: Diagram) -> None:
    if lhs.dim != rhs.dim:
        raise InputError(f"the start has d = {lhs.dim}, but the target has d = {rhs.dim}")
    shapes = [side.boundary_in_words for side in (lhs, rhs)]
    if shapes[0] != shapes[1]:
        raise InputError(f"the start has {shapes[0]}, but the target has {shapes[1]}")


def difference(lhs: Diagram, rhs: Diagram) -> Difference | None:
    """Where two diagrams differ. None if they do not, or if their matrices are too large."""
    check_shapes(lhs, rhs)
    found = prove(lhs, rhs, "basic", work=_WORK_TO_COMPARE, models=None)
    if found.verdict != "unequal" or found.certificate is None:
        return None
    return Difference(found.remark, found.certificate)


def set_target(store: Store, run_id: str, target: Diagram) -> Run:
    """Give a run up to fusion its target. If the matrices differ, its `stop` becomes `unequal`.

    The target joins the run as a second root, unless the run holds it already.
    """
    run = get_run(store, run_id)
    if run.kind != "explore" or not run.settings.get("modulo"):
        raise InputError(f"run {run.id} is no exploration up to fusion, so it takes no target")
    differs = difference(store.diagram(run.root), target)
    state = {name: value for name, value in run.state.items() if name not in ("length", "remark")}
    schemas = with_definitions(run_rules(run), run.dim)
    settings = run.settings | {"goal": str(target), "rules": [schema.name for schema in schemas]}
    batch = Batch(changes={"settings": settings, "state": state, "stop": "interrupted"})
    if differs:
        # All diagrams of a run have one matrix, so this one is kept out of it.
        state["remark"] = differs.remark
        batch.changes |= {"stop": "unequal", "target": None, "target_matrix": None}
    else:
        item = keyed(fused_diagram(target))
        batch.changes |= {"target": item.key, "target_matrix": matrix_digest(item.diagram)}
        if not find_members(store, run.id, [item.key]):
            batch.diagrams.append((item, 0))
            batch.from_target.add(item.key)
    return extend_run(store, run, batch)
