"""The Draw page: the editor, with the diagram's matrix and formula. It needs no database."""

from collections.abc import Callable
from typing import Any

import streamlit as st

from ....calculus.diagram import Diagram
from ....db.store.runs import Run
from ....drawing.formula import formula
from ....examples import examples
from ....search.example import FIRST_DRAWING
from ....search.explore.exploration import COSTS, DIRECTIONS, resume, start
from ....search.explore.settings import MOST_FOR_TARGET
from ..board import scenes
from ..board.scenes import Scene
from ..board.sheets import Sheet, editor, open_in_editor
from ..runtime import jobs, tasks
from ..runtime.shared import say, sentences, starting, store, switch
from ..widgets.inputs import closable, close, constructed, rules_input, uploaded
from ..widgets.matrices import show_matrix
from ..widgets.pictures import downloads

_USUAL_MOST = 200
_LARGEST_FORMULA, _QUICKLY_REDUCED = 400, 120


def page() -> None:
    bar = st.container(horizontal=True, vertical_alignment="center")
    with bar:
        _opening()
    left, right = st.columns([2, 1], gap="medium")
    with left:
        sheets, active = editor(FIRST_DRAWING)
    with bar:
        settings = _settings([sheet.diagram for sheet in sheets.values() if sheet.diagram])
    with right:
        starting()
        with st.container(), sentences():
            _actions(bar, sheets["diagram"], sheets["target"], settings)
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
        if (box := closable(label)).open:
            with box, st.container(width=380):
                found = None
                with st.container(), sentences():
                    found = source("start")
                if st.button("Open in the editor") and found:
                    open_in_editor(active=str(found[0]))
                    close()


def _settings(diagrams: list[Diagram]) -> dict[str, Any]:
    with st.popover("Rules and limits"), st.container(width=420):
        settings: dict[str, Any] = {"rules": rules_input("rules", ["basic", "lemmas"], diagrams)}
        left, right = st.columns(2)
        note = f"The default is {_USUAL_MOST}, or {MOST_FOR_TARGET:,} with a target."
        return settings | {
            "max_diagrams": left.number_input("Most diagrams", 1, 10**7, None, 100, help=note),
            "max_depth": right.number_input("Most steps deep", 0, 10**6, None, placeholder="any"),
            "max_size": left.number_input("Largest size", 0, 10**6, None, placeholder="any"),
            "order": right.selectbox("Expand first by least", COSTS, format_func=_cost_name),
            "direction": left.selectbox("Direction of the rules", DIRECTIONS),
            "engine": right.selectbox("Engine", ["cypher", "memory"]),
        }


def _cost_name(cost: str) -> str:
    return {"breadth": "depth (breadth first)", "boxes": "H-boxes"}.get(cost, cost)


def _actions(bar: Any, sheet: Sheet, target: Sheet, settings: dict[str, Any]) -> None:
    bar.space("stretch")
    # Never disabled: a click may arrive together with the change that finishes the diagram.
    notes = {
        "Rewrite by hand": "Choose each rewrite yourself.",
        "Explore": "Let the search rewrite the diagram, towards the target if there is one.",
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
    elif pressed[0] == "Normalise":
        st.session_state["handed origin"] = sheet.text
        switch("Normal forms")
    elif target.diagram is None and (target.text.strip() or pressed[0] == "Prove"):
        say(f"Finish the target first, on the tab Target. {target.hint}", "bad")
    elif pressed[0] == "Prove":
        st.session_state.update({"handed left": sheet.text, "handed right": target.text})
        switch("Prove")
    else:
        work = _run(sheet, target.diagram, settings, searching=pressed[0] == "Explore")
        switch("Explore", job=jobs.start("explore", f"Exploring {_name(sheet)}", work))


def _name(sheet: Sheet) -> str:
    return next((name for name, text in examples().items() if text == sheet.text), "drawing")


def _run(
    sheet: Sheet, target: Diagram | None, settings: dict[str, Any], searching: bool
) -> Callable[[jobs.Job], Run]:
    diagram, settings = sheet.diagram, dict(settings)
    assert diagram
    settings |= {"name": _name(sheet), "modulo": "fusion", "target": target}
    settings["max_diagrams"] = settings["max_diagrams"] or (
        MOST_FOR_TARGET if target else _USUAL_MOST
    )

    def work(job: jobs.Job) -> Run:
        run = start(store(), diagram, **settings)
        # The run starts at the diagram with its spiders fused, which keeps the drawing's places.
        drawn = Scene("", diagram, sheet.places)
        root = scenes.following(drawn, run.root, store().diagram(run.root))
        scenes.remember(run.id, Scene(root.key, root.diagram, root.places))
        return resume(store(), run.id, **job.exploring) if searching else run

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
        reduced = tasks.result("Reducing the formula", "formula", formula, diagram, True)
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
