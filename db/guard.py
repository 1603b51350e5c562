"""What a user's own Cypher may not do: reach a file or a URL, or administer the server.

Both the text and the plan are read. The plan shows commands however they are spelt, but a
subquery within CASE or a list comprehension has no operators of its own there.
"""

import re
from collections.abc import Callable, Iterable, Iterator
from itertools import accumulate
from typing import Any

from ..calculus.errors import InputError, TooLarge, quoted

PROCEDURES = frozenset(
    {
        "db.labels",
        "db.propertyKeys",
        "db.relationshipTypes",
        "db.schema.nodeTypeProperties",
        "db.schema.relTypeProperties",
        "db.schema.visualization",
        "dbms.components",
    }
)
_DEEPEST = 50  # Neo4j's parser can take minutes on more, and no time-out stops it
_NO_FILES = "LOAD CSV is not allowed: a query may read no file or URL"
_NOT_OWN = "it is not built into this server's version of Cypher"
_ADMINISTRATION = ("Administration", "TerminateTransactions", "ShowTransactions", "ShowSettings")

_QUOTED = re.compile(
    r"""'(?:[^'\\]|\\.)*+'|"(?:[^"\\]|\\.)*+"|`[^`]*+`|//[^\r\n]*+|/\*.*?(?:\*/|\Z)""", re.DOTALL
)
_SPACE = re.compile(r"[^\w!-~]+")
_CALL = re.compile(r"(?<![a-z_.])CALL ([\w.]+)", re.I)
_FUNCTION = re.compile(r"(?<!\w)(?<!\w\.)(\w++(?:\.\w++)++) ?\(")


def skeleton(query: str) -> str:
    """The query with empty strings, no comments, unquoted names and single spaces."""

    def blank(match: re.Match[str]) -> str:
        text = match[0]
        if text[0] == "`":
            return f" {re.sub(r'[^.A-Za-z0-9]', '_', text[1:-1]) or '_'} "
        return " " if text[0] == "/" else "''"

    return re.sub(r" ?\. ?", ".", _SPACE.sub(" ", _QUOTED.sub(blank, query)))


def check_text(query: str) -> None:
    # Neo4j expands these before it reads a query, so one could spell a keyword or end a string.
    if re.search(r"\\u+[0-9a-f]{4}", query, re.I):
        raise InputError(r"a query may hold no \u escape; write the character, or use a parameter")
    text = skeleton(query)
    depths = accumulate(1 if bracket in "([{" else -1 for bracket in re.findall(r"[][(){}]", text))
    if max(depths, default=0) > _DEEPEST:
        raise TooLarge(f"the query nests brackets deeper than the limit of {_DEEPEST}")
    if re.search(r"(?<![a-z_])LOAD CSV\b", text, re.I):
        raise InputError(_NO_FILES)
    for name in _CALL.findall(text):
        _check_procedure(name)


def check_functions(query: str, built_in: Callable[[], Iterable[str]]) -> None:
    """Refuse the functions of plug-ins, which may fetch a URL or run a query from a string.

    Those always have a dot in their names. So have some of Cypher's own, which differ from one
    release to the next, so `built_in` asks the server for them.
    """
    names = [name for name in _FUNCTION.findall(skeleton(query)) if name not in PROCEDURES]
    own = {name.lower() for name in built_in()} if names else set()
    for name in names:
        if name.lower() not in own:
            raise InputError(f"the function {quoted(name)} is not allowed: {_NOT_OWN}")


def check_plan(plan: dict[str, Any]) -> None:
    for operator in _operators(plan):
        kind = operator["operatorType"]
        if kind.startswith("LoadCSV"):
            raise InputError(_NO_FILES)
        if kind.startswith("ProcedureCall"):
            _check_procedure(operator["args"].get("Details", "").partition("(")[0])
        if kind.startswith(_ADMINISTRATION) or kind.endswith("@system"):
            raise InputError("administrative commands are not allowed")


def _operators(plan: dict[str, Any]) -> Iterator[dict[str, Any]]:
    stack = [plan]
    while stack:
        yield (operator := stack.pop())
        stack += operator.get("children", ())


def _check_procedure(name: str) -> None:
    if name not in PROCEDURES:
        allowed = ", ".join(sorted(PROCEDURES))
        raise InputError(f"the procedure {quoted(name)} is not allowed, only these are: {allowed}")
