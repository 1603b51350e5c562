"""What `zhx check` does with a scheme."""

import re
from collections.abc import Sequence
from typing import Any

from ...calculus.errors import InputError, quoted
from ...prover.record.scheme_instances import unfold
from ...prover.record.unfolding import unfolded
from ...prover.schemes.claims import replayed, scope
from ...prover.schemes.instances import Instance, instances
from ...prover.schemes.wide_checks import look_widely
from ...rules.kernel.certificate import Certificate
from ...rules.kernel.checker import check
from ...rules.kernel.claim import FREE
from ...rules.kernel.schemes.checker import check_scheme, heading
from ...rules.language.elaboration import elaborate

_USUAL_ARITY = 2


def scheme_report(scheme: Certificate) -> tuple[dict[str, Any], list[str]]:
    claim = check_scheme(scheme)
    shown = look_widely(claim.assumed, claim.dim)
    confirmed = replayed(scheme, claim)
    facts = {
        "valid": True,
        "verdict": "proved",
        "scheme": True,
        "rule": scheme["rule"],
        "dim": claim.dim,
        "arities": list(claim.arities),
        "rules": list(claim.rules),
        "assumptions": {rule.name: rule.standalone for rule in claim.assumed},
        "free": list(FREE),
        "steps": claim.steps,
        "remark": f"the rules derive {claim.rule.name} {scope(claim)}",
        "replayed": [{"dim": one.schema.dim, "arities": one.arities} for one in confirmed],
    }
    places = "; ".join(str(one).removeprefix("at ") for one in confirmed)
    lines = [
        f"Valid (proved): this scheme derives rule {claim.rule.name} {scope(claim)}.",
        *(f"  {line}" for line in [*claim.rule.own_shorthands, claim.rule.text]),
        f"It rests on {', '.join(claim.rules) or 'no listed rule'}.",
        f"These instances were also unfolded and replayed: {places or 'none is small enough'}.",
        "Every derivation may also use these:",
        *(f"  {axiom}" for axiom in FREE),
    ]
    for rule in claim.assumed:
        lines.append(f"Assumed in every instance, not shipped: {rule.text}")
        lines.append(f"  ({shown.get(rule.name, 'the proof that it carries holds')})")
    return facts, lines


def one_instance(
    scheme: Certificate, dim: int | None, given: Sequence[str], source: str
) -> tuple[Certificate, dict[str, Any], str]:
    """The checked certificate of an instance, with its place for scripts and for people."""
    rule, own, _ = heading(scheme)
    if (dim := own if dim is None else dim) is None:
        raise InputError("the scheme is for every d: choose one with -d", source)
    if not (schema := elaborate(rule, dim)):
        raise InputError(f"the condition of rule {rule.name} rules out d = {dim}", source)
    chosen: dict[str, int] = {}
    for text in sorted(given, key=lambda text: "=" in text):
        found = re.fullmatch(r"\s*(?:(\S+?)\s*=\s*)?([0-9]{1,4})\s*", text)
        if not found or not schema.arities or found[1] not in (None, *schema.arities):
            names = ", ".join(schema.arities) or "none"
            raise InputError(f"cannot use --arity {quoted(text)}: the rule's arities are {names}")
        chosen |= dict.fromkeys([found[1]] if found[1] else schema.arities, int(found[2]))
    arities = dict.fromkeys(schema.arities, _USUAL_ARITY) | chosen
    if not schema.admits(arities):
        allowed = (one.arities for one in instances(rule, dim))
        arities = next((a for a in allowed if chosen.items() <= a.items()), arities)
    check(certificate := unfolded(unfold(scheme, dim, arities)))
    line = f"The instance {Instance(schema, arities)} was unfolded, and holds."
    return certificate, {"dim": dim, "arities": arities}, line
