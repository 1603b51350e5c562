"""Random schematic diagrams and rules, and what a diagram stands for, straight from the manual."""

from itertools import product
from math import prod

from zhx.calculus.canonical import canonical_fused
from zhx.calculus.fused import Box as Monomial
from zhx.calculus.fused import Fused
from zhx.rules.kernel.schemes.counts import collected
from zhx.rules.kernel.schemes.diagrams import Box, Chain, Schematic

ATOMS = ("k", "n", "#")
LINK = Schematic(
    ("", "", ""), ((0, ""), (1, "")), (Box((), ((0, ""), (2, ""), (2, ""))),), (), (((), 1),)
)


def parts(diagram, values, tag=0):
    """The variables, ports, boxes, joins and power of sqrt, with every repetition written out."""

    def many(atom):
        return range(values[atom] if atom else 1)

    def name(variable, index):
        return tag, variable, index if diagram.variables[variable] else 0

    variables = [name(v, i) for v, atom in enumerate(diagram.variables) for i in many(atom)]
    ports = [name(v, i) for v, atom in diagram.ports for i in many(atom)]
    joins = [(name(u, i), name(v, i)) for u, v, atom in diagram.joins for i in many(atom)]
    sqrt = sum(k * prod(values[atom] for atom in atoms) for atoms, k in diagram.sqrt)
    boxes = []
    for over, legs, label in diagram.boxes:
        for indices in product(*map(many, over)):
            own = dict(zip(over, indices, strict=True))
            held = [name(v, own.get(diagram.variables[v])) for v, atom in legs if not atom]
            boxes.append(
                (held + [name(v, i) for v, atom in legs if atom for i in many(atom)], label)
            )
    for number, (link, atom, start, end) in enumerate(diagram.chains):
        here = name(start, 0)
        for copy in many(atom):
            more, (first, last), own, _, power = parts(link, {}, (tag, number, copy))
            variables, boxes, sqrt = variables + more, boxes + own, sqrt + power
            joins.append((here, first))
            here = last
        joins.append((here, name(end, 0)))
    return variables, ports, boxes, joins, sqrt


def assembled(variables, ports, boxes, joins, sqrt, dim=3):
    group = {variable: {variable} for variable in variables}
    for first, second in joins:
        both = group[first] | group[second]
        group.update(dict.fromkeys(both, both))
    numbers = {}
    number = {v: numbers.setdefault(frozenset(group[v]), len(numbers)) for v in variables}
    made = [Monomial(tuple(sorted(number[v] for v in legs)), r or None) for legs, r in boxes]
    ends = tuple(number[port] for port in ports)
    return canonical_fused(Fused(dim, len(numbers), (), ends, tuple(made), sqrt))


def meaning(diagram, values, dim=3):
    return assembled(*parts(diagram, values), dim)


def valuations(atoms=ATOMS, most=2):
    return [dict(zip(atoms, v, strict=True)) for v in product(range(most + 1), repeat=len(atoms))]


def random_diagram(rng, shape=None, atoms=ATOMS, joins=0):
    def atom():
        return rng.choice(["", "", *atoms])

    variables = ["", *(atom() for _ in range(rng.randrange(5)))]

    def under(*allowed):
        return rng.choice([v for v, own in enumerate(variables) if own in ("", *allowed)])

    def box():
        over = tuple(sorted({atom(), atom()} - {""}))
        spreads = [rng.choice(["", atom()]) for _ in range(rng.randrange(4))]
        return Box(over, tuple((under(s) if s else under(*over), s) for s in spreads))

    shape = [atom() for _ in range(rng.randrange(4))] if shape is None else shape
    chains = [Chain(LINK, own, under(), under()) for own in (atom(),) if own and rng.random() < 0.4]
    return Schematic(
        tuple(variables),
        tuple((under(own), own) for own in shape),
        tuple(box() for _ in range(rng.randrange(4))),
        tuple(chains),
        collected(([atom(), atom()], rng.randrange(-2, 3)) for _ in range(2)),
        tuple((under(own), under(own), own) for own in (atom() for _ in range(joins))),
    )


_RANGES = ["1..n", "1..m", "1..d", "1..d", "0..d-1", "1..d-1", "2..d", "1..d-2", "1..d-3", "1..2"]
_RANGES += ["1..2*d", "d..d+1", "1..(d+1)/2", "(d-1)/2..d"]


def random_side(rng, boundary):
    """Text in which each wire has two ends, if a wire is known by its name alone."""
    wires = [(name, rng.choice([None, None, *_RANGES])) for name in "st"[: rng.randrange(3)]]
    ends, terms = [*boundary, *wires, *wires], []
    if rng.random() < 0.3:
        over = rng.choice(_RANGES[2:])
        first, last = over.split("..")
        link = rng.choice(["P", "H", "X", "H3", "Z", "pow[2]", "pow[i]", "H[i]"])
        legs = rng.choice(["c[i] c[i+1]", "c[i] c[i+1]", "c[i+1] c[i]", "c[i-1] c[i]"])
        terms.append(f"{{{link}({legs}) for i in {over}}}")
        shift = -("-" in legs)
        after = rng.choice([1, 1, 1, 0])
        ends += [(f"c[{first}+{shift}]", None), (f"c[{last}+{shift + after}]", None)]
    rng.shuffle(ends)
    # Now and then one end has another range, or is one wire of its list.
    for place, (name, over) in enumerate(ends):
        if over and rng.random() < 0.08:
            ends[place] = rng.choice([(name, rng.choice(_RANGES)), (f"{name}[1]", None)])
    while ends:
        count, kind = rng.randrange(1, 4), rng.choice(["Z", "Z", "X", "H", "H[2]"])
        legs, ends = ends[:count], ends[count:]
        if len({over for _, over in legs}) == 1 and legs[0][1] and rng.random() < 0.7:
            kind = rng.choice([kind, "P", "H3"]) if len(legs) == 2 else kind
            body = " ".join(f"{name}[i]" for name, _ in legs)
            terms.append(f"{{{kind}({body}) {rng.choice(['', 'sqrt'])} for i in {legs[0][1]}}}")
        else:
            terms.append(f"{kind}({' '.join(f'{n}[{o}]' if o else n for n, o in legs)})")
    return " ".join([*terms, rng.choice(["empty", "sqrt^d", "sqrt^(d*d-3)", "sqrt^(d%2)"])])


def random_rule(rng):
    boundary = [(name, rng.choice([None, *_RANGES])) for name in "ab"[: rng.randrange(3)]]
    return f"rule random: {random_side(rng, boundary)} = {random_side(rng, boundary)}"
