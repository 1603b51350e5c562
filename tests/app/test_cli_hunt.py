import json

import pytest
from command_line import refusal, zhx, zhx_json

SMALL = "hunt", "-d", 2, "--wires", 1, "--size", 4
DUAL = {
    "name": "the dual numbers",
    "add": [[x ^ y for y in range(4)] for x in range(4)],
    "mul": [[0, 0, 0, 0], [0, 1, 2, 3], [0, 2, 0, 2], [0, 3, 2, 1]],
}


def test_a_hunt_with_a_users_ring_needs_no_database(tmp_path):
    ring, home, proofs = tmp_path / "ring.json", tmp_path / "home", tmp_path / "a" / "b"
    ring.write_text(json.dumps(DUAL), encoding="utf-16")
    options = "--rules", "basic", "--elements", 1, "--model", ring, "--budget", 500
    found = zhx_json(
        *SMALL, *options, "--proofs", proofs, "--no-store", env={"ZHX_HOME": str(home)}
    )
    assert not home.exists()
    assert found["diagrams"] - found["classes"] == sum(
        found[verdict] for verdict in ("proved", "underivable", "open")
    )
    assert len(found["counterexamples"]) == found["underivable"] + 1
    assert len(list(proofs.iterdir())) == found["proved"] + len(found["counterexamples"])
    last = found["counterexamples"][-1]
    assert last["model"].startswith("the dual numbers")
    checked = zhx_json("check", proofs / f"underivable-{last['name']}.json")
    assert (checked["verdict"], checked["lhs"]) == ("underivable", last["lhs"])


def test_the_research_loop(neo4j_home, tmp_path):
    gauss, out = ("hunt", "-d", 5, "--wires", 0, "--size", 4), tmp_path / "found.zhr"
    first = zhx_json(*gauss)
    assert first["hunt"] in zhx("hunts", "list").stdout
    assert "H(s1 s1) = empty" in zhx("hunts", "show", first["hunt"]).stdout
    assert "no equation" in refusal("hunts", "adopt", first["hunt"], "9.9", "--out", out)
    assert len(zhx_json("hunts", "adopt", first["hunt"], "--out", out)["rules"]) == 2
    again = zhx_json(*gauss, "--rules", f"paper,{out}", "--no-store")
    assert (again["counterexamples"], again["open"]) == ([], 0)
    assert zhx_json("hunts", "delete", first["hunt"]) == {"deleted": first["hunt"]}


def test_independence_writes_its_certificates(tmp_path):
    rows = zhx_json("independence", "-d", 2, "--rules", "hs,cy", "--proofs", tmp_path)
    assert [row["verdict"] for row in rows] == ["independent"] * 2
    assert len(list(tmp_path.glob("independent-*.json"))) == 2


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        (("-d", 1), "at least 2"),
        (("--wires", 40), "at most 8 wires"),
        (("--elements", 999), "from 1 to 256"),
        (("--model", __file__), "not JSON"),
        (("--proofs", __file__), "cannot be made a folder"),
        (("--adopt", f"{__file__}/found.zhr"), "no such folder"),
        (("--scheduler", "no address"), "no address such as"),
    ],
)
def test_bad_input_is_refused(options, cause):
    assert cause in refusal(*SMALL, "--no-store", *options)
