"""zhx convert: from any format that is read to any that is written."""

from pathlib import Path

import click

from ...calculus.errors import InputError
from .common import dim_option, json_option, notice, read_diagram, report


@click.command(epilog="Example: zhx convert figure.tikz figure.zh -d 3")
@click.argument("source", metavar="IN")
@click.argument("target", metavar="OUT")
@dim_option
@json_option
def command(source: str, target: str, dim: int | None, as_json: bool) -> None:
    """Write a diagram or circuit in another format.

    IN is .zh text, a TikZiT figure, JSON of PyZX, ZXLive or Quantomatic, OpenQASM 2, DITQASM or
    .qc, told by its content. The extension of OUT picks what is written:

    \b
      .zh           this project's text
      .tikz         a TikZiT figure, with zhx.tikzstyles beside it
      .svg          a picture
      .json, .zxg   a graph for PyZX and ZXLive (d = 2)
      .npy, .tex    the matrix, in floats or exactly in LaTeX
      .qasm         DITQASM, where IN is a circuit
    """
    from ...calculus.files import write_file
    from ...loaders import load_circuit
    from ...loaders.export import FORMATS, extension, save

    suffix = extension(target)
    if Path(source).is_file() and Path(target).is_file() and Path(source).samefile(target):
        raise InputError("this would overwrite the input: choose another name", target)
    try:
        if suffix == ".qasm":
            from ...loaders.circuits.ditqasm import ditqasm

            circuit = load_circuit(source, dim, notify=notice)
            write_file(target, ditqasm(circuit))
            written, shape = [Path(target)], (circuit.dim, circuit.qudits, circuit.qudits)
        else:
            diagram = read_diagram(source, dim)
            written = save(diagram, target, notice)
            shape = (diagram.dim, len(diagram.inputs), len(diagram.outputs))
    except InputError as error:
        raise error.at(source) from None
    facts = dict(zip(("dim", "inputs", "outputs"), shape, strict=True))
    summary = "d = {dim}, {inputs} in, {outputs} out".format(**facts)
    styles = "".join(f" Its styles are in {path}." for path in written[1:])
    report(
        as_json,
        {"files": list(map(str, written)), **facts},
        f"Wrote {target}: {FORMATS[suffix]}, {summary}.{styles}",
    )
