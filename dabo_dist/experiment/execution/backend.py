"""The driver's side of Ray: chooses the cluster, and starts and ends the dispatcher."""

import os
import shutil
import signal
import site
import socket
import subprocess
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from multiprocessing.connection import Connection
from pathlib import Path
from urllib.parse import urlsplit

from dabo_dist.cache import cache_folder
from dabo_dist.errors import InputError
from dabo_dist.experiment.errors import SweepError
from dabo_dist.experiment.execution.child import import_path, start_child
from dabo_dist.experiment.execution.task import Event, Workload

# Ray puts sockets some 75 bytes below its temporary folder, and a socket's path holds 107.
_LONGEST_SCRATCH_PARENT = 18
_LOG = "dispatcher.log"


def choose_address(address: str | None) -> str | None:
    """The cluster to join, or None for an embedded Ray. `ray workload submit` sets RAY_ADDRESS."""
    inherited = os.environ.get("RAY_ADDRESS", "")
    # An http address there is meant for `ray workload submit`, not for a driver.
    chosen = address or (None if inherited.startswith(("http:", "https:")) else inherited)
    if not chosen or chosen == "local":
        return None
    if chosen != "auto":
        _endpoint(chosen)
    return chosen


def _endpoint(address: str) -> tuple[str, int]:
    with suppress(ValueError):
        parts = urlsplit(address if "://" in address else f"//{address}")
        if parts.scheme in ("", "ray") and parts.hostname and parts.port:
            return parts.hostname, parts.port
    raise InputError(
        f"bad Ray address {address!r}: give auto, local, or the head's HOST:PORT (usually 6379). "
        "The dashboard's http address is for `ray workload submit`."
    )


def check_reachable(address: str) -> None:
    """Ray itself would go on trying for many minutes."""
    if address == "auto":
        return
    try:
        socket.create_connection(_endpoint(address), timeout=5).close()
    except (OSError, UnicodeError) as error:
        cause = getattr(error, "strerror", None) or error
        raise InputError(f"cannot join the Ray cluster at {address}: {cause}") from None


def local_cores() -> int:
    """The cores that this process may use: its affinity, within a container's quota."""
    affinity = getattr(os, "sched_getaffinity", None)
    cores = len(affinity(0)) if affinity else os.cpu_count() or 1
    with suppress(OSError, ValueError):
        quota, period = Path("/sys/fs/cgroup/cpu.max").read_text().split()
        cores = min(cores, max(1, int(quota) // int(period)))
    return cores


def _environment(embedded: bool, scratch: Path) -> dict[str, str]:
    environment = os.environ | {
        "RAY_USAGE_STATS_ENABLED": "0",
        "RAY_ENABLE_UV_RUN_RUNTIME_ENV": "0",
    }
    if not embedded:
        return environment
    # With this file in its HOME, a head does not probe the clouds' metadata addresses.
    (scratch / "ray_bootstrap_config.yaml").write_text("{}\n")
    for name in ("RAY_ADDRESS", "RAY_JOB_CONFIG_JSON_ENV_VAR"):
        environment.pop(name, None)
    quiet = {
        # At Ray's nice 15, any other program would starve the solvers.
        "RAY_worker_niceness": "0",
        # Nothing reads these without a dashboard, and they cost the solvers' CPU.
        "RAY_enable_metrics_collection": "0",
        "RAY_task_events_report_interval_ms": "0",
    }
    private = {
        "RAY_ENABLE_WINDOWS_OR_OSX_CLUSTER": "0",  # Keeps every listener on loopback.
        "HOME": str(scratch),
        "DABO_CACHE": str(cache_folder()),
        "PYTHONUSERBASE": site.getuserbase(),
        "PYTHONPATH": os.pathsep.join(import_path()),
    }
    return quiet | environment | private


class Backend:
    def __init__(self, connection: Connection, scratch: Path) -> None:
        self._connection, self._scratch = connection, scratch

    def run(self, workload: Workload) -> Iterator[Event]:
        try:
            self._connection.send(workload)
            while (message := self._connection.recv()) is not None:
                if isinstance(message, Exception):
                    raise message
                yield message
        except (EOFError, OSError):
            log = (self._scratch / _LOG).read_text(errors="replace")
            said = log.strip().rpartition("\n")[2][:300]
            raise SweepError(f"the connection to Ray was lost. {said}".strip()) from None


@contextmanager
def start_backend(embedded: bool) -> Iterator[Backend]:
    parent = tempfile.gettempdir()
    short = parent if len(os.fsencode(parent)) <= _LONGEST_SCRATCH_PARENT else "/tmp"
    scratch = Path(tempfile.mkdtemp(prefix="dabo-", dir=short))
    try:
        with (scratch / _LOG).open("wb") as log:
            process, connection = start_child(
                "dabo_dist.experiment.execution.dispatcher_process",
                env=_environment(embedded, scratch),
                cwd=scratch,
                stdout=log,
                stderr=log,
                start_new_session=True,
            )
        try:
            yield Backend(connection, scratch)
        finally:
            connection.close()
            try:
                process.wait(timeout=0.7)
            except subprocess.TimeoutExpired:
                os.killpg(process.pid, signal.SIGKILL)
                process.wait()
    finally:
        shutil.rmtree(scratch, ignore_errors=True)
