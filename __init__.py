"""A rewrite explorer for the qudit ZH-calculus.

>>> import zhx
>>> fourier4 = zhx.parse("in a; out b; H(a p) H(p q) H(q r) H(r b)", dim=3)
>>> zhx.matrix(fourier4) == zhx.matrix(zhx.parse("in a; out a", dim=3))
True

The names in `__all__` are the public API.
"""

import importlib
import sys
from typing import TYPE_CHECKING, Any

from . import moved
from .calculus.diagram import Diagram

if TYPE_CHECKING:
    from .calculus.errors import InputError, ZhxError
    from .calculus.semantics import float_matrix, matrix
    from .calculus.text import parse
    from .db.store import Store
    from .db.store.subgraph import from_subgraph, run_to_subgraph, to_subgraph
    from .loaders import from_cirq, load, load_pair
    from .loaders.export import save
    from .prover.proving import prove
    from .rules.checking import check
    from .search.explore import explore
    from .search.normalize import normalize
    from .search.stored.transfer import run_from_subgraph

# Each is imported when it is first used, so that the command line starts quickly.
_HOMES = {
    "calculus.errors": ["InputError", "ZhxError"],
    "calculus.semantics": ["float_matrix", "matrix"],
    "calculus.text": ["parse"],
    "db.store": ["Store"],
    "db.store.subgraph": ["from_subgraph", "run_to_subgraph", "to_subgraph"],
    "loaders": ["from_cirq", "load", "load_pair"],
    "loaders.export": ["save"],
    "rules.checking": ["check"],
    "search.explore": ["explore"],
    "search.normalize": ["normalize"],
    "prover.proving": ["prove"],
    "search.stored.transfer": ["run_from_subgraph"],
}

__all__ = [
    "Diagram",
    "InputError",
    "Store",
    "ZhxError",
    "check",
    "explore",
    "float_matrix",
    "from_cirq",
    "from_subgraph",
    "load",
    "load_pair",
    "matrix",
    "normalize",
    "parse",
    "prove",
    "run_from_subgraph",
    "run_to_subgraph",
    "save",
    "to_subgraph",
]


def __getattr__(name: str) -> Any:
    for module, names in _HOMES.items():
        if name in names:
            return getattr(importlib.import_module(f"{__name__}.{module}"), name)
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")


def __dir__() -> list[str]:
    return sorted(__all__)


def _picture(diagram: Diagram) -> str | None:
    """A notebook shows the picture, or the text of a diagram too large to take in."""
    from .drawing.svg import svg

    return svg(diagram) if len(diagram.generators) <= 1000 else None


# Drawing lies above the calculus, so a diagram learns to draw itself here.
Diagram._repr_svg_ = _picture  # pyright: ignore[reportAttributeAccessIssue]
sys.meta_path.append(moved.Finder())
