"""The process in which algorithms run, so that a crash or a hang costs nothing else."""

import ctypes
import signal
import sys
import time
import traceback
from multiprocessing.connection import Connection
from pathlib import Path
from typing import Any

import numpy as np

from dabo_dist.errors import InputError, SolverError
from dabo_dist.problem import Objective
from dabo_dist.sweep.task import Failure, Fault, Solution, Task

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


def _solve(task: Task, connection: Connection) -> Solution:
    from dabo_dist.algorithms import Algorithm, Budget, run_algorithm, warm_up

    times = np.array(task.times)
    algorithm = Algorithm(task.solver, task.params, task.source)
    objective = Objective(task.objective)
    warm_up(algorithm, times, objective)
    connection.send(STARTED)
    outcome = run_algorithm(
        times,
        algorithm,
        objective,
        task.seed,
        Budget(task.seconds, task.iterations),
        on_progress=_Heartbeat(connection, task.source is None) if task.iterations else None,
    )
    if outcome.interrupted:
        raise SolverError("the run was interrupted before its budget ended")
    return Solution(
        order=[int(job) for job in outcome.order],
        value=int(outcome.value),
        optimal=bool(outcome.optimal),
        lower_bound=None if outcome.lower_bound is None else int(outcome.lower_bound),
        cpu_s=outcome.cpu_s,
        wall_s=outcome.wall_s,
        time_to_best_s=outcome.time_to_best_s,
        evaluations=int(outcome.evaluations),
        iterations=int(outcome.iterations),
        trace=[(float(seconds), int(value)) for seconds, value in outcome.trace],
    )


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
        result: Solution | Failure
        try:
            result = _solve(task, connection)
        except BaseException as error:  # A plug-in may even call sys.exit.
            result = Failure(Fault.SOLVER, _describe(error))
        connection.send(result)
