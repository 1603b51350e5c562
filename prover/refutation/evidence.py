"""What is known of whether two diagrams have one matrix, and the ways of finding out."""

from collections.abc import Callable, Sequence
from contextlib import suppress
from functools import partial

from ...calculus.fused import Fused
from ...calculus.numbers import Number
from ...rules.kernel.entries import entry_of
from ..budget import DEFAULT_WORK, Meter, OutOfWork
from .comparison import (
    TOLERANCE,
    Witness,
    are_close,
    compare,
    float_difference,
    has_decimals,
    is_phase,
    value,
)
from .witnesses import differing_entry, differing_input, differing_support

# A matrix may be expected to take this many seconds before a proof is tried, and after.
_SECONDS_BEFORE, _SECONDS_AFTER = 1.0, 20.0
# Before a proof is tried, only matrices with so many entries, and of so many boxes, are compared.
FEW_ENTRIES, _FEW_BOXES = 2**12, 1000


class Evidence:
    """Each way of comparing adds what it finds.

    `equal` says that the matrices are known to be equal, `witness` is an entry at which they
    differ, and `factor` is the f other than 1 with left = f * right. `rounded` says that they
    differ exactly, but not in floating point.
    """

    def __init__(
        self, meter: Meter, matrices: bool = True, up_to: str | None = None, equal: bool = False
    ) -> None:
        """With `up_to`, a factor of that kind ends the attempt, and needs no witness."""
        self.meter, self.matrices, self.up_to, self.equal = meter, matrices, up_to, equal
        self.witness: Witness | None = None
        self.factor: Number | None = None
        self.rounded = self.compared = self.decimals = self.unevaluated = False

    @property
    def proportional(self) -> bool:
        """Whether the factor is of the kind that was allowed."""
        return self.allows(self.factor)

    def allows(self, factor: Number | None) -> bool:
        if factor is None or self.up_to is None:
            return False
        return self.up_to == "scalar" or is_phase(factor)

    def settled(self) -> bool:
        return self.proportional or self.witness is not None

    @property
    def impasse(self) -> str | None:
        """The key in `LIMITS` of why they seem to differ, if no entry can show it."""
        if self.rounded:
            return "rounding"
        proportional = self.factor is not None and (self.compared or not self.matrices)
        return "entry" if proportional or self.unevaluated else None

    def compare_early(self, left: Fused, right: Fused) -> None:
        """Compare small matrices. Where a factor is wanted, the reduction finds it more surely."""
        if self.equal or not self.matrices:
            return
        self.decimals = has_decimals(left, right)
        small = len(left.boxes) + len(right.boxes) <= _FEW_BOXES
        narrow = left.dim ** len(left.inputs + left.outputs) <= FEW_ENTRIES
        if small and narrow and not self.up_to:
            self._compare(left, right, _SECONDS_BEFORE)

    def compare_late(self, left: Fused, right: Fused) -> None:
        """Compare two reduced diagrams, once: their matrices, or else some of their entries."""
        if not (self.equal or self.compared or self.settled()) and self.matrices:
            self.compared = True
            if not self._compare(left, right, _SECONDS_BEFORE):
                # A circuit that did not reduce is run on inputs, for most of its entries are zero.
                wires = len(left.inputs + left.outputs)
                if left.inputs and max(left.variables, right.variables) > 3 * wires:
                    self._search(partial(differing_input, left, right, (), self._differ))
                else:
                    self._search(partial(differing_entry, left, right, self._differ))
                if not self.witness and not self._compare(left, right, _SECONDS_AFTER):
                    self._compare_floats(left, right)

    def compare_runs(self, left: Fused, right: Fused) -> None:
        """Run two circuits on some inputs, which often shows a difference sooner than the miter."""
        if self.matrices and left.inputs and not (self.equal or self.decimals or self.settled()):
            self._search(partial(differing_support, left, right))

    def compare_circuits(self, sides: Sequence[Fused], miter: Sequence[Fused]) -> None:
        """Look for an input on which two circuits differ, guided by what is left of their miter."""
        if self.matrices and not (self.equal or self.settled()):
            left, right = sides
            self._search(partial(differing_input, left, right, miter, self._differ))
            # A narrow pair is left to its matrices, which may still show a difference.
            if not self.witness and (self.factor is not None or self.rounded):
                self.compare_late(left, right)

    def compare_parts(self, left: Fused, right: Fused) -> bool:
        """Whether the only parts in which the diagrams differ are equal. Notes a factor."""
        if self.equal and not (left.inputs or left.outputs):
            return value(left, _SECONDS_BEFORE) == value(right, _SECONDS_BEFORE)
        if not self.matrices and (left.inputs or left.outputs):
            return False
        if (found := compare(left, right, _SECONDS_BEFORE)) is None:
            return False
        self.factor = found.factor
        self.equal = self.equal or found.witness is None
        return found.witness is None

    def _differ(self, a: Number, b: Number) -> bool:
        if a == b:
            return False
        close = self.decimals and are_close(a, b)
        self.rounded = self.rounded or close
        return not close

    def _compare(self, left: Fused, right: Fused, seconds: float) -> bool:
        if (found := compare(left, right, min(seconds, self.meter.seconds_left))) is None:
            self.meter.look()
            return False
        self.equal, self.factor = found.witness is None, found.factor
        if found.witness and self._differ(found.witness.left, found.witness.right):
            self.witness = found.witness
        elif found.witness:
            self._compare_floats(left, right)
        return True

    def _compare_floats(self, left: Fused, right: Fused) -> None:
        """With decimal angles, look at the entry where the matrices differ most."""
        if not (self.decimals and (found := float_difference(left, right))):
            return
        entry, share = found
        if share <= TOLERANCE:
            self.rounded = True
            return
        a, b = (value(entry_of(side, *entry), _SECONDS_AFTER) for side in (left, right))
        if a is None or b is None:
            self.unevaluated = True
        else:
            self.witness = Witness(entry, a, b)

    def _search(self, search: Callable[[Meter], Witness | None]) -> None:
        """A search for a witness has a budget of its own, since it may follow a failed proof."""
        with suppress(OutOfWork):
            self.witness = search(self.meter.share(DEFAULT_WORK))
