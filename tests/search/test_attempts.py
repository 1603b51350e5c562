import pytest

from zhx import InputError, explore, matrix, parse
from zhx.calculus.canonical import key
from zhx.db.store.deletion import delete_run
from zhx.db.store.runs import get_run, list_runs, members
from zhx.prover.proving import prove
from zhx.rules.kernel.checker import check
from zhx.rules.language.syntax import parse_rules
from zhx.search.normalize import STRATEGIES, normalize
from zhx.search.stored.attempts import (
    faults,
    normalize_into,
    store_verdict,
    stored_certificate,
    stored_stages,
)
from zhx.search.stored.derivations import derivation

HOPF = parse("in a; out b; Z(a p q) X(p r) X(r q b)", 3)
APART = parse("in a; out b; Z(a) X(b) sqrt^-2", 3)


@pytest.fixture(autouse=True)
def _leave_no_runs(store):
    before = {run.id for run in list_runs(store)}
    yield
    for run in list_runs(store):
        if run.id not in before:
            delete_run(store, run.id)


def spelled(stages):
    return [(stage.move, stage.direction, key(stage.diagram)) for stage in stages]


@pytest.mark.parametrize("strategy", STRATEGIES)
def test_an_attempt_is_stored_step_by_step(store, strategy):
    rules = "x-def,zs,id,h4" if strategy == "rules" else "paper"
    attempt, run = normalize_into(store, HOPF, strategy, rules, name="hopf")
    assert (run.kind, run.stop, run.settings["strategy"]) == (
        "normalize",
        attempt.outcome,
        strategy,
    )
    assert run.state["obstacles"] == list(attempt.obstacles)
    assert run.steps == len(attempt.stages) - 1 > 0
    # For a list of rules, this holds Cypher against the in-process matcher.
    assert spelled(stored_stages(store, run.id)) == spelled(normalize(HOPF, strategy, rules).stages)
    assert key(check(stored_certificate(store, run.id)).rhs) == key(attempt.result)
    assert not list(faults(store, run))


@pytest.mark.parametrize(
    "rhs, work, stop", [(APART, 1000, "proved"), (parse("in a; out a", 3), 1000, "unequal")]
)
def test_a_verdict_is_stored_with_its_certificate(store, rhs, work, stop):
    verdict = prove(HOPF, rhs, work=work)
    run = store_verdict(store, verdict, "paper")
    assert run.stop == stop
    assert derivation(store, run.id)[0] == verdict.certificate
    assert not list(faults(store, run))


def test_an_open_equation_has_no_certificate(store):
    run = store_verdict(store, prove(HOPF, APART, "zs,hs", work=10, models=None), "zs,hs")
    assert (run.stop, run.state["limit"], list(faults(store, run))) == ("open", "work", [])
    with pytest.raises(InputError, match="no certificate"):
        derivation(store, run.id)


@pytest.mark.parametrize(
    "damage, fault",
    [
        ("SET run.certificate = 'x' + run.certificate", "damaged"),
        ("REMOVE run.certificate", "missing"),
        ("SET run.stop = 'unequal'", "says proved"),
        ("MATCH ()-[s:STEP {run: $run}]->() SET s.rule = 'cy'", "not those of its certificate"),
    ],
)
def test_damage_to_a_stored_proof_is_found(store, damage, fault):
    run = store_verdict(store, prove(HOPF, APART), "paper")
    store.database.write("MATCH (run:Zhx {id: $run}) " + damage, run=run.id)
    assert fault in " ".join(faults(store, get_run(store, run.id)))


def test_what_an_exploration_found_is_certified(store):
    rules = ["basic", "hopf", *parse_rules("rule twice: X(a s) X(s b) = Z(a b)")]
    run = explore(store, HOPF, rules, max_diagrams=40, order="breadth", engine="memory")
    used = set()
    for member, _, _ in list(members(store, run.id))[::3]:
        certificate, stages = derivation(store, run.id, member.key)
        checked = check(certificate)
        assert (key(checked.lhs), key(checked.rhs)) == (run.root, member.key)
        assert matrix(checked.rhs) == matrix(HOPF)
        assert checked.steps <= len(stages) - 1
        used.update(checked.rules)
    assert used
    assert check(derivation(store, run.id)[0]).rules == ("hopf",)
