"""What a certificate claims: the rules that it cites, and what the checker reports."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from ...calculus.diagram import Diagram
from ...calculus.errors import TooLarge, quoted
from ...calculus.numbers import Number
from ...calculus.numbers.labels import label_divisors, label_value
from ..language.shipped import is_reserved, shipped
from ..language.syntax import Rule, parse_rules
from . import certificate as form
from .certificate import Certificate
from .step import Invalid

# Seconds that a matrix may be expected to take.
MAX_MATRIX_SECONDS = 60
MAX_ASSUMPTIONS = 1000
# All that a proof may use without listing it, and that therefore holds in every model.
FREE = (
    "only the wiring matters: wires bend and cross, and the legs of Z, X and H have no order",
    "zs, zs.loop and id: Z-spiders fuse, and one with two legs is a wire",
    "x-def and p-def: the definitions of X and P",
    "sqrt-def and isqrt-def: the diagrams that sqrt and sqrt^-1 stand for",
    "sqrt * sqrt^-1 = empty, so that powers of sqrt add",
    "labels of equal value are one label, and H[w] is H",
)


@dataclass(frozen=True)
class Checked:
    """What a valid certificate shows.

    `rules` names all that it rests on, and `assumptions` has the text of those that are not
    shipped. `steps` counts applications of rules, with each lemma written out wherever it is used.
    `nonzero` has the side conditions: the claim is made where none of these labels is 0.
    """

    verdict: str
    lhs: Diagram
    rhs: Diagram
    rules: tuple[str, ...] = ()
    assumptions: Mapping[str, str] = field(default_factory=dict)
    steps: int = 0
    remark: str = ""
    nonzero: tuple[str, ...] = ()


def side_conditions(certificate: Certificate, divisors: set[str], dim: int) -> tuple[str, ...]:
    """What must not be 0. A certificate that lists this must cover each symbol divided by."""
    if "nonzero" not in certificate:
        return tuple(sorted(divisors))
    stated, uncovered = [], set(divisors)
    for text in form.field(certificate, "nonzero", list):
        if type(text) is not str:
            raise Invalid("'nonzero' must be a list of labels, as text")
        if not (value := label_value(text, dim)):
            raise Invalid(f"'nonzero' lists {quoted(text)}, which is 0")
        # With 0 for a symbol, it has no value if it divides by that, and is 0 if each term has it.
        in_terms = [Number({term: 1}).symbols for term in value.terms]
        uncovered -= label_divisors(str(value)) | in_terms[0].intersection(*in_terms)
        stated.append(str(value))
    if uncovered:
        raise Invalid(f"it divides by {quoted(min(uncovered))}, which 'nonzero' does not cover")
    return tuple(dict.fromkeys(stated))


def stated_rules(certificate: Certificate) -> dict[str, Rule]:
    """The rules that a certificate lists. A reserved name can only mean the shipped rule."""
    texts = form.field(certificate, "assumptions", dict, {})
    if len(texts) > MAX_ASSUMPTIONS:
        raise TooLarge(f"more than the limit of {MAX_ASSUMPTIONS:,} assumptions")
    known = dict(shipped())
    for name in texts:
        if is_reserved(name):
            raise Invalid(f"an assumption cannot take the shipped name {name}")
        rules = parse_rules(form.field(texts, name, str), f"assumption {quoted(name)}")
        if [rule.name for rule in rules] != [name]:
            raise Invalid(f"the assumption {quoted(name)} must be the one rule of that name")
        known[name] = rules[0]
    names = form.field(certificate, "rules", list)
    for name in names:
        if not isinstance(name, str) or name not in known:
            raise Invalid("it lists a rule that is neither shipped nor among its assumptions")
    return {name: known[name] for name in names}
