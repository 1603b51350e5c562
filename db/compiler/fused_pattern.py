"""The matching half of the compiler modulo fusion: a pattern becomes clauses on the fused graph.

The clauses follow the five stages of `rules.matching.patterns`, as `rules.matching.fusion` does in
process. Within one MATCH, Cypher takes each relationship once and lets nodes coincide. So each leg
is matched once, and two ports of the rule may lie on one spider.
"""

import re
from collections.abc import Hashable, Iterable, Sequence
from itertools import combinations, count, pairwise

from ...rules.language.arithmetic import Expression
from ...rules.matching.patterns import Choice, Find, Pattern, Rest, Split
from ...rules.matching.shapes import Part
from ...rules.matching.ways import MOST_DIVIDED, most_free
from .pattern import arithmetic, literal


def joined(terms: Iterable[tuple[str, bool]]) -> str:
    """A list of Cypher, from terms that are each a single value, or else a list of values."""
    pieces: list[str | list[str]] = []
    for term, is_list in terms:
        if is_list:
            pieces.append(term)
        elif pieces and isinstance(pieces[-1], list):
            pieces[-1].append(term)
        else:
            pieces.append([term])
    return " + ".join(p if isinstance(p, str) else f"[{', '.join(p)}]" for p in pieces) or "[]"


class FusedMatching:
    """The `lines` that find a pattern in the diagram `g`, and the expressions for what they found.

    A single spider is a node, a list of spiders is a list of their indices, and `taken` is the list
    of the indices of the matched boxes. The time that Neo4j takes to plan a MATCH grows fast with
    its length, so a side with more than `boxes_at_once` boxes gets several.
    """

    def __init__(self, pattern: Pattern, boxes_at_once: int = 7) -> None:
        self.pattern, self.source, self.at_once = pattern, pattern.source, boxes_at_once
        self.lines: list[str] = []
        self.names: dict[Hashable, str] = {"g": "g"}
        self.boxes: dict[Part, str] = {}
        self.legs: dict[Part, list[str]] = {}
        self.bound: list[int] = []
        # The index or indices of the context's spider at each joint, and a list for each arity.
        self.at: dict[tuple[int, int], str] = {}
        self.lengths: dict[str, str] = {}
        self.taken, self.ends = "[]", "[]"
        for spider in dict.fromkeys(self.source.ports):
            self.spider(spider)
        self._core()
        self._anywhere(pattern.lone)
        for rest in pattern.rests:
            self._rest(rest)
        if pattern.choice:
            self._choice(pattern.choice)
        if self._may_overlap():
            self.where("all(box IN taken WHERE single(other IN taken WHERE other = box))")
        self.inner = joined(map(self.term, self.source.inner))
        self._anywhere(pattern.loose)
        self.at = {joint: self.term(joint[0])[0] for joint in pattern.joints}
        if pattern.splits:
            self._splits()
        if pattern.condition is not True:
            self.where(self.number(pattern.condition))

    def name(self, part: Hashable, text: str) -> str:
        """A variable named after a wire. The query's own variables are all whole words."""
        if part not in self.names:
            stem = "_".join(re.findall("[A-Za-z0-9]+", text.partition("~")[0]))
            stem = re.sub(r"^([A-Za-z])_(?=\d)", r"\1", stem)
            stem = stem if re.fullmatch(r"[A-Za-z][\d_]*", stem) else f"w_{stem}"
            options = (f"{stem}_{k}" if k > 1 else stem for k in count(1))
            taken = set(self.names.values())
            self.names[part] = next(name for name in options if name not in taken)
        return self.names[part]

    def spider(self, spider: int) -> str:
        return self.name(spider, self.source.spiders[spider].name)

    def term(self, spider: int) -> tuple[str, bool]:
        listed = self.pattern.is_listed(spider)
        return self.spider(spider) + ("" if listed else ".index"), listed

    def number(self, expression: Expression) -> str:
        return arithmetic(expression, lambda arity: f"size({self.lengths[arity]})")

    def where(self, *conditions: str) -> None:
        if conditions:
            self.lines.append("WITH * WHERE " + " AND ".join(conditions))

    def _may_overlap(self) -> bool:
        pattern = self.pattern
        copied = any(find.copies > 1 for find in pattern.core) and len(pattern.core) > 1
        return copied or any(rest.row for rest in pattern.rests) or pattern.choice is not None

    def _node(self, spider: int, seen: list[int]) -> str:
        """A spider in a MATCH, with its properties where it is first named."""
        pattern, name = self.pattern, self.spider(spider)
        if spider in seen:
            return f"({name})"
        seen.append(spider)
        if spider not in pattern.inner:
            return f"({name})"
        degree = "" if spider in pattern.anchors else f", degree: {pattern.degree[spider]}"
        return f"({name} {{inner: true{degree}}})"

    def _match(self, finds: Sequence[Find], seen: list[int], core: bool) -> list[str]:
        """One MATCH for these boxes, given the spiders that have been `seen`, which it extends."""
        paths, tests, before = [], [], len(seen)
        for find in finds:
            paths.append(", ".join(self._box(find, seen, tests, core and not paths)))
        names = [self.boxes[find.box] for find in finds]
        plain = [f"{self.boxes[f.box]}.label" for f in finds if not f.box.label]
        if plain:
            tests.append((f"coalesce({', '.join(plain)})" if plain[1:] else plain[0]) + " IS NULL")
        # Boxes differ by themselves if all the legs of one of them are matched.
        unsure = [self.boxes[find.box] for find in finds if find.open or not find.box.legs]
        tests += (f"{one} <> {other}" for one, other in combinations(unsure, 2))
        if self.taken != "[]":
            tests += (f"NOT {name}.index IN {self.taken}" for name in names)
        tests += self._rising(seen[before:]) if core else ()
        return [
            "MATCH " + ",\n  ".join(paths),
            *(["WHERE " + " AND ".join(tests)] if tests else []),
        ]

    def _box(self, find: Find, seen: list[int], tests: list[str], first: bool) -> list[str]:
        name = self.boxes[find.box] = self.name(find.box, f"h{len(self.boxes) + 1}")
        spiders = [*find.known, *(spider for spider, legs in find.new for _ in range(legs))]
        facts = [] if find.open else [f"arity: {len(spiders)}"]
        facts += [f"label: {literal(find.box.label)}"] if find.box.label and not find.symbol else []
        box = f"({name} {{{', '.join(facts)}}})" if facts else f"({name})"
        if find.copies > 1:
            tests.append(f"{name}.copy >= {find.copies}")
        legs = self.legs[find.box] = [
            f"{name}_leg{k}" if find.open or spiders.count(spider) > 1 else ""
            for k, spider in enumerate(spiders, 1)
        ]
        for (one, here), (other, there) in pairwise(zip(legs, spiders, strict=True)):
            if here == there:
                tests.append(f"elementId({one}) < elementId({other})")
        arms = list(zip(legs, spiders, strict=True))
        if find.known or (first and spiders and spiders[0] in self.pattern.inner):
            leg, spider = arms.pop(0)
            start = "" if find.known else "(g)-[:SPIDER]->"
            start += f"{self._node(spider, seen)}<-[{leg}:LEG]-{box}"
        else:
            start = f"(g)-[:BOX]->{box}"
        paths = [f"-[{leg}:LEG]->{self._node(spider, seen)}" for leg, spider in arms] or [""]
        return [start + paths[0], *(f"({name}){path}" for path in paths[1:])]

    def _rising(self, spiders: Iterable[int]) -> list[str]:
        pairs = ((first, v) for v in spiders for first in self.pattern.after.get(v, ()))
        return [f"{self.spider(a)}.index <= {self.spider(b)}.index" for a, b in pairs]

    def _take(self, boxes: str) -> str:
        """The item of a WITH that adds to the matched boxes."""
        before, self.taken = self.taken, "taken"
        return f"{boxes} AS taken" if before == "[]" else f"taken + {boxes} AS taken"

    def _indices(self, finds: Iterable[Find]) -> list[tuple[str, bool]]:
        """Equal boxes have consecutive indices, and the last of them is the one that is matched."""
        terms = []
        for find in finds:
            index, several = f"{self.boxes[find.box]}.index", find.copies > 1
            first = f"{index} - {find.copies - 1}"
            terms.append((f"range({first}, {index})" if several else index, several))
        return terms

    def _core(self) -> None:
        core = self.pattern.core
        if core:
            self.lines.append("// The boxes that occur once. An inner spider has no other legs.")
        for start in range(0, len(core), self.at_once):
            finds = core[start : start + self.at_once]
            self.lines += self._match(finds, self.bound, True)
            barrier = " SKIP 0" if core[start + self.at_once :] else ""
            self.lines.append(f"WITH *, {self._take(joined(self._indices(finds)))}{barrier}")

    def _anywhere(self, spiders: Sequence[int]) -> None:
        for place, spider in enumerate(spiders):
            name, tests = self.spider(spider), self._rising([spider])
            if spider in self.pattern.inner:
                tests += (f"{name} <> {self.spider(other)}" for other in spiders[:place])
            elif self.inner != "[]":
                tests.append(f"NOT {name}.index IN {self.inner}")
            where = f" WHERE {' AND '.join(tests)}" if tests else ""
            node = self._node(spider, self.bound)
            self.lines.append(
                f"MATCH (g)-[:SPIDER]->{node}{where} // {name} may be any such spider."
            )

    def _rows(self, rest: Rest, seen: list[int], name: str) -> None:
        """Collect what is left: a spider for each leg of a box, or a row for each of a spider."""
        lists = " and ".join(self.spider(members[0]) for members in rest.members if members)
        if rest.box:
            box, legs = self.boxes[rest.box], self.legs[rest.box]
            where = f" WHERE NOT leg IN [{', '.join(legs)}]" if legs else ""
            self.lines += [
                f"// The other legs of {box} lead to {lists}.",
                f"WITH *, COLLECT {{ MATCH ({box})-[leg:LEG]->(far){where} "
                f"RETURN far.index ORDER BY far.index }} AS {name}",
            ]
            return
        centre, fixed = self.spider(rest.spider), self.pattern.degree[rest.spider]
        found = "\n".join(self._match(rest.row, list(seen), False)).replace("\n", "\n  ")
        row = joined(
            [(f"{self.spider(v)}.index", False) for v in rest.members[0]] + self._indices(rest.row)
        )
        self.lines += [
            f"// Each other leg of {centre} leads to a row of spiders and boxes.",
            f"WITH *, COLLECT {{ {found}\n  RETURN DISTINCT {row} AS row ORDER BY row }} AS {name}",
            f"WHERE size({name}) = {centre}.degree" + (f" - {fixed}" if fixed else ""),
        ]

    def _rest(self, rest: Rest) -> None:
        direct = rest.box is not None and not rest.arities[1:]
        rows = self.spider(rest.members[0][0]) if direct else self._fresh("rows")
        self._rows(rest, self.bound, rows)
        width, items = len(rest.members[0]), []
        if rest.arities[1:]:
            way = self._fresh("way")
            ways = _ways(rows, len(rest.arities), self.pattern.order(rest.arities))
            self.lines += ["// The ways to divide them.", f"UNWIND {ways} AS {way}"]
            for part, members in enumerate(rest.members):
                own = f"[at IN range(0, size({way}) - 1) WHERE {way}[at] = {part} | {rows}[at]"
                items.append(f"{own}{'' if rest.box else '[0]'}] AS {self.spider(members[0])}")
        elif not direct:
            items += self._columns(rows, rest.members[0])
        if not rest.box:
            items.append(self._take(_flattened(rows, width, len(rest.row))))
        for arity, members in zip(rest.arities, rest.members, strict=True):
            self.lengths[arity] = self.spider(members[0]) if members else rows
        if items:
            self.lines.append("WITH *, " + (",\n  " if rest.arities[1:] else ", ").join(items))

    def _columns(self, rows: str, members: Sequence[int]) -> list[str]:
        return [f"[row IN {rows} | row[{k}]] AS {self.spider(v)}" for k, v in enumerate(members)]

    def _fresh(self, word: str) -> str:
        options = (f"{word}{k}" if k > 1 else word for k in count(1))
        name = next(name for name in options if name not in self.names)
        self.names[name] = name
        return name

    def _choice(self, choice: Choice) -> None:
        kept = ["g", *map(self.spider, self.bound), *self.lengths.values()]
        kept += (self.spider(v) for rest in self.pattern.rests for v in rest.members[0])
        kept += (self.boxes[find.box] for find in self.pattern.core if find.symbol)
        kept += ["taken"] * (self.taken != "[]") + [*map(self.spider, choice.shared)]
        kept, seen, rest = list(dict.fromkeys(kept)), list(self.bound), choice.rest
        self.lines.append(f"// Every place for one of the {choice.arity} repetitions.")
        self.lines += self._match(choice.row, seen, False)
        terms = [(f"{self.spider(v)}.index", False) for v in choice.members]
        terms += self._indices(choice.row)
        shared = list(kept)
        if rest:
            listed = self.lengths[rest.arities[0]] = self.spider(rest.members[0][0])
            kept.append(listed)
            if rest.box:
                self._rows(rest, seen, listed)
                shared.append(listed)
            else:
                before = self.taken
                self.taken = joined([(before, True)] * (before != "[]") + self._indices(choice.row))
                self._rows(rest, seen, "arms")
                self.taken = before
                shared += self._columns("arms", rest.members[0])
                terms.append(("[row IN arms | row[1]]", True))
        rows, width = self._fresh("rows"), len(choice.members)
        chosen = f"[at IN range(0, size(chosen) - 1) WHERE chosen[at] = 1 | {rows}[at]]"
        boxes = _flattened(rows, width, 2 if rest and not rest.box else len(choice.row))
        self.lines += [
            "// Some of the places that have the same spiders in common.",
            f"WITH DISTINCT {', '.join(shared)}, {joined(terms)} AS row ORDER BY row",
            f"WITH {', '.join(kept)}, collect(row) AS {rows}",
            f"UNWIND {_ways(rows, 2)} AS chosen",
            f"WITH *, {chosen} AS {rows} WHERE 1 IN chosen",
            "WITH *, " + ", ".join([*self._columns(rows, choice.members), self._take(boxes)]),
        ]
        self.lengths[choice.arity] = rows
        self.bound += choice.shared

    def _splits(self) -> None:
        """`slots` has the spider at each leg that stays, at each boundary wire and at each port."""
        pattern, first = self.pattern, self.pattern.splits[0].spider
        ports = [spider for spider in dict.fromkeys(self.source.ports) if spider != first]
        free = " WHERE NOT box.index IN taken" if self.taken != "[]" else ""
        self.lines += [
            "// The spider at each leg of the other boxes, at each boundary wire and at each port.",
            f"WITH *, COLLECT {{ MATCH (g)-[:BOX]->(box)-[:LEG]->(far){free} "
            "RETURN far.index ORDER BY box.index, far.index } + g.boundary AS ends",
        ]
        slots = joined([("ends", True), *map(self.term, ports)])
        place, fixed, lists = dict[Hashable, str](), 0, ["size(ends)"]

        def advance(part: Hashable, length: str | None) -> None:
            nonlocal fixed
            start = " + ".join(lists + [str(fixed)] * bool(fixed))
            place[part] = f"{start}..{start} + {length}" if length else start
            fixed += not length
            lists.extend([length] if length else [])

        for spider in ports:
            advance(spider, f"size({self.spider(spider)})" if pattern.is_listed(spider) else None)
        if slots != "ends":
            self.lines[-1] += f"\nWITH *, {slots} AS slots"
            slots = "slots"
        unused = 0
        for split in pattern.splits:
            own = place.get(split.spider)
            parts = self._split(split, slots, own, unused)
            slots, unused = "slots", unused + len(split.parts)
            for k, joint in enumerate(split.joints):
                if split is pattern.splits[-1]:
                    listed = split.arity and joint == split.joints[-1]
                    whole = parts if k == 0 else f"{parts}[{k}..]"
                    self.at[joint] = whole if listed else f"{parts}[{k}]"
                else:
                    advance(joint, None)
            if split.arity:
                self.lengths[split.arity] = self.at[split.joints[-1]]
                if not split.parts[1:]:
                    gone = f"[one IN [{self.term(split.spider)[0]}] WHERE {parts} = []]"
                    self.inner = gone if self.inner == "[]" else f"{self.inner} + {gone}"
        split_up = {split.spider for split in pattern.splits}
        items = []
        for joint in pattern.joints:
            if (part := joint if joint[0] in split_up else joint[0]) in place:
                self.at[joint] = self.name(("at", part), self.spider(joint[0]) + "'")
                items.append(f"slots[{place[part]}] AS {self.at[joint]}")
        if items:
            self.lines.append("WITH *, " + ", ".join(items))
        self.ends = "slots[..size(ends)]"

    def _split(self, split: Split, slots: str, own: str | None, unused: int) -> str:
        """Divide one spider. `own` is its place among the slots. Returns the list of its parts."""
        name, (parts, here, way) = self.spider(split.spider), map(self._fresh, _SPLIT_WORDS)
        whole = f"{name}.index" if own is None else f"{slots}[{own}]"
        every, fixed = f"at IN range(0, size({slots}) - 1)", len(split.parts) - bool(split.arity)
        if split.arity:
            ways = _ways(here, fixed + 2, [(fixed, fixed + 1)])
            apart = f"range({fixed}, {fixed} + size({here}) - 1)"
            ways += f" + [apart IN [{apart}] WHERE size(apart) > 2]"
            last = f"reduce(most = {fixed - 1}, part IN {way} | "
            last += "CASE WHEN part > most THEN part ELSE most END)"
        else:
            ways, last = _ways(here, fixed, self.pattern.order(split.joints)), str(fixed - 1)
        new = "g.spiders + part" + (f" + {unused}" if unused else "")
        itself = "" if own is None else f" WHEN at = {own} THEN -1"
        others = "" if own is None else f" AND at <> {own}"
        later = "" if split is self.pattern.splits[-1] else f" + {parts}"
        self.lines += [
            f"// {name} comes apart, and each of its other legs goes to one of the parts.",
            f"WITH *, [{every} WHERE {slots}[at] = {whole}{others}] AS {here}",
            f"UNWIND {ways} AS {way}",
            f"WITH *, [part IN range(0, {last}) | CASE part WHEN 0 THEN {whole} ELSE {new} END] "
            f"AS {parts}",
            f"WITH *, [{every} | CASE{itself} WHEN at IN {here} THEN {parts}[toIntegerList({way})"
            f"[\n  size([other IN {here} WHERE other < at])]] ELSE {slots}[at] END]{later} "
            "AS slots",
        ]
        return parts


_SPLIT_WORDS = "parts", "here", "way"


def _flattened(rows: str, width: int, boxes: int) -> str:
    if boxes == 1:
        return f"[row IN {rows} | row[{width}]]"
    return f"reduce(found = [], row IN {rows} | found + row[{width}..])"


def _ways(items: str, parts: int, rising: Sequence[tuple[int, int]] = ()) -> str:
    """`rules.matching.ways.ways`, as an expression."""
    grown = " + ".join(f"[begun IN ways | begun + {part}]" for part in range(parts))
    order = "".join(
        f" AND coalesce([part IN longer WHERE part IN [{a}, {b}]][0], {a}) = {a}" for a, b in rising
    )
    # Past the limit all items go the same way, so the rest follow the first.
    return (
        f"[begun IN reduce(ways = [[]], item IN {items}[..{MOST_DIVIDED}] | [longer IN {grown}\n"
        f"  WHERE (size({items}) <= {most_free(parts)} OR any(most IN range(0, {parts - 1}) WHERE "
        f"size([part IN longer WHERE part <> most]) <= toInteger(size({items}) <= {MOST_DIVIDED})))"
        f"\n {order}]) | begun + [item IN {items}[{MOST_DIVIDED}..] | begun[0]]]"
    )
