"""A person's own rules, in the data folder: `rules.zhr` as it was typed, and `lemmas.zhr`.

The first is saved at every pause in typing, so a statement that cannot be read is set aside with
its fault, and the others still serve.
"""

import re
from collections import Counter
from collections.abc import Iterator
from contextlib import suppress
from functools import lru_cache
from pathlib import Path
from typing import NamedTuple

from ..calculus.errors import InputError
from ..calculus.files import read_text
from ..calculus.home import zhx_home
from .language.shipped import SETS, shipped
from .language.syntax import MAX_TEXT, Rule, parse_rules

WORKSPACE = "workspace"
"""The name of the set of all these rules."""

_STATEMENT = re.compile(r"(?m)^(?=[ \t]*(?:rule|let)\s)")
_NAME = re.compile(r"\s*rule\s+([^\s:]+)")
_SHORTHAND = re.compile(r"(?m)^[ \t]*let\s+(\w+)")
_MOST_STRAY_LINES = 20


class Fault(NamedTuple):
    """Why a statement is set aside. `name` is that of its rule, if it has got so far."""

    name: str
    error: InputError


class Workspace(NamedTuple):
    """The rules by name, read but not yet checked for soundness."""

    rules: dict[str, Rule]
    faults: list[Fault]


def rules_file() -> Path:
    return zhx_home() / "rules.zhr"


def lemmas_file() -> Path:
    return zhx_home() / "lemmas.zhr"


def workspace() -> Workspace:
    rules: dict[str, Rule] = {}
    faults: list[Fault] = []
    for file in filter(Path.is_file, (lemmas_file(), rules_file())):
        try:
            items = read_leniently(read_text(file), str(file))
        except InputError as error:
            items = [Fault("", error)]
        for item in items:
            if isinstance(item, Fault):
                faults.append(item)
            elif cause := name_fault(item.name, rules):
                faults.append(Fault(item.name, InputError(cause, item.source, item.line)))
            else:
                rules[item.name] = item
    # A name that stands for two rules stands for neither.
    faulty = {fault.name for fault in faults}
    return Workspace({name: rule for name, rule in rules.items() if name not in faulty}, faults)


def name_fault(name: str, taken: dict[str, Rule]) -> str | None:
    """Why a new rule of the workspace cannot have this name."""
    if name in (*shipped(), *SETS, WORKSPACE):
        return f"the name {name} belongs to a shipped rule or set: choose another"
    if other := taken.get(name):
        place = f"line {other.line} of {Path(other.source or '').name}"
        return f"there is a rule {name} already, on {place}: choose another name"
    return None


def statements(text: str) -> list[str]:
    """The text in pieces, each of which begins with a line that begins a statement."""
    return [piece for piece in _STATEMENT.split(text) if piece]


def merged(base: str, mine: str, theirs: str) -> str:
    """The text `theirs`, with the statements changed that `mine` changes in `base`.

    >>> print(merged("rule a: 1", "rule a: 2", "rule a: 1\\nrule b: 3"), end="")
    rule a: 2
    rule b: 3
    """
    if theirs == base:
        return mine
    old, new, other = ([s.strip() for s in statements(text)] for text in (base, mine, theirs))
    result = [piece for piece in other if piece in new or piece not in old]
    place = 0
    for piece in new:
        if piece in result:
            place = result.index(piece) + 1
        elif piece not in old:
            result.insert(place, piece)
            place += 1
    return "".join(f"{piece}\n" for piece in result if piece)


@lru_cache(maxsize=4)
def read_leniently(text: str, source: str) -> list[Rule | Fault]:
    """The rules of `.zhr` text, and a fault for each statement that cannot be read."""
    try:
        return list(parse_rules(text, source))
    except InputError:
        if len(text) > MAX_TEXT:
            raise
    shorthands = Counter(_SHORTHAND.findall(text))
    return [_unless_ambiguous(item, shorthands) for item in _one_by_one(text, source)]


def _unless_ambiguous(item: Rule | Fault, shorthands: Counter[str]) -> Rule | Fault:
    if isinstance(item, Rule):
        for name in (one.name for one in item.shorthands if shorthands[one.name] > 1):
            cause = f"rule {item.name} uses {name}, which is defined more than once"
            return Fault(item.name, InputError(cause, item.source, item.line))
    return item


def _one_by_one(text: str, source: str) -> Iterator[Rule | Fault]:
    above = ""  # the shorthands so far, on their own lines
    for piece in statements(text):
        lines, read = piece.splitlines(keepends=True), ""
        # An indented line goes on with its statement. Another may be the start of the next one.
        cuts = [k for k, line in enumerate(lines) if k and line[0] not in " \t\n#"]
        error = None
        try:
            yield from parse_rules(above + piece, source)
            read = piece
        except InputError as raised:
            error = raised
        for cut in reversed(cuts[:_MOST_STRAY_LINES] if error else ()):
            with suppress(InputError):
                yield from parse_rules(above + "".join(lines[:cut]), source)
                read = "".join(lines[:cut])
                break
        if error:
            yield Fault(found[1] if not read and (found := _NAME.match(piece)) else "", error)
        kept = (
            read if read.lstrip().startswith("let") and not re.search(r";\s*rule\s", read) else ""
        )
        above += kept + "\n" * (piece.count("\n") - kept.count("\n"))
