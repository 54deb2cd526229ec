"""The one folder outside a sweep's own that the package writes to. All of it can be made again."""

import hashlib
import os
import shutil
import time
from contextlib import suppress
from pathlib import Path

from platformdirs import user_cache_path

_DAY_S = 24 * 3600
_KEPT_UNUSED_S = 30 * _DAY_S
_NAME_LENGTH = 16


def cache_folder() -> Path:
    if chosen := os.environ.get("DABO_CACHE"):
        return Path(chosen).expanduser().absolute()
    return user_cache_path("dabo-dist", appauthor=False)


def versioned_folder(kind: str, version: object) -> Path:
    """The folder for one version of what is cached. It is missing if it cannot be made.

    A folder's modification time says when it was last used, to within a day. The folders of other
    versions are removed when they have not been used for a month.
    """
    name = hashlib.sha256(repr(version).encode()).hexdigest()[:_NAME_LENGTH]
    folder = cache_folder() / kind / name
    with suppress(OSError):
        if not folder.exists() or _unused_s(folder) > _DAY_S:
            _remove_unused_beside(folder)  # First, as it may make room under a quota.
            folder.mkdir(parents=True, exist_ok=True)
            os.utime(folder)
    return folder


def _unused_s(folder: Path) -> float:
    return time.time() - folder.stat().st_mtime


def _remove_unused_beside(folder: Path) -> None:
    for other in folder.parent.glob("[0-9a-f]" * _NAME_LENGTH):
        with suppress(OSError):
            if other != folder and _unused_s(other) > _KEPT_UNUSED_S:
                shutil.rmtree(other)
