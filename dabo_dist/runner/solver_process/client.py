"""The caller's side of a solver process: hands it a run, and watches for a crash or a hang."""

import atexit
import os
import pickle
import signal
import sys
import threading
from collections.abc import Callable
from contextlib import suppress

import psutil

from dabo_dist.engine.child import import_path, start_child
from dabo_dist.engine.findings import Findings
from dabo_dist.engine.outcome import Progress
from dabo_dist.engine.process_tree import Stopwatch, cpu_s_of, how_it_ended, kill_group, send_signal
from dabo_dist.runner.faults import Fault
from dabo_dist.runner.solver_process.messages import (
    LONGEST_PREPARATION_S,
    STOP,
    Ending,
    Printed,
    Request,
    Started,
    Surroundings,
)

_TICK_S = 0.25
# Idle threads of these libraries spin, which would be charged to the run, and they upset a fork.
_ONE_THREAD = ("NUMBA_NUM_THREADS", "OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "POLARS_MAX_THREADS")
# With a fixed hash seed, a set of strings has the same order in every run.
_SETTINGS = dict.fromkeys(_ONE_THREAD, "1") | {"PYTHONHASHSEED": "0"}


class _CrashError(Exception):
    """The solver process has gone."""


class _Solver:
    def __init__(self) -> None:
        # In a session of its own, so that Ctrl-C reaches only the caller.
        self._popen, self._connection = start_child(
            f"{__package__}.main", env=os.environ | _SETTINGS, start_new_session=True
        )
        self._process = psutil.Process(self._popen.pid)
        self._started: Started | None = None
        self._sender = threading.Thread()
        self._has_sequence = self._owes_a_receipt = self._is_warm = False

    @property
    def alive(self) -> bool:
        return self._popen.poll() is None

    def run(
        self, request: Request, on_progress: Callable[[Progress], None] | None, keep: bool
    ) -> Ending:
        self._has_sequence, self._owes_a_receipt = False, self._is_warm
        try:
            self._send((request, Surroundings(os.getcwd(), os.environ | _SETTINGS, import_path())))
            try:
                return self._await_ending(request, on_progress)
            except KeyboardInterrupt:
                if not (keep and self._has_sequence):
                    raise
                self._send(STOP)
                ending = self._await_ending(request, None)
                ending.findings.interrupted = True
                return ending
        except (_CrashError, psutil.Error):
            return Ending(
                Findings(), Fault.SOLVER, f"the solver crashed: its process {self.stop()}"
            )
        except BaseException:
            self.stop()
            raise

    def _send(self, message: object) -> None:
        """On a thread, as a large message to a frozen process would block for ever."""

        def send(pickled: bytes) -> None:
            with suppress(OSError):  # Receiving will tell of the crash.
                self._connection.send_bytes(pickled)

        self._sender = threading.Thread(target=send, args=[pickle.dumps(message)], daemon=True)
        self._sender.start()

    def _receive(self) -> object:
        """None after a tick of silence."""
        try:
            return self._connection.recv() if self._connection.poll(_TICK_S) else None
        except (EOFError, OSError):
            raise _CrashError from None

    def _await_ending(
        self, request: Request, on_progress: Callable[[Progress], None] | None
    ) -> Ending:
        silence = Stopwatch()
        while True:
            message = self._receive()
            if message is None:
                silence.tick([self._process], cpu_s_of([self._process]))
                if cause := self._hang(request, silence.seconds):
                    self.stop()
                    return Ending(Findings(), Fault.HANG, cause)
                continue
            silence, self._owes_a_receipt = Stopwatch(), False
            if isinstance(message, Ending):
                self._started, self._is_warm = None, True
                return message
            if isinstance(message, Started):
                self._started = message
            elif isinstance(message, Printed):
                print(message.text, end="", file=getattr(sys, message.stream), flush=True)
            elif isinstance(message, Progress):
                self._has_sequence = True
                if on_progress:
                    on_progress(message)

    def _hang(self, request: Request, silent_s: float) -> str | None:
        if self._started:
            return request.hang(silent_s)
        limit = max(request.hang_timeout, 2.0) if self._owes_a_receipt else LONGEST_PREPARATION_S
        return f"not ready to start after {limit:g} s" if silent_s > limit else None

    def stop(self) -> str:
        """Ends the process and all below it, and says how it ended."""
        with suppress(psutil.Error):
            send_signal(self._process.children(recursive=True), signal.SIGKILL)
        if self._started and self._started.group:
            kill_group(self._started.group)
        self._popen.kill()
        if self._sender.is_alive():
            self._sender.join()
        self._connection.close()
        return how_it_ended(self._popen.wait())


# Solver processes are kept between runs, as starting one and loading its code takes seconds.
_idle: list[_Solver] = []
os.register_at_fork(after_in_child=_idle.clear)


def run_in_solver_process(
    request: Request,
    on_progress: Callable[[Progress], None] | None = None,
    keep_on_interrupt: bool = False,
) -> Ending:
    solver = _idle_solver() or _Solver()
    ending = solver.run(request, on_progress, keep_on_interrupt)
    if solver.alive:
        _idle.append(solver)
    return ending


def _idle_solver() -> _Solver | None:
    with suppress(IndexError):
        while not (solver := _idle.pop()).alive:
            solver.stop()
        return solver
    return None


@atexit.register
def stop_idle_solvers() -> None:
    while solver := _idle_solver():
        solver.stop()
