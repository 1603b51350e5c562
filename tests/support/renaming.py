"""The shipped rules as a user might have typed them."""

import re

from zhx.rules.language.syntax import parse_rules
from zhx.rules.library import named

# Both bialgebra rules are turned round, the generators are shuffled, and every name is new.
BASIC = """
rule boxes: H(x* y* z*) = H(k z*) H(j k) H(x* g) H(i y* j) H(g i)
rule square: {X(v[j] e[1..p, j]) for j in 1..q} {Z(u[i] e[i, 1..q]) for i in 1..p}
  sqrt^((p-1)(q-1)) = Z(k v[1..q]) X(u[1..p] k)
rule spread: {Z(u[i] e[i, 1..q]) for i in 1..p} {H(v[j] e[1..p, j]) for j in 1..q}
  = X(z v[1..q]) H(y z) H(x y) H(u[1..p] x)
rule cycle: Z(x k[1..d]) {H(k[i]) for i in 1..d} sqrt^d = Z(x)
"""


def renamed(sets):
    """The rules of these sets, with only their own names changed."""
    texts = (re.sub(r"rule (\S+?)(?=[: ])", r"rule my-\1", r.standalone) for r in named(sets))
    return [rule for text in texts for rule in parse_rules(text)]
