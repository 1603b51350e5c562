"""Rules in Neo4j, and what follows from what.

(:RuleSet)-[:INCLUDES]->(:Rule), and then (:RuleSet)-[:DERIVES]->(:Rule) for each proof, or
(:RuleSet)-[:CANNOT_DERIVE]->(:Rule) for each model.
"""

from collections.abc import Sequence
from typing import Any, NamedTuple

from ...calculus.canonical import digest
from .diagrams import Store


class StatedRule(NamedTuple):
    name: str
    text: str

    @property
    def id(self) -> str:
        return f"rule/{digest(self.text)}"


class Entailment(NamedTuple):
    """Some rules derive another at one d, up to `arity` if that is set, or a model parts them."""

    premises: Sequence[StatedRule]
    rule: StatedRule
    dim: int
    derives: bool
    arity: int | None
    model: str | None
    remark: str
    certificates: Sequence[str]


_ADD = """
UNWIND $rules AS stated
MERGE (rule:Zhx {id: stated.id}) SET rule:Rule, rule += stated
WITH collect(rule) AS rules
MERGE (premises:Zhx {id: $set}) SET premises:RuleSet, premises.names = $names
FOREACH (rule IN rules[1..] | MERGE (premises)-[:INCLUDES]->(rule))
WITH premises, rules[0] AS rule
MERGE (premises)-[result:%s {dim: $dim}]->(rule) SET result += $result
"""
_READ = """
MATCH (premises:RuleSet)-[result:DERIVES|CANNOT_DERIVE {dim: $dim}]->(rule:Zhx%s)
RETURN COLLECT { MATCH (premises)-[:INCLUDES]->(p) RETURN [p.name, p.text] ORDER BY p.name },
  [rule.name, rule.text], result.dim, type(result) = 'DERIVES', result.arity, result.model,
  result.remark, result.certificates
ORDER BY rule.name, size(premises.names), premises.id
"""


def add(store: Store, known: Entailment) -> None:
    ids = " ".join(sorted(rule.id for rule in known.premises))
    values: dict[str, Any] = {
        "rules": [rule._asdict() | {"id": rule.id} for rule in (known.rule, *known.premises)],
        "set": f"rules/{digest(ids)}",
        "names": sorted(rule.name for rule in known.premises),
        "dim": known.dim,
        "result": {key: getattr(known, key) for key in Entailment._fields[-4:]},
    }
    query = _ADD % ("DERIVES" if known.derives else "CANNOT_DERIVE")
    store.change(lambda transaction: transaction.run(query, values).consume())


def about(store: Store, rule: StatedRule, dim: int) -> list[Entailment]:
    """All that is known of one rule at this d."""
    return list(map(_entailment, store.database.read(_READ % " {id: $id}", id=rule.id, dim=dim)))


def every(store: Store, dim: int) -> list[Entailment]:
    return list(map(_entailment, store.database.read(_READ % "", dim=dim)))


def _entailment(row: Sequence[Any]) -> Entailment:
    premises, rule, *rest = row
    return Entailment._make([[StatedRule(*one) for one in premises], StatedRule(*rule), *rest])
