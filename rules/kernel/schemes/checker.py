"""Checking a scheme: in each case of d and the arities, steps lead from one side to the other."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from itertools import product
from math import prod
from typing import Any

from ....calculus.errors import InputError, TooLarge, quoted
from ...language.arithmetic import is_prime
from ...language.elaboration import elaborate
from ...language.shipped import is_reserved, is_shipped, shipped
from ...language.syntax import Rule, parse_rules
from ..certificate import SCHEME_FORMAT, Certificate, check_version, field, numbers
from ..claim import stated_rules
from ..replay import DEFINITIONS
from ..step import Invalid
from .counts import EXCESS, ONE, Count, Counts, holds
from .diagrams import Schematic, are_equal, instance, plugged, repeated
from .reading import fixed, statement
from .records import Step, only, read_diagram, read_step

MAX_CASES = 200
MAX_WORK = 3_000_000

Sides = tuple[Schematic, Schematic]
# For d and each arity, a threshold and a period.
Split = Mapping[str, tuple[int, int]]


@dataclass(frozen=True)
class Claim:
    """What a valid scheme shows: the `rules` derive each instance of `rule`, at `dim` or at any d.

    `assumed` are those of the rules that are not shipped. Nothing here shows that they are true.
    """

    rule: Rule
    dim: int | None
    rules: tuple[str, ...]
    assumed: tuple[Rule, ...]
    steps: int
    arities: tuple[str, ...]
    is_conditional: bool
    verdict = "proved"


def check_scheme(scheme: Certificate) -> Claim:
    """Raises an `InputError`, mostly `Invalid`, unless the scheme holds."""
    check_version(scheme, formats=[SCHEME_FORMAT])
    only(scheme, "format", "version", "rule", "dim", "rules", "assumptions", "split", "cases")
    (rule, dim, split), rules = heading(scheme), stated_rules(scheme)
    found, records = list(cases(rule, dim, split, rules)), field(scheme, "cases", list)
    if not found or len(found) != len(records):
        raise Invalid(f"it has proofs of {len(records)} cases, but the rule has {len(found)}")
    work = 0
    for case, record in zip(found, records, strict=True):
        only(record, "lemmas", "proof")
        case.work = work
        for lemma in field(record, "lemmas", list):
            case.admit(lemma)
        case.prove(case.sides, field(record, "proof", dict))
        work = case.work
    used = sorted({name for case in found for name in case.used} - set(DEFINITIONS))
    assumed = tuple(rules[name] for name in used if not is_shipped(rules[name]))
    stated, steps = statement(rule, fixed(found[-1].counts["d"])), sum(c.steps for c in found)
    conditional = stated.condition is not True
    return Claim(rule, dim, tuple(used), assumed, steps, stated.arities, conditional)


def heading(scheme: Certificate) -> tuple[Rule, int | None, Split]:
    rules = parse_rules(field(scheme, "rule", str), "the scheme's rule")
    if len(rules) != 1 or (is_reserved(rules[0].name) and not is_shipped(rules[0])):
        raise Invalid("'rule' must be one rule, and a shipped name must have the shipped text")
    dim = field(scheme, "dim", int) if "dim" in scheme else None
    pairs = {name: numbers(pair, 2) for name, pair in field(scheme, "split", dict, {}).items()}
    return rules[0], dim, {name: (pair[0], pair[1]) for name, pair in pairs.items()}


def cases(rule: Rule, dim: int | None, split: Split, rules: Mapping[str, Rule]) -> Iterator["Case"]:
    """Counts for d and the arities which, between them, take all values that the rule allows."""
    dims, made = _classes("d", EXCESS, 2, split), 0
    if dim is not None:
        dims = [c for c in dims if elaborate(rule, dim) and excess(c, dim) is not None]
    for own in dims:
        if holds(rule.condition, {"d": own}, None) is False:
            continue
        stated = statement(rule, fixed(own))
        classes = [_classes(name, name, 0, split) for name in stated.arities]
        if (made := made + prod(map(len, classes))) > MAX_CASES:
            raise TooLarge(f"it has more than the limit of {MAX_CASES} cases")
        for chosen in product(*classes):
            counts = {"d": own, **dict(zip(stated.arities, chosen, strict=True))}
            if holds(stated.condition, counts, None) is not False:
                # A claim may rest on d being prime where it says nothing of any other d.
                prime = holds(stated.condition, counts, False) is False or is_prime(dim or 1)
                yield Case(rule, counts, prime, rules)


def _classes(name: str, atom: str, least: int, split: Split) -> list[Count]:
    """Each number below the threshold, and from there on each remainder by the period."""
    threshold, period = split.get(name, (least, 1))
    if not (least <= threshold <= 1001 and 1 <= period <= MAX_CASES):
        raise Invalid(f"the split of {quoted(name)} is out of range")
    return [
        (ONE,) * number + (atom,) * period * (number >= threshold)
        for number in range(least, threshold + period)
    ]


def excess(count: Count, number: int) -> int | None:
    """The value of its one atom at which a count is this number, if there is such a value."""
    rest, period = number - count.count(ONE), len(count) - count.count(ONE)
    if period == 0:
        return 0 if rest == 0 else None
    return rest // period if rest >= 0 and rest % period == 0 else None


class Case:
    """The rule at some counts, and the lemmas that have been admitted for its count of d."""

    def __init__(self, rule: Rule, counts: Counts, prime: bool, rules: Mapping[str, Rule]) -> None:
        self.counts, self.prime = counts, prime
        self.rules = {**rules, **{name: shipped()[name] for name in DEFINITIONS}}
        self.lemmas: dict[str, Sides] = {}
        self.used: set[str] = set()
        self.steps = self.work = 0
        self.sides = self.read(rule, counts)

    def read(self, rule: Rule, counts: Counts) -> Sides:
        # This refuses what is no rule at all, since the reader of schemes allows a little more.
        elaborate(rule, self.counts["d"].count(ONE))
        stated = statement(rule, fixed(self.counts["d"]))
        return stated.lhs.at(counts), stated.rhs.at(counts)

    def admit(self, record: Any) -> None:
        name = field(record, "lemma", str)
        proofs = ("induction", "base", "step") if "induction" in record else ("proof",)
        only(record, "lemma", "lhs", "rhs", *proofs)
        sides = read_diagram(record.get("lhs")), read_diagram(record.get("rhs"))
        try:
            if name in self.lemmas or sides[0].shape != sides[1].shape:
                raise Invalid("its name is taken, or its sides differ in their ports")
            if "induction" not in record:
                self.prove(sides, field(record, "proof", dict))
                self.lemmas[name] = sides
                return
            if (atom := field(record, "induction", str)) in (ONE, EXCESS):
                raise Invalid("there is no induction on d")
            self.prove(at(sides, {atom: ()}), field(record, "base", dict))
            self.lemmas[name] = sides
            self.prove(at(sides, {atom: (atom, ONE)}), field(record, "step", dict), (name, atom))
        except InputError as error:
            raise type(error)(f"lemma {quoted(name)}: {error.cause}") from None

    def prove(self, sides: Sides, proof: Any, hypothesis: tuple[str, str] | None = None) -> None:
        """`hypothesis` is a lemma that is known at just the present value of one of its atoms."""
        only(proof, "steps", "meet")
        now = sides[0]
        self._spend(*sides)
        for number, step in enumerate(map(read_step, field(proof, "steps", list)), 1):
            if hypothesis and (step.kind, step.name) == ("lemma", hypothesis[0]):
                atom = hypothesis[1]
                if step.counts.get(atom, (atom,)) != (atom,):
                    raise Invalid(f"step {number} cites the hypothesis at another count")
            old, new = self.cited(step)
            self._spend(old, new, step.context)
            if not are_equal(plugged(step.context, old), now, step.names):
                raise Invalid(f"step {number} does not fit the diagram")
            now, self.steps = plugged(step.context, new), self.steps + 1
        if not are_equal(now, sides[1], numbers(proof.get("meet"))):
            raise Invalid("the steps do not end at the right side")

    def cited(self, step: Step) -> Sides:
        """The side that a step takes out, and the one that it puts in."""
        if step.name not in (self.lemmas if step.kind == "lemma" else self.rules):
            raise Invalid(f"{quoted(step.name)} is no listed rule, and no earlier lemma")
        if step.kind == "lemma":
            lhs, rhs = at(self.lemmas[step.name], step.counts)
        else:
            rule, dim = self.rules[step.name], self.counts["d"]
            stated, counts = statement(rule, fixed(dim)), {**step.counts, "d": dim}
            allowed = holds(stated.condition, counts, self.prime or None)
            if set(step.counts) != set(stated.arities) or not allowed:
                raise Invalid(f"rule {rule.name} is not known to have such an instance")
            lhs, rhs = self.read(rule, counts)
            self.used.add(rule.name)
        if step.each != ONE:
            lhs, rhs = repeated(lhs, step.each), repeated(rhs, step.each)
        return (rhs, lhs) if step.backward else (lhs, rhs)

    def _spend(self, *diagrams: Schematic) -> None:
        self.work += sum(1 + diagram.size({}) for diagram in diagrams)
        if self.work > MAX_WORK:
            raise TooLarge(f"checking it is past the limit of {MAX_WORK:,} boxes and legs")


def at(sides: Sides, counts: Counts) -> Sides:
    return instance(sides[0], counts), instance(sides[1], counts)
