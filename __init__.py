"""A rewrite explorer for the qudit ZH-calculus.

>>> import zhx
>>> fourier = zhx.gates.h(3)
>>> zhx.simplify(fourier >> fourier.adjoint()).result
parse('dim 3; in i0; out i0')

The names in `__all__` are the public API.
"""

import importlib
import sys
from typing import TYPE_CHECKING, Any

from . import moved
from .calculus import shown
from .calculus.diagram import Diagram

if TYPE_CHECKING:
    from .calculus.errors import InputError, ZhxError
    from .calculus.semantics import float_matrix, matrix
    from .calculus.text import parse
    from .constructions import build, gates
    from .db.frames import query
    from .db.store import Store
    from .db.store.subgraph import from_subgraph, run_to_subgraph, to_subgraph
    from .drawing.formula import formula
    from .loaders import from_cirq, load, load_pair
    from .loaders.export import save
    from .loaders.objects import from_pyzx, from_qiskit
    from .prover.proving import prove
    from .rules.checking import check
    from .search import runs
    from .search.explore import explore
    from .search.hunt.asking import hunt
    from .search.normalize import normalize
    from .search.rewriting.derivation import Derivation
    from .search.rewriting.simplifying import simplify
    from .search.rewriting.steps import rewrites
    from .search.rule_verdicts import prove_rule
    from .search.rulesets.ruleset import RuleSet
    from .search.stored.transfer import run_from_subgraph

# Each is imported when it is first used, so that the command line starts quickly.
_HOMES = {
    "calculus.errors": ["InputError", "ZhxError"],
    "calculus.semantics": ["float_matrix", "matrix"],
    "calculus.text": ["parse"],
    "db.frames": ["query"],
    "db.store": ["Store"],
    "db.store.subgraph": ["from_subgraph", "run_to_subgraph", "to_subgraph"],
    "drawing.formula": ["formula"],
    "loaders": ["from_cirq", "load", "load_pair"],
    "loaders.export": ["save"],
    "loaders.objects": ["from_pyzx", "from_qiskit"],
    "prover.proving": ["prove"],
    "rules.checking": ["check"],
    "search.rewriting.derivation": ["Derivation"],
    "search.rewriting.simplifying": ["simplify"],
    "search.rewriting.steps": ["rewrites"],
    "search.explore": ["explore"],
    "search.hunt.asking": ["hunt"],
    "search.normalize": ["normalize"],
    "search.rule_verdicts": ["prove_rule"],
    "search.rulesets.ruleset": ["RuleSet"],
    "search.stored.transfer": ["run_from_subgraph"],
}
_MODULES = {"build": "constructions.build", "gates": "constructions.gates", "runs": "search.runs"}
# In a notebook, these show their progress under this title.
_LONG = {
    "explore": "Exploring",
    "hunt": "Hunting",
    "normalize": "Normalising",
    "prove": "Proving",
    "simplify": "Simplifying",
}

__all__ = [
    "Derivation",
    "Diagram",
    "InputError",
    "RuleSet",
    "Store",
    "ZhxError",
    "build",
    "check",
    "explore",
    "float_matrix",
    "formula",
    "from_cirq",
    "from_pyzx",
    "from_qiskit",
    "from_subgraph",
    "gates",
    "hunt",
    "load",
    "load_pair",
    "matrix",
    "normalize",
    "parse",
    "prove",
    "prove_rule",
    "query",
    "rewrites",
    "run_from_subgraph",
    "run_to_subgraph",
    "runs",
    "save",
    "simplify",
    "to_subgraph",
]


def _module(name: str) -> Any:
    return importlib.import_module(f"{__name__}.{name}")


def __getattr__(name: str) -> Any:
    if name in _MODULES:
        return _module(_MODULES[name])
    for module, names in _HOMES.items():
        if name in names:
            found = getattr(_module(module), name)
            if name in _LONG and "ipykernel" in sys.modules:
                found = _module("drawing.progress").with_progress(_LONG[name], found)
                # Pickle finds a function by its module and name, and must find this very one.
                found.__module__, globals()[name] = __name__, found
            return found
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")


def __dir__() -> list[str]:
    return sorted(__all__)


class _Method:
    """A function of another module as a method. The module is imported when it is first used."""

    def __init__(self, module: str, name: str) -> None:
        self.module, self.name = module, name

    def __get__(self, instance: object, owner: type) -> Any:
        return getattr(_module(self.module), self.name).__get__(instance, owner)


# Composing and drawing lie above diagrams and results, which learn both here.
for _name, _method in {
    "__rshift__": _Method("calculus.composition", "then"),
    "__matmul__": _Method("calculus.composition", "beside"),
    "adjoint": _Method("calculus.composition", "adjoint"),
    "transpose": _Method("calculus.composition", "transpose"),
    "substitute": _Method("calculus.composition", "substitute"),
    "_repr_svg_": _Method("drawing.svg", "notebook_svg"),
}.items():
    setattr(Diagram, _name, _method)
shown.view = lambda value: _module("app.notebook").view(value)
sys.meta_path.append(moved.Finder())
