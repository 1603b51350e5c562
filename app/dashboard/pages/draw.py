"""The Draw page: the editor, with the diagram's matrix and formula. It needs no database."""

from collections.abc import Callable
from typing import Any

import streamlit as st

from ....calculus.diagram import Diagram
from ....calculus.errors import InputError
from ....drawing.formula import formula
from ....examples import examples
from ....rules.library import named
from ....search.example import FIRST_DRAWING
from ....search.explore.exploration import COSTS, DIRECTIONS, resume, start
from ....search.explore.settings import MOST_FOR_TARGET, Settings
from ....search.explore.targets import check_shapes
from ..board import scenes, simplifier
from ..board.scenes import Scene
from ..board.sheets import Sheet, editor, find_selection, open_in_editor
from ..runtime import waiting
from ..runtime.jobs import Job
from ..runtime.services import store
from ..runtime.shared import say, sentence, sentences, switch
from ..runtime.waiting import Done
from ..runtime.workspace import choice
from ..widgets import fields
from ..widgets.inputs import constructed, hand_over, uploaded
from ..widgets.matrices import show_matrix
from ..widgets.pictures import downloads
from ..widgets.rule_choice import rules_input

_LARGEST_FORMULA, _QUICKLY_REDUCED = 400, 120


def page() -> None:
    bar = st.container(horizontal=True, vertical_alignment="center", key="actions")
    with bar:
        _opening()
    left, right = st.columns([2, 1], gap="medium")
    with left:
        sheets, active = editor(FIRST_DRAWING)
    with bar, st.popover("Rules and limits"), st.container(width=420):
        settings: dict[str, Any] | InputError
        try:
            settings = _settings([sheet.diagram for sheet in sheets.values() if sheet.diagram])
        except InputError as error:
            say(sentence(settings := error), "bad")
    with right:
        waiting.starting()
        with st.container(), sentences():
            find_selection()
        with st.container(), sentences():
            _actions(bar, sheets["diagram"], sheets["target"], settings)
        with st.container(key="simplified"), sentences():
            simplifier.show(sheets["diagram"].diagram)
        _meaning(sheets[active], active)


def _opening() -> None:
    def open_example() -> None:
        if name := st.session_state["example"]:
            open_in_editor(active=examples()[name])
        st.session_state["example"] = None

    st.selectbox(
        "Example",
        list(examples()),
        None,
        key="example",
        on_change=open_example,
        placeholder="Open an example",
        label_visibility="collapsed",
        width=190,
    )
    for label, source in (("File", uploaded), ("Construction", constructed)):
        if (box := fields.closable(label)).open:
            with box, st.container(width=380):
                found = None
                with st.container(), sentences():
                    found = source("start")
                if st.button("Open in the editor") and found:
                    open_in_editor(active=str(found[0]))
                    fields.close()


def _settings(diagrams: list[Diagram]) -> dict[str, Any]:
    labels = ["labels"] * (not all(diagram.phase_free for diagram in diagrams))
    dim = diagrams[0].dim if diagrams else None
    settings: dict[str, Any] = {"rules": rules_input("rules", ["basic", "lemmas", *labels], dim)}
    left, right = st.columns(2)
    with right:
        settings["order"] = fields.one_of(
            "Expand first by least", "cost", COSTS, format_func=_cost_name
        )
        settings["direction"] = fields.one_of("Direction of the rules", "direction", DIRECTIONS)
        settings["engine"] = fields.one_of("Engine", "engine", ["cypher", "memory"])
    words = {
        "placeholder": "any; try growth <= 0",
        "help": "A condition in Cypher, as for `explore --where`.",
    }
    where = fields.text("Only the matches where", "where", "", lines=False, **words)
    settings["where"] = where.strip() or None
    with left:
        usual = f"{Settings.max_diagrams:,}; to a target {MOST_FOR_TARGET:,}"
        return settings | {
            "max_diagrams": fields.number(
                "Most diagrams", "most", 1, 10**7, None, placeholder=usual
            ),
            "max_depth": fields.number("Most steps deep", "deepest", 0, 10**6, None),
            "max_size": fields.number("Largest size", "largest", 0, 10**6, None),
        }


def _cost_name(cost: str) -> str:
    return {"breadth": "depth (breadth first)", "boxes": "H-boxes"}.get(cost, cost)


def _actions(bar: Any, sheet: Sheet, target: Sheet, settings: dict[str, Any] | InputError) -> None:
    bar.space("stretch")
    # Never disabled: a click may arrive together with the change that finishes the diagram.
    notes = {
        "Rewrite by hand": "Choose each rewrite yourself.",
        "Explore": "Let the search rewrite the diagram, towards the target if there is one.",
        "Simplify": "Look for the smallest equal diagram, with a proof.",
        "Normalise": "Take the diagram to the Normal forms page.",
        "Prove": "Take the diagram and the target to the Prove page.",
    }
    pressed = [
        label
        for label, note in notes.items()
        if bar.button(
            label,
            key=label.split()[0].lower(),
            type="primary" if label == "Rewrite by hand" else "secondary",
            help=note,
        )
    ]
    if not pressed:
        return
    if sheet.diagram is None:
        say(
            f"The diagram is not finished. {sheet.hint}" if sheet.text else "Draw a diagram.", "bad"
        )
    elif pressed[0] == "Simplify":
        if isinstance(settings, InputError):
            raise settings
        # The rules that this page offers by default suit exploring.
        simplifier.launch(sheet.diagram, None if choice("rules") is None else settings["rules"])
    elif pressed[0] == "Normalise":
        hand_over("origin", sheet.text)
        switch("Normal forms")
    elif target.diagram is None and (target.text.strip() or pressed[0] == "Prove"):
        say(f"Finish the target first, on the tab Target. {target.hint}", "bad")
    elif pressed[0] == "Prove":
        hand_over("left", sheet.text)
        hand_over("right", target.text)
        switch("Prove")
    elif isinstance(settings, InputError):
        raise settings
    else:
        if target.diagram:
            check_shapes(sheet.diagram, target.diagram)
        settings = settings | {"rules": tuple(named(settings["rules"]))}
        work = _run(sheet, target.diagram, settings, searching=pressed[0] == "Explore")
        question = pressed[0], sheet.diagram, target.diagram, *settings.items()
        waiting.launch("Explore", f"Exploring {_name(sheet)}", question, work)


def _name(sheet: Sheet) -> str:
    return next((name for name, text in examples().items() if text == sheet.text), "drawing")


def _run(
    sheet: Sheet, target: Diagram | None, settings: dict[str, Any], searching: bool
) -> Callable[[Job[Done]], Done]:
    diagram, settings = sheet.diagram, dict(settings)
    assert diagram
    settings |= {"name": _name(sheet), "modulo": "fusion", "target": target}
    settings["max_diagrams"] = settings["max_diagrams"] or (
        MOST_FOR_TARGET if target else Settings.max_diagrams
    )

    def work(job: Job[Done]) -> Done:
        run = start(store(), diagram, **settings)
        job.subject = run.id
        # The run starts at the diagram with its spiders fused, which keeps the drawing's places.
        drawn = Scene("", diagram, sheet.places)
        root = scenes.following(drawn, run.root, store().diagram(run.root))
        scenes.remember(run.id, Scene(root.key, root.diagram, root.places))
        if searching:
            resume(store(), run.id, **job.exploring)
        return Done({"run": run.id})

    return work


def _formula(diagram: Diagram) -> None:
    say("As a sum over paths", "title")
    if diagram.size > _LARGEST_FORMULA:
        say("This diagram is too large for its formula to be read; try `zhx formula`.")
        return
    with st.container(key="formula"):
        st.latex((whole := formula(diagram)).latex)
    if diagram.phase_free and diagram.size * diagram.dim <= _QUICKLY_REDUCED:
        reduced = formula(diagram, True)
    else:
        reduced = waiting.result("Reducing the formula", "formula", formula, diagram, True)
    if reduced != whole:
        say("With the variables summed out that can be:")
        with st.container(key="reduced"):
            st.latex(reduced.latex)


def _meaning(sheet: Sheet, name: str) -> None:
    say(f"The {name}'s matrix", "title")
    if sheet.diagram is None:
        say(f"It is shown here as soon as the {name} is finished.")
        return
    with st.container(), sentences():
        show_matrix(sheet.diagram, name, "matrix")
    with st.container(), sentences():
        _formula(sheet.diagram)
    say(f"Save the {name}", "title")
    downloads(sheet.diagram, name, "save")
