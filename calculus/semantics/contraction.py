"""What a diagram means: its matrix, exactly or in floating point."""

from collections import Counter
from functools import lru_cache
from math import comb, frexp, lcm, log10
from typing import NamedTuple

import numpy as np

from ..collector import without_collection
from ..diagram import Diagram
from ..errors import InputError, TooLarge, quoted
from ..fused import Fused, fuse
from ..numbers.arrays import exact_powers
from ..numbers.labels import label_symbols, label_value
from ..numbers.terms import MAX_ORDER, totient
from .matrices import Matrix, float_power
from .network import Factor, Network, narrowed, network
from .order import Node, plan
from .tensors import MAX_FLOATS, ExactContraction, FloatContraction, scaled

MAX_SECONDS = 600
# An estimate assumes no more terms than this; the contraction checks the true number.
_MANY_TERMS = 256


class Estimate(NamedTuple):
    """What a matrix will cost. Long integers and symbols can make an exact one cost more."""

    dim: int
    width: int
    """The number of wires of the largest tensor, which may be the matrix itself."""
    seconds: float
    """A rough time on one core; infinite where the diagram is too wide."""
    terms: int = 1
    """How many integers an exact entry takes."""

    @property
    def entries(self) -> int:
        return self.dim**self.width

    @property
    def feasible(self) -> bool:
        return self.seconds <= MAX_SECONDS

    def __str__(self) -> str:
        digits = self.width * log10(self.dim)
        about = f"{self.entries:,}" if digits < 12 else f"about 10^{digits:.0f}"
        time = f" and about {self.seconds:,.0f} s" if 1 <= self.seconds < float("inf") else ""
        each = f" of {self.terms} terms each" if self.terms > 2 else ""
        return f"a tensor of {self.dim}^{self.width} entries ({about}){each}{time}"


@without_collection()
def matrix(diagram: Diagram | Fused) -> Matrix:
    """The exact matrix: rows are outputs, and the first wire is the most significant digit.

    >>> from zhx.calculus.text import parse
    >>> matrix(parse("in a; out b; H(a b) sqrt", dim=3)).entries()
    [['1', '1', '1'], ['1', 'w', 'w^2'], ['1', 'w^2', 'w']]
    """
    net = _network(diagram)
    shape = len(net.inputs), len(net.outputs)
    if (variables := _few_variables(net)) is not None:
        terms, powers, _ = exact_powers(None, net.dim, net.dim - 1)
        # In floats for the sake of BLAS: no sum passes the number of summands, 2^20.
        array = (powers.astype(float) @ _count_phases(net, variables)).astype(np.int64)
        return Matrix(net.dim, *shape, terms, array, net.sqrt)
    net, tree = _planned(net, exact=True)
    result = ExactContraction(net, tree)
    array = _spread(net, result.variables, result.array)
    return Matrix(net.dim, *shape, result.terms, array, net.sqrt, result.scale)


@without_collection()
def float_matrix(diagram: Diagram | Fused) -> np.ndarray:
    """The matrix as complex floats.

    >>> import zhx
    >>> zhx.float_matrix(zhx.gates.cx(3)).shape
    (9, 9)
    """
    net = _network(diagram)
    for label in {factor.label for factor in net.factors} - {None}:
        if symbols := label_symbols(label):
            raise InputError(
                f"the symbol {quoted(min(symbols))} has no floating-point value: "
                "substitute a number for it, or ask for the exact matrix"
            )
    net, tree = _planned(net, exact=False)
    result = FloatContraction(net, tree)
    mantissa, exponent = float_power(net.dim, net.sqrt)
    mantissa, shift = frexp(mantissa)
    exponent += shift + result.exponent
    array = _spread(net, result.variables, result.array[None])[0]
    if abs(exponent) < 500:
        array *= mantissa * 2.0**exponent
    elif not np.isfinite(array := scaled(array * mantissa, exponent)).all():
        raise TooLarge("an entry is too large for floating point: ask for the exact matrix")
    return array.reshape(net.dim ** len(net.outputs), -1)


@without_collection()
def estimate(diagram: Diagram | Fused, exact: bool = True) -> Estimate:
    """The cost of `matrix`, or of `float_matrix`, found without evaluating."""
    net = _network(diagram)
    if exact and (variables := _few_variables(net)) is not None:
        width = max(len(variables), len(net.inputs) + len(net.outputs))
        return Estimate(net.dim, width, 1e-4 + 1e-8 * net.dim**width * len(net.factors))
    return _plan(net, exact)[2]


def _network(diagram: Diagram | Fused) -> Network:
    return network(diagram if isinstance(diagram, Fused) else fuse(diagram))


def _plan(net: Network, exact: bool) -> tuple[Network, Node | None, Estimate]:
    dim, wires = net.dim, len(net.inputs) + len(net.outputs)
    terms = _terms(net) if exact else 2
    cost = Estimate(dim, wires, float("inf"), terms if exact else 1)
    widest = max(k for k in range(32) if k == 0 or dim**k * max(terms, 2) <= MAX_FLOATS)
    if wires > widest:
        return net, None, cost
    net = narrowed(net if net.factors else net._replace(factors=[Factor((), (), 0)]))
    tree = plan(net, terms, exact, widest)
    if isinstance(tree, int):
        return net, None, cost._replace(width=tree)
    seconds = 1e-9 * (tree.work + 3 * terms * dim**wires)
    return net, tree, cost._replace(width=max(tree.width, wires), seconds=seconds)


def _planned(net: Network, exact: bool) -> tuple[Network, Node]:
    net, tree, cost = _plan(net, exact)
    if tree is None or not cost.feasible:
        limit = f"{MAX_FLOATS * 8 >> 30} GiB for a tensor" if tree is None else f"{MAX_SECONDS} s"
        kind = "exact matrix" if exact else "matrix"
        raise TooLarge(
            f"the diagram is too wide: its {kind} would take {cost}, past the limit of {limit}"
        )
    return net, tree


def _terms(net: Network) -> int:
    """About how many basis terms an entry has, leaving symbols aside."""
    counts = Counter(factor.label for factor in net.factors if not factor.defines)
    order = net.dim if counts.pop(None, 0) else 1
    phase_free = most = totient(order)
    angles = False
    for label, count in counts.items():
        value = label_value(label, net.dim)
        order = min(lcm(order, value.order), MAX_ORDER)
        angles |= value.transcendental
        # Boxes that share a label with n terms multiply into the monomials in n unknowns.
        unknowns = min(len(value.terms), _MANY_TERMS)
        most = min(most * comb(count * (net.dim - 1) + unknowns, unknowns), _MANY_TERMS)
    return max(phase_free, most if angles else min(most, totient(order)))


def _spread(net: Network, variables: list[int], array: np.ndarray) -> np.ndarray:
    """From [term, *variables] to [term, entry], where a variable may be many wires or no axis."""
    wires = net.outputs + net.inputs
    if len(array) * net.dim ** len(wires) > MAX_FLOATS:
        raise TooLarge(
            f"the exact matrix has {net.dim}^{len(wires)} entries of {len(array):,} terms each, "
            f"past the limit of {MAX_FLOATS:,} coefficients"
        )
    distinct = list(dict.fromkeys(wires))
    array = array.transpose([0, *(1 + variables.index(v) for v in distinct if v in variables)])
    array = array[(slice(None), *(slice(None) if v in variables else None for v in distinct))]
    if len(distinct) == len(wires):
        result = np.empty((len(array), *(net.dim,) * len(wires)), array.dtype)
        result[...] = array
    else:
        result = np.zeros((len(array), *(net.dim,) * len(wires)), array.dtype)
        axes = [1 + distinct.index(v) for v in wires]
        # With nothing summed, einsum gives a view of the diagonal that can be written.
        np.einsum(result, [0, *axes], list(range(1 + len(distinct))))[...] = array
    return result.reshape(len(array), -1)


def _few_variables(net: Network) -> list[int] | None:
    """The variables of a phase-free sum that is quickest done term by term."""
    if len(net.factors) > 64 or any(factor.label is not None for factor in net.factors):
        return None
    variables = {*net.inputs, *net.outputs}.union(*(f.variables for f in net.factors))
    most = min(max(2**12, net.dim**3), 2**20)
    if net.dim ** min(32, max(len(variables), len(net.inputs) + len(net.outputs) + 1)) > most:
        return None
    return list(variables)


def _count_phases(net: Network, variables: list[int]) -> np.ndarray:
    """How many values of the variables give each [power of w, entry]."""
    dim, axis = net.dim, {v: k for k, v in enumerate(variables)}.__getitem__
    phase = np.zeros(dim ** len(variables), np.int64)
    for factor in net.factors:
        axes = tuple(map(axis, factor.variables))
        monomial = _small_monomial if len(phase) <= 2**12 else _monomial
        phase += monomial(dim, len(variables), axes, factor.powers, factor.coefficient)
    phase %= dim
    for v in net.outputs + net.inputs:
        phase *= dim
        phase += _digits(dim, len(variables))[axis(v)]
    entries = dim ** (len(net.inputs) + len(net.outputs))
    return np.bincount(phase, minlength=dim * entries).reshape(dim, entries)


@lru_cache(maxsize=32)
def _digits(dim: int, variables: int) -> np.ndarray:
    return np.indices((dim,) * variables, np.int16).reshape(variables, dim**variables)


def _monomial(
    dim: int, variables: int, axes: tuple[int, ...], powers: tuple[int, ...], coefficient: int
) -> np.ndarray:
    values = np.full(dim**variables, coefficient)
    for axis, power in zip(axes, powers, strict=True):
        values *= np.array([pow(x, power, dim) for x in range(dim)])[_digits(dim, variables)[axis]]
        values %= dim
    return values.astype(np.int16)


_small_monomial = lru_cache(maxsize=4096)(_monomial)
