"""Checking a user's rules beyond their small instances."""

from collections.abc import Sequence
from contextlib import suppress

from ...rules.kernel.schemes.checker import check_scheme
from ...rules.kernel.soundness import Unsound
from ...rules.language.shipped import is_shipped, shipped_set
from ...rules.language.syntax import Rule
from ...rules.library import carried_proof
from .claims import scope
from .finding import FIRST_WORK, NoScheme, find_scheme
from .instances import Look

# Seconds of processor time for one rule, and for all of them.
_CHECK_EACH, _CHECK_ALL = 3.0, 20.0


def look_widely(rules: Sequence[Rule], dim: int | None = None) -> dict[str, str]:
    """Look for a false instance of each of a user's rules, and raise `Unsound` at the first.

    Otherwise gives what was shown of each, by name.
    """
    for rule in rules:
        if rule.proof:
            carried_proof(rule)
    own, shown = [rule for rule in rules if not (is_shipped(rule) or rule.proof)], {}
    for rule in own:
        seconds, look = min(_CHECK_EACH, _CHECK_ALL / len(own)), Look(rule, dim)
        if not (found := look.further(seconds / 10)):
            with suppress(NoScheme):
                claim = check_scheme(find_scheme(rule, shipped_set("paper"), dim, FIRST_WORK))
                shown[rule.name] = f"a scheme proves it {scope(claim)}"
                continue
            found = look.further(seconds * 9 / 10)
        if found:
            cause = f"rule {rule.name} is unsound {found.instance}: {found.remark}"
            raise Unsound(cause, rule.source, rule.line)
        shown[rule.name] = f"in a wider look, {look}"
    return shown
