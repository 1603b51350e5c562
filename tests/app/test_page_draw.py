import json
import re
from itertools import combinations
from xml.etree import ElementTree

from browsing import MARKUP, Canvas, choose, part, saved
from playwright.sync_api import expect

from zhx import check
from zhx.calculus.canonical import key
from zhx.calculus.text import parse
from zhx.loaders import loads


def area(page):
    return page.get_by_label("Diagram (.zh)", exact=True)


def holds(canvas, text, dim=3):
    canvas.settle()
    assert key(parse(area(canvas.page).input_value())) == key(parse(text, dim))


def test_every_tool_changes_the_text_and_a_reload_keeps_an_unfinished_drawing(visit):
    canvas = Canvas(page := visit())
    page.get_by_role("button", name="Clear").click()
    a, z, h, b = (112, 196), (224, 196), (392, 196), (560, 196)
    for tool, point in zip("izho", (a, z, h, b), strict=True):
        canvas.keys(tool)
        canvas.click(point)
    canvas.keys("w")
    for ends in ((a, z), (z, h), (h, z), (z, (224, 100), z)):
        canvas.drag(*ends)
    canvas.settle()
    expect(page.locator(".zhx-hint")).to_have_text("Output 1 needs a wire.")
    assert canvas.points(".faulty") == [b]

    page.reload()
    canvas = Canvas(page)
    expect(page.locator(".zhx-hint")).to_have_text("Output 1 needs a wire.")
    a, z, h, b = canvas.points()
    canvas.drag(h, b, button="right")
    holds(canvas, "in a; out b; Z(a p q s s) H(p q b)")
    canvas.click(h, double=True)
    page.get_by_label("Label", exact=True).fill(MARKUP)
    canvas.keys("Enter")
    expect(page.locator(".zhx-hint")).to_contain_text("label cannot be read")
    canvas.click(h, double=True)
    page.get_by_label("Label", exact=True).fill("r + 1")
    canvas.keys("Enter", "p")
    canvas.click(gate := ((h[0] + b[0]) / 2, h[1]))
    holds(canvas, finished := "in a; out b; Z(a p q s s) H[r+1](p q t) P(t b)")
    expect(part(page, "matrix").locator("annotation")).to_contain_text("r")
    canvas.keys("s")
    canvas.click(canvas.points(".P")[0], double=True)
    holds(canvas, finished.replace("P(t b)", "P(b t)"))
    canvas.keys("Control+z")
    holds(canvas, finished)

    canvas.keys("Escape")
    canvas.drag((z[0] - 30, z[1] + 70), (h[0] + 45, h[1] - 90))
    canvas.keys("Control+c", "Control+v")
    holds(canvas, f"{finished} Z(u v x x) H[r+1](u v)")
    copies = canvas.points(":selected")
    canvas.drag(copies[0], (copies[0][0] - 70, copies[0][1] + 70))
    assert all(old[1] < new[1] for old, new in zip(copies, canvas.points(":selected"), strict=True))
    canvas.keys("Delete")
    holds(canvas, finished)
    canvas.keys("Control+z", "Control+z", "Control+Shift+z", "Control+y")
    holds(canvas, finished)
    assert abs(canvas.points(".P")[0][0] - gate[0]) < 20

    drawn = key(parse(finished, 3))
    assert key(parse(saved(page, "save-zh"))) == key(loads(saved(page, "save-tikz"))) == drawn
    assert len(ElementTree.fromstring(saved(page, "save-svg")).findall(".//*[@class='P']")) == 1


def test_the_drawing_follows_text_examples_constructions_and_files(visit):
    canvas = Canvas(page := visit(theme="dark"))
    # x - x = 0 whatever x is, and the three-legged X brings 1/sqrt(3).
    rows = r"1 & 1 & 1 \\ 0 & 0 & 0 \\ 0 & 0 & 0"
    expect(part(page, "matrix").locator("annotation")).to_have_text(
        rf"\frac{{1}}{{\sqrt{{3}}}}\begin{{pmatrix}} {rows} \end{{pmatrix}}"
    )
    formula = part(page, "formula").locator("annotation")
    expect(formula).to_contain_text(r"\sum")
    colour = canvas.ask("cy.edges()[0].style('line-color')")
    assert min(map(int, re.findall(r"\d+", colour)[:3])) > 180, "wires are light on dark"
    before, first = canvas.points(), formula.text_content()
    area(page).fill("dim 3; ![](/from-markup)")
    expect(page.locator(".zhx-hint")).to_contain_text("Line 1: cannot read '![](/from-markup)'")
    area(page).fill(text := "# mine\ndim 3; in a; out b; Z(a p q s) X(p r) X(r q b) H(s)")
    expect(page.locator(".zhx-hint")).to_be_hidden()
    assert canvas.points(".H")
    expect(formula).not_to_have_text(first)
    assert set(before) < set(canvas.points())
    canvas.drag(before[1], (before[1][0], before[1][1] + 130))
    canvas.settle()
    assert before[1] not in canvas.points()
    expect(area(page)).to_have_value(text)

    choose(page, "Example", "toffoli")
    expect(area(page)).to_have_value(re.compile("Toffoli"))
    # The Toffoli gate sends 110 to 111, and is too large to typeset at a glance.
    expect(part(page, "matrix").get_by_role("img", name="phase and modulus")).to_be_visible()
    for label, value in (("Column", "12"), ("Row", "13")):
        page.get_by_label(label, exact=True).fill(value)
        page.keyboard.press("Enter")
        expect(part(page, "matrix").locator("annotation")).to_have_text(str(int(label == "Row")))

    page.get_by_role("button", name="Construction").click()
    choose(page, "Construction", "multiply")
    expect(page.get_by_role("combobox", name="Construction")).to_have_value("multiply")
    page.get_by_role("button", name="Open in the editor").click()
    expect(area(page)).not_to_have_value(re.compile("Toffoli"))
    canvas.settle()
    assert len(canvas.points(".H")) == 4

    page.get_by_role("button", name="File").click()
    upload = {"name": "<b>*é*.zh", "mimeType": "text/plain"}
    chooser = part(page, "start-file").locator("input[type=file]")
    chooser.set_input_files({**upload, "buffer": b"dim 2\nZ(a)"})
    expect(page.get_by_role("alert")).to_contain_text("<b>*é*.zh, line 2: wire 'a'")
    chooser.set_input_files({**upload, "buffer": "dim 2\r\nP(a a)\r\n".encode("utf-16")})
    page.get_by_role("button", name="Open in the editor").click()
    expect(area(page)).to_have_value(re.compile("dim 2"))
    holds(canvas, "P(a a)", 2)


def test_text_that_is_typed_while_a_page_loads_is_previewed(visit):
    visit().add_init_script("""
        new MutationObserver((_, observer) => {
          const editor = document.querySelector("textarea");
          if (!editor?.value) return;
          observer.disconnect();
          editor.focus();
          editor.select();
          document.execCommand("insertText", false, "dim 2; P(a a)");
        }).observe(document, { childList: true, subtree: true });
    """)
    expect(part(visit("normal-forms"), "origin-preview").locator(".P")).to_have_count(1)


def test_a_long_matrix_can_be_cancelled_and_an_impossible_one_is_a_sentence(visit):
    Canvas(page := visit())
    names = " ".join(f"a{k}" for k in range(15))
    area(page).fill(f"dim 3; in {names}; out {names}")
    expect(page.get_by_text("too much for a page")).to_contain_text("3^30 entries")
    # Every three of 16 variables share an H-box, so no order of contraction is cheap.
    triples = list(combinations(range(16), 3))
    boxes = " ".join(f"H({' '.join(f'x{v}_{k}' for v in t)})" for k, t in enumerate(triples))
    legs = ([f"x{v}_{k}" for k, t in enumerate(triples) if v in t] for v in range(16))
    area(page).fill(f"dim 3; {boxes} {' '.join(f'Z({chr(32).join(some)})' for some in legs)}")
    expect(page.get_by_text("Computing the matrix: ")).to_be_visible()
    page.get_by_role("button", name="Cancel").click()
    expect(page.get_by_text("Computing the matrix was cancelled.")).to_be_visible()


def test_simplify_offers_a_smaller_diagram_with_its_proof(visit):
    canvas = Canvas(page := visit())
    area(page).fill("dim 3; in a; out b; X(a p) X(p q) H(q b)")
    expect(part(page, "formula")).to_be_visible()
    holds(canvas, "in a; out b; X(a p) X(p q) H(q b)")
    page.get_by_role("button", name="Simplify", exact=True).first.click()
    expect(part(page, "simplified")).to_contain_text("Size 9 became 3")
    assert check(json.loads(saved(page, "simplified-certificate"))).rhs.size == 3
    page.get_by_role("button", name="Use the result").click()
    expect(area(page)).not_to_have_value(re.compile("X"))
    holds(canvas, "in a; out b; H(a b)")
