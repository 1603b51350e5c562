"""The paper's constructions, from Python values. Each gives a diagram with exactly that matrix.

>>> import zhx
>>> zhx.matrix(zhx.build.polynomial("x + y", 3)) == zhx.matrix(zhx.build.named("add", 3))
True
"""

from collections.abc import Iterable, Sequence
from operator import index
from typing import Any

from ..calculus.diagram import Diagram
from ..calculus.errors import InputError
from ..calculus.numbers.labels import label_value
from ..calculus.numbers.values import spelled_value
from ..calculus.semantics.matrices import Matrix
from . import catalogue, formulas, polynomials, postselection, reversible, successor, universality
from .dimensions import need_prime
from .requests import matrix_of
from .syntax import parse_expression
from .zx import zx_of


def named(name: str, dim: int) -> Diagram:
    """A ready construction, such as "successor". A wrong name is refused with the list of all."""
    return catalogue.construction(name).build(dim)


def matrix(
    rows: Matrix | Iterable[Iterable[object]], dim: int, phase_free: bool = False
) -> Diagram:
    """Any matrix, whose entries are numbers or text such as "1 + w". Rows are outputs.

    To be `phase_free`, its entries must lie in Z[w], and d must be a power of a prime.
    """
    if not isinstance(rows, Matrix):
        # A SymPy matrix iterates over its entries, and not over its rows.
        listed: Any = rows.tolist() if hasattr(rows, "tolist") else rows  # pyright: ignore[reportAttributeAccessIssue]
        rows = matrix_of([*map(_row, listed)], dim)
    elif rows.dim != dim:
        raise InputError(f"the matrix has d = {rows.dim}, not d = {dim}")
    return universality.matrix_diagram(rows, phase_free)


def _row(row: object) -> list[str]:
    if isinstance(row, str) or not isinstance(row, Iterable):
        raise InputError("a matrix is a list of rows, and each row is a list of entries")
    return [*map(spelled_value, row)]


def permutation(images: Iterable[int], dim: int) -> Diagram:
    """The permutation with these images of 0..d^n-1, from |0>-controlled X gates, for odd d."""
    return reversible.permutation_circuit(dim, [*map(index, images)]).diagram()


def polynomial(text: str, dim: int, inputs: Sequence[str] | None = None) -> Diagram:
    """The map from |x, y, ...> to the value of a polynomial, for prime d."""
    return polynomials.polynomial_diagram(parse_expression(text), dim, inputs)


def formula(
    text: str,
    dim: int,
    inputs: Sequence[str] | None = None,
    outputs: Sequence[str] = (),
    r: object = 0,
) -> Diagram:
    """1 where a formula such as "y = x or y = x + 1" holds, and r elsewhere, for prime d."""
    return formulas.pseudobinary(parse_expression(text), dim, inputs, outputs, spelled_value(r))


def label(r: object, dim: int) -> Diagram:
    """The state (1, r, r^2, ...) with no label, for r in Z[w] and prime d."""
    need_prime(dim, "a phase-free H(r)")
    return successor.label_state(label_value(spelled_value(r), dim), dim)


def normal_form(diagram: Diagram, phase_free: bool = False) -> Diagram:
    """The one diagram that is built from this one's matrix, for prime d. It has no proof."""
    return universality.normal_form(diagram, phase_free)


def circuit(diagram: Diagram) -> Diagram:
    """A phase-free diagram as a postselected circuit of H and |0>-controlled X, for odd d."""
    return postselection.circuit_of(diagram).diagram()


def zx(diagram: Diagram) -> Diagram:
    """The translation to the ZX-calculus, with each phase written as labelled boxes."""
    return zx_of(diagram).diagram()
