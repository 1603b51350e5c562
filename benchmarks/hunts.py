"""Time `zhx hunt` with the paper's rules. docs/findings.md has the figures.

python benchmarks/hunts.py            the small rows
python benchmarks/hunts.py 3 2 10     one row: d, wires and size, then any options of `zhx hunt`
"""

import json
import subprocess
import sys
import tempfile
import time
from contextlib import suppress

import psutil

ROWS = [(2, 2, 6), (2, 1, 8), (3, 0, 8), (3, 1, 7), (3, 2, 6), (5, 1, 6), (7, 1, 6)]


def measure(dim: int, wires: int, size: int, options: list[str]) -> str:
    """CPU time and memory are summed over the command and its workers, ten times a second."""
    command = ["hunt", "-d", dim, "--wires", wires, "--size", size, "--json", *options]
    with tempfile.TemporaryFile() as output:
        started = time.monotonic()
        run = subprocess.Popen([sys.executable, "-m", "zhx.app", *map(str, command)], stdout=output)
        seconds: dict[int, float] = {}
        peak = 0
        while run.poll() is None:
            with suppress(psutil.Error):
                parent = psutil.Process(run.pid)
                # A Neo4j that the command starts is left out.
                family = [
                    parent,
                    *(p for p in parent.children() if "hunt.workers" in str(p.cmdline())),
                ]
                seconds |= {p.pid: sum(p.cpu_times()[:2]) for p in family}
                peak = max(peak, sum(p.memory_info().rss for p in family))
            time.sleep(0.1)
        wall = time.monotonic() - started
        if run.returncode:
            sys.exit(run.returncode)
        output.seek(0)
        found = json.load(output)
    counts = [found[key] for key in ("diagrams", "classes", "proved", "underivable", "open")]
    cost = [f"{wall:.0f} s", f"{sum(seconds.values()):.0f} s", f"{peak / 2**20:.0f} MiB"]
    return "| " + " | ".join([*map("{:,}".format, (dim, wires, size, *counts)), *cost]) + " |"


if __name__ == "__main__":
    print("d, wires, size, diagrams, classes, proved, underivable, open, wall, CPU, memory")
    if len(sys.argv) > 3:
        dim, wires, size = map(int, sys.argv[1:4])
        print(measure(dim, wires, size, sys.argv[4:]))
    else:
        for row in ROWS:
            print(measure(*row, ["--no-store"]), flush=True)
