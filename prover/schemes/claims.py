"""What a scheme claims, in words, and the replay of a few of its instances."""

from contextlib import suppress
from itertools import islice

from ...calculus.errors import TooLarge
from ...calculus.fused import fuse
from ...rules.kernel.certificate import Certificate
from ...rules.kernel.checker import check
from ...rules.kernel.schemes.checker import Claim
from ...rules.kernel.step import Invalid
from ..record.equations import as_read
from ..record.scheme_instances import unfold
from .instances import Instance, instances

_REPLAYED_DIMS, _REPLAYED_ARITIES = 3, 3


def scope(claim: Claim) -> str:
    """The values for which the claim is made, as in "for every d and every arity n"."""
    arities = f"every arity {', '.join(claim.arities)}"
    if claim.dim:
        words = f"at d = {claim.dim}" + f", for {arities}" * bool(claim.arities)
    else:
        words = "for every d" + f" and {arities}" * bool(claim.arities)
    limited = claim.is_conditional and (claim.arities or not claim.dim)
    return words + " that the rule allows" * bool(limited)


def replayed(scheme: Certificate, claim: Claim) -> list[Instance]:
    """Unfold some small instances, and have the ordinary checker confirm each. Returns those."""
    chosen: dict[int, list[Instance]] = {}
    for instance in islice(instances(claim.rule, claim.dim), 60):
        if len(chosen) < _REPLAYED_DIMS or instance.schema.dim in chosen:
            chosen.setdefault(instance.schema.dim, []).append(instance)
    confirmed = []
    for instance in (one for row in chosen.values() for one in _spread(row)):
        with suppress(TooLarge):
            checked = check(unfold(scheme, instance.schema.dim, instance.arities))
            sides = instance.schema.instance(instance.arities)
            if [fuse(checked.lhs), fuse(checked.rhs)] != [*map(as_read, sides)]:
                raise Invalid(f"its instance {instance} proves another equation")
            confirmed.append(instance)
    return confirmed


def _spread(row: list[Instance]) -> list[Instance]:
    """The first instance with each of the least few values of the greatest arity."""
    firsts = {max(one.arities.values(), default=0): one for one in reversed(row)}
    return [firsts[most] for most in sorted(firsts)[:_REPLAYED_ARITIES]]
