"""Proofs, side by side with PyZX, and on random pairs: python benchmarks/proofs.py

Times are CPU seconds, the best of up to three runs. A ratio above 1 means that zhx is faster.
Our time covers finding the proof, writing the certificate and checking it. Building the circuit,
and the diagram or graph from it, is timed on neither side.
"""

import random
import sys
import time
from collections import Counter
from collections.abc import Iterator
from functools import partial
from math import inf
from pathlib import Path

from matrices import Gate, Row, circuit_diagram, random_circuit, timed

from zhx.calculus.semantics import matrix
from zhx.prover.proving import prove
from zhx.rules.kernel.certificate import dumps
from zhx.rules.library import select

sys.path.append(str(Path(__file__).parents[1] / "tests" / "support"))
from rewritten import random_pair

QUBITS = 8
MIXES = {"H, X, CX, Toffoli": ["H", "X", "CX", "TOF"], "H, X, CX": ["H", "X", "CX"]}


def there_and_back(gates: int, names: list[str]) -> list[Gate]:
    """At d = 2 each of these gates is its own inverse."""
    circuit = random_circuit(QUBITS, gates, names)
    return circuit + circuit[::-1]


def ours(circuit: list[Gate]) -> tuple[float, int]:
    """The time, and the bytes of the certificate."""
    sides = circuit_diagram(2, QUBITS, circuit), circuit_diagram(2, QUBITS, [])
    seconds, verdict = timed(partial(prove, *sides, "basic", matrices=False))
    if verdict.verdict != "proved":
        raise AssertionError(f"zhx did not reach the wires: {verdict}")
    return seconds, len(dumps(verdict.certificate))


def pyzx_seconds(circuit: list[Gate], simplifier: str) -> float:
    """Infinite if it stops short of the wires. `zh_simp` is given each Toffoli with an H-box."""
    import pyzx

    theirs = pyzx.Circuit(QUBITS)
    for name, targets in circuit:
        theirs.add_gate({"H": "HAD", "X": "NOT", "CX": "CNOT"}.get(name, name), *targets)
    boxes = simplifier == "zh_simp"
    times: list[float] = []
    while len(times) < 3 and sum(times) < 2:
        graph = theirs.to_graph(zh=boxes)
        start = time.process_time()
        (pyzx.hsimplify.zh_simp if boxes else pyzx.full_reduce)(graph)
        times.append(time.process_time() - start)
        if not graph.is_id():
            return inf
    return min(times)


def against_pyzx(sizes: tuple[int, ...] = (100, 500, 2000)) -> Iterator[Row]:
    """A circuit of so many gates, followed by its inverse, reduced to wires."""
    for mix, names in MIXES.items():
        simplifiers = ["zh_simp", "full_reduce"]
        for gates in sizes:
            circuit = there_and_back(gates, names)
            seconds, size = ours(circuit)
            times = {name: pyzx_seconds(circuit, name) for name in simplifiers}
            best, fastest = min((spent, name) for name, spent in times.items())
            if best == inf:
                raise AssertionError("PyZX did not reach the wires")
            # One that is far behind would take many minutes at the next size.
            simplifiers = [name for name in simplifiers if times[name] < 4 * best]
            work = f"{gates} gates ({mix}) and their inverse, a proof of {size // 1000:,} kB"
            yield Row(f"{work} (PyZX {fastest})", seconds, best, best / seconds)


def growth(gates: int = 1000) -> Iterator[Row]:
    """Seconds per gate at ten times the length, against those at this length."""
    names = MIXES["H, X, CX, Toffoli"]
    short, long = (ours(there_and_back(n, names))[0] / n for n in (gates, 10 * gates))
    yield Row(
        f"seconds per gate of a proof, {10 * gates} against {gates}", long, short, short / long
    )


def random_pairs(dim: int, count: int = 100) -> str:
    """The verdicts from `paper` at the default budget. Zero diagrams are too easy to count."""
    rng, schemas = random.Random(dim), select("paper,lemmas", dim)
    verdicts: Counter[str] = Counter()
    times = []
    while len(times) < count:
        lhs, rhs = random_pair(rng, dim, schemas)
        if not matrix(lhs).is_zero:
            start = time.process_time()
            verdicts[prove(lhs, rhs).verdict] += 1
            times.append(time.process_time() - start)
    median = sorted(times)[count // 2]
    return f"d = {dim}: {dict(verdicts)}; median {median:.3f} s, longest {max(times):.1f} s"


if __name__ == "__main__":
    for dimension in (2, 3, 5):
        print(f"random pairs, {random_pairs(dimension)}", flush=True)
    for rows in (growth(), against_pyzx()):
        for row in rows:
            print(
                f"{row.work}: {row.ours:.3g} s, {row.theirs:.3g} s, ratio {row.ratio:.2f}",
                flush=True,
            )
