"""Gates, reversible logic, and diagrams as circuits."""

import click

from ....calculus.files import read_text
from ....constructions.circuit import ARITY, Circuit, Gate
from ..common import dim_option, read_diagram
from .results import check_option, checked, deliver, needed_dim, output_options, reading


@click.command(epilog="Example: zhx build permutation images.json -d 3 --out images.zh")
@click.argument("file", metavar="FILE.json")
@needed_dim
@check_option
@output_options
def permutation(file: str, dim: int, check: bool | None, out: str | None, as_json: bool) -> None:
    """Any permutation of Z_d^n from |0>-controlled X gates, for odd d.

    FILE.json lists the images of 0..d^n-1. In the diagram, the ancillas are prepared and
    postselected in |0>. An OUT that ends in .qasm gets the gates.
    """
    from ....constructions.checks import check_table, function_matrix
    from ....constructions.requests import read_permutation
    from ....constructions.reversible import need_odd_dim, permutation_circuit

    need_odd_dim(dim)
    with reading(file, out):
        images = read_permutation(read_text(file))
        circuit = permutation_circuit(dim, images)
        built = circuit.diagram()
    check_table(circuit, images)
    facts = checked(built, lambda: function_matrix(dim, images, len(images)), check)
    deliver(built, out, as_json, {"inputs_checked": len(images), **facts}, circuit)


@click.command("two-cycle", epilog="Example: zhx build two-cycle 0,1,2 2,1,0 -d 3")
@click.argument("strings", nargs=2, metavar="A B")
@needed_dim
@output_options
def two_cycle(strings: tuple[str, str], dim: int, out: str | None, as_json: bool) -> None:
    """Exchange two strings of digits with |0>-controlled X gates, for odd d."""
    from ....constructions import reversible
    from ....constructions.requests import read_digits

    circuit = reversible.two_cycle(dim, *(read_digits(text, dim) for text in strings))
    deliver(circuit.diagram(), out, as_json, circuit=circuit)


@click.command(epilog="Example: zhx build controlled X01 --controls 4 -d 3 --out x01.qasm")
@click.argument("name", type=click.Choice(["X", "X01"], case_sensitive=False))
@click.option("-n", "--controls", type=int, default=1, show_default=True, help="How many.")
@needed_dim
@output_options
def controlled(name: str, controls: int, dim: int, out: str | None, as_json: bool) -> None:
    """X or X01 where all n controls are 0, in O(n) gates, for odd d.

    The wires are the controls, the target, and n - 2 borrowed qudits.
    """
    from ....constructions.reversible import controlled_x, controlled_x01

    circuit = (controlled_x if name == "X" else controlled_x01)(dim, controls)
    deliver(circuit.diagram(), out, as_json, circuit=circuit)


@click.command(epilog="Example: zhx build gate Q --level 2 -d 5 --gate-set")
@click.argument("name", type=click.Choice(list(ARITY), case_sensitive=False))
@needed_dim
@click.option("--power", default=1, show_default=True, help="Any whole power.")
@click.option(
    "--level", default=0, show_default=True, help="The i of Q[i], or C0X's control value."
)
@click.option("--gate-set", is_flag=True, help="Make it from |0>-controlled X and H gates.")
@check_option
@output_options
def gate(
    name: str,
    dim: int,
    power: int,
    level: int,
    gate_set: bool,
    check: bool | None,
    out: str | None,
    as_json: bool,
) -> None:
    """One gate. C0X is the |0>-controlled X."""
    from ....calculus.semantics import matrix
    from ....constructions.gate_set import lowered

    plain = Circuit.of(dim, ARITY[name], [Gate(name, tuple(range(ARITY[name])), power, level)])
    circuit = lowered(plain) if gate_set else plain
    built = circuit.diagram()
    facts = checked(built, lambda: matrix(plain.diagram()), check) if gate_set else {}
    deliver(built, out, as_json, facts, circuit)


@click.command("circuit", epilog="Example: zhx build circuit hopf.zh --out hopf.qasm")
@click.argument("file")
@dim_option
@check_option
@output_options
def to_circuit(
    file: str, dim: int | None, check: bool | None, out: str | None, as_json: bool
) -> None:
    """A phase-free diagram as a postselected circuit of H and |0>-controlled X, for odd d.

    An OUT that ends in .qasm gets the gates. Otherwise the result is the circuit's own diagram.
    """
    from ....calculus.semantics import matrix
    from ....constructions.postselection import circuit_of

    with reading(file, out):
        diagram = read_diagram(file, dim)
        circuit = circuit_of(diagram)
        built = circuit.diagram()
    deliver(built, out, as_json, checked(built, lambda: matrix(diagram), check), circuit)


VERBS = (permutation, two_cycle, controlled, gate, to_circuit)
