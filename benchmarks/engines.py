"""Both engines on every rule modulo fusion, on random diagrams: python benchmarks/engines.py [D..]

It stops at the first diagram in which Cypher and the in-process matcher find different successors.
"""

import random
import sys
from pathlib import Path

from scratch import scratch_home

from zhx import Store

sys.path += [str(Path(__file__).parents[1] / "tests" / name) for name in ("support", "db")]

if __name__ == "__main__":
    from rewriting import every_rule
    from test_fusion_query import agreed, cases_for, jobs_for

    with scratch_home(), Store() as store:
        for dim in map(int, sys.argv[1:] or (2, 3, 5)):
            jobs = jobs_for(store, [*cases_for(random.Random(dim), every_rule(dim), 4)])
            print(f"d = {dim}: {agreed(store, jobs):,} matches agree in {len(jobs):,} diagrams")
