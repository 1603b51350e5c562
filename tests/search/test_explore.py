import signal
import subprocess
import sys
import time
from concurrent.futures import ThreadPoolExecutor
from graphlib import TopologicalSorter

import pytest
from command_line import refusal, zhx, zhx_json

from zhx.calculus.canonical import key
from zhx.calculus.errors import InputError, ZhxError
from zhx.calculus.semantics import matrix
from zhx.calculus.text import parse
from zhx.db.store.dag import neighbourhood, path_to
from zhx.db.store.deletion import delete_run
from zhx.db.store.runs import Batch, Move, add_path, extend_run, get_run, list_runs, members, steps
from zhx.examples import examples
from zhx.rules.kernel.soundness import Unsound
from zhx.rules.language.syntax import parse_rules
from zhx.search.explore import explore, resume, start

HOPF = parse(examples()["hopf"])
RULES = "zs,id,ba1,x-id,x-id-2,push,hopf"


def content(store, run):
    found = sorted((*member, expanded) for member, expanded, _ in members(store, run.id))
    taken = sorted(steps(store, run.id))
    assert (run.diagrams, run.steps) == (len(found), len(taken))
    return found, taken


@pytest.fixture(scope="module")
def hopf(store):
    return explore(store, HOPF, RULES, max_diagrams=300)


def test_a_run_is_a_dag_of_diagrams_with_one_matrix(store, hopf):
    assert (hopf.diagrams, hopf.stop) == (300, "max-diagrams")
    assert hopf.smallest == key(parse("in a; out b; Z(a) X(b) sqrt^-2", 3))
    assert {matrix(parse(text)) for _, _, text in members(store, hopf.id)} == {matrix(HOPF)}
    taken = content(store, hopf)[1]
    dag = TopologicalSorter()
    for step in taken:
        dag.add(step.target, *[step.source] * step.deepens)
    assert next(dag.static_order()) == hopf.root
    assert {step.deepens for step in taken} == {True, False}
    assert len({step[:4] for step in taken}) == len(taken)
    assert sum(step.first for step in taken) == 299


def test_a_step_records_its_match(store, hopf):
    (step,) = path_to(store, hopf.id, hopf.smallest)
    assert (step.rule, step.direction, step.match) == ("hopf", "forward", [0, 1, 2])


def test_the_engines_make_the_same_run(store, hopf):
    other = explore(store, HOPF, RULES, max_diagrams=300, engine="memory")
    assert content(store, other) == content(store, hopf)


def test_a_run_that_was_stopped_and_resumed_is_the_same_run(store, hopf):
    calls = iter(range(10**6))
    run = explore(store, HOPF, RULES, max_diagrams=300, cancelled=lambda: next(calls) > 12)
    assert run.stop == "interrupted"
    assert 1 < run.diagrams < 200
    for limit in (200, 201, 300, 300):
        run = resume(store, run.id, max_diagrams=limit, engine="memory")
    assert content(store, run) == content(store, hopf)


@pytest.mark.parametrize("fatal", [3, 17, 30])
def test_no_piece_is_stored_after_one_that_failed(store, hopf, monkeypatch, fatal):
    pieces, interval = iter(range(10**6)), sys.getswitchinterval()

    def failing(*arguments):
        if next(pieces) == fatal:
            raise ZhxError("planted")
        return extend_run(*arguments)

    monkeypatch.setattr("zhx.search.explore.driver._PIECE", 150)
    monkeypatch.setattr("zhx.search.explore.driver._FIRST_PIECE", 150)
    monkeypatch.setattr("zhx.db.store.writer.extend_run", failing)
    run = start(store, HOPF, RULES, max_diagrams=300)
    with pytest.raises(ZhxError, match="planted"):
        resume(store, run.id)
    assert get_run(store, run.id).revision == run.revision + fatal
    assert content(store, resume(store, run.id)) == content(store, hopf)
    assert sys.getswitchinterval() == interval


def test_breadth_first_depths_are_distances(store):
    run = explore(store, HOPF, RULES, order="breadth", max_diagrams=300, engine="memory")
    depth = {member.key: member.depth for member, _, _ in members(store, run.id)}
    assert all(depth[s.target] <= depth[s.source] + 1 for s in steps(store, run.id))
    assert max(depth.values()) >= 2


def test_each_limit_is_named(store):
    chain = parse("in a; out b; Z(a p) Z(p q) Z(q b)", 3)
    run = explore(store, chain, "zs,id", direction="forward")
    assert (run.stop, run.diagrams, run.steps) == ("saturated", 4, 5)
    run = explore(store, chain, "zs,id", direction="forward", max_depth=1)
    assert (run.stop, run.diagrams) == ("max-depth", 2)
    assert resume(store, run.id, max_depth=9).stop == "saturated"
    run = explore(store, chain, "id", max_size=15)
    assert (run.stop, run.diagrams) == ("max-size", 6)
    began = time.monotonic()
    run = explore(store, HOPF, RULES, max_diagrams=10**9, max_size=99, timeout=0.5)
    assert run.stop == "timeout"
    assert time.monotonic() - began >= 0.5


def test_a_rule_that_fails_only_at_a_large_arity_is_caught_when_it_is_used(store):
    rules = parse_rules("rule late: Z(a[1..n]) = Z(a[1..n]) sqrt^(n(n-1)(n-2)(n-3)(n-4))")
    assert explore(store, parse("out a; Z(a)", 2), rules).stop == "saturated"
    with pytest.raises(Unsound, match="n = 5"):
        explore(store, parse("out a b c e f; Z(a b c e f)", 2), rules)


def test_a_run_keeps_its_own_rules(store, tmp_path):
    path = tmp_path / "mine.zhr"
    path.write_text("let n(a b) = X(a b)\nrule twice: n(a s) n(s b) = Z(a b)")
    run = explore(store, parse("in a; out b; X(a s) X(s b)", 3), str(path), max_diagrams=1)
    path.unlink()
    assert resume(store, run.id, max_diagrams=9).diagrams == 2


def test_two_explorations_at_once_store_each_diagram_once(store):
    diagram = parse(examples()["hopf"].replace("dim 3", "dim 6"))
    with ThreadPoolExecutor(2) as pool:
        runs = list(pool.map(lambda _: explore(store, diagram, RULES, max_diagrams=150), range(2)))
    assert content(store, runs[0]) == content(store, runs[1])
    rows = store.database.read(
        "MATCH (:Run {id: $run})-[:REACHED]->(g) "
        "RETURN g.generators = COUNT { (g)-[:HAS]->(:Generator) }",
        run=runs[0].id,
    )
    assert [row[0] for row in rows] == [True] * 150


def test_a_run_is_read_whole_while_its_diagrams_gain_relationships(store):
    diagram = parse(examples()["hopf"].replace("dim 3", "dim 10"))
    run = explore(store, diagram, RULES, max_diagrams=1200)
    before, reading = content(store, run)[1], steps(store, run.id)
    first = next(reading)
    store.database.write(
        "MATCH (:Run {id: $run})-[:REACHED]->(g) CREATE (note:Note {run: $run}) "
        "WITH g, note UNWIND range(1, 50) AS n CREATE (note)-[:ABOUT]->(g)",
        run=run.id,
    )
    try:
        assert sorted([first, *reading]) == before
    finally:
        store.database.write("MATCH (note:Note {run: $run}) DETACH DELETE note", run=run.id)
        delete_run(store, run.id)


def test_a_batch_cannot_be_added_twice(store):
    run = explore(store, HOPF, RULES, max_diagrams=1)
    extend_run(store, run, Batch())
    with pytest.raises(ZhxError, match="another command"):
        extend_run(store, run, Batch())


def test_a_step_by_hand(store):
    run = explore(store, parse("in a; out b; Z(a b)", 3), "zs", direction="forward")
    move = Move(parse("in a; out a", 3), "id", "forward", [0])
    for _ in range(2):
        assert add_path(store, run.id, run.root, [move]) == [key(move.result)]
    run = get_run(store, run.id)
    assert (run.diagrams, run.steps, run.smallest) == (2, 1, key(move.result))


def test_a_neighbourhood_holds_the_path_to_its_centre(store, hopf):
    deepest = max((member for member, _, _ in members(store, hopf.id)), key=lambda m: m.depth)
    path = path_to(store, hopf.id, deepest.key)
    assert (len(path), path[0].source) == (deepest.depth, hopf.root)
    near, among = neighbourhood(store, hopf.id, deepest.key, most=20)
    assert len(near) == 20
    assert all(step in among for step in path)


def test_deleting_spares_what_others_refer_to(store):
    diagram = parse(examples()["hopf"].replace("dim 3", "dim 9"))
    large, small = (explore(store, diagram, RULES, max_diagrams=n) for n in (60, 10))
    before = content(store, small)
    last = max((member for member, _, _ in members(store, large.id)), key=lambda m: m.order)
    write, read = store.database.write, store.database.read
    write("MATCH (g:Diagram {key: $key}) CREATE (:Note)-[:ABOUT]->(g)", key=last.key)
    write("CREATE (:Run {id: $run, mine: true})", run=large.id)
    delete_run(store, large.id)
    assert content(store, small) == before
    delete_run(store, small.id)
    assert [row[0] for row in read("MATCH (g:Diagram {dim: 9}) RETURN g.key")] == [last.key]
    assert read("MATCH (n:Generator) WHERE NOT EXISTS { ()-[:HAS]->(n) } RETURN n") == []
    assert len(write("MATCH (r:Run {mine: true}) DELETE r RETURN 1")) == 1
    assert not {large.id, small.id} & {run.id for run in list_runs(store)}
    with pytest.raises(InputError, match="there is no run"):
        delete_run(store, large.id)


def test_the_command_line_counts_one_in_the_singular(store):
    text = zhx("explore", "examples/h4.zh", "--rules", "h4", "--direction", "forward").stdout
    assert ": 2 diagrams, 1 step.\n" in text


def test_the_command_line(store, tmp_path):
    found = zhx_json("explore", "examples/h4.zh", "--rules", "h4,id", "--max-diagrams", 5)
    assert (found["diagrams"], found["stop"]) == (5, "max-diagrams")
    assert found["run"] in [row["run"] for row in zhx_json("runs", "list")]
    assert zhx_json("runs", "resume", found["run"], "--max-diagrams", 8)["diagrams"] == 8
    zhx_json("export", found["run"], "--to", tmp_path / "out")
    diagrams = [parse(path.read_text()) for path in sorted((tmp_path / "out").iterdir())]
    assert len(set(diagrams)) == 8
    assert key(diagrams[0]) == found["root"]
    zhx_json("runs", "delete", found["run"])
    assert "there is no run" in refusal("export", found["run"], "--to", tmp_path)


@pytest.mark.skipif(sys.platform == "win32", reason="Windows cannot send Ctrl-C to one process")
def test_ctrl_c_leaves_a_run_that_resumes(store):
    line = [sys.executable, "-m", "zhx.app", "explore", "examples/hopf.zh", "--rules", RULES]
    line += ["--max-diagrams", "1000000", "--max-size", "99", "--name", "ctrl-c"]

    def allow():
        signal.signal(signal.SIGINT, signal.SIG_DFL)

    with subprocess.Popen(line, stderr=subprocess.PIPE, text=True, preexec_fn=allow) as child:
        while not (runs := [r for r in list_runs(store) if r.name == "ctrl-c" and r.steps]):
            assert child.poll() is None
            time.sleep(0.05)
        child.send_signal(signal.SIGINT)
        assert (
            child.stderr.read() == f"zhx: interrupted; go on with 'zhx runs resume {runs[0].id}'\n"
        )
    limit = get_run(store, runs[0].id).diagrams + 50
    resumed = resume(store, runs[0].id, max_diagrams=limit)
    undisturbed = explore(store, HOPF, RULES, max_diagrams=limit, max_size=99, engine="memory")
    assert content(store, resumed) == content(store, undisturbed)
