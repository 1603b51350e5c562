import json

from browsing import MARKUP, choose, part, saved
from playwright.sync_api import expect

from zhx.calculus.text import parse
from zhx.search.explore import explore


def ask(page, query):
    page.get_by_role("textbox", name="Query", exact=True).fill(query)
    page.get_by_role("button", name="Run", exact=True).click()


def test_diagrams_steps_and_paths_are_drawn_and_open_with_their_matrix(visit, store):
    chain = parse("in a; out b; Z(a s) Z(s t) H(t b)", 7)
    run = explore(store, chain, "zs,id", direction="forward", engine="memory")
    page = visit("cypher")
    choose(page, "About the run", run.id)
    rows = part(page, "rows")
    expect(rows.locator("td svg")).to_have_count(3)
    assert len(json.loads(saved(page, "json"))) == 3

    # This path runs against its steps.
    match = f"MATCH p = (:Diagram {{key: '{run.smallest}'}})<-[s:STEP*2 {{run: '{run.id}'}}]-()"
    ask(page, f"{match} WHERE s[1].rule = 'zs' RETURN p, s[1] AS step")
    path, step = rows.locator("td").first, rows.locator("td").last
    expect(path.locator("small")).to_have_text(["id ←", "zs ←"])
    expect(step.locator("small")).to_have_text(["zs"])
    expect(step.locator("svg").first.locator(".marks rect")).to_have_count(2)
    path.locator("[data-pick]").last.click()
    expect(part(page, "inspected").locator(".Z")).to_have_count(2)
    expect(part(page, "matrix").locator("annotation")).to_contain_text(r"\sqrt{7}")


def test_the_console_keeps_text_as_text_caps_rows_only_reads_and_can_be_cancelled(visit, database):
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
    ask(page, "UNWIND range(1, 1000000) AS a UNWIND range(1, 1000000) AS b RETURN max(a - b)")
    page.get_by_role("button", name="Cancel").click()
    expect(page.get_by_role("alert")).to_contain_text("was cancelled")
    ask(page, "RETURN (")
    expect(page.get_by_role("alert")).to_contain_text("line 1")
