"""The research loop: equations as rules, and those that smaller ones already imply."""

import re
from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace
from pathlib import Path

from ...calculus.diagram import Diagram, spelled
from ...calculus.errors import InputError
from ...calculus.files import read_text, write_file
from ...calculus.fused import fuse
from ...calculus.text import parse
from ...db.hunts import Equation
from ...rules.library import select
from ...rules.syntax import parse_rules
from .quest import Theory, tools
from .settling import decide

# Each equation that is kept makes the next ones dearer, so the list is cut short.
MOST_KEPT = 6
MOST_EXAMINED = 60


def equation_text(equation: Equation) -> str:
    return " = ".join(_written(parse(side)) for side in (equation.lhs, equation.rhs))


def rule_text(equation: Equation, name: str) -> str:
    """An equation as a line of `.zhr`. It is known to be true at its own d only."""
    return f"rule {name} if d = {parse(equation.lhs).dim}: {equation_text(equation)}"


def _written(diagram: Diagram) -> str:
    """A side of a rule. The outputs are a, b, c, ..., and a Z stands on each bare wire."""
    ports = [chr(ord("a") + position) for position in range(len(diagram.outputs))]
    names: dict[int, str] = {}
    terms = []
    for port, wire in zip(ports, diagram.outputs, strict=True):
        if names.setdefault(wire, port) != port:
            terms.append(f"Z({names[wire]} {port})")
    for generator in diagram.generators:
        for wire in generator.legs:
            names.setdefault(wire, f"s{len(names) - len(set(diagram.outputs)) + 1}")
        terms.append(spelled(generator, names.__getitem__))
    if diagram.sqrt:
        terms.append("sqrt" if diagram.sqrt == 1 else f"sqrt^{diagram.sqrt}")
    return " ".join(terms) or "empty"


def adopt(equations: Iterable[Equation], path: str | Path) -> list[str]:
    """Add equations to a `.zhr` file, which may exist, and return the names of their rules."""
    text = read_text(path) if Path(path).exists() else ""
    rules = parse_rules(text, str(path))
    known = {re.sub(r"^rule \S+", "", rule.text): rule.name for rule in rules}
    taken, names = {rule.name for rule in rules}, []
    for equation in equations:
        body = re.sub(r"^rule \S+", "", rule_text(equation, "new"))
        if body not in known:
            name = next(f"found-{k}" for k in range(1, len(taken) + 2) if f"found-{k}" not in taken)
            line = rule_text(equation, name)
            select(parse_rules(line), parse(equation.lhs).dim)
            why = (
                f"underivable: it fails in {equation.model}" if equation.model else equation.verdict
            )
            text += ("\n" if text else "") + f"# In a hunt, this was {why}.\n{line}\n"
            known[body] = name
            taken.add(name)
        names.append(known[body])
    if not names:
        raise InputError("there is no equation to adopt")
    write_file(path, text)
    return names


def implied(
    theory: Theory, equations: Iterable[Equation], cancelled: Callable[[], bool]
) -> Iterator[tuple[str, bool]]:
    """For the first equations: does the checker accept a proof from the earlier ones kept?"""
    kept: list[tuple[str, str]] = []
    taken = {name for name, _ in theory.rules}
    names = (f"kept-{k}" for k in range(len(taken) + MOST_KEPT) if f"kept-{k}" not in taken)
    for examined, equation in enumerate(equations):
        if examined == MOST_EXAMINED or len(kept) == MOST_KEPT or cancelled():
            return
        follows = False
        if kept:
            # Small models spare most of the searches that would fail.
            elements = min(theory.elements, theory.dim**2)
            kit = tools(replace(theory, rules=(*theory.rules, *kept), elements=elements))
            sides = (fuse(parse(text)) for text in (equation.lhs, equation.rhs))
            follows = decide(kit, *sides).verdict == "proved"
        if not follows:
            kept.append((name := next(names), rule_text(equation, name)))
        yield equation.name, follows
