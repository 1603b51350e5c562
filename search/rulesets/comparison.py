"""Whether one set of rules is as strong as another."""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

from ...rules.language.schema import Schema
from ..hunt.independence import Status
from .bench import Bench

_RELATIONS = {
    (True, True): "equivalent",
    (True, False): "stronger",
    (False, True): "weaker",
    (False, False): "incomparable",
}


class Comparison(NamedTuple):
    """What the first set makes of each rule of the second, and the second of each of the first."""

    forward: list[Status]
    backward: list[Status]

    @property
    def relation(self) -> str:
        """That of the first set to the second."""
        forward, backward = derives_all(self.forward), derives_all(self.backward)
        return "open" if forward is None or backward is None else _RELATIONS[forward, backward]

    @property
    def arity(self) -> int | None:
        """The arity up to which the relation is shown, or None if it is shown for all."""
        sides = (side for side in self if derives_all(side))
        return least_arity(status for side in sides for status in side)


def compare(bench: Bench, first: Sequence[Schema], second: Sequence[Schema]) -> Comparison:
    def derived(stage: str, premises: Sequence[Schema], goals: Sequence[Schema]) -> list[Status]:
        rules = [schema.rule for schema in premises]
        return [bench.entails(rules, schema) for schema in bench.each(stage, goals)]

    forward = derived("From the first set", first, second)
    return Comparison(forward, derived("From the second set", second, first))


def derives_all(statuses: Sequence[Status]) -> bool | None:
    """None if that is open."""
    verdicts = {status.verdict for status in statuses}
    return False if "independent" in verdicts else None if "open" in verdicts else True


def least_arity(statuses: Iterable[Status]) -> int | None:
    return min((status.arity for status in statuses if status.arity is not None), default=None)
