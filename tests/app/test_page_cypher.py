import json

from browsing import MARKUP, choose, downloaded, part
from playwright.sync_api import expect

from zhx.db.store import Store
from zhx.search.example import worked_example


def ask(page, query):
    page.get_by_label("Query", exact=True).fill(query)
    page.get_by_role("button", name="Run", exact=True).click()


def test_a_saved_query_runs_and_its_diagrams_are_drawn(visit, database):
    page = visit("cypher")
    choose(page, "About the run", worked_example(Store(database)).id)
    expect(part(page, "rows").locator("td svg")).to_have_count(8)
    choose(page, "Saved query", "shortest-derivation")
    expect(part(page, "rows").locator("td svg")).to_have_count(4)
    rows = json.loads(downloaded(page, part(page, "json").get_by_role("button")))
    assert sorted(row["rule"] for row in rows) == ["h", "h4", "id", "zs"]


def test_the_console_keeps_text_as_text_caps_rows_and_only_reads(visit, database):
    page = visit("cypher")
    ask(page, f"RETURN '{MARKUP}' AS `<i>a</i>`, ['dim 2; Z() Z()'] AS b")
    expect(part(page, "rows").locator("th").first).to_have_text("<i>a</i>")
    expect(part(page, "rows").locator("td").first).to_have_text(MARKUP)
    expect(part(page, "rows").locator(".Z")).to_have_count(2)
    ask(page, "UNWIND range(1, 100000) AS n RETURN n")
    expect(page.get_by_text("500 rows, which is the cap")).to_be_visible()
    ask(page, "CREATE (:FromTheDashboard)")
    expect(page.get_by_role("alert")).to_contain_text("only reads")
    assert database.read("MATCH (n:FromTheDashboard) RETURN n") == []
    ask(page, "RETURN (")
    expect(page.get_by_role("alert")).to_contain_text("line 1")
