"""For each rule of a set: do the others derive it, or does a model show that they cannot?"""

from collections.abc import Iterator
from dataclasses import replace
from itertools import islice
from typing import NamedTuple

from ...calculus.diagram import Diagram
from ...calculus.fused import fuse, unfuse
from ...prover.proving import derive
from ...rules.kernel.certificate import Certificate
from ...rules.kernel.replay import DEFINITIONS
from ...rules.kernel.satisfaction import BUILT_IN
from ...rules.language.schema import Schema, describe
from .quest import Theory, Tools, tools

MOST_ARITY = 3
_MOST_INSTANCES = 64
_MOST_WIRES = 3


class Status(NamedTuple):
    """`verdict` is `derived`, `independent`, `open`, or `built-in` for what every proof may use.

    A derived rule has a certificate for each instance, and an independent rule for the one that
    fails. `arity` is the bound up to which a rule of variable arity was derived.
    """

    rule: str
    verdict: str
    remark: str
    certificates: tuple[Certificate, ...] = ()
    model: str | None = None
    arity: int | None = None


def independence(theory: Theory) -> Iterator[Status]:
    """The status of each rule in turn."""
    return (status_of(theory, schema.name) for schema in tools(theory).moves.schemas)


def status_of(theory: Theory, name: str) -> Status:
    if name in BUILT_IN or name in DEFINITIONS:
        return Status(name, "built-in", "every proof may use it")
    schema = next(schema for schema in tools(theory).moves.schemas if schema.name == name)
    others = tuple(rule for rule in theory.rules if rule[0] != name)
    kit, most = tools(replace(theory, rules=others or (("id", ""),))), MOST_ARITY
    while most > 1 and (most + 1) ** len(schema.arities) > _MOST_INSTANCES:
        most -= 1
    instances = list(islice(schema.small_arities(most), _MOST_INSTANCES + 1))

    posed = [_equation(schema, arities) for arities in instances]

    def independent(elements: int) -> Status:
        remarks = []
        for where, lhs, rhs in posed:
            model, certificate, remark = kit.models.search(lhs, rhs, elements, schema)
            if model and certificate:
                return Status(name, "independent", f"{where}, {remark}", (certificate,), model.name)
            remarks.append(remark)
        # The longest account is that of the instance for which the most was skipped.
        tried = max(remarks, key=len, default="it has no small instance")
        return Status(name, "open", f"no proof within the budget, and {tried}")

    # Small models go first, since a search for a proof that does not exist spends all its budget.
    for elements in (1, schema.dim**2):
        if (status := independent(elements)).verdict == "independent":
            return status
    if not (proofs := _proofs(schema, instances, kit)):
        return independent(kit.models.elements)
    rules = sorted({rule for certificate in proofs for rule in certificate["rules"]})
    remark = f"from {', '.join(rules) or 'zs, id and the definitions'}"
    if schema.arities:
        return Status(name, "derived", f"{remark}, up to arity {most}", proofs, arity=most)
    return Status(name, "derived", remark, proofs)


def _equation(schema: Schema, arities: dict[str, int]) -> tuple[str, Diagram, Diagram]:
    """An instance for models to break, after the words for it.

    An instance with many wires has too many entries in a large ring. Rules that derived it would
    also derive the equation between the sums of its entries, so that one is posed instead.
    """
    where, sides = describe(schema.dim, arities), schema.instance(arities)
    if schema.arities or len(sides[0].inputs + sides[0].outputs) <= _MOST_WIRES:
        return where, *sides
    lhs, rhs = (unfuse(replace(fuse(side), inputs=(), outputs=())) for side in sides)
    return f"{where}, with each wire of the rule ending in a Z-spider", lhs, rhs


def _proofs(schema: Schema, instances: list[dict[str, int]], kit: Tools) -> tuple[Certificate, ...]:
    """One for each instance, or none at all."""
    proofs = []
    for arities in instances if len(instances) <= _MOST_INSTANCES else ():
        found = derive(*schema.instance(arities), kit.moves, 20 * kit.budget)
        if found.verdict != "proved" or found.certificate is None:
            return ()
        proofs.append(found.certificate)
    return tuple(proofs)
