import json

from browsing import add_rule, button, choose, chosen_rules, parameter, part, press, saved
from playwright.sync_api import expect

from zhx import check, query
from zhx.app.dashboard.widgets.entailments import set_name
from zhx.db.store import Store
from zhx.rules.library import named, select
from zhx.rules.workspace import workspace
from zhx.search.hunt.quest import Theory
from zhx.search.rulesets.bench import Bench


def test_a_set_in_the_graph_names_every_rule():
    names = ["zs", "zs.loop", "id", "hs", "ba1", "ba2", "fr"]
    assert set_name(names, 3) == "paper without cy, nz, o"
    assert set_name([*names[:-1], "mine"], 3) == "basic with mine but without cy"


def rule_sets(visit, dim):
    page = visit("rules?result=latest")
    expect(part(page, "ask-sets")).to_be_visible()
    page.get_by_label("Dimension d").fill(str(dim))
    page.keyboard.press("Enter")
    expect(page.get_by_text(f"What follows from what at d = {dim}")).to_be_visible()
    return page


def test_a_comparison_fills_the_graph_and_an_edge_opens_its_proof(visit, database):
    page = rule_sets(visit, 2)
    add_rule(page, "sets-without", "nz")
    expect(chosen_rules(page, "sets-without")).to_have_text(["nz"])
    press(page, "ask-sets")
    expect(part(page, "answer")).to_contain_text("At d = 2, paper,-nz is equivalent to basic,fr")
    rows = query(Store(database), "what-follows")
    assert any((row["d"], row["rule"], row["derive"]) == (2, "o", True) for row in rows)
    part(page, "follows").get_by_role("button", name="At d = 2, o is derived").first.press("Enter")
    expect(part(page, "edge-verdict-claim")).to_contain_text("Proved.")
    assert parameter(page, "result") != "latest"
    assert "fr" in check(json.loads(saved(page, "edge-verdict-certificate"))).rules


def test_an_edge_that_holds_at_every_arity_opens_its_scheme(visit, store):
    Bench(Theory.of(5, "id"), store).entails(named("basic"), *select("copy-x", 5))
    page = rule_sets(visit, 5)
    part(page, "follows").get_by_role("button", name="copy-x is derived").first.press("Enter")
    expect(part(page, "edge-verdict-claim")).to_contain_text("at d = 5, for every arity n")


def test_a_job_is_cancelled_and_a_pair_and_a_completion_are_adopted(visit):
    page = rule_sets(visit, 3)
    choose(page, "Question", "Minimise")
    expect(page.get_by_text("Which of the rules derive")).to_be_visible()
    press(page, "ask-sets")
    button(page, "Cancel").click()
    expect(part(page, "answer")).to_contain_text("It was cancelled, so this is only")

    choose(page, "Question", "Critical pairs")
    expect(part(page, "sets-backward")).to_be_visible()
    press(page, "ask-sets")
    button(page, "Adopt as a rule").first.click()
    expect(part(page, "answer")).to_contain_text("It is in your workspace as")
    assert len(workspace().rules) == 1

    choose(page, "Question", "Complete")
    page.get_by_label("Size up to").fill("4")
    page.keyboard.press("Enter")
    press(page, "ask-sets")
    expect(part(page, "answer")).to_contain_text("size up to 4 are proved")
    button(page, "Adopt").click()
    expect(part(page, "sets-first")).to_contain_text("fr")
