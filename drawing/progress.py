"""A bar of progress in a notebook, for work that takes more than a moment."""

import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import wraps
from html import escape
from typing import Any

_PATIENCE_SECONDS, _EVERY_SECONDS = 0.5, 0.2


@contextmanager
def notebook_progress(title: str) -> Iterator[Callable[..., None]]:
    """A function of (done, total) or (stage, done, total). Outside a notebook it does nothing."""
    ipython = sys.modules.get("IPython")
    shell = ipython and ipython.get_ipython()
    if not hasattr(shell, "kernel"):
        yield lambda *told: None
        return
    display = sys.modules["IPython.display"]
    due, handle = time.monotonic() + _PATIENCE_SECONDS, None

    def advance(*told: Any) -> None:
        nonlocal due, handle
        if time.monotonic() < due:
            return
        *stage, done, total = told
        words = f"{escape(stage[0] if stage else title)}: {done:,} of at most {total:,}"
        bar = display.HTML(f'<progress value="{done}" max="{max(total, 1)}"></progress> {words}')
        if handle:
            handle.update(bar)
        else:
            handle = display.display(bar, display_id=True)
        due = time.monotonic() + _EVERY_SECONDS

    try:
        yield advance
    finally:
        if handle:
            handle.update(display.HTML(""))


def with_progress(title: str, function: Callable[..., Any]) -> Callable[..., Any]:
    """The function, with that bar as its `progress` unless it is given another."""

    @wraps(function)
    def shown(*arguments: Any, **options: Any) -> Any:
        with notebook_progress(title) as advance:
            return function(*arguments, **{"progress": advance} | options)

    return shown
