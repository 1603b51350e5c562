from typing import Any

import click

from .common import json_option, progress, report
from .hunt import read_theory, theory_options


@click.command(epilog="Example: zhx independence -d 3 --rules paper")
@theory_options
@json_option
def command(proofs: str | None, as_json: bool, **options: Any) -> None:
    """Tell for each rule whether the others derive it, or a model shows it independent."""
    from ...rules.kernel.certificate import write
    from ...rules.library import provenance
    from ...search.hunt.hunting import folder_for
    from ...search.hunt.independence import independence

    theory = read_theory(**options)
    folder = None if proofs is None else folder_for(proofs)
    rows, lines = [], []
    with progress("Rules") as advance:
        for done, status in enumerate(independence(theory), 1):
            advance(done, len(theory.rules))
            for number, certificate in enumerate(status.certificates, 1):
                if folder:
                    write(folder / f"{status.verdict}-{status.rule}-{number}.json", certificate)
            rows.append({k: v for k, v in status._asdict().items() if k != "certificates"})
            lines.append(f"{status.rule:<12} {status.verdict:<12} {status.remark}")
            lines += [f"{'':26}Model: {status.model}"] * bool(status.model)
    lines.append(provenance(name for name, own in theory.rules if not own))
    report(as_json, rows, "\n".join(lines))
