"""A valid scheme as chains of equations, for a person to follow."""

from collections.abc import Iterator
from typing import Any, NamedTuple

from ...rules.kernel.certificate import Certificate
from ...rules.kernel.claim import stated_rules
from ...rules.kernel.schemes.checker import Case, at, cases, heading
from ...rules.kernel.schemes.counts import EXCESS, ONE, Count, summed
from ...rules.kernel.schemes.diagrams import Schematic, plugged
from ...rules.kernel.schemes.records import Step, read_step
from .spelling import polynomial_text


class Section(NamedTuple):
    """`reasons[k]` leads from diagram k to diagram k + 1. `dim` is the count of d."""

    title: str
    dim: Count
    diagrams: list[Schematic]
    reasons: list[str]


def sections(scheme: Certificate) -> Iterator[Section]:
    """For each case, the proof of the rule, and then those of the lemmas that it rests on."""
    rule, dim, split = heading(scheme)
    found = list(cases(rule, dim, split, stated_rules(scheme)))
    for case, record in zip(found, scheme["cases"], strict=True):
        for lemma in record["lemmas"]:
            case.admit(lemma)
        which = f", for {_values(case)}" * (len(found) > 1)
        yield _section(f"Rule {rule.name}{which}", case, case.sides[0], record["proof"])
        for lemma in reversed(record["lemmas"]):
            title, sides = f"Lemma {lemma['lemma']}{which}", case.lemmas[lemma["lemma"]]
            if not (atom := lemma.get("induction")):
                yield _section(title, case, sides[0], lemma["proof"])
                continue
            name = atom.rstrip("~")
            for key, words, count in (
                ("base", f"at {name} = 0", ()),
                ("step", f"from {name} to {name} + 1", (atom, ONE)),
            ):
                start = at(sides, {atom: count})[0]
                yield _section(f"{title}, {words}", case, start, lemma[key], lemma["lemma"])


def _values(case: Case) -> str:
    def spelled(name: str, count: Count) -> str:
        least, period = count.count(ONE), len(count) - count.count(ONE)
        return f"{name} = {least}" + f", {least + period}, ..." * bool(period)

    general = ((ONE, ONE, EXCESS),)
    special = (n for n, count in case.counts.items() if count not in (*general, (n,)))
    return " and ".join(spelled(name, case.counts[name]) for name in special)


def _section(title: str, case: Case, start: Schematic, proof: Any, own: str = "") -> Section:
    steps, dim = [*map(read_step, proof["steps"])], case.counts["d"]
    diagrams = [start, *(plugged(step.context, case.cited(step)[1]) for step in steps)]
    return Section(title, dim, diagrams, [_reason(step, dim, own) for step in steps])


def _reason(step: Step, dim: Count, own: str) -> str:
    words = ["the hypothesis" if (step.kind, step.name) == ("lemma", own) else step.name]
    words += (
        f"{atom.rstrip('~')} = {polynomial_text(summed(count), dim)}"
        for atom, count in step.counts.items()
        if count != (atom,)
    )
    words += [f"{polynomial_text(summed((step.each,)), dim)} times"] * bool(step.each)
    return ", ".join(words + ["backward"] * step.backward)
