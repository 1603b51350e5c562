import click

from .common import json_option, report

_MEANINGS = {
    "proved": "the two diagrams are equal",
    "unequal": "the two diagrams have different matrices",
    "underivable": "the equation is true, and the rules do not derive it",
    "open": "the equation is true, but this file does not show that the rules cannot derive it",
}


@click.command(epilog="Example: zhx check proof.json")
@click.argument("file", metavar="CERT")
@json_option
def command(file: str, as_json: bool) -> None:
    """Replay a certificate, with no database and no search. Exits 0 only if it holds."""
    from ...calculus.errors import InputError
    from ...rules.kernel.certificate import read
    from ...rules.kernel.checker import check
    from ...rules.kernel.claim import FREE

    try:
        checked = check(read(file))
    except InputError as error:
        cause = str(error) if error.source == file else f"{file}: {error}"
        if as_json:
            report(True, {"valid": False, "verdict": None, "rules": [], "error": cause}, "")
        raise InputError(cause) from None
    valid = checked.verdict != "open"
    facts = {
        "valid": valid,
        "verdict": checked.verdict,
        "rules": list(checked.rules),
        "assumptions": dict(checked.assumptions),
        "free": list(FREE) if checked.verdict != "unequal" else [],
        "steps": checked.steps,
        "remark": checked.remark,
        "nonzero": list(checked.nonzero),
        "dim": checked.lhs.dim,
        "lhs": str(checked.lhs),
        "rhs": str(checked.rhs),
    }
    head = f"{'Valid' if valid else 'Less than it claims'} ({checked.verdict})"
    lines = [f"{head}: at d = {checked.lhs.dim} {_MEANINGS[checked.verdict]}."]
    if checked.remark:
        lines.append(f"{checked.remark[0].upper()}{checked.remark[1:]}.")
    if checked.nonzero and checked.verdict != "proved":
        lines.append(f"It assumes that these are not 0: {', '.join(checked.nonzero)}.")
    if checked.verdict == "proved":
        lines.append(f"It rests on {', '.join(checked.rules) or 'no listed rule'}.")
        lines.append(f"Uses of rules: {checked.steps:,}.")
    elif checked.rules:
        lines.append(f"The rules: {', '.join(checked.rules)}.")
    if facts["free"]:
        lines += ["Every derivation may also use these:", *(f"  {axiom}" for axiom in FREE)]
    lines += (f"Assumed, not shipped: {text.strip()}" for text in checked.assumptions.values())
    for name, side in (("Left", checked.lhs), ("Right", checked.rhs)):
        large = f"{len(side.generators):,} generators (--json prints them)"
        shown = "; ".join(str(side).splitlines()) if len(side.generators) <= 60 else large
        lines.append(f"{name}: {shown}")
    report(as_json, facts, "\n".join(lines))
    if not valid:
        raise InputError("its model is not shown to satisfy every instance of the rules", file)
