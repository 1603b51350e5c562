import click

from ..proof_sources import certificate_from, source_options
from .common import json_option, report


@click.command(epilog="Example: zhx lemma proof.json swap --out lemmas.zhr")
@source_options
@click.argument("name")
@click.option("--out", default="my-lemmas.zhr", show_default=True, help="The file to add it to.")
@json_option
def command(source: str, name: str, key: str | None, out: str, as_json: bool) -> None:
    """Save a derivation as a rule called NAME, which carries its proof.

    SOURCE is a certificate, a scheme, a run or a hunt. Give the file to --rules to use the lemma.
    """
    from ...prover.record.saved_lemmas import as_lemma, save_lemma

    certificate = certificate_from(source, key, schemes=True)
    save_lemma(lemma := as_lemma(name, certificate), out)
    facts = {"name": name, "rule": lemma.text, "rules": certificate["rules"], "file": out}
    report(as_json, facts, f"{lemma.text}\nSaved with its proof. Use it with --rules basic,{out}")
