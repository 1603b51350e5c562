"""Labels without labels: the state H(r) = (1, r, ..., r^(d-1)), phase-free, for any r in Z[w]."""

from functools import lru_cache

from ..calculus.builder import Builder
from ..calculus.diagram import Diagram
from ..calculus.errors import InputError, TooLarge, quoted
from ..calculus.limits import MAX_GENERATORS
from ..calculus.numbers import Number
from .dimensions import need_prime
from .formulas import pseudobinary
from .syntax import parse_expression

MAX_SUCCESSOR_DIM = 100

# A recipe starts from the label 1. A step is one of these, or a number k: multiply by w^k.
Step = int | str
_ADD_ONE, _DOUBLE, _NEGATE = "+1", "*2", "*-1"


@lru_cache(maxsize=8)
def pascal_step(dim: int) -> Diagram:
    """R: |i> -> |i> + |i + 1>."""
    need_prime(dim, "R")
    return pseudobinary(parse_expression("y = x or y = x + 1"), dim, ["x"], ["y"])


def multiplexer(dim: int) -> Diagram:
    """M: |x_0, ..., x_(d-1), c> -> |x_c> if every other x_j is 0, and the zero vector if not."""
    need_prime(dim, "the multiplexer")
    xs = [f"x{j}" for j in range(dim)]
    # As a conjunction, M has d + 1 small clauses: the disjunction over c has d^2 atoms.
    clauses = [f"(c = {j} or {x} = 0)" for j, x in enumerate(xs)]
    formula = parse_expression(" and ".join([*clauses, f"y = {' + '.join(xs)}"]))
    return pseudobinary(formula, dim, [*xs, "c"], ["y"])


@lru_cache(maxsize=8)
def successor(dim: int) -> Diagram:
    """S, whose rows are those of Pascal's triangle, so that S H(a) = H(a + 1)."""
    need_prime(dim, "the successor gadget")
    if dim > MAX_SUCCESSOR_DIM:
        raise TooLarge(f"the successor gadget is limited to d <= {MAX_SUCCESSOR_DIM}")
    builder, rows = Builder(dim), []
    for j in range(dim):
        row = [builder.constant(0)]
        for _ in range(j):
            row = builder.embed(pascal_step(dim), row)
        rows += row
    control = builder.variable()
    return builder.diagram(builder.embed(multiplexer(dim), [*rows, control]), [control])


def label_state(r: Number, dim: int) -> Diagram:
    """H(r), with no label. Its size grows with the logarithm of r's coefficients."""
    need_prime(dim, "a phase-free H(r)")
    check_size([r], dim)
    builder = Builder(dim)
    return builder.diagram([], [write_state(builder, r)])


def write_state(builder: Builder, r: Number) -> int:
    """A new variable x, with the weight r^x."""
    if not r:
        return builder.constant(0)
    x = builder.variable()
    for step in _recipe(r, builder.dim):
        if isinstance(step, int):
            builder.phase(step, x)
        elif step == _ADD_ONE:
            [x] = builder.embed(successor(builder.dim), [x])
        else:
            # Labels multiply where two states meet in a Z-spider.
            factor = _two(builder) if step == _DOUBLE else _minus_one(builder)
            builder.put("Z", [x, factor])
    return x


def write_bit(builder: Builder, r: Number) -> int:
    """A new variable that is 0 with the weight 1, or 1 with the weight r. d is a prime power.

    Only there are 0 and 1 the only roots of x (x - 1).
    """

    def bit() -> int:
        x = builder.variable()
        builder.require_root(x, builder.shift(x, -1))
        return x

    x = bit()
    for step in _horner(coefficients(r, builder.dim)):
        if isinstance(step, int):
            builder.phase(step, x)
        else:
            # Summing over a bit that is at most another adds 1 to the first one's weight.
            low, x = (x, bit()) if step == _ADD_ONE else (bit(), x)
            builder.require_root(low, builder.shift(x, -1))
    return x


def _two(builder: Builder) -> int:
    return builder.embed(successor(builder.dim), [builder.variable()])[0]


def _minus_one(builder: Builder) -> int:
    """-1 = w (1 + w (1 + ...))."""
    x = builder.variable()
    builder.phase(1, x)
    for _ in range(builder.dim - 2):
        [x] = builder.embed(successor(builder.dim), [x])
        builder.phase(1, x)
    return x


def coefficients(r: Number, dim: int) -> list[int]:
    """Natural numbers a_0, ..., a_(d-1), one of them 0, with r = the sum of a_k w^k."""
    found = [0] * dim
    for term, c in r.terms.items():
        if term.monomial or dim % term.order or c.denominator != 1:
            raise InputError(f"{quoted(str(r))} is not in Z[w], as a phase-free diagram needs")
        found[term.turns * dim // term.order] = c.numerator
    least = min(found)
    return [a - least for a in found]


def check_size(labels: list[Number], dim: int) -> None:
    """Refuse, before any work, what is sure to pass the limit on generators."""
    gadgets = 0
    for r in filter(None, labels):
        gadgets += _cost(_recipe(r, dim), dim)
        if gadgets and gadgets * len(successor(dim).generators) > MAX_GENERATORS:
            raise TooLarge(
                f"with no label, the diagram would pass the limit of {MAX_GENERATORS:,} generators"
            )


def _recipe(r: Number, dim: int) -> list[Step]:
    plain, negated = _horner(coefficients(r, dim)), [*_horner(coefficients(-r, dim)), _NEGATE]
    return min(plain, negated, key=lambda steps: _cost(steps, dim))


def _cost(steps: list[Step], dim: int) -> int:
    return steps.count(_ADD_ONE) + steps.count(_DOUBLE) + steps.count(_NEGATE) * (dim - 2)


def _horner(naturals: list[int]) -> list[Step]:
    """Horner's rule in base 2. To add w^k, turn the label by w^-k, add 1, and turn it back."""
    steps: list[Step] = []
    turned = None
    length = max(naturals).bit_length()
    for bits in zip(*(f"{a:0{length}b}" for a in naturals), strict=True):
        steps += [] if turned is None else [_DOUBLE]
        for k, bit in enumerate(bits):
            if bit == "1":
                steps += [] if turned is None else [turned - k, _ADD_ONE]
                turned = k
    return [*steps, turned or 0]
