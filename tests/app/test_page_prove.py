import json
import re

from browsing import (
    MARKUP,
    Canvas,
    add_rule,
    choose,
    parameter,
    part,
    press,
    saved,
    turn_to,
    upload,
)
from playwright.sync_api import expect

from zhx.calculus.canonical import key
from zhx.calculus.text import parse
from zhx.db.store import runs
from zhx.examples import examples
from zhx.loaders import load
from zhx.rules.kernel.checker import check
from zhx.rules.language.syntax import parse_rules
from zhx.search.stored.verdicts import prove_into


def claim(page):
    return part(page, "verdict-claim")


def test_the_examples_and_typed_sides_get_each_of_the_four_verdicts(visit, store):
    page = visit("prove")
    choose(page, "Question", "The Hopf law (proved")
    expect(claim(page)).to_contain_text("Proved. The rules derive")
    expect(page.get_by_text("reconstructed from the paper's prose")).to_be_visible()
    checked = check(json.loads(saved(page, "verdict-certificate")))
    assert (checked.verdict, key(checked.lhs)) == ("proved", key(parse(examples()["hopf"])))
    assert r"\zhby{ba1}" in saved(page, "verdict-chain")

    choose(page, "Question", "x³ = x on a qutrit")
    expect(claim(page)).to_contain_text("Underivable. This equation is true")
    # t^3 = 0 in Z_3[t]/(t^2), so the cube sends t to 0 and the wire does not.
    values = ["t", "0", "1", "0"]
    expect(part(page, "verdict-model").locator("td")).to_contain_text(["(t^2)", *values])
    expect(part(page, "verdict-chain")).to_have_count(0)

    page.get_by_role("button", name="Edit these sides").click()
    expect(page.get_by_label("Diagram (.zh)", exact=True)).to_have_value(re.compile("^dim 3"))
    assert len(Canvas(page).points(".H")) == 4
    press(page, "prove")
    expect(part(page, "left-preview").locator(".H")).to_have_count(4)
    page.get_by_text("Limits", exact=True).click()
    page.get_by_label("Right side (.zh)", exact=True).fill("dim 3; in x; out x; sqrt")
    press(page, "prove")
    expect(claim(page)).to_contain_text(re.compile("Unequal.*multiply the right by sqrt\\^-1"))
    expect(part(page, "verdict-sides")).to_contain_text("≠")

    page.get_by_label("Left side (.zh)", exact=True).fill(
        "dim 3; out x; Z(x p q r) H[a](p) H[b](q) H[c](r) sqrt^2"
    )
    press(page, "prove")
    expect(page.get_by_role("alert")).to_contain_text("One diagram has 0 inputs and 1 output,")
    page.get_by_label("Right side (.zh)", exact=True).fill("dim 3; out x; H[a*b*c](x)")
    part(page, "given").get_by_role("button", name="Clear all").click()
    for name in ("basic", "labels"):
        add_rule(page, "given", name)
    page.get_by_label("Budget of work", exact=True).fill("0")
    press(page, "prove")
    expect(claim(page)).to_contain_text("Open. Nothing is claimed")
    assert runs.get_run(store, parameter(page, "run")).stop == "open"
    page.reload()
    expect(part(page, "verdict-ends").locator("svg")).to_have_count(2)
    expect(part(page, "verdict-certificate")).to_have_count(0)


def test_assumptions_show_and_a_stored_word_is_not_believed(visit, store):
    sides = parse(examples()["frobenius"]), parse("in a; out a", 3)
    own = parse_rules("rule cube if d = 3: Z(x a b c) H(a b c y) = H(x y)")
    assumed = prove_into(store, *sides, ["basic", *own], MARKUP)
    store.database.write("MATCH (r:Run {id: $run}) SET r.stop = 'unequal'", run=assumed.id)
    try:
        page = visit(f"prove?run={assumed.id}", theme="dark")
        expect(page.get_by_role("combobox", name="Question")).to_have_value(re.compile("^<img"))
        expect(claim(page)).to_contain_text("Proved, with assumptions.")
        expect(page.locator(".zh-caveat").last).to_contain_text(own[0].text)
        page.get_by_role("button", name="Delete").click()
        page.get_by_role("button", name="Delete this run for good").click()
        expect(page).to_have_url(re.compile(rf"\?run=(?!{assumed.id})\w+$"))
        assert assumed.id not in [run.id for run in runs.list_runs(store)]
    finally:
        store.database.write("MATCH (r:Run {id: $run}) SET r.stop = 'proved'", run=assumed.id)


def test_the_wires_of_two_circuit_files_are_paired(visit, faults):
    page = visit("prove")
    for side, letter in (("left", "a"), ("right", "b")):
        part(page, f"{side}-source").get_by_text("File").click()
        chooser = part(page, f"{side}-file").locator("input[type=file]")
        chooser.set_input_files(faults / "circuits" / f"idle-qubits-{letter}.qasm")
        expect(part(page, f"{side}-preview").locator(".H")).to_have_count(1)
    expect(page.get_by_text("idle-qubits-a.qasm was padded with 1 idle wire")).to_be_visible()
    press(page, "prove")
    expect(claim(page)).to_contain_text("Proved")
    page.get_by_label("Pair wires", exact=True).fill("1,0")
    press(page, "prove")
    expect(claim(page)).to_contain_text("Unequal")


def test_a_tikzit_figure_is_compared_with_a_pyzx_graph(visit, real_files, neo4j_home):
    figure = real_files / "tikz" / "vyzx" / "swap-string.tikz"
    graph = real_files / "pyzx" / "2-qubit-unitary.zxg"
    styles = figure.with_name("zh.tikzstyles")
    page = visit("prove")
    part(page, "left-source").get_by_text("File").click()
    part(page, "left-dim").get_by_role("textbox").fill("2")
    page.keyboard.press("Enter")
    page.get_by_text("How to read it").click()
    upload(page, "left-styles", styles)
    upload(page, "left-file", figure)
    expect(part(page, "left-preview")).to_be_visible()
    expect(page.get_by_text(re.compile("change it with 'Direction'"))).to_be_visible()
    part(page, "right-source").get_by_text("File").click()
    upload(page, "right-file", graph)
    expect(part(page, "right-preview")).to_be_visible()

    # The files, and how to read them, outlive the page.
    turn_to(page, "Cypher")
    expect(part(page, "rows")).to_be_visible()
    turn_to(page, "Prove")
    expect(part(page, "right-file")).to_contain_text(graph.name)
    expect(part(page, "right-preview")).to_be_visible()
    press(page, "prove")
    expect(page.get_by_role("combobox", name="Question")).to_have_value(
        re.compile("^swap-string.tikz")
    )
    checked = check(json.loads(saved(page, "verdict-certificate")))
    sides = load(figure, 2, styles=styles), load(graph)
    assert (key(checked.lhs), key(checked.rhs)) == tuple(map(key, sides))
    assert checked.verdict == "unequal"
    press(page, "right-file-remove")
    expect(part(page, "right-preview")).to_have_count(0)
    copies = {copy.read_bytes() for copy in (neo4j_home / "uploads").iterdir()}
    assert copies == {figure.read_bytes(), styles.read_bytes()}
