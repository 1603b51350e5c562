"""What the dashboard's worker process computes. It does not import Streamlit."""

from collections.abc import Sequence
from functools import cache, lru_cache
from typing import NamedTuple

from ....calculus.diagram import Diagram
from ....calculus.semantics import estimate, matrix
from ....calculus.semantics.matrices import Matrix
from ....db.store import Store
from ....db.store.hunts import Equation
from ....db.store.runs import Run, get_run
from ....prover.record.outline import Stage
from ....prover.record.saved_lemmas import as_lemma
from ....prover.record.single_steps import SingleSteps
from ....prover.verdict import Verdict
from ....rules.kernel.certificate import dumps, loads
from ....rules.kernel.soundness import Checked, check_rules
from ....rules.language.syntax import Rule
from ....rules.matching.uses import Use
from ....search.stored.derivations import derivation
from ....search.stored.opened_moves import open_move
from ....search.stored.verdicts import (
    Refutation,
    certified,
    equation_verdict,
    refutation,
    run_verdict,
)

MOST_ENTRIES = 2**20

_store = cache(Store)


class Evidence(NamedTuple):
    """A verdict whose certificate was checked, with a proof's chain or a model's values.

    For each stage, `moves` has how many uses of rules lead to it, and how many open at a time.
    """

    verdict: Verdict
    stages: Sequence[Stage] = ()
    refuted: Refutation | None = None
    moves: Sequence[tuple[int, int]] = ()
    certificate_text: str = ""


def of_verdict(verdict: Verdict) -> Evidence:
    if verdict.verdict == "underivable":
        return Evidence(verdict, refuted=refutation(verdict))
    if verdict.verdict != "proved" or not verdict.certificate:
        return Evidence(verdict)
    proof = _single_steps(text := dumps(verdict.certificate))
    moves = [(move.uses, proof.each(k) if k else 1) for k, move in enumerate(proof.moves)]
    return Evidence(verdict, [move.stage for move in proof.moves], None, moves, text)


@lru_cache(maxsize=2)
def _single_steps(certificate: str) -> SingleSteps:
    return SingleSteps(loads(certificate))


def uses_in(certificate: str, move: int, part: int) -> list[Use]:
    return _single_steps(certificate).uses(move, part)


def stored_move(certificate: str, move: int, part: int) -> Run:
    return open_move(_store(), _single_steps(certificate), move, part)


def of_run(run_id: str, revision: int) -> Evidence | None:
    """Of a proof or an attempt. The `revision` only tells the run's states apart."""
    verdict = run_verdict(_store(), get_run(_store(), run_id))
    return verdict and of_verdict(verdict)


def of_equation(equation: Equation) -> Evidence:
    return of_verdict(equation_verdict(equation))


def of_path(run_id: str, key: str, revision: int) -> Evidence:
    """Of the derivation from the start of a run to one of its diagrams."""
    certificate, stages = derivation(_store(), run_id, key)
    return Evidence(certified(certificate), stages)


def matrix_or_cost(diagram: Diagram) -> Matrix | str:
    """The matrix, or else in words what it would take, if that is too much for a page."""
    cost = estimate(diagram)
    entries = diagram.dim ** (len(diagram.inputs) + len(diagram.outputs))
    return matrix(diagram) if cost.feasible and entries <= MOST_ENTRIES else str(cost)


def soundness(rule: Rule, dim: int) -> Checked:
    (checked,) = check_rules([rule], [dim])
    return checked


def lemma(name: str, certificate: str) -> Rule:
    return as_lemma(name, loads(certificate))


def nothing() -> None:
    """A task that only makes a worker import this module."""
