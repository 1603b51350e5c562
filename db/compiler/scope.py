"""The diagrams that a printed query looks at."""

from collections.abc import Sequence
from typing import NamedTuple

from .pattern import literal


class Scope(NamedTuple):
    """All stored diagrams of a dimension, or only those with these `keys`, or those of a `run`."""

    dim: int
    keys: Sequence[str] | None = None
    run: str | None = None

    def clauses(self, fused: bool = False) -> str:
        """Clauses that bind each of them to `g`."""
        remark = " One with no fused graph is passed over; zhx cypher gives each its graph."
        match = f"(g:Diagram {{dim: {self.dim}}})"
        if self.run is not None:
            match = f"(:Zhx {{id: {literal(self.run)}}})-[:REACHED]->{match}"
        if self.keys is not None:
            match += f" WHERE g.key IN [{', '.join(map(literal, self.keys))}]"
        return f"// The diagrams to look in.{remark * fused}\nMATCH {match} WITH g SKIP 0"
