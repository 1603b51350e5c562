"""`simplify` beside PyZX's `zh_simp` and `full_reduce`, on circuits of Toffoli and Hadamard gates.

Every result is read into zhx, fused and folded, and then counted as its generators plus their legs.
A generator with no legs is a scalar, and is not counted. Arguments are further circuit files.
"""

import random
import signal
import sys
import time
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

import numpy as np
import pyzx
from pyzx.circuit import Circuit
from pyzx.hsimplify import zh_simp

import zhx
from zhx.calculus.spiders import fused_diagram
from zhx.loaders import loads

# Results on up to this many qubits are compared with the circuit's matrix.
COMPARED = 3
# PyZX is stopped after so many seconds of CPU.
PATIENCE = 20

Result = tuple[zhx.Diagram | None, float]


def size(diagram: zhx.Diagram) -> int:
    forms = diagram, fused_diagram(diagram)
    return min(sum(1 + len(g.legs) for g in form.generators if g.legs) for form in forms)


def random_circuit(qubits: int, gates: int, hadamards: float) -> str:
    rng, lines = random.Random(qubits * gates), []
    for _ in range(gates):
        name, count = ("h", 1) if rng.random() < hadamards else ("ccx", 3)
        lines.append(f"{name} {','.join(f'q[{k}]' for k in rng.sample(range(qubits), count))};")
    return "\n".join(["OPENQASM 2.0;", 'include "qelib1.inc";', f"qreg q[{qubits}];", *lines])


def circuits() -> Iterator[tuple[str, str]]:
    for qubits, gates in ((3, 10), (3, 40), (5, 20), (10, 50), (20, 200)):
        for hadamards in (0.2, 0.6):
            name = f"{qubits} qubits, {gates} gates, {hadamards:.0%} H"
            yield name, random_circuit(qubits, gates, hadamards)
    half = Circuit.from_qasm(random_circuit(5, 40, 0.4))
    yield "5 qubits, 40 gates and their inverse", (half + half.adjoint()).to_qasm()
    for path in map(Path, sys.argv[1:]):
        yield path.stem, Circuit.load(str(path)).to_qasm()


def give_up(*signalled: object) -> None:
    raise TimeoutError


def by_pyzx(text: str, simplify: Callable[[Any], object], zh: bool) -> Result:
    graph = Circuit.from_qasm(text).to_graph(zh=zh)
    began = time.process_time()
    signal.signal(signal.SIGVTALRM, give_up)
    signal.setitimer(signal.ITIMER_VIRTUAL, PATIENCE)
    try:
        simplify(graph)
    except TimeoutError:
        return None, PATIENCE
    finally:
        signal.setitimer(signal.ITIMER_VIRTUAL, 0)
    seconds = time.process_time() - began
    return zhx.from_pyzx(graph, notify=lambda note: None), seconds


def is_proportional(a: zhx.Diagram, b: zhx.Diagram) -> bool:
    x, y = (zhx.float_matrix(one).ravel() for one in (a, b))
    return bool(x.any() and np.isclose(abs(np.vdot(x, y)), np.linalg.norm(x) * np.linalg.norm(y)))


def main() -> None:
    zhx.simplify(zhx.gates.toffoli(2))
    print("| Circuit | Size | zhx | `zh_simp` | `full_reduce` |\n|---|---|---|---|---|")
    for name, text in circuits():
        start, began = loads(text), time.process_time()
        results: list[Result] = [(zhx.simplify(start).result, time.process_time() - began)]
        results += [by_pyzx(text, zh_simp, True), by_pyzx(text, pyzx.full_reduce, False)]
        cells = [f"{size(g):,} in {t:.2f} s" if g else f"over {t} s" for g, t in results]
        # The graphs of `full_reduce` are too wide to contract.
        for k, (result, _) in enumerate(results[:2]):
            if result and len(start.inputs) <= COMPARED:
                cells[k] += " (wrong)" * (not is_proportional(result, start))
        print(f"| {name} | {size(start):,} | {' | '.join(cells)} |", flush=True)


if __name__ == "__main__":
    main()
