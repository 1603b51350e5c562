"""A set of rules as a value, with the questions that can be asked of it."""

from collections.abc import Callable, Iterable, Iterator
from pathlib import Path
from typing import TypeVar

from ...calculus.errors import InputError
from ...calculus.shown import as_html
from ...db.store import Store
from ...drawing.progress import notebook_progress
from ...prover.budget import Budget, Cancelled
from ...rules.kernel.certificate import write
from ...rules.language.syntax import Rule
from ...rules.library import select
from ..explore.settings import oriented
from ..hunt.asking import Labels, Models, labels_of, theory_of
from ..hunt.hunting import folder_for
from ..hunt.independence import MOST_ARITY
from ..hunt.quest import Quest, tools
from .bench import Bench, Progress
from .comparison import Comparison, compare
from .completion import MOST_RULES, Completion, complete
from .minimising import Independence, Minimum, independence, minimize
from .pairs import ARITY, Confluence, critical_pairs
from .reports import Report

R = TypeVar("R", bound=Report)
Rules = str | Iterable[str | Rule]


class RuleSet:
    """Rules at one d. It serves wherever rules are chosen, and gives each by its name.

    The options are those of `zhx rules`, and hold for each question. With a `store`, answers are
    kept and reused. `proofs` is a folder for the certificates.

    >>> RuleSet("basic,h4", 3).compare("basic").relation
    'equivalent'
    """

    _repr_html_ = as_html

    def __init__(
        self,
        rules: Rules,
        dim: int,
        *,
        store: Store | None = None,
        arity: int | None = None,
        timeout: float | None = None,
        budget: int | None = None,
        elements: int | None = None,
        models: Models = (),
        proofs: str | Path | None = None,
        progress: Progress | None = None,
        cancelled: Cancelled | None = None,
    ) -> None:
        rules = rules if isinstance(rules, str | RuleSet) else list(rules)
        self._oriented = oriented(rules, dim)
        self._rules = {schema.name: schema.rule for schema, _ in self._oriented}
        self.theory = theory_of(dim, self._rules.values(), elements, models, budget)
        if arity is not None and arity < 1:
            raise InputError(f"the arity must be at least 1, not {arity}")
        self.name, self.dim, self.arity = _name(rules), dim, arity
        self.timeout = Budget(timeout=timeout).timeout
        self.proofs = None if proofs is None else folder_for(proofs)
        self.store, self.progress, self.cancelled = store, progress, cancelled

    def __iter__(self) -> Iterator[Rule]:
        self._refuse_directions()
        return iter(self._rules.values())

    def __len__(self) -> int:
        return len(self._rules)

    def __getitem__(self, name: str) -> Rule:
        return self._rules[name]

    def __contains__(self, rule: object) -> bool:
        return rule in self._rules or rule in self._rules.values()

    def __repr__(self) -> str:
        return f"<rules at d = {self.dim}: {', '.join(self._rules)}>"

    @property
    def names(self) -> list[str]:
        return list(self._rules)

    def compare(self, other: Rules) -> Comparison:
        """Whether each set derives the other. The answer has the `relation` of this one to that."""
        if isinstance(other, RuleSet) and other.dim != self.dim:
            raise InputError(f"one set has d = {self.dim}, and the other d = {other.dim}")
        other = other if isinstance(other, str | RuleSet) else list(other)
        sets, names = [select(x, self.dim) for x in (self, other)], (self.name, _name(other))
        return self._ask(lambda bench: compare(bench, sets[0], sets[1], names))

    def independence(self) -> Independence:
        """For each rule, whether the others derive it, or a model shows that they cannot."""
        self._refuse_directions()
        return self._ask(lambda bench: independence(bench, tools(self.theory).moves.schemas))

    def minimize(self) -> Minimum:
        """A subset that derives all the rest. The answer has it as `rules`."""
        self._refuse_directions()
        return self._ask(lambda bench: minimize(bench, tools(self.theory).moves.schemas))

    def complete(
        self, wires: int, size: int, labels: Labels = None, most: int = MOST_RULES
    ) -> Completion:
        """Add rules until every equation of a census is proved. The answer has them as `rules`."""
        self._refuse_directions()
        quest = Quest(self.theory, wires, size, labels_of(labels, self.dim))
        proofs = None if self.proofs is None else str(self.proofs)
        return self._ask(lambda bench: complete(bench, quest, most, proofs))

    def pairs(self) -> Confluence:
        """The critical pairs. A rule goes from left to right, unless named as in `hs:backward`."""
        return self._ask(lambda bench: critical_pairs(bench, self._oriented, self.arity or ARITY))

    def _refuse_directions(self) -> None:
        for schema, backward in self._oriented:
            if backward:
                raise InputError(f"only critical pairs take a direction, as {schema.name} has here")

    def _ask(self, question: Callable[[Bench], R]) -> R:
        with notebook_progress("Rules") as shown:
            bench = Bench(
                self.theory,
                self.store,
                arity=self.arity or MOST_ARITY,
                timeout=self.timeout,
                progress=self.progress or shown,
                cancelled=self.cancelled,
            )
            found = question(bench)
        for name, certificates in found.certificates() if self.proofs else ():
            for number, certificate in enumerate(certificates, 1):
                write(Path(self.proofs or "", f"{name}-{number}.json"), certificate)
        return found


def _name(rules: Rules) -> str:
    if isinstance(rules, str | RuleSet):
        return rules if isinstance(rules, str) else rules.name
    return ",".join(item if isinstance(item, str) else item.name for item in rules)
