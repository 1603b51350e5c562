import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager, nullcontext
from typing import TYPE_CHECKING, Any

import click

from ...calculus.plurals import counted
from ._interrupts import interruptible
from .common import json_option, report, rules_option

if TYPE_CHECKING:
    from ...db.store.hunts import Equation
    from ...search.hunt.findings import Findings

_HEADINGS = {
    "underivable": "The smallest counterexamples: true, but underivable",
    "open": "The smallest open equations",
}


def theory_options(command: Callable[..., None]) -> Callable[..., None]:
    for option in (
        click.option(
            "--budget",
            type=click.IntRange(0),
            help="The work that a search may spend on one diagram.  [default: 100000]",
        ),
        click.option(
            "--model",
            "models",
            multiple=True,
            metavar="FILE.json",
            help="A ring of your own, as tables. May be repeated.",
        ),
        click.option(
            "--elements",
            type=int,
            help="The largest ring to generate.  [default: d^4 up to d = 3, then d^2]",
        ),
        click.option("--proofs", metavar="DIR", help="Write each certificate into this folder."),
        click.option(
            "--timeout",
            type=click.FloatRange(0),
            help="Stop after this many seconds, and report what was found.",
        ),
        click.option("-d", "--dim", type=int, required=True, help="The dimension."),
    ):
        command = option(command)
    return command


@contextmanager
def stages() -> Iterator[Callable[[str, int, int], None]]:
    if not sys.stderr.isatty():
        yield lambda stage, done, total: None
        return
    from rich.console import Console
    from rich.progress import MofNCompleteColumn, Progress

    columns = (*Progress.get_default_columns(), MofNCompleteColumn())
    with Progress(*columns, console=Console(stderr=True), transient=True) as bar:
        task = bar.add_task("Starting", total=None)
        yield lambda stage, n, total: bar.update(task, description=stage, completed=n, total=total)


def show(
    findings: "Findings",
    as_json: bool,
    stored: bool,
    notes: tuple[str, ...] = (),
    adopted: bool = False,
) -> None:
    from ...rules.library import provenance
    from ...search.hunt.adoption import equation_text, rule_name, rule_text
    from ...search.hunt.findings import ZERO_ROW, breaking_rules

    quest, totals = findings.quest, findings.totals

    def listed(equation: "Equation") -> dict[str, Any]:
        keys = ("lhs", "rhs", "model", "name", "size", "remark", "besides")
        follows = {"follows": findings.follows.get(equation.name)}
        breaking = {"breaking_rules": breaking_rules(equation, quest.theory.dim)}
        return {key: getattr(equation, key) for key in keys} | follows | breaking

    facts = totals._asdict() | {
        "counterexamples": list(map(listed, findings.equations("underivable"))),
        "open_equations": list(map(listed, findings.equations("open"))),
        "families": [
            {
                "rule": rule_text(head, rule_name(head)),
                "model": head.model,
                "equations": [equation.name for equation in findings.family(head)],
            }
            for head in findings.smallest("underivable")
        ],
        "closed": findings.closed,
        "labels": list(quest.labels or ()),
        "by_size": [{"size": size} | row._asdict() for size, row in findings.by_size.items()],
        "hunt": quest.id if stored else None,
        "finished": findings.finished,
        "resumed": findings.resumed,
        "rules": [name for name, _ in quest.theory.rules],
        "notes": list(notes),
    }
    row = "{:>5} {:>9} {:>8} {:>8} {:>12} {:>6}".format
    lines = [
        f"{f'Hunt {quest.id}' if stored else 'A hunt'}{' (unfinished)' * (not findings.finished)}: "
        f"d = {quest.theory.dim}, {counted(quest.wires, 'wire')}, "
        f"size up to {quest.size}.",
        *[f"Labels: {', '.join(facts['labels'])}."] * bool(quest.labels),
        f"Rules: {', '.join(facts['rules'])}.",
        provenance(name for name, own in quest.theory.rules if not own),
        *notes,
        "",
        row("size", *totals._fields),
        *(row(label, *map("{:,}".format, counts)) for label, counts in findings.table.items()),
        *[ZERO_ROW] * ("zero" in findings.table),
    ]
    for verdict, heading in _HEADINGS.items():
        every = findings.equations(verdict)
        lines += ["", f"{heading}."] * bool(every)
        for equation in findings.smallest(verdict):
            lines.append(f"  {equation.name:<7} {equation_text(equation)}")
            lines += [f"{'':10}Model: {equation.model}."] * bool(equation.model)
            lines.append(f"{'':10}{equation.remark[0].upper()}{equation.remark[1:]}.")
            if equation.model:
                names = ", ".join(breaking_rules(equation, quest.theory.dim)) or "none"
                lines.append(f"{'':10}Shipped rules that fail in this model: {names}.")
            besides = f"{'':10}Both sides are zero. This is the table's row 'zero'."
            lines += [besides] * equation.besides
            if len(family := findings.family(equation)) > 1:
                lines.append(f"{'':10}Its family has {len(family):,} equations.")
        answers = [findings.follows.get(equation.name) for equation in every]
        if follow := answers.count(True):
            lines.append(f"  {follow:,} more {'follow' if follow > 1 else 'follows'} from these.")
        if rest := answers.count(None):
            lines.append(f"  {rest:,} not compared with smaller ones: --json lists all.")
    if findings.closed and (count := len(facts["families"])):
        these = f"these {count} counterexamples as rules" if count > 1 else "this one as a rule"
        lines += ["", f"With {these}, every equation of the census is proved."]
    if stored and findings.follows and not adopted:
        lines += ["", f"To adopt the counterexamples: zhx hunts adopt {quest.id} --out found.zhr"]
    report(as_json, facts, "\n".join(lines))


@click.command(epilog="Example: zhx hunt -d 5 --wires 1 --size 6 --proofs certificates")
@rules_option("paper")
@theory_options
@click.option("--wires", type=int, required=True, help="The number of outputs.")
@click.option("--size", type=int, required=True, help="The most H-boxes plus their legs.")
@click.option("--labels", metavar="LIST", help="Boxes may also have these labels, such as 0,-1,i.")
@click.option("--adopt", metavar="FILE.zhr", help="Add the smallest counterexamples to this file.")
@click.option("--jobs", type=click.IntRange(1, 512), help="Processes.  [default: all cores]")
@click.option("--scheduler", metavar="ADDRESS", help="Run on this Dask cluster.")
@click.option("--no-store", is_flag=True, help="Use no database. The hunt cannot be resumed then.")
@json_option
def command(
    proofs: str | None,
    adopt: str | None,
    jobs: int | None,
    scheduler: str | None,
    no_store: bool,
    timeout: float | None,
    as_json: bool,
    **options: Any,
) -> None:
    """Look for true equations that the rules do not derive.

    The same command again goes on from where it stopped.
    """
    from ...db.store import Store
    from ...rules.language.spelling import existing
    from ...search.hunt import adoption
    from ...search.hunt.asking import hunt, quest_of

    # Bad input is refused before the database is started.
    quest = quest_of(**options)
    if adopt:
        existing(adopt)
    notes = tuple(f"{sentence}." for sentence in quest.theory.unusable())
    with (
        interruptible("" if no_store else "the same command resumes it"),
        nullcontext() if no_store else Store() as store,
        stages() as progress,
    ):
        where = {"jobs": jobs, "scheduler": scheduler, "proofs": proofs, "timeout": timeout}
        findings = hunt(store=store, progress=progress, **options, **where)
    if not findings.finished:
        rest = "Give it more time" if no_store else "The same command goes on from here"
        notes += (f"The time ran out, so this is only the part that was settled. {rest}.",)
        notes += (f"Nothing is adopted, and {adopt} is not written.",) * bool(adopt)
    elif adopt and (chosen := findings.smallest("underivable")):
        notes += (f"Adopted in {adopt}: {', '.join(adoption.adopt(chosen, adopt))}.",)
    elif adopt:
        notes += (f"There is no counterexample to adopt, so {adopt} is not written.",)
    show(findings, as_json, not no_store, notes, bool(adopt))
