"""Derivations between schematic diagrams, and how a case of a scheme records them."""

from __future__ import annotations

import json
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

from ...rules.kernel.replay import DEFINITIONS
from ...rules.kernel.schemes.checker import Sides, at
from ...rules.kernel.schemes.counts import ONE, Count, Counts, minus
from ...rules.kernel.schemes.diagrams import Schematic, plugged, repeated
from ...rules.kernel.schemes.reading import fixed, statement
from ...rules.language.syntax import Rule
from .canonical import renaming


@dataclass(eq=False)
class Lemma:
    """An equation whose proof is worked out once it is needed."""

    name: str
    sides: Sides
    prove: Callable[[], Sequence[Use] | Induction]

    @cached_property
    def proof(self) -> Sequence[Use] | Induction:
        return self.prove()


class Citation(NamedTuple):
    """A rule or a lemma with counts for its atoms, at the count `dim` of d."""

    source: Rule | Lemma
    counts: tuple[tuple[str, Count], ...]
    dim: Count

    @property
    def sides(self) -> Sides:
        if isinstance(self.source, Lemma):
            return at(self.source.sides, dict(self.counts))
        stated, counts = statement(self.source, fixed(self.dim)), dict(self.counts, d=self.dim)
        return stated.lhs.at(counts), stated.rhs.at(counts)

    def at(self, counts: Counts) -> Citation:
        """With these counts put into its own."""
        own = tuple(
            (name, tuple(item for atom in count for item in counts.get(atom, (atom,))))
            for name, count in self.counts
        )
        return self._replace(counts=own)


class Use(NamedTuple):
    """A step. The power of sqrt in its context is left to `followed` to work out."""

    citation: Citation
    each: str
    backward: bool
    context: Schematic

    @property
    def sides(self) -> Sides:
        lhs, rhs = (repeated(s, self.each) if self.each else s for s in self.citation.sides)
        return (rhs, lhs) if self.backward else (lhs, rhs)

    def reversed(self) -> Use:
        return self._replace(backward=not self.backward)


class Induction(NamedTuple):
    atom: str
    base: Sequence[Use]
    step: Sequence[Use]


def whole(citation: Citation) -> Use:
    """The step from one side of an equation to the other, with nothing around it."""
    shape = citation.sides[0].shape
    return Use(citation, ONE, False, Schematic(shape, tuple(enumerate(shape)) * 2))


def followed(
    start: Schematic, uses: Iterable[Use]
) -> tuple[list[tuple[Use, list[int]]], Schematic]:
    """Each use with its exact context and its renaming, and the diagram at which they end."""
    now, exact = start, []
    for use in uses:
        old, new = use.sides
        use = use._replace(context=use.context._replace(sqrt=minus(now.sqrt, old.sqrt)))
        exact.append((use, renaming(plugged(use.context, old), now)))
        now = plugged(use.context, new)
    return exact, now


def is_exact(sides: Sides, uses: Iterable[Use]) -> bool:
    """Whether steps from one side to the other also give the right power of sqrt."""
    return followed(sides[0], uses)[1].sqrt == sides[1].sqrt


class Writer:
    """Writes the proof of one case. `lemmas` and `rules` gather all that it cites."""

    def __init__(self) -> None:
        self.names: dict[Lemma, str] = {}
        self.lemmas: list[dict[str, Any]] = []
        self.rules: set[Rule] = set()

    def case(self, sides: Sides, uses: Sequence[Use]) -> dict[str, Any]:
        proof = self._proof(sides, uses)
        return json.loads(json.dumps({"lemmas": self.lemmas, "proof": proof}))

    def _proof(self, sides: Sides, uses: Sequence[Use]) -> dict[str, Any]:
        exact, end = followed(sides[0], uses)
        return {"steps": [self._step(*one) for one in exact], "meet": renaming(end, sides[1])}

    def _step(self, use: Use, names: list[int]) -> dict[str, Any]:
        source = use.citation.source
        if isinstance(source, Rule) and source.name not in DEFINITIONS:
            self.rules.add(source)
        cited = {"rule": source.name} if isinstance(source, Rule) else {"lemma": self._name(source)}
        how = {"counts": dict(use.citation.counts), "each": use.each, "backward": use.backward}
        where = {"context": diagram_json(use.context), "names": names}
        return cited | {key: value for key, value in how.items() if value} | where

    def _name(self, lemma: Lemma) -> str:
        match lemma.proof:
            case [Use(Citation(Lemma("induction", lemma.sides) as inner))]:
                # The lemma is nothing but this induction, which then takes its name.
                lemma, name = inner, lemma.name
            case _:
                name = lemma.name
        if lemma not in self.names:
            while name in self.names.values():
                name += "'"
            self.names[lemma] = name
            lhs, rhs = map(diagram_json, lemma.sides)
            record: dict[str, Any] = {"lemma": name, "lhs": lhs, "rhs": rhs}
            if isinstance(proof := lemma.proof, Induction):
                record["induction"] = atom = proof.atom
                record["base"] = self._proof(at(lemma.sides, {atom: ()}), proof.base)
                record["step"] = self._proof(at(lemma.sides, {atom: (atom, ONE)}), proof.step)
            else:
                record["proof"] = self._proof(lemma.sides, proof)
            self.lemmas.append(record)
        return self.names[lemma]


def diagram_json(diagram: Schematic) -> dict[str, Any]:
    chains = [[diagram_json(link), *rest] for link, *rest in diagram.chains]
    parts = diagram._asdict() | {"chains": chains}
    return {key: value for key, value in parts.items() if value}
