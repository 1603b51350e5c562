import random

import pytest
from rewriting import USER_RULES, hosts_for
from sampling import random_diagram

from zhx.calculus.canonical import canonical, canonical_fused
from zhx.calculus.fused import fuse
from zhx.calculus.text import parse
from zhx.db.compiler.fusion import QUERY, fusion_query
from zhx.prover.search.frontier import successors
from zhx.rules.library import select
from zhx.rules.matching.hypergraph import Hypergraph
from zhx.rules.matching.instances import instances
from zhx.rules.matching.plan import plan
from zhx.search.explore.engines import Job, occurrences_by_cypher, occurrences_in_memory


def job(key, diagram, schemas, near=None):
    host = Hypergraph(fuse(canonical(diagram)))
    every = (one for schema in schemas for one in instances(schema, min(host.widest, 4)))
    return Job(key, host, list(filter(host.may_match, every)), near)


def agreed(store, jobs):
    """The number of matches, which the two engines must find alike."""
    count = 0
    answers = occurrences_in_memory(jobs), occurrences_by_cypher(store, jobs)
    for expected, found in zip(*answers, strict=True):
        for (one, ours), (_, theirs) in zip(expected, found, strict=True):
            assert sorted(ours) == sorted(theirs), (one.schema.name, one.arities, one.backward)
            count += len(theirs)
    return count


@pytest.mark.parametrize("dim", [2, 3])
def test_both_engines_find_the_same_matches_up_to_fusion(store, dim):
    rng = random.Random(dim)
    schemas = select(["definitions", "paper", "lemmas", *USER_RULES], dim)
    cases = [(random_diagram(rng, dim, 4, labels=["2"]), schemas) for _ in range(4)]
    for schema in schemas:
        for backward in (False, True):
            cases += ((g, [schema]) for g in hosts_for(rng, plan(schema, backward), 1))
    keys = store.put(diagram for diagram, _ in cases)
    jobs = [job(key, *case, rng.choice([None, [0]])) for key, case in zip(keys, cases, strict=True)]
    assert agreed(store, jobs) > 1000


def test_the_engines_cut_a_flood_of_matches_at_the_same_place(store):
    legs = " ".join(f"a{i}" for i in range(48))
    diagram = parse(f"out {legs} {legs}", 3)
    (one,) = jobs = [job(*store.put([diagram]), diagram, select("copy-z", 3))]
    assert agreed(store, jobs) > 1000
    assert one.host.overflowed


def test_the_query_scans_nothing(store):
    with store.database.session() as session:
        planned = session.run(QUERY.replace("UNWIND", "EXPLAIN UNWIND", 1), batch={}).consume().plan
    operators = [planned]
    for operator in operators:
        operators += operator.get("children", [])
    names = [operator["operatorType"] for operator in operators]
    assert not [name for name in names if "Scan" in name]
    assert any("UniqueIndexSeek" in name for name in names)


@pytest.mark.parametrize(("name", "backward"), [("ba1", False), ("h4", True)])
def test_the_printed_query_gives_whole_diagrams(store, name, backward):
    (schema,) = select(name, 3)
    texts = ["in a b; out c e; X(a b s) Z(s c t) H[2](t e) H() Z() sqrt", "out a b; P(a b)"]
    keys = store.put(diagrams := [parse(text, 3) for text in texts])
    expected = set()
    for key, diagram in zip(keys, diagrams, strict=True):
        host = Hypergraph(fuse(diagram))
        tried = [(o, host.occurrences(o)) for o in instances(schema, 3) if o.backward == backward]
        expected |= {(key, one.result) for one in successors(host, tried)}
    rows = store.database.read(fusion_query(schema, backward, keys))
    assert {(r["source"], canonical_fused(fuse(parse(r["result"])))) for r in rows} == expected
    assert len(expected) > 2
