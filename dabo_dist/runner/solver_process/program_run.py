"""One run of an external program: starts it, scores the orders that it prints, and stops it."""

import math
import os
import signal
import subprocess
import tempfile
import tty
from functools import partial
from pathlib import Path

import numpy as np

from dabo_dist.engine.outcome import PROGRESS_INTERVAL_S
from dabo_dist.engine.process_tree import (
    Stopwatch,
    all_have_ended,
    descendants,
    how_it_ended,
    send_signal,
)
from dabo_dist.errors import SolverError
from dabo_dist.formats.literature.writers import problem_text
from dabo_dist.plugins.program_output import OutputReader
from dabo_dist.plugins.programs import Program, as_told, digest_on_path
from dabo_dist.runner.faults import Fault
from dabo_dist.runner.solver_process.supervision import KEPT_CHARACTERS, SupervisedRun

MOST_LINES = 100_000
MOST_CHARACTERS = 64 * 2**20
_LONGEST_LINE = 2**20
_TIME_TO_OBEY_S = 1.0


def _terminal_or_pipe() -> tuple[int, int]:
    """C and most languages write each line at once to a terminal, and hold it back from a pipe."""
    try:
        reading, writing = os.openpty()
    except OSError:
        return os.pipe()
    tty.setraw(writing)
    return reading, writing


class ProgramRun(SupervisedRun):
    def start(self) -> int:
        request, program = self.request, self.request.algorithm.program
        assert program
        self._reader = OutputReader(request.problem, program.value_line)
        self._begun = {"stdout": "", "stderr": ""}  # each stream's line that has not ended yet
        self._line_at_s, self._last_order = 0.0, ""
        self._lines = self._characters = 0
        self._stopped: tuple[Fault | None, str] | None = None
        # One that knows its limit gets the grace to print and exit. Another runs until stopped.
        budget = request.budget
        self._stop_at = budget.deadline_s if program.is_told_its_time else budget.seconds

        scratch = tempfile.TemporaryDirectory(prefix="dabo-", ignore_cleanup_errors=True)
        folder = Path(self.cleanup.enter_context(scratch))
        arguments = self._prepare(program, folder)
        (stdout, their_stdout), (stderr, their_stderr) = _terminal_or_pipe(), os.pipe()
        self.listen(stdout, partial(self._read_stream, "stdout"))
        self.listen(stderr, partial(self._read_stream, "stderr"))
        try:
            self._popen = subprocess.Popen(
                arguments,
                stdin=subprocess.DEVNULL,
                stdout=their_stdout,
                stderr=their_stderr,
                cwd=folder,
                env=os.environ | {"TERM": "dumb", "NO_COLOR": "1"},
                start_new_session=True,
            )
        except OSError as error:
            raise SolverError(f"cannot start {arguments[0]}: {error.strerror}") from None
        finally:
            os.close(their_stdout)
            os.close(their_stderr)
        self.cleanup.callback(self._popen.poll)
        return self._popen.pid

    def _prepare(self, program: Program, folder: Path) -> list[str]:
        """Fills the run's folder, and returns the command."""
        request, name = self.request, program.command[0]
        if program.installed_digest and digest_on_path(name) != program.installed_digest:
            raise SolverError(
                f"{name} is missing on this node, or differs from the driver's: give its path in "
                "the command, so that it travels"
            )
        for file, content in program.files.items():
            (folder / file).parent.mkdir(parents=True, exist_ok=True)
            (folder / file).write_bytes(content)
            (folder / file).chmod(0o700)
        instance = folder / f"dabo-instance.{'json' if program.layout == 'json' else 'txt'}"
        instance.write_text(problem_text(as_told(request.problem), program.layout))
        seconds = request.budget.seconds or 0
        return program.arguments(
            {
                "goal": request.problem.goal,
                **request.algorithm.params,
                "instance": instance,
                "seconds": np.format_float_positional(seconds, trim="-"),
                "milliseconds": max(1, round(1000 * seconds)),
                "iterations": request.budget.iterations,
                "seed": request.seed,
                "objective": request.problem.objective,
                "flow": request.problem.flow,
            }
        )

    def _floods(self, text: str) -> bool:
        self._lines += text.count("\n")
        self._characters += len(text)
        longest = len(self._begun["stdout"])
        too_long = self._characters > MOST_CHARACTERS or longest > _LONGEST_LINE
        if floods := too_long or self._lines > MOST_LINES:
            self._fail(
                f"the program flooded its output: the limits are {MOST_LINES:,} lines, 1 MB a "
                "line and 64 MB in all. Print only orders that improve"
            )
        return floods

    def _fail(self, cause: str) -> None:
        """Wrong output fails the run, even if it is read only after the program has ended."""
        if self.ending and not self.ending.fault:
            self.ending = None
        self.end(Fault.SOLVER, cause)

    def _read_stream(self, stream: str, text: str) -> None:
        if stream == "stdout":
            self.measure()
            self._line_at_s = self.tree_s
        if self._floods(text):
            self.keep_output(stream, text)
            return
        *lines, self._begun[stream] = (self._begun[stream] + text).split("\n")
        self._begun["stderr"] = self._begun["stderr"][-_LONGEST_LINE:]  # as of a progress bar
        for line in lines:
            self._take_line(stream, line)

    def _take_line(self, stream: str, line: str, may_be_cut: bool = False) -> None:
        try:
            answer = self._reader.read(line, stream)
        except SolverError as error:
            answer = None
            if not may_be_cut:
                self._fail(str(error))
        if answer is None:
            self.keep_output(stream, line[-KEPT_CHARACTERS:] + "\n")
            return
        self._last_order = line
        better = self.findings.add(self._line_at_s, answer)
        if better and self.request.budget.iterations and not self._stopped:
            self.stopwatch.seconds = 0.0

    def look(self) -> float:
        if self._stopped:
            if all_have_ended():
                self.end(*self._stopped)
            elif self.stopwatch.seconds > _TIME_TO_OBEY_S:
                self.end(Fault.OVER_BUDGET, "the program ignored SIGTERM, and was killed")
            return 0.01
        left = (self._stop_at or math.inf) - self.tree_s
        if (code := self._popen.poll()) == 0:
            self.end()
        elif code is not None:
            self.end(Fault.SOLVER, f"the program {how_it_ended(code)}")
        elif left <= 0:
            self._stop(None, f"still running after {self.tree_s:.3g} s")
        elif hang := self.request.hang(self.stopwatch.seconds):
            # With a time limit, a program may well print its answer and then wait to be stopped.
            answered = self.findings.best and self.request.budget.seconds
            self._stop(None if answered else Fault.HANG, hang)
        return 0.0 if self._stopped else min(PROGRESS_INTERVAL_S, left / (os.cpu_count() or 1))

    def _stop(self, fault: Fault | None, cause: str) -> None:
        self._stopped, self.stopwatch = (fault, cause), Stopwatch()
        send_signal(descendants(), signal.SIGTERM)

    def finish(self) -> None:
        was_stopped = self._stopped is not None
        for stream, line in self._begun.items():
            if line:
                self._take_line(stream, line, may_be_cut=was_stopped)
        self.findings.warnings += self._reader.warnings(self.findings, was_stopped)
        self.findings.cpu_s = self.tree_s
        assert self.ending
        if self.findings.best is None and not self.ending.cause:
            self._fail("the program printed no job order")
        if self._last_order and self.ending.fault:
            self.keep_output("stdout", f"[its last valid order] {self._last_order[:1000]}\n")
