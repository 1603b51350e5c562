"""Asking whether some rules derive another, with a memory of the answers."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager, suppress

from ...calculus.clock import watched
from ...calculus.errors import InputError
from ...db.store import Store, entailments
from ...db.store.entailments import Entailment, StatedRule
from ...prover.budget import LIMITS, Budget, Cancelled, Interrupted, Meter
from ...rules.language.schema import Schema
from ...rules.language.syntax import Rule
from ...rules.library import packed, unpacked
from ..hunt.independence import MOST_ARITY, Status, entails, is_built_in, is_confirmed
from ..hunt.quest import Theory

Progress = Callable[[str, int, int], None]
"""Told the stage, and how much of it is done out of how much."""


class Bench:
    """Questions at the d of a theory, and within its budgets. Its own rules play no part.

    With a store, each answer is kept there, and the answers of earlier commands are used.
    Once the time is up, `limit` says so, and every new question is `open`.
    """

    def __init__(
        self,
        theory: Theory,
        store: Store | None = None,
        *,
        arity: int = MOST_ARITY,
        timeout: float | None = None,
        progress: Progress = lambda stage, done, total: None,
        cancelled: Cancelled | None = None,
    ) -> None:
        self.theory, self.store, self.arity, self.progress = theory, store, arity, progress
        self.dim, self._meter = theory.dim, Meter(Budget(timeout=timeout), None, cancelled)
        self.limit: str | None = None
        self._known: dict[Rule, list[tuple[frozenset[StatedRule], Status]]] = {}

    def look(self) -> None:
        """Raise `Interrupted` if the time is up."""
        self._meter.look()

    @contextmanager
    def timed(self) -> Iterator[None]:
        """Work that is dropped, and the rest of the block with it, once the time is up."""
        try:
            with watched(self._meter.tick):
                yield
        except Interrupted as error:
            self.limit = error.limit

    def entails(self, premises: Iterable[Rule], schema: Schema) -> Status:
        given = list(premises)
        if is_built_in(schema):
            return entails(self.theory, schema)
        if schema.rule in given:
            return Status(schema.name, "derived", "it is one of them")
        if status := self._recalled(given, schema):
            return status
        with self.timed():
            self.look()
            theory = self.theory.with_rules(given)
            status = entails(theory, schema, self.arity, self._is_untried(given, schema))
            # A proof is kept with just the rules that it cites, so that it serves more questions.
            used = [r for r in given if status.verdict != "derived" or r.name in status.basis]
            self._keep(used, schema, status)
            return status
        return Status(schema.name, "open", LIMITS[self.limit or "cancelled"])

    def each(self, stage: str, schemas: Sequence[Schema]) -> Iterator[Schema]:
        """The rules in turn, with a report of progress."""
        for done, schema in enumerate(schemas):
            self.progress(f"{stage}: {schema.name}", done, len(schemas))
            yield schema

    def _recalled(self, given: list[Rule], schema: Schema) -> Status | None:
        """A proof holds with more rules, and a model with fewer."""
        stated = frozenset(map(_stated, given))

        def serves(premises: frozenset[StatedRule], verdict: str) -> bool:
            more = verdict == "derived" and premises <= stated
            return more or stated == premises or (verdict == "independent" and stated <= premises)

        known = self._known.setdefault(schema.rule, [])
        if found := [status for premises, status in known if serves(premises, status.verdict)]:
            return found[0]
        stored = entailments.about(self.store, _stated(schema.rule), self.dim) if self.store else ()
        for one in stored:
            with suppress(InputError):  # what no longer holds is simply worked out again
                status, premises = status_from(one), frozenset(one.premises)
                most = max(self.arity, status.arity or 0)
                if serves(premises, status.verdict) and is_confirmed(status, schema, given, most):
                    known.append((premises, status))
                    return status
        return None

    def _is_untried(self, given: list[Rule], schema: Schema) -> bool:
        """False once a long search for a proof has failed with these rules and more."""
        stated = frozenset(map(_stated, given))
        return not any(stated <= p and s.verdict == "open" for p, s in self._known[schema.rule])

    def _keep(self, premises: list[Rule], schema: Schema, status: Status) -> None:
        stated = frozenset(map(_stated, premises))
        self._known[schema.rule].append((stated, status))
        if self.store and status.certificates:
            _, verdict, remark, certificates, model, arity = status
            facts = self.dim, verdict == "derived", arity, model, remark
            rules = sorted(stated), _stated(schema.rule)
            entailments.add(self.store, Entailment(*rules, *facts, [*map(packed, certificates)]))


def status_from(stored: Entailment) -> Status:
    """A stored answer. Its certificates are not checked here."""
    name, verdict = stored.rule.name, "derived" if stored.derives else "independent"
    certificates = tuple(unpacked(text, f"rule {name}") for text in stored.certificates)
    return Status(name, verdict, stored.remark, certificates, stored.model, stored.arity)


def _stated(rule: Rule) -> StatedRule:
    return StatedRule(rule.name, rule.standalone)
