"""Watches one run of a user's algorithm or program from outside: its time, output and end."""

import codecs
import os
import select
import time
from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from contextlib import ExitStack, suppress
from dataclasses import replace
from multiprocessing.connection import Connection, wait

from dabo_dist.engine.bounds import lower_bound
from dabo_dist.engine.findings import Findings
from dabo_dist.engine.outcome import PROGRESS_INTERVAL_S, Progress
from dabo_dist.engine.process_tree import (
    Stopwatch,
    descendants,
    descendants_cpu_s,
    kill_descendants,
    kill_group,
)
from dabo_dist.runner.faults import Fault
from dabo_dist.runner.solver_process.messages import (
    ALIVE,
    BEAT_S,
    Ending,
    Printed,
    Request,
    Started,
)

KEPT_CHARACTERS = 4000
SHORTEST_WAIT_S = 0.002


class SupervisedRun(ABC):
    """All the processes below this one belong to the run, and end with it."""

    def __init__(self, request: Request, caller: Connection) -> None:
        self.request, self.caller = request, caller
        self.findings = Findings(
            request.budget.deadline_s,
            request.problem.is_front,
            lower_bound=lower_bound(request.problem),
        )
        self.cleanup = ExitStack()
        self.readers: dict[int, Callable[[], None]] = {}  # by file descriptor
        self.ending: Ending | None = None
        self.stopwatch = Stopwatch()
        self.tree_s = 0.0  # the CPU time of the run's processes, when it was last measured
        self._earlier_runs_s = descendants_cpu_s()
        self._next_beat = self._next_progress = 0.0

    @abstractmethod
    def start(self) -> int:
        """Starts the run in a process group of its own, and returns the group."""

    @abstractmethod
    def look(self) -> float:
        """Calls `end` if the run is over. Returns how many seconds to wait for the next look."""

    @abstractmethod
    def finish(self) -> None:
        """Completes the findings, once all processes have ended and their output is read."""

    def run(self) -> Ending:
        with self.cleanup:
            group = self.start()
            began = time.perf_counter()
            try:
                self.caller.send(Started(group))
                self._watch()
                self.measure()
            finally:
                kill_group(group)
                kill_descendants()
            self.read_the_rest()
            self.findings.wall_s = time.perf_counter() - began
            self.finish()
        assert self.ending
        return replace(self.ending, findings=self.findings)

    def end(self, fault: Fault | None = None, cause: str = "") -> None:
        self.ending = self.ending or Ending(self.findings, fault, cause)

    def measure(self) -> None:
        self.tree_s = max(self.tree_s, descendants_cpu_s() - self._earlier_runs_s)

    def read_the_rest(self) -> None:
        """Within a time, as some process may have escaped us and still be writing."""
        until = time.monotonic() + 1
        while time.monotonic() < until and (ready := wait(list(self.readers), 0)):
            self._read(ready)

    def _read(self, ready: Sequence[object]) -> None:
        for descriptor, read in list(self.readers.items()):
            if descriptor in ready:
                read()

    def _watch(self) -> None:
        next_look = 0.0
        while self.ending is None:
            streams = len(self.readers)
            ready = wait([self.caller, *self.readers], max(0.0, next_look - time.monotonic()))
            if self.caller in ready:
                self.caller.recv()  # It is a STOP, or it raises because the caller has gone.
                self.end()
            self._read(ready)
            if time.monotonic() >= next_look or len(self.readers) < streams:
                self.measure()
                self.stopwatch.tick(descendants(), self.tree_s)
                pause = min(self.look(), PROGRESS_INTERVAL_S if self.readers else SHORTEST_WAIT_S)
                next_look = time.monotonic() + max(pause, SHORTEST_WAIT_S)
            self._tell_caller()

    def _tell_caller(self) -> None:
        now, findings, budget = time.monotonic(), self.findings, self.request.budget
        if self.request.interactive and findings.best and now >= self._next_progress:
            self._next_progress = now + PROGRESS_INTERVAL_S
            seconds = findings.cpu_s / self.request.threads
            spent = seconds if budget.seconds else max(0, findings.iterations - 1)
            whole = budget.seconds or (budget.iterations or 1) * self.request.threads
            fraction = min(1.0, spent / whole)
            self._send_if_heard(
                Progress(findings.best.value, findings.lower_bound, seconds, fraction)
            )
        elif now >= self._next_beat:
            self._next_beat = now + BEAT_S
            self._send_if_heard(ALIVE)

    def _send_if_heard(self, message: object) -> None:
        """A caller that has stopped reading must not keep us from watching."""
        if select.select([], [self.caller], [], 0)[1]:
            self.caller.send(message)

    def listen(self, descriptor: int, take: Callable[[str], None]) -> None:
        """Hands `take` the text that arrives, and closes the descriptor after the run."""
        self.cleanup.callback(os.close, descriptor)
        decoder = codecs.getincrementaldecoder("utf-8-sig")("replace")

        def read() -> None:
            data = b""
            with suppress(OSError):  # This is how a terminal says that it has ended.
                data = os.read(descriptor, 2**16)
            if data:
                take(decoder.decode(data))
            else:
                del self.readers[descriptor]

        self.readers[descriptor] = read

    def keep_output(self, stream: str, text: str) -> None:
        kept = self.findings.output + text[-KEPT_CHARACTERS:].replace("\0", "\ufffd")
        self.findings.output = kept[-KEPT_CHARACTERS:]
        if self.request.interactive:
            self.caller.send(Printed(stream, text))
