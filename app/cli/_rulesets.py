"""The verbs of `zhx rules` that work on whole sets, and what they share with `independence`."""

from collections.abc import Callable, Iterable, Iterator
from contextlib import ExitStack, contextmanager
from typing import TYPE_CHECKING, Any

import click

from ...calculus.plurals import counted
from .common import json_option, notice, report, rules_option
from .hunt import read_theory, stages, theory_options

if TYPE_CHECKING:
    from ...rules.kernel.certificate import Certificate
    from ...search.hunt.independence import Status
    from ...search.rulesets.bench import Bench


def bench_options(command: Callable[..., None]) -> Callable[..., None]:
    no_store = click.option("--no-store", is_flag=True, help="Use no database.")
    return theory_options(no_store(json_option(command)))


def arity_option(default: int) -> Callable[[Any], Any]:
    return click.option(
        "--arity",
        type=click.IntRange(1, 12),
        default=default,
        show_default=True,
        help="The greatest arity of the instances that are tried.",
    )


@contextmanager
def open_bench(
    rules: str, no_store: bool, timeout: float | None, arity: int = 3, **options: Any
) -> Iterator["Bench"]:
    from ...calculus.errors import ZhxError
    from ...db.store import Store
    from ...search.rulesets.bench import Bench

    theory, store = read_theory(rules=rules, **options), None
    for sentence in theory.unusable():
        notice(sentence)
    with ExitStack() as stack:
        try:
            store = None if no_store else stack.enter_context(Store())
        except ZhxError as error:
            notice(f"the results are not stored, since there is no database: {error}")
        progress = stack.enter_context(stages())
        yield Bench(theory, store, arity=arity, timeout=timeout, progress=progress)


def certificate_writer(proofs: str | None) -> Callable[[str, Iterable["Certificate"]], None]:
    """The folder is made now, so that a bad one is refused before any work."""
    from ...rules.kernel.certificate import write
    from ...search.hunt.hunting import folder_for

    folder = None if proofs is None else folder_for(proofs)

    def written(name: str, certificates: Iterable["Certificate"]) -> None:
        for number, certificate in enumerate(certificates, 1):
            if folder:
                write(folder / f"{name}-{number}.json", certificate)

    return written


def status_row(status: "Status") -> dict[str, Any]:
    return {key: value for key, value in status._asdict().items() if key != "certificates"}


def status_lines(statuses: Iterable["Status"], indent: str = "  ") -> Iterator[str]:
    for status in statuses:
        yield f"{indent}{status.rule:<12} {status.verdict:<12} {status.remark}"
        yield from [f"{indent}{'':26}Model: {status.model}"] * bool(status.model)


def stopped(bench: "Bench") -> list[str]:
    return ["The time ran out, so this is only what was found by then."] * bool(bench.limit)


def _reach(arity: int | None) -> str:
    return "at every arity" if arity is None else f"up to arity {arity}"


@click.command(epilog="Example: zhx rules compare paper,-o basic,fr -d 3")
@click.argument("first", metavar="SETS")
@click.argument("second", metavar="SETS")
@arity_option(3)
@bench_options
def compare(first: str, second: str, proofs: str | None, as_json: bool, **options: Any) -> None:
    """Tell whether each of two sets of rules derives the other.

    The first is equivalent to the second, stronger, weaker or incomparable, or that is open.
    """
    from ...rules.library import select
    from ...search.rulesets.comparison import compare

    sets = [select(rules, options["dim"]) for rules in (first, second)]
    write = certificate_writer(proofs)
    with open_bench(first, **options) as bench:
        found = compare(bench, *sets)
    word = {"equivalent": "equivalent to", "incomparable": "incomparable with"}
    lines = [f"At d = {bench.dim}, it is open how {first} compares with {second}."]
    if found.relation != "open":
        said = word.get(found.relation, f"{found.relation} than")
        reach = f", {_reach(found.arity)}" * (found.relation != "incomparable")
        lines = [f"At d = {bench.dim}, {first} is {said} {second}{reach}."]
    facts = {"relation": found.relation, "arity": found.arity, "limit": bench.limit}
    for key, statuses, (a, b) in zip(
        found._fields, found, [(first, second), (second, first)], strict=True
    ):
        facts[key] = list(map(status_row, statuses))
        shown = [status for status in statuses if status.certificates or status.verdict == "open"]
        lines += ["", f"From {a}, the other rules of {b}:" + " there are none." * (not shown)]
        lines += status_lines(shown)
        for status in shown:
            write(f"{key}-{status.verdict}-{status.rule}", status.certificates)
    report(as_json, facts, "\n".join(lines + stopped(bench)))


@click.command(epilog="Example: zhx rules minimize --rules paper,lemmas -d 3 --out kept.zhr")
@rules_option("paper")
@click.option("--out", metavar="FILE.zhr", help="Write the rules that are kept here.")
@arity_option(3)
@bench_options
def minimize(out: str | None, proofs: str | None, as_json: bool, **options: Any) -> None:
    """Find a subset of the rules that derives all the rest."""
    from ...calculus.files import write_file
    from ...rules.language.spelling import check_folder, rules_text
    from ...search.hunt.quest import tools
    from ...search.rulesets.comparison import least_arity
    from ...search.rulesets.minimising import minimize

    check_folder(out)
    write = certificate_writer(proofs)
    with open_bench(**options) as bench:
        found = minimize(bench, tools(bench.theory).moves.schemas)
    kept, dropped = (list(statuses.values()) for statuses in found)
    arity = least_arity(dropped)
    claim = f"At d = {bench.dim}, these rules derive the other {len(dropped)}, {_reach(arity)}."
    claim = claim if dropped else f"At d = {bench.dim}, no rule was derived from the others."
    for status in kept + dropped:
        write(f"{status.verdict}-{status.rule}", status.certificates)
    if out:
        write_file(out, f"# {claim}\n\n{rules_text(schema.rule for schema in found.kept)}")
    facts = {
        "kept": [status.rule for status in kept],
        "dropped": [status.rule for status in dropped],
        "independent": [status.rule for status in kept if status.verdict == "independent"],
        "arity": arity,
        "limit": bench.limit,
        "rules": list(map(status_row, kept + dropped)),
    }
    lines = [claim, *status_lines(kept), *["", "Dropped:"] * bool(dropped), *status_lines(dropped)]
    report(as_json, facts, "\n".join(lines + stopped(bench)))


@click.command(epilog="Example: zhx rules complete --rules basic -d 3 --wires 1 --size 6")
@rules_option("paper")
@click.option("--wires", type=int, required=True, help="The number of outputs.")
@click.option("--size", type=int, required=True, help="The most H-boxes plus their legs.")
@click.option("--labels", metavar="LIST", help="Boxes may also have these labels, such as 0,-1,i.")
@click.option("--out", metavar="FILE.zhr", help="Write the rules to add here.")
@click.option(
    "--most", default=12, show_default=True, type=click.IntRange(0), help="Add no more rules."
)
@bench_options
def complete(
    wires: int,
    size: int,
    labels: str | None,
    out: str | None,
    most: int,
    proofs: str | None,
    as_json: bool,
    **options: Any,
) -> None:
    """Hunt and add a rule, again and again, until every equation of a census is proved."""
    from ...calculus.files import write_file
    from ...rules.language.spelling import check_folder, rules_text
    from ...search.hunt.census import check_bounds, read_labels
    from ...search.hunt.quest import Quest
    from ...search.rulesets.completion import complete

    check_folder(out)
    check_bounds(options["dim"], wires, size)
    chosen = () if labels is None else read_labels(labels, options["dim"])
    certificate_writer(proofs)
    with open_bench(**options) as bench:
        added, findings = complete(bench, Quest(bench.theory, wires, size, chosen), most, proofs)
    left = {verdict: len(findings.equations(verdict)) for verdict in ("underivable", "open")}
    closed = findings.finished and not any(left.values())
    census = f"the census at d = {bench.dim} with {counted(wires, 'wire')} and size up to {size}"
    claim = f"With {counted(len(added), 'more rule')}, "
    if closed:
        claim += f"all {findings.totals.proved:,} equations of {census} are proved."
    elif findings.finished:
        claim += (
            f"{census} still has {left['underivable']:,} underivable and {left['open']:,} open."
        )
    else:
        claim += f"{census} was not settled to its end."
    if out and added:
        write_file(out, f"# {claim}\n\n{rules_text(schema.rule for schema in added)}")
    elif out:
        notice(f"{out} was not written: no rule was added")
    facts = {"added": [schema.name for schema in added], **left, "closed": closed}
    facts |= {"finished": findings.finished, "limit": bench.limit, "proved": findings.totals.proved}
    facts |= {"rules": [schema.rule.standalone for schema in added]}
    lines = [
        f"  {schema.rule.text}\n    When it was added, {why}." for schema, why in added.items()
    ]
    report(as_json, facts, "\n".join([claim, *lines, *stopped(bench)]))


@click.command(epilog="Example: zhx rules pairs --rules h4,hopf,hs:backward -d 3")
@rules_option("paper")
@click.option("--adopt", metavar="FILE.zhr", help="Add each pair that is not joined to this file.")
@arity_option(2)
@bench_options
def pairs(rules: str, adopt: str | None, proofs: str | None, as_json: bool, **options: Any) -> None:
    """List the critical pairs of rules modulo fusion, and try to join each.

    A rule rewrites from left to right, unless it is named as in hs:backward.
    """
    from ...calculus.fused import unfuse
    from ...rules.language.spelling import existing
    from ...search.rulesets.pairs import adopt_pairs, critical_pairs, oriented

    if options.pop("elements") is not None or options.pop("models"):
        raise click.UsageError("critical pairs use no model, so leave out --elements and --model")
    if adopt:
        existing(adopt)
    chosen, write = oriented(rules, options["dim"]), certificate_writer(proofs)
    with open_bench("id", elements=None, models=(), **options) as bench:
        found = critical_pairs(bench, chosen, options["arity"])
    for name, joined in (("joined", True), ("unjoined", False)):
        write(name, (pair.certificate for pair in found.pairs if pair.joined == joined))
    unjoined = [
        {
            "rules": list(map(str, pair.rules)),
            "exhausted": pair.exhausted,
            "rule": pair.rule("pair"),
        }
        | {
            k: str(unfuse(v))
            for k, v in zip(("peak", "lhs", "rhs"), (pair.peak, *pair.ends), strict=True)
        }
        for pair in found.unjoined
    ]
    facts = {"pairs": len(found.pairs), "joined": len(found.pairs) - len(unjoined)}
    facts |= {"unjoined": unjoined, "arity": found.arity, "measure": found.measure}
    facts |= {"confluent": found.confluent, "gaps": list(found.gaps), "limit": bench.limit}
    lines = found.account()
    for pair in found.unjoined:
        why = "nothing more rewrites them" if pair.exhausted else "the budget ran out"
        lines += ["", f"{pair.rules[0]} and {pair.rules[1]}, where {why}:", f"  {pair.equation}"]
    if adopt:
        facts["adopted"] = names = adopt_pairs(found.unjoined, adopt) if unjoined else []
        lines += ["", f"Adopted in {adopt}: {', '.join(names) or 'nothing'}."]
    report(as_json, facts, "\n".join(lines + stopped(bench)))
