"""The cores that this process has."""

import os
import socket
from contextlib import suppress
from pathlib import Path

_CPUS = Path("/sys/devices/system/cpu")
_BOOT_ID = Path("/proc/sys/kernel/random/boot_id")


def local_cores(physical: bool = False) -> int:
    """How many this process may use: its affinity, within a container's quota.

    Each hyperthread counts as one, unless `physical`.
    """
    from joblib import cpu_count

    usable = int(cpu_count())
    # joblib's own count of physical cores gives up under an affinity or a quota.
    return min(usable, len(physical_cores())) if physical else usable


def physical_cores() -> frozenset[str]:
    """A name for each core that this process may run on. Containers on one host agree on them."""
    with suppress(AttributeError, OSError):  # Only Linux tells which hyperthreads share a core.
        machine = _BOOT_ID.read_text("ascii")
        return frozenset(
            machine + (_CPUS / f"cpu{cpu}/topology/thread_siblings_list").read_text("ascii")
            for cpu in os.sched_getaffinity(0)
        )
    import psutil

    count = psutil.cpu_count(logical=False) or os.cpu_count() or 1
    return frozenset(f"{socket.gethostname()} {core}" for core in range(count))
