"""A rule modulo fusion as Cypher. `fused_pattern` finds the match, and this replaces it.

The query that exploring runs and the one that is printed for a person have the same clauses, and
differ in which diagrams they start from, in how they return the change, and in where a long MATCH
is cut.
"""

from collections.abc import Sequence
from functools import lru_cache
from textwrap import indent

from ...calculus.errors import InputError
from ...calculus.numbers.labels import label_symbols
from ...rules.language.labels import WORD
from ...rules.language.schema import Schema
from ...rules.language.symbols import NONZERO_NUMBER
from ...rules.matching.patterns import Pattern, cases, patterns
from ...rules.matching.shapes import Part
from .fused_pattern import FusedMatching, joined
from .pattern import literal
from .scope import Scope

_CHANGE = "taken, inner, ports, ends, created, added, fused, sqrt"

_FILTER = """\
// The filter.
WITH *, {rule} AS rule, "{direction}" AS direction, {arities} AS arities,
  [(g)-[:BOX]->(box) WHERE box.index IN {taken} | box] AS boxes,
  [(g)-[:SPIDER]->(far) WHERE far.index IN {spiders} | far] AS spiders
CALL (g, rule, direction, growth, arities, boxes, spiders) {{ WITH 1 AS passed WHERE (
{where}
) RETURN passed }}"""

_TEXT = """\
// The result as text. Each leg gets a wire, and each spider is a Z on all of its wires.
WITH *, COLLECT { MATCH (g)-[:BOX]->(box) WHERE NOT box.index IN taken
  RETURN [[(box)-[:LEG]->(far) | far.index], box.label] ORDER BY box.index } AS kept
WITH *, [box IN kept + added | [box[0], coalesce("H[" + box[1] + "](", "H("), ") "]] AS boxes
WITH *, boxes[..size(kept)] + [[g.boundary[..g.inputs], "; in", "; "], [g.boundary[g.inputs..],
  "out", "; "]] + boxes[size(kept)..] + [group IN fused | [group, "Z(", ") "]] AS parts
WITH *, ends + reduce(legs = [], part IN parts | legs + part[0])[size(ends)..] AS legs
WITH *, reduce(so = ["", 0], part IN parts | [so[0] + part[1] + reduce(own = "", at IN range(1,
  size(part[0])) | own + " w" + (so[1] + at)) + part[2], so[1] + size(part[0])])[0] AS text
WITH *, reduce(text = text, one IN [one IN range(0, g.spiders - 1) WHERE NOT one IN inner] + created
  | text + reduce(own = "Z(", at IN range(1, size(legs)) | own + CASE legs[at - 1]
    WHEN one THEN " w" + at ELSE "" END) + ") ") AS text
RETURN g.key AS source, arities,
  "dim " + g.dim + "; " + replace(text, "( ", "(") + "sqrt^" + (g.fused_sqrt + sqrt) AS result"""


@lru_cache(maxsize=1024)
def change_query(pattern: Pattern, most: int, where: str | None = None) -> str:
    """The query that exploring runs. It gives up to `most` changes for each of $batch.jobs.

    A job is a diagram's key, and the least and the most that a match may add to it. Planning costs
    far more than running, so it is never redone. There is one row in all, since the driver pauses
    at each row that it reads.
    """
    matching = FusedMatching(pattern, boxes_at_once=3)
    matching.lines.append(f"WITH *, {matching.number(pattern.growth)} AS growth")
    matching.lines.append("WHERE job[1] <= growth <= job[2]")
    if where is not None:
        matching.lines.append(_filter(matching, where))
    lengths = ", ".join(map(matching.number, pattern.lists))
    body = "\n".join([*matching.lines, *_replacement(matching, f"[{lengths}] AS lengths")])
    return (
        "CYPHER replan=skip\nUNWIND $batch.jobs AS job\n"
        "MATCH (g:Diagram {key: job[0]}) USING INDEX SEEK g:Diagram(key)\n"
        f"CALL (g, job) {{\n{body}\nLIMIT {most}\n}}\n"
        f"RETURN collect([job[3], lengths, {_CHANGE}])"
    )


def fusion_query(
    schema: Schema,
    backward: bool = False,
    keys: Sequence[str] | None = None,
    run: str | None = None,
) -> str:
    """A query for a person to run, which gives each rewrite modulo fusion as `.zh` text."""
    bodies = []
    for matching in _printable(schema, backward, patterns(schema, backward)):
        arities = f"{_arities(matching)} AS arities"
        bodies.append([*matching.lines, *_replacement(matching, arities)])
    direction = "backward" if backward else "forward"
    title = f"Applied {direction}, modulo fusion, at d = {schema.dim}."
    return _printed(schema, title, Scope(schema.dim, keys, run), bodies, _TEXT)


def match_query(schema: Schema, backward: bool = False) -> str:
    """A query that lists where a rule matches modulo fusion, with the generators that it takes."""
    bodies = []
    for matching in _printable(schema, backward, patterns(schema, backward)):
        named = (f'"{name} = " + {count}' for name, count in _counts(matching))
        text = ' + ", " + '.join(named) or '""'
        bodies.append([*matching.lines, f"RETURN {text} AS arities, {matching.taken} AS taken"])
    tail = (
        "RETURN DISTINCT g AS diagram, arities, COLLECT { MATCH (g)-[:BOX]->(box) WHERE box.index "
        "IN taken\n  RETURN DISTINCT box.generator AS generator ORDER BY generator } AS generators"
    )
    title = f"Its {'right' if backward else 'left'} side, modulo fusion, at d = {schema.dim}."
    return _printed(schema, title, Scope(schema.dim), bodies, tail)


def find_query(schema: Schema, title: str, run: str | None = None) -> str:
    """A query that lists the diagrams which hold the left side of a rule, the smallest first."""
    matchings = _printable(schema, False, cases(schema))
    tests = [indent("\n".join([*one.lines, "RETURN 1"]), "  ") for one in matchings]
    found = " OR ".join(f"EXISTS {{\n{test}\n}}" for test in tests)
    return (
        "".join(f"// {line}\n" for line in title.splitlines())
        + f"{Scope(schema.dim, None, run).clauses(fused=True)}\nWITH g WHERE {found or 'false'}\n"
        "RETURN g AS diagram, g.size AS size ORDER BY size, g.key"
    )


def _printed(schema: Schema, title: str, scope: Scope, bodies: list[list[str]], tail: str) -> str:
    if not bodies:
        cause = f"rule {schema.name} changes no fused form, so it has no query modulo fusion"
        raise InputError(cause)
    lines = [f"// {line}" for line in (*schema.rule.text.splitlines(), title)]
    union = "\nUNION ALL // The same for other arities.\n".join(
        indent("\n".join(body), "  ") for body in bodies
    )
    return "\n".join([*lines, scope.clauses(fused=True), f"CALL (g) {{\n{union}\n}}", tail])


def _printable(schema: Schema, backward: bool, chosen: Sequence[Pattern]) -> list[FusedMatching]:
    """The matchings, each with the tests on labels that zhx itself makes while it explores."""
    matchings = [FusedMatching(pattern) for pattern in chosen]
    for matching in matchings:
        bound = _bound_symbols(matching)
        for find in (find for find in matching.pattern.core if find.symbol):
            label, own = find.box.label or "", _label_of(matching, find.box)
            if label not in bound:
                raise InputError(
                    f"rule {schema.name} matches the label {label}, and only zhx can work out "
                    "what that comes to; exploring can use the rule, but it has no query of its own"
                )
            if own != bound[label]:
                matching.where(f"{own} = {bound[label]}")
            elif schema.rule.is_nonzero(label):
                matching.where(f"{own} =~ {literal(NONZERO_NUMBER)}")
    return matchings


def _label_of(matching: FusedMatching, box: Part) -> str:
    return f'coalesce({matching.boxes[box]}.label, "w")'


def _bound_symbols(matching: FusedMatching) -> dict[str, str]:
    boxes = (find.box for find in reversed(matching.pattern.core) if find.symbol)
    bare = (box for box in boxes if label_symbols(box.label) == {box.label})
    return {box.label or "": _label_of(matching, box) for box in bare}


def _counts(matching: FusedMatching) -> list[tuple[str, str]]:
    pattern = matching.pattern
    names = pattern.schema.arities if pattern.schema else ()
    return [(name, matching.number(pattern.fixed.get(name, name))) for name in names]


def _arities(matching: FusedMatching) -> str:
    pairs = ((name if name.isidentifier() else f"`{name}`", n) for name, n in _counts(matching))
    return "{" + ", ".join(f"{name}: {count}" for name, count in pairs) + "}"


def _filter(matching: FusedMatching, where: str) -> str:
    pattern = matching.pattern
    return _FILTER.format(
        rule=literal(pattern.schema and pattern.schema.name),
        direction=pattern.direction,
        arities=_arities(matching),
        taken=matching.taken,
        spiders=joined(map(matching.term, range(len(pattern.source.spiders)))),
        where=where,
    )


def _replacement(matching: FusedMatching, first: str) -> list[str]:
    pattern, target = matching.pattern, matching.pattern.target
    joints: dict[int, list[tuple[str, bool]]] = {v: [] for v in range(len(target.spiders))}
    for own, other in pattern.joints:
        listed = pattern.is_listed(own) or bool(target.spiders[other].arities)
        joints[other].append((matching.at[own, other], listed))
    new = {v: matching.name(("new", v), target.spiders[v].name) for v in joints}

    def counter(arity: str) -> str:
        return matching.name(("counter", arity), "ijkl"[pattern.lists.index(arity) % 4])

    def each(arities: Sequence[str], item: str) -> tuple[str, bool]:
        """A term for the item at every index."""
        loops = [f"{counter(name)} IN range(0, {matching.number(name)} - 1)" for name in arities]
        for loop in loops[:1]:
            item = f"[{loop} | {item}]"
        for loop in loops[1:]:
            item = f"reduce(found = [], {loop} | found + {item})"
        return item, bool(loops)

    def member(spider: int) -> str:
        """The name of a spider of the replacement, or of one member of a list of them."""
        if arities := target.spiders[spider].arities:
            index = counter(arities[0])
            return (
                f"{joints[spider][0][0]}[{index}]"
                if joints[spider]
                else f'"{new[spider]}" + {index}'
            )
        return next((term for term, listed in joints[spider] if not listed), f'"{new[spider]}"')

    def leg(box: Part, spider: int) -> tuple[str, bool]:
        if not target.is_list(box, spider):
            return member(spider), False
        return (
            joints[spider][0]
            if joints[spider]
            else each(target.spiders[spider].arities, member(spider))
        )

    created, fused = [], []
    for spider, terms in joints.items():
        arities, is_new = target.spiders[spider].arities, member(spider).startswith('"')
        if is_new:
            created.append(each(arities, member(spider)))
        if arities and terms[1:]:
            fused.append(
                each(arities, joined((f"{t}[{counter(arities[0])}]", False) for t, _ in terms))
            )
        elif not arities and (terms[1:] or (terms and is_new)):
            fused.append((joined([(member(spider), False)] * is_new + terms), False))
    for split in pattern.splits:
        terms = (
            (matching.at[j], bool(split.arity) and j == split.joints[-1]) for j in split.joints
        )
        created.append((f"[one IN {joined(terms)} WHERE one >= g.spiders]", True))
    bound = _bound_symbols(matching)
    added = []
    for box in target.boxes:
        legs = joined(leg(box, spider) for spider in box.legs)
        added.append(
            each(box.arities, f"[{legs}{', ' + _label(box.label, bound) if box.label else ''}]")
        )
    wires = zip(pattern.boundary, pattern.source.ports, target.ports, strict=True)
    ports = ((matching.at[own, other], bool(wire.arities)) for wire, own, other in wires)
    sqrt = matching.number(pattern.sqrt)
    taken = "[] AS taken" if matching.taken == "[]" else "taken"
    return [
        "// The replacement. The taken boxes and inner spiders go. An added box is [legs, label].",
        f"RETURN DISTINCT {first}, {taken}, {matching.inner} AS inner,",
        f"  {joined(ports)} AS ports, {matching.ends} AS ends, {joined(created)} AS created,",
        f"  {joined(added)} AS added, {joined(fused)} AS fused, {sqrt} AS sqrt",
    ]


def _label(label: str, bound: dict[str, str]) -> str:
    """A label of the replacement, with the labels that its symbols matched put in."""
    pieces, start = [], 0
    for word in WORD.finditer(label):
        if word[0] in bound:
            pieces += [literal(label[start : word.start()] + "("), bound[word[0]], '")"']
            start = word.end()
    return " + ".join([*pieces, literal(label[start:])])
