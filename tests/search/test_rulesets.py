import random
from itertools import count

import pytest
from command_line import zhx_json
from renaming import BASIC
from sampling import random_diagram

from zhx import InputError, check, matrix, parse
from zhx.calculus.canonical import canonical_fused
from zhx.calculus.fused import fuse
from zhx.db.store import entailments
from zhx.rules.kernel.certificate import is_scheme, read
from zhx.rules.kernel.step import Side
from zhx.rules.language.syntax import parse_rules
from zhx.rules.library import named, select
from zhx.rules.matching.fusion import rule_matches
from zhx.rules.matching.hypergraph import Hypergraph
from zhx.search.explore.settings import oriented
from zhx.search.hunt.hunting import hunt
from zhx.search.hunt.quest import Quest, Theory
from zhx.search.rulesets.bench import Bench
from zhx.search.rulesets.comparison import compare
from zhx.search.rulesets.completion import complete
from zhx.search.rulesets.minimising import minimize
from zhx.search.rulesets.overlaps import overlaps
from zhx.search.rulesets.pairs import critical_pairs


def bench(dim=3, store=None, **options):
    return Bench(Theory.of(dim, "id", elements=dim**2, budget=10_000), store, arity=2, **options)


def test_a_rule_can_be_left_out():
    assert [rule.name for rule in named("paper,-o,-zs,-nz")] == [
        "id",
        "hs",
        "ba1",
        "ba2",
        "cy",
        "fr",
    ]
    with pytest.raises(InputError, match="'o' cannot be left out"):
        named("basic,-o")


@pytest.mark.parametrize(
    ("first", "second", "relation", "arity"),
    [
        ("paper,-o", "basic,o", "equivalent", None),
        ("basic", "basic,copy-x", "equivalent", None),
        ("basic", parse_rules(BASIC), "equivalent", None),
        ("paper", "basic", "stronger", None),
        ("hopf", "basic", "weaker", None),
        ("basic,fr", "basic,zero", "incomparable", None),
        ("hs,ba1,cy,fr", "basic,fr", "open", None),
    ],
)
def test_sets_are_compared_with_a_certificate_for_each_rule(first, second, relation, arity):
    sets = select(first, 3), select(second, 3)
    found = compare(bench(), *sets)
    assert (found.relation, found.arity) == (relation, arity)
    for statuses, premises in zip((found.forward, found.backward), sets, strict=True):
        for status in statuses:
            for checked in map(check, status.certificates):
                names = {schema.name for schema in premises}
                assert set(checked.rules) <= names
                assert checked.verdict == "proved" or set(checked.rules) == names


def test_what_is_dropped_is_derived_from_what_is_kept():
    found = minimize(bench(), select("paper,h,h4,hopf,copy-x", 3))
    kept, dropped = found.kept, found.dropped
    names = {schema.name for schema in kept}
    assert names == {rule.name for rule in named("basic,fr")}
    assert len(dropped) == 6
    for schema, status in dropped.items():
        assert [*map(is_scheme, status.certificates)] == [bool(schema.arities)]
        assert all(set(check(proof).rules) <= names for proof in status.certificates)


@pytest.mark.parametrize("looks", [0, 40, 200])
def test_a_cancelled_minimum_still_derives_what_it_drops(looks):
    calls = count()
    stopped = bench(cancelled=lambda: next(calls) >= looks)
    found = minimize(stopped, schemas := select("paper,lemmas", 3))
    kept, dropped = found.kept, found.dropped
    assert (stopped.limit, len(kept) + len(dropped)) == ("cancelled", len(schemas))
    assert all(set(s.basis) <= {schema.name for schema in kept} for s in dropped.values())


def test_completion_prefers_shipped_rules_and_closes_the_census():
    found = complete(bench(), Quest(Theory.of(3, "basic", 9, budget=10_000), 1, 4))
    added, findings = found.added, found.findings
    assert [schema.name for schema in added] == ["fr", "zero"]
    again = hunt(Quest(Theory.of(3, "basic,fr,zero"), 1, 4))
    assert findings.totals == again.totals
    assert again.totals.underivable == again.totals.open == 0


def test_completion_names_an_equation_where_no_shipped_rule_helps():
    quest = Quest(Theory.of(4, "paper,scalars", 4, budget=10_000), 0, 4)
    found = complete(bench(4), quest, most=1)
    added, findings = found.added, found.findings
    assert [schema.name for schema in added] == ["scalar-1"]
    assert findings.totals.proved > hunt(quest, grouped=False).totals.proved


def rewrites(fused, rules):
    host = Hypergraph(fused)
    found = (match for schema, back in rules for match in rule_matches(schema, host, [back]))
    return {canonical_fused(match.result()) for match in found}


def normal_forms(fused, rules):
    after = rewrites(fused, rules)
    return set().union(*(normal_forms(other, rules) for other in after)) if after else {fused}


@pytest.mark.parametrize(
    ("sets", "confluent"),
    [("cy,inner", True), ("h4", True), ("h4,hopf", False), ("h4,inner", True)],
)
def test_confluence_agrees_with_rewriting_in_every_order(sets, confluent):
    rules, rng = oriented(sets, 2), random.Random(0)
    found = critical_pairs(bench(2), rules)
    assert (found.confluent, found.measure) == (confluent, "boxes plus legs")
    for pair in found.pairs:
        assert len(rewrites(pair.peak, rules)) > 1
        assert matrix(pair.peak) == matrix(pair.ends[0]) == matrix(pair.ends[1])
        assert pair.joined or len(normal_forms(pair.peak, rules)) > 1
    for _ in range(300 * confluent):
        start = canonical_fused(fuse(random_diagram(rng, 2, 9, 2, kinds="ZXHHH")))
        assert len(normal_forms(start, rules)) == 1


def test_every_overlap_of_two_matches_in_a_chain_is_listed():
    first, second = parse_rules(
        "rule four: H(a p) H(p q) H(q r) H(r b) = Z(a b)\nrule two: H(a p) H(p b) = X(a b)"
    )
    sides = [Side(fuse(select([rule], 3)[0].instance()[0])) for rule in (first, second)]
    # The pair lies within the four in 3 ways, over an end in 2, or over both ends in a ring.
    # Each of these can be read in both directions.
    assert len(list(overlaps(*sides, bool))) == 2 * (3 + 2 + 1)


def test_no_confluence_is_claimed_where_overlaps_were_not_listed():
    found = critical_pairs(bench(), oriented("h4:backward", 3))
    assert (found.measure, found.confluent) == (None, False)
    assert "on a spider alone" in " ".join(found.account())


def test_results_are_stored_and_reused_only_if_their_certificates_fit(store):
    hopf, h4 = select("hopf,h4", 5)
    assert bench(5, store).entails(named("basic"), hopf).verdict == "derived"
    query = "MATCH (s:RuleSet)-[:DERIVES {dim: 5}]->(:Rule {name: 'hopf'}) RETURN s.names"
    assert set(store.database.read(query)[0][0]) <= {"hs", "ba1", "ba2", "cy"}
    assert bench(5, store, timeout=0).entails(named("paper"), hopf).verdict == "derived"
    assert bench(5, store, timeout=0).entails(named("cy"), hopf).verdict == "open"
    (known,) = (one for one in entailments.every(store, 5) if one.rule.name == "hopf")
    entailments.add(store, known._replace(rule=entailments.StatedRule("h4", h4.rule.standalone)))
    assert bench(5, store, timeout=0).entails(named("basic"), h4).verdict == "open"
    store.database.write("MATCH (n:Zhx) WHERE n:Rule OR n:RuleSet DETACH DELETE n")


def test_the_commands_write_what_they_found(tmp_path):
    options = "-d", 2, "--budget", 5000, "--no-store", "--proofs", tmp_path
    kept = tmp_path / "kept.zhr"
    found = zhx_json("rules", "minimize", "--rules", "basic,hopf", "--out", kept, *options)
    assert (found["dropped"], found["independent"]) == (["hopf"], ["ba1", "ba2", "cy", "hs"])
    assert zhx_json("rules", "compare", kept, "basic,hopf", *options)["relation"] == "equivalent"
    more = tmp_path / "more.zhr"
    found = zhx_json("rules", "pairs", "--rules", "h4,hopf", "--adopt", more, *options)
    assert found["pairs"] - found["joined"] == len(found["unjoined"]) == len(select(str(more), 2))
    assert matrix(parse(found["unjoined"][0]["lhs"])) == matrix(parse(found["unjoined"][0]["rhs"]))
    assert {check(read(path)).verdict for path in tmp_path.glob("*.json")} == {
        "proved",
        "underivable",
    }


def test_independence_warns_of_circles_and_stops_in_time():
    rows = zhx_json(
        "independence", "-d", 2, "--rules", "basic,o,fr", "--budget", 2000, "--elements", 2
    )
    assert {"fr", "o"} <= set(next(row["circle"] for row in rows if row["rule"] == "o"))
    rows = zhx_json("independence", "-d", 3, "--rules", "hs,cy", "--timeout", 0)
    assert [(row["verdict"], row["remark"]) for row in rows] == [("open", "the time ran out")] * 2


def test_a_hunt_stops_in_time_and_names_the_rules_that_break_a_model():
    options = "-d", 3, "--wires", 0, "--size", 4, "--rules", "basic", "--no-store"
    assert not zhx_json("hunt", *options, "--timeout", 0)["finished"]
    zero = next(e for e in zhx_json("hunt", *options)["counterexamples"] if e["besides"])
    assert "zero" in zero["breaking_rules"]
    assert "hs" not in zero["breaking_rules"]
