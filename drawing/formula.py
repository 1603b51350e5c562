"""A diagram as a sum over paths, in plain text and in LaTeX."""

import re
from collections import Counter
from collections.abc import Callable, Mapping
from typing import NamedTuple

from ..calculus.diagram import Diagram
from ..calculus.errors import TooLarge
from ..calculus.fused import fuse
from ..calculus.numbers.labels import label_symbols, label_value
from ..prover.sums.lemmas import Legs
from ..prover.sums.reduction import dependent, reduce
from ..prover.sums.sums import Polynomial, Sum
from ..rules.language.arithmetic import is_prime

MAX_REDUCTION_WORK = 1_000_000


class Formula(NamedTuple):
    """What a diagram does to a basis state. Variables range over 0..d-1, and w = exp(2 pi i/d)."""

    text: str
    latex: str

    def _repr_latex_(self) -> str:
        return f"$$ {self.latex} $$"


class _PathSum(NamedTuple):
    """The parts of a formula. A variable that is no input is summed."""

    dim: int
    sqrt: int
    inputs: list[int]
    summed: list[int]
    phase: Polynomial
    labelled: Counter[tuple[Legs, str]]
    outputs: list[Polynomial]


def formula(diagram: Diagram, reduced: bool = False) -> Formula:
    """The sum over paths, with a variable for each Z-spider of the fused diagram.

    With `reduced`, each variable that a constraint fixes is put in first.

    >>> from zhx import parse
    >>> print(formula(parse("in a; out b; H(a b)", 3)).text)
    |x1> -> sqrt(3)^-1 * sum_{y1} w^(x1*y1) |y1>
    >>> print(formula(parse("in a; out b; P(a b)", 3), reduced=True).text)
    |x1> -> |x1 + 1>
    """
    paths = _path_sum(diagram, reduced)
    taken = set[str]().union(*(label_symbols(label) for _, label in paths.labelled))
    letters = _free_name("x", taken), _free_name("y", taken)
    return Formula(_written(paths, letters, _TEXT), _written(paths, letters, _LATEX))


def _path_sum(diagram: Diagram, reduced: bool) -> _PathSum:
    left = MAX_REDUCTION_WORK + 20 * diagram.size

    def spend(amount: int) -> None:
        nonlocal left
        if (left := left - amount) < 0:
            raise TooLarge("the reduced formula grows past the limit on size; ask for it unreduced")

    total = Sum(fuse(diagram), reduced and is_prime(diagram.dim), spend=spend)
    if reduced:
        reduce(total)
    split, weight, terms = len(diagram.inputs), total.weight, dict(total.terms)
    inputs, values = total.boundary[:split], dict[int, Polynomial]()
    variables = set(total.at).difference(inputs)
    held = {v for legs, _ in total.labelled for v in legs}
    for y in sorted(total.at) if reduced else ():
        # The sum over y of w^(y (z - F)) is d if the output z is F, and 0 otherwise.
        z = dependent(total, cofactor := total.cofactor(y))
        if cofactor and z in variables and z not in held and len(total.at[z]) == 1:
            inverse = pow(cofactor.pop((z,)), -1, total.dim)
            values[z] = {legs: -c * inverse for legs, c in cofactor.items()}
            variables -= {y, z}
            weight += 2
            for legs in total.at[y]:
                del terms[legs]
    outputs = [values.get(z, {(z,): 1}) for z in total.boundary[split:]]
    labelled = Counter({(legs, str(label)): n for (legs, label), n in total.labelled.items()})
    return _PathSum(total.dim, weight, inputs, sorted(variables), terms, labelled, outputs)


def _free_name(letter: str, symbols: set[str]) -> str:
    """The letter, doubled as often as it takes for its variables to differ from the symbols."""
    while any(re.fullmatch(rf"{letter}_?[0-9]+", symbol) for symbol in symbols):
        letter += letter[0]
    return letter


class _Style(NamedTuple):
    variable: str
    power: str
    times: str
    ket: str
    arrow: str
    sqrt: str
    sum: str
    phase: str
    modulo: str
    bracket: str
    label: Callable[[str, int], str]


_TEXT = _Style(
    variable="{}{}",
    power="{}^{}",
    times="*",
    ket="|{}>",
    arrow="->",
    sqrt="sqrt({})",
    sum="sum_{{{}}}",
    phase="w^({})",
    modulo="({} mod {})",
    bracket="({})",
    label=lambda label, dim: label,
)
_LATEX = _Style(
    variable="{}_{{{}}}",
    power="{}^{{{}}}",
    times=" ",
    ket=r"|{}\rangle",
    arrow=r"\mapsto",
    sqrt=r"\sqrt{{{}}}",
    sum=r"\sum_{{{}}}",
    phase=r"\omega^{{{}}}",
    modulo=r"{} \bmod {}",
    bracket=r"\left({}\right)",
    label=lambda label, dim: label_value(label, dim).latex(),
)


def _written(paths: _PathSum, letters: tuple[str, str], style: _Style) -> str:
    dim = paths.dim
    given = [style.variable.format(letters[0], k + 1) for k in range(len(paths.inputs))]
    name: dict[int, str] = {}
    factors = []
    for variable, own in zip(paths.inputs, given, strict=True):
        if name.setdefault(variable, own) != own:
            factors.append(f"[{own} = {name[variable]}]")
    name |= {v: style.variable.format(letters[1], k) for k, v in enumerate(paths.summed, 1)}
    place = {variable: k for k, variable in enumerate(name)}

    def raised(base: str, power: int | str) -> str:
        return base if power == 1 else style.power.format(base, power)

    def monomial(legs: Legs) -> list[str]:
        return [raised(name[v], k) for v, k in Counter(sorted(legs, key=place.__getitem__)).items()]

    def polynomial(terms: Mapping[Legs, int]) -> str:
        text = ""
        for legs in sorted(terms, key=lambda m: (not m, len(m), sorted(map(place.__getitem__, m)))):
            c = terms[legs] % dim
            sign, size = ("-", dim - c) if 2 * c > dim else ("+", c)
            number = [str(size)] * (size > 1 or not legs)
            text += f" {sign} {style.times.join(number + monomial(legs))}"
        return "-" + text[3:] if text.startswith(" -") else text[3:] or "0"

    if paths.phase:
        factors.append(style.phase.format(polynomial(paths.phase)))
    for (legs, label), copies in paths.labelled.items():
        base = style.label(label, dim)
        base = base if base.isalnum() else style.bracket.format(base)
        exponent = style.times.join(monomial(legs))
        exponent = style.modulo.format(exponent, dim) if len(legs) > 1 else exponent
        factors += [raised(base, exponent or 1)] * copies
    product = " * " if style is _TEXT else r" \cdot "
    ket = [style.ket.format(", ".join(map(polynomial, paths.outputs)))] if paths.outputs else []
    body = " ".join([product.join(factors), *ket]).strip()
    if paths.summed:
        body = f"{style.sum.format(', '.join(name[v] for v in paths.summed))} {body or 1}"
    if paths.sqrt:
        scalar = raised(style.sqrt.format(dim), paths.sqrt)
        body = scalar + (product if factors or paths.summed else " " * bool(body)) + body
    start = f"{style.ket.format(', '.join(given))} {style.arrow} " if given else ""
    return start + (body or "1")
