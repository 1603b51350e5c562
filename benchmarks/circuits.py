"""Prove circuits equal or unequal, beside PyZX and MQT QCEC. docs/circuits.md has the figures.

uv run --group benchmarks python benchmarks/circuits.py pairs FOLDER      the pairs of PAIRS.tsv
uv run --group benchmarks python benchmarks/circuits.py optimised FILE..  each against PyZX's copies
uv run python benchmarks/circuits.py qudits                               stabilisers, the gate set
uv run python benchmarks/circuits.py clifford_t [FOLDER]                  qudit Clifford+T
uv run --group benchmarks python benchmarks/circuits.py large FOLDER      `pairs` without PyZX

Times are CPU seconds, after a first pair has loaded each tool's code. Reading the files is timed
for no tool. Ours covers the search, the certificate and its check. All ignore a global phase.
"""

import csv
import sys
import tempfile
import time
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path
from statistics import median
from typing import Any, NamedTuple

from zhx import Diagram, check, load, prove
from zhx.calculus.builder import Builder
from zhx.calculus.semantics.matrices import Matrix
from zhx.constructions.circuit import ARITY, Circuit, Gate, gate_diagram
from zhx.constructions.gate_set import lowered
from zhx.constructions.metaplectic import metaplectic
from zhx.constructions.postselection import circuit_of
from zhx.constructions.reversible import controlled_x
from zhx.constructions.universality import matrix_diagram
from zhx.rules import standalone
from zhx.rules.kernel.certificate import dumps

sys.path.append(str(Path(__file__).parents[1] / "tests" / "support"))
import path_sums
import qudit_circuits

SECONDS = 60


class Answer(NamedTuple):
    """`equal`, `unequal` or `open`."""

    verdict: str
    seconds: float
    certificate: str = ""

    def __str__(self) -> str:
        return f"{self.verdict} {self.seconds:.3f} s{self.certificate}"


def timed(work: Callable[[], Any]) -> tuple[Any, float]:
    started = time.process_time()
    return work(), time.process_time() - started


def ours(lhs: Diagram, rhs: Diagram, **options: Any) -> Answer:
    end = time.process_time() + SECONDS
    verdict, seconds = timed(
        partial(prove, lhs, rhs, cancelled=lambda: time.process_time() > end, **options)
    )
    if not verdict.certificate:
        return Answer("open", seconds, f" ({verdict.limit})")
    text, checking = dumps(verdict.certificate), timed(partial(check, verdict.certificate))[1]
    if (second := standalone.judge(text.encode())[0]) not in (0, 3):
        raise AssertionError("the second checker rejects the certificate")
    facts = f" ({len(text) // 1000:,} kB, checked in {checking:.2f} s; second checker: {second})"
    return Answer(verdict.verdict.replace("proved", "equal"), seconds, facts)


def by_zhx(*files: Path) -> Answer:
    return ours(*(load(file, exact=True) for file in files), up_to="phase")


def by_pyzx(*files: Path) -> Answer:
    import pyzx

    first, second = (pyzx.Circuit.load(str(file)) for file in files)
    equal, seconds = timed(partial(first.verify_equality, second))
    return Answer("equal" if equal else "open", seconds)


def by_qcec(*files: Path) -> Answer:
    from mqt import core, qcec

    circuits = [core.load(file) for file in files]
    result, seconds = timed(partial(qcec.verify, *circuits, timeout=SECONDS))
    verdicts = {"not_equivalent": "unequal", "equivalent": "equal"}
    name = result.equivalence.name.removesuffix("_up_to_global_phase")
    return Answer(verdicts.get(name, "open"), seconds)


def side_by_side(rows: list[tuple[Path, Path, str]], tools: dict[str, Callable]) -> None:
    """Each row has two files and the truth."""
    for tool in tools.values():
        tool(*rows[0][:2])
    answers: dict[str, list[Answer]] = {name: [] for name in tools}
    for first, second, truth in rows:
        for name, tool in tools.items():
            answers[name].append(answer := tool(first, second))
            if answer.verdict not in (truth, "open"):
                raise AssertionError(f"{name} calls {first} and {second} {answer.verdict}")
        print(second.stem, *(f"{n}: {a[-1]}" for n, a in answers.items()), sep="; ", flush=True)
    for truth in sorted({row[2] for row in rows}):
        for name, every in answers.items():
            some = [a for a, row in zip(every, rows, strict=True) if row[2] == truth]
            decided, times = sum(a.verdict == truth for a in some), [a.seconds for a in some]
            print(
                f"{truth}, {name}: {decided} of {len(some)} decided; "
                f"median {median(times):.3f} s, longest {max(times):.1f} s"
            )


def listed(folder: str) -> list[tuple[Path, Path, str]]:
    with (Path(folder) / "PAIRS.tsv").open() as table:
        rows = list(csv.DictReader(table, delimiter="\t"))
    truths = (row["truth"].replace("phase", "equal") for row in rows)
    return [
        (Path(folder, r["a"]), Path(folder, r["b"]), t) for r, t in zip(rows, truths, strict=True)
    ]


def pairs(folder: str) -> None:
    side_by_side(listed(folder), {"zhx": by_zhx, "PyZX": by_pyzx, "QCEC": by_qcec})


def large(folder: str) -> None:
    side_by_side(listed(folder), {"zhx": by_zhx, "QCEC": by_qcec})


def clifford_t(folder: str | None = None) -> None:
    """Random circuits against two kinds of copy, and a damaged one. A simulator gives the truth."""
    if folder:
        side_by_side(listed(folder), {"zhx": by_zhx})
    for dim, wires, count, layers in [
        (3, 10, 50, 1),
        (3, 10, 60, 3),
        (3, 20, 200, 1),
        (5, 20, 200, 1),
    ]:
        gates = qudit_circuits.random_circuit(1, dim, wires, count, layers)
        others = {"gadgets": qudit_circuits.resynthesised(1, dim, wires, gates)}
        last = [gate for gate in others["gadgets"] if gate[0] == "t"][-1]
        others["damaged"] = [gate for gate in others["gadgets"] if gate is not last]
        if layers == 1 and dim == 3:
            others["monomials"] = qudit_circuits.by_monomials(dim, wires, gates)
        for name, other in others.items():
            same = qudit_circuits.agree(dim, wires, gates, other, 8, up_to_phase=True)
            with tempfile.TemporaryDirectory() as place:
                sides = [qudit_circuits.loaded(Path(place), dim, wires, g) for g in (gates, other)]
            answer = ours(*sides, up_to="phase")
            if answer.verdict not in ("equal" if same else "unequal", "open"):
                raise AssertionError(f"the simulator disagrees: {answer}")
            case = f"d = {dim}, {wires} qudits, {count} T, {layers} layers"
            print(f"{case}, {name} ({len(other)} gates): {answer}", flush=True)


def copies(circuit: Any) -> Iterator[tuple[str, Any]]:
    """One copy keeps the circuit's shape, and the other is extracted from its reduced graph."""
    import pyzx

    pyzx.teleport_reduce(graph := circuit.to_basic_gates().to_graph())
    yield "teleported", pyzx.Circuit.from_graph(graph).split_phase_gates()
    pyzx.full_reduce(graph := circuit.to_basic_gates().to_graph())
    yield "extracted", pyzx.extract_circuit(graph)


def optimised(*files: str) -> None:
    import pyzx

    with tempfile.TemporaryDirectory() as folder:
        rows = []
        for file in files:
            circuit, original = pyzx.Circuit.load(file), Path(folder, f"{Path(file).name}.qasm")
            original.write_text(circuit.to_qasm())
            for name, copy in copies(circuit):
                rows.append((original, original.with_suffix(f".{name}.qasm"), "equal"))
                rows[-1][1].write_text(pyzx.basic_optimization(copy.to_basic_gates()).to_qasm())
        side_by_side(rows, {"zhx": by_zhx, "QCEC": by_qcec})


def stabilisers(dim: int, wires: int = 20, count: int = 1000) -> None:
    gates = path_sums.random_gates(dim, path_sums.CLIFFORD, wires, count)
    identities = path_sums.QUBIT_IDENTITIES if dim == 2 else path_sums.qudit_identities(dim)
    other = path_sums.rewritten(dim, gates, identities)
    with tempfile.TemporaryDirectory() as folder:
        read = partial(path_sums.loaded, Path(folder), wires, dim=dim)
        for name, copy in (("rewritten", other), ("one dropped", other[:500] + other[501:])):
            answer = ours(read(gates), read(copy), up_to="phase")
            print(f"d = {dim}, {count} against {len(copy)} gates, {name}: {answer}", flush=True)


def gate_set() -> Iterator[tuple[str, Circuit, Diagram]]:
    """Circuits of |0>-controlled X and H, each with its specification."""
    for dim in (3, 5):
        for name in ("Toffoli", "CCZ", "Q", "SWAP"):
            gate = Circuit.of(dim, ARITY[name], [Gate(name, tuple(range(ARITY[name])))])
            yield name, lowered(gate), gate_diagram(dim, name)
        box = Diagram.of(dim, [0, 1], [2], [("H", [0, 1, 2], None)])
        yield "H-box", circuit_of(box), box
        builder = Builder(dim)
        x, y, t = builder.variables(3)
        moved = builder.add(builder.multiply(builder.is_zero(x), builder.is_zero(y)), t)
        wanted = builder.diagram([x, y, t], [x, y, moved])
        yield "X with two controls", controlled_x(dim, 2), wanted
    sign = Matrix.of(3, [[1, 0, 0], [0, 1, 0], [0, 0, -1]])
    yield "metaplectic", metaplectic(), matrix_diagram(sign)


def qudits() -> None:
    for name, circuit, wanted in gate_set():
        answer = ours(circuit.diagram(), wanted)
        print(f"d = {circuit.dim}, {name} from {len(circuit.gates)} gates: {answer}", flush=True)
    for dim in (3, 2, 5, 7):
        stabilisers(dim)


if __name__ == "__main__":
    parts = {part.__name__: part for part in (pairs, optimised, qudits, clifford_t, large)}
    if not sys.argv[1:] or sys.argv[1] not in parts:
        sys.exit(__doc__)
    parts[sys.argv[1]](*sys.argv[2:])
