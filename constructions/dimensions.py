"""What the constructions ask of d."""

from ..calculus.diagram import check_dim
from ..calculus.errors import InputError


def primes_of(dim: int) -> list[int]:
    divisors = [p for p in range(2, dim + 1) if dim % p == 0]
    return [p for k, p in enumerate(divisors) if all(p % q for q in divisors[:k])]


def is_prime(dim: int) -> bool:
    return primes_of(dim) == [dim]


def need_prime(dim: int, what: str) -> None:
    check_dim(dim)
    if not is_prime(dim):
        raise InputError(f"{what} needs a prime d, and {dim} is not prime")


def need_odd(dim: int, what: str) -> None:
    check_dim(dim)
    if dim % 2 == 0:
        raise InputError(f"{what} needs an odd d, and {dim} is even")
