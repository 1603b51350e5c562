"""Writing a run out as files."""

from collections.abc import Callable, Iterator
from pathlib import Path

from ..calculus.errors import InputError
from ..calculus.files import write_file
from ..db.archive import write_archive
from ..db.graphml import write_graphml
from ..db.records import Record, run_records
from ..db.runs import Run, get_run
from ..db.store import Store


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


def _write_folder(records: Iterator[Record], folder: str | Path) -> None:
    """Each diagram as ORDER-KEY.zh, so that the root comes first."""
    try:
        Path(folder).mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(f"cannot be made a folder ({error.strerror})", str(folder)) from None
    for record in records:
        match record:
            case ["diagram", key, text, order, depth, _]:
                header = f"# diagram {key}, at depth {depth}\n"
                write_file(Path(folder, f"{order:07}-{key[:12]}.zh"), header + text)
            case ["step", *_]:
                return
