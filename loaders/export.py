"""Writing a diagram in the format that a file's extension names."""

import io
from collections.abc import Callable
from pathlib import Path

from ..calculus.diagram import Diagram
from ..calculus.errors import InputError, quoted
from ..calculus.files import write_file
from .reading import Options

FORMATS = {
    ".zh": "this project's text",
    ".tikz": "a TikZiT figure",
    ".svg": "a picture",
    ".json": "a PyZX graph",
    ".zxg": "a PyZX graph",
    ".npy": "the matrix, in floats",
    ".tex": "the exact matrix, in LaTeX",
    ".qasm": "a DITQASM circuit",
    ".zhr": "rules",
}


def extension(path: str | Path) -> str:
    """The extension of a file to write, which must be one of `FORMATS`."""
    if (suffix := Path(path).suffix.lower()) not in FORMATS:
        found = f"not {quoted(suffix)}" if suffix else "but this name has none"
        raise InputError(f"the extension picks one of {', '.join(FORMATS)}, {found}", str(path))
    return suffix


def dumps(diagram: Diagram, suffix: str, notify: Callable[[str], None] = Options.notify) -> bytes:
    """The content of a file with this extension."""
    match extension(f"diagram{suffix}"):
        case ".zh":
            return str(diagram).encode()
        case ".tikz":
            from .tikz.writer import tikz

            return tikz(diagram).encode()
        case ".svg":
            from ..drawing.svg import svg

            return (svg(diagram) + "\n").encode()
        case ".json" | ".zxg":
            from .pyzx.writer import pyzx_json

            return pyzx_json(diagram, notify).encode()
        case ".npy":
            import numpy as np

            from ..calculus.semantics import matrix

            np.save(buffer := io.BytesIO(), matrix(diagram).to_numpy())
            return buffer.getvalue()
        case ".tex":
            from ..calculus.semantics import matrix

            return (matrix(diagram).latex() + "\n").encode()
        case ".zhr":
            raise InputError("a .zhr file holds rules, and one diagram is no equation")
        case _:
            raise InputError("DITQASM holds circuits, and a diagram has no gates")


def save(
    diagram: Diagram, path: str | Path, notify: Callable[[str], None] = Options.notify
) -> list[Path]:
    """Write a diagram, and beside a figure its style file. The result lists these files.

    >>> import zhx
    >>> [path.name for path in zhx.save(zhx.gates.cx(3), "cx.svg")]
    ['cx.svg']
    """
    write_file(path, dumps(diagram, suffix := extension(path), notify))
    if suffix != ".tikz":
        return [Path(path)]
    from .tikz.writer import write_styles

    return [Path(path), write_styles(Path(path).parent)]
