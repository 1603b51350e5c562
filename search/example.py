"""The run on which the dashboard first opens."""

from ..calculus.text import parse
from ..db.runs import Run, list_runs
from ..db.store import Store
from .explore import explore, resume

NAME = "Worked example: a Fourier gate in disguise"
_DIAGRAM = """
dim 3; in a; out b
Z(a p q) H(p p1) H(q q1) X(p1 q1 r)
H(r s) H(s t) H(t u) H(u v) H(v w) H(w b)
"""


def worked_example(store: Store) -> Run:
    """The example's run, which is explored only if the database lacks it."""
    for run in list_runs(store, "explore"):
        if run.name == NAME:
            return resume(store, run.id) if run.stop == "interrupted" else run
    diagram = parse(_DIAGRAM)
    rules = "zs,id,h,h4"
    return explore(store, diagram, rules, name=NAME, direction="forward", order="breadth")
