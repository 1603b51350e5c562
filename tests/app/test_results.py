"""A result belongs to its question, and a job to its run."""

import re

from browsing import (
    Canvas,
    add_rule,
    button,
    choose,
    chosen_rules,
    parameter,
    part,
    press,
    turn_to,
    upload,
)
from playwright.sync_api import expect

from zhx.calculus.text import parse
from zhx.db.store import runs
from zhx.db.store.deletion import delete_run
from zhx.examples import examples
from zhx.search.explore import start
from zhx.search.stored.attempts import normalize_into
from zhx.search.stored.verdicts import prove_into


def side(page, name):
    return page.get_by_role("textbox", name=f"{name} side (.zh)", exact=True)


def test_prove_has_the_defaults_of_the_command_line_and_marks_an_old_result(
    visit, store, real_files
):
    page = visit("prove")
    claim = part(page, "verdict-claim")
    side(page, "Left").fill("dim 3; in a; out b; H(a b)")
    side(page, "Right").fill("dim 3; in a; out b; X(a b)")
    expect(part(page, "earlier")).to_be_visible()
    choose(page, "Example", "The Hopf law without")
    expect(side(page, "Left")).to_have_value(re.compile(r"Z\(a p q\)"))
    expect(side(page, "Right")).to_have_value(re.compile(r"Z\(a\) X\(b\)$"))
    choose(page, "Example", "x³")
    expect(chosen_rules(page, "given")).to_have_text(["basic"])

    for key, name in (("left", "before"), ("right", "after")):
        part(page, f"{key}-source").get_by_text("File").click()
        upload(page, f"{key}-file", real_files / "pairs" / f"tof_3.{name}.qasm")
        expect(part(page, f"{key}-preview")).to_be_visible()
    expect(chosen_rules(page, "given")).to_have_text(["paper", "labels"])
    before = len(runs.list_runs(store, "prove"))
    part(page, "prove").get_by_role("button").dblclick()
    expect(page.get_by_role("combobox", name="Question")).to_have_value(
        re.compile("^tof_3.*proved")
    )
    expect(claim).to_contain_text("Proved.")
    expect(part(page, "earlier")).to_have_count(0)
    assert len(runs.list_runs(store, "prove")) == before + 1

    first, place = parameter(page, "run"), part(page, "prove").bounding_box()
    add_rule(page, "given", "scalars")
    expect(part(page, "earlier")).to_be_visible()
    upload(page, "right-file", real_files / "circuits" / "barenco_tof_3.qasm")
    expect(part(page, "right-file")).to_contain_text("barenco")
    assert part(page, "prove").bounding_box()["x"] == place["x"]
    press(page, "prove")
    expect(claim).to_contain_text("Unequal.")
    assert parameter(page, "run") != first
    expect(chosen_rules(page, "given")).to_have_text(["paper", "labels", "scalars"])
    row, column = re.search(r"row (\d+), column (\d+)", claim.text_content()).groups()
    for key in ("verdict-matrix", "verdict-other"):
        expect(part(page, key).get_by_label("Row", exact=True)).to_have_value(row)
        expect(part(page, key).get_by_label("Column", exact=True)).to_have_value(column)
        expect(part(page, key).locator(".ring")).to_be_visible()


def test_the_words_fit_the_page_and_the_rule(visit, store):
    sides = parse("Z(a) H[i](a)", 2), parse("empty", 2)
    unequal = prove_into(store, *sides, None, "a phase")
    proved = prove_into(store, *sides, None, "a phase", up_to="phase")
    page = visit(f"prove?run={unequal.id}")
    expect(part(page, "verdict-claim")).to_contain_text("set Equal to 'up to a phase'")
    choose(page, "Question", proved.id)
    title = re.compile(re.escape("proved up to the factor exp(i*pi/4)"))
    expect(page.get_by_role("combobox", name="Question")).to_have_value(title)
    expect(part(page, "verdict-claim")).to_contain_text("Proved up to a factor.")
    expect(page.get_by_text(re.compile("of this project, and (is|are) not in the"))).to_be_visible()

    button(page, "Save as a lemma").click()
    page.get_by_label("Name of the lemma").fill("two words")
    page.keyboard.press("Enter")
    expect(page.get_by_role("alert")).to_contain_text("is no name for a rule")
    expect(page.get_by_label("Name of the lemma")).to_have_value("two words")

    _, stuck = normalize_into(
        store, parse("out x; Z(x p q) H[2](p) H[5](q)", 3), "fuse", "paper,labels"
    )
    page = visit(f"normal-forms?run={stuck.id}")
    expect(part(page, "attempt-claim")).to_contain_text("The strategy path-sum has more moves.")
    expect(part(page, "attempt-claim")).not_to_contain_text("needs a prime d")

    page = visit("rules?rule=average")
    expect(page.get_by_text("The rule average is a proposal of this project")).to_be_visible()
    expect(page.get_by_text("reconstructed")).to_have_count(0)


def test_a_refused_exploration_shows_no_older_run(visit):
    Canvas(page := visit())
    button(page, "Target").click()
    page.get_by_label("Diagram (.zh)", exact=True).fill(examples()["swap"])
    press(page, "explore")
    expect(page.get_by_role("alert")).to_contain_text("the target has d = 2")
    button(page, "Clear").click()
    button(page, "Rules and limits").click()
    part(page, "rules").get_by_role("button", name="Clear all").click()
    add_rule(page, "rules", "gauss")
    press(page, "explore")
    expect(page.get_by_role("alert")).to_contain_text(re.compile("Exploring hopf failed.*d = 3"))
    expect(page.get_by_role("link", name="Back to the drawing")).to_be_visible()
    expect(part(page, "target-claim")).to_have_count(0)


def test_a_run_has_one_job_which_keeps_its_findings_there_and_tells_of_its_end(visit, store):
    # The basic rules do not derive this, so the search goes on until it is cancelled.
    cube, wire = (parse(examples()[name]) for name in ("frobenius", "wire"))
    run = start(store, cube, name="endless", target=wire, engine="memory", max_diagrams=10**6)
    known = len(runs.list_runs(store))
    page = visit(f"explore?run={run.id}")
    expect(button(page, "Smallest")).to_be_disabled()  # the target is smaller, but not reached
    button(page, "Let the search finish").dblclick()
    expect(page.locator(".zhx-heading")).to_contain_text("A search is at work on this run")
    expect(page.locator(".zhx-offer")).to_have_count(0)
    for label in ("Explore further", "Delete", "Target"):
        expect(button(page, label)).to_be_disabled()
    turn_to(page, "Rules")
    expect(part(page, "tray")).to_contain_text(re.compile(r"endless: [\d,]{3,} of"))
    button(page, "Cancel").click()
    expect(part(page, "tray")).to_contain_text("endless was cancelled.")
    part(page, "tray").get_by_role("link", name="See the result").last.click()
    expect(part(page, "notices")).to_contain_text("What it found is kept.")
    assert parameter(page, "run") == run.id
    assert runs.get_run(store, run.id).diagrams >= 100
    assert len(runs.list_runs(store)) == known
    delete_run(store, run.id)


def test_a_run_is_renamed_and_its_deletion_reaches_no_other(visit, store):
    other, run = (start(store, parse("Z()", 13), name=name) for name in ("other", "first"))
    page = visit(f"explore?run={run.id}")
    button(page, "Rename").click()
    page.get_by_label("Name of the run").fill("doomed")
    page.keyboard.press("Enter")
    expect(page.get_by_role("combobox", name="Run")).to_have_value(re.compile("^doomed"))
    button(page, "Delete").click()
    expect(page.get_by_text(f"This deletes doomed (d = 13, {run.id})")).to_be_visible()
    button(page, "Delete this run for good").dblclick()
    expect(page).to_have_url(re.compile(other.id))
    expect(button(page, "Delete this run for good")).to_have_count(0)
    assert {one.id for one in runs.list_runs(store)} & {run.id, other.id} == {other.id}
