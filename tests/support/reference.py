"""A naive floating-point evaluator, straight from the table of generators.

It shares no code with the product: labels go through sympy, and X and P are given by their values.
"""

import itertools
import math
from functools import cache

import numpy as np
from opt_einsum import contract


@cache
def reference_label(label, dim, **symbols):
    """The value of a label that a test wrote. Never for a user's text: sympy runs it."""
    import sympy

    names = {"w": sympy.exp(2 * sympy.pi * sympy.I / dim), "i": sympy.I, **symbols}
    return complex(sympy.N(sympy.sympify(label, locals=names), 30))


def reference_tensor(kind, arity, dim, base):
    if kind == "Z" and arity == 0:
        return np.array(complex(dim))
    tensor = np.zeros((dim,) * arity, complex)
    for legs in itertools.product(range(dim), repeat=arity):
        if kind == "Z":
            tensor[legs] = len(set(legs)) == 1
        elif kind == "X":
            tensor[legs] = dim ** (1 - arity / 2) * (sum(legs) % dim == 0)
        elif kind == "P":
            tensor[legs] = legs[1] == (legs[0] + 1) % dim
        else:
            tensor[legs] = base ** (math.prod(legs) % dim) / math.sqrt(dim)
    return tensor


def reference_matrix(diagram, **symbols):
    """The matrix of a small diagram, with these numbers for its symbols."""
    dim = diagram.dim
    operands = [np.array(complex(dim ** (diagram.sqrt / 2))), []]
    for kind, legs, label in diagram.generators:
        base = np.exp(2j * np.pi / dim) if label is None else reference_label(label, dim, **symbols)
        operands += [reference_tensor(kind, len(legs), dim, complex(base)), list(legs)]
    boundary = diagram.outputs + diagram.inputs
    ports = [diagram.wires + position for position in range(len(boundary))]
    for port, wire in zip(ports, boundary, strict=True):
        operands += [np.eye(dim), [port, wire]]
    result = contract(*operands, ports, optimize="greedy")
    return np.asarray(result).reshape(dim ** len(diagram.outputs), dim ** len(diagram.inputs))
