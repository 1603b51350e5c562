"""Exploring, beside the speed at which Neo4j stores diagrams: python benchmarks/exploring.py

Times are wall-clock seconds on a warm server. With --growth, it also measures at ten times the
size, and in a database of 1,000,000 diagrams, which takes half an hour and several gigabytes.
"""

import subprocess
import sys
import time
from collections.abc import Callable, Iterator
from dataclasses import replace
from pathlib import Path
from typing import Any

import psutil
from matrices import Row
from scratch import content, scratch_home

from zhx.calculus.diagram import Diagram
from zhx.calculus.text import parse
from zhx.db.deletion import delete_run
from zhx.db.runs import list_runs, members
from zhx.db.store import CREATE, Store, graph_row, keyed
from zhx.examples import examples
from zhx.search.explore import explore

COUNT = 20_000
RULES = "paper,lemmas"
START = parse(examples()["toffoli"])


def timed(work: Callable[..., Any], *arguments: Any, **options: Any) -> tuple[float, Any]:
    start = time.perf_counter()
    result = work(*arguments, **options)
    return time.perf_counter() - start, result


def scaled(diagram: Diagram, power: int) -> Diagram:
    """A diagram of the same shape with another key."""
    return replace(diagram, sqrt=diagram.sqrt + 100 * power)


def store_ready_made(store: Store, diagrams: list[Diagram], power: int) -> float:
    """The seconds that one writer takes, at 500 to a transaction, once the rows are made."""
    rows = [graph_row(keyed(scaled(diagram, power))) for diagram in diagrams]
    start = time.perf_counter()
    for first in range(0, len(rows), 500):
        store.database.write(CREATE, rows=rows[first : first + 500])
    return time.perf_counter() - start


def explored(store: Store, power: int, engine: str) -> tuple[float, int, list[Diagram]]:
    """The time of one exploration in which every diagram is new, its checksum, and its diagrams."""
    seconds, run = timed(
        explore, store, scaled(START, power), RULES, max_diagrams=COUNT, engine=engine
    )
    if run.diagrams != COUNT:
        raise AssertionError(f"the run ended after {run.diagrams} diagrams")
    result = seconds, content(store, run.id), [parse(row[2]) for row in members(store, run.id)]
    delete_run(store, run.id)
    return result


def side_by_side(store: Store) -> Iterator[Row]:
    _, _, diagrams = explored(store, 0, "cypher")  # warms the server
    cypher, one, _ = explored(store, 0, "cypher")
    memory, other, _ = explored(store, 0, "memory")
    if one != other:
        raise AssertionError("the two engines made different runs")
    ready = store_ready_made(store, diagrams, 1)
    yield Row(
        f"explore {COUNT:,} by Cypher (one writer, ready-made)", cypher, ready, ready / cypher
    )
    yield Row(f"explore {COUNT:,} in memory (by Cypher)", memory, cypher, cypher / memory)


def command(*arguments: object) -> tuple[float, float]:
    """The seconds and the peak megabytes of a zhx command."""
    start, peak = time.perf_counter(), 0
    line = [sys.executable, "-m", "zhx.app", *map(str, arguments)]
    child = psutil.Popen(line, stdout=subprocess.DEVNULL)
    while child.poll() is None:
        peak = max(peak, child.memory_info().rss)
        time.sleep(0.02)
    if child.returncode:
        raise AssertionError(f"zhx {arguments[0]} failed")
    return time.perf_counter() - start, peak / 1e6


def growth(store: Store, home: Path) -> Iterator[Row]:
    """Each ratio is the time per diagram at the small size over that at the large one."""
    (start := home / "start.zh").write_text(str(START))
    times: dict[str, list[float]] = {"explore": [], "export": [], "delete": []}
    for count in (COUNT, 10 * COUNT):
        costs = [command("explore", start, "--rules", RULES, "--max-diagrams", count)]
        run = list_runs(store)[0]
        costs.append(command("export", run.id, "--to", home / "run.zhrun"))
        costs.append(command("runs", "delete", run.id))
        for (verb, found), (seconds, megabytes) in zip(times.items(), costs, strict=True):
            print(
                f"  {verb}, {count:,} diagrams, {run.steps:,} steps: {seconds:.0f} s, {megabytes:.0f} MB"
            )
            found.append(seconds / count)
    for verb, (small, large) in times.items():
        yield Row(f"{verb} per diagram, {10 * COUNT:,} (at {COUNT:,})", large, small, small / large)

    empty, _, diagrams = explored(store, 0, "cypher")
    for power in range(2, 1 + 1_000_000 // COUNT):
        store_ready_made(store, diagrams, power)
    full, _, _ = explored(store, 0, "cypher")
    stored = store.database.read("MATCH (g:Diagram) RETURN count(g)")[0][0]
    yield Row(
        f"explore {COUNT:,} beside {stored:,} stored (beside {COUNT:,})", full, empty, empty / full
    )
    files = (path for path in home.glob("neo4j/data/databases/**/*") if path.is_file())
    print(f"  disk per diagram: {sum(path.stat().st_size for path in files) / stored:,.0f} bytes")


def rows(with_growth: bool = False) -> Iterator[Row]:
    with scratch_home() as home, Store() as store:
        yield from side_by_side(store)
        if with_growth:
            yield from growth(store, home)


if __name__ == "__main__":
    for row in rows("--growth" in sys.argv):
        print(f"{row.work:78} {row.ours:9.3g} {row.theirs:9.3g} {row.ratio:7.2f}", flush=True)
