"""The qutrit metaplectic gate diag(1, 1, -1), from |0>-controlled X and H."""

from ..calculus.errors import InputError
from .circuit import Circuit, Gate
from .gate_set import conjugated, lowered, when
from .reversible import swap_where

_CONTROL, _TARGET, _COUNTER = 0, 1, 2


def controlled_inverse_fourier() -> Circuit:
    """i H^-1 on the second qutrit where the first is 2: the paper's -H^-1, as its H is i H."""
    return lowered(Circuit.of(3, 3, _controlled_inverse_fourier(), (0, 1), (0, 1)))


def metaplectic(dim: int = 3) -> Circuit:
    """The sign is (i H^-1)^2 H^2 = -1, applied to an ancilla where the qutrit is 2."""
    if dim != 3:
        raise InputError(f"the metaplectic gate is a qutrit gate: it needs d = 3, not {dim}")
    gates = _controlled_inverse_fourier() * 2
    gates += swap_where(3, [(_CONTROL, 2)], _TARGET, (1, 2), _COUNTER)
    return lowered(Circuit.of(3, 3, gates, [_CONTROL], [_CONTROL]))


def _controlled_inverse_fourier() -> list[Gate]:
    counting = [when(_CONTROL, 2, _COUNTER), when(_TARGET, 2, _COUNTER)]
    controlled_q = conjugated(counting, [Gate("Q", (_COUNTER,), 1, 2)])
    # The powers of H add up to 12, so nothing happens where the control is not 2.
    return [g for k in (2, 1, 2, 3, 2, 2) for g in (*controlled_q, Gate("H", (_TARGET,), k))]
