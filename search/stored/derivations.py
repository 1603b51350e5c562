"""Certificates for what is known already: a path of an exploration, or a shipped lemma."""

from ...calculus.errors import InputError, quoted
from ...db.store import Store
from ...db.store.dag import path_to
from ...db.store.hunts import get_equation
from ...db.store.runs import get_run
from ...prover.circuits.trails import trail_of
from ...prover.record.outline import Stage, outlined
from ...prover.record.rewrites import as_lemmas, find_match
from ...rules.kernel.certificate import Certificate, loads
from ...rules.kernel.checker import check
from ...rules.matching.patch import Host
from ...rules.matching.plan import plan
from ..explore.exploration import run_rules
from ..explore.paths import path_derivation
from .attempts import by_moves, stored_certificate, stored_stages


def derivation(
    store: Store, run_id: str, key: str | None = None
) -> tuple[Certificate, list[Stage]]:
    """The checked certificate and the chain from the root of a run to one of its diagrams.

    That is the smallest by default; of an attempt or a proof, it is the whole.
    """
    run = get_run(store, run_id)
    if run.kind != "explore" and (key is None or by_moves(run)):
        if key is not None:
            raise InputError(f"run {run.id} is exported as a whole: name no diagram")
        if (certificate := stored_certificate(store, run.id)) is None:
            raise InputError(f"run {run.id} has no certificate: it is {run.stop}")
        check(certificate)
        return certificate, stored_stages(store, run.id)
    if run.settings.get("modulo"):
        return path_derivation(store, run.id, key)
    schemas = {schema.name: schema for schema in run_rules(run)}
    path = [Stage("", "forward", store.diagram(run.root))]
    trail = trail_of(path[0].diagram)
    for step in path_to(store, run.id, key or run.smallest):
        if step.rule not in schemas:
            raise InputError(f"run {run.id} has a step by {quoted(step.rule)}, not of its rules")
        host, one = Host(path[-1].diagram), plan(schemas[step.rule], step.direction == "backward")
        trail.follow(as_lemmas(host, find_match(host, one, step.target, step.match)))
        path.append(Stage(step.rule, step.direction, store.diagram(step.target)))
    certificate, _ = outlined(path[0].diagram, path[-1].diagram, trail, trail_of(path[-1].diagram))
    check(certificate)
    return certificate, path


def stored_proof(store: Store, source: str, key: str | None = None) -> Certificate:
    """The checked certificate of a run up to its diagram `key`, or of that equation of a hunt."""
    if not source.startswith("h"):
        return derivation(store, source, key)[0]
    if key is None:
        raise InputError(f"name an equation of hunt {source}, such as --key 0.1")
    if not (text := get_equation(store, source, key).certificate):
        raise InputError(f"equation {key} of hunt {source} is open, so it has no certificate")
    check(certificate := loads(text, f"equation {key}"))
    return certificate
