"""The one folder outside a sweep's own that the package writes to."""

import os
from pathlib import Path


def cache_folder() -> Path:
    if chosen := os.environ.get("DABO_CACHE"):
        return Path(chosen).expanduser().absolute()
    return Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache") / "dabo-dist"
