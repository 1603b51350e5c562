"""A rewrite of a diagram as it is drawn, as a step of a proof on its fused form."""

from collections.abc import Collection, Sequence
from dataclasses import replace

from ...calculus.canonical import canonical_fused, key
from ...calculus.diagram import Diagram
from ...calculus.errors import InputError
from ...calculus.fused import Fused, fuse
from ...rules.kernel.step import State, renamed
from ...rules.matching.matcher import Match, matches, patch
from ...rules.matching.patch import Host, Patch, apply
from ...rules.matching.plan import Plan
from .equations import Chain, Equation, Named, Step, axiom


def find_match(host: Host, plan: Plan, target: str, generators: Collection[int]) -> Match:
    """The match on these generators that gives the diagram with the key `target`."""
    for match in matches(plan, host):
        fits = set(match.generators) == set(generators)
        if fits and key(apply(host, patch(match, host))) == target:
            return match
    raise InputError(f"rule {plan.schema.name} does not lead to the diagram {target}")


def as_lemmas(host: Host, match: Match) -> list[Equation]:
    """The equation from the whole diagram to its rewrite; none if the fused form stays."""
    schema, backward = match.plan.schema, match.plan.backward
    equation = axiom(schema, tuple(match.arities.items()), tuple(sorted(match.labels.items())))
    sqrt = schema.instance(match.arities)[backward].sqrt
    # One box in place of the match holds the ports in their order.
    holed = apply(host, Patch(match.generators, [("H", match.ends, None)], match.cuts, -sqrt))
    *rest, hole = holed.generators
    context = fuse(
        Diagram(holed.dim, holed.inputs, holed.outputs + hole.legs, (*rest,), holed.sqrt)
    )
    outputs, ports = context.outputs[: len(holed.outputs)], context.outputs[len(holed.outputs) :]
    whole = in_context(replace(context, outputs=outputs), ports, equation, backward)
    return [] if canonical_fused(whole.lhs) == canonical_fused(whole.rhs) else [whole]


def in_context(
    context: Fused, ports: Sequence[int], equation: Equation, backward: bool = False
) -> Equation:
    """The equation with each side plugged into the context, at these of its variables."""
    source, target = equation.sides[:: -1 if backward else 1]
    old = range(context.variables, context.variables + len(source.inner))
    state = State(context)
    state.plug(source, ports, old)
    start = Named.now(context, state)
    chain, split = Chain(start.fused), source.fusions(ports)
    name = {variable: number for number, variable in enumerate(start.names)}
    name |= zip(split, chain.fresh(len(split)), strict=True)
    boxes = [renamed(box, name) for box in context.boxes if not split.keys().isdisjoint(box.legs)]
    boundary = enumerate(context.inputs + context.outputs)
    positions = [(position, name[variable]) for position, variable in boundary if variable in split]
    names = [name[v] for v in ports], [name[v] for v in old], chain.fresh(len(target.inner))
    chain.steps.append(Step(equation, backward, *names, boxes, positions))
    return chain.equation(equation.name, chain.end())
