from typing import TYPE_CHECKING, Any

import click

from ...calculus.errors import InputError
from .common import json_option, report

if TYPE_CHECKING:
    from ...rules.kernel.claim import Checked

_MEANINGS = {
    "proved": "the two diagrams are equal",
    "unequal": "the two diagrams have different matrices",
    "underivable": "the equation is true, and the rules do not derive it",
    "open": "the equation is true, but this file does not show that the rules cannot derive it",
}


@click.command(epilog="Example: zhx check proof.json")
@click.argument("file", metavar="CERT")
@click.option("--unfold", metavar="OUT", help="Write one instance of a scheme as a certificate.")
@click.option("-d", "--dim", type=int, help="The d of that instance.")
@click.option("--arity", "arities", multiple=True, metavar="[NAME=]K",
              help="An arity of that instance, or all of them.  [default: 2]")  # fmt: skip
@click.option("--latex", metavar="FILE", help="Write a proof here, as a LaTeX document.")
@json_option
def command(
    file: str,
    unfold: str | None,
    dim: int | None,
    arities: tuple[str, ...],
    latex: str | None,
    as_json: bool,
) -> None:
    """Replay a certificate, with no database and no search. Exits 0 only if it holds."""
    from ...rules.kernel.certificate import is_scheme, read, write
    from ...rules.kernel.checker import check

    if arities and not unfold:
        raise click.UsageError("--arity goes with --unfold")
    try:
        if is_scheme(certificate := read(file)):
            from ._schemes import scheme_report

            facts, lines = scheme_report(certificate)
        else:
            facts, lines = _report(check(certificate))
    except InputError as error:
        cause = str(error) if error.source == file else f"{file}: {error}"
        if as_json:
            report(True, {"valid": False, "verdict": None, "rules": [], "error": cause}, "")
        raise InputError(cause) from None
    if dim is not None and facts["dim"] not in (None, dim):
        raise InputError(f"it is a certificate for d = {facts['dim']}, and not for d = {dim}", file)
    if is_scheme(certificate) and (unfold or dim is not None):
        from ._schemes import one_instance

        instance, facts["unfolded"], line = one_instance(certificate, dim, arities, file)
        lines.append(line)
    elif arities:
        raise InputError("it is no scheme, so it has no arities", file)
    else:
        instance = certificate
    if latex and facts["verdict"] != "proved":
        raise InputError("it is no proof, so there is no chain of equations to write", file)
    if unfold:
        write(unfold, instance)
    if latex:
        write_latex(latex, certificate)
    report(as_json, facts, "\n".join(lines))
    if not facts["valid"]:
        raise InputError("its model is not shown to satisfy every instance of the rules", file)


def write_latex(path: str, certificate: dict[str, Any]) -> None:
    from ...calculus.files import write_file
    from ...loaders.derivations import latex, scheme_latex
    from ...prover.record.outline import stages
    from ...rules.kernel.certificate import is_scheme

    if is_scheme(certificate):
        write_file(path, scheme_latex(certificate))
    else:
        write_file(path, latex(certificate, stages(certificate)))


def _report(checked: "Checked") -> tuple[dict[str, Any], list[str]]:
    from ...rules.kernel.claim import FREE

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
    return facts, lines
