"""These tests need a database that holds nothing else, so they empty the tests' own."""

import gzip
import json
from pathlib import Path

import pytest
from command_line import zhx, zhx_json

from zhx.calculus import canonical
from zhx.calculus.errors import ZhxError
from zhx.calculus.text import parse
from zhx.db.console import run_query
from zhx.db.queries import saved_query
from zhx.db.store import Store, upgrade
from zhx.db.store.deletion import delete_run
from zhx.db.store.labelling import labelling
from zhx.db.store.runs import get_run, list_runs, members
from zhx.prover.proving import prove
from zhx.rules.language.syntax import parse_rules
from zhx.search.explore import explore, resume
from zhx.search.stored import integrity
from zhx.search.stored.attempts import normalize_into, store_verdict
from zhx.search.stored.integrity import verify
from zhx.search.stored.transfer import export_run, import_run

START = parse("in a; out b; Z(a p q) X(p q r) X(r s) X(s t) H[2](t b)", 3)
RULES = ["zs", "id", *parse_rules("rule twice: X(a s) X(s b) = Z(a b)")]


def empty(store):
    with store.database.session() as session:
        session.run(
            "MATCH (n) WHERE NOT n:Schema CALL (n) { DETACH DELETE n } IN TRANSACTIONS OF 5000 ROWS"
        ).consume()


def fresh_run(store):
    return explore(store, START, RULES, max_diagrams=25, engine="memory")


@pytest.fixture
def run(store):
    empty(store)
    yield fresh_run(store)
    empty(store)


def test_a_whole_database_passes_whatever_else_it_holds(store, run):
    store.database.write("CREATE (:Diagram {key: 'mine'})-[:STEP]->(:Generator), (:Run {id: 1})")
    assert verify(store) == (25, 1, run.steps, [])


ROOT = "MATCH (run:Run), (g:Diagram {key: run.root}) "
STEP = ROOT + "MATCH (g)-[s:STEP]->(next) WITH * ORDER BY s.rule, next.key LIMIT 1 "
WIRE = ROOT + "MATCH (g)-[:HAS]->(a)-[w:WIRE]->(b) WITH * ORDER BY w.id LIMIT 1 "


@pytest.mark.parametrize(
    ("damage", "problem"),
    [
        (WIRE + "DELETE w", "its wires"),
        (WIRE + "CREATE (a)-[:WIRE {id: w.id, rank: 0}]->(a) DELETE w", "its wires"),
        (ROOT + "MATCH (g)-[:HAS]->(n {kind: 'Z'}) SET n.kind = 'X'", "its generators"),
        (ROOT + "MATCH (g)-[:HAS]->(n {kind: 'H'}) REMOVE n.label", "its generators"),
        (ROOT + "MATCH (g)-[:HAS]->(n:Boundary) SET n.position = 1", "its boundary"),
        (ROOT + "MATCH (g)-[h:HAS]->({kind: 'Z'}) DELETE h", "belong to no diagram"),
        (ROOT + "SET g.sqrt = 1", "agree with its sqrt"),
        (ROOT + "SET g.key = 'f00'", "agree with its key"),
        (ROOT + "SET g.zh = 'Z('", "cannot be read"),
        (ROOT + "REMOVE g.zh", "has no text"),
        (ROOT + "DETACH DELETE g", "not the 25"),
        (ROOT + "DETACH DELETE run", "which is gone"),
        (STEP + "DELETE s", "should have"),
        (STEP + "SET s.rule = 'hs'", "does not rewrite"),
        (STEP + "SET s.match = [0, 1, 2]", "does not rewrite"),
        (STEP + "CREATE (next)-[back:STEP]->(g) SET back = properties(s)", "their depths"),
        (STEP + "CREATE (g)-[twin:STEP]->(next) SET twin = properties(s)", "stored twice"),
    ],
)
def test_planted_damage_is_caught(store, run, damage, problem):
    store.database.write(damage)
    assert problem in "\n".join(verify(store).problems)


@pytest.mark.parametrize(
    ("damage", "problem"),
    [
        ("MATCH (g)-[:BOX]->()-[leg:LEG]->() WITH leg LIMIT 1 DELETE leg", "fused graph is not"),
        ("MATCH (g)-[:SPIDER]->(s) SET s.inner = true", "fused graph is not"),
        ("MATCH (g)-[:BOX]->(b) REMOVE b.label", "fused graph is not"),
        ("MATCH (g)-[has:BOX]->({index: 0}) DELETE has", "boxes belong to no diagram"),
        ("SET g.weight = 1", "counts of its fused graph"),
        ("REMOVE g.spiders", "with no fused graph"),
    ],
)
def test_damage_to_a_fused_graph_is_caught(store, damage, problem):
    empty(store)
    explore(store, START, "h4", modulo="fusion", max_diagrams=3, engine="memory")
    assert verify(store).problems == []
    store.database.write(ROOT + damage)
    assert problem in "\n".join(verify(store).problems)
    empty(store)


def test_other_processes_find_the_same_damage(store, run, monkeypatch):
    explore(store, START, "h4,hopf", modulo="fusion", max_diagrams=20, engine="memory")
    store.database.write("MATCH ()-[s:STEP {first: true}]->() SET s.direction = 'backward'")
    store.database.write(WIRE + "DELETE w")
    alone = verify(store)
    assert {text.split()[0] for text in alone.problems} == {"diagram", "run"}
    monkeypatch.setattr(integrity, "_LEAST_SHARED", 0)
    monkeypatch.setattr(integrity, "_BUNDLE", 7)
    monkeypatch.setattr(integrity, "cores", lambda: 2)
    assert verify(store) == alone


def restore(store, path):
    """Put a released database in place of the tests' own. The file lists all that it held."""
    records = [json.loads(line) for line in gzip.decompress(path.read_bytes()).splitlines()]
    empty(store)
    store.database.write("MATCH (schema:Schema) DELETE schema")
    store.database.write(
        """UNWIND $nodes AS row CREATE (n:$(row[1])) SET n = row[2]
        SET n.created = datetime(n.created)
        WITH collect(n) AS nodes UNWIND $others AS row
        WITH row, nodes[row[1]] AS a, nodes[row[3]] AS b
        CREATE (a)-[r:$(row[2])]->(b) SET r = row[4]""",
        nodes=[row for row in records if row[0] == "node"],
        others=[row for row in records if row[0] != "node"],
    )


@pytest.mark.parametrize(
    "path",
    sorted(Path(__file__).parents[1].glob("released/*/database.jsonl.gz")),
    ids=lambda path: path.parent.name,
)
def test_a_released_database_opens_whole_even_if_its_upgrade_is_cut_short(store, path, monkeypatch):
    def count(pattern):
        return store.database.read(f"MATCH {pattern} RETURN count(*)")[0][0]

    def failing(transaction, keys):
        if count("(g:Diagram WHERE g.spiders IS NOT NULL)"):
            raise ZhxError("planted")
        page(transaction, keys)

    restore(store, path)
    try:
        if path.parent.name == "database-1":
            page = upgrade._page
            with monkeypatch.context() as patch, pytest.raises(ZhxError, match="planted"):
                patch.setattr(upgrade, "_PAGE", 4)
                patch.setattr(upgrade, "_page", failing)
                Store(store.database)
            assert count("(g:Diagram WHERE g.spiders IS NOT NULL)") == 4
    finally:
        Store(store.database)
    assert verify(store).problems == []
    assert count("(g:Diagram WHERE g.spiders IS NOT NULL)") == 14 + 5
    uses = store.database.read("MATCH ()-[s {rule: 'ba1'}]->() RETURN s.use, s.arity_n, s.arity_m")
    assert uses
    assert all(json.loads(use)[0] == {"n": n, "m": m} for use, n, m in uses)
    if path.parent.name == "database-1":
        # What the release that wrote this database answered, also for its run as drawn.
        rows = run_query(store.database, saved_query("rule-matches").text()).rows
        found = {(row["diagram"]["properties"]["key"][:4], *row["generators"]) for row in rows}
        assert found == {
            *[("0dda", 0, 2), ("1087", 0, 1, 2), ("1087", 0, 2), ("22f2", 3, 4), ("25f7", 2, 3)],
            *[("c808", 2, 3), ("f361", 4, 6), ("f65f", 0, 1)],
        }
    for run in list_runs(store):
        resumed = resume(store, run.id, max_diagrams=30, engine="memory")
        assert resumed.diagrams == (30 if run.is_fused else run.diagrams)
    assert verify(store).problems == []
    for run in list_runs(store):
        delete_run(store, run.id)
    assert count("(n)") == 1


def test_proofs_attempts_and_hunts_are_checked_by_their_certificates(store, run):
    normalize_into(store, START)
    normalize_into(store, START, "rules", "x-id-2,zs")
    store_verdict(store, prove(START, parse(str(START).replace("X(", "Z(")), "basic"), "basic")
    zhx_json("hunt", "-d", 3, "--wires", 1, "--size", 4)
    assert verify(store).problems == []
    store.database.write("MATCH (run:Run {kind: 'prove'}) SET run.stop = 'proved'")
    store.database.write("MATCH (e:Equation {verdict: 'underivable'}) SET e.verdict = 'proved'")
    problems = "\n".join(verify(store).problems)
    assert "its certificate says unequal" in problems
    assert "shows something else" in problems


def test_the_exit_code_tells(store, run):
    done = zhx("db", "verify", "--json")
    assert (done.returncode, json.loads(done.stdout)["whole"]) == (0, True)
    store.database.write(WIRE + "DELETE w")
    done = zhx("db", "verify")
    assert done.returncode == 1
    assert run.root in done.stdout


def test_a_newer_database_is_refused_and_left_alone(store):
    change = "MATCH (schema:Schema) SET schema.version = schema.version + $by"
    store.database.write(change, by=1)
    try:
        with pytest.raises(ZhxError, match="newer release"):
            Store(store.database)
        with pytest.raises(ZhxError, match="another release"):
            store.put([START])
    finally:
        store.database.write(change, by=-1)


def test_keys_that_another_labelling_gave_are_migrated(store, run, tmp_path):
    """The other labelling is as valid as ours: it is ours, read backwards."""
    ours = {member.key for member, _, _ in members(store, run.id)}
    export_run(store, run.id, tmp_path / "ours.zhrun")
    explore(store, START, "h4", modulo="fusion", max_diagrams=1, engine="memory")
    original = canonical._labelling
    try:
        with pytest.MonkeyPatch.context() as patch:
            patch.setattr(canonical, "_labelling", lambda *g: [-rank for rank in original(*g)])
            labelling.cache_clear()
            other = Store(store.database)
            assert ours.isdisjoint(member.key for member, _, _ in members(other, run.id))
            assert get_run(other, run.id).root == canonical.key(START)
            assert verify(other).problems == []
            delete_run(other, run.id)
            import_run(other, tmp_path / "ours.zhrun")
            assert verify(other).problems == []
    finally:
        labelling.cache_clear()
        Store(store.database)
    assert {member.key for member, _, _ in members(store, run.id)} == ours
    assert resume(store, run.id, max_diagrams=40).diagrams == 40
    assert verify(store).problems == []
