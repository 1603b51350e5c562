"""What an answer about rule sets says, to the command line, a notebook and the dashboard alike."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from ...calculus.errors import InputError
from ...calculus.files import write_file
from ...calculus.shown import as_html
from ...prover.budget import LIMITS
from ...rules.kernel.certificate import Certificate
from ...rules.language.spelling import rules_text
from ...rules.language.syntax import Rule
from ..hunt.independence import Status


@dataclass(repr=False)
class Report:
    """`limit` is the key in `LIMITS` of what cut the work short, if anything did."""

    dim: int
    limit: str | None

    _repr_html_ = as_html

    @property
    def claim(self) -> str:
        """The answer, with how far it holds."""
        raise NotImplementedError

    def facts(self) -> Any:
        """The answer as JSON."""
        raise NotImplementedError

    @property
    def rules(self) -> list[Rule]:
        """The rules that it proposes."""
        return []

    @property
    def caveat(self) -> str:
        if self.limit is None:
            return ""
        return f"{LIMITS[self.limit].capitalize()}, so this is only what was found by then."

    def sections(self) -> Iterator[tuple[str, list[Status]]]:
        """The verdicts on single rules, under headings."""
        yield from ()

    def details(self) -> Iterator[str]:
        """The lines that follow those."""
        yield from ()

    def certificates(self) -> Iterator[tuple[str, Sequence[Certificate]]]:
        """The evidence, under names for files."""
        for _, statuses in self.sections():
            yield from ((f"{one.verdict}-{one.rule}", one.certificates) for one in statuses)

    def save(self, path: str | Path) -> None:
        """Write its `rules` as a `.zhr` file."""
        if not self.rules:
            raise InputError("this answer has no rule to write", str(path))
        write_file(path, f"# {self.claim}\n\n{rules_text(self.rules)}")

    def __repr__(self) -> str:
        lines = [self.claim]
        for heading, statuses in self.sections():
            lines += ["", heading] * bool(heading)
            for status in statuses:
                lines.append(f"  {status.rule:<12} {status.verdict:<12} {status.remark}")
                lines += [f"{'':28}Model: {status.model}"] * bool(status.model)
        return "\n".join([*lines, *self.details(), *[self.caveat] * bool(self.caveat)])


def rows(statuses: Iterable[Status]) -> list[dict[str, Any]]:
    return [{k: v for k, v in one._asdict().items() if k != "certificates"} for one in statuses]


def reach(arity: int | None) -> str:
    return "at every arity" if arity is None else f"up to arity {arity}"
