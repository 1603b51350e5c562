"""Choosing rules: a list of set names, rule names and `.zhr` files becomes checked schemas.

A name is looked for among the shipped rules, then among files, and then in the workspace.
"""

import base64
import zlib
from collections.abc import Iterable
from dataclasses import replace
from functools import lru_cache
from pathlib import Path
from typing import TYPE_CHECKING

from ..calculus.errors import InputError, quoted
from ..calculus.files import read_text
from ..calculus.fused import fuse
from ..calculus.limits import MAX_FILE_BYTES
from .kernel.certificate import Certificate, dumps, is_scheme, loads
from .kernel.checker import check
from .language.elaboration import elaborate
from .language.schema import Schema
from .language.shipped import SETS, is_reserved, is_shipped, shipped, shipped_set
from .language.syntax import Rule, parse_rules
from .workspace import WORKSPACE, workspace

_FROM_THE_PAPER = ("definitions", "paper", "lemmas")

if TYPE_CHECKING:
    from .kernel.soundness import Checked


def select(sets: str | Iterable[str | Rule], dim: int) -> list[Schema]:
    """The rules in SETS that hold at d. Each of a user's own is checked for soundness first.

    >>> [schema.name for schema in select("zs,hopf", 3)]
    ['zs', 'zs.loop', 'hopf']
    """
    rules = named(sets)
    schemas = [schema for rule in rules if (schema := elaborate(rule, dim))]
    if not schemas:
        names = ", ".join(rule.name for rule in rules)
        raise InputError(f"none of the chosen rules ({names}) holds at d = {dim}")
    for schema in schemas:
        if schema.rule.proof:
            carried_proof(schema.rule)
        elif not is_shipped(schema.rule):
            from .kernel.soundness import check_sound

            check_sound(schema)
    return schemas


def check_chosen(sets: str | Iterable[str | Rule], dim: int | None = None) -> "list[Checked]":
    """Check each rule in SETS: a saved lemma by its proof, and any other by its matrices."""
    from .kernel.soundness import Checked, check_rules

    checks = []
    for rule in named(sets):
        own = carried_proof(rule).get("dim") if rule.proof else None
        if rule.proof and not own:
            checks.append(Checked(rule.name, [], 0, False, [], proved=True))
        elif own and dim in (None, own):
            checks.append(Checked(rule.name, [own], 1, False, [], proved=True))
        else:
            checks += check_rules([rule], None if dim is None else [dim])
    return checks


def named(sets: str | Iterable[str | Rule]) -> list[Rule]:
    """The rules in SETS, each once, unchecked. An item such as `-o` leaves rules out again."""
    if isinstance(sets, str):
        sets = [sets] if is_file(sets) else [part for part in sets.split(",") if part.strip()]
    rules: dict[str, Rule] = {}
    for item in sets:
        if isinstance(item, str) and item.strip().startswith("-") and not is_file(item):
            _leave_out(item.strip()[1:], rules)
            continue
        for rule in [item] if isinstance(item, Rule) else _look_up(item.strip()):
            if is_reserved(rule.name) and not is_shipped(rule):
                cause = f"the name {rule.name} belongs to a shipped rule or set: choose another"
                raise InputError(cause, rule.source, rule.line)
            first = rules.setdefault(rule.name, rule)
            if first != rule:
                cause = f"another rule is named {rule.name} already, in {first.source}"
                raise InputError(cause, rule.source, rule.line)
    if not rules:
        raise InputError("no rule was chosen")
    return list(rules.values())


def _leave_out(name: str, rules: dict[str, Rule]) -> None:
    names = [name] if name in rules and name not in shipped() else [r.name for r in _look_up(name)]
    if rules.keys().isdisjoint(names):
        raise InputError(f"{quoted(name)} cannot be left out: it is not among the rules before it")
    for one in names:
        rules.pop(one, None)


def read_rules(path: str | Path) -> list[Rule]:
    rules = parse_rules(read_text(path), str(path))
    if not rules:
        raise InputError("there is no rule in this file", str(path))
    return rules


def is_proposed(name: str) -> bool:
    """Whether a shipped rule is this project's own, and so must not be cited as the paper's."""
    papers = (rule.name for one in _FROM_THE_PAPER for rule in shipped_set(one))
    return name in shipped() and name not in papers


def provenance(names: Iterable[str]) -> str:
    """Where the shipped rules of these names come from.

    >>> provenance(["zero"])
    'The rule zero is a proposal of this project, and is not in the paper.'
    """
    names = list(names)
    proposed = [name for name in names if is_proposed(name)]
    reconstructed = "shipped rules are reconstructed from the paper's prose."
    if not proposed:
        return f"The {reconstructed}"
    text = f"The rule {proposed[0]} is a proposal of this project, and is not in the paper."
    if proposed[1:]:
        listed = f"{', '.join(proposed[:-1])} and {proposed[-1]}"
        text = f"The rules {listed} are proposals of this project, and are not in the paper."
    return text if proposed == names else f"{text} The other {reconstructed}"


def packed(certificate: Certificate) -> str:
    """A certificate as one word of text."""
    return base64.b64encode(zlib.compress(dumps(certificate).encode())).decode()


def unpacked(text: str, source: str) -> Certificate:
    try:
        content = zlib.decompressobj().decompress(base64.b64decode(text), 4 * MAX_FILE_BYTES)
        return loads(content.decode(), source)
    except (ValueError, TypeError, zlib.error):
        raise InputError(f"the certificate of {source} is damaged") from None


@lru_cache(maxsize=256)
def carried_proof(rule: Rule) -> Certificate:
    """The certificate of a saved lemma, once it is seen to prove exactly that rule."""
    try:
        if is_scheme(certificate := unpacked(rule.proof, "the lemma")):
            return _carried_scheme(rule, certificate)
        checked = check(certificate)
        dim, sides = checked.lhs.dim, [fuse(checked.lhs), fuse(checked.rhs)]
        schema = elaborate(rule, dim)
        fixed = schema and not schema.arities and rule.condition == ("=", "d", dim)
        if not (schema and fixed and checked.verdict == "proved"):
            raise InputError("it is not a proof for this d alone")
        if sides != [*map(fuse, schema.instance())]:
            raise InputError("it proves another equation")
    except InputError as error:
        cause = f"the proof that rule {rule.name} carries does not hold ({error.cause})"
        advice = "if you have changed the rule, delete its #proof lines"
        raise InputError(f"{cause}: {advice}", rule.source, rule.line) from None
    return certificate


def _carried_scheme(rule: Rule, scheme: Certificate) -> Certificate:
    from .kernel.schemes.checker import check_scheme

    claim = check_scheme(scheme)
    if claim.rule != replace(rule, proof=""):
        raise InputError("it proves another rule")
    if claim.dim or not all(other.proof for other in claim.assumed):
        raise InputError("it is for one d only, or it assumes a rule that carries no proof")
    for other in claim.assumed:
        carried_proof(other)
    return scheme


def _look_up(name: str) -> list[Rule]:
    if name in SETS:
        return shipped_set(name)
    if name in shipped():
        return [rule for key, rule in shipped().items() if name in (key, key.partition(".")[0])]
    if name.lower().endswith(".zhr") or Path(name).name != name or is_file(name):
        return read_rules(name)
    own, faults = workspace()
    if name in own:
        return [own[name]]
    # A statement with no name yet may be the one that is meant.
    meant = [fault for fault in faults if name in (fault.name, WORKSPACE)]
    if meant := meant or [fault for fault in faults if not fault.name]:
        error = meant[0].error
        raise InputError(f"{quoted(name)} cannot be used: {error.cause}", error.source, error.line)
    if name == WORKSPACE:
        if not own:
            raise InputError(
                "the workspace has no rule yet: write one on the dashboard's Rules page"
            )
        return list(own.values())
    raise InputError(
        f"{quoted(name)} is no rule, set or file: the sets are {', '.join(SETS)}, "
        "and 'zhx rules list' shows the rules"
    )


def is_file(name: str) -> bool:
    try:
        return name not in SETS and name not in shipped() and Path(name).is_file()
    except (OSError, ValueError):
        return False
