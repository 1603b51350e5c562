"""What the styles of a figure mean: by the user's map, by colour, and by name, in that order."""

import colorsys
import re
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

from ...calculus.errors import InputError, TooLarge, quoted
from ...calculus.files import read_text
from ...calculus.limits import MAX_NESTING
from ..reading import Options
from .maths import plain
from .syntax import Keys, parse_styles


class Meaning(NamedTuple):
    """A kind of node or edge, times a power of sqrt d."""

    kind: str
    sqrt: int = 0

    def __str__(self) -> str:
        power = {0: "", 1: "sqrt"}.get(self.sqrt, f"sqrt^{self.sqrt}")
        return power if self.kind == "scalar" and power else f"{self.kind} {power}".strip()


NONE, WIRE = Meaning("none"), Meaning("wire")
_MEANING = re.compile(
    r"(Z|X|H|P|Z-box|none|wire|ignore|scalar|equals|propto)?"
    r"[ *]*(sqrt(?:\^\(?(-?[0-9]{1,6})\)?)?)?",
    re.I,
)
_KINDS = {kind.lower(): kind for kind in ("Z", "X", "H", "P", "Z-box")}
_SHAPE = r"(?: ?(?:phase|ph))?(?: ?(?:dot|spider|node|vertex))?(?: ?phase)?"
_SIZE = r"(?:(?:small|tiny|medium|large|big|wide) )?"
_NODES = [
    (re.compile(pattern), meaning)
    for pattern, meaning in {
        r"none|empty|boundary|wire|text|label|(tiny|small) none|coordinate|symbol": NONE,
        r"(wire|left|right|up|down|small|tiny) label|dummy.*|empty diagram|empty ?diag": NONE,
        rf"(zh |zx ?)?{_SIZE}z{_SHAPE}": Meaning("Z"),
        rf"(zh |zx ?)?{_SIZE}x{_SHAPE}": Meaning("X"),
        rf"(zh |zx ?)?{_SIZE}(yellow )?(hadamard|had|h)( ?(box|gate|dot|node))?": Meaning("H"),
        r"z ?box( phase)?|(green|white) (phase )?box( phase)?": Meaning("Z-box"),
        r"scalar": Meaning("scalar", 1),
        r"halfscalar": Meaning("scalar", -1),
        **{f"zh {name.lower()}": Meaning(name) for name in ("P", "in", "out", "scalar")},
    }.items()
]
# Names that tell a colour, which the style file may contradict.
_COLOURED = re.compile(rf"{_SIZE}(?:(green|red|white|gr[ae]y){_SHAPE}|([gr])n(?:[ _]?phase)?)")
_SPIDERS = {"green": "Z", "g": "Z", "white": "Z", "red": "X", "r": "X", "gray": "X", "grey": "X"}
_HADAMARD_EDGE = re.compile(r"(hadamard|had|h)[ -]?(edge|wire)|hadamard")
_PLAIN_EDGE = re.compile(r"simple|none|empty|wire|plain|edge|diredge|directed|zh shifts?")
_LAYOUT = re.compile(
    r"[<>|]?(latex|stealth|to)?-(latex|stealth|to)?[<>|]?|in|out|bend (left|right)|loop.*"
    r"|looseness|(min |max )?distance|shorten [<>]|(very |ultra |semi)?(thin|thick)|line \w+"
    r"|rounded corners|solid|black|>|tikzit .*|(inner|outer) [xy]?sep|minimum \w+|[xy]?scale"
    r"|rotate|anchor|font|text( \w+)?|align|[xy]?shift|(above|below)? ?(left|right)?|pos|midway"
    r"|sloped|auto|swap|circle|rectangle|shape|fill|draw|color|zh label"
)
_RGB = re.compile(r"rgb,255: ?red,([0-9]{1,3}); ?green,([0-9]{1,3}); ?blue,([0-9]{1,3})")
_HUES = {"green": "green", "lime": "green", "red": "red", "pink": "red", "yellow": "yellow"}


def how_to_map(name: str, choices: str) -> str:
    shown = name if len(name) <= 60 else "TEXT"
    return f"say what it means with --tikz-style '{shown}=MEANING' ({choices})"


class Styles:
    """The meanings of one figure's styles. `assumed` collects those that the user did not give."""

    def __init__(self, inline: dict[str, Keys], path: Path | None, options: Options) -> None:
        self.given = {_key(name): _meaning(name, said) for name, said in options.style_map.items()}
        self.sheets = {name: sheet | inline for name, sheet in _sheets(path, options)}
        self.sheets = self.sheets or {"the figure": inline}
        self.assumed: dict[str, str] = {}
        self._known: dict[tuple[bool, Keys], Meaning] = {}

    def of_text(self, text: str) -> str | None:
        """What the user said that a text is."""
        meaning = self.given.get(_key(text))
        return meaning and meaning.kind

    def of_node(self, keys: Keys) -> Meaning:
        return self._of(True, keys)

    def of_edge(self, keys: Keys) -> Meaning:
        return self._of(False, tuple(key for key in keys if key[0] not in ("in", "out")))

    def _of(self, node: bool, keys: Keys) -> Meaning:
        if (node, keys) not in self._known:
            self._known[node, keys] = self._work_out(node, keys)
        return self._known[node, keys]

    def _work_out(self, node: bool, keys: Keys) -> Meaning:
        for key, _ in keys:
            if (meaning := self.given.get(_key(key))) is not None:
                if node and meaning.kind in ("wire", "equals", "propto"):
                    return NONE
                if node or meaning.kind in ("H", "wire", "ignore"):
                    return meaning
        names = [key for key, _ in keys if not _LAYOUT.fullmatch(key)]
        read = _node if node else _edge
        found = {
            source: meaning
            for source, sheet in self.sheets.items()
            if (meaning := read(names, keys, sheet))
        }
        # A file that does not define the style has no say against one that does.
        found = {s: m for s, m in found.items() if self.sheets[s].keys() & set(names)} or found
        name = ", ".join(names) or ", ".join("=".join(filter(None, key)) for key in keys)
        if len(set(found.values())) > 1:
            raise InputError(
                f"{' and '.join(found)} disagree on the style {quoted(name)}: "
                "choose one with --tikz-styles"
            )
        if not found:
            return Meaning("?" + (names[-1] if names else keys[-1][0]))
        source, meaning = next(iter(found.items()))
        if meaning not in (NONE, WIRE) and not name.startswith("zh "):
            coloured = node and name[0] not in "ZX" and meaning.kind in "ZX"
            coloured = coloured and _colour(keys, self.sheets[source])
            self.assumed[name + " edges" * (not node and "edge" not in name)] = (
                f"{meaning} (by its colour in {source})" if coloured else str(meaning)
            )
        return meaning


def _key(name: str) -> str:
    return plain(name).replace(" ", "")


def _meaning(name: str, said: str) -> Meaning:
    found = _MEANING.fullmatch(said.strip())
    if not (found and found[0]):
        raise InputError(
            f"{quoted(said)} is no meaning for {quoted(name)}: there are Z, X, H, P, Z-box, "
            "sqrt^k, 'H sqrt^k', none, wire, scalar, equals, propto and ignore"
        )
    kind = (found[1] or "scalar").lower()
    return Meaning(_KINDS.get(kind, kind), int(found[3] or 1) if found[2] else 0)


def _sheets(path: Path | None, options: Options) -> Iterator[tuple[str, dict[str, Keys]]]:
    if options.styles_text is not None:
        yield "the style file", _parsed(options.styles_text, "the style file")
        return
    files = [Path(options.styles)] if options.styles else []
    if path and not files:
        folder = path.absolute().parent
        files = [file for file in [folder / f"{path.stem}.tikzstyles"] if file.is_file()]
        # TikZiT projects keep their styles one folder above their figures.
        for place in (folder, folder.parent):
            found = (file for file in place.glob("*.tikzstyles") if file.is_file())
            files = files or sorted(
                f for f in found if f.name != "zhx.tikzstyles" and f.name[0] != "."
            )
    for file in files:
        yield file.name, _parsed(read_text(file), str(file))


def _parsed(text: str, source: str) -> dict[str, Keys]:
    try:
        return parse_styles(text)
    except InputError as error:
        raise error.at(source) from None


def _expanded(keys: Keys, sheet: dict[str, Keys]) -> dict[str, str]:
    """The last value of each key, with the styles among them unfolded."""
    values: dict[str, str] = {}
    seen, waiting = set(), list(keys)
    while waiting:
        key, value = waiting.pop()
        if key not in sheet or value:
            values.setdefault(key, value)
        elif key not in seen:
            seen.add(key)
            waiting += sheet[key]
            if len(seen) > MAX_NESTING:
                raise TooLarge(f"a style is built on more than the limit of {MAX_NESTING} others")
    return values


def _colour(keys: Keys, sheet: dict[str, Keys]) -> str | None:
    """Green, red or yellow, if the node is filled with a shade of it."""
    values = _expanded(keys, sheet)
    fill = values.get("fill", "").lower()
    for colour in (
        fill,
        "" if re.match("white|gr[ae]y|black", fill) else values.get("tikzit fill"),
    ):
        if rgb := _RGB.fullmatch(colour or ""):
            hue, saturation, _ = colorsys.rgb_to_hsv(*map(int, rgb.groups()))
            bands = {"red": (-50, 20), "yellow": (45, 68), "green": (75, 170)}
            degrees = (360 * hue + 60) % 360 - 60
            inside = (name for name, (low, high) in bands.items() if low <= degrees <= high)
            return next(inside, None) if saturation > 0.05 else None
        if len(hues := {hue for word, hue in _HUES.items() if word in (colour or "")}) == 1:
            return hues.pop()
    return None


def _node(names: list[str], keys: Keys, sheet: dict[str, Keys]) -> Meaning | None:
    values, colour = _expanded(keys, sheet), _colour(keys, sheet)
    by_colour = Meaning(_SPIDERS[colour]) if colour in ("green", "red") else None
    if len(names) > 1:
        return None
    name = re.sub("[-_]", " ", names[0].lower()) if names else ""
    if found := _COLOURED.fullmatch(name):
        return by_colour or Meaning(_SPIDERS[found[1] or found[2]])
    for pattern, meaning in _NODES:
        if pattern.fullmatch(name):
            painted = meaning.kind in "ZX" and "fill" in dict(keys)
            return None if painted and by_colour != meaning else meaning
    round_ = "circle" in (*values, values.get("shape")) or "rounded corners" in values
    if re.search(r"\bdd|double|bold|not|neg|tri", name):
        return None
    if by_colour and round_:
        return by_colour
    if colour == "yellow" and not round_ and values.get("shape", "rectangle") == "rectangle":
        return Meaning("H") if all(map(_LAYOUT.fullmatch, values)) else None
    unseen = values.get("draw", "none") == "none" and values.get("fill", "none") in (
        "none",
        "white",
    )
    return NONE if unseen and all(map(_LAYOUT.fullmatch, values)) else None


def _edge(names: list[str], keys: Keys, sheet: dict[str, Keys]) -> Meaning | None:
    if any(_HADAMARD_EDGE.fullmatch(name.lower()) for name in names):
        return Meaning("H") if len(names) == 1 else None
    if any(re.search("bold|double|brace", name) for name in names):
        return None
    values = _expanded(tuple(key for key in keys if not _PLAIN_EDGE.fullmatch(key[0])), sheet)
    inked = all(values.get(key, "") in ("", "black") for key in ("draw", "color"))
    unfilled = values.get("fill", "none") == "none"
    return WIRE if inked and unfilled and all(map(_LAYOUT.fullmatch, values)) else None
