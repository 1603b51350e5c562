import itertools
import random

import numpy as np
import pytest

from zhx.calculus.errors import InputError, TooLarge
from zhx.calculus.fused import Box, Fused, fuse
from zhx.calculus.models import RingModel, TwistedModel, character_sums, model_from_json
from zhx.calculus.text import parse
from zhx.prover.refutation.catalogue import catalogue, integers, twisted
from zhx.rules.kernel.checker import check
from zhx.rules.library import select
from zhx.search.hunt.independence import status_of
from zhx.search.hunt.quest import Theory


def test_counting_agrees_with_contraction(monkeypatch):
    monkeypatch.setattr(character_sums, "_POINTS_AT_ONCE", 70)
    rng = random.Random(0)
    models = [m for m in catalogue(4, 16) if isinstance(m, RingModel) and m.ring.size > 1]
    assert "Z_4[t]/(t^2 - 2)" in {model.ring.name for model in models}
    for model in rng.choices(models, k=40):
        boxes = [Box(tuple(sorted(rng.choices(range(3), k=rng.randrange(4))))) for _ in range(3)]
        fused = Fused(4, 3, (), tuple(rng.choices(range(3), k=rng.randrange(3))), tuple(boxes))
        ways = character_sums.counted_sum, character_sums.character_sum
        counted, contracted = (way(fused, model.ring, model.character) for way in ways)
        assert np.array_equal(counted.array * counted.scale, contracted.array * contracted.scale)


def test_what_is_too_wide_to_contract_is_counted():
    """The Gauss sum of the quadratic form with these terms in four variables has the size q^2."""
    model = RingModel(integers(11), tuple(range(11)), 1)
    fused = Fused(11, 4, (), (), tuple(map(Box, itertools.combinations(range(4), 2))), 6)
    with pytest.raises(TooLarge):
        character_sums._order([box.legs for box in fused.boxes], (), 11, 10, 100_000)
    assert abs(complex(model.value(fused, 100_000)[0, 0])) == pytest.approx(11**2)
    with pytest.raises(TooLarge):
        model.value(fused, 1000)


@pytest.mark.parametrize("dim", [2, 3, 5])
def test_a_reflected_box_has_the_reflection_on_each_leg(dim):
    model, reflection = twisted(dim)[0], np.eye(dim)
    reflection[:, 0] -= 2
    for legs in range(5):
        names = " ".join("abce"[:legs])
        box = np.exp(2j * np.pi * np.prod(np.indices((dim,) * legs), 0) / dim) / dim**0.5
        for _ in range(legs):
            box = np.tensordot(box, reflection, (0, 0))
        value = model.value(fuse(parse(f"out {names}; H({names})", dim)))
        assert np.allclose([complex(value[k, 0]) for k in range(dim**legs)], box.ravel())


@pytest.mark.parametrize("model", twisted(3), ids=lambda model: model.name)
def test_the_rules_that_are_argued_hold_at_small_arities(model):
    for schema in select(model.argued, 3):
        for arities in schema.small_arities(3):
            if sum(arities.values()) <= (4 if model.reflected else 3):
                left, right = (model.value(fuse(side)) for side in schema.instance(arities))
                assert left == right


@pytest.mark.parametrize(("dim", "rule"), [(3, "ba1"), (3, "ba2"), (5, "ba1")])
def test_the_bialgebra_rules_are_independent_at_odd_d(dim, rule):
    status = status_of(Theory.of(dim, "basic", elements=27, budget=10), rule)
    assert status.verdict == "independent"
    checked = check(*status.certificates)
    assert checked.verdict == "underivable"
    assert {"hs", "ba1", "ba2", "cy"} - set(checked.rules) == {rule}


@pytest.mark.parametrize("prime", [3, 5, 7, 11])
def test_the_rows_of_a_twisted_fourier_gate_are_orthogonal_and_no_group(prime):
    model = twisted(prime)[-1]
    turns = np.array(model.character)[model.ring.mul]
    gate = np.exp(2j * np.pi * turns / prime)
    assert np.allclose(gate @ gate.conj().T, len(gate) * np.eye(len(gate)))
    assert {tuple(row) for row in (turns + turns[1]) % prime} != set(map(tuple, turns))


def test_each_premise_is_checked():
    reflected, function = (model.to_json() for model in twisted(3))
    assert isinstance(model_from_json(function), TwistedModel)
    for data, change, cause in [
        (function, {"reflected": True}, "additive"),
        (function, {"character": [0] * 27}, "two rows"),
        (reflected, {"character": [0, 1, 1]}, "conjugate"),
        (reflected, {"character": [0, 1]}, "each element"),
        (reflected, {"reflected": 1}, "reflected"),
    ]:
        with pytest.raises(InputError, match=cause):
            model_from_json(data | change)
