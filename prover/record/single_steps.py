"""The single uses of rules behind a large move of a proof, with every lemma written out."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import islice
from typing import Any, NamedTuple

from ...calculus.errors import InputError
from ...calculus.fused import Fused, fuse
from ...calculus.text import parse
from ...rules.kernel import certificate as form
from ...rules.kernel.certificate import Certificate
from ...rules.kernel.checker import admitted
from ...rules.kernel.step import Side, State
from ...rules.language.elaboration import elaborate
from ...rules.matching.uses import Use
from .equations import Named
from .outline import Stage, stretches

# A part of a move has at most this many steps, and its diagrams about this size together.
_MOST_STEPS, _MOST_SIZE = 2000, 400_000


class LargeMove(NamedTuple):
    """A stage of a proof, the uses of rules that lead to it, and in how many parts they open."""

    stage: Stage
    uses: int
    parts: int


class _Citation(NamedTuple):
    """An equation, negative if used backwards, with the context that its sides plug into."""

    number: int
    context: Fused
    ports: tuple[int, ...]


class SingleSteps:
    """Opens the moves of a proof that holds. Move k leads to stage k, so they count from 1."""

    def __init__(self, certificate: Certificate) -> None:
        if certificate["verdict"] != "proved":
            raise InputError(f"only a proof has steps, and this is {certificate['verdict']}")
        self.certificate, self.replay = certificate, admitted(certificate)
        self.sides = [fuse(parse(certificate[key], certificate["dim"])) for key in ("lhs", "rhs")]
        self.stretches = stretches(certificate, self.replay)
        self.counts = self._counts(certificate["proof"])
        self.lemmas: dict[int, list[_Citation]] = {}
        self.moves = [self._move(number) for number in range(len(self.stretches))]

    def uses(self, move: int, part: int = 1) -> list[Use]:
        if not 0 < move < len(self.moves):
            raise InputError(
                f"the moves of this proof are numbered from 1 to {len(self.moves) - 1}"
            )
        if not 0 < part <= self.moves[move].parts:
            raise InputError(f"move {move} has the parts 1 to {self.moves[move].parts}")
        (_, first, last), each = self.stretches[move], self.each(move)
        skip = (part - 1) * each
        while first < last and skip >= self.counts[first]:
            first, skip = first + 1, skip - self.counts[first]
        wanted = range(first, min(last, first + each))
        cited = self._citations(self.sides, self.certificate["proof"], wanted)
        return list(islice(self._written_out(cited, skip), each))

    def each(self, move: int) -> int:
        """The number of steps in each part of this move, but the last."""
        size = max(stretch.stage.diagram.size for stretch in self.stretches[move - 1 : move + 1])
        return max(1, min(_MOST_STEPS, _MOST_SIZE // (size + 100)))

    def _move(self, number: int) -> LargeMove:
        stage, first, last = self.stretches[number]
        uses = sum(self.counts[first:last])
        return LargeMove(stage, uses, -(-uses // self.each(number)) if uses else 1)

    def _counts(self, proof: dict[str, Any]) -> list[int]:
        return [self._count(step[0]) for step in proof["left"] + proof["right"][::-1]]

    def _count(self, number: int) -> int:
        return self.replay.equations[abs(number) - 1][2]

    def _citations(
        self, sides: Sequence[Fused], proof: dict[str, Any], wanted: range
    ) -> list[_Citation]:
        """The wanted steps of a proof, counted along it from its left side to its right."""
        found: dict[int, _Citation] = {}
        total = len(proof["left"]) + len(proof["right"])
        for start, key, sign in zip(sides, ("left", "right"), (1, -1), strict=True):
            state = State(start)
            for done, (number, ports, old, new, *split) in enumerate(proof[key]):
                old_side, new_side = self.replay.equations[abs(number) - 1][:2][:: _sign(number)]
                boxes, positions = split or ([], [])
                moved = [form.read_box(box, start.dim) for box in boxes]
                state.unplug(old_side, ports, old, moved, positions)
                if (place := done if sign > 0 else total - 1 - done) in wanted:
                    context = Named.now(start, state)
                    name = {variable: k for k, variable in enumerate(context.names)}
                    met = tuple(name[port] for port in ports)
                    found[place] = _Citation(sign * number, context.fused, met)
                state.plug(new_side, ports, new)
        return [found[place] for place in wanted]

    def _written_out(self, cited: Sequence[_Citation], skip: int) -> Iterator[Use]:
        for number, context, ports in cited:
            if skip >= self._count(number):
                skip -= self._count(number)
                continue
            record = self.certificate["equations"][abs(number) - 1]
            if "rule" in record:
                schema = elaborate(self.replay.rules[record["rule"]], context.dim)
                assert schema
                given = (tuple(record.get(key, {}).items()) for key in ("arities", "labels"))
                yield Use(schema, number < 0, next(given), next(given), context, ports)
            else:
                inner = self._lemma(abs(number))[:: _sign(number)]
                placed = [_within(context, ports, one, _sign(number)) for one in inner]
                yield from self._written_out(placed, skip)
            skip = 0

    def _lemma(self, number: int) -> list[_Citation]:
        if number not in self.lemmas:
            proof = self.certificate["equations"][number - 1]["proof"]
            sides = [side.fused for side in self.replay.equations[number - 1][:2]]
            every = range(len(proof["left"]) + len(proof["right"]))
            self.lemmas[number] = self._citations(sides, proof, every)
        return self.lemmas[number]


def _sign(number: int) -> int:
    return 1 if number > 0 else -1


def _within(context: Fused, ports: Sequence[int], inner: _Citation, sign: int) -> _Citation:
    """A step of a lemma's proof, in the context where the lemma is used."""
    # The step's own ports ride along as further outputs, so that fusing renames them too.
    extra = tuple(range(context.variables, context.variables + len(inner.ports)))
    outer = replace(context, variables=context.variables + len(extra))
    outer = replace(outer, outputs=context.outputs + extra)
    side = Side(replace(inner.context, outputs=inner.context.outputs + inner.ports))
    state = State(outer)
    state.plug(side, (*ports, *extra), range(outer.variables, outer.variables + len(side.inner)))
    whole, count = Named.now(outer, state).fused, len(context.outputs)
    placed = replace(whole, outputs=whole.outputs[:count])
    return _Citation(sign * inner.number, placed, whole.outputs[count:])
