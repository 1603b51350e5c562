"""The jobs that start with the dashboard, so that the first page need not wait for them."""

from collections.abc import Callable
from pathlib import Path

from ....db.store import Store
from . import cytoscape, jobs
from .jobs import Job


def database() -> Job[Store]:
    return jobs.start("database", "Starting the database", lambda _: Store(), lasting=True)


def library() -> Job[Path]:
    return jobs.start("library", "Fetching the canvas", lambda _: cytoscape.fetch(), lasting=True)


def store() -> Store:
    """The one connection of this process. This waits for the database to start."""
    return database().outcome.result()


def example(make: Callable[[Store], object]) -> Job[object]:
    """The storing of a page's example, which happens once for each start of the dashboard."""
    return jobs.start(make, "Working out an example", lambda _: make(store()), lasting=True)
