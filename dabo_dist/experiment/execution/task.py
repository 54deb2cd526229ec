"""What travels between the driver, the dispatcher, the workers and the solvers."""

from dataclasses import dataclass
from datetime import datetime

from dabo_dist.engine.outcome import Outcome
from dabo_dist.problem import Problem
from dabo_dist.runner.faults import Fault
from dabo_dist.runner.registry import Algorithm


@dataclass(frozen=True, slots=True)
class Task:
    """All that a run needs, so that a worker reads no file."""

    problem: Problem
    algorithm: Algorithm
    seed: int
    seconds: float | None
    iterations: int | None
    hang_timeout: float


@dataclass(frozen=True, slots=True)
class Failure:
    fault: Fault
    cause: str
    cpu_s: float | None = None
    late_value: int | None = None
    output: str = ""
    warnings: tuple[str, ...] = ()


@dataclass(frozen=True, slots=True)
class Origin:
    host: str
    cpu_model: str
    version: str
    code_digest: str
    shared_cores: bool | None = None


@dataclass(frozen=True, slots=True)
class TaskResult:
    """The last word on the task at `index` of the workload."""

    index: int
    result: Outcome | Failure
    origin: Origin | None
    attempts: int
    at: datetime


@dataclass(frozen=True, slots=True)
class Target:
    """Where runs go. It is the driver's first message to the dispatcher."""

    address: str | None
    """None asks for an embedded Ray."""
    workers: int | None
    code_digest: str
    slow_machine: bool = False
    """Whether an embedded Ray has already failed to start here."""


@dataclass(frozen=True, slots=True)
class Workload:
    """Announces so many tasks. The dispatcher asks for them, a batch at a time, with `MORE`."""

    count: int


MORE = "more"


@dataclass(frozen=True, slots=True)
class Cores:
    """How many cores the sweep can use from now on."""

    count: int
    nodes: int


@dataclass(frozen=True, slots=True)
class Notice:
    text: str


Event = list[TaskResult] | Cores | Notice
