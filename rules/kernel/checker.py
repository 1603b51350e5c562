"""The checker. It replays a certificate, with no database and no search."""

from dataclasses import replace

from ...calculus.diagram import Diagram
from ...calculus.errors import quoted
from ...calculus.fused import fuse
from ...calculus.text import parse
from . import certificate as form
from .certificate import Certificate
from .claim import Checked, side_conditions, stated_rules
from .replay import DEFINITIONS, Replay
from .step import Invalid


def check(certificate: Certificate) -> Checked:
    """What the certificate shows. Raises an `InputError`, mostly `Invalid`, unless it holds."""
    form.check_version(certificate)
    verdict, dim = form.field(certificate, "verdict", str), form.field(certificate, "dim", int)
    lhs, rhs = (parse(form.field(certificate, key, str), dim, key) for key in ("lhs", "rhs"))
    if (len(lhs.inputs), len(lhs.outputs)) != (len(rhs.inputs), len(rhs.outputs)):
        raise Invalid("the two diagrams differ in their numbers of inputs or outputs")
    divisors = set(lhs.nonzero | rhs.nonzero)
    # These are imported late, since a proof from shipped rules needs no matrix.
    if verdict == "underivable":
        from . import countermodel

        checked = countermodel.verify(certificate, lhs, rhs)
    elif verdict == "unequal":
        from . import inequality

        replay = admitted({"rules": [], "equations": []} | certificate)
        checked = inequality.verify(certificate, lhs, rhs, replay)
    elif verdict == "proved":
        replay = admitted(certificate)
        checked = _proved(certificate, lhs, rhs, replay)
        divisors |= replay.divisors
    else:
        raise Invalid(f"no certificate has the verdict {quoted(verdict)}")
    nonzero = side_conditions(certificate, divisors, dim)
    if nonzero and verdict == "proved":
        checked = replace(checked, remark=f"it assumes that these are not 0: {', '.join(nonzero)}")
    return replace(checked, nonzero=nonzero)


def admitted(certificate: Certificate) -> Replay:
    """The replay that has checked and admitted each of the certificate's equations."""
    replay = Replay(form.field(certificate, "dim", int), stated_rules(certificate))
    for number, record in enumerate(form.field(certificate, "equations", list), 1):
        try:
            replay.admit(record)
        except Invalid as error:
            raise Invalid(f"equation {number}: {error.cause}") from None
    return replay


def _proved(certificate: Certificate, lhs: Diagram, rhs: Diagram, replay: Replay) -> Checked:
    steps = replay.prove(fuse(lhs), fuse(rhs), form.field(certificate, "proof", dict))
    if replay.assumed:
        from .soundness import check_assumed

        own = {schema.name: schema for schema, _, _ in replay.assumed}
        cited = (record for record in certificate["equations"] if record.get("rule") in own)
        check_assumed([(own[record["rule"]], record.get("arities", {})) for record in cited])
    used = sorted(replay.used - set(DEFINITIONS))
    assumptions = {schema.name: schema.rule.standalone for schema, _, _ in replay.assumed}
    return Checked("proved", lhs, rhs, tuple(used), assumptions, steps)
