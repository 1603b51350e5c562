import random
from collections import Counter

import pytest
from command_line import zhx, zhx_json
from rewriting import USER_RULES, hosts_for, rewrites
from sampling import random_diagram

from zhx.calculus.canonical import canonical, key
from zhx.calculus.diagram import Diagram
from zhx.calculus.text import parse
from zhx.db.compiler.replacement import patch_query, rewrite_query
from zhx.rules.library import named, select
from zhx.rules.matching.patch import Host, apply
from zhx.rules.matching.plan import plan
from zhx.search.explore.engines import by_cypher, by_memory


def plan_of(name, backward=False, dim=3):
    rules = [
        rule for rule in named(["definitions", "paper", "lemmas", *USER_RULES]) if rule.name == name
    ]
    return plan(select(rules, dim)[0], backward)


def stored(store, diagrams):
    return dict(zip(store.put(diagrams), (Host(canonical(g)) for g in diagrams), strict=True))


def outcomes(hosts, answers):
    return Counter(
        (source, tuple(sorted(found.patch.removed)), key(apply(host, found.patch)))
        for (source, host), answer in zip(hosts.items(), answers, strict=True)
        for found in answer
    )


@pytest.mark.parametrize("dim", [2, 3, 4, 5])
def test_both_engines_give_the_same_successors(store, dim):
    rng = random.Random(dim)
    schemas = select(["definitions", "paper", "lemmas", *USER_RULES], dim)
    plans = [plan(schema, backward) for schema in schemas for backward in (False, True)]
    common = [random_diagram(rng, dim, labels=["2"]) for _ in range(6)]
    samples = {one: hosts_for(rng, one, 5) for one in plans}
    store.put(common + [diagram for sample in samples.values() for diagram in sample])
    for one, sample in samples.items():
        hosts = {key(diagram): Host(canonical(diagram)) for diagram in sample + common}
        for bound in (10_000, sample[0].size + 4):
            expected = outcomes(hosts, by_memory(hosts, [one], bound))
            found = outcomes(hosts, by_cypher(store, hosts, [one], bound))
            assert found == expected, (one.schema.name, one.direction)
            assert expected or bound < 10_000, (one.schema.name, one.direction)


def test_the_engines_cut_a_flood_of_choices_at_the_same_place(store):
    legs = " ".join(f"a{i}" for i in range(11))
    states = " ".join(f"Z(a{i})" for i in range(11))
    hosts = stored(store, [parse(f"out {legs}; {body}", 3) for body in (f"Z({legs})", states)])
    plans = [plan_of("zs", True), plan_of("copy-z", True)]
    expected = outcomes(hosts, by_memory(hosts, plans, 100))
    assert outcomes(hosts, by_cypher(store, hosts, plans, 100)) == expected
    assert all(host.overflowed for host in hosts.values())


PRINTED = [
    ("zs", False),
    ("id", False),
    ("id", True),
    ("ba1", False),
    ("ba2", True),
    ("p-def", False),
    ("multiply", False),
    ("two-wires", False),
    ("two-wires", True),
]


@pytest.mark.parametrize(("name", "backward"), PRINTED)
def test_the_printed_query_gives_whole_diagrams(store, name, backward):
    one = plan_of(name, backward)
    diagrams = [*hosts_for(random.Random(0), one, 6), parse("Z(a a) Z(b c) Z(b c)", 3)]
    hosts = stored(store, diagrams)
    rows = store.database.read(rewrite_query(one, list(hosts)))
    assert Counter((row["source"], key(parse(row["result"]))) for row in rows) == Counter(
        (source, key(result))
        for source, host in hosts.items()
        for _, result in rewrites(host.diagram, [one.schema], [backward])
    )
    assert rows


def test_the_writing_query_creates_the_rewritten_graph(store):
    one = plan_of("ba1")
    (source,) = store.put([parse("in a b; out c e; X(a b s) Z(s c t) H[2](t e l l)", 3)])
    (row,) = store.database.write(rewrite_query(one, [source], write=True))
    parts = store.database.read(
        "MATCH (draft:Draft)-[:HAS]->(part) WHERE elementId(draft) = $id "
        "WITH part ORDER BY part.position "
        "RETURN part.kind, [(part)-[w:WIRE]->() | w.id] + [(part)<-[w:WIRE]-() | w.id], part.label",
        id=row["draft"].element_id,
    )
    sides = [[legs[0] for kind, legs, _ in parts if kind == side] for side in ("in", "out")]
    generators = [tuple(part) for part in parts if part[0] not in ("in", "out")]
    written = Diagram.of(3, *sides, generators, row["draft"]["sqrt"])
    expected = "in a b; out c e; Z(a p q) Z(b r s) X(c p r) X(t q s) H[2](t e l l) sqrt"
    assert key(written) == key(parse(expected, 3))


def operators(step):
    yield step["operatorType"]
    for child in step.get("children", []):
        yield from operators(child)


def test_no_rule_scans_the_database(store):
    store.put([parse("Z()", 3)])
    with store.database.session() as session:
        for schema in select("definitions,paper,lemmas", 3):
            for backward in (False, True):
                query = patch_query(plan(schema, backward)).replace("UNWIND", "EXPLAIN UNWIND", 1)
                used = set(
                    operators(
                        session.run(query, batch={"keys": ["k"], "max_size": 9}).consume().plan
                    )
                )
                assert not [name for name in used if "Scan" in name], (schema.name, backward)
                assert any("UniqueIndexSeek" in name for name in used)


def test_the_query_on_the_command_line_runs_as_it_is(store):
    (source,) = store.put([parse("in a; out b; Z(a s) Z(s b)", 11)])
    rows = zhx_json("cypher", zhx("rules", "cypher", "zs", "-d", 11).stdout)
    (row,) = [row for row in rows if row["source"] == source]
    assert key(parse(row["result"])) == key(parse("in a; out b; Z(a b)", 11))
