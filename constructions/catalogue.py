"""Ready constructions to start from."""

from collections.abc import Callable
from functools import partial
from typing import NamedTuple

from ..calculus.diagram import Diagram
from ..calculus.errors import InputError, quoted
from . import gadgets, reversible, successor
from .circuit import ARITY, Circuit, Gate, gate_diagram
from .gate_set import lowered
from .metaplectic import metaplectic


class Construction(NamedTuple):
    name: str
    description: str
    build: Callable[[int], Diagram]
    """Raises InputError, with the reason, for a d that the construction does not serve."""


def _gate(name: str, gate: str, description: str) -> Construction:
    return Construction(name, description, partial(gate_diagram, name=gate))


def _circuit(name: str, description: str, make: Callable[[int], Circuit]) -> Construction:
    return Construction(name, description, lambda dim: make(dim).diagram())


def _from_gate_set(name: str) -> Callable[[int], Circuit]:
    gate = Gate(name, tuple(range(ARITY[name])))
    return lambda dim: lowered(Circuit.of(dim, ARITY[name], [gate]))


CATALOGUE = (
    Construction("copy", "x -> x, x", gadgets.copy),
    Construction("add", "x, y -> x + y", gadgets.add),
    Construction("negate", "x -> -x", gadgets.negate),
    Construction("multiply", "x, y -> xy", gadgets.multiply),
    Construction("one", "The state |1>", partial(gadgets.constant, value=1)),
    Construction("fermat", "x -> x^(d-1)", lambda dim: gadgets.power(dim, dim - 1)),
    _gate("cx", "CX", "c, t -> c, t + c"),
    _gate("cz", "CZ", "The phase w^(xy)"),
    _gate("ccz", "CCZ", "The phase w^(xyz)"),
    _gate("toffoli", "Toffoli", "x, y, t -> x, y, t + xy"),
    _gate("zero-controlled-x", "C0X", "Add 1 to the target where the control is 0"),
    _gate("q0", "Q", "The phase w on |0>"),
    Construction("pascal-step", "R: |i> -> |i> + |i+1> (prime d)", successor.pascal_step),
    Construction("multiplexer", "M: choose one of d states (prime d)", successor.multiplexer),
    Construction("successor", "S: Pascal's triangle (prime d)", successor.successor),
    _circuit("three-cycle", "00 -> 01 -> 10 -> 00 (odd d)", reversible.three_cycle),
    _circuit("x01", "Exchange |0> and |1> (odd d)", partial(reversible.controlled_x01, controls=0)),
    _circuit(
        "low-controlled-x01",
        "X01 where the control is 0 or 1 (odd d)",
        reversible.low_controlled_x01,
    ),
    _circuit("cx-circuit", "CX from |0>-controlled X gates", _from_gate_set("CX")),
    _circuit("q0-circuit", "Q[0] from |0>-controlled X and H", _from_gate_set("Q")),
    _circuit("metaplectic", "diag(1, 1, -1) from |0>-controlled X and H (d = 3)", metaplectic),
)


def construction(name: str) -> Construction:
    for entry in CATALOGUE:
        if entry.name == name.lower():
            return entry
    names = ", ".join(entry.name for entry in CATALOGUE)
    raise InputError(f"there is no construction {quoted(name)}: choose among {names}")
