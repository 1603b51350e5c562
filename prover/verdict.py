"""The prover's answer to one equation."""

from dataclasses import dataclass, field
from functools import cached_property

from ..calculus.diagram import Diagram
from ..calculus.numbers import Number
from ..calculus.shown import as_html
from ..rules.kernel.certificate import Certificate
from ..rules.kernel.checker import Checked
from ..rules.language.syntax import Rule
from .record.outline import Stage, stages


@dataclass(frozen=True)
class Verdict:
    """The answer to whether lhs = rhs: `proved`, `unequal`, `underivable` or `open`.

    All but `open` come with a certificate that the checker has accepted, and with what it said.
    `entry` is the row and column at which unequal diagrams differ, and `missing_sqrt` is the k
    with lhs = sqrt^k rhs, if there is one.

    A proof up to a phase or a scalar has its exact `factor`. Its `rhs` is then the right side that
    was given, times that factor.

    `limit` is the key in `budget.LIMITS` of what ended an open search, and `ends` has the two
    reduced diagrams that it could not join. Where one circuit followed by the inverse of the other
    was being reduced, `unreduced` is what was left of that. `missing` names the shipped rules
    whose equations the prover lacked.
    """

    verdict: str
    lhs: Diagram
    rhs: Diagram
    remark: str = ""
    certificate: Certificate | None = None
    checked: Checked | None = None
    entry: tuple[int, int] | None = None
    missing_sqrt: int | None = None
    limit: str | None = None
    ends: tuple[Diagram, ...] = ()
    work: int = 0
    factor: Number | None = None
    unreduced: Diagram | None = None
    # The rules that the prover was allowed to use.
    rules: tuple[Rule, ...] = field(default=(), compare=False)
    missing: tuple[str, ...] = ()

    _repr_html_ = as_html

    @cached_property
    def stages(self) -> list[Stage]:
        """A proof as a chain of diagrams, by its large moves."""
        return stages(self.certificate) if self.certificate and self.verdict == "proved" else []

    def __repr__(self) -> str:
        return f"<{self.verdict}: {self.remark}>"
