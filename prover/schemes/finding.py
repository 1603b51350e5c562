"""Finding a scheme for a rule: its cases, and a derivation in each."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from functools import lru_cache
from math import lcm
from typing import Any

from ...calculus.errors import TooLarge
from ...rules.kernel.certificate import SCHEME_FORMAT, VERSION, Certificate
from ...rules.kernel.schemes.checker import Case, Split, cases, check_scheme
from ...rules.kernel.schemes.counts import EXCESS, ONE, Unstatable, holds
from ...rules.kernel.schemes.reading import statement
from ...rules.kernel.step import Invalid
from ...rules.language.arithmetic import Expression, is_prime, variables
from ...rules.language.shipped import is_shipped
from ...rules.language.syntax import Rule
from ..record.equations import listed
from .derivations import Lemma, Use, Writer, is_exact
from .library import Gap, along, library
from .scripts import Script
from .search import Searcher, commuting, general

# The work of each search, in the first round and at most. A unit is about 10 microseconds.
FIRST_WORK, MOST_WORK = 30_000, 750_000
# Only values of d below this are made cases of their own.
_MOST_APART = 40


class NoScheme(Exception):
    """None was found. The text says why."""


def find_scheme(
    rule: Rule,
    rules: Sequence[Rule],
    dim: int | None = None,
    work: int = MOST_WORK,
    scripts: Mapping[str, Script] | None = None,
) -> Certificate:
    """A checked scheme that derives the rule from `rules`, at `dim` or else at every d.

    `scripts` are a person's lemmas, and may have a proof of the rule. Raises `NoScheme`.
    """
    reason, attempts = "", []
    for split in _splits(rule, dim):
        try:
            if found := list(cases(rule, dim, split, {})):
                attempts.append((split, found))
        except (Unstatable, TooLarge, Invalid) as error:
            reason = reason or error.cause
    for allowed in sorted({min(work, FIRST_WORK), min(work, 5 * FIRST_WORK), work}):
        for split, found in attempts:
            try:
                writers = [Writer() for _ in found]
                records = [
                    writer.case(case.sides, _derivation(rule, case, rules, allowed, scripts or {}))
                    for writer, case in zip(writers, found, strict=True)
                ]
                cited = listed({one for writer in writers for one in writer.rules})
                return _checked(rule, dim, split, cited, records)
            except (NoScheme, Gap, Unstatable, TooLarge) as error:
                reason = str(error)
        if scripts and rule.name in scripts:
            break
    raise NoScheme(reason)


@lru_cache(maxsize=256)
def known_scheme(rule: Rule, rules: tuple[Rule, ...], dim: int) -> Certificate | None:
    """The scheme of a shipped rule, if the library of these rules has it ready."""
    if rule.name in library(rules, (ONE, ONE, EXCESS), is_prime(dim)).known:
        with suppress(NoScheme):
            return find_scheme(rule, rules, dim, FIRST_WORK)
    return None


def _checked(
    rule: Rule, dim: int | None, split: Split, cited: Certificate, records: list[dict[str, Any]]
) -> Certificate:
    text = "\n".join([*rule.own_shorthands, rule.text])
    scheme = {"format": SCHEME_FORMAT, "version": VERSION, "rule": text}
    scheme |= {} if dim is None else {"dim": dim}
    scheme |= cited | {"split": {name: [*pair] for name, pair in split.items()}, "cases": records}
    check_scheme(scheme)
    return scheme


def _derivation(
    rule: Rule, case: Case, rules: Sequence[Rule], work: int, scripts: Mapping[str, Script]
) -> Sequence[Use]:
    dim = case.counts["d"]
    shelf = library(tuple(rules), dim, case.prime)
    known = shelf.citations
    links = dict.fromkeys(chain.link for side in case.sides for chain in side.chains)
    known |= {"commute" + "'" * k: commuting(link, dim) for k, link in enumerate(links)}
    for script in scripts.values():
        if script.start:
            # Its proof is found now, so that a gap in it is reported whether or not it is used.
            (lemma := shelf.lemma(script, known)).proof  # noqa: B018
            known[script.name] = general(lemma, dim)
    if (script := scripts.get(rule.name)) and not script.start:
        return along(script, case.sides, shelf.boundary(rule), case.counts, known)
    if is_shipped(rule) and rule.name in shelf.known:
        own = shelf.known[rule.name].source
        if isinstance(own, Lemma) and own.sides == case.sides and isinstance(own.proof, list):
            return own.proof
    uses = None
    if rule in rules and rule.name in known:
        uses = Searcher([known[rule.name]], dim, work).path(case.sides)
    if uses is None:
        uses = Searcher(list(known.values()), dim, work).derivation(case.sides)
    if uses is None:
        raise NoScheme("the search for a scheme used up its budget")
    if not is_exact(case.sides, uses):
        raise NoScheme("the only scheme that was found is off by a power of sqrt")
    return uses


def _splits(rule: Rule, dim: int | None) -> Iterator[Split]:
    """The ways to take cases: for all d at once, and then for the given d by itself."""
    for own in ("d", dim) if dim else ("d",):
        try:
            stated = statement(rule, own)
        except Unstatable:
            # Reading the cases gives the reason.
            yield {"d": (own + 1, 1)} if isinstance(own, int) else {}
            continue
        ranges = stated.lhs.lengths.values()
        numbers = ("+", stated.condition, stated.lhs.sqrt, stated.rhs.sqrt, *ranges)
        least = {"d": 2} | dict.fromkeys(stated.arities, 0)
        split = {name: _suggested(numbers, name, low) for name, low in least.items()}
        split |= {"d": (own + 1, 1)} if isinstance(own, int) else {}
        yield {name: pair for name, pair in split.items() if pair != (least[name], 1)}
        if own == "d":
            # A range such as 1..d-3 has a length that is a count only from some d on.
            shortfall = max((_least_dim(length) for length in ranges), default=0)
            if shortfall > split["d"][0]:
                yield split | {"d": (shortfall, split["d"][1])}


def _least_dim(length: Expression) -> int:
    negative = (
        d for d in range(2, _MOST_APART) if holds(("<", length, 0), {"d": (ONE,) * d}, None)
    )
    return max(negative, default=0) + 1


def _suggested(expression: Expression, name: str, threshold: int) -> tuple[int, int]:
    """A threshold, and a period with which the comparisons and remainders of a name repeat."""
    period, parts = 1, [expression]
    for part in parts:
        if not isinstance(part, tuple) or name not in variables(part):
            continue
        parts += part[1:]
        match part:
            case ("%" | "/", _, int(modulus)) if modulus > 0:
                period = lcm(period, modulus)
            case (">=" | "<", str(), int(k)) | ("<=" | ">", int(k), str()):
                threshold = max(threshold, k)
            case (sign, str(), int(k)) | (sign, int(k), str()) if sign[0] in "=!<>":
                threshold = max(threshold, k + 1)
    return threshold, period
