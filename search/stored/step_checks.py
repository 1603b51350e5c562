"""Whether stored steps are real rewrites. It needs no database, so other processes can help."""

from collections.abc import Iterator
from itertools import groupby
from typing import NamedTuple

from ...calculus.canonical import fused_name
from ...calculus.errors import InputError
from ...calculus.fused import fuse
from ...calculus.text import parse
from ...db.store.runs import Run, Step
from ...rules.language.elaboration import elaborate
from ...rules.language.schema import Schema
from ...rules.language.shipped import shipped
from ...rules.matching.matcher import matches, patch
from ...rules.matching.patch import Host
from ...rules.matching.plan import plan
from ...rules.matching.uses import read_use
from ..explore.engines import Found
from ..explore.settings import run_rules
from ..explore.successors import successors


class Bundle(NamedTuple):
    """Some steps of a run, in groups by their source, with the texts of the diagrams they join."""

    run: Run
    groups: list[list[Step]]
    texts: dict[str, str]


def bundle_faults(bundle: Bundle) -> tuple[int, list[str]]:
    """The number of steps in a bundle, and what is wrong with them."""
    rules = _Rules(bundle.run, bundle.texts)
    faults = [fault for own in bundle.groups for fault in rules.faults(own[0].source, own)]
    return sum(map(len, bundle.groups)), faults


class _Rules:
    """Checks steps: by the kernel if they keep their use, and else by finding them again."""

    def __init__(self, run: Run, texts: dict[str, str]) -> None:
        self.run, self.texts = run, texts
        self.names: dict[str, bytes] = {}
        self.own: dict[str, Schema] | None = None

    def faults(self, source: str, taken: list[Step]) -> Iterator[str]:
        try:
            yield from self._plug([step for step in taken if step.use])
            if not (taken := [step for step in taken if not step.use]):
                return
            host = Host(parse(self.texts[source] or ""))
            for (rule, direction), group in groupby(
                sorted(taken, key=lambda s: s[2:4]), lambda s: s[2:4]
            ):
                yield from self._replay(host, rule, direction, list(group))
        except InputError as error:
            yield f"the steps out of {source} cannot be checked: {error}"

    def _name(self, key: str) -> bytes:
        if key not in self.names:
            self.names[key] = fused_name(fuse(parse(self.texts[key] or "")))
        return self.names[key]

    def _plug(self, taken: list[Step]) -> Iterator[str]:
        for step in taken:
            schema, real = self._schema(step.rule), False
            if schema and step.target in self.texts:
                use = read_use(schema, step.direction, step.use or "")
                use.check_sound()
                ends = self._name(step.source), self._name(step.target)
                real = (fused_name(use.before), fused_name(use.after)) == ends
            if not real:
                rule = f"{step.rule} ({step.direction})"
                yield f"{rule} does not rewrite {step.source} to {step.target}"

    def _replay(self, host: Host, rule: str, direction: str, taken: list[Step]) -> Iterator[str]:
        schema = self._schema(rule)
        real = set()
        if schema and direction in ("forward", "backward"):
            one = plan(schema, direction == "backward")
            places = {(tuple(sorted(step.match or ())), tuple(step.wires)) for step in taken}
            for match in matches(one, host):
                place = tuple(sorted(match.generators)), tuple(sorted(e // 2 for e in match.cuts))
                if place in places:
                    (result,) = successors(host, [Found(one, match.arities, patch(match, host))])
                    real.add((*place, result.target.key))
        for step in taken:
            if (tuple(sorted(step.match or ())), tuple(step.wires), step.target) not in real:
                yield f"{rule} ({direction}) does not rewrite {step.source} to {step.target}"

    def _schema(self, name: str) -> Schema | None:
        if name in shipped() and name not in self.run.settings.get("own_rules", ()):
            return elaborate(shipped()[name], self.run.dim)
        if self.own is None:
            self.own = {schema.name: schema for schema in run_rules(self.run)}
        return self.own.get(name)
