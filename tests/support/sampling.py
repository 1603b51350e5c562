"""Seeded random diagrams for property tests."""

from zhx.calculus.diagram import Diagram


def random_diagram(rng, dim, generators=6, boundary=3, labels=(), kinds="ZZXXHHHP"):
    """Up to so many generators and boundary wires, with all ends paired at random.

    That gives parallel wires, self-loops, legless spiders and bare wires. `labels` are canonical.
    """
    chosen = [rng.choice(kinds) for _ in range(rng.randint(0, generators))]
    arities = [2 if kind == "P" else rng.choice([0, 1, 1, 2, 2, 2, 3, 3, 4]) for kind in chosen]
    outer = rng.randint(0, boundary)
    if (sum(arities) + outer) % 2:
        outer += -1 if outer else 1
    ends = [end // 2 for end in range(sum(arities) + outer)]
    rng.shuffle(ends)
    made = [
        (
            kind,
            [ends.pop() for _ in range(arity)],
            rng.choice([None, *labels]) if kind == "H" else None,
        )
        for kind, arity in zip(chosen, arities, strict=True)
    ]
    split = rng.randint(0, outer)
    return Diagram.of(dim, ends[:split], ends[split:], made, rng.randint(-2, 2))


def shuffled(rng, diagram):
    """An isomorphic diagram, spelled differently."""
    generators = [
        (kind, legs if kind == "P" else rng.sample(legs, len(legs)), label)
        for kind, legs, label in diagram.generators
    ]
    rng.shuffle(generators)
    return Diagram.of(diagram.dim, diagram.inputs, diagram.outputs, generators, diagram.sqrt)
