"""A model in plain words, with the values that it gives the two sides of an equation."""

from html import escape

from ....calculus.models import CountingModel, Model, RingModel, TallyModel, TwistedModel
from ....calculus.numbers import Number
from ....search.stored.verdicts import Refutation
from ..runtime.shared import say
from . import canvas

_MOST_LISTED = 16


def show_model(refuted: Refutation, dim: int, key: str) -> None:
    model, found = refuted.model, refuted.difference
    rows = [("Model", model.name)]
    wires = (("Inputs", found.inputs), ("Outputs", found.outputs))
    rows += ((word, ", ".join(values)) for word, values in wires if values)
    rows += (("Left side", found.left), ("Right side", found.right))
    body = "".join(f"<tr><th>{word}</th><td>{escape(value)}</td></tr>" for word, value in rows)
    canvas.show(f'<table class="values">{body}</table>', f"{key}-model")
    root = f", with w = exp(2πi/{dim})" * ("w" in found.left + found.right)
    at = " when the wires carry the elements above" * bool(found.inputs or found.outputs)
    say(
        f"A model is another way to give each diagram a value. {_reading(model)}\n"
        f"The values of the two sides{at} are complex numbers{root}. They differ, and no rule "
        "changes a diagram's value, so no chain of rules joins the two sides."
    )


def _reading(model: Model) -> str:
    match model:
        case RingModel() if model.ring.size == 1:
            return (
                "Here a wire carries nothing, and each H-box and each sqrt is a factor of "
                f"{model.sign}. So the value tells only whether their number is even or odd."
            )
        case RingModel():
            root = Number.sqrt(model.ring.size) * model.sign
            return (
                f"Here a wire carries one of the {model.ring.size} elements of this ring, and a "
                "Z-spider makes its wires equal. An H-box multiplies the elements on its legs, "
                f"and weighs χ(product)/s. The number s = {root} is also the value of sqrt. "
                f"The character χ turns sums into products: {_character(model)}"
            )
        case TwistedModel():
            bent = "a weight for its legs that are zero" if model.reflected else "χ not additive"
            return (
                f"Here a wire carries one of the {model.ring.size} elements of a ring, and an "
                f"H-box weighs χ of the product of its legs, with {bent}: {_character(model)}"
            )
        case CountingModel():
            return (
                f"Here a wire carries nothing, and a diagram is exp(2πi·n/{model.order}). To find "
                f"n, count {model.box} for each H-box and {model.leg} for each of its legs, "
                f"{model.legless} for a box with no leg, and sqrt as a box with two legs."
            )
        case TallyModel():
            legs = "" if model.legs is None else f" and whose number of legs is {model.legs}"
            return (
                "Here a wire carries nothing, and a diagram is 2 to the number of its H-boxes "
                f"whose label is {model.label}{legs}."
            )
    return ""


def _character(model: RingModel | TwistedModel) -> str:
    pairs = [f"{x} ↦ {k}" for x, k in zip(model.elements, model.character, strict=True)]
    more = "; the certificate has the rest" * (len(pairs) > _MOST_LISTED)
    formula = f"χ(x) = exp(2πi·k/{model.ring.characteristic})"
    return f"{formula}, where x ↦ k is {', '.join(pairs[:_MOST_LISTED])}{more}."
