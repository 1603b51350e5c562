"""Filters, directions, patterns and time limits: what steers a run, and what looks in it."""

import time
from itertools import count, pairwise

import pytest
from command_line import refusal, zhx, zhx_json

from zhx.calculus.canonical import key
from zhx.calculus.errors import InputError, ZhxError
from zhx.calculus.fused import fuse, unfuse
from zhx.calculus.spiders import fused_diagram
from zhx.calculus.text import parse
from zhx.db.console import run_query
from zhx.db.queries import saved_query
from zhx.db.store.deletion import delete_run
from zhx.db.store.runs import members, steps
from zhx.examples import examples
from zhx.loaders import load
from zhx.rules.library import select
from zhx.rules.matching.fusion import rule_matches
from zhx.rules.matching.hypergraph import Hypergraph, weight
from zhx.search.explore import explore, resume
from zhx.search.stored.finding import find, pattern_query, pattern_rule, selection_pattern
from zhx.search.stored.integrity import run_faults

DIM = 11
HOPF = parse(examples()["hopf"].replace("dim 3", f"dim {DIM}"))
FOUR = "H(a p) H(p q) H(q r) H(r b)"


@pytest.fixture(scope="module")
def run(store):
    return explore(store, HOPF, "ba1,h4,xs,hopf", modulo="fusion", max_diagrams=80, engine="memory")


def forms(store, run):
    return {member.key: fuse(parse(text)) for member, _, text in members(store, run.id)}


def test_a_rule_may_have_its_own_direction(store):
    def used(rules, **options):
        run = explore(store, HOPF, rules, max_diagrams=5, engine="memory", **options)
        run = resume(store, run.id, max_diagrams=30)
        return {step[2:4] for step in steps(store, run.id)}

    wanted = {("hopf", "forward"), ("h4", "backward")}
    assert used("hopf:forward, h4:backward", modulo="fusion") == wanted
    assert used(["hopf:forward", "h4"], direction="backward") == wanted
    assert ("h4", "forward") in used("h4:forward,h4:backward", modulo="fusion")
    with pytest.raises(InputError, match="h4:sideways"):
        used("h4:sideways")


def test_a_filter_chooses_the_steps(store):
    diagram = parse(f"in a; out b c; {FOUR.replace('b', 's')} Z(s t c) X(t u) X(u b)", DIM)
    run = explore(store, diagram, "h4", modulo="fusion", where="growth < 0 // only shrink")
    sizes = {name: weight(fused) for name, fused in forms(store, run).items()}
    assert (run.stop, run.diagrams, min(sizes.values())) == ("filtered", 4, 1)
    assert all(sizes[step.target] < sizes[step.source] for step in steps(store, run.id))
    assert list(run_faults(store, run)) == []
    assert store.database.read(saved_query("local-minima").text(run.id)) == []
    # The rule has a wire a, which must not capture the filter's own variable.
    where = "direction = 'forward' AND any(s IN spiders WHERE EXISTS { (g)-[:SPIDER]->(a) "
    where += "WHERE a = s AND a.degree = 1 AND a.index = g.boundary[1] })"
    assert explore(store, diagram, "h4", modulo="fusion", where=where).diagrams == 3
    with pytest.raises(InputError, match="engine cypher"):
        resume(store, run.id, engine="memory")


@pytest.mark.parametrize(
    ("where", "cause"),
    [
        ("size < 3", "Variable `size` not defined"),
        ("growth <", "Invalid input"),
        ("", "Invalid input"),
        ("growth / (g.dim - 11) < 1", "--where: the filter failed on a match.* by zero"),
        ("true) CREATE (:Mine) WITH * WHERE (true", "only reads"),
        ("EXISTS { LOAD CSV FROM 'none.csv' AS row RETURN row }", "LOAD CSV is not allowed"),
    ],
)
def test_a_bad_filter_is_refused(store, where, cause):
    with pytest.raises(InputError, match=cause):
        explore(store, HOPF, "h4", modulo="fusion", where=where)


def test_a_pattern_is_found_where_its_rule_matches(store, run):
    (h4,) = select("h4", DIM)
    hosts = forms(store, run).items()
    wanted = {name for name, fused in hosts if any(rule_matches(h4, Hypergraph(fused), [False]))}
    found = zhx_json("find", FOUR, "--run", run.id)
    assert {one["key"] for one in found["diagrams"]} == wanted
    assert 0 < found["count"] == len(wanted) < found["searched"] == 80
    query = zhx("find", FOUR, "--run", run.id, "--cypher").stdout
    assert {row["diagram"]["key"] for row in store.database.read(query)} == wanted
    text = zhx("find", FOUR, "--run", run.id, "--limit", 1).stdout
    assert "These are the smallest 1" in text
    assert key(parse(text.splitlines()[0].split("  ", 1)[1])) in wanted


def test_a_pattern_is_found_in_a_diagram_as_drawn_and_at_any_arity(store):
    legs = " ".join(f"a{i}" for i in range(20))
    diagram = parse(f"out {legs} c; H[5]({legs} s) Z(s t) Z(t u c) X(u)", 17)
    (name,) = store.put([diagram])

    def holders(text):
        return [one.key for one in find(store, pattern_rule(text), 17).diagrams]

    assert holders("H[r](a* s) Z(s t b) X(t)") == holders("H[5](a*)") == [name]
    assert holders("H(a* s) Z(s t b) X(t)") == holders("H[r](a* s) X(s)") == []
    assert holders(selection_pattern(diagram.generators[1:4])) == [name]


def test_a_search_for_a_pattern_has_a_time_out(store):
    """Forty boxes offer 40^6 places for the pattern's first six, and none for its last."""
    store.put([parse(" ".join(f"H(a{k} b{k}) H(a{k} b{k} c{k} c{k})" for k in range(40)), 29)])
    pieces = [f"H(a{k} b{k} c{k} e{k})" for k in range(6)]
    with pytest.raises(ZhxError, match=r"time-out of 0\.2 s"):
        find(store, pattern_rule(" ".join([*pieces, "Z()"])), 29, timeout=0.2)


@pytest.mark.parametrize(
    "text",
    ["", "H(a", "H(a) = H(a)", "H(a a a)", "Q(a)", "H(a)\nrule x: H(a)", "H[r](a) H[r^2](b)"],
)
def test_a_bad_pattern_is_refused(text):
    with pytest.raises(InputError, match=r"^(the )?pattern"):
        pattern_query(pattern_rule(text, 3), 3)


def test_a_run_says_which_rules_were_tried_in_full(store, run):
    schemas = {schema.name: schema for schema in select("ba1,h4,xs,hopf", DIM)}
    rows = store.database.read(
        "MATCH (:Run {id: $run})-[r:REACHED]->(g) UNWIND r.tried AS rule RETURN g.zh, rule, "
        "[(g)-[s {run: $run}]->(next) WHERE s.rule + ':' + s.direction = rule | next.key]",
        run=run.id,
    )
    assert {"h4:forward", "hopf:forward", "xs:forward"} <= {row[1] for row in rows}
    for text, rule, stored in rows:
        name, direction = rule.split(":")
        host = Hypergraph(fuse(diagram := parse(text)))
        found = rule_matches(schemas[name], host, [direction == "backward"])
        results = {key(fused_diagram(unfuse(one.result()))) for one in found}
        assert results - {key(diagram)} == set(stored)
    minima = store.database.read(saved_query("local-minima").text(run.id))
    assert minima[0]["diagram"]["key"] == run.smallest


def test_rules_that_commute(store):
    def pairs(text):
        run = explore(store, parse(text, DIM), "h4,hopf", modulo="fusion", direction="forward")
        return [
            tuple(row)[:5]
            for row in store.database.read(saved_query("commuting-rules").text(run.id))
        ]

    apart = f"in a c; out b e; {FOUR} Z(c s t) X(s u) X(u t e)"
    assert pairs(apart) == [("h4:forward", "hopf:forward", 1, 0, 0)]
    overlapping = "in c; out e; Z(c s t) X(s u) X(u t a) X(a v) H(v e)"
    assert sum(row[3] for row in pairs(overlapping)) > 0


def test_an_option_of_a_query_is_honoured_or_refused(store, run):
    other = explore(store, parse(f"in a; out b; {FOUR} sqrt^9", DIM), "h4", max_diagrams=1)

    def holders(*options):
        query = zhx("queries", "rule-matches", "--rule", "h4", *options).stdout
        rows = run_query(store.database, query.replace("LIMIT 25", "")).rows
        return {row["diagram"]["properties"]["key"] for row in rows}

    assert holders("--run", other.id) == {other.root} < holders("-d", DIM)
    assert "takes no --run" in refusal("queries", "meeting-points", "--run", run.id)
    assert f"has d = {DIM}" in refusal("queries", "rule-matches", "--run", run.id, "-d", 2)
    query = zhx("rules", "cypher", "h4", "--run", other.id, "--modulo", "fusion").stdout
    assert [row["source"] for row in run_query(store.database, query).rows] == [other.root]
    done = zhx("cypher", saved_query("smallest").text(run.id))
    assert f"dim {DIM}; in i0; out o0; " in done.stdout
    assert "LIMIT 10, so there may be more" in done.stderr


def test_a_printed_rule_looks_at_every_diagram(store):
    idle = [parse(f"out a; Z(a) sqrt^{power}", 19) for power in range(120)]
    keys = store.put([*idle[:110], parse(f"in a; out b; {FOUR}", 19), *idle[110:]])
    for options in ([], ["--modulo", "fusion"]):
        query = zhx("rules", "cypher", "h4", "-d", 19, *options).stdout
        assert [row["source"] for row in run_query(store.database, query).rows] == [keys[110]]


def test_a_large_dimension_needs_no_rule_that_is_not_in_use(store, faults):
    lhs, rhs = (load(faults / "limits" / f"{name}101.zh") for name in ("hopf", "apart"))
    run = explore(store, lhs, "basic,lemmas", target=rhs, engine="memory")
    assert (run.stop, run.state["length"]) == ("met", 1)


@pytest.mark.parametrize(
    ("name", "rules", "options"),
    [
        ("many500", "basic,lemmas", {"modulo": "fusion"}),
        ("labs500", "paper,labels", {"modulo": "fusion", "engine": "memory"}),
        ("many500", "basic,lemmas", {"engine": "memory"}),
    ],
)
def test_a_limit_is_heard_in_the_middle_of_a_large_diagram(store, faults, name, rules, options):
    """The clock is read whenever `cancelled` is. benchmarks/exploring.py --limits times it."""
    diagram, calls, looks = load(faults / "limits" / f"{name}.zh"), count(), []

    def cancelled():
        looks.append(time.thread_time())
        return next(calls) > 10

    run = explore(store, diagram, rules, cancelled=cancelled, max_diagrams=10**6, **options)
    assert run.stop == "interrupted"
    assert max(late - early for early, late in pairwise(looks)) < 1
    assert resume(store, run.id, timeout=0).stop == "timeout"
    delete_run(store, run.id)
