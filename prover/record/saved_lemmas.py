"""A derivation, saved as a named rule that carries its proof."""

import re
from collections.abc import Iterable
from dataclasses import replace
from pathlib import Path

from ...calculus.errors import InputError, TooLarge, quoted
from ...calculus.fused import Fused, fuse
from ...rules.kernel.certificate import Certificate, is_scheme
from ...rules.kernel.checker import check
from ...rules.kernel.schemes.checker import check_scheme
from ...rules.language.elaboration import elaborate
from ...rules.language.shipped import SETS, shipped
from ...rules.language.spelling import add_rules, port_names, rule_line
from ...rules.language.syntax import MAX_TEXT, Rule, parse_rules
from ...rules.library import carried_proof, packed, select
from .equations import Equation, Instance, as_read, assemble, linked
from .rewrites import in_context
from .unfolding import spliced


def as_lemma(name: str, certificate: Certificate) -> Rule:
    """The rule that states what a certificate proves. Its `standalone` text holds the proof."""
    if is_scheme(certificate):
        return _with_scheme(name, certificate)
    checked = check(certificate)
    if checked.verdict != "proved":
        raise InputError(f"only a proof can be saved as a lemma, and this is {checked.verdict}")
    _check_name(name, checked.assumptions)
    (rule,) = parse_rules(rule_line(name, checked.lhs, checked.rhs))
    schema = elaborate(rule, dim := checked.lhs.dim)
    assert schema
    # A rule has its ports in the order in which its left side names them.
    names = port_names(checked.lhs)
    order = tuple(names.index(wire.name) for wire in schema.boundary)
    known = Equation(name, fuse(checked.lhs), fuse(checked.rhs), Instance(rule, (), ()))
    whole = in_context(Fused(dim, len(order), (), order), range(len(order)), known)
    lhs, rhs = schema.instance()
    citing = assemble(lhs, rhs, linked(as_read(lhs), as_read(rhs), [whole]))
    select([lemma := _carrying(rule, spliced(citing, {name: certificate}))], dim)
    return lemma


def _with_scheme(name: str, scheme: Certificate) -> Rule:
    claim = check_scheme(scheme)
    _check_name(name, [rule.name for rule in claim.assumed])
    if claim.dim:
        raise InputError("only a scheme for every d can be saved as a lemma: prove it without -d")
    for rule in claim.assumed:
        if not rule.proof:
            raise InputError(f"the scheme assumes {rule.name}: prove and save that rule first")
    line = f"rule {name}{claim.rule.text.partition('rule')[2].lstrip()[len(claim.rule.name) :]}"
    (rule,) = parse_rules(text := "\n".join([*claim.rule.own_shorthands, line]))
    carried_proof(lemma := _carrying(rule, scheme | {"rule": text}))
    return lemma


def _check_name(name: str, assumed: Iterable[str]) -> None:
    if not re.fullmatch(r"\w[\w.'-]*", name):
        raise InputError(f"{quoted(name)} is no name for a rule: use letters, digits, _ and -")
    if name in (*shipped(), *SETS, *assumed):
        raise InputError(f"the name {name} belongs to another rule or set: choose another")


def _carrying(rule: Rule, certificate: Certificate) -> Rule:
    lemma = replace(rule, proof=packed(certificate))
    if len(lemma.standalone) > MAX_TEXT:
        raise TooLarge(
            f"its proof is past the limit of {MAX_TEXT:,} characters for a file of rules"
        )
    return lemma


def save_lemma(lemma: Rule, path: str | Path) -> None:
    """Add a lemma to a `.zhr` file, which may exist."""

    def paragraphs(taken: set[str]) -> list[str]:
        if lemma.name in taken:
            raise InputError(f"it has a rule named {lemma.name} already: choose another", str(path))
        return [lemma.standalone]

    add_rules(path, paragraphs)
