"""A stand-alone checker of zhx certificates. It needs Python 3.11 or later, and no package.

    python3 checker.py CERT

It exits with 0 if the certificate holds, with 1 if it does not, and with 3 if it cannot judge.
It shares no code with zhx. The manual of zhx has the format (docs/certificates.md) and the
arguments that cover rules at all arities (docs/models.md).

    Part 1  replays a proof. It can be read alone.
    Part 2  has exact numbers.
    Part 3  reads labels and diagrams.
    Part 4  states the shipped rules, reads rules, and builds their instances.
    Part 5  evaluates a diagram. A proof from shipped rules needs neither this part nor the next.
    Part 6  has the models, which show that an equation has no derivation.
    Part 7  checks a whole certificate.

Parts 3 and 4 read a smaller language than zhx does, and the checker does not judge other text.
"""

from __future__ import annotations

import json
import operator
import re
import sys
from collections import Counter, defaultdict
from collections.abc import Callable, Hashable, Iterable, Iterator
from fractions import Fraction
from functools import cache, reduce
from itertools import count, islice, product
from math import isqrt, lcm, prod
from pathlib import Path
from typing import Any, NamedTuple

# A copy of this file that has no version accepts some false certificates, and must be replaced.
VERSION = 2


class Invalid(Exception):
    """The certificate does not hold."""


class CannotJudge(Exception):
    """The certificate is outside what this checker reads, or is too large for it."""


def require(holds: object, complaint: str) -> None:
    if not holds:
        raise Invalid(complaint)


def judge_only_if(holds: object, complaint: str) -> None:
    if not holds:
        raise CannotJudge(complaint)


# ==================================================================================================
# Part 1. Replaying a proof
#
# With all its Z-spiders fused, a diagram is a set of variables (the spiders), a multiset of H-boxes
# on them, a variable for each boundary wire, and a power of the scalar sqrt.
#
# A context is such a diagram with a list of ports, each of which is one of its variables. To plug
# one side of an equation into a context, add the side's boxes and inner variables, and identify the
# side's k-th boundary wire with the k-th port. A step is right if the diagram before it is some
# context with one side plugged in, and the diagram after it is that context with the other side.
# ==================================================================================================


class Box(NamedTuple):
    """An H-box. Its legs are sorted, since they have no order. This part only compares labels."""

    legs: tuple[int, ...]
    label: Any

    def renamed(self, names: dict[int, int]) -> Box:
        return Box(tuple(sorted(names.get(v, v) for v in self.legs)), self.label)


class Diagram(NamedTuple):
    """A fused diagram on the variables 0, 1, ..., variables - 1."""

    variables: int
    boundary: list[int]
    boxes: list[Box]
    sqrt: int


Equation = tuple[Diagram, Diagram]


class Step(NamedTuple):
    """One use of the equation old = new, with the names that its variables have in the diagram.

    If `old` has one variable on several boundary wires, taking it out splits a variable into
    parts. `split_boxes` and `split_wires` then say which boxes and boundary wires go with which.
    """

    old: Diagram
    new: Diagram
    ports: list[int]
    old_inner: list[int]
    new_inner: list[int]
    split_boxes: list[Box]
    split_wires: list[tuple[int, int]]


def replay(
    sides: Equation, left_steps: Iterable[Step], right_steps: Iterable[Step], meet: dict[int, int]
) -> None:
    """Rewrite each side by its steps. Renamed by `meet`, the left must then be the right."""
    left, right = Rewriting(sides[0]), Rewriting(sides[1])
    for diagram, steps in ((left, left_steps), (right, right_steps)):
        for step in steps:
            diagram.take_out(step)
            diagram.plug_in(step)
    # The variables are compared as lists, so a renaming that is not one to one fails.
    require(left.renamed(meet) == right.renamed({}), "the two sides of a proof do not meet")


class Rewriting:
    """A diagram that is being rewritten. The keys of `boxes_at` are its variables."""

    def __init__(self, start: Diagram) -> None:
        self.boundary, self.sqrt = list(start.boundary), start.sqrt
        self.boxes: Counter[Box] = Counter()
        self.boxes_at: dict[int, set[Box]] = {v: set() for v in range(start.variables)}
        for box in start.boxes:
            self.add_box(box)

    def take_out(self, step: Step) -> None:
        """Leave a context that gives this diagram again when the old side is plugged into it."""
        # Plugging in would fuse each part into a survivor, so the diagram has the survivors only.
        survivor = fusions(step.old, step.ports)
        ports_now = [survivor.get(port, port) for port in step.ports]
        for box in placed(step.old, ports_now, step.old_inner):
            self.remove_box(box)
        self.sqrt -= step.old.sqrt

        # The side sums over its inner variables. So they are distinct, and nothing else uses them.
        for v in step.old_inner:
            require(v in self.boxes_at, "an inner variable is missing, or is named twice")
            require(not self.boxes_at[v] and v not in self.boundary, "an inner variable is in use")
            del self.boxes_at[v]
        # This comes after the inner variables are gone, so that none of them is a port as well.
        require(all(v in self.boxes_at for v in ports_now), "a port is no variable of the context")

        # A box or a wire may move only from a survivor to its parts, since fusing undoes just that.
        self.add_variables(survivor.keys())
        for box in step.split_boxes:
            self.remove_box(box.renamed(survivor))
            self.add_box(box)
        for position, v in step.split_wires:
            require(0 <= position < len(self.boundary), "there is no such boundary wire")
            require(self.boundary[position] == survivor.get(v, v), "a boundary wire jumps")
            self.boundary[position] = v

    def plug_in(self, step: Step) -> None:
        """Plug the new side into this context."""
        self.add_variables(step.new_inner)
        for box in placed(step.new, step.ports, step.new_inner):
            self.add_box(box)
        self.sqrt += step.new.sqrt

        survivor = fusions(step.new, step.ports)
        for v in survivor:
            for box in list(self.boxes_at[v]):
                for _ in range(self.boxes[box]):
                    self.remove_box(box)
                    self.add_box(box.renamed(survivor))
            del self.boxes_at[v]
        if survivor:
            self.boundary = [survivor.get(v, v) for v in self.boundary]

    def add_variables(self, variables: Iterable[int]) -> None:
        for v in variables:
            # A name that is in use would capture the boxes and wires of another variable.
            require(v not in self.boxes_at, "a variable that must be new is in use")
            self.boxes_at[v] = set()

    def add_box(self, box: Box) -> None:
        self.boxes[box] += 1
        for v in box.legs:
            self.boxes_at[v].add(box)

    def remove_box(self, box: Box) -> None:
        require(self.boxes[box] > 0, "a step takes out a box that is not there")
        self.boxes[box] -= 1
        if self.boxes[box] == 0:
            del self.boxes[box]
            for v in box.legs:
                self.boxes_at[v].discard(box)

    def renamed(self, names: dict[int, int]) -> tuple[list[int], list[int], Counter[Box], int]:
        variables = sorted(names.get(v, v) for v in self.boxes_at)
        boundary = [names.get(v, v) for v in self.boundary]
        boxes = Counter(box.renamed(names) for box in self.boxes.elements())
        return variables, boundary, boxes, self.sqrt


def placed(side: Diagram, ports: list[int], inner: list[int]) -> list[Box]:
    """The boxes of a side, with these names for its boundary and for its other variables."""
    own_inner = sorted(set(range(side.variables)) - set(side.boundary))
    require(len(inner) == len(own_inner), "a step names too many inner variables, or too few")
    names = dict(zip(side.boundary + own_inner, ports + inner, strict=True))
    return [box.renamed(names) for box in side.boxes]


def fusions(side: Diagram, ports: list[int]) -> dict[int, int]:
    """Plugging in a side identifies the ports that meet the same variable of that side."""
    require(len(ports) == len(side.boundary), "a step names too many ports, or too few")
    first_port: dict[int, int] = {}
    pairs = zip(side.boundary, ports, strict=True)
    return identified((first_port.setdefault(v, port), port) for v, port in pairs)


def identified(pairs: Iterable[tuple[int, int]]) -> dict[int, int]:
    """Identify each pair. The least name of a class survives, and the others are mapped to it."""
    lesser: dict[int, int] = {}

    def least(name: int) -> int:
        while name in lesser:
            lesser[name] = lesser.get(lesser[name], lesser[name])  # This shortens the next walk.
            name = lesser[name]
        return name

    for a, b in pairs:
        a, b = least(a), least(b)
        if a != b:
            lesser[max(a, b)] = min(a, b)
    return {name: least(name) for name in lesser}


# ==================================================================================================
# Part 2. Exact numbers
#
# A number is a sum of terms c * exp(2 pi i turn) * monomial, with c and turn rational. A monomial
# is a product of powers of unknowns: symbols, their conjugates, and exp(i). The last is
# transcendental, so it behaves as an unknown does. The roots of unity are kept in a basis, and so
# two numbers are equal exactly if they have the same terms.
# ==================================================================================================

# The most entries in a table, terms in a product, or generators in a diagram.
LIMIT = 3_000_000


class Unknown(NamedTuple):
    name: str
    conjugated: bool = False


Rational = int | Fraction
Monomial = tuple[tuple[Unknown, Rational], ...]
Term = tuple[Rational, Monomial, Rational]  # The turn, the monomial and c.
Number = frozenset[Term]
EXP_I, PI = Unknown("exp(i)"), Unknown("pi")


@cache
def in_basis(turn: Fraction) -> list[tuple[Fraction, int]]:
    """The root exp(2 pi i turn), as a sum of basis roots with signs.

    A root is a product of one root of each prime-power order. It is in the basis if no such factor
    lies in the last p-th of the circle. Otherwise use that the corners of a p-gon sum to 0.
    """
    order = turn.denominator
    powers = prime_powers(order)
    judge_only_if(prod(p - 1 for p in powers) <= 100_000, "a root of unity has too high an order")
    for p, power in powers.items():
        factor = turn.numerator * pow(order // power, -1, power) % power
        if factor >= power - power // p:
            corners = ((turn + Fraction(j, p)) % 1 for j in range(1, p))
            return [(root, -sign) for corner in corners for root, sign in in_basis(corner)]
    return [(turn, 1)]


@cache
def prime_powers(n: int) -> dict[int, int]:
    """Each prime that divides n, with its highest power that does."""
    powers: dict[int, int] = {}
    p = 2
    while n > 1:
        judge_only_if(p <= 100_000, "a root of unity has too high an order")
        while n % p == 0:
            powers[p], n = powers.get(p, 1) * p, n // p
        p += 1
    return powers


def collected(terms: Iterable[Term]) -> Number:
    total: dict[tuple[Fraction, Monomial], Rational] = defaultdict(int)
    for turn, monomial, c in terms:
        for root, sign in in_basis(Fraction(turn) % 1):
            total[root, monomial] += sign * c
    return frozenset((root, monomial, c) for (root, monomial), c in total.items() if c)


def monomial_of(factors: Iterable[tuple[Unknown, Rational]]) -> Monomial:
    powers: dict[Unknown, Rational] = defaultdict(int)
    for unknown, power in factors:
        powers[unknown] += power
    return tuple(sorted((unknown, power) for unknown, power in powers.items() if power))


def rational(c: Rational) -> Number:
    return collected([(0, (), c)])


def root_of_unity(turn: Rational) -> Number:
    return collected([(turn, (), 1)])


def power_of_unknown(unknown: Unknown, power: Rational = 1) -> Number:
    return collected([(0, monomial_of([(unknown, power)]), 1)])


ZERO, ONE, QUARTER = rational(0), rational(1), Fraction(1, 4)


def as_rational(a: Number) -> Fraction | None:
    if any(turn or monomial for turn, monomial, _ in a):
        return None
    return Fraction(sum(c for _, _, c in a))


@cache
def plus(a: Number, b: Number) -> Number:
    return collected([*a, *b])


@cache
def times(a: Number, b: Number) -> Number:
    judge_only_if(len(a) * len(b) <= LIMIT, "a number has too many terms")
    return collected((s + t, monomial_of(x + y), c * e) for s, x, c in a for t, y, e in b)


@cache
def raised(a: Number, k: int) -> Number:
    if k < 0:
        return raised(inverse(a), -k)
    if k <= 1:
        return a if k else ONE
    bits = max(((c.numerator * c.denominator).bit_length() for _, _, c in a), default=0)
    judge_only_if(k * (bits - 1) <= LIMIT, "a number is too long")
    return times(raised(times(a, a), k // 2), raised(a, k % 2))


def conjugate(a: Number) -> Number:
    def mirrored(unknown: Unknown, power: Rational) -> tuple[Unknown, Rational]:
        if unknown == EXP_I:
            return unknown, -power
        return Unknown(unknown.name, not unknown.conjugated), power

    return collected((-turn, monomial_of(mirrored(*f) for f in x), c) for turn, x, c in a)


def inverse(a: Number) -> Number:
    """1/a, where a is one monomial times a number x for which x conj(x) is rational."""
    monomials = {monomial for _, monomial, _ in a}
    judge_only_if(len(monomials) == 1, "a label divides by 0, or by a sum of unknowns")
    reciprocal = collected([(0, tuple((u, -power) for u, power in monomials.pop()), 1)])
    x = times(a, reciprocal)
    norm = as_rational(times(x, conjugate(x)))
    if not norm:
        raise CannotJudge("a label divides by a number whose squared modulus is not rational")
    return times(times(conjugate(x), rational(1 / norm)), reciprocal)


@cache
def square_root(n: int) -> Number:
    """By Gauss, the sum of exp(2 pi i k^2/4n) over k < 4n is 2(1 + i) sqrt n."""
    judge_only_if(0 <= n <= 10_000, "it takes square roots from 0 to 10,000 only")
    gauss_sum = collected((Fraction(k * k, 4 * n), (), 1) for k in range(4 * n))
    return times(gauss_sum, collected([(0, (), QUARTER), (QUARTER, (), -QUARTER)]))


def exponential(a: Number) -> Number:
    """exp(a), where a is i (p pi + q) with rational p and q."""
    result = ONE
    for turn, monomial, c in a:
        known = turn == QUARTER and monomial in ((), ((PI, 1),))
        judge_only_if(known, "exp takes rational multiples of i*pi and of i only")
        factor = root_of_unity(Fraction(c) / 2) if monomial else power_of_unknown(EXP_I, c)
        result = times(result, factor)
    return result


def substituted(a: Number, values: dict[str, Number]) -> Number:
    """The number with these values put in for its symbols, all at once."""
    total = ZERO
    for turn, monomial, c in a:
        term = collected([(turn, (), c)])
        for unknown, power in monomial:
            if unknown != EXP_I and unknown.name in values:
                value = values[unknown.name]
                factor = raised(conjugate(value) if unknown.conjugated else value, int(power))
            else:
                factor = power_of_unknown(unknown, power)
            term = times(term, factor)
        total = plus(total, term)
    return total


def symbols(a: Number) -> set[str]:
    return {u.name for _, monomial, _ in a for u, _ in monomial if u != EXP_I}


def divisors(a: Number) -> set[str]:
    """The symbols that the number divides by. It has a value only where none of them is 0."""
    return {u.name for _, monomial, _ in a for u, power in monomial if power < 0 and u != EXP_I}


def known_nonzero(a: Number) -> set[str]:
    """The symbols that cannot be 0 where this number has a value other than 0."""
    in_every_term = (x for x in symbols(a) if all(x in symbols(frozenset([t])) for t in a))
    return divisors(a).union(in_every_term)


# ==================================================================================================
# Part 3. Reading labels and diagrams
#
#   sum     = product {("+" | "-") product}
#   product = factor {("*" | "/" | "%") factor}             "(a)(b)" is short for "(a)*(b)"
#   factor  = "-" factor | atom ["^" factor]
#   atom    = NUMBER | NAME | NAME "[" sum "]" | "(" sum ")" | ("sqrt" | "exp" | "conj") "(" sum ")"
#           | "sum" "(" sum "for" NAME "in" sum ".." sum ")"
#
# Text has no comments, and its only blanks are spaces, tabs and line feeds.
# ==================================================================================================

# A formula is a number, a name, or a tuple of an operator and its operands.
Formula = Any
# Greek letters may stand in names, but for pi and omega, to which zhx gives a meaning.
LETTER = "A-Za-z\u0391-\u03a1\u03a3-\u03a9\u03b1-\u03bf\u03c1-\u03c8"
NAME = re.compile(f"[{LETTER}][{LETTER}0-9_]*")
WIRE = re.compile(f"[{LETTER}0-9_][{LETTER}0-9_']*")
NUMBER = re.compile(r"[0-9]{1,4000}(?:\.[0-9]{1,4000})?")
KEYWORDS = {"rule", "let", "if", "for", "in", "empty", "sqrt", "exp", "conj", "sum"}
KEYWORDS |= {"and", "or", "not", "prime", "odd", "even", "nonzero"}
TOKEN = re.compile(
    rf"""rule\ +[{LETTER}0-9_][{LETTER}0-9_.'-]*     # the head of a rule
       | H\[ (?: [^][\n] | \[[^][\n]*\] )* \]        # an H-box with its label
       | [0-9]+\.[0-9]+ (?![\w'])                    # a decimal
       | [\w']+ | \.\. | -> | [<>!=]= | [^ \t\n]""",
    re.VERBOSE,
)


class Reader:
    """The tokens of a text. A token that the grammar does not expect ends the reading."""

    def __init__(self, text: str) -> None:
        self.tokens, self.position = [*TOKEN.findall(text), ""], 0

    @property
    def next(self) -> str:
        return self.tokens[self.position]

    def take(self, *tokens: str) -> str | None:
        return self.pop() if self.next in tokens else None

    def pop(self, expected: object = True) -> str:
        judge_only_if(self.next, "a text ends too early")
        judge_only_if(expected, f"it does not read {self.next[:40]!r} here")
        self.position += 1
        return self.tokens[self.position - 1]

    def expect(self, token: str) -> None:
        self.pop(self.next == token)

    def name(self, pattern: re.Pattern[str] = NAME) -> str:
        return self.pop(pattern.fullmatch(self.next) and self.next not in KEYWORDS)

    def sum(self) -> Formula:
        formula = self.product()
        if self.next not in ("+", "-"):
            return formula
        summands = [formula]
        while sign := self.take("+", "-"):
            summands.append(self.product() if sign == "+" else ("negative", self.product()))
        return ("+", *summands)

    def product(self) -> Formula:
        formula, divided = self.factor(), False
        while True:
            sign = self.take("*", "/", "%")
            # People disagree on what a/(b)(c) means, so it is not read.
            if self.tokens[self.position - 1] == ")" and self.next == "(" and not divided:
                sign = "*"
            if sign is None:
                return formula
            formula, divided = (sign, formula, self.factor()), divided or sign != "*"

    def factor(self) -> Formula:
        if self.take("-"):
            return ("negative", self.factor())
        base = self.atom()
        return ("^", base, self.factor()) if self.take("^") else base

    def atom(self) -> Formula:
        if self.next == "(":
            return self.bracketed()
        if NUMBER.fullmatch(self.next):
            return Fraction(self.pop()) if "." in self.next else int(self.pop())
        if function := self.take("sqrt", "exp", "conj"):
            return (function, self.bracketed())
        if self.take("sum"):
            self.expect("(")
            formula = ("sum", self.sum(), *self.counter())
            self.expect(")")
            return formula
        name = self.name()
        return ("indexed", name, self.bracketed("[", "]")) if self.next == "[" else name

    def bracketed(self, opening: str = "(", closing: str = ")") -> Formula:
        self.expect(opening)
        formula = self.sum()
        self.expect(closing)
        return formula

    def counter(self) -> tuple[str, Formula, Formula]:
        """The words `for j in first..last`."""
        self.expect("for")
        name = self.name()
        self.expect("in")
        first = self.sum()
        self.expect("..")
        return name, first, self.sum()


def read_label(text: str, d: int, counters: dict[str, Any] | None = None) -> Number:
    """The value of a label. Only in a rule, which gives `counters`, may it have sums or indices."""
    reader = Reader(text)
    value = label_value(reader.sum(), d, counters)
    judge_only_if(not reader.next, f"it does not read {reader.next[:40]!r} in a label")
    judge_only_if("pi" not in symbols(value), "pi may stand only under exp")
    return value


plain_label = cache(read_label)


def label_value(formula: Formula, d: int, counters: dict[str, Any] | None) -> Number:
    def value(part: Formula) -> Number:
        return label_value(part, d, counters)

    def whole(part: Formula) -> int:
        number = as_rational(value(part))
        if number is None or number.denominator != 1 or abs(number) > 100_000:
            raise CannotJudge("an exponent, an index or a radicand is no small whole number")
        return int(number)

    match formula:
        case int() | Fraction():
            return rational(formula)
        case str() if counters and formula in counters:
            judge_only_if(type(counters[formula]) is int, "a label depends on an arity")
            return rational(counters[formula])
        case "d":
            return rational(d)
        case "w":
            return root_of_unity(Fraction(1, d))
        case "i":
            return root_of_unity(QUARTER)
        case str() if formula != "I":  # zhx reads I as i.
            return power_of_unknown(Unknown(formula))
        case ("+", *summands):
            return collected(term for summand in summands for term in value(summand))
        case ("negative", a):
            return times(rational(-1), value(a))
        case ("*", a, b):
            return times(value(a), value(b))
        case ("/", a, b):
            return times(value(a), inverse(value(b)))
        case ("^", a, b):
            return raised(value(a), whole(b))
        case ("sqrt", a):
            return square_root(whole(a))
        case ("exp", a):
            return exponential(value(a))
        case ("conj", a):
            return conjugate(value(a))
        case ("indexed", name, index) if counters and whole(index) >= 0:
            return power_of_unknown(Unknown(f"{name}_{whole(index)}"))
        case ("sum", body, j, first, last) if counters and j not in counters:
            each = (counters | {j: k} for k in range(whole(first), whole(last) + 1))
            return collected(term for known in each for term in label_value(body, d, known))
    raise CannotJudge("a label is outside the language that it reads")


class Generator(NamedTuple):
    """Z, X, H or P. A leg is the name of a wire, and only the label of an H-box counts."""

    kind: str
    legs: list[Hashable]
    label: Number


HEADER = re.compile(r"(dim|in|out|nonzero)(?: (.*))?")
DIAGRAM_TERM = re.compile(
    r"""(?: (?: (?P<kind>[ZXHP]) | H\[(?P<label>[^][]*)\] ) \( (?P<legs>[^()]*) \)
          | (?P<sqrt>sqrt) (?: \^(?P<power>-?[0-9]{1,7}) )? (?!\S)
          | empty (?!\S)
        ) \ *""",
    re.VERBOSE,
)


def read_diagram(text: str, d: int) -> tuple[Diagram, int]:
    """A diagram and its number of inputs. Its statements are headers, or lists of terms."""
    headers: dict[str, list[str]] = {}
    generators, sqrt = [], 0
    statements = [part.strip(" ") for part in re.split("[;\n]", text) if part.strip(" ")]
    judge_only_if(statements, "a diagram has no text")
    for statement in statements:
        if header := HEADER.fullmatch(statement):
            judge_only_if(header[1] not in headers, f"a diagram has two lines '{header[1]}'")
            headers[header[1]] = words(header[2] or "", NAME if header[1] == "nonzero" else WIRE)
            continue
        position = 0
        while position < len(statement):
            if not (term := DIAGRAM_TERM.match(statement, position)):
                raise CannotJudge(f"it does not read {statement[position:][:40]!r} in a diagram")
            position = term.end()
            if term["sqrt"]:
                sqrt += int(term["power"] or 1)
            elif term["legs"] is not None:
                label = plain_label("w" if term["label"] is None else term["label"], d)
                generators.append(Generator(term["kind"] or "H", [*words(term["legs"])], label))
    judge_only_if(headers.get("dim", [str(d)]) == [str(d)], "a diagram states another dimension")
    judge_only_if(headers.get("nonzero") != [], "a line 'nonzero' names no symbol")
    for label in {generator.label for generator in generators}:
        declared = divisors(label).issubset(headers.get("nonzero", ()))
        require(declared, "a diagram divides by a symbol that it does not declare nonzero")
    inputs, outputs = headers.get("in", []), headers.get("out", [])
    return fused([*inputs, *outputs], generators, sqrt, d), len(inputs)


def words(text: str, pattern: re.Pattern[str] = WIRE) -> list[str]:
    found = [word for word in text.split(" ") if word]
    for word in found:
        judge_only_if(pattern.fullmatch(word), f"it does not read {word[:40]!r} as a name")
    return found


def fused(boundary: list[Hashable], generators: list[Generator], sqrt: int, d: int) -> Diagram:
    """Replace X and P by their definitions, and fuse all Z-spiders.

    Variables are numbered by their first wire, and those that the definitions bring come last.
    """
    ends = Counter([*boundary, *(leg for generator in generators for leg in generator.legs)])
    require(set(ends.values()) <= {2}, "a wire does not have two ends")
    number = {wire: k for k, wire in enumerate(ends)}
    fresh, w = count(len(number)), plain_label("w", d)
    boxes: list[Box] = []
    joined: list[tuple[int, int]] = []
    for kind, wires, label in generators:
        legs = [number[wire] for wire in wires]
        if kind == "P":
            # P(a b) = H(a p) H(p q) H(r) H(r s) X(q s b) sqrt, whose X is replaced just below.
            require(len(legs) == 2, "P has two legs")
            (a, b), (p, q, r, s) = legs, islice(fresh, 4)
            boxes += [Box((a, p), w), Box((p, q), w), Box((r,), w), Box((r, s), w)]
            kind, legs, sqrt = "X", [q, s, b], sqrt + 1
        if kind == "H":
            boxes.append(Box(tuple(legs), label))
        elif kind == "X":
            centre = next(fresh)
            boxes += [Box((centre, leg), w) for leg in legs]
        elif legs:
            joined += [(legs[0], leg) for leg in legs]
        else:
            next(fresh)  # Z() is a variable that nothing uses.
    survivor = identified(joined)
    variables: dict[int, int] = {}
    name = {k: variables.setdefault(survivor.get(k, k), len(variables)) for k in range(next(fresh))}
    at_boundary = [name[number[wire]] for wire in boundary]
    return Diagram(len(variables), at_boundary, [box.renamed(name) for box in boxes], sqrt)


# ==================================================================================================
# Part 4. Rules
#
#   statement = "rule" NAME ["if" condition] ":" side "=" side
#             | "let" NAME ["[" NAME "]"] "(" {leg} ")" "=" side
#   side      = term {term}
#   term      = NAME ["[" sum "]"] "(" {leg} ")" | "sqrt" ["^" factor] | "empty"
#             | "{" side "for" NAME "in" sum ".." sum "}"
#   leg       = NAME ["*" | "+" | "[" sum [".." sum] {"," sum [".." sum]} "]"]
#
# Between legs, "," and "->" are decoration. The boundary is the wires that occur once on each side.
# `a*` is short for a[1..a], and so is `a+`, which also asks that the arity a is not 0.
# ==================================================================================================

SHORTHANDS = """
let H3(a b) = H(a p) H(p q) H(q b)
let mul(x* -> p) = H(x* u) H3(u p)
let pow[k](x -> y) = Z(x c[1..k]) mul(c[1..k] -> y)
"""

# The manual shows that these hold in every ring, at all arities.
RULES_OF_EVERY_RING = """
rule zs: Z(a* s+) Z(s+ b*) = Z(a* b*)
rule zs.loop: Z(a* s s) = Z(a*)
rule x-def: X(a[1..n]) = Z(t[1..n]) {H(t[i] a[i]) for i in 1..n}
rule hs: H(a* p) H(p q) H(q b* r) H(r s) H(s c*) = H(a* b* c*)
rule ba1: X(a[1..n] s) Z(s b[1..m])
  = {Z(a[i] t[i, 1..m]) for i in 1..n} {X(b[j] t[1..n, j]) for j in 1..m} sqrt^((n-1)*(m-1))
rule ba2: H(a[1..n] p) H(p q) H(q r) X(r b[1..m])
  = {Z(a[i] t[i, 1..m]) for i in 1..n} {H(b[j] t[1..n, j]) for j in 1..m}
rule h: X(t[1..n]) {H(t[i] a[i]) for i in 1..n} = Z(a[1..n])
rule push: X(a s) Z(s b[1..n]) = Z(a t[1..n]) {X(t[i] b[i]) for i in 1..n}
rule push.x: X(a s) X(s b[1..n]) = X(a t[1..n]) {X(t[i] b[i]) for i in 1..n}
rule h-push: X(a s) H(s b c*) = H(a t c*) X(t b)
rule xs: X(a* p) X(p q) X(q b*) = X(a* b*)
rule hs-2: H(a* p) H3(p q) H(q b*) = H(a* b*)
rule copy-x: X(s) Z(s a[1..n]) = {X(a[i]) for i in 1..n} sqrt^(1-n)
rule copy-z: Z(s) X(s a[1..n]) = {Z(a[i]) for i in 1..n} sqrt^(1-n)
rule copy-h0: X(s) H(s a[1..n]) = {Z(a[i]) for i in 1..n}
rule copy-h1: H(p) H(p q) H(q r) X(r a[1..n]) = {H(a[i]) for i in 1..n}
"""

RULES_OF_FIXED_ARITY = """
rule id: Z(a b) = wire(a b)
rule p-def: P(a b) = H(a p) H(p q) H(r) H(r s) X(q s b) sqrt
rule sqrt-def: Z(a) H(a b) Z(b) = sqrt
rule isqrt-def: X(s) Z(s a b) H(a) H(b) = sqrt^-1
rule cy: Z(a s[1..d]) {H(s[i]) for i in 1..d} sqrt^d = Z(a)
rule o:
    Z(y c[0] u[0]) {P(u[i-1] v[i]) Z(v[i] c[i] u[i]) for i in 1..d-2} P(u[d-2] c[d-1])
    {mul(x[i] c[i] -> p[i]) for i in 0..d-1} Z(p[0..d-1])
  = Z(y c[0] u[0]) {P(u[i-1] v[i]) Z(v[i] c[i] u[i]) for i in 1..d-2} P(u[d-2] c[d-1])
    {mul(x[i] c[i] -> p[i]) X(p[i]) sqrt^-1 for i in 0..d-1}
rule nz if prime(d): mul(x y -> p) pow[d-1](p -> q) mul(-> q)
  = pow[d-1](x -> s) mul(-> s) pow[d-1](y -> t) mul(-> t)
rule fr if prime(d): pow[d](x -> y) = wire(x y)
rule h4: H(a p) H(p q) H(q r) H(r b) = wire(a b)
rule x-id: X(a b) = H(a s) H(s b)
rule x-id-2: X(a s) X(s b) = wire(a b)
rule hopf: Z(a p q) X(p r) X(r q b) = Z(a) X(b) sqrt^-2
rule compl: Z(a s[1..d]) X(s[1..d] b) = Z(a) X(b) sqrt^-d
rule special: Z(a s[1..d-1]) X(s[1..d-1] b) = Z(a b) sqrt^(2-d)
rule inner: H(a) X(a) = empty
rule dim: Z() = sqrt^2
rule isqrt-2: Z(a b c) X(a e) X(e b c) = sqrt^-1
rule p-cycle: P(a s[1]) {P(s[i] s[i+1]) for i in 1..d-2} P(s[d-1] b) = wire(a b)
"""

# These came with a later release. So an assumption may take one of their names, and replaces it.
RULES_FOR_SCALARS_AND_LABELS = """
rule zero: Z(a) H(a) = Z(a) H(a) sqrt
rule gauss if d % 4 = 1: H(a a) = empty
rule character if k % d != 0: Z(s[1..k]) {H(s[i]) for i in 1..k} sqrt^k = Z(a) H(a) sqrt

let minus(m) = H(p) H(p m)
let is[j](x -> e) = X(x m[1..j] u) {minus(m[k]) for k in 1..j} pow[d-1](u -> v)
  X(v e n) minus(n) sqrt^(j+1)
let route[j](z x -> p) = is[j](x -> e) mul(z e -> p)

rule fuse: H[r](a* p) H3(p q) H(q b*) = H[r](a* b*)
rule unit: H[1](a) sqrt = Z(a)
rule nought: X(s) H[r](s) = empty
rule multiply: Z(a p q) H[r](p) H[s](q) sqrt = H[r*s](a)
rule root: H[sqrt(d)]() = empty
rule digits if prime(d): H[r](z)
  = Z(z c[1..d-1]) {is[j](c[j] -> e[j]) H[r^j](e[j]) for j in 1..d-1} sqrt^(d-2)
rule intro if prime(d): H[r](z) Z(x)
  = Z(z c[0..d-1]) Z(x y[0..d-1])
    {route[j](c[j] y[j] -> p[j]) H[r](p[j]) for j in 0..d-1} sqrt^(d-1)
rule average if prime(d):
    Z(y[0..d-1]) pow[d-1](z -> b) Z(b c[0..d-1])
    {route[j](c[j] y[j] -> p[j]) H[r[j]](p[j]) for j in 0..d-1} sqrt^(d-3)
  = pow[d-1](z -> b) H[sum(r[j] for j in 0..d-1) / d](b)
"""

# These two say what the power of sqrt in a diagram stands for, so every proof may use them.
DEFINITIONS = ["sqrt-def", "isqrt-def"]
KINDS = ("Z", "X", "H", "P", "wire")
COMPARISONS = {
    "=": operator.eq,
    "!=": operator.ne,
    "<": operator.lt,
    "<=": operator.le,
    ">": operator.gt,
    ">=": operator.ge,
}


class Leg(NamedTuple):
    """A leg as it is written. An index is a formula with the end of its range, or with None."""

    name: str
    indices: list[tuple[Formula, Formula]]
    mark: str | None


class Call(NamedTuple):
    name: str
    parameter: Formula
    label: str | None
    legs: list[Leg]


class Power(NamedTuple):
    exponent: Formula


class Repetition(NamedTuple):
    body: list[RuleTerm]
    counter: str
    first: Formula
    last: Formula


RuleTerm = Call | Power | Repetition


class Shorthand(NamedTuple):
    head: Call
    body: list[RuleTerm]


class Rule(NamedTuple):
    """A rule as it is written. `nonzero` has the symbols that its condition declares not 0."""

    name: str
    conditions: list[Formula]
    nonzero: set[str]
    sides: tuple[list[RuleTerm], list[RuleTerm]]
    shorthands: dict[str, Shorthand]

    def is_nonzero(self, symbol: str) -> bool:
        return symbol in self.nonzero or re.sub("_[0-9]+$", "", symbol) in self.nonzero


@cache
def read_rules(text: str) -> dict[str, Rule]:
    # A saved lemma carries its proof in such lines. They are no part of what the rule says.
    text = re.sub(r"(?m)^#proof [!-~]+ [A-Za-z0-9+/=]+$", "", text)
    return RuleReader(SHORTHANDS + text).statements()


class RuleReader(Reader):
    def statements(self) -> dict[str, Rule]:
        self.shorthands: dict[str, Shorthand] = {}
        rules: dict[str, Rule] = {}
        while self.next:
            if self.take("let"):
                head = self.call()
                judge_only_if(head.name not in (*KINDS, *self.shorthands), "a name is taken")
                self.expect("=")
                self.shorthands[head.name] = Shorthand(head, self.side())
            else:
                rule = self.rule()
                judge_only_if(rule.name not in rules, "two rules have one name")
                rules[rule.name] = rule
            self.take(";")
        return rules

    def rule(self) -> Rule:
        name = self.pop(self.next.startswith("rule ")).split()[1]
        condition = self.condition() if self.take("if") else ("and",)
        self.expect(":")
        lhs = self.side()
        self.expect("=")
        claims = condition[1:] if condition[0] == "and" else [condition]
        nonzero = {symbol for claim in claims if claim[0] == "nonzero" for symbol in claim[1:]}
        conditions = [claim for claim in claims if claim[0] != "nonzero"]
        return Rule(name, conditions, nonzero, (lhs, self.side()), self.shorthands)

    def condition(self) -> Formula:
        cases = [self.conjunction()]
        while self.take("or"):
            cases.append(self.conjunction())
        return cases[0] if len(cases) == 1 else ("or", *cases)

    def conjunction(self) -> Formula:
        claims = [self.claim()]
        while self.take("and"):
            claims.append(self.claim())
        return ("and", *claims)

    def claim(self) -> Formula:
        if self.take("not"):
            return ("not", self.claim())
        if self.take("prime"):
            return ("prime", self.bracketed())
        if parity := self.take("even", "odd"):
            return ("=", ("%", self.bracketed(), 2), 1 if parity == "odd" else 0)
        if self.take("nonzero"):
            self.expect("(")
            names = [self.name()]
            while not self.take(")"):
                self.take(",")
                names.append(self.name())
            return ("nonzero", *names)
        start = self.position
        try:
            left, sign = self.sum(), self.pop(self.next in (*COMPARISONS, "=="))
            return ("=" if sign == "==" else sign, left, self.sum())
        except CannotJudge:
            # It is no comparison, so it must be a condition in brackets.
            self.position = start
        self.expect("(")
        condition = self.condition()
        self.expect(")")
        return condition

    def side(self) -> list[RuleTerm]:
        terms = [self.term()]
        while self.next not in ("", "=", ";", "for", "let") and not self.next.startswith("rule "):
            terms.append(self.term())
        return terms

    def term(self) -> RuleTerm:
        if self.take("empty"):
            return Power(0)
        if self.take("sqrt"):
            return Power(self.factor() if self.take("^") else 1)
        if self.take("{"):
            repetition = Repetition(self.side(), *self.counter())
            self.expect("}")
            return repetition
        call = self.call()
        # A shorthand is defined above its uses, so none is recursive.
        judge_only_if(call.name in KINDS or call.name in self.shorthands, "a generator is unknown")
        return call

    def call(self) -> Call:
        if self.next.startswith("H["):
            name, parameter, label = "H", None, self.pop()[2:-1]
        else:
            name, label = self.name(), None
            parameter = self.bracketed("[", "]") if self.next == "[" else None
        self.expect("(")
        legs = []
        while not self.take(")"):
            if not self.take(",", "->"):
                legs.append(self.leg())
        return Call(name, parameter, label, legs)

    def leg(self) -> Leg:
        name, indices = self.name(WIRE), []
        if not self.take("["):
            return Leg(name, [], self.take("*", "+"))
        while not indices or self.take(","):
            indices.append((self.sum(), self.sum() if self.take("..") else None))
        self.expect("]")
        return Leg(name, indices, None)


def worked_out(formula: Formula, values: dict[str, Any]) -> Formula:
    """A whole number or a condition, with these values put in. The names that stay are arities.

    An arity is only added, multiplied, compared, or taken modulo a number. The argument by periods
    in part 6 rests on that: n(n-1)/2, for example, does not have the period 2 modulo 2.
    """
    if isinstance(formula, int | str):
        return values.get(formula, formula) if isinstance(formula, str) else formula
    judge_only_if(isinstance(formula, tuple), "a rule has a decimal outside a label")
    sign, operands = formula[0], [worked_out(part, values) for part in formula[1:]]
    known = [x for x in operands if isinstance(x, int)]
    if sign in ("/", "%"):
        judge_only_if(isinstance(operands[1], int) and operands[1] > 0, "a divisor is no number")
    if (sign == "and" and not all(known)) or (sign == "or" and any(known)):
        return sign == "or"
    if len(known) < len(operands):
        allowed = ("+", "negative", "*", "%", "and", "or", "not", *COMPARISONS)
        judge_only_if(sign in allowed, f"it does not read {sign!r} on an arity")
        return (sign, *operands)
    judge_only_if(all(abs(x) <= 10**9 for x in known), "a number in a rule is too large")
    match sign, known:
        case "+", _:
            return sum(known)
        case "negative", [a]:
            return -a
        case "*", [a, b]:
            return a * b
        case "/", [a, b] if a % b == 0:
            return a // b
        case "%", [a, b]:
            return a % b
        case "and" | "or", _:
            return sign == "and"
        case "not", [a]:
            return not a
        case "prime", [a]:
            return a > 1 and all(a % k for k in range(2, isqrt(a) + 1))
        case _, [a, b] if sign in COMPARISONS:
            return COMPARISONS[sign](a, b)
    raise CannotJudge(f"it does not read {sign!r} here")


def parts(formula: Formula) -> Iterator[Formula]:
    yield formula
    if isinstance(formula, tuple):
        for operand in formula[1:]:
            yield from parts(operand)


def names_in(formula: Formula) -> set[str]:
    return {part for part in parts(formula) if isinstance(part, str)}


class Wire(NamedTuple):
    """One wire, or one for each index under its arities: t[1..n, 1..m] has the arities n and m."""

    name: Hashable
    arities: tuple[str, ...]


class Node(NamedTuple):
    """One generator or, if it has a `family`, one for each index under that arity."""

    kind: str
    legs: list[Wire]
    label: Number
    family: str | None

    def is_list(self, leg: Wire) -> bool:
        """Whether an arity says how many wires this leg brings to one generator."""
        return any(arity != self.family for arity in leg.arities)


class Scope(NamedTuple):
    """Where a term stands. `use` numbers the uses of shorthands, and is 0 outside them all."""

    values: dict[str, Any]
    family: str | None = None
    use: int = 0
    given_legs: dict[str, list[Wire]] | None = None
    family_of_use: tuple[str, ...] = ()


# The value of the counter of a repetition over an arity. It is no name that a rule can write.
EACH = "each index"


class Side:
    """One side of a rule at a given d, with its shorthands written out. Only arities still vary."""

    def __init__(self, terms: list[RuleTerm], shorthands: dict[str, Shorthand], d: int) -> None:
        self.shorthands, self.d, self.work = shorthands, d, 0
        self.nodes: list[Node] = []
        self.exponents: list[Formula] = []
        self.nonempty: set[str] = set()
        self.add_terms(terms, Scope({"d": d}))
        self.ends = Counter(leg for node in self.nodes for leg in node.legs)
        self.boundary = [wire for wire, ends in self.ends.items() if ends == 1]
        self.check_wires()

    def spend(self, work: int) -> None:
        self.work += work
        judge_only_if(self.work <= 200_000, "a rule is too large")

    def number(self, formula: Formula, scope: Scope) -> Formula:
        closed = not scope.use or names_in(formula) <= scope.values.keys()
        judge_only_if(closed, "a shorthand uses a name that it is not given")
        return worked_out(formula, scope.values)

    def span(self, first: Formula, last: Formula, scope: Scope) -> range | str:
        """The indices of a range, or the name of its arity."""
        first, last = self.number(first, scope), self.number(last, scope)
        if isinstance(first, int) and isinstance(last, int):
            self.spend(max(0, last - first))
            return range(first, last + 1)
        # The arguments for all arities need that a list under the arity n has exactly n wires.
        simple = first == 1 and isinstance(last, str) and last != EACH
        judge_only_if(simple, "a range over an arity n is not 1..n")
        judge_only_if(last != scope.family, "a range over n stands in a repetition over n")
        return last

    def add_terms(self, terms: list[RuleTerm], scope: Scope) -> None:
        for term in terms:
            self.spend(1)
            if isinstance(term, Power):
                exponent = self.number(term.exponent, scope)
                self.exponents.append(("*", scope.family or 1, exponent))
            elif isinstance(term, Repetition):
                self.add_repetition(term, scope)
            else:
                legs = [wire for leg in term.legs for wire in self.wires(leg, scope)]
                add = self.add_generator if term.name in KINDS else self.add_shorthand
                add(term, legs, scope)

    def add_repetition(self, term: Repetition, scope: Scope) -> None:
        judge_only_if(term.counter not in scope.values, "a counter is in use already")
        span = self.span(term.first, term.last, scope)
        if isinstance(span, str):
            judge_only_if(not scope.family, "repetitions over arities are nested")
            scope, span = scope._replace(family=span), [EACH]
        for index in span:
            self.add_terms(term.body, scope._replace(values=scope.values | {term.counter: index}))

    def add_generator(self, call: Call, legs: list[Wire], scope: Scope) -> None:
        judge_only_if(call.parameter is None, "only an H-box has a label")
        label = plain_label("w", self.d)
        if call.label is not None:
            label = read_label(call.label, self.d, scope.values)
        node = Node(call.name, legs, label, scope.family)
        if node.kind in ("P", "wire"):
            two = len(legs) == 2 and not any(map(node.is_list, legs))
            judge_only_if(two, f"{node.kind} has two legs")
        # Otherwise the number of ends of a wire would depend on an arity.
        indexed = not node.family or all(node.family in leg.arities for leg in legs)
        judge_only_if(indexed, "a wire in a repetition lacks the index")
        self.nodes.append(node)

    def add_shorthand(self, call: Call, legs: list[Wire], scope: Scope) -> None:
        head, body = self.shorthands[call.name]
        values: dict[str, Any] = {"d": self.d}
        if head.parameter is not None or call.parameter is not None:
            named = isinstance(head.parameter, str) and call.parameter is not None
            judge_only_if(named, f"{call.name} is given the wrong parameter")
            parameter = self.number(call.parameter, scope)
            judge_only_if(not isinstance(parameter, tuple), "a parameter is a formula in an arity")
            values[str(head.parameter)] = parameter
        lists = sum(leg.mark is not None for leg in head.legs)
        names = {leg.name for leg in head.legs if not leg.indices}
        judge_only_if(lists <= 1 and len(names) == len(head.legs), "a shorthand has unusual legs")
        spare = len(legs) - (len(head.legs) - lists)
        judge_only_if(spare >= 0 if lists else spare == 0, f"{call.name} has the wrong legs")
        given = {}
        for leg in head.legs:
            taken = spare if leg.mark else 1
            given[leg.name], legs = legs[:taken], legs[taken:]
            fits = leg.mark or set(given[leg.name][0].arities) <= {scope.family}
            judge_only_if(fits, f"{call.name} is given a list for a single wire")
        family_of_use = (scope.family,) if scope.family else ()
        self.add_terms(body, Scope(values, scope.family, self.work, given, family_of_use))

    def wires(self, leg: Leg, scope: Scope) -> list[Wire]:
        if scope.given_legs and leg.name in scope.given_legs:
            judge_only_if(not leg.indices, "a leg of a shorthand has an index")
            self.spend(len(scope.given_legs[leg.name]))
            return scope.given_legs[leg.name]
        if leg.mark:
            judge_only_if(not scope.use and leg.name not in scope.values, "a list is misplaced")
        if leg.mark == "+":
            self.nonempty.add(leg.name)
        # Each index is a list of numbers, or it is under an arity and then is left open as None.
        axes: list[Any] = []
        arities = list(scope.family_of_use)
        for first, last in [(1, leg.name)] if leg.mark else leg.indices:
            axis = self.number(first, scope) if last is None else self.span(first, last, scope)
            if isinstance(axis, int | range):
                axes.append([axis] if isinstance(axis, int) else axis)
                continue
            judge_only_if(last is not None or axis == EACH, "an index is a formula in an arity")
            axes.append([None])
            arities.append(str(scope.family) if axis == EACH else axis)
        self.spend(prod(map(len, axes)))
        return [Wire((leg.name, scope.use, index), tuple(arities)) for index in product(*axes)]

    def check_wires(self) -> None:
        """Every wire of every instance must have two ends, or one if it is on the boundary."""
        judge_only_if(set(self.ends.values()) <= {1, 2}, "a wire of a rule has three ends")
        families: dict[Wire, set[str | None]] = defaultdict(set)
        for node in self.nodes:
            grids = [leg for leg in node.legs if len(leg.arities) > 1]
            judge_only_if(len(grids) <= 1, "a generator has two lists under two arities")
            for leg in grids:
                families[leg].add(node.family)
            if node.kind == "wire":
                outer = not node.family and all(self.ends[leg] == 1 for leg in node.legs)
                judge_only_if(outer, "a wire() is repeated, or is not on the boundary")
        for wire, found in families.items():
            joins = len(wire.arities) == len(found) == 2 and found == set(wire.arities)
            judge_only_if(joins, "a wire under two arities does not join their repetitions")

    def lists(self) -> dict[Wire, str]:
        """The kind of generator that each list of wires meets."""
        return {leg: node.kind for node in self.nodes for leg in node.legs if leg.arities}

    def instance(self, boundary: list[Wire], arities: dict[str, int]) -> Diagram:
        def strands(wires: list[Wire], family: str | None, member: int) -> Iterator[Hashable]:
            for wire in wires:
                axes = ([member] if n == family else range(arities[n]) for n in wire.arities)
                yield from ((wire, index) for index in product(*axes))

        size = sum(prod(arities[n] for n in wire.arities) for wire in self.ends)
        judge_only_if(size + sum(arities.values()) <= LIMIT, "an instance of a rule is too large")
        generators = [
            Generator("Z" if kind == "wire" else kind, list(strands(legs, family, member)), label)
            for kind, legs, label, family in self.nodes
            for member in range(arities[family] if family else 1)
        ]
        sqrt = worked_out(("+", *self.exponents), arities)
        return fused(list(strands(boundary, None, 0)), generators, sqrt, self.d)


class Schema:
    """A rule at a given d. Its ports are in the order in which its left side names them."""

    def __init__(self, rule: Rule, d: int) -> None:
        self.name = rule.name
        self.sides = lhs, rhs = [Side(terms, rule.shorthands, d) for terms in rule.sides]
        judge_only_if(set(lhs.boundary) == set(rhs.boundary), "a rule's sides differ in boundary")
        self.boundary, self.nodes = lhs.boundary, lhs.nodes + rhs.nodes
        nonempty = ((">=", arity, 1) for arity in lhs.nonempty | rhs.nonempty)
        self.condition = worked_out(("and", *rule.conditions, *nonempty), {"d": d})
        self.exponents = ("+", *lhs.exponents, *rhs.exponents)

        families = {node.family for node in self.nodes if node.family}
        self.arities = sorted(families.union(*(wire.arities for wire in lhs.ends + rhs.ends)))
        mentioned = names_in(self.condition) | names_in(self.exponents)
        judge_only_if(mentioned <= set(self.arities), "a name is neither d nor an arity")
        judge_only_if(len(self.arities) <= 8, "a rule has too many arities")
        for node in self.nodes:
            declared = all(map(rule.is_nonzero, divisors(node.label)))
            require(declared, f"rule {self.name} divides by a symbol that could be 0")

    def admits(self, arities: dict[str, int]) -> bool:
        return bool(worked_out(self.condition, arities))

    def instance(self, arities: dict[str, int]) -> Equation:
        lhs, rhs = (side.instance(self.boundary, arities) for side in self.sides)
        return lhs, rhs

    def arities_below(self, bound: int) -> list[dict[str, int]]:
        """The arities of the instances in which each is less than the bound."""
        judge_only_if(bound ** len(self.arities) <= 5000, f"rule {self.name} has too many cases")
        choices = product(range(bound), repeat=len(self.arities))
        each = (dict(zip(self.arities, choice, strict=True)) for choice in choices)
        return [arities for arities in each if self.admits(arities)]

    def deciding_instance(self) -> Equation | None:
        """An instance that, if it holds in a ring, makes all others hold there.

        There is one if arities only count boundary wires that meet the same kind of generator on
        both sides. A Z sees only the common value of such a list, an X its sum, and an H-box its
        product. So every instance is that with one wire in each list, composed with the same maps.
        """
        left, right = (side.lists() for side in self.sides)
        if left != right or not left.keys() <= set(self.boundary):
            return None
        if any(node.family for node in self.nodes) or names_in(self.exponents):
            return None
        return self.instance(dict.fromkeys(self.arities, 1))


def with_labels(side: Diagram, values: dict[str, Number]) -> Diagram:
    """A side of an instance, with these labels put in for the rule's symbols."""
    labels = {r: substituted(r, values) for r in {box.label for box in side.boxes}}
    return side._replace(boxes=[Box(legs, labels[r]) for legs, r in side.boxes])


def schema_of(rule: Rule, d: int) -> Schema | None:
    """The rule at d, or None if its condition rules that dimension out."""
    possible = worked_out(("and", *rule.conditions), {"d": d})
    return Schema(rule, d) if possible else None


# ==================================================================================================
# Part 5. Evaluating a diagram
#
# Wires range over a finite ring. A box is a function of its label and of the product of its legs,
# divided by s, and the scalar sqrt is s, whose square is the size of the ring. The value of a
# diagram is the product of all these, summed over the variables that are not on the boundary.
# ==================================================================================================

# A table maps values of some variables to a number. What it does not list is 0.
Table = dict[tuple[int, ...], Number]


class Factor(NamedTuple):
    variables: tuple[int, ...]
    table: Table


class Meaning(NamedTuple):
    """The multiplication table of a ring, its 1, the function for boxes, and s."""

    mul: list[list[int]]
    one: int
    box: Callable[[Number, int], Number]
    s: Number


@cache
def usual_meaning(d: int) -> Meaning:
    """The ring is Z_d, and a box is its label to the power of the product of its legs."""
    return Meaning([[a * b % d for b in range(d)] for a in range(d)], 1, raised, square_root(d))


def evaluated(diagram: Diagram, meaning: Meaning) -> Table:
    """The entries that are not 0, by the values of the boundary wires."""
    size, power = len(meaning.mul), diagram.sqrt - len(diagram.boxes)
    scalar = times(raised(meaning.s, power % 2), raised(rational(size), power // 2))
    factors = [Factor((), {(): scalar})]
    factors += [Factor((v,), {(x,): ONE for x in range(size)}) for v in range(diagram.variables)]
    factors += [box_factor(box, meaning) for box in diagram.boxes]
    inner = set(range(diagram.variables)) - set(diagram.boundary)
    while inner:
        # Any order gives the same sum. Taking a variable with few neighbours keeps tables small.
        neighbours: dict[int, set[int]] = defaultdict(set)
        for factor in factors:
            for v in factor.variables:
                neighbours[v].update(factor.variables)
        chosen = min(inner, key=lambda v: len(neighbours[v]))
        inner.remove(chosen)
        near = reduce(multiplied, [factor for factor in factors if chosen in factor.variables])
        far = [factor for factor in factors if chosen not in factor.variables]
        factors = [summed(near, chosen), *far]
    variables, table = reduce(multiplied, sorted(factors, key=lambda f: -len(f.variables)))
    places = [variables.index(v) for v in diagram.boundary]
    return {tuple(xs[k] for k in places): value for xs, value in table.items() if value}


def box_factor(box: Box, meaning: Meaning) -> Factor:
    variables, size = tuple(set(box.legs)), len(meaning.mul)
    judge_only_if(size ** len(variables) <= LIMIT, "a box is too wide")
    places, table = [variables.index(v) for v in box.legs], {}
    for xs in product(range(size), repeat=len(variables)):
        z = meaning.one
        for k in places:
            z = meaning.mul[z][xs[k]]
        table[xs] = meaning.box(box.label, z)
    return Factor(variables, table)


def multiplied(f: Factor, g: Factor) -> Factor:
    shared = [k for k, v in enumerate(g.variables) if v in f.variables]
    extra = [k for k, v in enumerate(g.variables) if v not in f.variables]
    shared_in_f = [f.variables.index(g.variables[k]) for k in shared]
    rows_of_g = defaultdict(list)
    for ys, b in g.table.items():
        rows_of_g[tuple(ys[k] for k in shared)].append((tuple(ys[k] for k in extra), b))
    matches = [(xs, a, rows_of_g[tuple(xs[k] for k in shared_in_f)]) for xs, a in f.table.items()]
    judge_only_if(sum(len(rows) for _, _, rows in matches) <= LIMIT, "a diagram is too wide")
    table = {xs + ys: times(a, b) for xs, a, rows in matches for ys, b in rows}
    return Factor(f.variables + tuple(g.variables[k] for k in extra), table)


def summed(f: Factor, variable: int) -> Factor:
    k = f.variables.index(variable)
    total: Table = {}
    for xs, value in f.table.items():
        rest = xs[:k] + xs[k + 1 :]
        total[rest] = plus(total.get(rest, ZERO), value)
    table = {xs: value for xs, value in total.items() if value}
    return Factor(f.variables[:k] + f.variables[k + 1 :], table)


def is_true(equation: Equation, d: int) -> bool:
    lhs, rhs = equation
    return evaluated(lhs, usual_meaning(d)) == evaluated(rhs, usual_meaning(d))


def entry_of(diagram: Diagram, inputs: int, row: int, column: int, d: int) -> Diagram:
    """One entry, as a closed diagram. A wire x is held at k by the sum over t of w^(t(x - k))."""
    wires = diagram.boundary[inputs:] + diagram.boundary[:inputs]
    index, w = row * d**inputs + column, plain_label("w", d)
    require(0 <= column < d**inputs and 0 <= index < d ** len(wires), "there is no such entry")
    held = []
    for t, x in enumerate(reversed(wires), diagram.variables):
        index, k = divmod(index, d)
        held += [Box((x, t), w)] + [Box((t,), w)] * (-k % d)
    # Each box brings 1/sqrt, and each sum over t brings d.
    sqrt = diagram.sqrt + len(held) - 2 * len(wires)
    return Diagram(diagram.variables + len(wires), [], diagram.boxes + held, sqrt)


# ==================================================================================================
# Part 6. Models
#
# A model gives diagrams other values, in a way that respects plugging in. If every instance of
# every rule holds in it, so does all that the rules derive. A model reads only fused diagrams, so
# the rules that leave those unchanged hold in it.
# ==================================================================================================

BUILT_IN = ("zs", "zs.loop", "id", "x-def", "p-def")
Rows = list[list[int]]


class Count:
    """A wire has one value, and a diagram is a root of unity that counts its boxes and legs."""

    def __init__(self, order: int, box: int, leg: int, legless: int) -> None:
        require(1 <= order <= 12, "a count has an order from 1 to 12")
        self.order, self.box, self.leg, self.legless = order, box, leg, legless

    def value(self, diagram: Diagram) -> int:
        total = diagram.sqrt * (self.box + 2 * self.leg)
        for legs, _ in diagram.boxes:
            total += self.box + len(legs) * self.leg if legs else self.legless
        return total % self.order

    def agree_up_to_sqrt(self, lhs: Diagram, rhs: Diagram) -> bool:
        return self.value(lhs) in (self.value(rhs._replace(sqrt=k)) for k in range(self.order))

    def satisfies(self, schema: Schema, is_shipped: bool) -> bool:
        """From a threshold on, the condition and both counts are periodic in each arity.

        For the counts are polynomials with whole coefficients in the arities and their remainders,
        once it is fixed which arities are 0. So the instances up to one period cover all.
        """
        threshold, period = 1, self.order
        for part in parts(("and", schema.condition, schema.exponents)):
            match part:
                case ("%", _, modulus):
                    period = lcm(period, modulus)
                case (sign, str(), int(k)) | (sign, int(k), str()) if sign in COMPARISONS:
                    threshold = max(threshold, k + 1)
                case (sign, a, b) if sign in COMPARISONS:
                    periodic = is_periodic(a) and is_periodic(b)
                    judge_only_if(periodic, f"the condition of rule {schema.name} has no period")
        instances = map(schema.instance, schema.arities_below(threshold + period))
        return all(self.value(lhs) == self.value(rhs) for lhs, rhs in instances)


def is_periodic(formula: Formula) -> bool:
    """Whether every arity in it stands under a remainder."""
    if isinstance(formula, tuple):
        return formula[0] == "%" or all(map(is_periodic, formula[1:]))
    return isinstance(formula, int)


class Tally:
    """The value of a diagram is its number of boxes with one label, and perhaps so many legs."""

    def __init__(self, label: Number, legs: int | None, d: int) -> None:
        # The definitions of X and P bring boxes with the label w, which `satisfies` does not see.
        require(label != plain_label("w", d), "a tally cannot count the label w")
        self.label, self.legs = label, legs

    def value(self, diagram: Diagram) -> int:
        return sum(r == self.label and self.legs in (None, len(legs)) for legs, r in diagram.boxes)

    def agree_up_to_sqrt(self, lhs: Diagram, rhs: Diagram) -> bool:
        return self.value(lhs) == self.value(rhs)

    def satisfies(self, schema: Schema, is_shipped: bool) -> bool:
        """Both sides have the same boxes among those that some labels would make it count."""
        left, right = (Counter(self.countable(side)) for side in schema.sides)
        judge_only_if(left == right, f"rule {schema.name} may change the tally")
        return True

    def countable(self, side: Side) -> Iterator[tuple[Number, str | None]]:
        for node in side.nodes:
            if node.label == self.label or symbols(node.label):
                fixed = self.legs is None or not any(map(node.is_list, node.legs))
                judge_only_if(fixed, "an arity decides whether the tally counts a box")
                if self.legs in (None, len(node.legs)):
                    yield node.label, node.family


class Ring:
    """Wires range over a ring, a box is chi(the product of its legs)/s, and labels are ignored."""

    def __init__(self, add: Rows, mul: Rows, character: list[int], sign: int, d: int) -> None:
        self.add, self.mul, self.size, self.d = add, mul, len(add), d
        elements = list(range(self.size))
        judge_only_if(self.size <= 256, "the ring is too large")
        require(all(len(x) == self.size for x in (mul, character, *add, *mul)), "a table is ragged")
        require(all(set(row) <= set(elements) for row in add + mul), "a table has a stray entry")
        require(elements in add and elements in mul, "the ring lacks 0 or 1")
        zero, one = add.index(elements), mul.index(elements)
        require(all(zero in row for row in add), "an element of the ring has no negative")
        for a, b in product(elements, repeat=2):
            for table in (add, mul):
                require(table[a][b] == table[b][a], "the ring is not commutative")
                associative = table[table[a][b]] == [table[a][bc] for bc in table[b]]
                require(associative, "the ring is not associative")
            distributive = [mul[a][bc] for bc in add[b]] == [add[mul[a][b]][ac] for ac in mul[a]]
            require(distributive, "the ring is not distributive")

        # The multiples of 1. Their number is the characteristic n, and chi(x) is an n-th root.
        self.whole = [zero]
        while add[self.whole[-1]][one] != zero:
            self.whole.append(add[self.whole[-1]][one])
        n = len(self.whole)
        # By these two, the sum of chi(xy) over x is 0 unless y is. The manual builds on that.
        for a, b in product(elements, repeat=2):
            require(
                (character[a] + character[b]) % n == character[add[a][b]], "chi is not additive"
            )
        for a in elements:
            require(a == zero or any(character[x] for x in mul[a]), "chi is trivial on an ideal")
        require(sign in (1, -1), "the sign of a model is 1 or -1")
        chi = [root_of_unity(Fraction(k, n)) for k in character]
        s = times(rational(sign), square_root(self.size))
        self.meaning = Meaning(mul, one, lambda label, x: chi[x], s)

    def value(self, diagram: Diagram) -> Table:
        return evaluated(diagram, self.meaning)

    def agree_up_to_sqrt(self, lhs: Diagram, rhs: Diagram) -> bool:
        """Each power of s is 1 or s, times a power of the size. One coefficient tells which."""
        left = self.value(lhs)
        for shift in (0, 1):
            right = self.value(rhs._replace(sqrt=rhs.sqrt + shift))
            if not left or left.keys() != right.keys():
                return left == right
            entry = min(left)
            ratio = Fraction(min(left[entry])[2]) / min(right[entry])[2]
            bits = (ratio.numerator * ratio.denominator).bit_length()
            is_power = any(ratio == Fraction(self.size) ** k for k in range(-bits, bits + 1))
            if is_power and left == {xs: times(x, rational(ratio)) for xs, x in right.items()}:
                return True
        return False

    def are_proportional(self, lhs: Diagram, rhs: Diagram) -> bool:
        """Whether one side is a multiple of the other. A side that is 0 is one."""
        left, right = self.value(lhs), self.value(rhs)
        if not left or left.keys() != right.keys():
            return not left or not right
        first = min(left)
        return all(times(left[first], right[xs]) == times(left[xs], right[first]) for xs in left)

    def satisfies(self, schema: Schema, is_shipped: bool) -> bool:
        characteristic = len(self.whole)
        if is_shipped and schema.name in read_rules(RULES_OF_EVERY_RING):
            return True
        if is_shipped and schema.name == "character":
            # The sum of chi(ka) over a is 0 unless the characteristic divides k.
            return characteristic % self.d == 0
        if is_shipped and schema.name == "o" and self.d % characteristic == 0:
            # The rule says that only 0 is a multiple of each of y, y + 1, ..., y + d - 1.
            ideals = ([set(self.mul[y_plus[k]]) for k in self.whole] for y_plus in self.add)
            return all(len(set.intersection(*shifted)) == 1 for shifted in ideals)
        instance = schema.deciding_instance()
        if instance and self.value(instance[0]) == self.value(instance[1]):
            return True
        judge_only_if(not schema.arities, f"no argument covers rule {schema.name} at all arities")
        return False


def read_model(record: dict[str, Any], d: int) -> Count | Tally | Ring:
    family = field(record, "family", str, "ring")
    if family == "counting":
        return Count(*(field(record, key, int) for key in ("order", "box", "leg", "legless")))
    if family == "tally":
        legs = None if record.get("legs") is None else field(record, "legs", int)
        return Tally(plain_label(field(record, "label", str), d), legs, d)
    judge_only_if(family == "ring", f"it does not know the models of the family {family[:40]!r}")
    add, mul = ([integers(row) for row in field(record, key, list)] for key in ("add", "mul"))
    sign = field(record, "sign", int)
    ring = Ring(add, mul, integers(record.get("character")), sign, d)
    # With one element, each box and each sqrt is the sign. That is a count modulo 2.
    odd = 1 if sign == -1 else 0
    return Count(2, odd, 0, odd) if ring.size == 1 else ring


# ==================================================================================================
# Part 7. Certificates
# ==================================================================================================


KEYS = {"format", "version", "verdict", "dim", "lhs", "rhs", "rules", "assumptions", "nonzero"}
KEYS |= {"equations", "proof", "outline", "entry", "reduced", "up_to", "second"}
KEYS |= {"model", "any_sqrt", "any_scalar"}


def field(record: Any, key: str, kind: type, default: Any = None) -> Any:
    value = record.get(key, default) if type(record) is dict else None
    # The type is compared exactly, since Python takes true and false for numbers.
    require(type(value) is kind, f"'{key}' is missing, or is of the wrong type")
    return value


def integers(value: Any, length: int | None = None) -> list[int]:
    require(type(value) is list and all(type(x) is int for x in value), "expected whole numbers")
    require(length in (None, len(value)), f"expected {length} whole numbers")
    return value


def pair(value: Any) -> tuple[int, int]:
    first, second = integers(value, 2)
    return first, second


def read_json(content: bytes) -> Any:
    def unambiguous(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
        # A person might read one value of a repeated key, while the checker takes the other.
        require(len(dict(pairs)) == len(pairs), "a key occurs twice in one object")
        judge_only_if(all(key.isprintable() for key, _ in pairs), "a key has an invisible part")
        return dict(pairs)

    try:
        return json.loads(content, object_pairs_hook=unambiguous)
    except ValueError as error:
        raise CannotJudge(f"it does not read this as JSON ({error})") from None


class Certificate:
    def __init__(self, data: Any) -> None:
        is_scheme = field(data, "format", str) == "zhx-scheme"
        judge_only_if(not is_scheme, "this is a scheme, of which zhx can unfold an instance")
        require(field(data, "format", str) == "zhx-certificate", "this is no certificate")
        judge_only_if(field(data, "version", int) == 1, "the certificate is of another version")
        # A later release may add a key that claims more, and this copy would not check that.
        judge_only_if(data.keys() <= KEYS, "the certificate has a key that it does not know")
        self.data, self.d = data, field(data, "dim", int)
        require(2 <= self.d <= 1000, "the dimension is not between 2 and 1,000")
        lhs, self.inputs = read_diagram(field(data, "lhs", str), self.d)
        rhs, inputs = read_diagram(field(data, "rhs", str), self.d)
        same = (self.inputs, len(lhs.boundary)) == (inputs, len(rhs.boundary))
        require(same, "the two diagrams differ in their numbers of inputs or outputs")
        self.sides = lhs, rhs
        self.assumptions = field(data, "assumptions", dict, {})
        self.rules = self.listed_rules()
        self.schemas: dict[str, Schema | None] = {}
        self.equations: list[Equation] = []
        self.small_instances_checked: set[str] = set()
        # The symbols that the rules' conditions need to be nonzero.
        self.declared_nonzero: set[str] = set()

    def listed_rules(self) -> dict[str, Rule]:
        reserved = read_rules(RULES_OF_EVERY_RING) | read_rules(RULES_OF_FIXED_ARITY)
        known = reserved | read_rules(RULES_FOR_SCALARS_AND_LABELS)
        for name in self.assumptions:
            # A reader who sees such a name will think of the shipped rule or set.
            taken = name in (*reserved, "definitions", "basic", "paper", "lemmas")
            require(not taken, f"an assumption takes the shipped name {name}")
            rules = read_rules(field(self.assumptions, name, str))
            require(list(rules) == [name], "an assumption is not the one rule of its name")
            known |= rules
        names = field(self.data, "rules", list, self.default_list())
        require(all(type(name) is str and name in known for name in names), "a rule is unknown")
        return {name: known[name] for name in names + DEFINITIONS}

    def default_list(self) -> list[Any] | None:
        """Only an inequality may leave out its rules and equations."""
        return [] if self.data.get("verdict") == "unequal" else None

    def schema(self, name: str) -> Schema | None:
        require(name in self.rules, "an equation cites a rule that is not listed")
        if name not in self.schemas:
            self.schemas[name] = schema_of(self.rules[name], self.d)
        return self.schemas[name]

    def check(self) -> str:
        """Raise unless the certificate holds, and say what it shows."""
        verdict = field(self.data, "verdict", str)
        checks = {"proved": self.proved, "unequal": self.unequal, "underivable": self.underivable}
        require(verdict in checks, "no certificate has this verdict")
        checks[verdict]()
        rules = (f"{name} (assumed)" if name in self.assumptions else name for name in self.rules)
        said = f"Valid: {verdict} at d = {self.d}, with the rules {', '.join(rules)}."
        if nonzero := self.side_conditions(verdict):
            said += f" It assumes that these are not 0: {', '.join(nonzero)}."
        return said

    def side_conditions(self, verdict: str) -> list[str]:
        """What must not be 0. If the certificate lists that, the list must cover each divisor."""
        equations = [self.sides, *(self.equations if verdict == "proved" else [])]
        labels = {box.label for sides in equations for side in sides for box in side.boxes}
        needed = set().union(*map(divisors, labels))
        needed |= self.declared_nonzero if verdict == "proved" else set()
        if "nonzero" not in self.data:
            return sorted(needed)
        stated = field(self.data, "nonzero", list)
        for text in stated:
            require(type(text) is str, "'nonzero' is not a list of labels")
            # Assuming that 0 is not 0 would make any claim true.
            require(plain_label(text, self.d), "it assumes that 0 is not 0")
            needed -= known_nonzero(plain_label(text, self.d))
        require(not needed, f"it divides by {', '.join(sorted(needed))}, and does not say so")
        return stated

    # A proof.

    def proved(self) -> None:
        self.admit_equations()
        self.prove(self.sides, field(self.data, "proof", dict))

    def admit_equations(self) -> None:
        """Each is an instance of a rule, or a lemma. One is cited only after it is admitted."""
        for record in field(self.data, "equations", list, self.default_list()):
            if type(record) is dict and "rule" in record:
                equation = self.instance(record)
            else:
                lhs, rhs = (self.side(field(record, key, dict)) for key in ("lhs", "rhs"))
                equation = lhs, rhs
                self.prove(equation, field(record, "proof", dict))
            self.equations.append(equation)

    def instance(self, record: dict[str, Any]) -> Equation:
        name, arities = field(record, "rule", str), field(record, "arities", dict, {})
        if (schema := self.schema(name)) is None:
            raise Invalid(f"rule {name} does not hold at this d")
        natural = min(integers(list(arities.values())), default=0) >= 0
        admitted = natural and sorted(arities) == schema.arities and schema.admits(arities)
        require(admitted, f"rule {name} has no such instance")
        if name in self.assumptions:
            self.check_assumption(schema, arities)

        texts = field(record, "labels", dict, {})
        values = {symbol: plain_label(field(texts, symbol, str), self.d) for symbol in texts}
        for symbol in filter(self.rules[name].is_nonzero, values):
            one_term = len({monomial for _, monomial, _ in values[symbol]}) == 1
            require(one_term, f"the label for {symbol} is 0, or is a sum that could be")
            self.declared_nonzero |= symbols(values[symbol])

        lhs, rhs = schema.instance(arities)
        return with_labels(lhs, values), with_labels(rhs, values)

    def check_assumption(self, schema: Schema, arities: dict[str, int]) -> None:
        """The instance must be true, for all labels. That makes the proved equation true.

        As zhx does, it also refuses a rule that has another small instance which is false.
        """
        deciding = schema.deciding_instance()
        if deciding and is_true(deciding, self.d):
            return
        require(is_true(schema.instance(arities), self.d), f"the assumption {schema.name} is false")
        if schema.name not in self.small_instances_checked:
            self.small_instances_checked.add(schema.name)
            for lhs, rhs in map(schema.instance, schema.arities_below(5)):
                if self.d ** len(lhs.boundary) <= 20_000:
                    require(is_true((lhs, rhs), self.d), f"the assumption {schema.name} is false")

    def prove(self, sides: Equation, proof: dict[str, Any]) -> None:
        left, right = (map(self.step, field(proof, key, list)) for key in ("left", "right"))
        replay(sides, left, right, dict(map(pair, field(proof, "meet", list))))

    def step(self, record: Any) -> Step:
        require(type(record) is list and len(record) in (4, 6), "a step has 4 or 6 parts")
        (number,) = integers(record[:1])
        require(0 < abs(number) <= len(self.equations), "a step cites no earlier equation")
        lhs, rhs = self.equations[abs(number) - 1]
        old, new = (lhs, rhs) if number > 0 else (rhs, lhs)
        ports, old_inner, new_inner = map(integers, record[1:4])
        boxes, wires = record[4:] or ([], [])
        if type(boxes) is not list or type(wires) is not list:
            raise Invalid("a split is not two lists")
        split = [self.box(box) for box in boxes], [pair(wire) for wire in wires]
        return Step(old, new, ports, old_inner, new_inner, *split)

    def box(self, record: Any) -> Box:
        """A list of variables, followed by the label if that is not w."""
        labelled = type(record) is list and record and type(record[-1]) is str
        legs, label = (record[:-1], record[-1]) if labelled else (record, "w")
        return Box(tuple(sorted(integers(legs))), plain_label(label, self.d))

    def side(self, record: dict[str, Any]) -> Diagram:
        variables, boundary = field(record, "variables", int), integers(record.get("ports"))
        judge_only_if(variables <= LIMIT, "a side has too many variables")
        boxes = [self.box(box) for box in field(record, "boxes", list)]
        used = set(boundary).union(*(box.legs for box in boxes))
        require(variables >= 0 and all(0 <= v < variables for v in used), "a side lacks a variable")
        return Diagram(variables, boundary, boxes, field(record, "sqrt", int))

    # An entry at which the matrices differ.

    def unequal(self) -> None:
        self.admit_equations()
        judge_only_if(self.assumptions.keys().isdisjoint(self.schemas), "it uses an assumption")
        a, b = self.entries(self.data)
        require(a != b, "the entries are equal")
        up_to = self.data.get("up_to")
        if up_to is None:
            return
        require(up_to in ("phase", "scalar"), "'up_to' is neither phase nor scalar")
        if "second" in self.data:
            a2, b2 = self.entries(field(self.data, "second", dict))
            no_factor = times(a, b2) != times(a2, b)
        else:
            no_factor = up_to == "phase" and times(a, conjugate(a)) != times(b, conjugate(b))
        # A factor is never 0, so none relates an entry 0 to another.
        require(no_factor or not a or not b, f"the entries agree up to a {up_to}")

    def entries(self, record: dict[str, Any]) -> list[Number]:
        """One entry of each side. A proof may first reduce it to a smaller closed diagram."""
        row, column = pair(record.get("entry"))
        closed = [entry_of(side, self.inputs, row, column, self.d) for side in self.sides]
        if "reduced" in record:
            require(len(field(record, "reduced", list)) == 2, "each side needs one reduction")
            for k, reduction in enumerate(record["reduced"]):
                smaller = self.side(field(reduction, "side", dict))
                self.prove((closed[k], smaller), field(reduction, "proof", dict))
                closed[k] = smaller
        return [evaluated(side, usual_meaning(self.d)).get((), ZERO) for side in closed]

    # A model of the rules in which the equation fails.

    def underivable(self) -> None:
        require(is_true(self.sides, self.d), "the equation is false")
        model, (lhs, rhs) = read_model(field(self.data, "model", dict), self.d), self.sides
        require(model.value(lhs) != model.value(rhs), "the equation holds in the model")
        if field(self.data, "any_sqrt", bool, False):
            require(not model.agree_up_to_sqrt(lhs, rhs), "a power of sqrt mends the equation")
        if field(self.data, "any_scalar", bool, False):
            # A closed diagram is a number in the model. Only in a ring has a side several entries.
            apart = isinstance(model, Ring) and not model.are_proportional(lhs, rhs)
            require(apart, "a closed diagram may mend the equation")
        for name in self.rules:
            if name not in BUILT_IN and (schema := self.schema(name)):
                holds = model.satisfies(schema, name not in self.assumptions)
                require(holds, f"rule {name} fails in the model")


def judge(content: bytes) -> tuple[int, str]:
    """The exit code for a certificate, and a sentence that gives the reason."""
    try:
        return 0, Certificate(read_json(content)).check()
    except Invalid as error:
        return 1, f"Not valid: {error}."
    except CannotJudge as error:
        return 3, f"Cannot judge: {error}."
    except (RecursionError, MemoryError, OverflowError):
        return 3, "Cannot judge: it is too large, or is nested too deeply."


def main(arguments: list[str]) -> int:
    if arguments == ["--version"]:
        print(f"The stand-alone checker of zhx, version {VERSION}")
        return 0
    if len(arguments) != 1:
        print("Name one certificate: python3 checker.py CERT")
        return 3
    try:
        code, message = judge(Path(arguments[0]).read_bytes())
    except Exception as error:  # Python would exit with 1, which here means "not valid".
        code, message = 3, f"Cannot judge: {error}."
    print(message.encode("ascii", "backslashreplace").decode(), f"(Checker version {VERSION}.)")
    return code


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
