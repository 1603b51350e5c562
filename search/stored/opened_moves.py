"""A large move of a proof, opened into a run of its single steps."""

import hashlib

from ...calculus.errors import InputError
from ...calculus.fused import unfuse
from ...db.store import Store
from ...db.store.runs import Batch, Run, extend_run, get_run
from ...prover.record.single_steps import SingleSteps
from ...rules.kernel.certificate import dumps
from ..explore import start
from ..explore.rewrites import add_steps

_FIND = "MATCH (run:Run {name: $name, stop: 'opened'}) WHERE run.deleted IS NULL RETURN run.id"


def open_move(store: Store, proof: SingleSteps, move: int, part: int = 1) -> Run:
    """The run, up to fusion, that holds the steps of this move. It is made once.

    Its state has the `path`, which is the keys of the diagrams in their order.
    """
    digest = hashlib.sha256(dumps(proof.certificate).encode()).hexdigest()[:10]
    name = f"proof {digest}, move {move}" + f", part {part}" * (part > 1)
    if known := store.database.read(_FIND, name=name):
        return get_run(store, known[0][0])
    if not (uses := proof.uses(move, part)):
        raise InputError(f"move {move} only fuses spiders or unfolds X and P, so it has no steps")
    rules = dict.fromkeys(use.schema.rule for use in uses)
    run = start(store, unfuse(uses[0].before), list(rules), name=name, modulo="fusion")
    path = [run.root, *add_steps(store, run.id, run.root, uses)]
    changes = {"stop": "opened", "state": {"path": path}}
    return extend_run(store, get_run(store, run.id), Batch(changes=changes))
