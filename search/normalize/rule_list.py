"""The strategy of a user's ordered list of rules, on the diagram as it is drawn."""

from collections.abc import Sequence
from dataclasses import replace

from ...calculus.diagram import Diagram
from ...db.store import Store, keyed, runs
from ...prover.budget import Exhausted, Meter
from ...prover.circuits.trails import trail_of
from ...prover.forms.attempt import Attempt, concluded
from ...prover.record.outline import Stage
from ...prover.record.rewrites import as_lemmas, find_match
from ...rules.language.schema import Schema
from ...rules.matching.patch import Host
from ...rules.matching.plan import plan
from ..explore.engines import by_cypher, by_memory
from ..explore.successors import successors

MOST_STEPS = 1000
# The diagram may grow to this much more than twice its size.
MOST_GROWTH = 100


def by_rules(
    start: Diagram, schemas: Sequence[Schema], meter: Meter, into: tuple[Store, str] | None = None
) -> Attempt:
    """Apply the first rule that leads to a new diagram, by its smallest result, until none does.

    With `into`, a store and a run rooted at `start`, Cypher finds the matches and each step is
    stored as it is made.
    """
    now, trail, limit = keyed(start), trail_of(start), None
    seen, made = {now.key}, [Stage("", "forward", start)]
    most = 2 * start.size + MOST_GROWTH
    try:
        while True:
            host = Host(now.diagram)
            for one in map(plan, schemas):
                meter(10 + host.size)
                meter.look()
                query = {now.key: host}, [one], 2**62
                (found,) = by_cypher(into[0], *query) if into else by_memory(*query)
                meter(len(found) * host.size // 4)
                if step := next((s for s in successors(host, found) if s[0].key not in seen), None):
                    break
            else:
                break
            if len(made) > MOST_STEPS or step.target.diagram.size > most:
                raise Exhausted("steps" if len(made) > MOST_STEPS else "size")
            trail.follow(as_lemmas(host, find_match(host, one, step.target.key, step.match)))
            if into:
                runs.add_path(*into, now.key, [runs.Move(step.target.diagram, *step[1:])])
            now = step.target
            seen.add(now.key)
            made.append(Stage(step.rule, step.direction, now.diagram))
    except Exhausted as error:
        limit = error.limit
    attempt = concluded("rules", start, now.diagram, trail, limit, [("rewrite", 0)])
    return replace(attempt, rewrites=tuple(made))
