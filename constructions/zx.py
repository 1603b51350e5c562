"""Qudit ZX diagrams with vector phases, and the translations into them."""

from __future__ import annotations

import xml.etree.ElementTree as ET
from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from fractions import Fraction
from itertools import combinations
from math import comb

from ..calculus.builder import Builder
from ..calculus.diagram import Diagram, Generator
from ..calculus.errors import InputError
from ..calculus.numbers import Number
from ..calculus.numbers.labels import label_of
from .circuit import Circuit, Gate, apply_gate, merged
from .dimensions import need_prime
from .postselection import need_phase_free

Phases = tuple[Fraction, ...]


@dataclass(frozen=True)
class ZX:
    """A diagram of Z-spiders, X-spiders and Fourier gates, where Z-spiders may have phases.

    `phases[g]` is (a_1, ..., a_(d-1)) where generator g is w^(a_x) if all its legs are x.
    """

    skeleton: Diagram
    phases: Mapping[int, Phases]

    def diagram(self) -> Diagram:
        """A labelled ZH diagram with the same matrix: evaluate that."""
        skeleton, dim = self.skeleton, self.skeleton.dim
        builder = Builder(dim)
        builder.sqrt, wire = skeleton.sqrt, builder.variables(skeleton.wires)

        def root(a: Fraction) -> str | None:
            return label_of(Number.root(a.numerator, a.denominator * dim), dim)

        for g, (kind, legs, _) in enumerate(skeleton.generators):
            xs, phases = [wire[leg] for leg in legs], self.phases.get(g, ())
            if phases:
                xs.append(builder.variable())
                builder.weigh(root(phases[0]), xs[-1])
            # The box above gives the linear part, and one for each level gives what is left.
            for level, a in enumerate(phases, 1):
                if rest := (a - level * phases[0]) % dim:
                    builder.weigh(root(rest), builder.is_zero(builder.shift(xs[-1], -level)))
            builder.put(kind, xs)
        inputs, outputs = skeleton.inputs, skeleton.outputs
        return builder.diagram([wire[w] for w in inputs], [wire[w] for w in outputs])

    def outline(self) -> Diagram:
        """For drawing only: each spider with phases is a box, labelled with their text."""
        generators = (
            Generator("H", x.legs, _text(self.phases[g])) if g in self.phases else x
            for g, x in enumerate(self.skeleton.generators)
        )
        return replace(self.skeleton, generators=tuple(generators))

    def svg(self) -> str:
        from ..drawing.svg import svg

        space = "http://www.w3.org/2000/svg"
        ET.register_namespace("", space)
        picture = ET.fromstring(svg(self.outline()))
        # Only a labelled box has a group of its own.
        for box in picture.iterfind("g[@class='generators']/g/rect", {"": space}):
            box.attrib.update({"class": "Z", "fill": "#b5eeb0", "rx": "9"})
        return ET.tostring(picture, encoding="unicode")

    def __str__(self) -> str:
        """As `.zh` text, but for Z[a_1,...](legs)."""
        return str(self.outline()).replace("H[", "Z[")


def _text(phases: Phases) -> str:
    return ",".join(map(str, phases))


class _Writer(Builder):
    """Until the end, a spider with phases is a box whose label is their text."""

    def spider(self, exponent: Callable[[int], Fraction | int], *xs: int) -> None:
        phases = tuple(Fraction(exponent(x)) % self.dim for x in range(1, self.dim))
        self.put("H" if any(phases) else "Z", xs, _text(phases) if any(phases) else None)

    def phased(self, exponent: Callable[[int], Fraction | int], x: int) -> int:
        y = self.variable()
        self.spider(exponent, x, y)
        return y

    def shift(self, x: int, k: int) -> int:
        if k % self.dim == 0:
            return x
        return self.fourier(self.phased(lambda t: k * t, self.fourier(x)), 3)

    def box(self, xs: list[int]) -> None:
        """A phase-free H-box."""
        while len(xs) > 3:
            product = self.variable()
            self.box([xs.pop(), xs.pop(), product])
            xs.append(self.fourier(product, 3))
        if len(xs) == 2:
            self.put("H", xs)
            return
        self.sqrt -= 1
        if len(xs) < 2:
            self.spider(lambda t: t, *(xs or [self.constant(1)]))
            return
        # xyz is the third difference of a cubic: seven phases on the sums of the legs.
        xs = [self.phased(self._cubic, x) for x in xs]
        for pair in combinations(xs, 2):
            self.spider(lambda s: -self._cubic(-s), self.negate(*pair))
        self.spider(lambda s: self._cubic(-s), self.negate(*xs))

    def _cubic(self, t: int) -> Fraction:
        """The binomial (t choose 3), less the lower terms that give it the period d, mod d."""
        dim = self.dim

        def bent(t: int) -> Fraction:
            return comb(t, 3) - Fraction(t * t * (1 - dim % 2), 4)

        return bent(t % dim) - bent(dim) * (t % dim) / dim

    def zero_controlled_x(self, control: int, target: int, power: int) -> tuple[int, int]:
        """Where c is not 0, t + kc runs through all of Z_d, so the phases add up to a constant."""
        dim, target = self.dim, self.fourier(target)
        for _ in range(dim):
            target = self.phased(lambda t: Fraction(power * t, dim), self.add(control, target))
            control = self.link(control)
        return self.phased(lambda _: Fraction(power * (1 - dim), 2), control), self.fourier(
            target, 3
        )

    def finished(self, inputs: list[int], outputs: list[int]) -> ZX:
        outline = self.diagram(inputs, outputs)
        labels = {g: x.label for g, x in enumerate(outline.generators) if x.label}
        read = {label: tuple(map(Fraction, label.split(","))) for label in set(labels.values())}
        generators = tuple(Generator("Z", x.legs) if x.label else x for x in outline.generators)
        return ZX(replace(outline, generators=generators), {g: read[r] for g, r in labels.items()})


def zx_of(diagram: Diagram) -> ZX:
    """A ZX diagram with exactly the matrix of a phase-free ZH diagram, of linear size, for any d.

    >>> from zhx.calculus.text import parse
    >>> print(zx_of(parse("out a; H(a)", 3)), end="")
    dim 3
    out o0
    Z[1,2](o0) sqrt^-1
    """
    need_phase_free(diagram, "the translation to ZX")
    writer = _Writer(diagram.dim)
    writer.sqrt, wire = diagram.sqrt, writer.variables(diagram.wires)
    for kind, legs, _ in diagram.generators:
        xs = [wire[leg] for leg in legs]
        if kind == "H":
            writer.box(xs)
        elif kind == "P":
            # P is H, then Z, then H three times.
            turned = writer.phased(lambda t: t, writer.fourier(xs[0]))
            writer.put("H", [writer.fourier(turned, 2), xs[1]])
        else:
            writer.put(kind, xs)
    return writer.finished([wire[w] for w in diagram.inputs], [wire[w] for w in diagram.outputs])


def zx_of_circuit(circuit: Circuit) -> ZX:
    """The ZX diagram of a circuit of H and |0>-controlled X gates, for prime d."""
    need_prime(circuit.dim, "the ZX form of the |0>-controlled X")
    writer = _Writer(circuit.dim)
    inputs, lines = circuit.prepare(writer)
    for gate in merged(circuit.gates):
        if gate.name == "H":
            apply_gate(writer, lines, gate)
        elif gate == Gate("C0X", gate.qudits, gate.power):
            c, t = gate.qudits
            lines[c], lines[t] = writer.zero_controlled_x(lines[c], lines[t], gate.power)
        else:
            raise InputError(f"the gate {gate} is neither H nor the |0>-controlled X")
    return writer.finished(inputs, circuit.postselect(writer, lines))
