"""A subset of some rules that derives all the rest."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any

from ...calculus.plurals import counted
from ...prover.search.facts import POLYNOMIALS
from ...rules.kernel.copies import original
from ...rules.language.arithmetic import value
from ...rules.language.schema import Schema
from ...rules.language.shipped import is_shipped
from ...rules.language.syntax import Rule
from ...rules.library import provenance
from ..hunt.independence import Status, circles, is_built_in
from .bench import Bench
from .comparison import least_arity
from .reports import Report, reach, rows


@dataclass(repr=False)
class Minimum(Report):
    """What the other kept rules make of each kept one, and the proofs of the rest from those."""

    kept: dict[Schema, Status]
    dropped: dict[Schema, Status]

    @property
    def rules(self) -> list[Rule]:
        """Those that are kept."""
        return [schema.rule for schema in self.kept]

    @property
    def claim(self) -> str:
        if not self.dropped:
            return f"At d = {self.dim}, no rule was derived from the others."
        extent = reach(least_arity(self.dropped.values()))
        rest = counted(len(self.dropped), "other rule")
        return f"At d = {self.dim}, these rules derive the {rest}, {extent}."

    def sections(self) -> Iterator[tuple[str, list[Status]]]:
        yield "Kept, each with what the other kept rules make of it:", [*self.kept.values()]
        yield from [("Dropped:", [*self.dropped.values()])] * bool(self.dropped)

    def facts(self) -> dict[str, Any]:
        kept, dropped = [*self.kept.values()], [*self.dropped.values()]
        return {
            "kept": [status.rule for status in kept],
            "dropped": [status.rule for status in dropped],
            "independent": [status.rule for status in kept if status.verdict == "independent"],
            "arity": least_arity(dropped),
            "limit": self.limit,
            "rules": rows(kept + dropped),
        }


@dataclass(repr=False)
class Independence(Report):
    """What all the other rules make of each rule."""

    statuses: dict[Schema, Status]

    @property
    def claim(self) -> str:
        return f"At d = {self.dim}, the other rules make this of each rule."

    def sections(self) -> Iterator[tuple[str, list[Status]]]:
        yield "", [*self.statuses.values()]

    def details(self) -> Iterator[str]:
        for group in (groups := circles([*self.statuses.values()])):
            yield f"Warning: these are derived in a circle: {', '.join(group)}."
        if groups:
            advice = "'zhx rules minimize' says which can go"
            yield f"Deleting all of a circle may lose strength. {advice}."
        yield provenance(schema.name for schema in self.statuses if is_shipped(schema.rule))

    def facts(self) -> list[dict[str, Any]]:
        statuses = [*self.statuses.values()]
        circle = {name: group for group in circles(statuses) for name in group}
        return [row | {"circle": circle.get(row["rule"], [])} for row in rows(statuses)]


def independence(bench: Bench, schemas: Sequence[Schema]) -> Independence:
    statuses = {
        schema: bench.entails((other.rule for other in schemas if other is not schema), schema)
        for schema in bench.each("Rule", schemas)
    }
    return Independence(bench.dim, bench.limit, statuses)


def size(schema: Schema) -> int:
    """The generators and legs of both sides, with every arity 2."""
    twos = dict.fromkeys(schema.arities, 2)
    return value(schema.lhs.size, twos) + value(schema.rhs.size, twos)


def minimize(bench: Bench, schemas: Sequence[Schema], besides: Sequence[Schema] = ()) -> Minimum:
    """Drop one rule after another, the largest first. The rules `besides` are always there.

    Those on which the prover's large moves rest are tried last, since it is weak without them.
    """
    kept = list(schemas)

    def from_kept(schema: Schema) -> Status:
        return bench.entails((s.rule for s in (*besides, *kept) if s is not schema), schema)

    order = sorted(kept, key=lambda s: (original(s).name in POLYNOMIALS, -size(s), -kept.index(s)))
    for schema in bench.each("Dropping", order):
        if not is_built_in(schema) and from_kept(schema).verdict == "derived":
            kept.remove(schema)
    # A proof may cite a rule that went later, and at a greater arity than that one was derived to.
    dropped = {}
    for schema in bench.each("Deriving", [s for s in order[::-1] if s not in kept]):
        if (status := from_kept(schema)).verdict == "derived":
            dropped[schema] = status
        else:
            kept.append(schema)
    kept.sort(key=schemas.index)
    statuses = {schema: from_kept(schema) for schema in bench.each("Independence", kept)}
    dropped = {schema: dropped[schema] for schema in schemas if schema in dropped}
    return Minimum(bench.dim, bench.limit, statuses, dropped)
