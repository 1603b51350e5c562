"""The named stages of an attempt at a normal form, and the order in which `path-sum` takes them."""

from collections.abc import Iterator

from ..calculus.canonical import canonical_fused
from ..calculus.fused import Fused
from ..calculus.numbers.labels import label_value
from .budget import Exhausted, Meter
from .circuits.trails import reduce_trail
from .counting.counting import count_out
from .forms.matrix_forms import (
    Form,
    is_narrow,
    name_of_form,
    parity,
    phase_free_form,
    short_form,
    zero_form,
)
from .forms.normal_forms import can_settle, form_of, settle
from .record.equations import Chain, Equation
from .record.outline import Trail
from .search.bidirectional import Tree, rank
from .search.moves import Move, Moves, shrinking
from .search.permuting import by_permuting
from .sums.reduction import contract, reduce
from .sums.sums import Sum
from .tables import tables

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
# A permutation is the shorter proof where it takes no more work than this. From d = 7 on, the
# lemmas behind counting are so long that a far dearer permutation still wins.
_PERMUTING_WORK, _PERMUTING_WORK_FROM_7 = 5000, 500_000


class Course:
    """A trail on its way to a normal form. `stage` is the key in `STAGES` of what it is doing."""

    def __init__(self, trail: Trail, moves: Moves, meter: Meter) -> None:
        self.trail, self.moves, self.meter = trail, moves, meter
        # Each stage so far, with the number of steps that were made before it.
        self.begun = [("fuse", 0)]
        self.labels = moves.frobenius and tables.has_label_rules(moves.rules)
        # Where to go back to if the long proof of a general form is past the checker's limit.
        self.retreat = 0, trail.now

    @property
    def stage(self) -> str:
        return self.begun[-1][0]

    @stage.setter
    def stage(self, name: str) -> None:
        self.begun.append((name, len(self.trail.chain.steps)))

    @property
    def now(self) -> Fused:
        return self.trail.now.fused

    def path_sum(self) -> None:
        if not self.moves.polynomial:
            return
        if name_of_form(self.now) == ("table" if self.labels else "cases"):
            return
        self.stage = "reduce"
        reduce_trail(self.trail, contract, self.moves.frobenius, self.meter)
        labelled = any(box.label for box in self.now.boxes)
        if not (labelled and self.labels and self._fits_a_table()):
            reduce_trail(self.trail, reduce, self.moves.frobenius, self.meter)
        if self.labels:
            self._with_labels(labelled)
        elif labelled or not self.moves.frobenius:
            self._simplify()
        elif not form_of(self.now):
            self._phase_free()

    def best_first(self) -> None:
        """Search until a diagram is normal. Otherwise go to the least that was seen."""
        try:
            self.path_sum()
        except Exhausted as error:
            if error.args != ("width",):
                raise
        if name_of_form(self.now):
            return
        self.stage = "search"
        tree = Tree(self.moves, self.now, self.meter)
        best = tree.root
        try:
            while tree.frontier and not form_of(best):
                for fused in tree.grow():
                    if form_of(fused):
                        best = fused
                        break
                    best = min(best, fused, key=rank)
        finally:
            self.trail.follow(self.moves.path(tree.root, tree.path(best)))

    def _simplify(self) -> None:
        self.stage = "simplify"
        while not form_of(self.now) and (move := next(self._improvements(), None)):
            self.trail.follow([self.moves.expand(self.now, move)])

    def _improvements(self) -> Iterator[Move]:
        fused, moves, meter = self.now, self.moves, self.meter
        total, settling = Sum(fused, moves.frobenius, spend=meter), Move("settle", settle)
        if can_settle(total) and form_of(moves.result(fused, settling, meter)):
            yield settling
        for move, result in moves.results(fused, shrinking(total), meter):
            if form_of(result) or rank(result) < rank(fused):
                yield move

    def _phase_free(self) -> None:
        if can_settle(Sum(self.now, frobenius=True)):
            self._simplify()
            if form_of(self.now):
                return
        self.stage = "evaluate"
        form = phase_free_form(self.now)
        if form is None or form_of(form.fused):
            self._simplify()
        if form_of(self.now):
            return
        if form is None:
            self.stage = "evaluate"
            raise Exhausted("width")
        if not (self._is(form) or self._permuted(form)):
            self._begin("count")
            count_out(self.trail, self.meter)
            if not self._is(form):
                count_out(back := Trail(form.fused), self.meter)
                self._arrive(form, back)

    def _permuted(self, form: Form) -> bool:
        if form.name == "cases":
            return False
        self.stage = "permute"
        share = _PERMUTING_WORK if self.now.dim < 7 else _PERMUTING_WORK_FROM_7
        if lemmas := by_permuting(self.now, form.fused, self.moves, self.meter, share):
            self.trail.follow(lemmas[0])
            self.trail.follow(lemmas[1], backward=True)
        return bool(lemmas)

    def _with_labels(self, labelled: bool) -> None:
        if not labelled and not self._fits_a_table():
            self._simplify()
        if name := form_of(self.now):
            if name == "zero" and not parity(self.now):
                self.trail.follow([_absorbed(self.now)])
            return
        self._begin("tabulate")
        if not is_narrow(self.now):
            raise Exhausted("width")
        labels = tables.tabulate(self.trail, self.meter)
        if form := short_form(self.now, [label_value(label, self.now.dim) for label in labels]):
            tables.tabulate(back := Trail(form.fused), self.meter)
            self._arrive(form, back)

    def _fits_a_table(self) -> bool:
        try:
            return is_narrow(self.now) and bool(tables.plan(self.now))
        except Exhausted:
            return False

    def _begin(self, stage: str) -> None:
        self.trail.mark()
        self.stage, self.retreat = stage, (len(self.trail.chain.steps), self.trail.now)

    def _is(self, form: Form) -> bool:
        return canonical_fused(form.fused) == canonical_fused(self.now)

    def _arrive(self, form: Form, back: Trail) -> None:
        """Go to a form, by reversing the trail that leads from it to the present diagram."""
        self.trail.follow([back.chain.equation(f"{form.name} form", back.now)], backward=True)


def _absorbed(fused: Fused) -> Equation:
    """The lemma that the `zero` form absorbs its `sqrt`, which the rule `root` allows."""
    closed = Fused(fused.dim, 0)
    equation = tables.labelled_lemma(zero_form(closed, 1), zero_form(closed))
    assert equation
    chain = Chain(fused)
    chain.apply(equation, (), fused.boxes[0].legs)
    return chain.equation("absorb sqrt", chain.end())
