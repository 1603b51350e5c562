"""The research loop: equations as rules, and those that smaller ones already imply."""

import hashlib
from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace
from itertools import islice
from pathlib import Path

from ...calculus.errors import InputError
from ...calculus.fused import fuse
from ...calculus.text import parse
from ...db.store.hunts import Equation
from ...rules.language.spelling import add_rules, rule_line, side_text
from .classes import decide
from .quest import Theory, tools

# So many equations are kept and examined at most. Each that is kept makes the next ones dearer, and
# without `o` or `fr` each takes a search.
_LIMITS = {True: (12, 400), False: (6, 60)}
# Listing larger rings costs more than the searches that they could spare.
_MOST_ELEMENTS = 32


def equation_text(equation: Equation) -> str:
    return " = ".join(side_text(parse(side)) for side in (equation.lhs, equation.rhs))


def rule_text(equation: Equation, name: str) -> str:
    """An equation as a line of `.zhr`. It is known to be true at its own d only."""
    return rule_line(name, parse(equation.lhs), parse(equation.rhs))


def rule_name(equation: Equation) -> str:
    """It depends on the equation alone, so that the files of several hunts can be used together."""
    return "found-" + hashlib.sha256(rule_text(equation, "").encode()).hexdigest()[:6]


def adopt(equations: Iterable[Equation], path: str | Path) -> list[str]:
    """Add equations to a `.zhr` file, which may exist, and return the names of their rules."""
    chosen = {rule_name(equation): equation for equation in equations}
    if not chosen:
        raise InputError("there is no equation to adopt")

    def paragraph(name: str, equation: Equation) -> str:
        where = f": it fails in {equation.model}" if equation.model else ""
        return f"# In a hunt, this was {equation.verdict}{where}.\n{rule_text(equation, name)}\n"

    add_rules(
        path, lambda taken: [paragraph(*new) for new in chosen.items() if new[0] not in taken]
    )
    return list(chosen)


def families(
    theory: Theory, equations: Iterable[Equation], cancelled: Callable[[], bool] = bool
) -> Iterator[tuple[str, str]]:
    """The name of each of the first equations, with the name of the smallest in its family.

    An equation begins a family unless the checker accepts a proof of it from those that began one
    before. It then belongs to the last of those that the proof uses.
    """
    most_kept, most_examined = _LIMITS[tools(theory).moves.functions]
    kept: dict[str, Equation] = {}
    for equation in islice(equations, most_examined):
        if cancelled():
            return
        head = equation
        if kept:
            rules = ((name, rule_text(other, name)) for name, other in kept.items())
            # Small models spare most of the searches that would fail.
            elements = min(theory.elements, theory.dim**2, _MOST_ELEMENTS)
            kit = tools(replace(theory, rules=(*theory.rules, *rules), elements=elements))
            outcome = decide(kit, *(fuse(parse(text)) for text in (equation.lhs, equation.rhs)))
            if outcome.verdict == "proved" and outcome.certificate:
                used = [name for name in kept if name in outcome.certificate["rules"]]
                head = kept[(used or list(kept))[-1]]
        if head is equation:
            if len(kept) == most_kept:
                return
            kept[rule_name(equation)] = equation
        yield equation.name, head.name
