"""Seeded random circuits, spelled as diagrams."""

from itertools import count

from zhx.calculus.diagram import Diagram


def random_circuit(rng, qudits, gates, dim=3):
    """The diagram of a circuit of H, P, CX, CZ and Toffoli gates, and each generator's line."""
    fresh = count(qudits)
    wire, generators, lines = list(range(qudits)), [], []

    def on(line, kind, *legs):
        before, wire[line] = wire[line], next(fresh)
        generators.append((kind, [before, wire[line], *legs], None))
        lines.append(line)

    def between(*legs):
        generators.append(("H", legs, None))
        lines.append(None)

    for _ in range(gates):
        gate = rng.choice(["H", "P", "CX", "CZ", "Toffoli"][: 2 if qudits == 1 else qudits + 2])
        x, y, z = [*rng.sample(range(qudits), min(qudits, 3)), None, None][:3]
        a, b, p, q, r, s = (next(fresh) for _ in range(6))
        if gate in ("H", "P"):
            on(x, gate)
            continue
        on(x, "Z", a)
        if gate == "CX":
            on(y, "X", a)
            on(y, "X")
            continue
        on(y, "Z", b)
        if gate == "CZ":
            between(a, b)
            continue
        for legs in ((a, b, p), (p, q), (q, r), (r, s)):
            between(*legs)
        on(z, "X", s)
        on(z, "X")
    return Diagram.of(dim, range(qudits), wire, generators), lines
