"""Random qudit Clifford+T circuits, copies synthesised anew, and a simulator to judge them.

A gate is its name, its power and its qudits. `cx` adds the first qudit to the second.
"""

import cmath
import random
from collections import Counter, defaultdict
from itertools import combinations, groupby
from math import comb

from zhx import load


def random_circuit(seed, dim, wires, t_count, layers=1, names=("t",)):
    """Adders, shifts and phases, with a few Fourier gates between the layers."""
    rng, gates = random.Random(seed), []
    for layer in range(layers):
        gates += [("h", 1, q) for q in rng.sample(range(wires), min(wires, 2) * bool(layer))]
        for _ in range(t_count // layers):
            gates += [("cx", rng.randrange(1, dim), *rng.sample(range(wires), 2))]
            gates += [("x", rng.randrange(1, dim), rng.randrange(wires))] * (rng.random() < 0.2)
            gates += [(rng.choice(names), rng.choice([1, -1]), gates[-1][-1])]
    return gates


def resynthesised(seed, dim, wires, gates):
    """Each layer as one gadget for each of its phases, in a new order, and then its affine map."""
    rng, result = random.Random(seed), []
    for fourier, layer in groupby(gates, lambda gate: gate[0] == "h"):
        run = list(layer)
        result += run if fourier else _layer(rng, dim, wires, run)
    return result


def _layer(rng, dim, wires, gates):
    rows = [[int(j == k) for j in range(wires + 1)] for k in range(wires)]
    phases = Counter()
    for name, power, *on, target in gates:
        if name in ("x", "cx"):
            added = rows[on[0]] if on else [0] * wires + [1]
            rows[target] = [(a + power * b) % dim for a, b in zip(rows[target], added, strict=True)]
        else:
            phases[name, *rows[target]] += power
    # The fourth difference of a cubic is zero, so these 15 T gates are the identity.
    four = rng.sample(range(wires), 4) if wires > 3 else []
    for part in (part for k in range(1, 5) for part in combinations(four, k)):
        phases["t", *(int(j in part) for j in range(wires + 1))] += (-1) ** len(part)
    result = []
    for (name, *row), power in rng.sample(sorted(phases.items()), len(phases)):
        target = rng.choice([j for j in range(wires) if row[j]])
        there = [("mul", row[target], target), ("x", row[-1], target)]
        there += [("cx", row[j], j, target) for j in range(wires) if j != target]
        result += [*there, (name, power, target), *inverse(dim, there)]
    return [gate for gate in result + _affine(dim, rows) if gate[1] != (gate[0] == "mul")]


def by_monomials(dim, wires, gates):
    """The same up to a phase, from T gates on sums of up to three qudits. It takes one layer."""
    rows = [[int(j == k) for j in range(wires + 1)] for k in range(wires)]
    phases, result = Counter(), []
    for name, power, *on, target in gates:
        if name == "t":
            # A cubic in a sum is a combination of cubics in the sums of up to three of its terms.
            terms = [(j, c) for j, c in enumerate(rows[target]) if c]
            for size in (1, 2, 3)[: len(terms)]:
                times = sum((-1) ** k * comb(len(terms) - size, k) for k in range(4 - size))
                for part in combinations(terms, size):
                    sign = 1 if part[0][1] <= dim // 2 else -1
                    phases[tuple((j, sign * c % dim) for j, c in part)] += sign * power * times
        else:
            added = rows[on[0]] if on else [0] * wires + [1]
            rows[target] = [(a + power * b) % dim for a, b in zip(rows[target], added, strict=True)]
    for ((target, factor), *others), power in phases.items():
        if target < wires and power % (9 if dim == 3 else dim):
            there = [("mul", factor, target)] * (factor > 1)
            there += [("cx", c, j, target) if j < wires else ("x", c, target) for j, c in others]
            result += [*there, ("t", power, target), *inverse(dim, there)]
    return result + _affine(dim, rows)


def _affine(dim, rows):
    """Gates for an affine map, by Gaussian elimination."""
    undone = []

    def add(source, target, times):
        undone.append(("cx", times % dim, source, target))
        rows[target] = [
            (a + times * b) % dim for a, b in zip(rows[target], rows[source], strict=True)
        ]

    for k in range(len(rows)):
        if not rows[k][k]:
            add(next(j for j in range(k, len(rows)) if rows[j][k]), k, 1)
        undone.append(("mul", factor := pow(rows[k][k], -1, dim), k))
        rows[k] = [a * factor % dim for a in rows[k]]
        for j in range(len(rows)):
            if j != k:
                add(k, j, -rows[j][k])
    return inverse(dim, undone + [("x", -row[-1] % dim, k) for k, row in enumerate(rows)])


def inverse(dim, gates):
    return [(g, pow(k, -1, dim) if g == "mul" else -k % dim, *on) for g, k, *on in reversed(gates)]


def turns(dim, name, x):
    """`t` is the T gate, `r` is a finer phase of the hierarchy, and `u` is none of it."""
    return {"t": x**3 / (9 if dim == 3 else dim), "r": x / dim ** (2 + (dim == 3)), "u": x / 7}[
        name
    ]


def run(dim, gates, digits):
    """The state that a circuit makes of a basis state, as amplitudes by basis state."""
    state = {tuple(digits): 1}
    for name, power, *on, q in gates:
        before, state = state, defaultdict(complex)
        for point, amplitude in before.items():
            x = point[q]
            if name == "h":
                images = {y: cmath.exp(2j * cmath.pi * x * y / dim) / dim**0.5 for y in range(dim)}
            elif name in ("x", "cx", "mul"):
                y = power * x if name == "mul" else x + power * (point[on[0]] if on else 1)
                images = {y % dim: 1}
            else:
                images = {x: cmath.exp(2j * cmath.pi * power * turns(dim, name, x))}
            for y, factor in images.items():
                state[(*point[:q], y, *point[q + 1 :])] += amplitude * factor
    return state


def agree(dim, wires, first, second, samples=4, up_to_phase=False):
    """Whether two circuits make the same of some random basis states."""
    rng, factor = random.Random(0), None if up_to_phase else 1
    for _ in range(samples):
        digits = [rng.randrange(dim) for _ in range(wires)]
        a, b = run(dim, first, digits), run(dim, second, digits)
        largest = max(b, key=lambda point: abs(b[point]))
        factor = factor or a[largest] / b[largest]
        if not factor or any(abs(a[point] - factor * b[point]) > 1e-9 for point in {*a, *b}):
            return False
    return True


def loaded(folder, dim, wires, gates):
    """The circuit, by way of a DITQASM file with only MQT's own gates."""
    lines = ["DITQASM 2.0;", f"qreg q [{wires}][{','.join([str(dim)] * wires)}];"]
    for name, power, *on in gates:
        where = ", ".join(f"q[{q}]" for q in on)
        if name == "mul":
            lines.append(f"pm ({', '.join(str(power * x % dim) for x in range(dim))}) {where};")
        elif name in ("h", "x", "cx"):
            lines += [f"{'csum' if name == 'cx' else name} {where};"] * power
        else:
            order = 7 * dim**3
            parts = (round(-2 * power * turns(dim, name, x) * order) for x in range(dim))
            lines += (f"virtrz ({x}, {k}*pi/{order}) {where};" for x, k in enumerate(parts) if k)
    (path := folder / "circuit.qasm").write_text("\n".join(lines))
    return load(path, exact=True)
