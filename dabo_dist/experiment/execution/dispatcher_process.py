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
from queue import SimpleQueue
from typing import Any

import psutil

from dabo_dist.errors import InputError
from dabo_dist.experiment.errors import SweepError
from dabo_dist.experiment.execution.task import Target

GOODBYE_S = 1.5


def kill_descendants(process: psutil.Process) -> None:
    with suppress(psutil.Error):
        for each in process.children(recursive=True):
            with suppress(psutil.Error):
                each.kill()


def _leave_cluster() -> None:
    """Frees the cluster's cores now. It would otherwise wait to see whether we come back."""
    import ray

    ray.shutdown()


def _listen(connection: Connection, inbox: SimpleQueue[Any], target: Target, driver: int) -> None:
    """Passes on the driver's messages, and ends everything here once the driver has gone."""
    scratch = os.getcwd()
    try:
        with suppress(EOFError, OSError):
            # A child that the driver forked may keep the connection open after its death.
            while os.getppid() == driver:
                if connection.poll(0.5):
                    inbox.put(connection.recv())
        if target.address:
            goodbye = threading.Thread(target=_leave_cluster)
            goodbye.start()
            goodbye.join(GOODBYE_S)
        kill_descendants(psutil.Process())
        shutil.rmtree(scratch, ignore_errors=True)
    finally:
        os.killpg(0, signal.SIGKILL)


def serve(connection: Connection) -> None:
    """Sends None when Ray is ready and when a workload is done; events between; or an error."""
    driver, scratch = os.getppid(), os.getcwd()
    try:
        target: Target = connection.recv()
    except (EOFError, OSError):
        shutil.rmtree(scratch, ignore_errors=True)
        return
    inbox: SimpleQueue[Any] = SimpleQueue()
    listener = threading.Thread(target=_listen, args=(connection, inbox, target, driver))
    listener.start()
    ending: Exception
    try:
        from dabo_dist.experiment.execution.connecting import connect
        from dabo_dist.experiment.execution.dispatcher import Dispatcher

        connect(target, scratch)
        connection.send(None)
        Dispatcher(target, inbox, connection.send).serve()
    except (InputError, SweepError) as error:
        ending = error
    except BaseException as error:
        ending = SweepError(f"Ray failed: {type(error).__name__}: {str(error)[:600]}")
    with suppress(OSError):
        connection.send(ending)
    listener.join()
