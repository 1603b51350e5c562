import random

import pytest
from command_line import refusal, zhx, zhx_json

from zhx.calculus.errors import InputError
from zhx.rules.library import named, provenance, select
from zhx.rules.workspace import merged, workspace

TWICE = "rule twice: X(a s) X(s b) = Z(a b)\n"


@pytest.fixture
def file(tmp_path, monkeypatch):
    monkeypatch.setenv("ZHX_HOME", str(tmp_path))
    return tmp_path / "rules.zhr"


def test_commands_find_a_rule_of_the_workspace_by_name(file):
    file.write_text(TWICE + "rule wrong: H(a b) = Z(a b)\n", "utf-16")
    assert [schema.name for schema in select("zs.loop,twice", 3)] == ["zs.loop", "twice"]
    assert [rule.name for rule in named("workspace")] == ["twice", "wrong"]
    listed = zhx_json("rules", "list")
    assert [row["name"] for row in listed if row["sets"] == ["workspace"]] == ["twice", "wrong"]
    assert "rules.zhr, line 2: rule wrong is unsound" in refusal("rules", "cypher", "wrong")


@pytest.mark.parametrize(
    "stray", ["ru", "rule", "rule half: Z(a", "let f(a) =", "rule x: Q(a) = Z(a)"]
)
@pytest.mark.parametrize("place", range(4))
def test_an_unfinished_line_sets_aside_only_itself(file, stray, place):
    lines = ["let neg(a b) = X(a b)", "rule one: neg(a s)\n  neg(s b) = Z(a b)", TWICE.strip()]
    file.write_text("\n".join([*lines[:place], stray, *lines[place:]]))
    rules, faults = workspace()
    assert list(rules) == ["one", "twice"]
    assert rules["twice"].line == 4 + (place < 3)
    assert len(faults) == 1
    with pytest.raises(InputError, match=r"rules\.zhr, line"):
        named("workspace")


def test_a_rule_is_never_cut_short_and_no_name_has_two_meanings(file):
    file.write_text(f"{TWICE}  sqrt^\nrule zero: Z(a b) = Z(a b)\n" + 2 * "rule b: Z(a) = Z(a)\n")
    assert workspace().rules == {}
    assert named("zero")[0].source == "scalars.zhr"
    for name, words in (("twice", "cannot be used"), ("b", "a rule b already")):
        with pytest.raises(InputError, match=words):
            named(name)


def test_a_shorthand_that_is_defined_twice_serves_no_rule(file):
    lines = ["let f(a b) = X(a b)", "let f(a b) = Z(a b)", "rule r: f(a s) f(s b) = Z(a b)", TWICE]
    file.write_text("\n".join(lines))
    assert list(workspace().rules) == ["twice"]


def test_a_merge_keeps_what_either_writer_added_and_drops_what_either_removed():
    rng = random.Random(0)
    for _ in range(200):
        base, mine, theirs = ({k for k in range(8) if rng.random() < 0.5} for _ in range(3))
        texts = ("\n".join(f"rule r{k}: x" for k in sorted(one)) for one in (base, mine, theirs))
        expected = (mine & theirs) | ((mine | theirs) - base)
        assert sorted(merged(*texts).splitlines()) == [f"rule r{k}: x" for k in sorted(expected)]


def test_the_rules_that_this_project_proposes_are_not_called_the_papers():
    assert "proposal" not in provenance(["hopf", "fr", "x-def"])
    assert provenance(["hs", "average", "gauss"]).startswith("The rules average and gauss are prop")
    assert "reconstructed" not in zhx("rules", "list", "scalars").stdout
