"""Putting the proof of a saved lemma in the place where a certificate assumes it."""

from collections.abc import Mapping
from typing import Any

from ...calculus.errors import InputError
from ...calculus.fused import fuse
from ...calculus.numbers.labels import substitute
from ...calculus.text import parse
from ...rules.kernel.certificate import Certificate, is_scheme, side_json
from ...rules.kernel.claim import stated_rules
from ...rules.library import carried_proof
from .scheme_instances import unfold


def unfolded(certificate: Certificate) -> Certificate:
    """The same proof, resting on what its lemmas rest on instead of on the lemmas."""
    if not certificate["assumptions"]:
        return certificate
    lemmas = (rule for rule in stated_rules(certificate).values() if rule.proof)
    return spliced(certificate, {rule.name: carried_proof(rule) for rule in lemmas})


def spliced(certificate: Certificate, proofs: Mapping[str, Certificate]) -> Certificate:
    """Replace each instance of these rules by the certificate or the scheme that proves it."""
    if not proofs:
        return certificate
    equations: list[Any] = []
    inserted = [(name, proof) for name, proof in proofs.items() if not is_scheme(proof)]

    def added(source: Certificate, labels: Mapping[str, str]) -> dict[str, Any]:
        """Add the equations of a certificate, and return its own proof with their new numbers."""
        numbers = [0]
        for record in source["equations"]:
            if source is certificate and (name := record.get("rule")) in proofs:
                own, inner = record.get("labels", {}), proofs[name]
                if is_scheme(inner):
                    inner = unfolded(unfold(inner, dim, record.get("arities", {})))
                    inserted.append((name, inner))
                sides = {key: side_json(fuse(parse(inner[key]))) for key in ("lhs", "rhs")}
                record = {"lemma": name, **_filled(sides, own, dim), "proof": added(inner, own)}
            elif "rule" in record:
                given = _filled(record.get("labels", {}), labels, dim)
                record = record | ({"labels": {**labels, **given}} if labels else {})
            else:
                sides = _filled({key: record[key] for key in ("lhs", "rhs")}, labels, dim)
                record = record | sides | {"proof": _cited(record["proof"], numbers, labels, dim)}
            equations.append(record)
            numbers.append(len(equations))
        return _cited(source["proof"], numbers, labels, dim)

    dim = certificate["dim"]
    main = {"proof": added(certificate, {}), "equations": equations}
    texts = {name: text for name, text in _texts(certificate).items() if name not in proofs}
    for lemma, proof in inserted:
        for name, text in _texts(proof).items():
            if texts.setdefault(name, text) != text:
                raise InputError(f"the lemma {lemma} was proved from another rule named {name}")
    own = {name: text for name, text in sorted(texts.items()) if text}
    return certificate | {"rules": sorted(texts), "assumptions": own} | main


def _texts(certificate: Certificate) -> dict[str, str | None]:
    return {name: certificate.get("assumptions", {}).get(name) for name in certificate["rules"]}


def _cited(proof: Any, numbers: list[int], labels: Mapping[str, str], dim: int) -> dict[str, Any]:
    def moved(step: list[Any]) -> list[Any]:
        number = numbers[step[0]] if step[0] > 0 else -numbers[-step[0]]
        return [number, *_filled(step[1:], labels, dim)]

    return proof | {side: [*map(moved, proof[side])] for side in ("left", "right")}


def _filled(value: Any, labels: Mapping[str, str], dim: int) -> Any:
    """JSON in which all text is a label, with these labels put in for its symbols."""
    if not labels or isinstance(value, int):
        return value
    if isinstance(value, str):
        return substitute(value, labels, dim) or "w"
    if isinstance(value, dict):
        return {key: _filled(item, labels, dim) for key, item in value.items()}
    return [_filled(item, labels, dim) for item in value]
