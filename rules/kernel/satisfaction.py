"""Whether rules hold in a model. docs/models.md has the arguments that cover all arities."""

from collections import Counter
from collections.abc import Iterable, Mapping
from dataclasses import replace
from functools import lru_cache
from itertools import islice
from typing import NamedTuple

from ...calculus.errors import TooLarge
from ...calculus.fused import fuse
from ...calculus.models import CountingModel, Model, RingModel, TallyModel, TwistedModel
from ...calculus.models.character_sums import MAX_WORK
from ...calculus.models.rings import Ring
from ...calculus.numbers.labels import label_symbols
from ..language.elaboration import elaborate
from ..language.schema import Schema, Side, describe
from ..language.shipped import is_shipped, shipped_set
from .arities import only_lists, periodic_bound
from .copies import original

# A model reads the fused form, which these leave as it is.
BUILT_IN = frozenset({"zs", "zs.loop", "id", "x-def", "p-def"})
# The variable-arity rules that the written arguments speak of. No other rule is covered by them.
ARGUED = frozenset(
    {"hs", "ba1", "ba2", "h", "push", "push.x", "h-push", "xs", "hs-2"}
    | {"copy-x", "copy-z", "copy-h0", "copy-h1"}
)
MOST_ARITY = 6
MOST_INSTANCES = 700
_MOST_IN_A_PERIOD = 5000
_WORK_PER_INSTANCE = 50_000_000


class Holding(NamedTuple):
    """What is known of some rules in a model. Only if `shown` is it a model of them.

    `fault` says which rule fails or, if `skipped`, which was too large to evaluate. `bounded` has
    the rules that hold up to some arity, with that arity, and are not shown to hold beyond.
    """

    fault: str | None
    bounded: Mapping[str, int]
    skipped: bool = False

    @property
    def shown(self) -> bool:
        return not (self.fault or self.bounded)

    @property
    def undecided(self) -> bool:
        """Whether the rules were neither shown to hold nor seen to fail."""
        return self.skipped or bool(self.bounded)


_HOLDS = Holding(None, {})


def rules_hold(model: Model, schemas: Iterable[Schema], dim: int) -> Holding:
    """Check these rules, and the definitions that every proof may use. Short rules go first."""
    bounded: dict[str, int] = {}
    skipped = None
    for schema in sorted([*_definitions(dim), *schemas], key=_length):
        holding = rule_holds(model, schema)
        if holding.skipped:
            skipped = skipped or holding
        elif holding.fault:
            return holding
        bounded |= holding.bounded
    return skipped or Holding(None, bounded)


@lru_cache(maxsize=8192)
def rule_holds(model: Model, schema: Schema) -> Holding:
    """Whether every instance holds, at all arities and for all labels. Nothing is assumed."""
    if original(schema) is not schema and rule_holds(model, original(schema)).shown:
        return _HOLDS
    name, ours = schema.name, is_shipped(schema.rule)
    if ours and name in BUILT_IN:
        return _HOLDS
    if isinstance(model, TallyModel):
        left, right = (_tallied(model, side) for side in (schema.lhs, schema.rhs))
        if left is None or left != right:
            return Holding(f"rule {name} may change the tally", {}, skipped=True)
        return _HOLDS
    if ours and isinstance(model, TwistedModel) and name in model.argued:
        return _HOLDS
    if ours and isinstance(model, RingModel):
        # The ring's axioms and the character were checked when the model was made.
        if name in ARGUED:
            return _HOLDS
        vanishes = schema.dim % model.ring.characteristic == 0
        if name == "o" and vanishes:
            return Holding(
                None if _shifts_meet_in_zero(model.ring) else "rule o fails in the ring", {}
            )
        if name == "character" and model.ring.size > 1:
            whole = model.ring.characteristic % schema.dim == 0
            return Holding(None if whole else "rule character fails in the ring", {})
        if name == "cy":
            return Holding(None if vanishes else "rule cy fails: d*1 is not 0 in the ring", {})
    try:
        if decisive := _decisive_instances(model, schema):
            fault = _first_fault(model, *decisive)
            if not fault or ours or not schema.arities:
                return Holding(fault, {})
    except TooLarge:
        if not schema.arities:
            return _too_large(schema)
    # Certificates of the first release rest on these alone, and so say how far a rule does hold.
    return _small_instances(model, schema)


def _decisive_instances(
    model: RingModel | CountingModel | TwistedModel, schema: Schema
) -> tuple[Schema, Iterable[Mapping[str, int]]] | None:
    """Instances such that, if they hold, all do."""
    if not schema.arities:
        return schema, [{}]
    if only_lists(schema) and isinstance(model, RingModel):
        return replace(schema, condition=True), [dict.fromkeys(schema.arities, 1)]
    if len(model.elements) == 1:
        # The ring with one element counts boxes and powers of sqrt modulo 2.
        most = periodic_bound(schema, model.order if isinstance(model, CountingModel) else 2)
        if most is not None and (most + 1) ** len(schema.arities) <= _MOST_IN_A_PERIOD:
            return schema, schema.small_arities(most)
    return None


def _shifts_meet_in_zero(ring: Ring) -> bool:
    """Whether, for every y, only 0 is a multiple of each of y, y + 1, y + 2 and so on."""
    for y in range(ring.size):
        common = set(ring.mul[y].tolist())
        for _ in range(ring.characteristic):
            y = ring.add[y, ring.one]
            common.intersection_update(ring.mul[y].tolist())
        if len(common) > 1:
            return False
    return True


def _tallied(model: TallyModel, side: Side) -> Counter[tuple[str, str | None]] | None:
    """The boxes that the tally counts for some value of the symbols. None if arities decide."""
    boxes: Counter[tuple[str, str | None]] = Counter()
    for node in side.nodes:
        if node.label and (node.label == model.label or label_symbols(node.label)):
            if model.legs is not None and any(map(node.spread, node.legs)):
                return None
            boxes[node.label, node.family] += model.legs in (None, len(node.legs))
    return boxes


def _too_large(schema: Schema) -> Holding:
    return Holding(f"rule {schema.name} is too large to check in the model", {}, skipped=True)


def _small_instances(model: Model, schema: Schema) -> Holding:
    reached, checked = -1, 0
    for most in range(MOST_ARITY + 1):
        if (most + 1) ** len(schema.arities) > MOST_INSTANCES:
            break
        instances = list(islice(schema.small_arities(most), MOST_INSTANCES))
        new = [arities for arities in instances if max(arities.values()) == most]
        try:
            if fault := _first_fault(model, schema, new, _WORK_PER_INSTANCE):
                return Holding(fault, {})
        except TooLarge:
            break
        reached, checked = most, len(instances)
    if reached < 1 or not checked:
        return _too_large(schema)
    return Holding(None, {schema.name: reached})


def _first_fault(
    model: Model, schema: Schema, instances: Iterable[Mapping[str, int]], work: int = MAX_WORK
) -> str | None:
    for arities in instances:
        left, right = (model.value(fuse(side), work) for side in schema.instance(arities))
        if left != right:
            return f"rule {schema.name} fails in the model {describe(schema.dim, arities)}"
    return None


def _length(schema: Schema) -> int:
    return len(schema.lhs.nodes) + len(schema.rhs.nodes)


@lru_cache(maxsize=64)
def _definitions(dim: int) -> list[Schema]:
    return [schema for rule in shipped_set("definitions") if (schema := elaborate(rule, dim))]
