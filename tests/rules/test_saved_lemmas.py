import random
from concurrent.futures import ThreadPoolExecutor

import pytest
from command_line import refusal, zhx_json
from sampling import random_diagram

from zhx import InputError, check, normalize, parse, prove
from zhx.prover.record.saved_lemmas import as_lemma
from zhx.rules import standalone
from zhx.rules.kernel.certificate import dumps, write
from zhx.rules.language.syntax import parse_rules
from zhx.rules.library import select

# The boundary is not in the order in which the generators name it.
HOPF = "in a; out b; X(r q b) X(p r) Z(a p q)", "in a; out b; Z(a) X(b) sqrt^-2"
AROUND = "in a; out b c; H(a s) Z(s p q c) X(p r) X(r q t) H(t b)"
APART = "in a; out b c; H(a s) Z(s c) X(t) H(t b) sqrt^-2"


def proof(lhs, rhs, rules, dim=3):
    verdict = prove(parse(lhs, dim), parse(rhs, dim), rules)
    assert verdict.verdict == "proved"
    return verdict.certificate


def test_a_lemma_is_unfolded_into_the_rules_that_prove_it():
    lemma = as_lemma("apart", proof(*HOPF, "basic"))
    certificate = proof(AROUND, APART, parse_rules(lemma.standalone))
    checked = check(certificate)
    assert (checked.assumptions, "ba1" in checked.rules) == ({}, True)
    assert "apart" in [record.get("lemma") for record in certificate["equations"]]
    assert standalone.judge(dumps(certificate).encode())[0] == 0
    further = as_lemma("further", certificate)
    assert check(proof(AROUND, APART, [further])).assumptions == {}


def test_any_derivation_can_be_saved():
    rng = random.Random(4)
    for _ in range(12):
        start = random_diagram(rng, rng.choice([2, 3]))
        attempt = normalize(start, rules="basic", work=20_000)
        (lemma,) = parse_rules(as_lemma("mine", attempt.certificate).standalone)
        assert select([lemma], start.dim)[0].rule.proof


def test_labels_are_put_into_the_proof_of_a_lemma():
    sides = "out a; Z(a p q) H[r](p) H[r](q) sqrt", "out a; H[r^2](a)"
    lemma = as_lemma("square", proof(*sides, "multiply"))
    for label, square in (("2", "4"), ("w^2", "w"), ("r+1", "(r+1)^2")):
        lhs, rhs = sides[0].replace("[r]", f"[{label}]"), f"out a; H[{square}](a)"
        assert check(proof(lhs, rhs, [lemma])).rules == ("multiply",)


def test_a_lemma_keeps_the_assumptions_of_its_proof():
    twice = parse_rules("rule twice: X(a s) X(s b) = Z(a b)")
    sides = "in a; out b; X(a s) X(s t) X(t u) X(u b)", "in a; out a"
    lemma = as_lemma("four", proof(*sides, twice))
    assert list(check(proof(*sides, [lemma])).assumptions) == ["twice"]


@pytest.mark.parametrize(
    ("old", "new"),
    [("sqrt^-2", "sqrt^-1"), ("d = 3", "d > 2"), ("#proof apart eJ", "#proof apart AA")],
)
def test_a_lemma_that_was_changed_is_refused(old, new):
    text = as_lemma("apart", proof(*HOPF, "basic")).standalone
    assert old in text
    with pytest.raises(InputError, match="the proof that rule apart carries does not hold"):
        select(parse_rules(text.replace(old, new)), 3)


def test_the_command_line(tmp_path, neo4j_home):
    write(tmp_path / "hopf.json", proof(*HOPF, "basic"))
    for name, text in (("a.zh", AROUND), ("b.zh", APART)):
        (tmp_path / name).write_text(f"dim 3; {text}")
    assert zhx_json("lemma", "hopf.json", "apart", cwd=tmp_path)["file"] == "my-lemmas.zhr"
    assert "already" in refusal("lemma", "hopf.json", "apart", cwd=tmp_path)
    said = zhx_json("prove", "a.zh", "b.zh", "--rules", "my-lemmas.zhr", cwd=tmp_path)
    assert said["verdict"] == "proved"
    assert "ba1" in zhx_json("lemma", said["run"], "further", cwd=tmp_path)["rules"]
    saved = parse_rules((tmp_path / "my-lemmas.zhr").read_text())
    assert [rule.name for rule in saved if rule.proof] == ["apart", "further"]


def test_saves_at_the_same_time_lose_nothing(tmp_path, faults):
    before = (faults / "limits" / "latin1.zhr").read_bytes()
    (file := tmp_path / "mine.zhr").write_bytes(before)
    file.chmod(0o600)
    source, names = faults / "limits" / "hopf.json", ["one", "two", "three"]
    with ThreadPoolExecutor(3) as pool:
        list(pool.map(lambda name: zhx_json("lemma", source, name, "--out", file), names))
    assert file.read_bytes().startswith(before)
    assert file.stat().st_mode & 0o777 == 0o600
    checked = zhx_json("rules", "check", file)["rules"]
    assert {rule["name"] for rule in checked if rule["proved"]} == set(names)


@pytest.mark.parametrize("options", [(), ("-d", 2)])
def test_checking_rules_replays_the_proof_of_a_lemma(faults, options):
    said = refusal("rules", "check", faults / "limits" / "cut-proof.zhr", *options)
    assert "carries does not hold" in said
