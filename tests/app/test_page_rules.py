import json
import re

from browsing import button, choose, downloaded, parameter, part, saved, turn_to
from playwright.sync_api import expect

from zhx import check
from zhx.rules.language.shipped import shipped


def test_a_rule_is_drawn_at_a_chosen_arity_and_dimension_with_its_cypher(visit, database):
    page = visit("rules")
    right = part(page, "equation").locator("svg").last
    expect(right.locator(".Z")).to_have_count(2)
    expect(page.get_by_text("reconstructed from the paper's prose")).to_be_visible()
    page.get_by_label("Arity `n`").fill("3")
    page.keyboard.press("Enter")
    expect(right.locator(".Z")).to_have_count(3)

    page.get_by_text("All rules").click()
    expect(part(page, "gallery").locator(".rule-card")).to_have_count(len(shipped()))
    part(page, "gallery").locator('[data-pick="cy"]').click()
    expect(page.get_by_role("status")).to_contain_text("cy is sound at d = 3")
    assert parameter(page, "rule") == "cy"
    page.get_by_label("Dimension d").fill("4")
    page.keyboard.press("Enter")
    expect(part(page, "equation").locator(".H")).to_have_count(4)
    page.get_by_role("tab", name="Cypher").click()
    query = page.get_by_role("tabpanel").locator("code")
    expect(query).to_contain_text("at d = 4")
    database.read(text := query.text_content())
    page.get_by_role("button", name="Run", exact=True).click()
    expect(page.get_by_role("textbox", name="Query", exact=True)).to_have_value(text)
    expect(page.get_by_text(re.compile(r"^\d+ rows?\b"))).to_be_visible()
    turn_to(page, "Rules")

    choose(page, "Rule", "fr")
    expect(page.get_by_role("alert")).to_have_text("The condition of fr rules out d = 4.")


def test_a_written_rule_is_judged_matched_derived_and_offered_for_exploring(visit):
    page = visit("rules")
    page.get_by_text("Write your own").click()
    editor = page.get_by_role("textbox", name="Your rules (.zhr)")
    editor.fill("rule mine: <img src=/from-markup>")
    expect(page.get_by_role("alert")).to_contain_text("<img src=")
    editor.fill("rule mine: Z(a p q) X(p r) X(r q b) = Z(a) X(b)")
    expect(page.get_by_role("alert")).to_contain_text("multiply the right side by sqrt^-2")
    editor.fill("rule mine: Z(a p q) X(p r) X(r q b) = Z(a) X(b) sqrt^-2")
    expect(page.get_by_role("status")).to_contain_text("mine is sound at d = 3")
    expect(page.get_by_text("In example hopf:")).to_be_visible()
    expect(part(page, "match-0").locator(".marks rect")).to_have_count(3)

    page.get_by_role("tab", name="Derivation").click()
    page.get_by_role("button", name="Derive this instance").click()
    expect(part(page, "proof").locator("svg").first.locator(".X")).to_have_count(2)
    saved = downloaded(page, part(page, "proof-certificate").get_by_role("button"))
    assert check(json.loads(saved)).verdict == "proved"

    page.get_by_role("tab", name="For every d").click()
    button(page, "Prove for every d and arity").click()
    expect(part(page, "scheme-claim")).to_contain_text("The rules derive mine for every d.")

    page.get_by_role("link", name="Draw").click()
    page.get_by_role("button", name="Rules and limits").click()
    part(page, "rules").get_by_role("combobox").fill("mine")
    expect(page.get_by_role("option", name="mine")).to_be_visible()


def test_the_scheme_of_a_lemma_is_stepped_through(visit):
    page = visit("rules?rule=p-cycle")
    page.get_by_role("tab", name="For every d").click()
    expect(page.get_by_text("Step 1 of 3: p-power, k = d")).to_be_visible()
    button(page, "Next").click()
    expect(page.get_by_text("Step 2 of 3: cy")).to_be_visible()
    expect(part(page, "scheme-step").locator(".dots")).to_have_text(["d-2"])
    choose(page, "Part of the proof", "Lemma p-power, from k to k + 1")
    expect(part(page, "scheme")).to_contain_text("the hypothesis")
    assert check(json.loads(saved(page, "scheme-certificate"))).rules == ("ba1", "cy")
