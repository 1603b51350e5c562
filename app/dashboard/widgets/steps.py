"""Stepping through a chain of diagrams, and through the uses of rules within a large move.

The address names the move as `step`, and the use within an opened move as `use`.
"""

from collections.abc import Sequence
from functools import lru_cache, partial
from html import escape

import streamlit as st

from ....calculus.diagram import Diagram
from ....calculus.plurals import counted
from ....drawing.places import carried, fresh, layout_at
from ....drawing.svg import svg
from ....drawing.uses import Sides, compared, sides_of
from ....prover.record.outline import Stage
from ..runtime import evidence, jobs, waiting
from ..runtime.evidence import Evidence
from ..runtime.shared import say, sentences, switch
from . import address, canvas
from .dag import rule_name
from .pictures import MOST_DRAWN, downloads, picture, sketch

_MOST_IN_A_CHAIN, _MOST_LISTED = 40, 120
_MOST_INSERTED, _LARGEST_CARRIED = 5, 200


def _go(parameter: str, step: int | str) -> None:
    st.query_params.pop("use", None)
    st.query_params[parameter] = str(step)


def chain(stages: Sequence[Stage], step: int | None, key: str) -> None:
    """The diagrams around a step, with the rule at each equals sign. A click goes to a step."""
    links = []
    for k in (shown := _around(step or 0, len(stages), _MOST_IN_A_CHAIN)):
        name = escape(rule_name(stages[k].move, stages[k].direction))
        sign = f"<span>=<small>{name}</small></span>" if k else ""
        pick = "" if step is None else f'data-pick="{k}" tabindex="0" role="button"'
        picture = sketch(stages[k].diagram, 150)
        links.append(f'<div class="row {"chosen" * (k == step)}" {pick}>{sign}{picture}</div>')
    markup = f'<div class="chain small">{_elided(links, shown, len(stages))}</div>'
    canvas.show(markup, key, on_pick=partial(_go, "step"))


def _around(place: int, count: int, most: int) -> range:
    first = max(0, min(place - most // 2, count - most))
    return range(first, min(count, first + most))


def _elided(items: list[str], shown: range, count: int) -> str:
    dots = "<span>…</span>"
    return dots * (shown.start > 0) + "".join(items) + dots * (shown.stop < count)


def stepper(found: Evidence, name: str, key: str) -> None:
    """A proof's chain, and the step of it that the address names. Files are saved under `name`."""
    stages, last = found.stages, len(found.stages) - 1
    step = address.number("step", last, 1)
    chain(stages, step, key)
    before = stages[step - 1].diagram if step else None
    show_step(step, last, before, stages[step], found, f"{name}-{step}")


def show_step(
    step: int, last: int, before: Diagram | None, stage: Stage, proof: Evidence | None, name: str
) -> None:
    """One step, with buttons to the others. If it is a large move of the `proof`, it opens."""
    uses, each = proof.moves[step] if proof and step < len(proof.moves) else (0, 0)
    use = address.number("use", uses, 0)
    with st.container(horizontal=True, vertical_alignment="center"):
        title = f"Step {step} of {last}: {rule_name(stage.move, stage.direction)}"
        say(title if step else "The start", "title")
        if use:
            st.button("Close the move", on_click=_go, args=("step", step))
        else:
            if uses > 1:
                label = f"Open its {counted(uses, 'rule step')}"
                st.button(label, "open-move", type="primary", on_click=_go, args=("use", 1))
            buttons("step", step, 0, last)
    if use and proof:
        with st.container(), sentences():
            _opened(proof, step, use, uses, each, name)
    elif before and max(len(before.generators), len(stage.diagram.generators)) <= MOST_DRAWN:
        _compare(_compared(before, stage.diagram), name)
    else:
        picture(stage.diagram, "after", height=230)
        downloads(stage.diagram, name, "save-after")


def buttons(parameter: str, place: int, first: int, last: int) -> None:
    moves = {"Start": first, "Back": place - 1, "Next": place + 1, "Result": last}
    for label, to in moves.items():
        off = to == place or not first <= to <= last
        st.button(label, f"{parameter}-{label}", disabled=off, on_click=_go, args=(parameter, to))


def _opened(proof: Evidence, step: int, use: int, count: int, each: int, name: str) -> None:
    """A long move is worked out in parts of `each` uses."""
    part, place = divmod(use - 1, each)
    move = proof.certificate_text, step, part + 1
    uses = waiting.result("Opening the move", "opening", evidence.uses_in, *move)
    shown = _around(place, len(uses), _MOST_LISTED)
    chips = [
        f'<span class="use {"chosen" * (k == place)}" data-pick="{part * each + k + 1}" '
        f'tabindex="0" role="button">{escape(rule_name(uses[k].rule, uses[k].direction))}</span>'
        for k in shown
    ]
    shown = range(shown.start + part * each, shown.stop + part * each)
    markup = f'<div class="uses">{_elided(chips, shown, count)}</div>'
    canvas.show(markup, "uses", on_pick=partial(_go, "use"))
    one = uses[place]
    with st.container(horizontal=True, vertical_alignment="center"):
        say(f"Rule step {use:,} of {count:,}: {rule_name(one.rule, one.direction)}", "plain")
        if st.button("Show in Explore", help="Store these steps as a run, for Cypher to query."):
            st.session_state["storing"] = move
        buttons("use", use, 1, count)
    if st.session_state.get("storing") == move:
        waiting.require_database()
        run = waiting.result("Storing the steps", "storing", evidence.stored_move, *move)
        del st.session_state["storing"]
        if job := jobs.find((evidence.stored_move, move)):
            jobs.forget(job)  # the run may be deleted later
        switch("Explore", run=run.id, node=run.root)
    if len(one.context.boxes) > MOST_DRAWN // 2:
        say("The diagrams of this step are too large to draw.")
    else:
        _compare(sides_of(one), f"{name}-{use}")
    st.code(one.schema.rule.text, None, wrap_lines=True)


_compared = lru_cache(maxsize=16)(compared)


def _compare(sides: Sides, name: str) -> None:
    """Both pictures. After a small change, what is kept stands where it stood."""
    before, after, kept, gone, come = sides
    plan = None
    small = len(come.generators) <= _MOST_INSERTED and len(gone.generators) <= 2 * _MOST_INSERTED
    if small and len(before.generators) <= _LARGEST_CARRIED:
        plan = layout_at(after, carried(before, fresh(before), after, kept))
    shown = {
        "before": (before, "what is rewritten", svg(before, **gone._asdict())),
        "after": (after, "what is new", svg(after, **come._asdict(), plan=plan)),
    }
    for column, (key, (diagram, blue, markup)) in zip(st.columns(2), shown.items(), strict=True):
        with column:
            say(f"{key.capitalize()}, of size {diagram.size:,}. Blue is {blue}.")
            canvas.show(markup, key, height=230, scene=str(hash(diagram)))
            downloads(diagram, f"{name}-{key}", f"save-{key}")
