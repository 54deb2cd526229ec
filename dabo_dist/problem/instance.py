import hashlib
from collections.abc import Sequence
from functools import cached_property
from typing import Any

import numpy as np


class Instance:
    """Processing times, a row for each job and a column for each machine."""

    def __init__(
        self,
        times: Any,
        name: str = "instance",
        *,
        job_names: Sequence[str] | None = None,
        machine_names: Sequence[str] | None = None,
    ) -> None:
        self.times = np.array(times, dtype=np.int64)
        self.times.flags.writeable = False
        self.scale = 1
        self.name = name
        self.jobs, self.machines = self.times.shape
        self.job_names = tuple(job_names or (str(j + 1) for j in range(self.jobs)))
        self.machine_names = tuple(machine_names or (f"M{i + 1}" for i in range(self.machines)))

    @cached_property
    def digest(self) -> str:
        numbers = [self.jobs, self.machines, *self.times.ravel().tolist()]
        return hashlib.sha256(" ".join(map(str, numbers)).encode()).hexdigest()[:16]

    def in_units(self, ticks: int) -> int | float:
        return ticks if self.scale == 1 else ticks / self.scale
