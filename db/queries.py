"""The saved queries: every `.cypher` file here, each query under a line `// name: description`."""

import re
from functools import cache
from importlib.resources import files
from typing import NamedTuple

from ..calculus.errors import InputError, quoted
from ..rules.language.schema import Schema
from ..rules.library import select
from .compiler.fusion import match_query
from .compiler.pattern import literal

RULE_MATCHES = "rule-matches"
_QUERY = re.compile(r"^// ([\w-]+): ([^\n]+)\n(.*?);$", re.MULTILINE | re.DOTALL)
_RUN = "MATCH (run:Zhx:Run {id: $run})"
_NEWEST = (
    "MATCH (run:Zhx:Run {kind: 'explore'}) WHERE run.deleted IS NULL\n"
    "WITH run ORDER BY run.created DESC LIMIT 1"
)


class SavedQuery(NamedTuple):
    name: str
    description: str
    template: str

    @property
    def takes_run(self) -> bool:
        return _RUN in self.template or self.name == RULE_MATCHES

    def text(self, run: str | None = None) -> str:
        """The query, ready to run. One that is about a run takes this one, or else the newest."""
        if run is not None and self.name == RULE_MATCHES:
            within = f"MATCH (:Zhx {{id: {literal(run)}}})-[:REACHED]->(g:Diagram"
            return self.template.replace("\nMATCH (g:Diagram", f"\n{within}", 1)
        choice = _NEWEST if run is None else _RUN.replace("$run", literal(run))
        return self.template.replace(_RUN, choice)


@cache
def saved_queries() -> dict[str, SavedQuery]:
    sources = sorted(files(__package__ or "").iterdir(), key=lambda file: file.name)
    texts = (file.read_text("utf-8") for file in sources if file.name.endswith(".cypher"))
    saved = {found[0]: SavedQuery(*found) for text in texts for found in _QUERY.findall(text)}
    return saved | {RULE_MATCHES: rule_matches(select("hopf", 3)[0])}


def rule_matches(schema: Schema, backward: bool = False) -> SavedQuery:
    """The one saved query that is compiled, since it depends on a rule."""
    description = f"Where a rule matches modulo fusion, here {schema.name} at d = {schema.dim}."
    return SavedQuery(RULE_MATCHES, description, match_query(schema, backward) + "\nLIMIT 25")


def saved_query(name: str) -> SavedQuery:
    if name not in saved_queries():
        raise InputError(f"there is no saved query {quoted(name)}; 'zhx queries' lists them")
    return saved_queries()[name]
