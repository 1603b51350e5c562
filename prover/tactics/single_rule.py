"""Proofs by one use of one rule, which no reduction would be shorter than."""

from contextlib import suppress

from ...calculus.canonical import canonical_fused
from ...rules.language.elaboration import elaborate
from ...rules.language.shipped import shipped, shipped_set
from ..budget import Stuck, capped
from ..goals import PASS, Equality, Outcome
from ..search.facts import Facts, Missing
from ..search.instances import own_instance

# No use of a rule is looked for in a diagram with more boxes, or with more work.
_MOST_BOXES, _MOST_WORK = 40, 5000


def instance(goal: Equality) -> Outcome:
    """The equation is a rule's own instance, at any arity."""
    for schema in goal.moves.schemas:
        if equation := own_instance(schema, goal.starts[0], goal.starts[1], goal.meter.tick):
            goal.trails[0].follow([equation])
            return goal.outcome()
    return PASS


def lemma(goal: Equality) -> Outcome:
    """The equation is an instance of a fact or a shipped lemma, which the chosen rules give."""
    (lhs, rhs), facts = goal.starts, goal.moves.facts
    # With all of `basic`, a reduction proves each shipped lemma as quickly as its scheme does.
    lemmas = () if goal.moves.polynomial else shipped_set("lemmas")
    sources = {**facts.sources, **{rule.name: facts.by_scheme for rule in lemmas}}
    for name in sources:
        schema = elaborate(shipped()[name], facts.dim)
        if equation := schema and own_instance(schema, lhs, rhs, goal.meter.tick):
            with suppress(Missing):
                goal.trails[0].follow([Facts(facts.schemas, sources).derived(equation)])
                return goal.outcome()
    return PASS


def one_step(goal: Equality) -> Outcome:
    """One side is the other with one rule applied somewhere."""
    moves = goal.moves
    if max(len(side.boxes) for side in goal.starts) > _MOST_BOXES:
        return PASS
    # Where a rule takes a spider apart, not every way is tried. From the other side it only fuses.
    for trail, start, end in zip(goal.trails, goal.starts, goal.starts[::-1], strict=True):
        growth = end.variables + end.size - start.variables - start.size
        wanted, spend = canonical_fused(end), capped(goal.meter.tick, _MOST_WORK)
        with suppress(Stuck):
            for move in moves.matches(start, moves.literal, spend, (growth, growth)):
                if moves.result(start, move, spend) == wanted:
                    trail.follow([moves.expand(start, move)])
                    return goal.outcome()
    return PASS
