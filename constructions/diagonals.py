"""Diagonal gates of the Clifford hierarchy at odd prime d, as one box for each monomial."""

from collections.abc import Callable, Sequence
from fractions import Fraction

from ..calculus.builder import Builder
from ..calculus.errors import InputError
from ..calculus.numbers import Number
from ..calculus.numbers.labels import label_of
from ..calculus.numbers.phase_polynomials import phase_polynomial
from ..rules.language.arithmetic import is_prime


def write_diagonal(
    builder: Builder, xs: Sequence[int], turns: Callable[[Sequence[int]], Fraction]
) -> None:
    """Multiply by exp(2 pi i turns), where each denominator is a power of d."""
    dim = builder.dim
    for powers, share in phase_polynomial(dim, len(xs), turns).items():
        legs = [x for x, power in zip(xs, powers, strict=True) for _ in range(power)]
        if share.denominator == dim:
            builder.phase(share.numerator, *legs)
        else:
            builder.weigh(label_of(Number.root(share.numerator, share.denominator), dim), *legs)


def t_turns(dim: int, level: int) -> Fraction:
    """The T gate: an eighth of a turn on a qubit, x^3/9 on a qutrit, and x^3/d at larger primes."""
    if not is_prime(dim):
        raise InputError(f"the gate t is defined for prime d, not for d = {dim}")
    return Fraction(level**3, {2: 8, 3: 9}.get(dim, dim)) % 1
