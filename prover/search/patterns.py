"""Any rule as moves on the fused form, in both directions."""

from collections import Counter
from collections.abc import Iterator
from functools import lru_cache
from itertools import islice
from typing import NamedTuple

from ...calculus.canonical import canonical_fused
from ...calculus.errors import TooLarge
from ...calculus.numbers.terms import prime_powers
from ...rules.kernel.step import Monomial
from ...rules.language.schema import Schema
from ...rules.language.shipped import is_shipped, shipped
from ...rules.matching.plan import plan
from ..budget import Spend
from ..record.equations import Equation, Instance, Step, axiom
from ..sums import lemmas as derived
from ..sums.reduced_rules import reduced
from .embeddings import Target, placements, splits

# A rule of variable arity is tried in its smallest instances, up to this arity and this many.
MOST_ARITY = 3
MOST_INSTANCES = 64


class Pattern(NamedTuple):
    """An equation in one direction. One that comes from a rule has its `schema` and `arities`."""

    equation: Equation
    backward: bool
    schema: Schema | None = None
    arities: tuple[tuple[str, int], ...] = ()


@lru_cache(maxsize=1024)
def instances(schema: Schema) -> list[Pattern]:
    """The small instances of a rule that change the fused form."""
    found, dim, tried = [], schema.dim, schema.small_arities(MOST_ARITY)
    if schema.rule == shipped()["character"]:
        # With `paper`, the greatest proper divisors of d give all other instances.
        tried = ({"k": dim // p} for p, _ in prime_powers(dim))
    for arities in islice(tried, MOST_INSTANCES):
        equation = axiom(schema, items := tuple(arities.items()))
        if _differs(equation):
            found += [Pattern(equation, backward, schema, items) for backward in (False, True)]
    return found


@lru_cache(maxsize=1024)
def reduced_instances(schema: Schema, frobenius: bool) -> list[Pattern]:
    """The same with both sides reduced, which is how they occur in a reduced diagram."""
    found = []
    for pattern in instances(schema)[::2]:
        rule = pattern.equation
        if plan(schema, False).label_variables or plan(schema, True).label_variables:
            break
        equation = reduced(rule, frobenius)
        if _differs(equation) and (equation.lhs.size, equation.rhs.size) != (
            rule.lhs.size,
            rule.rhs.size,
        ):
            found += [pattern._replace(equation=equation, backward=b) for b in (False, True)]
    return found


def _differs(equation: Equation) -> bool:
    return canonical_fused(equation.lhs) != canonical_fused(equation.rhs)


def applications(
    pattern: Pattern, target: Target, borrow: bool, spend: Spend
) -> Iterator[list[Step]]:
    """The steps of each way to apply a pattern.

    With `borrow`, a box that is there too few times is made up by `cancel`, d copies at a time.
    """
    equation, backward, schema, arities = pattern
    order, dim = -1 if backward else 1, target.fused.dim
    source = equation.sides[backward]
    if len(source.inner) > target.fused.variables or (
        not borrow and len(source.fused.boxes) > len(target.fused.boxes)
    ):
        return
    symbols = plan(schema, backward).label_variables if schema else {}
    for image, labels in placements(source, target, symbols, spend):
        if schema and labels and isinstance(equation.reason, Instance):
            given = tuple(sorted((symbol, label or "w") for symbol, label in labels.items()))
            equation = axiom(schema, arities, given)
        sides = equation.sides[::order]
        old = [image[variable] for variable in source.inner]
        rest: Counter[Monomial] = Counter(dict(target.boxes.items()))
        for box, copies in sides[0].placed([image[variable] for variable in source.ports], old):
            rest[box] -= copies
        lacking = [box for box, copies in rest.items() if copies < 0]
        if any(not borrow or label or set(legs).intersection(old) for legs, label in lacking):
            continue
        if schema and not _is_sound(schema, arities):
            return
        borrowed = []
        for box in lacking:
            borrowed += [Step(derived.cancel(dim, len(box[0])), True, box[0])] * -(rest[box] // dim)
            rest[box] %= dim
        for ports, boxes, positions in splits(sides, image, rest, target):
            first = 1 + max([target.fused.variables, *ports])
            new = range(first, first + len(sides[1].inner))
            yield [*borrowed, Step(equation, backward, ports, old, new, boxes, positions)]


def _is_sound(schema: Schema, arities: tuple[tuple[str, int], ...]) -> bool:
    """False if an instance is too large to check. An unsound one raises `Unsound`."""
    if not is_shipped(schema.rule):
        from ...rules.kernel.soundness import check_instance

        try:
            check_instance(schema, dict(arities))
        except TooLarge:
            return False
    return True
