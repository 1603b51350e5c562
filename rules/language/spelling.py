"""An equation between two diagrams, spelled as a rule, and the file that collects such rules."""

from collections.abc import Callable, Iterable
from pathlib import Path
from string import ascii_lowercase

from ...calculus.diagram import Diagram, spelled
from ...calculus.errors import InputError
from ...calculus.files import read_text, update_file
from .syntax import Rule, parse_rules


def rule_line(name: str, lhs: Diagram, rhs: Diagram) -> str:
    """One line of `.zhr`. The equation is known to be true at its own d only."""
    divisors = ", ".join(sorted(lhs.nonzero | rhs.nonzero))
    condition = f"d = {lhs.dim}" + f" and nonzero({divisors})" * bool(divisors)
    return f"rule {name} if {condition}: {side_text(lhs)} = {side_text(rhs)}"


def port_names(diagram: Diagram) -> list[str]:
    """The names of the inputs and then the outputs: a, b, c and so on."""
    count = len(diagram.inputs) + len(diagram.outputs)
    return [*ascii_lowercase[:count]] if count <= 26 else [f"b{k}" for k in range(count)]


def side_text(diagram: Diagram) -> str:
    """A side of a rule, with a Z on each bare wire."""
    boundary = diagram.inputs + diagram.outputs
    names: dict[int, str] = {}
    terms = []
    for port, wire in zip(port_names(diagram), boundary, strict=True):
        if names.setdefault(wire, port) != port:
            terms.append(f"Z({names[wire]} {port})")
    outer = len(names)
    for generator in diagram.generators:
        for wire in generator.legs:
            names.setdefault(wire, f"s{len(names) - outer + 1}")
        terms.append(spelled(generator, names.__getitem__))
    if diagram.sqrt:
        terms.append("sqrt" if diagram.sqrt == 1 else f"sqrt^{diagram.sqrt}")
    return " ".join(terms) or "empty"


def rules_text(rules: Iterable[Rule]) -> str:
    """A `.zhr` file with these rules, and each shorthand that they use once."""
    lets: dict[str, str] = {}
    paragraphs = []
    for rule in rules:
        text = rule.standalone
        for shorthand in rule.shorthands:
            if lets.get(shorthand.name, shorthand.text) != shorthand.text:
                raise InputError(f"two of the rules have different shorthands {shorthand.name}")
            if shorthand.name in lets:
                text = text.replace(f"{shorthand.text}\n", "", 1)
            lets[shorthand.name] = shorthand.text
        paragraphs.append(text)
    return "\n".join(paragraphs)


def check_folder(path: str | Path | None) -> None:
    """Refuse, before any long work, a file that could not be written."""
    if path is not None and not Path(path).parent.is_dir():
        raise InputError("cannot be written (there is no such folder)", str(path))


def existing(path: str | Path) -> str:
    """The rules that a file has so far. Raises `InputError` if it could not be added to."""
    check_folder(path)
    text = read_text(path) if Path(path).exists() else ""
    parse_rules(text, str(path))
    return text


def add_rules(path: str | Path, paragraphs: Callable[[set[str]], list[str]]) -> None:
    """Add to a `.zhr` file, which may exist. `paragraphs` is given the names that it has so far."""

    def extended(text: str) -> str:
        for paragraph in paragraphs({rule.name for rule in parse_rules(text, str(path))}):
            while text and not text.endswith("\n\n"):
                text += "\n"
            text += paragraph
        parse_rules(text, str(path))
        return text

    update_file(path, extended)
