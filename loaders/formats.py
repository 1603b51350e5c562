"""Telling a file's format by its content, whether or not it is one that is read."""

import re
from pathlib import Path
from typing import Literal

from ..calculus.errors import InputError
from ..calculus.files import decode, read_bytes

Format = Literal["zh", "tikz", "json", "cirq", "qasm", "qasm3", "qc", "real", "quipper"]

_FIRST_LINE = re.compile(r"^[^\S\n]*+(?!#|//|%)(\S.*)", re.MULTILINE)
_STARTS: dict[Format, re.Pattern[str]] = {
    "json": re.compile(r"[{\[]"),
    "tikz": re.compile(r"\\"),
    "qasm": re.compile(r"(OPENQASM|DITQASM|quditdim|qreg|include|qubit|gate)\b|/\*", re.IGNORECASE),
    "qc": re.compile(r"\.[a-z]+(\s|$)"),
    "quipper": re.compile(r"Inputs\s*:"),
}
_GAP = r"(?:\s++|//[^\n]*+|/\*.*?\*/)*+"
_VERSION = re.compile(rf"{_GAP}(?:OPENQASM|DITQASM){_GAP}([0-9]*)", re.DOTALL)
_PICTURE = re.compile(r'^[^#"\n]*?\\begin\s*\{tikzpicture', re.MULTILINE)

_TO_QASM = "export the circuit as OpenQASM"
_TO_TIKZ = "give the figure's TikZiT source"
_TO_CSV = "for 'zhx build matrix', save the matrix as CSV"
_MAGIC = {
    b"QISKIT": ("Qiskit's QPY", _TO_QASM),
    b"BC\xc0\xde": ("QIR, as LLVM bitcode", _TO_QASM),
    b"\x93NUMPY": ("NumPy's .npy", f"{_TO_CSV}, with numpy.savetxt"),
    b"MATLAB ": ("MATLAB's .mat", _TO_CSV),
    b"\x89HDF": ("HDF5", _TO_CSV),
    b"\xd0\xcf\x11\xe0": ("Excel's .xls, or another Office document", _TO_CSV),
    b"PK\x03\x04": (
        "a zip archive, such as Excel's .xlsx, .ods or .npz",
        f"unpack it or, {_TO_CSV}",
    ),
    b"\x1f\x8b": ("a gzip archive", "unpack it"),
    b"%PDF": ("PDF", _TO_TIKZ),
    b"%!PS": ("PostScript", _TO_TIKZ),
    b"\x89PNG": ("a PNG image", _TO_TIKZ),
    b"\xff\xd8\xff": ("a JPEG image", _TO_TIKZ),
    **{b"\x80" + bytes([k]): ("a Python pickle", "save it as text") for k in (2, 3, 4, 5)},
}
# By the format that a file was taken for: a mark in its text, its true format, and what to do.
_FOREIGN: dict[Format, list[tuple[str, str, str]]] = {
    "json": [
        (r'"nbformat"|"cell_type"', "a Jupyter notebook", _TO_QASM),
        (r'"implicit_permutation"|"commands"\s*:\s*\[\s*\{\s*"args"', "pytket's JSON", _TO_QASM),
        (r'"qobj_id"', "Qiskit's Qobj", _TO_QASM),
        (r'"braketSchemaHeader"', "Amazon Braket's JSON", _TO_QASM),
        (r'\A\s*\{\s*"cols"\s*:', "Quirk's JSON", _TO_QASM),
        (r'"circuit"\s*:\s*\[\s*\{\s*"(gate|targets?)"', "IonQ's JSON", _TO_QASM),
        (r'\A\s*\[\s*\[\s*[-0-9"]', "a matrix in JSON", "'zhx build matrix' makes its diagram"),
    ],
    "qc": [
        (r"^\.model\b", "BLIF", "synthesise it as a RevLib .real circuit"),
        (
            r"^\.i +[0-9]+\s+\.o +[0-9]+\s+(\.(p|ilb|type)\b|[-01]+ )",
            "a PLA table",
            "synthesise it",
        ),
    ],
    "real": [
        (r"^\.begin\s+[-01]+$", "a RevLib .spec truth table", "see 'zhx build permutation'"),
    ],
    "tikz": [
        (r"\\begin\s*\{quantikz", "a quantikz circuit", _TO_QASM),
        (r"\\Qcircuit\b", "a Qcircuit figure", _TO_QASM),
        (r"\\begin\s*\{yquant", "a yquant circuit", _TO_QASM),
        (r"\\begin\s*\{ZX\}|\\zx\{", "a figure of the LaTeX package zx-calculus", _TO_TIKZ),
    ],
    "zh": [
        (r"<svg\b", "an SVG image", _TO_TIKZ),
        (r"<graphml\b", "GraphML", "save the graph as PyZX's JSON"),
        (r"\A\s*<(\?xml|!DOCTYPE|html)", "XML or HTML", "give the raw file"),
        (r"\Aversion https://git-lfs", "a Git LFS pointer", "fetch the file with 'git lfs pull'"),
        (
            r"^(strict )?(di)?graph\b[^\n{]{0,80}\{",
            "Graphviz's DOT",
            "save the graph as PyZX's JSON",
        ),
        (r"^version [0-9]", "cQASM", _TO_QASM),
        (r"__quantum__", "QIR", _TO_QASM),
        (r"^ {0,8}(namespace [\w.]+ ?\{|operation \w+ ?\()", "Q#", _TO_QASM),
        (r"^(import \w|from [\w.]+ import )", "program source, such as Python", _TO_QASM),
        (r"^module \w+ ?\(", "Verilog or SyReC", "synthesise it as a RevLib .real circuit"),
        (r"^name \w+\s+version [0-9]", "Blackbird", _TO_QASM),
        (r"^(TICK$|DETECTOR\b|QUBIT_COORDS\b|(CX|M|MR|R|S_DAG|SQRT_X) [0-9])", "Stim", _TO_QASM),
        (
            r"^(DECLARE|DEFGATE|PRAGMA|MEASURE) |^(R[XYZ]|C?PHASE)\(.{1,80}\) [0-9]",
            "Quil",
            _TO_QASM,
        ),
        (r"^(H|X|CNOT|CZ)( [0-9]+)+$", "Quil or Stim", _TO_QASM),
        (r"\A[0-9]+\n0 [a-z]\w* [0-9]", "a qsim circuit", _TO_QASM),
        (r"^gen \w+ ?:", "Chyp", "write the diagram as .zh text"),
        (r"^rule \S", "a .zhr file of rules", "give it to --rules, or to 'zhx rules check'"),
        (r"\A[-+0-9.eEij(), ;\t]+\n[-+0-9( ]", "a matrix in CSV", "'zhx build matrix' reads it"),
    ],
}


def format_of(text: str) -> Format:
    """The reader that a text goes to. "json" is that of PyZX, ZXLive and Quantomatic."""
    first = _FIRST_LINE.search(text)
    line = first[1] if first else ""
    starts: list[Format] = [name for name, start in _STARTS.items() if start.match(line)]
    found = starts[0] if starts else "zh"
    # A figure may come wrapped in braces or in prose.
    if found in ("zh", "json") and _PICTURE.search(text):
        return "tikz"
    if found == "json" and '"cirq_type"' in text:
        return "cirq"
    if found == "qc" and re.search(r"(?m)^[ \t]*+\.(numvars|variables)\b", text):
        return "real"
    if found == "qasm":
        header = _VERSION.match(text)
        if header[1] == "3" if header else re.search(r"stdgates\.inc|\bqubit[ \[]", text):
            return "qasm3"
    return found


def is_circuit(text: str) -> bool:
    return format_of(text) not in ("zh", "tikz", "json")


def file_text(path: str | Path) -> str:
    refuse_binary(data := read_bytes(path), str(path))
    return decode(data, str(path))


def refuse_binary(start: bytes, source: str | None) -> None:
    """Refuse by name a format that its first bytes give away."""
    for magic, (name, advice) in _MAGIC.items():
        if start.startswith(magic):
            raise InputError(f"this is {name}, which is not read: {advice}", source)


def foreign(text: str) -> InputError | None:
    """For a text that could not be read: the refusal that names its format, if that is known."""
    start = re.sub(r"(?m)^[ \t]*+#.*\n?", "", text[:20_000])
    for mark, name, advice in _FOREIGN.get(format_of(text), ()):
        if re.search(mark, start, re.MULTILINE):
            return InputError(f"this is {name}, which is not read here: {advice}")
    return None
