"""The matching half of the compiler: each step of a plan becomes Cypher clauses."""

import json
import re
from collections import defaultdict
from collections.abc import Callable
from copy import deepcopy
from itertools import count

from ...rules.language.arithmetic import Expression
from ...rules.language.schema import Wire
from ...rules.language.symbols import NONZERO_NUMBER
from ...rules.matching.plan import (
    MOST_GATHERINGS,
    MOST_SPLITS,
    Across,
    Before,
    Bundle,
    Cut,
    Exhausted,
    Leg,
    Link,
    Pick,
    Plan,
    Rows,
    Step,
    exact_arity,
    least_arity,
)


def literal(text: str | None) -> str:
    """A Cypher string. JSON's escapes are Cypher's too."""
    return "null" if text is None else json.dumps(text, ensure_ascii=False)


def arithmetic(expression: Expression, arity: Callable[[str], str]) -> str:
    """An expression in the arities, each of which is spelt by `arity`."""
    if isinstance(expression, int):
        return str(expression).lower() if expression >= 0 else f"({expression})"
    if isinstance(expression, str):
        return arity(expression)
    operator, *operands = expression[0], *(arithmetic(part, arity) for part in expression[1:])
    if operator == "not":
        return f"(NOT {operands[0]})"
    if operator == "%":
        return f"(({operands[0]} % {operands[1]} + {operands[1]}) % {operands[1]})"
    return f"({operands[0]} {operator.replace('!=', '<>').upper()} {operands[1]})"


class Matching:
    """The clauses that bind a plan's pattern within the diagram `g`, and the names they bind."""

    def __init__(self, plan: Plan) -> None:
        self.plan, self.nodes = plan, plan.pattern.nodes
        self.clauses: list[str] = []
        self.names: dict[object, str] = {}
        self.picked: list[int] = []
        self.rows: list[str] = []
        self.cuts: list[str] = []
        # For each generator, the inner wires and the lists of ends that are spoken for.
        self.inner: dict[int, list[str]] = defaultdict(list)
        self.claimed: dict[int, list[str]] = defaultdict(list)
        self.unbroken = 0
        for step in plan.steps:
            self._step(step)

    def node(self, index: int) -> str:
        return f"{self.nodes[index].kind.lower()}{index + 1}"

    def name(self, prefix: str, part: Wire | str) -> str:
        """A variable named after a wire or an arity, whatever characters its name has."""
        if (prefix, part) not in self.names:
            text = part if isinstance(part, str) else part.name
            stem = f"{prefix}_{'_'.join(re.findall('[A-Za-z0-9]+', text))}"
            taken = set(self.names.values())
            options = (stem + "_" * extra for extra in count())
            self.names[prefix, part] = next(name for name in options if name not in taken)
        return self.names[prefix, part]

    def ends(self, wire: Wire) -> str:
        """The variable with the end of a boundary wire, or the ends of a list of them."""
        return self.name("legs" if wire.arities else "leg", wire)

    def number(self, expression: Expression) -> str:
        return arithmetic(expression, lambda arity: self.name("n", arity))

    def removed(self) -> str:
        singles = ", ".join(f"{self.node(index)}.index" for index in self.picked)
        return " + ".join([f"[{singles}]", *(_gathered(rows, "generators") for rows in self.rows)])

    def let(self, name: str, expression: str) -> None:
        self.clauses.append(f"WITH *, {expression} AS {name}")

    def require(self, condition: str) -> None:
        last = self.clauses[-1] if self.clauses else ""
        if last.startswith(("MATCH", "WITH")):
            self.clauses[-1] += "\n  AND " if "\nWHERE " in last else "\nWHERE "
            self.clauses[-1] += condition
        else:
            self.clauses.append(f"WITH *\nWHERE {condition}")

    def _free(self, node: int, to: int | None = None) -> str:
        tests = []
        if self.inner[node]:
            tests.append(f"NOT e / 2 IN [{', '.join(f'{w}.id' for w in self.inner[node])}]")
        if self.claimed[node]:
            tests.append(f"NOT e IN {' + '.join(self.claimed[node])}")
        if to == node:
            tests.append(f"e % 2 = 0 AND e + 1 IN {self._free(node)}")
        elif to is not None:
            tests.append(f"e / 2 IN [f IN {self._free(to)} | f / 2]")
        legs = f"{self.node(node)}.legs"
        return f"[e IN {legs} WHERE {' AND '.join(tests)}]" if tests else legs

    def _step(self, step: Step) -> None:
        match step:
            case Pick(node, None):
                self._match(f"(g)-[:HAS]->{self._pattern(node)}", node)
            case Pick(node, int(beside)):
                self._match(
                    f"({self.node(beside)})-[:WIRE {{rank: 0}}]-{self._pattern(node)}", node
                )
            case Link():
                self._link(step)
            case Leg():
                self._leg(step)
            case Bundle():
                self._bundle(step)
            case Across():
                self._across(step)
            case Rows():
                self._rows(step)
            case Exhausted(node):
                self.require(f"size({self._free(node)}) = 0")
            case Cut():
                self._cut(step)
            case Before(first, second):
                self.require(f"{self._rank(first)} <= {self._rank(second)}")

    def _rank(self, part: int | Wire) -> str:
        if isinstance(part, int):
            return f"{self.node(part)}.index"
        if any(part in step for step in self.plan.steps if isinstance(step, Cut)):
            return self.name("cut", part)
        # A list is ranked by its least end. Legs are stored in rising order.
        return f"coalesce({self.ends(part)}[0], -1)" if part.arities else self.ends(part)

    def _pattern(self, index: int) -> str:
        node = self.nodes[index]
        arity = "" if exact_arity(node) is None else f", arity: {exact_arity(node)}"
        return f'({self.node(index)} {{kind: "{node.kind}"{arity}}})'

    def _match(self, pattern: str, new: int | None) -> None:
        # Planning time grows fast with the length of a pattern, so a long one is cut in pieces.
        self.unbroken += 1
        if self.unbroken % 3 == 0:
            self.clauses.append("WITH * SKIP 0")
        self.clauses.append(f"MATCH {pattern}")
        if new is None:
            return
        node, name = self.nodes[new], self.node(new)
        if exact_arity(node) is None and least_arity(node) > 1:
            self.require(f"{name}.arity >= {least_arity(node)}")
        if node.label in self.plan.label_variables:
            if self.plan.schema.rule.is_nonzero(node.label):
                self.require(f'coalesce({name}.label, "w") =~ {literal(NONZERO_NUMBER)}')
            for twin in [i for i in self.picked if self.nodes[i].label == node.label][:1]:
                self.require(
                    f'coalesce({name}.label, "w") = coalesce({self.node(twin)}.label, "w")'
                )
        elif node.kind == "H":
            self.require(f"{name}.label {'= ' + literal(node.label) if node.label else 'IS NULL'}")
        if others := [self.node(i) for i in self.picked if self.nodes[i].kind == node.kind]:
            self.require(f"NOT {name} IN [{', '.join(others)}]")
        for rows in self.rows:
            self.require(f"none(row IN {rows} WHERE {name}.index IN row.generators)")
        self.picked.append(new)

    def _link(self, step: Link) -> None:
        wire = self.name("wire", step.wire)
        rank = f" {{rank: {step.rank}}}" if step.ports == (None, None) else ""
        far = self._pattern(step.other) if step.new else f"({self.node(step.other)})"
        pattern = f"({self.node(step.node)})-[{wire}:WIRE{rank}]-{far}"
        self._match(pattern, step.other if step.new else None)
        for node, port in zip((step.node, step.other), step.ports, strict=True):
            if port is not None:
                self.require(f"{wire}.id = {self.node(node)}.legs[{port}] / 2")
            if self.claimed[node]:
                self.require(f"none(e IN {' + '.join(self.claimed[node])} WHERE e / 2 = {wire}.id)")
        for node in {step.node, step.other}:
            self.inner[node].append(wire)

    def _claim(self, node: int, ends: str, to: int | None) -> None:
        self.claimed[node].append(ends)
        if to is not None:
            self.claimed[to].append(f"[e IN {ends} | e + 1 - 2 * (e % 2)]")

    def _leg(self, step: Leg) -> None:
        name = self.name("leg", step.wire)
        if step.port is None:
            self.clauses.append(f"UNWIND {self._free(step.node, step.to)} AS {name}")
        else:
            self.let(name, f"{self.node(step.node)}.legs[{step.port}]")
        self._claim(step.node, f"[{name}]", step.to)

    def _bundle(self, step: Bundle) -> None:
        name, free = self.ends(step.wire), self._free(step.node, step.to)
        if step.split:
            self.clauses.append(
                f"UNWIND reduce(subsets = [[]], leg IN {free} |\n"
                f"  (subsets + [subset IN subsets | subset + [leg]])[..{MOST_SPLITS}]) AS {name}"
            )
        else:
            self.let(name, free)
        self.let(self.name("n", step.wire.arities[0]), f"size({name})")
        self._claim(step.node, name, step.to)

    def _across(self, step: Across) -> None:
        here = self.node(step.node)
        self.let(f"{here}_across", self._free(step.node))
        self.let(
            f"{here}_far",
            f'COLLECT {{ MATCH ({here})-[w:WIRE]-(far {{kind: "{self.nodes[step.other].kind}"}})\n'
            f"  WHERE far <> {here} AND w.id IN [e IN {here}_across | e / 2]\n"
            "  RETURN DISTINCT far.index AS index ORDER BY index }",
        )
        self.require(f"size({here}_far) = size({here}_across)")

    def _candidates(self, step: Rows) -> str:
        """A subquery for all matches of one repetition, each as a map."""
        outer = self.clauses, self.picked, self.inner, self.claimed
        before = {node: self._free(node) for node in self.picked}
        self.clauses, self.picked = [], list(self.picked)
        self.inner, self.claimed = deepcopy(self.inner), deepcopy(self.claimed)
        for inner in step.steps:
            self._step(inner)
        for across, far in step.crossing:
            if far:
                rows, near = self.name("rows", far), self.node(across.node)
                self.require(f"size({near}_far) = size({rows})")
                self.require(
                    f"all(row IN {rows} WHERE row.{self.node(across.other)} IN {near}_far)"
                )
        members = [f"{self.node(node)}.index" for node in self.picked if node not in before]
        legs = [self.name("leg", leg.wire) for leg in step.steps if isinstance(leg, Leg)]
        used = [
            f"[x IN {free} WHERE NOT x IN {self._free(node)}]"
            for node, free in before.items()
            if free != self._free(node)
        ]
        fields = [f"generators: [{', '.join(members)}]", f"ends: {' + '.join(used) or '[]'}"]
        fields += (f"{leg}: {leg}" for leg in legs)
        for name in (self.node(across.node) for across, _ in step.crossing):
            fields += [f"{name}: {name}.index", f"{name}_across: {name}_across"]
            fields.append(f"{name}_far: {name}_far")
        self.clauses.append("RETURN {" + ",\n  ".join(fields) + "}")
        self.clauses.append(f"ORDER BY {', '.join(members + legs)}")
        body = "\n".join(self.clauses).replace("\n", "\n  ")
        touched = [node for node, free in before.items() if free != self._free(node)]
        self.clauses, self.picked, self.inner, self.claimed = outer
        for node in touched:
            self.claimed[node].append(self.name("used", step.arity))
        return f"COLLECT {{\n  {body}\n  }}"

    def _rows(self, step: Rows) -> None:
        found, rows = self.name("found", step.arity), self.name("rows", step.arity)
        cover = None if step.cover is None else self._free(step.cover)
        self.let(found, self._candidates(step))
        tests = ["none(x IN new.generators WHERE x IN row.generators)"]
        tests.append("none(x IN new.ends WHERE x IN row.ends)")
        for name in (self.node(across.node) for across, _ in step.crossing):
            tests.append(f"new.{name}_far = row.{name}_far")
        joins = "all(row IN rows WHERE " + "\n      AND ".join(tests) + ")"
        if cover is None:
            choices = (
                f"reduce(choices = [[]], new IN {found} | (choices + [rows IN choices\n"
                f"    WHERE {joins}\n    | rows + [new]])[..{MOST_GATHERINGS}])"
            )
        else:
            choices = (
                f"reduce(choices = [[]], leg IN {cover} |\n"
                "  reduce(grown = [], rows IN choices | grown + CASE\n"
                "    WHEN any(row IN rows WHERE leg IN row.ends) THEN [rows]\n"
                f"    ELSE [new IN {found} WHERE leg IN new.ends AND {joins}\n"
                f"    | rows + [new]] END)[..{MOST_GATHERINGS}])"
            )
        self.clauses.append(f"UNWIND {choices} AS {rows}")
        bound = [f"size({rows}) AS {self.name('n', step.arity)}"]
        bound.append(f"{_gathered(rows, 'ends')} AS {self.name('used', step.arity)}")
        for leg in step.steps:
            if isinstance(leg, Leg) and leg.to is None:
                bound.append(
                    f"[row IN {rows} | row.{self.name('leg', leg.wire)}] AS {self.ends(leg.wire)}"
                )
        self.clauses.append("WITH *, " + ",\n  ".join(bound))
        for across, far in step.crossing:
            if far:
                near = _gathered(rows, f"{self.node(across.node)}_across")
                other = _gathered(self.name("rows", far), f"{self.node(across.other)}_across")
                self.require(f"size({near}) = size({other})")
                self.require(f"all(e IN {near}\n    WHERE e + 1 - 2 * (e % 2) IN {other})")
        self.rows.append(rows)

    def _cut(self, step: Cut) -> None:
        first, second = self.name("cut", step.first), self.name("cut", step.second)
        self.clauses.append(f"UNWIND range(0, 2 * g.wires - 1) AS {first}")
        new = f"2 * (g.wires + {len(self.cuts)})" if self.cuts else "2 * g.wires"
        self.clauses.append(
            f"WITH *, {first} + 1 - 2 * ({first} % 2) AS {second},\n"
            f"  {new} + 1 AS {self.ends(step.first)}, {new} AS {self.ends(step.second)}"
        )
        for earlier in self.cuts:
            self.require(f"{first} / 2 <> {earlier} / 2")
        if self.picked or self.rows:
            plain = {leg for node in self.nodes if node.kind == "wire" for leg in node.legs}
            outer = [wire for wire in self.plan.schema.boundary if wire not in plain]
            ends = [self.ends(wire) if wire.arities else f"[{self.ends(wire)}]" for wire in outer]
            self.require(
                f"({first} IN {' + '.join(ends) or '[]'} OR NOT EXISTS {{ (g)-[:HAS]->(held)\n"
                f"    WHERE held.index IN {self.removed()} AND {first} IN held.legs }})"
            )
        self.cuts.append(first)


def _gathered(rows: str, field: str) -> str:
    return f"reduce(every = [], row IN {rows} | every + row.{field})"
