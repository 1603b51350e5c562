"""zhx build: the paper's constructions."""

import click

from . import circuits, diagrams, matrices


@click.group(epilog="Example: zhx build matrix rows.json -d 3 --phase-free --out rows.zh")
def command() -> None:
    """Build a diagram by one of the paper's constructions.

    With no --out, the diagram is printed as .zh text.
    """


for _module in (matrices, circuits, diagrams):
    for _verb in _module.VERBS:
        command.add_command(_verb)
