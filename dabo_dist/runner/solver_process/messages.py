"""What a solver process is asked, and what it answers."""

import pickle
from contextlib import suppress
from dataclasses import dataclass

from dabo_dist.engine.budget import Budget
from dabo_dist.engine.findings import Findings
from dabo_dist.errors import SolverError
from dabo_dist.problem import Problem
from dabo_dist.runner.faults import Fault
from dabo_dist.runner.registry import Algorithm

LONGEST_PREPARATION_S = 1800.0
"""For loading and compiling, which are off the clock."""

STOP = "stop"
"""From the caller during a run: end it now, and answer with what it has found."""
ALIVE = "alive"
"""From the solver process: when it has read a request, and during a run."""
BEAT_S = 0.2


@dataclass(frozen=True)
class Request:
    problem: Problem
    algorithm: Algorithm
    seed: int
    budget: Budget
    hang_timeout: float
    threads: int = 1
    interactive: bool = False
    """Someone waits for it: pass on its progress and prints, and wait for a late sequence."""

    def hang(self, silent_s: float) -> str | None:
        """Why a run counts as hung after so long, if it does. An iteration restarts the count."""
        if silent_s <= (self.budget.seconds or 0) + self.hang_timeout:
            return None
        if self.budget.seconds:
            return f"still running {self.hang_timeout:g} s past its time limit"
        return f"no progress for {self.hang_timeout:g} s"


@dataclass(frozen=True)
class Surroundings:
    """The caller's, which may have changed since the solver process started."""

    folder: str
    environment: dict[str, str]
    import_path: list[str]


@dataclass(frozen=True)
class Started:
    group: int | None = None  # the process group of a user's algorithm or program


@dataclass(frozen=True)
class Printed:
    stream: str  # "stdout" or "stderr"
    text: str


@dataclass(frozen=True)
class Ending:
    findings: Findings
    fault: Fault | None = None
    cause: str = ""
    """Of the fault. Without one: why the run had to be stopped. What it found in time counts."""
    pickled_error: bytes = b""

    def exception(self) -> BaseException:
        """The one that the algorithm raised, if that can be had in this process."""
        with suppress(Exception):
            if isinstance(error := pickle.loads(self.pickled_error), BaseException):
                return error
        return SolverError(self.cause)
