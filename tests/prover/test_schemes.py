"""Finding schemes, the files of steps that guide that, and what is made of a scheme."""

import json
from dataclasses import replace

import pytest

from zhx.calculus.errors import InputError
from zhx.calculus.fused import fuse
from zhx.calculus.semantics import matrix
from zhx.calculus.text import parse
from zhx.drawing.schemes import picture
from zhx.prover.proving import prove
from zhx.prover.record.saved_lemmas import as_lemma
from zhx.prover.record.scheme_instances import concrete, unfold
from zhx.prover.schemes.derivations import Citation, Writer, whole
from zhx.prover.schemes.finding import FIRST_WORK, NoScheme, find_scheme
from zhx.prover.schemes.instances import Look
from zhx.prover.schemes.library import library, shipped_scripts
from zhx.prover.schemes.scripts import read_scripts
from zhx.prover.schemes.sections import sections
from zhx.rules.kernel.checker import check
from zhx.rules.kernel.schemes.checker import Case, check_scheme
from zhx.rules.language.arithmetic import value
from zhx.rules.language.elaboration import elaborate
from zhx.rules.language.shipped import shipped, shipped_set
from zhx.rules.language.syntax import parse_rules
from zhx.rules.library import named, select
from zhx.search.hunt.independence import entails, is_confirmed
from zhx.search.hunt.quest import Theory

BASIC = shipped_set("basic")
P_COPY = "rule p-copy: P(a s) Z(s b[1..n]) = Z(a t[1..n]) {P(t[i] b[i]) for i in 1..n}"
COPY = "rule copy: mul(-> s) Z(s a[1..n]) = {mul(-> a[i]) for i in 1..n}"


def rule(text):
    return parse_rules(text)[-1]


@pytest.mark.parametrize(
    "text",
    [
        COPY,
        "rule r: P(a s) H(s b[1..n]) = {Z(b[i] u[i] v[i]) for i in 1..n} H(a u[1..n])"
        " H(v[1..n]) sqrt",
        "rule r: mul(a* -> p) mul(p b* -> c) = mul(a* b* -> c)",
        "rule r: Z(a s[1..2*d]) X(s[1..2*d] b*) = Z(a) X(b*) sqrt^(-2*d)",
        "rule r if d > 3: Z(a s[1..d-3] p q r) X(s[1..d-3] p q r b) = Z(a) X(b) sqrt^-d",
        "rule r: {Z() for i in 1..n} Z(a[1..n]) = Z(a[1..n]) sqrt^(2*n)",
        "rule r: X(a s) X(s t) H[r](t b*) = H[r](a b*)",
        "rule r: X(a[1..n] s) X(s u) Z(u b[1..m]) = {Z(a[i] t[i, 1..m]) for i in 1..n}"
        " {X(c[j] t[1..n, j]) X(c[j] b[j]) for j in 1..m} sqrt^((n-1)(m-1))",
        "rule r: Z(a s[1]) {P(s[i] s[i+1]) for i in 1..d+1} Z(s[d+2] b) = P(a b)",
        "rule r if even(d): Z(a s[1..d/2] t[1..d/2]) X(s[1..d/2] t[1..d/2]) = Z(a) sqrt^(2-d)",
    ],
)
def test_a_scheme_is_found_and_its_instances_hold(text):
    scheme, schema = find_scheme(rule(text), BASIC), elaborate(rule(text), 4)
    for count in (0, 3):
        arities = dict.fromkeys(schema.arities, count)
        checked = check(unfold(scheme, 4, arities))
        assert [str(checked.lhs), str(checked.rhs)] == [*map(str, schema.instance(arities))]


def test_each_lemma_of_the_library_has_its_steps():
    shelf = library(tuple(shipped_set("paper")), ("", "", "#"), True)
    case, writer = Case(shipped()["h4"], {"d": shelf.dim}, True, shipped()), Writer()
    for name in shipped_scripts():
        lemma = shelf.known[name].source
        writer.case(lemma.sides, [whole(Citation(lemma, (), shelf.dim))])
    for record in json.loads(json.dumps(writer.lemmas)):
        case.admit(record)
    assert set(case.lemmas) >= set(shipped_scripts())


@pytest.mark.parametrize(
    "text",
    [
        "mul(a[1..n] -> p) Z(p) Z() = {Z(a[i]) for i in 1..n}",
        "X(s) Z(s t a[1..n]) H(t b[1..m]) = {X(a[i]) for i in 1..n} {X(b[j]) for j in 1..m}",
    ],
)
def test_a_false_rule_has_no_scheme_even_by_induction(text):
    with pytest.raises(NoScheme):
        find_scheme(rule(f"rule r: {text}"), BASIC, work=2500)


def test_a_rule_for_one_d_gets_a_scheme_for_that_d_alone():
    qubits = rule("rule r: Z(a p q) X(p q b*) = Z(a) X(b*) sqrt^-2")
    with pytest.raises(NoScheme):
        find_scheme(qubits, BASIC, work=FIRST_WORK)
    scheme = find_scheme(qubits, BASIC, 2)
    assert check_scheme(scheme).dim == 2
    assert check(unfold(scheme, 2, {"b": 30})).verdict == "proved"
    with pytest.raises(InputError, match="claims nothing at d = 3"):
        unfold(scheme, 3, {"b": 1})


def test_only_the_chosen_rules_are_cited_whatever_their_names():
    with pytest.raises(NoScheme):
        find_scheme(shipped()["compl"], named("basic,-cy"), work=FIRST_WORK)
    own = rule(shipped()["ba1"].text.replace("ba1", "mine").replace("a[", "x["))
    assert check_scheme(find_scheme(shipped()["hopf"], [own])).assumed == (own,)


STEPS = """
lemma twice(a b): X(a s) X(s b)   # a comment
  = Z(a b) by h4

proof copy
  = H(r) H(r s) X(s u) Z(u a[1..n])
  = H(r) H(r s) {X(s a[i]) for i in 1..n}
       by push
  = right by copy-product
"""


def guided(text):
    return find_scheme(rule(COPY), BASIC, scripts=read_scripts(text, "steps.zhp"))


def test_the_steps_between_given_diagrams_are_found():
    (first, *_) = sections(guided(STEPS))
    assert [reason.split(",")[0] for reason in first.reasons] == ["push", "copy-product"]


@pytest.mark.parametrize(
    ("old", "new", "error", "message"),
    [
        ("by push", "by cy", NoScheme, "line 7: no steps were found"),
        ("Z(u a[1..n])", "Z(u a[1..n]) sqrt^3", NoScheme, r"line 6: .* times sqrt\^-3"),
        ("Z(a b) by", "Z(a b) sqrt by", NoScheme, r"line 3: .* times sqrt\^-1"),
        ("by push", "by pull", InputError, "line 7: 'pull' is no chosen rule"),
        ("by push", "by induction on k", InputError, "no induction on 'k'"),
        (STEPS, "# nothing", InputError, "no proof and no lemma"),
        ("X(s u)", "X(s u", InputError, "line 6: cannot read"),
        ("proof copy", "prove copy", InputError, "line 3"),
        ("  = Z(a b) by h4", "", InputError, "line 2: lemma twice has no line"),
    ],
)
def test_a_fault_in_the_steps_names_its_line(old, new, error, message):
    with pytest.raises(error, match=message):
        guided(STEPS.replace(old, new))


@pytest.mark.parametrize(
    ("text", "where"),
    [
        ("pow[d+12](x -> y) = pow[d](x -> y)", "at d = 11"),
        ("Z(a[1..n]) = {Z(a[i]) for i in 1..n} sqrt^(2-2*n)", "at d = 2, n = 2"),
        ("H(a[1..n]) = H(a[1..n]) sqrt^(n - n % 40)", "at d = 2, n = 40"),
        ("X(a s) X(s b) = wire(a b) sqrt^(d - d % 97)", "at d = 97"),
    ],
)
def test_a_false_instance_is_found_far_out(text, where):
    found = Look(rule(f"rule r: {text}")).further(60)
    assert str(found.instance) == where
    assert check(found.certificate).verdict == "unequal"


def test_a_lemma_that_carries_a_scheme_serves_at_any_size():
    lemma = as_lemma("one-copy", find_scheme(rule(COPY), BASIC))
    (lemma,) = parse_rules(lemma.standalone)
    lhs, rhs = elaborate(lemma, 31).instance({"n": 12})
    found = prove(parse(str(lhs)), parse(str(rhs)), [lemma], work=20_000)
    assert (found.verdict, found.checked.assumptions) == ("proved", {})
    assert set(found.checked.rules) == {"ba1", "ba2"}
    (changed,) = parse_rules(lemma.standalone.replace("mul(-> s)", "H(s)"))
    with pytest.raises(InputError, match="it proves another rule"):
        select([changed], 3)


def test_a_derivation_by_a_scheme_has_no_bound_and_is_confirmed_for_its_own_question_only():
    push, other = (elaborate(shipped()[name], 3) for name in ("push", "h"))
    status = entails(Theory.of(3, "basic"), push)
    assert (status.verdict, status.arity, status.basis) == ("derived", None, ["ba1"])
    assert is_confirmed(status, push, BASIC, 9)
    assert not is_confirmed(status, other, BASIC, 3)
    assert not is_confirmed(status, push, named("hs,ba2"), 3)
    assert not is_confirmed(status, elaborate(push.rule, 5), BASIC, 3)


@pytest.mark.parametrize("one", [shipped()["p-cycle"], shipped()["special"], rule(P_COPY)])
def test_a_picture_with_its_scalar_is_the_diagram_with_two_of_each(one):
    for section in sections(find_scheme(one, BASIC)):
        for diagram in section.diagrams:
            drawn, dots, power = picture(diagram, section.dim)
            twos = dict.fromkeys(diagram.atoms, 2)
            sqrt = value(rule(f"rule r: sqrt^({power}) = empty").lhs[0].power, twos | {"d": 4})
            bent = replace(drawn, dim=4, inputs=(), outputs=drawn.inputs + drawn.outputs, sqrt=sqrt)
            assert matrix(fuse(bent)) == matrix(concrete(diagram, twos, 4))
            assert bool(dots) == bool(diagram._replace(sqrt=()).atoms)
