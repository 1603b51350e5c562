"""A hunt as a user asks for it, in plain values."""

from collections.abc import Iterable
from pathlib import Path

from ...calculus.models import Model
from ...calculus.numbers.values import spelled_value
from ...db.store import Store
from ...prover.refutation.countermodels import read_models
from ...rules.language.syntax import Rule
from . import hunting
from .census import read_labels
from .findings import Findings
from .quest import BUDGET, Quest, Theory
from .workers import Cancelled

Rules = str | Iterable[str | Rule]
Labels = str | Iterable[object] | None
Models = str | Path | Iterable[str | Path | Model]


def hunt(
    dim: int,
    wires: int,
    size: int,
    rules: Rules = "paper",
    *,
    labels: Labels = None,
    store: Store | None = None,
    elements: int | None = None,
    models: Models = (),
    budget: int | None = None,
    jobs: int | None = None,
    scheduler: str | None = None,
    proofs: str | Path | None = None,
    timeout: float | None = None,
    progress: hunting.Progress | None = None,
    cancelled: Cancelled | None = None,
) -> Findings:
    """Look for true equations that the rules do not derive, among diagrams up to this size.

    The options are those of `zhx hunt`. Only with a `store` is the hunt kept, and resumed.

    >>> found = hunt(dim=3, wires=1, size=4, rules="basic")
    >>> "fr" in {name for one in found.counterexamples for name in one.breaking_rules}
    True
    """
    return hunting.hunt(
        quest_of(dim, wires, size, rules, labels, elements, models, budget),
        store,
        jobs=jobs,
        scheduler=scheduler,
        proofs=proofs,
        timeout=timeout,
        progress=progress or (lambda stage, done, total: None),
        cancelled=cancelled or bool,
    )


def quest_of(
    dim: int,
    wires: int,
    size: int,
    rules: Rules,
    labels: Labels,
    elements: int | None,
    models: Models,
    budget: int | None,
) -> Quest:
    theory = theory_of(dim, rules, elements, models, budget)
    return Quest(theory, wires, size, labels_of(labels, dim))


def theory_of(
    dim: int, rules: Rules, elements: int | None, models: Models, budget: int | None
) -> Theory:
    """Each of the `models` may be the path of a file of them."""
    own: list[Model] = []
    for one in [models] if isinstance(models, str | Path) else models:
        own += read_models(one) if isinstance(one, str | Path) else [one]
    return Theory.of(dim, rules, elements, own, BUDGET if budget is None else budget)


def labels_of(labels: Labels, dim: int) -> tuple[str, ...]:
    if not isinstance(labels, str):
        labels = ",".join(map(spelled_value, () if labels is None else labels)) or None
    return () if labels is None else read_labels(labels, dim)
