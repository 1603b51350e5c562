"""The two engines that find a batch of diagrams' rewrites: Cypher, and in process."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from functools import cache, partial
from itertools import islice
from operator import attrgetter
from typing import Any, NamedTuple

from ...db.compiler.fusion import change_query
from ...db.compiler.replacement import patch_query
from ...db.readers import Readers, Rows, awaited
from ...db.store import Store
from ...rules.language.arithmetic import value
from ...rules.matching import fusion, match
from ...rules.matching.hypergraph import Hypergraph
from ...rules.matching.levels import Trial
from ...rules.matching.matcher import matches, patch
from ...rules.matching.patch import Host, Patch
from ...rules.matching.patterns import Pattern
from ...rules.matching.plan import Plan

# How many matches of one pattern are taken at one level of one diagram.
MOST_MATCHES = 1000
# The server matches the next of these shares of a batch while the client works on one.
_SHARE = 70

# It is called often, and may end the work by raising an exception.
Pulse = Callable[..., object]


class Found(NamedTuple):
    plan: Plan
    arities: dict[str, int]
    patch: Patch


def candidates(plans: Sequence[Plan], host: Host, max_size: int) -> Iterator[Plan]:
    """The plans for which the diagram has enough generators, and enough room to grow."""
    census, room = host.census(), max_size - host.size
    for plan in plans:
        fits = plan.least_growth is None or plan.least_growth <= room
        if fits and all(census[kind] >= count for kind, count in plan.needs):
            yield plan


def by_memory(
    hosts: Mapping[str, Host], plans: Sequence[Plan], max_size: int, pulse: Pulse = bool
) -> Iterator[list[Found]]:
    """For each diagram in turn, its rewrites within the size bound."""
    for host in hosts.values():
        found = []
        for plan in candidates(plans, host, max_size):
            for one in matches(plan, host, pulse):
                if host.size + value(plan.growth, one.arities) <= max_size:
                    found.append(Found(plan, one.arities, patch(one, host)))
        yield found


def by_cypher(
    readers: Readers | Store,
    hosts: Mapping[str, Host],
    plans: Sequence[Plan],
    max_size: int,
    pulse: Pulse = bool,
) -> Iterator[list[Found]]:
    """The same, for stored diagrams, with one query per rule and direction."""
    if isinstance(readers, Store):
        with Readers(readers.database) as own:
            return by_cypher(own, hosts, plans, max_size, pulse)
    scope: dict[Plan, list[str]] = {}
    for key, host in hosts.items():
        for plan in candidates(plans, host, max_size):
            scope.setdefault(plan, []).append(key)
    after = readers.writes(hosts)
    answers = {
        plan: readers.read(patch_query(plan), {"keys": keys, "max_size": max_size}, after)
        for plan, keys in scope.items()
    }
    found: dict[str, list[Found]] = {key: [] for key in hosts}
    for plan, rows in answers.items():
        for key, counts, *change in awaited(rows, pulse):
            arities = dict(zip(plan.schema.arities, counts, strict=True))
            found[key].append(Found(plan, arities, Patch(*change)))
    return iter(found.values())


class Job(NamedTuple):
    """What to try modulo fusion on one diagram."""

    key: str
    host: Hypergraph
    trials: Sequence[Trial]


Matches = tuple[list[match.Match], bool]


def fused_matches(
    readers: Readers | None, jobs: Sequence[Job], pulse: Pulse = bool, where: str | None = None
) -> Iterator[Iterator[Matches]]:
    """For each job and each of its trials, the matches in order, and whether those are all.

    The matches of one job must be read before the next job is asked for. With `readers` they are
    found by Cypher, in diagrams that have their fused graphs.
    """
    if readers is None:
        for job in jobs:
            yield (_in_process(trial, job.host, pulse) for trial in job.trials)
        return
    shares = [jobs[start : start + _SHARE] for start in range(0, len(jobs), _SHARE)]
    for share, answers in [(share, _ask(readers, share, where)) for share in shares]:
        rows = cache(partial(_rows_by_job, answers, pulse))
        for number, (_, host, trials) in enumerate(share):
            own = ((trial, rows(trial.pattern).get(number)) for trial in trials)
            yield (_of_rows(trial, host, found, pulse, where) for trial, found in own if found)


def _rows_by_job(
    answers: dict[Pattern, Rows], pulse: Pulse, pattern: Pattern
) -> dict[int, list[Any]]:
    rows: dict[int, list[Any]] = {}
    for row in awaited(answers[pattern], pulse)[0][0]:
        rows.setdefault(row[0], []).append(row)
    return rows


def _ask(readers: Readers, jobs: Sequence[Job], where: str | None) -> dict[Pattern, Rows]:
    scope: dict[Pattern, list[Any]] = {}
    for number, job in enumerate(jobs):
        for pattern, growth in job.trials:
            scope.setdefault(pattern, []).append([job.key, *growth, number])
    after = readers.writes(job.key for job in jobs)
    return {
        pattern: readers.read(change_query(pattern, MOST_MATCHES + 1, where), {"jobs": own}, after)
        for pattern, own in scope.items()
    }


def _of_rows(
    trial: Trial, host: Hypergraph, rows: list[Any], pulse: Pulse, where: str | None
) -> Matches:
    if len(rows) > MOST_MATCHES and where is None:
        # Which rows the server cuts off is its own choice, and a run must not depend on that.
        return _in_process(trial, host, pulse)
    found = (
        match.Found._make([*taken, match.Change(added, [[new] for new in made] + fused, sqrt)])
        for _, *taken, made, added, fused, sqrt in rows
    )
    return _in_order(
        list(match.completed(trial.pattern, ((one, host, ()) for one in found))), len(rows)
    )


def _in_process(trial: Trial, host: Hypergraph, pulse: Pulse) -> Matches:
    every = fusion.matches(trial.pattern, host, pulse, growth=trial.growth)
    return _in_order(found := list(islice(every, MOST_MATCHES + 1)), len(found))


def _in_order(found: list[match.Match], count: int) -> Matches:
    return sorted(found[:MOST_MATCHES], key=attrgetter("place")), count <= MOST_MATCHES
