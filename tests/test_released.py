"""What each release stored must open in every later one. Never change the files in `released`."""

import json
from pathlib import Path

import pytest

from zhx.calculus.canonical import key
from zhx.calculus.text import parse
from zhx.db.store.archive import read_archive
from zhx.db.store.deletion import delete_run
from zhx.db.store.runs import members
from zhx.examples import examples
from zhx.prover.schemes.claims import replayed
from zhx.rules.kernel.certificate import read
from zhx.rules.kernel.checker import check
from zhx.rules.kernel.schemes.checker import check_scheme
from zhx.rules.kernel.soundness import check_rules
from zhx.rules.library import named
from zhx.search.explore import explore, resume
from zhx.search.explore.paths import path_derivation
from zhx.search.stored.transfer import import_run


def each(pattern):
    paths = sorted(Path(__file__).with_name("released").glob(f"*/{pattern}"))
    assert paths
    return pytest.mark.parametrize("path", paths, ids=lambda p: f"{p.parent.name}/{p.name}")


@each("keys.tsv")
def test_keys_have_not_drifted(path):
    rows = [line.split("\t") for line in path.read_text("utf-8").splitlines()]
    assert [key(parse(text)) for _, text in rows] == [known for known, _ in rows]


@each("*.zhr")
def test_rules_load_and_are_sound(path):
    checks = check_rules(named(str(path)), [2])
    count = sum(line.startswith("rule ") for line in path.read_text("utf-8").splitlines())
    assert [one.dims for one in checks] == [[2]] * count


@each("*.json")
def test_certificates_hold(path):
    assert check(read(path)).verdict == path.stem


@each("*.zhrun")
def test_runs_import_whole(store, path):
    header = next(read_archive(path))[1]
    run = import_run(store, path)
    assert (run.id, run.diagrams, run.steps) == (header["id"], header["diagrams"], header["steps"])
    if run.stop == "met":
        assert check(path_derivation(store, run.id)[0]).verdict == "proved"
    elif run.kind == "explore":
        assert resume(store, run.id, max_diagrams=run.diagrams + 5).diagrams == run.diagrams + 5
    delete_run(store, run.id)


@each("orders.jsonl")
def test_a_run_goes_on_in_the_order_that_it_always_did(store, path):
    for row in map(json.loads, path.read_text("utf-8").splitlines()):
        diagram, settings = parse(examples()[row["start"]]), row["settings"]
        if not settings:
            run = import_run(store, path.with_name("cut-short.zhrun"))
        else:
            run = explore(
                store, diagram, row["rules"], max_diagrams=40, engine="memory", **settings
            )
        run = resume(store, run.id, max_diagrams=200)
        found = sorted((member.order, member.key[:8]) for member, _, _ in members(store, run.id))
        assert ([key for _, key in found], run.steps) == (row["keys"].split(), row["steps"])
        delete_run(store, run.id)


@each("*.scheme")
def test_schemes_hold_and_unfold(path):
    claim = check_scheme(scheme := read(path))
    assert claim.rule.name == path.stem
    assert replayed(scheme, claim)
