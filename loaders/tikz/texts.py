"""What the text in and between the nodes of a figure means."""

import re
from urllib.parse import unquote

from ...calculus.errors import InputError, quoted
from ...calculus.labels import label_value
from ...calculus.numbers import Number
from ..sketch import ONE, phase_of
from .maths import expression
from .styles import how_to_map
from .syntax import Node

_OPERATOR = re.compile(
    r"=|^[-+,;&]$|^(and|or|where|if)\b|[|<>]|\\(sum|prod|int|[bo]?igo?(plus|times)|o(plus|times)|circ"
    r"|neq?|not|[a-zA-Z]*arrow|to|mapsto|leadsto|implies|iff|propto|approx|equiv|ket|bra|[lr]angle"
    r"|input|[c]?tikzfig|ll?bracket)(?![A-Za-z])|^[()\[\]]$|^\\?[{}]$"
)
_NUMERIC = re.compile(r"\\sqrt|\\frac|\\omega|\\exp|(?<![A-Za-z])[ed0-9)] ?\^|^[-+0-9./ ()*i]+$")
_CAPTION = re.compile(r"\(? ?([0-9]+|[id]) ?\)?")


def spider_weight(text: str, dim: int) -> Number:
    """exp(i phase), for the phase written in a spider."""
    if text in ("", "0"):
        return ONE
    if dim != 2:
        raise InputError(f"a spider has the phase {quoted(text)}: phases are read at d = 2 only")
    return phase_of(expression(text, dim))


def number(text: str, dim: int) -> Number:
    if re.fullmatch(r"\(?[-+0-9.e]+j\)?", text):  # as Python prints it
        return label_value(text, dim)
    return label_value(expression(text, dim), dim)


def box_label(node: Node, text: str, dim: int, phases: bool) -> Number | None:
    """The label of an H-box. With `phases`, what is written there is always an angle."""
    if exact := dict(node.keys).get("zh label"):
        return label_value(unquote(exact.replace(" ", "").replace("!", "%")), dim)
    if text in ("", "H"):
        return None
    if re.fullmatch(r"(H ?\^ ?)?\{? ?\\dag(ger)? ?\}?|H ?\^ ?\{ ?- ?1 ?\}", text):
        return Number.root(-1, dim)
    is_angle = r"\pi" in text and not re.search(r"e ?\^|\\exp", text)
    if is_angle or (phases and "j" not in text):
        return phase_of(expression(text, dim))
    if "H" in text:
        raise InputError(f"cannot read {quoted(text)} as the label of an H-box")
    return number(text, dim)


def free_scalar(text: str, dim: int) -> Number | None:
    """The factor that a free-standing text is, or None for a caption."""
    hint = how_to_map(text, "scalar or ignore")
    if _OPERATOR.search(text):
        raise InputError(
            f"the text {quoted(text)} may change the figure's meaning; "
            f"if it is only a caption, give --tikz-style {quoted(text + '=ignore', 70)}"
        )
    if text == "1":
        return ONE
    if _CAPTION.fullmatch(text):
        raise InputError(f"the text {quoted(text)} may be a factor or a caption: {hint}")
    if not _NUMERIC.search(text):
        return None
    try:
        return number(text, dim)
    except InputError as error:
        raise type(error)(f"{error.cause}; if it is no factor, {hint}") from None
