"""Where a verb finds the proof that it works on: in a file, a run or a hunt."""

import re
from collections.abc import Callable
from pathlib import Path
from typing import Any

import click


def source_options(command: Callable[..., None]) -> Callable[..., None]:
    meaning = "The diagram of a run at which the derivation ends, or an equation of a hunt."
    return click.argument("source")(click.option("--key", help=meaning)(command))


def certificate_from(source: str, key: str | None, schemes: bool = False) -> dict[str, Any]:
    """The certificate, once it has been checked. A scheme is refused unless it is allowed."""
    from ..calculus.errors import InputError
    from ..rules.kernel.certificate import is_scheme, read
    from ..rules.kernel.checker import check
    from ..rules.kernel.schemes.checker import check_scheme

    if re.fullmatch(r"[rh][0-9a-f]*", source) and not Path(source).is_file():
        from ..db.store import Store
        from ..search.stored.derivations import stored_proof

        with Store() as store:
            return stored_proof(store, source, key)
    if key:
        raise click.UsageError("--key goes with a run or a hunt, but SOURCE is a file")
    certificate = read(source)
    try:
        (check_scheme if schemes and is_scheme(certificate) else check)(certificate)
    except InputError as error:
        raise InputError(str(error), source) from None
    return certificate
