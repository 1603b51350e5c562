"""Other tools' formats, in and out. A format's module is imported only when it is met."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeVar

from ..calculus.collector import without_collection
from ..calculus.diagram import Diagram
from ..calculus.errors import InputError
from ..calculus.files import decode
from ..calculus.text import parse
from .formats import file_text, foreign, format_of, is_circuit, refuse_binary
from .reading import DIRECTIONS, Chain, Options, Pair

if TYPE_CHECKING:
    from .circuits.program import Program

__all__ = [
    "DIRECTIONS",
    "Chain",
    "Options",
    "Pair",
    "from_cirq",
    "load",
    "load_circuit",
    "load_pair",
    "load_sides",
    "loads",
    "loads_pair",
    "loads_sides",
]

T = TypeVar("T")


def load(
    path: str | Path, dim: int | None = None, *, side: int | None = None, **options: Any
) -> Diagram:
    """The diagram in a file of any format, which is told by content.

    `side` picks one side of an equation, counting from 1. For the other options, see `Options`.

    >>> import zhx
    >>> zhx.load("examples/toffoli.zh").size
    28
    """
    return _one(file_text(path), dim, str(path), Path(path), side, Options(**options))


def loads(
    content: str | bytes,
    dim: int | None = None,
    *,
    source: str | None = None,
    side: int | None = None,
    **options: Any,
) -> Diagram:
    """As `load`, for the content of a file. Messages call it `source`.

    >>> loads("in a; out b; H(a b)", 3)
    parse('dim 3; in i0; out o0; H(i0 o0)')
    """
    return _one(_text(content, source), dim, source, None, side, Options(**options))


def load_sides(path: str | Path, dim: int | None = None, **options: Any) -> Chain:
    """The sides of the equation or chain in a TikZ figure, a ZXLive rule or a ZXLive proof."""
    return _read(file_text(path), dim, str(path), Path(path), Options(**options))


def loads_sides(
    content: str | bytes, dim: int | None = None, *, source: str | None = None, **options: Any
) -> Chain:
    """As `load_sides`, for the content of a file."""
    return _read(_text(content, source), dim, source, None, Options(**options))


def load_pair(
    first: str | Path, second: str | Path, dim: int | None = None, **options: Any
) -> Pair:
    """Two files as the sides of an equation, read exactly. Either may be the one that states d.

    The wires of circuits are paired as their files say, and the narrower circuit is padded. The
    option `pair_wires` overrides that, as `zhx prove --pair-wires` does.

    >>> import zhx
    >>> lhs, rhs, _ = zhx.load_pair("examples/three-cnots.zh", "examples/swap.zh")
    >>> zhx.prove(lhs, rhs).verdict
    'proved'
    """
    files = [(file_text(path), str(path), Path(path)) for path in (first, second)]
    return _pair(files, dim, **options)


def loads_pair(
    first: str | bytes,
    second: str | bytes,
    dim: int | None = None,
    *,
    sources: Sequence[str] = ("the left side", "the right side"),
    **options: Any,
) -> Pair:
    """As `load_pair`, for the contents of two files. Messages call them `sources`."""
    named = zip((first, second), sources, strict=True)
    return _pair([(_text(content, name), name, None) for content, name in named], dim, **options)


def _pair(
    files: Sequence[tuple[str, str, Path | None]],
    dim: int | None,
    side: int | None = None,
    pair_wires: str | None = None,
    **given: Any,
) -> Pair:
    from .circuits import pairing

    options = Options(exact=given.pop("exact", True), **given)

    def read(file: tuple[str, str, Path | None], dim: int | None) -> "Diagram | Program":
        text, source, path = file
        if not is_circuit(text):
            return _one(text, dim, source, path, side, options)
        return _reported(text, source, options, lambda held: _program(text, dim, held))

    try:
        left = read(files[0], dim)
    except InputError as error:
        if dim is not None:
            raise
        try:
            right = read(files[1], None)
        except InputError:
            raise error from None
        left = read(files[0], right.dim)
    else:
        right = read(files[1], left.dim)
    names = [source for _, source, _ in files]
    try:
        with without_collection():
            return pairing.pair_wires(left, right, names, pair_wires)
    except InputError as error:
        raise error.at(" and ".join(names)) from None


def load_circuit(path: str | Path, dim: int | None = None, **options: Any) -> "Program":
    """The gates in a file of any circuit format."""
    text = file_text(path)
    return _reported(text, str(path), Options(**options), lambda held: _program(text, dim, held))


def from_cirq(circuit: Any, qubit_order: Any = None, **options: Any) -> Diagram:
    """The diagram of a Cirq circuit on qudits of one dimension, in Cirq's order or the given.

    >>> import cirq, zhx
    >>> zhx.from_cirq(cirq.Circuit(cirq.H(cirq.LineQubit(0))))
    parse('dim 2; in i0; out o0; H(i0 o0)')
    """
    from .circuits.cirq import read_cirq

    held = Options(**options)
    return _diagram(read_cirq(circuit, qubit_order, held), held)


def _diagram(program: "Program", options: Options) -> Diagram:
    if program.wiring and (note := program.wiring.note()):
        options.notify(note)
    return program.diagram()


def _text(content: str | bytes, source: str | None) -> str:
    if isinstance(content, str):
        return decode(content.encode(errors="replace"), source)
    refuse_binary(content, source)
    return decode(content, source)


def _one(
    text: str,
    dim: int | None,
    source: str | None,
    path: Path | None,
    side: int | None,
    options: Options,
) -> Diagram:
    notices: list[str] = []
    sides = _read(text, dim, source, path, replace(options, notify=notices.append)).sides
    count = len(sides)
    if side is None and count > 1:
        choice = f"choose one with --side 1 to {count}, or check it with 'zhx prove'"
        if format_of(text) == "tikz":
            raise InputError(f"this is an equation with {count} sides: {choice}", source)
        notices.append(_from(source, f"took the first of its {count} diagrams; {choice}"))
    if side is not None and count > 1 and not 1 <= side <= count:
        raise InputError(f"there is no side {side}: the sides are 1 to {count}", source)
    for notice in notices:
        options.notify(notice)
    return sides[side - 1 if side and count > 1 else 0]


def _from(source: str | None, notice: str) -> str:
    return f"{source}: {notice}" if source else notice


def _read(
    text: str, dim: int | None, source: str | None, path: Path | None, options: Options
) -> Chain:
    return _reported(text, source, options, lambda held: _dispatch(text, dim, path, held))


@without_collection()
def _reported(text: str, source: str | None, options: Options, read: Callable[[Options], T]) -> T:
    """Run a reader, and put the file's name on what it says."""
    # Held back, so that a refusal is the only message.
    notices: dict[str, None] = {}
    try:
        result = read(replace(options, notify=notices.setdefault))
    except InputError as error:
        raise (foreign(text) or error).at(source) from None
    for notice in notices:
        options.notify(_from(source, notice))
    return result


def _dispatch(text: str, dim: int | None, path: Path | None, options: Options) -> Chain:
    match format_of(text):
        case "tikz":
            from .tikz.reader import read_tikz

            return read_tikz(text, dim, path, options)
        case "json":
            from .pyzx.reader import read_json

            return read_json(text, dim, options, path)
        case "zh":
            return Chain((parse(text, dim),))
        case _:
            return Chain((_diagram(_program(text, dim, options), options),))


def _program(text: str, dim: int | None, options: Options) -> "Program":
    match format_of(text):
        case "qasm":
            from .circuits.qasm import read_qasm as read
        case "qasm3":
            from .circuits.qasm3 import read_qasm3 as read
        case "qc":
            from .circuits.qc import read_qc as read
        case "real":
            from .circuits.revlib import read_real as read
        case "quipper":
            from .circuits.quipper import read_quipper as read
        case "cirq":
            from .circuits.cirq_json import read_cirq_json as read
        case _:
            raise InputError("this is not a circuit, and a diagram has no gates")
    return read(text, dim, options)
