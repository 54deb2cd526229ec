"""The data of one flow shop."""

import hashlib
from collections.abc import Iterable, Mapping, Sequence
from datetime import timedelta
from functools import cached_property
from typing import Any, Literal

import numpy as np
from numpy.typing import NDArray

from dabo_dist.errors import InputError
from dabo_dist.problem.frames import is_frame, split_frame
from dabo_dist.problem.limits import MAX_DECIMALS, MAX_TICKS, check_size
from dabo_dist.problem.ticks import TOO_LARGE, Ticks, Time, exact_time, to_ticks

# How durations were written. Values count the last field: seconds, or the "mm" of "h:mm".
Clock = Literal["h:mm:ss", "h:mm"]

_SHAPE = "times must be a table with a row for each job and a column for each machine"


class Instance:
    """Processing times, a row for each job and a column for each machine.

    `times` is a list of rows, a NumPy array, or a Polars or pandas frame. A frame's headings name
    the machines, and its index or its column of text names the jobs.

    The attribute `times` holds whole ticks, `scale` of them to the user's unit, so decimals are
    solved exactly. Times with more decimals than fit (nine at most) are rounded, and `rounded`
    says so.
    """

    def __init__(
        self,
        times: Any,
        name: str = "instance",
        *,
        job_names: Iterable[object] | None = None,
        machine_names: Iterable[object] | None = None,
        clock: Clock | None = None,
    ) -> None:
        if is_frame(times):
            times, frame_jobs, frame_machines = split_frame(times, machine_names is not None)
            job_names = frame_jobs if job_names is None else job_names
            machine_names = frame_machines if machine_names is None else machine_names
        rows = _rows_of(times)
        self.name = str(name)
        self.jobs, self.machines = len(rows), len(rows[0])
        self.job_names = _names(job_names, self.jobs, "job", prefix="")
        self.machine_names = _names(machine_names, self.machines, "machine", prefix="M")
        self.clock: Clock | None = "h:mm:ss" if _are_durations(rows) else clock
        ticks = _whole_ticks(rows) or to_ticks(self._exact_times(rows))
        self.times: NDArray[np.int64] = np.array(ticks.rows, dtype=np.int64)
        self.times.flags.writeable = False
        self.scale, self.rounded = ticks.scale, ticks.rounded
        self._reduce_scale()

    @classmethod
    def from_ticks(
        cls,
        ticks: Any,
        scale: int = 1,
        name: str = "instance",
        *,
        job_names: Iterable[object] | None = None,
        machine_names: Iterable[object] | None = None,
        clock: Clock | None = None,
    ) -> "Instance":
        """Rebuild an instance from its stored `times` and `scale`; the digest is the same."""
        instance = cls(ticks, name, job_names=job_names, machine_names=machine_names, clock=clock)
        if instance.scale != 1 or scale not in [10**places for places in range(MAX_DECIMALS + 1)]:
            raise InputError("ticks must be whole, and their scale a power of ten")
        instance.scale = int(scale)
        instance._reduce_scale()
        return instance

    def renamed(self, name: str) -> "Instance":
        twin = object.__new__(Instance)
        twin.__dict__.update(self.__dict__, name=name)
        return twin

    @cached_property
    def digest(self) -> str:
        """Identifies the times, whatever the names and the file's layout."""
        text = " ".join(map(str, [self.jobs, self.machines, *self.times.ravel().tolist()]))
        if self.scale != 1:
            text += f" /{self.scale}"
        return hashlib.sha256(text.encode()).hexdigest()[:16]

    def in_units(self, ticks: int) -> int | float:
        return int(ticks) if self.scale == 1 else int(ticks) / self.scale

    def format_number(self, ticks: int) -> str:
        """`ticks` in the user's units, with every digit exact."""
        whole, part = divmod(int(ticks), self.scale)
        return f"{whole}.{str(self.scale + part)[1:].rstrip('0')}" if part else str(whole)

    def format_time(self, ticks: int) -> str:
        """`ticks` as the user wrote times: a number, or a duration such as 1:30:00."""
        if self.clock is None:
            return self.format_number(ticks)
        sixties, rest = divmod(int(ticks), 60 * self.scale)
        last = ("0" if rest < 10 * self.scale else "") + self.format_number(rest)
        if self.clock == "h:mm":
            return f"{sixties}:{last}"
        return f"{sixties // 60}:{sixties % 60:02}:{last}"

    def __repr__(self) -> str:
        return f"<Instance {self.name!r}: {self.jobs} jobs, {self.machines} machines>"

    def _exact_times(self, rows: Sequence[Sequence[object]]) -> list[list[Time]]:
        exact: list[list[Time]] = []
        for job, row in zip(self.job_names, rows, strict=True):
            exact.append([])
            for machine, value in zip(self.machine_names, row, strict=True):
                try:
                    exact[-1].append(exact_time(value))
                except InputError as error:
                    raise InputError(f"job {job}, machine {machine}: {error}") from None
        return exact

    def _reduce_scale(self) -> None:
        """Keep one form for equal times, so that 1.50 and 1.5 have the same digest."""
        while self.scale > 1 and not (self.times % 10).any():
            self.times, self.scale = self.times // 10, self.scale // 10
            self.times.flags.writeable = False


def _rows_of(times: Any) -> list[list[Any]]:
    if isinstance(times, np.ndarray):
        if times.ndim != 2:
            raise InputError(f"{_SHAPE}, not an array of {times.ndim} dimensions")
        check_size(*times.shape)
        if np.ma.is_masked(times):
            return list(times.tolist())
        # tolist() would widen float32 and strip the unit from durations.
        if times.dtype.kind in "iu" or times.dtype == np.float64:
            return list(times.tolist())
        return [list(row) for row in np.asarray(times)]
    if not _is_list(times) or not all(map(_is_list, times)):
        hint = "; load() reads names and files" if isinstance(times, str) else ""
        raise InputError(_SHAPE + hint)
    width = len(next(iter(times), ()))
    check_size(len(times), width)
    for number, row in enumerate(times, 1):
        if len(row) != width:
            raise InputError(f"job {number} has {len(row)} times, but job 1 has {width}")
    return [list(row) for row in times]


def _is_list(value: object) -> bool:
    unfit = isinstance(value, str | bytes | Mapping | set | frozenset)
    return not unfit and hasattr(value, "__len__") and getattr(value, "ndim", 1) > 0


def _are_durations(rows: list[list[Any]]) -> bool:
    kinds = {type(value) for row in rows for value in row}
    durations = {kind for kind in kinds if issubclass(kind, timedelta | np.timedelta64)}
    if durations and any(
        type(value) not in durations and isinstance(value, int | float | np.number) and value != 0
        for row in rows
        for value in row
    ):
        raise InputError("the times mix durations with plain numbers, whose unit is unknown")
    return bool(durations)


def _whole_ticks(rows: list[list[Any]]) -> Ticks | None:
    """The quick way for the usual case, Python integers that are all valid."""
    if {type(value) for row in rows for value in row} != {int} or min(map(min, rows)) < 0:
        return None
    if len(rows) * sum(map(sum, rows)) >= MAX_TICKS:
        raise InputError(TOO_LARGE)
    return Ticks(rows, scale=1, rounded=False)


def _names(given: Iterable[object] | None, count: int, what: str, prefix: str) -> tuple[str, ...]:
    if given is None:
        return tuple(f"{prefix}{number}" for number in range(1, count + 1))
    if isinstance(given, str):
        raise InputError(f"{what}_names must be a list of names, not one string")
    names = tuple(map(str, given))
    if len(names) != count:
        raise InputError(f"there are {len(names)} {what} names for {count} {what}s")
    return names
