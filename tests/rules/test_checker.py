import copy
import json
import random
import subprocess
import sys
from pathlib import Path

import pytest
from sampling import random_diagram

from zhx import InputError, matrix, parse
from zhx.calculus.errors import TooLarge
from zhx.calculus.fused import Box, Fused, fuse
from zhx.prover.proving import derive
from zhx.prover.record.equations import Named
from zhx.prover.search.moves import Moves
from zhx.rules.kernel.certificate import dumps, heading, loads, read
from zhx.rules.kernel.checker import check
from zhx.rules.kernel.entries import entry_of
from zhx.rules.kernel.step import Invalid, Side, State
from zhx.rules.library import select

HOPF = "in a; out b; Z(a p q) X(p r) X(r q b)", "in a; out b; Z(a) X(b) sqrt^-2"
TWICE = "rule twice: X(a s) X(s b) = Z(a b)\n"


@pytest.fixture(scope="module")
def hopf():
    """The algebraic proof, which is longer than the one that `prove` gives."""
    sides = (parse(side, 3) for side in HOPF)
    return derive(*sides, Moves(select("basic", 3)), 10_000).certificate


def by_hand(lhs, rhs, equations, left, dim=3, meet=(), **keys):
    rules = [record["rule"] for record in equations if "rule" in record]
    proof = {"left": left, "right": [], "meet": list(meet)}
    body = {"rules": rules, "equations": equations, "proof": proof}
    return heading("proved", parse(lhs, dim), parse(rhs, dim)) | body | keys


def test_a_certificate_survives_its_file(hopf):
    checked = check(loads(dumps(hopf)))
    assert (checked.verdict, checked.lhs, checked.rhs) == ("proved", *(parse(s, 3) for s in HOPF))
    assert set(checked.rules) <= {"hs", "ba1", "ba2", "cy"}
    assert checked.steps > 10


def test_a_certificate_of_version_1_holds():
    checked = check(read(Path(__file__).with_name("proof-1.json")))
    assert checked.rules == ("ba1", "ba2", "cy", "fr", "hs")
    assert matrix(checked.lhs) == matrix(checked.rhs)


def test_the_checker_loads_no_search_and_no_database(hopf):
    code = (
        "import json, sys; from zhx.rules.kernel.checker import check; check(json.load(sys.stdin));"
        "print(*sys.modules)"
    )
    run = subprocess.run([sys.executable, "-c", code], input=json.dumps(hopf), text=True, stdout=-1)
    loaded = run.stdout.split()
    untrusted = ("zhx.search", "zhx.db", "zhx.prover", "zhx.rules.matching", "neo4j")
    assert "zhx.rules.kernel.replay" in loaded
    assert not [name for name in loaded if name.startswith(untrusted)]
    assert "igraph" not in loaded


def places(value, path=()):
    if isinstance(value, dict | list):
        for key in value if isinstance(value, dict) else range(len(value)):
            yield (*path, key)
            yield from places(value[key], (*path, key))


def changed(certificate, path, change):
    result = holder = copy.deepcopy(certificate)
    for key in path[:-1]:
        holder = holder[key]
    change(holder, path[-1])
    return result


def test_a_changed_or_missing_step_is_rejected(hopf):
    steps = [p for p in places(hopf) if len(p) > 2 and p[-2] in ("left", "right") and "proof" in p]
    assert len(steps) > 20
    for path in steps:
        for change in (
            list.pop,
            lambda steps, k: steps[k].__setitem__(0, -steps[k][0]),
            lambda steps, k: (steps[k][1] or steps[k][2] or steps[k][3]).__setitem__(0, 99),
        ):
            with pytest.raises(Invalid):
                check(changed(hopf, path, change))


@pytest.mark.parametrize(
    "change",
    [
        {"rhs": HOPF[1].replace("-2", "-1")},
        {"rhs": HOPF[1].replace("in a; out b", "in b; out a")},
        {"rhs": HOPF[1].replace("in a; out b", "out a b")},
        {"rhs": HOPF[1] + " Z()"},
        {"dim": 5},
        {"dim": 5, "lhs": HOPF[0], "rhs": HOPF[1]},
        {"rules": ["ba1"]},
        {"verdict": "open"},
        {"verdict": "unequal", "entry": [0, 0]},
        {"version": 2},
        {"assumptions": {"cy": "rule cy: Z(a) = Z(a) sqrt"}},
    ],
)
def test_a_changed_claim_is_rejected(hopf, change):
    with pytest.raises(InputError):
        check(hopf | change)


def test_a_changed_rule_or_lemma_is_rejected(hopf):
    for number, record in enumerate(hopf["equations"]):
        if "rule" in record:
            change = {"rule": "ba2" if record["rule"] == "ba1" else "ba1"}
        else:
            change = {"rhs": record["rhs"] | {"sqrt": record["rhs"]["sqrt"] + 2}}
        with pytest.raises(Invalid):
            check(changed(hopf, ("equations", number), lambda h, k, c=change: h[k].update(c)))


def test_damage_anywhere_gets_a_message_or_does_no_harm(hopf):
    rng, everywhere = random.Random(1), list(places(hopf))
    junk = [None, True, -1, 0, 1.0, 10**30, "", "x", [], [[]], [None], [0, "a"], {}, {"a": 1}]
    rejected = 0
    for path in everywhere[:12] * 10 + rng.choices(everywhere, k=500):
        try:
            checked = check(changed(hopf, path, lambda h, k: h.__setitem__(k, rng.choice(junk))))
        except InputError as error:
            rejected += "\n" not in str(error)
        else:
            assert (checked.lhs, checked.rhs) == tuple(parse(side, 3) for side in HOPF)
    assert rejected > 500


def test_an_inner_variable_of_a_rule_must_be_its_alone():
    steps, rule = [[1, [], [0, 1], []]], [{"rule": "sqrt-def"}]
    assert check(by_hand("Z(a) H(a b) Z(b)", "sqrt", rule, steps)).rules == ()
    for lhs in ("Z(a c) H(a b) Z(b) H(c)", "out c; Z(a c) H(a b) Z(b)"):
        with pytest.raises(Invalid, match="not the rule's alone"):
            check(by_hand(lhs, lhs, rule, steps))
    with pytest.raises(Invalid, match="not the rule's alone"):
        check(by_hand("H(a a)", "sqrt", rule, [[1, [], [0, 0], []]]))


def test_a_port_cannot_meet_an_inner_variable_of_its_rule():
    lhs = "Z(a b c) H(a p) H(p q) H(q r) H(r b) Z(c)"
    with pytest.raises(Invalid):
        check(by_hand(lhs, "Z()", [{"rule": "h4"}], [[1, [1, 0], [1, 2, 3], []]]))


def test_an_unused_variable_and_a_sqrt_on_zero_do_not_vanish():
    for lhs, rhs in (("Z()", "empty"), ("Z()", "sqrt^2"), ("Z(a) H(a)", "Z(a) H(a) sqrt")):
        with pytest.raises(Invalid, match="do not meet"):
            check(by_hand(lhs, rhs, [], []))


def test_the_meeting_cannot_fuse_variables():
    with pytest.raises(Invalid, match="do not meet"):
        check(by_hand("out a b; Z(a) Z(b)", "out a b; Z(a b) Z()", [], [], meet=[[1, 0]]))


def test_a_lemma_cannot_cite_itself():
    side = {"variables": 0, "ports": [], "boxes": [], "sqrt": 0}
    proof = {"left": [[1, [], [], []]], "right": [], "meet": []}
    lemma = {"lemma": "wish", "lhs": side, "rhs": side | {"sqrt": 1}, "proof": proof}
    with pytest.raises(Invalid, match="no earlier equation"):
        check(by_hand("empty", "sqrt", [lemma], proof["left"]))


def test_a_rule_is_used_only_where_it_holds():
    with pytest.raises(Invalid, match="no such instance"):
        check(by_hand("empty", "empty", [{"rule": "fr"}], [], dim=4))


def test_an_assumption_is_reported_and_must_be_sound():
    sides = "in a; out b; X(a s) X(s b)", "in a; out a"
    steps, rule = [[1, [0, 1], [2, 3, 4], []]], [{"rule": "twice"}]
    checked = check(by_hand(*sides, rule, steps, assumptions={"twice": TWICE}))
    assert (checked.rules, checked.assumptions) == (("twice",), {"twice": TWICE})
    wrong = {"twice": TWICE.replace("Z(a b)", "Z(a b) sqrt")}
    with pytest.raises(Invalid, match="unsound"):
        check(by_hand(sides[0], sides[1] + "; sqrt", rule, steps, assumptions=wrong))


def test_an_assumption_is_checked_at_the_arity_that_is_used():
    text = "rule late: Z(a[1..n]) = Z(a[1..n]) sqrt^(n(n-1)(n-2)(n-3)(n-4))"
    lhs, rule = "out a b c e f; Z(a b c e f)", [{"rule": "late", "arities": {"n": 5}}]
    steps = [[1, [0] * 5, [], []]]
    with pytest.raises(Invalid, match="unsound"):
        check(by_hand(lhs, lhs + " sqrt^120", rule, steps, assumptions={"late": text}))


@pytest.mark.parametrize(
    ("rule", "sound"),
    [
        ("H(a[1..n] p) H3(p q) H(q b) = H(a[1..n] b)", True),
        ("X(s) Z(s a[1..n]) = {X(a[i]) for i in 1..n} sqrt^(1-n)", True),
        ("Z(a[1..n]) = Z(a[1..n]) sqrt^(n - n % 20)", False),
        ("{X(a[i] t[i]) for i in 1..n} Z(t[1..n]) = Z(a[1..n]) sqrt^(n - n % 20)", False),
    ],
)
def test_an_assumption_with_too_many_wires_for_a_matrix_is_checked_all_the_same(rule, sound):
    cited = [{"rule": "wide", "arities": {"n": 40}}]
    certificate = by_hand(
        "empty", "empty", cited, [], 2, assumptions={"wide": f"rule wide: {rule}"}
    )
    if sound:
        assert check(certificate).rules == ("wide",)
    else:
        with pytest.raises(Invalid, match="unsound"):
            check(certificate)


def unequal(lhs, rhs, **keys):
    sides = (parse(f"out a; {side}", 2) for side in (lhs, rhs))
    return heading("unequal", *sides) | {"entry": [1, 0]} | keys


@pytest.mark.parametrize(
    ("rhs", "keys", "holds"),
    [
        ("H[2](a) H[i]() sqrt", {"up_to": "phase"}, False),
        ("H[2](a) H[i]() sqrt", {"up_to": "scalar", "second": {"entry": [0, 0]}}, False),
        ("H[2](a) sqrt", {"up_to": "phase"}, True),
        ("H[2](a) sqrt", {"up_to": "scalar"}, False),
        ("H[-2](a)", {"up_to": "phase"}, False),
        ("H[-2](a)", {"up_to": "phase", "second": {"entry": [0, 0]}}, True),
        ("H[0](a)", {"up_to": "scalar"}, True),
        ("H[0](a)", {"up_to": "sign"}, False),
    ],
)
def test_unequal_up_to_a_factor_needs_entries_that_no_factor_mends(rhs, keys, holds):
    assert check(unequal("H[2](a)", rhs)).verdict == "unequal"
    if holds:
        assert "makes them equal" in check(unequal("H[2](a)", rhs, **keys)).remark
    else:
        with pytest.raises(Invalid):
            check(unequal("H[2](a)", rhs, **keys))


def test_an_entry_is_reduced_by_a_proof_and_not_by_saying_so():
    side = {"variables": 0, "ports": [], "boxes": [], "sqrt": 0}
    proof = {"left": [], "right": [], "meet": []}
    reduced = [{"side": side, "proof": proof}, {"side": side | {"sqrt": 1}, "proof": proof}]
    with pytest.raises(Invalid, match="do not meet"):
        check(unequal("H(a)", "H(a)", reduced=reduced))


def test_a_labelled_box_is_not_a_phase_free_one():
    with pytest.raises(Invalid, match="lacks a box"):
        check(by_hand("Z(a) H[2](a b) Z(b)", "sqrt", [{"rule": "sqrt-def"}], [[1, [], [0, 1], []]]))


@pytest.mark.parametrize(
    "equations, steps",
    [
        ([{"rule": "ba1", "arities": {"n": 10**4, "m": 10**4}}], []),
        ([{"rule": "ba1", "arities": {"n": 100, "m": 100}}], [[-1, [], [], []]] * 2000),
    ],
)
def test_too_much_work_is_refused(equations, steps):
    with pytest.raises(TooLarge):
        check(by_hand("empty", "empty", equations, steps))


@pytest.mark.parametrize("text", ["", "[]", "{", "[" * 10**5, "9" * 10**5, '{"a": 1, "a": 2}'])
def test_what_is_no_certificate_is_refused(text):
    with pytest.raises(InputError, match="file"):
        loads(text, "file")


def test_unplugging_is_undone_by_plugging():
    """Whatever a step says, if it is accepted then the context and the side make the diagram."""
    rng, splits = random.Random(2), 0

    def boxes(count, variables):
        legs = (rng.choices(range(variables), k=rng.randint(1, 2)) for _ in range(count))
        return [Box(tuple(sorted(some))) for some in legs]

    for _ in range(20_000):
        host = Fused(3, 3, (), tuple(rng.choices(range(3), k=2)), (*boxes(3, 3),))
        side = Side(
            Fused(3, 2, (), tuple(rng.choices(range(2), k=3)), (*boxes(rng.randint(0, 1), 2),))
        )
        ports, inner = rng.choices(range(5), k=3), rng.choices(range(4), k=len(side.inner))
        moved = boxes(rng.randint(0, 1), 5)
        positions = [(rng.randint(-1, 2), rng.randrange(5)) for _ in range(rng.randint(0, 1))]
        state = State(host)
        try:
            state.unplug(side, ports, inner, moved, positions)
        except Invalid:
            continue
        splits += bool(moved or positions) and max(ports) > 2
        state.plug(side, ports, range(10, 10 + len(inner)))
        assert state.equals(State(host), dict(enumerate(inner, 10))), Named.now(host, state)
    assert splits > 20


def test_the_diagram_of_an_entry_has_that_value():
    rng = random.Random(3)
    for _ in range(40):
        diagram = random_diagram(rng, rng.choice([2, 3, 4]), labels=["2"])
        whole = matrix(diagram)
        entry = tuple(map(rng.randrange, whole.shape))
        assert matrix(entry_of(fuse(diagram), *entry))[0, 0] == whole[entry]
