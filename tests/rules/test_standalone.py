"""The second checker, held to the first: on true certificates, and on their mutants."""

import copy
import json
import random
import subprocess
import sys
from collections import Counter
from pathlib import Path

import pytest
from command_line import zhx

from zhx import InputError, check, parse, prove
from zhx.calculus.models import CountingModel, TallyModel
from zhx.prover.refutation.catalogue import catalogue
from zhx.rules import standalone
from zhx.rules.kernel.certificate import heading, side_json
from zhx.rules.kernel.countermodel import certify
from zhx.rules.kernel.replay import instance
from zhx.rules.language.elaboration import elaborate
from zhx.rules.language.shipped import shipped
from zhx.rules.language.syntax import parse_rules
from zhx.rules.library import named

TESTS = Path(__file__).parents[1]
CUBE = "in a; out b; Z(a p q r) H(p q r b)", "in a; out b; H(a b)"
ZERO = "Z(a) H(a)", "Z(a) H(a) sqrt"
MULTIPLY = "out a; Z(a p q) H[i](p) H[sqrt(2)/3](q) sqrt", "out a; H[i*sqrt(2)/3](a)"
OWN = parse_rules("""let two[k](a b*) = {Z(t[j] t[j]) sqrt^-2 for j in 1..k} Z(a b*)
rule lists: H(a* p) H3(p q) two[2](q b+) = H(a* r) H3(r s) Z(s b+)
rule copies if n != 2: X(s) Z(s a[1..n]) = {X(a[i]) for i in 1..n} sqrt^(1-n)""")


def second(certificate):
    return standalone.judge(json.dumps(certificate).encode())[0]


def first(certificate):
    try:
        return int(check(certificate).verdict == "open")
    except InputError:
        return 1


def modelled(dim, sides, rules, model, **options):
    if isinstance(model, str):
        model = next(m for m in catalogue(dim, dim**2) if m.name.startswith(model))
    return certify(*(parse(side, dim) for side in sides), named(rules), model, **options)


def proof(dim, lhs, rhs, rules):
    return prove(parse(lhs, dim), parse(rhs, dim), rules).certificate


def one_step(rule, dim, arities, labels):
    """A lemma that restates an instance as the first checker builds it, proved by that instance."""
    sides = instance(elaborate(rule, dim), tuple(arities.items()), tuple(labels.items()))
    ports, fresh, places = list(sides[0].outputs), sides[0].variables, []
    for place, variable in enumerate(sides[0].outputs):
        if variable in sides[0].outputs[:place]:
            ports[place], fresh = fresh, fresh + 1
            places.append([place, ports[place]])
    old, new = (sorted(set(range(s.variables)) - set(s.outputs)) for s in sides)
    name = {v: fresh + k for k, v in enumerate(new)}
    for variable, port in zip(sides[1].outputs, ports, strict=True):
        name[variable] = min(port, name.get(variable, port))
    step = [1, ports, old, [name[v] for v in new], [], places]
    steps = {"left": [step], "right": [], "meet": [[b, a] for a, b in name.items()]}
    lemma = {"lhs": side_json(sides[0]), "rhs": side_json(sides[1]), "proof": steps}
    return heading("proved", parse("empty", dim), parse("empty", dim)) | {
        "rules": [rule.name],
        "assumptions": {} if rule in shipped().values() else {rule.name: rule.standalone},
        "equations": [{"rule": rule.name, "arities": arities, "labels": labels}, lemma],
        "proof": {"left": [], "right": [], "meet": []},
    }


@pytest.fixture(scope="module")
def certificates():
    stored = [*TESTS.glob("released/*/*.json"), TESTS / "rules" / "proof-1.json"]
    unequal = heading("unequal", parse("out a; H[2](a)", 2), parse("out a; H[-2](a)", 2))
    return [
        *(json.loads(path.read_text("utf-8")) for path in sorted(stored)),
        proof(2, "in a; out b; P(a s) P(s b)", "in a; out a", "basic"),
        proof(4, "in a; out b c; X(a s) X(s t) Z(t b c)", "in a; out b c; Z(a b c)", "basic"),
        proof(3, "out a b c; X(s) Z(s a b c)", "out a b c; X(a) X(b) X(c) sqrt^-2", OWN[1:]),
        one_step(shipped()["average"], 3, {}, {"r_0": "i", "r_1": "w", "r_2": "sqrt(5)/2"}),
        unequal | {"entry": [1, 0], "up_to": "scalar", "second": {"entry": [0, 0]}},
        modelled(3, ZERO, ["paper", *OWN], "the ring with one element, s = -1"),
        modelled(3, CUBE, ["basic", "lemmas", OWN[0]], "F_9"),
        modelled(2, ("H() H()", "sqrt^-2"), "zs", CountingModel(4, 0, 0, 1), any_sqrt=True),
        modelled(2, MULTIPLY, "paper,fuse,unit", TallyModel("i")),
    ]


def test_the_printed_file_needs_no_package(tmp_path):
    source = zhx("checker").stdout
    (tmp_path / "checker.py").write_text(source, "utf-8")
    line = [sys.executable, "-I", "-S", tmp_path / "checker.py", "--version"]
    assert subprocess.check_output(line, text=True).split()[-1] == str(standalone.VERSION)
    text = (TESTS / "rules" / "proof-1.json").read_text("utf-8")
    files = {
        0: text,
        1: text.replace('"fr",', "", 1),
        3: text.replace('"version": 1', '"version": 9'),
    }
    for code, content in files.items():
        (tmp_path / "proof.json").write_text(content.replace("\n", "\r\n"), "utf-16")
        line = [sys.executable, "-I", "-S", "checker.py", "proof.json"]
        done = subprocess.run(line, cwd=tmp_path, capture_output=True, text=True)
        assert (done.returncode, done.stderr) == (code, "")


def test_both_accept_true_certificates(certificates):
    assert {(first(one), second(one)) for one in certificates} == {(0, 0)}


@pytest.mark.parametrize("dim", [2, 3, 4, 5])
def test_both_read_every_rule_alike(dim):
    rng = random.Random(dim)
    for rule in [*shipped().values(), *OWN]:
        if schema := elaborate(rule, dim):
            for arities in rng.choices(list(schema.small_arities(3)), k=1 + len(schema.arities)):
                certificate = one_step(rule, dim, arities, {"r": "1/2 + w", "s": "exp(i*pi/4)"})
                assert (first(certificate), second(certificate)) == (0, 0), (rule.name, arities)


def test_it_judges_every_certificate_of_a_hunt(tmp_path):
    options = "-d", 5, "--wires", 0, "--size", 5, "--no-store", "--jobs", 1
    assert zhx("hunt", *options, "--proofs", tmp_path).returncode == 0
    judged = {path.name: standalone.judge(path.read_bytes()) for path in tmp_path.glob("*.json")}
    assert {name.partition("-")[0] for name in judged} == {"proved", "underivable"}
    assert {name: said for name, said in judged.items() if said[0]} == {}


def test_it_does_not_accept_a_model_of_the_small_instances_alone():
    rule = parse_rules("rule mine if n % 8 = 7: Z(x c[1..n]) mul(c[1..n] -> y) = wire(x y)")
    rule += parse_rules("rule late: Z(a[1..n]) = Z(a[1..n]) sqrt^(n % 9 - n % 10)")
    assert second(modelled(3, CUBE, rule[:1], "F_9")) == 3
    assert second(modelled(3, ZERO, rule[1:], "the ring with one element, s = -1")) == 1


def test_both_reject_a_third_reduction_and_a_truth_value_for_legs():
    unequal, underivable = (
        json.loads((TESTS / "released" / "fusion" / f"{verdict}.json").read_text("utf-8"))
        for verdict in ("unequal", "underivable")
    )
    unequal["reduced"].append(unequal["reduced"][0])
    underivable["model"]["legs"] = True
    assert [(first(one), second(one)) for one in (unequal, underivable)] == [(1, 1), (1, 1)]


@pytest.mark.parametrize(
    ("name", "code"),
    [
        ("carriage-return", 3),
        ("divided-arity-proved", 3),
        ("divided-arity-underivable", 3),
        ("hex-label", 3),
        ("range-from-two", 3),
        ("split-captures-inner", 1),
    ],
)
def test_neither_accepts_a_known_false_certificate(faults, name, code):
    certificate = json.loads((faults / "verdicts" / f"{name}.json").read_bytes())
    assert (first(certificate), second(certificate)) == (1, code)


def test_both_check_the_claim_that_no_closed_diagram_helps():
    zeros = "Z(p q r) H(p q r)", "Z(p) H(p)"
    cases = [
        (CUBE, "F_9", 0),
        (zeros, "Z_3[t]/(t^2)", 1),
        (ZERO, "the ring with one element, s = -1", 1),
    ]
    for sides, model, code in cases:
        plain = modelled(3, sides, "basic", model)
        assert (first(plain), second(plain)) == (0, 0)
        assert [judge(plain | {"any_scalar": True}) for judge in (first, second)] == [code, code]
        assert second(plain | {"any_rules": True}) == 3


def test_both_read_conjugates_quotients_radians_and_greek():
    labels = {"r": "conj(θ)*exp(0.3*i)/(1+i)", "s": "a^-2*exp(i*pi/5)"}
    certificate = one_step(shipped()["multiply"], 3, {}, labels)
    assert (first(certificate), second(certificate)) == (0, 0)
    assert check(certificate).nonzero == ("a",)


@pytest.mark.parametrize(
    ("nonzero", "code"),
    [
        (["a", "b"], 0),
        (["a*b"], 0),
        (["a^-1", "conj(b)*(c+1)", "c-1"], 0),
        (["a*b+a*conj(b)"], 0),
        ([], 1),
        (["a"], 1),
        (["a+b"], 1),
        (["a", "b+1"], 1),
        (["a", "b", "c-c"], 1),
        ("a b", 1),
        ([1], 1),
        (None, 1),
    ],
)
def test_side_conditions_must_cover_what_is_divided_by(nonzero, code):
    (rule,) = parse_rules("rule cancel if nonzero(r): H[r]() H[1/r]() sqrt^2 = empty")
    certificate = one_step(rule, 3, {}, {"r": "2*a/b"}) | {"nonzero": nonzero}
    assert (first(certificate), second(certificate)) == (code, code)


def test_both_state_the_side_conditions(tmp_path):
    side = parse("nonzero a; H[1/a]()", 3)
    certificate = heading("proved", side, side) | {"rules": [], "equations": []}
    certificate |= {"proof": {"left": [], "right": [], "meet": []}, "nonzero": ["a", "1+b"]}
    (file := tmp_path / "proof.json").write_text(json.dumps(certificate))
    assert json.loads(zhx("check", file, "--json").stdout)["nonzero"] == ["a", "b+1"]
    assert "these are not 0: a, b+1" in zhx("check", file).stdout
    assert "these are not 0: a, 1+b" in standalone.judge(file.read_bytes())[1]


def places(value, path=()):
    if isinstance(value, dict | list):
        for key in value if isinstance(value, dict) else range(len(value)):
            yield (*path, key)
            yield from places(value[key], (*path, key))


def mutant(certificate, path, rng):
    result = holder = copy.deepcopy(certificate)
    for key in path[:-1]:
        holder = holder[key]
    key, value = path[-1], holder[path[-1]]
    if type(value) is int:
        holder[key] = rng.choice([value + 1, value - 1, -value, rng.randrange(6)])
    elif key in ("lhs", "rhs") and type(value) is str:
        holder[key] = value + rng.choice(["\nsqrt", "\nZ() sqrt^-2", "\nH()", "\nZ(u) H(u)"])
    elif type(value) is str:
        holder[key] = rng.choice(["hs", "ba1", "fr", "o", "multiply", "2", "-1", "proved"])
    elif type(value) is list and value:
        change = rng.choice([list.pop, list.reverse, lambda items: items.append(items[0])])
        change(value)
    else:
        holder[key] = rng.choice([True, [], {}, 1])
    return result


def test_both_agree_on_mutants(certificates):
    rng, answers = random.Random(1), Counter()
    for certificate in certificates:
        # The second checker reads neither the outline nor the names that a ring gives for display.
        unread = {"version", "outline", "elements"}
        paths = [path for path in places(certificate) if unread.isdisjoint(path)]
        near_top = [path for path in paths if len(path) <= 2]
        drawn = rng.choices(paths, k=60) + rng.choices(near_top, k=25)
        # Most paths lie in long lists, so each field is also changed in its own right.
        fields = {tuple(k if type(k) is str else 0 for k in path): path for path in paths}
        for path in drawn + 3 * list(fields.values()):
            changed = mutant(certificate, path, rng)
            answers[pair := (first(changed), second(changed))] += 1
            assert pair in ((0, 0), (1, 1), (1, 3)), (path, changed)
    assert answers[0, 0] > 30
    assert answers[1, 1] > 20 * answers[1, 3]
