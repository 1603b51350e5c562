"""What a person types and chooses outlives the page, the tab and the dashboard."""

import json
import re
import shutil
from contextlib import closing
from pathlib import Path

from browsing import (
    Canvas,
    add_rule,
    button,
    choose,
    chosen_rules,
    part,
    press,
    running_dashboard,
    turn_to,
    upload,
)
from command_line import zhx_json
from playwright.sync_api import expect

from zhx.calculus.text import parse
from zhx.search.explore import start

MINE = "rule mine: Z(a p q) X(p r) X(r q b) = Z(a) X(b) sqrt^-2"
# True with one leg, and off by a scalar with none.
WRONG = "rule wrong: X(s) Z(s a[1..n]) = {X(a[i]) for i in 1..n}"


def editor(page):
    return page.get_by_role("textbox", name="Your rules (.zhr)")


def writing(page):
    page.get_by_text("Write your own").click()
    return editor(page)


def test_rules_outlive_a_restart_and_only_the_faulty_ones_are_set_aside(visit, tmp_path):
    page = visit("rules")
    writing(page).fill(
        text := f"{WRONG}\nrule zero: Z(a b) = wire(a b)\nrule half: Z(a\n{MINE}\nru"
    )
    expect(page.get_by_role("status")).to_contain_text("mine is sound at d = 3")
    faults = ["name zero belongs to a shipped", "Line 3", "Line 5", "wrong is unsound"]
    expect(page.get_by_role("alert")).to_contain_text(faults)
    choose(page, "Your rule", "wrong")
    expect(page.get_by_label("Arity `n`")).to_have_value("0")
    expect(part(page, "equation")).to_contain_text("≠")

    turn_to(page, "Prove")
    rules = part(page, "given").get_by_role("combobox")
    rules.fill("mine")
    expect(page.get_by_role("option", name="mine")).to_be_visible()
    rules.fill("wrong")
    expect(page.get_by_role("option", name="wrong")).to_have_count(0)
    add_rule(page, "given", "mine")
    choose(page, "Equal", "up to a phase")
    expect(part(page, "earlier")).to_be_visible()
    assert [rule["text"] for rule in zhx_json("rules", "list", "mine")] == [MINE]

    with running_dashboard(tmp_path) as (_, address), closing(page.context.new_page()) as page:
        page.goto(f"{address}/prove")
        expect(chosen_rules(page, "given")).to_have_text(["paper", "mine"])
        expect(page.get_by_role("combobox", name="Equal")).to_have_value("up to a phase")
        turn_to(page, "Rules")
        expect(editor(page)).to_have_value(text)


def test_two_tabs_and_an_upload_all_add_to_the_rules(visit, window, dashboard, neo4j_home):
    first = visit("rules")
    expect(writing(first)).to_be_visible()
    with closing(window.new_page()) as second:
        second.goto(f"{dashboard}/rules")
        editor(second).fill("rule theirs: H(a b) = H(b a)")
        expect(second.get_by_role("status")).to_contain_text("theirs is sound")
    editor(first).fill(MINE)
    button(first, "Show both").click()
    expect(editor(first)).to_have_value(re.compile("mine.*theirs", re.DOTALL))

    file = {"name": "more.zhr", "mimeType": "text/plain"}
    upload(first, "rules-file", file | {"buffer": b"rule new: Z(a) = Z(a)\nrule mine: X(a) = X(a)"})
    expect(first.get_by_role("alert")).to_contain_text("more.zhr, line 2: there is a rule mine")
    text = f"{MINE}\r\nlet neg(a b) = X(a b)\r\nrule new: neg(a s) neg(s b) = Z(a b)\r\n"
    upload(first, "rules-file", file | {"buffer": text.encode("utf-16")})
    expect(editor(first)).to_have_value(re.compile("rule new"))
    upload(first, "rules-file", file | {"buffer": b"let neg(a) = X(a)\nrule r: neg(a) = X(a)"})
    expect(first.get_by_role("alert")).to_contain_text("clashes with one of yours")
    names = re.findall(r"rule (\w+)", (neo4j_home / "rules.zhr").read_text("utf-8"))
    assert names == ["mine", "theirs", "new"]


def test_a_released_workspace_opens_whole(visit, neo4j_home):
    released = Path(__file__).parent.parent / "released" / "workspace" / "home"
    shutil.copytree(released, neo4j_home, dirs_exist_ok=True)
    page = visit("prove")
    expect(part(page, "left-file")).to_contain_text("frobenius.zh")
    expect(part(page, "left-preview")).to_be_visible()
    expect(part(page, "live-right").get_by_role("textbox")).to_have_value(re.compile("# a wire"))
    expect(chosen_rules(page, "given")).to_have_text(["basic", "scalars"])
    expect(page.get_by_role("combobox", name="Equal")).to_have_value("up to a phase")
    page.get_by_text("Limits").click()
    expect(page.get_by_label("Most seconds")).to_have_value("77")
    box = visit("cypher").get_by_role("textbox", name="Query", exact=True)
    expect(page.get_by_role("combobox", name="Saved query")).to_have_value("my runs")
    expect(box).to_have_value("MATCH (r:Run) RETURN count(r) AS runs")
    choose(page, "History", "RETURN 1")
    expect(box).to_have_value("RETURN 1 AS one")


def test_choices_and_a_mistyped_text_stay_on_draw(visit):
    canvas = Canvas(page := visit())
    area = page.get_by_label("Diagram (.zh)", exact=True)
    area.fill(typo := "dim 3; in a; out b; Z(a s) H[2(s b) # mine")
    expect(page.locator(".zhx-wrong")).to_be_visible()
    x, y = canvas.points(".Z")[0]
    canvas.drag((x, y), (x, y + 80))
    canvas.settle()
    canvas.keys("z")
    canvas.click((x, y - 80))
    expect(page.locator(".zhx-hint")).to_contain_text("Mend the text")
    expect(area).to_have_value(typo)

    button(page, "Rules and limits").click()
    page.get_by_label("Most diagrams", exact=True).fill("77")
    add_rule(page, "rules", "fr")
    expect(part(page, "rules-default")).to_be_visible()
    area.fill(typo.replace("[2", "[2]"))
    expect(part(page, "matrix")).to_be_visible()
    turn_to(page, "Cypher")
    turn_to(page, "Draw")
    button(page, "Rules and limits").click()
    expect(page.get_by_label("Most diagrams", exact=True)).to_have_value("77")
    expect(chosen_rules(page, "rules")).to_have_text(["basic", "lemmas", "fr"])
    press(page, "rules-default")
    expect(chosen_rules(page, "rules")).to_have_text(["basic", "lemmas", "labels"])


def test_a_query_is_kept_saved_and_found_in_the_history(visit, store, relay, neo4j_home):
    run = start(store, parse("Z()", 11))
    page = visit("cypher")
    box = page.get_by_role("textbox", name="Query", exact=True)
    expect(part(page, "rows")).to_be_visible()
    box.fill(first := "MATCH (g:Diagrm) RETURN g")
    page.keyboard.press("Control+Enter")
    expect(page.get_by_text("has the label or type Diagrm")).to_be_visible()
    box.fill(second := "RETURN 2 AS two")
    expect(page.get_by_text(f"These rows answer an earlier query: {first}")).to_be_visible()
    choose(page, "About the run", run.id)
    turn_to(page, "Rules")
    turn_to(page, "Cypher")
    expect(box).to_have_value(second)
    button(page, "Save").click()
    page.get_by_label("Name of the query").fill("my two")
    page.keyboard.press("Enter")
    expect(page.get_by_role("combobox", name="Saved query")).to_have_value("my two")
    choose(page, "History", "Diagrm")
    expect(box).to_have_value(first)
    choose(page, "Saved query", "smallest")
    expect(box).to_have_value(re.compile("REACHED"))
    expect(part(page, "rows").locator("svg").first).to_be_visible()
    with relay.cut():
        page.reload()
        expect(page.get_by_role("alert").first).to_contain_text("Neo4j")
        choose(page, "Saved query", "my two")
        expect(box).to_have_value(second)

    file = neo4j_home / "workspace.json"
    assert json.loads(file.read_text("utf-8"))["queries"] == {"my two": second}
    file.write_text(damaged := '{"queries": {"kept": "RETURN 1"},', "utf-8")
    box.fill("RETURN 3")
    expect(part(page, "notices")).to_contain_text("workspace.json: this file is damaged")
    assert file.read_text("utf-8") == damaged
