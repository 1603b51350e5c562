"""The parts of a scheme's file, read with no trust in their shape."""

from typing import Any, NamedTuple

from ..certificate import field, numbers
from ..step import Invalid
from .counts import EXCESS, MAX_COUNT, ONE, Count, collected
from .diagrams import Box, Chain, Schematic, validated


class Step(NamedTuple):
    """A use of the rule or lemma `name`, at `counts`, and once for each index under `each`.

    `names` turns the context, with the old side in it, into the diagram so far.
    """

    kind: str
    name: str
    counts: dict[str, Count]
    each: str
    backward: bool
    context: Schematic
    names: list[int]


def read_step(record: Any) -> Step:
    kind = "rule" if isinstance(record, dict) and "rule" in record else "lemma"
    only(record, kind, "counts", "each", "backward", "context", "names")
    counts = {atom: _texts(count) for atom, count in field(record, "counts", dict, {}).items()}
    if ONE in counts or EXCESS in counts:
        raise Invalid("a count can be put only for an arity")
    if type(backward := record.get("backward", False)) is not bool:
        raise Invalid("'backward' must be true or false")
    cited = kind, field(record, kind, str), counts, field(record, "each", str, ONE), backward
    return Step(*cited, read_diagram(record.get("context")), numbers(record.get("names")))


def only(record: Any, *keys: str) -> None:
    if not isinstance(record, dict) or not record.keys() <= set(keys):
        raise Invalid(f"an object with no keys but {', '.join(keys)} was expected")


def read_diagram(record: Any, is_link: bool = False) -> Schematic:
    only(record, "variables", "ports", "boxes", "sqrt", *["chains"] * (not is_link))
    boxes = [
        Box(_texts(over), _rows(legs, int, str), label)
        for over, legs, label in _rows(record.get("boxes", []), list, list, str)
    ]
    chains = [
        Chain(read_diagram(link, is_link=True), *rest)
        for link, *rest in _rows(record.get("chains", []), dict, str, int, int)
    ]
    sqrt = collected((_texts(atoms), k) for atoms, k in _rows(record.get("sqrt", []), list, int))
    variables, ports = _texts(record.get("variables", [])), _rows(record.get("ports", []), int, str)
    return validated(Schematic(variables, ports, tuple(boxes), tuple(chains), sqrt))


def _texts(value: Any) -> tuple[str, ...]:
    if type(value) is not list or len(value) > MAX_COUNT or {*map(type, value)} - {str}:
        raise Invalid(f"a list of at most {MAX_COUNT:,} atoms was expected")
    return tuple(value)


def _rows(value: Any, *kinds: type) -> tuple[Any, ...]:
    if type(value) is not list or any(
        type(row) is not list or tuple(map(type, row)) != kinds for row in value
    ):
        raise Invalid("a part of a diagram has the wrong form")
    return tuple(map(tuple, value))
