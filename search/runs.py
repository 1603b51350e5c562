"""What the command line does with stored runs. Each function takes the store first.

>>> import zhx
>>> with zhx.Store() as store:
...     run = zhx.explore(store, zhx.gates.cx(3), "basic", max_diagrams=2)
...     print(zhx.runs.resume(store, run.id, max_diagrams=3).diagrams)
...     print(zhx.runs.find(store, "Z(a b c)", run=run.id).searched)
...     zhx.runs.delete_run(store, run.id)
3
3
"""

from ..db.store.deletion import delete_run
from ..db.store.runs import get_run, list_runs, rename_run
from .explore import resume
from .stored.derivations import derivation
from .stored.finding import find
from .stored.transfer import export_run, import_run

__all__ = [
    "delete_run",
    "derivation",
    "export_run",
    "find",
    "get_run",
    "import_run",
    "list_runs",
    "rename_run",
    "resume",
]
