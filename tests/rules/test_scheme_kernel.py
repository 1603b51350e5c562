"""Whatever the kernel of schemes accepts must be true at every small d and arity, 0 included."""

import copy
import os
import random
import re
from contextlib import suppress
from functools import cache
from itertools import islice, product

import numpy as np
import pytest
from reference import reference_matrix
from schematic import ATOMS, assembled, meaning, parts, random_diagram, random_rule, valuations

from zhx.calculus.canonical import canonical_fused
from zhx.calculus.errors import InputError
from zhx.calculus.fused import fuse
from zhx.calculus.semantics import matrix
from zhx.prover.record.scheme_instances import unfold
from zhx.prover.schemes.derivations import diagram_json
from zhx.prover.schemes.finding import find_scheme
from zhx.prover.search.instances import glued
from zhx.rules.kernel.checker import check
from zhx.rules.kernel.schemes.checker import Case, cases, check_scheme
from zhx.rules.kernel.schemes.counts import Unstatable, holds
from zhx.rules.kernel.schemes.diagrams import are_equal, fused, instance, plugged, renamed, repeated
from zhx.rules.kernel.schemes.reading import statement
from zhx.rules.kernel.schemes.records import read_step
from zhx.rules.language.arithmetic import is_prime, value
from zhx.rules.language.elaboration import elaborate
from zhx.rules.language.shipped import shipped, shipped_set
from zhx.rules.language.syntax import parse_rules

# A longer run: ZHX_TEST_ROUNDS=30 pytest tests/rules/test_scheme_kernel.py
ROUNDS = int(os.environ.get("ZHX_TEST_ROUNDS", "1"))
BASIC, EVERY_D = shipped_set("basic"), ("", "", "#")
OWN = """
rule hopf-n: Z(a p[1..n] q[1..n]) {X(p[i] r[i]) for i in 1..n} X(r[1..n] q[1..n] b)
  = Z(a) X(b) sqrt^(-2*n)
rule small if n <= 1: Z(a[1..n]) = {Z(a[i]) for i in 1..n} sqrt^(2-2*n)
rule zeros if n > 0 and odd(d): {X(s[i]) for i in 1..n} Z(s[1..n] a) = X(a) sqrt^(n-1)
rule twice if prime(d): pow[d](x -> y) pow[d](y -> z) = wire(x z)
rule listed: {X(a[i] s[i]) X(s[i] b[i]) for i in 0..d-1} = {Z(a[i] b[i]) for i in 0..d-1}
"""


def rule(text):
    return parse_rules(text)[0]


@cache
def schemes():
    rules = [*shipped_set("lemmas"), *parse_rules(OWN)]
    return {one.name: find_scheme(one, [*BASIC, shipped()["fr"]]) for one in rules}


def test_each_operation_commutes_with_giving_the_atoms_values():
    rng, done = random.Random(1), {"fused": 0, "instance": 0, "plugged": 0, "repeated": 0}
    for _ in range(150 * ROUNDS):
        points, diagram = rng.sample(valuations(), 5), random_diagram(rng, joins=rng.randrange(4))
        points.append(dict.fromkeys(ATOMS, 0))
        with suppress(Unstatable):
            result = fused(diagram)
            assert all(meaning(result, at) == meaning(diagram, at) for at in points)
            done["fused"] += 1
        counts = {a: rng.choices(["", *ATOMS], k=rng.randrange(4)) for a in rng.sample(ATOMS, 2)}
        with suppress(Unstatable):
            result = instance(diagram, counts)
            for at in points:
                sums = {a: sum(at.get(item, 1) for item in count) for a, count in counts.items()}
                assert meaning(result, at) == meaning(diagram, at | sums)
            done["instance"] += 1
        side = random_diagram(rng)
        context = random_diagram(rng, [rng.choice(["", "n"]), *side.shape])
        with suppress(Unstatable):
            result = plugged(context, side)
            for at in points:
                outer, inner = parts(context, at), parts(side, at, 1)
                cut = len(outer[1]) - len(inner[1])
                joins = [*outer[3], *inner[3], *zip(outer[1][cut:], inner[1], strict=True)]
                whole = outer[0] + inner[0], outer[1][:cut], outer[2] + inner[2], joins
                assert meaning(result, at) == assembled(*whole, outer[4] + inner[4])
            done["plugged"] += 1
        side = random_diagram(rng, atoms=rng.choice([(), ("k",)]))
        with suppress(Unstatable):
            result = repeated(side, "n")
            for at in points:
                copies = [parts(side, at, tag) for tag in range(at["n"])]
                ports = [
                    port for same in zip(*(c[1] for c in copies), strict=True) for port in same
                ]
                variables, boxes = ([x for c in copies for x in c[k]] for k in (0, 2))
                sqrt = sum(c[4] for c in copies)
                assert meaning(result, at) == assembled(variables, ports, boxes, [], sqrt)
            done["repeated"] += 1
    assert min(done.values()) > 40


def test_diagrams_that_are_called_equal_are_so_at_all_values():
    rng, equal = random.Random(2), 0
    for _ in range(400 * ROUNDS):
        first = random_diagram(rng)
        names = rng.sample(range(len(first.variables)), len(first.variables))
        atoms = [atom for _, atom in sorted(zip(names, first.variables, strict=True))]
        if rng.random() < 0.3:
            atoms.append(rng.choice(["", "n"]))
        if rng.random() < 0.3:
            atoms[rng.randrange(len(atoms))] = ""
        if rng.random() < 0.3:
            names[0] = names[-1]
        if are_equal(first, second := renamed(first, names, atoms), names):
            equal += 1
            assert all(meaning(first, at) == meaning(second, at) for at in valuations()[::5])
    assert equal > 100


def test_a_rule_that_is_read_with_d_open_has_its_own_instances():
    rng, compared = random.Random(3), 0
    fixed = [one.text for one in shipped().values() if not one.own_shorthands]
    for text in [*fixed, *(random_rule(rng) for _ in range(300 * ROUNDS))]:
        least, period = rng.choice([(2, 1), (2, 1), (3, 1), (3, 2)])
        try:
            stated = statement(one := rule(text), "d")
            counts = {name: ("",) * rng.randrange(2) + (name,) for name in stated.arities}
            counts["d"] = ("",) * least + ("#",) * period
            sides = stated.lhs.at(counts), stated.rhs.at(counts)
        except InputError:
            continue
        for at in rng.sample(every := valuations(["#", *stated.arities]), 3) + every[:1]:
            numbers = {name: sum(at.get(i, 1) for i in count) for name, count in counts.items()}
            if (schema := elaborate(one, dim := numbers.pop("d"))) and schema.admits(numbers):
                ours = glued(*(meaning(side, at, dim) for side in sides))
                own = [*map(fuse, schema.instance(numbers))]
                assert canonical_fused(ours) == canonical_fused(glued(*own)), (text, dim, numbers)
                assert [meaning(side, at).sqrt for side in sides] == [side.sqrt for side in own]
                compared += 1
    assert compared > 300


def random_condition(rng, depth=2):
    if depth and rng.random() < 0.6:
        left, right = (random_condition(rng, depth - 1) for _ in range(2))
        return rng.choice([f"({left} and {right})", f"({left} or {right})", f"not {left}"])
    left, right = rng.choices(
        ["d", "n", "0", "3", "d % 4", "n % 2", "2*n - d", "n*d", "5 - d"], k=2
    )
    sign = rng.choice(["=", "!=", "<", "<=", ">", ">="])
    return rng.choice([f"{left} {sign} {right}"] * 4 + ["prime(d)", "prime(d+2)", "odd(d)"])


def test_the_cases_cover_all_that_a_condition_allows_and_know_nothing_false():
    rng, known = random.Random(4), 0
    for _ in range(40 * ROUNDS):
        one = rule(f"rule r if {random_condition(rng)}: Z(a[1..n]) = Z(a[1..n])")
        other = rule(f"rule r if {random_condition(rng)}: Z(a[1..n]) = Z(a[1..n])").condition
        split = {"d": (rng.randint(2, 5), rng.choice([1, 2, 4])), "n": (rng.randrange(3), 2)}
        covered = set()
        for case, at in product(cases(one, None, split, {}), valuations(["#", "n"], 7)):
            numbers = {k: sum(at.get(i, 1) for i in count) for k, count in case.counts.items()}
            if is_prime(numbers["d"]) or not case.prime:
                covered.add((numbers["d"], numbers["n"]))
                if (truth := holds(other, case.counts, case.prime or None)) is not None:
                    known += 1
                    assert truth == bool(value(other, numbers))
        every = product(range(2, 10), range(7))
        assert {(d, n) for d, n in every if value(one.condition, {"d": d, "n": n})} <= covered
    assert known > 1000


def small_instances(claim, dims=(2, 3, 4, 5, 6)):
    for dim in dims if claim.dim is None else [claim.dim]:
        if schema := elaborate(claim.rule, dim):
            small = (a for a in schema.small_arities(3) if dim ** len(schema.ports(a)) <= 5000)
            yield from ((schema, arities) for arities in islice(small, 10))


@pytest.mark.parametrize("name", [one.name for one in [*shipped_set("lemmas"), *parse_rules(OWN)]])
def test_a_scheme_unfolds_to_certificates_of_its_instances(name):
    claim = check_scheme(schemes()[name])
    assert claim.dim is None
    assert set(claim.rules) <= ({"fr"} if name == "twice" else {one.name for one in BASIC})
    for schema, arities in (found := list(small_instances(claim, (2, 3, 5)))):
        checked = check(unfold(schemes()[name], schema.dim, arities))
        assert [str(checked.lhs), str(checked.rhs)] == [*map(str, schema.instance(arities))]
        assert set(checked.rules) <= set(claim.rules)
    assert found


def leaves(data):
    for key in range(len(data)) if isinstance(data, list) else data:
        yield data, key
        if isinstance(data[key], list | dict):
            yield from leaves(data[key])


def mutate(rng, data):
    holder, key = rng.choice(list(leaves(data)))
    old = holder[key]
    if rng.random() < 0.15:
        del holder[key]
    elif isinstance(old, bool):
        holder[key] = not old
    elif isinstance(old, int):
        holder[key] = old + rng.choice([-1, 1, 2])
    elif isinstance(old, list) and rng.random() < 0.8:
        old.insert(rng.randint(0, len(old)), copy.deepcopy(rng.choice([*old, *old, "", "k", "#"])))
    else:
        holder[key] = rng.choice(["", "#", "k", "n", "ba1", "h4", "fr", [], {}, None, 1.5])


_SWAPS = [("Z", "X"), ("X", "Z"), ("X", "H"), ("1..", "0.."), ("1..", "2.."), ("d", "(d+1)")]
_SWAPS += [
    ("d", "2"),
    ("n", "d"),
    ("n", "1"),
    ("<=", ">="),
    ("1", "2"),
    (">", ">="),
    ("odd", "even"),
]
_SWAPS += [("prime", "odd"), (" = ", " sqrt = "), (" = ", " Z() = "), ("*", "+"), (" and ", " or ")]


def mutated_rule(rng, text):
    head, body = re.match(r"(?s)(rule \S+?)([ :].*)", text).groups()
    old, new = rng.choice([swap for swap in _SWAPS if swap[0] in body])
    start = rng.choice([found.start() for found in re.finditer(re.escape(old), body)])
    return f"{head}-x{body[:start]}{new}{body[start + len(old) :]}"


def test_a_mutated_scheme_is_refused_or_true():
    rng, accepted = random.Random(5), 0
    for _ in range(500 * ROUNDS):
        scheme = copy.deepcopy(rng.choice(list(schemes().values())))
        if rng.random() < 0.6:
            scheme["rule"] = mutated_rule(rng, scheme["rule"])
        for _ in range(rng.choice([0, 0, 1, 2])):
            mutate(rng, scheme)
        try:
            claim = check_scheme(scheme)
        except InputError:
            continue
        if claim.rule.name.endswith("-x") or rng.random() < 0.05:
            accepted += 1
            for schema, arities in small_instances(claim):
                assert matrix((sides := schema.instance(arities))[0]) == matrix(sides[1]), scheme
    assert accepted > 10


def test_a_lemma_that_ends_wherever_a_mutated_step_leads_is_refused_or_true():
    """The sides are fitted to the step, so that only the step's own checks can refuse it."""
    rng, accepted = random.Random(6), 0
    for _ in range(300 * ROUNDS):
        record = rng.choice([scheme["cases"][0] for scheme in schemes().values()][:21])
        proofs = [one.get("proof") or one["step"] for one in [record, *record["lemmas"]]]
        if not (steps := [step for proof in proofs for step in proof["steps"]]):
            continue
        mutate(rng, step := copy.deepcopy(rng.choice(steps)))
        case = Case(shipped()["h4"], {"d": EVERY_D}, False, shipped())
        with suppress(InputError):
            for lemma in record["lemmas"]:
                case.admit(lemma)
            cited = read_step(step)
            sides = [plugged(cited.context, side) for side in case.cited(cited)]
            names = [list(range(len(side.variables))) for side in sides]
            case.prove(sides, {"steps": [step | {"names": names[0]}], "meet": names[1]})
            accepted += 1
            atoms = sorted({"#"} | sides[0].atoms | sides[1].atoms)
            for at in rng.sample(every := valuations(atoms), 2) + every[:1]:
                if not any(box.label for side in sides for box in side.boxes):
                    lhs, rhs = (meaning(side, at, 2 + at["#"]) for side in sides)
                    assert matrix(lhs) == matrix(rhs), step
    assert accepted > 40


def test_a_scheme_agrees_with_an_evaluator_that_shares_no_code():
    for schema, arities in small_instances(check_scheme(schemes()["hopf-n"]), (2, 3)):
        assert np.allclose(*map(reference_matrix, schema.instance(arities)))


def circular(counts, atom="n"):
    """A false lemma about n legless spiders, whose step is nothing but its hypothesis."""
    lhs, rhs = {"variables": [atom]}, {}
    step = {"lemma": "false", "counts": counts, "context": {}, "names": [0, 1]}
    lemma = {"lemma": "false", "lhs": lhs, "rhs": rhs, "induction": atom}
    return lemma | {"base": {"steps": [], "meet": []}, "step": {"steps": [step], "meet": []}}


@pytest.mark.parametrize(
    ("lemma", "cause"),
    [
        (circular({"n": ["n", ""]}), "hypothesis at another count"),
        (circular({"#": ["#", ""]}), "only for an arity"),
        (circular({"": ["", ""]}), "only for an arity"),
        (circular({}, "#"), "no induction on d"),
        (circular({}), "does not fit"),
    ],
)
def test_an_induction_cannot_assume_what_it_is_to_prove(lemma, cause):
    with pytest.raises(InputError, match=cause):
        Case(shipped()["h4"], {"d": EVERY_D}, False, {}).admit(lemma)


def test_a_lemma_cannot_cite_itself_but_in_the_step_of_an_induction():
    lemma = circular({"n": ["n"]}) | {"lhs": {"variables": [""]}}
    itself = {"steps": [{"lemma": "false", "context": {}, "names": [0]}], "meet": []}
    plain = {key: lemma[key] for key in ("lemma", "lhs", "rhs")} | {"proof": itself}
    for record in (plain, lemma | {"base": itself, "step": itself}):
        with pytest.raises(InputError, match="no earlier lemma"):
            Case(shipped()["h4"], {"d": EVERY_D}, False, {}).admit(record)


def bare(text, steps=(), meet=(0,), **more):
    proof = {"lemmas": [], "proof": {"steps": list(steps), "meet": list(meet)}}
    return {
        "format": "zhx-scheme",
        "version": 1,
        "rule": text,
        "rules": [],
        "cases": [proof],
    } | more


def test_a_list_of_wires_that_may_be_empty_joins_nothing():
    text = "rule r{}: Z(a s[1..n]) Z(s[1..n] b) = wire(a b)"
    with pytest.raises(Unstatable, match="may be empty"):
        check_scheme(bare(text.format("")))
    with pytest.raises(InputError, match="the rule has 2"):
        check_scheme(bare(text.format(""), split={"n": [1, 1]}))
    assert check_scheme(bare(text.format(" if n > 0"), split={"n": [1, 1]})).arities == ("n",)
    # The wires 1..d-2 are none at d = 2.
    with pytest.raises(Unstatable, match="may be empty"):
        check_scheme(bare("rule r: Z(a s[1..d-2]) Z(s[1..d-2] b) = wire(a b)"))


def test_a_rule_is_cited_only_where_its_condition_is_known():
    scheme = schemes()["twice"]
    for condition in ("", " if odd(d)", " if prime(d) or d = 4", " if prime(d+2)"):
        with pytest.raises(InputError, match="not known to have such an instance"):
            check_scheme(scheme | {"rule": scheme["rule"].replace(" if prime(d)", condition)})
    general = scheme | {"rule": scheme["rule"].replace(" if prime(d)", "")}
    assert check_scheme(general | {"dim": 5}).dim == 5
    with pytest.raises(InputError, match="not known to have such an instance"):
        check_scheme(general | {"dim": 4})


def test_a_scheme_says_what_it_assumes_and_cannot_pass_for_a_shipped_rule():
    false = rule("rule false: Z() = empty")
    step = {
        "rule": "false",
        "context": diagram_json(statement(false, "d").rhs.at({})),
        "names": [0],
    }
    stated = {"rules": ["false"], "assumptions": {"false": false.text}}
    assert check_scheme(bare("rule r: Z() = empty", [step], (), **stated)).assumed == (false,)
    with pytest.raises(InputError, match="shipped text"):
        check_scheme(bare("rule hopf: Z(a) = Z(a)"))
    with pytest.raises(InputError, match="no keys but"):
        check_scheme(bare("rule r: Z(a) = Z(a)", up_to="phase"))
    with pytest.raises(InputError, match="this is a scheme"):
        check(schemes()["h"])
