"""Running `zhx` as a user does."""

import json
import os
import subprocess
import sys


def zhx(*arguments, env=None, cwd=None):
    return subprocess.run(
        [sys.executable, "-m", "zhx.app", *map(str, arguments)],
        capture_output=True,
        encoding="utf-8",
        env={**os.environ, "PYTHONUTF8": "1", **(env or {})},
        cwd=cwd,
        check=False,
    )


def zhx_json(*arguments, **options):
    done = zhx(*arguments, "--json", **options)
    assert done.returncode == 0, done.stderr
    return json.loads(done.stdout)


def refusal(*arguments, code=2, **options):
    """The message of a command that must fail cleanly."""
    done = zhx(*arguments, **options)
    assert done.returncode == code, done.stdout + done.stderr
    assert "Traceback" not in done.stderr
    assert done.stdout == ""
    return done.stderr
