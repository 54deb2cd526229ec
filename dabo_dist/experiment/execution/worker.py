"""The body of a Ray task: hands the run to a solver process, and watches for a crash or a hang."""

import os
import pickle
import signal
from contextlib import suppress

import psutil

from dabo_dist.engine.child import start_child
from dabo_dist.engine.outcome import Outcome
from dabo_dist.experiment.execution import solver_process
from dabo_dist.experiment.execution.origin import this_origin
from dabo_dist.experiment.execution.task import Failure, Fault, Origin, Task

_TICK_S = 0.25
# Compiling takes well under a minute, but a solver may wait its turn at the node's compile lock.
_WARM_UP_LIMIT_S = 1800.0
_ONE_THREAD = dict.fromkeys(
    ("NUMBA_NUM_THREADS", "OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "POLARS_MAX_THREADS"), "1"
)


class _Stopwatch:
    """Counts the time that a process computes or sleeps, but not the time it waits for a core."""

    def __init__(self, process: psutil.Process) -> None:
        self._process = process
        self._cpu_s: float | None = None
        self.seconds = 0.0

    def tick(self) -> None:
        with self._process.oneshot():
            times, runnable = self._process.cpu_times(), self._process.status() == "running"
        cpu_s = times.user + times.system
        if self._cpu_s is not None:
            self.seconds += max(cpu_s - self._cpu_s, 0.0 if runnable else _TICK_S)
        self._cpu_s = cpu_s


def _hang(task: Task, started: bool, seconds: float) -> str | None:
    """Why the run counts as hung after `seconds` without a sign of life, if it does."""
    advice = "If it needs longer, raise --hang-timeout."
    if not started:
        limit, cause = _WARM_UP_LIMIT_S, f"not ready to start after {_WARM_UP_LIMIT_S:g} s"
    elif task.seconds is None:
        limit, cause = task.hang_timeout, f"no progress for {task.hang_timeout:g} s. {advice}"
    else:
        limit = task.seconds + task.hang_timeout
        cause = f"still running {task.hang_timeout:g} s past its time limit. {advice}"
    return f"the solver hung and timed out: {cause}" if seconds > limit else None


class _Solver:
    def __init__(self) -> None:
        self._popen, self._connection = start_child(
            solver_process.__name__, env=os.environ | _ONE_THREAD
        )
        self._process = psutil.Process(self._popen.pid)

    @property
    def alive(self) -> bool:
        return self._popen.poll() is None

    def run(self, task: Task) -> Outcome | Failure:
        try:
            self._connection.send(task)
            return self._await_result(task)
        except (EOFError, OSError, psutil.Error):
            return Failure(Fault.SOLVER, f"the solver crashed: its process {self.stop()}")

    def _await_result(self, task: Task) -> Outcome | Failure:
        started, stopwatch = False, _Stopwatch(self._process)
        while True:
            if self._connection.poll(_TICK_S):
                message = self._connection.recv()
                if isinstance(message, Outcome | Failure):
                    return message
                started, stopwatch = True, _Stopwatch(self._process)
                continue
            stopwatch.tick()
            if cause := _hang(task, started, stopwatch.seconds):
                self.stop()
                return Failure(Fault.HANG, cause)

    def stop(self) -> str:
        """Ends the process and any that a plug-in started, and says how it ended."""
        with suppress(psutil.Error):
            for helper in self._process.children(recursive=True):
                helper.kill()
        self._popen.kill()
        self._connection.close()
        code = self._popen.wait()
        if code >= 0:
            return f"exited with code {code}"
        if code == -signal.SIGKILL:
            return "was killed (SIGKILL), perhaps for lack of memory"
        return f"died of signal {-code} ({signal.strsignal(-code)})"


# Ray keeps a worker between tasks, and so its solver keeps the compiled code loaded.
_solver: _Solver | None = None


def execute(task: Task | bytes) -> tuple[Outcome | Failure, Origin]:
    global _solver
    if _solver is None or not _solver.alive:
        _solver = _Solver()
    return _solver.run(pickle.loads(task) if isinstance(task, bytes) else task), this_origin()
