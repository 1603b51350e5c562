"""Keeping the command line quick to start.

igraph imports Matplotlib if it is installed, and the Neo4j driver pandas, for features that no
command uses. Together that takes a second.
"""

import sys
from typing import Any

# An optional package, the library that asks for it, and a name that the library has once loaded.
_OPTIONAL = {
    "matplotlib": ("igraph", "Graph"),
    "pandas": ("neo4j", "GraphDatabase"),
    "pyarrow": ("neo4j", "GraphDatabase"),
}


class _Finder:
    def find_spec(self, name: str, path: Any = None, target: Any = None) -> None:
        library, marker = _OPTIONAL.get(name, ("", ""))
        if library in sys.modules and marker not in vars(sys.modules[library]):
            raise ModuleNotFoundError(name, name=name)


def skip_unused_integrations() -> None:
    """Hide those packages while those libraries load. Anything else can still import them."""
    sys.meta_path.insert(0, _Finder())
