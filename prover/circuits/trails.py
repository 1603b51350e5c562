"""A reduction with its steps written down, within a budget."""

from collections.abc import Callable

from ...calculus.diagram import Diagram
from ..budget import TOO_MUCH, Exhausted, Meter, Stuck
from ..record.equations import as_read
from ..record.outline import Trail
from ..sums.reduction import Observer, contract
from ..sums.sums import Sum
from .path_sums import is_stabiliser, reduce_circuit, reduce_linearly, reduce_state
from .phases import PhaseSum

Reduction = Callable[[Sum, Observer], object]

# A polynomial may grow to this many monomials more than twice those that it began with.
MOST_GROWTH = 5000
_ORDINARY = 250
# A circuit's reduction may do this much work for each monomial before it is charged.
_ALLOWANCE = 100


def trail_of(diagram: Diagram) -> Trail:
    return Trail(as_read(diagram))


def is_overgrown(trail: Trail) -> bool:
    return len(set(trail.now.fused.boxes)) > MOST_GROWTH + len(trail.chain.start.boxes)


def reduce_trail(
    trail: Trail, reduction: Reduction, frobenius: bool, meter: Meter, labels: bool = False
) -> None:
    """Reduce the diagram at the end of a trail. If the budget runs out, it keeps the moves made.

    With `labels`, the rules of that set are used on the labelled boxes.
    """
    try:
        total = (PhaseSum if labels else Sum).along(trail, frobenius)
        reduce_sum(total, reduction, meter, lambda move: trail.note(move, len(total.at)))
    except (Exhausted, *TOO_MUCH):
        # The clock can stop a move halfway, and then only the steps say where it has come to.
        trail.rest(trail.chain.end())
        raise
    trail.rest(total.named())


def reduce_sum(total: Sum, reduction: Reduction, meter: Meter, observe: Observer) -> None:
    """Reduce a sum, and charge the meter. Raises `Stuck("size")` if it grows too much."""
    most, variables = MOST_GROWTH + 2 * total.size, len(total.at)
    # Contracting never adds a monomial, so a long circuit is not charged for its ordinary moves.
    free = _ORDINARY if reduction is contract else 0
    allowance = (
        _ALLOWANCE * total.size
        if reduction in (reduce_circuit, reduce_linearly, reduce_state)
        else 0
    )

    def spend(work: int) -> None:
        nonlocal allowance
        if total.size > most:
            raise Stuck("size")
        allowance -= work
        (meter.tick if work < free or allowance > 0 else meter)(work)

    # The reduction of a stabiliser diagram takes polynomial time, so only the clock limits it.
    total.spend = meter.tick if allowance and is_stabiliser(total) else spend
    if allowance:
        meter.gauge = lambda: (max(0, variables - len(total.at)), variables)
    try:
        reduction(total, observe)
    finally:
        meter.gauge = None
