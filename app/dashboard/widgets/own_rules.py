"""Writing the workspace's `rules.zhr`: in an editor, from a file, or by adopting an equation."""

import streamlit as st

from ....calculus.errors import InputError, ZhxError
from ....calculus.files import decode, read_text
from ....rules.language.syntax import Rule, parse_rules
from ....rules.workspace import (
    merged,
    name_fault,
    read_leniently,
    rules_file,
    statements,
    workspace,
)
from ..runtime.shared import say, sentence
from ..runtime.workspace import update

_FIRST = """# The boundary is the wires that occur once on each side.
# a* is any number of wires, and d is the dimension.
rule twice: X(a s) X(s b) = Z(a b)
"""


def add(text: str, source: str | None = None) -> list[Rule]:
    """Add the statements of `.zhr` text that the workspace lacks, or refuse all of it."""
    if not (rules := parse_rules(text, source)):
        raise InputError("there is no rule in this file", source)

    def added(old: str) -> str:
        taken = workspace().rules
        for rule in rules:
            if taken.get(rule.name) != rule and (cause := name_fault(rule.name, taken)):
                raise InputError(cause, source, rule.line)
        known = {one.text for r in taken.values() for one in r.shorthands if one.text in old}
        known |= {rule.text for rule in taken.values()}
        new = [piece for piece in statements(text) if _without_comments(piece) not in known]
        if all(rule.name in taken for rule in rules):
            return old
        whole = f"{old.rstrip()}\n\n{''.join(new).strip()}\n".lstrip()
        items = read_leniently(whole, str(rules_file()))
        for rule in rules:
            if [one for one in items if one.name == rule.name] not in ([rule], []):
                cause = f"rule {rule.name}, or a shorthand that it uses, clashes with one of yours"
                raise InputError(cause, source, rule.line)
        return whole

    update(rules_file(), added)
    return rules


def _without_comments(piece: str) -> str:
    return "\n".join(
        filter(None, (x.partition("#")[0].rstrip() for x in piece.split("\n")))
    ).strip()


def _stored() -> str:
    return read_text(rules_file()) if rules_file().exists() else ""


def editor() -> tuple[Rule, ...]:
    """The editor, which saves at each pause in typing. Returns its example, while that stands.

    A tab saves only its own changes, and its text is never replaced while it is being typed in.
    """
    state = st.session_state
    if state.get("rules editor") not in state:
        state["rules loads"] = state.get("rules loads", 0) + 1
        state["rules editor"] = f"live-rules-{state['rules loads']}"
        state["rules base"] = _stored()
    key = state["rules editor"]
    first = state["rules base"] if rules_file().exists() else _FIRST
    typed = st.text_area("Your rules (.zhr)", first, height=170, key=key, on_change=_save)
    with st.container():
        if error := state.get("rules unsaved"):
            say(f"This text is not saved. {sentence(error)}", "bad")
        elif rules_file().exists() and _stored().split() != typed.split():
            with st.container(horizontal=True, vertical_alignment="center"):
                say("These rules were also changed elsewhere. Both changes are saved.", "caveat")
                st.button("Show both", on_click=_reload)
    return () if rules_file().exists() else tuple(parse_rules(_FIRST))


def _save() -> None:
    state = st.session_state
    base, mine = state["rules base"], state[state["rules editor"]]
    try:
        update(rules_file(), lambda theirs: merged(base, mine, theirs))
        state.update({"rules base": mine, "rules unsaved": None})
    except (ZhxError, OSError) as error:
        state["rules unsaved"] = error


def _reload() -> None:
    st.session_state.pop("rules editor", None)


def upload() -> None:
    """A field that adds the rules of a file."""
    state = st.session_state

    def uploaded() -> None:
        state["rules upload"] = None
        if file := state["rules-file"]:
            try:
                rules = add(decode(file.getvalue(), file.name), file.name)
                state["rules upload"] = f"Added {', '.join(r.name for r in rules)}.", "plain"
                _reload()
            except (ZhxError, OSError) as error:
                state["rules upload"] = f"{sentence(error)} Nothing was added.", "bad"

    file = st.file_uploader("Add the rules of a .zhr file", key="rules-file", on_change=uploaded)
    if file and state.get("rules upload"):
        say(*state["rules upload"])
