"""A chain of equations between diagrams, as a LaTeX document with TikZ figures."""

from collections.abc import Iterable, Sequence
from itertools import zip_longest

from ..calculus.diagram import Diagram
from ..drawing.layout import Dots
from .tikz.writer import styles, tikz

# A diagram with more generators is named in words, since nobody could read its figure.
MOST_DRAWN = 150

_ESCAPES = {c: "\\" + c for c in "#$%&_{}"} | {
    "\\": r"\textbackslash{}",
    "^": r"\textasciicircum{}",
    "~": r"\textasciitilde{}",
    "<": r"\textless{}",
    ">": r"\textgreater{}",
}
_PREAMBLE = r"""\documentclass{article}
\usepackage[margin=2cm]{geometry}
\usepackage{amsmath,graphicx,tikz}
\pgfdeclarelayer{edgelayer}
\pgfdeclarelayer{nodelayer}
\pgfsetlayers{edgelayer,nodelayer,main}
"""
_SIDE = r"""
% One side of an equation: centred on the axis, and shrunk if it would not fit.
\newsavebox{\zhbox}
\newenvironment{zhside}{\begin{lrbox}{\zhbox}}{\end{lrbox}%
  \ifdim\wd\zhbox>.7\linewidth\sbox{\zhbox}{\resizebox{.7\linewidth}{!}{\usebox{\zhbox}}}\fi
  \ifdim\ht\zhbox>.8\textheight\sbox{\zhbox}{\resizebox{!}{.8\textheight}{\usebox{\zhbox}}}\fi
  $\vcenter{\hbox{\usebox{\zhbox}}}$}
% The sign before a side, with its reason.
\newcommand{\zhby}[1]{\par\bigskip\bigskip\noindent
  \parbox{.22\linewidth}{\centering{\scriptsize #1\par}$=$}\quad}
"""


def latex_chain(diagrams: Sequence[Diagram], reasons: Sequence[str], caption: str = "") -> str:
    """The document. `reasons[k]` stands over the sign between diagrams k and k + 1."""
    return document([chain([*map(figure, diagrams)], reasons, caption)])


def document(chains: Iterable[str]) -> str:
    body = "\n\\par\\bigskip\\bigskip\n".join(chains)
    return "\n".join(
        [_PREAMBLE + styles() + _SIDE, r"\begin{document}", body, r"\end{document}", ""]
    )


def chain(figures: Sequence[str], reasons: Sequence[str], caption: str) -> str:
    parts = [rf"\noindent {_text(caption)}"]
    parts += [r"\par\medskip\noindent\hspace*{.22\linewidth}\quad"] * bool(figures)
    for one, reason in zip_longest(figures, reasons):
        parts += [r"\begin{zhside}%", one, r"\end{zhside}"]
        if reason is not None:
            parts.append(rf"\zhby{{{_text(reason)}}}")
    return "\n".join(parts)


def figure(diagram: Diagram, dots: Sequence[Dots] = ()) -> str:
    if len(diagram.generators) > MOST_DRAWN:
        return f"(a diagram of {len(diagram.generators):,} generators)"
    if not (diagram.generators or diagram.wires or diagram.sqrt):
        return "(the empty diagram)"
    # Its first line is a reminder of the preamble.
    return tikz(diagram, dots).partition("\n")[2].rstrip() + "%"


def _text(text: str) -> str:
    """Text as it is, but for letters that pdfLaTeX may not have."""
    return "".join(_ESCAPES.get(c, c if " " <= c <= "~" else f"(U+{ord(c):04X})") for c in text)
