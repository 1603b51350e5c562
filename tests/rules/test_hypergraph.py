import random
from collections import Counter
from itertools import islice, product

import pytest
from rewriting import LIST_RULES, every_rule, hosts_for, rewrites
from sampling import random_diagram, shuffled

from zhx.calculus.canonical import canonical_fused, fused_name, key
from zhx.calculus.errors import InputError
from zhx.calculus.fused import fuse, unfuse
from zhx.calculus.semantics import matrix
from zhx.calculus.spiders import fused_diagram
from zhx.calculus.text import parse
from zhx.examples import examples
from zhx.rules.kernel.replay import instance
from zhx.rules.kernel.step import Side, State
from zhx.rules.language.syntax import parse_rules
from zhx.rules.library import select
from zhx.rules.matching.fusion import matches, rule_matches
from zhx.rules.matching.hypergraph import Hypergraph
from zhx.rules.matching.levels import Levels
from zhx.rules.matching.patterns import equation_pattern, patterns
from zhx.rules.matching.plan import plan
from zhx.rules.matching.uses import read_use


def form(diagram):
    return canonical_fused(fuse(diagram))


def found_in(host, schema, backward):
    return list(rule_matches(schema, host, [backward]))


def forms(found):
    return {canonical_fused(one.result()) for one in found}


def replayed(match, old, new):
    """The result of the certificate's step that a match describes."""
    state, new = State(match.host.fused), Side(new)
    state.unplug(Side(old), match.ports, match.old, *match.moved())
    state.plug(new, match.ports, range(match.unused, match.unused + len(new.inner)))
    return len(state.holders), sum(state.boxes.values()), state.sqrt


def results(text, rule, backward=False):
    (schema,) = select(parse_rules(rule) if "=" in rule else rule, 3)
    return forms(found_in(Hypergraph(fuse(parse(text, 3))), schema, backward))


def test_one_diagram_stands_for_each_fused_form():
    rng = random.Random(0)
    for _ in range(300):
        diagram = random_diagram(rng, 3, generators=8, labels=["2"])
        drawn = fused_diagram(diagram)
        assert form(drawn) == form(diagram)
        assert drawn == fused_diagram(shuffled(rng, unfuse(fuse(diagram))))
        spiders = [legs for kind, legs, _ in drawn.generators if kind == "Z"]
        wires = [wire for legs in spiders for wire in legs]
        assert len(set(wires)) == len(wires)
        assert 2 not in map(len, spiders)


@pytest.mark.parametrize(
    "text",
    [
        examples()["hopf"],
        examples()["cx"],
        "in a; out b; P(a s) P(s t) P(t u) P(u b)",
        "in a b; out c e; X(a b s) Z(s c e)",
    ],
)
def test_a_diagram_that_is_fused_already_keeps_its_spiders(text):
    assert key(fused_diagram(parse(text, 3))) == key(parse(text, 3))


def test_a_spider_of_the_pattern_may_be_part_of_a_larger_one():
    host = "in a; out b c; Z(a c p q) X(p r) X(r q b)"
    assert form(parse("in a; out b c; Z(a c) X(b) sqrt^-2", 3)) in results(host, "hopf")


def test_spiders_of_the_pattern_may_be_parts_of_one():
    host = "out a; Z(a s t) H(s p) H(p q) H(q r) H(r t)"
    assert results(host, "h4") == {form(parse("out a; Z(a)", 3))}


def test_a_spider_of_the_pattern_may_be_larger_than_the_one_it_meets():
    rule = "rule unit: Z(a b s) H[1](s) sqrt = wire(a b)"
    assert results("out a; H[1](a)", rule) == {form(parse("out a; Z(a) sqrt^-1", 3))}


def test_a_wire_inside_the_pattern_takes_no_further_leg():
    assert not results("in a; out b c; H(a p) H(p q) Z(q c s) H(s r) H(r b)", "h4")


@pytest.mark.parametrize("dim", [2, 3])
def test_every_rewrite_is_the_kernels_step_and_none_as_drawn_is_missed(dim):
    rng, compared = random.Random(dim), 0
    for schema in every_rule(dim):
        for backward in (False, True):
            for diagram in map(fused_diagram, hosts_for(rng, plan(schema, backward), 3)):
                host = Hypergraph(fuse(diagram))
                found = found_in(host, schema, backward)
                for one in rng.sample(found, min(3, len(found))):
                    use, result = one.use(), one.result()
                    assert read_use(schema, use.direction, use.text()) == use
                    assert canonical_fused(use.before) == form(diagram)
                    assert canonical_fused(use.after) == canonical_fused(result)
                    sides = instance(schema, one.arities, one.labels)[:: -1 if backward else 1]
                    assert replayed(one, *sides) == (
                        result.variables,
                        len(result.boxes),
                        result.sqrt,
                    )
                if found and len(host.boundary) <= 4 and schema.rule not in LIST_RULES:
                    assert matrix(rng.choice(found).result()) == matrix(diagram)
                if not schema.arities and host.widest <= 5:
                    drawn = {form(result) for _, result in rewrites(diagram, [schema], [backward])}
                    assert drawn - {form(diagram)} <= forms(found), (schema.name, backward, diagram)
                    compared += len(drawn)
    assert compared > 50


def test_each_small_instance_is_rewritten_into_its_other_side():
    for schema in every_rule(3):
        for arities in islice(schema.small_arities(2), 26):
            sides = [canonical_fused(side) for side in instance(schema, tuple(arities.items()))]
            for backward in (False, True) if sides[0] != sides[1] else ():
                if any(len(p.loose) <= 2 for p in patterns(schema, backward, (*arities.items(),))):
                    found = forms(found_in(Hypergraph(sides[backward]), schema, backward))
                    assert sides[not backward] in found, (schema.name, backward, arities)


@pytest.mark.parametrize(
    ("rule", "arities"),
    [
        ("ba1", {"n": 15, "m": 14}),
        ("ba2", {"n": 4, "m": 1}),
        ("ba2", {"n": 40, "m": 3}),
        ("hs", {"a": 0, "b": 50, "c": 0}),
        ("push.x", {"n": 30}),
    ],
)
def test_no_arity_is_too_large(rule, arities):
    schema = select(rule.split(".")[0], 3)[-1]
    sides = [canonical_fused(side) for side in instance(schema, tuple(arities.items()))]
    for backward in (False, True):
        found = found_in(Hypergraph(sides[backward]), schema, backward)
        assert sides[not backward] in forms(one for one in found if dict(one.arities) == arities)


def test_any_equation_is_a_pattern_and_may_borrow_boxes():
    lhs, rhs = (form(parse(text, 3)) for text in ("out a; Z(a s t) H(s) H(t)", "out a; H[2](a)"))
    pattern, host = equation_pattern(lhs, rhs), Hypergraph(form(parse("out a; H(a)", 3)))
    assert not list(matches(pattern, host))
    (match,) = matches(pattern, host, borrow=True)
    assert match.borrowed == host.fused.boxes
    assert Counter(match.result().boxes) == {((0,), None): 2, ((0,), "2"): 1}
    assert replayed(match, lhs, rhs) == (1, 3, host.fused.sqrt)


def test_symmetric_legs_give_one_match():
    legs = " ".join(f"a{i}" for i in range(8))
    host = Hypergraph(fuse(parse(f"out {legs}; Z(s) X(s {legs})", 3)))
    assert len(found_in(host, select("copy-z", 3)[0], False)) == 1


@pytest.mark.parametrize(
    "text",
    [
        "",
        "[]",
        "[[],{},[0,0],1,[],[],[],0]",
        '[{"n":1},{},[0,0],1,[],[],[],0]',
        "[{},{},[0,1],1,[],[],[],0]",
        "[{},{},[0],1,[],[],[],0]",
        "[{},[1],[0,0],1,[],[],[],0]",
        "[{},{},[0,0],1,[],[],[[5]],0]",
    ],
)
def test_a_damaged_use_is_refused(text):
    with pytest.raises(InputError):
        _ = read_use(select("h4", 3)[0], "forward", text).before


def test_the_levels_together_give_each_match_once():
    rng, counted = random.Random(5), 0
    for schema, backward in product(every_rule(2), (False, True)):
        levels = Levels([(schema, backward)])
        for diagram in hosts_for(rng, plan(schema, backward), 2):
            host, level, found = Hypergraph(fuse(diagram)), 0, Counter()
            while level is not None:
                trials, level = levels.at(host, level)
                for pattern, growth in trials:
                    found.update((pattern, m.place) for m in matches(pattern, host, growth=growth))
            assert found == Counter((m.pattern, m.place) for m in found_in(host, schema, backward))
            counted += len(found)
    assert counted > 1000


def test_the_quick_name_of_a_fused_form_is_shared_exactly_by_its_equals():
    rng, names = random.Random(1), {}
    for _ in range(1500):
        diagram = random_diagram(rng, 3, generators=rng.randint(1, 5), labels=["2"])
        name = fused_name(fuse(diagram))
        assert name == fused_name(fuse(shuffled(rng, diagram)))
        assert names.setdefault(name, form(diagram)) == form(diagram)
    assert 1500 > len(names) == len(set(names.values())) > 500
