"""Reading `.zhr` text into syntax trees. What they mean for a given d is in `elaborate`."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cache
from importlib.resources import files
from typing import Any, NamedTuple, TypeAlias

import lark

from ...calculus.errors import InputError, TooLarge, quoted
from ...calculus.files import tidy
from ...calculus.shown import as_html
from .arithmetic import Expression

MAX_TEXT = 1_000_000
MAX_DEPTH = 100
MAX_SHORTHANDS = 500
_PROOF = re.compile(r"(?m)^[ \t]*#proof[ \t]+(\S+)[ \t]+([A-Za-z0-9+/=]+)[ \t]*$")


class Legs(NamedTuple):
    """A wire or a list of wires: `a`, `a*`, `s+`, `t[i, 1..m]`. A single index has no end."""

    name: str
    indices: tuple[tuple[Expression, "Expression | None"], ...] = ()
    many: str | None = None


class Call(NamedTuple):
    name: str
    legs: tuple[Legs, ...]
    parameter: "Expression | None" = None
    label: str | None = None


class Root(NamedTuple):
    power: Expression


class Repeat(NamedTuple):
    body: "tuple[Term, ...]"
    counter: str
    first: Expression
    last: Expression


Term: TypeAlias = Call | Root | Repeat


class Shorthand(NamedTuple):
    name: str
    parameter: str | None
    legs: tuple[Legs, ...]
    body: tuple[Term, ...]
    text: str


@dataclass(frozen=True)
class Rule:
    """An equation as written, for all d. Two rules are equal if they are written alike."""

    name: str
    text: str
    condition: Expression = field(compare=False, repr=False)
    lhs: tuple[Term, ...] = field(compare=False, repr=False)
    rhs: tuple[Term, ...] = field(compare=False, repr=False)
    shorthands: tuple[Shorthand, ...] = field(repr=False)
    source: str | None = field(compare=False, repr=False)
    line: int = field(compare=False, repr=False)
    nonzero: frozenset[str] = field(default=frozenset(), compare=False, repr=False)
    # The packed certificate of a saved lemma, from the lines `#proof NAME ...` of its file.
    proof: str = field(default="", repr=False)

    _repr_html_ = as_html

    def __hash__(self) -> int:
        return hash(self.text)

    def is_nonzero(self, symbol: str) -> bool:
        """Whether the condition declares this symbol nonzero. `nonzero(r)` covers each r[j]."""
        return symbol in self.nonzero or re.sub(r"_[0-9]+$", "", symbol) in self.nonzero

    @property
    def own_shorthands(self) -> list[str]:
        """The text of each shorthand of its file that it uses."""
        return [shorthand.text for shorthand in self.shorthands if shorthand not in _prelude()]

    @property
    def standalone(self) -> str:
        """`.zhr` text that holds this rule and the shorthands of its file that it uses."""
        proof = (f"#proof {self.name} {line}" for line in re.findall(".{1,80}", self.proof))
        return "\n".join([*self.own_shorthands, self.text, *proof]) + "\n"


def parse_rules(text: str, source: str | None = None) -> list[Rule]:
    """The rules in `.zhr` text. This reads them; `library.select` also checks them."""
    return _parse(text, source, {shorthand.name: shorthand for shorthand in _prelude()})


@cache
def _prelude() -> tuple[Shorthand, ...]:
    known: dict[str, Shorthand] = {}
    _parse(resource("shorthands.zhr"), "shorthands.zhr", known)
    return tuple(known.values())


def resource(name: str) -> str:
    return files("zhx.rules").joinpath(name).read_text("utf-8")


def _parse(text: str, source: str | None, known: dict[str, Shorthand]) -> list[Rule]:
    if len(text) > MAX_TEXT:
        raise TooLarge(f"the rules are past the limit of {MAX_TEXT:,} characters", source)
    text = tidy(text).replace("\u2212", "-").replace("\u2013", "-").replace("\u2019", "'")
    _check_limits(text, source)
    try:
        tree = _parser().parse(text)
    except lark.UnexpectedInput as error:
        raise InputError(_complaint(error, text), source, error.line) from None
    rules: dict[str, Rule] = {}
    proofs: dict[str, list[str]] = {}
    for name, line in _PROOF.findall(text):
        proofs.setdefault(name, []).append(line)
    for statement in (child for child in tree.children if isinstance(child, lark.Tree)):
        meta = statement.meta
        written = _without_comments(text[meta.start_pos : meta.end_pos])
        try:
            _check_depth(statement)
            name, head, *parts = _Trees().transform(statement).children
            name = str(name)
            if statement.data == "shorthand":
                if name in known or name in ("Z", "X", "H", "P", "wire"):
                    raise InputError(f"the name {quoted(name)} is taken")
                _used(parts[1], known)
                known[name] = Shorthand(name, head and str(head), parts[0], parts[1], written)
            elif name in rules:
                raise InputError(f"there is a rule {name} on line {rules[name].line} already")
            else:
                used = _used(parts[0] + parts[1], known)
                needed = tuple(shorthand for key, shorthand in known.items() if key in used)
                condition, nonzero = _without_nonzero(True if head is None else head)
                lhs, rhs = parts
                place = source, meta.line
                extras = nonzero, "".join(proofs.get(name, ()))
                rules[name] = Rule(name, written, condition, lhs, rhs, needed, *place, *extras)
        except InputError as error:
            raise error.at(source, meta.line) from None
    return list(rules.values())


def _without_nonzero(condition: Expression) -> tuple[Expression, frozenset[str]]:
    """The rest of a condition, and the symbols that it declares nonzero."""
    if not isinstance(condition, tuple):
        return condition, frozenset()
    name, *operands = condition
    if name == "nonzero":
        return True, frozenset(operands)
    rests, declared = zip(*map(_without_nonzero, operands), strict=True)
    if name != "and" and any(declared):
        raise InputError("nonzero(..) can be joined to other conditions only by 'and'")
    return (name, *rests), frozenset().union(*declared)


def _without_comments(text: str) -> str:
    return re.sub(r"\s++(?:#.*)?|#.*", lambda found: "" if "#" in found[0] else found[0], text)


def _check_limits(text: str, source: str | None) -> None:
    """Refuse what is past a limit before the parser spends its time on it."""
    if len(re.findall(r"\blet\s+\w+\s*[\[(]", _without_comments(text))) > MAX_SHORTHANDS:
        raise TooLarge(f"there are more than the limit of {MAX_SHORTHANDS} shorthands", source)
    depth = 0
    for found in re.finditer(r"#.*|[({]|[)}]|(?:-\s*)+", text):
        depth += (found[0] in "({") - (found[0] in ")}")
        if depth > MAX_DEPTH or (found[0][0] == "-" and found[0].count("-") > MAX_DEPTH):
            cause = f"the statement is nested past the limit of {MAX_DEPTH} levels"
            raise TooLarge(cause, source, text.count("\n", 0, found.start()) + 1)


def _used(terms: tuple[Term, ...], known: Mapping[str, Shorthand]) -> set[str]:
    """The shorthands behind these terms. Each must stand above its use, so none is recursive."""
    used: set[str] = set()
    pending = list(terms)
    while pending:
        term = pending.pop()
        if isinstance(term, Repeat):
            pending += term.body
        elif isinstance(term, Call) and term.name not in ("Z", "X", "H", "P", "wire", *used):
            if term.name not in known:
                raise InputError(
                    f"unknown generator {quoted(term.name)}: there are Z, X, H, P, wire, "
                    "and the shorthands defined above with 'let'"
                )
            used.add(term.name)
            pending += known[term.name].body
    return used


def _check_depth(tree: lark.Tree) -> None:
    level = [tree]
    for _ in range(MAX_DEPTH):
        level = [child for node in level for child in node.children if isinstance(child, lark.Tree)]
    if level:
        raise TooLarge(f"the statement is nested past the limit of {MAX_DEPTH} levels")


def _complaint(error: lark.UnexpectedInput, text: str) -> str:
    form = "a rule reads like 'rule twice: X(a s) X(s b) = Z(a b)'"
    if isinstance(error, lark.UnexpectedToken) and error.token.type == "$END":
        return f"the text ends in the middle of a rule; {form}"
    rest = text[error.pos_in_stream or 0 :].partition("\n")[0]
    return f"cannot read {quoted(rest, 24)} at column {error.column}; {form}"


@cache
def _parser() -> lark.Lark:
    return lark.Lark(resource("language/grammar.lark"), parser="lalr", propagate_positions=True)


@lark.v_args(inline=True)
class _Trees(lark.Transformer):
    def side(self, *terms: Term) -> tuple[Term, ...]:
        return terms

    def legs(self, *legs: Any) -> tuple[Any, ...]:
        return legs

    indices = index = legs

    def leg(self, name: str, more: Any) -> Legs:
        if isinstance(more, str):
            return Legs(str(name), many=str(more))
        return Legs(str(name), more or ())

    def call(self, name: str, parameter: Any, legs: tuple[Legs, ...]) -> Call:
        return Call(str(name), legs, parameter)

    def labelled(self, head: str, legs: tuple[Legs, ...]) -> Call:
        return Call("H", legs, label=head.partition("[")[2][:-1])

    def sqrt(self, power: Any) -> Root:
        return Root(1 if power is None else power)

    def empty(self) -> Root:
        return Root(0)

    def repeat(self, body: tuple[Term, ...], counter: str, first: Any, last: Any) -> Repeat:
        return Repeat(body, str(counter), first, last)

    def binary(self, left: Expression, name: str, right: Expression) -> Expression:
        return ("=" if name == "==" else str(name), left, right)

    def unary(self, name: str, operand: Expression) -> Expression:
        if name in ("odd", "even"):
            return ("=", ("%", operand, 2), int(name == "odd"))
        return (str(name), operand)

    def nonzero(self, _: str, *symbols: str) -> Expression:
        return ("nonzero", *map(str, symbols))

    def juxtaposed(self, left: Expression, right: Expression) -> Expression:
        return ("*", left, right)

    def negative(self, _: str, operand: Expression) -> Expression:
        return ("-", 0, operand)

    def number(self, digits: str) -> int:
        return int(digits)

    def variable(self, name: str) -> str:
        return str(name)
