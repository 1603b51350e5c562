"""New diagrams from old. Each operation takes time in proportion to what it makes."""

from .builder import Builder
from .diagram import Diagram
from .errors import InputError


def compose(first: Diagram, *rest: Diagram) -> Diagram:
    """The diagrams one after another: the matrix of compose(a, b) is B A."""
    builder = Builder(first.dim)
    inputs = wires = builder.variables(len(first.inputs))
    for diagram in (first, *rest):
        wires = builder.embed(diagram, wires)
    return builder.diagram(inputs, wires)


def tensor(first: Diagram, *rest: Diagram) -> Diagram:
    """The diagrams side by side: the Kronecker product."""
    builder, inputs, outputs = Builder(first.dim), [], []
    for diagram in (first, *rest):
        wires = builder.variables(len(diagram.inputs))
        inputs += wires
        outputs += builder.embed(diagram, wires)
    return builder.diagram(inputs, outputs)


def schur(first: Diagram, *rest: Diagram) -> Diagram:
    """The entrywise product: a Z-spider on each boundary wire joins the diagrams."""
    if any(
        (len(x.inputs), len(x.outputs)) != (len(first.inputs), len(first.outputs)) for x in rest
    ):
        raise InputError("a Schur product needs diagrams with the same inputs and outputs")
    builder = Builder(first.dim)
    inputs, outputs = builder.variables(len(first.inputs)), builder.variables(len(first.outputs))
    for x in (first, *rest):
        effect = Diagram(x.dim, x.inputs + x.outputs, (), x.generators, x.sqrt)
        builder.embed(effect, inputs + outputs)
    return builder.diagram(inputs, outputs)


def transpose(diagram: Diagram) -> Diagram:
    return Diagram.of(
        diagram.dim, diagram.outputs, diagram.inputs, diagram.generators, diagram.sqrt
    )


def adjoint(diagram: Diagram) -> Diagram:
    """The conjugate transpose. A phase-free diagram stays so, and a symbol a becomes conj(a)."""
    builder = Builder(diagram.dim)
    wire = builder.variables(diagram.wires)
    builder.sqrt = diagram.sqrt
    for kind, legs, label in diagram.generators:
        xs = [wire[leg] for leg in legs]
        if kind != "H":
            builder.put(kind, xs)
        elif label is None:
            builder.phase(-1, *xs)
            builder.sqrt -= 1
        else:
            from .numbers.labels import label_of, label_value

            builder.put("H", xs, label_of(label_value(label, diagram.dim).conjugate(), diagram.dim))
    return builder.diagram([wire[w] for w in diagram.outputs], [wire[w] for w in diagram.inputs])
