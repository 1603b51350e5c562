"""Exploring, beside a fixed limit on Neo4j's writing: python benchmarks/exploring.py [OPTION]

Without an option, it gives the seconds per diagram on a warm server, the median of three rounds.
--growth adds runs of ten times the size, and --first adds the first exploration on a new server.
--limits adds how long explorations of very large diagrams take with a time-out, and --verify the
time that checking a run modulo fusion takes.
Each line gives wall-clock time, and the CPU time of the server and of the client.
"""

import subprocess
import sys
import time
from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial
from itertools import count, product
from pathlib import Path
from statistics import median
from typing import NamedTuple

import psutil
from matrices import Row
from scratch import scratch_home
from write_limit import COUNT, limit_writer

from zhx.calculus.diagram import Diagram
from zhx.calculus.text import parse
from zhx.db.connection import status
from zhx.db.store.diagrams import Store
from zhx.examples import examples
from zhx.search.explore import explore
from zhx.search.explore.warm_up import warm_up

ROUNDS = 3
RULES = "paper,lemmas"
MODES = {"as drawn": None, "modulo fusion": "fusion"}
_POWERS = count(0, 1000)


class Cost(NamedTuple):
    wall: float
    server: float
    client: float


def measured(title: str, work: Callable[[], object], items: int = 1) -> Cost:
    """The seconds that each of the items of some work takes."""
    server, client = psutil.Process(status()["pid"]), psutil.Process()

    def clocks() -> tuple[float, ...]:
        return time.perf_counter(), sum(server.cpu_times()[:2]), sum(client.cpu_times()[:4])

    before = clocks()
    work()
    cost = Cost(*((late - early) / items for early, late in zip(before, clocks(), strict=True)))
    figures = ", ".join(f"{name} {1000 * spent:,.2f} ms" for name, spent in cost._asdict().items())
    print(f"  {title}: {figures}", flush=True)
    return cost


def unseen_toffoli() -> Diagram:
    """The Toffoli gate times a new power of sqrt, so that no diagram of its run is stored yet."""
    return replace(parse(examples()["toffoli"]), sqrt=next(_POWERS))


def explored(store: Store, mode: str, engine: str) -> Cost:
    def work() -> None:
        options = {"max_diagrams": COUNT, "engine": engine, "modulo": MODES[mode]}
        if (run := explore(store, unseen_toffoli(), RULES, **options)).diagrams != COUNT:
            raise AssertionError(f"the run ended after {run.diagrams} diagrams")

    return measured(f"{mode}, {engine}", work, COUNT)


def writing(store: Store) -> Iterator[Row]:
    kinds = [(mode, engine) for mode in MODES for engine in ("cypher", "memory")]
    # The first round warms the server.
    _, *rounds = (
        [measured("the limit", limit_writer(store), COUNT)] + [explored(store, *k) for k in kinds]
        for _ in range(1 + ROUNDS)
    )
    limit, *others = (median(cost.wall for cost in costs) for costs in zip(*rounds, strict=True))
    for (mode, engine), ours in zip(kinds, others, strict=True):
        yield Row(f"a new diagram {mode}, {engine} (the limit)", ours, limit, limit / ours)


def command(title: str, items: int, *arguments: object) -> Cost:
    """The cost of a zhx command. It prints the peak of the client's memory too."""
    peaks = [0]

    def work() -> None:
        line = [sys.executable, "-m", "zhx.app", *map(str, arguments)]
        child = psutil.Popen(line, stdout=subprocess.DEVNULL)
        while child.poll() is None:
            peaks.append(child.memory_info().rss)
            time.sleep(0.02)
        if child.returncode:
            raise AssertionError(f"zhx {arguments[0]} failed")

    cost = measured(title, work, items)
    print(f"    {max(peaks) / 1e6:.0f} MB", flush=True)
    return cost


def exploring(path: Path, rules: str, mode: str) -> list[object]:
    return ["explore", path, "--rules", rules, *(["--modulo", MODES[mode]] if MODES[mode] else [])]


def growth(home: Path) -> Iterator[Row]:
    """Each ratio is the time per diagram at the small size over that at the large one."""
    for mode in MODES:
        costs = []
        for size in (COUNT, 10 * COUNT):
            (path := home / "start.zh").write_text(str(unseen_toffoli()))
            line = *exploring(path, RULES, mode), "--max-diagrams", size
            costs.append(command(f"{size:,} {mode}", size, *line).wall)
        small, large = costs
        yield Row(f"a diagram of {10 * COUNT:,} {mode} (of {COUNT:,})", large, small, small / large)


def limits(store: Store) -> Iterator[Row]:
    """Each ratio is the time-out over the time taken."""
    legs = [f"p{k}" for k in range(500)]
    scalars = " ".join(f"Z({leg} {leg}') H({leg}) H({leg}')" for leg in legs)
    labelled = f"out x; Z(x {' '.join(legs)}) " + " ".join(f"H[a{leg}]({leg})" for leg in legs)
    cases = ("500 scalars", scalars, "basic,lemmas"), ("500 labels", labelled, "paper,labels")
    for (title, text, rules), mode in product(cases, MODES):
        work = partial(explore, store, parse(text, 3), rules, modulo=MODES[mode], timeout=4)
        taken = measured(f"{title} {mode}", work).wall
        yield Row(f"{title} {mode} (the time-out)", taken, 4, 4 / taken)


def verifying() -> None:
    with scratch_home(), Store() as store:
        options = {"max_diagrams": COUNT, "modulo": "fusion"}
        run = explore(store, unseen_toffoli(), RULES, **options)
        command(f"verifying {run.diagrams:,} diagrams and {run.steps:,} steps", 1, "db", "verify")


def first_explorations() -> Iterator[Row]:
    for mode, warmed in product(MODES, (False, True)):
        with scratch_home() as home, Store() as store:
            if warmed:
                measured("the warm-up of zhx db start", partial(warm_up, store))
            (path := home / "hopf.zh").write_text(examples()["hopf"])
            line = exploring(path, "basic,lemmas", mode)
            first, second = (command(f"{k}, {mode}", 1, *line).wall for k in ("first", "second"))
        title = f"the first exploration {mode}{', warmed up' * warmed} (the second)"
        yield Row(title, first, second, second / first)


def rows(options: list[str]) -> Iterator[Row]:
    with scratch_home() as home, Store() as store:
        yield from writing(store)
        if "--growth" in options:
            yield from growth(home)
        if "--limits" in options:
            yield from limits(store)
    if "--verify" in options:
        verifying()
    if "--first" in options:
        yield from first_explorations()


if __name__ == "__main__":
    for row in rows(sys.argv[1:]):
        print(f"{row.work:78} {row.ours:9.3g} {row.theirs:9.3g} {row.ratio:7.2f}", flush=True)
