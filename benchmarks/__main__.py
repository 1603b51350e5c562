"""Every side-by-side comparison, each checked for equal answers: python benchmarks [--growth]"""

import subprocess
import sys
from pathlib import Path

for name in ("exploring", "matrices", "proofs"):
    print(f"\n{name}: what is measured (and beside what), our seconds, theirs, ratio", flush=True)
    options = sys.argv[1:] if name == "exploring" else []
    script = Path(__file__).with_name(f"{name}.py")
    if failed := subprocess.call([sys.executable, script, *options]):
        sys.exit(failed)
