"""Settling one class: each diagram but the first is proved, underivable or open."""

import zlib
from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import cached_property
from heapq import nsmallest
from itertools import chain, product
from typing import NamedTuple

from ...calculus.canonical import canonical_fused
from ...calculus.clock import tick
from ...calculus.diagram import Diagram
from ...calculus.fused import Fused, fuse, unfuse
from ...calculus.limits import MAX_FILE_BYTES
from ...calculus.models import Model
from ...calculus.semantics import matrix
from ...db.store.hunts import Equation, MatrixClass
from ...prover.budget import Budget, Meter, OutOfWork, Stuck
from ...prover.permutations.summands import magnitude
from ...prover.proving import derive
from ...prover.refutation.countermodels import parts
from ...prover.search.bidirectional import rank
from ...prover.search.moves import REDUCE
from ...prover.search.permuting import TIGHTEN
from ...prover.sums.sums import Sum
from ...rules.kernel.certificate import Certificate, dumps
from .quest import Theory, Tools, tools

# A member is tried with up to twice this many earlier ones, with each of these parts of the budget.
_PARTNERS, _SHARES = 2, (10, 1)


class Outcome(NamedTuple):
    """The verdict on an equation. A certificate has been accepted by the checker."""

    verdict: str
    lhs: Diagram
    rhs: Diagram
    certificate: Certificate | None = None
    model: str | None = None
    remark: str = ""


class Task(NamedTuple):
    """Classes for a worker, each with its number. Proofs are sent back only with `keep`."""

    theory: Theory
    classes: list[tuple[int, list[Fused]]]
    keep: bool


def digests(diagrams: tuple[int, list[Fused]]) -> tuple[int, list[str]]:
    """The names that propose the classes. `settle` confirms each by exact comparison."""
    names = []
    for fused in diagrams[1]:
        tick(200)
        names.append(matrix(fused).digest(up_to_sqrt=True))
    return diagrams[0], names


def settle_all(task: Task) -> list[MatrixClass]:
    kit = tools(task.theory)
    return [settle(kit, number, members, task.keep) for number, members in task.classes]


def settle(kit: Tools, number: int, members: Sequence[Fused], keep: bool) -> MatrixClass:
    shared = matrix(members[0])
    scaled = []
    for member in members:
        if (power := shared.sqrt_ratio(matrix(member))) is None:
            raise AssertionError("two diagrams of one class have different matrices")
        scaled.append(replace(member, sqrt=power))

    def record(position: int, size: int, outcome: Outcome, besides: bool = False) -> Equation:
        verdict, lhs, rhs, certificate, *why = outcome
        text = dumps(certificate).encode() if certificate else b""
        if len(text) > MAX_FILE_BYTES:
            verdict, text, why = "open", b"", [None, "a proof is too long for a file"]
        packed = zlib.compress(text) if text and (keep or verdict != "proved") else None
        facts = number, position, verdict, str(lhs), str(rhs), size
        return Equation._make([*facts, *why, besides, packed])

    outcomes = enumerate(_outcomes(kit, scaled, shared.is_zero), 1)
    equations = [record(k, members[k].size, outcome) for k, outcome in outcomes]
    if shared.is_zero:
        outcome = decide(kit, members[0], replace(members[0], sqrt=1))
        equations.insert(0, record(0, members[0].size, outcome, besides=True))
    name, sizes = shared.digest(up_to_sqrt=True), [member.size for member in members]
    return MatrixClass(number, name, shared.is_zero, str(unfuse(members[0])), sizes, equations)


def decide(kit: Tools, lhs: Fused, rhs: Fused) -> Outcome:
    """The verdict on one true equation."""
    (outcome,) = _outcomes(kit, [rhs, lhs], False, lhs.sqrt)
    return outcome


def _outcomes(
    kit: Tools, members: Sequence[Fused], any_sqrt: bool, sqrt: int = 0
) -> Iterator[Outcome]:
    """For each member but the first, the verdict on its equation with an earlier one.

    The members have one matrix. Each equation is scaled so that its left side has this `sqrt`.
    """
    if len(members) > 1:
        settling = _Class(kit, members, any_sqrt, sqrt)
        yield from map(settling.outcome, range(1, len(members)))


class _Class:
    """The members so far, in the groups that models tell apart. Each is known by its number."""

    def __init__(self, kit: Tools, members: Sequence[Fused], any_sqrt: bool, sqrt: int) -> None:
        self.kit, self.members, self.any_sqrt, self.sqrt = kit, members, any_sqrt, sqrt
        # With `o`, rings larger than Z_d are products, and at prime d they say nothing new.
        self.cheap = 1 if kit.moves.frobenius else kit.moves.dim ** (2 - kit.moves.functions)
        self.forms = [self._forms(member) for member in members]
        # The first member with each form, and the first member of each one's group.
        self.twins = dict.fromkeys(map(self._key, self.forms[0]), 0)
        self.group = [0]
        # For each group, a member with each of the simplest forms in it.
        self.partners = {0: [0]}
        self.used, self.wide = dict.fromkeys(kit.models.up_to(1, diagrams=members)), set[Model]()

    def outcome(self, k: int) -> Outcome:
        """The verdict for the next member. Cheap models go before proofs, and dear ones after."""
        keys = list(map(self._key, self.forms[k]))
        twin = next((self.twins[key] for key in keys if key in self.twins), None)
        self.twins |= {key: k for key in keys if key not in self.twins}
        if twin is not None and (proved := self._proved(k, [twin])):
            return proved
        groups, apart = list(self.partners), dict[int, Model]()
        groups = self._undivided(k, groups, self.small, apart)
        if not (outcome := self._proved(k, self._nearest(k, groups))):
            groups = self._undivided(k, groups, self.kit.models.up_to(above=self.cheap), apart)
            self.group.append(groups[0] if groups else k)
            outcome = self._open(k, groups[0]) if groups else self._underivable(k, apart[0])
        self.partners.setdefault(self.group[k], []).append(k)
        return outcome

    @cached_property
    def small(self) -> list[Model]:
        return list(self.kit.models.up_to(self.cheap, diagrams=self.members))

    def _forms(self, fused: Fused) -> list[Fused]:
        """The diagram, and what the prover first makes of it. The simplest is the last."""
        moves, forms = self.kit.moves, [canonical_fused(fused)]
        with suppress(OutOfWork, Stuck):
            for move in [REDUCE] * moves.polynomial + [TIGHTEN] * moves.functions:
                forms.append(moves.result(forms[-1], move, Meter(Budget(self.kit.budget))))
        return forms

    def _key(self, form: Fused) -> Fused:
        return replace(form, sqrt=0) if self.any_sqrt else form

    def _nearest(self, k: int, groups: list[int]) -> list[int]:
        """The members most worth a try: those with the simplest forms, and those most like k's."""
        own = self.forms[k][-1]

        def distance(j: int) -> tuple[int, ...]:
            other = self.forms[j][-1]
            unshared = len(set(own.boxes) ^ set(other.boxes))
            return abs(own.variables - other.variables), unshared, j

        every = [j for group in groups for j in self.partners[group]]
        simplest = nsmallest(_PARTNERS, every, key=lambda j: rank(self.forms[j][-1]))
        pairs = zip(simplest, nsmallest(_PARTNERS, every, key=distance), strict=True)
        return list(dict.fromkeys(chain.from_iterable(pairs)))

    def _undivided(
        self, k: int, groups: list[int], models: Iterable[Model], apart: dict[int, Model]
    ) -> list[int]:
        """The groups that no model tells from this member. `apart` notes a model for the rest."""
        for model in models if groups else ():
            for group in groups:
                found = parts(model, [self.forms[group][-1], self.forms[k][-1]], self.any_sqrt)
                if found is None:
                    self.wide.add(model)
                elif any(found):
                    apart[group], self.used[model] = model, None
            if not (groups := [group for group in groups if group not in apart]):
                break
        return groups

    def _proved(self, k: int, others: list[int]) -> Outcome | None:
        """A proof of the equation with one of the others. Each gets a small budget first."""
        for share, j in product(_SHARES[len(others) < 2 :], others):
            lhs, rhs = self._sides(k, j)
            found = derive(lhs, rhs, self.kit.moves, 2 * self.kit.budget // share)
            if found.verdict == "proved":
                for model in self.used:
                    if parts(model, [fuse(lhs), fuse(rhs)]) == [0, 1]:
                        raise AssertionError(f"a proof joins what {model.name} tells apart")
                self.group.append(self.group[j])
                return Outcome("proved", lhs, rhs, found.certificate)
        return None

    def _sides(self, k: int, j: int) -> tuple[Diagram, Diagram]:
        left, right = self.members[k], self.members[j]
        power = self._power(self.forms[k][-1], self.forms[j][-1]) if self.any_sqrt else 0
        right = replace(right, sqrt=self.sqrt + right.sqrt - left.sqrt + power)
        return unfuse(replace(left, sqrt=self.sqrt)), unfuse(right)

    def _power(self, left: Fused, right: Fused) -> int:
        """The power of `sqrt` with which one zero is most likely to be proved equal to another."""
        alike = magnitude(Sum(left)) - magnitude(Sum(right))
        for power in (alike + k for k in sorted(range(-12, 13), key=abs)):
            sides = [left, replace(right, sqrt=right.sqrt + power)]
            if all(parts(model, sides) != [0, 1] for model in self.small):
                return power
        return alike

    def _underivable(self, k: int, model: Model) -> Outcome:
        left, right = self.members[k], self.members[0]
        lhs = unfuse(replace(left, sqrt=self.sqrt))
        rhs = unfuse(replace(right, sqrt=self.sqrt + right.sqrt - left.sqrt))
        if found := self.kit.models.refutation(model, lhs, rhs, self.any_sqrt):
            return Outcome("underivable", lhs, rhs, found.certificate, model.name, found.remark)
        return Outcome("open", lhs, rhs, remark=f"skipped {model.name}: it is too large to check")

    def _open(self, k: int, j: int) -> Outcome:
        tried = self.kit.models.account([self.members[k], self.members[j]], self.wide)
        remark = f"no proof within a budget of {self.kit.budget:,}, and {tried}"
        return Outcome("open", *self._sides(k, j), remark=remark)
