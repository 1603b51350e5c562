from importlib.resources import files

import click

from .common import json_option, report


@click.command(epilog="Example: zhx checker > checker.py && python3 checker.py proof.json")
@json_option
def command(as_json: bool) -> None:
    """Print a second checker of certificates, as one file that needs only Python 3.11.

    It shares no code with 'zhx check'. Run on a certificate, it exits with 0 if that holds, with 1
    if it does not, and with 3 if it cannot judge. If a saved copy does not answer --version
    with a number, replace it: such a copy accepts some false certificates.
    """
    from ...rules.standalone import VERSION

    source = files("zhx.rules").joinpath("standalone.py").read_text("utf-8")
    report(as_json, {"source": source, "version": VERSION}, source.removesuffix("\n"))
