"""The compiler from a rule to Cypher. `matching` finds the pattern; this replaces it.

All forms share their clauses up to the patch (see `rules.patch`), and differ in what follows.
"""

from collections.abc import Sequence
from functools import lru_cache

from ...rules.language.arithmetic import Expression, substitute, total
from ...rules.language.schema import Node, Wire
from ...rules.matching.plan import Plan
from .pattern import Matching, literal
from .scope import Scope

_REWRITTEN = """\
// The whole result: what is kept and what is added, with each end replaced by its wire.
WITH g, removed, sqrt, [part IN COLLECT {
    MATCH (g)-[:HAS]->(kept) WHERE kept.index IS NULL OR NOT kept.index IN removed
    RETURN [kept.kind, kept.legs, kept.label] ORDER BY kept.index, kept.kind, kept.position
  } + added | {kind: part[0], label: part[2], wires: [e IN part[1] | %s / 2]}] AS parts
"""

_JOINED = """\
// A plain wire merges two wires into one. If they are one already, the loop is a legless Z.
WITH g, removed, sqrt, reduce(now = parts, i IN range(0, size(parts) - 1) | CASE
    WHEN now[i].kind <> "wire" THEN now
    WHEN now[i].wires[0] = now[i].wires[1] THEN now + [{kind: "Z", wires: []}]
    ELSE [part IN now | {kind: part.kind, label: part.label,
      wires: [w IN part.wires | CASE w WHEN now[i].wires[0] THEN now[i].wires[1] ELSE w END]}]
  END) AS parts
WITH g, removed, sqrt, [part IN parts WHERE part.kind <> "wire"] AS parts
"""

_TEXT = """\
WITH g, removed, parts, g.sqrt + sqrt AS sqrt, "dim " + toString(g.dim)
  + reduce(text = "", side IN ["in", "out"] | text + "; " + side + reduce(names = "",
    part IN [p IN parts WHERE p.kind = side] | names + " w" + toString(part.wires[0])))
  + ";" + reduce(text = "", part IN [p IN parts WHERE NOT p.kind IN ["in", "out"]] |
    text + " " + part.kind + coalesce("[" + part.label + "]", "")
    + "(" + trim(reduce(names = "", w IN part.wires | names + " w" + toString(w))) + ")")
  + " sqrt^" + toString(g.sqrt + sqrt) AS result
"""

_WRITE = """\
// The result is stored as a Draft: only zhx can give it the canonical key of a Diagram.
CREATE (draft:Draft {source: g.key, rule: %s, dim: g.dim, sqrt: sqrt, zh: result})
WITH g, removed, result, draft, parts
CALL (draft, parts) {
  UNWIND range(0, size(parts) - 1) AS i
  WITH draft, i, parts[i] AS part, parts[i].kind IN ["in", "out"] AS outer,
    size([p IN parts[..i] WHERE p.kind = parts[i].kind]) AS position
  CREATE (draft)-[:HAS]->(node {kind: part.kind, label: part.label})
  FOREACH (_ IN CASE WHEN outer THEN [1] END | SET node:Boundary, node.position = position)
  FOREACH (_ IN CASE WHEN NOT outer THEN [1] END |
    SET node:Generator, node.index = i, node.arity = size(part.wires), node.wires = part.wires)
  WITH node, part UNWIND part.wires AS wire
  WITH wire, collect(node) AS ends
  WITH wire, ends[0] AS one, ends[1] AS other
  CREATE (one)-[:WIRE {id: wire}]->(other)
}
"""


@lru_cache(maxsize=1024)
def patch_query(plan: Plan) -> str:
    """The query that exploring runs. It takes $batch = {keys, max_size}, and gives the patches.

    Planning costs far more than running. So it is never redone, and the keys come in a map: Neo4j
    plans anew for each length of a bare list. The hint keeps the statistics of one moment from
    choosing a scan of all diagrams for good.
    """
    matching = Matching(plan)
    arities = ", ".join(matching.number(name) for name in plan.schema.arities)
    clauses = _patch(matching, f"g.size + {matching.number(plan.growth)} <= $batch.max_size")
    return (
        "CYPHER replan=skip\nUNWIND $batch.keys AS key\nMATCH (g:Diagram {key: key})\n"
        f"USING INDEX SEEK g:Diagram(key)\n{clauses}"
        f"RETURN g.key, [{arities}], removed, added, cuts, sqrt"
    )


def rewrite_query(
    plan: Plan, keys: Sequence[str] | None = None, write: bool = False, run: str | None = None
) -> str:
    """A query for a person to run, which gives each rewritten diagram as `.zh` text.

    It needs no parameter. It runs on `keys`, on a `run`, or on all diagrams of the dimension.
    """
    matching, dim = Matching(plan), plan.schema.dim
    header = [f"// {line}" for line in plan.schema.rule.text.splitlines()]
    header.append(f"// Applied {plan.direction}, at d = {dim}. Wire w has the ends 2w and 2w + 1.")
    scope = Scope(dim, keys, run).clauses()
    swaps = "".join(
        f" WHEN cuts[{k}] THEN 2 * (g.wires + {k}) WHEN 2 * (g.wires + {k}) THEN cuts[{k}]"
        for k in range(len(matching.cuts))
    )
    return "".join(
        [
            "\n".join([*header, scope, _patch(matching, None)]),
            _REWRITTEN % (f"CASE e{swaps} ELSE e END" if swaps else "e"),
            _JOINED if any(node.kind == "wire" for node in plan.replacement.nodes) else "",
            _TEXT,
            _WRITE % literal(plan.schema.name) if write else "",
            "RETURN g.key AS source, removed AS matched, result",
            ", draft" if write else "",
        ]
    )


def _patch(matching: Matching, bound: str | None) -> str:
    plan = matching.plan
    for name, count in plan.unmatched.items():
        matching.let(matching.number(name), str(count))
    if plan.schema.condition is not True:
        matching.require(matching.number(plan.schema.condition))
    if bound:
        matching.require(bound)
    return "\n".join(
        [
            *matching.clauses,
            "// The replacement. Each added generator is [kind, ends, label].",
            f"WITH *, {matching.removed()} AS removed,",
            f"  {_Replacement(matching).added()} AS added,",
            f"  [{', '.join(matching.cuts)}] AS cuts, {matching.number(plan.sqrt)} AS sqrt\n",
        ]
    )


class _Replacement:
    """The generators to add. New wires are numbered upwards from those that the diagram has."""

    def __init__(self, matching: Matching) -> None:
        self.matching, self.plan = matching, matching.plan
        self.first: dict[Wire, Expression] = {}
        self.counts: list[Expression] = [len(matching.cuts)]

    def added(self) -> str:
        singles, families = [], []
        for node in self.plan.replacement.nodes:
            legs = [self._ends(node, leg) for leg in node.legs]
            if any(map(node.spread, node.legs)):
                parts = zip(legs, map(node.spread, node.legs), strict=True)
                ends = " + ".join(leg if spread else f"[{leg}]" for leg, spread in parts)
            else:
                ends = f"[{', '.join(legs)}]"
            generator = f'["{node.kind}", {ends}, {self._label(node)}]'
            if node.family:
                families.append(f"[i IN {self._range(node.family)} | {generator}]")
            else:
                singles.append(generator)
        lists = ["[" + ",\n    ".join(singles) + "]"] if singles or not families else []
        return "\n  + ".join(lists + families)

    def _range(self, arity: str) -> str:
        return f"range(0, {self.matching.number(arity)} - 1)"

    def _ends(self, node: Node, wire: Wire) -> str:
        if wire in self.plan.schema.boundary:
            return self.matching.ends(wire) + ("[i]" if node.family else "")
        second = wire in self.first
        if not second:
            self.first[wire] = total(self.counts)
            count: Expression = 1
            for arity in wire.arities:
                count = substitute(("*", count, arity), {})
            self.counts.append(count)
        terms = ["g.wires"] + [self.matching.number(self.first[wire])] * (self.first[wire] != 0)
        indices = ["i" if arity == node.family else "j" for arity in wire.arities]
        if len(indices) == 2:
            indices[0] += f" * {self.matching.number(wire.arities[1])}"
        number = " + ".join(terms + indices)
        end = (f"2 * ({number})" if "+" in number else f"2 * {number}") + " + 1" * second
        spread = node.spread(wire)
        return f"[j IN {self._range(spread[0])} | {end}]" if spread else end

    def _label(self, node: Node) -> str:
        if node.label is None:
            return "null"
        return " + ".join(
            literal(piece)
            if isinstance(piece, str)
            else f'"(" + coalesce({self.matching.node(piece)}.label, "w") + ")"'
            for piece in self.plan.label_pieces(node.label)
            if piece != ""
        )
