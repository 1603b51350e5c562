import click

from .common import json_option, report
from .hunt import show as show_findings


@click.group(epilog="Example: zhx hunts list")
def command() -> None:
    """List, show and delete stored hunts, and adopt their equations as rules."""


@command.command("list", epilog="Example: zhx hunts list --json")
@json_option
def list_(as_json: bool) -> None:
    """List the hunts, newest first."""
    from ...db.store import Store
    from ...db.store.browse import with_zero_equations
    from ...db.store.hunts import list_hunts

    with Store() as store:
        hunts = list_hunts(store)
        whole = with_zero_equations(store, hunts)
    counts = ("wires", "size", "classes", "settled", "proved", "underivable", "open")
    line = "{:<12} {:>3} {:>5} {:>4} {:>8} {:>8} {:>8} {:>11} {:>6}  {}".format
    lines = [line("hunt", "d", *counts, "rules")]
    for hunt in whole:
        numbers = (getattr(hunt, key) for key in counts)
        lines.append(line(hunt.id, hunt.dim, *numbers, ",".join(hunt.rules)))
    keys = ("dim", *counts, "diagrams", "rules", "finished", "created")
    report(
        as_json,
        [{"hunt": hunt.id} | {key: getattr(hunt, key) for key in keys} for hunt in hunts],
        "\n".join(lines) if hunts else "There is no hunt yet: 'zhx hunt' makes one.",
    )


@command.command(epilog="Example: zhx hunts show h3f9a0c51d2")
@click.argument("hunt")
@json_option
def show(hunt: str, as_json: bool) -> None:
    """Report on a hunt, as far as it has got."""
    from ...db.store import Store
    from ...search.hunt.findings import stored_findings

    with Store() as store:
        show_findings(stored_findings(store, hunt), as_json, stored=True)


@command.command(epilog="Example: zhx hunts adopt h3f9a0c51d2 0.3 --out found.zhr")
@click.argument("hunt")
@click.argument("names", nargs=-1, metavar="[EQUATION]...")
@click.option("--out", required=True, metavar="FILE.zhr", help="The file to make, or add to.")
@json_option
def adopt(hunt: str, names: tuple[str, ...], out: str, as_json: bool) -> None:
    """Save equations of a hunt as rules: those named, or else its smallest counterexamples."""
    from ...db.store import Store
    from ...db.store.hunts import get_equation
    from ...search.hunt import adoption
    from ...search.hunt.findings import stored_findings

    with Store() as store:
        chosen = [get_equation(store, hunt, name) for name in names]
        chosen = chosen or stored_findings(store, hunt).smallest("underivable")
    rules = adoption.adopt(chosen, out)
    text = f"{out} has {', '.join(rules)}. Add it to --rules, and hunt again."
    report(as_json, {"out": out, "rules": rules}, text)


@command.command(epilog="Example: zhx hunts delete h3f9a0c51d2")
@click.argument("hunt")
@json_option
def delete(hunt: str, as_json: bool) -> None:
    """Delete a hunt, and the diagrams that nothing else refers to."""
    from ...db.store import Store
    from ...db.store.hunts import delete_hunt

    with Store() as store:
        delete_hunt(store, hunt)
    report(as_json, {"deleted": hunt}, f"Deleted hunt {hunt}.")
