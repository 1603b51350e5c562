"""What every reader is given, and what it gives back."""

import logging
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import NamedTuple

from ..calculus.diagram import Diagram, check_dim
from ..calculus.errors import InputError

DIRECTIONS = ("left-to-right", "right-to-left", "bottom-to-top", "top-to-bottom")


class Chain(NamedTuple):
    """The sides of an equation or chain, in reading order. A lone diagram is one side.

    Between `sides[k]` and `sides[k + 1]` stands `relations[k]`: "=", or "propto" for equality up
    to a scalar. `names[k]` is what the file calls that step, or "".
    """

    sides: tuple[Diagram, ...]
    relations: tuple[str, ...] = ()
    names: tuple[str, ...] = ()


class Pair(NamedTuple):
    """Two files as the sides of an equation. `pairing` says in sentences which wire is which."""

    lhs: Diagram
    rhs: Diagram
    pairing: tuple[str, ...] = ()


@dataclass(frozen=True)
class Options:
    """The keyword options of the loaders.

    `styles` is the path of a `.tikzstyles` file, and `styles_text` the text of one. `style_map`
    gives meanings to TikZ styles and texts, and `direction` is one of `DIRECTIONS`. `notify` is
    told what was assumed or left out; by default that is logged as a warning.

    With `ancillas`, the wires that a circuit marks as no input start in a fixed state. With
    `round_angles`, a decimal of seven digits or more is the multiple of pi that it rounds. With
    `exact`, nothing is rounded unless `round_angles` allows it: use it when a verdict will follow.
    """

    styles: str | Path | None = None
    styles_text: str | None = None
    style_map: Mapping[str, str] = field(default_factory=dict)
    direction: str | None = None
    notify: Callable[[str], None] = logging.getLogger("zhx").warning
    ancillas: bool = False
    round_angles: bool = False
    exact: bool = False

    def __post_init__(self) -> None:
        if self.direction not in (None, *DIRECTIONS):
            raise InputError(f"the direction is one of {', '.join(DIRECTIONS)}")

    def rounded(self, what: str) -> None:
        """Say that something was rounded, or refuse it where a verdict would rest on that."""
        if self.exact and not self.round_angles:
            raise InputError(
                f"{what} would have to be rounded, and no verdict rests on rounding: "
                "give --round-angles to go on with the rounded value"
            )
        self.notify(f"rounded {what}")


def agreed_dim(stated: int, asked: int | None, what: str) -> int:
    """The dimension that a file states, unless another one was asked for."""
    check_dim(stated)
    if asked not in (None, stated):
        raise InputError(f"{what} has d = {stated}, but d = {asked} was asked for")
    return stated
