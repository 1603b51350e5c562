"""A verdict on a whole rule, and stepping through the scheme that proves it.

The address names the rule or lemma within the scheme as `part`, and the step of that as `line`.
"""

from html import escape

import streamlit as st

from ....calculus.plurals import counted
from ....loaders.derivations import scheme_latex
from ....prover.schemes.claims import scope
from ....rules.kernel.certificate import dumps
from ....rules.library import provenance
from ....search.rule_verdicts import RuleVerdict
from ..runtime.evidence import SchemeEvidence
from ..runtime.shared import in_page_words, say
from . import address, canvas, fields, lemmas
from .pictures import download, equation
from .steps import buttons
from .verdicts import banner


def show_rule_verdict(found: RuleVerdict, key: str) -> None:
    """A verdict that has no scheme."""
    remark, certificate = in_page_words(found.remark), found.certificate
    words = [f"{remark[:1].upper()}{remark[1:]}.", *found.partial]
    banner(found.verdict, found.verdict.capitalize(), " ".join(words), key)
    if certificate:
        name = f"{found.rule.name}.json"
        download("Certificate", lambda: dumps(certificate), name, f"{key}-certificate")


def show_scheme(found: SchemeEvidence, key: str) -> None:
    scheme, claim, name = found.scheme, found.claim, found.claim.rule.name
    heading = "Proved" + ", with assumptions" * bool(claim.assumed)
    banner("proved", heading, f"The rules derive {name} {scope(claim)}.", key)
    used = f"{', '.join(claim.rules)} and " * bool(claim.rules)
    cited = set(claim.rules) - {rule.name for rule in claim.assumed}
    say(
        f"The checker accepted the scheme, and replayed {counted(found.replayed, 'instance')}. "
        f"It rests on {used}what every proof may use. {provenance(sorted(cited))}"
    )
    if claim.assumed:
        texts = "\n".join(rule.text for rule in claim.assumed)
        say(f"Assumed in every instance, not shipped:\n{texts}", "caveat")
    with st.container(horizontal=True):
        download("Scheme", lambda: dumps(scheme), f"{name}.json", f"{key}-certificate")
        download("LaTeX chain", lambda: scheme_latex(scheme), f"{name}.tex", f"{key}-chain")
        with (
            fields.closable("Save as a lemma", key + name, type="tertiary"),
            st.container(width=420),
        ):
            lemmas.saving(scheme, key)
    _stepper(found, key)


def _stepper(found: SchemeEvidence, key: str) -> None:
    titles = {str(place): section.title for place, (section, _) in enumerate(found.sections)}
    part = address.number("part", len(titles) - 1, 0)
    if len(titles) > 1:
        st.session_state[chosen := f"{key}-part"] = str(part)
        changed = address.when_chosen(chosen, "part", _open)
        st.selectbox("Part of the proof", titles, 0, titles.__getitem__, chosen, on_change=changed)
    section, pictures = found.sections[part]
    if not section.reasons:
        say("No step is needed, since the two sides have the same fused form.", "plain")
        canvas.show(f'<div class="row">{pictures[0]}</div>', key)
        return
    line = max(1, address.number("line", len(section.reasons), 1))
    signs = ["", *(f"<span>=<small>{escape(why)}</small></span>" for why in section.reasons)]
    links = "".join(
        f'<div class="row {"chosen" * (k == line)}" data-pick="{k}" tabindex="0" role="button">'
        f"{sign}{picture}</div>"
        for k, (sign, picture) in enumerate(zip(signs, pictures, strict=True))
    )
    chain = f'<div class="chain small">{links}</div>'
    canvas.show(chain, key, on_pick=lambda k: st.query_params.update(line=k))
    with st.container(horizontal=True, vertical_alignment="center"):
        say(f"Step {line} of {len(section.reasons)}: {section.reasons[line - 1]}", "title")
        buttons("line", line, 1, len(section.reasons))
    equation(pictures[line - 1], pictures[line], f"{key}-step")
    say("The number beside the dots counts all the copies, with the two that are drawn.")


def _open(part: str) -> None:
    st.query_params.pop("line", None)
    st.query_params["part"] = part
