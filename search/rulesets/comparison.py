"""Whether one set of rules is as strong as another."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from typing import Any

from ...rules.kernel.certificate import Certificate
from ...rules.language.schema import Schema
from ..hunt.independence import Status
from .bench import Bench
from .reports import Report, reach, rows

_RELATIONS = {
    (True, True): "equivalent",
    (True, False): "stronger",
    (False, True): "weaker",
    (False, False): "incomparable",
}


@dataclass(repr=False)
class Comparison(Report):
    """What the first set makes of each rule of the second, and the second of each of the first."""

    forward: list[Status]
    backward: list[Status]
    names: tuple[str, str]

    @property
    def relation(self) -> str:
        """That of the first set to the second."""
        forward, backward = derives_all(self.forward), derives_all(self.backward)
        return "open" if forward is None or backward is None else _RELATIONS[forward, backward]

    @property
    def arity(self) -> int | None:
        """The arity up to which the relation is shown, or None if it is shown for all."""
        sides = (side for side in (self.forward, self.backward) if derives_all(side))
        return least_arity(status for side in sides for status in side)

    @property
    def claim(self) -> str:
        (first, second), relation = self.names, self.relation
        if relation == "open":
            return f"At d = {self.dim}, it is open how {first} compares with {second}."
        word = {"equivalent": "to", "incomparable": "with"}.get(relation, "than")
        extent = f", {reach(self.arity)}" * (relation != "incomparable")
        return f"At d = {self.dim}, {first} is {relation} {word} {second}{extent}."

    def sections(self) -> Iterator[tuple[str, list[Status]]]:
        for statuses, (a, b) in ((self.forward, self.names), (self.backward, self.names[::-1])):
            shown = [one for one in statuses if one.certificates or one.verdict == "open"]
            yield f"From {a}, the other rules of {b}:" + " there are none." * (not shown), shown

    def facts(self) -> dict[str, Any]:
        facts = {"relation": self.relation, "arity": self.arity, "limit": self.limit}
        return facts | {"forward": rows(self.forward), "backward": rows(self.backward)}

    def certificates(self) -> Iterator[tuple[str, Sequence[Certificate]]]:
        for way, statuses in (("forward", self.forward), ("backward", self.backward)):
            yield from ((f"{way}-{one.verdict}-{one.rule}", one.certificates) for one in statuses)


def compare(
    bench: Bench,
    first: Sequence[Schema],
    second: Sequence[Schema],
    names: tuple[str, str] = ("the first set", "the second set"),
) -> Comparison:
    def derived(stage: str, premises: Sequence[Schema], goals: Sequence[Schema]) -> list[Status]:
        rules = [schema.rule for schema in premises]
        return [bench.entails(rules, schema) for schema in bench.each(stage, goals)]

    forward = derived("From the first set", first, second)
    backward = derived("From the second set", second, first)
    return Comparison(bench.dim, bench.limit, forward, backward, names)


def derives_all(statuses: Sequence[Status]) -> bool | None:
    """None if that is open."""
    verdicts = {status.verdict for status in statuses}
    return False if "independent" in verdicts else None if "open" in verdicts else True


def least_arity(statuses: Iterable[Status]) -> int | None:
    return min((status.arity for status in statuses if status.arity is not None), default=None)
