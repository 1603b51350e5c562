"""The gates of MQT's DITQASM and of DiZX's dialect, as operations."""

from collections.abc import Iterator
from fractions import Fraction
from functools import partial
from itertools import product

from ...calculus.errors import InputError
from ...calculus.numbers import Number
from ...constructions.circuit import Gate
from ...constructions.diagonals import t_turns
from ..floats import Angle
from .calls import Builtin, Use
from .program import Block, Operation, Phase, Shift, Twist, fourier_block
from .reals import Real

_HALF = Angle(Fraction(1, 2))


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


def _t(sign: int, use: Use) -> Iterator[Operation]:
    for level in range(1, use.dim):
        angle = Angle(2 * t_turns(use.dim, level)) * (sign * use.power)
        yield Phase(angle, (*use.controls, (use.qudits[0], level)))


def _two_levels(use: Use) -> Iterator[Operation]:
    """MQT's gates on one or two levels of a qudit. Their levels come before their angles."""
    name, given, q, on = use.name, list(use.parameters), use.qudits[-1], use.controls
    count, total = {"cx": (3, 4), "rxy": (2, 4), "rz": (2, 3), "rh": (2, 2), "virtrz": (1, 2)}[name]
    if name == "cx" and not given:
        given = [Real.of(k) for k in (0, 1, 1, 0)]
    if len(given) != total:
        raise InputError(f"{name} takes {total} parameters, not {len(given)}")
    levels = [x.whole() for x in given[:count]]
    angles = [x.angle(use.options) for x in given[count:]]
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
        angles, on = [_HALF * 2, angles[0]], (*on, (use.qudits[0], levels[2]))
    if name == "rh":
        entry = _HALF.phase() * Number.sqrt(Fraction(1, 2))
        rows, spelling = [[entry, entry], [entry, -entry]], f"rh ({a}, {b})"
    else:
        theta, phi = angles
        cosine, sine = (((-theta / 2).phase() + (theta / 2).phase() * sign) / 2 for sign in (1, -1))
        rows = [[cosine, sine * (-phi).phase()], [sine * phi.phase(), cosine]]
        spelling = f"rxy ({a}, {b}, {spelled_angle(theta)}, {spelled_angle(phi)})"
    pair = list(enumerate((a, b)))
    entries = {((y,), (x,)): rows[j][k] for j, y in pair for k, x in pair if rows[j][k]}
    yield Block((q,), entries, on, spelling)


def _light_shift(use: Use) -> Iterator[Operation]:
    """The phase exp(-i theta) where the two qudits are at one level."""
    (a, b), theta = use.qudits, use.parameters[0].angle(use.options)
    yield from (Phase(-theta, (*use.controls, (a, k), (b, k))) for k in range(use.dim))


def _molmer_sorensen(use: Use) -> Iterator[Operation]:
    """exp(-i theta (G + G')^2/4), where G is X on the levels 0 and 1 of a qudit, and 0 above."""
    (a, b), theta = use.qudits, use.parameters[0].angle(use.options)

    def turned(sign: int) -> Iterator[Operation]:
        """A quarter turn about Y, which makes G diagonal."""
        quarter = Real.of(Fraction(1, 2), 1)
        given = [Real.of(0), Real.of(1), Real.of(Fraction(sign, 2), 1), quarter]
        for q in (a, b):
            yield from _two_levels(
                use._replace(name="rxy", parameters=given, qudits=(q,), controls=())
            )

    yield from turned(1)
    for j, k in product((0, 1), range(use.dim)):
        if k == j:
            yield Phase(-theta, (*use.controls, (a, j), (b, k)))
        elif k > 1:
            yield from (
                Phase(-theta / 4, (*use.controls, (p, j), (q, k))) for p, q in ((a, b), (b, a))
            )
    yield from turned(-1)


def _permutation(use: Use) -> Iterator[Operation]:
    images = [x.whole() for x in use.parameters]
    if sorted(images) != list(range(use.dim)):
        raise InputError(f"pm takes a permutation of 0..{use.dim - 1}")
    entries = {((y,), (x,)): Number(1) for x, y in enumerate(images) if x != y}
    yield Block(use.qudits, entries, use.controls, f"pm ({', '.join(map(str, images))})")


def spelled_angle(angle: Angle) -> str:
    turns, radians = angle.half_turns, angle.radians
    text = f"{turns.numerator}*pi/{turns.denominator}".removesuffix("/1")
    return f"{text}+{radians}".replace("+-", "-").removeprefix("0*pi+") if radians else text


_T = {"t": Builtin(0, 1, partial(_t, 1)), "tdg": Builtin(0, 1, partial(_t, -1))}
DITQASM = {
    **{name: Builtin(0, 1, partial(_clifford, name.upper(), 1)) for name in "hxz"},
    **{name: Builtin(None, 1, _two_levels) for name in ("rxy", "rz", "rh", "virtrz")},
    "csum": Builtin(0, 2, partial(_clifford, "CX", 1)),
    "cx": Builtin(None, 2, _two_levels),
    "ls": Builtin(1, 2, _light_shift),
    "ms": Builtin(1, 2, _molmer_sorensen),
    "pm": Builtin(None, 1, _permutation),
    "s": Builtin(0, 1, partial(_s, 1, 1)),
    # The rest are not MQT's.
    "sdg": Builtin(0, 1, partial(_s, 1, -1)),
    "cz": Builtin(0, 2, lambda use: iter([Twist(use.power, use.qudits, use.controls)])),
    **_T,
}


def _dizx(name: str, sign: int, use: Use) -> Iterator[Operation]:
    """DiZX has no matrices. Under these, its rules for Paulis and its sample identity hold."""
    if name == "H":
        use.options.notify(
            "took h for w^(-jk)/sqrt d, the inverse Fourier gate, as DiZX's Pauli rules do"
        )
        return _clifford(name, -sign, use)
    if name == "S":
        use.options.notify("took s for w^(j(j-1)/2), as DiZX's Pauli rules do")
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
    **_T,
}
