"""What the constructions ask of d."""

from math import isqrt

from ..calculus.diagram import check_dim
from ..calculus.errors import InputError


def is_prime(dim: int) -> bool:
    return dim > 1 and all(dim % p for p in range(2, isqrt(dim) + 1))


def need_prime(dim: int, what: str) -> None:
    check_dim(dim)
    if not is_prime(dim):
        raise InputError(f"{what} needs a prime d, and {dim} is not prime")


def need_odd(dim: int, what: str) -> None:
    check_dim(dim)
    if dim % 2 == 0:
        raise InputError(f"{what} needs an odd d, and {dim} is even")
