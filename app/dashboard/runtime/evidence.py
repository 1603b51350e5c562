"""What the dashboard's worker process computes. It does not import Streamlit."""

from collections.abc import Sequence
from functools import cache, lru_cache
from itertools import islice
from typing import NamedTuple

from ....calculus.diagram import Diagram
from ....calculus.errors import InputError
from ....calculus.semantics import estimate, matrix
from ....calculus.semantics.matrices import Matrix
from ....db.store import Store
from ....db.store.hunts import Equation
from ....db.store.runs import Run, get_run
from ....drawing.schemes import markup
from ....prover.record.outline import Stage
from ....prover.record.saved_lemmas import as_lemma
from ....prover.record.single_steps import SingleSteps
from ....prover.schemes.claims import replayed
from ....prover.schemes.finding import find_scheme
from ....prover.schemes.sections import Section, sections
from ....prover.verdict import Verdict
from ....rules.kernel.certificate import Certificate, dumps, is_scheme, loads
from ....rules.kernel.schemes.checker import Claim, check_scheme
from ....rules.kernel.soundness import (
    CHECKED_ARITY,
    MOST_INSTANCES,
    Checked,
    Unsound,
    check_instance,
    check_rules,
)
from ....rules.language.elaboration import elaborate
from ....rules.language.shipped import shipped, shipped_set
from ....rules.language.syntax import Rule
from ....rules.library import carried_proof, unpacked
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


class SchemeEvidence(NamedTuple):
    """A scheme that was checked. Each of its sections comes with the markup of its diagrams."""

    scheme: Certificate
    claim: Claim
    replayed: int
    sections: Sequence[tuple[Section, list[str]]]


def of_scheme(scheme: Certificate) -> SchemeEvidence:
    claim = check_scheme(scheme)
    drawn = [(one, [markup(d, one.dim) for d in one.diagrams]) for one in sections(scheme)]
    return SchemeEvidence(scheme, claim, len(replayed(scheme, claim)), drawn)


def of_shipped_lemma(name: str) -> SchemeEvidence:
    return of_scheme(find_scheme(shipped()[name], shipped_set("basic")))


def of_packed(certificate: str) -> Evidence | SchemeEvidence:
    stored = unpacked(certificate, "the stored result")
    return of_scheme(stored) if is_scheme(stored) else of_verdict(certified(stored))


def of_path(run_id: str, key: str, revision: int) -> Evidence:
    """Of the derivation from the start of a run to one of its diagrams."""
    certificate, stages = derivation(_store(), run_id, key)
    return Evidence(certified(certificate), stages)


def matrix_or_cost(diagram: Diagram) -> Matrix | str:
    """The matrix, or else in words what it would take, if that is too much for a page."""
    cost = estimate(diagram)
    entries = diagram.dim ** (len(diagram.inputs) + len(diagram.outputs))
    return matrix(diagram) if cost.feasible and entries <= MOST_ENTRIES else str(cost)


class Judgement(NamedTuple):
    """A rule at one d: why it cannot be used and at which `arities`, or else what was `checked`."""

    checked: Checked | None = None
    fault: str = ""
    arities: dict[str, int] | None = None


def judgements(rules: Sequence[Rule], dim: int) -> list[Judgement]:
    return [_judgement(rule, dim) for rule in rules]


def _judgement(rule: Rule, dim: int) -> Judgement:
    try:
        if rule.proof:
            carried_proof(rule)
        return Judgement(check_rules([rule], [dim])[0])
    except Unsound as error:
        schema = elaborate(rule, dim)
        tried = islice(schema.small_arities(CHECKED_ARITY), MOST_INSTANCES) if schema else ()
        failing = (arities for arities in tried if instance_fault(rule, dim, (*arities.items(),)))
        return Judgement(None, error.cause, next(failing, None))
    except InputError as error:
        return Judgement(None, error.cause)


def instance_fault(rule: Rule, dim: int, arities: tuple[tuple[str, int], ...]) -> str:
    """Why an instance is false, or cannot be checked. It is empty for a true one."""
    schema = elaborate(rule, dim)
    assert schema
    try:
        check_instance(schema, dict(arities))
    except InputError as error:
        return error.cause
    return ""


def lemma(name: str, certificate: str) -> Rule:
    return as_lemma(name, loads(certificate))


def nothing() -> None:
    """Work that only makes a worker import this module."""
