"""The graph of what follows from what: sets on the left, rules on the right, a result between."""

from collections.abc import Iterable, Mapping
from html import escape
from statistics import fmean

from ....calculus.canonical import digest
from ....db.store.entailments import Entailment, StatedRule
from ....rules.language.elaboration import elaborate
from ....rules.language.shipped import shipped_set
from ..runtime.shared import rule_sets

_ROW, _SET_WIDTH, _GAP, _RULE_WIDTH = 30, 320, 210, 130
_LETTER = 7.2

Premises = tuple[StatedRule, ...]


def name_of(result: Entailment) -> str:
    """What stands for a result in the page's address."""
    ids = [rule.id for rule in (*result.premises, result.rule)]
    return digest(f"{result.dim} {result.derives} {ids}")[:12]


def set_name(names: Iterable[str], dim: int) -> str:
    """The shortest way to say which rules these are, such as `paper without o`."""
    given = set(names)
    spellings = [rule_sets(sorted(given), dim, whole=True) if given else "no rule"]
    for name in ("basic", "paper") if given else ():
        members = {rule.name for rule in shipped_set(name) if elaborate(rule, dim)}
        if missing := members - given:
            rest = rule_sets(sorted(given - members), dim, whole=True)
            more = f" with {rest} but" if rest else ""
            spellings.append(f"{name}{more} without {', '.join(sorted(missing))}")
    return min(spellings, key=len)


def in_words(result: Entailment) -> str:
    premises = set_name((rule.name for rule in result.premises), result.dim)
    how = "is derived" if result.derives else "cannot be derived"
    extent = f", up to arity {result.arity}" * (result.derives and result.arity is not None)
    return f"At d = {result.dim}, {result.rule.name} {how} from {premises}{extent}"


def graph(results: Mapping[str, Entailment], chosen: str | None) -> str:
    """SVG in which each edge picks the name of its result."""
    rules = sorted({one.rule for one in results.values()})
    targets: dict[Premises, list[StatedRule]] = {}
    for one in results.values():
        targets.setdefault(tuple(one.premises), []).append(one.rule)
    # Each side goes to the middle of its neighbours in turn, which undoes most crossings.
    sets = list(targets)
    for _ in range(3):
        sets.sort(key=lambda one: fmean(map(rules.index, targets[one])))
        rules.sort(key=lambda r: fmean(k for k, one in enumerate(sets) if r in targets[one]))
    height = _ROW * max(len(sets), len(rules))
    left = {one: (k + 0.5) * height / len(sets) for k, one in enumerate(sets)}
    right = {rule: (k + 0.5) * height / len(rules) for k, rule in enumerate(rules)}
    dim = next(iter(results.values())).dim
    parts = [
        _edge(name, one, left[tuple(one.premises)], right[one.rule], name == chosen)
        for name, one in results.items()
    ]
    for one, y in left.items():
        parts.append(_node(set_name((rule.name for rule in one), dim), 1, y, _SET_WIDTH - 1))
    parts += (_node(rule.name, _SET_WIDTH + _GAP, y, _RULE_WIDTH) for rule, y in right.items())
    width = _SET_WIDTH + _GAP + _RULE_WIDTH + 1
    return f'<svg class="follows" viewBox="0 0 {width} {height}">{"".join(parts)}</svg>'


def _edge(name: str, result: Entailment, start: float, end: float, chosen: bool) -> str:
    a, b = _SET_WIDTH, _SET_WIDTH + _GAP
    curve = f"M{a} {start:.0f}C{a + 120} {start:.0f} {b - 120} {end:.0f} {b} {end:.0f}"
    style = f"{'derives' if result.derives else 'separates'} {'picked' * chosen}"
    words = escape(in_words(result))
    return (
        f'<g class="edge {style}" data-pick="{name}" tabindex="0" role="button" '
        f'aria-label="{words}"><title>{words}</title>'
        f'<path class="reach" d="{curve}"/><path d="{curve}"/></g>'
    )


def _node(text: str, x: float, y: float, width: int) -> str:
    most = int((width - 16) / _LETTER)
    shown = text if len(text) <= most else f"{text[: most - 1]}…"
    return (
        f'<g><title>{escape(text)}</title><rect x="{x}" y="{y - 12:.0f}" width="{width}" '
        f'height="24" rx="6"/><text x="{x + 8}" y="{y + 5:.0f}">{escape(shown)}</text></g>'
    )
