"""Stored results as verdicts again. A certificate is checked anew, and its word is what counts."""

import hashlib
from collections.abc import Iterable, Mapping
from dataclasses import replace
from typing import Any, NamedTuple

from ...calculus.canonical import key
from ...calculus.diagram import Diagram
from ...calculus.errors import InputError
from ...calculus.models import Model, model_from_json
from ...calculus.text import parse
from ...db.store import Store
from ...db.store.hunts import Equation
from ...db.store.runs import Run
from ...prover.budget import DEFAULT_WORK
from ...prover.proving import prove
from ...prover.verdict import Verdict
from ...rules.kernel.certificate import Certificate, loads
from ...rules.kernel.checker import check
from ...rules.kernel.countermodel import Difference, difference
from ...rules.language.syntax import Rule
from ...rules.library import named
from .attempts import store_verdict, stored_certificate


def prove_into(
    store: Store,
    lhs: Diagram,
    rhs: Diagram,
    rules: str | Iterable[str | Rule] | None,
    name: str,
    **limits: Any,
) -> Run:
    """`prove`, stored. The run's settings have the `question_digest` as `question`."""
    rules = rules if rules is None else named(rules)
    verdict = prove(lhs, rhs, rules, **limits)
    return store_verdict(
        store, verdict, verdict.rules, name, question_digest(lhs, rhs, rules, **limits)
    )


def question_digest(
    lhs: Diagram,
    rhs: Diagram,
    rules: str | Iterable[str | Rule] | None,
    *,
    up_to: str | None = None,
    work: int = DEFAULT_WORK,
    timeout: float | None = None,
    **_: Any,
) -> str:
    """A name for what `prove` is asked, by which a stored answer is matched to its question."""
    texts = rules and sorted(rule.standalone for rule in named(rules))
    return hashlib.sha256(
        repr((key(lhs), key(rhs), texts, up_to, work, timeout)).encode()
    ).hexdigest()


def certified(certificate: Certificate) -> Verdict:
    checked = check(certificate)
    return Verdict(checked.verdict, checked.lhs, checked.rhs, checked.remark, certificate, checked)


def run_verdict(store: Store, run: Run) -> Verdict | None:
    """What a proof or an attempt shows. None for an open one whose right side was not kept."""
    if certificate := stored_certificate(store, run.id):
        verdict = certified(certificate)
        # The prover adds which power of sqrt is missing.
        remark = run.state.get("remark", "")
        more = verdict.verdict == "unequal" and remark.startswith(verdict.remark)
        return replace(verdict, remark=remark) if more else verdict
    if run.stop != "open":
        raise InputError(f"run {run.id} has no certificate: it was interrupted, or is running")
    if not run.state["rhs"]:
        return None
    sides = store.diagram(run.root), parse(run.state["rhs"])
    ends = tuple(map(parse, run.state.get("ends", ())))
    return Verdict("open", *sides, run.state["remark"], limit=run.state["limit"], ends=ends)


def equation_verdict(equation: Equation) -> Verdict:
    """What an equation of a hunt shows, as `db.hunts.get_equation` gives it."""
    if equation.verdict == "open":
        remark = f"the matrices are equal; there is {equation.remark}"
        return Verdict("open", parse(equation.lhs), parse(equation.rhs), remark)
    return certified(loads(equation.certificate or "", f"equation {equation.name}"))


class Refutation(NamedTuple):
    """`bounded` is empty, since an `underivable` rests on a model of every instance of a rule."""

    model: Model
    difference: Difference
    bounded: Mapping[str, int] = {}


def refutation(verdict: Verdict) -> Refutation:
    """The evidence for an `underivable`."""
    certificate, dim = verdict.certificate, verdict.lhs.dim
    assert certificate
    model = model_from_json(certificate["model"], dim)
    found = difference(model, verdict.lhs, verdict.rhs)
    assert found
    return Refutation(model, found)
