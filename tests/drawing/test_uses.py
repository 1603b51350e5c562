from zhx.calculus.canonical import canonical_fused
from zhx.calculus.fused import fuse
from zhx.calculus.text import parse
from zhx.drawing.uses import sides_of
from zhx.prover.record.single_steps import SingleSteps
from zhx.search.normalize import normalize


def test_the_marked_boxes_of_a_use_are_those_of_its_rule():
    hopf = parse("in a; out b; Z(a p q) X(p r) X(r q b) H[2]()", 3)
    proof = SingleSteps(normalize(hopf, "path-sum", "paper").certificate)
    uses = [use for k in range(1, len(proof.moves)) for use in proof.uses(k)]
    assert len(uses) > 20
    for use in uses:
        before, after, _, gone, come = sides_of(use)
        rule = use.schema.instance(dict(use.arities))[:: -1 if use.backward else 1]
        for diagram, marks, whole, own in zip(
            (before, after), (gone, come), (use.before, use.after), rule, strict=True
        ):
            assert canonical_fused(fuse(diagram)) == canonical_fused(whole)
            marked = [diagram.generators[g] for g in marks.generators]
            arities = sorted(len(g.legs) for g in marked if g.kind == "H")
            assert arities == sorted(len(box.legs) for box in fuse(own).boxes)
