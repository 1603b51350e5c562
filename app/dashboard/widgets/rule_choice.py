"""Choosing rules, among the shipped ones and those of the workspace."""

from collections.abc import Sequence
from contextlib import suppress

import streamlit as st

from ....calculus.errors import InputError
from ....rules.language.shipped import SETS, shipped
from ....rules.language.syntax import Rule
from ....rules.workspace import WORKSPACE, workspace
from ..runtime import evidence, waiting
from ..runtime.shared import Waiting, say
from ..runtime.workspace import choice
from . import fields

# Beyond this d the check of a rule may be slow, and is left until the rule is used.
LARGEST_CHECKED_UNASKED = 7
_HELP = (
    "The sets `labels` and `scalars` are proposals of this project. The other shipped rules are "
    "reconstructed from the paper's prose. `workspace` is all your own rules and lemmas."
)


def rules_input(key: str, default: Sequence[str], dim: int | None) -> list[str]:
    """Names for `library.select`. They follow the `default` until the person changes them."""
    box = st.container()
    with st.container():
        own = _offered(key, dim)
    with box:
        options = [*SETS, *[WORKSPACE] * bool(own), *own, *shipped()]
        chosen = fields.some_of("Rules", key, options, list(default), help=_HELP)
        if choice(key) is not None and set(chosen) != set(default):
            with st.container(horizontal=True, vertical_alignment="center"):
                say(f"The default here is {', '.join(default)}.")
                reset = f"{key}-default"
                st.button("Use it", reset, on_click=fields.put, args=(key, None), type="tertiary")
    return chosen


def _offered(key: str, dim: int | None) -> list[str]:
    """The workspace's rules, but for those that are unsound at d."""
    rules = workspace().rules
    written = tuple(rule for rule in rules.values() if not rule.proof)
    if not written or dim is None or dim > LARGEST_CHECKED_UNASKED:
        return list(rules)
    sound: list[Rule] = []
    with suppress(Waiting, InputError):
        found = waiting.result("Checking your rules", key, evidence.judgements, written, dim)
        sound = [rule for rule, one in zip(written, found, strict=True) if not one.fault]
    return [name for name, rule in rules.items() if rule.proof or rule in sound]
