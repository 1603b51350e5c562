"""Other tools' formats, in and out."""

from pathlib import Path

from ..calculus.diagram import Diagram
from ..calculus.files import read_text
from ..calculus.text import parse


def load(path: str | Path, dim: int | None = None) -> Diagram:
    """The diagram in a file."""
    return parse(read_text(path), dim, str(path))
