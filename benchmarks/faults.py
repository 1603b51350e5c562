"""Kill the client or the server at random moments: python benchmarks/faults.py [--trials 100]

After each kill, the next commands must recover by themselves, end with the result of undisturbed
work, and leave a database that `verify` finds whole. A kill that comes too late is drawn again.
"""

import argparse
import json
import os
import random
import shutil
import subprocess
import sys
import threading
import time
from collections import Counter
from collections.abc import Callable
from contextlib import suppress
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path
from typing import Any

import psutil
from scratch import content, scratch_home

from zhx.db.local import jars, server
from zhx.db.local.home import Home
from zhx.db.store import Store
from zhx.db.store.deletion import delete_run
from zhx.db.store.hunts import delete_hunt, list_hunts
from zhx.db.store.runs import list_runs
from zhx.examples import examples
from zhx.search.stored.integrity import verify

WORKS = ("explore", "hunt", "import", "delete", "download")


def launch(*arguments: object, env: dict[str, str] | None = None) -> subprocess.Popen[str]:
    line = [sys.executable, "-m", "zhx.app", *map(str, arguments), "--json"]
    pipes: dict[str, Any] = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
    return subprocess.Popen(line, env={**os.environ, **(env or {})}, **pipes)


def zhx(*arguments: object, env: dict[str, str] | None = None) -> Any:
    child = launch(*arguments, env=env)
    out, errors = child.communicate()
    require(child.returncode == 0, f"zhx {arguments[0]} did not recover: {errors}")
    return json.loads(out)


def require(condition: bool, failure: str) -> None:
    if not condition:
        raise SystemExit(f"FAILED: {failure}")


class Trials:
    def __init__(self, home: Path, rng: random.Random, diagrams: int, fused: bool = False) -> None:
        self.home, self.rng, self.archive = home, rng, home.parent / "run.zhrun"
        (start := home.parent / "hopf.zh").write_text(examples()["hopf"])
        rules = ("--rules", "zs,id,x-id,hopf", "--max-size", 30)
        if fused:
            rules = ("--rules", "h4,hopf,ba1", "--modulo", "fusion")
        self.exploring = ("explore", start, *rules, "--max-diagrams", diagrams)
        self.hunting = ("hunt", "-d", 3, "--wires", 1, "--size", 5)
        self.seconds: dict[str, float] = {}
        zhx("runs", "list")
        self.undisturbed("runs", "list")
        self.idle = self.seconds["runs"]
        self.run = self.undisturbed(*self.exploring)["run"]
        with Store() as store:
            self.expected = content(store, self.run)
        zhx("export", self.run, "--to", self.archive)
        self.undisturbed("runs", "delete", self.run)
        self.undisturbed("import", self.archive)
        self.found: Any = None
        self.tidy()

    def undisturbed(self, *arguments: object) -> Any:
        start = time.monotonic()
        result = zhx(*arguments)
        self.seconds[str(arguments[0])] = time.monotonic() - start
        return result

    def strike(self, victim: str, *arguments: object) -> bool:
        """Kill the victim during a command. Returns whether that came in time."""
        verb, child = str(arguments[0]), launch(*arguments)
        # The first part of a command only loads Python, and a kill there would show nothing.
        moment = self.rng.uniform(min(self.idle, self.seconds[verb] / 2), self.seconds[verb])
        try:
            child.communicate(timeout=moment)
            require(child.returncode == 0, f"zhx {verb} failed by itself")
            self.seconds[verb] = moment
            return False
        except subprocess.TimeoutExpired:
            running = server.running(Home(self.home))
            psutil.Process(running.pid if running and victim == "server" else child.pid).kill()
        errors = child.communicate()[1]
        require("Traceback" not in errors, errors)
        return True

    def explore(self, victim: str) -> bool:
        hit = self.strike(victim, *self.exploring)
        runs = zhx("runs", "list")
        run = zhx("runs", "resume", runs[0]["run"]) if runs else zhx(*self.exploring)
        self.compare(run["run"])
        return hit

    def import_(self, victim: str) -> bool:
        hit = self.strike(victim, "import", self.archive)
        if [run["stop"] for run in zhx("runs", "list")] in ([], ["importing"]):
            zhx("import", self.archive)
        self.compare(self.run)
        return hit

    def delete(self, victim: str) -> bool:
        zhx("import", self.archive)
        hit = self.strike(victim, "runs", "delete", self.run)
        if zhx("runs", "list"):
            self.compare(self.run)
        return hit

    def hunt(self, victim: str) -> bool:
        if self.found is None:
            self.found = self.verdicts(self.undisturbed(*self.hunting))
            self.tidy()
        hit = self.strike(victim, *self.hunting)
        require(self.verdicts(zhx(*self.hunting)) == self.found, "the hunt ended differently")
        return hit

    def verdicts(self, hunt: dict[str, Any]) -> Any:
        keys = ("diagrams", "classes", "proved", "underivable", "open", "counterexamples")
        return [hunt[key] for key in keys]

    def download(self, victim: str) -> bool:
        """The jars come from a mirror on loopback, which kills its client in mid-file."""
        folder, fatal = self.home.parent / "first", self.rng.randrange(len(jars.pinned()))
        requests = iter(range(10**6))

        class Mirror(BaseHTTPRequestHandler):
            def do_GET(self) -> None:
                data = (jars.cache() / self.path.rpartition("/")[2]).read_bytes()
                with suppress(OSError):
                    self.send_response(200)
                    self.send_header("Content-Length", str(len(data)))
                    self.end_headers()
                    self.wfile.write(data[: len(data) // 2])
                    if next(requests) == fatal:
                        child.kill()
                    self.wfile.write(data[len(data) // 2 :])

            def log_message(self, format: str, *args: Any) -> None:
                pass

        with ThreadingHTTPServer(("127.0.0.1", 0), Mirror) as mirror:
            threading.Thread(target=mirror.serve_forever, daemon=True).start()
            env = {"ZHX_HOME": str(folder / "home"), "ZHX_CACHE": str(folder / "cache")}
            env["ZHX_MAVEN_MIRROR"] = f"http://127.0.0.1:{mirror.server_port}"
            try:
                child = launch("db", "start", "--no-warm-up", env=env)
                child.communicate()
                require(
                    zhx("db", "start", "--no-warm-up", env=env)["running"],
                    "the server did not start",
                )
            finally:
                zhx("db", "stop", env=env)
                mirror.shutdown()
        shutil.rmtree(folder)
        return child.returncode != 0

    def compare(self, run_id: str) -> None:
        with Store() as store:
            require(content(store, run_id) == self.expected, "the run ended differently")

    def tidy(self) -> None:
        with Store() as store:
            problems = verify(store).problems
            require(not problems, "; ".join(problems))
            for run in list_runs(store):
                delete_run(store, run.id)
            for hunt in list_hunts(store):
                delete_hunt(store, hunt.id)
            left = store.database.read("MATCH (n) WHERE NOT n:Schema RETURN count(n)")[0][0]
            require(left == 0, f"{left} nodes were left behind")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--trials", type=int, default=100)
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--diagrams", type=int, default=1500, help="the size of each run")
    parser.add_argument("--fusion", action="store_true", help="explore modulo fusion")
    parser.add_argument("--works", nargs="+", choices=WORKS, default=WORKS)
    options = parser.parse_args()
    rng, kills = random.Random(options.seed), Counter[tuple[str, str]]()
    with scratch_home() as home:
        trials = Trials(home, rng, options.diagrams, options.fusion)
        for number in range(options.trials):
            work = options.works[number % len(options.works)]
            victim = "server" if work != "download" and number % 3 == 0 else "client"
            attempt: Callable[[str], bool] = getattr(trials, work.replace("import", "import_"))
            hit, start = False, time.monotonic()
            while not hit:
                hit = attempt(victim)
                trials.tidy()
            kills[work, victim] += 1
            seconds = time.monotonic() - start
            print(f"{number + 1}: killed the {victim} during {work}: {seconds:.0f} s", flush=True)
    print(", ".join(f"{work}/{victim} {count}" for (work, victim), count in sorted(kills.items())))
    print(f"Recovered from all {kills.total()} kills.")


if __name__ == "__main__":
    main()
