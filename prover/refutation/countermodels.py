"""The search for a model of the rules that tells diagrams apart."""

import json
from collections.abc import Collection, Iterable, Iterator, Sequence
from functools import cache, partial
from itertools import chain
from pathlib import Path
from typing import NamedTuple

from ...calculus.clock import tick
from ...calculus.diagram import Diagram
from ...calculus.errors import InputError, TooLarge
from ...calculus.files import read_text
from ...calculus.fused import Fused, fuse
from ...calculus.models import (
    Model,
    TwistedModel,
    agree_up_to_sqrt,
    differ_up_to_scalar,
    models_from_json,
)
from ...rules.kernel.certificate import Certificate
from ...rules.kernel.checker import check
from ...rules.kernel.copies import original
from ...rules.kernel.countermodel import certify
from ...rules.kernel.satisfaction import Holding, rule_holds, rules_hold
from ...rules.language.schema import Schema
from .catalogue import catalogue, default_elements, tallies, twisted

# Multiplications that one value may take in a search. A model that needs more is skipped.
WORK = 40_000_000


class Search(NamedTuple):
    """A model that breaks an equation, with its checked certificate, or what was tried in vain."""

    model: Model | None
    certificate: Certificate | None
    remark: str


class Models:
    """The models that are shown to satisfy the rules, found as they are first asked for."""

    def __init__(
        self, schemas: Sequence[Schema], dim: int, elements: int | None, own: Sequence[Model] = ()
    ) -> None:
        self.schemas, self.dim, self.own = schemas, dim, own
        self.elements = elements or default_elements(dim)
        self.holding = cache(partial(rules_hold, schemas=schemas, dim=dim))

    def up_to(
        self, elements: int | None = None, above: int = 0, diagrams: Iterable[Fused] = ()
    ) -> Iterator[Model]:
        """Those whose number of elements is in this range.

        The user's own count as the smallest, and so do the tallies of the labels in `diagrams`.
        """
        for model in self._listed(elements, above, diagrams):
            tick()
            if self.holding(model).shown:
                yield model

    def _listed(
        self, elements: int | None, above: int, diagrams: Iterable[Fused]
    ) -> Iterator[Model]:
        most = min(self.elements, elements or self.elements)
        listed = catalogue(self.dim, most)
        if not {"ba1", "ba2"} <= {original(schema).name for schema in self.schemas}:
            listed = chain((m for m in twisted(self.dim) if len(m.elements) <= most), listed)
        yield from () if above else (*self.own, *tallies(diagrams))
        yield from (model for model in listed if len(model.elements) > above)

    def search(
        self,
        lhs: Diagram,
        rhs: Diagram,
        elements: int | None = None,
        rule: Schema | None = None,
        any_scalar: bool = False,
    ) -> Search:
        """Look for a model in which a true equation fails, which may follow from a `rule`.

        With `any_scalar`, it must fail there whatever closed diagram is put beside a side.
        """
        sides, wide = [fuse(lhs), fuse(rhs)], set[Model]()
        for model in self.up_to(elements, diagrams=sides):
            if rule and rule_holds(model, rule).shown:
                continue
            if (found := parts(model, sides)) == [0, 1]:
                if any_scalar and not differ_up_to_scalar(model, sides[0], sides[1]):
                    continue
                if refutation := self.refutation(model, lhs, rhs, any_scalar=any_scalar):
                    return refutation
            if found != [0, 0]:
                wide.add(model)
        return Search(None, None, self.account(sides, wide, elements))

    def refutation(
        self,
        model: Model,
        lhs: Diagram,
        rhs: Diagram,
        any_sqrt: bool = False,
        any_scalar: bool = False,
    ) -> Search | None:
        """The certificate that the equation fails in a model, unless it is too large to check."""
        certificate = certify(lhs, rhs, [schema.rule for schema in self.schemas], model, any_sqrt)
        certificate |= {"any_scalar": True} if any_scalar else {}
        try:
            checked = check(certificate)
        except TooLarge:
            return None
        if checked.verdict != "underivable":
            raise AssertionError(f"{model.name} was taken for a model of the rules")
        return Search(model, certificate, checked.remark)

    def account(
        self, sides: Sequence[Fused], wide: Collection[Model], elements: int | None = None
    ) -> str:
        """What a search that found nothing has shown. It could not evaluate in the `wide` ones."""
        tried, skipped = 0, dict[str, list[Model]]()
        for model in self._listed(elements, 0, sides):
            holding = self.holding(model)
            if holding.undecided or model in wide:
                reason = undecided(holding) or "the equation is too wide to evaluate"
                skipped.setdefault(reason, []).append(model)
            else:
                tried += holding.shown
        most = min(self.elements, elements or self.elements)
        text = f"no countermodel among the {tried} model{'s' * (tried != 1)} of the rules tried, "
        text += f"on up to {most} element{'s' * (most > 1)}"
        for reason, (first, *rest) in skipped.items():
            text += f"; skipped {first.name}{f' and {len(rest)} more' * bool(rest)}: {reason}"
        return text


def undecided(holding: Holding) -> str | None:
    """Why it is not known whether the rules hold in a model, if that is so."""
    for name, most in () if holding.fault else holding.bounded.items():
        return f"rule {name} is shown to hold only up to arity {most}"
    return holding.fault if holding.skipped else None


def parts(model: Model, diagrams: Sequence[Fused], any_sqrt: bool = False) -> list[int] | None:
    """For each diagram, the first that the model makes equal to it. None if one is too wide."""
    # Twisted models are few, and the first instance of a bialgebra rule to fail has four wires.
    work = 10 * WORK if isinstance(model, TwistedModel) else WORK
    try:
        if not any_sqrt:
            first = {}
            return [first.setdefault(model.value(g, work), k) for k, g in enumerate(diagrams)]
        found: list[int] = []
        for k, diagram in enumerate(diagrams):
            alike = (j for j in set(found) if agree_up_to_sqrt(model, diagrams[j], diagram, work))
            found.append(next(alike, k))
        return found
    except TooLarge:
        return None


def read_models(path: str | Path) -> list[Model]:
    """The models in a user's JSON file."""
    try:
        return models_from_json(json.loads(read_text(path)))
    except json.JSONDecodeError as error:
        raise InputError(f"this is not JSON ({error.msg})", str(path), error.lineno) from None
    except InputError as error:
        raise error.at(str(path)) from None
    except (ValueError, RecursionError):
        raise TooLarge("a number is too long, or lists are nested too deeply", str(path)) from None
