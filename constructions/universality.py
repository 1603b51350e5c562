"""Any matrix as a diagram: the Schur product of one pseudobinary matrix for each distinct entry."""

from collections import defaultdict
from fractions import Fraction
from itertools import product

from ..calculus.builder import Builder
from ..calculus.diagram import Diagram, check_dim
from ..calculus.errors import InputError, TooLarge
from ..calculus.numbers import Number
from ..calculus.numbers.labels import label_of
from ..calculus.semantics import matrix as matrix_of
from ..calculus.semantics.matrices import Matrix
from .dimensions import is_prime, need_prime, primes_of
from .formulas import formula_of, indicator
from .polynomials import Arithmetic
from .successor import check_size, coefficients, write_bit, write_state

MAX_ENTRIES = 20_000

# Where each value stands: the digits of its row, then those of its column.
_Places = dict[Number, list[tuple[int, ...]]]


def check_matrix(dim: int, entries: int) -> None:
    check_dim(dim)
    if entries > MAX_ENTRIES:
        raise TooLarge(f"the matrix has more than the limit of {MAX_ENTRIES:,} entries")


def matrix_diagram(matrix: Matrix, phase_free: bool = False) -> Diagram:
    """A diagram with exactly this matrix. Equal matrices give the identical diagram.

    With `phase_free` it has no label, and the entries must lie in Z[w], and d must be a power of a
    prime.

    >>> wanted = Matrix.of(3, [["a", 0, "1 + w"]])
    >>> matrix_of(matrix_diagram(wanted)) == wanted
    True
    """
    return _schur_product(matrix, _places(matrix), phase_free, 0)


def normal_form(diagram: Diagram, phase_free: bool = False) -> Diagram:
    """The semantic normal form: two diagrams have the same one exactly if their matrices agree.

    The phase-free one is that of a matrix over Z[w], times the largest possible power of sqrt d.
    """
    dim = diagram.dim
    check_matrix(dim, dim ** (len(diagram.inputs) + len(diagram.outputs)))
    if phase_free:
        need_prime(dim, "the phase-free normal form")
    matrix = matrix_of(diagram)
    places, sqrt = _places(matrix), 0
    if phase_free and not matrix.is_zero:
        sqrt = _content(list(places), dim)
        scale = Number.sqrt(dim ** (sqrt % 2)) * Fraction(dim) ** (-sqrt // 2)
        places = {r * scale: points for r, points in places.items()}
    return _schur_product(matrix, places, phase_free, sqrt)


def _places(matrix: Matrix) -> _Places:
    rows, columns = matrix.shape
    check_matrix(matrix.dim, rows * columns)
    places = defaultdict(list)
    for k, point in enumerate(product(range(matrix.dim), repeat=matrix.outputs + matrix.inputs)):
        places[matrix[divmod(k, columns)]].append(point)
    return places


def _content(values: list[Number], dim: int) -> int:
    """The largest k such that sqrt(d)^k divides all of these, if any k leaves them in Z[w]."""
    found = []
    for odd in (0, 1):
        terms = [pair for r in values for pair in (r * Number.sqrt(dim**odd)).terms.items()]
        if all(dim % term.order == 0 for term, _ in terms):
            found.append(2 * min(_valuation(Fraction(c), dim) for _, c in terms) - odd)
    return max(found, default=0)


def _valuation(c: Fraction, p: int) -> int:
    from sympy import multiplicity

    above, below = (int(multiplicity(p, n) or 0) for n in c.as_integer_ratio())
    return above - below


def _schur_product(matrix: Matrix, places: _Places, phase_free: bool, sqrt: int) -> Diagram:
    dim = matrix.dim
    if phase_free and len(primes := primes_of(dim)) > 1:
        raise InputError(
            f"d = {dim} has the prime factors {primes[0]} and {primes[1]}, so the matrix of a "
            "phase-free diagram is a tensor product with one factor for each prime, and no "
            "construction reaches every matrix: allow labels, or take a prime power for d"
        )
    if phase_free:
        for r, points in places.items():
            try:
                coefficients(r, dim)
            except InputError as error:
                first = sum(digit * dim**k for k, digit in enumerate(reversed(points[0])))
                row, column = divmod(first, matrix.shape[1])
                raise InputError(f"row {row + 1}, column {column + 1}: {error.cause}") from None
        check_size(list(places) if is_prime(dim) else [], dim)
    builder = Builder(dim)
    builder.sqrt = sqrt
    names = [f"x{k}" for k in range(matrix.outputs + matrix.inputs)]
    xs = builder.variables(len(names))
    if not is_prime(dim):
        entries = {point: r for r, points in places.items() for point in points if r != 1}
        _by_cases(builder, xs, entries, [], phase_free)
    for r, points in places.items():
        if r == 1 or not is_prime(dim):
            continue
        # The tree has shared what it can. Wires between its branches would widen the diagram.
        here = indicator(formula_of(points, names, dim), dim)
        legs = Arithmetic(builder, names, xs, sharing=False).factors(here)
        if not r:
            builder.require_root(*legs)
        elif phase_free:
            builder.put("Z", [builder.multiply(*legs), write_state(builder, r)])
        else:
            builder.weigh(label_of(r, dim), *legs)
    return builder.diagram(xs[matrix.outputs :], xs[: matrix.outputs])


def _by_cases(
    builder: Builder,
    xs: list[int],
    entries: dict[tuple[int, ...], Number],
    guard: list[int],
    phase_free: bool,
) -> None:
    """Weigh each point by its entry, where the wire in `guard`, if there is one, is 1 and not 0.

    At composite d no polynomial is 1 at one point and 0 elsewhere, but `Builder.is_zero` is.
    """
    if xs:
        cases: dict[int, dict[tuple[int, ...], Number]] = defaultdict(dict)
        for (first, *rest), r in entries.items():
            cases[first][tuple(rest)] = r
        for value in sorted(cases):
            here = builder.multiply(*guard, builder.is_zero(builder.shift(xs[0], -value)))
            _by_cases(builder, xs[1:], cases[value], [here], phase_free)
        return
    for r in entries.values():
        if not r:
            builder.require_root(*guard)
        elif phase_free:
            builder.put("Z", [builder.multiply(*guard), write_bit(builder, r)])
        else:
            builder.weigh(label_of(r, builder.dim), *guard)
