"""New diagrams from old. Each operation takes time in proportion to what it makes."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from .builder import Builder
from .diagram import Diagram
from .errors import InputError, quoted
from .numbers import labels
from .numbers.values import spelled_value
from .plurals import counted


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
    """The diagram with its inputs and outputs exchanged."""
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
            value = labels.label_value(label, diagram.dim).conjugate()
            builder.put("H", xs, labels.label_of(value, diagram.dim))
    return builder.diagram([wire[w] for w in diagram.outputs], [wire[w] for w in diagram.inputs])


def then(first: Diagram, second: Any) -> Diagram:
    """`first >> second`: the outputs of the first go into the inputs of the second."""
    if not isinstance(second, Diagram):
        return NotImplemented
    _check_dims(first, second)
    if len(first.outputs) != len(second.inputs):
        raise InputError(
            f"the first diagram has {counted(len(first.outputs), 'output')}, "
            f"but the second has {counted(len(second.inputs), 'input')}"
        )
    return compose(first, second)


def beside(first: Diagram, second: Any) -> Diagram:
    """`first @ second`: side by side, with the wires of the first before those of the second."""
    if not isinstance(second, Diagram):
        return NotImplemented
    _check_dims(first, second)
    return tensor(first, second)


def _check_dims(first: Diagram, second: Diagram) -> None:
    if first.dim != second.dim:
        raise InputError(f"one diagram has d = {first.dim}, and the other d = {second.dim}")


def substitute(
    diagram: Diagram, values: Mapping[Any, object] | None = None, /, **named: object
) -> Diagram:
    """The diagram with numbers or expressions put for its symbols, all at once.

    >>> from zhx import parse
    >>> parse("out x; H[a*b](x)", 3).substitute(a=2, b="c + 1")
    parse('dim 3; out o0; H[2*c+2](o0)')
    """
    given = {str(name): spelled_value(x) for name, x in {**(values or {}), **named}.items()}
    written = {generator.label for generator in diagram.generators if generator.label}
    symbols = frozenset[str]().union(*map(labels.label_symbols, written))
    if unknown := sorted(given.keys() - symbols):
        known = f"its symbols are {', '.join(sorted(symbols))}" if symbols else "it has none"
        raise InputError(f"the diagram has no symbol {quoted(unknown[0])}: {known}")
    new = {label: labels.substitute(label, given, diagram.dim) for label in written}
    generators = (g._replace(label=new[g.label]) if g.label else g for g in diagram.generators)
    return replace(diagram, generators=tuple(generators))
