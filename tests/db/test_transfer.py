import gzip
import json
import random

import networkx as nx
import py2neo
import pytest
from command_line import refusal, zhx_json
from sampling import random_diagram

from zhx.calculus.canonical import key
from zhx.calculus.errors import InputError
from zhx.calculus.text import parse
from zhx.db.store import records
from zhx.db.store.deletion import delete_run
from zhx.db.store.records import run_records
from zhx.db.store.runs import get_run, list_runs
from zhx.db.store.subgraph import from_subgraph, run_to_subgraph, to_subgraph
from zhx.search.explore import explore, resume
from zhx.search.stored.transfer import export_run, import_run, run_from_subgraph

START = parse("in a; out b; Z(a p q l l) X(p q r) P(r s) H[1+a](s b)", 10)


def content(store, run):
    return sorted(json.dumps(record) for record in run_records(store, run.id))


@pytest.fixture
def run(store):
    made = explore(store, START, "zs,id", name="<b>é & ü</b>", max_diagrams=30, engine="memory")
    yield made
    if made.id in [other.id for other in list_runs(store)]:
        delete_run(store, made.id)


@pytest.fixture(scope="module")
def graph(store):
    address = store.database.address
    return py2neo.Graph(address.uri, auth=(address.username, address.password))


def test_a_run_comes_back_unchanged_and_resumes(store, run, tmp_path):
    before, path = content(store, run), tmp_path / "run.zhrun"
    zhx_json("export", run.id, "--to", path)
    assert "in this database already" in refusal("import", path)
    delete_run(store, run.id)
    assert store.database.read("MATCH (g:Diagram {key: $key}) RETURN g", key=run.root) == []
    assert zhx_json("import", path)["run"] == run.id
    assert (get_run(store, run.id), content(store, run)) == (run, before)
    assert resume(store, run.id, max_diagrams=40).diagrams == 40


def test_an_interrupted_import_goes_on(store, run, tmp_path, monkeypatch):
    before, path = content(store, run), tmp_path / "run.zhrun"
    export_run(store, run.id, path)
    delete_run(store, run.id)
    monkeypatch.setattr(records, "_PIECE", 20)

    def interrupt(done, total):
        raise KeyboardInterrupt

    for _ in range(2):
        with pytest.raises(KeyboardInterrupt):
            import_run(store, path, interrupt)
    with pytest.raises(InputError, match="partly imported"):
        resume(store, run.id)
    import_run(store, path)
    assert content(store, run) == before


@pytest.mark.parametrize(
    ("damage", "message"),
    [
        (lambda data: data[:-40], "damaged or cut off"),
        (lambda data: b"dim 3\n", "no run that zhx exported"),
        (lambda data: gzip.decompress(data).rsplit(b"\n", 2)[0], "not whole"),
        (lambda data: gzip.decompress(data).replace(b"X(", b"Z(", 1), "record 2 is damaged"),
        (lambda data: gzip.decompress(data).replace(b"true,true]", b"false,true]"), "depths"),
        (lambda data: gzip.decompress(data).replace(b'"id","b', b'"hs","b'), "does not rewrite"),
        (lambda data: gzip.decompress(data).replace(b'"version": 2', b'"version": 3'), "newer"),
    ],
)
def test_a_damaged_file_stores_nothing(store, run, tmp_path, damage, message):
    path = tmp_path / "run.zhrun"
    export_run(store, run.id, path)
    delete_run(store, run.id)
    path.write_bytes(damage(path.read_bytes()))
    with pytest.raises(InputError, match=message):
        import_run(store, path)
    assert run.id not in [other.id for other in list_runs(store)]


def test_networkx_reads_the_graphml(store, run, tmp_path):
    export_run(store, run.id, tmp_path / "run.graphml")
    read = nx.read_graphml(tmp_path / "run.graphml", force_multigraph=True)
    assert (len(read), read.number_of_edges()) == (run.diagrams, run.steps)
    assert all(key(parse(text)) == name for name, text in read.nodes(data="zh"))
    dag = nx.DiGraph((a, b) for a, b, deepens in read.edges(data="deepens") if deepens)
    assert nx.is_directed_acyclic_graph(dag)
    assert len(nx.descendants(dag, run.root)) == run.diagrams - 1


WHOLE = "MATCH p = (g)-[:HAS*0..1]->()-[:WIRE*0..1]->() WHERE %s RETURN p"


def test_diagrams_survive_py2neo_and_the_server(store, graph):
    rng = random.Random(0)
    for diagram in [START, *(random_diagram(rng, 10, labels=["2"]) for _ in range(25))]:
        subgraph = to_subgraph(diagram)
        assert key(from_subgraph(subgraph)) == key(diagram)
        graph.create(subgraph)
        (head,) = (node for node in subgraph.nodes if node.has_label("Draft"))
        fresh = py2neo.Graph(graph.service.profile)
        read = fresh.run(WHOLE % "id(g) = $id", id=head.identity).to_subgraph()
        assert key(from_subgraph(read)) == key(diagram)


def test_a_stored_diagram_reads_through_py2neo(store, graph):
    rng = random.Random(1)
    for name in store.put(random_diagram(rng, 11) for _ in range(25)):
        read = graph.run(WHOLE % "g:Diagram AND g.key = $key", key=name).to_subgraph()
        assert key(from_subgraph(read)) == name


def test_a_subgraph_that_lost_a_wire_is_refused():
    subgraph = to_subgraph(START)
    for wire in subgraph.relationships:
        if wire["multiplicity"] == 2:
            wire["multiplicity"] = 1
    with pytest.raises(InputError, match="lacks wires"):
        from_subgraph(subgraph)


def test_a_run_survives_py2neo_and_the_server(store, run, graph):
    before = content(store, run)
    graph.create(run_to_subgraph(store, run.id))
    delete_run(store, run.id)
    query = (
        "MATCH p = (:RunCopy {id: $id})-[:HOLDS]->()-[:HAS|REWRITES]->()-[:WIRE*0..1]->() RETURN p"
    )
    read = py2neo.Graph(graph.service.profile).run(query, id=run.id).to_subgraph()
    assert content(store, run_from_subgraph(store, read)) == before
