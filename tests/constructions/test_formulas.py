import random

import pytest
from statements import mapping, strings, tabulated

from zhx.calculus.errors import InputError
from zhx.calculus.semantics import matrix
from zhx.constructions.formulas import formula_of, polynomial_of, pseudobinary
from zhx.constructions.polynomials import expanded, polynomial_diagram
from zhx.constructions.syntax import parse_expression
from zhx.loaders import load


def random_term(rng, depth):
    """Text, and Python's own arithmetic for it."""
    if depth == 0 or rng.random() < 0.2:
        k, c = rng.randrange(4), rng.randrange(12)
        return ("xyz"[k], lambda v: v[k]) if k < 3 else (str(c), lambda v: c)
    (s, f), (t, g), k = random_term(rng, depth - 1), random_term(rng, depth - 1), rng.randrange(9)
    return rng.choice(
        [
            (f"({s} + {t})", lambda v: f(v) + g(v)),
            (f"({s} - {t})", lambda v: f(v) - g(v)),
            (f"({s} * {t})", lambda v: f(v) * g(v)),
            (f"(-{s})", lambda v: -f(v)),
            (f"({s}^{k})", lambda v: f(v) ** k),
        ]
    )


def random_formula(rng, d, depth):
    if depth == 0 or rng.random() < 0.2:
        (s, f), (t, g), equal = random_term(rng, 1), random_term(rng, 1), rng.random() < 0.6
        return f"{s} {'=' if equal else '!='} {t}", lambda v: ((f(v) - g(v)) % d == 0) == equal
    (s, f), (t, g) = random_formula(rng, d, depth - 1), random_formula(rng, d, depth - 1)
    return rng.choice(
        [
            (f"({s} and {t})", lambda v: f(v) and g(v)),
            (f"({s} or {t})", lambda v: f(v) or g(v)),
            (f"not ({s})", lambda v: not f(v)),
        ]
    )


def values(expression, d):
    return [expression.at(dict(zip("xyz", v, strict=True)), d) for v in strings(d, 3)]


@pytest.mark.parametrize("d", [2, 3, 5, 7])
def test_the_roots_are_the_solutions(d):
    rng = random.Random(d)
    for _ in range(15):
        text, holds = random_formula(rng, d, 2)
        formula, truth = parse_expression(text), [holds(v) for v in strings(d, 3)]
        polynomial = polynomial_of(formula, d)
        assert [value == 0 for value in values(polynomial, d)] == truth
        assert values(parse_expression(str(formula)), d) == truth
        assert values(parse_expression(str(polynomial)), d) == values(polynomial, d)


@pytest.mark.parametrize("d", [2, 3, 5, 7])
def test_polynomial_diagrams(d):
    rng = random.Random(d)
    for _ in range(20):
        text, f = random_term(rng, 3)
        polynomial, expected = parse_expression(text), [f(v) % d for v in strings(d, 3)]
        diagram = polynomial_diagram(polynomial, d, "xyz")
        assert diagram.phase_free
        assert matrix(diagram) == mapping(d, 3, 1, lambda *v, f=f: [f(v)])
        assert values(parse_expression(str(polynomial)), d) == expected
        assert values(expanded(polynomial, d), d) == expected


@pytest.mark.parametrize("d", [2, 3, 5, 7])
@pytest.mark.parametrize("r", ["0", "w", "a+1"])
def test_pseudobinary_matrices(d, r):
    rng = random.Random(f"{d}{r}")
    cases = [("true", lambda v: True), ("false", lambda v: False)]
    for text, holds in cases + [random_formula(rng, d, 2) for _ in range(8)]:
        diagram = pseudobinary(parse_expression(text), d, "xy", "z", r)
        assert diagram.phase_free == (r != "a+1")
        assert matrix(diagram) == tabulated(d, 2, 1, lambda x, y, f=holds: 1 if f(x + y) else r)


def test_the_papers_example():
    polynomial = polynomial_of(parse_expression("y = x or y = x + 1"), 5)
    assert expanded(polynomial, 5) == expanded(parse_expression("y^2 + (-2x-1)*y + x^2 + x"), 5)
    assert str(expanded(parse_expression("x^5 - x"), 5)) == "0"


@pytest.mark.parametrize("d", [3, 5, 7])
def test_the_papers_figures(real_files, d):
    for name, text in (("p0", "x^2 + x"), ("p1", "-2x - 1"), ("pR", "(x - y)*(x + 1 - y)")):
        figure = load(real_files / "paper" / f"{name}.tikz", d)
        assert matrix(polynomial_diagram(parse_expression(text), d)) == matrix(figure)


@pytest.mark.parametrize("d", [2, 3, 5])
def test_the_formula_of_a_set(d):
    rng = random.Random(d)
    for share in (0, 0.1, 0.5, 0.9, 1):
        inside = {v: rng.random() < share for v in strings(d, 3)}
        formula = formula_of([v for v in inside if inside[v]], "xyz", d)
        assert values(formula, d) == list(inside.values())


def test_a_repeated_subterm_is_written_once():
    once, twice = (parse_expression(t) for t in ("(x+y+z)*x", "(x+y+z)*x*(x+y+z)"))
    sums = [[g.kind for g in polynomial_diagram(p, 5).generators].count("X") for p in (once, twice)]
    assert sums == [2, 2]


@pytest.mark.parametrize(
    ("text", "meaning"),
    [
        ("¬x≠0 ∧ y==1 ∨ z = 2", "((not (not x = 0)) and y = 1) or z = 2"),
        ("-x^2 + 2y**3", "(-(x^2)) + (2*(y^3))"),
        ("x - y - z", "(x - y) - z"),
        ("\ufefforx = nota\r\n", "(orx) = (nota)"),
    ],
)
def test_precedence_and_spellings(text, meaning):
    assert parse_expression(text) == parse_expression(meaning)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "ends too soon"),
        ("x = (y", "ends too soon"),
        ("x < 2", "cannot read '< 2'"),
        ("x = y = z", "cannot read '= z'"),
        ("x^y = 1", "cannot read 'y = 1'"),
        ("x or y = 1", "'x' is a number"),
        ("(x = 1) + 2", "is a formula"),
        ("x + 1", "where a formula"),
        ("not " * 5000 + "x = 1", "nested deeper"),
        ("x = " + "1" * 5000, "1,000 digits"),
        ("x = q", "'q' is neither"),
    ],
    ids=lambda text: text[:16],
)
def test_bad_formulas(text, message):
    with pytest.raises(InputError, match=message):
        pseudobinary(parse_expression(text), 3, "xyz")


def test_d_must_be_prime():
    with pytest.raises(InputError, match="9 is not prime"):
        pseudobinary(parse_expression("x = 1"), 9)
