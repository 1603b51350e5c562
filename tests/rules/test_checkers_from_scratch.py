"""Both checkers on random certificates that no prover made.

Whatever either accepts must be true by an independent evaluation, and they never disagree.
"""

import cmath
import itertools
import json
import math
import os
import random
from collections import Counter

import numpy as np
import pytest
from reference import reference_matrix

from zhx import InputError, check, parse
from zhx.calculus.fused import fuse
from zhx.rules import standalone
from zhx.rules.kernel.certificate import side_json
from zhx.rules.kernel.replay import instance
from zhx.rules.language.elaboration import elaborate
from zhx.rules.language.shipped import shipped
from zhx.rules.language.syntax import parse_rules

# Raise this for a longer sweep.
ROUNDS = int(os.environ.get("ZHX_TEST_ROUNDS", "1"))
NO_STEPS = {"left": [], "right": [], "meet": []}


def claim(verdict, dim, lhs="empty", rhs="empty", **more):
    head = {"format": "zhx-certificate", "version": 1, "verdict": verdict, "dim": dim}
    return head | {"lhs": lhs, "rhs": rhs, "rules": [], "equations": [], "proof": NO_STEPS} | more


def judged(certificate):
    """The exit code of each checker. Only the second may abstain."""
    try:
        first = int(check(certificate).verdict == "open")
    except InputError:
        first = 1
    second, said = standalone.judge(json.dumps(certificate).encode())
    assert second in (first, 3), (said, certificate)
    return first, second


def value(side, dim):
    """The sum over paths of a side of a lemma, term by term."""
    total = np.zeros((dim,) * len(side["ports"]), complex)
    for xs in itertools.product(range(dim), repeat=side["variables"]):
        turns = sum(math.prod(xs[v] for v in box) for box in side["boxes"])
        total[tuple(xs[v] for v in side["ports"])] += cmath.exp(2j * cmath.pi * turns / dim)
    return total * dim ** ((side["sqrt"] - len(side["boxes"])) / 2)


def inner(side):
    return [v for v in range(side["variables"]) if v not in side["ports"]]


def true_equations(dim):
    """Records of equations, and their sides. Some join ports on one side or on both."""
    records, sides = [], []
    for name, arities in [("sqrt-def", {}), ("h4", {}), ("id", {}), ("copy-h0", {"n": 1})]:
        records.append({"rule": name, "arities": arities})
        pair = instance(elaborate(shipped()[name], dim), tuple(arities.items()))
        sides.append([side_json(side) for side in pair])
    for ports in ([0, 0], [0, 0, 0], [0]):
        lhs = {"variables": 3, "ports": ports, "boxes": [[1, 2]], "sqrt": 0}
        rhs = {"variables": 1, "ports": ports, "boxes": [], "sqrt": 1}
        proof = NO_STEPS | {"left": [[1, [], [1, 2], []]]}
        records.append({"lhs": lhs, "rhs": rhs, "proof": proof})
        sides.append([lhs, rhs])
    return records, sides


def classes(side, ports):
    name = {port: port for port in ports}
    for (v, a), (u, b) in itertools.combinations(zip(side["ports"], ports, strict=True), 2):
        if v == u:
            low, high = sorted((name[a], name[b]))
            name = {port: low if now == high else now for port, now in name.items()}
    return name


def plugged(context, side, ports, own, early):
    """Plug in with no checks, so that names may clash. `early` keeps inner names from fusing."""
    variables, boundary, boxes = context
    name = classes(side, ports)
    given = [name[port] for port in ports] + [v if early else name.get(v, v) for v in own]
    placed = dict(zip(side["ports"] + inner(side), given, strict=True))
    boxes = [[name.get(v, v) for v in box] for box in boxes]
    boxes += [[placed[v] for v in box] for box in side["boxes"]]
    variables = {name.get(v, v) for v in variables} | set(own) | set(given)
    return variables, [name.get(v, v) for v in boundary], boxes


def random_step(rng, sides):
    """A lemma whose one step is right, unless some of its random names clash."""
    number = rng.randrange(len(sides))
    sign = rng.choice([1, -1])
    old, new = sides[number][::sign]
    pool = range(rng.randint(1, 3))
    boxes = [rng.choices(pool, k=rng.randint(1, 2)) for _ in range(rng.randint(0, 2))]
    context = set(pool), rng.choices(pool, k=rng.randint(0, 2)), boxes
    ports = rng.choices(pool, k=len(old["ports"]))
    gone, come = (
        [rng.randrange(5) if rng.random() < 0.2 else 3 + k for k in range(len(inner(side)))]
        for side in (old, new)
    )
    before = plugged(context, old, ports, gone, rng.random() < 0.5)
    after = plugged(context, new, ports, come, rng.random() < 0.5)
    moved = [box for box in boxes if rng.random() < 0.9]
    wires = [[k, v] for k, v in enumerate(context[1]) if rng.random() < 0.9]
    if wires and rng.random() < 0.1:
        wires[0][1] = rng.randrange(5)
        after[1][wires[0][0]] = rng.choice(sorted(after[0]))

    # A side numbers its variables from 0. Other names follow, in an order that keeps each least.
    def as_side(diagram, sqrt):
        name = {v: k for k, v in enumerate(sorted(diagram[0]))}
        boxes = [[name[v] for v in box] for box in diagram[2]]
        ports = [name[v] for v in diagram[1]]
        return {"variables": len(name), "ports": ports, "boxes": boxes, "sqrt": sqrt}, name

    (lhs, start), (rhs, end) = as_side(before, old["sqrt"]), as_side(after, new["sqrt"])

    def named(variables):
        return [start.get(v, 10 + v) for v in variables]

    split = [named(box) for box in moved], [[k, *named([v])] for k, v in wires]
    step = [sign * (number + 1), named(ports), named(gone), named(come), *split]
    meet = [[*named([v]), k] for v, k in end.items()]
    return {"lhs": lhs, "rhs": rhs, "proof": {"left": [step], "right": [], "meet": meet}}


def test_random_steps():
    rng, answers, dim = random.Random(1), Counter(), 2
    records, sides = true_equations(dim)
    for _ in range(2500 * ROUNDS):
        lemma = random_step(rng, sides)
        rules = ["h4", "id", "copy-h0"]
        answers[
            codes := judged(claim("proved", dim, rules=rules, equations=[*records, lemma]))
        ] += 1
        if 0 in codes:
            assert np.allclose(value(lemma["lhs"], dim), value(lemma["rhs"], dim)), lemma
    assert set(answers) == {(0, 0), (1, 1)}
    assert min(answers.values()) > 400


ATOMS = {
    "0": 0,
    "1": 1,
    "2": 2,
    "3": 3,
    "0.5": 0.5,
    "d": 3,
    "i": 1j,
    "a": 0.7 + 0.4j,
    "θ": 1.3 - 1j,
}
ATOMS |= {"w": cmath.exp(2j * cmath.pi / 3), "sqrt(2)": 2**0.5, "sqrt(3)": 3**0.5}
ATOMS |= {"exp(i*pi/4)": cmath.exp(0.25j * cmath.pi), "exp(0.5*i)": cmath.exp(0.5j)}


def random_label(rng, depth):
    """Text, its value, and how tightly it binds. It has only the brackets that it needs."""
    if depth == 0 or rng.random() < 0.2:
        return *rng.choice(list(ATOMS.items())), 4

    def operand(tightness):
        text, number, own = random_label(rng, depth - 1)
        return (text if own >= tightness else f"({text})"), number

    sign = rng.choice(["+", "-", "*", "/", "^", "negative", "conj"])
    a, x = operand({"+": 0, "-": 0, "*": 1, "/": 1, "^": 4, "negative": 2, "conj": 0}[sign])
    b, y = operand(1 if sign in "+-" else 2)
    if sign == "^" and abs(x) > 1e-9:
        return f"{a}^{(k := rng.randint(-2, 3))}", x**k, 3
    if sign == "/" and abs(y) > 1e-9:
        return f"{a}/{b}", x / y, 1
    if sign in "+-*":
        return f"{a}{sign}{b}", {"+": x + y, "-": x - y, "*": x * y}[sign], int(sign == "*")
    return (f"-{a}", -x, 2) if sign == "negative" else (f"conj({a})", x.conjugate(), 4)


def test_random_labels():
    rng, answers = random.Random(2), Counter()
    labels = [random_label(rng, rng.randint(0, 3))[:2] for _ in range(500 * ROUNDS)]
    # In this order, labels of one value are neighbours.
    labels.sort(key=lambda label: (round(label[1].real, 6), round(label[1].imag, 6)))
    for (a, x), (b, y) in itertools.pairwise(labels):
        sides = [f"nonzero a θ; H[{text}]()" for text in (a, b)]
        states = [f"nonzero a θ; out x; H[{text}](x)" for text in (a, b)]
        equal = abs(x - y) < 1e-9
        proved = judged(claim("proved", 3, *sides))
        unequal = judged(claim("unequal", 3, *states, entry=[1, 0]))
        assert 0 not in (unequal if equal else proved), (a, b)
        answers.update([("proved", *proved), ("unequal", *unequal)])
    assert min(answers["proved", 0, 0], answers["unequal", 0, 0]) > 100


PIECES = [*"01234 ^*/+-().,_;#\n\r\t'eEjIxaw%π", "0x", "0b", "**", "//", "pi", "sqrt", "True"]
PIECES += ["\x0b", "\x0c", "\x85", "\u2028", "\u200b", "\xa0", "\u2212", "٢", "²", "ω", "ａ", "ª"]
PIECES += ["empty", "in ", "out ", "dim 3", "Z()", "H(s s)", "[", "]", "nonzero "]


def spoiled(rng, text, pieces=PIECES):
    for _ in range(rng.choice([0, 1, 1, 2])):
        place = rng.randint(0, len(text))
        text = text[:place] + rng.choice(pieces) + text[place + (rng.random() < 0.3) :]
    return text


def test_random_diagram_texts():
    """A text that the second checker reads means to it what it means to the first."""
    rng, answers = random.Random(3), Counter()
    for _ in range(2500 * ROUNDS):
        label = spoiled(rng, rng.choice(["2", "10", "a", "-1", "2*3", "w^2", "1/2", "(2)(3)"]))
        terms = [f"H[{label}](x p)", rng.choice(["Z(p)", "X(p q q)", "P(q p) H(q)"])]
        terms += rng.sample(["sqrt", "sqrt^-2", "empty", "Z()", "H()"], 2)
        rng.shuffle(terms)
        text = "out x; " + rng.choice([" ", "\n", "; "]).join(terms)
        text = spoiled(rng, text) if rng.random() < 0.6 else text
        try:
            plain = str(parse(text, 3))
        except InputError:
            plain = text
        answers[judged(claim("proved", 3, text, plain))] += 1
    assert answers[0, 0] > 200
    assert answers[0, 3] > 200
    assert answers[1, 3] > 200


LISTS = ["a[1..n]"] * 6 + ["a*", "a+", "a[2..n]", "a[0..n]", "a[1..n+1]", "a[1..d]", "a[1..n] c"]
POWERS = ["0", "0", "0", "1", "n", "2*n", "n*(n-1)", "n*(n-1)/2", "n%3", "(n%3)(n%2)", "d-3", "1-n"]
POWERS += ["n*(n-1)*(n-2)", "n*(n-1)*(n-2)/6", "-n%4", "n%5-n%6"]
CONDITIONS = ["", "", "", " if n > 2", " if n != 1", " if even(n)", " if n % 3 = 0 or d = 2"]
CONDITIONS += [" if not (n < 2 and prime(d))", " if n*n < 3", " if (n+1) % 2 == 0", " if d = 5"]
BODIES = ["Z(b @)", "H[1](b @) sqrt", "X(b @)", "H(b @)", "Z(b s) Z(s @)", "X(b s) X(s t) X(t @)"]
BODIES += ["mul(@ -> s) H(s b)", "Z(b) {Z(a[i]) for i in 1..n}", "Z(b @ s[1..n] s[1..n])"]
BODIES += [
    "Z(b t[1..n]) {H3(t[i] u[i]) H(u[i] a[i]) for i in 1..n}",
    "Z(b @ s) pow[n](s -> t) Z(t)",
]
BODIES += ["Z(b @) {H() for i in 1..n}", "Z(b @) {H[w^j]() sqrt for j in 0..d-1}"]
RULE_PIECES = [*"12nid*+-,()[] \n\r#;", "..", "->", "sqrt", "empty", "wire(s t)", " for "]


def random_rule(rng, tail=""):
    wires = rng.choice(LISTS)
    left = rng.choice(BODIES)
    right = rng.choice([left, rng.choice(BODIES)])
    text = f"{rng.choice(CONDITIONS)}: {left}{tail} = {right}{tail} sqrt^({rng.choice(POWERS)})"
    text = text.replace("@", wires)
    return "rule r" + (spoiled(rng, text, RULE_PIECES) if rng.random() < 0.3 else text)


def schema_or_none(text, dim):
    try:
        return elaborate(parse_rules(text)[0], dim)
    except (InputError, IndexError):
        return None


def test_random_assumptions():
    rng, answers, dim = random.Random(4), Counter(), 2
    for _ in range(400 * ROUNDS):
        schema = schema_or_none(text := random_rule(rng), dim)
        arities = {name: rng.randrange(4) for name in (schema.arities if schema else "n")}
        equations = [{"rule": "r", "arities": arities}]
        certificate = claim(
            "proved", dim, rules=["r"], assumptions={"r": text}, equations=equations
        )
        answers[codes := judged(certificate)] += 1
        if 0 in codes:
            sides = schema.instance(arities)
            assert np.allclose(*map(reference_matrix, sides)), (text, arities)
        if codes == (0, 0):
            own = standalone.Schema(standalone.read_rules(text)["r"], dim).instance(arities)
            for read, side in zip(own, map(fuse, sides), strict=True):
                assert (read.variables, read.sqrt) == (side.variables, side.sqrt)
                assert read.boundary == list(side.outputs)
                assert [box.legs for box in read.boxes] == [box.legs for box in side.boxes]
    assert min(answers[0, 0], answers[1, 1], answers[1, 3]) > 20


def parity(diagram):
    boxes = {"Z": lambda legs: 0, "H": lambda legs: 1, "X": len, "P": lambda legs: 0}
    return (diagram.sqrt + sum(boxes[kind](legs) for kind, legs, _ in diagram.generators)) % 2


@pytest.mark.parametrize(
    "model",
    [
        {"family": "ring", "add": [[0]], "mul": [[0]], "character": [0], "sign": -1},
        {"family": "counting", "order": 2, "box": 1, "leg": 0, "legless": 1},
    ],
)
def test_random_rules_in_the_parity_model(model):
    """Each rule is true, as both sides are zero. If it is accepted, it never changes the parity."""
    rng, answers = random.Random(model["family"]), Counter()
    for _ in range(300 * ROUNDS):
        text = random_rule(rng, " Z(z) H(z)")
        stated = {"rules": ["r"], "assumptions": {"r": text}, "model": model}
        answers[
            codes := judged(claim("underivable", 3, "Z(a) H(a)", "Z(a) H(a) sqrt", **stated))
        ] += 1
        if 0 in codes and (schema := schema_or_none(text, 3)):
            for arities in schema.small_arities(13 if len(schema.arities) < 2 else 4):
                lhs, rhs = schema.instance(arities)
                assert parity(lhs) == parity(rhs), (text, arities)
    assert min(answers[0, 0], answers[1, 1], answers[1, 3]) > 20
