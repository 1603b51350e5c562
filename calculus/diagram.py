"""Diagrams: generators joined by wires, with ordered inputs and outputs."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Hashable, Iterable
from dataclasses import dataclass
from operator import itemgetter
from typing import TYPE_CHECKING, NamedTuple

from .errors import InputError, TooLarge
from .limits import MAX_DIM
from .numbers.labels import label_divisors
from .plurals import counted

KINDS = ("Z", "X", "H", "P")
_LEGS = itemgetter(1)


class Generator(NamedTuple):
    """A spider, H-box or Pauli gate. Only the legs of P are ordered.

    `label` is the canonical text of an H-box's label (see `labels`), and None for the phase-free
    box, so that equal labels are equal strings.
    """

    kind: str
    legs: tuple[int, ...]
    label: str | None = None


@dataclass(frozen=True, slots=True, repr=False)
class Diagram:
    """An immutable diagram, times (sqrt d)^`sqrt`.

    Wires are the numbers 0..wires-1, and each occurs exactly twice, the boundary included. The
    constructor trusts its caller on that; `Diagram.of` checks and renumbers. `==` compares the
    spelling: use `canonical.key` for isomorphism, and matrices for equality of meaning.

    `a >> b` is first a and then b, and `a @ b` has them side by side.

    >>> from zhx import gates
    >>> (gates.ket(3) @ gates.h(3) >> gates.cx(3)).adjoint().boundary_in_words
    '2 inputs and 1 output'
    """

    dim: int
    inputs: tuple[int, ...] = ()
    outputs: tuple[int, ...] = ()
    generators: tuple[Generator, ...] = ()
    sqrt: int = 0

    if TYPE_CHECKING:  # The package takes these from `composition`, which the checker never needs.

        def __rshift__(self, second: Diagram) -> Diagram: ...
        def __matmul__(self, second: Diagram) -> Diagram: ...
        def adjoint(self) -> Diagram: ...
        def transpose(self) -> Diagram: ...
        def substitute(self, values: object = None, /, **named: object) -> Diagram: ...

    @staticmethod
    def of(
        dim: int,
        inputs: Iterable[Hashable],
        outputs: Iterable[Hashable],
        generators: Iterable[tuple[str, Iterable[Hashable], str | None]],
        sqrt: int = 0,
    ) -> Diagram:
        """A diagram from wires with any names, and (kind, legs, canonical label) triples."""
        check_dim(dim)
        number: dict[Hashable, int] = {}
        ends: Counter[int] = Counter()

        def numbered(names: Iterable[Hashable]) -> tuple[int, ...]:
            wires = tuple(number.setdefault(name, len(number)) for name in names)
            ends.update(wires)
            return wires

        ins, outs = numbered(inputs), numbered(outputs)
        made = tuple(Generator(kind, numbered(legs), label) for kind, legs, label in generators)
        for generator in made:
            check_generator(generator.kind, len(generator.legs), generator.label is not None)
        for name, wire in number.items():
            if ends[wire] != 2:
                raise InputError(f"wire {name!r} must have two ends, but has {ends[wire]}")
        return Diagram(int(dim), ins, outs, made, sqrt)

    @property
    def legs(self) -> int:
        return sum(map(len, map(_LEGS, self.generators)))

    @property
    def wires(self) -> int:
        return (self.legs + len(self.inputs) + len(self.outputs)) // 2

    @property
    def size(self) -> int:
        """The number of generators plus the number of their legs."""
        return len(self.generators) + self.legs

    @property
    def boundary_in_words(self) -> str:
        return f"{counted(len(self.inputs), 'input')} and {counted(len(self.outputs), 'output')}"

    @property
    def phase_free(self) -> bool:
        return all(generator.label is None for generator in self.generators)

    @property
    def nonzero(self) -> frozenset[str]:
        """The symbols that a label divides by. The diagram has a value where none is 0."""
        labels = {generator.label for generator in self.generators if generator.label}
        return frozenset().union(*map(label_divisors, labels))

    def __str__(self) -> str:
        name = [f"w{wire}" for wire in range(self.wires)]
        for side, wires in (("o", self.outputs), ("i", self.inputs)):
            for position, wire in enumerate(wires):
                name[wire] = f"{side}{position}"
        lines = [f"dim {self.dim}"]
        if nonzero := self.nonzero:
            lines.append(" ".join(["nonzero", *sorted(nonzero)]))
        for word, wires in (("in", self.inputs), ("out", self.outputs)):
            if wires:
                lines.append(" ".join([word, *(name[wire] for wire in wires)]))
        named = name.__getitem__
        terms = [spelled(generator, named) for generator in self.generators]
        if self.sqrt:
            terms.append("sqrt" if self.sqrt == 1 else f"sqrt^{self.sqrt}")
        lines += (" ".join(terms[start : start + 6]) for start in range(0, len(terms), 6))
        return "\n".join(lines) + "\n"

    def __repr__(self) -> str:
        return f"parse({'; '.join(str(self).splitlines())!r})"


def spelled(generator: Generator, name: Callable[[int], str]) -> str:
    """A generator as `.zh` text."""
    kind, legs, label = generator
    head = kind if label is None else f"{kind}[{label}]"
    return f"{head}({' '.join(map(name, legs))})"


def check_dim(dim: int) -> None:
    if not hasattr(dim, "__index__"):
        raise InputError(f"the dimension must be a whole number, not {dim!r}")
    if dim < 2:
        raise InputError(f"the dimension must be at least 2, not {dim}")
    if dim > MAX_DIM:
        raise TooLarge(f"the dimension {dim} is past the limit of {MAX_DIM}")


def check_generator(kind: str, arity: int, labelled: bool) -> None:
    if kind not in KINDS:
        raise InputError(f"unknown generator {kind[:40]!r}: the generators are Z, X, H and P")
    if kind == "P" and arity != 2:
        raise InputError(f"P has exactly two legs, not {arity}")
    if labelled and kind != "H":
        raise InputError(f"only an H-box takes a label, not {kind}")


def require_diagrams(*values: object) -> None:
    """Refuse what a notebook may pass by mistake, and say what makes a diagram of it."""
    for value in values:
        if not isinstance(value, Diagram):
            package = type(value).__module__.partition(".")[0]
            maker = f"from_{package}" if package in ("cirq", "pyzx", "qiskit") else "parse or load"
            raise InputError(f"expected a diagram, not {type(value).__name__}: use {maker} first")
