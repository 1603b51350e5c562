"""A derivation, saved as a named rule that carries its proof."""

import re
from dataclasses import replace
from pathlib import Path

from ...calculus.errors import InputError, TooLarge, quoted
from ...calculus.fused import Fused, fuse
from ...rules.kernel.certificate import Certificate
from ...rules.kernel.checker import check
from ...rules.language.elaboration import elaborate
from ...rules.language.shipped import SETS, shipped
from ...rules.language.spelling import add_rules, port_names, rule_line
from ...rules.language.syntax import MAX_TEXT, Rule, parse_rules
from ...rules.library import packed, select
from .equations import Equation, Instance, as_read, assemble, linked
from .rewrites import in_context
from .unfolding import spliced


def as_lemma(name: str, certificate: Certificate) -> Rule:
    """The rule that states what a certificate proves. Its `standalone` text holds the proof."""
    checked = check(certificate)
    if checked.verdict != "proved":
        raise InputError(f"only a proof can be saved as a lemma, and this is {checked.verdict}")
    if not re.fullmatch(r"\w[\w.'-]*", name):
        raise InputError(f"{quoted(name)} is no name for a rule: use letters, digits, _ and -")
    if name in (*shipped(), *SETS, *checked.assumptions):
        raise InputError(f"the name {name} belongs to another rule or set: choose another")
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
    lemma = replace(rule, proof=packed(spliced(citing, {name: certificate})))
    if len(lemma.standalone) > MAX_TEXT:
        raise TooLarge(
            f"its proof is past the limit of {MAX_TEXT:,} characters for a file of rules"
        )
    select([lemma], dim)
    return lemma


def save_lemma(lemma: Rule, path: str | Path) -> None:
    """Add a lemma to a `.zhr` file, which may exist."""

    def paragraphs(taken: set[str]) -> list[str]:
        if lemma.name in taken:
            raise InputError(f"it has a rule named {lemma.name} already: choose another", str(path))
        return [lemma.standalone]

    add_rules(path, paragraphs)
