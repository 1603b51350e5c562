"""The public API in a real kernel, and what its results look like there."""

from pathlib import Path
from xml.etree import ElementTree

import nbformat
from nbclient import NotebookClient

import zhx
from zhx import gates

TOUR = Path(__file__).parent.parent / "examples" / "tour.ipynb"
SLOW = """
import pickle
assert pickle.loads(pickle.dumps(zhx.prove)) is zhx.prove
zhx.simplify(toffoli, work=10**9, timeout=1.5).limit
"""


def test_the_example_notebook_runs_and_long_work_shows_progress(neo4j_home, tmp_path):
    notebook, bars = nbformat.read(TOUR, 4), []
    notebook.cells.append(nbformat.v4.new_code_cell(SLOW))

    class Watching(NotebookClient):
        def process_message(self, message, cell, index):
            bars.append(message["content"].get("data", {}).get("text/html", ""))
            return super().process_message(message, cell, index)

    Watching(notebook, timeout=300, resources={"metadata": {"path": tmp_path}}).execute()
    *shown, last = (cell.outputs[-1].data for cell in notebook.cells if cell.cell_type == "code")
    assert all(data.keys() - {"text/plain"} for data in shown)
    assert "Underivable" in shown[-2]["text/html"]
    assert last["text/plain"] == "'timeout'"
    assert any("<progress" in bar and "Simplifying" in bar for bar in bars)


def test_results_draw_themselves_and_text_stays_text(store):
    rules = zhx.RuleSet("basic,h4", 3, arity=1, budget=5000, elements=9)
    pictures = [
        zhx.prove(gates.h(3), gates.x(3)),
        zhx.normalize(gates.h(3, 3)),
        rules,
        rules["hs"],
    ]
    run = zhx.explore(store, gates.h(3), "h4", name="<b>&", max_diagrams=2)
    words = {run.id: run, "equivalent to basic": rules.compare("basic")}
    for value in pictures:
        assert "<svg" in value._repr_html_()
    for text, value in words.items():
        page = ElementTree.fromstring(f"<div>{value._repr_html_()}</div>")
        assert text in "".join(page.itertext())
    assert "&lt;b&gt;&amp;" in run._repr_html_()


def test_a_counterexample_serves_as_a_rule():
    first = zhx.hunt(dim=3, wires=1, size=4, rules="basic").counterexamples[0]
    assert zhx.prove(first.lhs, first.rhs, "basic").verdict == "underivable"
    assert zhx.prove(first.lhs, first.rhs, ["basic", first.rule("mine")]).verdict == "proved"
