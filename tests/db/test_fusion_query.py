import random
from itertools import product

import pytest
from command_line import refusal, zhx
from rewriting import every_rule, hosts_for
from sampling import random_diagram

from zhx.calculus.canonical import canonical, canonical_fused
from zhx.calculus.errors import InputError
from zhx.calculus.fused import fuse
from zhx.calculus.text import parse
from zhx.db.compiler.fusion import change_query, fusion_query
from zhx.db.readers import Readers
from zhx.db.store.fused import fuse_all
from zhx.rules.language.syntax import parse_rules
from zhx.rules.library import select
from zhx.rules.matching.fusion import ANY_GROWTH, rule_matches
from zhx.rules.matching.hypergraph import Hypergraph
from zhx.rules.matching.levels import Trial
from zhx.rules.matching.patterns import patterns
from zhx.rules.matching.plan import plan
from zhx.search.explore.engines import MOST_MATCHES, Job, fused_matches


def stored(store, diagrams):
    fuse_all(store.change, keys := store.put(diagrams))
    return keys


def jobs_for(store, cases):
    """Each case is a diagram and the patterns to try on it."""
    keys = stored(store, [diagram for diagram, _ in cases])
    hosts = [Hypergraph(fuse(canonical(diagram))) for diagram, _ in cases]
    trials = [[Trial(one, ANY_GROWTH) for one in tried] for _, tried in cases]
    return [Job(*fields) for fields in zip(keys, hosts, trials, strict=True)]


def agreed(store, jobs):
    """The number of matches, which the two engines must find alike, with the same results."""

    def listed(found):
        return [
            (one.pattern.schema.name, one.place, canonical_fused(one.result()), are_all)
            for some, are_all in found
            for one in some
        ]

    with Readers(store.database) as readers:
        ours, theirs = ([*map(listed, fused_matches(by, jobs))] for by in (None, readers))
    for expected, found in zip(ours, theirs, strict=True):
        assert found == expected
    return sum(map(len, ours))


def cases_for(rng, schemas, most_patterns):
    others = [random_diagram(rng, schemas[0].dim, 5, labels=["2"]) for _ in range(6)]
    for schema, backward in product(schemas, (False, True)):
        if tried := patterns(schema, backward)[-most_patterns:] + patterns(schema, backward)[:1]:
            hosts = hosts_for(rng, plan(schema, backward), 3) + rng.sample(others, 2)
            yield from ((diagram, list(dict.fromkeys(tried))) for diagram in hosts)


def test_both_engines_find_the_same_successors(store):
    # These have every kind of clause. benchmarks/engines.py tries all rules, at several d.
    names = "hs ba1 ba2 h push xs compl fr multiply two-splits split-and-list controlled labelled"
    schemas = [schema for schema in every_rule(3) if schema.name in names.split()]
    assert agreed(store, jobs_for(store, [*cases_for(random.Random(3), schemas, 1)])) > 500


def test_the_engines_agree_where_not_every_way_is_tried(store):
    cases = []
    for count in (7, 33):
        legs = " ".join(f"a{i}" for i in range(count))
        states = " ".join(f"H(a{i})" for i in range(count))
        for text, rule, backward in [
            (f"H({legs})", "hs", True),
            (f"Z({legs})", "h4", True),
            (f"out b; X(b s) Z(s {legs})", "ba1", False),
            (states, "copy-h1", True),
        ]:
            diagram = parse(f"in {legs}; {text}", 3)
            cases.append((diagram, patterns(select(rule, 3)[0], backward)))
    jobs = jobs_for(store, cases)
    assert agreed(store, jobs) > 50


def test_the_engines_cut_a_flood_of_matches_at_the_same_place(store):
    legs = " ".join(f"a{i}" for i in range(48))
    case = parse(f"out {legs} {legs}", 3), patterns(select("copy-z", 3)[0], True)
    assert agreed(store, jobs_for(store, [case])) == 1 + 48 + MOST_MATCHES


def test_no_query_scans_anything(store):
    for schema in select("hs,ba1,inner", 3):
        for pattern in (patterns(schema, backward)[0] for backward in (False, True)):
            query = change_query(pattern, MOST_MATCHES + 1).replace("UNWIND", "EXPLAIN UNWIND", 1)
            with store.database.session() as session:
                operators = [session.run(query, batch={"jobs": []}).consume().plan]
            for operator in operators:
                operators += operator.get("children", [])
            names = [operator["operatorType"] for operator in operators]
            assert not [name for name in names if "Scan" in name], schema.name
            assert any("UniqueIndexSeek" in name for name in names)


@pytest.mark.parametrize(
    ("name", "backward"), [("ba1", False), ("ba1", True), ("h4", True), ("multiply", False)]
)
def test_the_printed_query_gives_whole_diagrams(store, name, backward):
    (schema,) = select(name, 3)
    texts = [
        "in a b; out c e; X(a b s) Z(s c t u v) H[2](t e) H[a](u) H(v) H() Z() sqrt",
        "out a b; P(a b)",
    ]
    keys = stored(store, diagrams := [parse(text, 3) for text in texts])
    expected = {
        (key, canonical_fused(one.result()))
        for key, diagram in zip(keys, diagrams, strict=True)
        for one in rule_matches(schema, Hypergraph(fuse(diagram)), [backward])
    }
    rows = store.database.read(fusion_query(schema, backward, keys))
    assert {(r["source"], canonical_fused(fuse(parse(r["result"])))) for r in rows} == expected
    assert expected


def test_a_shipped_rule_is_a_short_query_in_its_own_words():
    for schema in select("basic,lemmas", 3):
        for backward in (False, True):
            if patterns(schema, backward):
                assert len(fusion_query(schema, backward).splitlines()) <= 80
    query = zhx("rules", "cypher", "hs", "--modulo", "fusion").stdout
    assert "(p {inner: true, degree: 2})" in query
    assert "[[a + b + c]] AS added" in query
    assert len(query.splitlines()) <= 45
    assert "changes no fused form" in refusal("rules", "cypher", "zs", "--modulo", "fusion")
    assert "--write" in refusal("rules", "cypher", "hs", "--modulo", "fusion", "--write")
    (square,) = select(
        parse_rules("rule square: H[r](a) H[r^2](b) = H[r](a) H[r^2](b) Z() sqrt^-2"), 3
    )
    with pytest.raises(InputError, match="only zhx"):
        fusion_query(square)
