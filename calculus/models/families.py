"""The families of models, which docs/models.md defines.

A model reads only the fused form, and `sqrt` is an invertible number in it. So `zs`, `id` and the
definitions of X and P hold in every model, at all arities. Only a tally looks at labels.
"""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cache, lru_cache
from itertools import islice, product
from typing import Any

from ..clock import tick
from ..errors import InputError, quoted
from ..fused import Box, Fused
from ..numbers import Number
from ..numbers.arrays import coefficients
from ..numbers.labels import canonical_label
from ..semantics.matrices import Matrix
from .character_sums import MAX_WORK, character_sum
from .rings import Character, Ring
from .twisted import TwistedModel

MAX_COUNTING_ORDER = 12
_MOST_ENTRIES_SCANNED = 4096

# The two signs share their sums, as do all powers of `sqrt`.
_sum = lru_cache(maxsize=256)(character_sum)


@dataclass(frozen=True, eq=False)
class RingModel:
    """Wires range over a ring, a box is chi(product)/s, and `sqrt` is s = sign * sqrt(size)."""

    ring: Ring
    character: Character
    sign: int

    def __post_init__(self) -> None:
        if fault := self.ring.fault(self.character):
            raise InputError(fault)
        if type(self.sign) is not int or abs(self.sign) != 1:
            raise InputError("the 'sign' of a model is 1 or -1")

    @property
    def elements(self) -> list[str]:
        return self.ring.elements

    @property
    def name(self) -> str:
        characters, size = self.ring.characters, self.ring.size
        which = f", character {characters.index(self.character) + 1}" * (len(characters) > 1)
        return f"{self.ring.name}{which}, s = {Number.sqrt(size) * self.sign}"

    def value(self, fused: Fused, work: int = MAX_WORK) -> Matrix:
        tick()
        power = fused.sqrt - len(fused.boxes)
        sign = self.sign if power % 2 else 1
        if self.ring.size == 1:
            return _root(0 if sign > 0 else 1, 2)
        plain = replace(fused, sqrt=0, boxes=tuple(Box(box.legs) for box in fused.boxes))
        terms, array, scale = _sum(plain, self.ring, self.character, work)
        shape = len(fused.inputs), len(fused.outputs)
        return Matrix(self.ring.size, *shape, terms, sign * array, power, scale)

    def to_json(self) -> dict[str, Any]:
        ring = self.ring
        head = {"family": "ring", "name": ring.name, "elements": ring.elements}
        tables = {"add": ring.add.tolist(), "mul": ring.mul.tolist()}
        return head | tables | {"character": list(self.character), "sign": self.sign}


@dataclass(frozen=True)
class CountingModel:
    """A wire has one value, and a diagram is a root of unity that counts its parts.

    With z = exp(2 pi i/order), a box with k > 0 legs is z^(box + k*leg), the box with none is
    z^legless, and `sqrt` is the box with two.
    """

    order: int
    box: int
    leg: int
    legless: int

    def __post_init__(self) -> None:
        numbers = (self.order, self.box, self.leg, self.legless)
        if any(type(n) is not int for n in numbers) or not 1 <= self.order <= MAX_COUNTING_ORDER:
            raise InputError(
                f"a counting model has an 'order' from 1 to {MAX_COUNTING_ORDER}, "
                "and whole numbers 'box', 'leg' and 'legless'"
            )

    @property
    def elements(self) -> list[str]:
        return ["*"]

    @property
    def name(self) -> str:
        weights = f"box {self.box}, leg {self.leg}, legless box {self.legless}"
        return f"a count modulo {self.order} ({weights})"

    def value(self, fused: Fused, work: int = MAX_WORK) -> Matrix:
        turns = fused.sqrt * (self.box + 2 * self.leg)
        for box in fused.boxes:
            turns += self.box + len(box.legs) * self.leg if box.legs else self.legless
        return _root(turns % self.order, self.order)

    def to_json(self) -> dict[str, Any]:
        weights = {"box": self.box, "leg": self.leg, "legless": self.legless}
        return {"family": "counting", "order": self.order} | weights


@dataclass(frozen=True)
class TallyModel:
    """A wire has one value, and a diagram is 2 to the number of its boxes with this label.

    With `legs`, only boxes with so many legs count. The label is canonical, and is not w.
    """

    label: str
    legs: int | None = None

    @property
    def elements(self) -> list[str]:
        return ["*"]

    @property
    def name(self) -> str:
        legs = "" if self.legs is None else f" and {self.legs} leg{'s' * (self.legs != 1)}"
        return f"a tally of the boxes with the label {self.label}{legs}"

    def value(self, fused: Fused, work: int = MAX_WORK) -> Matrix:
        boxes = (box for box in fused.boxes if self.legs in (None, len(box.legs)))
        return Matrix.of(2, [[2 ** sum(box.label == self.label for box in boxes)]])

    def to_json(self) -> dict[str, Any]:
        return {"family": "tally", "label": self.label, "legs": self.legs}


Model = RingModel | CountingModel | TallyModel | TwistedModel


def agree_up_to_sqrt(model: Model, a: Fused, b: Fused, work: int = MAX_WORK) -> bool:
    """Whether a = sqrt^k b in the model, for some k."""
    left = model.value(a, work)
    if len(model.elements) == 1:
        powers = range(model.order if isinstance(model, CountingModel) else 2)
        return any(left == model.value(replace(b, sqrt=b.sqrt + k)) for k in powers)
    negative = isinstance(model, RingModel) and model.sign < 0
    # Here |s| > 1, so only one k can serve. Multiplying by s^k flips the sign for odd k at most.
    for shift in (0, 1) if negative else (0,):
        k = left.sqrt_ratio(model.value(replace(b, sqrt=b.sqrt + shift), work))
        if k is not None and not (negative and k % 2):
            return True
    return False


def differ_up_to_scalar(model: Model, a: Fused, b: Fused, work: int = MAX_WORK) -> bool:
    """Whether two entries are found which show that, in the model, a is no multiple of b.

    A closed diagram is a number in every model, so none that is put beside b can then mend it.
    """
    left, right = model.value(a, work), model.value(b, work)
    if (entry := left.first_difference(right)) is None:
        return False
    others = islice(product(range(left.shape[0]), range(left.shape[1])), _MOST_ENTRIES_SCANNED)
    return any(left[entry] * right[other] != left[other] * right[entry] for other in others)


def model_from_json(data: Any, dim: int | None = None) -> Model:
    """The model that `to_json` wrote, with every premise checked."""
    models = models_from_json(data, dim)
    if data.get("family", "ring") == "ring" and not {"character", "sign"} <= data.keys():
        raise InputError("the model must give its 'character' and its 'sign'")
    return models[0]


def models_from_json(data: Any, dim: int | None = None) -> list[Model]:
    """The same, but a ring with no character or sign stands for all that it admits."""
    if not isinstance(data, dict):
        raise InputError("a model is a JSON object, with the tables 'add' and 'mul' of a ring")
    family = data.get("family", "ring")
    if family == "counting":
        numbers: list[Any] = [data.get(key) for key in ("order", "box", "leg", "legless")]
        return [CountingModel(*numbers)]
    if family == "tally":
        label, legs = data.get("label"), data.get("legs")
        if type(label) is not str or not (legs is None or type(legs) is int):
            raise InputError("a tally has a 'label', as text, and may have a number of 'legs'")
        if (label := canonical_label(label, dim) if dim else label) is None:
            raise InputError("a tally cannot count the label w, which is the phase-free box")
        return [TallyModel(label, legs)]
    if family not in ("ring", "twisted"):
        known = "ring, counting, tally or twisted"
        raise InputError(f"{quoted(str(family))} is no family of models: {known}")
    name = data.get("name") or "a ring"
    name = " ".join(name.split()) if isinstance(name, str) else None
    if not name or not name.isprintable() or len(name) > 200:
        raise InputError("the 'name' of a model is one short line of text")
    ring = Ring(name, data.get("add"), data.get("mul"), data.get("elements"))
    if not isinstance(data.get("character", []), list):
        raise InputError("a 'character' is a list of whole numbers")
    if family == "twisted":
        return [TwistedModel(ring, tuple(data.get("character", [])), data.get("reflected", False))]
    characters = [tuple(data["character"])] if "character" in data else ring.characters
    if not characters:
        raise InputError("every character of this ring is trivial on some nonzero ideal")
    signs = [data["sign"]] if "sign" in data else [1, -1]
    return [RingModel(ring, character, sign) for character in characters for sign in signs]


@cache
def _root(turns: int, order: int) -> Matrix:
    """The value of a diagram where wires have one value. Its `dim` is of no account."""
    terms, array, _ = coefficients([Number.root(turns, order)])
    return Matrix(2, 0, 0, terms, array)
