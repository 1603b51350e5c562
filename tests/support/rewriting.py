"""Rules that use the whole language, and diagrams on which a given rule applies."""

from itertools import islice, product

from zhx.calculus.diagram import Diagram
from zhx.rules.language.elaboration import elaborate
from zhx.rules.language.syntax import parse_rules
from zhx.rules.library import select
from zhx.rules.matching.matcher import matches, patch
from zhx.rules.matching.patch import Host, apply
from zhx.rules.matching.plan import plan

USER_RULES = parse_rules(r"""
let neg(a b) = H(a s) H(s b)
rule twice: X(a s) X(s b) = Z(a b)
rule multiply: Z(a* p q) H[r](p) H[s](q) sqrt = Z(a* p) H[r*s](p)
rule square: Z(a p q) H[r](p) H[r](q) sqrt = Z(a p) H[r^2](p)
rule one: H[1](a[1..n]) sqrt = {Z(a[i]) for i in 1..n}
rule two-wires: wire(a b) wire(c e) = Z(a b) Z(c e)
rule beside: Z(a) wire(b c) = Z(a s) Z(s) Z(b c)
rule negate-all: Z(t[1..n]) {neg(t[i] a[i]) for i in 1..n} = Z(a[1..n])
rule paired if n >= 1 and n % 3 != 0: Z(a[1..n] s) Z(s b[1..n]) = Z(a[1..n] b[1..n])
rule loops: Z(a* s[1..n] s[1..n]) = Z(a*)
rule shift: P(s a) P(s b) = wire(a b)
rule shift-copy: P(a s) Z(s b[1..n]) = Z(s t[1..n]) P(s' s) wire(a s') {Z(t[i] b[i]) for i in 1..n}
rule no-fixed-point: P(s s) sqrt = P(s t) Z(s t)
rule three: Z(a b c) = Z(a b s) Z(s c)
rule ünï: Z(α β') = Z(α key) Z(key β')
""")
# These try every kind of list modulo fusion. Most of them are not sound.
LIST_RULES = parse_rules(r"""
rule two-splits: wire(a b) wire(c e) = Z(a b s) X(s c e)
rule split-and-list: Z(a s b[1..n]) H(s) = H(a) {H(b[i]) for i in 1..n}
rule two-boxes: H(a[1..n] s) H(s b[1..n]) = {H(a[i] b[i]) for i in 1..n}
rule parallel: Z(a s[1..n]) H(s[1..n]) = X(a) sqrt^n
rule controlled: Z(c t[1..n]) {H(t[i] a[i] b[i]) for i in 1..n} = H(c a[1..n] b[1..n])
rule arms: Z(t[1..n] s) H(s) {H(t[i] a[i] b[i]) for i in 1..n} = X(a[1..n] b[1..n])
rule labelled: H[r](a* s) X(s b*) = H[r](b* s) X(s a*)
rule two-stars: X(a[1..n]) X(b[1..m]) = H(a[1..n] b[1..m]) sqrt^(n-m)
rule shifts: {P(a[i] b[i]) for i in 1..n} = H(a[1..n]) X(b[1..n])
rule long if n >= 2: H(a[1..n]) = X(a[1..n])
""")


def rewrites(diagram, schemas, directions=(False, True)):
    """Each match of these rules as drawn, with its result. True stands for backward."""
    host = Host(diagram)
    for schema, backward in product(schemas, directions):
        for match in matches(plan(schema, backward), host):
            yield match, apply(host, patch(match, host))


def every_rule(dim):
    sound = select(["basic", "lemmas", "nz", "fr", *USER_RULES], dim)
    return sound + [elaborate(rule, dim) for rule in LIST_RULES]


def planted(rng, side, extra=3):
    """A random diagram that holds this side of a rule. Its boundary may be wired to itself."""
    kinds = [rng.choice("ZXHP") for _ in range(rng.randint(0, extra))]
    arities = [2 if kind == "P" else rng.randint(1, 3) for kind in kinds]
    ends = len(side.outputs) + sum(arities)
    outer = ends % 2 + 2 * rng.randint(0, 1)
    names = [("new", end // 2) for end in range(ends + outer)]
    rng.shuffle(names)
    generators = [
        (k, [names.pop() for _ in range(n)], None) for k, n in zip(kinds, arities, strict=True)
    ]
    renamed = {}
    for wire in side.outputs:
        if wire in renamed:
            generators.append(("Z", [renamed[wire], names.pop()], None))
        else:
            renamed[wire] = names.pop()
    generators += [(k, [renamed.get(w, w) for w in legs], r) for k, legs, r in side.generators]
    split = rng.randint(0, outer)
    return Diagram.of(side.dim, names[:split], names[split:], generators, rng.randint(-1, 1))


def hosts_for(rng, one, count):
    """Diagrams with a planted instance of a plan's pattern."""
    arities = list(islice(one.schema.small_arities(2), 40))
    sides = [one.schema.instance(rng.choice(arities))[one.backward] for _ in range(count)]
    return [planted(rng, side) for side in sides]
