"""The equations that a scheme may cite: the chosen rules, and the lemmas that follow from them."""

from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from functools import cache, lru_cache
from itertools import islice, product

from ...calculus.errors import InputError, quoted
from ...rules.kernel.replay import DEFINITIONS
from ...rules.kernel.schemes.checker import Sides
from ...rules.kernel.schemes.counts import ONE, Count, Counts, Unstatable, holds, minus
from ...rules.kernel.schemes.reading import fixed, statement
from ...rules.language.shipped import is_shipped, shipped, shipped_set
from ...rules.language.syntax import Rule, resource
from .derivations import Citation, Lemma, Use, followed, is_exact
from .patterns import FREE
from .scripts import Boundary, Line, Script, boundary_of, diagram_of, read_scripts
from .search import Searcher, general
from .spelling import power_text

# The work of one search: between two diagrams of a script, and for a basic rule that is lacking.
_LINE_WORK, _BASIC_WORK = 1_000_000, 10_000
_SHIPPED = "lemmas.zhp"


class Gap(Exception):
    """No steps were found up to a line of a script."""

    def __init__(self, line: Line, cause: str) -> None:
        super().__init__(f"{line.source}, line {line.number}: {cause}")


@cache
def shipped_scripts() -> dict[str, Script]:
    return read_scripts(resource(_SHIPPED), _SHIPPED)


class Library:
    """What these rules give at a count of d, by name. `prime` says that d is known to be prime."""

    def __init__(self, rules: Iterable[Rule], dim: Count, prime: bool) -> None:
        self.dim, self.prime = dim, prime
        definitions = (shipped()[name] for name in DEFINITIONS)
        cited = {rule: self._cited(rule) for rule in (*definitions, *rules)}
        self.chosen = {rule.name: citation for rule, citation in cited.items() if citation}
        self.known: dict[str, Citation] = {}
        is_plain = all(map(is_shipped, cited)) and cited.keys().isdisjoint(shipped_set("lemmas"))
        for rule in () if is_plain else shipped_set("basic"):
            if rule.name not in self.chosen:
                self._recover(rule)
        for script in shipped_scripts().values():
            needed = {name for line in script.lines for name in line.by}
            if needed <= self.known.keys() | self.chosen.keys() and script.name not in self.chosen:
                self.known[script.name] = general(self.lemma(script), dim)

    @property
    def citations(self) -> dict[str, Citation]:
        return self.chosen | self.known

    def _cited(self, rule: Rule) -> Citation | None:
        """The rule with free atoms in its arities, as generally as its condition allows."""
        with suppress(Unstatable):
            stated = statement(rule, fixed(self.dim))
            forms = [(0, 1), (1, 1), (2, 1), (0, 2), (1, 2), (3, 1)]
            for chosen in islice(product(forms, repeat=len(stated.arities)), 216):
                counts = tuple(
                    (name, (ONE,) * least + (FREE + name,) * period)
                    for name, (least, period) in zip(stated.arities, chosen, strict=True)
                )
                if holds(stated.condition, dict(counts, d=self.dim), self.prime or None):
                    with suppress(Unstatable):
                        return (citation := Citation(rule, counts, self.dim)).sides and citation
        return None

    def _sides(self, rule: Rule) -> Sides:
        stated, counts = statement(rule, fixed(self.dim)), {"d": self.dim}
        return stated.lhs.at(counts), stated.rhs.at(counts)

    def _recover(self, rule: Rule) -> None:
        """A basic rule may be among the chosen ones under other names, or a few steps from them."""
        with suppress(Unstatable):
            sides = self._sides(rule)
            uses = Searcher(list(self.chosen.values()), self.dim, _BASIC_WORK).path(sides)
            if uses and is_exact(sides, uses):
                self.known[rule.name] = general(Lemma(rule.name, sides, lambda: uses), self.dim)

    def lemma(self, script: Script, more: Mapping[str, Citation] | None = None) -> Lemma:
        """The lemma of a script, or the shipped rule that it proves, from what is known so far."""
        counts, known = {"d": self.dim}, self.citations | dict(more or {})
        if script.start:
            boundary = boundary_of(script.start, counts)
            first, last = script.start, script.lines[-1]
            sides = diagram_of(first, boundary, counts), diagram_of(last, boundary, counts)
        else:
            rule = shipped()[script.name]
            sides, boundary = self._sides(rule), self.boundary(rule)
        return Lemma(script.name, sides, lambda: along(script, sides, boundary, counts, known))

    def boundary(self, rule: Rule) -> Boundary:
        stated = statement(rule, fixed(self.dim))
        return Boundary(stated.boundary, stated.lhs.lengths)


@lru_cache(maxsize=64)
def library(rules: tuple[Rule, ...], dim: Count, prime: bool) -> Library:
    return Library(rules, dim, prime)


def along(
    script: Script,
    sides: Sides,
    boundary: Boundary,
    counts: Counts,
    known: Mapping[str, Citation],
) -> Sequence[Use]:
    """The steps from one side to the other, by way of the diagrams of a script."""
    lines, now, uses = script.lines, sides[0], list[Use]()
    if not script.start and not (lines and lines[-1].side is None):
        source, number = (lines[-1].source, lines[-1].number) if lines else ("", script.number)
        lines = [*lines, Line(None, (), None, source or script.name, number)]
    for line in lines:
        target = diagram_of(line, boundary, counts) if line.side else sides[1]
        now = followed(now, found := _steps(line, (now, target), counts, known))[1]
        uses += found
        if now.sqrt != target.sqrt and (line.has_scalar or line is lines[-1]):
            lacking = power_text(minus(now.sqrt, target.sqrt), counts["d"])
            raise Gap(line, f"the steps that were found give this diagram times {lacking}")
    return uses


def _steps(line: Line, ends: Sides, counts: Counts, known: Mapping[str, Citation]) -> list[Use]:
    for name in line.by:
        if name not in known:
            cause = f"{quoted(name)} is no chosen rule, and no lemma that is known to follow"
            raise InputError(cause, line.source, line.number)
    searcher = Searcher([known[name] for name in line.by or known], counts["d"], _LINE_WORK)
    if line.induction is None:
        found = searcher.path(ends) if line.by else searcher.derivation(ends, 1)
    elif line.induction in ends[0].atoms | ends[1].atoms:
        found = searcher.by_induction(ends, line.induction)
    elif line.induction in counts and line.induction != "d":
        # In this case of the rule, the arity is a number.
        found = searcher.path(ends)
    else:
        cause = f"there can be no induction on {quoted(line.induction)}, which is no arity here"
        raise InputError(cause, line.source, line.number)
    if found is None:
        goal = "this diagram" if line.side else "the right side"
        raise Gap(line, f"no steps were found that lead to {goal}")
    return found
