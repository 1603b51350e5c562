"""The Rules page: a rule as an equation, with its soundness, matches, Cypher and derivation."""

from functools import lru_cache
from html import escape
from itertools import islice

import streamlit as st

from ....calculus.diagram import Diagram
from ....calculus.errors import InputError
from ....calculus.limits import MAX_DIM
from ....calculus.plurals import counted
from ....calculus.text import parse
from ....db.compiler.fusion import fusion_query
from ....db.compiler.replacement import rewrite_query
from ....db.store import browse
from ....drawing.rules import sides_of, usual_arities
from ....drawing.svg import svg
from ....examples import examples
from ....prover.proving import prove
from ....rules.kernel.certificate import is_scheme
from ....rules.language.elaboration import elaborate
from ....rules.language.schema import describe
from ....rules.language.shipped import SETS, is_shipped, shipped, shipped_set
from ....rules.language.syntax import Rule
from ....rules.library import is_proposed, named, provenance
from ....rules.matching.plan import Plan, plan
from ....rules.workspace import rules_file, workspace
from ....search.explore import matches as by_hand
from ....search.rule_verdicts import prove_rule
from ..runtime import evidence, waiting
from ..runtime.evidence import Judgement
from ..runtime.jobs import Job
from ..runtime.services import store
from ..runtime.shared import say, sentence, sentences
from ..runtime.waiting import Done
from ..runtime.workspace import choice
from ..widgets import address, canvas, fields, own_rules, queries
from ..widgets.pictures import download, downloads, equation
from ..widgets.rule_choice import LARGEST_CHECKED_UNASKED, rules_input
from ..widgets.schemes import show_rule_verdict, show_scheme
from ..widgets.verdicts import show_verdict
from . import rule_sets

_VIEWS = ("One rule", "All rules", "Write your own", "Rule sets")
_SAMPLE, _LARGEST_SAMPLED, _MOST_SHOWN = 300, 100, 5


def page() -> None:
    if "rule" in st.query_params and choice("view") not in (None, _VIEWS[0]):
        fields.put("view", None)
    elif "result" in st.query_params and choice("view") != "Rule sets":
        fields.put("view", "Rule sets")
    with st.sidebar:
        say("Rules", "title")
        view = fields.one_of("Show", "view", _VIEWS, widget=st.radio, then=_leave)
        dim = fields.number("Dimension d", "dim", 2, MAX_DIM, 3)
    if view == "All rules":
        _gallery(dim)
    elif view == "Rule sets":
        rule_sets.show(dim)
    elif rule := (_shipped_rule() if view == "One rule" else _own_rule(dim)):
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
        on_change=address.when_chosen("rule", "rule", _open_chosen),
    )
    st.code(rules[name].text, None, wrap_lines=True)
    say(provenance([name]))
    return rules[name]


def _open_chosen(name: str) -> None:
    # The browser may send the box's value once more after the person has turned to another view.
    if choice("view") in (None, _VIEWS[0]):
        _open(name)


def _open(name: str) -> None:
    for parameter in ("part", "line"):
        st.query_params.pop(parameter, None)
    st.query_params["rule"] = name


def _leave(_: str) -> None:
    st.query_params.pop("rule", None)
    st.query_params.pop("result", None)


def _own_rule(dim: int) -> Rule | None:
    """The editor, with all that is wrong in it. Returns the rule that is chosen to be drawn."""
    with st.sidebar:
        own_rules.upload()
    example = own_rules.editor()
    rules, faults = workspace()
    rules = rules | {rule.name: rule for rule in example}
    say(f"What you type is saved in {rules_file()}. Every page and command knows these rules.")
    with st.container():
        for fault in faults:
            own = fault.error.source == str(rules_file())
            error = InputError(fault.error.cause, None, fault.error.line) if own else fault.error
            say(sentence(error), "bad")
    if not rules:
        return None
    name = st.sidebar.selectbox("Your rule", list(rules), len(rules) - 1)
    others = tuple(rule for rule in rules.values() if rule.name != name and not rule.proof)
    with st.container(), sentences():
        if others and dim <= LARGEST_CHECKED_UNASKED:
            judged = waiting.result("Checking your rules", "all", evidence.judgements, others, dim)
            for one in judged:
                if one.fault:
                    say(sentence(InputError(one.fault)), "bad")
    return rules[name]


def _gallery(dim: int) -> None:
    say(f"{provenance(shipped())} All are shown at d = {dim}; click one to open it.")
    canvas.show(_cards(dim), "gallery", on_pick=_open)


@lru_cache(maxsize=4)
def _cards(dim: int) -> str:
    cards = []
    for rule in shipped().values():
        schema = elaborate(rule, dim)
        sides = schema and sides_of(schema, usual_arities(schema))
        absent = "Too large to draw." if schema else f"Not a rule at d = {dim}."
        body = "<span>=</span>".join(map(svg, sides)) if sides else absent
        cards.append(
            f'<div class="rule-card" data-pick="{escape(rule.name)}" tabindex="0" role="button">'
            f"<b>{escape(rule.name)}</b> <small>{_sets(rule)}"
            f"{', proposed by this project' * is_proposed(rule.name)}</small>"
            f'<div class="row">{body}</div></div>'
        )
    return f'<div class="gallery">{"".join(cards)}</div>'


def _judged(rule: Rule, dim: int) -> Judgement | None:
    with st.container(), sentences():
        if dim <= LARGEST_CHECKED_UNASKED or st.toggle(f"Check at d = {dim}, which may be slow"):
            work = evidence.judgements, (rule,), dim
            (judged,) = waiting.result("Comparing exact matrices", "soundness", *work)
            if checked := judged.checked:
                some = f" in the {checked.instances} smallest instances" * checked.variable_arity
                say(f"{rule.name} is sound at d = {dim}{some}: the exact matrices agree.", "good")
            else:
                say(sentence(InputError(judged.fault)), "bad")
            return judged
    return None


def _sign(rule: Rule, dim: int, arities: dict[str, int], judged: Judgement | None) -> str:
    """An own rule gets an equals sign only where the instance that is drawn was checked."""
    if is_shipped(rule):
        return "="
    if judged and judged.arities == arities:
        return "≠"
    with st.container(), sentences():
        if judged and arities:
            work = evidence.instance_fault, rule, dim, tuple(arities.items())
            if not (fault := waiting.result("Checking this instance", "instance", *work)):
                return "="
            say(sentence(InputError(fault)), "caveat")
    return "=" if judged and judged.checked and not arities else "≟"


def _rule(rule: Rule, dim: int) -> None:
    schema = elaborate(rule, dim)
    if schema is None:
        say(f"The condition of {rule.name} rules out d = {dim}.", "bad")
        return
    judged = _judged(rule, dim)
    first = (judged and judged.arities) or usual_arities(schema)
    with st.sidebar:
        arities = {
            name: st.number_input(_arity_label(name), 0, 50, k, key=f"{rule.name}-{name}-{first}")
            for name, k in first.items()
        }
        direction = st.radio("Direction", ["forward", "backward"], horizontal=True)
    sound, sides = is_shipped(rule) or bool(judged and judged.checked), None
    with st.container(), sentences():
        if sides := sides_of(schema, arities):
            equation(svg(sides[0]), svg(sides[1]), "equation", _sign(rule, dim, arities, judged))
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
    titles = ["Where it matches", "Cypher", "Derivation", "For every d"]
    where, cypher, derivation, general = st.tabs(titles)
    with general, sentences():
        _general(rule, dim)
    with derivation, sentences():
        if sides:
            _derivation(rule.name, *sides)
    with cypher, sentences():
        mode = st.radio("Matching", ["modulo fusion", "as drawn"], horizontal=True)
        query = rewrite_query(one) if mode == "as drawn" else fusion_query(schema, one.backward)
        with st.container(horizontal=True, vertical_alignment="center"):
            if st.button("Run", help="Run it on the Cypher page. It only reads."):
                queries.fill(query)
                queries.run(query)
            say("This query runs as it stands, in any Neo4j client too.")
        st.code(query, "cypher")
    with where, sentences():
        _matches(one)


def _derivation(name: str, lhs: Diagram, rhs: Diagram) -> None:
    pressed = st.button("Derive this instance")
    rules = tuple(named(rules_input("axioms", ["basic"], lhs.dim)))
    question, instance = (lhs, rhs, rules), f"{name} at d = {lhs.dim}"

    def work(job: Job[Done]) -> Done:
        found = evidence.of_verdict(prove(lhs, rhs, rules, **job.hooks))
        return Done({"rule": name} if name in shipped() else None, value=(question, found))

    if pressed:
        waiting.launch("Rules", f"Deriving {instance}", question, work)
    asked, found = waiting.last_value() or (None, None)
    if found and asked == question:
        show_verdict(found, name, "proof", sides=False)


def _general(rule: Rule, dim: int) -> None:
    """The proof for every d and arity. That of a shipped lemma from `basic` is shown unasked."""
    pressed = st.button("Prove for every d and arity")
    rules = tuple(named(rules_input("premises", ["basic"], dim)))
    question = rule, rules

    def work(job: Job[Done]) -> Done:
        verdict = prove_rule(rule, rules, **job.staged)
        scheme = verdict.certificate if is_scheme(verdict.certificate) else None
        found = evidence.of_scheme(scheme) if scheme else verdict
        return Done({"rule": rule.name} if is_shipped(rule) else None, value=(question, found))

    if pressed:
        waiting.launch("Rules", f"Proving {rule.name}", question, work)
    asked, found = waiting.last_value() or (None, None)
    if asked != question:
        found = None
        if rule in shipped_set("lemmas") and set(rules) == set(shipped_set("basic")):
            found = waiting.result("Checking", "scheme", evidence.of_shipped_lemma, rule.name)
    if isinstance(found, evidence.SchemeEvidence):
        show_scheme(found, "scheme")
    elif found:
        show_rule_verdict(found, "scheme")


def _arity_label(name: str) -> str:
    return f"Arity `{name.replace('`', '')}`"


def _matches(one: Plan) -> None:
    dim = one.schema.dim
    hosts = {f"example {name}": parse(text) for name, text in examples().items()}
    hosts = {name: diagram for name, diagram in hosts.items() if diagram.dim == dim}
    with sentences():
        waiting.require_database()
        stored = browse.sample(store(), dim, _SAMPLE, _LARGEST_SAMPLED)
        hosts |= {f"stored diagram {key}": diagram for key, diagram in stored.items()}
    matched = [name for name, diagram in hosts.items() if by_hand.matches_in(diagram, one)]
    say(
        f"Applied {one.direction}, it matches as drawn in {len(matched)} of "
        f"{counted(len(hosts), 'diagram')} at d = {dim}: the examples, "
        f"and up to {_SAMPLE} small ones from the database.",
        "plain",
    )
    for place, name in enumerate(islice(matched, _MOST_SHOWN)):
        first = by_hand.results(hosts[name], one, 1)[0][0]
        say(f"In {name}:")
        before = svg(hosts[name], generators=first.match, wires=first.wires)
        equation(before, svg(first.target.diagram), f"match-{place}")
