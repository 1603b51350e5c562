"""From a rule's syntax to its schema: put in d, unroll repetitions and expand shorthands."""

from collections import Counter
from collections.abc import Mapping
from functools import lru_cache
from itertools import product
from typing import NamedTuple

from ...calculus.diagram import check_dim, check_generator
from ...calculus.errors import InputError, TooLarge, quoted
from ...calculus.limits import MAX_NESTING
from ...calculus.numbers.labels import canonical_label, label_divisors
from ...calculus.plurals import counted
from .arithmetic import Expression, substitute, total, variables
from .labels import written_out
from .schema import Node, Schema, Side, Wire
from .syntax import Call, Legs, Repeat, Root, Rule, Shorthand, Term

MAX_SIZE = 100_000
MAX_ARITIES = 8
MAX_FORMULA = 200
# What the counter of a repetition over an arity stands for. No rule can spell it.
MEMBER = "#member"


@lru_cache(maxsize=4096)
def elaborate(rule: Rule, dim: int) -> Schema | None:
    """The rule at dimension d, or None if its condition rules that dimension out."""
    check_dim(dim)
    try:
        condition = substitute(rule.condition, {"d": dim})
        if condition is False:
            return None
        left, right = Unroller(rule, dim), Unroller(rule, dim)
        lhs, rhs = left.side(rule.lhs), right.side(rule.rhs)
        arities = {name: None for n in lhs.nodes + rhs.nodes for name in arities_of(n)}
        nonempty = left.nonempty | right.nonempty
        if max(len(arities), len(nonempty)) > MAX_ARITIES:
            raise TooLarge(f"it has more than the limit of {MAX_ARITIES} arities")
        for name in sorted(nonempty):
            condition = substitute(("and", condition, (">=", name, 1)), {})
        for name in sorted(variables(("+", condition, lhs.sqrt, rhs.sqrt)) - set(arities)):
            raise InputError(f"{quoted(name)} is neither d nor an arity")
        boundary = boundary_of(lhs, rhs)
        return Schema(rule, dim, lhs, rhs, boundary, tuple(arities), condition)
    except InputError as error:
        raise type(error)(f"rule {rule.name}: {error.cause}", rule.source, rule.line) from None


def arities_of(node: Node) -> list[str]:
    names = [name for leg in node.legs for name in leg.arities]
    return [*names, node.family] if node.family else names


class Scope(NamedTuple):
    values: Mapping[str, Expression]
    family: str | None = None
    # Inside a shorthand: its legs, what makes its own wires unique, and the family of its use.
    legs: Mapping[str, list[Wire]] | None = None
    suffix: str = ""
    outer: tuple[str, ...] = ()
    depth: int = 0


class Unroller:
    """Reads one side. The reader of schemes leaves d open, and gives "d" for `dim`."""

    def __init__(self, rule: Rule, dim: int | str) -> None:
        self.rule, self.dim = rule, dim
        self.shorthands = {shorthand.name: shorthand for shorthand in rule.shorthands}
        self.nodes: list[Node] = []
        self.powers: list[Expression] = []
        self.nonempty: set[str] = set()
        self.work = 0

    def side(self, terms: tuple[Term, ...]) -> Side:
        self._terms(terms, Scope({"d": self.dim}))
        return Side(self._wired(), total(self.powers))

    def _wired(self) -> tuple[Node, ...]:
        for node in self.nodes:
            for leg in node.legs:
                if node.family and node.family not in leg.arities:
                    raise InputError(f"wire {quoted(leg.name)} is repeated, so it needs the index")
        _check_ends(self.nodes)
        return _smoothed(self.nodes)

    def _spend(self, work: int) -> None:
        self.work += work
        if self.work > MAX_SIZE:
            raise TooLarge(f"at d = {self.dim} it is past the size limit of {MAX_SIZE:,}")

    def _terms(self, terms: tuple[Term, ...], scope: Scope) -> None:
        if scope.depth > MAX_NESTING:
            raise TooLarge(f"it is nested past the limit of {MAX_NESTING} levels")
        scope = scope._replace(depth=scope.depth + 1)
        for term in terms:
            self._spend(1)
            if isinstance(term, Root):
                power = self._number(term.power, scope)
                if MEMBER in variables(power):
                    raise InputError("a power of sqrt cannot depend on an index under an arity")
                if scope.family or not isinstance(power, int):
                    self._spend(MAX_SIZE // 100)
                self.powers.append(("*", scope.family, power) if scope.family else power)
            elif isinstance(term, Repeat):
                self._repeat(term, scope)
            else:
                self._call(term, scope)

    def _number(self, expression: Expression, scope: Scope) -> Expression:
        if scope.legs is not None:
            for name in sorted(variables(expression) - set(scope.values)):
                raise InputError(f"{quoted(name)} is not defined in its shorthand")
        number = substitute(expression, scope.values)
        # Passed through shorthands, a formula in an arity can double at each.
        parts = [number]
        for part in parts:
            parts += part[1:] if isinstance(part, tuple) else ()
            if len(parts) > MAX_FORMULA:
                raise TooLarge(f"a formula has more than the limit of {MAX_FORMULA} parts")
        return number

    def _range(self, first: Expression, last: Expression, scope: Scope) -> range | str:
        """The indices of a range, or the name of its arity."""
        first, last = self._number(first, scope), self._number(last, scope)
        if isinstance(first, int) and isinstance(last, int):
            self._spend(max(0, last - first))
            return range(first, last + 1)
        if first != 1 or not isinstance(last, str) or last == MEMBER:
            raise InputError("a range over an arity n must be exactly 1..n")
        return last

    def _repeat(self, term: Repeat, scope: Scope) -> None:
        if term.counter in scope.values:
            raise InputError(f"the counter {quoted(term.counter)} is in use already")
        over = self._range(term.first, term.last, scope)
        if isinstance(over, str):
            if scope.family:
                raise InputError("repetitions over arities cannot be nested")
            values = {**scope.values, term.counter: MEMBER}
            self._terms(term.body, scope._replace(values=values, family=over))
        else:
            for index in over:
                self._terms(term.body, scope._replace(values={**scope.values, term.counter: index}))

    def _call(self, term: Call, scope: Scope) -> None:
        legs = [wire for item in term.legs for wire in self._wires(item, scope)]
        self._spend(len(legs))
        if term.name in self.shorthands:
            self._expand(self.shorthands[term.name], term, legs, scope)
            return
        node = Node(term.name, tuple(legs), self._label(term.label, scope), scope.family)
        if term.parameter is not None:
            raise InputError(f"only an H-box takes a label, not {term.name}")
        if node.kind in ("P", "wire") and (len(legs) != 2 or any(map(node.spread, legs))):
            raise InputError(f"{node.kind} has exactly two legs")
        if node.kind != "wire":
            check_generator(node.kind, len(legs), node.label is not None)
        elif scope.family:
            raise InputError("wire(a b) cannot be repeated over an arity: write Z(a b)")
        self.nodes.append(node)

    def _expand(self, shorthand: Shorthand, term: Call, legs: list[Wire], scope: Scope) -> None:
        values: dict[str, Expression] = {"d": self.dim}
        if (shorthand.parameter is None) != (term.parameter is None):
            raise InputError(f"{term.name} takes {'a' if shorthand.parameter else 'no'} [number]")
        if shorthand.parameter and term.parameter is not None:
            values[shorthand.parameter] = self._number(term.parameter, scope)
        lists = sum(formal.many is not None for formal in shorthand.legs)
        names = {formal.name for formal in shorthand.legs if not formal.indices}
        if lists > 1 or len(names) < len(shorthand.legs):
            raise InputError(f"the legs of {term.name} must be distinct names, one at most with *")
        spare = len(legs) - len(shorthand.legs) + lists
        if spare < 0 or (spare and not lists):
            raise InputError(f"{term.name} cannot have {counted(len(legs), 'leg')}")
        bound = {}
        for formal in shorthand.legs:
            count = spare if formal.many else 1
            bound[formal.name], legs = legs[:count], legs[count:]
            if not formal.many and set(bound[formal.name][0].arities) - {scope.family}:
                raise InputError(f"leg {quoted(formal.name)} of {term.name} is a single wire")
        outer = (scope.family,) if scope.family else ()
        inner = Scope(values, scope.family, bound, f"~{self.work}", outer, scope.depth)
        self._terms(shorthand.body, inner)

    def _wires(self, legs: Legs, scope: Scope) -> list[Wire]:
        if scope.legs is not None and legs.name in scope.legs:
            if legs.indices:
                raise InputError(f"leg {quoted(legs.name)} of a shorthand takes no index")
            if scope.family and not scope.outer:
                raise InputError(f"leg {quoted(legs.name)} of a shorthand cannot be repeated")
            return scope.legs[legs.name]
        if legs.many:
            _check_list(legs.name, legs.name, scope)
            if scope.legs is not None or legs.name in scope.values:
                raise InputError(f"{quoted(legs.name)} cannot be a list of wires here")
            if legs.many == "+":
                self.nonempty.add(legs.name)
            return [Wire(legs.name + "[]", (legs.name,))]
        axes: list[range | list[str]] = []
        arities = list(scope.outer)
        for first, last in legs.indices:
            axis = self._number(first, scope) if last is None else self._range(first, last, scope)
            if isinstance(axis, int | range):
                axes.append(axis if isinstance(axis, range) else [str(axis)])
            elif isinstance(axis, str) and (last is not None or axis == MEMBER):
                if last is not None:
                    _check_list(legs.name, axis, scope)
                axes.append([""])
                arities.append(axis if last is not None else str(scope.family))
            else:
                raise InputError(
                    f"an index of {quoted(legs.name)} must be a number, or a counter by itself"
                )
        wires = []
        for indices in product(*axes):
            self._spend(1)
            name = f"{legs.name}[{','.join(map(str, indices))}]" if indices else legs.name
            wires.append(Wire(name + scope.suffix, tuple(arities)))
        return wires

    def _label(self, label: str | None, scope: Scope) -> str | None:
        if label is None:
            return None
        assert isinstance(self.dim, int)
        text = written_out(label, scope.values, self.dim, self._spend)
        canonical = canonical_label(text, self.dim)
        for symbol in sorted(label_divisors(canonical)):
            if not self.rule.is_nonzero(symbol):
                cure = f"add the condition 'if nonzero({symbol})' after its name"
                raise InputError(f"it divides by {quoted(symbol)}, which could be 0: {cure}")
        self._spend(len(canonical or "") // 4)
        return canonical


def _check_list(name: str, arity: str, scope: Scope) -> None:
    if arity == scope.family:
        raise InputError(
            f"the whole list {quoted(name)} stands in a repetition over its own arity: "
            "write one wire of it, with the counter as its index"
        )


def _shown(wire: Wire) -> str:
    return quoted(wire.name.partition("~")[0].removesuffix("[]"))


def _check_ends(nodes: list[Node]) -> None:
    holders: dict[Wire, list[Node]] = {}
    for node in nodes:
        for leg in node.legs:
            holders.setdefault(leg, []).append(node)
        if sum(len(leg.arities) > 1 for leg in node.legs) > 1:
            raise InputError("a generator can have only one list of wires under two arities")
    for wire, ends in holders.items():
        if len(ends) > 2:
            raise InputError(f"wire {_shown(wire)} occurs {len(ends)} times on one side")
        families = {node.family for node in ends}
        if len(wire.arities) > 1 and not (len(wire.arities) == 2 == len(families - {None})):
            raise InputError(
                f"wire {_shown(wire)} is under two arities, so it must join "
                "a repetition over one of them to a repetition over the other"
            )


def _smoothed(nodes: list[Node]) -> tuple[Node, ...]:
    """The nodes, without the plain wires that only lengthen another wire."""
    ends = Counter(leg for node in nodes for leg in node.legs)
    renamed: dict[Wire, Wire] = {}

    def current(node: Node) -> Node:
        legs = []
        for leg in node.legs:
            while leg in renamed:
                leg = renamed[leg]
            legs.append(leg)
        return node._replace(legs=tuple(legs))

    kept = []
    for node in map(current, nodes):
        if node.kind == "wire" and node.legs[0] == node.legs[1]:
            kept.append(Node("Z", ()))
        elif node.kind == "wire" and any(ends[leg] == 2 for leg in node.legs):
            other, inner = sorted(node.legs, key=ends.__getitem__)
            renamed[inner] = other
        else:
            kept.append(node)
    return tuple(map(current, kept))


def boundary_of(lhs: Side, rhs: Side) -> tuple[Wire, ...]:
    left, right = (Counter(leg for node in side.nodes for leg in node.legs) for side in (lhs, rhs))
    for here, there, name in ((left, right, "left"), (right, left, "right")):
        for wire, count in here.items():
            if count == 1 and there[wire] != 1:
                raise InputError(
                    f"wire {_shown(wire)} occurs once on the {name}, "
                    "so it must occur once on the other side too"
                )
    return tuple(wire for wire, count in left.items() if count == 1)
