"""`prove --ancillas`, where only one of the two circuits marks its ancillas."""

from contextlib import suppress

from ...calculus.builder import Builder
from ...calculus.diagram import Diagram
from ...calculus.errors import InputError
from ...constructions.circuit import Gate
from ...loaders import load, load_circuit
from .common import loading_options, notice, read_diagram


def with_shared_ancillas(
    first: str, second: str, dim: int | None
) -> tuple[Diagram, Diagram] | None:
    """Both diagrams with the ancillas of the one file that has any, if the other's width fits."""
    starts = [_starts(file, dim) for file in (first, second)]
    if bool(starts[0]) == bool(starts[1]):
        return None
    marked, plain = (first, second) if starts[0] else (second, first)
    own, levels = read_diagram(marked, dim, exact=True), starts[0] or starts[1]
    other = load(plain, own.dim, exact=True, **loading_options() | {"ancillas": False})
    width = len(other.inputs)
    if len(other.outputs) != width or width not in (len(own.inputs), len(own.outputs)):
        return None
    builder = Builder(own.dim)
    inputs = builder.variables(len(own.inputs))
    fixed = {q: builder.constant(level) for q, level in levels.items()}

    def among_ancillas(wires: list[int]) -> list[int]:
        rest = iter(wires)
        return [fixed[q] if q in fixed else next(rest) for q in range(len(own.outputs))]

    if width == len(inputs):
        outputs = among_ancillas(builder.embed(other, inputs))
        notice(f"{plain}: it was given the ancillas of {marked}, and leaves them as they start")
    else:
        outputs = builder.embed(other, among_ancillas(inputs))
        notice(f"{plain}: the wires that {marked} marks as ancillas start in the same state here")
    other = builder.diagram(inputs, outputs)
    return (own, other) if starts[0] else (other, own)


def _starts(file: str, dim: int | None) -> dict[int, int]:
    """The level at which each marked wire starts. It is empty unless all wires are outputs."""
    options = {"ancillas": True, "notify": lambda note: None}
    # A file that is no circuit marks nothing, and one that cannot be read is reported later.
    with suppress(InputError):
        program = load_circuit(file, dim, **options)
        levels = dict.fromkeys(sorted(set(range(program.qudits)).difference(program.inputs)), 0)
        if len(program.outputs) < program.qudits:
            return {}
        # A reset cannot be read without the option, and always gives 0.
        with suppress(InputError):
            plain = load_circuit(file, dim, **options | {"ancillas": False})
            if len(plain.inputs) < plain.qudits:
                return {}
            # The gates that only the option adds are those that set an ancilla's level.
            added = program.operations[: len(program.operations) - len(plain.operations)]
            levels |= {gate.qudits[0]: gate.power for gate in added if isinstance(gate, Gate)}
        return levels
    return {}
