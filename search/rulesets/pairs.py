"""The critical pairs of oriented rules modulo fusion, and whether each can be joined.

A pair is joined with its boundary held fixed, as in Bonchi, Gadducci, Kissinger, Sobocinski and
Zanasi, "Confluence of graph rewriting with interfaces" (2017). It then joins in every context.
"""

from collections.abc import Callable, Container, Hashable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from itertools import combinations_with_replacement, count, permutations
from pathlib import Path
from typing import Any, NamedTuple

from ...calculus.canonical import canonical_fused
from ...calculus.fused import Fused, unfuse
from ...calculus.numbers.labels import label_symbols
from ...prover.budget import Budget, Meter, OutOfWork, Spend
from ...prover.record.chains import certified
from ...prover.search.bidirectional import Trees
from ...prover.search.instances import glued
from ...rules.kernel.certificate import Certificate
from ...rules.kernel.checker import check
from ...rules.kernel.replay import instance
from ...rules.kernel.step import Side
from ...rules.language.schema import Schema
from ...rules.language.spelling import add_rules, rule_line
from ...rules.language.syntax import Rule, parse_rules
from ...rules.matching.fusion import rule_matches
from ...rules.matching.hypergraph import Hypergraph
from ...rules.matching.match import Match
from ...rules.matching.uses import Use
from .bench import Bench
from .overlaps import overlaps
from .reports import Report

ARITY = 2
# Each counts something in a side. A rule changes it by the same amount in every context.
_MEASURES: dict[str, Callable[[Side], int]] = {
    "boxes plus legs": lambda side: side.fused.size,
    "boxes": lambda side: len(side.fused.boxes),
    "legs": lambda side: side.fused.size - len(side.fused.boxes),
    "labelled boxes": lambda side: sum(box.label is not None for box in side.fused.boxes),
}


class Oriented(NamedTuple):
    """An instance of a rule, in the direction in which it is applied."""

    schema: Schema
    backward: bool
    arities: tuple[tuple[str, int], ...]

    @property
    def sides(self) -> list[Side]:
        return list(map(Side, instance(self.schema, self.arities)))[:: -1 if self.backward else 1]

    def __str__(self) -> str:
        counts = ", ".join(f"{name} = {k}" for name, k in self.arities)
        return self.schema.name + ":backward" * self.backward + f" ({counts})" * bool(counts)


class Pair(NamedTuple):
    """Two rewrites of the `peak`. The certificate shows that the two `ends` are equal.

    Those of a joined pair are its two rewrites. Otherwise they are the least diagrams reached, and
    `exhausted` says that nothing further was left to try.
    """

    rules: tuple[Oriented, Oriented]
    peak: Fused
    ends: tuple[Fused, Fused]
    joined: bool
    exhausted: bool
    certificate: Certificate

    def rule(self, name: str) -> str:
        """The equation as a line of `.zhr`, from its larger side to its smaller."""
        lhs, rhs = sorted(self.ends, key=lambda end: (-end.size, -end.variables))
        return rule_line(name, unfuse(lhs), unfuse(rhs))

    @property
    def equation(self) -> str:
        return self.rule("").partition(": ")[2]

    @property
    def heading(self) -> str:
        why = "nothing more rewrites them" if self.exhausted else "the budget ran out"
        return f"{self.rules[0]} and {self.rules[1]}, where {why}:"

    def free_name(self, taken: Container[str]) -> str:
        stem = "-".join(one.schema.name for one in self.rules)
        return next(name for k in count(1) if (name := f"{stem}-{k}") not in taken)

    def facts(self) -> dict[str, Any]:
        diagrams = zip(("peak", "lhs", "rhs"), (self.peak, *self.ends), strict=True)
        facts = {"rules": [*map(str, self.rules)], "exhausted": self.exhausted}
        return facts | {"rule": self.rule("pair")} | {k: str(unfuse(v)) for k, v in diagrams}


@dataclass(repr=False)
class Confluence(Report):
    """`gaps` says what was not checked. `measure` is one that every instance decreases."""

    arity: int | None
    measure: str | None
    pairs: list[Pair] = field(default_factory=list)
    gaps: dict[str, None] = field(default_factory=dict)

    @property
    def unjoined(self) -> list[Pair]:
        return [pair for pair in self.pairs if not pair.joined]

    @property
    def confluent(self) -> bool:
        """Whether Newman's lemma shows that for the instances up to `arity`."""
        return bool(self.measure) and not (self.unjoined or self.gaps)

    def account(self) -> list[str]:
        """What was shown, in sentences."""
        rules = "the rules" if self.arity is None else f"the instances up to arity {self.arity}"
        joined = len(self.pairs) - len(self.unjoined)
        lines = [f"Critical pairs of {rules}: {len(self.pairs):,}. Joined: {joined:,}."]
        if self.measure:
            lines.append(f"They terminate, since each decreases the number of {self.measure}.")
        else:
            lines.append("No count of boxes or legs shows that they terminate.")
        lines += (f"Not checked: {gap}." for gap in self.gaps)
        if self.confluent:
            return [*lines, f"So {rules} are confluent."]
        if self.unjoined or self.gaps:
            return [*lines, "Confluence is not shown."]
        return [*lines, f"So {rules} are locally confluent, but confluence is not shown."]

    @property
    def claim(self) -> str:
        return " ".join(self.account())

    @property
    def rules(self) -> list[Rule]:
        """Each pair that is not joined, as a rule."""
        return parse_rules("\n".join(_as_rules(self.unjoined, set()).values()))

    def details(self) -> Iterator[str]:
        for pair in self.unjoined:
            yield from ("", pair.heading, f"  {pair.equation}")

    def facts(self) -> dict[str, Any]:
        return {
            "pairs": len(self.pairs),
            "joined": len(self.pairs) - len(self.unjoined),
            "unjoined": [pair.facts() for pair in self.unjoined],
            "arity": self.arity,
            "measure": self.measure,
            "confluent": self.confluent,
            "gaps": list(self.gaps),
            "limit": self.limit,
        }

    def certificates(self) -> Iterator[tuple[str, Sequence[Certificate]]]:
        for name, joined in (("joined", True), ("unjoined", False)):
            yield name, [pair.certificate for pair in self.pairs if pair.joined == joined]


def critical_pairs(
    bench: Bench, rules: Sequence[tuple[Schema, bool]], arity: int = ARITY
) -> Confluence:
    """Each rule comes with whether it is applied from right to left."""
    every = (Oriented(s, b, tuple(a.items())) for s, b in rules for a in s.small_arities(arity))
    instances = [one for one in every if len({canonical_fused(s.fused) for s in one.sides}) > 1]
    variable = any(one.arities for one in instances)
    found = Confluence(bench.dim, None, arity if variable else None, _measure(instances))
    found.gaps |= dict.fromkeys(filter(None, map(_gap, instances)))
    seen: set[Hashable] = set()
    choices = list(combinations_with_replacement(instances, 2))
    with bench.timed():
        for done, (first, second) in enumerate(choices):
            bench.progress("Overlaps", done, len(choices))
            bench.look()
            try:
                for uses in _rewrites(first, second, Meter(Budget(10 * bench.theory.budget))):
                    if (key := _key(uses)) not in seen and key is not None:
                        seen.add(key)
                        found.pairs.append(_joined((first, second), uses, rules, bench, found))
            except OutOfWork:
                found.gaps[f"the budget ran out among the overlaps of {first} and {second}"] = None
    if bench.limit:
        found.limit = bench.limit
        found.gaps["it was stopped before all overlaps were listed"] = None
    return found


def adopt_pairs(pairs: Sequence[Pair], path: str | Path) -> list[str]:
    """Add pairs to a `.zhr` file as rules, and return their names."""
    names: list[str] = []

    def paragraphs(taken: set[str]) -> list[str]:
        names[:] = lines = _as_rules(pairs, taken)
        return [f"{line}\n" for line in lines.values()]

    add_rules(path, paragraphs)
    return names


def _as_rules(pairs: Sequence[Pair], taken: set[str]) -> dict[str, str]:
    lines: dict[str, str] = {}
    for pair in pairs:
        name = pair.free_name({*taken, *lines})
        lines[name] = pair.rule(name)
    return lines


def _gap(one: Oriented) -> str | None:
    """Why a left side can clash with another in ways that share no box as it is written."""
    side = one.sides[0]
    held = {variable for box in side.boxes for variable in box.legs}
    name = one.schema.name
    if len(set(side.ports)) < len(side.ports) or len(held) < side.fused.variables:
        return f"{name} can overlap another rule on a spider alone, and that is not listed"
    if any(label_symbols(box.label) for box in side.boxes):
        return f"{name} has a symbol, and is overlapped only with boxes of that very label"
    return None


def _measure(instances: Sequence[Oriented]) -> str | None:
    for names in (order for length in (1, 2) for order in permutations(_MEASURES, length)):
        values = (
            [[_MEASURES[name](side) for name in names] for side in o.sides] for o in instances
        )
        if all(after < before for before, after in values):
            return ", and then ".join(names)
    return None


def _rewrites(first: Oriented, second: Oriented, spend: Spend) -> Iterator[list[Use]]:
    for contexts, ports in overlaps(first.sides[0], second.sides[0], spend):
        parts = zip((first, second), contexts, ports, strict=True)
        yield [Use(*one, (), context, tuple(places)) for one, context, places in parts]


def _key(uses: Sequence[Use]) -> Hashable:
    """The same for pairs that differ in the order of their wires. None if the rewrites agree."""
    a, b = (canonical_fused(use.after) for use in uses)
    if a == b:
        return None
    return frozenset((canonical_fused(glued(x, y)), x.sqrt - y.sqrt) for x, y in ((a, b), (b, a)))


def _joined(
    instances: tuple[Oriented, Oriented],
    uses: Sequence[Use],
    rules: Sequence[tuple[Schema, bool]],
    bench: Bench,
    found: Confluence,
) -> Pair:
    def successors(fused: Fused, spend: Spend) -> Iterator[tuple[Match, Fused]]:
        host = Hypergraph(fused)
        for schema, backward in rules:
            for match in rule_matches(schema, host, [backward], spend):
                spend(20 + 2 * len(fused.boxes))
                yield match, canonical_fused(match.result())

    trees = Trees(successors, (use.after for use in uses), Meter(Budget(bench.theory.budget // 5)))
    exhausted = False
    with suppress(OutOfWork):
        exhausted = trees.grow() is None
    met = trees.met
    reached = [met or min(side, key=lambda end: end.size + end.variables) for side in trees.parents]
    there, back = ([match.use() for match in trees.path(k, reached[k])] for k in (0, 1))
    if met:
        ends, way = (trees.roots[0], trees.roots[1]), there + _reversed(back)
        if any(k > (found.arity or 0) for use in way for _, k in use.arities):
            found.gaps["some pairs were joined only by instances of a greater arity"] = None
    else:
        ends, way = (reached[0], reached[1]), [*_reversed([uses[0], *there]), uses[1], *back]
    check(certificate := certified(unfuse(ends[0]), unfuse(ends[1]), way)[0])
    peak = canonical_fused(uses[0].before)
    return Pair(instances, peak, ends, bool(met), exhausted, certificate)


def _reversed(uses: Sequence[Use]) -> list[Use]:
    return [use.reversed() for use in reversed(uses)]
