"""The free-standing texts of a figure: signs of equations, factors and captions."""

from collections.abc import Callable

from ...calculus.errors import InputError, quoted
from ...calculus.numbers import Number
from . import texts
from .maths import relation
from .styles import Styles, how_to_map
from .syntax import Node, on_line


class Prose:
    """`signs` has each relation and its name, and `factors` a number or a power of sqrt d.

    A factor in `doubtful` may be the name of a wire, unless it is a whole side of an equation.
    """

    def __init__(
        self,
        written: dict[Node, str],
        scalars: set[Node],
        bends: set[Node],
        styles: Styles,
        dim: int,
    ) -> None:
        self.written = written
        self.signs: dict[Node, tuple[str, str]] = {}
        self.factors: dict[Node, Number | int] = {}
        self.doubtful: set[Node] = set()
        self.guessed: list[str] = []
        self.captions: list[str] = []
        said = {node: styles.of_text(text) for node, text in written.items()}
        for node, text in written.items():
            told = {"equals": ("=", ""), "propto": ("propto", "")}.get(said[node] or "")
            if said[node] != "ignore" and (sign := told or relation(text)):
                self.signs[node] = sign
        above = {_cell(sign, rise) for sign in self.signs for rise in (-1, 0, 1)}
        for node, text in written.items():
            if node in self.signs or said[node] == "ignore":
                continue
            with on_line(node.line):
                if said[node] == "scalar" or node in scalars:
                    self.factors[node] = _factor(text, dim)
                elif node in bends:
                    raise _unclear(text, "lies on a wire, and may be a gate")
                elif texts.is_numeric(text):
                    self._guess_factor(node, text, dim)
                elif texts.may_be_operator(text) and (_cell(node) not in above or "=" in text):
                    raise _unclear(text, "may be part of the figure's meaning")
                else:
                    self.captions.append(text)

    def _guess_factor(self, node: Node, text: str, dim: int) -> None:
        try:
            self.factors[node] = factor = _factor(text, dim)
        except InputError as error:
            raise _unclear(text, f"is not read as a factor ({error.cause})") from None
        if isinstance(factor, Number) and factor.symbols:
            raise _unclear(text, "may be a factor with symbols")
        if texts.may_be_index(text):
            self.doubtful.add(node)
        if text != "1":
            self.guessed.append(text)

    def check_side(self, nodes: list[Node]) -> None:
        for node in nodes:
            if node in self.doubtful and len(nodes) > 1:
                raise _unclear(self.written[node], "may be a factor").at(None, node.line)

    def report(self, notify: Callable[[str], None]) -> None:
        for found, what in (
            (self.guessed, "read as factors"),
            (self.captions, "ignored as captions"),
        ):
            if listed := list(dict.fromkeys(found)):
                more = f" and {len(listed) - 8} more" if len(listed) > 8 else ""
                notify(f"texts {what}: {', '.join(map(quoted, listed[:8]))}{more}")


def _cell(node: Node, rise: int = 0) -> tuple[float, int]:
    return round(node.at.real, 1), round(node.at.imag) + rise


def _factor(text: str, dim: int) -> Number | int:
    power = texts.sqrt_power(text, dim)
    return texts.number(text, dim) if power is None else power


def _unclear(text: str, why: str) -> InputError:
    hint = how_to_map(text, "ignore, scalar, equals or propto")
    return InputError(f"the text {quoted(text)} {why}: {hint}")
