"""Tactics that bring one diagram nearer to a normal form."""

from collections.abc import Iterator
from contextlib import suppress

from ...calculus.canonical import canonical_fused
from ...calculus.diagram import Diagram
from ...calculus.fused import Fused
from ...calculus.numbers.labels import label_value
from ..budget import Meter, Stuck
from ..counting.counting import count_out
from ..forms.matrix_forms import (
    Form,
    is_narrow,
    name_of_form,
    parity,
    phase_free_form,
    short_form,
    zero_form,
)
from ..forms.normal_forms import can_settle, form_of, settle
from ..goals import PASS, PROGRESS, PROVED, Goal, Outcome
from ..record.equations import Chain, Equation
from ..record.outline import Trail
from ..search.bidirectional import Trees, rank
from ..search.moves import Move, Moves, shrinking
from ..search.permuting import by_permuting
from ..sums.reduction import contract, reduce
from ..sums.sums import Sum
from ..tables import tables
from .comparing import labels_of

# A permutation is the shorter proof where it takes no more work than this. From d = 7 on, the
# lemmas behind counting are so long that a far dearer permutation still wins.
_PERMUTING_WORK, _PERMUTING_WORK_FROM_7 = 5000, 500_000


class Normalising(Goal):
    """One diagram on its way to a normal form."""

    def __init__(self, diagram: Diagram, moves: Moves, meter: Meter) -> None:
        super().__init__([diagram], moves, meter)
        (self.trail,) = self.trails
        # Each stage so far, as a key of `STAGES`, with the number of steps made before it.
        self.begun = [("fuse", 0)]
        # Where to go back to if the long proof of a general form is past the checker's limit.
        self.retreat = 0, self.trail.now

    @property
    def now(self) -> Fused:
        return self.trail.now.fused

    def begin(self, stage: str, long: bool = False) -> None:
        self.begun.append((stage, len(self.trail.chain.steps)))
        if long:
            self.trail.mark()
            self.retreat = len(self.trail.chain.steps), self.trail.now

    def is_at(self, form: Form) -> bool:
        return canonical_fused(form.fused) == canonical_fused(self.now)

    def arrive(self, form: Form, back: Trail) -> None:
        """Go to a form, by reversing the trail that leads from it to the present diagram."""
        self.trail.follow([back.chain.equation(f"{form.name} form", back.now)], backward=True)


def reduction(goal: Normalising) -> Outcome:
    if name_of_form(goal.now) == ("table" if goal.moves.tables else "cases"):
        return PROVED
    goal.begin("reduce")
    try:
        goal.reduce(goal.trail, contract)
        if not (goal.moves.tables and labels_of(goal.now) and _fits_a_table(goal.now)):
            goal.reduce(goal.trail, reduce)
    except Stuck as error:
        return Outcome("stuck", error.limit, final=True)
    return PROGRESS


def simplification(goal: Normalising) -> Outcome:
    """Take each change of variables that shrinks the diagram, unless a general form comes first."""
    labelled = labels_of(goal.now)
    if goal.moves.tables:
        wanted = not labelled and not _fits_a_table(goal.now)
    elif goal.moves.frobenius and not labelled:
        wanted = not form_of(goal.now) and can_settle(Sum(goal.now, frobenius=True))
    else:
        wanted = True
    return _simplified(goal) if wanted else PASS


def counted_form(goal: Normalising) -> Outcome:
    """Find the form that the matrix has, and reach it by a permutation or else by counting."""
    if goal.moves.tables or not goal.moves.frobenius or labels_of(goal.now) or form_of(goal.now):
        return PASS
    goal.begin("evaluate")
    form = phase_free_form(goal.now, goal.meter.seconds_left)
    if (form is None or form_of(form.fused)) and _simplified(goal) == PROVED:
        return PROVED
    if form is None:
        goal.begin("evaluate")
        goal.meter.look()
        return Outcome("stuck", "width")
    if not (goal.is_at(form) or _permuted(goal, form)):
        goal.begin("count", long=True)
        count_out(goal.trail, goal.meter)
        if not goal.is_at(form):
            count_out(back := Trail(form.fused), goal.meter)
            goal.arrive(form, back)
    return PROVED


def table_form(goal: Normalising) -> Outcome:
    """Go to the table form, and from there to a shorter one if the matrix has one."""
    if not goal.moves.tables:
        return PASS
    if name := form_of(goal.now):
        if name == "zero" and not parity(goal.now):
            goal.trail.follow([_absorbed(goal.now)])
        return PROVED
    goal.begin("tabulate", long=True)
    if not is_narrow(goal.now):
        return Outcome("stuck", "width")
    labels = tables.tabulate(goal.trail, goal.meter)
    if form := short_form(goal.now, [label_value(label, goal.now.dim) for label in labels]):
        tables.tabulate(back := Trail(form.fused), goal.meter)
        goal.arrive(form, back)
    return PROVED


def best_first(goal: Normalising) -> Outcome:
    """Search until a diagram is normal. Otherwise go to the least that was seen."""
    if name_of_form(goal.now):
        return PROVED
    goal.begin("search")
    trees = Trees(goal.moves.successors, [goal.now], goal.meter, wanted=form_of)
    try:
        return PROVED if trees.grow() else Outcome("stuck", final=True)
    finally:
        best = trees.met or min(trees.parents[0], key=rank)
        goal.trail.follow(goal.moves.path(trees.roots[0], trees.path(0, best)))


def _simplified(goal: Normalising) -> Outcome:
    goal.begin("simplify")
    while not form_of(goal.now):
        if not (move := next(_improvements(goal.now, goal.moves, goal.meter), None)):
            return PROGRESS
        goal.trail.follow([goal.moves.expand(goal.now, move)])
    # With tables, the zero form has still to absorb its sqrt.
    return PROGRESS if goal.moves.tables else PROVED


def _improvements(fused: Fused, moves: Moves, meter: Meter) -> Iterator[Move]:
    total, settling = Sum(fused, moves.frobenius, spend=meter), Move("settle", settle)
    if can_settle(total) and form_of(moves.result(fused, settling, meter)):
        yield settling
    for move, result in moves.results(fused, shrinking(total), meter):
        if form_of(result) or rank(result) < rank(fused):
            yield move


def _permuted(goal: Normalising, form: Form) -> bool:
    if form.name == "cases":
        return False
    goal.begin("permute")
    share = _PERMUTING_WORK if goal.now.dim < 7 else _PERMUTING_WORK_FROM_7
    if lemmas := by_permuting(goal.now, form.fused, goal.moves, goal.meter, share):
        goal.trail.follow(lemmas[0])
        goal.trail.follow(lemmas[1], backward=True)
    return bool(lemmas)


def _fits_a_table(fused: Fused) -> bool:
    with suppress(Stuck):
        return is_narrow(fused) and bool(tables.plan(fused))
    return False


def _absorbed(fused: Fused) -> Equation:
    """The lemma that the `zero` form absorbs its `sqrt`, which the rule `root` allows."""
    closed = Fused(fused.dim, 0)
    equation = tables.labelled_lemma(zero_form(closed, 1), zero_form(closed))
    assert equation
    chain = Chain(fused)
    chain.apply(equation, (), fused.boxes[0].legs)
    return chain.equation("absorb sqrt", chain.end())
