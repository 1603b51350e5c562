"""The Rules page: a rule as an equation, with its soundness, matches, Cypher and derivation."""

from dataclasses import replace
from functools import lru_cache
from html import escape
from itertools import islice

import streamlit as st

from ....calculus.diagram import Diagram
from ....calculus.limits import MAX_DIM
from ....calculus.plurals import counted
from ....calculus.text import parse
from ....db.compiler.replacement import rewrite_query
from ....db.store import browse
from ....drawing.svg import svg
from ....examples import examples
from ....prover.proving import prove
from ....rules.language.arithmetic import value
from ....rules.language.elaboration import elaborate
from ....rules.language.schema import Schema, describe, strands
from ....rules.language.shipped import SETS, shipped, shipped_set
from ....rules.language.syntax import Rule
from ....rules.matching.plan import Plan, plan
from ....search.explore import matches as by_hand
from ..runtime import evidence, jobs, tasks
from ..runtime.shared import require_database, say, sentences, store
from ..widgets import address, canvas
from ..widgets.inputs import RECONSTRUCTED, own_rules_input, rules_input
from ..widgets.pictures import download, downloads, equation
from ..widgets.verdicts import show_verdict

_OWN = """# The boundary is the wires that occur once on each side.
# a* is any number of wires, and d is the dimension.
rule twice: X(a s) X(s b) = Z(a b)
"""
_LARGEST_DRAWN = 3000
_LARGEST_CHECKED_UNASKED = 7
_SAMPLE, _LARGEST_SAMPLED, _MOST_SHOWN = 300, 100, 5


def page() -> None:
    with st.sidebar:
        say("Rules", "title")
        view = st.radio("Show", ["One rule", "All rules", "Write your own"], key="view")
        dim = st.number_input("Dimension d", 2, MAX_DIM, 3)
    if job := jobs.watch("rules"):
        st.session_state["derivation"] = job.result
    if view == "All rules":
        _gallery(dim)
    elif rule := (_shipped_rule() if view == "One rule" else _own_rule()):
        _rule(rule, dim)


def _sets(rule: Rule) -> str:
    return ", ".join(name for name in SETS if rule in shipped_set(name))


def _shipped_rule() -> Rule:
    rules = shipped()
    wanted = st.query_params.get("rule", "")
    st.session_state["rule"] = name = wanted if wanted in rules else "ba1"
    st.sidebar.selectbox(
        "Rule",
        list(rules),
        format_func=lambda name: f"{name} ({_sets(rules[name])})",
        key="rule",
        on_change=address.when_chosen("rule", "rule", _open),
    )
    st.code(rules[name].text, None, wrap_lines=True)
    say(RECONSTRUCTED)
    return rules[name]


def _open(name: str) -> None:
    st.query_params["rule"] = name
    st.session_state["view"] = "One rule"


def _own_rule() -> Rule | None:
    written = own_rules_input(_OWN)
    say("The other pages offer these rules beside the shipped ones.")
    if not written:
        return None
    rules = {rule.name: rule for rule in written}
    return rules[st.sidebar.selectbox("Your rule", list(rules), len(rules) - 1)]


def _usual_arities(schema: Schema) -> dict[str, int]:
    arities = dict.fromkeys(schema.arities, 2)
    return arities if schema.admits(arities) else next(schema.small_arities(4), arities)


def _sides(schema: Schema, arities: dict[str, int]) -> list[Diagram] | None:
    """An instance, with its first list of boundary wires bent to the left; None if it is huge."""
    if max(value(side.size, arities) for side in (schema.lhs, schema.rhs)) > _LARGEST_DRAWN:
        return None
    bent = len(strands(schema.boundary[0], arities)) if len(schema.boundary) > 1 else 0
    return [
        replace(side, inputs=side.outputs[:bent], outputs=side.outputs[bent:])
        for side in schema.instance(arities)
    ]


def _gallery(dim: int) -> None:
    say(f"{RECONSTRUCTED} Here they are at d = {dim}; click one to open it.")
    canvas.show(_cards(dim), "gallery", on_pick=_open)


@lru_cache(maxsize=4)
def _cards(dim: int) -> str:
    cards = []
    for rule in shipped().values():
        schema = elaborate(rule, dim)
        sides = schema and _sides(schema, _usual_arities(schema))
        absent = "Too large to draw." if schema else f"Not a rule at d = {dim}."
        body = "<span>=</span>".join(map(svg, sides)) if sides else absent
        cards.append(
            f'<div class="rule-card" data-pick="{escape(rule.name)}" tabindex="0" role="button">'
            f'<b>{escape(rule.name)}</b> <small>{_sets(rule)}</small><div class="row">{body}</div>'
            "</div>"
        )
    return f'<div class="gallery">{"".join(cards)}</div>'


def _rule(rule: Rule, dim: int) -> None:
    schema = elaborate(rule, dim)
    if schema is None:
        say(f"The condition of {rule.name} rules out d = {dim}.", "bad")
        return
    with st.sidebar:
        arities = {
            name: st.number_input(_arity_label(name), 0, 50, usual, key=f"{rule.name}-{name}")
            for name, usual in _usual_arities(schema).items()
        }
        direction = st.radio("Direction", ["forward", "backward"], horizontal=True)
    sound, sides = rule.name in shipped(), None
    with st.container(), sentences():
        if dim <= _LARGEST_CHECKED_UNASKED or st.toggle(f"Check at d = {dim}, which may be slow"):
            work = evidence.soundness, rule, dim
            checked = tasks.result("Comparing exact matrices", "soundness", *work)
            some = f" in the {checked.instances} smallest instances" * checked.variable_arity
            say(f"{rule.name} is sound at d = {dim}{some}: the exact matrices agree.", "good")
            sound = True
    with st.container(), sentences():
        if sides := _sides(schema, arities):
            equation(svg(sides[0]), svg(sides[1]), "equation", "=" if sound else "≟")
            with st.container(horizontal=True, vertical_alignment="center"):
                say(f"The instance {describe(dim, arities)}.")
                download(".zhr", lambda: rule.standalone, f"{rule.name}.zhr", "zhr")
                for side, name in zip(sides, ("left", "right"), strict=True):
                    with st.popover(f"Save the {name} side"):
                        downloads(side, f"{rule.name}-{name}", name)
        else:
            say(f"The instance {describe(dim, arities)} is too large to draw.")
    if not sound:
        return
    one = plan(schema, direction == "backward")
    where, cypher, derivation = st.tabs(["Where it matches", "Cypher", "Derivation"])
    with derivation, sentences():
        if sides:
            _derivation(rule.name, *sides)
    with cypher, sentences():
        say("This query runs as it stands, on the Cypher page or in any Neo4j client.")
        st.code(rewrite_query(one), "cypher")
    with where, sentences():
        _matches(one)


def _derivation(name: str, lhs: Diagram, rhs: Diagram) -> None:
    left, right = st.columns([3, 1], vertical_alignment="bottom")
    with left:
        rules = rules_input("axioms", ["basic"])

    def work(job: jobs.Job) -> tuple[list[str | Rule], evidence.Evidence]:
        return rules, evidence.of_verdict(prove(lhs, rhs, rules, **job.hooks))

    def derive() -> None:
        jobs.start("rules", f"Deriving {name}", work)

    right.button("Derive this instance", on_click=derive)
    used, found = st.session_state.get("derivation", (None, None))
    if found and (used, found.verdict.lhs, found.verdict.rhs) == (rules, lhs, rhs):
        show_verdict(found, name, "proof", sides=False)


def _arity_label(name: str) -> str:
    return f"Arity `{name.replace('`', '')}`"


def _matches(one: Plan) -> None:
    dim = one.schema.dim
    hosts = {f"example {name}": parse(text) for name, text in examples().items()}
    hosts = {name: diagram for name, diagram in hosts.items() if diagram.dim == dim}
    with sentences():
        require_database()
        stored = browse.sample(store(), dim, _SAMPLE, _LARGEST_SAMPLED)
        hosts |= {f"stored diagram {key}": diagram for key, diagram in stored.items()}
    matched = [name for name, diagram in hosts.items() if by_hand.matches_in(diagram, one)]
    say(
        f"Applied {one.direction}, it matches in {len(matched)} of "
        f"{counted(len(hosts), 'diagram')} at d = {dim}: the examples, "
        f"and up to {_SAMPLE} small ones from the database.",
        "plain",
    )
    for place, name in enumerate(islice(matched, _MOST_SHOWN)):
        first = by_hand.results(hosts[name], one, 1)[0][0]
        say(f"In {name}:")
        before = svg(hosts[name], generators=first.match, wires=first.wires)
        equation(before, svg(first.target.diagram), f"match-{place}")
