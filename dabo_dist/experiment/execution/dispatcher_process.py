"""The process that holds the connection to Ray, and an embedded Ray itself.

Ray reads settings when imported, installs signal handlers, and ends its process when the head is
lost. Here none of that touches the user's process, and all of it ends when the driver does.
"""

import os
import shutil
import signal
import threading
from contextlib import suppress
from multiprocessing.connection import Connection
from typing import Any

from dabo_dist.errors import InputError
from dabo_dist.experiment.errors import SweepError
from dabo_dist.experiment.execution.task import Workload

# Only matrices and sequences pass through it. Ray's default is a third of the machine's memory.
_OBJECT_STORE_BYTES = 256 * 2**20


def _end_with_driver(connection: Connection, driver: int, scratch: str) -> None:
    """The driver sends nothing after the workload, so anything to read means that it has gone."""
    while not connection.poll(0.5) and os.getppid() == driver:
        pass
    try:
        import psutil

        family = psutil.Process().children(recursive=True)
        for process in family:
            with suppress(psutil.Error):
                process.kill()
        shutil.rmtree(scratch, ignore_errors=True)
    finally:
        os.killpg(0, signal.SIGKILL)


def _connect(workload: Workload, scratch: str) -> None:
    import ray

    if workload.address is None:
        ray.init(
            "local",
            num_cpus=workload.workers,
            num_gpus=0,
            include_dashboard=False,
            log_to_driver=False,
            object_store_memory=_OBJECT_STORE_BYTES,
            _temp_dir=scratch,
        )
        # It polls logs that nobody reads, on the solvers' cores, and has no public switch.
        with suppress(AttributeError):
            node: Any = ray._private.worker._global_node
            node.kill_log_monitor(check_alive=False)
        return
    try:
        ray.init(workload.address, log_to_driver=False)
    except Exception as error:
        cause = " ".join(str(error).split())[:600]
        raise InputError(f"cannot join the Ray cluster at {workload.address}: {cause}") from None


def serve(connection: Connection) -> None:
    """Sends events, and last of all None or an error."""
    driver, scratch = os.getppid(), os.getcwd()
    try:
        workload: Workload = connection.recv()
    except (EOFError, OSError):
        shutil.rmtree(scratch, ignore_errors=True)
        return
    watcher = threading.Thread(target=_end_with_driver, args=(connection, driver, scratch))
    watcher.start()
    ending: Exception | None = None
    try:
        _connect(workload, scratch)
        from dabo_dist.experiment.execution.dispatcher import Dispatcher

        Dispatcher(workload, connection.send).run()
        if workload.address:
            import ray

            ray.shutdown()
    except InputError as error:
        ending = error
    except BaseException as error:
        ending = SweepError(f"Ray failed: {type(error).__name__}: {str(error)[:600]}")
    with suppress(OSError):
        connection.send(ending)
    watcher.join()
