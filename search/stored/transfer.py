"""Runs out of the database and into it. What comes in is checked as `verify` would."""

from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

from ...calculus.errors import InputError
from ...calculus.files import write_file
from ...db.store import Store
from ...db.store.archive import read_archive, write_archive
from ...db.store.graphml import write_graphml
from ...db.store.records import Record, import_records, run_records
from ...db.store.runs import Run, get_run
from ...db.store.subgraph import subgraph_records
from .integrity import run_faults


def export_run(
    store: Store,
    run_id: str,
    path: str | Path,
    progress: Callable[[int, int], None] = lambda done, total: None,
) -> Run:
    """Write a run as a `.zhrun` or `.graphml` file, or else as a folder of its diagrams."""
    run = get_run(store, run_id)

    def records() -> Iterator[Record]:
        for count, record in enumerate(run_records(store, run.id)):
            progress(count, run.diagrams + run.steps)
            yield record

    writers = {".zhrun": write_archive, ".graphml": write_graphml}
    writers.get(Path(path).suffix.lower(), _write_folder)(records(), path)
    return run


def import_run(
    store: Store, path: str | Path, progress: Callable[[int, int], None] = lambda done, total: None
) -> Run:
    """Store the run of a `.zhrun` file, under the id that it had."""
    try:
        return import_records(store, lambda: read_archive(path), run_faults, progress)
    except InputError as error:
        raise error.at(str(path)) from None


def run_from_subgraph(store: Store, subgraph: Any) -> Run:
    """Store the run in a py2neo subgraph that `run_to_subgraph` made, under the id that it had.

    >>> import zhx
    >>> with zhx.Store() as store:
    ...     run = zhx.explore(store, zhx.gates.h(3), "h4", max_diagrams=2)
    ...     zhx.run_from_subgraph(store, zhx.run_to_subgraph(store, run.id))  # doctest: +ELLIPSIS
    Traceback (most recent call last):
    zhx.calculus.errors.InputError: run ... is in this database already; delete it first
    """
    records = subgraph_records(subgraph)
    return import_records(store, lambda: records, run_faults)


def _write_folder(records: Iterator[Record], folder: str | Path) -> None:
    """Each diagram as ORDER-KEY.zh, so that the root comes first."""
    try:
        Path(folder).mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(f"cannot be made a folder ({error.strerror})", str(folder)) from None
    for record in records:
        match record:
            case ["diagram", key, text, order, depth, *_]:
                header = f"# diagram {key}, at depth {depth}\n"
                write_file(Path(folder, f"{order:07}-{key[:12]}.zh"), header + text)
            case ["step", *_]:
                return
