"""The verbs of `zhx rules` that work on whole sets, and what they share with `independence`."""

from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from typing import TYPE_CHECKING, Any

import click

from .common import json_option, notice, report, rules_option
from .hunt import stages, theory_options

if TYPE_CHECKING:
    from ...search.rulesets.ruleset import RuleSet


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
def rule_set(rules: str, dim: int, no_store: bool, **options: Any) -> Iterator["RuleSet"]:
    """The set, with a bar for its progress, and with the database unless there is none."""
    from ...calculus.errors import ZhxError
    from ...db.store import Store
    from ...search.rulesets.ruleset import RuleSet

    # Bad input is refused before the database is started.
    chosen = RuleSet(rules, dim, **options)
    for sentence in chosen.theory.unusable():
        notice(sentence)
    with ExitStack() as stack:
        try:
            chosen.store = None if no_store else stack.enter_context(Store())
        except ZhxError as error:
            notice(f"the results are not stored, since there is no database: {error}")
        chosen.progress = stack.enter_context(stages())
        yield chosen


@click.command(epilog="Example: zhx rules compare paper,-o basic,fr -d 3")
@click.argument("first", metavar="SETS")
@click.argument("second", metavar="SETS")
@arity_option(3)
@bench_options
def compare(first: str, second: str, as_json: bool, **options: Any) -> None:
    """Tell whether each of two sets of rules derives the other.

    The first is equivalent to the second, stronger, weaker or incomparable, or that is open.
    """
    from ...rules.library import select

    select(second, options["dim"])
    with rule_set(first, **options) as rules:
        found = rules.compare(second)
    report(as_json, found.facts(), str(found))


@click.command(epilog="Example: zhx rules minimize --rules paper,lemmas -d 3 --out kept.zhr")
@rules_option("paper")
@click.option("--out", metavar="FILE.zhr", help="Write the rules that are kept here.")
@arity_option(3)
@bench_options
def minimize(out: str | None, as_json: bool, **options: Any) -> None:
    """Find a subset of the rules that derives all the rest."""
    from ...rules.language.spelling import check_folder

    check_folder(out)
    with rule_set(**options) as rules:
        found = rules.minimize()
    if out:
        found.save(out)
    report(as_json, found.facts(), str(found))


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
    as_json: bool,
    **options: Any,
) -> None:
    """Hunt and add a rule, again and again, until every equation of a census is proved."""
    from ...rules.language.spelling import check_folder
    from ...search.hunt.census import check_bounds, read_labels

    check_folder(out)
    check_bounds(options["dim"], wires, size)
    chosen = () if labels is None else read_labels(labels, options["dim"])
    with rule_set(**options) as rules:
        found = rules.complete(wires, size, chosen, most)
    if out and found.rules:
        found.save(out)
    elif out:
        notice(f"{out} was not written: no rule was added")
    report(as_json, found.facts(), str(found))


@click.command(epilog="Example: zhx rules pairs --rules h4,hopf,hs:backward -d 3")
@rules_option("paper")
@click.option("--adopt", metavar="FILE.zhr", help="Add each pair that is not joined to this file.")
@arity_option(2)
@bench_options
def pairs(adopt: str | None, as_json: bool, **options: Any) -> None:
    """List the critical pairs of rules modulo fusion, and try to join each.

    A rule rewrites from left to right, unless it is named as in hs:backward.
    """
    from ...rules.language.spelling import existing
    from ...search.rulesets.pairs import adopt_pairs

    if options["elements"] is not None or options["models"]:
        raise click.UsageError("critical pairs use no model, so leave out --elements and --model")
    if adopt:
        existing(adopt)
    with rule_set(**options) as rules:
        found = rules.pairs()
    facts, text = found.facts(), str(found)
    if adopt:
        facts["adopted"] = names = adopt_pairs(found.unjoined, adopt) if found.unjoined else []
        text += f"\n\nAdopted in {adopt}: {', '.join(names) or 'nothing'}."
    report(as_json, facts, text)
