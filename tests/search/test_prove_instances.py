import random
from dataclasses import replace

import pytest

from zhx import parse
from zhx.prover.proving import prove
from zhx.rules.language.syntax import parse_rules
from zhx.rules.library import select

FERMAT = "rule mine if n % (d-1) = 1: Z(x c[1..n]) mul(c[1..n] -> y) = wire(x y)"
TWO = """rule mine if n % (d-1) = 1 and m % (d-1) = 1:
  Z(x c[1..n]) Z(y e[1..m]) H(c[1..n] e[1..m] z*) = H(x y z*)"""


def rewired(sides, seed):
    """The same equation with its wires in another order, and some of them as inputs."""
    rng = random.Random(seed)
    order = rng.sample(range(len(sides[0].outputs)), len(sides[0].outputs))
    cut = rng.randrange(len(order) + 1)
    for side in sides:
        wires = tuple(side.outputs[k] for k in order)
        yield replace(side, inputs=wires[:cut], outputs=wires[cut:])


@pytest.mark.parametrize(
    ("text", "dim", "counts"),
    [(FERMAT, 7, [7]), (FERMAT, 7, [61]), (FERMAT, 11, [101]), (TWO, 5, [9, 21, 2])],
)
@pytest.mark.parametrize("backward", [False, True])
def test_a_rule_of_ones_own_proves_its_instance(text, dim, counts, backward):
    (schema,) = select(rules := parse_rules(text, "mine.zhr"), dim)
    names = sorted(schema.arities, key=lambda name: {"n": 0, "m": 1}.get(name, 2))
    sides = [*rewired(schema.instance(dict(zip(names, counts, strict=True))), 1)]
    for chosen in (rules, [*rules, "basic"]):
        verdict = prove(*sides[:: -1 if backward else 1], chosen)
        assert (verdict.verdict, verdict.checked.rules) == ("proved", ("mine",))
        assert verdict.checked.steps == 1


@pytest.mark.parametrize("dim", [2, 3, 5])
def test_every_shipped_rule_proves_its_wide_instances_in_one_step(dim):
    for seed, schema in enumerate(select("paper,lemmas", dim)):
        arities = {name: 9 + 2 * k for k, name in enumerate(schema.arities)}
        verdict = prove(*rewired(schema.instance(arities), seed), [schema.rule], matrices=False)
        assert verdict.verdict == "proved", schema.name
        assert verdict.checked.steps <= 1


def test_symbols_of_a_rule_take_the_labels_of_the_equation():
    rules = parse_rules("rule mine if n > 0: Z(a c[1..n]) H[r](c[1..n]) = H[r](a)", "mine.zhr")
    wires = " ".join(f"c{k}" for k in range(9))
    lhs = parse(f"in a; Z(a {wires}) H[3]({wires})", 2)
    assert prove(lhs, parse("in a; H[3](a)", 2), rules).checked.rules == ("mine",)


def test_an_arity_that_the_condition_rules_out_is_no_instance():
    lhs = parse("in x; out y; Z(x a b c e f g h k) H(a b c e f g h k u) H(u p) H(p q) H(q y)", 7)
    rules = parse_rules(FERMAT, "mine.zhr")
    assert prove(lhs, parse("in x; out x", 7), rules, matrices=False, work=2000).verdict == "open"
