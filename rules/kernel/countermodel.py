"""The certificate that a true equation has no derivation: a model of the rules that breaks it."""

from collections.abc import Iterable, Mapping
from typing import NamedTuple

from ...calculus.diagram import Diagram
from ...calculus.errors import InputError
from ...calculus.fused import fuse
from ...calculus.models import (
    Model,
    RingModel,
    agree_up_to_sqrt,
    differ_up_to_scalar,
    model_from_json,
)
from ...calculus.numbers import Number
from ...calculus.semantics import matrix
from ..language.elaboration import elaborate
from ..language.shipped import is_shipped
from ..language.syntax import Rule
from . import certificate as form
from .certificate import Certificate
from .claim import Checked, stated_rules
from .entries import afford
from .satisfaction import rules_hold
from .step import Invalid


class Difference(NamedTuple):
    """An entry at which two diagrams differ in a model: the values of the wires, and of each.

    Where a wire has just one value, none is listed.
    """

    inputs: list[str]
    outputs: list[str]
    left: str
    right: str

    def __str__(self) -> str:
        sides = (("inputs", self.inputs), ("outputs", self.outputs))
        at = " and ".join(f"{word} ({', '.join(values)})" for word, values in sides if values)
        return f"{f'at {at} ' if at else ''}the left side is {self.left} and the right {self.right}"


def difference(model: Model, lhs: Diagram, rhs: Diagram) -> Difference | None:
    left, right = model.value(fuse(lhs)), model.value(fuse(rhs))
    # The two numbers are compared as well, so that the verdict rests on no one routine.
    if (entry := left.first_difference(right)) is None or left[entry] == right[entry]:
        return None
    names, base = model.elements, len(model.elements)

    def values(index: int, wires: int) -> list[str]:
        places = reversed(range(wires)) if base > 1 else ()
        return [names[index // base**place % base] for place in places]

    wires = values(entry[1], len(lhs.inputs)), values(entry[0], len(lhs.outputs))
    # In the text, w is the root of order d, as everywhere, whatever the size of the ring.
    return Difference(*wires, *(str(Number(side[entry].terms, lhs.dim)) for side in (left, right)))


def certify(
    lhs: Diagram, rhs: Diagram, rules: Iterable[Rule], model: Model, any_sqrt: bool = False
) -> Certificate:
    """The file's content, unchecked. `any_sqrt` claims that no power of `sqrt` would help."""
    rules = list(rules)
    assumptions = {rule.name: rule.standalone for rule in rules if not is_shipped(rule)}
    stated = {"rules": [rule.name for rule in rules], "assumptions": assumptions}
    claim = {"any_sqrt": any_sqrt, "model": model.to_json()}
    return form.heading("underivable", lhs, rhs) | stated | claim


def verify(certificate: Certificate, lhs: Diagram, rhs: Diagram) -> Checked:
    """The equation is true, the rules hold in the model, and the equation fails there.

    The verdict is only `open` if some rule is not shown to hold there at every arity.
    """
    afford(fuse(lhs), fuse(rhs))
    if matrix(lhs) != matrix(rhs):
        raise Invalid("the equation is false: the two diagrams have different matrices")
    try:
        model = model_from_json(certificate.get("model"), lhs.dim)
    except InputError as error:
        raise Invalid(f"the model: {error.cause}") from None

    rules = stated_rules(certificate)
    schemas = [schema for rule in rules.values() if (schema := elaborate(rule, lhs.dim))]
    holding = rules_hold(model, schemas, lhs.dim)
    if holding.fault:
        raise Invalid(holding.fault)

    if (found := difference(model, lhs, rhs)) is None:
        raise Invalid("the equation holds in the model")
    any_sqrt, any_scalar = (certificate.get(key, False) for key in ("any_sqrt", "any_scalar"))
    if type(any_sqrt) is not bool or type(any_scalar) is not bool:
        raise Invalid("'any_sqrt' and 'any_scalar' must be true or false")
    if any_scalar and not differ_up_to_scalar(model, fuse(lhs), fuse(rhs)):
        raise Invalid("the sides are not shown to differ in the model by more than a factor")
    if any_sqrt and agree_up_to_sqrt(model, fuse(lhs), fuse(rhs)):
        raise Invalid("the equation holds in the model with another power of sqrt")

    # A ring's name is the file's word, so the remark goes by the tables.
    size = len(model.elements)
    where = f"a ring of {size} element{'s' * (size > 1)}" if isinstance(model, RingModel) else None
    caveat = _caveat(holding.bounded)
    remark = f"the rules hold in the model ({where or model.name}){caveat}, but {found}"
    remark += ", and no power of sqrt mends that" * any_sqrt
    remark += ", and no closed diagram beside either side mends that" * any_scalar
    assumptions = {name: rule.standalone for name, rule in rules.items() if not is_shipped(rule)}
    if caveat:
        remark += ". That rules out only the derivations that stay within those arities"
    verdict = "underivable" if holding.shown else "open"
    return Checked(verdict, lhs, rhs, tuple(rules), assumptions, remark=remark)


def _caveat(bounded: Mapping[str, int]) -> str:
    """The words for rules that were checked only up to some arity."""
    return "".join(f", {name} only up to arity {most}" for name, most in sorted(bounded.items()))
