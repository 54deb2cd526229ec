"""One writer to a folder. The kernel holds the lock, so it ends with its process."""

import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from filelock import FileLock, Timeout

from dabo_dist.errors import InputError
from dabo_dist.results.layout import LOCK

# Long enough to outlast `is_locked` in another process.
_PATIENCE_S = 0.5


@contextmanager
def locked(folder: Path) -> Iterator[None]:
    """Creates the folder if need be, checks that it can be written, and holds its lock."""
    lock = FileLock(folder / LOCK)
    try:
        folder.mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=folder).close()
        lock.acquire(timeout=_PATIENCE_S)
    except Timeout:
        raise InputError(
            f"{folder} is locked: another sweep is running in it. "
            "Wait for it, stop it, or choose another --out."
        ) from None
    except FileExistsError:
        raise InputError(f"cannot write to {folder}: it is a file, not a folder") from None
    except OSError as error:
        raise InputError(f"cannot write to {folder}: {error.strerror}") from None
    try:
        yield
    finally:
        lock.release()


def is_locked(folder: Path) -> bool:
    if not (folder / LOCK).exists():
        return False
    try:
        with FileLock(folder / LOCK, timeout=0):
            return False
    except Timeout:
        return True
    except OSError:
        return False
