"""The prover's verdict on a page, with its evidence."""

from html import escape

from ...calculus.svg import svg
from ...rules.proofs.certificate import dumps
from ...search.prove import Verdict
from . import canvas
from .dag import rule_name
from .pictures import download
from .shared import say

_MOST_STAGES, _MOST_GENERATORS = 40, 400


def show_verdict(verdict: Verdict, name: str, key: str) -> None:
    """The verdict, its certificate to save as `name`, and a proof as a chain of pictures."""
    say(f"{verdict.verdict}: {verdict.remark}", "good" if verdict.verdict == "proved" else "plain")
    if certificate := verdict.certificate:
        download("Certificate", lambda: dumps(certificate), f"{name}.json", f"{key}-certificate")
    links = []
    for move, direction, diagram in verdict.stages[:_MOST_STAGES]:
        count = len(diagram.generators)
        sign = f"<span>=<small>{escape(rule_name(move, direction))}</small></span>" if links else ""
        drawn = svg(diagram) if count <= _MOST_GENERATORS else f"({count:,} generators)"
        links.append(f'<div class="row">{sign}{drawn}</div>')
    if links:
        canvas.show(f'<div class="chain">{"".join(links)}</div>', key)
        cut = f"the first {_MOST_STAGES} of " * (len(verdict.stages) > _MOST_STAGES)
        say(f"These are {cut}the proof's large moves; the certificate holds every step.")
