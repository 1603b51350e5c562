"""The models that docs/models.md gives for the independence of the rules for labels."""

import random

import pytest

from zhx import check
from zhx.calculus.models import CountingModel, TallyModel
from zhx.rules import standalone
from zhx.rules.kernel.certificate import dumps
from zhx.rules.kernel.countermodel import certify
from zhx.rules.library import select
from zhx.rules.standalone import Unknown, plus, raised, rational, times


@pytest.mark.parametrize("dim", [2, 3, 5])
@pytest.mark.parametrize(
    ("name", "model"), [("root", CountingModel(2, 1, 0, 1)), ("fuse", TallyModel("r", 2))]
)
def test_certificates_show_two_rules_independent(dim, name, model):
    schemas = {schema.name: schema for schema in select("paper,labels", dim)}
    schema = schemas.pop(name)
    sides = schema.instance(dict(zip(schema.arities, (0, 2), strict=False)))
    certificate = certify(*sides, [other.rule for other in schemas.values()], model)
    assert check(certificate).verdict == "underivable"
    assert standalone.judge(dumps(certificate).encode())[0] == 0


T = Unknown("t")


def scaled(r):
    return rational(2 ** max((dict(monomial).get(T, 0) for _, monomial, _ in r), default=0))


def linear(r):
    return plus(r, standalone.collected((turn, (), c) for turn, x, c in r if x == ((T, 2),)))


MEANINGS = {
    "multiply": lambda r, z: linear(raised(r, z)),
    "average": lambda r, z: raised(times(scaled(r), r), z),
    "digits": lambda r, z: times(raised(r, z), scaled(r)) if z > 1 else raised(r, z),
}


@pytest.mark.parametrize("dim", [2, 3])
@pytest.mark.parametrize("broken", MEANINGS)
def test_each_meaning_breaks_its_rule_alone(dim, broken):
    rng, failing = random.Random(dim), set()
    meaning = standalone.usual_meaning(dim)._replace(box=MEANINGS[broken])
    symbols = ["r", "s", *(f"r_{j}" for j in range(dim))]
    samples = [["t", "t", "t", "1", "1"], ["0", "t", "0", "0", "t"]]
    samples += (rng.choices(["t", "t^2+1", "w", "-t", "2", "i*t"], k=5) for _ in range(4))
    rules = standalone.read_rules(standalone.RULES_FOR_SCALARS_AND_LABELS)
    for name in (schema.name for schema in select("labels", dim)):
        sides = standalone.Schema(rules[name], dim).instance({"a": 1, "b": 2})
        for sample in samples:
            labels = {
                x: standalone.read_label(r, dim) for x, r in zip(symbols, sample, strict=False)
            }
            left, right = (
                standalone.evaluated(standalone.with_labels(side, labels), meaning)
                for side in sides
            )
            failing |= {name} if left != right else set()
    assert failing == {broken} - ({"digits"} if dim == 2 else set())
