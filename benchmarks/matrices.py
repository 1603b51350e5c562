"""Matrices, side by side with PyZX and Cirq: python benchmarks/matrices.py

Times are CPU seconds, the best of up to three runs. A ratio above 1 means that zhx is faster.
Building the circuit, and the diagram or graph from it, is timed on neither side.
"""

import multiprocessing
import os
import random
import time
from collections.abc import Callable, Iterator
from functools import partial
from itertools import count
from statistics import median
from typing import Any, NamedTuple

import numpy as np
import psutil

from zhx.calculus.diagram import Diagram
from zhx.calculus.semantics import float_matrix, matrix
from zhx.calculus.text import parse

Gate = tuple[str, list[int]]

# Each gate's wires, and its diagram from a, b, c to A, B, C.
GATES = {
    "H": (1, "H({a} {A})"),
    "X": (1, "P({a} {A})"),
    "CX": (2, "Z({a} {A} {p}) X({p} {b} {s}) X({s} {B}) sqrt"),
    "TOF": (
        3,
        "Z({a} {A} {p}) Z({b} {B} {q}) H({p} {q} {r}) H({r} {s}) H({s} {t}) H({t} {u}) "
        "X({u} {c} {v}) X({v} {C}) sqrt",
    ),
}
# PyZX's strategies, and whether a Toffoli is given to it with an H-box.
STRATEGIES = [
    ("naive", True),
    ("rw-greedy-linear", False),
    ("rw-greedy-b2t", False),
    ("naive", False),
]


class Row(NamedTuple):
    work: str
    ours: float
    theirs: float
    ratio: float


def random_circuit(wires: int, gates: int, names: list[str]) -> list[Gate]:
    rng = random.Random(f"{wires} {gates}")
    return [
        (name, rng.sample(range(wires), GATES[name][0])) for name in rng.choices(names, k=gates)
    ]


def circuit_diagram(dim: int, wires: int, circuit: list[Gate]) -> Diagram:
    fresh = (f"w{k}" for k in count())
    ends = [next(fresh) for _ in range(wires)]
    lines = ["in " + " ".join(ends)]
    for name, targets in circuit:
        names = dict(zip("ABCpqrstuv", fresh, strict=False))
        for letter, wire in zip("abc", targets, strict=False):
            names[letter], ends[wire] = ends[wire], names[letter.upper()]
        lines.append(GATES[name][1].format(**names))
    return parse("\n".join([*lines, "out " + " ".join(ends)]), dim)


def timed(work: Callable[[], Any]) -> tuple[float, Any]:
    times: list[float] = []
    result = None
    while len(times) < 3 and sum(times) < 2:
        start = time.process_time()
        result = work()
        times.append(max(time.process_time() - start, 1e-6))
    return min(times), result


def agree(ours: np.ndarray, theirs: np.ndarray, work: str) -> None:
    if ours.shape != theirs.shape or not np.allclose(ours, theirs, rtol=0, atol=1e-8):
        raise AssertionError(f"the two sides disagree on {work}")


def pyzx_matrix(qubits: int, circuit: list[Gate], strategy: Any, boxes: bool) -> tuple[float, Any]:
    import pyzx

    theirs = pyzx.Circuit(qubits)
    for name, targets in circuit:
        theirs.add_gate({"H": "HAD"}.get(name, name), *targets)
    graph = theirs.to_graph(zh=boxes)
    return timed(partial(graph.to_matrix, strategy=strategy))


def _unless_slower(best: float, arguments: tuple[Any, ...]) -> tuple[float, Any] | None:
    """`pyzx_matrix` in a process of its own, ended once its CPU time shows that it has lost."""
    with multiprocessing.get_context("spawn").Pool(1) as pool:
        worker = psutil.Process(pool.apply(os.getpid))
        pool.apply(pyzx_matrix, (1, [("H", [0])], arguments[2], False))
        start, job = sum(worker.cpu_times()[:2]), pool.apply_async(pyzx_matrix, arguments)
        while not job.ready():
            job.wait(0.1)
            if sum(worker.cpu_times()[:2]) - start > 2.5 + 1.1 * best:
                return None
        try:
            return job.get()
        except MemoryError:
            return None


def against_pyzx(
    sizes: tuple[tuple[int, int], ...] = (
        (6, 20),
        (6, 100),
        (6, 1000),
        (8, 100),
        (10, 20),
        (10, 100),
    ),
) -> Iterator[Row]:
    """The exact matrix of (qubits, gates), against PyZX's floats by its fastest strategy."""
    for qubits, gates in sizes:
        circuit = random_circuit(qubits, gates, ["H", "TOF"])
        ours, exact = timed(partial(matrix, circuit_diagram(2, qubits, circuit)))
        work = f"exact matrix, {qubits} qubits, {gates} Toffoli+H gates"
        best, fastest = float("inf"), ""
        for strategy, boxes in STRATEGIES:
            outcome = _unless_slower(best, (qubits, circuit, strategy, boxes))
            if outcome is None:
                continue
            seconds, floats = outcome
            agree(exact.to_numpy(), floats, work)
            best, fastest = min((best, fastest), (seconds, strategy + ", H-boxes" * boxes))
        yield Row(f"{work} (PyZX {fastest})", ours, best, best / ours)


def against_cirq(
    sizes: tuple[tuple[int, int], ...] = ((4, 100), (4, 1000), (5, 100), (6, 100), (7, 100)),
) -> Iterator[Row]:
    """The float matrix of (qutrits, gates), against Cirq's unitary."""
    import cirq

    def shift(wires: int) -> Any:
        """Add the product of the controls to the last wire."""
        images = np.indices((3,) * wires).reshape(wires, -1)
        images[-1] = (images[-1] + images[:-1].prod(axis=0)) % 3
        permutation = np.eye(3**wires)[:, np.ravel_multi_index(images, (3,) * wires)]
        return cirq.MatrixGate(permutation, qid_shape=(3,) * wires)

    fourier = np.exp(2j * np.pi / 3 * np.outer(range(3), range(3))) / np.sqrt(3)
    gate = {"H": cirq.MatrixGate(fourier, qid_shape=(3,)), "X": cirq.XPowGate(dimension=3)}
    gate |= {"CX": shift(2), "TOF": shift(3)}
    for wires, gates in sizes:
        circuit = random_circuit(wires, gates, list(GATES))
        qutrits = cirq.LineQid.range(wires, dimension=3)
        peer = cirq.Circuit(gate[name](*(qutrits[k] for k in on)) for name, on in circuit)
        ours, floats = timed(partial(float_matrix, circuit_diagram(3, wires, circuit)))
        theirs, unitary = timed(partial(peer.unitary, qubit_order=qutrits))
        work = f"float matrix, {wires} qutrits, {gates} gates (Cirq)"
        agree(floats, unitary, work)
        yield Row(work, ours, theirs, theirs / ours)


def growth(gates: int = 1000) -> Iterator[Row]:
    """Seconds per gate at ten times the length, against those at this length."""
    diagrams = {
        n: circuit_diagram(3, 3, random_circuit(3, n, list(GATES))) for n in (gates, 10 * gates)
    }
    for n, diagram in diagrams.items():
        agree(matrix(diagram).to_numpy(), float_matrix(diagram), f"{n} gates")
    for kind, evaluate in ("exact", matrix), ("float", float_matrix):
        # The two lengths take turns, since a machine's speed drifts by more than they differ.
        turns = [[timed(partial(evaluate, diagrams[n]))[0] / n for n in diagrams] for _ in range(7)]
        short, long = map(median, zip(*turns, strict=True))
        work = f"{kind} matrix per gate, 3 qutrits, {10 * gates} gates (zhx at {gates})"
        yield Row(work, long, short, short / long)


def rows() -> Iterator[Row]:
    yield from against_pyzx()
    yield from against_cirq()
    yield from growth()


if __name__ == "__main__":
    print(f"{'work':78} {'ours/s':>9} {'theirs/s':>9} {'ratio':>7}")
    for row in rows():
        print(f"{row.work:78} {row.ours:9.3g} {row.theirs:9.3g} {row.ratio:7.2f}", flush=True)
