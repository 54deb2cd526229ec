"""Output files: checked before the work, and replaced whole or not at all."""

import os
from collections.abc import Collection
from contextlib import suppress
from pathlib import Path

from dabo_dist.errors import InputError

SCHEDULE_SUFFIXES = (".csv", ".xlsx", ".json")
GANTT_SUFFIXES = (".png", ".svg", ".pdf")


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
    try:
        _partial(path).touch()
        _partial(path).unlink()
    except OSError as error:
        cause = (
            error.strerror if os.path.isdir(path.parent) else f"there is no folder {path.parent}"
        )
        raise InputError(f"cannot write {path}: {cause}") from None


def write_whole(path: Path, content: bytes) -> None:
    partial = _partial(path)
    try:
        partial.write_bytes(content)
        partial.replace(os.path.realpath(path))
    except OSError as error:
        raise InputError(f"cannot write {path}: {error.strerror}") from None
    finally:
        with suppress(OSError):
            partial.unlink()


def _partial(path: Path) -> Path:
    target = Path(os.path.realpath(path))
    return target.with_name(f".{target.name}.{os.getpid()}")
