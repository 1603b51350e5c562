"""The options and the output that all constructions share."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from ....calculus import plurals
from ....calculus.diagram import Diagram
from ....calculus.errors import InputError, TooLarge
from ....calculus.files import write_file
from ....calculus.limits import MAX_FILE_BYTES
from ..common import json_option, notice, report

if TYPE_CHECKING:
    from ....calculus.semantics.matrices import Matrix
    from ....constructions.circuit import Circuit

needed_dim = click.option("-d", "--dim", type=int, required=True, help="The dimension.")
check_option = click.option(
    "--check/--no-check",
    default=None,
    help="Compare the exact matrix with the request. By default, only where that is quick.",
)


def output_options(command: Any) -> Any:
    described = "Write the result here: .zh, or any format of 'zhx convert'."
    return click.option("-o", "--out", metavar="OUT", help=described)(json_option(command))


@contextmanager
def reading(file: str, out: str | None) -> Iterator[None]:
    """Name the file in what goes wrong, and keep it from being overwritten."""
    if out and Path(file).is_file() and Path(out).is_file() and Path(file).samefile(out):
        raise InputError("this would overwrite the input: choose another name", out)
    try:
        yield
    except InputError as error:
        raise error.at(file) from None


def checked(built: Diagram, wanted: Callable[[], Matrix], check: bool | None) -> dict[str, Any]:
    from ....constructions.checks import verified

    return {"verified": check is not False and verified(built, wanted, insist=bool(check))}


def counted(circuit: Circuit) -> dict[str, Any]:
    return {"gates": len(circuit.gates), "ancillas": circuit.ancillas}


def deliver(
    diagram: Diagram,
    out: str | None,
    as_json: bool,
    facts: dict[str, Any] | None = None,
    circuit: Circuit | None = None,
) -> None:
    """Write a diagram, or for .qasm the circuit behind it, and say what was built."""
    from ....loaders.export import extension, save

    suffix = extension(out) if out else ".zh"
    text = str(diagram) if suffix == ".zh" else ""
    if len(text) > MAX_FILE_BYTES:
        raise TooLarge(f"the diagram's text is past the limit of {MAX_FILE_BYTES >> 20} MiB")
    if out and suffix == ".zh":
        write_file(out, text)
    elif out and suffix == ".qasm" and circuit:
        from ....loaders.circuits.ditqasm import ditqasm

        write_file(out, ditqasm(circuit))
    elif out:
        save(diagram, out, notice)
    facts = {
        "phase_free": diagram.phase_free,
        **(counted(circuit) if circuit else {}),
        **(facts or {}),
    }
    announce(diagram, text, out, as_json, facts)


def announce(
    diagram: Diagram, text: str, out: str | None, as_json: bool, facts: dict[str, Any]
) -> None:
    """With no file, the remarks are comments above the text, so that it can be piped on."""
    sizes = {"inputs": len(diagram.inputs), "outputs": len(diagram.outputs)}
    value = {"dim": diagram.dim, **sizes, "generators": len(diagram.generators), **facts}
    lines = [
        "d = {dim}, {inputs} in, {outputs} out, ".format(**value)
        + plurals.counted(value["generators"], "generator")
        + ", phase-free" * facts.get("phase_free", False)
    ]
    if facts.get("variables"):
        lines.append(f"Wires, inputs first: {' '.join(facts['variables'])}")
    if "polynomial" in facts:
        lines.append(f"Polynomial: {facts['polynomial']}")
    if "gates" in facts:
        lines.append("Gates: {gates:,}; ancillas: {ancillas:,}".format(**facts))
    if "inputs_checked" in facts:
        lines.append(f"The circuit is right on all {facts['inputs_checked']:,} inputs")
    if facts.get("verified"):
        lines.append("The diagram's matrix is exactly as asked")
    elif "verified" in facts:
        lines.append("The diagram's matrix was not checked: --check does that")
    if out:
        report(as_json, {**value, "out": out}, f"Wrote {out}: " + "\n".join(lines))
    else:
        remarks = "".join(f"# {line}\n" for line in lines)
        report(as_json, {**value, "diagram": text}, remarks + text.rstrip("\n"))
