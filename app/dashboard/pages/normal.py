"""The Normal forms page: attempts, the strategies side by side, and one attempt step by step."""

from collections.abc import Callable
from functools import partial
from html import escape
from itertools import cycle
from typing import Any

import streamlit as st

from ....calculus.canonical import key
from ....calculus.diagram import Diagram
from ....calculus.errors import InputError
from ....calculus.plurals import counted
from ....db.store import browse
from ....db.store.runs import Member, Run, list_runs
from ....prover.forms.attempt import STAGES
from ....prover.record.outline import Stage
from ....rules.language.elaboration import elaborate
from ....rules.language.shipped import is_shipped
from ....rules.language.syntax import Rule
from ....rules.library import named
from ....search.example import example_attempts
from ....search.normalize import STRATEGIES
from ....search.stored.attempts import by_moves, normalize_into, stored_stages
from ...proof_options import default_rules, strategy_advice, true_obstacles
from ..runtime import waiting, workspace
from ..runtime.evidence import Evidence
from ..runtime.jobs import Job
from ..runtime.services import store
from ..runtime.shared import go, link, rule_sets, say, sentences
from ..runtime.waiting import Done
from ..widgets import address, canvas, fields, steps
from ..widgets.inputs import budget_input, diagram_input
from ..widgets.matrices import show_matrix
from ..widgets.pictures import sketch
from ..widgets.plot import size_plot
from ..widgets.rule_choice import rules_input
from ..widgets.verdicts import banner, checked_run, proof_downloads, show_basis

_OUTCOMES = ("normal", "stuck", "budget")
_COLOURS = dict(zip(STRATEGIES, cycle(("#8b8d98", "#2f86e6", "#12a594", "#d6409f"))))
_MOST_LISTED, _LARGEST_ON_A_CARD = 200, 300

Rules = dict[str, tuple[Rule, ...]]  # for each strategy
Chain = list[tuple[Member, str, str]]


def page() -> None:
    answers = None
    with st.sidebar, sentences():
        answers = _new_attempt()
    waiting.prepare(example_attempts)
    runs = {run.id: run for run in list_runs(store(), "normalize")}
    if (name := address.named("run", runs)) is None:
        say("There is no attempt yet. Choose a diagram on the left, and press Normalise.", "plain")
        return
    run = runs[name]
    _attempts(list(runs.values()), run)
    with st.container():
        if fields.are_used("origin", "strategies", "moves") and not (answers and answers(run)):
            fields.earlier_result("Normalise")
    rivals = _rivals(list(runs.values()), run)
    chains = {one.id: _chain(one.id, one.revision) for one in rivals}
    step = address.number("step", len(chains[run.id]) - 1, 1)
    cards, plot = st.columns([5, 3], gap="medium")
    with cards, sentences():
        say(f"Strategies on {run.name or run.id}", "title")
        _cards(rivals, chains, run)
    with plot:
        say("Size against step", "title")
        sizes = {name: [member.size for member, *_ in chain] for name, chain in chains.items()}
        colours = {one.id: _COLOURS[one.settings["strategy"]] for one in rivals}
        canvas.show(size_plot(sizes, colours, run.id, step), "plot", on_pick=_open)
    proof = _outcome(run)
    with st.container():
        _course(run, step)
    with sentences():
        _stepper(run, chains[run.id], step, proof if by_moves(run) else None)


def _open(picked: str) -> None:
    run, _, step = picked.partition(" ")
    go(run=run, step=step or None)


def _new_attempt() -> Callable[[Run], bool] | None:
    """The form. Returns a test of whether an attempt answers it, if it is complete."""
    pressed, refusal = fields.ask_button("New attempt", "Normalise", "normalise")
    with st.container():
        found = diagram_input("origin", "toffoli")
    note = "\n".join(f"- **{name}**: {what}." for name, what in STRATEGIES.items())
    usual = ["path-sum", "fuse"]
    strategies = fields.some_of("Strategies", "strategies", list(STRATEGIES), usual, help=note)
    diagrams = [found[0]] if found else []
    usual = default_rules(diagrams, "rules" if strategies == ["rules"] else "")
    names = rules_input("moves", usual, found[0].dim if found else None)
    limits = budget_input("moves")
    with refusal, sentences():
        if not (found and strategies):
            if pressed:
                raise InputError("give a diagram and at least one strategy first")
            return None
        (diagram, name), by_hand = found, workspace.choice("moves") is not None
        rules = {s: (*named(names if by_hand else default_rules(diagrams, s)),) for s in strategies}
        if pressed:
            question = diagram, *rules.items(), *limits.items()
            work = partial(_normalise, diagram, name, rules, limits)
            waiting.launch("Normal forms", f"Normalising {name}", question, work)
        return partial(_answers, diagram, rules, limits)
    return None


def _normalise(
    diagram: Diagram, name: str, rules: Rules, limits: dict[str, Any], job: Job[Done]
) -> Done:
    made, options = [], {"name": name, **limits, **job.hooks}
    for strategy, own in rules.items():
        job.title = f"Normalising {name} by {strategy}"
        made.append(normalize_into(store(), diagram, strategy, own, **options)[1])
        if job.cancel.is_set():
            left = ", ".join(list(rules)[len(made) :])
            return Done({"run": made[-1].id}, f"It did not try {left}." * bool(left))
    job.title = f"Normalising {name}"
    return Done({"run": made[0].id})


def _answers(diagram: Diagram, rules: Rules, limits: dict[str, Any], run: Run) -> bool:
    settings = run.settings
    chosen = [r for r in rules.get(settings["strategy"], ()) if elaborate(r, diagram.dim)]
    own = {rule.name: rule.standalone for rule in chosen if not is_shipped(rule)}
    asked = limits | {"rules": [rule.name for rule in chosen], "own_rules": own}
    return run.root == key(diagram) and all(settings.get(k) == v for k, v in asked.items())


def _attempts(runs: list[Run], chosen: Run) -> None:
    with st.container(horizontal=True, vertical_alignment="center"):
        hidden: dict[str, Any] = {"label_visibility": "collapsed", "bind": "query-params"}
        say("Attempts", "title")
        outcome = st.pills("Outcome", _OUTCOMES, key="outcome", **hidden)
        strategy = st.pills("Strategy", list(STRATEGIES), key="strategy", **hidden)
        words = st.text_input("Name", key="name", placeholder="name", width=110, **hidden)
    runs = [
        run
        for run in runs
        if outcome in (None, run.stop)
        and strategy in (None, run.settings["strategy"])
        and (words or "").casefold() in run.name.casefold()
    ]
    rows = []
    for run in runs[:_MOST_LISTED]:
        rules, remark = (
            rule_sets(run.settings["rules"], run.dim),
            _true(run, run.state.get("remark", "")),
        )
        cells = (run.name or run.id, run.dim, run.settings["strategy"], rules, run.steps)
        rows.append(
            f'<tr data-pick="{escape(run.id)}" tabindex="0" class="{"chosen" * (run is chosen)}">'
            + "".join(f"<td>{escape(str(cell))}</td>" for cell in cells)
            + f"<td>{_badge(run)} {escape(remark)}</td></tr>"
        )
    columns = ("Diagram", "d", "Strategy", "Rules", "Steps", "Outcome")
    head = "".join(f"<th>{column}</th>" for column in columns)
    table = f'<div class="rows attempts"><table><tr>{head}</tr>{"".join(rows)}</table></div>'
    canvas.show(table if rows else "No attempt passes these filters.", "attempts", on_pick=_open)
    with st.container():
        if len(runs) > _MOST_LISTED:
            say(f"These are the newest {_MOST_LISTED} of {len(runs):,}.")


def _badge(run: Run) -> str:
    return f'<b class="tag {escape(run.stop)}">{escape(_end(run))}</b>'


def _end(run: Run) -> str:
    return "cancelled" if run.state.get("limit") == "cancelled" else run.stop


def _true(run: Run, obstacles: str) -> str:
    return true_obstacles(obstacles, run.dim, run.settings["rules"])


def _rivals(runs: list[Run], chosen: Run) -> list[Run]:
    """The chosen attempt, and the newest by each other strategy on its diagram."""
    same = (run for run in reversed(runs) if run.root == chosen.root)
    newest = {run.settings["strategy"]: run for run in (*same, chosen)}
    return [newest[strategy] for strategy in STRATEGIES if strategy in newest]


@st.cache_resource(max_entries=32, show_spinner=False)
def _chain(run_id: str, revision: int) -> Chain:
    return browse.chain(store(), run_id)


def _cards(rivals: list[Run], chains: dict[str, Chain], chosen: Run) -> None:
    ends = {name: chain[-1][0] for name, chain in chains.items()}
    drawn = browse.diagrams(store(), (end.key for end in ends.values()), _LARGEST_ON_A_CARD)
    cards = []
    for run in rivals:
        end, colour = ends[run.id], _COLOURS[run.settings["strategy"]]
        cards.append(
            f'<div class="rule-card {"chosen" * (run is chosen)}" data-pick="{escape(run.id)}" '
            f'tabindex="0" role="button"><b><i style="color: {colour}">●</i> '
            f'{escape(run.settings["strategy"])}</b> {_badge(run)}<div class="row">'
            f"{sketch(drawn[end.key]) if end.key in drawn else 'too large to draw'}</div>"
            f"<small>size {end.size:,} in {counted(run.steps, 'step')}, by "
            f"{escape(rule_sets(run.settings['rules'], run.dim))}</small></div>"
        )
    canvas.show(f'<div class="rivals">{"".join(cards)}</div>', "rivals", on_pick=_open)


def _outcome(run: Run) -> Evidence | None:
    state, strategy = run.state, run.settings["strategy"]
    blocks = _true(run, "; ".join(state.get("obstacles", ())))
    stage = state.get("stage")  # the first release did not store it
    where = f" at the stage '{stage}'" if stage else ""
    why = state.get("remark", "").removesuffix(f" ({where.strip()})")
    text = {
        "normal": f"{strategy} reached {why}.",
        "stuck": f"{strategy} has no move left{where}. In the way of a normal form: {blocks}.",
        "budget": f"{strategy} stopped{where}, since {why}. Still in the way: {blocks}.",
    }.get(run.stop, "This attempt is still running, or was cut off. It has no certificate.")
    banner(run.stop, _end(run).capitalize(), text + strategy_advice(strategy, run.stop), "attempt")
    found = None
    with st.container(), sentences():
        if run.stop in _OUTCOMES and (found := checked_run(run)):
            show_basis(found.verdict, "The checker accepted that the result equals the start")
    with st.container(horizontal=True, vertical_alignment="center"):
        if found:
            proof_downloads(
                found.verdict, run.id, "attempt", lambda: stored_stages(store(), run.id)
            )
        address.run_buttons(run)
    return found


def _course(run: Run, step: int) -> None:
    """The attempt's named stages in their order. A click goes to a stage's first step."""
    course, stop = run.state.get("course", ()), run.state.get("stage")
    cards, done = [], 0
    for place, (name, count) in enumerate(course, 1):
        span = f"steps {done + 1} to {done + count}" if count > 1 else f"step {done + 1}"
        note = span if count else "no step"
        mark = '<b class="tag stuck">stopped here</b>' if stop and place == len(course) else ""
        cards.append(
            f'<div class="rule-card {"chosen" * (done < step <= done + count)}" tabindex="0" '
            f'role="button" data-pick="{escape(run.id)} {done + bool(count)}">'
            f"<b>{escape(name)}</b> ({note}) {mark}"
            f"<small>{escape(STAGES.get(name, ''))}</small></div>"
        )
        done += count
    if cards:
        say("Stages", "title")
        canvas.show(f'<div class="rivals">{"".join(cards)}</div>', "stages", on_pick=_open)


def _stepper(run: Run, chain: Chain, step: int, proof: Evidence | None) -> None:
    member, move, direction = chain[step]
    before = store().diagram(chain[step - 1][0].key) if step else None
    stage = Stage(move, direction, store().diagram(member.key))
    steps.show_step(step, len(chain) - 1, before, stage, proof, name := f"{run.id}-{step}")
    link("Explore", "Open in Explore", run=run.id, node=member.key)
    with st.container(width=560):
        say(f"The matrix {'after this step' if step else 'of the start'}", "title")
        show_matrix(stage.diagram, name, "matrix")
