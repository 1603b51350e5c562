from typing import Any

import click

from ._rulesets import arity_option, rule_set
from .common import json_option, report, rules_option
from .hunt import theory_options


@click.command(epilog="Example: zhx independence -d 3 --rules paper")
@rules_option("paper")
@arity_option(3)
@theory_options
@click.option("--store", is_flag=True, help="Keep the results in the database.")
@json_option
def command(store: bool, as_json: bool, **options: Any) -> None:
    """Tell for each rule whether the others derive it, or a model shows it independent."""
    with rule_set(no_store=not store, **options) as rules:
        found = rules.independence()
    report(as_json, found.facts(), str(found))
