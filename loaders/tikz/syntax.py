"""The part of TikZ that TikZiT and its peers write: nodes, paths between them, and styles."""

import cmath
import math
import re
from bisect import bisect
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from typing import NoReturn

from ...calculus.errors import InputError, TooLarge, quoted
from ...calculus.limits import MAX_NESTING

Keys = tuple[tuple[str, str], ...]
Curve = tuple[complex, complex, complex, complex]

MAX_ITEMS = 500_000
MAX_KEYS = 200
_COMMENT = re.compile(r"(\\.)|%.*")
_BEGIN = re.compile(r"\\begin\s*\{tikzpicture\}")
_STYLES = re.compile(r"\\tikz(style|set)\b")
_LAYER = re.compile(r"\\begin\s*\{pgfonlayer\}\s*\{[^{}]*\}|\\end\s*\{pgfonlayer\}|;")
_END = re.compile(r"\\end\s*\{tikzpicture\}")
_COMMAND = re.compile(r"\\(node|coordinate|draw|path)\b")
_BRACKET = re.compile(r"\\.|[{}\]),]", re.DOTALL)
_LENGTH = re.compile(r"\s*([-+]?(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:e[-+]?[0-9]+)?)\s*(cm|mm|pt)?\s*")
_CENTIMETRES = {None: 1.0, "cm": 1.0, "mm": 0.1, "pt": 2.54 / 72.27}
_SPACE = re.compile(r"\s*")
# How far along the chord TikZ puts the control points of a curved `to`.
REACH = 0.3915


@dataclass(eq=False)
class Node:
    at: complex
    keys: Keys
    text: str
    line: int


@dataclass(eq=False)
class Edge:
    start: Node
    end: Node
    curve: Curve
    keys: Keys
    line: int


@dataclass
class Picture:
    keys: Keys = ()
    nodes: list[Node] = field(default_factory=list)
    edges: list[Edge] = field(default_factory=list)
    styles: dict[str, Keys] = field(default_factory=dict)


@contextmanager
def on_line(line: int) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        raise error.at(None, line) from None


def parse_picture(text: str) -> Picture:
    return _Parser(text).picture()


def parse_styles(text: str) -> dict[str, Keys]:
    return _Parser(text).styles()


def point_on(curve: Curve, t: float) -> complex:
    (a, b, c, d), s = curve, 1 - t
    return s * s * (s * a + 3 * t * b) + t * t * (3 * s * c + t * d)


def _keys(text: str) -> Keys:
    items, depth, start = [], 0, 0
    for mark in _BRACKET.finditer(text + " ,"):
        depth += (mark[0] == "{") - (mark[0] == "}")
        if mark[0] == "," and depth == 0:
            key, _, value = text[start : mark.start()].partition("=")
            if key := _bare(key):
                items.append((_bare(value), "") if key == "style" else (key, _bare(value)))
            start = mark.end()
    return tuple(items)


def _few(keys: Keys) -> Keys:
    if len(keys) > MAX_KEYS:
        raise TooLarge(f"a list has more than the limit of {MAX_KEYS} options")
    return keys


def _bare(text: str) -> str:
    text = " ".join(text.split())
    return text[1:-1].strip() if text[:1] == "{" and text[-1:] == "}" else text


def _number(text: str) -> float:
    length = _LENGTH.fullmatch(text) if len(text) < 100 else None
    if length is None or not abs(value := float(length[1]) * _CENTIMETRES[length[2]]) < 1e7:
        raise InputError(f"expected a plain number, but found {quoted(text.strip())}")
    return value


def _curve(a: complex, b: complex, keys: Keys) -> Curve:
    given, chord = dict(keys), cmath.phase(b - a)
    leaving, arriving = chord, chord + math.pi
    if "out" in given or "in" in given or a == b:
        leaving = math.radians(_number(given.get("out", "45")))
        arriving = math.radians(_number(given.get("in", "135")))
    for key, sign in (("bend left", 1), ("bend right", -1)):
        if key in given:
            bend = sign * math.radians(_number(given[key] or "30"))
            leaving, arriving = chord + bend, chord + math.pi - bend
    reach = REACH * _number(given.get("looseness", "1")) * abs(b - a) if a != b else 1
    return a, a + cmath.rect(reach, leaving), b + cmath.rect(reach, arriving), b


class _Parser:
    def __init__(self, text: str) -> None:
        self.text = _COMMENT.sub(lambda found: found[1] or "", text)
        self.breaks = [found.start() for found in re.finditer("\n", self.text)]
        self.position = 0
        self.made = Picture()
        self.named: dict[str, Node] = {}

    @property
    def line(self) -> int:
        return bisect(self.breaks, self.position - 1) + 1

    def styles(self) -> dict[str, Keys]:
        try:
            while found := _STYLES.search(self.text, self.position):
                self.position = found.end()
                self._style(found[1])
        except InputError as error:
            raise error.at(None, self.line) from None
        return self.made.styles

    def picture(self) -> Picture:
        self._check_size(self.text.count("\\node") + self.text.count("\\draw"))
        self.styles()
        begin = _BEGIN.search(self.text)
        if begin is None:
            raise InputError(
                "this is a style file: name a figure, and give this with --tikz-styles"
                if self.made.styles
                else "this is LaTeX with no tikzpicture in it"
            )
        try:
            if second := _BEGIN.search(self.text, begin.end()):
                self.position = second.start()
                raise InputError("a second tikzpicture: keep one figure to a file")
            self.position = begin.end()
            self.made.keys = self._options()
            while not self._match(_END):
                self._statement()
        except InputError as error:
            raise error.at(None, self.line) from None
        return self.made

    def _skip(self) -> None:
        self.position = (_SPACE.match(self.text, self.position) or self._expected("text")).end()

    def _match(self, pattern: re.Pattern[str]) -> re.Match[str] | None:
        self._skip()
        if found := pattern.match(self.text, self.position):
            self.position = found.end()
        return found

    def _take(self, word: str) -> bool:
        self._skip()
        found = self.text.startswith(word, self.position)
        self.position += len(word) * found
        return found

    def _expected(self, what: str) -> NoReturn:
        rest = self.text[self.position : self.position + 60].partition("\n")[0]
        raise InputError(f"expected {what}, but found {quoted(rest) if rest else 'the end'}")

    def _group(self, brackets: str) -> str | None:
        if not self._take(brackets[0]):
            return None
        depth = 0
        for mark in _BRACKET.finditer(self.text, self.position):
            if depth == 0 and mark[0] == brackets[1]:
                inside, self.position = self.text[self.position : mark.start()], mark.end()
                return inside
            depth += (mark[0] == "{") - (mark[0] == "}")
            if depth > MAX_NESTING:
                raise TooLarge(f"braces are nested deeper than the limit of {MAX_NESTING}")
        raise InputError(f"this '{brackets[0]}' is never closed")

    def _needed(self, brackets: str) -> str:
        inside = self._group(brackets)
        return self._expected(f"'{brackets[0]}'") if inside is None else inside

    def _options(self) -> Keys:
        keys: list[tuple[str, str]] = []
        while (inside := self._group("[]")) is not None:
            keys += _keys(inside)
        return _few(tuple(keys))

    def _style(self, command: str) -> None:
        inside, styles = self._group("{}") or "", self.made.styles
        if command == "style":
            before = styles.get(_bare(inside), ()) if self._take("+") else ()
            self._take("=")
            styles[_bare(inside)] = _few(before + self._options())
            return
        for key, value in _keys(inside):
            name, _, handler = key.rpartition("/.")
            if handler in ("style", "append style"):
                before = styles.get(name, ()) if handler != "style" else ()
                styles[name] = _few(before + _keys(value))

    def _statement(self) -> None:
        if self._match(_LAYER):
            return
        if found := self._match(_STYLES):
            self._style(found[1])
            return
        command = self._match(_COMMAND) or self._expected(r"\node, \draw or \end{tikzpicture}")
        if command[1] in ("node", "coordinate"):
            self._node(None, command[1] == "node")
        else:
            self._path(command[1] == "draw")
        if not self._take(";"):
            self._expected("';'")

    def _add(self, node: Node) -> Node:
        self.made.nodes.append(node)
        self._check_size()
        return node

    def _check_size(self, coming: int = 0) -> None:
        if len(self.made.nodes) + len(self.made.edges) + coming > MAX_ITEMS:
            raise TooLarge(f"more than the limit of {MAX_ITEMS:,} nodes and edges")

    def _node(self, at: complex | None, has_text: bool = True) -> Node:
        line, keys, name = self.line, self._options(), None
        for _ in range(2):
            name = self._group("()") or name
            keys += self._options()
            if self._take("at"):
                at = self._position(self._needed("()"))
            keys += self._options()
        if at is None:
            self._expected("the node's position, as in 'at (0, 1)'")
        node = self._add(Node(at, keys, self._needed("{}").strip() if has_text else "", line))
        if name:
            self.named[name.strip()] = node
        return node

    def _position(self, text: str) -> complex:
        x, comma, y = text.partition(",")
        return complex(_number(x), _number(y)) if comma else self._end(text).at

    def _end(self, text: str) -> Node:
        if "," in text:
            return self._add(Node(self._position(text), (), "", self.line))
        name = text.strip()
        if node := self.named.get(name) or self.named.get(name.rpartition(".")[0]):
            return node
        raise InputError(f"no node above is called {quoted(name)}")

    def _path(self, drawn: bool) -> None:
        keys = self._options()
        if not (drawn or "draw" in dict(keys)):
            if "use as bounding box" not in dict(keys):
                raise InputError(r"a \path that is not drawn: write wires with \draw")
            self.position = max(self.position, self.text.find(";", self.position))
            return
        first = here = self._end(self._needed("()"))
        while True:
            controls: list[complex] = []
            if self._take(".."):
                controls = self._controls()
            elif not (self._take("to") or self._take("--")):
                self._skip()
                if self.text.startswith(";", self.position):
                    return
                self._expected("'to', '--', '.. controls' or ';'")
            line, own = self.line, keys + self._options()
            riders = []
            while self._take("node"):
                riders.append(self._node(0j))
            if self._take("cycle"):
                there = first
            else:
                there = self._end(name) if (name := self._needed("()").strip()) else here
            curve = _curve(here.at, there.at, own)
            if controls:
                curve = (here.at, controls[0], controls[-1], there.at)
            for rider in riders:
                rider.at = point_on(curve, _number(dict(rider.keys).get("pos", "0.5")))
            self.made.edges.append(Edge(here, there, curve, own, line))
            self._check_size()
            here = there

    def _controls(self) -> list[complex]:
        if not self._take("controls"):
            self._expected("'controls'")
        controls = [self._position(self._needed("()"))]
        if self._take("and"):
            controls.append(self._position(self._needed("()")))
        return controls if self._take("..") else self._expected("'..'")
