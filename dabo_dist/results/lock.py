"""Keeps a second writer out of a folder.

The kernel holds the lock, so it ends with its process. Some shared file systems (Lustre, NFS) have
no such locks. There a lease takes its place: a file that its holder touches every few seconds, and
that another process, on any node, may take over once it has stayed untouched for a while.
"""

import errno
import os
import tempfile
import time
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path

from filelock import FileLock, SoftFileLease

from dabo_dist.errors import InputError
from dabo_dist.results.layout import LOCK

# Long enough to outlast `is_locked` in another process.
_PATIENCE_S = 0.5
# All who share a folder must agree on this, so it cannot change from one release to the next.
_LEASE_S = 20.0
_TOUCH_EVERY_S = 2.0
_NO_KERNEL_LOCKS = {errno.ENOSYS, errno.ENOLCK, errno.ENOTSUP, errno.EOPNOTSUPP, errno.EINVAL}

_leases: dict[Path, SoftFileLease] = {}
"""Those that this process holds, by the folder that each guards."""


@contextmanager
def holding(lock_file: Path, patience_s: float | None = None) -> Iterator[SoftFileLease | None]:
    """Holds a lock on any file system. Raises TimeoutError if another process keeps it too long."""
    with ExitStack() as stack:
        has_kernel_lock = _take_kernel_lock(lock_file, patience_s, stack)
        lease = _lease(lock_file)
        # A node that mounts the folder without kernel locks may hold the lease.
        if not has_kernel_lock or _last_touched(lease) is not None:
            _take_lease(lease, patience_s)
            stack.callback(lease.release)
        yield lease if lease.is_locked else None


def _take_kernel_lock(lock_file: Path, patience_s: float | None, stack: ExitStack) -> bool:
    lock = FileLock(lock_file, -1 if patience_s is None else patience_s, fallback_to_soft=False)
    try:
        stack.enter_context(lock)
    except OSError as error:
        if error.errno in _NO_KERNEL_LOCKS:
            return False
        raise
    return True


def _lease(lock_file: Path) -> SoftFileLease:
    return SoftFileLease(
        f"{lock_file}.lease",
        lease_duration=_LEASE_S,
        heartbeat_interval=_TOUCH_EVERY_S,
        thread_local=False,
    )


def _last_touched(lease: SoftFileLease) -> float | None:
    try:
        # NFS looks at the server when a file is opened, and answers a plain stat from its cache.
        with open(lease.lock_file, "rb") as file:
            return os.fstat(file.fileno()).st_mtime
    except FileNotFoundError:
        return None


def _take_lease(lease: SoftFileLease, patience_s: float | None) -> None:
    """Waits for a dead holder's lease to run out, and for a living holder only `patience_s`."""
    first, started = _last_touched(lease), time.monotonic()

    def holder_stays() -> bool:
        waited = patience_s is not None and time.monotonic() > started + patience_s
        return waited and _last_touched(lease) not in (first, None)

    lease.acquire(poll_interval=0.2, cancel_check=holder_stays)


@contextmanager
def locked(folder: Path) -> Iterator[None]:
    """Creates the folder if need be, checks that it can be written, and holds its lock."""
    with ExitStack() as stack:
        try:
            folder.mkdir(parents=True, exist_ok=True)
            tempfile.TemporaryFile(dir=folder).close()
            lease = stack.enter_context(holding(folder / LOCK, _PATIENCE_S))
        except TimeoutError:
            raise InputError(
                f"{folder} is locked: another sweep is running in it. "
                "Wait for it, stop it, or choose another --out."
            ) from None
        except FileExistsError:
            raise InputError(f"cannot write to {folder}: it is a file, not a folder") from None
        except OSError as error:
            raise InputError(f"cannot write to {folder}: {error.strerror}") from None
        if lease:
            _leases[folder] = lease
            stack.callback(_leases.pop, folder)
        yield


def check_still_held(path: Path) -> None:
    """Stops a writer that was frozen for so long that another has taken over its folder."""
    for folder, lease in list(_leases.items()):
        if path.is_relative_to(folder) and getattr(lease.owner, "token", None) != lease.token:
            cause = "another sweep took the folder over while this one was not answering"
            raise OSError(errno.ESTALE, cause, str(folder))


def is_locked(folder: Path) -> bool:
    """For a few seconds after its holder was killed on another node, a lease still counts."""
    lease = _lease(folder / LOCK)
    try:
        with ExitStack() as stack:
            if (folder / LOCK).exists():
                _take_kernel_lock(folder / LOCK, 0, stack)
        touched = _last_touched(lease)
        if touched is not None and time.time() < touched + _LEASE_S:
            lease.acquire(timeout=_PATIENCE_S / 2)
            lease.release()
    except OSError as error:
        return isinstance(error, TimeoutError)
    return False
