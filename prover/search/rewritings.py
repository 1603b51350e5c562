"""A rule or a lemma in one direction, and the steps of a proof for each of its matches."""

from collections.abc import Iterator
from functools import lru_cache
from itertools import islice
from typing import NamedTuple

from ...calculus.canonical import canonical_fused
from ...calculus.errors import TooLarge
from ...calculus.numbers.labels import label_symbols
from ...rules.language.schema import Schema
from ...rules.matching.fusion import ANY_GROWTH, matches
from ...rules.matching.hypergraph import Hypergraph
from ...rules.matching.patterns import Pattern, equation_pattern, patterns
from ...rules.matching.uses import check_sound
from ..budget import Spend
from ..record.equations import Equation, Step, axiom
from ..sums import lemmas as derived
from ..sums.reduced_rules import reduced

# Reducing a rule needs an instance, and so does permuting a diagram to make room for one. These are
# the smallest, up to this arity or d/2, and this many.
_SMALL_ARITY, _MOST_INSTANCES = 3, 64


class Rewriting(NamedTuple):
    """A rule at every arity, or else the one `equation`."""

    name: str
    pattern: Pattern
    backward: bool
    equation: Equation | None = None

    def steps(
        self, host: Hypergraph, borrow: bool, spend: Spend, growth: tuple[int, int] = ANY_GROWTH
    ) -> Iterator[list[Step]]:
        """With `borrow`, a box that is there too few times is made up by `cancel`."""
        dim, schema = host.fused.dim, self.pattern.schema
        if not (self.pattern.lists or growth[0] <= self.pattern.growth_at(()) <= growth[1]):
            return
        for match in matches(self.pattern, host, spend, growth=growth, borrow=borrow):
            try:
                if schema:
                    check_sound(schema, match.arities)
            except TooLarge:
                continue
            equation = axiom(schema, match.arities, match.labels) if schema else self.equation
            assert equation
            new = range(match.unused, match.unused + len(equation.sides[not self.backward].inner))
            made = [Step(derived.cancel(dim, len(b.legs)), True, b.legs) for b in match.borrowed]
            yield [
                *made,
                Step(equation, self.backward, match.ports, match.old, new, *match.moved()),
            ]


def by_rule(schema: Schema) -> list[Rewriting]:
    return [
        Rewriting(schema.name, p, back) for back in (False, True) for p in patterns(schema, back)
    ]


@lru_cache(maxsize=4096)
def by_lemma(equation: Equation) -> list[Rewriting]:
    lhs, rhs = equation.lhs, equation.rhs
    if canonical_fused(lhs) == canonical_fused(rhs):
        return []
    forward, backward = equation_pattern(lhs, rhs), equation_pattern(rhs, lhs)
    return [
        Rewriting(equation.name, forward, False, equation),
        Rewriting(equation.name, backward, True, equation),
    ]


def small_instances(schema: Schema) -> list[Equation]:
    most = max(_SMALL_ARITY, schema.dim // 2 if len(schema.arities) == 1 else 0)
    tried = islice(schema.small_arities(most), _MOST_INSTANCES)
    return [axiom(schema, tuple(arities.items())) for arities in tried]


@lru_cache(maxsize=1024)
def by_reduced_rule(schema: Schema, frobenius: bool) -> list[Rewriting]:
    """Small instances with both sides reduced, which is how they occur in a reduced diagram."""
    if any(label_symbols(node.label) for node in schema.lhs.nodes + schema.rhs.nodes):
        return []
    found = []
    for rule in small_instances(schema):
        equation = reduced(rule, frobenius)
        if (equation.lhs.size, equation.rhs.size) != (rule.lhs.size, rule.rhs.size):
            found += by_lemma(equation)
    return found
