"""A rewrite explorer for the qudit ZH-calculus.

>>> import zhx
>>> fourier4 = zhx.parse("in a; out b; H(a p) H(p q) H(q r) H(r b)", dim=3)
>>> zhx.matrix(fourier4) == zhx.matrix(zhx.parse("in a; out a", dim=3))
True

The names in `__all__` are the public API.
"""

import importlib
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from .calculus.diagram import Diagram
    from .calculus.errors import InputError, ZhxError
    from .calculus.semantics import float_matrix, matrix
    from .calculus.text import parse
    from .db.store import Store
    from .loaders import load
    from .search.explore import explore

# Each is imported when it is first used, so that the command line starts quickly.
_HOMES = {
    "calculus.diagram": ["Diagram"],
    "calculus.errors": ["InputError", "ZhxError"],
    "calculus.semantics": ["float_matrix", "matrix"],
    "calculus.text": ["parse"],
    "db.store": ["Store"],
    "loaders": ["load"],
    "search.explore": ["explore"],
}

__all__ = [
    "Diagram",
    "InputError",
    "Store",
    "ZhxError",
    "explore",
    "float_matrix",
    "load",
    "matrix",
    "parse",
]


def __getattr__(name: str) -> Any:
    for module, names in _HOMES.items():
        if name in names:
            return getattr(importlib.import_module(f"{__name__}.{module}"), name)
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")


def __dir__() -> list[str]:
    return sorted(__all__)
