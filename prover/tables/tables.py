"""The table form, which every diagram has at prime d under `basic`, `fr` and `labels`.

It is the full decision tree on the wires of the boundary, with an entry of the matrix at each leaf.
A diagram reaches it as a tensor network is contracted: one inner variable after another.
"""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace
from typing import NamedTuple

from ...calculus.canonical import canonical_fused
from ...calculus.fused import Box, Fused
from ..budget import Spend, Stuck, capped, free
from ..record.equations import Chain, Equation, Named, lemma
from ..record.outline import Trail
from ..record.stages import whole_stages
from ..sums.polynomials import variables_of
from ..sums.reduction import contract, reduce
from ..sums.sums import Sum
from .factors import Factors, scalar_box
from .trees import Branch, Forest, Leaf, Tree, definition, parts
from .wiring import ONE, Definition, Label, Wiring, nonzero, routed

# The most variables that one table may have, at each dimension where tables are built.
MOST_WIDTH = {2: 11, 3: 7, 5: 5, 7: 4}
# Planning gives up on a reduction after this much work, and this much more for each box.
_TRIAL_WORK, _TRIAL_WORK_PER_BOX = 100_000, 20
_MOST_LEMMAS = 512
_lemmas: dict[tuple[Fused, Fused], Equation | None] = {}


def labelled_lemma(lhs: Fused, rhs: Fused, spend: Spend = free) -> Equation | None:
    """The lemma that two diagrams are equal, from `basic`, `fr` and `labels`; None if they are not.

    Raises `Stuck("width")`, before any table is built, if one would be past `MOST_WIDTH`.

    >>> s = Box((0,), "i")
    >>> twice, z = Fused(2, 1, (0,), (0,), (s, s), 1), Fused(2, 1, (0,), (0,), (Box((0,)),))
    >>> "multiply" in {rule.name for rule in labelled_lemma(twice, z).rules}
    True
    """
    if (lhs, rhs) not in _lemmas:
        left, right = Trail(lhs), Trail(rhs)
        equal = join_by_tables(left, right, spend)
        found = lemma("table", left.chain, right.chain, (left.now, right.now)) if equal else None
        if len(_lemmas) >= _MOST_LEMMAS:
            del _lemmas[next(iter(_lemmas))]
        _lemmas[lhs, rhs] = found
    return _lemmas[lhs, rhs]


def join_by_tables(left: Trail, right: Trail, spend: Spend = free) -> bool:
    """Bring both trails to the table form, and say whether they then end alike."""
    plans = [plan(trail.now.fused) for trail in (left, right)]
    return tabulate(left, spend, plans[0]) == tabulate(right, spend, plans[1])


class Plan(NamedTuple):
    """How to reduce a diagram first, with the entries of all its tables and their width."""

    entries: int
    width: int
    reduction: Callable[[Sum], object]


def plan(fused: Fused) -> Plan:
    """The cheaper way to the table form. Raises `Stuck("width")` if both are too wide."""
    most, plans = MOST_WIDTH.get(fused.dim, -1), []
    work = _TRIAL_WORK + _TRIAL_WORK_PER_BOX * len(fused.boxes)
    for reduction in (reduce, contract) if len(fused.inputs + fused.outputs) <= most else ():
        try:
            total = Factors(Trail(fused), False, capped(free, work))
            total.prepare(reduction)
            plans.append(Plan(*total.order(most)[1:], reduction))
        except Stuck:
            continue
    if not plans:
        raise Stuck("width")
    return min(plans, key=lambda found: found.entries)


def tabulate(trail: Trail, spend: Spend = free, chosen: Plan | None = None) -> list[Label]:
    """Go on to the table form, and return its entries, with the inputs as the first digits.

    If `spend` raises `Exhausted`, the trail ends after the last stage that was completed.
    """
    chosen = chosen or plan(trail.now.fused)
    with whole_stages(trail):
        return _tabulate(trail, spend, chosen)


def _tabulate(trail: Trail, spend: Spend, chosen: Plan) -> list[Label]:
    total = Factors(trail, True, spend)
    trail.note("name products")
    total.prepare(chosen.reduction)
    trail.note("reduce")
    inner, _, _ = total.order(chosen.width)
    boundary, scalar = total.boundary[: total.wires], total.scalar
    for y in [*inner, None]:
        total.name_phase(y)
    trail.note("name phases")

    wiring = Wiring(trail.chain, spend)
    forest = Forest(wiring, [*inner, *boundary])
    # Each tree waits for the first of its inner variables, or under None if it has none.
    waiting: dict[int | None, list[Tree]] = {y: [] for y in [*inner, None]}
    scopes: dict[int | None, set[int]] = {y: set() for y in waiting}

    def file(tree: Tree, variables: set[int]) -> None:
        y = min(variables.difference(boundary), key=forest.rank, default=None)
        waiting[y].append(tree)
        scopes[y] |= variables

    for label, t, p in total.factors:
        wiring.defined[p] = t, definition(polynomial := total.polynomial(t, p))
        file(forest.planted(label, p, polynomial), set(variables_of(polynomial)))
    trail.note("tabulate")
    for y in inner:
        file(forest.mean(forest.product(waiting[y]), y), scopes[y] - {y})
        trail.note("sum out")
    if scalar or not waiting[None]:
        trail.chain.apply(power := scalar_box(total.dim, scalar))
        label = power.rhs.boxes[0].label
        waiting[None].insert(0, forest.planted(label, wiring.unfuse(label, ()), {(): 1}))
    tree = forest.full(forest.product(waiting[None]), boundary)
    trail.note("multiply out")
    trail.mark()
    trail.now = _diagram(wiring, boundary, tree)
    return [part.label for part in parts(tree) if isinstance(part, Leaf)]


def _diagram(wiring: Wiring, boundary: Sequence[int], tree: Tree) -> Named:
    leaves = [part for part in parts(tree) if isinstance(part, Leaf)]
    wires = [part.guard for part in parts(tree)] + [leaf.wire for leaf in leaves]
    return wiring.diagram(boundary, wires, [(leaf.wire, leaf.label) for leaf in leaves])


def table_form(dim: int, inputs: int, outputs: int, entries: Iterable[Label]) -> Fused:
    """The table form with these entries. Its last boxes are those that hold them."""
    boundary, labels = tuple(range(inputs + outputs)), iter(entries)
    wiring = Wiring(Chain(Fused(dim, len(boundary), boundary[:inputs], boundary[inputs:])))

    def defined(value: Definition) -> int:
        wire, t = wiring.chain.fresh(2)
        wiring.defined[wire] = t, value
        return wire

    def grown(guard: int, x: int) -> Tree:
        if x == len(boundary):
            return Leaf(guard, defined(nonzero(dim, guard)), next(labels))
        guards = (defined(routed(dim, guard, x, value)) for value in range(dim))
        return Branch(guard, x, tuple(grown(child, x + 1) for child in guards))

    return _diagram(wiring, boundary, grown(defined(ONE), 0)).fused


def entries_of(fused: Fused) -> list[Label] | None:
    """The entries of a diagram that is in the table form, and None for any other."""
    dim, shape = fused.dim, (len(fused.inputs), len(fused.outputs))
    count = dim ** min(sum(shape), 64)
    if fused.variables != sum(shape) + 2 * (count + (dim * count - 1) // (dim - 1)):
        return None
    blank = table_form(dim, *shape, [None] * count)
    bare = replace(fused, boxes=tuple(Box(legs) for legs, _ in fused.boxes))
    if dim not in MOST_WIDTH or canonical_fused(bare) != canonical_fused(blank):
        return None
    name = Named.plain(blank).onto(Named.plain(bare))
    labels = {legs: label for legs, label in fused.boxes if label}
    entries = [labels.pop((name[legs[0]],), None) for legs, _ in blank.boxes[-count:]]
    return None if labels else entries
