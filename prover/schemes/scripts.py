"""Reading `.zhp` files, in which a person writes the diagrams that a scheme passes through."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from ...calculus.errors import InputError, quoted
from ...calculus.files import tidy
from ...rules.kernel.schemes.counts import Counts
from ...rules.kernel.schemes.diagrams import Schematic
from ...rules.kernel.schemes.reading import Reader, fixed
from ...rules.language.arithmetic import Expression
from ...rules.language.schema import Node, Wire
from ...rules.language.syntax import Repeat, Root, Rule, Term, parse_rules

_START = re.compile(r"(?m)^[ \t]*(?==|(?:lemma|proof|let)\s)")
_HEADING = re.compile(r"proof (\S+?) ?:?|lemma (\w[\w.'-]*) ?\(([^:]*)\) ?:(.*)")
_REASON = re.compile(r"(.*?) ?(?<![\w'])by ([^(){}]*)")
_FORM = "a line begins with 'proof NAME', 'lemma NAME(WIRES):', 'let' or '='"


class Line(NamedTuple):
    """A diagram, or None for the right side of the rule, and how it follows from the one before.

    `by` names the rules and lemmas that may be used, or is empty for all of them.
    """

    side: Rule | None
    by: tuple[str, ...]
    induction: str | None
    source: str
    number: int

    @property
    def has_scalar(self) -> bool:
        return self.side is None or _has_root(self.side.lhs)


def _has_root(terms: Sequence[Term]) -> bool:
    return any(
        _has_root(term.body) if isinstance(term, Repeat) else isinstance(term, Root) and term.power
        for term in terms
    )


@dataclass
class Script:
    """The proof of the rule `name`. A lemma has a `start`, and claims that it equals its last line.

    The left side of `start` is the first diagram, and its right side is one box on the boundary.
    """

    name: str
    start: Line | None
    number: int
    lines: list[Line] = field(default_factory=list)


def read_scripts(text: str, source: str, rules: Sequence[Rule] = ()) -> dict[str, Script]:
    """The lemmas and proofs of a file, in order. They may use the shorthands of these rules."""
    lets = dict.fromkeys(line for rule in rules for line in rule.own_shorthands)
    text, scripts = re.sub(r"#.*", "", tidy(text)), dict[str, Script]()
    starts = sorted({0, *(found.end() for found in _START.finditer(text))})
    for start, end in zip(starts, [*starts[1:], len(text)], strict=True):
        written, number = " ".join(text[start:end].split()), text.count("\n", 0, start) + 1
        try:
            if written.startswith("let "):
                parse_rules("\n".join(lets := lets | {written: None}))
            elif found := _HEADING.fullmatch(written):
                if (name := found[1] or found[2]) in scripts:
                    raise InputError(f"there is a proof or a lemma {name} already")
                side = found[2] and _parsed(list(lets), found[4], found[3])
                first = Line(side, (), None, source, number) if side else None
                scripts[name] = Script(name, first, number)
            elif written.startswith("=") and scripts:
                script = scripts[next(reversed(scripts))]
                script.lines.append(line := _line(list(lets), written[1:].strip(), source, number))
                if script.start and not line.side:
                    raise InputError("a lemma has no side 'right': write the diagram")
            elif written:
                raise InputError(f"cannot read {quoted(written, 24)}: {_FORM}")
        except InputError as error:
            # Columns would count in text that the person did not write.
            raise InputError(
                re.sub(r" at column \d+;.*", "", error.cause), source, number
            ) from None
    if not scripts:
        raise InputError("there is no proof and no lemma in this file", source)
    for script in scripts.values():
        if script.start and not script.lines:
            raise InputError(f"lemma {script.name} has no line with '='", source, script.number)
    return scripts


def _line(lets: list[str], written: str, source: str, number: int) -> Line:
    reason = _REASON.fullmatch(written)
    diagram, names = (reason[1], reason[2].split(",")) if reason else (written, [])
    names = [name.strip() for name in names]
    induction = re.fullmatch(r"induction on (\w+)", names[0]) if names else None
    for name in names[bool(induction) :]:
        if not re.fullmatch(r"\w[\w.'-]*", name):
            raise InputError(f"{quoted(name)} after 'by' is no name of a rule; {_FORM}")
    side = None if diagram == "right" else _parsed(lets, diagram, "")
    return Line(side, tuple(names[bool(induction) :]), induction and induction[1], source, number)


def _parsed(lets: list[str], diagram: str, wires: str) -> Rule:
    return parse_rules("\n".join([*lets, f"rule line: {diagram} = H({wires})"]))[0]


class _Loose(Reader):
    """A wire may have any number of ends here, and then stands for a Z-spider."""

    def _wired(self) -> tuple[Node, ...]:
        return tuple(self.nodes)


class Boundary(NamedTuple):
    wires: Sequence[Wire]
    lengths: dict[str, Expression]


def boundary_of(start: Line, counts: Counts) -> Boundary:
    """The wires in the heading of a lemma."""
    assert start.side is not None
    reader = _Loose(start.side, fixed(counts["d"]))
    try:
        return Boundary(reader.side(start.side.rhs).nodes[0].legs, reader.lengths)
    except InputError as error:
        raise InputError(error.cause, start.source, start.number) from None


def diagram_of(line: Line, boundary: Boundary, counts: Counts) -> Schematic:
    assert line.side is not None
    reader = _Loose(line.side, fixed(counts["d"]))
    reader.lengths |= boundary.lengths
    try:
        return reader.template(reader.side(line.side.lhs), boundary.wires).at(counts)
    except InputError as error:
        raise InputError(error.cause, line.source, line.number) from None
