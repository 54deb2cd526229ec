"""The process in which algorithms run, so that a crash or a hang costs nothing else."""

import ctypes
import signal
import sys
import time
import traceback
from multiprocessing.connection import Connection
from pathlib import Path
from typing import Any

from dabo_dist.engine.outcome import Outcome
from dabo_dist.errors import InputError, SolverError
from dabo_dist.experiment.execution.task import Failure, Fault, Task

STARTED = "started"
"""Sent when compilation is over and the run's clock starts."""
ADVANCED = "advanced"
"""Sent now and then by a run that counts iterations, while it is getting somewhere."""

_PR_SET_PDEATHSIG = 1
_BEAT_S = 0.2
_LONGEST_CAUSE = 2000


class _Heartbeat:
    def __init__(self, connection: Connection, trusted: bool) -> None:
        self._connection = connection
        # A built-in algorithm's iteration can be long but ends. A plug-in's may offer for ever.
        self._trusted = trusted
        self._state: object = None
        self._sent_at = time.monotonic()

    def __call__(self, progress: Any) -> None:
        state = (progress.value, progress.fraction)
        if (self._trusted or state != self._state) and time.monotonic() > self._sent_at + _BEAT_S:
            self._state, self._sent_at = state, time.monotonic()
            self._connection.send(ADVANCED)


def _solve(task: Task, connection: Connection) -> Outcome:
    from dabo_dist.engine.budget import Budget
    from dabo_dist.plugins.launch import compile_algorithm, run_algorithm

    algorithm = task.algorithm
    compile_algorithm(algorithm, task.problem)
    connection.send(STARTED)
    outcome = run_algorithm(
        task.problem,
        algorithm,
        task.seed,
        Budget(task.seconds, task.iterations),
        on_progress=_Heartbeat(connection, algorithm.source is None) if task.iterations else None,
    )
    if outcome.interrupted:
        raise SolverError("the run was interrupted before its budget ended")
    return outcome


def _describe(error: BaseException) -> str:
    if isinstance(error, InputError | SolverError):
        text = str(error)
    else:
        frame = traceback.extract_tb(error.__traceback__)[-1]
        place = f"{Path(frame.filename).name}, line {frame.lineno}"
        text = f"{type(error).__name__}: {str(error)[:_LONGEST_CAUSE]} ({place})"
    return text.encode(errors="backslashreplace").decode()


def serve(connection: Connection) -> None:
    if sys.platform == "linux":
        # A hung solver would never notice that its worker has gone.
        ctypes.CDLL(None).prctl(_PR_SET_PDEATHSIG, signal.SIGKILL)
    while True:
        try:
            task = connection.recv()
        except EOFError:
            return
        result: Outcome | Failure
        try:
            result = _solve(task, connection)
        except BaseException as error:  # A plug-in may even call sys.exit.
            result = Failure(Fault.SOLVER, _describe(error))
        connection.send(result)
