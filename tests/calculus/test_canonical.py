import random
from itertools import combinations

import networkx as nx
import pytest
from sampling import random_diagram, shuffled

from zhx.calculus.canonical import canonical, canonical_fused, key
from zhx.calculus.fused import fuse, unfuse
from zhx.calculus.text import parse


def plain_graph(diagram):
    """The diagram for NetworkX, with a vertex for each wire and each of its ends."""
    graph = nx.Graph()
    graph.add_nodes_from(range(diagram.wires), colour="wire")
    holders = [("in", diagram.inputs, None), ("out", diagram.outputs, None), *diagram.generators]
    for index, (kind, legs, label) in enumerate(holders):
        graph.add_node(("holder", index), colour=(kind, label))
        for port, wire in enumerate(legs):
            graph.add_node((index, port), colour=port if kind in ("in", "out", "P") else "end")
            graph.add_edges_from([(("holder", index), (index, port)), ((index, port), wire)])
    return graph


def test_isomorphic_diagrams_have_one_form():
    rng = random.Random(0)
    for _ in range(500):
        diagram = random_diagram(rng, 3, generators=12, labels=["2"])
        form = canonical(diagram)
        assert canonical(shuffled(rng, diagram)) == form
        assert parse(str(form)) == form
        again = fuse(unfuse(fuse(shuffled(rng, diagram))))
        assert canonical_fused(again) == canonical_fused(fuse(diagram))


def test_keys_agree_with_networkx_on_what_is_isomorphic():
    rng = random.Random(1)
    groups = {}
    for _ in range(1500):
        diagram = random_diagram(rng, 3, generators=3, boundary=2, kinds="ZP")
        shape = sorted((g.kind, len(g.legs)) for g in diagram.generators)
        groups.setdefault((str(shape), diagram.sqrt, diagram.wires), []).append(diagram)
    verdicts = []
    for group in groups.values():
        for a, b in combinations(group[:5], 2):
            same = nx.vf2pp_is_isomorphic(plain_graph(a), plain_graph(b), node_label="colour")
            assert (key(a) == key(b)) == same, (a, b)
            verdicts.append(same)
    assert min(verdicts.count(True), verdicts.count(False)) > 50


@pytest.mark.parametrize(
    ("one", "other"),
    [
        ("dim 3; Z()", "dim 5; Z()"),
        ("dim 3; Z()", "dim 3; Z() sqrt"),
        ("dim 3; H[2]()", "dim 3; H[3]()"),
        ("dim 3; in a b; out a b", "dim 3; in a b; out b a"),
        ("dim 3; in a; out a", "dim 3; out a a"),
        ("dim 3; in a; out b; P(a b)", "dim 3; in a; out b; P(b a)"),
        ("dim 3; Z(a a b) X(b c c)", "dim 3; Z(a b c) X(a b c)"),
    ],
)
def test_what_tells_diagrams_apart(one, other):
    assert key(parse(one)) != key(parse(other))


@pytest.mark.parametrize(
    ("one", "other", "same"),
    [
        ("in a; out b; Z(a s t u u) Z(s t b)", "in a; out a", True),
        ("out a b; X(a b)", "out a b; H(a s) H(s b)", True),
        ("out a b; P(a b)", "out a b; H(a p) H(p q) H(r) H(r s) X(q s b) sqrt", True),
        ("Z(a a)", "Z()", True),
        ("Z()", "sqrt^2", False),
        ("out a b; X(a s) X(s b)", "out a a", False),
    ],
)
def test_fused_forms_see_exactly_through_fusion_and_the_definitions(one, other, same):
    forms = [canonical_fused(fuse(parse(text, 3))) for text in (one, other)]
    assert (forms[0] == forms[1]) == same
