"""What a coarser equivalence than fusion would save: python benchmarks/quotients.py

For the first diagrams that a search up to fusion finds, it counts how many are left if more is
ignored. Taking out every negation is no equivalence: it bounds what moving them about could save.
"""

from collections.abc import Callable
from dataclasses import replace

import igraph
from derivations import circuit
from scratch import scratch_home

from zhx import Diagram, Store, explore, parse
from zhx.calculus.canonical import canonical_fused
from zhx.calculus.fused import Box, Fused, fuse
from zhx.db.store.runs import members
from zhx.examples import examples
from zhx.rules.library import select
from zhx.rules.matching.fusion import rule_matches
from zhx.rules.matching.hypergraph import Hypergraph

STARTS = {
    "Hopf": parse(examples()["hopf"]),
    "three CNOTs": circuit("cx 0 1, cx 1 0, cx 0 1", 2, 2),
    "Toffoli": parse(examples()["toffoli"]),
}


def without_scalar(fused: Fused) -> Fused:
    return replace(fused, sqrt=0)


def without_closed_parts(fused: Fused) -> Fused:
    edges = [(box.legs[0], leg) for box in fused.boxes for leg in box.legs]
    part = igraph.Graph(fused.variables, edges).components().membership
    kept = {part[variable] for variable in fused.inputs + fused.outputs}
    number: dict[int, int] = {}
    for variable in (v for v in range(fused.variables) if part[v] in kept):
        number[variable] = len(number)
    boxes = [box for box in fused.boxes if box.legs and box.legs[0] in number]
    ends = (tuple(number[v] for v in wires) for wires in (fused.inputs, fused.outputs))
    renamed = tuple(Box(tuple(number[v] for v in legs), label) for legs, label in boxes)
    return Fused(fused.dim, len(number), *ends, renamed)


def without(rule: str, dim: int) -> Callable[[Fused], Fused]:
    """Apply a rule of fixed arity for as long as it matches."""
    (schema,) = select(rule, dim)

    def reduced(fused: Fused) -> Fused:
        while found := next(rule_matches(schema, Hypergraph(fused), [False]), None):
            fused = found.result()
        return fused

    return reduced


def counts(store: Store, start: Diagram) -> dict[str, int]:
    run = explore(store, start, "basic,lemmas", modulo="fusion", engine="memory")
    forms = [fuse(parse(text)) for _, _, text in members(store, run.id)]
    # At d = 2 the rule special takes out two Fourier gates, and only its shape is used here.
    quotients = {
        "fusion": lambda fused: fused,
        "scalars": without_scalar,
        "closed parts": without_closed_parts,
        "H^4": without("h4", start.dim),
        "negations": without("special", 2),
    }
    return {name: len({canonical_fused(f(g)) for g in forms}) for name, f in quotients.items()}


if __name__ == "__main__":
    with scratch_home(), Store() as opened:
        for title, diagram in STARTS.items():
            print(title, counts(opened, diagram), flush=True)
