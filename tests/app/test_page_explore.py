import json
import re

from browsing import MARKUP, Canvas, button, choose, parameter, part, press, saved
from playwright.sync_api import expect
from streamlit.proto.BackMsg_pb2 import BackMsg
from streamlit.proto.ForwardMsg_pb2 import ForwardMsg

from zhx.calculus.canonical import key
from zhx.calculus.text import parse
from zhx.db.store import runs
from zhx.rules.kernel.checker import check
from zhx.rules.language.syntax import parse_rules
from zhx.search.explore import explore, start

HOPF = parse("in a; out b; Z(a p q) X(p r) X(r q b)", 3)
APART = parse("in a; out b; Z(a) X(b) sqrt^-2", 3)


def card(page, diagram):
    return part(page, "dag").locator(f'[data-pick="{key(diagram)}"]')


def offer(page, rule):
    return page.locator(f'.zhx-offer[data-rule="{rule}"]').first


def test_hopf_is_drawn_from_nothing_rewritten_by_clicks_and_certified(visit, store):
    canvas = Canvas(page := visit())
    button(page, "Clear").click()
    a, z, minus, x, b = (112, 252), (224, 252), (336, 140), (448, 252), (560, 252)
    canvas.keys("i")
    canvas.click(a)
    for tool, source, target in (("z", a, z), ("x", z, minus), ("x", minus, x), ("o", x, b)):
        canvas.keys(tool)
        canvas.drag(source, target)
    canvas.drag(z, x)
    button(page, "Target").click()
    page.get_by_label("Diagram (.zh)", exact=True).fill(str(APART))
    press(page, "rewrite")

    expect(part(page, "target-claim")).to_contain_text("The target is not reached yet.")
    canvas = Canvas(page)
    a, z, minus, x, b = places = canvas.points()
    assert a[1] == z[1] == x[1] == b[1] > minus[1], "the diagram stands as it was drawn"
    canvas.click(minus)
    expect(page.locator(".zhx-heading")).to_contain_text("at the selection")
    page.locator(".zhx-chips").get_by_role("button", name="push", exact=True).click()
    expect(page.locator('.zhx-offer:not([data-rule="push"])')).to_have_count(0)
    offer(page, "push").click()
    expect(part(page, "dag").locator(".rule.path")).to_contain_text("push")
    assert {a, z, b} <= set(canvas.points())
    assert 0 < len(canvas.points(".changed")) < len(canvas.points()) - 2

    canvas.keys("Control+z")
    expect(card(page, HOPF)).to_have_class(re.compile("selected"))
    canvas.settle()
    assert canvas.points() == places
    canvas.drag((z[0] - 30, minus[1] - 30), (x[0] + 30, x[1] + 30))
    expect(page.locator(".zhx-heading")).to_contain_text("at the selection")
    expect(offer(page, "hopf")).to_contain_text("reaches the target")
    offer(page, "hopf").hover()
    assert canvas.points(".match") == [z, minus, x]
    expect(offer(page, "hopf").locator("svg .X")).to_have_count(1)
    offer(page, "hopf").click()
    expect(part(page, "target-claim")).to_contain_text("The target is reached.")
    assert canvas.points() == [a, z, x, b]
    steps = list(runs.steps(store, parameter(page, "run")))
    assert sorted((s.source, s.rule) for s in steps) == [(key(HOPF), "hopf"), (key(HOPF), "push")]

    page.reload()
    button(page, "Certify").click()
    expect(part(page, "derivation-claim")).to_contain_text("Proved.")
    checked = check(json.loads(saved(page, "derivation-certificate")))
    assert (key(checked.lhs), key(checked.rhs)) == (key(HOPF), key(APART))
    assert r"\zhby{hopf}" in saved(page, "derivation-chain")
    button(page, "Save as a lemma").click()
    page.get_by_label("Name of the lemma").fill("drawn-hopf")
    page.keyboard.press("Enter")
    (lemma,) = parse_rules(saved(page, "derivation-zhr"))
    assert lemma.proof

    page = visit()
    button(page, "Rules and limits").click()
    part(page, "rules").get_by_role("combobox").fill("drawn")
    expect(page.get_by_role("option", name="drawn-hopf")).to_be_visible()


def test_a_target_is_set_and_the_search_finishes_from_the_selection(visit, store):
    run = start(store, HOPF, "basic,lemmas", name=MARKUP, modulo="fusion")
    page = visit(f"explore?run={run.id}", theme="dark")
    expect(page.get_by_role("combobox", name="Run")).to_have_value(re.compile(re.escape(MARKUP)))
    for power, words in ((0, "has another matrix"), (-2, "is not reached yet")):
        button(page, "Target").click()
        text = f"dim 3; in a; out b; Z(a) X(b) sqrt^{power}"
        page.get_by_label("Target (.zh)", exact=True).fill(text)
        expect(part(page, f"goal-{run.id}-preview").locator(".X")).to_have_count(1)
        button(page, "Set the target").click()
        expect(part(page, "target-claim")).to_contain_text(words)
    button(page, "Let the search finish").click()
    expect(part(page, "target-claim")).to_contain_text("The target is reached.")
    expect(card(page, APART)).to_have_class(re.compile("selected"))
    card(page, HOPF).click()
    expect(button(page, "Next")).to_be_enabled()
    assert parameter(page, "node") == key(HOPF)

    button(page, "Delete").click()
    button(page, "Delete this run for good").click()
    expect(page).not_to_have_url(re.compile(run.id))
    expect(page).not_to_have_url(re.compile("job="))
    assert run.id not in [other.id for other in runs.list_runs(store)]


def test_a_released_address_opens_a_plain_run_and_each_fault_is_a_sentence(visit, store, relay):
    run = start(store, parse("in a; out b; Z(a s) Z(s t) H(t b)", 5), "zs,id")
    page = visit(f"?run={run.id}&node=<b>gone")
    expect(page.get_by_role("alert")).to_contain_text("not in this run")
    offer(page, "zs").click()
    fused = parse("in a; out b; Z(a t) H(t b)", 5)
    expect(card(page, fused)).to_have_class(re.compile("selected"))
    assert [s[:4] for s in runs.steps(store, run.id)] == [(run.root, key(fused), "zs", "forward")]
    with relay.cut():
        button(page, "Start").click()
        expect(page.get_by_role("alert")).to_contain_text("Lost the connection to Neo4j")
    page = visit("explore?run=gone")
    expect(page.get_by_role("alert")).to_contain_text("not in this database")


def test_long_work_survives_a_reload_and_a_late_poll_and_can_be_cancelled(visit, store):
    polls, repeated = [], []

    def carry(browser):
        """As on a busy machine, one more poll arrives while the job's result is being drawn."""
        server = browser.connect_to_server()

        def up(message):
            if BackMsg.FromString(message).rerun_script.is_auto_rerun:
                polls.append(message)
            server.send(message)

        def down(message):
            address = ForwardMsg.FromString(message).page_info_changed.query_string
            if polls and not repeated and address and "job=" not in address:
                repeated.append(polls[-1])
                server.send(polls[-1])
            browser.send(message)

        browser.on_message(up)
        server.on_message(down)

    visit().route_web_socket(re.compile("stream"), carry)
    Canvas(page := visit())
    choose(page, "Example", "toffoli")
    expect(page.get_by_label("Diagram (.zh)", exact=True)).to_have_value(re.compile("Toffoli"))
    button(page, "Rules and limits").click()
    page.get_by_label("Most diagrams", exact=True).fill("5000000")
    choose(page, "Engine", "memory")
    press(page, "explore")
    expect(page).to_have_url(re.compile("job="))
    page.reload()
    progress = page.get_by_text(re.compile(r"toffoli: [\d,]{3,} of at most 5,000,000"))
    expect(progress).not_to_have_text(progress.text_content())  # so there has been a poll
    button(page, "Cancel").click()
    expect(part(page, "notices")).to_contain_text("Exploring toffoli was cancelled.")
    expect(page.get_by_text("nearest to the selection")).to_be_visible()
    expect(page.get_by_test_id("stApp")).to_have_attribute("data-test-script-state", "notRunning")
    page.wait_for_timeout(1000)  # the poll rightly changes nothing, so there is nothing to await
    assert repeated
    assert parameter(page, "job") is None
    run = runs.get_run(store, parameter(page, "run"))
    assert (run.name, run.settings["modulo"]) == ("toffoli", "fusion")
    assert part(page, "dag").locator(".node").count() < 100 <= run.diagrams


def test_every_diagram_of_a_run_can_be_reached(visit, store):
    run = explore(store, HOPF, "basic,lemmas", modulo="fusion", engine="memory", max_diagrams=100)
    members = [member for member, *_ in runs.members(store, run.id)]
    page = visit(f"explore?run={run.id}")
    cards = part(page, "dag").locator(".node")
    expect(cards.first).to_be_visible()
    shown = cards.count()
    button(page, "More").click()
    expect(cards).to_have_count(shown + 20)

    page.get_by_text("Overview", exact=True).click()
    discs = part(page, "overview").locator(".cell title")
    expect(discs).to_have_count(len({(member.depth, member.size) for member in members}))
    assert sum(int(text.split()[0]) for text in discs.all_text_contents()) == run.diagrams

    page.get_by_text("List", exact=True).click()
    listed = part(page, "listing").locator(".rule-card")
    choose(page, "Order", "largest")
    largest = sorted(members, key=lambda member: (-member.size, member.order))
    expect(listed.locator("b")).to_have_text([f"#{member.order}" for member in largest[:12]])
    page.get_by_label("Page", exact=True).fill("9")
    page.keyboard.press("Enter")
    expect(listed.locator("b")).to_have_text([f"#{member.order}" for member in largest[96:]])
    page.get_by_label("Depth", exact=True).fill("2")
    page.keyboard.press("Enter")
    deep = [member for member in largest if member.depth == 2]
    expect(listed.locator("b")).to_have_text([f"#{member.order}" for member in deep[:12]])
    listed.first.click()
    expect(page).to_have_url(re.compile(deep[0].key))
    page.get_by_text("Overview", exact=True).click()
    expect(part(page, "overview").locator(".route")).to_have_count(2)


def test_a_small_run_with_a_target_is_whole_and_rewrites_are_grouped(visit, store):
    run = explore(store, HOPF, "basic", target=APART, engine="memory", max_diagrams=16)
    page = visit(f"explore?run={run.id}")
    expect(part(page, "dag").locator(".node")).to_have_count(run.diagrams)

    run = start(store, HOPF, "basic,lemmas", modulo="fusion")
    Canvas(page := visit(f"explore?run={run.id}"))
    offers = page.locator(".zhx-offer")
    expect(offers.first).to_have_attribute("data-rule", "hopf")
    names = offers.evaluate_all("cards => cards.map((card) => card.dataset.rule)")
    sizes = [int(text.split()[-1]) for text in offers.locator("small").all_text_contents()]
    assert len(set(names)) == len(names)
    assert sizes == sorted(sizes)
    group = page.get_by_role("button", name=re.compile(r"^All \d+ by")).first
    count, rule = re.fullmatch(r"All (\d+) by (.*)", group.text_content()).groups()
    group.click()
    expect(page.locator(f'.zhx-offer[data-rule="{rule}"]')).to_have_count(min(int(count), 8))


def test_a_selection_is_looked_for_in_the_stored_diagrams(visit, store):
    """No other test stores a box with this label at d = 23."""
    root = parse("in a; out b; Z(a p q) X(p r) X(r q s) H[7](s b)", 23)
    run = start(store, root, "hopf", modulo="fusion")
    other = parse("in a; out b c; Z(a s) H[7](s t) Z(t u) Z(u b c)", 23)
    store.put([other, parse("in a; out b; H[8](a b)", 23)])

    def found(rows):
        expect(page.get_by_role("textbox", name="Query", exact=True)).to_have_value(
            re.compile(r"hold H\[7\]\(w1 w2\), modulo fusion")
        )
        expect(page.get_by_text(re.compile(rf"^{rows}\b"))).to_be_visible()

    for label, rows in (("Find in this run", "1 row"), ("Find in all runs", "2 rows")):
        canvas = Canvas(page := visit(f"explore?run={run.id}"))
        expect(button(page, label)).to_be_hidden()
        canvas.click(canvas.points(".H")[0])
        button(page, label).click()
        found(rows)

    canvas = Canvas(page := visit())
    page.get_by_label("Diagram (.zh)", exact=True).fill("dim 23; out a b; H[7](a s) X(s b)")
    button(page, "Find").click()
    expect(page.get_by_role("alert")).to_contain_text("Select the spiders")
    canvas.settle()
    canvas.click(canvas.points(".H")[0])
    button(page, "Find").click()
    found("2 rows")
