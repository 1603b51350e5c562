import gzip
import json

import pytest
from command_line import refusal, zhx_json

import zhx
from zhx.calculus.canonical import canonical_fused, key
from zhx.calculus.errors import InputError, ZhxError
from zhx.calculus.fused import fuse
from zhx.calculus.semantics import matrix
from zhx.calculus.spiders import fused_diagram
from zhx.calculus.text import parse
from zhx.db.store.deletion import delete_run
from zhx.db.store.runs import extend_run, get_run, places, steps
from zhx.examples import examples
from zhx.prover.record.chains import certified
from zhx.prover.search.short_derivations import short_derivation
from zhx.rules.kernel.soundness import Unsound
from zhx.rules.language.shipped import shipped_set
from zhx.rules.language.syntax import parse_rules
from zhx.rules.library import select
from zhx.search.explore import explore, reach, resume, start
from zhx.search.explore.paths import path_derivation
from zhx.search.explore.rewrites import add_rewrite, add_steps, rewrites
from zhx.search.stored.integrity import run_faults
from zhx.search.stored.transfer import export_run, import_run

RULES = "basic,lemmas"
HOPF, APART = parse(examples()["hopf"]), parse("in a; out b; Z(a) X(b) sqrt^-2", 3)
WITHOUT_HOPF = ["basic", *(rule for rule in shipped_set("lemmas") if rule.name != "hopf")]


def cx(control, target, after, total):
    return f"Z({control} {after} c{total}) X(c{total} {target} s{total}) X(s{total} {total}) sqrt "


CNOTS = parse("in x y; out p q;" + cx(*"xyab") + cx(*"bace") + cx(*"ecpq"), 2)
SWAP = parse("in x y; out y x", 2)
ADDERS = [
    parse("in x y z; out p q r;" + cx(*first) + cx(*second), 3)
    for first, second in (("xzpt", "ytqr"), ("yzqt", "xtpr"))
]


def content(store, run):
    return sorted(places(store, run.id)), sorted(steps(store, run.id)), run.stop


@pytest.fixture(scope="module")
def cnots(store):
    return explore(store, CNOTS, RULES, modulo="fusion", max_diagrams=150)


@pytest.fixture(scope="module")
def met(store):
    return explore(store, CNOTS, RULES, target=SWAP)


def test_each_fused_form_is_one_diagram_and_the_swap_is_among_them(store, cnots):
    found, taken, _ = content(store, cnots)
    diagrams = [parse(row[2]) for row in found]
    assert len({canonical_fused(fuse(diagram)) for diagram in diagrams}) == 150
    assert all(diagram == fused_diagram(diagram) for diagram in diagrams)
    assert {matrix(diagram) for diagram in diagrams} == {matrix(SWAP)}
    assert cnots.smallest == key(SWAP)
    assert not {"zs", "zs.loop", "id"} & {step.rule for step in taken}
    assert list(run_faults(store, cnots)) == []


def test_the_engines_make_the_same_run(store, cnots, met):
    other = explore(store, CNOTS, RULES, modulo="fusion", max_diagrams=150, engine="memory")
    assert content(store, other) == content(store, cnots)
    other = explore(store, CNOTS, RULES, target=SWAP, engine="memory")
    assert content(store, other) == content(store, met)


@pytest.mark.parametrize("options", [{"modulo": "fusion"}, {"target": SWAP}])
def test_a_run_that_was_cut_short_in_any_way_is_the_same_run(
    store, cnots, met, monkeypatch, tmp_path, options
):
    calls, pieces = iter(range(10**6)), iter(range(10**6))
    run = explore(
        store, CNOTS, RULES, engine="memory", cancelled=lambda: next(calls) > 6, **options
    )
    assert run.stop == "interrupted"

    def failing(*arguments):
        if next(pieces) == 1:
            raise ZhxError("planted")
        return extend_run(*arguments)

    monkeypatch.setattr("zhx.db.store.writer.extend_run", failing)
    with pytest.raises(ZhxError, match="planted"):
        resume(store, run.id)
    limit = get_run(store, run.id).diagrams + 2
    assert resume(store, run.id, max_diagrams=limit).stop == "max-diagrams"
    export_run(store, run.id, tmp_path / "run.zhrun")
    delete_run(store, run.id)
    import_run(store, tmp_path / "run.zhrun")
    run = resume(store, run.id, max_diagrams=150)
    assert content(store, run) == content(store, met if "target" in options else cnots)


@pytest.mark.parametrize(
    ("lhs", "rhs", "rules"), [(CNOTS, SWAP, RULES), (HOPF, APART, WITHOUT_HOPF), (*ADDERS, RULES)]
)
def test_textbook_equations_meet_in_few_steps(store, lhs, rhs, rules):
    run = explore(store, lhs, rules, target=rhs, max_diagrams=500)
    certificate, stages = path_derivation(store, run.id)
    checked = zhx.check(certificate)
    assert (run.stop, checked.verdict, checked.lhs, checked.rhs) == ("met", "proved", lhs, rhs)
    assert checked.steps == run.state["length"] <= 14
    assert sum(stage.move != "fuse" for stage in stages[1:]) == checked.steps
    assert {matrix(stage.diagram) for stage in stages} == {matrix(lhs)}
    assert list(run_faults(store, run)) == []
    uses = short_derivation(lhs, rhs, select(rules, lhs.dim), lambda work: None)
    assert zhx.check(certified(lhs, rhs, uses)[0]).steps == len(uses) <= 14


def test_each_stop_is_named(store):
    def stop(diagram, rules, **options):
        run = explore(store, diagram, rules, engine="memory", **{"modulo": "fusion"} | options)
        return run.stop, run.diagrams

    four, wire = parse(examples()["h4"]), parse("in a; out a", 3)
    assert stop(four, "zs,id,h4", direction="forward") == ("saturated", 2)
    assert stop(four, "hs", direction="forward") == ("saturated", 1)
    assert stop(HOPF, "copy-z", max_depth=9, direction="forward") == ("saturated", 1)
    assert stop(HOPF, "ba1", direction="backward", max_size=0)[0] == "max-size"
    assert stop(parse("in a; out b; X(a b)", 3), "ba1", direction="forward") == ("max-choices", 1)
    assert stop(wire, "h4", max_size=6)[0] == "max-size"
    assert stop(wire, "h4", max_depth=1)[0] == "max-depth"
    assert stop(wire, "h4", target=parse("in a; out b; Z(a b)", 3)) == ("met", 1)
    assert stop(wire, "h4", target=parse("in a; out b; X(a b)", 3)) == ("unequal", 1)
    assert stop(HOPF, "h4", target=APART, max_diagrams=9) == ("max-diagrams", 9)
    with pytest.raises(InputError, match="the target has 0 inputs"):
        stop(wire, "h4", target=parse("out a a", 3))


def test_a_users_labelled_rule_matches_inside_a_larger_spider(store):
    rules = parse_rules("rule multiply: Z(a p q) H[r](p) H[s](q) sqrt = Z(a p) H[r*s](p)")
    lhs = parse("out x y; Z(x y p q r) H[a](p) H[2](q) H[3](r) sqrt^2", 3)
    run = explore(store, lhs, rules, target=parse("out x y; Z(x y p) H[6*a](p)", 3))
    assert (run.stop, run.state["length"]) == ("met", 2)
    assert zhx.check(path_derivation(store, run.id)[0]).rules == ("multiply",)


def test_a_rule_that_fails_only_at_a_large_arity_is_caught_when_it_is_used(store):
    rules = parse_rules("rule late: H(a[1..n]) = H(a[1..n]) sqrt^(n(n-1)(n-2)(n-3)(n-4))")
    with pytest.raises(Unsound, match="n = 5"):
        explore(store, parse("out a b c e f; H(a b c e f)", 2), rules, modulo="fusion")


@pytest.mark.parametrize("field", ["rule", "direction", "use", "length"])
def test_an_archive_with_a_false_claim_is_refused(store, met, tmp_path, field):
    export_run(store, met.id, path := tmp_path / "run.zhrun")
    lines = [json.loads(line) for line in gzip.decompress(path.read_bytes()).splitlines()]
    lines[1][1]["id"], step = "r0123456789", lines[-1]
    if field == "length":
        lines[1][1]["state"] = json.dumps(met.state | {"length": 2})
    elif field == "use":
        *parts, sqrt = json.loads(step[9])
        step[9] = json.dumps([*parts, sqrt + 1])
    elif field == "rule":
        step[3] = "dim"
    else:
        step[4] = "forward" if step[4] == "backward" else "backward"
    path.write_text("\n".join(map(json.dumps, lines)))
    with pytest.raises(InputError, match="the run does not hold"):
        import_run(store, path)


def test_steps_by_hand_and_a_search_from_where_they_end(store):
    diagram = parse("in a; out b c; H[2](a t) Z(t c p q) X(p r) X(r q b)", 3)
    goal = parse("in a; out b c; H[2](a c) X(b) sqrt^-2", 3)
    run = start(store, diagram, RULES, target=goal)
    root = store.diagram(run.root)
    (box,) = [k for k, part in enumerate(root.generators) if part.label]
    offered = rewrites(store, run.root, select("hopf,h4", 3))
    assert offered[0].target.key == run.target
    assert offered[0].target.diagram.generators[offered[0].kept[box]].label == "2"
    assert rewrites(store, run.root, select("hopf", 3), touching=[box]) == []
    detour = next(one for one in offered if one.rule == "h4")
    here = add_rewrite(store, run.id, run.root, detour)
    with pytest.raises(InputError, match="another diagram"):
        add_steps(store, run.id, here, [offered[0].use])
    search, keys = reach(store, run.id, here, engine="memory")
    assert (search.stop, keys[-1]) == ("met", run.target)
    assert zhx.check(path_derivation(store, run.id)[0]).rhs == goal
    assert list(run_faults(store, get_run(store, run.id))) == []


def test_the_command_line(store, tmp_path):
    for name, diagram in {"a": CNOTS, "b": SWAP, "c": parse("in x y; out x y", 2)}.items():
        (tmp_path / f"{name}.zh").write_text(str(diagram))
    line = "explore", "a.zh", "--rules", RULES, "--proof", "p.json", "--target"
    found = zhx_json(*line, "b.zh", "--latex", "p.tex", cwd=tmp_path)
    checked = zhx.check(json.loads((tmp_path / "p.json").read_text()))
    assert (found["met"], found["length"]) == (True, checked.steps)
    assert (tmp_path / "p.tex").read_text().count("\\zhby{") == checked.steps
    found = zhx_json(*line, "c.zh", cwd=tmp_path)
    assert (found["met"], found["stop"], found["run"]) == (False, "unequal", None)
    assert zhx.check(json.loads((tmp_path / "p.json").read_text())).verdict == "unequal"
    (tmp_path / "c.zh").write_text("in x; out x")
    assert "the target has 1 input and" in refusal(*line, "c.zh", cwd=tmp_path)
