"""A verdict on a page, with its evidence. Each of the four has its own word, colour and meaning."""

from collections.abc import Callable, Sequence
from html import escape

import streamlit as st

from ....calculus.diagram import Diagram
from ....calculus.plurals import counted
from ....db.store.runs import Run
from ....loaders import derivations as documents
from ....prover.record.outline import Stage
from ....prover.verdict import Verdict
from ....rules.kernel.certificate import dumps
from ....rules.kernel.claim import FREE
from ....rules.library import provenance
from ..runtime import evidence, waiting
from ..runtime.evidence import Evidence
from ..runtime.shared import in_page_words, rule_sets, say, sentences
from . import fields, lemmas
from .matrices import show_matrix
from .models import show_model
from .pictures import download, downloads, equation, sketch
from .steps import stepper

_MEANINGS = {
    "proved": "The rules derive {}.",
    "unequal": "This equation is false: the matrices differ.",
    "underivable": "This equation is true, but no derivation from the rules exists.",
    "open": "Nothing is claimed: the equation is neither proved nor refuted.",
}
_SIGNS = {"proved": "=", "unequal": "≠", "underivable": "=", "open": "≟"}


def checked_run(run: Run) -> Evidence | None:
    return waiting.result(
        "Checking the certificate", "check", evidence.of_run, run.id, run.revision
    )


def show_verdict(
    found: Evidence | Verdict, name: str, key: str, sides: bool = True, factor: str | None = None
) -> None:
    """The verdict with its evidence, and the two `sides`. Files are saved under `name`.

    The right side may be the one that was given times a `factor`.
    """
    found = found if isinstance(found, Evidence) else evidence.of_verdict(found)
    verdict, stages, refuted, *_ = found
    show_claim(verdict, key, factor=factor)
    if factor:
        say(f"The right side below is the one that was given, times {factor}.", "caveat")
    if sides:
        equation(sketch(verdict.lhs), sketch(verdict.rhs), f"{key}-sides", _SIGNS[verdict.verdict])
    with st.container(horizontal=True, vertical_alignment="center"):
        proof_downloads(verdict, name, key, lambda: stages)
        for side, diagram in (("left", verdict.lhs), ("right", verdict.rhs)) if sides else ():
            with st.popover(f"Save the {side} side", type="tertiary"):
                downloads(diagram, f"{name}-{side}", f"{key}-{side}")
    if verdict.verdict == "proved":
        say("The proof", "title")
        stepper(found, name, key)
        with st.container(width=560):
            _matrix("The matrix of both sides", verdict.lhs, name, f"{key}-matrix")
        return
    entry = tuple((verdict.certificate or {}).get("entry", ()))
    left, right = st.columns(2, gap="medium")
    with left:
        title = "The matrix of both sides" if refuted else "The left side's matrix"
        _matrix(title, verdict.lhs, f"{name}-left", f"{key}-matrix", entry)
    with right:
        if refuted:
            say("Their values in the model", "title")
            show_model(refuted, verdict.lhs.dim, key)
        else:
            _matrix("The right side's matrix", verdict.rhs, f"{name}-right", f"{key}-other", entry)
    if verdict.ends:
        say("What the two sides came to", "title")
        equation(sketch(verdict.ends[0]), sketch(verdict.ends[1]), f"{key}-ends", "≟")


def show_claim(
    verdict: Verdict, key: str, claim: str = "this equation", factor: str | None = None
) -> None:
    """The verdict in words, with all that it rests on."""
    word, checked = verdict.verdict, verdict.checked
    heading, meaning, detail = word.capitalize(), _MEANINGS[word].format(claim), verdict.remark
    heading += " up to a factor" * bool(factor)
    if verdict.limit == "cancelled":
        heading = "Cancelled"
    elif verdict.limit in ("work", "timeout"):
        detail += ". You can allow more under Limits"
    if checked and word == "proved":
        heading += ", with assumptions" * bool(checked.assumptions)
        detail = f"the proof has {counted(checked.steps, 'use')} of rules"
    detail = in_page_words(detail)
    banner(word, heading, f"{meaning} {detail[:1].upper()}{detail[1:]}.", key)
    if checked and word != "unequal":
        show_basis(verdict, "The checker accepted its certificate")


def banner(tone: str, heading: str, text: str, key: str) -> None:
    with st.container(key=f"{key}-claim"):
        st.html(
            f'<p class="zh-verdict {escape(tone)}"><b>{escape(heading)}.</b> {escape(text)}</p>'
        )


def show_basis(verdict: Verdict, lead: str) -> None:
    """The rules that a certificate rests on, and the text of those that are not shipped."""
    checked = verdict.checked
    assert checked
    if verdict.verdict == "proved":
        used = f"{', '.join(checked.rules)} and " if checked.rules else ""
        rules = f"It rests on {used}what every proof may use."
    else:
        rules = f"The set of rules: {rule_sets(checked.rules, verdict.lhs.dim, whole=True)}."
    cited = [name for name in checked.rules if name not in checked.assumptions]
    say(f"{lead}, at d = {verdict.lhs.dim}. {rules} {provenance(cited)}")
    if checked.assumptions:
        texts = "\n".join(text.strip() for text in checked.assumptions.values())
        say(f"Assumed, not shipped:\n{texts}", "caveat")


def proof_downloads(
    verdict: Verdict, name: str, key: str, stages: Callable[[], Sequence[Stage]]
) -> None:
    """The certificate, and for a proof the chain of these stages."""
    if not (certificate := verdict.certificate):
        return

    def latex() -> str:
        return documents.latex(certificate, stages())

    with st.container(horizontal=True, width="content"):
        download("Certificate", lambda: dumps(certificate), f"{name}.json", f"{key}-certificate")
        if verdict.verdict == "proved":
            download("LaTeX chain", latex, f"{name}.tex", f"{key}-chain")
            with (
                fields.closable("Save as a lemma", key + name, type="tertiary"),
                st.container(width=420),
            ):
                lemmas.saving(certificate, key)
            with st.popover("What every proof may use", type="tertiary"):
                say("\n".join(f"• {line}" for line in FREE), "plain")


def _matrix(title: str, diagram: Diagram, name: str, key: str, entry: tuple[int, ...] = ()) -> None:
    say(title, "title")
    with sentences():
        show_matrix(diagram, name, key, entry)
