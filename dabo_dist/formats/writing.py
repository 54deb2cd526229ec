"""Output files: checked before the work, and replaced whole or not at all."""

import errno
import os
from collections.abc import Collection, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import BinaryIO

from dabo_dist.errors import InputError

SCHEDULE_SUFFIXES = (".csv", ".xlsx", ".json")
GANTT_SUFFIXES = (".png", ".svg", ".pdf")
_IN_USE = "it seems to be open in another program. Close it there, or choose another name."
_CANNOT_SYNC = {errno.EINVAL, errno.ENOSYS, errno.ENOTSUP, errno.EOPNOTSUPP, errno.EBADF}


def check_output(path: Path, suffixes: Collection[str], inputs: Collection[Path]) -> None:
    """Raise now what writing `path` would raise later, and keep it from replacing an input."""
    if path.suffix.lower() not in suffixes:
        raise InputError(f"{path}: the name must end in one of {', '.join(suffixes)}")
    if os.path.isdir(path):
        raise InputError(f"{path} is a folder")
    if os.path.exists(path) and any(map(path.samefile, filter(os.path.exists, inputs))):
        raise InputError(f"{path} is the input file: choose another name")
    if os.path.exists(path) and not os.access(path, os.W_OK):
        raise InputError(f"cannot write {path}: it is read-only")
    if _is_in_use(path):
        raise InputError(f"cannot write {path}: {_IN_USE}")
    try:
        _draft_of(path).touch()
        _draft_of(path).unlink()
    except OSError as error:
        cause = (
            error.strerror if os.path.isdir(path.parent) else f"there is no folder {path.parent}"
        )
        raise InputError(f"cannot write {path}: {cause}") from None


def write_whole(path: Path, content: bytes) -> None:
    """Writes a file that the user named. If that is a link, the link stays."""
    try:
        with replacing(Path(os.path.realpath(path)), _draft_of(path)) as file:
            file.write(content)
    except OSError as error:
        cause = _IN_USE if _is_in_use(path) else error.strerror
        raise InputError(f"cannot write {path}: {cause}") from None


def _is_in_use(path: Path) -> bool:
    """Windows lets nobody replace a file that a program such as Excel holds open."""
    try:
        os.close(os.open(path, os.O_RDWR))
    except OSError as error:
        return isinstance(error, PermissionError) and os.access(path, os.R_OK | os.W_OK)
    return False


@contextmanager
def replacing(path: Path, draft: Path) -> Iterator[BinaryIO]:
    """Writes `draft`, and renames it to `path` once all of it is on disk."""
    try:
        with draft.open("wb") as file:
            yield file
            file.flush()
            sync_file(file.fileno())
        draft.replace(path)
    finally:
        with suppress(OSError):
            draft.unlink()
    sync_folder(path.parent)


def sync_file(descriptor: int) -> None:
    """Returns once the file is on disk, or at once where the file system cannot promise that."""
    try:
        os.fsync(descriptor)
    except OSError as error:
        if error.errno not in _CANNOT_SYNC:
            raise


def sync_folder(folder: Path) -> None:
    """Makes a new or renamed entry survive a power cut."""
    # Windows opens no folder, and Linux none that may be written but not listed.
    with suppress(PermissionError):
        descriptor = os.open(folder, os.O_RDONLY)
        try:
            sync_file(descriptor)
        finally:
            os.close(descriptor)


def _draft_of(path: Path) -> Path:
    target = Path(os.path.realpath(path))
    return target.with_name(f".{target.name}.{os.getpid()}")
