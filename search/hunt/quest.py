"""What a hunt is asked: plain values, which go to workers and into the database as they are."""

import hashlib
import json
from collections.abc import Iterable
from dataclasses import asdict, dataclass, replace
from functools import lru_cache
from importlib.metadata import version
from typing import Any, NamedTuple

from ...calculus.errors import InputError, ZhxError
from ...calculus.models import Model, model_from_json
from ...calculus.models.rings import MAX_ELEMENTS
from ...prover.refutation.catalogue import default_elements
from ...prover.refutation.countermodels import Models, undecided
from ...prover.search.moves import Moves
from ...rules.language.shipped import is_shipped, shipped
from ...rules.language.syntax import Rule, parse_rules
from ...rules.library import select
from .census import check_bounds

BUDGET = 100_000


class Tools(NamedTuple):
    moves: Moves
    models: Models
    budget: int


def stated(rule: Rule) -> tuple[str, str]:
    return rule.name, "" if is_shipped(rule) else rule.standalone


@dataclass(frozen=True)
class Theory:
    """Rules at one dimension, and how far proofs and models are sought."""

    dim: int
    rules: tuple[tuple[str, str], ...]
    """Each rule's name, with its text unless it is shipped."""
    elements: int
    models: tuple[str, ...]
    budget: int
    release: str

    @staticmethod
    def of(
        dim: int,
        rules: str | Iterable[str | Rule] = "paper",
        elements: int | None = None,
        models: Iterable[Model] = (),
        budget: int = BUDGET,
    ) -> "Theory":
        """`elements` bounds the rings that are generated, and `models` are tried before them."""
        check_bounds(dim, 0, 0)
        elements = default_elements(dim) if elements is None else elements
        if not 1 <= elements <= MAX_ELEMENTS:
            raise InputError(f"rings have from 1 to {MAX_ELEMENTS} elements, not {elements}")
        if budget < 0:
            raise InputError("the budget cannot be negative")
        own = tuple(json.dumps(model.to_json()) for model in models)
        theory = Theory(dim, (), elements, own, budget, version("zh-explorer"))
        return theory.with_rules(schema.rule for schema in select(rules, dim))

    def with_rules(self, rules: Iterable[Rule]) -> "Theory":
        """The same with other rules. With none, it has only one that is built in anyway."""
        chosen = sorted(set(rules) or [shipped()["id"]], key=lambda rule: rule.name)
        return replace(self, rules=tuple(map(stated, chosen)))

    @staticmethod
    def from_json(data: dict[str, Any]) -> "Theory":
        lists = {"rules": tuple(map(tuple, data["rules"])), "models": tuple(data["models"])}
        return Theory(**data | lists)

    @property
    def parsed(self) -> list[Rule]:
        return [parse_rules(text)[0] if text else shipped()[name] for name, text in self.rules]

    def unusable(self) -> list[str]:
        """A sentence for each of the user's models that is not shown to satisfy the rules."""
        models = tools(self).models
        holdings = ((model, models.holding(model)) for model in models.own)
        return [
            f"{model.name} is {'skipped' if holding.undecided else 'not used'}: "
            f"{undecided(holding) or holding.fault}"
            for model, holding in holdings
            if not holding.shown
        ]


@dataclass(frozen=True)
class Quest:
    """A theory and a census. Equal quests are one hunt, which is how it comes to be resumed."""

    theory: Theory
    wires: int
    size: int
    labels: tuple[str, ...] | None = ()
    """The labels that boxes of the census may have. A hunt of the first release has None."""

    def __post_init__(self) -> None:
        check_bounds(self.theory.dim, self.wires, self.size)

    @property
    def id(self) -> str:
        settings = {key: value for key, value in asdict(self).items() if value is not None}
        return "h" + hashlib.sha256(json.dumps(settings).encode()).hexdigest()[:10]

    @staticmethod
    def from_json(data: dict[str, Any]) -> "Quest":
        labels = tuple(data["labels"]) if "labels" in data else None
        return Quest(Theory.from_json(data["theory"]), data["wires"], data["size"], labels)


@lru_cache(maxsize=16)
def tools(theory: Theory) -> Tools:
    if theory.release != (here := version("zh-explorer")):
        raise ZhxError(f"the hunt was begun with zhx {theory.release}, but this is zhx {here}")
    schemas = select(theory.parsed, theory.dim)
    own = [model_from_json(json.loads(text)) for text in theory.models]
    return Tools(Moves(schemas), Models(schemas, theory.dim, theory.elements, own), theory.budget)
