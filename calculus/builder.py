"""Writing a diagram as arithmetic on variables, with every scalar accounted for."""

from collections.abc import Iterable, Sequence

from .diagram import Diagram, check_dim
from .errors import InputError, TooLarge
from .limits import MAX_ARITY, MAX_GENERATORS
from .numbers.terms import prime_powers
from .plurals import counted

# Up to this many gates in a row are plainer than doubling.
_FEW = 3


class Builder:
    """A sum over variables in Z_d, under construction.

    A variable may be used any number of times: it becomes a Z-spider, or a plain wire where it is
    used twice. Each arithmetic method returns a variable that holds its result, with scalar 1.

    >>> b = Builder(3)
    >>> x, y = b.variables(2)
    >>> b.diagram([x, y], [x, b.add(x, y)])
    parse('dim 3; in i0 i1; out o0 o1; Z(w4 i0 o0) X(w4 i1 w5) X(w5 o1) sqrt')
    """

    def __init__(self, dim: int) -> None:
        check_dim(dim)
        self.dim, self.sqrt = dim, 0
        self._primes = [p for p, _ in prime_powers(dim)]
        self._spiders: list[list[int]] = []
        # Generators in the order of writing. Kind "" is a variable, and the legs are its uses.
        self._items: list[tuple[str, list[int], str | None]] = []
        self._wires = self._generators = 0

    def variable(self) -> int:
        self._spiders.append([])
        self._items.append(("", self._spiders[-1], None))
        return len(self._spiders) - 1

    def variables(self, count: int) -> list[int]:
        return [self.variable() for _ in range(count)]

    def put(self, kind: str, legs: Iterable[int], label: str | None = None) -> None:
        """A generator on these variables, as it is: an H-box brings its 1/sqrt d."""
        self._items.append((kind, [self._use(x) for x in legs], label))
        self._generators += 1
        _check_generators(self._generators)

    def link(self, x: int) -> int:
        """The same value on a spider of its own, one wire further on."""
        y = self.variable()
        self._spiders[y].append(self._use(x))
        return y

    def through(self, kind: str, *xs: int) -> int:
        """The last leg of a generator whose other legs are these."""
        y = self.variable()
        self.put(kind, [*xs, y])
        return y

    def embed(self, diagram: Diagram, inputs: Sequence[int]) -> list[int]:
        """Plug variables into the inputs of a diagram, and give its outputs."""
        if diagram.dim != self.dim:
            raise InputError(f"a diagram with d = {diagram.dim} meets one with d = {self.dim}")
        if len(inputs) != len(diagram.inputs):
            wires = counted(len(inputs), "wire")
            raise InputError(f"{wires} cannot meet {counted(len(diagram.inputs), 'input')}")
        held: dict[int, int] = {}
        for wire, x in zip(diagram.inputs, inputs, strict=True):
            if wire in held:
                self.put("Z", [held[wire], x])
            held[wire] = x

        def variable(wire: int) -> int:
            if wire not in held:
                held[wire] = self.variable()
            return held[wire]

        for kind, legs, label in diagram.generators:
            self.put(kind, [variable(wire) for wire in legs], label)
        self.sqrt += diagram.sqrt
        return [variable(wire) for wire in diagram.outputs]

    def diagram(self, inputs: Iterable[int], outputs: Iterable[int]) -> Diagram:
        """The finished diagram. This uses the builder up."""
        ins, outs = [self._use(x) for x in inputs], [self._use(x) for x in outputs]
        parent = list(range(self._wires))

        def root(wire: int) -> int:
            while parent[wire] != wire:
                parent[wire] = parent[parent[wire]]
                wire = parent[wire]
            return wire

        for legs in self._spiders:
            if len(legs) == 2:
                parent[root(legs[1])] = root(legs[0])
        made = [(k or "Z", legs, r) for k, legs, r in self._items if k or len(legs) != 2]
        _check_generators(len(made))
        if any(len(legs) > MAX_ARITY for _, legs, _ in made):
            raise TooLarge(f"a generator would have more than the limit of {MAX_ARITY:,} legs")
        generators = ((kind, map(root, legs), label) for kind, legs, label in made)
        return Diagram.of(self.dim, map(root, ins), map(root, outs), generators, self.sqrt)

    def _use(self, x: int) -> int:
        self._spiders[x].append(self._wires)
        self._wires += 1
        return self._wires - 1

    def fourier(self, x: int, power: int = 1) -> int:
        for _ in range(power % (2 if self.dim == 2 else 4)):
            x = self.through("H", x)
        return x

    def negate(self, *xs: int) -> int:
        """Minus the sum."""
        self.sqrt += len(xs) - 1
        return self.through("X", *xs)

    def add(self, *xs: int) -> int:
        if len(xs) == 1:
            return xs[0]
        return self.negate(self.negate(*xs)) if xs and self.dim > 2 else self.negate(*xs)

    def multiply(self, *xs: int) -> int:
        return xs[0] if len(xs) == 1 else self.fourier(self.through("H", *xs), 3)

    def constant(self, k: int) -> int:
        return self.shift(self.add(), k)

    def shift(self, x: int, k: int) -> int:
        """x + k."""
        k = self._signed(k)
        if abs(k) > _FEW:
            return self.add(x, self.scale(self.constant(1), k))
        for _ in range(abs(k)):
            x, before = self.variable(), x
            self.put("P", [before, x] if k > 0 else [x, before])
        return x

    def scale(self, x: int, k: int) -> int:
        """k times x, by doubling."""
        k, copies = self._signed(k), []
        if abs(k) > _FEW:
            copies = [self.scale(x, abs(k) // 2)] * 2
        copies += [x] * (k % 2 if copies else abs(k))
        return self.negate(*copies) if k < 0 else self.add(*copies)

    def weigh(self, label: str | None, *xs: int) -> None:
        """Multiply by label^(the product mod d). The label is canonical, and None is w."""
        self.put("H", xs, label)
        self.sqrt += 1

    def phase(self, k: int, *xs: int) -> None:
        """Multiply by w^(k times the product)."""
        if k % self.dim == 1:
            self.weigh(None, *xs)
        elif k % self.dim:
            self.weigh(None, *xs[:-1], self.scale(xs[-1], k) if xs else self.constant(k))

    def require_zero(self, *xs: int) -> None:
        """Keep only the terms in which the sum is 0."""
        self.put("X", xs)
        self.sqrt += len(xs) - 2

    def require_root(self, *xs: int) -> None:
        """Keep only the terms in which the product is 0."""
        self.put("H", [*xs, self.variable()])
        self.sqrt -= 1

    def is_zero(self, x: int) -> int:
        """1 where x = 0 and 0 elsewhere. It takes labels unless d is a prime power."""
        if self.dim == 2:
            return self.shift(x, 1)
        if self._primes == [self.dim]:
            return self._one_minus_power(x, self.dim - 1)
        if len(self._primes) == 1:
            return self._digits_are_zero(x, self._primes[0])
        # The answer is 1 only if x = 0. Where it is 0, a second bit subtracts the case x = 0.
        answer, other = self._bit(1), self._bit(-1)
        for pair in ((answer, x), (other, x), (other, answer)):
            self.weigh("0", *pair)
        return answer

    def _one_minus_power(self, x: int, exponent: int) -> int:
        return self.shift(self.fourier(self.through("H", *[x] * exponent)), 1)

    def _digits_are_zero(self, x: int, p: int) -> int:
        """Modulo p^k, x has one expansion in base p whose digits satisfy t^p = t."""
        terms, zeros = [], []
        while p ** len(terms) < self.dim:
            t = self.variable()
            zeros.append(self._one_minus_power(t, p - 1))
            self.require_root(t, zeros[-1])
            terms.append(self.scale(t, -(p ** len(terms))))
        self.require_zero(x, *terms)
        if p == 2:
            return self.multiply(*zeros)
        # 2 - a - b is 0 or a unit, which Euler's theorem tells apart. Unlike the product ab, this
        # keeps the gadget series-parallel, so that a circuit full of them still contracts well.
        zero = zeros[0]
        for other in zeros[1:]:
            missing = self.shift(self.negate(zero, other), 2)
            zero = self._one_minus_power(missing, self.dim - self.dim // p)
        return zero

    def _bit(self, weight: int) -> int:
        """The state |0> + weight |1>, for any d.

        With r^d = -1, the power r^(u + (a - u mod d) - a) is 1 for u <= a and -1 beyond. Summed
        against w^u it is 2 (1 - w^(a+1)) / (1 - w), whose Fourier transform has two entries.
        """
        from .numbers import Number
        from .numbers.labels import label_of

        dim = self.dim
        w, r = Number.root(1, dim), Number(-1) if dim % 2 else Number.root(1, 2 * dim)
        a, u = self.variables(2)
        self.weigh(label_of(r * w, dim), u)
        self.weigh(label_of(r, dim), self.add(a, self.negate(u)))
        self.weigh(label_of(r.conjugate(), dim), a)
        bit = self.fourier(a, 3)
        self.weigh(label_of(-weight * w.conjugate(), dim), bit)
        self.put("H", [], label_of((1 - w) / 2, dim))
        return bit

    def _signed(self, k: int) -> int:
        """The residue that is nearest to 0."""
        k %= self.dim
        return k - self.dim if 2 * k > self.dim else k


def _check_generators(count: int) -> None:
    if count > MAX_GENERATORS:
        raise TooLarge(f"the diagram would pass the limit of {MAX_GENERATORS:,} generators")
