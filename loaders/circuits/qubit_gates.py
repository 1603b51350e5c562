"""The gates on qubits that all formats share, under any controls and to any power."""

from collections.abc import Iterable, Iterator, Sequence
from fractions import Fraction
from functools import cache, partial

from ...calculus.errors import TooLarge, quoted
from ...constructions.circuit import Gate
from ..floats import Angle
from .calls import Builtin, Call, Schedule, Use
from .program import Controls, Operation, Phase, Program, Shift, Twist, fourier_block

MAX_ROOT_QUBITS = 4
_ROOT_COST = 20
_NONE, _PI = Angle(), Angle(Fraction(1))
_HALF, _QUARTER = _PI / 2, _PI / 4
_PHASES = {"s": _HALF, "sdg": -_HALF, "t": _QUARTER, "tdg": -_QUARTER}
_ARITY = {
    "gphase": 0,
    "swap": 2,
    "pzz": 2,
    "rzz": 2,
    "rxx": 2,
    **dict.fromkeys(["ryy", "rzx", "zz", "rxxyyzz", "xx_plus_yy", "xx_minus_yy"], 2),
    **dict.fromkeys(["iswap", "iswapdg", "dcx", "ecr"], 2),
    "w": 2,
    "peres": 2,
    "rccx": 3,
    "rc3x": 4,
}


def qubit_gate(
    name: str, qubits: Sequence[int], on: Controls = (), angles: Sequence[Angle] = ()
) -> Iterator[Operation]:
    """A gate under any controls. A rotation such as rz(t) is exp(-i t Z/2)."""
    q, plain = qubits[0] if qubits else 0, tuple(c for c, level in on if level)
    small = len(plain) == len(on) < 3

    def turn(angle: Angle, *ones: int) -> Iterator[Operation]:
        if angle:
            yield Phase(angle, (*on, *((one, 1) for one in ones)))

    hadamard = Gate("H", (q,))
    match name:
        case "gphase":
            yield from turn(angles[0])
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
        case "swap" | "w":
            # Both act on |01> and |10> alone, as X or as H.
            back = Gate("CX", (qubits[1], q))
            middle = qubit_gate("x" if name == "swap" else "h", qubits[1:], (*on, (q, 1)))
            flip = [Gate("X", (qubits[1],))] * (name == "w")
            yield from (back, *flip, *middle, *flip, back)
        case "s" | "sdg" | "t" | "tdg":
            yield from turn(_PHASES[name], q)
        case "p":
            yield from turn(angles[0], q)
        case "sx" | "sxdg":
            yield from (hadamard, *turn(_PHASES[name.replace("x", "")], q), hadamard)
        case "ix":
            yield from (*qubit_gate("x", [q], on), *turn(_HALF))
        case "e":
            yield from (*turn(-_HALF, q), *qubit_gate("h", [q], on), *turn(_QUARTER * 3))
        case "rz":
            yield from (*turn(angles[0], q), *turn(-angles[0] / 2))
        case "rx" if angles[0] != _NONE:
            yield from (hadamard, *turn(angles[0], q), hadamard, *turn(-angles[0] / 2))
        case "ry":
            yield from qubit_gate("u", [q], on, [angles[0], _NONE, _NONE])
        case "u2":
            yield from qubit_gate("u", [q], on, [_HALF, *angles])
        case "u":
            theta, phi, lam, *gamma = angles
            middle = qubit_gate("rx", [q], on, [theta])
            yield from (*turn(lam - _HALF, q), *middle, *turn(phi + _HALF, q))
            yield from turn(sum(gamma, _NONE))
        case "pzz" | "rzz" | "rxx":
            basis = [Gate("H", (qubit,)) for qubit in qubits if name == "rxx"]
            parity = Gate("CX", (qubits[1], q))
            middle = qubit_gate("p" if name == "pzz" else "rz", [q], on, angles)
            yield from (*basis, parity, *middle, parity, *basis)
        case "spec_U":
            yield from qubit_gate("u", [q], on, [*angles, angles[0] / 2])
        case "spec_u2" | "spec_u3":
            *_, phi, lam = angles
            yield from (*qubit_gate(name[5:].rstrip("3"), [q], on, angles), *turn(-(phi + lam) / 2))
        case "r":
            theta, phi = angles
            yield from (*turn(-phi, q), *qubit_gate("rx", [q], on, [theta]), *turn(phi, q))
        case "ryy":
            basis = [Phase(-_HALF, ((qubit, 1),)) for qubit in qubits]
            yield from (*basis, *qubit_gate("rxx", qubits, on, angles), *_inverse(basis))
        case "rzx":
            second = Gate("H", (qubits[1],))
            yield from (second, *qubit_gate("rzz", qubits, on, angles), second)
        case "zz":
            yield from qubit_gate("rzz", qubits, on, [_HALF])
        case "rxxyyzz":
            for axis, angle in zip(("rxx", "ryy", "rzz"), angles, strict=True):
                yield from qubit_gate(axis, qubits, on, [angle])
        case "xx_plus_yy" | "xx_minus_yy":
            theta, beta = angles
            sign = 1 if name == "xx_plus_yy" else -1
            middle = qubit_gate("rxxyyzz", qubits, on, [theta / 2, theta * sign / 2, _NONE])
            yield from (*turn(beta * sign, q), *middle, *turn(-beta * sign, q))
        case "iswap" | "iswapdg":
            phase = qubit_gate("pzz", qubits, on, [_HALF if name == "iswap" else -_HALF])
            yield from (*phase, *qubit_gate("swap", qubits, on))
        case "dcx":
            yield from qubit_gate("x", qubits[1:], (*on, (q, 1)))
            yield from qubit_gate("x", [q], (*on, (qubits[1], 1)))
        case "ecr":
            yield from (*qubit_gate("rzx", qubits, on, [_HALF]), *qubit_gate("x", [q], on))
        case "rccx":
            a, b, c = qubits
            yield from qubit_gate("z", [c], (*on, (a, 1)))
            yield from qubit_gate("ix", [c], (*on, (a, 1), (b, 1)))
        case "rc3x":
            yield from (*qubit_gate("rccx", qubits[1:], (*on, (q, 1))), *turn(_HALF, q, qubits[1]))
        case "peres":
            yield from qubit_gate("x", qubits[1:], (*on, (q, 1)))
            yield from qubit_gate("x", [q], on)


def _inverse(operations: Iterable[Operation]) -> list[Operation]:
    """The inverse of what `qubit_gate` gives: all of that is an involution, but for phases."""
    backwards = reversed(list(operations))
    return [Phase(-op.angle, op.controls) if isinstance(op, Phase) else op for op in backwards]


def _root(
    use: Use, name: str, qubits: Sequence[int], on: Controls, angles: Sequence[Angle]
) -> list[Operation] | None:
    """Principal powers of a gate, if a basis is known in which it is diagonal."""
    q = qubits[0] if qubits else 0
    to_x: list[Operation] = [Gate("H", (q,))]
    to_y: list[Operation] = [Phase(-_HALF, ((q, 1),)), *to_x]
    parity: list[Operation] = [Gate("CX", (qubits[-1], q))] if qubits else []
    basis: list[Operation] = []
    match name:
        case "gphase":
            pair = [angles[0]] * 2
        case "id" | "p" | "s" | "sdg" | "t" | "tdg":
            pair = [_NONE, angles[0] if name == "p" else _PHASES.get(name, _NONE)]
        case "sx" | "sxdg":
            basis, pair = to_x, [_NONE, _PHASES[name.replace("x", "")]]
        case "x" | "y" | "z":
            basis, pair = {"x": to_x, "y": to_y, "z": []}[name], [_NONE, _PI]
        case "h":
            basis, pair = list(qubit_gate("ry", [q], (), [-_QUARTER])), [_NONE, _PI]
        case "swap":
            basis, pair = [*parity, Gate("H", (qubits[1],))], [_NONE, _PI]
            q, on = qubits[1], (*on, (q, 1))
        case "rx" | "ry" | "rz" | "rzz":
            basis = {"rx": to_x, "ry": to_y, "rz": [], "rzz": parity}[name]
            pair = [-angles[0] / 2, angles[0] / 2]
        case _:
            return None
    for exponent in use.exponents:
        pair = [angle.principal() * exponent for angle in pair]
    diagonal = [*qubit_gate("gphase", [], on, pair), *qubit_gate("p", [q], on, [pair[1] - pair[0]])]
    return [*basis, *diagonal, *_inverse(basis)]


def _operations(base: str, controls: int, note: str, use: Use) -> Iterator[Operation]:
    if note:
        use.options.notify(note)
    angles = [] if base == "id" else [x.angle(use.options) for x in use.parameters]
    on = tuple((qubit, 1) for qubit in use.qudits[:controls]) + use.controls
    given = base, use.qudits[controls:], on, angles
    once = _root(use, *given) if use.exponents else list(qubit_gate(*given))
    if once is None:
        inner = qubit_gate(base, range(len(given[1])), (), angles)
        yield _rounded_power(inner, use._replace(qudits=given[1], controls=on))
        return
    yield from (once if use.power > 0 else _inverse(once)) * abs(use.power)


def _rounded_power(operations: Iterable[Operation], use: Use) -> Operation:
    """A power of these operations on the qubits 0, 1, ..., placed where the use says."""
    from .unitaries import block, principal_power  # Only this needs NumPy.

    use.options.rounded(f"the entries of a fractional power of {quoted(use.name)}")
    wires = tuple(range(len(use.qudits)))
    program = Program(2, len(wires), tuple(operations), wires, wires)
    matrix = principal_power(program, [*use.exponents, Fraction(use.power)])
    return block(matrix, use.qudits, use.controls, 2)


def as_one_gate(name: str, calls: Sequence[Call]) -> Call:
    """Several calls as one, so that it can be raised to a fractional power."""
    qubits = sorted({q for call in calls for q in (*call.qudits, *dict(call.controls))})
    if len(qubits) > MAX_ROOT_QUBITS:
        raise TooLarge(
            f"{quoted(name)} has no fractional power within the limit of {MAX_ROOT_QUBITS} qubits"
        )
    place, schedule = qubits.index, Schedule()
    for call in calls:
        on = tuple((place(q), level) for q, level in call.controls)
        # Its matrix is worked out as well, which takes far longer than writing a gate.
        schedule.charge(_ROOT_COST * call.cost)
        schedule.add(call._replace(qudits=tuple(map(place, call.qudits)), controls=on))

    def operations(use: Use) -> Iterator[Operation]:
        yield _rounded_power(schedule.operations(2, len(qubits), use.options), use)

    gate = Builtin(0, len(qubits), operations, weight=schedule.cost + 4 ** len(qubits))
    return Call(name, gate, tuple(qubits), calls[0].line)


@cache
def qubit_builtin(base: str, controls: int = 0, parameters: int = 0, note: str = "") -> Builtin:
    """A gate whose first qubits are controls. The note is given whenever it is used."""
    arity = controls + _ARITY.get(base, 1)
    return Builtin(parameters, arity, partial(_operations, base, controls, note), repeats=True)


def _library(notes: dict[str, str], bases: dict[str, str]) -> dict[str, Builtin]:
    """The gates of qelib1.inc and stdgates.inc, and the controlled forms that tools add."""
    counts = dict.fromkeys(["x", "y", "z", "h", "swap", "sx", "sxdg", *_PHASES], 0)
    counts |= dict.fromkeys(["p", "rx", "ry", "rz"], 1) | {"u": 3}
    same = {name: name for name in counts} | {"u1": "p", "phase": "p", "u3": "u"}
    rows = {"c" * k + name: (b, k, counts[b]) for name, b in same.items() for k in (0, 1)}
    rows |= {"U": ("u", 0, 3), "cu": ("u", 1, 4), "u2": ("u2", 0, 2), "u0": ("id", 0, 1)}
    rows |= {"id": ("id", 0, 0), "rzz": ("rzz", 0, 1), "rxx": ("rxx", 0, 1)}
    rows |= {"CX": ("x", 1, 0), "ccx": ("x", 2, 0), "c3x": ("x", 3, 0), "c4x": ("x", 4, 0)}
    rows |= {"ccz": ("z", 2, 0), "c3sqrtx": ("sx", 3, 0)}
    rows |= {"rccx": ("rccx", 0, 0), "rc3x": ("rc3x", 0, 0)}
    note = {name: text for names, text in notes.items() for name in names.split()}
    return {
        name: qubit_builtin(bases.get(name, base), controls, count, note.get(name, ""))
        for name, (base, controls, count) in rows.items()
    }


OPENQASM = _library(
    {
        "rz": "rz(t) is diag(1, exp(i t)), as in qelib1.inc; tools differ on such global phases",
        "rzz": "rzz(t) is exp(i t/2) exp(-i t ZZ/2), as in qelib1.inc; Qiskit's has no exp(i t/2)",
        "sx sxdg rxx": "sx, sxdg and rxx have Qiskit's matrices; their bodies in qelib1.inc "
        "differ from those by a global phase",
        "y rx ry u u2 u3 U ch": "y, rx, ry, u and ch have their textbook matrices, as in Qiskit; "
        "in PyZX their global phases differ",
    },
    {"rz": "p", "rzz": "pzz"},
)
# Quantinuum's library, for which pytket writes.
HQSLIB = _library({}, {}) | {
    "Rz": qubit_builtin("rz", 0, 1),
    "U1q": qubit_builtin("r", 0, 2),
    "ZZ": qubit_builtin("zz"),
    "RZZ": qubit_builtin("rzz", 0, 1),
    "Rxxyyzz": qubit_builtin("rxxyyzz", 0, 3),
}
_SPECIFIED = (
    "U, u2 and u3 have the matrices of the OpenQASM 3 specification. Qiskit's differ from those by "
    "a phase, which is global unless the gate is under ctrl or pow"
)
OPENQASM_3 = _library({}, {}) | {
    "gphase": qubit_builtin("gphase", 0, 1),
    "U": qubit_builtin("spec_U", 0, 3, _SPECIFIED),
    "u2": qubit_builtin("spec_u2", 0, 2, _SPECIFIED),
    "u3": qubit_builtin("spec_u3", 0, 3, _SPECIFIED),
}
DELAY = qubit_builtin("id", 0, 1)

# By their numbers of parameters.
_MQT = {
    0: "x y z h s sdg t tdg sx sxdg id swap iswap iswapdg dcx ecr",
    1: "p u1 phase rx ry rz rxx ryy rzz rzx",
    2: "u2 r xx_plus_yy xx_minus_yy",
    3: "U u u3",
}
_MQT_NAMES = {"u1": "p", "phase": "p", "U": "u", "u3": "u"}


def mqt_gate(name: str) -> Builtin | None:
    """A gate that MQT writes with no definition. Each c before its name is a control."""
    base = name.lstrip("c")
    for parameters, names in _MQT.items():
        if base in names.split():
            return qubit_builtin(_MQT_NAMES.get(base, base), len(name) - len(base), parameters)
    return None
