"""Large diagrams whose matrices are known by other means."""

from itertools import count

import numpy as np

from zhx.calculus.diagram import Diagram


class Builder:
    """Arithmetic on values that may be used any number of times."""

    def __init__(self, dim):
        self.dim, self.generators, self.sqrt = dim, [], 0
        self.fresh = count().__next__

    def value(self):
        """The legs of a new Z-spider."""
        legs = []
        self.generators.append(("Z", legs, None))
        return legs

    def use(self, value):
        value.append(self.fresh())
        return value[-1]

    def box(self, *values, label=None):
        self.generators.append(("H", [self.use(value) for value in values], label))

    def multiply(self, *factors):
        steps = [self.value() for _ in range(4)]
        self.box(*factors, steps[0])
        for k in range(3):
            self.box(steps[k], steps[k + 1])
        return steps[-1]

    def add(self, a, b):
        negated, total = self.fresh(), self.value()
        self.generators.append(("X", [self.use(a), self.use(b), negated], None))
        self.generators.append(("X", [negated, self.use(total)], None))
        self.sqrt += 1
        return total

    def diagram(self, inputs, outputs):
        ins, outs = list(map(self.use, inputs)), list(map(self.use, outputs))
        return Diagram.of(self.dim, ins, outs, self.generators, self.sqrt)


def random_circuit(rng, dim, wires, gates, closed=False):
    """Fourier and Toffoli gates, and their unitary. If `closed`, its sum of all entries."""
    builder = Builder(dim)
    inputs = [builder.value() for _ in range(wires)]
    ends = list(inputs)
    digits = np.indices((dim,) * wires)
    state = np.ones(digits.shape[1:]) if closed else np.eye(dim**wires)
    state = state.reshape(*digits.shape[1:], -1)
    fourier = np.exp(2j * np.pi / dim * np.outer(range(dim), range(dim))) / np.sqrt(dim)
    for _ in range(gates):
        target, *controls = rng.sample(range(wires), min(wires, 3))
        if rng.random() < 0.5:
            before, ends[target] = ends[target], builder.value()
            builder.box(before, ends[target])
            state = np.moveaxis(np.tensordot(fourier, state, (1, target)), 0, target)
        else:
            ends[target] = builder.add(builder.multiply(*(ends[k] for k in controls)), ends[target])
            source = digits.copy()
            source[target] = (digits[target] - digits[controls].prod(axis=0)) % dim
            state = state[tuple(source)]
    if closed:
        return builder.diagram([], []), state.sum().reshape(1, 1)
    return builder.diagram(inputs, ends), state.reshape(dim**wires, -1)


def random_formula(rng, dim, variables, gadgets):
    """The state w^f(x) for a long formula f in a few shared variables, and its exponents."""
    builder = Builder(dim)
    digits = np.indices((dim,) * variables).reshape(variables, -1)
    shared = [(builder.value(), digit) for digit in digits]
    stack = [shared[0]]

    def combine():
        (a, x), (b, y) = stack.pop(), stack.pop()
        if rng.random() < 0.7:
            return builder.add(a, b), (x + y) % dim
        return builder.multiply(a, b), x * y % dim

    for _ in range(gadgets // 2):
        value, x = rng.choice(shared)
        power = rng.randrange(dim)
        stack.append((builder.multiply(*[value] * power), x**power % dim))
        while len(stack) > 1 and rng.random() < 0.55:
            stack.append(combine())
    while len(stack) > 1:
        stack.append(combine())
    builder.box(stack[0][0])
    builder.sqrt += 1
    return builder.diagram([], [value for value, _ in shared]), stack[0][1]


def tangle(rng, dim, boxes):
    """Three-legged boxes, wired at random."""
    ends = [end // 2 for end in range(3 * boxes)]
    rng.shuffle(ends)
    return Diagram.of(dim, [], [], [("H", ends[k::boxes], None) for k in range(boxes)])
