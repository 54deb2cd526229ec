"""Sends each problem and each algorithm once, however many runs use it.

A problem may hold five million setups, and an algorithm an executable. The driver takes both out
of each task and packs them as numbered parcels. The dispatcher puts each parcel into Ray's object
store, from which a node fetches it once, and a worker puts the task together again.
"""

import pickle
from collections import OrderedDict
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field, replace
from itertools import count, islice
from typing import Any
from weakref import WeakSet

from dabo_dist.experiment.execution.task import Task
from dabo_dist.problem import Problem
from dabo_dist.runner.registry import Algorithm

_BATCH_TASKS = 256
_BATCH_BYTES = 16 * 2**20
REMEMBERED_BYTES = 64 * 2**20
"""Past this, the problems that were used longest ago are forgotten, and sent again if need be."""


@dataclass
class Batch:
    tasks: list[tuple[Task, int, int]] = field(default_factory=list)
    """Each without its problem and its algorithm's code, and with the numbers of their parcels."""
    problems: dict[int, bytes] = field(default_factory=dict)
    algorithms: dict[int, bytes] = field(default_factory=dict)
    forgotten: list[int] = field(default_factory=list)


class Packer:
    """The driver's side."""

    def __init__(self) -> None:
        self._numbers = count()
        self._problems: OrderedDict[Problem, tuple[int, int]] = OrderedDict()  # number, size
        self._problem_bytes = 0
        self._algorithms: dict[tuple[str, str], int] = {}

    def pack(self, tasks: Iterator[Task]) -> Batch:
        """Takes the next few of `tasks`."""
        batch, before = Batch(), self._problem_bytes
        for task in islice(tasks, _BATCH_TASKS):
            no_problem: Any = None
            settings = Algorithm(task.algorithm.name, task.algorithm.params)
            light = replace(task, problem=no_problem, algorithm=settings)
            numbers = self._problem(task.problem, batch), self._algorithm(task.algorithm, batch)
            batch.tasks.append((light, *numbers))
            if self._problem_bytes - before > _BATCH_BYTES:
                break
        while self._problem_bytes > REMEMBERED_BYTES and len(self._problems) > 1:
            number, size = self._problems.popitem(last=False)[1]
            self._problem_bytes -= size
            batch.forgotten.append(number)
        return batch

    def _problem(self, problem: Problem, batch: Batch) -> int:
        if problem not in self._problems:
            number = next(self._numbers)
            batch.problems[number] = content = pickle.dumps(problem)
            self._problems[problem] = number, len(content)
            self._problem_bytes += len(content)
        self._problems.move_to_end(problem)
        return self._problems[problem][0]

    def _algorithm(self, algorithm: Algorithm, batch: Batch) -> int:
        """Variants that differ only in their parameters share a parcel."""
        code = algorithm.name, algorithm.fingerprint
        if code not in self._algorithms:
            self._algorithms[code] = number = next(self._numbers)
            batch.algorithms[number] = pickle.dumps(algorithm)
        return self._algorithms[code]


@dataclass(frozen=True, eq=False)
class Parcel:
    """It stays in the object store for as long as the dispatcher holds this."""

    number: int
    reference: Any
    size: int
    problem: Problem | None = None
    """The dispatcher's own copy, to score sequences with."""


class Shelf:
    """The dispatcher's side."""

    def __init__(self, put: Callable[[bytes], Any]) -> None:
        self._put = put
        self._parcels: dict[int, Parcel] = {}
        self._problems: WeakSet[Parcel] = WeakSet()

    @property
    def problem_bytes(self) -> int:
        return sum(parcel.size for parcel in self._problems)

    def unpack(self, batch: Batch) -> list[tuple[Task, Parcel, Parcel]]:
        for number, content in batch.algorithms.items():
            self._parcels[number] = Parcel(number, self._put(content), len(content))
        for number, content in batch.problems.items():
            parcel = Parcel(number, self._put(content), len(content), pickle.loads(content))
            self._parcels[number] = parcel
            self._problems.add(parcel)
        tasks = [(task, self._parcels[a], self._parcels[b]) for task, a, b in batch.tasks]
        for number in batch.forgotten:
            del self._parcels[number]
        return tasks


def assemble(light: Task, problem: Problem, algorithm: Algorithm) -> Task:
    """The worker's side."""
    with_params = replace(algorithm, params=light.algorithm.params)
    return replace(light, problem=problem, algorithm=with_params)
