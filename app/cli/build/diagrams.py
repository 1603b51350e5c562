"""Ready diagrams, diagrams from diagrams, and ZX."""

from pathlib import Path

import click

from ....calculus import composition
from ....calculus.files import write_file
from ..common import dim_option, read_diagram, report
from .results import announce, check_option, checked, deliver, output_options, reading


@click.command(epilog="Example: zhx build gadget successor -d 5 --out successor.zh")
@click.argument("name", required=False)
@click.option("-d", "--dim", type=int, default=3, show_default=True, help="The dimension.")
@output_options
def gadget(name: str | None, dim: int, out: str | None, as_json: bool) -> None:
    """A ready construction, such as the successor gadget. With no NAME, list them."""
    from ....constructions.catalogue import CATALOGUE, construction

    if name is not None:
        deliver(construction(name).build(dim), out, as_json)
        return
    rows = [{"name": entry.name, "description": entry.description} for entry in CATALOGUE]
    report(as_json, rows, "\n".join("{name:<20}{description}".format(**row) for row in rows))


def _operation(name: str, files: int, summary: str) -> click.Command:
    example = f"Example: zhx build {name} {'a.zh' if files == 1 else 'a.zh b.zh'} --out c.zh"

    @click.command(name, help=summary, epilog=example)
    @click.argument("file", nargs=files, required=True)
    @dim_option
    @output_options
    def verb(file: str | tuple[str, ...], dim: int | None, out: str | None, as_json: bool) -> None:
        diagrams = []
        for path in [file] if isinstance(file, str) else file:
            with reading(path, out):
                diagrams.append(read_diagram(path, dim))
        deliver(getattr(composition, name)(*diagrams), out, as_json)

    return verb


@click.command(epilog="Example: zhx build zx toffoli.zh --out toffoli.tikz")
@click.argument("file")
@dim_option
@click.option(
    "--via-circuit",
    is_flag=True,
    help="Go through |0>-controlled X gates, as the paper does: larger, and for odd prime d.",
)
@check_option
@output_options
def zx(
    file: str,
    dim: int | None,
    via_circuit: bool,
    check: bool | None,
    out: str | None,
    as_json: bool,
) -> None:
    """A phase-free diagram as a qudit ZX diagram with vector phases.

    Z[a1,a2,...] is a spider with the phase w^ax on the level x. An OUT that ends in .svg or .tikz
    gets the picture. Any other gets a labelled ZH diagram with the same matrix, or that matrix.
    """
    from ....calculus.semantics import matrix
    from ....constructions.postselection import circuit_of
    from ....constructions.zx import zx_of, zx_of_circuit
    from ....loaders.export import save
    from ....loaders.tikz.writer import write_styles
    from ....loaders.tikz.zx import zx_tikz

    with reading(file, out):
        diagram = read_diagram(file, dim)
        built = zx_of_circuit(circuit_of(diagram)) if via_circuit else zx_of(diagram)
        labelled = built.diagram()
    facts = checked(labelled, lambda: matrix(diagram), check)
    if out and Path(out).suffix.lower() == ".svg":
        write_file(out, built.svg() + "\n")
    elif out and Path(out).suffix.lower() == ".tikz":
        write_file(out, zx_tikz(built))
        write_styles(Path(out).parent)
    elif out:
        save(labelled, out)
    announce(built.skeleton, str(built), out, as_json, facts)


VERBS = (
    gadget,
    zx,
    _operation("compose", -1, "Diagrams one after another: the first FILE acts first."),
    _operation("tensor", -1, "Diagrams side by side."),
    _operation("schur", -1, "The entrywise product of diagrams."),
    _operation("transpose", 1, "The transpose of a diagram."),
    _operation("adjoint", 1, "The conjugate transpose of a diagram."),
)
