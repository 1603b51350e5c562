"""An attempt at a normal form: how far a strategy came, with its checked proof."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property, partial
from itertools import groupby

from ...calculus.canonical import key
from ...calculus.diagram import Diagram
from ...calculus.fused import fuse, unfuse
from ...calculus.shown import as_html
from ...rules.kernel.certificate import Certificate
from ...rules.kernel.checker import Checked, admitted, check
from ..budget import LIMITS
from ..circuits.trails import trail_of
from ..record.outline import Stage, Stretch, Trail, outlined, stretches
from ..tables.tables import MOST_WIDTH
from .matrix_forms import MOST_DIM, MOST_ENTRIES, is_narrow, name_of_form
from .normal_forms import obstacles

STAGES = {
    "fuse": "unfold X and P, and fuse all Z-spiders",
    "reduce": "eliminate the inner variables that a constraint fixes",
    "evaluate": "find the matrix, and from it the form to aim for",
    "simplify": "take each change of variables that shrinks the diagram",
    "permute": "permute the summands into those of the form",
    "count": "work out each entry by cases, and gather the entries into the form",
    "tabulate": "turn each box into a table of labels, multiply the tables and sum them out",
    "search": "try moves that may enlarge the diagram",
    "rewrite": "apply the given rules in their order",
}


@dataclass(frozen=True)
class Attempt:
    """How far a strategy brought `start`. The outcome is `normal`, `stuck` or `budget`.

    `form` names the normal form, `obstacles` say what keeps the result from being one, and `limit`
    is the key in `budget.LIMITS` of what ran out. `stage` is the key in `STAGES` of where
    an attempt stopped short. The certificate shows that start = result.
    """

    strategy: str
    start: Diagram
    result: Diagram
    outcome: str
    form: str | None
    obstacles: tuple[str, ...]
    limit: str | None
    certificate: Certificate
    checked: Checked
    # The stages, where they are rewrites of the diagram as it is drawn.
    rewrites: tuple[Stage, ...] = field(default=(), repr=False)
    stage: str | None = None
    # Each named stage, with the number of the certificate's steps that were made before it.
    begun: tuple[tuple[str, int], ...] = field(default=(("fuse", 0),), repr=False)

    _repr_html_ = as_html

    @cached_property
    def _stretches(self) -> list[Stretch]:
        return stretches(self.certificate, admitted(self.certificate))

    @cached_property
    def stages(self) -> list[Stage]:
        return list(self.rewrites) or [stretch.stage for stretch in self._stretches]

    @property
    def course(self) -> list[tuple[str, int]]:
        """The named stages in their order, each with its number of moves in the chain.

        The stage at which the attempt stopped comes last, even if it made no move.
        """
        if self.rewrites:
            names = ["rewrite"] * (len(self.rewrites) - 1)
        else:
            latest = self.begun[::-1]
            ends = (stretch.last for stretch in self._stretches[1:])
            names = [next((name for name, k in latest if k < end), "fuse") for end in ends]
        course = [(name, len([*moves])) for name, moves in groupby(names)]
        return [*course, (self.stage, 0)] if self.stage and [self.stage] != names[-1:] else course

    @property
    def remark(self) -> str:
        if self.form:
            return f"the {self.form} form"
        why = "; ".join([LIMITS[self.limit]] if self.limit else self.obstacles)
        if self.limit == "width":
            why = _too_wide(self.result, self.stage)
        return f"{why} (at the stage '{self.stage}')" if self.stage else why

    def __repr__(self) -> str:
        return f"<{self.outcome}: {self.remark}>"


def _too_wide(diagram: Diagram, stage: str | None) -> str:
    dim, wires = diagram.dim, len(diagram.inputs + diagram.outputs)
    if dim > MOST_DIM or (stage == "tabulate" and dim not in MOST_WIDTH):
        most = max(MOST_WIDTH) if stage == "tabulate" else MOST_DIM
        return f"the general forms are built only up to d = {most}"
    if not is_narrow(fuse(diagram)):
        return f"the matrix has {dim}^{wires} entries, which is past the limit of {MOST_ENTRIES}"
    if stage == "tabulate":
        return f"a table would have more than the limit of {MOST_WIDTH[dim]} variables"
    return "the inside of the diagram is too wide for its matrix to be found"


def concluded(
    strategy: str,
    start: Diagram,
    result: Diagram,
    trail: Trail,
    limit: str | None,
    begun: Sequence[tuple[str, int]],
) -> Attempt:
    """The attempt whose trail leads from the start to the result, once the checker agrees."""
    certificate, _ = outlined(start, result, trail, trail_of(result))
    checked, fused = check(certificate), fuse(result)
    drawn = strategy == "rules" and key(result) != key(unfuse(fused))
    made = partial(Attempt, strategy, start, result, begun=(*begun,))
    if not drawn and (form := name_of_form(fused)):
        return made("normal", form, (), None, certificate, checked)
    blocks = ["an X, a P, or Z-spiders that are not fused"] * drawn + obstacles(fused)
    outcome = "budget" if limit else "stuck"
    return made(outcome, None, (*blocks,), limit, certificate, checked, stage=begun[-1][0])
