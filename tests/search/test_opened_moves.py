import random
from itertools import pairwise

from command_line import refusal, zhx_json
from sampling import random_diagram

from zhx import check, matrix, normalize, parse, prove
from zhx.calculus.canonical import canonical_fused
from zhx.calculus.fused import fuse
from zhx.db.store.runs import get_run
from zhx.prover.record import single_steps
from zhx.prover.record.single_steps import SingleSteps
from zhx.search.stored.attempts import normalize_into
from zhx.search.stored.integrity import run_faults
from zhx.search.stored.opened_moves import open_move

HOPF = "in a; out b; Z(a p q) X(p r) X(r q b)"


def test_the_single_steps_of_each_move_lead_from_stage_to_stage(monkeypatch):
    monkeypatch.setattr(single_steps, "_MOST_STEPS", 10)
    rng, seen, split = random.Random(2), 0, 0
    for _ in range(8):
        start = random_diagram(rng, rng.choice([2, 3]))
        attempt = normalize(start, rules="basic", work=5000)
        # Proving it the other way round puts the steps on the right side.
        turned = prove(attempt.result, start, "basic").certificate
        for proof in map(SingleSteps, (attempt.certificate, turned)):
            for number, (before, after) in enumerate(pairwise(proof.moves), 1):
                if after.uses > 300:
                    continue
                uses = [u for part in range(after.parts) for u in proof.uses(number, part + 1)]
                assert len(uses) == after.uses
                sources = [*(use.before for use in uses), fuse(after.stage.diagram)]
                targets = [fuse(before.stage.diagram), *(use.after for use in uses)]
                assert [*map(canonical_fused, sources)] == [*map(canonical_fused, targets)]
                assert not uses or matrix(rng.choice(uses).after) == matrix(start)
                seen, split = seen + len(uses), split + (after.parts > 1)
    assert seen > 300
    assert split


def test_an_opened_move_is_a_whole_run_that_cypher_can_query(store):
    attempt, run = normalize_into(store, parse(HOPF, 3), rules="basic")
    listed = zhx_json("steps", run.id)
    assert sum(row["uses"] for row in listed) == check(attempt.certificate).steps
    move = max(listed, key=lambda row: row["uses"])["move"]
    opened = zhx_json("steps", run.id, move)
    query = "MATCH ()-[s:STEP|REVISIT {run: $run}]->() RETURN collect(DISTINCT s.rule), count(s)"
    ((rules, count),) = store.database.read(query, run=opened["run"])
    assert "ba1" in rules
    assert set(rules) <= {"hs", "ba1", "ba2", "cy", "sqrt-def", "isqrt-def"}
    assert count == opened["steps"] > 5
    assert list(run_faults(store, get_run(store, opened["run"]))) == []
    assert open_move(store, SingleSteps(attempt.certificate), move).id == opened["run"]
    assert "numbered from 1" in refusal("steps", run.id, 99)
