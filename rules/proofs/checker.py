"""The checker. It replays a certificate, with no database and no search."""

from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from functools import lru_cache
from typing import Any

from ...calculus.diagram import Diagram
from ...calculus.errors import TooLarge, quoted
from ...calculus.fused import Box, Fused, fuse
from ...calculus.text import parse
from ..arithmetic import value
from ..elaborate import elaborate
from ..schema import Schema
from ..shipped import SETS, is_shipped, shipped
from ..syntax import Rule, parse_rules
from . import certificate as form
from .certificate import Certificate
from .rewriting import Invalid, Side, State

# Boxes and legs that a replay may handle, and seconds that a matrix may be expected to take.
MAX_WORK = 30_000_000
MAX_MATRIX_SECONDS = 60
MAX_ASSUMPTIONS = 1000
# These two define the power of sqrt that every diagram carries, so any proof may use them.
DEFINITIONS = ("sqrt-def", "isqrt-def")


@dataclass(frozen=True)
class Checked:
    """What a valid certificate shows.

    `rules` names all that it rests on, and `assumptions` has the text of those that are not
    shipped. `steps` counts applications of rules, with each lemma written out wherever it is used.
    """

    verdict: str
    lhs: Diagram
    rhs: Diagram
    rules: tuple[str, ...] = ()
    assumptions: Mapping[str, str] = field(default_factory=dict)
    steps: int = 0
    remark: str = ""


def check(certificate: Certificate) -> Checked:
    """What the certificate shows. Raises an `InputError`, mostly `Invalid`, unless it holds."""
    form.check_version(certificate)
    verdict, dim = form.field(certificate, "verdict", str), form.field(certificate, "dim", int)
    lhs, rhs = (parse(form.field(certificate, key, str), dim, key) for key in ("lhs", "rhs"))
    if (len(lhs.inputs), len(lhs.outputs)) != (len(rhs.inputs), len(rhs.outputs)):
        raise Invalid("the two diagrams differ in their numbers of inputs or outputs")
    if verdict not in VERDICTS:
        raise Invalid(f"no certificate has the verdict {quoted(verdict)}")
    return VERDICTS[verdict](certificate, lhs, rhs)


def stated_rules(certificate: Certificate) -> dict[str, Rule]:
    """The rules that a certificate lists. A shipped name can only mean the shipped rule."""
    texts = form.field(certificate, "assumptions", dict, {})
    if len(texts) > MAX_ASSUMPTIONS:
        raise TooLarge(f"more than the limit of {MAX_ASSUMPTIONS:,} assumptions")
    known = dict(shipped())
    for name in texts:
        if name in known or name in SETS:
            raise Invalid(f"an assumption cannot take the shipped name {name}")
        rules = parse_rules(form.field(texts, name, str), f"assumption {quoted(name)}")
        if [rule.name for rule in rules] != [name]:
            raise Invalid(f"the assumption {quoted(name)} must be the one rule of that name")
        known[name] = rules[0]
    names = form.field(certificate, "rules", list)
    for name in names:
        if not isinstance(name, str) or name not in known:
            raise Invalid("it lists a rule that is neither shipped nor among its assumptions")
    return {name: known[name] for name in names}


def _proved(certificate: Certificate, lhs: Diagram, rhs: Diagram) -> Checked:
    replay = Replay(lhs.dim, stated_rules(certificate))
    for number, record in enumerate(form.field(certificate, "equations", list), 1):
        with _within(f"equation {number}"):
            replay.admit(record)
    steps = replay.prove(fuse(lhs), fuse(rhs), form.field(certificate, "proof", dict))
    _check_soundness(replay.assumed)
    used = sorted(replay.used - set(DEFINITIONS))
    assumptions = {schema.name: schema.rule.standalone for schema, _, _ in replay.assumed}
    return Checked("proved", lhs, rhs, tuple(used), assumptions, steps)


def _unequal(certificate: Certificate, lhs: Diagram, rhs: Diagram) -> Checked:
    from ...calculus.semantics import matrix

    row, column = form.numbers(certificate.get("entry"), 2)
    if not (0 <= row < lhs.dim ** len(lhs.outputs) and 0 <= column < lhs.dim ** len(lhs.inputs)):
        raise Invalid("the matrices have no such entry")
    _afford(*(sides := [entry_of(fuse(side), row, column) for side in (lhs, rhs)]))
    left, right = (matrix(side)[0, 0] for side in sides)
    if left == right:
        raise Invalid(f"both matrices have {left} in row {row}, column {column}")
    remark = f"in row {row}, column {column} the left side is {left} and the right side is {right}"
    return Checked("unequal", lhs, rhs, remark=remark)


def _underivable(certificate: Certificate, lhs: Diagram, rhs: Diagram) -> Checked:
    from ..underivable import verify

    return verify(certificate, lhs, rhs)


# How the certificate of each verdict is checked, once its two diagrams are read.
VERDICTS: dict[str, Callable[[Certificate, Diagram, Diagram], Checked]] = {
    "proved": _proved,
    "unequal": _unequal,
    "underivable": _underivable,
}


class Replay:
    """The equations admitted so far: instances of rules, and lemmas proved from earlier ones."""

    def __init__(self, dim: int, rules: Mapping[str, Rule]) -> None:
        self.dim = dim
        self.rules = {**rules, **{name: shipped()[name] for name in DEFINITIONS}}
        self.equations: list[tuple[Side, Side, int]] = []
        self.used: set[str] = set()
        self.assumed: list[tuple[Schema, Fused, Fused]] = []
        self.work = 0

    def admit(self, record: Any) -> None:
        if isinstance(record, dict) and "rule" in record:
            (lhs, rhs), steps = self._instance(record), 1
        else:
            sides = (form.field(record, key, dict) for key in ("lhs", "rhs"))
            lhs, rhs = (form.read_side(side, self.dim) for side in sides)
            steps = self.prove(lhs, rhs, form.field(record, "proof", dict))
        self.equations.append((Side(lhs), Side(rhs), steps))

    def prove(self, lhs: Fused, rhs: Fused, proof: dict[str, Any]) -> int:
        """Rewrite both sides, see that they meet, and count the applications of rules."""
        self._spend(30 * (lhs.variables + rhs.variables))
        ends, count = [State(lhs), State(rhs)], 0
        for state, key in zip(ends, ("left", "right"), strict=True):
            steps = form.field(proof, key, list)
            # Paid for first, so that a proof past the limit is refused before it is replayed.
            self._spend(sum(a.size + b.size for a, b, _ in map(self._cited, steps)))
            for number, step in enumerate(steps, 1):
                try:
                    count += self.step(state, step)
                except Invalid as error:
                    raise Invalid(f"step {number} from the {key}: {error.cause}") from None
        pairs = (form.numbers(pair, 2) for pair in form.field(proof, "meet", list))
        if not ends[0].equals(ends[1], {pair[0]: pair[1] for pair in pairs}):
            raise Invalid("the steps from the left and from the right do not meet")
        return min(count, 10**18)

    def _cited(self, step: Any) -> tuple[Side, Side, int]:
        if type(step) is not list or len(step) not in (4, 6) or type(step[0]) is not int:
            raise Invalid("a step is not of the form [equation, ports, old, new]")
        if not 0 < abs(step[0]) <= len(self.equations):
            raise Invalid("a step cites no earlier equation")
        lhs, rhs, steps = self.equations[abs(step[0]) - 1]
        return (lhs, rhs, steps) if step[0] > 0 else (rhs, lhs, steps)

    def step(self, state: State, step: list[Any]) -> int:
        source, target, steps = self._cited(step)
        ports, old, new = map(form.numbers, step[1:4])
        boxes, positions = step[4:] or ([], [])
        if type(boxes) is not list or type(positions) is not list:
            raise Invalid("what a split variable holds must be two lists")
        boxes = [form.read_box(box, self.dim) for box in boxes]
        state.unplug(source, ports, old, boxes, [form.numbers(pair, 2) for pair in positions])
        self._spend(state.plug(target, ports, new))
        return steps

    def _instance(self, record: dict[str, Any]) -> tuple[Fused, Fused]:
        name, arities = form.field(record, "rule", str), form.field(record, "arities", dict, {})
        if name not in self.rules:
            raise Invalid(f"the rule {quoted(name)} is not among those that the certificate lists")
        schema = elaborate(self.rules[name], self.dim)
        if schema is None or not schema.admits(arities):
            raise Invalid(f"rule {name} has no such instance at d = {self.dim}")
        sizes = [value(side.size, arities) for side in (schema.lhs, schema.rhs)]
        self._spend(30 * (sum(sizes) + len(schema.boundary) + sum(arities.values())))
        labels = form.field(record, "labels", dict, {})
        symbols = tuple((symbol, form.field(labels, symbol, str)) for symbol in labels)
        lhs, rhs = instance(schema, tuple(arities.items()), symbols)
        self.used.add(name)
        if not is_shipped(schema.rule):
            self.assumed.append((schema, lhs, rhs))
        return lhs, rhs

    def _spend(self, work: int) -> None:
        self.work += work
        if self.work > MAX_WORK:
            raise TooLarge(f"replaying it is past the limit of {MAX_WORK:,} boxes and legs")


@lru_cache(maxsize=1024)
def instance(
    schema: Schema, arities: tuple[tuple[str, int], ...], labels: tuple[tuple[str, str], ...] = ()
) -> tuple[Fused, Fused]:
    """The fused sides of a rule at these arities, with labels put in for its symbols."""

    def filled(side: Fused) -> Fused:
        from ...calculus.labels import substitute

        boxes = (Box(legs, r and substitute(r, dict(labels), side.dim)) for legs, r in side.boxes)
        return replace(side, boxes=tuple(boxes))

    lhs, rhs = map(fuse, schema.instance(dict(arities)))
    return (filled(lhs), filled(rhs)) if labels else (lhs, rhs)


def entry_of(fused: Fused, row: int, column: int) -> Fused:
    """The diagram of one entry: each wire x is held at its digit k by a sum of w^(t(x - k))."""
    dim, wires = fused.dim, fused.outputs + fused.inputs
    if dim * len(wires) > MAX_WORK // 30:
        raise TooLarge("the diagram has too many wires for one of its entries to be found")
    index, boxes = row * dim ** len(fused.inputs) + column, []
    for t, x in enumerate(reversed(wires), fused.variables):
        index, digit = divmod(index, dim)
        boxes += [Box((x, t)), *[Box((t,))] * (-digit % dim)]
    sqrt = fused.sqrt + len(boxes) - 2 * len(wires)
    return Fused(dim, fused.variables + len(wires), (), (), (*fused.boxes, *boxes), sqrt)


def _check_soundness(assumed: list[tuple[Schema, Fused, Fused]]) -> None:
    """Compare matrices: for each instance that was used, and for the small ones of its rule."""
    if not assumed:
        return
    from ...calculus.semantics import matrix
    from ..soundness import check_sound

    _afford(*(side for _, *sides in assumed for side in sides))
    for schema, lhs, rhs in assumed:
        if matrix(lhs) != matrix(rhs):
            raise Invalid(f"the assumption {schema.name} is unsound at d = {schema.dim}")
    for schema, _, _ in assumed:
        check_sound(schema)


def _afford(*diagrams: Fused) -> None:
    from ...calculus.semantics import estimate

    seconds = 0.0
    for diagram in diagrams:
        if (seconds := seconds + estimate(diagram).seconds) > MAX_MATRIX_SECONDS:
            raise TooLarge(f"its matrices would take more than the limit of {MAX_MATRIX_SECONDS} s")


@contextmanager
def _within(place: str) -> Iterator[None]:
    try:
        yield
    except Invalid as error:
        raise Invalid(f"{place}: {error.cause}") from None
