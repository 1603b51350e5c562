"""Look for a scheme for each rule of schemes.zhr. docs/schemes.md has the figures."""

import statistics
import time
from pathlib import Path

from zhx.prover.schemes.claims import replayed
from zhx.prover.schemes.finding import NoScheme, find_scheme
from zhx.rules.kernel.schemes.checker import check_scheme
from zhx.rules.library import named, read_rules

if __name__ == "__main__":
    rules = read_rules(Path(__file__).with_suffix(".zhr"))
    for group in ("seen", "fresh"):
        seconds, missed = [], []
        for rule in (rule for rule in rules if rule.name.startswith(group)):
            start = time.process_time()
            try:
                scheme = find_scheme(rule, named("paper"))
            except NoScheme:
                missed.append(rule.name)
                continue
            seconds.append(time.process_time() - start)
            assert replayed(scheme, check_scheme(scheme))
        times = f"{statistics.median(seconds):.2f} s as a median and {max(seconds):.0f} s at most"
        print(f"{group}: {len(seconds)} found, in {times}; not found: {', '.join(missed)}")
