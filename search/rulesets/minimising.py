"""A subset of some rules that derives all the rest."""

from collections.abc import Sequence
from typing import NamedTuple

from ...prover.search.facts import POLYNOMIALS
from ...rules.kernel.copies import original
from ...rules.language.arithmetic import value
from ...rules.language.schema import Schema
from ..hunt.independence import Status, is_built_in
from .bench import Bench


class Minimum(NamedTuple):
    """What the other kept rules make of each kept one, and the proofs of the rest from those."""

    kept: dict[Schema, Status]
    dropped: dict[Schema, Status]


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
    return Minimum(statuses, {schema: dropped[schema] for schema in schemas if schema in dropped})
