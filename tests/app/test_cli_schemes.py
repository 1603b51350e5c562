"""`zhx rules prove`, and `zhx check` on what it writes."""

import csv
import json
import subprocess
import sys

import pytest
from command_line import refusal, zhx, zhx_json

from zhx.rules import standalone
from zhx.rules.library import read_rules
from zhx.search.rule_verdicts import prove_rule


def written(folder, text):
    (path := folder / "rule.zhr").write_text(text)
    return path


def second(path):
    return subprocess.run([sys.executable, standalone.__file__, path], check=False).returncode


def test_a_rule_is_proved_checked_unfolded_and_saved(scheme_files, tmp_path):
    scheme, one, tex = (tmp_path / name for name in ("scheme.json", "one.json", "proof.tex"))
    facts = zhx_json(
        "rules", "prove", scheme_files / "hopf-n.zhr", "--proof", scheme, "--latex", tex
    )
    assert (facts["verdict"], facts["dim"], facts["rules"]) == ("proved", None, ["ba1"])
    assert r"\vdots" in tex.read_text()
    checked = zhx_json("check", scheme, "-d", 11, "--arity", "n=5", "--unfold", one)
    assert checked["remark"] == "the rules derive hopf-n for every d and every arity n"
    assert {"dim": 2, "arities": {"n": 0}} in checked["replayed"]
    assert checked["unfolded"] == {"dim": 11, "arities": {"n": 5}}
    assert (json.loads(one.read_text())["dim"], second(one), second(scheme)) == (11, 0, 3)
    assert "choose one with -d" in refusal("check", scheme, "--unfold", one)
    assert "arities are n" in refusal("check", scheme, "-d", 3, "--arity", "m=1", "--unfold", one)
    zhx_json("lemma", scheme, "cancels", "--out", tmp_path / "lemmas.zhr")
    assert "sound in every instance" in zhx("rules", "check", tmp_path / "lemmas.zhr").stdout
    scheme.write_text(scheme.read_text().replace("-2*n", "-n"))
    assert "do not end at the right side" in refusal("check", scheme)


def test_a_rule_that_fails_at_a_large_d_is_refuted_and_never_assumed(scheme_files, tmp_path):
    file, proof = scheme_files / "power-twelve.zhr", tmp_path / "proof.json"
    facts = zhx_json("rules", "prove", file, "--rules", file, "--proof", proof)
    assert (facts["verdict"], facts["dim"], second(proof)) == ("unequal", 11, 0)
    assert "unsound at d = 11" in refusal("rules", "check", file)


def test_each_file_gets_its_known_answer(scheme_files):
    with (scheme_files / "ANSWERS.tsv").open(encoding="utf-8") as table:
        rows = list(csv.DictReader(table, delimiter="\t"))
    for row in rows:
        found = prove_rule(*read_rules(scheme_files / row["file"]), "basic")
        assert found.verdict == {"true": "proved", "false": "unequal"}[row["answer"]]
        assert found.verdict == "proved" or row["first_failure"].split(",")[0] in found.remark
    assert rows


def test_a_model_makes_a_rule_underivable(tmp_path):
    facts = zhx_json("rules", "prove", "fr", "--rules", "basic", "--proof", tmp_path / "no.json")
    assert (facts["verdict"], facts["dim"]) == ("underivable", 2)
    assert zhx_json("check", tmp_path / "no.json")["verdict"] == "underivable"


def test_instances_alone_leave_a_rule_open_unless_it_has_just_one():
    facts = zhx_json("rules", "prove", "o")
    assert facts["verdict"] == "open"
    assert {"dim": 5, "arities": {}} in facts["instances"]
    assert zhx_json("rules", "prove", "o", "-d", 3)["verdict"] == "proved"
    assert zhx_json("rules", "prove", "hopf", "--timeout", 0)["limit"] == "timeout"
    assert "no instance at d = 4" in refusal("rules", "prove", "fr", "-d", 4)


@pytest.mark.parametrize("body", ["H(a[1..n])", "H(a[i] b[1..n])", "mul(a[1..n] -> b[i])"])
def test_a_whole_list_in_a_repetition_over_its_own_arity_is_refused(tmp_path, body):
    side = f"{{{body} for i in 1..n}}"
    assert "whole list" in refusal("rules", "check", written(tmp_path, f"rule r: {side} = {side}"))
