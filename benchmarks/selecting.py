"""Selecting a diagram on the dashboard, in a run of 100,000: python benchmarks/selecting.py

The time runs from a click on a card in Chromium until the DAG, the picture, the matrix and the
rewrites are shown. Each click goes, where it can, to a diagram that was not selected before.
"""

import random
import statistics
import sys
from pathlib import Path

import psutil
from playwright.sync_api import sync_playwright
from scratch import scratch_home

from zhx.calculus.text import parse
from zhx.db.store import Store
from zhx.examples import examples
from zhx.search.explore import explore

sys.path.append(str(Path(__file__).parents[1] / "tests" / "support"))
from browsing import find_browser, running_dashboard

DIAGRAMS, WARM_UP, CLICKS = 100_000, 5, 30

# The list of rewrites comes last on the page, and its widget is named after the diagram.
TIMED_CLICK = """async (card) => {
    const frame = card.closest(".frame"), key = card.dataset.pick, start = performance.now();
    card.dispatchEvent(new MouseEvent("click", { bubbles: true }));
    const done = () =>
        frame.querySelector(".selected").dataset.pick === key &&
        document.querySelector(`[class*="st-key-rule-${key}"]`);
    while (!done()) await new Promise((resume) => setTimeout(resume, 5));
    return (performance.now() - start) / 1000;
}"""


def main() -> None:
    rng, seen, times = random.Random(0), set(), []
    with scratch_home() as home, Store() as store:
        start = parse(examples()["toffoli"])
        limits = {"max_diagrams": DIAGRAMS, "max_size": start.size + 12, "engine": "memory"}
        run = explore(store, start, "paper,lemmas", **limits)
        with running_dashboard(home) as (process, address), sync_playwright() as driver:
            page = driver.chromium.launch(executable_path=find_browser()).new_page()
            page.goto(f"{address}/?run={run.id}")
            page.get_by_role("button", name="Apply").wait_for(timeout=120_000)
            server = psutil.Process(process.pid)
            for _ in range(WARM_UP + CLICKS):
                cards = page.locator(".node:not(.selected)")
                keys = cards.evaluate_all("cards => cards.map((card) => card.dataset.pick)")
                seen.add(key := rng.choice([key for key in keys if key not in seen] or keys))
                cpu = sum(server.cpu_times()[:2])
                wall = page.locator(f'[data-pick="{key}"]').evaluate(TIMED_CLICK)
                page.wait_for_timeout(500)
                times.append((wall, sum(server.cpu_times()[:2]) - cpu))
    print(
        f"{CLICKS} clicks in a run of {run.diagrams:,} diagrams, load {psutil.getloadavg()[0]:.1f}"
    )
    for name, values in zip(
        ("wall", "dashboard CPU"), zip(*times[WARM_UP:], strict=True), strict=True
    ):
        print(f"{name}: median {statistics.median(values):.2f} s, worst {max(values):.2f} s")


if __name__ == "__main__":
    main()
