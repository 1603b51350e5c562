"""A phase-free diagram as a postselected circuit. `Circuit.diagram` is the way back."""

from ..calculus.diagram import Diagram
from ..calculus.errors import InputError, quoted
from ..calculus.fused import fuse
from .circuit import Circuit, Gate
from .dimensions import need_odd
from .gate_set import conjugated, lowered


def need_phase_free(diagram: Diagram, what: str) -> None:
    for _, _, label in diagram.generators:
        if label is not None:
            raise InputError(f"{what} needs a phase-free diagram, not the label {quoted(label)}")


def circuit_of(diagram: Diagram) -> Circuit:
    """A circuit of H and |0>-controlled X gates with the diagram's matrix, of linear size.

    Each spider of the fused form is a qudit, and each H-box a phase on them. The circuit's `sqrt`
    is the scalar, as postselection alone could never make a matrix larger.
    """
    need_odd(diagram.dim, "a circuit of H and |0>-controlled X gates")
    need_phase_free(diagram, "a circuit")
    fused = fuse(diagram)
    qudits = fused.variables

    def boundary(variables: tuple[int, ...]) -> tuple[list[int], list[tuple[int, int]]]:
        """A qudit for each wire, and the pairs (spider, qudit) where that is a further one."""
        nonlocal qudits
        wires, copies, seen = [], [], set()
        for x in variables:
            wires.append(qudits if x in seen else x)
            if x in seen:
                copies.append((x, qudits))
                qudits += 1
            seen.add(x)
        return wires, copies

    (inputs, compared), (outputs, copied) = boundary(fused.inputs), boundary(fused.outputs)
    # Where a spider has no input, |+> = H|0> starts it, and where it has no output, <+| ends it.
    starts, ends = ({*range(fused.variables)} - {*side} for side in (inputs, outputs))
    sqrt = fused.sqrt - len(fused.boxes) + len(starts) + len(ends)
    steps = [((x,), [Gate("CX", (x, copy), -1)]) for x, copy in compared]
    steps += [(box.legs, _phase(box.legs, qudits)) for box in fused.boxes]
    steps += [((x,), [Gate("CX", (x, copy))]) for x, copy in copied]
    steps += [
        ((x,), []) for x in sorted({*range(fused.variables)}.difference(*(s[0] for s in steps)))
    ]
    last = {x: k for k, (spiders, _) in enumerate(steps) for x in spiders}
    gates = []
    for k, (spiders, body) in enumerate(steps):
        spiders = sorted(set(spiders))
        gates += [Gate("H", (x,)) for x in spiders if x in starts]
        gates += body
        gates += [Gate("H", (x,), -1) for x in spiders if x in ends and last[x] == k]
        starts.difference_update(spiders)
    qudits = max([qudits, *(1 + q for gate in gates for q in gate.qudits)])
    return lowered(Circuit.of(diagram.dim, qudits, gates, inputs, outputs, sqrt))


def _phase(legs: tuple[int, ...], free: int) -> list[Gate]:
    """w^(the product), with ancillas from `free` on, which end in |0>."""
    if not legs:
        return conjugated([Gate("X", (free,))], [Gate("Z", (free,))])
    computing, factors = [], []
    for k, x in enumerate(legs):
        # The legs are sorted. A gate takes distinct qudits, so a repeated one is copied.
        if k and x == legs[k - 1]:
            computing.append(Gate("CX", (x, free)))
            x, free = free, free + 1
        factors.append(x)
    while len(factors) > 3:
        computing.append(Gate("Toffoli", (factors.pop(), factors.pop(), free)))
        factors.append(free)
        free += 1
    return conjugated(computing, [Gate("C" * (len(factors) - 1) + "Z", tuple(factors))])
