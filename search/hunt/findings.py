"""What a hunt found: its totals, its table by size, and the equations that it did not prove."""

import json
from collections import Counter
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import dataclass, field
from functools import lru_cache
from typing import NamedTuple

from ...calculus.diagram import Diagram
from ...calculus.errors import TooLarge
from ...calculus.models import Model, TallyModel, model_from_json
from ...calculus.semantics import matrix
from ...calculus.semantics.matrices import Matrix
from ...calculus.shown import as_html
from ...calculus.text import parse
from ...db.store import Store
from ...db.store.hunts import Equation, MatrixClass, get_hunt, stored_classes
from ...rules.kernel.certificate import Certificate, loads
from ...rules.kernel.countermodel import Difference, difference
from ...rules.kernel.satisfaction import rule_holds
from ...rules.language.elaboration import elaborate
from ...rules.language.shipped import shipped
from ...rules.language.syntax import Rule, parse_rules
from .adoption import equation_text, rule_name, rule_text
from .quest import Quest

ZERO_ROW = "The row 'zero' is one more equation: that zero equals sqrt times zero."


class Counts(NamedTuple):
    """diagrams - classes = proved + underivable + open, in all and at each size."""

    diagrams: int
    classes: int
    proved: int
    underivable: int
    open: int


class Counterexample:
    """A true equation, with the name of a `model` of the rules in which it fails."""

    _repr_html_ = as_html

    def __init__(self, equation: Equation) -> None:
        self._equation = equation
        self.name, self.model, self.remark = equation.name, equation.model, equation.remark
        self.lhs: Diagram = parse(equation.lhs)
        self.rhs: Diagram = parse(equation.rhs)

    @property
    def certificate(self) -> Certificate:
        return loads(self._equation.certificate or "")

    @property
    def breaking_rules(self) -> list[str]:
        """The shipped rules that fail in the model."""
        return breaking_rules(self._equation, self.lhs.dim)

    def rule(self, name: str | None = None) -> Rule:
        """The equation as a rule, to be listed with others wherever rules are chosen."""
        return parse_rules(rule_text(self._equation, name or rule_name(self._equation)))[0]

    def __repr__(self) -> str:
        return f"<underivable: {equation_text(self._equation)}, which fails in {self.model}>"


@dataclass
class Findings:
    """It covers the classes that are settled, which is all of them once it is `finished`."""

    quest: Quest
    finished: bool = False
    resumed: int = 0
    """How many classes had been settled before this command."""
    follows: dict[str, bool] = field(default_factory=dict)
    """For the unproved equations that were looked at, by name: do smaller ones imply them?"""
    heads: dict[str, str] = field(default_factory=dict)
    """For the same equations, the smallest in the family. The first release did not store it."""
    _unproved: list[Equation] = field(default_factory=list, repr=False)
    _counts: Counter[tuple[int, str]] = field(default_factory=Counter, repr=False)
    _besides: Counter[str] = field(default_factory=Counter, repr=False)

    _repr_html_ = as_html

    def __repr__(self) -> str:
        counts = ", ".join(f"{k:,} {name}" for name, k in self.totals._asdict().items())
        return f"<{'hunt' if self.finished else 'unfinished hunt'}: {counts}>"

    @property
    def counterexamples(self) -> list[Counterexample]:
        """Every equation that is underivable, smallest first."""
        return [*map(Counterexample, self.equations("underivable"))]

    def add(self, classes: Iterable[MatrixClass]) -> None:
        for found in classes:
            self._counts.update((size, "diagrams") for size in found.sizes)
            self._counts[found.sizes[0], "classes"] += 1
            self._counts.update((e.size, e.verdict) for e in found.equations if not e.besides)
            self._besides.update(e.verdict for e in found.equations if e.besides)
            self._unproved += (e for e in found.equations if e.verdict != "proved")

    @property
    def by_size(self) -> dict[int, Counts]:
        """A class counts at the size of its smallest diagram, an equation at its larger side's."""
        return {
            size: Counts(*(self._counts[size, column] for column in Counts._fields))
            for size in range(self.quest.size + 1)
        }

    @property
    def totals(self) -> Counts:
        return Counts(*map(sum, zip(*self.by_size.values(), strict=True)))

    @property
    def table(self) -> dict[int | str, Counts]:
        """The rows for a person to read. Unlike `totals`, `all` counts every equation posed."""
        rows: dict[int | str, Counts] = {**self.by_size}
        if self._besides:
            rows["zero"] = Counts(*(self._besides[column] for column in Counts._fields))
        return rows | {"all": Counts(*map(sum, zip(*rows.values(), strict=True)))}

    def equations(self, verdict: str) -> list[Equation]:
        """All that are `underivable`, or all that are `open`, smallest first."""
        chosen = (equation for equation in self._unproved if equation.verdict == verdict)
        return sorted(chosen, key=lambda e: (e.size, e.matrix_class, e.position))

    def smallest(self, verdict: str) -> list[Equation]:
        """The first of those, without the ones that were proved from smaller ones."""
        return [e for e in self.equations(verdict) if self.follows.get(e.name) is False]

    def family(self, head: Equation) -> list[Equation]:
        """One of the smallest, and the equations that were proved once it was a rule."""
        own = (e for e in self.equations(head.verdict) if self.heads.get(e.name) == head.name)
        return list(own) or [head]

    @property
    def closed(self) -> bool:
        """Whether every equation was proved from the rules and the smallest counterexamples."""
        examined = all(e.name in self.follows for e in self.equations("underivable"))
        return self.finished and examined and not self.equations("open")


def stored_findings(store: Store, hunt_id: str) -> Findings:
    hunt = get_hunt(store, hunt_id)
    finished = hunt.finished and hunt.follows is not None
    findings = Findings(Quest.from_json(hunt.settings), finished, hunt.settled, hunt.follows or {})
    findings.heads = hunt.heads or {}
    findings.add(stored_classes(store, hunt_id))
    return findings


def breaking_rules(equation: Equation, dim: int) -> list[str]:
    """The shipped rules that fail in a counterexample's model."""
    if equation.verdict != "underivable":
        return []
    return list(_breaking(dim, json.dumps(loads(equation.certificate or "")["model"])))


@lru_cache(maxsize=256)
def _breaking(dim: int, text: str) -> tuple[str, ...]:
    model, names = model_from_json(json.loads(text)), []
    for rule in shipped().values():
        with suppress(TooLarge):
            holding = (schema := elaborate(rule, dim)) and rule_holds(model, schema)
            # A tally cannot evaluate a rule, and only sees that it may change the count.
            if holding and holding.fault and (isinstance(model, TallyModel) or not holding.skipped):
                names.append(rule.name)
    return tuple(names)


class Evidence(NamedTuple):
    """The matrix that both sides have; for a counterexample also the model, and where they part."""

    matrix: Matrix
    model: Model | None
    difference: Difference | None


def evidence(equation: Equation) -> Evidence:
    lhs, rhs = parse(equation.lhs), parse(equation.rhs)
    if equation.verdict != "underivable":
        return Evidence(matrix(lhs), None, None)
    model = model_from_json(loads(equation.certificate or "")["model"])
    return Evidence(matrix(lhs), model, difference(model, lhs, rhs))
