"""Whether a rule is true: its two sides are compared as exact matrices, instance by instance."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from functools import lru_cache
from itertools import combinations_with_replacement, islice, product
from math import comb, prod
from typing import NamedTuple

from ...calculus.errors import InputError, TooLarge
from ...calculus.fused import Fused, fuse
from ...calculus.semantics import matrix
from ..language.elaboration import elaborate
from ..language.schema import Schema, Wire, describe
from ..language.shipped import shipped
from ..language.syntax import Rule
from .arities import only_lists
from .copies import original
from .entries import afford, entry_of
from .step import Invalid

DIMENSIONS = (2, 3, 4, 5, 7)
CHECKED_ARITY = 4
MOST_INSTANCES = 300
# Beyond the first instance, those with more entries than this are left until they are used.
MOST_ENTRIES = 20_000
_MOST_SORTED_ENTRIES = 1000


class Unsound(InputError):
    """A rule has an instance whose sides differ."""


class Checked(NamedTuple):
    """What was checked of a rule. With `variable_arity`, that was not every instance."""

    name: str
    dims: list[int]
    instances: int
    variable_arity: bool
    too_large: list[int]
    # Whether it is a saved lemma, whose proof was replayed.
    proved: bool = False

    def __str__(self) -> str:
        if self.proved:
            where = f"at d = {self.dims[0]}" if self.dims else "in every instance"
            return f"{self.name}: sound {where}, and the proof that it carries holds"
        if not self.dims:
            return f"{self.name}: its condition rules out each dimension that was tried"
        text = f"{self.name}: sound at d = {', '.join(map(str, self.dims))}"
        if self.variable_arity:
            text += f", in the {self.instances} smallest instances"
            if self.name not in shipped():
                text += " (others are checked when used)"
        if self.too_large:
            text += f"; too large to check at d = {', '.join(map(str, self.too_large))}"
        return text


def check_rules(rules: Iterable[Rule], dims: Sequence[int] | None = None) -> list[Checked]:
    """Check each rule at the dimensions that it allows. Raises `Unsound` at the first fault."""
    checks = []
    for rule in rules:
        schemas = [schema for dim in dims or DIMENSIONS if (schema := elaborate(rule, dim))]
        counts: dict[int, int] = {}
        for schema in schemas:
            try:
                counts[schema.dim] = check_sound(schema)
            except TooLarge:
                if dims or not counts:
                    raise
        skipped = [schema.dim for schema in schemas if schema.dim not in counts]
        variable = any(schema.arities for schema in schemas)
        checks.append(Checked(rule.name, list(counts), sum(counts.values()), variable, skipped))
    return checks


@lru_cache(maxsize=1024)
def check_sound(schema: Schema) -> int:
    """Check the small instances, smallest first, and return how many there were.

    No finite check covers a variable arity, so whoever applies a user's rule also calls
    `check_instance` on each instance that is used.
    """
    candidates = list(islice(schema.small_arities(CHECKED_ARITY), MOST_INSTANCES))
    if not candidates and len(schema.arities) <= 2:
        candidates = list(islice(schema.small_arities(64), 3))
    if not candidates:
        cause = f"rule {schema.name}: no small arities meet its condition, so it cannot be checked"
        raise InputError(cause, schema.rule.source, schema.rule.line)
    check_instance(schema, candidates[0])
    small = [a for a in candidates[1:] if schema.dim ** len(schema.ports(a)) <= MOST_ENTRIES]
    for arities in small:
        check_instance(schema, arities)
    return 1 + len(small)


def check_instance(schema: Schema, arities: Mapping[str, int]) -> None:
    """Raise `Unsound` if the sides differ at these arities, or `TooLarge` if one cannot tell."""
    if original(schema) is schema:
        _check(schema, tuple(arities.items()))


@lru_cache(maxsize=65536)
def _check(schema: Schema, items: tuple[tuple[str, int], ...]) -> None:
    rule, arities = schema.rule, dict(items)
    where = describe(schema.dim, arities)
    sides = schema.instance(arities)
    try:
        wide = schema.dim ** len(sides[0].outputs) > MOST_ENTRIES
        if wide and all(matrix(a) == matrix(b) for a, b in _pairs(schema, arities)):
            return
        left, right = map(matrix, sides)
    except TooLarge as error:
        cause = f"rule {rule.name} cannot be checked {where}, so it is not used: {error.cause}"
        raise TooLarge(cause, rule.source, rule.line) from None
    entry = left.first_difference(right)
    if entry is None:
        return
    ports = schema.ports(arities)
    values = [
        f"{wire.name.removesuffix('[]')}{[i + 1 for i in index] or ''} = "
        f"{entry[0] // schema.dim ** (len(ports) - place) % schema.dim}"
        for place, (wire, index) in enumerate(ports, 1)
    ]
    cause = f"rule {rule.name} is unsound {where}: "
    if values:
        cause += f"at the entry {', '.join(values)} "
    cause += f"the left side is {left[entry]} and the right side is {right[entry]}"
    if power := left.sqrt_ratio(right):
        cause += f". It is only off by a power of sqrt d: multiply the right side by sqrt^{power}"
    raise Unsound(cause, rule.source, rule.line)


def check_assumed(instances: Sequence[tuple[Schema, Mapping[str, int]]]) -> None:
    """The instances of users' rules that a proof cites must be true, and so must the small ones."""
    # A copy of a shipped rule is as true as that rule, at arities that no matrix could reach.
    instances = [(schema, arities) for schema, arities in instances if original(schema) is schema]
    pairs = [(schema, pair) for schema, arities in instances for pair in _pairs(schema, arities)]
    afford(*(side for _, pair in pairs for side in pair))
    for schema, (lhs, rhs) in pairs:
        if matrix(lhs) != matrix(rhs):
            raise Invalid(f"the assumption {schema.name} is unsound at d = {schema.dim}")
    for schema, _ in instances:
        check_sound(schema)


def _pairs(schema: Schema, arities: Mapping[str, int]) -> list[tuple[Fused, ...]]:
    """Pairs of diagrams which, if they are all equal, make the instance true.

    That is the instance itself, unless its matrix is large and smaller ones decide.
    """
    dim, ports = schema.dim, schema.ports(arities)
    sides = tuple(map(fuse, schema.instance(arities)))
    if dim ** len(ports) <= MOST_ENTRIES:
        return [sides]
    if only_lists(schema):
        ones = replace(schema, condition=True).instance(dict.fromkeys(schema.arities, 1))
        if matrix(ones[0]) == matrix(ones[1]):
            return []
    # Both sides are symmetric in the indices under an arity, so sorted values stand for all.
    groups: dict[tuple[str, ...], list[Wire]] = {}
    for wire in schema.boundary:
        groups.setdefault(wire.arities, []).append(wire)
    sizes = [(dim ** len(wires), arities[key[0]] if key else 1) for key, wires in groups.items()]
    if prod(comb(values + count - 1, count) for values, count in sizes) > _MOST_SORTED_ENTRIES:
        return [sides]
    pairs = []
    for choice in product(*(combinations_with_replacement(range(v), n) for v, n in sizes)):
        chosen, row = dict(zip(groups, choice, strict=True)), 0
        for wire, index in ports:
            value = chosen[wire.arities][index[0] if index else 0]
            row = row * dim + value // dim ** groups[wire.arities].index(wire) % dim
        pairs.append(tuple(entry_of(side, row, 0) for side in sides))
    return pairs
