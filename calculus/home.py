"""The data folder, which holds the database and the workspace."""

import os
from pathlib import Path

import platformdirs


def zhx_home() -> Path:
    """The data folder: ZHX_HOME, or the platform's own."""
    root = os.environ.get("ZHX_HOME") or platformdirs.user_data_dir("zhx", appauthor=False)
    return Path(root).expanduser().resolve()
