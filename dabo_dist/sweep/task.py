"""What travels between the driver, the dispatcher, the workers and the solvers."""

from dataclasses import dataclass
from datetime import datetime
from enum import Enum
from typing import Any

import numpy as np
from numpy.typing import NDArray


@dataclass(frozen=True, slots=True)
class Task:
    """All that a run needs, so that a worker reads no file."""

    times: NDArray[np.int64]
    solver: str
    params: dict[str, Any]
    source: str | None
    objective: str
    seed: int
    seconds: float | None
    iterations: int | None
    hang_timeout: float


@dataclass(frozen=True, slots=True)
class Solution:
    """Values are in ticks, and jobs are numbered from 0."""

    order: list[int]
    value: int
    optimal: bool
    lower_bound: int | None
    cpu_s: float
    wall_s: float
    time_to_best_s: float
    evaluations: int
    iterations: int
    trace: list[tuple[float, int]]


class Fault(Enum):
    SOLVER = "solver"
    """It raised, crashed its process, or gave an invalid answer."""
    HANG = "hang"
    LOST = "lost"
    """The worker or its node went away."""


@dataclass(frozen=True, slots=True)
class Failure:
    fault: Fault
    cause: str


@dataclass(frozen=True, slots=True)
class Origin:
    host: str
    cpu_model: str
    version: str
    code_digest: str


@dataclass(frozen=True, slots=True)
class Finished:
    """The last word on the task at `index` of the job."""

    index: int
    result: Solution | Failure
    origin: Origin | None
    attempts: int
    at: datetime


@dataclass(frozen=True, slots=True)
class Job:
    tasks: list[Task]
    address: str | None
    """None asks for an embedded Ray."""
    workers: int | None
    code_digest: str


@dataclass(frozen=True, slots=True)
class Cores:
    """How many cores the sweep can use from now on."""

    count: int
    nodes: int


@dataclass(frozen=True, slots=True)
class Notice:
    text: str


Event = list[Finished] | Cores | Notice
