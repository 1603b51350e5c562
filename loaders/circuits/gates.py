"""The gates of each dialect, as operations."""

from collections.abc import Callable, Iterator, Sequence
from fractions import Fraction
from functools import partial
from typing import NamedTuple

from ...calculus.errors import InputError
from ...calculus.numbers import Number
from ...constructions.circuit import Gate
from ..sketch import ONE, phase
from .program import Block, Controls, Operation, Phase, Shift, Twist, fourier_block
from .tokens import Real


class Use(NamedTuple):
    """A gate of a dialect's library, with all that it is given."""

    name: str
    parameters: Sequence[Real]
    qudits: tuple[int, ...]
    controls: Controls
    power: int
    dim: int
    notify: Callable[[str], None]


class Builtin(NamedTuple):
    """How many parameters (None: it checks them itself) and qudits a gate takes, and what it is."""

    parameters: int | None
    arity: int
    operations: Callable[[Use], Iterator[Operation]]


_HALF, _QUARTER = Fraction(1, 2), Fraction(1, 4)
_PHASES = {"s": _HALF, "sdg": -_HALF, "t": _QUARTER, "tdg": -_QUARTER}
_OPEN_PHASE = "rz(t) is diag(1, exp(i t)), as in qelib1.inc; tools differ on such global phases"
_TEXTBOOK = "y, rx, ry, u and ch have their textbook matrices; in PyZX their global phases differ"


def qubit_gate(
    name: str, qubits: Sequence[int], on: Controls = (), angles: Sequence[Fraction] = ()
) -> Iterator[Operation]:
    """A gate of qelib1.inc under any controls. Angles are in units of pi."""
    q, plain = qubits[0], tuple(c for c, level in on if level)
    small = len(plain) == len(on) < 3

    def turn(angle: Fraction, *ones: int) -> Iterator[Operation]:
        if angle % 2:
            yield Phase(angle, (*on, *((one, 1) for one in ones)))

    hadamard = Gate("H", (q,))
    match name:
        case "x":
            yield (
                Gate(("X", "CX", "Toffoli")[len(on)], (*plain, q)) if small else Shift(q, 1, (), on)
            )
        case "z":
            yield Gate(("Z", "CZ", "CCZ")[len(on)], (*plain, q)) if small else Twist(1, (q,), on)
        case "y":
            yield from (*qubit_gate("z", [q], on), *qubit_gate("x", [q], on), *turn(_HALF))
        case "h":
            yield fourier_block(2, q, on) if on else hadamard
        case "swap" if not on:
            yield Gate("SWAP", tuple(qubits))
        case "swap":
            back = Gate("CX", (qubits[1], q))
            yield from (back, *qubit_gate("x", qubits[1:], (*on, (q, 1))), back)
        case "s" | "sdg" | "t" | "tdg":
            yield from turn(_PHASES[name], q)
        case "p" | "u1" | "phase":
            yield from turn(angles[0], q)
        case "sx" | "sxdg":
            yield from (hadamard, *turn(_PHASES[name.replace("x", "")], q), hadamard)
        case "rz":
            # The library's crz is symmetric, though its rz is not.
            yield from (*turn(angles[0], q), *(turn(-angles[0] / 2) if on else ()))
        case "rx" if angles[0]:
            yield from (hadamard, *turn(angles[0], q), hadamard, *turn(-angles[0] / 2))
        case "ry":
            yield from qubit_gate("u", [q], on, [angles[0], Fraction(0), Fraction(0)])
        case "u2":
            yield from qubit_gate("u", [q], on, [_HALF, *angles])
        case "u" | "u3":
            theta, phi, lam, *gamma = angles
            middle = qubit_gate("rx", [q], on, [theta])
            yield from (*turn(lam - _HALF, q), *middle, *turn(phi + _HALF, q))
            yield from turn(sum(gamma, Fraction(0)))
        case "rzz" | "rxx":
            basis = [Gate("H", (qubit,)) for qubit in qubits if name == "rxx"]
            parity = Gate("CX", (qubits[1], q))
            yield from (*basis, parity, *turn(angles[0], q), parity, *basis)


def _qelib(base: str, controls: int, use: Use) -> Iterator[Operation]:
    if use.name in ("rz", "rzz", "rxx"):
        use.notify(_OPEN_PHASE)
    elif use.name in ("y", "rx", "ry", "u", "u2", "u3", "U", "ch"):
        use.notify(_TEXTBOOK)
    angles = [] if base == "id" else [x.half_turns(use.notify) for x in use.parameters]
    on = tuple((qubit, 1) for qubit in use.qudits[:controls]) + use.controls
    return qubit_gate(base, use.qudits[controls:], on, angles)


def qubit_builtin(base: str, controls: int = 0, parameters: int = 0) -> Builtin:
    arity = controls + 1 + (base in ("swap", "rzz", "rxx"))
    return Builtin(parameters, arity, partial(_qelib, base, controls))


_PARAMETERS = dict.fromkeys(["x", "y", "z", "h", "swap", "sx", "sxdg", *_PHASES], 0)
_PARAMETERS |= dict.fromkeys(["p", "u1", "phase", "rx", "ry", "rz"], 1) | {"u3": 3, "u": 3}
OPENQASM = {
    **{
        "c" * k + base: qubit_builtin(base, k, n) for base, n in _PARAMETERS.items() for k in (0, 1)
    },
    **{
        base: qubit_builtin(base, 0, n)
        for base, n in (("u2", 2), ("rzz", 1), ("rxx", 1), ("id", 0))
    },
    **{
        "U": qubit_builtin("u", 0, 3),
        "cu": qubit_builtin("u", 1, 4),
        "u0": qubit_builtin("id", 0, 1),
    },
    **{"CX": qubit_builtin("x", 1), "ccx": qubit_builtin("x", 2), "ccz": qubit_builtin("z", 2)},
    **{
        "c3x": qubit_builtin("x", 3),
        "c4x": qubit_builtin("x", 4),
        "c3sqrtx": qubit_builtin("sx", 3),
    },
}


def _clifford(name: str, sign: int, use: Use) -> Iterator[Operation]:
    *factors, target = use.qudits
    if not use.controls:
        yield Gate(name, use.qudits, sign * use.power)
    elif name == "H":
        yield fourier_block(use.dim, target, use.controls)
    elif name == "Z":
        yield Twist(1, use.qudits, use.controls)
    else:
        yield Shift(target, 1, tuple(factors), use.controls)


def _s(linear: int, sign: int, use: Use) -> Iterator[Operation]:
    """w^(j (j + linear) / 2), and diag(1, i) on a qubit."""
    (q,), dim, power = use.qudits, use.dim, sign * use.power
    if dim == 2:
        yield Phase(_HALF * power, (*use.controls, (q, 1)))
    elif dim % 2 == 0:
        raise InputError(f"the gate s is defined for d = 2 and odd d, not for d = {dim}")
    else:
        half = power * (dim + 1) // 2
        yield from (Twist(half, (q, q), use.controls), Twist(half * linear, (q,), use.controls))


def _two_levels(use: Use) -> Iterator[Operation]:
    """MQT's gates on one or two levels of a qudit. Their levels come before their angles."""
    name, given, q, on = use.name, list(use.parameters), use.qudits[-1], use.controls
    count, total = {"cx": (3, 4), "rxy": (2, 4), "rz": (2, 3), "rh": (2, 2), "virtrz": (1, 2)}[name]
    if name == "cx" and not given:
        given = [Real(Fraction(k)) for k in (0, 1, 1, 0)]
    if len(given) != total:
        raise InputError(f"{name} takes {total} parameters, not {len(given)}")
    levels = [x.whole() for x in given[:count]]
    angles = [x.half_turns(use.notify) for x in given[count:]]
    if not all(0 <= level < use.dim for level in levels) or (count > 1 and levels[0] >= levels[1]):
        raise InputError(f"the levels of {name} must rise, and lie among 0..{use.dim - 1}")
    if name == "virtrz":
        yield Phase(-angles[0], (*on, (q, levels[0])))
        return
    a, b = levels[:2]
    if name == "rz":
        yield from (Phase(-angles[0] / 2, (*on, (q, a))), Phase(angles[0] / 2, (*on, (q, b))))
        return
    if name == "cx":
        angles, on = [Fraction(1), angles[0]], (*on, (use.qudits[0], levels[2]))
    if name == "rh":
        entry = phase(_HALF) * Number.sqrt(_HALF)
        rows, spelling = [[entry, entry], [entry, -entry]], f"rh ({a}, {b})"
    else:
        theta, phi = angles
        cosine, sine = ((phase(-theta / 2) + phase(theta / 2) * sign) / 2 for sign in (1, -1))
        rows = [[cosine, sine * phase(-phi)], [sine * phase(phi), cosine]]
        spelling = f"rxy ({a}, {b}, {spelled_angle(theta)}, {spelled_angle(phi)})"
    pair = list(enumerate((a, b)))
    entries = {((y,), (x,)): rows[j][k] for j, y in pair for k, x in pair if rows[j][k]}
    yield Block((q,), entries, on, spelling)


def _permutation(use: Use) -> Iterator[Operation]:
    images = [x.whole() for x in use.parameters]
    if sorted(images) != list(range(use.dim)):
        raise InputError(f"pm takes a permutation of 0..{use.dim - 1}")
    entries = {((y,), (x,)): ONE for x, y in enumerate(images) if x != y}
    yield Block(use.qudits, entries, use.controls, f"pm ({', '.join(map(str, images))})")


def spelled_angle(half_turns: Fraction) -> str:
    return f"{half_turns.numerator}*pi/{half_turns.denominator}".removesuffix("/1")


DITQASM = {
    **{name: Builtin(0, 1, partial(_clifford, name.upper(), 1)) for name in "hxz"},
    **{name: Builtin(None, 1, _two_levels) for name in ("rxy", "rz", "rh", "virtrz")},
    "csum": Builtin(0, 2, partial(_clifford, "CX", 1)),
    "cx": Builtin(None, 2, _two_levels),
    "pm": Builtin(None, 1, _permutation),
    "s": Builtin(0, 1, partial(_s, 1, 1)),
}


def _dizx(name: str, sign: int, use: Use) -> Iterator[Operation]:
    """DiZX has no matrices. Under these, its rules for Paulis and its sample identity hold."""
    if name == "H":
        use.notify("took h for w^(-jk)/sqrt d, the inverse Fourier gate, as DiZX's Pauli rules do")
        return _clifford(name, -sign, use)
    if name == "S":
        use.notify("took s for w^(j(j-1)/2), as DiZX's Pauli rules do")
        return _s(-1, sign, use)
    return _clifford(name, sign, use)


DIZX = {
    **{
        name + suffix: Builtin(0, len(name), partial(_dizx, name.upper(), sign))
        for name in ("h", "s", "x", "z", "cx", "cz")
        for suffix, sign in (("", 1), ("dg", -1))
    },
    "CX": Builtin(0, 2, partial(_clifford, "CX", 1)),
    "swap": Builtin(0, 2, partial(_clifford, "SWAP", 1)),
    "neg": Builtin(0, 1, partial(_clifford, "H", 2)),
    "id": Builtin(0, 1, partial(_clifford, "H", 0)),
}
