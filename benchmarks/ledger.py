"""The verdict, work and certificate size of a fixed list of problems. docs/proofs.md has the sums.

python benchmarks/ledger.py PAIRS > before.json    record them; PAIRS is a folder with PAIRS.tsv
python benchmarks/ledger.py before.json after.json  compare two records

None of the three depends on the machine, so a change to the prover can be held against them.
"""

import csv
import json
import random
import subprocess
import sys
import time
from collections import Counter
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path
from typing import Any

from matrices import circuit_diagram, random_circuit
from normal_forms import LABELS, sample

from zhx import load, matrix, normalize, prove
from zhx.rules.library import select

sys.path.append(str(Path(__file__).parents[1] / "tests" / "support"))
from rewritten import random_pair

HUNTS = [
    (2, 1, 7, "paper"),
    (3, 1, 6, "paper"),
    (3, 1, 6, "basic"),
    (3, 1, 6, "basic,fr,zero"),
    (3, 0, 7, "paper,scalars"),
    (4, 1, 5, "paper"),
    (5, 1, 5, "paper"),
]
Problem = tuple[str, Callable[[], Any]]


def lemma_instances() -> Iterator[Problem]:
    for dim in (2, 3, 4):
        for schema in select("lemmas", dim):
            for arities in schema.small_arities(2):
                name = f"{schema.name} d={dim} {arities}"
                yield name, partial(prove, *schema.instance(arities), "basic")


def from_few_rules() -> Iterator[Problem]:
    """Pairs that are three rewrites apart, under rules that allow no large move."""
    for rules in ("ba1", "ba1,ba2", "hs,ba1,cy", "lemmas"):
        rng, schemas = random.Random(rules), select(rules, 3)
        for k in range(6):
            sides = random_pair(rng, 3, schemas, 3)
            yield f"{rules} {k}", partial(prove, *sides, rules, work=100_000, models=None)


def random_pairs() -> Iterator[Problem]:
    for dim in (2, 3, 5):
        rng, schemas = random.Random(dim), select("paper,lemmas", dim)
        for k in range(40):
            lhs, rhs = random_pair(rng, dim, schemas)
            if not matrix(lhs).is_zero:
                yield f"d={dim} {k}", partial(prove, lhs, rhs)


def circuits(folder: Path) -> Iterator[Problem]:
    gates = random_circuit(8, 500, ["H", "X", "CX", "TOF"])
    sides = circuit_diagram(2, 8, gates + gates[::-1]), circuit_diagram(2, 8, [])
    yield "there and back", partial(prove, *sides, "basic", matrices=False)
    with (folder / "PAIRS.tsv").open() as table:
        for row in csv.DictReader(table, delimiter="\t"):
            sides = [load(folder / row[side], exact=True) for side in "ab"]
            yield row["b"], partial(prove, *sides, up_to="phase")


def normal_forms() -> Iterator[Problem]:
    for dim, size, labels, rules in [
        (2, 10, ["w"], "paper"),
        (3, 10, ["w"], "paper"),
        (3, 10, ["w"], "basic"),
        (2, 8, LABELS, "paper,labels"),
    ]:
        rng = random.Random(dim)
        for k in range(15):
            diagram = sample(rng, dim, size, labels)
            yield f"d={dim} {rules} {k}", partial(normalize, diagram, rules=rules)


def entry(result: Any) -> dict[str, Any]:
    verdict = getattr(result, "verdict", None) or result.outcome
    size = len(json.dumps(result.certificate, separators=(",", ":")))
    return {"verdict": verdict, "work": getattr(result, "work", 0), "bytes": size}


def hunted(dim: int, wires: int, size: int, rules: str) -> dict[str, Any]:
    options = f"-d {dim} --wires {wires} --size {size} --rules {rules} --no-store --json"
    command = [Path(sys.executable).with_name("zhx"), "hunt", *options.split()]
    found = json.loads(subprocess.run(command, capture_output=True, check=True).stdout)
    counts = ", ".join(f"{found[key]} {key}" for key in ("proved", "underivable", "open"))
    return {"verdict": counts, "work": 0, "bytes": 0, "seconds": 0}


def record(folder: Path) -> dict[str, dict[str, Any]]:
    groups = [lemma_instances(), from_few_rules(), random_pairs(), circuits(folder), normal_forms()]
    ledger: dict[str, dict[str, Any]] = {}
    for group in groups:
        entries = ledger[group.__name__] = {}
        for name, solve in group:
            started = time.process_time()
            entries[name] = entry(solve()) | {"seconds": time.process_time() - started}
    return ledger | {"hunts": {str(row): hunted(*row) for row in HUNTS}}


def compare(before: dict[str, Any], after: dict[str, Any]) -> None:
    for group, old in before.items():
        new = after[group]
        print(group, *(dict(Counter(e["verdict"] for e in side.values())) for side in (old, new)))
        for key in ("work", "bytes", "seconds"):
            sums = (f"{sum(e[key] for e in side.values()):,.0f}" for side in (old, new))
            print(f"  {key}: {' -> '.join(sums)}")
        for name, was in old.items():
            if new[name]["verdict"] != was["verdict"] or new[name]["bytes"] > 2 * was["bytes"]:
                print(f"  {name}: {was} -> {new[name]}")


if __name__ == "__main__":
    match [Path(name) for name in sys.argv[1:]]:
        case [folder]:
            print(json.dumps(record(folder), indent=1))
        case [before, after]:
            compare(json.loads(before.read_text()), json.loads(after.read_text()))
        case _:
            sys.exit(__doc__)
