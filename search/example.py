"""What the dashboard's pages first open on. Each is worked out only if the database lacks it."""

from typing import NamedTuple

from ..calculus.text import parse
from ..db.store import Store
from ..db.store.hunts import list_hunts
from ..db.store.runs import Run, list_runs
from ..examples import examples
from .explore import explore, resume
from .explore.rewrites import rewrites
from .explore.settings import run_rules
from .hunt.hunting import hunt
from .hunt.quest import Quest, Theory
from .normalize import STRATEGIES
from .stored.attempts import normalize_into
from .stored.verdicts import prove_into

SWAP = "Worked example: three CNOTs are a swap"
_CNOTS = """
dim 2; in a b; out e f
Z(a p c) X(b p q) Z(q r s) X(c r t) Z(t u e) X(s u f) sqrt^3
"""
NAME = "Worked example: a Fourier gate in disguise"
_DIAGRAM = """
dim 3; in a; out b
Z(a p q) H(p p1) H(q q1) X(p1 q1 r)
H(r s) H(s t) H(t u) H(u v) H(v w) H(w b)
"""
_RULES = "zs,id,h,h4"
_HOPF = "dim 3; in a; out b\nZ(a p q) X(p r) X(r q b)"
_WIRE = "dim 3; in x; out x"
FIRST_DRAWING = {"diagram": examples()["hopf"], "target": ""}


class Question(NamedTuple):
    lhs: str
    rhs: str
    rules: list[str] | None = None  # where the example is about other rules than the default


QUESTIONS = {
    "The Hopf law": Question(_HOPF, "dim 3; in a; out b\nZ(a) X(b) sqrt^-2"),
    "The Hopf law without its scalar": Question(_HOPF, "dim 3; in a; out b\nZ(a) X(b)"),
    "x³ = x on a qutrit": Question(examples()["frobenius"], _WIRE, ["basic"]),
}


def worked_example(store: Store) -> Run:
    for run in list_runs(store, "explore"):
        if run.name == SWAP:
            return resume(store, run.id) if run.stop == "interrupted" else run
    swap = parse("dim 2; in a b; out b a")
    return explore(store, parse(_CNOTS), "basic,lemmas", name=SWAP, target=swap)


def warm_up(store: Store) -> None:
    """Have Neo4j plan the query for rewriting by hand, which takes seconds the first time."""
    run = worked_example(store)
    for touching in (None, [0]):
        rewrites(store, run.root, run_rules(run), touching)


def example_attempts(store: Store) -> None:
    """Each strategy on one diagram. The newest attempt is by path-sum."""
    done = {run.settings["strategy"] for run in list_runs(store, "normalize") if run.name == NAME}
    for strategy in sorted(STRATEGIES.keys() - done, key=lambda name: (name == "path-sum", name)):
        rules = _RULES if strategy == "rules" else "paper"
        normalize_into(store, parse(_DIAGRAM), strategy, rules, name=NAME)


def example_verdicts(store: Store) -> None:
    """The answers to `QUESTIONS`. The newest is the first."""
    done = {run.name for run in list_runs(store, "prove")}
    for name, (lhs, rhs, rules) in reversed(QUESTIONS.items()):
        if name not in done:
            prove_into(store, parse(lhs), parse(rhs), rules, name)


def finding() -> Quest:
    """The least hunt that shows both kinds of counterexample to the rules of the paper."""
    return Quest(Theory.of(5, "paper"), wires=0, size=3)


def example_hunt(store: Store) -> None:
    quest = finding()
    if not any(one.id == quest.id and one.follows is not None for one in list_hunts(store)):
        hunt(quest, store)
