"""Rewriting one step at a time, up to the fusion of Z-spiders."""

from collections.abc import Iterable, Sequence
from functools import cached_property
from typing import Any

from ...calculus.canonical import canonical_fused
from ...calculus.clock import tick
from ...calculus.diagram import Diagram, require_diagrams
from ...calculus.errors import InputError
from ...calculus.fused import Fused, fuse
from ...calculus.shown import as_html
from ...calculus.spiders import folded
from ...prover.record.chains import certified
from ...prover.record.outline import Stage
from ...rules.kernel.certificate import Certificate
from ...rules.kernel.checker import Checked, check
from ...rules.language.syntax import Rule
from ...rules.matching.fusion import ANY_GROWTH, matches
from ...rules.matching.hypergraph import Hypergraph
from ...rules.matching.patterns import patterns
from ...rules.matching.uses import Use
from ..explore.rewrites import DEFAULT_MAX_GROWTH
from ..explore.settings import oriented
from .derivation import Derivation

Rules = str | Iterable[str | Rule]


class Step(Derivation):
    """A use of a `rule` in a `direction`, together with the steps that came before it."""

    def __init__(self, start: Diagram, uses: Sequence[Use], result: Diagram) -> None:
        self.start, self._uses, self._result = start, tuple(uses), result
        self.rule, self.direction = uses[-1].rule, uses[-1].direction

    @property
    def result(self) -> Diagram:
        return self._result

    @cached_property
    def _chain(self) -> tuple[Certificate, list[Stage]]:
        return certified(self.start, self.result, self._uses)

    @cached_property
    def _proof(self) -> tuple[Certificate, Checked]:  # pyright: ignore[reportIncompatibleVariableOverride]
        return self._chain[0], check(self._chain[0])

    @cached_property
    def stages(self) -> list[Stage]:
        return self._chain[1]

    def rewrites(self, rules: Rules = "basic", *, max_growth: int = DEFAULT_MAX_GROWTH) -> "Steps":
        """The ways to go on from the result. Each holds the whole derivation so far."""
        return Steps(self >> step for step in rewrites(self.result, rules, max_growth=max_growth))

    def __rshift__(self, then: "Step") -> "Step":
        """These steps and then those, which must start where these end."""
        if not isinstance(then, Step):
            return NotImplemented
        if canonical_fused(fuse(self.result)) != canonical_fused(fuse(then.start)):
            raise InputError("the second step does not start at the result of the first")
        return Step(self.start, self._uses + then._uses, then.result)

    @property
    def summary(self) -> str:
        names = " then ".join(use.rule + ":backward" * use.backward for use in self._uses)
        return f"{names}, from size {self.start.size:,} to size {self.result.size:,}"


class Steps(list[Step]):
    """A list of steps, which a notebook draws with their numbers."""

    _repr_html_ = as_html

    def __getitem__(self, at: Any) -> Any:
        found = super().__getitem__(at)
        return Steps(found) if isinstance(at, slice) else found


def rewrites(
    diagram: Diagram, rules: Rules = "basic", *, max_growth: int = DEFAULT_MAX_GROWTH
) -> Steps:
    """A step for each rule, direction and result, with the smallest results first.

    Rules match up to fusion and in both directions, unless they are named as in `hs:backward`.
    A step adds at most `max_growth` spiders, boxes and legs to the fused diagram.

    >>> from zhx import parse
    >>> step = rewrites(parse("in a; out b; H(a p) H(p q) H(q r) H(r b)", 3), "h4")[0]
    >>> step.rule, step.result
    ('h4', parse('dim 3; in i0; out i0'))
    """
    require_diagrams(diagram)
    host, growth = Hypergraph(fuse(diagram)), (ANY_GROWTH[0], max_growth)
    found: dict[tuple[str, bool, Fused], Step] = {}
    for schema, backward in oriented(rules, diagram.dim, "both"):
        every = (matches(p, host, tick, growth=growth) for p in patterns(schema, backward))
        for match in (match for some in every for match in some):
            result = canonical_fused(match.result())
            if (name := (schema.name, backward, result)) not in found:
                match.check_sound()
                found[name] = Step(diagram, [match.use()], folded(result))
    return Steps(sorted(found.values(), key=lambda step: step.result.size))
