import json
import re

from browsing import MARKUP, parameter, part, press, saved
from playwright.sync_api import expect

from zhx.calculus.canonical import key
from zhx.calculus.text import parse
from zhx.db.store import runs
from zhx.rules.kernel.checker import check
from zhx.search.stored.attempts import normalize_into


def test_strategies_are_compared_and_one_is_stepped_through(visit, store):
    page = visit("normal-forms")
    expect(part(page, "attempts")).to_contain_text("Worked example")
    text = "dim 5; in a; out b; Z(a p q) X(p r) X(r q b)"
    page.get_by_label("Diagram (.zh)", exact=True).fill(text)
    press(page, "normalise")
    cards = part(page, "rivals").locator(".rule-card")
    expect(cards).to_contain_text(["fuse stuck", "path-sum normal"])
    expect(part(page, "attempt-claim")).to_contain_text("path-sum reached the graph form")
    run = runs.get_run(store, parameter(page, "run"))
    assert run.root == key(parse(text))
    expect(part(page, "plot").locator(f'[data-pick^="{run.id}"]')).to_have_count(run.diagrams)

    # Fusing unfolds the two X-spiders, and leaves the Z alone.
    expect(part(page, "before").locator(".marks rect")).to_have_count(2)
    expect(part(page, "after").locator(".X")).to_have_count(0)
    stages = part(page, "stages").locator("[data-pick]")
    expect(stages).to_contain_text(["fuse (step 1)", "reduce (step"])
    stages.nth(1).click()
    expect(page.get_by_text(re.compile("^Step 2 of"))).to_be_visible()
    press(page, "open-move")
    uses = part(page, "uses").locator("[data-pick]")
    uses.nth(2).click()
    expect(page.get_by_text(re.compile("^Rule step 3 of"))).to_be_visible()
    expect(part(page, "after").locator(".marks > *").first).to_be_attached()
    names = {name.removesuffix(" ←") for name in uses.all_text_contents()}
    page.get_by_role("button", name="Show in Explore").click()
    expect(part(page, "dag")).to_be_visible()
    stored = {step.rule for step in runs.steps(store, parameter(page, "run"))}
    assert "ba1" in stored & names

    page = visit(f"normal-forms?run={run.id}")
    page.get_by_role("button", name="Result").click()
    expect(page.get_by_role("button", name="Next")).to_be_disabled()
    assert parameter(page, "step") == str(run.steps)
    page.reload()
    expect(part(page, "matrix").locator("annotation")).to_contain_text(r"1 & 1 & 1 & 1 & 1 \\ 0")
    checked = check(json.loads(saved(page, "attempt-certificate")))
    assert (key(checked.lhs), key(checked.rhs)) == (
        run.root,
        key(parse(saved(page, "save-after-zh"))),
    )
    assert saved(page, "attempt-chain").count(r"\zhby{") == run.steps

    cards.first.click()
    expect(part(page, "attempt-claim")).to_contain_text(
        re.compile("Stuck.*inner variables.*path-sum")
    )
    expect(stages).to_contain_text(["fuse (step 1) stopped here"])


def test_attempts_are_filtered_and_open_on_the_explore_page_unchangeable(visit, store):
    labelled = parse("out x; Z(x s) H[r+1](s)", 3)
    _, stuck = normalize_into(store, labelled, name=MARKUP)
    _, normal = normalize_into(store, parse("in a; out b; X(a s) X(s b)", 3), name=MARKUP)
    page = visit("normal-forms?name=from-m", theme="dark")
    rows = part(page, "attempts").locator("[data-pick]")
    expect(rows).to_contain_text([MARKUP, MARKUP])
    part(page, "outcome").get_by_text("stuck").click()
    expect(rows).to_have_count(1)
    rows.click()
    expect(part(page, "attempt-claim")).to_contain_text("a labelled H-box")
    assert (parameter(page, "run"), parameter(page, "outcome")) == (stuck.id, "stuck")

    page = visit(f"normal-forms?run={normal.id}&step=<b>")
    editor = page.get_by_label("Diagram (.zh)", exact=True)
    editor.fill("dim 2; P(a a)")
    expect(part(page, "origin-preview").locator(".P")).to_have_count(1)
    page.get_by_role("link", name="Open in Explore").click()
    expect(page.get_by_text("The chain of an attempt or a proof is fixed")).to_be_visible()
    expect(part(page, "dag").locator(".node")).to_have_count(normal.diagrams)
    expect(page.locator(".zhx-offer")).to_have_count(0)
    expect(page.get_by_role("alert")).to_have_count(0)
    page.get_by_role("link", name="See its evidence").click()
    expect(part(page, "attempt-claim")).to_contain_text("Normal.")
    assert parameter(page, "run") == normal.id
    expect(editor).to_have_value("dim 2; P(a a)")


def test_a_cancelled_search_is_kept_and_is_not_called_stuck(visit):
    page = visit("normal-forms")
    part(page, "strategies").get_by_role("button", name="Clear all").click()
    part(page, "strategies").get_by_role("combobox").fill("best")
    page.get_by_role("option", name="best-first").click()
    page.keyboard.press("Escape")
    # At composite d no normal form has the entries of a Gauss sum, so the search goes on.
    gauss = "dim 6; out x y; Z(x a b) Z(y c) Z(p q r s t) Z(u v w) H(a p q u) H(b c r v) H(s t w)"
    page.get_by_label("Diagram (.zh)", exact=True).fill(gauss)
    press(page, "normalise")
    expect(page).to_have_url(re.compile("job="))
    page.reload()
    expect(page.get_by_text("of the budget spent")).to_be_visible()
    page.get_by_role("button", name="Cancel").click()
    expect(part(page, "attempt-claim")).to_contain_text(re.compile("Cancelled.*it was cancelled"))
