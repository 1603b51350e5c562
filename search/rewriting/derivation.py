"""A proof that one diagram equals another, and the forms in which it can be kept."""

from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING

from ...calculus.diagram import Diagram
from ...calculus.errors import InputError
from ...calculus.plurals import counted
from ...calculus.shown import as_html
from ...prover.forms.attempt import Attempt
from ...prover.record.outline import Stage, stages
from ...prover.record.saved_lemmas import as_lemma, save_lemma
from ...prover.verdict import Verdict
from ...rules.kernel.certificate import Certificate, write
from ...rules.kernel.checker import Checked, check
from ...rules.kernel.claim import stated_rules
from ...rules.language.syntax import Rule

if TYPE_CHECKING:
    from ...db.store import Store
    from ...db.store.runs import Run


class Derivation:
    """The chain of equations from `start` to `result` that a certificate or a verdict proves.

    >>> import zhx
    >>> verdict = zhx.prove(zhx.parse("Z()", 3), zhx.parse("sqrt^2", 3), "basic")
    >>> derivation = zhx.Derivation(verdict)
    >>> derivation.lemma("three").text
    'rule three if d = 3: Z() = sqrt^2'
    """

    _repr_html_ = as_html

    def __init__(self, certificate: Certificate | Verdict | Attempt | None) -> None:
        if isinstance(certificate, Verdict | Attempt):
            certificate = certificate.certificate
        checked = check(certificate) if certificate else None
        if not (certificate and checked and checked.verdict == "proved"):
            verdict = checked.verdict if checked else "open"
            raise InputError(f"only a proof is a derivation, and this is {verdict}")
        self.start: Diagram = checked.lhs
        self._proof = certificate, checked

    @property
    def result(self) -> Diagram:
        return self.checked.rhs

    @property
    def certificate(self) -> Certificate:
        return self._proof[0]

    @property
    def checked(self) -> Checked:
        """What the checker said of the certificate, such as the `rules` that it rests on."""
        return self._proof[1]

    @cached_property
    def stages(self) -> list[Stage]:
        """Each `diagram` of the chain, with the `move` that led to it."""
        return stages(self.certificate)

    def latex(self) -> str:
        """A LaTeX document with the chain of equations."""
        from ...loaders.derivations import latex

        return latex(self.certificate, self.stages)

    def save(self, path: str | Path) -> None:
        """Write the certificate, which `zhx check` reads."""
        write(path, self.certificate)

    def lemma(self, name: str, path: str | Path | None = None) -> Rule:
        """The equation as a rule that carries its proof. It is added to the `.zhr` file `path`."""
        rule = as_lemma(name, self.certificate)
        if path is not None:
            save_lemma(rule, path)
        return rule

    def store(self, store: "Store", name: str = "") -> "Run":
        """Keep it as a run, which the dashboard's Prove page shows."""
        from ..stored.attempts import store_verdict
        from ..stored.verdicts import certified

        rules = [*stated_rules(self.certificate).values()] or ["id"]
        return store_verdict(store, certified(self.certificate), rules, name)

    @property
    def summary(self) -> str:
        steps = counted(len(self.stages) - 1, "step")
        return f"from size {self.start.size:,} to size {self.result.size:,} in {steps}"

    def __repr__(self) -> str:
        return f"<{type(self).__name__.lower()}: {self.summary}>"
