"""What the large moves rest on, and how a user's rules supply it.

A large move is written down from instances of a few shipped rules, its facts. Where such a rule is
not among the chosen ones, each instance that a proof cites becomes a lemma, derived from them.
"""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from weakref import WeakKeyDictionary

from ...calculus.errors import TooLarge
from ...calculus.numbers.labels import label_symbols
from ...rules.language.arithmetic import is_prime
from ...rules.language.schema import Schema, describe
from ...rules.language.shipped import shipped
from ..budget import Stuck, free
from ..permutations.null_polynomials import FunctionSum
from ..record.equations import Chain, Equation, Instance, Proof, Step, fact, lemma, linked
from ..record.scheme_instances import instance_lemma
from ..schemes.finding import known_scheme
from ..sums import lemmas as derived
from ..sums.reduction import reduce
from . import redundant_rules
from .instances import own_instance

# The facts behind each family of moves, besides those of the families before it.
POLYNOMIALS = ("hs", "ba1", "ba2", "cy")
PHASES = ("fuse", "unit", "nought", "multiply", "root", "intro", "average")
TABLES = (*PHASES, "digits")
FACTS = (*POLYNOMIALS, "o", "fr", *TABLES)
_AT_PRIMES = ("fr", "intro", "average", "digits")
# A source must give these instances. The moves cite `hs` only where it is also `hs-2`.
_PROBES = {
    "hs": [(0, 0, 2), (1, 0, 0), (2, 0, 3)],
    "ba1": [(1, 0), (0, 2), (1, 2), (2, 0), (3, 2)],
    "ba2": [(2, 0), (0, 2), (1, 1), (2, 3)],
    "fuse": [(0, 0), (0, 2)],
}

# Gives a lemma with the sides of an instance of a fact, in any numbering, or else None.
Source = Callable[[Equation], Equation | None]


class Missing(Stuck):
    """A source gave the instances that were tried, but not one that a proof cites."""

    def __init__(self, dim: int, cited: Instance) -> None:
        super().__init__("fact")
        self.rule, self.where = cited.rule.name, describe(dim, dict(cited.arities))


class Facts:
    """The facts that some rules give: as they stand, or from a source for each one's instances."""

    def __init__(self, schemas: Sequence[Schema], sources: Mapping[str, Source]) -> None:
        self.schemas, self.sources, self.dim = schemas, sources, schemas[0].dim
        self.rules = frozenset(schema.rule for schema in schemas)
        self._confined = WeakKeyDictionary[Equation, Equation]()

    def __contains__(self, name: str) -> bool:
        return name in self.sources or shipped()[name] in self.rules

    def lacking(self, names: Iterable[str]) -> list[str]:
        """Those that are not given, although they are true at this d."""
        true = (name for name in names if name not in _AT_PRIMES or is_prime(self.dim))
        return [name for name in true if name not in self]

    def extended(self, name: str, source: Source) -> "Facts":
        """With one more fact, if it is lacking and the source gives it."""
        probes = (fact(name, self.dim, *arities) for arities in _PROBES.get(name, [()]))
        with suppress(TooLarge):
            if self.lacking([name]) and all(map(source, probes)):
                return Facts(self.schemas, {**self.sources, name: source})
        return self

    def as_rule(self, wanted: Equation) -> Equation | None:
        """The source that knows a rule whatever its names, order and direction."""
        assert isinstance(wanted.reason, Instance)
        symbols = {s for b in wanted.lhs.boxes if b.label for s in label_symbols(b.label)}
        labels = dict(wanted.reason.labels) or {symbol: symbol for symbol in symbols}
        given = [labels[symbol] for symbol in sorted(labels)]
        found = (own_instance(s, wanted.lhs, wanted.rhs, free, given) for s in self.schemas)
        return next(filter(None, found), None)

    def by_scheme(self, wanted: Equation) -> Equation | None:
        """The source that unfolds a scheme, and so needs no search at any arity."""
        cited = wanted.reason
        assert isinstance(cited, Instance)
        rules = tuple(schema.rule for schema in self.schemas)
        with suppress(TooLarge):
            if scheme := known_scheme(cited.rule, rules, self.dim):
                return instance_lemma(scheme, self.dim, dict(cited.arities))
        return None

    def confined(self, steps: Iterable[Step]) -> list[Step]:
        """The same steps, resting on the chosen rules alone."""
        return [step._replace(equation=self.derived(step.equation)) for step in steps]

    def derived(self, equation: Equation) -> Equation:
        """The same equation, resting on the chosen rules alone."""
        if equation.rules <= self.rules:
            return equation
        if equation not in self._confined:
            if isinstance(proof := equation.reason, Instance):
                if not (found := self.sources[proof.rule.name](equation)):
                    raise Missing(self.dim, proof)
                proof = linked(equation.lhs, equation.rhs, [found])
            own = Proof(self.confined(proof.left), self.confined(proof.right), proof.meet)
            self._confined[equation] = replace(equation, reason=own)
        return self._confined[equation]


def stated(schemas: Sequence[Schema]) -> Facts:
    """The facts that are among these rules, under whatever name."""
    facts = Facts(schemas, {})
    labelled = any(node.label for s in schemas for node in s.lhs.nodes + s.rhs.nodes)
    for name in FACTS:
        if labelled or name not in TABLES:
            facts = facts.extended(name, facts.as_rule)
    return facts


def written(facts: Facts) -> Iterator[tuple[str, Source]]:
    """The derivations of one fact from others that are too long for a search to find."""
    if facts.dim == 2 and not facts.lacking(["hs", "ba1", "ba2", "fr"]):
        yield "cy", _cyclic
    if not facts.lacking([*POLYNOMIALS, "o"]):
        yield "fr", _frobenius
    if not facts.lacking(["cy", "multiply"]):
        yield "unit", redundant_rules.unit
    if is_prime(facts.dim) and not facts.lacking(
        [*POLYNOMIALS, "fr", "unit", "multiply", "average"]
    ):
        yield "nought", redundant_rules.nought


def _frobenius(rule: Equation) -> Equation:
    """`fr` from `basic` and `o`: at prime d, x^d - x is a null polynomial."""
    left, right = (FunctionSum(side, record=True) for side in (rule.lhs, rule.rhs))
    reduce(left)
    return lemma("fr", left.chain, right.chain, (left.named(), right.named()))


def _cyclic(rule: Equation) -> Equation:
    """`cy` from `fr` and the rest of `basic`, at d = 2: x = x^2 = (-x)^2 = -x, so x + x = 0."""
    x, left = 0, Chain(rule.lhs)
    *_, t = one = derived.name_product(left, (), [(x,), (x,)])
    left.undo(derived.frobenius(2, 1), (x, t))
    p, q, r, s = left.undo(fact("hs", 2, 1, 1, 1), (x, t, x))
    (z,) = left.undo(fact("ba1", 2, 1, 2), (x, q, r), (p, s))
    left.apply(derived.frobenius(2, 1), (q, t))
    left.apply(derived.hopf(2), (x, t), (z, q))
    derived.unname_product(left, (), one)
    return lemma("cy", left, Chain(rule.rhs))
