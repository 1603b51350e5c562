"""Diagrams and runs as py2neo subgraphs, for notebooks.

py2neo merges parallel relationships of one type when it creates them. So all the wires between
two nodes are one WIRE with a `multiplicity`, and all the steps between two diagrams one REWRITES.
The labels differ from those of the store, so a subgraph can be created in the same database.
"""

import json
from collections import defaultdict
from collections.abc import Iterable
from typing import Any

from ...calculus.canonical import digest, key
from ...calculus.diagram import Diagram
from ...calculus.errors import InputError, ZhxError
from ...calculus.numbers.labels import canonical_label
from ...calculus.text import parse
from ...rules.matching.patch import Host
from .diagrams import Store
from .records import Record, run_records

_FURTHER = "side", "level", "tried", "partial"


def to_subgraph(diagram: Diagram) -> Any:
    """A Draft node that HAS the generators and the boundary, which are joined by WIRE.

    >>> import zhx
    >>> len(zhx.to_subgraph(zhx.gates.h(3)).nodes)
    4
    """
    _, nodes, relationships = _parts(diagram)
    return _py2neo().Subgraph(nodes, relationships)


def from_subgraph(subgraph: Any) -> Diagram:
    """The diagram in a subgraph: one made by `to_subgraph`, or a stored one, with its wires.

    >>> import zhx
    >>> zhx.from_subgraph(zhx.to_subgraph(zhx.gates.h(3)))
    parse('dim 3; in i0; out o0; H(i0 o0)')
    """
    heads = [n for n in subgraph.nodes if n.has_label("Draft") or n.has_label("Diagram")]
    if len(heads) != 1:
        raise InputError(f"the subgraph must hold one Draft or Diagram node, not {len(heads)}")
    parts = [n for n in subgraph.nodes if n.has_label("Generator") or n.has_label("Boundary")]
    return _diagram(heads[0], parts, _of_type(subgraph, "WIRE"))


def run_to_subgraph(store: Store, run_id: str) -> Any:
    """A RunCopy node that HOLDS a Draft for each diagram, with REWRITES between them.

    >>> import zhx
    >>> with zhx.Store() as store:
    ...     run = zhx.explore(store, zhx.gates.h(3), "h4", max_diagrams=2)
    ...     "RunCopy" in zhx.run_to_subgraph(store, run.id).labels()
    True
    """
    py2neo = _py2neo()
    records = run_records(store, run_id)
    run = py2neo.Node("RunCopy", **next(records)[1])
    nodes, relationships, heads = [run], [], {}
    between: dict[tuple[str, str], list[Record]] = defaultdict(list)
    for record in records:
        if record[0] == "step":
            between[record[1], record[2]].append(record[3:])
            continue
        _, name, text, order, depth, expanded, *more = record
        heads[name], parts, wires = _parts(parse(text))
        heads[name]["key"] = name
        place = {"order": order, "depth": depth, "expanded": expanded}
        place |= zip(_FURTHER, more, strict=False)
        nodes += parts
        relationships += [*wires, py2neo.Relationship(run, "HOLDS", heads[name], **place)]
    for (source, target), steps in between.items():
        facts = {"rules": [step[0] for step in steps], "steps": json.dumps(steps)}
        relationships.append(py2neo.Relationship(heads[source], "REWRITES", heads[target], **facts))
    return py2neo.Subgraph(nodes, relationships)


def subgraph_records(subgraph: Any) -> list[Record]:
    """The run in a subgraph that `run_to_subgraph` made."""
    runs = [node for node in subgraph.nodes if node.has_label("RunCopy")]
    if len(runs) != 1:
        raise InputError(f"the subgraph must hold one RunCopy node, not {len(runs)}")
    parts, wires = defaultdict(list), defaultdict(list)
    for has in _of_type(subgraph, "HAS"):
        parts[has.start_node].append(has.end_node)
    for wire in _of_type(subgraph, "WIRE"):
        wires[wire.start_node].append(wire)
    records: list[Record] = []
    for holds in _of_type(subgraph, "HOLDS"):
        head, own = holds.end_node, parts[holds.end_node]
        text = head["zh"]
        drawn = _diagram(head, own, [wire for part in own for wire in wires[part]])
        if (
            not isinstance(text, str)
            or digest(text) != head["key"]
            or key(drawn) != key(parse(text))
        ):
            raise InputError(f"diagram {head['key']} was changed, so the run's steps no longer fit")
        place = [holds[name] for name in ("order", "depth", "expanded")]
        place += [holds.get(name) for name in _FURTHER][: 2 * len(holds.keys() & _FURTHER[1:])]
        records.append(["diagram", head["key"], text, *place])
    steps = [
        ["step", rewrites.start_node["key"], rewrites.end_node["key"], *step]
        for rewrites in _of_type(subgraph, "REWRITES")
        for step in json.loads(rewrites["steps"])
    ]
    header = dict(sorted(dict(runs[0]).items()))
    return [["run", header], *sorted(records), *sorted(steps)]


def _py2neo() -> Any:
    try:
        import py2neo
    except ImportError:
        raise ZhxError("py2neo is missing: install zh-explorer with its extra 'py2neo'") from None
    return py2neo


def _of_type(subgraph: Any, name: str) -> list[Any]:
    return [link for link in subgraph.relationships if type(link).__name__ == name]


def _parts(diagram: Diagram) -> tuple[Any, list[Any], list[Any]]:
    py2neo, host = _py2neo(), Host(diagram)
    head = py2neo.Node("Draft", dim=diagram.dim, sqrt=diagram.sqrt, zh=str(diagram))
    head["generators"] = len(diagram.generators)
    nodes = [
        py2neo.Node("Generator", kind=kind, arity=len(legs), index=index, label=label)
        for index, (kind, legs, label) in enumerate(diagram.generators)
    ]
    # Each end, as a node and a port. Only P tells its ports apart.
    place = {
        end: (index, port if generator.kind == "P" else 0)
        for index, generator in enumerate(diagram.generators)
        for port, end in enumerate(host.legs[index])
    }
    for kind, ends in (("in", host.inputs), ("out", host.outputs)):
        for position, end in enumerate(ends):
            place[end] = len(nodes), 0
            nodes.append(py2neo.Node("Boundary", kind=kind, position=position))
    bundles: dict[tuple[int, int], list[tuple[int, int]]] = defaultdict(list)
    for wire in range(host.wires):
        (one, near), (other, far) = sorted((place[2 * wire], place[2 * wire + 1]))
        bundles[one, other].append((near, far))
    relationships = [py2neo.Relationship(head, "HAS", node) for node in nodes]
    for (one, other), ports in bundles.items():
        wire = py2neo.Relationship(nodes[one], "WIRE", nodes[other], multiplicity=len(ports))
        if "P" in (nodes[one]["kind"], nodes[other]["kind"]):
            wire["start_ports"], wire["end_ports"] = map(list, zip(*ports, strict=True))
        relationships.append(wire)
    return head, [head, *nodes], relationships


def _diagram(head: Any, parts: list[Any], wires: Iterable[Any]) -> Diagram:
    if type(head["dim"]) is not int or type(head["sqrt"]) is not int:
        raise InputError("the diagram's node needs the whole numbers dim and sqrt")
    legs: dict[Any, list[tuple[int, tuple[int, int]]]] = {part: [] for part in parts}
    # A subgraph's relationships are a set, and the result must not depend on its order.
    for number, wire in enumerate(sorted(wires, key=_ends_of)):
        for node, name in ((wire.start_node, "start_ports"), (wire.end_node, "end_ports")):
            if node not in legs:
                raise InputError("a wire of the subgraph ends outside the diagram")
            count = wire["multiplicity"] or 1
            ports = wire[name] or [_stored_port(node, wire, name)] * count
            legs[node] += ((port, (number, copy)) for copy, port in enumerate(ports))
    sides: dict[str, list[Any]] = {"in": [], "out": []}
    generators = []
    for part in sorted(parts, key=lambda part: (part["index"] or 0, part["position"] or 0)):
        kind, ends = str(part["kind"]), sorted(legs[part])
        expected = 1 if kind in sides else part["arity"]
        if expected not in (None, len(ends)) or (kind == "P" and [p for p, _ in ends] != [0, 1]):
            raise InputError(f"a node of kind {kind} lacks wires: the subgraph must hold them all")
        if kind in sides:
            if part["position"] != len(sides[kind]):
                raise InputError(f"the positions of the '{kind}' nodes must be 0, 1, 2, ...")
            sides[kind].append(ends[0][1])
        else:
            label = (
                None if part["label"] is None else canonical_label(str(part["label"]), head["dim"])
            )
            generators.append((kind, [wire for _, wire in ends], label))
    if head["generators"] not in (None, len(generators)):
        raise InputError("the subgraph lacks some generators of its diagram")
    return Diagram.of(head["dim"], sides["in"], sides["out"], generators, head["sqrt"])


def _ends_of(wire: Any) -> list[str]:
    ends = wire.start_node, wire.end_node
    return sorted(f"{node['kind']} {node['index']} {node['position']}" for node in ends)


def _stored_port(node: Any, wire: Any, name: str) -> int:
    """The port of a P at which a wire of the store ends."""
    if node["kind"] != "P":
        return 0
    numbers = [end // 2 for end in node["legs"] or ()] or node["wires"] or []
    ports = [port for port, number in enumerate(numbers) if number == wire["id"]] or [-1]
    return ports[0 if name == "start_ports" else -1]
