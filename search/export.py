"""Writing a run out as files."""

from collections.abc import Callable
from pathlib import Path

from ..calculus.errors import InputError
from ..calculus.files import write_file
from ..db.runs import get_run, members
from ..db.store import Store


def export_diagrams(
    store: Store,
    run_id: str,
    folder: str | Path,
    progress: Callable[[int, int], None] = lambda done, total: None,
) -> int:
    """Write each diagram of a run as ORDER-KEY.zh, the root first, and return how many."""
    run = get_run(store, run_id)
    try:
        Path(folder).mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(f"cannot be made a folder ({error.strerror})", str(folder)) from None
    count = 0
    for count, (member, _, text) in enumerate(members(store, run.id), 1):
        header = f"# diagram {member.key}, at depth {member.depth}\n"
        write_file(Path(folder, f"{member.order:07}-{member.key[:12]}.zh"), header + text)
        progress(count, run.diagrams)
    return count
