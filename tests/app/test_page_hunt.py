import json
import re
import signal
import sys
from contextlib import closing

import psutil
from browsing import (
    choose,
    chosen_rules,
    forget_workspace,
    parameter,
    part,
    press,
    running_dashboard,
    saved,
)
from playwright.sync_api import expect

from zhx.calculus.semantics import matrix
from zhx.db.store.hunts import delete_hunt, get_hunt, list_hunts
from zhx.rules.kernel.checker import check
from zhx.rules.language.syntax import parse_rules
from zhx.rules.library import named
from zhx.search.hunt.hunting import hunt
from zhx.search.hunt.quest import Quest, Theory
from zhx.search.hunt.workers import cores


def totals(page):
    return part(page, "counts").locator("tr").last.locator("td")


def test_the_page_opens_on_the_finding_and_a_counterexample_is_adopted(visit, store):
    basic = hunt(Quest(Theory.of(3, "basic"), wires=1, size=4), store).quest.id
    page = visit("counterexamples")
    expect(part(page, "finding-claim")).to_contain_text("cannot be derived from paper")
    expect(part(page, "finding-3-0-breaking")).to_contain_text(re.compile(r"may help: .*zero"))
    # The Gauss sum and zero both have an odd number of H-boxes, and their other sides do not.
    for name in ("0-1", "3-0"):
        expect(part(page, f"finding-{name}-sides").locator("svg")).to_have_count(2)
        values = part(page, f"finding-{name}-model").locator("td")
        expect(values).to_contain_text(["one element", "-1", "1"])
        checked = check(json.loads(saved(page, f"finding-{name}-certificate")))
        assert (checked.verdict, checked.lhs.dim) == ("underivable", 5)

    choose(page, "Hunt", basic)
    # 30 - 17 equations join the classes, and the equation of zero is one more.
    expect(totals(page)).to_have_text(["all", "30", "17", "9", "5", "0"])
    expect(part(page, "equations").locator(".rule-card")).to_have_count(5)
    expect(page.get_by_role("combobox", name="Hunt")).to_have_value(re.compile("5 underivable"))
    part(page, "equations").locator('[data-pick="2.1"]').click()
    expect(page).to_have_url(re.compile("equation=2.1"))
    expect(part(page, "posed")).to_be_in_viewport()
    page.reload()
    expect(page.get_by_text(re.compile("one of the 9 elements.*χ\\(x\\) = exp"))).to_be_visible()
    # w^(x^3) = w^x on a qutrit, but t^3 = 0 in the model.
    values = ["(t^2)", "t", "1/3", "w/3"]
    expect(part(page, "verdict-model").locator("td")).to_contain_text(values)
    expect(part(page, "verdict-matrix").locator("annotation")).to_contain_text(r"1 \\ \omega \\")
    checked = check(json.loads(saved(page, "verdict-certificate")))
    assert checked.verdict == "underivable"
    assert matrix(checked.lhs) == matrix(checked.rhs)
    (rule,) = parse_rules(saved(page, "as-rule"))

    page.get_by_role("button", name="Adopt and hunt again").click()
    expect(page.get_by_role("combobox", name="Hunt")).to_have_value(re.compile(rule.name))
    again = get_hunt(store, parameter(page, "hunt"))
    assert again.proved > 9
    assert parse_rules(saved(page, "adopted")) == [rule]
    page = visit(f"counterexamples?hunt={again.id}&equation=2.1", theme="dark")
    expect(chosen_rules(page, "theory")).to_have_text(["basic", rule.name])
    assert named(rule.name) == [rule]
    expect(part(page, "verdict-claim")).to_contain_text("Proved, with assumptions.")
    expect(page.locator(".zh-caveat").last).to_contain_text(rule.text)

    page = visit(f"counterexamples?hunt={again.id}&equation=<img src=/from-markup>")
    expect(page.get_by_role("alert")).to_contain_text("no equation '<img src=")
    page.get_by_label("Wires", exact=True).fill("8")
    page.get_by_label("Dimension d").fill("5")
    press(page, "hunt")
    expect(page.get_by_role("alert").first).to_contain_text("at d = 5, give it 6 wires or fewer")


def test_workers_end_with_a_cancelled_hunt_and_with_the_dashboard(
    window, store, neo4j_home, tmp_path
):
    def hunting():
        expect(page.get_by_text("settling classes")).to_be_visible()
        found = set(psutil.Process(process.pid).children()) - others
        assert len(found) == (cores() if cores() > 1 else 0)
        return found

    before = {one.id for one in list_hunts(store)}
    with running_dashboard(tmp_path) as (process, address), closing(window.new_page()) as page:
        page.goto(f"{address}/counterexamples")
        expect(part(page, "counts")).to_be_visible()
        expect(part(page, "finding-3-0-model")).to_be_visible()
        others = set(psutil.Process(process.pid).children())  # the one that checks certificates
        page.get_by_label("Dimension d").fill("5")
        page.get_by_label("Size up to", exact=True).fill("9")
        press(page, "hunt")
        expect(page).to_have_url(re.compile("job="))
        page.reload()
        workers = hunting()
        page.get_by_role("button", name="Cancel").click()
        expect(page.get_by_text("This hunt is not finished")).to_be_visible()
        assert not any(worker.is_running() for worker in workers)

        page.get_by_role("button", name="Resume").dblclick()
        workers = hunting()
        process.send_signal(signal.SIGTERM)
        assert process.wait(30) == 0 or sys.platform == "win32"
        assert psutil.wait_procs(workers | others, 30)[1] == []
    forget_workspace(neo4j_home)
    assert (tmp_path / "log").read_text("utf-8") == ""
    for one in list_hunts(store):
        if one.id not in before and one.size == 9:
            delete_hunt(store, one.id)
