"""One run of a user's Python algorithm, in a fork of the solver process.

The fork reports each better sequence at once, so that nothing is lost when it has to be killed.
"""

import ctypes
import gc
import io
import math
import os
import pickle
import sys
import threading
import time
import traceback
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import partial
from multiprocessing.connection import Connection, Pipe
from pathlib import Path
from typing import Any, NoReturn

from dabo_dist.engine.clock import Clock
from dabo_dist.engine.context import Context
from dabo_dist.engine.findings import Findings
from dabo_dist.engine.outcome import PROGRESS_INTERVAL_S
from dabo_dist.engine.process_tree import (
    FamilyTime,
    Stopwatch,
    adopt_orphans,
    end_with_parent,
    how_it_ended,
)
from dabo_dist.errors import InputError, SolverError
from dabo_dist.plugins.user_files import advice
from dabo_dist.problem import Answer
from dabo_dist.runner.faults import Fault
from dabo_dist.runner.launch import load_users_search, rehearse, run_users_search
from dabo_dist.runner.solver_process.messages import LONGEST_PREPARATION_S, Ending, Request
from dabo_dist.runner.solver_process.supervision import SupervisedRun

# A run that goes on is given at least this long, to show what it would have answered.
_LEAST_OVERRUN_S = 2.0
_LONGEST_CAUSE = 2000


@dataclass(frozen=True)
class _ClockChange:
    left_out_s: float | None  # None while it is paused


@dataclass(frozen=True)
class _Status:
    evaluations: int
    iterations: int
    least_scored: float
    better: tuple[float, Answer] | None


class ForkedRun(SupervisedRun):
    """The solver process's side."""

    def start(self) -> int:
        self._left_out_s: float | None = None
        self._running, self._preparing = Stopwatch(), self.stopwatch
        self._final: Findings | None = None
        self._reports, theirs = Pipe(duplex=False)
        streams = {"stdout": os.pipe(), "stderr": os.pipe()}
        self._pid = os.fork()
        if self._pid == 0:
            self.caller.close()
            self._reports.close()
            _run_as_fork(self.request, theirs, streams["stdout"][1], streams["stderr"][1])
        theirs.close()
        self.cleanup.enter_context(self._reports)
        for name, (reading, writing) in streams.items():
            os.close(writing)
            self.listen(reading, partial(self.keep_output, name))
        self.readers[self._reports.fileno()] = self._read_report
        return self._pid

    def _read_report(self) -> None:
        try:
            report = self._reports.recv()
        except (EOFError, OSError):
            del self.readers[self._reports.fileno()]
            return
        findings = self.findings
        if isinstance(report, Ending):
            self._final = None if report.fault else report.findings
            self.ending = self.ending or report
        elif isinstance(report, _ClockChange):
            self._left_out_s = report.left_out_s
            self.stopwatch = self._preparing if report.left_out_s is None else self._running
            self.stopwatch.resume()
        else:
            improved = report.better and findings.add(*report.better)
            if self.request.budget.iterations and (
                improved or report.iterations > findings.iterations
            ):
                self._running.seconds = 0.0
            findings.evaluations, findings.iterations = report.evaluations, report.iterations
            findings.least_scored = min(findings.least_scored, report.least_scored)

    def look(self) -> float:
        pid, status = os.waitpid(self._pid, os.WNOHANG)
        if pid:
            self.read_the_rest()
            ended = how_it_ended(os.waitstatus_to_exitcode(status))
            self.end(Fault.SOLVER, f"the solver crashed: its process {ended}")
        elif self._reports.fileno() in self.readers and self._reports.poll():
            return 0.0  # It may have begun to compile, which is not on its clock.
        elif self._left_out_s is None:
            if self.stopwatch.seconds > LONGEST_PREPARATION_S:
                self.end(
                    Fault.HANG, f"still loading or compiling after {LONGEST_PREPARATION_S:g} s"
                )
        else:
            self.findings.cpu_s = max(0.0, self.tree_s - self._left_out_s)
            self._enforce_budget(self.findings.cpu_s / self.request.threads)
        return PROGRESS_INTERVAL_S

    def _enforce_budget(self, used_s: float) -> None:
        request, limit = self.request, self.request.budget.seconds
        hang = request.hang(self._running.seconds / request.threads)
        if limit and used_s > request.budget.deadline_s:
            waits = request.interactive and self.findings.best is None
            if hang or (not waits and used_s > limit + max(_LEAST_OVERRUN_S, limit)):
                cause = f"still running after {used_s:.3g} s, with a time limit of {limit:g} s"
                self.end(cause=cause)
        elif hang:
            self.end(Fault.HANG, hang)

    def finish(self) -> None:
        if self._final:
            self.findings = replace(self._final, output=self.findings.output)


class _Reporter:
    """The fork's side of the pipe. The user's own forks inherit it, and must keep off it."""

    def __init__(self, connection: Connection) -> None:
        self._connection, self._pid = connection, os.getpid()
        self._lock = threading.RLock()
        self._sent: dict[int, Answer] = {}  # each thread's best
        self._least_scored = math.inf
        self._due = 0.0

    def send(self, report: object) -> None:
        if os.getpid() == self._pid:
            with self._lock:
                self._connection.send(report)

    def clock_changed(self, left_out_s: float | None) -> None:
        self.send(_ClockChange(left_out_s))

    def recorded(self, context: Context) -> None:
        better, best, sent = None, context.findings.best, self._sent.get(context.rank)
        if best and best is not sent:
            if os.getpid() != self._pid:
                raise SolverError("offer an order in the process that called search, not its child")
            self._sent[context.rank] = best
            better = context.elapsed, _new_points(best, sent)
        least = context.findings.least_scored
        if better or least < self._least_scored or time.monotonic() >= self._due:
            self._due = time.monotonic() + PROGRESS_INTERVAL_S
            self._least_scored = min(least, self._least_scored)
            total = context.team.total
            self.send(_Status(total("evaluations"), total("iterations"), least, better))


def _new_points(best: Answer, sent: Answer | None) -> Answer:
    """Sending is on the run's clock, so a front is not sent whole each time that it grows."""
    known = set(map(id, sent.front if sent else ()))
    new = [point for point in best.front if id(point) not in known]
    return Answer.of_front(new) if new else best


def _run_as_fork(request: Request, connection: Connection, stdout: int, stderr: int) -> NoReturn:
    try:
        gc.freeze()  # A collection would copy every page that is shared with the parent.
        os.setsid()
        end_with_parent()
        adopt_orphans()
        os.dup2(stdout, 1)
        os.dup2(stderr, 2)
        sys.stdout, sys.stderr = (
            os.fdopen(descriptor, "w", 1, "utf-8", "backslashreplace", closefd=False)
            for descriptor in (1, 2)
        )
        reporter, files = _Reporter(connection), []
        try:
            # A fork pays for each page of memory that it first writes to. Do that off the clock.
            rehearse(request.algorithm, request.problem)
            with load_users_search(request.algorithm, request.seed) as search:
                files = _open_files()
                gc.freeze()  # Nor should the run pay for searching through what it has imported.
                findings = run_users_search(
                    search,
                    *(request.problem, request.algorithm, request.seed, request.budget),
                    request.threads,
                    Clock(FamilyTime(), reporter.clock_changed),
                    reporter.recorded,
                )
            ending = Ending(findings)
        except BaseException as error:
            ending = failure(error)
            if not request.interactive:
                print(_users_traceback(error), end="", file=sys.stderr)
        _flush(files + _open_files())
        reporter.send(ending)
    finally:
        os._exit(0)


def _open_files() -> list[Any]:
    """Those that were opened since the last `gc.freeze`."""
    kinds = io.TextIOWrapper, io.BufferedWriter, io.BufferedRandom
    return [each for each in gc.get_objects() if type(each) in kinds]


def _flush(files: list[Any]) -> None:
    """A fork ends without Python's and C's own tidying up."""
    for file in files:
        with suppress(OSError, ValueError):
            file.flush()
    ctypes.CDLL(None).fflush(None)


def _users_traceback(error: BaseException) -> str:
    package = str(Path(__file__).parents[2]) + os.sep
    frames = traceback.extract_tb(error.__traceback__)
    own = [frame for frame in frames if not frame.filename.startswith(package)]
    return "".join(["The algorithm was at:\n", *traceback.format_list(own)]) if own else ""


def failure(error: BaseException) -> Ending:
    cause = str(error)[:_LONGEST_CAUSE]
    if not isinstance(error, InputError | SolverError):
        frame = traceback.extract_tb(error.__traceback__)[-1]
        place = f"{Path(frame.filename).name}, line {frame.lineno}"
        cause = f"{type(error).__name__}: {cause} ({place}){advice(error)}"
    # A pickle holds no traceback, so the exception takes its place along as a note.
    if note := _users_traceback(error) + advice(error).removeprefix(". "):
        error.add_note(note.rstrip())
    pickled = b""
    with suppress(Exception):
        pickled = pickle.dumps(error)
    cause = cause.encode(errors="backslashreplace").decode()
    return Ending(Findings(), Fault.SOLVER, cause, pickled)
