"""For each rule of a set: do the others derive it, or does a model show that they cannot?"""

from collections.abc import Collection, Iterable, Iterator
from contextlib import suppress
from dataclasses import replace
from typing import NamedTuple

import igraph

from ...calculus.canonical import canonical_fused
from ...calculus.diagram import Diagram
from ...calculus.fused import Fused, fuse, unfuse
from ...prover.proving import derive
from ...prover.schemes.finding import FIRST_WORK, NoScheme, find_scheme
from ...rules.kernel.certificate import Certificate, is_scheme
from ...rules.kernel.checker import check
from ...rules.kernel.claim import stated_rules
from ...rules.kernel.copies import original
from ...rules.kernel.replay import DEFINITIONS
from ...rules.kernel.satisfaction import BUILT_IN
from ...rules.kernel.schemes.checker import check_scheme
from ...rules.language.schema import Schema, describe
from ...rules.language.shipped import is_shipped
from ...rules.language.syntax import Rule
from .quest import Theory, Tools, tools

MOST_ARITY = 3
_MOST_INSTANCES = 125
_MOST_WIRES = 3


class Status(NamedTuple):
    """`verdict` is `derived`, `independent`, `open`, or `built-in` for what every proof may use.

    A derived rule has a certificate for each instance, and an independent rule for the one that
    fails. `arity` is the bound up to which a rule of variable arity was derived. It has no bound
    if its one certificate is a scheme.
    """

    rule: str
    verdict: str
    remark: str
    certificates: tuple[Certificate, ...] = ()
    model: str | None = None
    arity: int | None = None

    @property
    def basis(self) -> list[str]:
        """The rules that its proofs cite, or those that hold in its model."""
        return sorted({rule for certificate in self.certificates for rule in certificate["rules"]})


def independence(theory: Theory) -> Iterator[Status]:
    """The status of each rule in turn."""
    return (status_of(theory, schema.name) for schema in tools(theory).moves.schemas)


def status_of(theory: Theory, name: str) -> Status:
    schema = next(schema for schema in tools(theory).moves.schemas if schema.name == name)
    return entails(theory.with_rules(r for r in theory.parsed if r.name != name), schema)


def is_built_in(schema: Schema) -> bool:
    return is_shipped(ours := original(schema).rule) and ours.name in (*BUILT_IN, *DEFINITIONS)


def entails(theory: Theory, schema: Schema, most: int = MOST_ARITY, long: bool = True) -> Status:
    """Whether a theory derives a rule: at every arity if a short search finds a scheme."""
    status = by_instances(theory, schema, most, long)
    if schema.arities and (status.verdict == "open" or status.arity is not None):
        with suppress(NoScheme):
            rules = [*map(_bare, theory.parsed)]
            scheme = find_scheme(schema.rule, rules, schema.dim, min(theory.budget, FIRST_WORK))
            remark = f"from {', '.join(scheme['rules']) or 'zs, id and the definitions'}"
            return Status(schema.name, "derived", f"{remark}, at every arity", (scheme,))
    return status


def by_instances(
    theory: Theory, schema: Schema, most: int = MOST_ARITY, long: bool = True
) -> Status:
    """Whether a theory derives a rule, in all its instances with no arity above `most`.

    Without `long`, the search for proofs gets only its first, small budget.
    """
    # A saved lemma counts as a rule here. Otherwise a proof would cite what the lemma rests on.
    name, kit = schema.name, tools(theory.with_rules(map(_bare, theory.parsed)))
    if is_built_in(schema):
        return Status(name, "built-in", "every proof may use it")
    most = reach(schema, most)
    instances = list(schema.small_arities(most))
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

    # A search for a proof that does not exist spends all its budget, and large models are dear too.
    whole = long * kit.budget * (20 if kit.moves.polynomial else 2)
    for work, elements in ((0, 1), (kit.budget // 10, schema.dim**2), (whole, None)):
        if work and (proofs := _proofs(schema, instances, kit, work)):
            return _derived(schema, proofs, most, kit)
        if (status := independent(elements or kit.models.elements)).verdict == "independent":
            return status
    return status


def reach(schema: Schema, most: int) -> int:
    """The arity up to which a rule is tried. One with many arities has too many instances."""
    while most > 1 and (most + 1) ** len(schema.arities) > _MOST_INSTANCES:
        most -= 1
    return most


def is_confirmed(status: Status, schema: Schema, premises: Collection[Rule], most: int) -> bool:
    """Whether the certificates of an answer from elsewhere hold, and are of this very question."""
    instances, given = list(schema.small_arities(reach(schema, most))), set(map(_bare, premises))
    for scheme in filter(is_scheme, status.certificates):
        claim, used = check_scheme(scheme), set(stated_rules(scheme).values())
        is_same = claim.rule == _bare(schema.rule) and claim.dim in (None, schema.dim)
        return status.verdict == "derived" and is_same and used <= given
    checks = [(check(c), set(stated_rules(c).values())) for c in status.certificates]
    if status.verdict == "derived":
        proved = {
            _key(c.lhs, c.rhs) for c, used in checks if c.verdict == "proved" and used <= given
        }
        return all(_key(*schema.instance(arities)) in proved for arities in instances)
    posed = {_key(*_equation(schema, arities)[1:]) for arities in instances}
    broken = (c for c, held in checks if c.verdict == "underivable" and given <= held)
    return any(_key(c.lhs, c.rhs) in posed for c in broken)


def _key(*sides: Diagram) -> tuple[Fused, ...]:
    return tuple(canonical_fused(fuse(side)) for side in sides)


def _bare(rule: Rule) -> Rule:
    return replace(rule, proof="")


def _derived(schema: Schema, proofs: tuple[Certificate, ...], most: int, kit: Tools) -> Status:
    copies = [own.name for own in kit.moves.schemas if original(own) is original(schema)]
    status = Status(schema.name, "derived", "", proofs)
    remark = f"from {', '.join(status.basis) or 'zs, id and the definitions'}"
    if copies:
        return status._replace(remark=f"it is {copies[0]} under other names")
    if schema.arities:
        return status._replace(remark=f"{remark}, up to arity {most}", arity=most)
    return status._replace(remark=remark)


def circles(statuses: Iterable[Status]) -> list[list[str]]:
    """The groups of rules whose derivations rest on one another, so that not all of them can go."""
    basis = {status.rule: status.basis for status in statuses if status.verdict == "derived"}
    graph = igraph.Graph.ListDict(basis, directed=True)
    groups = (sorted(graph.vs[part]["name"]) for part in graph.connected_components("strong"))
    return sorted(group for group in groups if len(group) > 1)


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


def _proofs(
    schema: Schema, instances: list[dict[str, int]], kit: Tools, work: int
) -> tuple[Certificate, ...]:
    """One for each instance, or none at all."""
    proofs = []
    for arities in instances:
        found = derive(*schema.instance(arities), kit.moves, work, instances=True)
        if found.verdict != "proved" or found.certificate is None:
            return ()
        proofs.append(found.certificate)
    return tuple(proofs)
