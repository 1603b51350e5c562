"""Reversible logic from the |0>-controlled X gate alone, for odd d.

Every circuit here has its data qudits first. Its ancillas start and end in |0>. The gate is an
even permutation, and stays one beside borrowed qudits, so an odd one such as X01 needs an ancilla.
"""

from collections.abc import Sequence
from math import lgamma, log

from ..calculus.errors import InputError, TooLarge
from ..calculus.plurals import counted
from .circuit import Circuit, Gate, inverse
from .dimensions import need_odd
from .gate_set import conjugated, lowered, when

MAX_WORK = 50_000
"""The limit on n d^(n+1), to which the number of gates of a permutation is about proportional."""

# A qudit, and the level at which it lets a gate act.
Control = tuple[int, int]


def three_cycle(dim: int) -> Circuit:
    """00 -> 01 -> 10 -> 00, with no ancilla."""
    return _circuit(dim, 2, _cycle(0, 1, (0, 1), (0, 1)))


def low_controlled_x01(dim: int) -> Circuit:
    """X01 on the second qudit where the first is 0 or 1."""
    return _circuit(dim, 2, _double_swap(0, 1, (0, 1), (0, 1)))


def controlled_x(dim: int, controls: int) -> Circuit:
    """X where all controls are 0, in O(n) gates.

    The data are the n controls, the target, and n - 2 borrowed qudits, which may hold anything.
    """
    data = _data(dim, controls)
    return _circuit(dim, data, _controlled_x(dim, controls, controls, data))


def controlled_x01(dim: int, controls: int) -> Circuit:
    """X01 where all controls are 0, in O(n) gates. The data are as for `controlled_x`."""
    data, target = _data(dim, controls), controls
    if controls == 2:
        # X01^c changes whenever c drops by 1, unless c = 0: d - 1 is even too.
        parity = [g for c in range(1, dim, 2) for g in swap_where(dim, [(1, c)], 2, (0, 1), data)]
        gates = [*parity, *conjugated([when(0, 0, 1, -1)], parity)]
        gates += swap_where(dim, [(0, 0)], target, (0, 1), data)
    else:
        raising = _controlled_x(dim, controls, data, data + 1)
        gates = conjugated(raising, _double_swap(data, target, (1, 2), (0, 1)))
    return _circuit(dim, data, gates)


def two_cycle(dim: int, a: Sequence[int], b: Sequence[int]) -> Circuit:
    """Exchange two strings of digits, in O(n) gates."""
    need_odd_dim(dim)
    if len(a) != len(b) or not all(0 <= digit < dim for digit in (*a, *b)):
        raise InputError(f"a 2-cycle takes two strings of one length, with digits in 0..{dim - 1}")
    return _circuit(dim, len(a), _two_cycle(dim, a, b))


def permutation_circuit(dim: int, images: Sequence[int]) -> Circuit:
    """|x> -> |images[x]> on n qudits, from O(n d^n) gates and O(n) ancillas.

    >>> circuit = permutation_circuit(3, [1, 0, 2])
    >>> {gate.name for gate in circuit.gates}, circuit.ancillas
    ({'C0X'}, 2)
    """
    n = _checked(dim, images)

    def digits(x: int) -> list[int]:
        return [x // dim**k % dim for k in reversed(range(n))]

    gates, seen = [], set()
    for first in range(len(images)):
        # The cycle (x y z ...) is (x y), then (x z), and so on.
        x = images[first]
        while x != first and first not in seen:
            gates += _two_cycle(dim, digits(first), digits(x))
            seen.add(x)
            x = images[x]
    return _circuit(dim, n, gates)


def counting_bound(dim: int, n: int, ancillas: int) -> float:
    """Some permutation takes this many gates: fewer cannot make (d^n)! different circuits."""
    qudits = n + ancillas
    # A circuit of up to N gates is a word of length N in the placements and the identity.
    return lgamma(dim**n + 1) / log(qudits * (qudits - 1) + 1)


def need_odd_dim(dim: int) -> None:
    need_odd(dim, "reversible logic from |0>-controlled X gates")


def _checked(dim: int, images: Sequence[int]) -> int:
    need_odd_dim(dim)
    count = len(images)
    n = round(log(max(count, 1), dim))
    if dim**n != count:
        raise InputError(f"the list has {counted(count, 'image')}, which is no power of d = {dim}")
    if n * count * dim > MAX_WORK:
        raise TooLarge(f"n d^(n+1) = {n * count * dim:,} is past the limit of {MAX_WORK:,}")
    source: dict[int, int] = {}
    for x, image in enumerate(images):
        if not 0 <= image < count:
            raise InputError(f"not a permutation: the image of {x} is not among 0..{count - 1}")
        if source.setdefault(image, x) != x:
            raise InputError(f"not a permutation: {source[image]} and {x} both go to {image}")
    return n


def _circuit(dim: int, data: int, gates: list[Gate]) -> Circuit:
    need_odd_dim(dim)
    qudits = max([data, *(1 + q for gate in gates for q in gate.qudits)])
    return lowered(Circuit.of(dim, qudits, gates, range(data), range(data)))


def _data(dim: int, controls: int) -> int:
    need_odd_dim(dim)
    if controls * dim**2 > MAX_WORK // 4:
        raise TooLarge(f"n d^2 = {controls * dim**2:,} is past the limit of {MAX_WORK // 4:,}")
    if controls < 0:
        raise InputError(f"the number of controls cannot be negative, as {controls} is")
    return controls + 1 + max(0, controls - 2)


def _cycle(x: int, y: int, xs: tuple[int, int], ys: tuple[int, int]) -> list[Gate]:
    """(x0, y0) -> (x0, y1) -> (x1, y0): the commutator of two shifts that share one point."""
    row, column = when(y, ys[0], x, xs[1] - xs[0]), when(x, xs[0], y, ys[1] - ys[0])
    return [row.inverse(), column.inverse(), row, column]


def _double_swap(x: int, y: int, xs: tuple[int, int], ys: tuple[int, int]) -> list[Gate]:
    """Exchange the two levels `ys` of y, where x is at either of the levels `xs`."""
    return _cycle(x, y, xs, ys) + inverse(_cycle(x, y, (xs[1], xs[0]), ys))


def swap_where(
    dim: int, controls: list[Control], target: int, levels: tuple[int, int], free: int
) -> list[Gate]:
    """Exchange two levels of the target where all controls hold, with ancillas from `free` on."""
    counting: list[Gate] = []
    # An ancilla counts up to d - 1 controls, and then stands for them all.
    while len(controls) > dim - 2:
        group, controls = controls[: dim - 1], [(free, dim - 1), *controls[dim - 1 :]]
        counting += [when(*control, free) for control in group]
        free += 1
    counting += [when(*control, free) for control in controls]
    # The last count never passes its full value, so only one of the two swaps can happen.
    full = len(controls)
    return conjugated(counting, _double_swap(free, target, (full, full + 1), levels))


def _two_cycle(dim: int, a: Sequence[int], b: Sequence[int]) -> list[Gate]:
    differing = [k for k in range(len(a)) if a[k] != b[k]]
    if not differing:
        return []
    last = differing.pop()
    # After these, b is a in all digits but one.
    aligning = [when(last, b[last], k, a[k] - b[k]) for k in differing]
    others = [(k, a[k]) for k in range(len(a)) if k != last]
    return conjugated(aligning, swap_where(dim, others, last, (a[last], b[last]), len(a)))


def _controlled_x(dim: int, controls: int, target: int, counter: int) -> list[Gate]:
    """Add 1 to the target where qudits 0..n-1 are 0. Those from n + 1 on are borrowed."""
    if controls < 2:
        return [when(0, 0, target) if controls else Gate("X", (target,))]

    def where_both(first: Control, second: Control, qudit: int, step: int) -> list[Gate]:
        counting = [when(*first, counter), when(*second, counter)]
        return conjugated(counting, [when(counter, 2, qudit, step)])

    rungs = [*range(controls + 1, 2 * controls - 1), target]

    def ladder(top: int) -> list[Gate]:
        """Each rung up to the top gains 1 if the controls so far are all 0."""
        # A rung loses the one below and later gains it back, so it keeps what that one gained.
        losing = [
            gate
            for k in range(top, 0, -1)
            for level in range(1, dim)
            for gate in where_both((k + 1, 0), (rungs[k - 1], level), rungs[k], -level)
        ]
        return conjugated(losing, where_both((0, 0), (1, 0), rungs[0], 1)) if top >= 0 else []

    return ladder(controls - 2) + inverse(ladder(controls - 3))
