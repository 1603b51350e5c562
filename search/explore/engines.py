"""The two engines that find a batch of diagrams' rewrites: Cypher, and in process."""

from collections.abc import Iterator, Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor
from typing import NamedTuple

from ...db.compiler.fusion import QUERY, programs
from ...db.compiler.replacement import patch_query
from ...db.store import Store
from ...prover.search.frontier import Occurrences
from ...rules.language.arithmetic import value
from ...rules.matching.hypergraph import Hypergraph, Occurrence
from ...rules.matching.instances import Instance
from ...rules.matching.matcher import matches, patch
from ...rules.matching.patch import Host, Patch
from ...rules.matching.plan import Plan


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
    hosts: Mapping[str, Host], plans: Sequence[Plan], max_size: int
) -> Iterator[list[Found]]:
    """For each diagram in turn, its rewrites within the size bound."""
    for host in hosts.values():
        yield [
            Found(plan, match.arities, patch(match, host))
            for plan in candidates(plans, host, max_size)
            for match in matches(plan, host)
            if host.size + value(plan.growth, match.arities) <= max_size
        ]


def by_cypher(
    store: Store, hosts: Mapping[str, Host], plans: Sequence[Plan], max_size: int
) -> Iterator[list[Found]]:
    """The same, for stored diagrams, with one query per rule and direction."""
    scope: dict[Plan, list[str]] = {}
    for key, host in hosts.items():
        for plan in candidates(plans, host, max_size):
            scope.setdefault(plan, []).append(key)
    queries = {plan: patch_query(plan) for plan in scope}
    found: dict[str, list[Found]] = {key: [] for key in hosts}
    pool = ThreadPoolExecutor(3)
    try:
        answers = pool.map(
            lambda plan: store.database.read(
                queries[plan], batch={"keys": scope[plan], "max_size": max_size}
            ),
            scope,
        )
        for plan, rows in zip(scope, answers, strict=True):
            for key, counts, *change in rows:
                arities = dict(zip(plan.schema.arities, counts, strict=True))
                found[key].append(Found(plan, arities, Patch(*change)))
    finally:
        pool.shutdown(cancel_futures=True)
    return iter(found.values())


class Job(NamedTuple):
    """Instances to match up to fusion in one diagram. A match must meet a variable of `near`."""

    key: str
    host: Hypergraph
    instances: Sequence[Instance]
    near: Sequence[int] | None = None


def occurrences_in_memory(jobs: Sequence[Job]) -> Iterator[Occurrences]:
    """For each job in turn, each of its instances with the places where it occurs."""
    for _, host, instances, near in jobs:
        yield [(one, host.occurrences(one, near)) for one in instances]


def occurrences_by_cypher(store: Store, jobs: Sequence[Job]) -> Iterator[Occurrences]:
    """The same, for stored diagrams, with one query in all."""
    index: dict[Instance, int] = {}
    rows = [
        {
            "number": number,
            "key": job.key,
            "programs": [index.setdefault(one, len(index)) for one in job.instances],
            "near": job.near,
        }
        for number, job in enumerate(jobs)
        if job.instances
    ]
    found: dict[tuple[int, int], list[Occurrence]] = {}
    if rows:
        batch = programs(list(index), max(job.host.widest for job in jobs)) | {"jobs": rows}
        ((answer,),) = store.database.read(QUERY, batch=batch)
        for number, program, legs, image, context, result, added in answer:
            occurrence = Occurrence(legs, image, context, result or context, added)
            found.setdefault((number, program), []).append(occurrence)
    for number, job in enumerate(jobs):
        yield [(one, found.get((number, index[one]), ())) for one in job.instances]
