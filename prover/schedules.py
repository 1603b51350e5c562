"""The orders in which tactics are tried, each from the cheapest to the dearest."""

from collections.abc import Callable, Sequence
from functools import partial

from .goals import PASS, Equality, Outcome, pursue
from .tactics import (
    comparing,
    constraints,
    entries,
    forms,
    miters,
    parts,
    reducing,
    searching,
    shrinking,
    single_rule,
)

Schedule = Sequence[Callable[[Equality], Outcome]]


def settle(goal: Equality, schedule: Schedule) -> Outcome:
    """Try to prove a goal, and failing that to refute it, which has a budget of its own."""
    if (outcome := pursue(goal, [Equality.outcome, *schedule])).status != "stuck":
        return outcome
    last = pursue(goal, [comparing.matrices, comparing.models])
    return outcome if last == PASS else last


def _part(goal: Equality) -> Outcome:
    return settle(goal, PART)


_BY_ENTRIES_AND_SEARCH: Schedule = [
    constraints.same_zeros,
    comparing.matrices,
    entries.tables,
    comparing.parity,
    searching.search,
    comparing.models,
    entries.counting,
]
# For an equation that is known to be true, such as the thousands of small ones that a hunt poses.
TRUE: Schedule = [
    single_rule.one_step,
    comparing.label_count,
    reducing.contraction,
    partial(miters.large_circuits, prover=_part),
    reducing.elimination,
    reducing.path_sum,
    partial(parts.parts, prover=_part),
    partial(miters.small_circuits, prover=_part),
    *_BY_ENTRIES_AND_SEARCH,
]
PROVE: Schedule = [
    comparing.small_matrices,
    single_rule.instance,
    single_rule.lemma,
    partial(parts.window, prover=_part),
    *TRUE,
]
# For the components in which two larger diagrams differ.
PART: Schedule = [
    single_rule.one_step,
    comparing.label_count,
    reducing.contraction,
    reducing.elimination,
    reducing.path_sum,
    *_BY_ENTRIES_AND_SEARCH,
]

PATH_SUM = [forms.reduction, forms.simplification, forms.counted_form, forms.table_form]
SIMPLIFY = [
    shrinking.contraction,
    shrinking.regions,
    shrinking.path_sum,
    shrinking.regions,
    shrinking.search,
]
