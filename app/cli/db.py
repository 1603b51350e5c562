"""`zhx db`: the local Neo4j, and how to reach the server in use."""

import sys
from typing import Any

import click

from ...calculus.plurals import counted
from .common import json_option, notice, progress, report

password_option = click.option("--show-password", is_flag=True, help="Print the password too.")


@click.group(epilog="Example: zhx db status --show-password")
def command() -> None:
    """Start, stop or inspect the database."""


@command.command(epilog="Example: ZHX_NEO4J_HEAP=4g zhx db start")
@click.option("--no-warm-up", is_flag=True, help="Return as soon as the server answers.")
@password_option
@json_option
def start(no_warm_up: bool, show_password: bool, as_json: bool) -> None:
    """Start the local Neo4j, and have it plan the queries of exploring.

    Any command that needs the server starts it too. With NEO4J_URI set, this only checks that that
    server answers.
    """
    from ...calculus.errors import ZhxError
    from ...db.connection import connect, own_server, status

    is_new = not own_server() and not status()["running"]
    with connect() as database:
        if is_new and not no_warm_up:
            from ...db.store import Store
            from ...search.explore.warm_up import warm_up

            if sys.stderr.isatty():
                notice("planning the queries of exploring; --no-warm-up skips this")
            try:
                warm_up(Store(database))
            except ZhxError as error:
                notice(f"the server has started, but is not warmed up: {error}")
        _report_status(show_password, as_json)


@command.command(epilog="Example: zhx db stop")
@json_option
def stop(as_json: bool) -> None:
    """Stop the local Neo4j. The data stays, and a server of your own is never stopped."""
    from ...db.local import server
    from ...db.local.home import Home

    stopped = server.stop(Home())
    text = "Stopped the local Neo4j." if stopped else "The local Neo4j was not running."
    report(as_json, {"running": False, "uri": None, "username": None, "stopped": stopped}, text)


@command.command(epilog="Example: zhx db status --show-password --json")
@password_option
@json_option
def status(show_password: bool, as_json: bool) -> None:
    """Say whether the database runs, and how any Bolt client can connect. Starts nothing."""
    _report_status(show_password, as_json)


@command.command(epilog="Example: ZHX_CACHE=zhx-cache zhx db fetch --java")
@click.option("--java", is_flag=True, help="Fetch OpenJDK even if this machine has a Java.")
@json_option
def fetch(java: bool, as_json: bool) -> None:
    """Download all that zhx needs to work offline. Starts nothing."""
    from ...db.local import downloads, openjdk, server
    from ..dashboard.runtime import cytoscape

    cytoscape.fetch()
    if java:
        openjdk.install()
    runtime, cache = server.install(), downloads.cache("")
    text = f"All downloads are in {cache}. On this machine, Neo4j runs on {runtime}."
    report(as_json, {"cache": str(cache), "java": str(runtime)}, text)


@command.command(epilog="Example: zhx db verify")
@json_option
def verify(as_json: bool) -> None:
    """Check every diagram, step and run. Exits with 0 only if the database is whole."""
    from ...db.store import Store
    from ...search.stored import integrity as verify

    with Store() as store, progress("Verifying") as advance:
        found = verify.verify(store, advance)
    numbers = {"diagram": found.diagrams, "run": found.runs, "step": found.steps}
    counts = ", ".join(counted(number, noun) for noun, number in numbers.items())
    verdict = f"The database is {'damaged' if found.problems else 'whole'} ({counts})."
    facts = {"whole": not found.problems, **found._asdict()}
    report(as_json, facts, "\n".join([*found.problems, verdict]))
    sys.exit(1 if found.problems else 0)


def _report_status(show_password: bool, as_json: bool) -> None:
    from ...db.connection import status

    facts = status(show_password)
    report(as_json, facts, _describe(facts))


def _describe(facts: dict[str, Any]) -> str:
    name = "The local Neo4j" if facts["local"] else "The server of NEO4J_URI"
    if facts["running"]:
        head = f"{name} is running."
        if minutes := facts.get("idle_minutes"):
            head += f" It stops after {minutes:g} idle minutes, or on `zhx db stop`."
        facts = {"password": "(add --show-password)", **facts}
    elif facts["local"]:
        head = f"{name} is not running. It starts when needed, or on `zhx db start`."
    else:
        head = f"{name} cannot be used: {facts['problem']}."
    keys = ("uri", "username", "password", "database", "home", "pid")
    return "\n".join([head, *(f"  {key:<9} {facts[key]}" for key in keys if facts.get(key))])
